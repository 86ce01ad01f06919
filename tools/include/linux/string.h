/* SPDX-License-Identifier: GPL-2.0 */
#ifndef TOOLS_LINUX_STRING_H
#define TOOLS_LINUX_STRING_H

#include <ctype.h>
#include <string.h>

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

#endif
