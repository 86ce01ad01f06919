// SPDX-License-Identifier: GPL-2.0
/* acectl: finds, sets up, tests and diagnoses the boards of the ace_uart driver. */
#include "inspect/inspect.h"
#include "setup/setup.h"

static const char usage[] =
	"Usage: acectl scan [FIRST-LAST] [--exclude RANGE]... [--status RANGE] [--yes] [--add]\n"
	"       acectl add DESCRIPTION\n"
	"       acectl remove PORT|ADDRESS\n"
	"       acectl set PORT KEY=VALUE...\n"
	"       acectl save [--take-over PORT]... [-o FILE] [--dry-run]\n"
	"       acectl apply [FILE] [--boot]\n"
	"       acectl check [FILE] [--syntax]\n"
	"       acectl release PORT|ADDRESS...\n"
	"       acectl list\n"
	"       acectl status [PORT] [--watch]\n"
	"       acectl clear [PORT]\n"
	"       acectl test PORT [--plug | --cable PORT2]\n"
	"       acectl trace PORT [-w FILE]\n"
	"       acectl doctor [PORT|ADDRESS]\n"
	"       acectl pnp list\n"
	"       acectl pnp dump CARD [-o FILE]\n"
	"       acectl pnp decode FILE\n"
	"       acectl pnp build --id ID --option IO[-LAST]:IRQ[,IRQ...][:PRIORITY]... -o FILE\n"
	"               [--serial N] [--name TEXT] [--prescaler 12|6|3|1]\n"
	"               [--logical ID] [--compatible ID|none]...\n"
	"       acectl --version\n"
	"\n"
	"  scan     Find boards, with their clocks and IRQs. --add also creates their ports.\n"
	"  add      Create the ports of one board, such as tl16c554a,io=0x100,irq=5.\n"
	"  remove   Remove a whole board, and hang up its ports.\n"
	"  set      Change a port's settings now, as in baud=9600 rs485=high name=meters.\n"
	"  save     Write the present boards and their settings to " CONF_FILE ".\n"
	"           --take-over first moves a port from the 8250 driver to this one.\n"
	"  apply    Load the driver if need be, and make the machine match that file.\n"
	"  check    Show how the machine differs from the file. --syntax reads only the file.\n"
	"  release  Free a port's address from the 8250 driver.\n"
	"  list     Show the boards and ports, with any errors and recoveries.\n"
	"  status   Show the settings, modem pins, counters and users of a port.\n"
	"  clear    Reset the counters.\n"
	"  test     Test a port in internal loopback, with a plug, or over a null-modem cable.\n"
	"  trace    Show a port's traffic. -w also writes a capture for Wireshark.\n"
	"  doctor   Look for faults, and say how to fix each.\n"
	"  pnp      List ISA PnP cards; dump, decode or build their EEPROM images.\n"
	"\n"
	"A PORT is ttyS32, /dev/ttyS32, a link to it, its name, or as in 0x100-0.\n"
	"--json prints any report as JSON.\n"
	"\n"
	"Exit status: 0 success; 1 refused, failed, or a fault was found; 2 bad usage;\n"
	"3 the driver is not loaded, permission is denied, or the port is in use.\n";

static enum status command_version(int argc, char **argv)
{
	if (argc > 1)
		quit(STATUS_USAGE, "--version takes nothing, not '%s'", argv[1]);
	say("acectl %s\n", VERSION);
	json_open(NULL, '{');
	json_text("version", "%s", VERSION);
	json_close();
	return STATUS_OK;
}

static const struct command {
	const char *name;
	const char *second_word;
	enum status (*run)(int argc, char **argv);
	bool reports;
} commands[] = {
	{ "--version",	NULL,		command_version,	true },
	{ "scan",	NULL,		command_scan,		true },
	{ "add",	NULL,		command_add,		true },
	{ "remove",	NULL,		command_remove,		false },
	{ "set",	NULL,		command_set,		false },
	{ "save",	NULL,		command_save,		true },
	{ "apply",	NULL,		command_apply,		false },
	{ "check",	NULL,		command_check,		true },
	{ "release",	NULL,		command_release,	false },
	{ "list",	NULL,		command_list,		true },
	{ "status",	NULL,		command_status,		true },
	{ "clear",	NULL,		command_clear,		false },
	{ "test",	NULL,		command_test,		true },
	{ "trace",	NULL,		command_trace,		true },
	{ "doctor",	NULL,		command_doctor,		true },
	{ "pnp",	"list",		command_pnp_list,	true },
	{ "pnp",	"dump",		command_pnp_dump,	false },
	{ "pnp",	"decode",	command_pnp_decode,	true },
	{ "pnp",	"build",	command_pnp_build,	false },
};

static enum status dispatch(int argc, char **argv)
{
	int kept = 1;

	for (int i = 1; i < argc; i++) {
		if (!strcmp(argv[i], "--help") || !strcmp(argv[i], "-h")) {
			fputs(usage, stdout);
			return STATUS_OK;
		}
		if (!strcmp(argv[i], "--json"))
			json = true;
		else
			argv[kept++] = argv[i];
	}
	argv[kept] = NULL;
	if (kept < 2)
		quit(STATUS_USAGE, "give a command");

	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		const struct command *each = &commands[i];
		int words = each->second_word ? 2 : 1;

		if (kept <= words || strcmp(argv[1], each->name) ||
		    (each->second_word && strcmp(argv[2], each->second_word)))
			continue;
		if (json && !each->reports)
			quit(STATUS_USAGE, "%s has no report; leave out --json", argv[words]);
		return each->run(kept - words, argv + words);
	}
	if (!strcmp(argv[1], "pnp"))
		quit(STATUS_USAGE, "pnp is followed by list, dump, decode or build");
	quit(STATUS_USAGE, "there is no command '%s'", argv[1]);
}

int main(int argc, char **argv)
{
	enum status status = dispatch(argc, argv);

	if (fflush(stdout) || ferror(stdout))
		quit(STATUS_FAULT, "the output could not be written");
	return status;
}
