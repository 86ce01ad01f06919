// SPDX-License-Identifier: GPL-2.0
/* acectl: lists, adds, tests and diagnoses the boards of the ace_uart driver. */
#include <stdlib.h>
#include <string.h>

#include "acectl.h"

static const char usage[] =
	"Usage: acectl list [--json]\n"
	"       acectl add DESCRIPTION        as in tl16c554a,io=0x100,irq=5\n"
	"       acectl remove ADDRESS         of the board's first port\n"
	"       acectl test PORT [--plug | --cable PORT2]\n"
	"       acectl doctor [ADDRESS]\n"
	"       acectl pnp decode FILE\n"
	"       acectl pnp build --id ID --option IO[-LAST]:IRQ[,IRQ...][:PRIORITY]... -o FILE\n"
	"               [--serial N] [--name TEXT] [--prescaler 12|6|3|1]\n"
	"               [--logical ID] [--compatible ID|none]...\n"
	"\n"
	"Exit status: 0 all is well; 1 refused, failed, or a fault was found; 2 bad usage;\n"
	"3 the driver is not loaded, permission is denied, or the port is in use.\n";

static const struct {
	const char *name;
	const char *second_word;
	enum status (*run)(int argc, char **argv);
} commands[] = {
	{ "list",	NULL,		command_list },
	{ "add",	NULL,		command_add },
	{ "remove",	NULL,		command_remove },
	{ "test",	NULL,		command_test },
	{ "doctor",	NULL,		command_doctor },
	{ "pnp",	"decode",	command_pnp_decode },
	{ "pnp",	"build",	command_pnp_build },
};

void quit(enum status status, const char *format, ...)
{
	va_list args;

	fflush(stdout);
	fputs("acectl: ", stderr);
	va_start(args, format);
	vfprintf(stderr, format, args);
	va_end(args);
	fputs(status == STATUS_USAGE ? "; see acectl --help\n" : "\n", stderr);
	exit(status);
}

static enum status dispatch(int argc, char **argv)
{
	for (int i = 1; i < argc; i++) {
		if (!strcmp(argv[i], "--help") || !strcmp(argv[i], "-h")) {
			fputs(usage, stdout);
			return STATUS_OK;
		}
	}
	if (argc < 2)
		quit(STATUS_USAGE, "give a command");

	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		const char *second = commands[i].second_word;
		int words = second ? 2 : 1;

		if (argc > words && !strcmp(argv[1], commands[i].name) &&
		    (!second || !strcmp(argv[2], second)))
			return commands[i].run(argc - words, argv + words);
	}
	if (!strcmp(argv[1], "pnp"))
		quit(STATUS_USAGE, "pnp is followed by decode or build");
	quit(STATUS_USAGE, "there is no command '%s'", argv[1]);
}

int main(int argc, char **argv)
{
	enum status status = dispatch(argc, argv);

	if (fflush(stdout) || ferror(stdout))
		quit(STATUS_FAULT, "the output could not be written");
	return status;
}
