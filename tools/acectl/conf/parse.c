// SPDX-License-Identifier: GPL-2.0
/* Reads the configuration file. This needs neither the driver nor root. */
#include "conf.h"

const char *const driver_keys[] = { "isapnp", "burst", "rx_hold", NULL };
const bool driver_defaults[] = { false, true, true };

static const char *driver_key_name(unsigned int index)
{
	return driver_keys[index];
}

static const char *board_key_name(unsigned int index)
{
	if (index < ACE_NR_KEYS)
		return ace_key(index).name;
	return index == ACE_NR_KEYS ? TAKE_OVER : NULL;
}

static const char *known_board_name(unsigned int index)
{
	return ace_known_board_at(index) ? ace_known_board_at(index)->name : NULL;
}

static int check_name(const char *typed, struct ace_errmsg *msg)
{
	struct word word = word_of("%s", typed);
	const char *name = lower_case(word.text);
	const char *nearest = nearest_name(name, known_board_name) ?:
			      nearest_name(name, ace_variant_name);

	if (!nearest || !strcmp(nearest, name) || ace_chip_channels(name) || ace_variant_find(name))
		return 0;
	return ace_refuse(msg, -EINVAL, "'%.32s' is not a known chip or board; the nearest is %s",
			  name, nearest);
}

static int check_board_spelling(const struct setting *word, size_t count, struct ace_errmsg *msg)
{
	for (size_t i = 0; i < count; i++) {
		const char *key = word[i].key;
		int id = ace_find_key(key);

		if (id == ACE_KEY_CHIP ? word[i].value && check_name(word[i].value, msg) :
		    id < 0 && !i && !word[i].value && check_name(key, msg))
			return -EINVAL;
		if (id >= 0 || !strcmp(key, TAKE_OVER) || (!i && !word[i].value))
			continue;
		if (find_port_key(key) >= 0)
			return ace_refuse(msg, -EINVAL,
					  "%s= is a setting of one port; put it on a port line",
					  key);
		if (isdigit(*key))
			return ace_refuse(msg, -EINVAL,
					  "'%.32s' is not a setting; put ':' between a setting's values",
					  key);
		return refuse_key(key, "a board", board_key_name, msg);
	}
	return 0;
}

void check_description_spelling(const char *text, struct ace_errmsg *msg)
{
	struct ace_errmsg spelling;
	struct words words;

	if (!split_words(&words, text, strlen(text), &spelling) &&
	    check_board_spelling(words.word, words.count, &spelling))
		*msg = spelling;
}

static int parse_switch(const struct setting *word, struct ace_errmsg *msg)
{
	struct word value = word_of("%s", word->value ?: "1");

	return ace_value_switch(word->key, lower_case(value.text), msg);
}

int parse_board_words(const struct setting *word, size_t count, struct conf_board *board,
		      struct ace_errmsg *msg)
{
	char text[2 * ACE_MAX_DESC_LENGTH] = "";
	int take_over = 0;

	if (check_board_spelling(word, count, msg))
		return -EINVAL;
	for (; count-- && take_over >= 0; word++) {
		if (!strcmp(word->key, TAKE_OVER))
			take_over = parse_switch(word, msg);
		else
			append(text, sizeof(text), "%s%s%s%s", *text ? "," : "", word->key,
			       word->value ? "=" : "", word->value ?: "");
	}
	board->take_over = take_over;
	if (take_over < 0 || ace_parse_desc(text, &board->parsed, msg))
		return -EINVAL;
	board->line = board->parsed.board.fixed_line ? board->parsed.board.line : -1;
	return 0;
}

/* Cards may be alike, but two lines for jumpered boards cannot both be right. */
static int check_against(const struct conf_board *board, const struct conf_board *other,
			 struct ace_errmsg *msg)
{
	const struct ace_description *one = &board->parsed;

	if (!one->pnp_id[0] && ace_desc_same_board(one, &other->parsed))
		return ace_refuse(msg, -EINVAL, "%s overlaps that of line %u; keep one of them",
				  board_title(one).text, other->number);
	if (board->line >= 0 && other->line >= 0 &&
	    board->line < other->line + other->parsed.board.nr_ports &&
	    other->line < board->line + one->board.nr_ports)
		return ace_refuse(msg, -EINVAL,
				  "line=%d: ttyS%lld belongs to the board of line %u; choose another line=",
				  board->line, max(board->line, other->line), other->number);
	return 0;
}

static int parse_board(struct conf *conf, const struct setting *word, size_t count,
		       struct ace_errmsg *msg)
{
	struct conf_board *board = &conf->boards[conf->nr_boards];

	if (!count)
		return ace_refuse(msg, -EINVAL,
				  "board has no description; write one as in board tl16c554a io=0x100");
	if (parse_board_words(word, count, board, msg))
		return -EINVAL;
	if (board->line + board->parsed.board.nr_ports > MAX_LINES)
		return ace_refuse(msg, -EINVAL, "line=%d is too high; the last name is ttyS%d",
				  board->line, MAX_LINES - 1);
	for (const struct conf_board *other = conf->boards; other < board; other++)
		if (check_against(board, other, msg))
			return -EINVAL;
	conf->nr_boards++;
	return 0;
}

static int parse_port_name(const struct setting *word, struct conf_port *port,
			   struct ace_errmsg *msg)
{
	const char *name = word->key + str_has_prefix(word->key, "/dev/");
	struct ace_errmsg unused;

	port->address = 0;
	if (!word->value && (str_has_prefix(name, "ttys") ?
			     !ace_value_number("", name + strlen("ttys"), MAX_LINES - 1,
					       &port->index, &unused) :
			     parse_channel(name, &port->address, &port->index)))
		return 0;
	return ace_refuse(msg, -EINVAL,
			  "'%.32s' is not a port; give its board's address and its channel, as in 0x100-0, or a name from ttyS0 to ttyS%d",
			  word->key, MAX_LINES - 1);
}

static int parse_port_line(struct conf *conf, const struct setting *word, size_t count,
			   struct ace_errmsg *msg)
{
	struct conf_port *port = &conf->ports[conf->nr_ports];
	const char *name = port->settings.value[KEY_NAME].text;

	if (!count)
		return ace_refuse(msg, -EINVAL, "port names no port; write as in port 0x100-0");
	if (parse_port_name(word, port, msg) ||
	    parse_settings(word + 1, count - 1, &port->settings, msg))
		return -EINVAL;
	for (const struct conf_port *other = conf->ports; other < port; other++)
		if (*name && strcmp(name, UNSET) && setting_is(&other->settings, KEY_NAME, name))
			return ace_refuse(msg, -EINVAL,
					  "name=%s is that of line %u; choose another", name,
					  other->number);
	conf->nr_ports++;
	return 0;
}

static int parse_driver(struct conf *conf, const struct setting *word, size_t count,
			struct ace_errmsg *msg)
{
	for (; count--; word++) {
		int key = match_string(driver_keys, -1, word->key);

		if (key < 0)
			return refuse_key(word->key, "the driver", driver_key_name, msg);
		if (conf->driver[key] >= 0)
			return ace_refuse(msg, -EINVAL, "%s= is given twice; keep one", word->key);
		conf->driver[key] = parse_switch(word, msg);
		if (conf->driver[key] < 0)
			return -EINVAL;
	}
	return 0;
}

static int parse_text_line(struct conf *conf, const struct text_line *line, unsigned int number,
			   struct ace_errmsg *msg)
{
	struct words words;
	const struct setting *rest = words.word + 1;
	const char *kind;

	if (split_line(&words, line, msg))
		return -EINVAL;
	if (!words.count)
		return 0;
	kind = words.word[0].key;
	if (conf->nr_boards == MAX_LINES || conf->nr_ports == MAX_LINES)
		return ace_refuse(msg, -E2BIG, "the limit is %d boards and %d ports", MAX_LINES - 1,
				  MAX_LINES - 1);
	if (!strcmp(kind, "board")) {
		conf->boards[conf->nr_boards] = (struct conf_board){
			.number = number, .text = *line
		};
		return parse_board(conf, rest, words.count - 1, msg);
	}
	if (!strcmp(kind, "port")) {
		conf->ports[conf->nr_ports] = (struct conf_port){ .number = number, .text = *line };
		return parse_port_line(conf, rest, words.count - 1, msg);
	}
	if (strcmp(kind, "driver"))
		return ace_refuse(msg, -EINVAL,
				  "'%.32s' cannot start a line; start with board, port or driver, or with # for a comment",
				  kind);
	if (conf->driver_number)
		return ace_refuse(msg, -EINVAL, "line %u is a driver line too; join the two",
				  conf->driver_number);
	conf->driver_number = number;
	conf->driver_text = *line;
	return parse_driver(conf, rest, words.count - 1, msg);
}

/* The first word may be joined to the second by '=' or ':', as in a module parameter. */
int split_line(struct words *words, const struct text_line *line, struct ace_errmsg *msg)
{
	size_t length = line->settings_end - line->indent;
	char *copy = allocated(strndup(line->start + line->indent, length)), *joint = copy;
	int err;

	while (isalpha((u8)*joint))
		joint++;
	joint += strspn(joint, " \t");
	if (*joint == '=' || *joint == ':')
		*joint = ' ';
	err = split_words(words, copy, length, msg);
	free(copy);
	return err;
}

static struct conf *new_conf(const char *path)
{
	struct conf *conf = allocated(calloc(1, sizeof(*conf)));

	conf->path = path;
	for (enum driver_key key = 0; key < NR_DRIVER_KEYS; key++)
		conf->driver[key] = -1;
	return conf;
}

static void parse_data(struct conf *conf)
{
	struct text_line line = { };
	struct ace_errmsg msg;

	for (unsigned int number = 1;
	     conf->mistakes.count < MAX_MISTAKES && next_line(conf->data, &line); number++)
		if (parse_text_line(conf, &line, number, &msg))
			note_mistake(&conf->mistakes, conf->path, number, "%s", msg.text);
	/* A board line that was refused would make its port lines seem wrong. */
	if (!conf->mistakes.count)
		place_ports(conf);
}

struct conf *parse_conf(const char *path, char *data)
{
	struct conf *conf = new_conf(path);

	conf->data = data;
	parse_data(conf);
	return conf;
}

struct conf *read_conf(const char *path)
{
	struct conf *conf = new_conf(path ?: CONF_FILE);

	conf->data = read_file(conf->path, &conf->mistakes);
	if (conf->data)
		parse_data(conf);
	else if (path && !conf->mistakes.count)
		note_mistake(&conf->mistakes, path, 0, "there is no such file");
	return conf;
}

void quit_on_mistakes(const struct conf *conf, const char *outcome)
{
	for (size_t i = 0; i < conf->mistakes.count; i++)
		tell("%s\n", conf->mistakes.text[i]);
	if (conf->mistakes.count)
		quit(STATUS_FAULT, "%s", outcome);
}
