// SPDX-License-Identifier: GPL-2.0
/* Splits a line into its settings, however it is spaced, and suggests the word that was meant. */
#include "isa/parse.h"
#include "core/variant.h"
#include "settings.h"

#define SEPARATORS	" ,"
#define NO_BREAK_SPACE	"\xc2\xa0"

static bool is_unit(const char *text)
{
	size_t length = strcspn(text, SEPARATORS ":");

	return length && length <= strlen("mhz") && (!strncasecmp(text, "hz", length) ||
		!strncasecmp(text, "khz", length) || !strncasecmp(text, "mhz", length));
}

/* Copies @text with single spaces, and with none round '=' and ':' or before a unit. */
static int tidy(char *copy, size_t size, const char *text, size_t length, struct ace_errmsg *msg)
{
	const char *end = text + length;
	size_t used = 0;
	bool gap = false;

	for (const char *next = text; next < end; next++) {
		bool no_break = str_has_prefix(next, NO_BREAK_SPACE);

		if (*next == ' ' || *next == '\t' || no_break) {
			next += no_break;
			gap = true;
			continue;
		}
		if (!isprint((u8)*next))
			return ace_refuse(msg, -EINVAL,
					  "character %zu is byte %#04x; outside comments, use plain ASCII",
					  (size_t)(next - text + 1), (u8)*next);
		if (used + 2 >= size)
			return ace_refuse(msg, -EINVAL, "the settings have over %zu characters",
					  size - 3);
		if (gap && used && !strchr("=:", *next) && !strchr("=:", copy[used - 1]) &&
		    !(isdigit(copy[used - 1]) && is_unit(next)))
			copy[used++] = ' ';
		copy[used++] = *next;
		gap = false;
	}
	copy[used] = '\0';
	return 0;
}

static const char *without_quotes(char *value)
{
	size_t length = strlen(value);

	if (length < 2 || !strchr("\"'", *value) || value[length - 1] != *value)
		return value;
	value[length - 1] = '\0';
	return value + 1;
}

int split_words(struct words *words, const char *text, size_t length, struct ace_errmsg *msg)
{
	char *rest = words->storage, *value;

	words->count = 0;
	if (tidy(words->storage, sizeof(words->storage), text, length, msg))
		return -EINVAL;
	while ((value = strsep(&rest, SEPARATORS))) {
		char *key = strsep(&value, "=");

		if (!*key && !value)
			continue;
		if (words->count == MAX_WORDS)
			return ace_refuse(msg, -EINVAL, "there are over %d settings; take some out",
					  MAX_WORDS);
		if (value && (!*value || strchr(value, '=')))
			return ace_refuse(msg, -EINVAL,
					  "%.32s= has no value; give one, or take it out", key);
		if (!strcmp(key, "\\"))
			return ace_refuse(msg, -EINVAL,
					  "'\\' does not continue a line; join the two lines");
		words->word[words->count++] = (struct setting){
			lower_case(key), value ? without_quotes(value) : NULL
		};
	}
	return 0;
}

/* The Levenshtein distance. @word fits a struct word. */
static unsigned int edit_distance(const char *word, const char *name)
{
	unsigned int row[WORD_SIZE], length = strlen(word);

	for (unsigned int i = 0; i <= length; i++)
		row[i] = i;
	for (; *name; name++) {
		unsigned int diagonal = row[0]++;

		for (unsigned int i = 1; i <= length; i++) {
			unsigned int replaced = diagonal + (word[i - 1] != *name);

			diagonal = row[i];
			row[i] = min(replaced, min(row[i], row[i - 1]) + 1);
		}
	}
	return row[length];
}

/* What other drivers, setserial and stty call our keys. */
static const char *const synonyms[][2] = {
	{ "port", "io" }, { "base", "io" }, { "iobase", "io" }, { "ioport", "io" },
	{ "addr", "io" }, { "address", "io" }, { "width", "io_width" }, { "uart", "chip" },
	{ "type", "chip" }, { "baud_base", "clock" }, { "uartclk", "clock" },
	{ "nr_ports", "ports" }, { "nr_uarts", "ports" }, { "xmit_fifo_limit", "xmit_fifo_size" },
	{ "speed", "baud" }, { "rate", "baud" }, { "parity", "frame" }, { "crtscts", "flow" },
	{ "ixon", "flow" }, { "user", "owner" },
};

const char *nearest_name(const char *typed, const char *(*name_at)(unsigned int index))
{
	struct word word = word_of("%s", typed);
	unsigned int least = strlen(word.text) / 3 + 1;
	const char *meant = lower_case(word.text), *name, *nearest = NULL;

	for (size_t i = 0; i < ARRAY_SIZE(synonyms); i++)
		if (!strcmp(word.text, synonyms[i][0]))
			meant = synonyms[i][1];
	for (unsigned int i = 0; (name = name_at(i)); i++) {
		if (edit_distance(meant, name) < least) {
			least = edit_distance(meant, name);
			nearest = name;
		}
	}
	return nearest;
}

int refuse_key(const char *key, const char *of, const char *(*name_at)(unsigned int index),
	       struct ace_errmsg *msg)
{
	const char *nearest = nearest_name(key, name_at);

	if (nearest)
		return ace_refuse(msg, -EINVAL,
				  "'%.32s' is not a setting of %s; the nearest is %s=", key, of,
				  nearest);
	return ace_refuse(msg, -EINVAL,
			  "'%.32s' is not a setting of %s; write KEY=VALUE, as listed in ace_uart.conf(5)",
			  key, of);
}

static const char *board_key_name(unsigned int index)
{
	return index < ACE_NR_KEYS ? ace_key(index).name : index == ACE_NR_KEYS ? TAKE_OVER : NULL;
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

int check_board_spelling(const struct setting *word, size_t count, struct ace_errmsg *msg)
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
