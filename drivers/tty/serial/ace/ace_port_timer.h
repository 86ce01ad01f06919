/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ACE_PORT_TIMER_H
#define ACE_PORT_TIMER_H

#include <linux/hrtimer.h>
#include <linux/list.h>

/* A timer that never fires early, and can be prompt even without high-resolution timers. */
struct ace_timer {
	void (*function)(struct ace_timer *timer);	/* called in hard or soft IRQ context */
	struct hrtimer hrtimer;

	/* Only without high-resolution timers, and under ace_spin_lock. */
	bool prompt;
	struct list_head node;		/* in ace_spin_list, for the last tick of the wait */
	ktime_t expires;
	u64 spin_end_ns;		/* the wait is also over when ace_spun_ns gets here */
};

void ace_timer_init(struct ace_timer *timer, void (*function)(struct ace_timer *timer));
void ace_timer_start(struct ace_timer *timer, s64 ns, bool prompt);
bool ace_timer_pending(struct ace_timer *timer);
void ace_timer_cancel(struct ace_timer *timer);
void ace_timers_exit(void);

#endif
