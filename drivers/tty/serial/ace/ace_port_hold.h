/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ACE_PORT_HOLD_H
#define ACE_PORT_HOLD_H

#include <linux/hrtimer.h>

#include "ace_hw.h"

/* Nearly 4 ms of input at 1.5 Mbaud. */
#define ACE_HOLD_SIZE	512

struct ace_port;

struct ace_hold {
	bool enabled;			/* from rx_hold */
	unsigned int stream_length;	/* bytes since the last pause; stops once it is a stream */
	bool byte_left;			/* in the FIFO, so a pause will show as a timeout */
	ktime_t last_batch;
	ktime_t deadline;		/* for the first of the held bytes */
	struct hrtimer timer;		/* delivers them if no batch comes to do so */
	unsigned int count;
	u8 data[ACE_HOLD_SIZE];
};

extern bool ace_hold_default;	/* the rx_hold parameter */

void ace_hold_init(struct ace_port *port, enum hrtimer_restart (*function)(struct hrtimer *));

/* These need the port lock. */
bool ace_hold_batch(struct ace_port *port, u8 cause, const struct ace_rx_batch *batch);
void ace_hold_clear(struct ace_port *port);
void ace_hold_end_stream(struct ace_port *port);
void ace_hold_enable(struct ace_port *port, bool enabled);
bool ace_hold_is_between_batches(const struct ace_port *port, ktime_t now);

#endif
