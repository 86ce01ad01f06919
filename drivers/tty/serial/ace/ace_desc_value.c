// SPDX-License-Identifier: GPL-2.0
/* Reads single values as people type them. Touches no hardware. */
#include <linux/ctype.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "ace_desc.h"

#define ACE_BYTE_ORDER_MARK	"\xef\xbb\xbf"
#define ACE_DIGITS		"0123456789"
/* More than any valid number has, so that one which is cut off here still overflows. */
#define ACE_MAX_DIGITS		24

/* Copies @text, trimmed and in lower case. Refuses what is too long or not plain ASCII. */
int ace_clean_text(char *copy, size_t size, const char *text, struct ace_errmsg *msg)
{
	size_t i, length;

	text = skip_spaces(text + str_has_prefix(text, ACE_BYTE_ORDER_MARK));
	length = strlen(text);
	while (length && isascii(text[length - 1]) && isspace(text[length - 1]))
		length--;
	if (length >= size)
		return ace_refuse(msg, -EINVAL, "%zu characters are too many; the limit is %zu",
				  length, size - 1);

	for (i = 0; i < length; i++) {
		copy[i] = text[i] == '\t' ? ' ' : tolower(text[i]);
		if (!isascii(copy[i]) || !isprint(copy[i]))
			return ace_refuse(msg, -EINVAL,
					  "character %zu is byte %#04x; give one line of plain ASCII",
					  i + 1, (u8)text[i]);
	}
	copy[i] = '\0';
	return 0;
}

int ace_value_number(const char *key, const char *text, unsigned int max, unsigned int *number,
		     struct ace_errmsg *msg)
{
	if (!isdigit(*text) || kstrtouint(text, 10, number) || *number > max)
		return ace_refuse(msg, -EINVAL, "%s=%.32s: give a decimal number from 0 to %u", key,
				  text, max);
	return 0;
}

/* Takes 0x300, or 300h as boards' manuals write it. A bare number must be a single digit. */
int ace_value_hex(const char *key, const char *text, u64 max, u64 *number, struct ace_errmsg *msg)
{
	const char *start = text + str_has_prefix(text, "0x");
	int count = strspn(start, ACE_DIGITS "abcdef"), zeros = strspn(start, "0");
	const char *suffix = start + count;
	char digits[ACE_MAX_DIGITS];

	if (start == text && count > 1 && !*suffix)
		return ace_refuse(msg, -EINVAL,
				  "%s=%.32s could be decimal or hexadecimal; for hexadecimal write 0x%.32s",
				  key, text, text);
	if (!count || (*suffix && (start != text || strcmp(suffix, "h"))))
		return ace_refuse(msg, -EINVAL, "%s=%.32s: give a hexadecimal number such as 0x300",
				  key, text);

	snprintf(digits, sizeof(digits), "0%.*s", count - zeros, start + zeros);
	if (kstrtoull(digits, 16, number) || *number > max)
		return ace_refuse(msg, -EINVAL, "%s=%.32s is out of range; the most is %#llx", key,
				  text, max);
	return 0;
}

int ace_value_address(const char *key, const char *text, resource_size_t *address,
		      struct ace_errmsg *msg)
{
	u64 number;

	if (ace_value_hex(key, text, (resource_size_t)~0ULL, &number, msg))
		return -EINVAL;
	if (!number)
		return ace_refuse(msg, -EINVAL, "%s=%.32s: no board is at address 0", key, text);
	*address = number;
	return 0;
}

int ace_value_frequency(const char *key, const char *text, unsigned int *hz, struct ace_errmsg *msg)
{
	static const char * const units[] = { "", "hz", "k", "khz", "m", "mhz" };
	int whole = strspn(text, ACE_DIGITS), zeros = strspn(text, "0");
	const char *fraction = text + whole + (text[whole] == '.');
	int places = strspn(fraction, ACE_DIGITS);
	int unit = match_string(units, ARRAY_SIZE(units), skip_spaces(fraction + places));
	int exponent = max(unit, 0) / 2 * 3, used = min(places, exponent);
	char digits[ACE_MAX_DIGITS];

	/* Move the decimal point, so that 14.7456MHz becomes 14745600. */
	snprintf(digits, sizeof(digits), "%.*s%.*s%.*s", whole - zeros, text + zeros, used,
		 fraction, exponent - used, "000000");
	/* 14.7456 with no unit is not meant as 14 Hz. */
	if (!whole || unit < 0 || (places && !exponent) || kstrtouint(digits, 10, hz) || !*hz)
		return ace_refuse(msg, -EINVAL,
				  "%s=%.32s: give a frequency such as 1843200 or 14.7456MHz", key,
				  text);
	return 0;
}

/* Returns the index of @text in @choices, which ends with NULL. */
int ace_value_choice(const char *key, const char *text, const char *const *choices,
		     struct ace_errmsg *msg)
{
	int i = match_string(choices, -1, text), length = 0;
	char list[96];

	if (i >= 0)
		return i;
	for (i = 0; choices[i]; i++)
		length += scnprintf(list + length, sizeof(list) - length, "|%s", choices[i]);
	return ace_refuse(msg, -EINVAL, "%s=%.32s: give one of %s", key, text, list + 1);
}

/* Returns 0, 1 or an error. */
int ace_value_switch(const char *key, const char *text, struct ace_errmsg *msg)
{
	static const char * const states[] = {
		"0", "1", "off", "on", "no", "yes", "n", "y", "false", "true", NULL
	};
	int state = ace_value_choice(key, text, states, msg);

	return state < 0 ? state : state % 2;
}

int ace_check_io(u64 address, struct ace_errmsg *msg)
{
	if (address < ACE_FIRST_IO || address > ACE_LAST_IO)
		return ace_refuse(msg, -EINVAL,
				  "I/O address %#llx is out of range; boards use 0x100 to 0xffff",
				  address);
	return 0;
}
