// SPDX-License-Identifier: GPL-2.0
/* Ports and addresses, as people name them. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "acectl.h"

#define PORT_PREFIX	"ttyS"

/* Reads a board's address and a channel, as in 0x100-0, from clean text. */
bool parse_channel(const char *text, unsigned long long *address, unsigned int *channel)
{
	const char *dash = strchr(text, '-');
	struct ace_errmsg unused;

	return dash &&
	       !ace_value_address("", word_of("%.*s", (int)(dash - text), text).text, address,
				  &unused) &&
	       !ace_value_number("", dash + 1, MAX_LINES, channel, &unused);
}

static bool resolve_channel(const char *text, char resolved[PATH_MAX])
{
	unsigned long long address;
	unsigned int channel;

	if (!parse_channel(text, &address, &channel))
		return false;
	for (unsigned int line = 0; line < MAX_LINES; line++) {
		if (port_number(line, "board_address") == address &&
		    port_number(line, "channel") == channel) {
			snprintf(resolved, PATH_MAX, "%s", port_device(line).text);
			return true;
		}
	}
	return false;
}

/* A name with no directory is sought in /dev, then among the ports. Returns whether it exists. */
static bool resolve(const char *name, char resolved[PATH_MAX])
{
	char typed[PATH_MAX / 2], path[PATH_MAX];

	snprintf(typed, sizeof(typed), "%s", name);
	name = strim(typed);
	snprintf(path, sizeof(path), "%s%s", strchr(name, '/') ? "" : "/dev/", name);
	if (*name && (realpath(path, resolved) || realpath(name, resolved)))
		return true;
	if (*name && !strchr(name, '/') &&
	    (resolve_channel(lower_case(strim(typed)), resolved) ||
	     realpath(word_of(NAME_DIR "/%s", name).text, resolved)))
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
