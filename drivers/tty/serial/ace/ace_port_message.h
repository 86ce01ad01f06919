/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ACE_PORT_MESSAGE_H
#define ACE_PORT_MESSAGE_H

#include <linux/hrtimer.h>

#include "ace_hw.h"

/* The longest message that is delivered whole. */
#define ACE_MAX_MESSAGE		1024
/* One more batch always fits, even with an overrun mark around each of its bytes. */
#define ACE_MESSAGE_ROOM	(ACE_MAX_MESSAGE + 2 * ACE_BATCH_SIZE + 1)

struct ace_port;

struct ace_message {
	unsigned int idle_bits;		/* from rx_idle_bits; 0 if input is not collected */
	ktime_t last_input;		/* when the latest batch was read */
	struct hrtimer timer;
	unsigned int count;
	u8 data[ACE_MESSAGE_ROOM];
	u8 flags[ACE_MESSAGE_ROOM];	/* TTY_NORMAL and so on */
};

void ace_message_init(struct ace_port *port, enum hrtimer_restart (*function)(struct hrtimer *));

/* These need the port lock. */
void ace_message_set_idle_bits(struct ace_port *port, unsigned int bits);
bool ace_message_ended_before(const struct ace_port *port, unsigned int count, ktime_t now);
void ace_message_add(struct ace_port *port, const u8 *data, unsigned int count, u8 flag);
void ace_message_note_input(struct ace_port *port, ktime_t now);
bool ace_message_await_end(struct ace_port *port);
void ace_message_clear(struct ace_port *port);

#endif
