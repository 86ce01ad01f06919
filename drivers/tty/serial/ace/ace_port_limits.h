/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ACE_PORT_LIMITS_H
#define ACE_PORT_LIMITS_H

#include <linux/workqueue.h>

struct ace_port;

/* A setting that asks for more than this machine's timers or CPU can give. */
enum ace_limit {
	ACE_LIMIT_RATE,
	ACE_LIMIT_LOW_LATENCY,
	ACE_LIMIT_RS485_GAPS,
	ACE_LIMIT_RS485_DELAYS,
	ACE_LIMIT_IDLE_BITS,
	ACE_NR_LIMITS
};

/* These stay after a close, as the settings do. */
struct ace_limits {
	unsigned long exceeded;		/* a bit for each */
	unsigned int max_polled_baud;	/* with ACE_LIMIT_RATE, the highest usual rate; else 0 */
	unsigned int unreachable_baud;	/* what was asked for in vain, or 0; not locked */
	unsigned int withdrawn_baud;	/* the same, before the tcsetattr() under way */
	unsigned int frame_time;	/* the one that was checked last */
	u32 poll_gap_ns;		/* the longest that polls must be apart, at that rate */
	unsigned long unlogged;		/* bits for log_work; atomic, not locked */
	struct work_struct log_work;
};

void ace_limits_init(struct ace_port *port);
void ace_limits_note_unreachable(struct ace_port *port, unsigned int baud);
void ace_limits_withdraw_unreachable(struct ace_port *port);
void ace_limits_keep_unreachable(struct ace_port *port);
ssize_t ace_limits_show(const struct ace_port *port, char *buf);
/* These need the port lock. */
void ace_limits_note_poll_gap(struct ace_port *port, u32 ns);
void ace_limits_update(struct ace_port *port);

#endif
