// SPDX-License-Identifier: GPL-2.0
/*
 * load-ports MILLISECONDS WRITERS FD...
 *
 * For that long, one process reads every FD, and writes to the first WRITERS of them. Another only
 * sleeps for a millisecond at a time, and then prints its longest wait for the CPU, in us.
 */
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define NAP_US		1000
#define TURN_US		4000
#define FIRST_FD	3	/* in argv */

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

int main(int argc, char **argv)
{
	long long start = now_us(), end;

	if (argc < FIRST_FD) {
		fputs("usage: load-ports MILLISECONDS WRITERS FD...\n", stderr);
		return 2;
	}
	end = start + atoi(argv[1]) * 1000LL;
	if (!fork()) {
		move_data(argv + FIRST_FD, argc - FIRST_FD, atoi(argv[2]), end);
		return 0;
	}
	printf("%lld\n", longest_wait(start, end));
	return wait(NULL) < 0;
}
