// SPDX-License-Identifier: GPL-2.0
/* acectl trace: what a port sends and receives, as it happens, without opening it. */
#include <ctype.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "trace.h"

#define INTERVAL_US	20000
#define BYTES_IN_ROW	16
#define LOWEST_PRIORITY	19

static atomic_int stop_signal;
static unsigned long long nr_events, nr_lost;

static void note_signal(int number)
{
	stop_signal = number;
}

static void show_start(const struct event *event, const char *name)
{
	time_t seconds = event->time_us / US_PER_SECOND;
	char clock[WORD_SIZE];
	struct tm parts;

	strftime(clock, sizeof(clock), "%T", localtime_r(&seconds, &parts));
	printf("%s.%06lld  %-11s  ", clock, event->time_us % US_PER_SECOND, name);
}

/* Only plain ASCII is shown as text, so that the wire cannot control the terminal. */
static void show_bytes(const struct event *event)
{
	const char *name = atoi(event_field(event, "echo").text) ? "echo" : event->name.text;

	for (size_t first = 0; first < event->count; first += BYTES_IN_ROW) {
		char hex[3 * BYTES_IN_ROW + 1], text[BYTES_IN_ROW + 1] = "";

		for (size_t i = 0; i < BYTES_IN_ROW && first + i < event->count; i++) {
			u8 byte = event->data[first + i];

			sprintf(hex + 3 * i, "%02x ", byte);
			text[i] = byte >= ' ' && byte <= '~' ? byte : '.';
		}
		show_start(event, name);
		printf("%-*s |%s|\n", 3 * BYTES_IN_ROW, hex, text);
	}
}

static void show_json(const struct event *event)
{
	char hex[2 * MAX_EVENT_BYTES + 1], fields[sizeof(event->fields)], *rest = fields, *value;

	json_open(NULL, '{');
	json_value("time", "%lld.%06lld", event->time_us / US_PER_SECOND,
		   event->time_us % US_PER_SECOND);
	json_text("event", "%s", event->name.text);
	for (size_t i = 0; i < event->count; i++)
		sprintf(hex + 2 * i, "%02x", event->data[i]);
	if (event->count)
		json_text("data", "%s", hex);

	memcpy(fields, event->fields, sizeof(fields));
	while ((value = strsep(&rest, " "))) {
		const char *key = strsep(&value, "=");

		if (value && isdigit(*value))
			json_value(key, "%llu", strtoull(value, NULL, 0));
		else if (value)
			json_text(key, "%s", value);
	}
	json_close();
}

static void handle(const struct event *event)
{
	if (!strcmp(event->name.text, LOST_EVENTS))
		nr_lost += atoll(event_field(event, "count").text);
	else
		nr_events++;
	capture_event(event);

	if (json) {
		show_json(event);
	} else if (event->count) {
		show_bytes(event);
	} else {
		show_start(event, event->name.text);
		puts(event->fields);
	}
}

/* Each line of output would be traced in its turn, without end. */
static void refuse_own_terminal(unsigned int line)
{
	unsigned int terminal;
	struct stat port;

	if (!ioctl(STDOUT_FILENO, TIOCGDEV, &terminal) && !stat(port_device(line).text, &port) &&
	    terminal == port.st_rdev)
		quit(STATUS_USAGE, "ttyS%u is where the trace would be shown; send that to a file",
		     line);
}

/* Returns false if the port goes away. */
static bool follow(unsigned int line)
{
	struct event event;

	while (!stop_signal && port_is_ours(line)) {
		long long now_us = trace_now_us();

		/* Inputs that raise no interrupt are seen, and traced, when this file is read. */
		port_word(line, "pins");
		while (trace_next(&event)) {
			handle(&event);
			if (stop_signal)
				return true;
		}
		capture_flush(now_us);
		if (fflush(stdout))
			return true;
		usleep(INTERVAL_US);
	}
	return stop_signal;
}

enum status command_trace(int argc, char **argv)
{
	static const int signals[] = { SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM };
	const char *name = NULL, *path = NULL;
	struct event event;
	unsigned int line;
	bool still_there;

	for (int i = 1; i < argc; i++) {
		if (!strcmp(argv[i], "-w") && !path && argv[i + 1] && argv[i + 1][0] != '-')
			path = argv[++i];
		else if (argv[i][0] != '-' && !name)
			name = argv[i];
		else
			quit(STATUS_USAGE, "trace takes a port and -w FILE, not '%s'", argv[i]);
	}
	if (!name)
		quit(STATUS_USAGE, "trace needs a port, such as ttyS32");
	line = parse_port(name);
	require_root("trace a port");
	refuse_own_terminal(line);

	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		signal(signals[i], note_signal);
	trace_start(line);
	if (path)
		capture_open(path, port_name(line).text, port_word(line, "pins").text);
	/* The port's own program goes first. */
	setpriority(PRIO_PROCESS, 0, LOWEST_PRIORITY);
	fprintf(stderr, "Tracing ttyS%u until Ctrl-C.\n", line);
	still_there = follow(line);

	trace_stop();
	while (trace_next(&event))
		handle(&event);
	capture_flush(LLONG_MAX);
	fflush(stdout);
	if (nr_lost)
		quit(STATUS_FAULT,
		     "%llu events were shown and %llu dropped; send the output to a file, which is faster",
		     nr_events, nr_lost);
	if (!still_there)
		quit(STATUS_UNAVAILABLE, "ttyS%u has been removed", line);
	fprintf(stderr, "%llu events, none dropped.\n", nr_events);
	/* As in acectl trace PORT | head. */
	if (stop_signal == SIGPIPE)
		exit(STATUS_OK);
	return STATUS_OK;
}
