// SPDX-License-Identifier: GPL-2.0
/*
 * acectl: finds, sets up, tests and diagnoses the boards of the ace_uart driver.
 *
 * This file reads the command line. One table gives each command's options, both to the parser and
 * to the help. acectl.8 and acectl.bash must agree with it.
 */
#include "inspect/inspect.h"
#include "setup/setup.h"

#define MAX_OPTIONS	8
#define ANY_NUMBER	INT_MAX
#define PORT_NOTE	"A PORT is ttyS32, /dev/ttyS32, a link to it, its name, or as in 0x100-0.\n"
#define STATUS_NOTE \
	"Exit status: 0 success; 1 refused, failed, or a fault was found; 2 bad usage;\n" \
	"3 the driver is not loaded, permission is denied, or the port is in use.\n"

struct command_option {
	const char *name;
	const char *value;	/* what the help calls it; NULL if it takes none */
	const char *help;
};

struct command {
	const char *name;
	enum status (*run)(const struct arguments *args);
	const char *usage;	/* what follows the name */
	const char *summary;
	const char *details;
	const char *example;
	const char *needs;	/* its first operand, unless that is optional */
	int max_operands;
	bool reports;		/* it takes --json */
	struct command_option options[MAX_OPTIONS + 1];
};

static const struct command commands[] = {
	{
		.name = "scan", .run = command_scan, .max_operands = 1, .reports = true,
		.usage = "[RANGE] [--exclude RANGE]... [--status RANGE] [--yes] [--add]",
		.summary = "Find boards, with their clocks and IRQs.",
		.details = "A RANGE is as in 0x100-0x3ff, the default. Reading an unknown address\n"
			   "can upset a card that has no kernel driver, so the scan asks first.",
		.options = {
			{ "--exclude", "RANGE", "Spare these addresses." },
			{ "--status", "RANGE", "Seek a status register here too." },
			{ "--yes", NULL, "Do not ask." },
			{ "--add", NULL, "Create the ports of the boards that are found." },
		},
		.example = "--exclude 0x300-0x31f --add",
	}, {
		.name = "add", .run = command_add, .max_operands = ANY_NUMBER, .reports = true,
		.usage = "DESCRIPTION",
		.needs = "a description, such as tl16c554a,io=0x100,irq=5",
		.summary = "Create the ports of one board.",
		.details = "It takes the keys of a board line in ace_uart.conf(5). To keep the\n"
			   "board across reboots, run acectl save.",
		.example = "tl16c554a,io=0x100,irq=5",
	}, {
		.name = "remove", .run = command_remove, .max_operands = 1,
		.usage = "PORT|ADDRESS",
		.needs = "a board's port, or the address of its first",
		.summary = "Remove a whole board, and hang up its ports.",
		.example = "0x100",
	}, {
		.name = "set", .run = command_set, .max_operands = ANY_NUMBER,
		.usage = "PORT KEY=VALUE...",
		.needs = "a port and settings, as in set ttyS32 baud=9600",
		.summary = "Change a port's settings now, without opening it.",
		.details = "It takes the keys of a port line in ace_uart.conf(5). To keep them\n"
			   "across reboots, run acectl save.",
		.example = "ttyS32 baud=9600 rs485=high name=meters",
	}, {
		.name = "save", .run = command_save, .reports = true,
		.usage = "[--take-over PORT]... [-o FILE] [--dry-run]",
		.summary = "Write the present boards and settings to " CONF_FILE ".",
		.details = "It shows the change, and keeps the file's comments and order.",
		.options = {
			{ "--take-over", "PORT", "First move this port from the 8250 driver." },
			{ "-o", "FILE", "Update or create FILE, and leave /etc alone." },
			{ "--dry-run", NULL, "Write nothing." },
		},
		.example = "--take-over ttyS3",
	}, {
		.name = "apply", .run = command_apply, .max_operands = 1,
		.usage = "[FILE] [--boot]",
		.summary = "Load the driver if need be, and make the machine match the file.",
		.details = "FILE is by default " CONF_FILE ". If it has a mistake, nothing\n"
			   "is changed. A board with an open port is never removed.",
		.options = {
			{ "--boot", NULL, "Load modprobe.d's boards too; reload a stale driver." },
		},
		.example = "gateway.conf",
	}, {
		.name = "check", .run = command_check, .max_operands = 1, .reports = true,
		.usage = "[FILE] [--syntax]",
		.summary = "Show how the machine differs from the file.",
		.details = "FILE is by default " CONF_FILE ". A difference gives status 1.",
		.options = {
			{ "--syntax", NULL, "Read only the file. This needs no driver or root." },
		},
		.example = "--syntax gateway.conf",
	}, {
		.name = "release", .run = command_release, .max_operands = ANY_NUMBER,
		.usage = "PORT|ADDRESS...",
		.needs = "a port of 8250's, or its address",
		.summary = "Free a port's address from the 8250 driver.",
		.details = "It is no fault if 8250 does not have the address.",
		.example = "0x2e8",
	}, {
		.name = "list", .run = command_list, .reports = true,
		.summary = "Show the boards and ports, with any errors and recoveries.",
		.example = "--json",
	}, {
		.name = "status", .run = command_status, .max_operands = 1, .reports = true,
		.usage = "[PORT] [--watch]",
		.summary = "Show the settings, pins, counters and users of a port, or of all.",
		.details = "It opens no port. Only root sees termios, the pins and all counters.",
		.options = {
			{ "--watch", NULL, "Repeat that every second, with rates." },
		},
		.example = "ttyS32 --watch",
	}, {
		.name = "clear", .run = command_clear, .max_operands = 1,
		.usage = "[PORT]",
		.summary = "Reset the counters of a port, or of all.",
		.example = "ttyS32",
	}, {
		.name = "test", .run = command_test, .max_operands = 1, .reports = true,
		.usage = "PORT [--plug | --cable PORT2]",
		.needs = "a port, such as ttyS32",
		.summary = "Test a port's IRQ, clock and rate, and send data in loopback.",
		.details = "It opens the port, and can move DTR and RTS. With a plug or a cable\n"
			   "it tests the connector's data and modem lines too.",
		.options = {
			{ "--plug", NULL, "The port has a loopback plug." },
			{ "--cable", "PORT2", "A null-modem cable joins it to PORT2." },
		},
		.example = "ttyS32 --cable ttyS33",
	}, {
		.name = "trace", .run = command_trace, .max_operands = 1, .reports = true,
		.usage = "PORT [-w FILE]",
		.needs = "a port, such as ttyS32",
		.summary = "Show a port's traffic until Ctrl-C, without opening it.",
		.options = {
			{ "-w", "FILE", "Also write a capture for Wireshark." },
		},
		.example = "ttyS32 -w meters.pcapng",
	}, {
		.name = "doctor", .run = command_doctor, .max_operands = 1, .reports = true,
		.usage = "[PORT|ADDRESS]",
		.summary = "Look for faults, and say how to fix each.",
		.details = "It examines everything, or one board, or why ADDRESS has no port. It\n"
			   "changes no setting, and moves no modem pin.",
		.example = "0x100",
	}, {
		.name = "pnp list", .run = command_pnp_list, .reports = true,
		.summary = "Show the ISA PnP cards, with their drivers and ports.",
		.example = "--json",
	}, {
		.name = "pnp dump", .run = command_pnp_dump, .max_operands = 1,
		.usage = "CARD [-o FILE]",
		.needs = "a card: its number in pnp list, its id or its port",
		.summary = "Write a card's identifier and resource data.",
		.details = "A CARD is its number in acectl pnp list, its id or its port.",
		.options = {
			{ "-o", "FILE", "Write to FILE, and not to the standard output." },
		},
		.example = "1 -o card.bin",
	}, {
		.name = "pnp decode", .run = command_pnp_decode, .max_operands = 1, .reports = true,
		.usage = "FILE",
		.needs = "a file, or - for the standard input",
		.summary = "Show an EEPROM image, or a dump, as the driver reads it.",
		.details = "A FILE of - is the standard input.",
		.example = "card.bin",
	}, {
		.name = "pnp build", .run = command_pnp_build,
		.usage = "--id ID --option OPTION... -o FILE\n"
			 "               [--serial N] [--name TEXT] [--prescaler 12|6|3|1]\n"
			 "               [--logical ID] [--compatible ID|none]...",
		.summary = "Write an EEPROM image for a TL16PNP550A.",
		.details = "An OPTION is IO[-LAST]:IRQ[,IRQ...][:preferred|acceptable|usable].",
		.options = {
			{ "--id", "ID", "The card's id: three letters and four hex digits." },
			{ "--option", "OPTION", "One way to set the card up. Up to 16." },
			{ "-o", "FILE", "The image, or - for the standard output." },
			{ "--serial", "N", "The serial number, by default 1." },
			{ "--name", "TEXT", "The card's name, by default 'Serial port'." },
			{ "--prescaler", "N", "What divides the clock, by default 12." },
			{ "--logical", "ID", "The logical device's id, by default the card's." },
			{ "--compatible", "ID", "Up to 7, or none. The default is PNP0501." },
		},
		.example = "--id ABC1234 --option 0x3e8:5,7:preferred -o card.bin",
	}, { }
};

static void show_usage(const char *heading, const struct command *command)
{
	say("%-6s acectl %s%s%s\n", heading, command->name, command->usage ? " " : "",
	    command->usage ?: "");
}

static void show_option(const char *name, const char *value, const char *help)
{
	say("  %-16s  %s\n", word_of("%s %s", name, value ?: "").text, help);
}

static void show_help(const struct command *command)
{
	show_usage("Usage:", command);
	say("\n%s\n", command->summary);
	if (command->details)
		say("%s\n", command->details);
	if (command->usage && strstr(command->usage, "PORT"))
		say(PORT_NOTE);
	say("\nOptions:\n");
	for (const struct command_option *option = command->options; option->name; option++)
		show_option(option->name, option->value, option->help);
	if (command->reports)
		show_option("--json", NULL, "Print the report as JSON.");
	show_option("-h, --help", NULL, "Show this help.");
	say("\nExample:\n  acectl %s %s\n", command->name, command->example);
}

/* Of all commands, or of those whose names start with @prefix. */
static void show_overview(const char *prefix)
{
	const char *heading = "Usage:";
	const struct command *command;

	for (command = commands; command->name; command++) {
		if (strncmp(command->name, prefix, strlen(prefix)))
			continue;
		show_usage(heading, command);
		heading = "";
	}
	if (!*prefix)
		say("       acectl help [COMMAND]\n       acectl --version\n");
	say("\n");
	for (command = commands; command->name; command++)
		if (!strncmp(command->name, prefix, strlen(prefix)))
			say("  %-10s  %s\n", command->name, command->summary);
	say("\nacectl COMMAND --help explains a command's options, and gives an example.\n");
	if (!*prefix)
		say(PORT_NOTE "--json prints any report as JSON.\n\n" STATUS_NOTE);
}

static void show_version(void)
{
	say("acectl %s\n", VERSION);
	json_open(NULL, '{');
	json_text("version", "%s", VERSION);
	json_close();
}

/* Reads one option, whose value follows '=' or is the next word. Returns the last word used. */
static char **parse_option(const struct command *command, char **word, struct setting *given)
{
	const struct command_option *option = command->options;
	size_t length = strcspn(*word, "=");

	while (option->name &&
	       (strlen(option->name) != length || strncmp(option->name, *word, length)))
		option++;
	if (!option->name)
		quit(STATUS_USAGE, "'%s' is not an option of %s", *word, command->name);
	*given = (struct setting){ option->name, "" };
	if ((*word)[length] && !option->value)
		quit(STATUS_USAGE, "'%s' takes no value", option->name);
	if ((*word)[length])
		given->value = *word + length + 1;
	else if (option->value)
		given->value = *++word;
	if (!given->value)
		quit(STATUS_USAGE, "'%s' must be followed by %s", option->name, option->value);
	return word;
}

/* @words follow the command's name, and number at most @room. */
static enum status run(const struct command *command, char **words, size_t room)
{
	static struct arguments args;
	struct setting *option = allocated(calloc(room + 1, sizeof(*option)));

	args.options = option;
	args.operands = allocated(calloc(room + 1, sizeof(*args.operands)));
	help_topic = command->name;
	if (json && !command->reports)
		quit(STATUS_USAGE, "%s has no report; leave out --json", command->name);
	for (char **word = words; *word; word++) {
		if (**word == '-' && strcmp(*word, "-"))
			word = parse_option(command, word, option++);
		else if (args.nr_operands < command->max_operands)
			args.operands[args.nr_operands++] = *word;
		else
			quit(STATUS_USAGE, "'%s' is one word too many for %s", *word,
			     command->name);
	}
	if (command->needs && !args.nr_operands)
		quit(STATUS_USAGE, "%s needs %s", command->name, command->needs);
	return command->run(&args);
}

/* Takes out --json and the ways to ask for help, and returns whether there was one of those. */
static bool take_common_options(char **words)
{
	bool help = false;
	char **kept = words;

	for (char **word = words; *word; word++) {
		if (!strcmp(*word, "--help") || !strcmp(*word, "-h") ||
		    (kept == words && !strcmp(*word, "help")))
			help = true;
		else if (!strcmp(*word, "--json"))
			json = true;
		else
			*kept++ = *word;
	}
	*kept = NULL;
	/* Help is always text. */
	json &= !help;
	return help;
}

/* Moves *@words past the command's name. */
static const struct command *take_command(char ***words)
{
	const char *first = *(*words)++;
	bool is_pnp = !strcmp(first, "pnp");
	struct word name = is_pnp && **words ? word_of("pnp %s", *(*words)++) :
					       word_of("%s", first);

	for (const struct command *command = commands; command->name; command++)
		if (!strcmp(command->name, name.text))
			return command;
	if (!is_pnp)
		quit(STATUS_USAGE, "there is no command '%s'", first);
	help_topic = first;
	quit(STATUS_USAGE, "pnp is followed by list, dump, decode or build");
}

static enum status dispatch(char **words, size_t count)
{
	bool help = take_common_options(words);
	const struct command *command;

	if (!words[0] && !help)
		quit(STATUS_USAGE, "give a command");
	if (!words[0] || (help && !strcmp(words[0], "--version"))) {
		show_overview("");
	} else if (help && !strcmp(words[0], "pnp") && !words[1]) {
		show_overview("pnp");
	} else if (!strcmp(words[0], "--version")) {
		if (words[1])
			quit(STATUS_USAGE, "--version takes nothing, not '%s'", words[1]);
		show_version();
	} else {
		command = take_command(&words);
		if (!help)
			return run(command, words, count);
		show_help(command);
	}
	return STATUS_OK;
}

int main(int argc, char **argv)
{
	enum status status = dispatch(argv + 1, argc);

	if (fflush(stdout) || ferror(stdout))
		quit(STATUS_FAULT, "the output could not be written");
	return status;
}
