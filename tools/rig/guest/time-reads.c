// SPDX-License-Identifier: GPL-2.0
/*
 * time-reads FD PATIENCE_MS
 *
 * Prints "ready", and reads FD until it has been silent for PATIENCE_MS. Then prints a line for
 * each read: when it returned, in ns by the rig's clock, and how many bytes it gave.
 */
#include <err.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "control.h"

#define MAX_READS	8192

static struct {
	char stats[32];		/* the start of the rig's reply */
	ssize_t count;
} reads[MAX_READS];

int main(int argc, char **argv)
{
	int control = open("/dev/port", O_RDWR), nr_reads = 0;
	struct pollfd port = { .events = POLLIN };
	static char data[4096];

	if (argc != 3)
		errx(2, "usage: time-reads FD PATIENCE_MS");
	port.fd = atoi(argv[1]);
	mlockall(MCL_CURRENT);
	puts("ready");
	fflush(stdout);

	while (nr_reads < MAX_READS && poll(&port, 1, atoi(argv[2])) > 0) {
		reads[nr_reads].count = read(port.fd, data, sizeof(data));
		if (reads[nr_reads].count <= 0)
			break;
		ask_rig(control, "stats\n", reads[nr_reads++].stats, sizeof(reads->stats));
	}
	for (int i = 0; i < nr_reads; i++)
		printf("%lld %zd\n", atoll(reads[i].stats + strlen("ok time=")), reads[i].count);
	return 0;
}
