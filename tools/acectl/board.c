// SPDX-License-Identifier: GPL-2.0
/* acectl add, and acectl remove */
#include <string.h>

#include "acectl.h"

bool add_board(const char *description)
{
	bool was_ours[MAX_LINES];

	for (unsigned int line = 0; line < MAX_LINES; line++)
		was_ours[line] = port_is_ours(line);
	if (!tell_driver("new_board", description))
		return false;
	for (unsigned int line = 0; line < MAX_LINES; line++) {
		if (!was_ours[line] && port_is_ours(line)) {
			say("/dev/ttyS%u\n", line);
			json_text(NULL, "/dev/ttyS%u", line);
		}
	}
	return true;
}

/* Several arguments are several settings, so that the commas may be left out. */
enum status command_add(int argc, char **argv)
{
	char description[ACE_MAX_DESC_LENGTH + 2] = "";

	if (argc < 2)
		quit(STATUS_USAGE, "add needs a description, such as tl16c554a,io=0x100,irq=5");
	for (int i = 1; i < argc; i++) {
		if (strlen(description) + strlen(argv[i]) > ACE_MAX_DESC_LENGTH)
			quit(STATUS_FAULT, "a description has at most %d characters",
			     ACE_MAX_DESC_LENGTH);
		strcat(strcat(description, argv[i]), i + 1 < argc ? "," : "");
	}

	json_open(NULL, '{');
	json_open("added", '[');
	if (!add_board(description))
		quit(STATUS_FAULT, "%s", driver_refusal());
	json_close();
	json_close();
	return STATUS_OK;
}

enum status command_remove(int argc, char **argv)
{
	struct word board;
	const char *address = argv[1];

	if (argc != 2)
		quit(STATUS_USAGE, "remove needs a board's port, or the address of its first");
	if (is_port_name(argv[1])) {
		unsigned int line = parse_port(argv[1]);

		board = port_word(line, "board_address");
		address = board.text;
		if (!*address)
			quit(STATUS_FAULT,
			     "ttyS%u is a spare line, on no board; empty it with 'setserial /dev/ttyS%u uart none'",
			     line, line);
	}
	if (!tell_driver("delete_board", address))
		quit(STATUS_FAULT, "%s", driver_refusal());
	return STATUS_OK;
}
