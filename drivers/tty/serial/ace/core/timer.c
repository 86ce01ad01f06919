// SPDX-License-Identifier: GPL-2.0
/*
 * A timer for RS-485, which cannot wait for the next tick.
 *
 * With high-resolution timers it is an hrtimer. Without, a prompt timer sleeps until less than a
 * tick is left, and a tasklet spins through the rest, for all such timers at once. Interrupts stay
 * on meanwhile. A thread would be late whenever the kernel is not preemptible.
 *
 * The clock too may move only once a tick, so the tasklet also counts its own delays.
 */
#include <linux/delay.h>
#include <linux/interrupt.h>
#include <linux/spinlock.h>

#include "../ace_compat.h"
#include "../ace_hw_time.h"
#include "core.h"

#define ACE_SPIN_STEP_US	10

static LIST_HEAD(ace_spin_list);
static u64 ace_spun_ns;
static DEFINE_SPINLOCK(ace_spin_lock);

static struct ace_timer *ace_spin_find_due(void)
{
	ktime_t now = ktime_get();
	struct ace_timer *timer;

	list_for_each_entry(timer, &ace_spin_list, node)
		if (ace_spun_ns >= timer->spin_end_ns || now >= timer->expires)
			return timer;
	return NULL;
}

static void ace_spin(struct tasklet_struct *tasklet)
{
	struct ace_timer *timer;

	spin_lock_irq(&ace_spin_lock);
	while (!list_empty(&ace_spin_list)) {
		timer = ace_spin_find_due();
		if (timer)
			list_del_init(&timer->node);
		else
			ace_spun_ns += ACE_SPIN_STEP_US * NSEC_PER_USEC;
		spin_unlock_irq(&ace_spin_lock);

		if (timer)
			timer->function(timer);
		else
			udelay(ACE_SPIN_STEP_US);
		spin_lock_irq(&ace_spin_lock);
	}
	spin_unlock_irq(&ace_spin_lock);
}

static DECLARE_TASKLET(ace_spin_tasklet, ace_spin);

static void ace_timer_spin_for(struct ace_timer *timer, s64 ns)
{
	lockdep_assert_held(&ace_spin_lock);
	timer->spin_end_ns = ace_spun_ns + max_t(s64, ns, 0);
	list_add_tail(&timer->node, &ace_spin_list);
	tasklet_hi_schedule(&ace_spin_tasklet);
}

static enum hrtimer_restart ace_timer_expired(struct hrtimer *hrtimer)
{
	struct ace_timer *timer = container_of(hrtimer, struct ace_timer, hrtimer);
	unsigned long flags;

	if (!READ_ONCE(timer->prompt)) {
		timer->function(timer);
		return HRTIMER_NORESTART;
	}

	spin_lock_irqsave(&ace_spin_lock, flags);
	if (!hrtimer_is_queued(hrtimer) && list_empty(&timer->node))
		ace_timer_spin_for(timer, timer->expires - ktime_get());
	spin_unlock_irqrestore(&ace_spin_lock, flags);
	return HRTIMER_NORESTART;
}

/* Starts the timer afresh. A @prompt one may cost up to a tick of CPU time. */
void ace_timer_start(struct ace_timer *timer, s64 ns, bool prompt)
{
	unsigned long flags;

	ns = max_t(s64, ns, 0);
	if (!ace_timers_are_coarse()) {
		WRITE_ONCE(timer->prompt, false);
		hrtimer_start(&timer->hrtimer, ns, HRTIMER_MODE_REL);
		return;
	}

	spin_lock_irqsave(&ace_spin_lock, flags);
	list_del_init(&timer->node);
	WRITE_ONCE(timer->prompt, prompt);
	timer->expires = ktime_get() + ns + ktime_get_resolution_ns();
	if (prompt && ns <= TICK_NSEC) {
		hrtimer_try_to_cancel(&timer->hrtimer);
		ace_timer_spin_for(timer, ns);
	} else {
		hrtimer_start(&timer->hrtimer, timer->expires - (prompt ? TICK_NSEC : 0),
			      HRTIMER_MODE_ABS);
	}
	spin_unlock_irqrestore(&ace_spin_lock, flags);
}

/* In the timer's function, this tells that it has been started again since it fired. */
bool ace_timer_pending(struct ace_timer *timer)
{
	unsigned long flags;
	bool spinning;

	spin_lock_irqsave(&ace_spin_lock, flags);
	spinning = !list_empty(&timer->node);
	spin_unlock_irqrestore(&ace_spin_lock, flags);
	return spinning || hrtimer_is_queued(&timer->hrtimer);
}

/* Waits for the timer's function, which must no longer start it again. */
void ace_timer_cancel(struct ace_timer *timer)
{
	hrtimer_cancel(&timer->hrtimer);
	spin_lock_irq(&ace_spin_lock);
	list_del_init(&timer->node);
	spin_unlock_irq(&ace_spin_lock);
	tasklet_unlock_wait(&ace_spin_tasklet);
}

void ace_timer_init(struct ace_timer *timer, void (*function)(struct ace_timer *timer))
{
	timer->function = function;
	INIT_LIST_HEAD(&timer->node);
	hrtimer_setup(&timer->hrtimer, ace_timer_expired, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
}

void ace_timers_exit(void)
{
	tasklet_kill(&ace_spin_tasklet);
}
