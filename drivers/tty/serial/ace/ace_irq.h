/* SPDX-License-Identifier: GPL-2.0 */
/* An edge-triggered IRQ, shared by any ports of any boards. */
#ifndef ACE_IRQ_H
#define ACE_IRQ_H

#include <linux/list.h>

#include "ace_irq_load.h"
#include "ace_irq_status.h"

/**
 * enum ace_visit - what a visit learnt about a source's interrupt output
 * @ACE_IDLE: it is low, and the visit did nothing to lower it
 * @ACE_QUIETED: the visit did work, and then saw it low
 * @ACE_BUSY: the visit did work, and it may still be high
 */
enum ace_visit {
	ACE_IDLE,
	ACE_QUIETED,
	ACE_BUSY,
};

/**
 * enum ace_health - what the watchdog thinks of a source's line
 * @ACE_HEALTHY: nothing
 * @ACE_MISSED: the source had work for which no interrupt came
 * @ACE_BROKEN: that keeps happening, so the source had better poll
 */
enum ace_health {
	ACE_HEALTHY,
	ACE_MISSED,
	ACE_BROKEN,
};

/**
 * struct ace_source - one output wired to a line
 * @visit: deals with one cause, under the line's lock. Every access to the chip that is not part of
 *	a visit must be shown to the line's witness.
 * @collect: takes any input, however little, under the same lock
 * @mask: holds the output low or lets it go, under the same lock
 * @watch: called by the watchdog, under the same lock
 * @status: a register that is known to show this output, or NULL. Joining may clear it.
 * @status_bit: the output's bit there
 * @due: when steady traffic would next raise the output, in each direction, by local_clock()
 * @slack_ns: how far off that may be. Both are only hints, and need no lock.
 * @rescued: the line's
 * @node: the line's
 */
struct ace_source {
	enum ace_visit (*visit)(struct ace_source *source);
	void (*collect)(struct ace_source *source);
	void (*mask)(struct ace_source *source, bool masked);
	void (*watch)(struct ace_source *source, enum ace_health health);
	struct ace_status *status;
	u8 status_bit;
	u64 due[ACE_NR_DIRECTIONS];
	u32 slack_ns;
	bool rescued;
	struct list_head node;
};

/* These sleep. */
struct ace_line *ace_line_get(unsigned int irq);
void ace_line_put(struct ace_line *line);
void ace_line_join(struct ace_line *line, struct ace_source *source);
void ace_line_leave(struct ace_line *line, struct ace_source *source);
void ace_line_serve_all(void);
void ace_line_pulse(void (*pulse)(void *data), void *data);

struct ace_witness *ace_line_witness(struct ace_line *line);
unsigned int ace_line_activity(const struct ace_line *line);
bool ace_line_has_sources(const struct ace_line *line);

#endif
