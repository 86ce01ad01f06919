// SPDX-License-Identifier: GPL-2.0
/* Text that people type: values, settings however they are spaced, and the word that was meant. */
#include "base.h"

#define SEPARATORS	" ,"
#define NO_BREAK_SPACE	"\xc2\xa0"

char *lower_case(char *text)
{
	for (char *character = text; *character; character++)
		*character = tolower((u8)*character);
	return text;
}

char *replace_all(char *text, char old, char new)
{
	for (char *found = text; (found = strchr(found, old)); found++)
		*found = new;
	return text;
}

struct word word_of(const char *format, ...)
{
	struct word word;
	va_list args;

	va_start(args, format);
	vsnprintf(word.text, sizeof(word.text), format, args);
	va_end(args);
	return word;
}

void append(char *text, size_t size, const char *format, ...)
{
	size_t length = strlen(text);
	va_list args;

	va_start(args, format);
	vsnprintf(text + length, size - length, format, args);
	va_end(args);
}

void *allocated(void *memory)
{
	if (!memory)
		quit(STATUS_FAULT, "out of memory");
	return memory;
}

const char *option_at(const struct arguments *args, const char *name, unsigned int index)
{
	for (const struct setting *option = args->options; option->key; option++)
		if (!strcmp(option->key, name) && !index--)
			return option->value;
	return NULL;
}

const char *option_value(const struct arguments *args, const char *name)
{
	unsigned int last = 0;

	while (option_at(args, name, last + 1))
		last++;
	return option_at(args, name, last);
}

const char *option_file(const struct arguments *args, const char *name)
{
	const char *path = option_value(args, name);

	if (path && *path == '-')
		quit(STATUS_USAGE, "'%s' must be followed by a file's name, not '%s'", name, path);
	return path;
}

char *clean_text(char *copy, size_t size, const char *text)
{
	struct ace_errmsg msg;

	memset(copy, 0, size);
	if (ace_clean_text(copy, size, text, &msg))
		quit(STATUS_USAGE, "%s", msg.text);
	return copy;
}

unsigned int parse_decimal(const char *key, const char *text, unsigned int max)
{
	struct ace_errmsg msg;
	unsigned int number;

	if (ace_value_number(key, text, max, &number, &msg))
		quit(STATUS_USAGE, "%s", msg.text);
	return number;
}

u64 parse_hex(const char *key, const char *text, u64 max)
{
	struct ace_errmsg msg;
	u64 number;

	if (ace_value_hex(key, text, max, &number, &msg))
		quit(STATUS_USAGE, "%s", msg.text);
	return number;
}

unsigned int parse_choice(const char *key, const char *text, const char *choices)
{
	const char *choice = choices;

	for (unsigned int index = 0; *choice; index++) {
		size_t length = strcspn(choice, "|");

		if (length == strlen(text) && !strncmp(choice, text, length))
			return index;
		choice += length + !!choice[length];
	}
	quit(STATUS_USAGE, "%s=%.32s: give one of %s", key, text, choices);
}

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
