// SPDX-License-Identifier: GPL-2.0
/* acectl set: changes some settings of one port, and leaves the others. */
#include <unistd.h>

#include "settings.h"

/* Changes nothing if a setting is wrong. */
int set_port(unsigned int line, const struct settings *given, struct ace_errmsg *msg)
{
	struct settings wanted = { }, present, changes;
	const char *name = changes.value[KEY_NAME].text;

	read_settings(line, &present);
	wanted.value[OPTION_KEY(ACE_KEY_RS485)] = present.value[OPTION_KEY(ACE_KEY_RS485)];
	for (enum port_key key = KEY_NAME; key <= KEY_MODE; key++)
		if (key == KEY_NAME || node_has(line, key))
			wanted.value[key] = present.value[key];
	merge_settings(&wanted, given);
	complete_node_settings(&wanted);
	if (check_settings(&wanted, port_number(line, "uartclk"), msg))
		return -EINVAL;

	changes = wanted;
	keep_changes(line, &changes, &present);
	if (*name && strcmp(name, UNSET) && !access(word_of(NAME_DIR "/%s", name).text, F_OK))
		return ace_refuse(msg, -EEXIST, "name=%s is another port's; choose another", name);
	return change_settings(line, &changes, msg) ?: change_node(line, &wanted, &changes, msg);
}

enum status command_set(int argc, char **argv)
{
	char text[2 * ACE_MAX_DESC_LENGTH] = "";
	struct settings given;
	struct ace_errmsg msg;
	struct words words;
	unsigned int line;

	if (argc < 3)
		quit(STATUS_USAGE, "set needs a port and settings, as in set ttyS32 baud=9600");
	for (int i = 2; i < argc; i++)
		append(text, sizeof(text), "%s ", argv[i]);
	if (split_words(&words, text, strlen(text), &msg) ||
	    parse_settings(words.word, words.count, &given, &msg) || look_up_owners(&given, &msg))
		quit(STATUS_FAULT, "%s", msg.text);
	line = parse_port(argv[1]);
	require_root("change a port");
	lock_driver();
	forget_absent_nodes();
	if (set_port(line, &given, &msg))
		quit(STATUS_FAULT, "ttyS%u: %s", line, msg.text);
	return STATUS_OK;
}
