// SPDX-License-Identifier: GPL-2.0
/*
 * stream-ports in|out|both LENGTH PATIENCE_MS SAMPLE FD...
 *
 * Gives each FD a reader that sleeps in read() and takes what there is, a writer that sleeps in
 * write(), or both. Reads LENGTH bytes of data from stdin, prints "ready", and reads the time at
 * which to start, in ns. Stops when all is moved, or nothing has moved for PATIENCE_MS.
 *
 * Prints the rig's "stats" from the start and from the end, the two times, and for each FD how many
 * bytes it read and whether they were the data. If SAMPLE is 1, the rig samples the CPU meanwhile,
 * and a task that wakes every 10 ms finds the longest wait for the CPU.
 */
#define _GNU_SOURCE
#include <err.h>
#include <fcntl.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "control.h"

#define FIRST_FD	5	/* in argv */
#define REPLY_SIZE	160
#define CHUNK		4096
#define STACK_SIZE	65536
#define NAP_NS		10000000LL
#define NS_PER_SEC	1000000000LL

struct port {
	int fd;
	char *got;
	atomic_size_t nr_read;
};

static char *data;
static size_t length;
static pthread_barrier_t go;
static sem_t finished;
static atomic_llong moved_ns;
static int control;

static long long now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * NS_PER_SEC + now.tv_nsec;
}

static struct timespec timespec_of(long long ns)
{
	return (struct timespec){ .tv_sec = ns / NS_PER_SEC, .tv_nsec = ns % NS_PER_SEC };
}

/* A thread that ended would cost CPU time while the others are still measured. */
static void finish(void)
{
	sem_post(&finished);
	for (;;)
		pause();
}

static void *read_port(void *argument)
{
	struct port *port = argument;

	while (port->nr_read < length) {
		ssize_t count = read(port->fd, port->got + port->nr_read, CHUNK);

		if (count <= 0)
			err(1, "read");
		port->nr_read += count;
		moved_ns = now_ns();
	}
	finish();
	return NULL;
}

static void *write_port(void *argument)
{
	struct port *port = argument;

	pthread_barrier_wait(&go);
	for (size_t done = 0; done < length; moved_ns = now_ns()) {
		ssize_t count = write(port->fd, data + done,
				      length - done < CHUNK ? length - done : CHUNK);

		if (count <= 0)
			err(1, "write");
		done += count;
	}
	if (!port->got)
		tcdrain(port->fd);
	finish();
	return NULL;
}

static void start_thread(void *(*function)(void *), struct port *port)
{
	pthread_attr_t attributes;
	pthread_t thread;

	pthread_attr_init(&attributes);
	pthread_attr_setstacksize(&attributes, STACK_SIZE);
	if (pthread_create(&thread, &attributes, function, port))
		errx(1, "cannot start a thread");
}

/* With @nap_ns, wakes that often. Returns the longest that it then waited for the CPU. */
static long long await_threads(int threads, long long patience_ns, long long nap_ns)
{
	long long longest = 0;

	while (threads && now_ns() < moved_ns + patience_ns) {
		long long due = nap_ns ? now_ns() + nap_ns : moved_ns + patience_ns, late;
		struct timespec limit = timespec_of(due);

		threads -= !sem_clockwait(&finished, CLOCK_MONOTONIC, &limit);
		late = now_ns() - due;
		longest = late > longest ? late : longest;
	}
	return longest;
}

int main(int argc, char **argv)
{
	static char before[REPLY_SIZE], after[REPLY_SIZE], unused[REPLY_SIZE];
	int count = argc - FIRST_FD, readers, writers, sample;
	long long start_ns, wait_ns;
	struct timespec start;
	struct port *ports;

	if (count < 1)
		errx(2, "usage: stream-ports in|out|both LENGTH PATIENCE_MS SAMPLE FD...");
	readers = strcmp(argv[1], "out") ? count : 0;
	writers = strcmp(argv[1], "in") ? count : 0;
	length = atol(argv[2]);
	control = open("/dev/port", O_RDWR);
	sample = atoi(argv[4]);
	mlockall(MCL_CURRENT | MCL_FUTURE);
	data = malloc(length);
	ports = calloc(count, sizeof(*ports));
	if (fread(data, 1, length, stdin) != length)
		errx(1, "too little data");

	pthread_barrier_init(&go, NULL, writers + 1);
	sem_init(&finished, 0, 0);
	for (int i = 0; i < count; i++) {
		ports[i].fd = atoi(argv[FIRST_FD + i]);
		fcntl(ports[i].fd, F_SETFL, 0);
		if (readers) {
			ports[i].got = malloc(length + CHUNK);
			start_thread(read_port, &ports[i]);
		}
		if (writers)
			start_thread(write_port, &ports[i]);
	}
	puts("ready");
	fflush(stdout);

	if (scanf("%lld", &start_ns) != 1)
		errx(1, "no time to start at");
	start = timespec_of(start_ns);
	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &start, NULL);
	if (sample)
		ask_rig(control, "sampler start\n", unused, sizeof(unused));
	/* Python would add a millisecond of its own to the CPU time between the two "stats". */
	ask_rig(control, "stats\n", before, sizeof(before));
	start_ns = now_ns();
	moved_ns = start_ns;
	pthread_barrier_wait(&go);
	wait_ns = await_threads(readers + writers, atoi(argv[3]) * 1000000LL, sample ? NAP_NS : 0);
	ask_rig(control, "stats\n", after, sizeof(after));
	ask_rig(control, "sampler stop\n", unused, sizeof(unused));

	printf("%s%sstart=%lld end=%lld wait=%lld\n", before, after, start_ns,
	       (long long)moved_ns, wait_ns);
	for (int i = 0; i < readers; i++)
		printf("count=%zu intact=%d\n", (size_t)ports[i].nr_read,
		       ports[i].nr_read == length && !memcmp(ports[i].got, data, length));
	return 0;
}
