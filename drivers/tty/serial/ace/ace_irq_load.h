/* SPDX-License-Identifier: GPL-2.0 */
/* The driver's share of each CPU. Callers stay on theirs: they hold a spinlock, or are a timer. */
#ifndef ACE_IRQ_LOAD_H
#define ACE_IRQ_LOAD_H

#include <linux/types.h>

enum ace_direction {
	ACE_RECEIVE,
	ACE_TRANSMIT,
	ACE_NR_DIRECTIONS
};

/**
 * struct ace_usage - the work that one port has caused
 * @period: the start of the period that @work is for
 * @work: in each direction
 */
struct ace_usage {
	u64 period;
	unsigned int work[ACE_NR_DIRECTIONS];
};

void ace_load_init(void);
void ace_load_exit(void);

/* Around all that an interrupt or a timer does. ace_load_end() returns the time between them. */
u64 ace_load_begin(void);
u64 ace_load_end(u64 begun);

void ace_load_charge(struct ace_usage *usage, enum ace_direction direction, unsigned int bytes);
u64 ace_load_pause_ns(const struct ace_usage *usage, enum ace_direction direction);
bool ace_load_alignment_due(u64 *aligned);
bool ace_load_is_high(void);

#endif
