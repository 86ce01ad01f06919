// SPDX-License-Identifier: GPL-2.0
/* acectl list */
#include <string.h>

#include "acectl.h"

static const char *const errors[] = { "frame", "parity", "break", "overrun", "buffer_overrun" };
static const char *const recoveries[] = {
	"lost_interrupt", "lost_transmit", "stuck_port", "stuck_irq", "modem_chatter", "dead_chip",
	"stuck_transmitter", "overload",
};

struct counters {
	const char *title;
	const char *prefix;	/* of their files */
	const char *const *names;
	size_t count;
};

static const struct counters groups[] = {
	{ "errors", "errors_", errors, ARRAY_SIZE(errors) },
	{ "recoveries", "recovered_", recoveries, ARRAY_SIZE(recoveries) },
};

static unsigned long long counter(unsigned int line, const struct counters *group, size_t index)
{
	char attribute[WORD_SIZE];

	snprintf(attribute, sizeof(attribute), "%s%s", group->prefix, group->names[index]);
	return port_number(line, attribute);
}

static void print_port(unsigned int line)
{
	struct word trigger = port_word(line, "rx_trig_bytes");
	bool clean = true;

	printf("  ttyS%-3u %-20s %#-10llx %-3llu %-9llu %-8s %-7s", line,
	       port_word(line, "chip_class").text, port_address(line), port_number(line, "irq"),
	       port_number(line, "uartclk"), port_word(line, "flow_control").text,
	       trigger.text[0] ? trigger.text : "-");
	for (const struct counters *group = groups; group < groups + ARRAY_SIZE(groups); group++) {
		for (size_t i = 0; i < group->count; i++) {
			if (!counter(line, group, i))
				continue;
			printf(" %s=%llu", group->names[i], counter(line, group, i));
			clean = false;
		}
	}
	puts(clean ? " none" : "");
}

/* Every string here is one of the driver's own words, so none needs escaping. */
static void print_port_json(unsigned int line)
{
	struct word trigger = port_word(line, "rx_trig_bytes");

	printf("\n    {\"name\": \"ttyS%u\", \"channel\": %llu, \"chip_class\": \"%s\",", line,
	       port_number(line, "channel"), port_word(line, "chip_class").text);
	printf(" \"address\": \"0x%llx\", \"irq\": %llu, \"irq_state\": \"%s\", \"clock\": %llu,",
	       port_address(line), port_number(line, "irq"), port_word(line, "irq_state").text,
	       port_number(line, "uartclk"));
	printf(" \"flow_control\": \"%s\", \"trigger\": %s", port_word(line, "flow_control").text,
	       trigger.text[0] ? trigger.text : "null");
	for (const struct counters *group = groups; group < groups + ARRAY_SIZE(groups); group++) {
		printf(",\n     \"%s\": {", group->title);
		for (size_t i = 0; i < group->count; i++)
			printf("%s\"%s\": %llu", i ? ", " : "", group->names[i],
			       counter(line, group, i));
		putchar('}');
	}
	putchar('}');
}

/* Spare lines are a board with no address. */
static void start_board(unsigned int line, bool json, bool first)
{
	struct word address = port_word(line, "board_address");

	if (json && address.text[0])
		printf("%s\n  {\"address\": \"%s\", \"ports\": [", first ? "" : "]},",
		       address.text);
	else if (json)
		printf("%s\n  {\"address\": null, \"ports\": [", first ? "" : "]},");
	else if (address.text[0])
		printf("Board %s\n", address.text);
	else
		puts("Spare lines");
}

enum status command_list(int argc, char **argv)
{
	bool json = argc == 2 && !strcmp(argv[1], "--json");
	bool first = true;

	if (argc > 1 && !json)
		quit(STATUS_USAGE, "list takes only --json, not '%s'", argv[argc - 1]);
	require_driver();

	if (json)
		fputs("{\"boards\": [", stdout);
	for (unsigned int line = 0; line < MAX_LINES; line++) {
		if (!port_is_ours(line))
			continue;
		if (first && !json)
			printf("  %-7s %-20s %-10s %-3s %-9s %-8s %-7s %s\n", "PORT", "CHIP",
			       "ADDRESS", "IRQ", "CLOCK", "FLOW", "TRIGGER", "ERRORS");
		if (first || !port_number(line, "channel"))
			start_board(line, json, first);
		else if (json)
			putchar(',');
		(json ? print_port_json : print_port)(line);
		first = false;
	}
	if (json)
		puts(first ? "]}" : "]}\n]}");
	else if (first)
		puts("No boards. Add one as in: acectl add tl16c554a,io=0x100,irq=5");
	return STATUS_OK;
}
