// SPDX-License-Identifier: GPL-2.0
/*
 * dmx-send FD FRAMES MARK_US
 *
 * Sends DMX512 frames, 40 a second, as lighting programs do: a break by ioctl, a sleep of MARK_US
 * unless that is 0, and a write. Slot S of frame F is F + S, after a start code of 0.
 */
#include <err.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#define SLOTS		513
#define PERIOD_NS	25000000
#define NS_PER_SECOND	1000000000
#define BREAK_US	100

int main(int argc, char **argv)
{
	unsigned char slots[SLOTS] = { 0 };
	struct timespec next;
	int port, mark_us;

	if (argc != 4)
		errx(2, "usage: dmx-send FD FRAMES MARK_US");
	port = atoi(argv[1]);
	mark_us = atoi(argv[3]);
	mlockall(MCL_CURRENT);
	clock_gettime(CLOCK_MONOTONIC, &next);

	for (int frame = 0; frame < atoi(argv[2]); frame++) {
		for (int slot = 1; slot < SLOTS; slot++)
			slots[slot] = frame + slot;
		clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &next, NULL);
		next.tv_sec += (next.tv_nsec + PERIOD_NS) / NS_PER_SECOND;
		next.tv_nsec = (next.tv_nsec + PERIOD_NS) % NS_PER_SECOND;

		if (ioctl(port, TIOCSBRK) || usleep(BREAK_US) || ioctl(port, TIOCCBRK) ||
		    (mark_us && usleep(mark_us)) || write(port, slots, SLOTS) != SLOTS)
			err(1, "frame %d", frame);
	}
	return 0;
}
