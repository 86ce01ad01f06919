// SPDX-License-Identifier: GPL-2.0
/* acectl add, remove and set: change one board or port now, and leave the file as it is. */
#include "setup.h"

/* The descriptions of the boards that were removed since the file was last applied. */
#define REMOVED_FILE	STATE_DIR "/removed"

static struct machine machine;

static struct description with_line_from_file(const char *description)
{
	struct conf *conf = read_conf(NULL);
	struct ace_description parsed;
	struct description text = { };
	struct ace_errmsg msg;
	int line;

	append(text.text, sizeof(text.text), "%s", description);
	if (!conf->nr_boards || ace_parse_desc(description, &parsed, &msg) ||
	    parsed.board.fixed_line)
		return text;
	match_boards(conf, &machine);
	line = conf->mistakes.count ? -1 : line_beside_file(conf, &machine, &parsed);
	return line < 0 ? text : description_set(parsed.text, "line", word_of("%d", line).text);
}

/* Without this, a board that is removed, added again and saved would lose its port lines. */
static void apply_port_lines(unsigned int first)
{
	struct conf *conf = read_conf(NULL);
	struct ace_errmsg msg;

	if (!conf->nr_ports || conf->mistakes.count)
		return;
	look_up_all_owners(conf);
	match_boards(conf, &machine);
	for (struct conf_port *port = conf->ports; port < ports_end(conf); port++) {
		int line = conf->mistakes.count ? -1 : line_of_port(port, &machine);

		if (line < 0 || machine.board_of[line]->first != first)
			continue;
		for (enum ace_option_id id = 0; id < ACE_NR_OPTIONS; id++)
			if (machine.board_of[line]->added.given[ACE_OPTION_KEY(id)])
				port->settings.value[OPTION_KEY(id)].text[0] = '\0';
		if (set_port(line, &port->settings, &msg))
			complain("%s: %s", place_in(conf, port->number).text, msg.text);
	}
}

int add_board(const char *description)
{
	bool was_ours[MAX_LINES];
	int first = -1;

	lock_driver();
	forget_absent_nodes();
	for (unsigned int line = 0; line < MAX_LINES; line++)
		was_ours[line] = port_is_ours(line);
	if (!write_driver("new_board", with_line_from_file(description).text))
		return -1;
	for (unsigned int line = 0; line < MAX_LINES; line++) {
		if (!was_ours[line] && port_is_ours(line)) {
			say("/dev/ttyS%u\n", line);
			json_text(NULL, "/dev/ttyS%u", line);
			first = first < 0 ? (int)line : first;
		}
	}
	if (first < 0)
		return 0;
	apply_port_lines(first);
	warn_of_assumed_clock(first, count_ports_from(first));
	return first;
}

/* Several arguments are several settings, so that the commas may be left out. */
enum status command_add(const struct arguments *args)
{
	char description[ACE_MAX_DESC_LENGTH + 2] = "";
	struct ace_errmsg msg;

	for (const char **word = args->operands; *word; word++) {
		if (strlen(description) + strlen(*word) > ACE_MAX_DESC_LENGTH)
			quit(STATUS_FAULT, "a description has at most %d characters",
			     ACE_MAX_DESC_LENGTH);
		strcat(strcat(description, *word), word[1] ? "," : "");
	}

	json_open(NULL, '{');
	json_open("added", '[');
	if (add_board(description) < 0) {
		snprintf(msg.text, sizeof(msg.text), "%.*s", ACE_ERRMSG_SIZE - 1, driver_refusal());
		check_description_spelling(description, &msg);
		quit(STATUS_FAULT, "%s", msg.text);
	}
	json_close();
	json_close();
	return STATUS_OK;
}

static bool has_removal(const struct ace_description *description)
{
	struct mistakes unused = { };
	char *data = read_file(REMOVED_FILE, &unused), *rest = data, *text;
	struct ace_description removed;
	struct ace_errmsg msg;
	bool found = false;

	while (!found && (text = strsep(&rest, "\n")))
		found = !ace_parse_desc(text, &removed, &msg) &&
			(description ? ace_desc_same_board(description, &removed) :
				       removed.pnp_id[0]);
	free(data);
	return found;
}

bool was_removed(const struct ace_description *description)
{
	return has_removal(description);
}

bool any_card_was_removed(void)
{
	return has_removal(NULL);
}

void forget_removals(void)
{
	unlink(REMOVED_FILE);
}

/* Collects the descriptions of what the driver will delete for an address. */
static char *boards_at(unsigned long long address)
{
	struct refusal refusal;
	char *text;
	FILE *lines = open_text(&text);

	read_machine(&machine);
	for (const struct live_board *live = machine.boards;
	     live < machine.boards + machine.nr_boards; live++)
		if (live->now.control == address ||
		    port_number(live->first, "board_address") == address)
			fprintf(lines, "%s\n%s\n", live->now.pnp_id[0] ? "" : live->added.text,
				identity_text(&live->now, ',').text);
	for (size_t i = 0; read_refusal(i, &refusal); i++)
		if (refusal.parsed.control == address || refusal.parsed.board.address[0] == address)
			fprintf(lines, "%s\n", refusal.parsed.text);
	fclose(lines);
	return text;
}

enum status command_remove(const struct arguments *args)
{
	const char *name = args->operands[0];
	resource_size_t address;
	struct ace_errmsg msg;
	char *removed;

	if (is_port_name(name)) {
		unsigned int line = parse_port(name);

		address = port_number(line, "board_address");
		if (!address)
			quit(STATUS_FAULT,
			     "ttyS%u is a spare line, on no board; empty it with 'setserial /dev/ttyS%u uart none'",
			     line, line);
	} else if (ace_parse_address(name, &address, &msg)) {
		quit(STATUS_FAULT, "%s", msg.text);
	}
	lock_driver();
	removed = boards_at(address);
	if (!write_driver("delete_board", word_of("%#llx", address).text))
		quit(STATUS_FAULT, "%s", driver_refusal());
	write_state(REMOVED_FILE, "a", removed);
	forget_absent_nodes();
	return STATUS_OK;
}

enum status command_set(const struct arguments *args)
{
	char text[2 * ACE_MAX_DESC_LENGTH] = "";
	struct settings given;
	struct ace_errmsg msg;
	struct words words;
	unsigned int line;

	if (args->nr_operands < 2)
		quit(STATUS_USAGE, "set needs settings after the port, such as baud=9600");
	for (const char **word = args->operands + 1; *word; word++)
		append(text, sizeof(text), "%s ", *word);
	if (split_words(&words, text, strlen(text), &msg) ||
	    parse_settings(words.word, words.count, &given, &msg) || look_up_owners(&given, &msg))
		quit(STATUS_FAULT, "%s", msg.text);
	line = parse_port(args->operands[0]);
	require_root("change a port");
	lock_driver();
	forget_absent_nodes();
	if (set_port(line, &given, &msg))
		quit(STATUS_FAULT, "ttyS%u: %s", line, msg.text);
	return STATUS_OK;
}
