// SPDX-License-Identifier: GPL-2.0
/* acectl list, status and clear: the ports and their counters, without opening them. */
#include "inspect.h"

#define MAX_USERS	32
#define SCREEN_WIDTH	80
#define WATCH_SECONDS	1
#define CLEAR_SCREEN	"\033[H\033[J"

static const char *or_unknown(const char *text)
{
	return *text ? text : "-";
}

/* The table has only the counters that are not zero. */
static void list_counters(unsigned int line)
{
	const struct counters *group;
	bool clean = true;

	for (group = counter_groups; group < counter_groups + ROOT_COUNTERS; group++) {
		json_open(group->title, '{');
		for (size_t i = 0; i < group->count; i++) {
			unsigned long long count = counter(line, group, i);

			json_value(group->names[i], "%llu", count);
			if (count)
				say(" %s=%llu", group->names[i], count);
			clean &= !count;
		}
		json_close();
	}
	say("%s\n", clean ? " none" : "");
}

/* What list and status both give under --json. */
static void json_port(unsigned int line)
{
	struct word trigger = port_word(line, "rx_trig_bytes");

	json_text("name", "ttyS%u", line);
	json_value("channel", "%llu", port_number(line, "channel"));
	json_text("chip_class", "%s", port_word(line, "chip_class").text);
	json_text("address", "0x%llx", port_address(line));
	json_value("irq", "%llu", port_number(line, "irq"));
	json_text("irq_state", "%s", port_word(line, "irq_state").text);
	json_value("clock", "%llu", port_number(line, "uartclk"));
	json_text("flow_control", "%s", port_word(line, "flow_control").text);
	json_value("trigger", "%s", trigger.text[0] ? trigger.text : "null");
}

static void list_port(unsigned int line)
{
	say("  ttyS%-3u %-20s %#-10llx %-3llu %-9llu %-8s %-7s", line,
	    port_word(line, "chip_class").text, port_address(line), port_number(line, "irq"),
	    port_number(line, "uartclk"), port_word(line, "flow_control").text,
	    or_unknown(port_word(line, "rx_trig_bytes").text));
	json_open(NULL, '{');
	json_port(line);
	list_counters(line);
	json_close();
}

/* Spare lines are a board with no address. Returns the number of lines. */
static unsigned int list_board(unsigned int first)
{
	struct word address = port_word(first, "board_address");
	unsigned int count = count_ports_from(first);

	if (address.text[0])
		say("Board %s\n", address.text);
	else
		say("Spare lines\n");
	json_open(NULL, '{');
	json_text_or_null("address", address.text);
	json_open("ports", '[');
	for (unsigned int line = first; line < first + count; line++)
		list_port(line);
	json_close();
	json_close();
	return count;
}

enum status command_list(const struct arguments *args)
{
	unsigned int line = 0;

	require_driver();

	while (line < MAX_LINES && !port_is_ours(line))
		line++;
	if (line < MAX_LINES)
		say("  %-7s %-20s %-10s %-3s %-9s %-8s %-7s %s\n", "PORT", "CHIP", "ADDRESS", "IRQ",
		    "CLOCK", "FLOW", "TRIGGER", "ERRORS");
	else
		say("No boards. Add one as in: acectl add tl16c554a,io=0x100,irq=5\n"
		    "Or look for them with: acectl scan\n");
	json_open(NULL, '{');
	json_open("boards", '[');
	while (line < MAX_LINES)
		line += port_is_ours(line) ? list_board(line) : 1;
	json_close();
	json_close();
	return STATUS_OK;
}

/* The counters at the last look, from which --watch works out rates. */
struct reading {
	double time;	/* 0 before the first */
	unsigned int counts[NR_COUNTER_GROUPS][MAX_COUNTERS];
};

static void show_settings(unsigned int line)
{
	struct word chip = port_word(line, "chip_class"), board = port_word(line, "board_address");
	struct word frame = port_word(line, "frame"), flow = port_word(line, "flow_control");
	struct word trigger = port_word(line, "rx_trig_bytes");
	struct word state = port_word(line, "irq_state"), service = port_word(line, "service");
	unsigned long long baud = port_number(line, "baud"), irq = port_number(line, "irq");
	unsigned long long clock = port_number(line, "uartclk");
	unsigned long long idle_bits = port_number(line, "rx_idle_bits");
	unsigned long long load_limit = port_number(line, "xmit_fifo_limit");
	bool hold = port_number(line, "rx_hold");

	say("ttyS%u: %s at 0x%llx, ", line, chip.text, port_address(line));
	if (board.text[0])
		say("channel %llu of board %s\n", port_number(line, "channel"), board.text);
	else
		say("a spare line\n");
	if (baud)
		say("  settings    %llu baud, %s", baud, frame.text);
	else
		say("  settings    no rate yet");
	say(", flow control %s, trigger %s, rx_hold %d, clock %llu", flow.text,
	    or_unknown(trigger.text), hold, clock);
	if (idle_bits)
		say(", rx_idle_bits %llu", idle_bits);
	if (load_limit)
		say(", xmit_fifo_limit %llu", load_limit);
	say("\n  irq         %llu, %s; %s\n", irq, state.text, service.text);

	json_port(line);
	json_text_or_null("board", board.text);
	json_value("baud", baud ? "%llu" : "null", baud);
	json_text_or_null("frame", baud ? frame.text : NULL);
	json_bool("rx_hold", hold);
	json_value("rx_idle_bits", "%llu", idle_bits);
	json_value("xmit_fifo_limit", "%llu", load_limit);
	json_text("service", "%s", service.text);
}

/* As a port line has them. The rate and the frame are those that the next open will find. */
static void show_keys(unsigned int line)
{
	static const char indent[] = "             ";
	struct settings present;
	size_t column = strlen(indent);

	read_settings(line, &present);
	say("  keys       ");
	json_open("keys", '{');
	for (unsigned int key = 0; key < NR_PORT_KEYS; key++) {
		const char *name = port_key_name(key), *value = present.value[key].text;
		size_t length = strlen(" =") + strlen(name) + strlen(value);

		json_text_or_null(name, strcmp(value, UNSET) ? value : NULL);
		if (!*value)
			continue;
		if (column + length > SCREEN_WIDTH) {
			say("\n%s", indent);
			column = strlen(indent);
		}
		say(" %s=%s", name, value);
		column += length;
	}
	json_close();
	say("\n");
}

static void show_pins(unsigned int line)
{
	static const char *const names[] = { "DTR", "RTS", "CTS", "DSR", "RI", "DCD" };
	struct word active = port_word(line, "pins");

	say("  pins       ");
	json_open("pins", '{');
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		say(" %s=%s", names[i], strstr(active.text, names[i]) ? "on" : "off");
		json_bool(names[i], strstr(active.text, names[i]));
	}
	json_close();
	say("\n  queued      %llu bytes of output\n", port_number(line, "tx_queued"));
	json_value("queued", "%llu", port_number(line, "tx_queued"));
}

/* A count that has fallen was cleared, and has started again from 0. */
static void show_counters(unsigned int line, size_t index, struct reading *last, double now)
{
	const struct counters *group = &counter_groups[index];

	say("  %-11s", group->title);
	json_open(group->title, '{');
	for (size_t i = 0; i < group->count; i++) {
		unsigned int count = counter(line, group, i), *before = &last->counts[index][i];
		double rate = (count >= *before ? count - *before : count) / (now - last->time);

		say(" %s=%u", group->names[i], count);
		json_value(group->names[i], "%u", count);
		if (last->time) {
			if (rate)
				say(" (%.0f/s)", rate);
			json_value(word_of("%s_per_second", group->names[i]).text, "%.1f", rate);
		}
		*before = count;
	}
	json_close();
	say("\n");
}

static void show_users(unsigned int line)
{
	bool closed = port_shows(line, "service", "closed");
	struct user users[MAX_USERS];
	size_t count = closed ? 0 : port_users(line, users, ARRAY_SIZE(users));

	say("  open by    ");
	if (!count)
		say(closed ? " nobody" : " the kernel, or a process that cannot be seen");
	json_open("users", '[');
	for (size_t i = 0; i < count; i++) {
		say("%s %d (%s)", i ? "," : "", users[i].pid, users[i].name);
		json_open(NULL, '{');
		json_value("pid", "%d", users[i].pid);
		json_text("name", "%s", users[i].name);
		json_close();
	}
	json_close();
	say("\n");
}

static void show_port(unsigned int line, struct reading *last)
{
	bool root = !geteuid();
	double now;

	json_open(NULL, '{');
	show_settings(line);
	show_keys(line);
	show_users(line);
	if (root)
		show_pins(line);
	now = seconds_now();
	for (size_t i = 0; i < (root ? NR_COUNTER_GROUPS : ROOT_COUNTERS); i++)
		show_counters(line, i, last, now);
	last->time = now;
	if (!root)
		say("  termios, the pins and the counts of bytes are for root alone.\n");
	json_close();
}

/* One port is an object, and all are a list of them. */
static void show(const char *name)
{
	static struct reading last[MAX_LINES];

	forget_users();
	forget_names();
	if (name) {
		unsigned int line = parse_port(name);

		show_port(line, &last[line]);
		return;
	}
	require_driver();
	json_open(NULL, '{');
	json_open("ports", '[');
	for (unsigned int line = 0; line < MAX_LINES; line++)
		if (port_is_ours(line))
			show_port(line, &last[line]);
	json_close();
	json_close();
}

enum status command_status(const struct arguments *args)
{
	const char *name = args->operands[0];
	bool watch = option_value(args, "--watch");

	show(name);
	while (watch && !fflush(stdout)) {
		sleep(WATCH_SECONDS);
		say("%s", isatty(STDOUT_FILENO) ? CLEAR_SCREEN : "\n");
		show(name);
	}
	return STATUS_OK;
}

enum status command_clear(const struct arguments *args)
{
	int only = args->nr_operands ? (int)parse_port(args->operands[0]) : -1;

	require_driver();
	require_root("clear counters");
	for (int line = 0; line < MAX_LINES; line++)
		if ((only < 0 ? port_is_ours(line) : line == only) &&
		    !port_trigger(line, "clear_counters"))
			quit(STATUS_FAULT, "ttyS%d cannot be cleared: %s", line, strerror(errno));
	return STATUS_OK;
}
