// SPDX-License-Identifier: GPL-2.0
/* One port's events, from a tracing instance of our own, which other tracers do not notice. */
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

#include "trace.h"

#define TRACEFS		"/sys/kernel/tracing"
/* Followed by the process id. */
#define INSTANCE_PREFIX	TRACEFS "/instances/acectl-"
#define CLOCKSOURCE_DIR	"/sys/devices/system/clocksource/clocksource0"
#define EVENTS		"events/ace_uart"
#define EVENT_MARK	": ace_"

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

long long trace_now_us(void)
{
	return boot_time_us + clock_us(CLOCK_MONOTONIC);
}

long long trace_clock_step_us(void)
{
	struct timespec tick;

	clock_getres(CLOCK_MONOTONIC_COARSE, &tick);
	return strstr(read_word(CLOCKSOURCE_DIR, "current_clocksource").text, "jiffies") ?
	       tick.tv_nsec / 1000 : 0;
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

void trace_start(unsigned int line)
{
	char filter[WORD_SIZE];

	if (access(TRACEFS "/instances", F_OK) && mount("tracefs", TRACEFS, "tracefs", 0, NULL))
		refuse_tracing(TRACEFS);
	if (access(TRACEFS "/" EVENTS, F_OK) && errno == ENOENT)
		quit(STATUS_UNAVAILABLE,
		     "the loaded driver has no tracepoints; reload it, on a kernel that has event tracing");
	remove_stale_instances();
	snprintf(instance.text, sizeof(instance.text), INSTANCE_PREFIX "%d", getpid());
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
	snprintf(filter, sizeof(filter), "line == %u", line);
	set("trace_clock", "mono");
	set(EVENTS "/filter", filter);
	set(EVENTS "/enable", "1");
}

void trace_stop(void)
{
	set("tracing_on", "0");
}

struct word event_field(const struct event *event, const char *key)
{
	struct word value = { "" };
	size_t length = strlen(key);

	for (const char *word = event->fields; word; word = strchr(word, ' ')) {
		word += *word == ' ';
		if (!strncmp(word, key, length) && word[length] == '=')
			snprintf(value.text, sizeof(value.text), "%.*s",
				 (int)strcspn(word + length + 1, " "), word + length + 1);
	}
	return value;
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

bool trace_next(struct event *event)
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
