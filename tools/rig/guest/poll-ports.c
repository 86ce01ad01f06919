// SPDX-License-Identifier: GPL-2.0
/*
 * poll-ports START_NS PERIOD_NS POLLS REPLY_LENGTH FD:PHASE_NS...
 *
 * Gives each FD a Modbus RTU master, whose request and expected reply are read from stdin. From
 * START_NS + PHASE_NS on, once in each period, a master writes its request and sleeps in poll()
 * until it has read the whole reply. Fails if a reply is wrong, or later than the next poll.
 *
 * Prints the rig's "stats" from the start and from the end, and for each FD the times at which the
 * reads that completed its replies returned, in ns by the rig's clock.
 */
#include <err.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include "control.h"

#define FIRST_FD	5	/* in argv */
#define REQUEST_LENGTH	8
#define MAX_FRAME	256
#define STATS_SIZE	160
#define TIME_SIZE	32	/* the start of the rig's "stats" */
#define TIMEOUT_MS	500
#define STACK_SIZE	65536
#define NS_PER_SEC	1000000000LL

struct master {
	pthread_t thread;
	int fd;
	long long phase_ns;
	char request[REQUEST_LENGTH];
	char reply[MAX_FRAME];
	char (*times)[TIME_SIZE];
};

static long long start_ns, period_ns;
static int polls, control;
static size_t reply_length;

/* The rig keeps only its latest reply, so threads take turns. */
static void ask_stats(char *stats, size_t size)
{
	static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

	pthread_mutex_lock(&lock);
	ask_rig(control, "stats\n", stats, size);
	pthread_mutex_unlock(&lock);
}

static long long period_start(int period)
{
	return start_ns + period * period_ns;
}

static void sleep_until(long long ns)
{
	struct timespec due = { .tv_sec = ns / NS_PER_SEC, .tv_nsec = ns % NS_PER_SEC }, now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	if (now.tv_sec * NS_PER_SEC + now.tv_nsec > ns)
		errx(1, "the polls have fallen behind");
	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &due, NULL);
}

static void read_reply(struct master *master, int turn)
{
	struct pollfd port = { .fd = master->fd, .events = POLLIN };
	char got[MAX_FRAME];
	size_t length = 0;

	while (length < reply_length) {
		ssize_t count;

		if (poll(&port, 1, TIMEOUT_MS) <= 0)
			errx(1, "fd %d: reply %d stopped at %zu bytes", master->fd, turn, length);
		count = read(master->fd, got + length, sizeof(got) - length);
		if (count <= 0)
			err(1, "read");
		length += count;
	}
	ask_stats(master->times[turn], TIME_SIZE);
	if (length != reply_length || memcmp(got, master->reply, length))
		errx(1, "fd %d: reply %d is wrong", master->fd, turn);
}

static void *run_master(void *argument)
{
	struct master *master = argument;

	for (int turn = 0; turn < polls; turn++) {
		sleep_until(period_start(turn) + master->phase_ns);
		if (write(master->fd, master->request, REQUEST_LENGTH) != REQUEST_LENGTH)
			err(1, "write");
		read_reply(master, turn);
	}
	/* A thread that ended would cost CPU time while the others are still measured. */
	sleep_until(period_start(polls + 2));
	return NULL;
}

static void start_master(struct master *master, const char *description)
{
	pthread_attr_t attributes;

	if (sscanf(description, "%d:%lld", &master->fd, &master->phase_ns) != 2)
		errx(2, "want FD:PHASE_NS, not %s", description);
	if (!fread(master->request, REQUEST_LENGTH, 1, stdin) ||
	    !fread(master->reply, reply_length, 1, stdin))
		errx(1, "too little data");
	master->times = calloc(polls, TIME_SIZE);
	pthread_attr_init(&attributes);
	pthread_attr_setstacksize(&attributes, STACK_SIZE);
	if (pthread_create(&master->thread, &attributes, run_master, master))
		errx(1, "cannot start a thread");
}

int main(int argc, char **argv)
{
	static char before[STATS_SIZE], after[STATS_SIZE];
	int count = argc - FIRST_FD;
	struct master *masters;

	if (count < 1)
		errx(2, "usage: poll-ports START_NS PERIOD_NS POLLS REPLY_LENGTH FD:PHASE_NS...");
	start_ns = atoll(argv[1]);
	period_ns = atoll(argv[2]);
	polls = atoi(argv[3]);
	reply_length = atol(argv[4]);
	if (reply_length > MAX_FRAME)
		errx(2, "a reply has at most %d bytes", MAX_FRAME);
	control = open("/dev/port", O_RDWR);
	mlockall(MCL_CURRENT | MCL_FUTURE);
	masters = calloc(count, sizeof(*masters));
	for (int i = 0; i < count; i++)
		start_master(&masters[i], argv[FIRST_FD + i]);

	sleep_until(period_start(0));
	ask_stats(before, sizeof(before));
	/* A master with a late phase gets its last reply in the period after. */
	sleep_until(period_start(polls + 1));
	ask_stats(after, sizeof(after));

	printf("%s%s", before, after);
	for (int i = 0; i < count; i++) {
		pthread_join(masters[i].thread, NULL);
		printf("times=");
		for (int turn = 0; turn < polls; turn++)
			printf("%lld,", atoll(masters[i].times[turn] + strlen("ok time=")));
		putchar('\n');
	}
	return 0;
}
