// SPDX-License-Identifier: GPL-2.0
/* A port's counters, and acectl clear */
#include <errno.h>
#include <string.h>

#include "acectl.h"

static const char *const errors[] = { "frame", "parity", "break", "overrun", "buffer_overrun" };
static const char *const recoveries[MAX_COUNTERS] = {
	"lost_interrupt", "lost_transmit", "stuck_port", "stuck_irq", "modem_chatter", "dead_chip",
	"stuck_transmitter", "overload",
};

static const char *const bytes[] = { "received", "sent" };
static const char *const changes[] = { "cts", "dsr", "ri", "dcd" };

const struct counters counter_groups[NR_COUNTER_GROUPS] = {
	{ "errors", "errors_", errors, ARRAY_SIZE(errors) },
	{ "recoveries", "recovered_", recoveries, ARRAY_SIZE(recoveries) },
	{ "bytes", "bytes_", bytes, ARRAY_SIZE(bytes) },
	{ "changes", "changes_", changes, ARRAY_SIZE(changes) },
};

unsigned long long counter(unsigned int line, const struct counters *group, size_t index)
{
	char attribute[WORD_SIZE];

	snprintf(attribute, sizeof(attribute), "%s%s", group->prefix, group->names[index]);
	return port_number(line, attribute);
}

enum status command_clear(int argc, char **argv)
{
	int only = argc == 2 ? (int)parse_port(argv[1]) : -1;

	if (argc > 2)
		quit(STATUS_USAGE, "clear takes at most one port");
	require_driver();
	require_root("clear counters");
	for (int line = 0; line < MAX_LINES; line++)
		if ((only < 0 ? port_is_ours(line) : line == only) &&
		    !port_trigger(line, "clear_counters"))
			quit(STATUS_FAULT, "ttyS%d cannot be cleared: %s", line, strerror(errno));
	return STATUS_OK;
}
