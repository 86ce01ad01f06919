// SPDX-License-Identifier: GPL-2.0
/*
 * load-ports MILLISECONDS WRITERS PRIORITY FD...
 *
 * For that long, one process reads every FD, and writes to the first WRITERS of them. Another only
 * sleeps for a millisecond at a time, and then prints its longest wait for the CPU, in us. Unless
 * PRIORITY is 0, a third computes for 100 ms at that real-time priority, until 100 ms from the end.
 */
#include <err.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define NAP_US		1000
#define TURN_US		4000
#define BUSY_US		100000
#define FIRST_FD	4	/* in argv */

static long long now_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000LL + now.tv_nsec / 1000;
}

static long long longest_wait(long long start, long long end)
{
	long long longest = 0;

	while (start < end) {
		long long woken;

		usleep(NAP_US);
		woken = now_us();
		if (woken - start - NAP_US > longest)
			longest = woken - start - NAP_US;
		start = woken;
	}
	return longest;
}

/* The descriptors do not block, so a port with nothing to give or no room just fails. */
static void move_data(char **fds, int count, int writers, long long end)
{
	static char data[4096];

	while (now_us() < end) {
		for (int i = 0; i < count; i++) {
			while (read(atoi(fds[i]), data, sizeof(data)) > (int)sizeof(data) / 2)
				;
			if (i < writers && write(atoi(fds[i]), data, sizeof(data)) < 0)
				continue;
		}
		usleep(TURN_US);
	}
}

static void compute(int priority, long long end)
{
	if (sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ priority }))
		err(1, "sched_setscheduler");
	usleep(end - BUSY_US - now_us());
	while (now_us() < end)
		;
}

int main(int argc, char **argv)
{
	long long start = now_us(), end;
	int status = 0;

	if (argc < FIRST_FD) {
		fputs("usage: load-ports MILLISECONDS WRITERS PRIORITY FD...\n", stderr);
		return 2;
	}
	end = start + atoi(argv[1]) * 1000LL;
	if (!fork()) {
		move_data(argv + FIRST_FD, argc - FIRST_FD, atoi(argv[2]), end);
		return 0;
	}
	if (atoi(argv[3]) && !fork()) {
		compute(atoi(argv[3]), end - BUSY_US);
		return 0;
	}
	printf("%lld\n", longest_wait(start, end));
	while (!status && wait(&status) > 0)
		;
	return status != 0;
}
