// SPDX-License-Identifier: GPL-2.0
/* acectl save: writes the present boards and ports to the file, changing only what differs. */
#include <sys/utsname.h>
#include <unistd.h>

#include "ace_desc_keys.h"
#include "conf.h"
#include "takeover.h"

#define UNSAVED		"nothing was saved"
#define NEW_FILE	"# The ports of ace_uart; see ace_uart.conf(5). After a change, run: acectl apply\n"

/* What a tty starts with, by enum port_key from KEY_BAUD on. */
static const char *const initial_termios[] = { "9600", "8N1", "ixon", "0", "1", "1" };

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
static struct conf_port *port_lines[MAX_LINES];
static struct pnp_card cards[MAX_CARDS];
static size_t nr_cards;

static void put_line(unsigned int number, const char *settings)
{
	if (number)
		edits[nr_edits++] = (struct edit){ number, allocated(strdup(settings)) };
	else
		fprintf(new_lines, "%s\n", settings);
}

static void comment_out(unsigned int number)
{
	edits[nr_edits++] = (struct edit){ number, NULL };
}

static void add_word(struct description *text, const char *key, const char *value)
{
	append(text->text, sizeof(text->text), "%s%s%s%s", text->text[0] ? " " : "", key,
	       value ? "=" : "", value ?: "");
}

static struct conf_board parsed_board(const char *text)
{
	struct conf_board board = { };
	struct ace_errmsg msg;
	struct words words;

	if (split_words(&words, text, strlen(text), &msg) ||
	    parse_board_words(words.word, words.count, &board, &msg))
		quit(STATUS_FAULT, UNSAVED ": '%.60s...' would be refused: %s", text, msg.text);
	return board;
}

/* A card that is the only one with its id is saved by that alone, so that it can be replaced. */
static bool has_twin(const char *id)
{
	unsigned int alike = 0;

	for (size_t i = 0; i < nr_cards; i++)
		alike += !strcasecmp(cards[i].id.text, id) || str_has_prefix(id, "PNP");
	return alike > 1;
}

/* setserial takes an IRQ that another driver has, but a description with it would be refused. */
static void drop_failed_irqs(struct ace_board_desc *desc, const struct ace_board_desc *added)
{
	for (unsigned int i = 0; i < desc->nr_ports; i++) {
		if (desc->irq[i] <= 0 || desc->irq[i] == added->irq[added->irq_per_port ? i : 0] ||
		    desc->irq[i] == port_number(desc->line + i, "irq_found"))
			continue;
		port_trigger(desc->line + i, "check");
		if (!port_shows(desc->line + i, "irq_state", "failed"))
			continue;
		complain("IRQ %d does not work for ttyS%u, so irq=auto is saved", desc->irq[i],
			 desc->line + i);
		desc->irq[i] = ACE_IRQ_AUTO;
	}
}

static void describe_for_file(const struct live_board *live, const struct conf_board *old,
			      struct ace_description *wanted)
{
	struct ace_board_desc *desc = &wanted->board;

	if (live->displaced >= 0)
		quit(STATUS_FAULT,
		     UNSAVED ": setserial has taken ttyS%d off its board; put it back with 'setserial /dev/ttyS%d port %#llx autoconfig'",
		     live->displaced, live->displaced, port_number(live->displaced, "board_port"));
	lasting_description(live, wanted);
	if (is_spare(wanted))
		return;
	drop_failed_irqs(desc, &live->added.board);
	wanted->given[ACE_KEY_SERIAL] = wanted->pnp_id[0] &&
		(has_twin(wanted->pnp_id) || (old && old->parsed.given[ACE_KEY_SERIAL]));
	if (!old)
		return;
	memcpy(wanted->pnp_id, old->parsed.pnp_id, sizeof(wanted->pnp_id));
	for (unsigned int i = 0; i < desc->nr_ports; i++)
		if (!desc->port_clock[i])
			desc->port_clock[i] = old->parsed.board.port_clock[i] ?: old->parsed.board.clock;
}

/* The user's words stay as they were typed, as long as they are true. */
static struct description reworded_board(const struct conf_board *old,
					 const struct ace_description *wanted)
{
	struct description text = { };
	struct ace_errmsg msg;
	struct words words;

	split_line(&words, &old->text, &msg);
	for (const struct setting *word = words.word + 1; word < words.word + words.count; word++) {
		int id = ace_find_key(word->key);
		struct description value = key_text(wanted, max(id, 0));

		if (!strcmp(word->key, TAKE_OVER))
			continue;
		if (id < 0 || id > ACE_KEY_LINE || !strcmp(value.text, key_text(&old->parsed, id).text))
			add_word(&text, word->key, word->value);
		else if (value.text[0])
			add_word(&text, word->key, value.text);
	}
	return text;
}

static bool has_same_ports(const struct ace_description *one, const struct ace_description *other)
{
	return !strcmp(identity_text(one, ' ').text, identity_text(other, ' ').text) &&
	       (one->auto_ports || one->board.nr_ports == other->board.nr_ports);
}

/* Returns the board as the file will have it. */
static struct conf_board save_board(const struct live_board *live, const struct conf_board *old)
{
	struct ace_description wanted;
	struct description text;
	struct conf_board board;

	describe_for_file(live, old, &wanted);
	text = old && has_same_ports(&old->parsed, &wanted) ? reworded_board(old, &wanted) :
							      identity_text(&wanted, ' ');
	complete_description(&text, ' ', &wanted, ACE_KEY_LINE + 1);
	if ((old && old->take_over) || may_go_to_8250(&live->now))
		add_word(&text, TAKE_OVER, NULL);
	board = parsed_board(text.text);
	if (!old || strcmp(board.parsed.text, old->parsed.text) || board.take_over != old->take_over)
		put_line(old ? old->number : 0, allocated(kasprintf(GFP_KERNEL, "board %s", text.text)));
	return board;
}

static bool saved_rx_hold(void)
{
	return conf->driver[DRIVER_RX_HOLD] >= 0 ? conf->driver[DRIVER_RX_HOLD] :
						   parameter_is_on("rx_hold");
}

/* Returns the present settings that the port's lines, as they are, would not give it. */
static struct settings unsaved_settings(unsigned int line, const struct ace_description *board,
					unsigned int channel, const struct conf_port *old)
{
	struct settings wanted, present, unsaved = { };

	board_settings(board, channel, true, saved_rx_hold(), &wanted);
	for (enum port_key key = KEY_BAUD; key < FIRST_OPTION_KEY; key++)
		wanted.value[key] = word_of("%s", initial_termios[key - KEY_BAUD]);
	read_settings(line, &present);
	/* Raw mode would otherwise change the flow control. */
	if (setting_is(&present, KEY_RAW, "1"))
		wanted.value[KEY_FLOW] = word_of("none");
	if (!has_setting(&wanted, OPTION_KEY(ACE_KEY_RS485)))
		wanted.value[OPTION_KEY(ACE_KEY_RS485)] = word_of("off");
	if (old)
		merge_settings(&wanted, &old->settings);
	complete_node_settings(&wanted);
	keep_changes(line, &wanted, &present);

	for (unsigned int key = 0; key < NR_PORT_KEYS; key++)
		if (has_setting(&wanted, key) && !(key == KEY_BAUD && setting_is(&present, key, "0")))
			unsaved.value[key] = present.value[key];
	/* Delays that the line gives for a mode that is now off would be refused. */
	for (enum ace_key_id id = ACE_KEY_RS485_DELAY_BEFORE; id <= ACE_KEY_RS485_RX_DURING_TX; id++)
		if (old && atoi(old->settings.value[OPTION_KEY(id)].text) &&
		    setting_is(&present, OPTION_KEY(ACE_KEY_RS485), "off"))
			unsaved.value[OPTION_KEY(id)] = word_of(UNSET);
	return unsaved;
}

static void add_setting(struct description *text, unsigned int key, struct settings *unsaved)
{
	if (has_setting(unsaved, key) && !setting_is(unsaved, key, UNSET))
		add_word(text, port_key_name(key), unsaved->value[key].text);
	unsaved->value[key].text[0] = '\0';
}

/* A port is given by its ttyS name where its address can change. */
static void save_port(unsigned int line, const struct ace_description *board, unsigned int channel)
{
	const struct conf_port *old = port_lines[line];
	struct settings unsaved = unsaved_settings(line, board, channel, old);
	struct description text = { "port" };
	struct words words = { };
	struct ace_errmsg msg;
	bool changed;

	if (board_address(board) && (!old || old->address))
		add_word(&text, word_of("%#llx-%u", board_address(board), channel).text, NULL);
	else
		add_word(&text, port_name(line).text, NULL);
	changed = old && (old->address ? board_address(board) && old->board &&
			  (old->index != channel || (old->address != board_address(board) &&
						     old->address != board->board.address[0])) :
			  old->index != line);
	for (unsigned int key = 0; key < NR_PORT_KEYS; key++)
		changed |= has_setting(&unsaved, key);
	if (!changed)
		return;

	if (old)
		split_line(&words, &old->text, &msg);
	for (size_t i = 2; i < words.count; i++) {
		unsigned int key = find_port_key(words.word[i].key);

		if (has_setting(&unsaved, key))
			add_setting(&text, key, &unsaved);
		else
			add_word(&text, words.word[i].key, words.word[i].value);
	}
	for (unsigned int key = 0; key < NR_PORT_KEYS; key++)
		add_setting(&text, key, &unsaved);
	put_line(old ? old->number : 0, text.text);
}

static struct conf_board *line_for(const struct live_board *live)
{
	for (size_t i = 0; i < conf->nr_boards; i++)
		if (conf->boards[i].live == live)
			return &conf->boards[i];
	return NULL;
}

static void save_present_boards(void)
{
	for (size_t i = 0; i < conf->nr_ports; i++)
		if (line_of_port(&conf->ports[i], &machine) >= 0)
			port_lines[line_of_port(&conf->ports[i], &machine)] = &conf->ports[i];
	for (const struct live_board *live = machine.boards;
	     live < machine.boards + machine.nr_boards; live++) {
		const struct ace_board_desc *now = &live->now.board;
		struct conf_board board = { .parsed.board.address = { now->address[0] } };

		if (live->described)
			board = save_board(live, line_for(live));
		for (unsigned int i = 0; i < now->nr_ports; i++)
			save_port(now->line + i, &board.parsed, i);
	}
}

/* An absent board stays, with the names that it has now, until acectl remove has removed it. */
static void keep_absent_boards(void)
{
	for (struct conf_board *board = conf->boards; board < conf->boards + conf->nr_boards; board++) {
		const struct text_line *text = &board->text;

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
			put_line(board->number, allocated(kasprintf(GFP_KERNEL, "%.*s line=%d",
				 (int)(text->settings_end - text->indent), text->start + text->indent,
				 board->line)));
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
		for (char *comma; (comma = strchr(text.text, ','));)
			*comma = ' ';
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
	bool changed = false;

	/* A card that the user has removed stays so. */
	for (size_t i = 0; i < nr_cards; i++)
		now[DRIVER_ISAPNP] &= !cards[i].left_alone || !any_card_was_removed();
	for (enum driver_key key = 0; key < NR_DRIVER_KEYS; key++) {
		if (conf->driver[key] < 0 && now[key] == (key != DRIVER_ISAPNP))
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

		fprintf(stream, "%.*s%s%.*s", (int)line.indent, line.start,
			!edit ? "" : edit->settings ?: COMMENT_SIGN, (int)(line.length - resume),
			line.start + resume);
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
	read_machine(&machine);
	match_boards(conf, &machine);
	quit_on_mistakes(conf, UNSAVED);

	nr_cards = read_cards(cards);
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
	list = fopen(allocated(kasprintf(GFP_KERNEL, "/lib/modules/%s/modules.dep", system.release)),
		     "r");
	while (list && !found && getline(&line, &room, list) > 0)
		found = strstr(line, "ace_uart.ko");
	if (!found && !access("/sys/module/ace_uart/initstate", F_OK))
		quit(STATUS_FAULT,
		     "the file is ready, but /lib/modules/%s has no ace_uart to load at boot; run 'make install', or install ace-uart-dkms",
		     system.release);
}

enum status command_save(int argc, char **argv)
{
	char **ports = argv, *output = NULL, *text;
	struct mistakes unused = { };
	size_t nr_ports = 0;
	bool dry_run = false;
	const char *path;

	for (int i = 1; i < argc; i++) {
		if (!strcmp(argv[i], "--dry-run"))
			dry_run = true;
		else if (!strcmp(argv[i], "--take-over") && i + 1 < argc)
			ports[nr_ports++] = argv[++i];
		else if (!strcmp(argv[i], "-o") && i + 1 < argc)
			output = argv[++i];
		else
			quit(STATUS_USAGE,
			     "save takes --take-over PORT, -o FILE and --dry-run, not '%s'", argv[i]);
	}
	if (dry_run && nr_ports)
		quit(STATUS_USAGE, "--take-over acts at once, so it cannot go with --dry-run");
	require_driver();
	require_root("save");
	lock_driver();
	path = output ?: CONF_FILE;
	conf = read_conf(output && !access(output, F_OK) ? output : NULL);
	quit_on_mistakes(conf, UNSAVED);

	json_open(NULL, '{');
	json_open("added", '[');
	take_over(ports, nr_ports);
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
