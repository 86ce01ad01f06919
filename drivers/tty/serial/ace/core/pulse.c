// SPDX-License-Identifier: GPL-2.0
/* Pulses the interrupt output of a closed port, to test an IRQ, and keeps all others running. */
#include <linux/bottom_half.h>
#include <linux/delay.h>

#include "../ace_compat.h"
#include "../ace_hw.h"
#include "irq.h"

/* An edge during the handler brings one more interrupt, with no work, within this time. */
#define ACE_TRAILING_IRQ_US	10
/* Time for a threaded handler to run. */
#define ACE_HANDLER_US		1000
/* So many pulses show that an IRQ stays silent. Busy clients may obscure ten times as many. */
#define ACE_SILENT_PULSES	3

static void ace_irq_service_all_locked(void)
{
	struct ace_irq_group *group;

	lockdep_assert_held(&ace_irq_mutex);
	list_for_each_entry(group, &ace_irq_groups, node)
		scoped_guard(spinlock_irq, &group->lock)
			ace_irq_service_group(group);
}

/* Call after a chip that is not a client may have held some IRQ high, and so hidden an edge. */
void ace_irq_service_all(void)
{
	guard(mutex)(&ace_irq_mutex);
	ace_irq_service_all_locked();
}

/*
 * Interrupts stay on, since an 8259 forgets an edge that falls again unacknowledged.
 *
 * PREEMPT_RT can preempt us once the output is low again. So there the pulse counts as an access,
 * which keeps a handler on another CPU going until the pulse is over.
 */
static void ace_irq_make_pulse(const struct ace_pulse *pulse)
{
	bool counted = IS_ENABLED(CONFIG_PREEMPT_RT);
	struct ace_disabled_irqs others = ace_disable_isa_irqs(ace_irq_ours_on_isa());
	struct ace_irq_group *group;

	list_for_each_entry(group, &ace_irq_groups, node)
		ace_access_begin(counted ? &group->access_count : NULL);
	WRITE_ONCE(ace_pulsing_chip, pulse->bus);
	pulse->make(pulse->data);
	WRITE_ONCE(ace_pulsing_chip, NULL);
	list_for_each_entry(group, &ace_irq_groups, node)
		ace_access_end(counted ? &group->access_count : NULL);
	ace_enable_isa_irqs(others);
}

/* A pulse may hide an edge on any IRQ, so all groups are serviced before we can be preempted. */
void ace_irq_pulse(const struct ace_pulse *pulse)
{
	guard(mutex)(&ace_irq_mutex);
	local_bh_disable();
	ace_irq_make_pulse(pulse);
	ace_irq_service_all_locked();
	local_bh_enable();
}

static void ace_irq_await_pulse(struct ace_irq_group *group)
{
	spin_lock_irq(&group->lock);
	group->pulse_result = ACE_PULSE_SILENT;
	group->pulse_snapshot = ace_access_snapshot(&group->access_count) +
				IS_ENABLED(CONFIG_PREEMPT_RT);
	spin_unlock_irq(&group->lock);

	udelay(ACE_TRAILING_IRQ_US);
	if (READ_ONCE(group->pulse_result) != ACE_PULSE_SILENT)
		WRITE_ONCE(group->pulse_result, ACE_PULSE_OBSCURED);
}

/* Returns the result so far, which a threaded handler has had no time to change. */
static enum ace_pulse_result ace_irq_send_pulse(struct ace_irq_group *group,
						const struct ace_pulse *pulse, bool mask)
{
	guard(mutex)(&ace_irq_mutex);
	local_bh_disable();
	scoped_guard(spinlock_irq, &group->lock)
		ace_irq_mask_clients(group, mask);
	ace_irq_await_pulse(group);
	ace_irq_make_pulse(pulse);
	scoped_guard(spinlock_irq, &group->lock)
		ace_irq_mask_clients(group, false);
	ace_irq_service_all_locked();
	local_bh_enable();
	return READ_ONCE(group->pulse_result);
}

/*
 * Tells whether @pulse reaches this IRQ. The clients' traffic fires it too, so an interrupt counts
 * only if it comes before any of them has had work or been accessed. One caller at a time.
 *
 * With @mask, busy clients are masked for the pulse. That is no use to a threaded handler, which
 * runs only afterwards, and PREEMPT_RT could leave them masked for long.
 */
enum ace_pulse_result ace_irq_test(struct ace_irq_group *group, const struct ace_pulse *pulse,
				   bool mask)
{
	mask &= !IS_ENABLED(CONFIG_PREEMPT_RT);
	if (ace_irq_send_pulse(group, pulse, mask) == ACE_PULSE_SILENT)
		fsleep(ACE_HANDLER_US);
	return READ_ONCE(group->pulse_result);
}

/*
 * Whether @pulse is shown not to reach this IRQ. Busy clients would obscure every wait for a late
 * handler, so there is one wait, in which only an interrupt with no work counts.
 */
bool ace_irq_stays_silent(struct ace_irq_group *group, const struct ace_pulse *pulse)
{
	unsigned int tries, silent = 0, idle_irqs;

	/* An IRQ that nothing drives any more may float high. */
	udelay(ACE_TRAILING_IRQ_US);
	idle_irqs = READ_ONCE(group->nr_idle_irqs);
	for (tries = 0; tries < 10 * ACE_SILENT_PULSES && silent < ACE_SILENT_PULSES; tries++)
		silent += ace_irq_send_pulse(group, pulse, false) == ACE_PULSE_SILENT;
	fsleep(ACE_HANDLER_US);
	return silent == ACE_SILENT_PULSES && READ_ONCE(group->nr_idle_irqs) == idle_irqs;
}
