// SPDX-License-Identifier: GPL-2.0
/* Small texts, and values from the command line. A parser here quits on a bad value. */
#include "acectl.h"

char *lower_case(char *text)
{
	for (char *character = text; *character; character++)
		*character = tolower((u8)*character);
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

bool take_file_and_flag(int argc, char **argv, const char *flag, const char **path)
{
	bool has_flag = false;

	*path = NULL;
	for (int i = 1; i < argc; i++) {
		if (!strcmp(argv[i], flag))
			has_flag = true;
		else if (argv[i][0] != '-' && !*path)
			*path = argv[i];
		else
			quit(STATUS_USAGE, "%s takes one file and %s, not '%s'", argv[0], flag,
			     argv[i]);
	}
	return has_flag;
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
