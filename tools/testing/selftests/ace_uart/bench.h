/* SPDX-License-Identifier: GPL-2.0 */
/* The ports under test and the wiring between them. */
#ifndef BENCH_H
#define BENCH_H

#include "port.h"

/*
 * @far receives what @near sends. They are the same port unless there is a cable. A test starts
 * with both open, raw, 8N1 at @rate, with DTR and RTS on, no flow control and nothing queued.
 */
struct bench {
	struct port ports[2];
	unsigned int nr_ports;
	struct port *near, *far;
	enum wiring wiring;
	const char *rig_address;
	unsigned int features;
	unsigned int rate;
};

#define NR_FRAMES	40
#define FRAME_8N1	3

struct frame {
	tcflag_t cflag;
	unsigned int data_mask;
	unsigned int half_bits;		/* the frame's length, in half bit times */
	char name[8];			/* as in 8N1 or 5O1.5 */
};

void bench_survey(struct bench *bench);
void bench_open(struct bench *bench);
void bench_abandon(const struct bench *bench);
void bench_restore(struct bench *bench);

/* The fastest rate up to @limit that both ports can generate to within 1%. */
unsigned int bench_rate_below(const struct bench *bench, unsigned int limit);
bool bench_can_make(const struct bench *bench, unsigned int rate);
/* Drain the near port's output, and then change the setting on both ports. */
void bench_set_rate(const struct bench *bench, unsigned int rate);
void bench_change_cflag(const struct bench *bench, tcflag_t clear, tcflag_t set);
/* Send @len bytes of pattern from near to far, and check them. */
void bench_transfer(const struct bench *bench, size_t len);

/* Test data that differs from call to call, but not from run to run. It is never freed. */
unsigned char *pattern(size_t len);

/* Combination @number, below NR_FRAMES, of word length, parity and stop bits. */
struct frame frame_number(unsigned int number);
/* frame_probe has bytes of odd and of even parity at every word length. */
#define PROBE_LEN	6
extern const unsigned char frame_probe[PROBE_LEN];
/* Copy frame_probe to @out, masked to the word length of @frame. */
void frame_truncate_probe(const struct frame *frame, unsigned char *out);

#endif
