// SPDX-License-Identifier: GPL-2.0
/* Values from the command line, as people type them. Each function quits on a bad one. */
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "acectl.h"

#define BYTE_ORDER_MARK	"\xef\xbb\xbf"
#define BLANKS		" \t\n\v\f\r"

static size_t trimmed_length(const char *text)
{
	size_t length = strlen(text);

	while (length && strchr(BLANKS, text[length - 1]))
		length--;
	return length;
}

char *trim(char *text)
{
	text[trimmed_length(text)] = '\0';
	return text + strspn(text, BLANKS);
}

char *clean_text(char *copy, size_t size, const char *text)
{
	size_t length;

	if (!strncmp(text, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)))
		text += strlen(BYTE_ORDER_MARK);
	text += strspn(text, BLANKS);
	length = trimmed_length(text);
	if (length >= size)
		quit(STATUS_USAGE, "%zu characters are too many; the limit is %zu", length,
		     size - 1);
	memset(copy, 0, size);
	for (size_t i = 0; i < length; i++) {
		u8 byte = text[i] == '\t' ? ' ' : text[i];

		if (!isprint(byte))
			quit(STATUS_USAGE,
			     "character %zu is byte %#04x; give one line of plain ASCII", i + 1,
			     byte);
		copy[i] = tolower(byte);
	}
	return copy;
}

unsigned int parse_decimal(const char *key, const char *text, unsigned int max)
{
	char *end;
	u64 number = strtoull(text, &end, 10);

	if (!isdigit(*text) || *end || number > max)
		quit(STATUS_USAGE, "%s=%.32s: give a decimal number from 0 to %u", key, text, max);
	return number;
}

u64 parse_hex(const char *key, const char *text, u64 max)
{
	bool prefixed = !strncmp(text, "0x", 2);
	char *end;
	u64 number;

	errno = 0;
	number = strtoull(text, &end, 16);
	if (!isxdigit(*text) || (*end && (prefixed || strcmp(end, "h"))))
		quit(STATUS_USAGE, "%s=%.32s: give a hexadecimal number such as 0x300", key, text);
	if (!prefixed && !*end && text[1])
		quit(STATUS_USAGE,
		     "%s=%.32s could be decimal or hexadecimal; for hexadecimal write 0x%.32s", key,
		     text, text);
	if (errno || number > max)
		quit(STATUS_USAGE, "%s=%.32s is out of range; the most is %#llx", key, text, max);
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
