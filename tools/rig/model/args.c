// SPDX-License-Identifier: GPL-2.0
/* The words of a command. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "args.h"

#define BLANKS " \t\r\n"

void args_split(struct args *args, const char *line)
{
	char *cursor;

	*args = (struct args){ 0 };
	vec_append(&args->text, line, strlen(line) + 1);
	for (cursor = args->text.data; *(cursor += strspn(cursor, BLANKS));) {
		if (args->count == ARGS_WORDS) {
			args_fail(args, "too many words");
			return;
		}
		args->word[args->count++] = cursor;
		cursor += strcspn(cursor, BLANKS);
		if (*cursor)
			*cursor++ = '\0';
	}
}

void args_free(struct args *args)
{
	vec_free(&args->text);
	vec_free(&args->error);
}

void args_fail(struct args *args, const char *format, ...)
{
	va_list list;

	if (args_failed(args))
		return;
	va_start(list, format);
	vec_vprintf(&args->error, format, list);
	va_end(list);
}

static unsigned int first_left(const struct args *args)
{
	unsigned int i = 0;

	while (i < args->count && !args->word[i])
		i++;
	return i;
}

static const char *take(struct args *args, unsigned int i)
{
	const char *word = args->word[i];

	args->word[i] = NULL;
	return word;
}

bool args_left(const struct args *args)
{
	return first_left(args) < args->count;
}

/* Refuses words that nothing took. Returns whether the command may go ahead. */
bool args_finish(struct args *args)
{
	if (args_left(args))
		args_fail(args, "unexpected '%.40s'", args->word[first_left(args)]);
	return !args_failed(args);
}

const char *args_next(struct args *args, const char *what)
{
	if (args_left(args))
		return take(args, first_left(args));
	args_fail(args, "missing %s", what);
	return "";
}

void args_rest(struct args *args, struct vec *text)
{
	do {
		vec_printf(text, "%s ", args_next(args, "command"));
	} while (args_left(args));
}

/* Reads a number that ends the text or stands before @separator, and moves past it. */
static uint64_t scan(struct args *args, const char *what, const char **text, char separator,
		     uint64_t max)
{
	char *end;
	uint64_t value = strtoull(*text, &end, 0);

	if (!isdigit((unsigned char)**text) || (*end && *end != separator) || value > max) {
		args_fail(args, "bad %s '%.40s': want a number up to %llu", what, *text,
			  (unsigned long long)max);
		value = 0;
	}
	*text = end;
	return value;
}

uint64_t args_parse(struct args *args, const char *what, const char *text, uint64_t max)
{
	return scan(args, what, &text, '\0', max);
}

uint64_t args_next_number(struct args *args, const char *what, uint64_t min, uint64_t max)
{
	uint64_t value = args_parse(args, what, args_next(args, what), max);

	if (value < min)
		args_fail(args, "%s must be at least %llu", what, (unsigned long long)min);
	return value;
}

/* Returns NULL if the key is absent. */
const char *args_value(struct args *args, const char *key)
{
	size_t length = strlen(key);

	for (unsigned int i = 0; i < args->count; i++) {
		const char *word = args->word[i];

		if (word && !strncmp(word, key, length) && word[length] == '=')
			return take(args, i) + length + 1;
	}
	return NULL;
}

uint64_t args_number(struct args *args, const char *key, uint64_t max, uint64_t absent)
{
	const char *text = args_value(args, key);

	return text ? args_parse(args, key, text, max) : absent;
}

/* Reads numbers separated by colons, and returns how many. */
unsigned int args_list(struct args *args, const char *key, uint64_t max, uint64_t *list,
		       unsigned int room)
{
	const char *text = args_value(args, key);
	unsigned int count = 0;

	while (text && count < room) {
		list[count++] = scan(args, key, &text, ':', max);
		text = *text == ':' ? text + 1 : NULL;
	}
	if (text)
		args_fail(args, "%s takes at most %u values", key, room);
	return count;
}

/* Returns the value's position in @choices, which is written "a|b|c". */
int args_choice(struct args *args, const char *key, const char *choices, int absent)
{
	const char *text = args_value(args, key);
	const char *choice = choices;

	if (!text)
		return absent;
	for (int i = 0; *choice; i++) {
		size_t length = strcspn(choice, "|");

		if (length == strlen(text) && !strncmp(choice, text, length))
			return i;
		choice += length + !!choice[length];
	}
	args_fail(args, "bad %s '%.40s': want %s", key, text, choices);
	return absent;
}

static uint8_t nibble(char digit)
{
	return digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10;
}

/* Returns whether the key was there. */
bool args_hex(struct args *args, const char *key, struct vec *bytes)
{
	const char *text = args_value(args, key);

	if (!text)
		return false;
	if (text[strspn(text, "0123456789abcdefABCDEF")] || strlen(text) % 2) {
		args_fail(args, "bad %s: want pairs of hex digits", key);
		return true;
	}
	for (; *text; text += 2) {
		uint8_t byte = nibble(text[0]) << 4 | nibble(text[1]);

		vec_append(bytes, &byte, 1);
	}
	return true;
}
