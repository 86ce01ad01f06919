// SPDX-License-Identifier: GPL-2.0
/* Ports and addresses, as people name them. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "acectl.h"

#define PORT_PREFIX	"ttyS"

/* A name with no directory is looked for in /dev. Returns whether it exists. */
static bool resolve(const char *name, char resolved[PATH_MAX])
{
	char typed[PATH_MAX / 2], path[PATH_MAX];

	snprintf(typed, sizeof(typed), "%s", name);
	name = trim(typed);
	snprintf(path, sizeof(path), "%s%s", strchr(name, '/') ? "" : "/dev/", name);
	if (*name && (realpath(path, resolved) || realpath(name, resolved)))
		return true;
	snprintf(resolved, PATH_MAX, "%s", path);
	return false;
}

static const char *after_prefix(const char *path)
{
	const char *base = strrchr(path, '/') + 1;

	return strncasecmp(base, PORT_PREFIX, strlen(PORT_PREFIX)) ? NULL :
								     base + strlen(PORT_PREFIX);
}

bool is_port_name(const char *text)
{
	char path[PATH_MAX];

	resolve(text, path);
	return strchr(text, '/') || after_prefix(path);
}

unsigned int parse_line(const char *name)
{
	char path[PATH_MAX], *end;
	bool exists = resolve(name, path);
	const char *digits = after_prefix(path);
	unsigned long line = digits && isdigit(*digits) ? strtoul(digits, &end, 10) : MAX_LINES;

	if (line >= MAX_LINES || *end)
		quit(STATUS_USAGE, "'%s' %s a port's name, such as ttyS32", name,
		     exists || !strchr(name, '/') ? "is not" : "does not exist, and is not");
	return line;
}

unsigned int parse_port(const char *name)
{
	unsigned int line = parse_line(name);

	require_driver();
	if (!port_is_ours(line))
		quit(STATUS_UNAVAILABLE, "ttyS%u is not one of ace_uart's; see acectl list", line);
	return line;
}

unsigned long long parse_address(const char *text)
{
	char clean[WORD_SIZE];

	return parse_hex("address", clean_text(clean, sizeof(clean), text), ULLONG_MAX);
}
