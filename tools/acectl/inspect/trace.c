// SPDX-License-Identifier: GPL-2.0
/*
 * acectl trace: what a port sends and receives, as it happens, without opening it. The events come
 * from a tracing instance of our own, which other tracers do not notice.
 */
#include <fcntl.h>
#include <glob.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "inspect.h"

#define TRACEFS		"/sys/kernel/tracing"
/* Followed by the process id. */
#define INSTANCE_PREFIX	TRACEFS "/instances/acectl-"
#define EVENTS		"events/ace_uart"
#define EVENT_MARK	": ace_"

#define INTERVAL_US	20000
#define BYTES_IN_ROW	16
#define LOWEST_PRIORITY	19

static struct word instance;
static FILE *event_pipe;
static int free_buffer = -1;
static long long boot_time_us;

static long long clock_us(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return (long long)now.tv_sec * US_PER_SECOND + now.tv_nsec / 1000;
}

static long long trace_now_us(void)
{
	return boot_time_us + clock_us(CLOCK_MONOTONIC);
}

static void remove_instance(void)
{
	if (event_pipe)
		fclose(event_pipe);
	close(free_buffer);
	rmdir(instance.text);
}

/* Those of an acectl that was killed. */
static void remove_stale_instances(void)
{
	glob_t found;

	if (glob(INSTANCE_PREFIX "*", 0, NULL, &found))
		return;
	for (size_t i = 0; i < found.gl_pathc; i++) {
		int pid = atoi(found.gl_pathv[i] + strlen(INSTANCE_PREFIX));

		if (pid == getpid() || kill(pid, 0))
			rmdir(found.gl_pathv[i]);
	}
	globfree(&found);
}

static __noreturn void refuse_tracing(const char *what)
{
	quit(STATUS_UNAVAILABLE,
	     "%s: %s; tracing needs a kernel that has event tracing and is not locked down", what,
	     strerror(errno));
}

static void set(const char *file, const char *value)
{
	if (!write_word(instance.text, file, value))
		refuse_tracing(file);
}

static int open_in_instance(const char *file, int flags)
{
	char path[PATH_MAX];
	int fd;

	snprintf(path, sizeof(path), "%s/%s", instance.text, file);
	fd = open(path, flags);
	if (fd < 0)
		refuse_tracing(file);
	return fd;
}

static void trace_start(unsigned int line)
{
	if (access(TRACEFS "/instances", F_OK) && mount("tracefs", TRACEFS, "tracefs", 0, NULL))
		refuse_tracing(TRACEFS);
	if (access(TRACEFS "/" EVENTS, F_OK) && errno == ENOENT)
		quit(STATUS_UNAVAILABLE,
		     "the loaded driver has no tracepoints; reload it, on a kernel that has event tracing");
	remove_stale_instances();
	instance = word_of(INSTANCE_PREFIX "%d", getpid());
	if (mkdir(instance.text, 0700))
		refuse_tracing(instance.text);
	atexit(remove_instance);

	/* An instance takes its options from whatever was last traced. */
	set("trace_options", "context-info");
	set("trace_options", "nolatency-format");
	set("trace_options", "overwrite");
	/* If we are killed, closing free_buffer ends the recording and drops what it holds. */
	set("trace_options", "disable_on_free");
	free_buffer = open_in_instance("free_buffer", O_WRONLY);
	/* A read that waited would be woken for each event, at a cost to the port. */
	event_pipe = fdopen(open_in_instance("trace_pipe", O_RDONLY | O_NONBLOCK), "r");
	if (!event_pipe)
		refuse_tracing("trace_pipe");

	boot_time_us = clock_us(CLOCK_REALTIME) - clock_us(CLOCK_MONOTONIC);
	set("trace_clock", "mono");
	set(EVENTS "/filter", word_of("line == %u", line).text);
	set(EVENTS "/enable", "1");
}

/* Events so far can still be read. */
static void trace_stop(void)
{
	set("tracing_on", "0");
}

/* Returns the fields that follow the data, if there is any. */
static const char *parse_data(const char *fields, struct event *event)
{
	if (strncmp(fields, "data=", strlen("data=")))
		return fields;
	fields += strlen("data=");
	for (; isxdigit(fields[0]) && fields[1] && event->count < MAX_EVENT_BYTES; fields += 2) {
		const char digits[] = { fields[0], fields[1], '\0' };

		event->data[event->count++] = strtoul(digits, NULL, 16);
	}
	return fields + (*fields == ' ');
}

/* A line starts with the name of a task, which can be any text, so it is read from its end. */
static bool parse_event(const char *text, struct event *event)
{
	const char *mark = NULL, *start;
	long long seconds, microseconds;
	int length = 0;

	for (const char *next = text; (next = strstr(next, EVENT_MARK)); next++)
		mark = next;
	if (!mark)
		return false;
	for (start = mark; start > text && start[-1] != ' '; start--)
		;
	if (sscanf(start, "%lld.%6lld" EVENT_MARK "%63[^:]: ttyS%*u %n", &seconds, &microseconds,
		   event->name.text, &length) != 3 || !length)
		return false;
	event->time_us = boot_time_us + seconds * US_PER_SECOND + microseconds;
	snprintf(event->fields, sizeof(event->fields), "%s", parse_data(start + length, event));
	return true;
}

/* The kernel does not always know how many events it has overwritten. */
static bool parse_loss(const char *text, struct event *event)
{
	char count[WORD_SIZE];

	if (sscanf(text, "CPU:%*d [LOST %63s", count) != 1 || !strstr(text, " EVENTS]"))
		return false;
	event->name = (struct word){ LOST_EVENTS };
	snprintf(event->fields, sizeof(event->fields), "count=%lld", atoll(count) ?: 1);
	return true;
}

/* Returns false if there is none for now. */
static bool trace_next(struct event *event)
{
	static long long last_time_us;
	char text[512];

	clearerr(event_pipe);
	while (fgets(text, sizeof(text), event_pipe)) {
		*event = (struct event){ .time_us = last_time_us ?: trace_now_us() };
		text[strcspn(text, "\n")] = '\0';
		if (parse_event(text, event) || parse_loss(text, event)) {
			last_time_us = event->time_us;
			return true;
		}
	}
	return false;
}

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
	say("%s.%06lld  %-11s  ", clock, event->time_us % US_PER_SECOND, name);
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
		say("%-*s |%s|\n", 3 * BYTES_IN_ROW, hex, text);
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
		say("%s\n", event->fields);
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

enum status command_trace(const struct arguments *args)
{
	static const int signals[] = { SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM };
	const char *path = option_file(args, "-w");
	unsigned int line = parse_port(args->operands[0]);
	struct event event;
	bool still_there;

	require_root("trace a port");
	refuse_own_terminal(line);

	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		signal(signals[i], note_signal);
	trace_start(line);
	if (path)
		capture_open(path, port_name(line).text, port_word(line, "pins").text);
	/* The port's own program goes first. */
	setpriority(PRIO_PROCESS, 0, LOWEST_PRIORITY);
	tell("Tracing ttyS%u until Ctrl-C.\n", line);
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
	tell("%llu events, none dropped.\n", nr_events);
	/* As in acectl trace PORT | head. */
	if (stop_signal == SIGPIPE)
		exit(STATUS_OK);
	return STATUS_OK;
}
