/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel library calls of the driver's pure files, in terms of libc. */
#ifndef TOOLS_LINUX_KERNEL_H
#define TOOLS_LINUX_KERNEL_H

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <linux/types.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ARRAY_SIZE(array)		(sizeof(array) / sizeof(*(array)))
#define BIT(number)			(1UL << (number))
#define clamp_t(type, value, low, high)	((type)min(max(value, low), high))
#define __printf(string, first)		__attribute((format(printf, string, first)))
#define DIV64_U64_ROUND_CLOSEST		DIV_ROUND_CLOSEST
#define GFP_KERNEL			0
#define kfree				free

static inline long long min(long long a, long long b)
{
	return a < b ? a : b;
}

static inline long long max(long long a, long long b)
{
	return a > b ? a : b;
}

static inline u64 DIV_ROUND_CLOSEST(u64 dividend, u64 divisor)
{
	return (dividend + divisor / 2) / divisor;
}

static inline __printf(3, 4) int scnprintf(char *text, size_t size, const char *format, ...)
{
	va_list args;
	int length;

	va_start(args, format);
	length = vsnprintf(text, size, format, args);
	va_end(args);
	return size ? min(length, size - 1) : 0;
}

static inline __printf(2, 3) char *kasprintf(int flags, const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	if (vasprintf(&text, format, args) < 0)
		text = NULL;
	va_end(args);
	return text;
}

static inline char *skip_spaces(const char *text)
{
	return (char *)text + strspn(text, " \t\n\v\f\r");
}

static inline char *strim(char *text)
{
	for (size_t end = strlen(text); end && isspace(text[end - 1]); end--)
		text[end - 1] = '\0';
	return skip_spaces(text);
}

static inline size_t str_has_prefix(const char *text, const char *prefix)
{
	return strncmp(text, prefix, strlen(prefix)) ? 0 : strlen(prefix);
}

static inline int match_string(const char *const *choices, size_t count, const char *text)
{
	for (size_t i = 0; i < count && choices[i]; i++)
		if (!strcmp(choices[i], text))
			return i;
	return -EINVAL;
}

static inline void *memchr_inv(const void *start, int value, size_t size)
{
	for (const u8 *byte = start; size--; byte++)
		if (*byte != value)
			return (void *)byte;
	return NULL;
}

static inline int kstrtoull(const char *text, unsigned int base, u64 *number)
{
	char *end;

	errno = 0;
	*number = strtoull(text, &end, base);
	return end == text || *end ? -EINVAL : -errno;
}

static inline int kstrtouint(const char *text, unsigned int base, unsigned int *number)
{
	u64 wide;
	int err = kstrtoull(text, base, &wide);

	*number = wide;
	if (err)
		return err;
	return wide > UINT_MAX ? -ERANGE : 0;
}

#endif
