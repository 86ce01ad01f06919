// SPDX-License-Identifier: GPL-2.0
/* Reads single values as people type them. Touches no hardware. */
#include <linux/ctype.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "ace_desc_value.h"

#define ACE_BYTE_ORDER_MARK	"\xef\xbb\xbf"
#define ACE_DIGITS		"0123456789"
#define ACE_HEX_DIGITS		ACE_DIGITS "abcdef"

/* Not hex_to_bin(), whose header differs between kernels. */
static unsigned int ace_digit_value(char digit)
{
	return isdigit(digit) ? digit - '0' : tolower(digit) - 'a' + 10;
}

int ace_scan_line(char *line, size_t size, const char *text, struct ace_errmsg *msg)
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
		line[i] = text[i] == '\t' ? ' ' : tolower(text[i]);
		if (!isascii(line[i]) || !isprint(line[i]))
			return ace_refuse(msg, -EINVAL,
					  "character %zu is byte %#04x; give one line of plain ASCII",
					  i + 1, (u8)text[i]);
	}
	line[i] = '\0';
	return 0;
}

/* Appends @count digits to @number, which sticks at U64_MAX. */
static u64 ace_add_digits(u64 number, const char *digits, size_t count, unsigned int base)
{
	while (count--) {
		if (number > U64_MAX / 16 - 1)
			return U64_MAX;
		number = number * base + ace_digit_value(*digits++);
	}
	return number;
}

static bool ace_all_of(const char *text, size_t length, const char *set)
{
	return length && strspn(text, set) >= length;
}

int ace_scan_number(const char *key, const char *text, unsigned int max, unsigned int *number,
		    struct ace_errmsg *msg)
{
	size_t length = strlen(text);

	if (!ace_all_of(text, length, ACE_DIGITS) || ace_add_digits(0, text, length, 10) > max)
		return ace_refuse(msg, -EINVAL, "%s=%.32s: give a decimal number from 0 to %u", key,
				  text, max);
	*number = ace_add_digits(0, text, length, 10);
	return 0;
}

int ace_scan_hex(const char *key, const char *text, u64 max, u64 *number, struct ace_errmsg *msg)
{
	const char *digits = text + str_has_prefix(text, "0x");
	size_t length = strlen(digits);

	if (digits == text && length && text[length - 1] == 'h')
		length--;
	else if (digits == text && length > 1 && ace_all_of(text, length, ACE_HEX_DIGITS))
		return ace_refuse(msg, -EINVAL,
				  "%s=%.32s could be decimal or hexadecimal; for hexadecimal write 0x%.32s",
				  key, text, text);
	if (!ace_all_of(digits, length, ACE_HEX_DIGITS))
		return ace_refuse(msg, -EINVAL, "%s=%.32s: give a hexadecimal number such as 0x300",
				  key, text);

	*number = ace_add_digits(0, digits, length, 16);
	if (*number > max || *number == U64_MAX)
		return ace_refuse(msg, -EINVAL, "%s=%.32s is out of range; the most is %#llx", key,
				  text, max);
	return 0;
}

/* The power of ten that a unit stands for, or -EINVAL. */
static int ace_unit_exponent(const char *unit)
{
	int exponent = *unit == 'm' ? 6 : *unit == 'k' ? 3 : 0;

	unit += !!exponent;
	return !*unit || !strcmp(unit, "hz") ? exponent : -EINVAL;
}

int ace_scan_frequency(const char *key, const char *text, unsigned int *hz, struct ace_errmsg *msg)
{
	size_t whole = strspn(text, ACE_DIGITS);
	const char *fraction = text + whole + (text[whole] == '.');
	int places = strspn(fraction, ACE_DIGITS);
	int exponent = ace_unit_exponent(skip_spaces(fraction + places));
	u64 number = ace_add_digits(0, text, whole, 10);
	int i;

	for (i = 0; i < exponent; i++)
		number = ace_add_digits(number, i < places ? fraction + i : "0", 1, 10);
	/* 14.7456 with no unit is not meant as 14 Hz. */
	if (!whole || exponent < 0 || (places && !exponent) || !number || number > UINT_MAX)
		return ace_refuse(msg, -EINVAL,
				  "%s=%.32s: give a frequency such as 1843200 or 14.7456MHz", key,
				  text);
	*hz = number;
	return 0;
}

int ace_scan_choice(const char *key, const char *text, const char *choices, struct ace_errmsg *msg)
{
	const char *choice = choices;
	size_t length;
	int place;

	for (place = 0; *choice; place++) {
		length = strcspn(choice, "|");
		if (length == strlen(text) && !strncmp(choice, text, length))
			return place;
		choice += length + !!choice[length];
	}
	return ace_refuse(msg, -EINVAL, "%s=%.32s: give one of %s", key, text, choices);
}

/* Three letters and four hexadecimal digits, in either case. */
bool ace_scan_is_pnp_id(const char *text)
{
	unsigned int i;

	for (i = 0; i < 7; i++)
		if (!isascii(text[i]) || !(i < 3 ? isalpha(text[i]) : isxdigit(text[i])))
			return false;
	return !text[i];
}
