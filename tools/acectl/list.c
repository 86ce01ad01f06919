// SPDX-License-Identifier: GPL-2.0
/* acectl list */
#include "acectl.h"

static void print_port(unsigned int line)
{
	struct word trigger = port_word(line, "rx_trig_bytes");
	const struct counters *group;
	bool clean = true;

	printf("  ttyS%-3u %-20s %#-10llx %-3llu %-9llu %-8s %-7s", line,
	       port_word(line, "chip_class").text, port_address(line), port_number(line, "irq"),
	       port_number(line, "uartclk"), port_word(line, "flow_control").text,
	       trigger.text[0] ? trigger.text : "-");
	for (group = counter_groups; group < counter_groups + ROOT_COUNTERS; group++) {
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
	const struct counters *group;

	printf("\n    {\"name\": \"ttyS%u\", \"channel\": %llu, \"chip_class\": \"%s\",", line,
	       port_number(line, "channel"), port_word(line, "chip_class").text);
	printf(" \"address\": \"0x%llx\", \"irq\": %llu, \"irq_state\": \"%s\", \"clock\": %llu,",
	       port_address(line), port_number(line, "irq"), port_word(line, "irq_state").text,
	       port_number(line, "uartclk"));
	printf(" \"flow_control\": \"%s\", \"trigger\": %s", port_word(line, "flow_control").text,
	       trigger.text[0] ? trigger.text : "null");
	for (group = counter_groups; group < counter_groups + ROOT_COUNTERS; group++) {
		printf(",\n     \"%s\": {", group->title);
		for (size_t i = 0; i < group->count; i++)
			printf("%s\"%s\": %llu", i ? ", " : "", group->names[i],
			       counter(line, group, i));
		putchar('}');
	}
	putchar('}');
}

/* Spare lines are a board with no address. */
static void start_board(unsigned int line, bool first)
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
	bool first = true;

	if (argc > 1)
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
			start_board(line, first);
		else if (json)
			putchar(',');
		(json ? print_port_json : print_port)(line);
		first = false;
	}
	if (json)
		puts(first ? "]}" : "]}\n]}");
	else if (first)
		puts("No boards. Add one as in: acectl add tl16c554a,io=0x100,irq=5\n"
		     "Or look for them with: acectl scan");
	return STATUS_OK;
}
