// SPDX-License-Identifier: GPL-2.0
/*
 * The sweep: one timer for all ports. They queue in the order of their deadlines, and one expiry
 * visits all that are due.
 */
#include <linux/hrtimer.h>
#include <linux/irq_work.h>

#include "internal.h"

/* After a sweep, the timer rests for at least this fraction of its length. */
#define ACE_SWEEP_REST_FRACTION	8

static struct {
	struct hrtimer timer;
	struct irq_work work;
	spinlock_t run_lock;	/* held throughout a sweep, and so taken before a port's lock */
	ktime_t idle_since;	/* when its visits last ended */

	spinlock_t lock;	/* guards the members below, and is taken after a port's lock */
	struct list_head queue;
	ktime_t expires;	/* as the timer is set, or KTIME_MAX */
	bool running;		/* the timer will be set at the end of this sweep */
} ace_sweep;

static struct ace_port *ace_sweep_head(void)
{
	return list_first_entry_or_null(&ace_sweep.queue, struct ace_port, sweep.node);
}

static void ace_sweep_set_timer(ktime_t earliest)
{
	struct ace_port *head = ace_sweep_head();
	ktime_t expires = head ? max(head->sweep.first, earliest) : KTIME_MAX;

	lockdep_assert_held(&ace_sweep.lock);
	if (expires == ace_sweep.expires)
		return;
	ace_sweep.expires = expires;
	if (head)
		hrtimer_start(&ace_sweep.timer, expires, HRTIMER_MODE_ABS_PINNED);
	else
		hrtimer_try_to_cancel(&ace_sweep.timer);
}

/* Moves the port to the place of its earliest deadline. That is mostly at the tail. */
void ace_sweep_requeue(struct ace_port *port)
{
	struct ace_sweep_entry *before, *entry = &port->sweep;
	ktime_t first = entry->due[0];
	unsigned int i;

	for (i = 1; i < ACE_NR_DEADLINES; i++)
		first = min(first, entry->due[i]);
	if (first == entry->first)
		return;

	spin_lock(&ace_sweep.lock);
	entry->first = first;
	if (first == KTIME_MAX) {
		list_del_init(&entry->node);
	} else {
		list_for_each_entry_reverse(before, &ace_sweep.queue, node)
			if (before->first <= first && before != entry)
				break;
		if (before->node.next != &entry->node)
			list_move(&entry->node, &before->node);
	}
	if (!ace_sweep.running)
		ace_sweep_set_timer(0);
	spin_unlock(&ace_sweep.lock);
}

void ace_sweep_cancel_all(struct ace_port *port)
{
	unsigned int i;

	for (i = 0; i < ACE_NR_DEADLINES; i++)
		port->sweep.due[i] = KTIME_MAX;
	ace_sweep_requeue(port);
}

/* Visits the ports that are due by @now. Returns whether there were any. */
static bool ace_sweep_until(ktime_t now)
{
	struct ace_port *port;
	bool any = false;

	while ((port = ace_sweep_head()) && port->sweep.first <= now) {
		spin_unlock(&ace_sweep.lock);
		ace_visit(port, now);
		spin_lock(&ace_sweep.lock);
		any = true;
	}
	return any;
}

static void ace_sweep_run(struct irq_work *work)
{
	ktime_t start, now, earliest;
	unsigned long flags;
	u64 begun;

	spin_lock_irqsave(&ace_sweep.run_lock, flags);
	begun = ace_load_begin();
	spin_lock(&ace_sweep.lock);
	ace_sweep.running = true;
	ace_sweep.expires = KTIME_MAX;

	/* More may fall due meanwhile. With coarse timers, that is meant for the next tick. */
	start = ktime_get();
	for (now = start; ace_sweep_until(now) && !ace_timers_are_coarse(); ) {
		now = ktime_get();
		ace_sweep.idle_since = now;
		if (ace_load_ran_long(begun))
			break;
	}

	/* A timer that is set for the past runs again without interrupts coming on. */
	earliest = now + (now - start) / ACE_SWEEP_REST_FRACTION;
	ace_sweep.running = false;
	ace_sweep_set_timer(earliest);
	ace_load_end(ace_sweep.expires == earliest);
	spin_unlock(&ace_sweep.lock);
	spin_unlock_irqrestore(&ace_sweep.run_lock, flags);
}

/*
 * If timers keep falling due while hrtimer_interrupt() runs, it holds them all off for as long as
 * it has run, and the FIFOs overrun. So under a heavy load a sweep has an interrupt of its own.
 * An irq_work may otherwise wait for a tick, and on ARM a module cannot ask whether it would.
 */
static enum hrtimer_restart ace_sweep_timer(struct hrtimer *timer)
{
	if (IS_ENABLED(CONFIG_X86) && !IS_ENABLED(CONFIG_PREEMPT_RT) &&
	    arch_irq_work_has_interrupt() && ace_load_above(ACE_HEAVY_LOAD_PERCENT))
		irq_work_queue(&ace_sweep.work);
	else
		ace_sweep_run(NULL);
	return HRTIMER_NORESTART;
}

/* In a visit: whether the earlier passes over the queue had all ended by then. */
bool ace_sweep_was_idle_at(ktime_t when)
{
	return ace_sweep.idle_since < when;
}

/* Waits for a sweep that is under way. A port with no deadline can then be freed. */
void ace_sweep_sync(void)
{
	spin_lock_irq(&ace_sweep.run_lock);
	spin_unlock_irq(&ace_sweep.run_lock);
}

void ace_sweep_init(void)
{
	ace_sweep.expires = KTIME_MAX;
	spin_lock_init(&ace_sweep.run_lock);
	spin_lock_init(&ace_sweep.lock);
	INIT_LIST_HEAD(&ace_sweep.queue);
	init_irq_work(&ace_sweep.work, ace_sweep_run);
	hrtimer_setup(&ace_sweep.timer, ace_sweep_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_PINNED);
}

void ace_sweep_exit(void)
{
	hrtimer_cancel(&ace_sweep.timer);
	irq_work_sync(&ace_sweep.work);
}
