// SPDX-License-Identifier: GPL-2.0
/* acectl save: writes the present boards and ports to the file, changing only what differs. */
#include <sys/stat.h>
#include <sys/utsname.h>

#include "setup.h"

#define NEW_FILE \
	"# The ports of ace_uart; see ace_uart.conf(5). After a change, run: acectl apply\n"

/* New settings for one of the file's lines. */
struct edit {
	unsigned int number;
	char *settings;		/* NULL turns the line into a comment */
};

static struct machine machine;
static struct conf *conf;
static struct edit edits[2 * MAX_LINES + 1];
static size_t nr_edits;
static FILE *new_lines;

static void put_line(unsigned int number, const char *settings)
{
	if (!*settings)
		return;
	if (number)
		edits[nr_edits++] = (struct edit){ number, allocated(strdup(settings)) };
	else
		fprintf(new_lines, "%s\n", settings);
}

static void comment_out(unsigned int number)
{
	edits[nr_edits++] = (struct edit){ number, NULL };
}

static struct conf_board *line_for(const struct live_board *live)
{
	for (size_t i = 0; i < conf->nr_boards; i++)
		if (conf->boards[i].live == live)
			return &conf->boards[i];
	return NULL;
}

static bool saved_rx_hold(void)
{
	return conf->data ? driver_setting(conf, DRIVER_RX_HOLD) : parameter_is_on("rx_hold");
}

/* A port line follows a port that setserial has moved or emptied. */
static int line_that_was(const struct conf_port *port)
{
	const struct live_board *live = port->board ? port->board->live : NULL;
	int line = line_of_port(port, &machine);

	if (line >= 0 || !live || is_spare(&port->board->parsed))
		return line;
	for (line = live->first; line < live->first + live->count; line++)
		if (port_number(line, "board_port") ==
		    port->board->parsed.board.address[port->channel])
			return line;
	return -1;
}

/* Such a port may be back at the next boot, so it keeps its line, and its board ports=auto. */
static bool was_not_found(const struct conf_port *port)
{
	const struct live_board *live = port->board->live;

	return port->board->parsed.auto_ports && live->added.auto_ports &&
	       live->now.board.nr_ports == live->count && port->channel >= live->count;
}

static void save_present_boards(void)
{
	const struct conf_port *port_lines[MAX_LINES] = { };

	for (const struct conf_port *port = conf->ports; port < ports_end(conf); port++) {
		int line = line_that_was(port);

		if (line >= 0)
			port_lines[line] = port;
		if (line >= 0 || !port->board || !port->board->live)
			continue;
		if (was_not_found(port)) {
			say("Port %u of the %s is absent, and stays in the file.\n", port->channel,
			    board_title(&port->board->parsed).text);
			port->board->lacks_port = true;
		} else {
			comment_out(port->number);
		}
	}
	for (const struct live_board *live = machine.boards;
	     live < machine.boards + machine.nr_boards; live++) {
		const struct ace_board_desc *now = &live->now.board;
		struct ace_description saved = { .board.address = { now->address[0] } };
		const struct conf_board *old = line_for(live);

		if (live->described)
			put_line(old ? old->number : 0, board_line(live, old, &saved).text);
		for (unsigned int i = 0; i < now->nr_ports; i++) {
			const struct conf_port *port = port_lines[now->line + i];

			put_line(port ? port->number : 0,
				 port_line(now->line + i, &saved, i, port, saved_rx_hold()).text);
		}
	}
}

/* An absent board stays, with the names that it has now, until acectl remove has removed it. */
static void keep_absent_boards(void)
{
	for (struct conf_board *board = conf->boards; board < boards_end(conf); board++) {
		const char *settings = board->text.start + board->text.indent;
		int length = board->text.settings_end - board->text.indent;

		if (board->live)
			continue;
		if (was_removed(&board->parsed) ||
		    (is_spare(&board->parsed) && machine.board_of[board->line])) {
			comment_out(board->number);
			for (size_t i = 0; i < conf->nr_ports; i++)
				if (conf->ports[i].board == board)
					comment_out(conf->ports[i].number);
			continue;
		}
		say("The %s is absent, and stays in the file.\n", board_title(&board->parsed).text);
		if (!board->parsed.board.fixed_line)
			put_line(board->number,
				 text_of("%.*s line=%d", length, settings, board->line));
	}
}

static bool is_known(const struct ace_description *parsed)
{
	for (size_t i = 0; i < machine.nr_boards; i++)
		if (is_spare(parsed) ? is_spare(&machine.boards[i].added) :
		    is_meant(parsed, -1, &machine.boards[i]))
			return true;
	for (size_t i = 0; i < conf->nr_boards; i++)
		if (is_spare(parsed) ? is_spare(&conf->boards[i].parsed) :
		    ace_desc_same_board(parsed, &conf->boards[i].parsed))
			return true;
	return was_removed(parsed);
}

/* Whether a saved line of modprobe.d overrides the description at @index there. */
static bool is_replaced(const struct ace_description *all, size_t count, size_t index)
{
	for (size_t i = 0; i < count && !all[index].replace; i++)
		if (all[i].replace && ace_desc_same_board(&all[i], &all[index]))
			return true;
	return false;
}

static bool is_released(const struct modprobe *modprobe, unsigned long long address)
{
	for (size_t i = 0; i < modprobe->nr_released; i++)
		if (modprobe->released[i] == address)
			return true;
	return false;
}

/* The boards of modprobe.d that are present have been saved. These are the rest. */
static void move_absent_boards(const struct modprobe *modprobe)
{
	static struct ace_description all[ACE_MAX_PARAMS];
	size_t count = modprobe->boards.count;
	struct ace_errmsg msg;

	for (size_t i = 0; i < count; i++)
		ace_parse_desc(modprobe->boards.text[i], &all[i], &msg);
	for (size_t i = 0; i < count; i++) {
		struct description text = description_set(all[i].text, "replace", NULL);
		unsigned int line = all[i].board.line;

		if (is_known(&all[i]) || is_replaced(all, count, i))
			continue;
		/* Another board has its names, so with them it could never come up. */
		if (all[i].board.fixed_line && line < MAX_LINES && machine.board_of[line])
			text = description_set(text.text, "line", NULL);
		replace_all(text.text, ',', ' ');
		if (may_go_to_8250(&all[i]) || is_released(modprobe, all[i].board.address[0]))
			add_word(&text, TAKE_OVER, NULL);
		fprintf(new_lines, "board %s\n", text.text);
	}
}

static void save_driver(void)
{
	int now[NR_DRIVER_KEYS] = {
		[DRIVER_ISAPNP] = driver_setting(conf, DRIVER_ISAPNP) || parameter_is_on("isapnp"),
		[DRIVER_BURST] = parameter_is_on("burst"),
		[DRIVER_RX_HOLD] = saved_rx_hold(),
	};
	struct description text = { "driver" };
	struct pnp_card cards[MAX_CARDS];
	size_t nr_cards = read_cards(cards);
	bool changed = false;

	/* A card that the user has removed stays so. */
	for (size_t i = 0; i < nr_cards; i++)
		now[DRIVER_ISAPNP] &= !cards[i].left_alone || !any_card_was_removed();
	for (enum driver_key key = 0; key < NR_DRIVER_KEYS; key++) {
		if (conf->driver[key] < 0 && now[key] == driver_defaults[key])
			continue;
		add_word(&text, driver_keys[key], word_of("%d", now[key]).text);
		changed |= conf->driver[key] != now[key];
	}
	if (changed)
		put_line(conf->driver_number, text.text);
}

static const struct edit *edit_for(unsigned int number)
{
	for (size_t i = 0; i < nr_edits; i++)
		if (edits[i].number == number)
			return &edits[i];
	return NULL;
}

/* Every comment stays where it is. New lines go last, and end as the file's first one does. */
static char *edited_file(const char *added)
{
	const char *data = conf->data ?: NEW_FILE, *first_end = data + strcspn(data, "\r\n");
	const char *ending = str_has_prefix(first_end, "\r\n") ? "\r\n" : "\n";
	struct text_line line = { };
	char *text;
	FILE *stream = open_text(&text);

	for (unsigned int number = 1; next_line(data, &line); number++) {
		const struct edit *edit = line.settings_end > line.indent ? edit_for(number) : NULL;
		size_t resume = edit && edit->settings ? line.settings_end : line.indent;

		fprintf(stream, "%.*s", (int)line.indent, line.start);
		if (edit)
			fputs(edit->settings ?: COMMENT_SIGN, stream);
		fprintf(stream, "%.*s", (int)(line.length - resume), line.start + resume);
	}
	if (*added && *data && !strchr("\r\n", data[strlen(data) - 1]))
		fputs(ending, stream);
	for (line = (struct text_line){ }; next_line(added, &line);)
		fprintf(stream, "%.*s%s", (int)line.length - 1, line.start, ending);
	fclose(stream);
	return text;
}

/* Returns the file's new text, once that has been read back without a mistake. */
static char *saved_text(const char *path)
{
	const struct modprobe *modprobe = read_modprobe();
	struct conf *proof;
	char *added;

	if (modprobe->unreadable)
		conf->mistakes = modprobe->mistakes;
	look_up_all_owners(conf);
	forget_absent_nodes();
	match_boards(conf, &machine);
	quit_on_mistakes(conf, UNSAVED);

	new_lines = open_text(&added);
	save_driver();
	save_present_boards();
	keep_absent_boards();
	move_absent_boards(modprobe);
	fclose(new_lines);

	proof = parse_conf(path, edited_file(added));
	if (proof->mistakes.count)
		show_change(path, conf->data ?: "", proof->data);
	quit_on_mistakes(proof, UNSAVED ", since the file would have had that mistake");
	return proof->data;
}

static void require_installed_module(void)
{
	struct utsname system;
	bool found = false;
	char *line = NULL;
	FILE *list;
	size_t room;

	uname(&system);
	list = fopen(text_of("/lib/modules/%s/modules.dep", system.release), "r");
	while (list && !found && getline(&line, &room, list) > 0)
		found = strstr(line, "ace_uart.ko");
	if (!found && driver_is_a_module())
		quit(STATUS_FAULT,
		     "the file is ready, but /lib/modules/%s has no ace_uart to load at boot; run 'make install', or install ace-uart-dkms",
		     system.release);
}

enum status command_save(const struct arguments *args)
{
	const char *output = option_file(args, "-o"), *path;
	bool dry_run = option_value(args, "--dry-run");
	struct mistakes unused = { };
	struct stat file;
	char *text;

	if (dry_run && option_value(args, "--take-over"))
		quit(STATUS_USAGE, "--take-over acts at once, so it cannot go with --dry-run");
	if (output && !stat(output, &file) && !S_ISREG(file.st_mode))
		quit(STATUS_USAGE, "-o needs a regular file, not %s", output);
	require_driver();
	require_root("save");
	lock_driver();
	path = output ?: CONF_FILE;
	conf = read_conf(output && !access(output, F_OK) ? output : NULL);
	quit_on_mistakes(conf, UNSAVED);

	json_open(NULL, '{');
	json_open("added", '[');
	take_over(args);
	json_close();

	text = saved_text(path);
	json_open("files", '[');
	show_change(path, read_file(path, &unused) ?: "", text);
	if (!dry_run && strcmp(read_file(path, &unused) ?: "", text))
		replace_file(path, text);
	if (!output)
		clear_modprobe(dry_run);
	json_close();
	json_close();
	if (dry_run)
		say("Nothing was written.\n");
	else if (!output)
		require_installed_module();
	return STATUS_OK;
}
