// SPDX-License-Identifier: GPL-2.0
/* Pulses the interrupt output of a closed port, to test an IRQ, and keeps all others running. */
#include <linux/bottom_half.h>
#include <linux/delay.h>
#include <linux/interrupt.h>
#include <linux/irq.h>

#include "../ace_compat.h"
#include "irq.h"

/* An edge during the handler brings one more interrupt, with no work, within this time. */
#define ACE_TRAILING_IRQ_US	10
/* Time for a threaded handler to run. */
#define ACE_HANDLER_US		1000
/* So many pulses show that an IRQ stays silent. Busy clients may obscure ten times as many. */
#define ACE_SILENT_PULSES	3
/* How often a pulse is put off for another driver's threaded handler. */
#define ACE_PULSE_TRIES		10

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
 * The chip may be jumpered to another driver's IRQ. If that driver's handler returned during our
 * pulse, its card could rise unseen, and no edge would ever come again. So the other drivers' ISA
 * IRQs are disabled meanwhile, and their handlers run afterwards. Returns false, with no pulse
 * made, if a threaded one is under way.
 *
 * Interrupts stay on, since an 8259 forgets an edge that falls again unacknowledged.
 */
static bool ace_irq_pulse_beside_others(const struct ace_pulse *pulse)
{
	unsigned long others = ACE_HAS_ISA ? ACE_ISA_IRQS & ~ace_irq_ours_on_isa() : 0, barred = 0;
	bool idle = true;
	unsigned int irq;

	for_each_set_bit(irq, &others, ACE_NR_ISA_IRQS) {
		if (!irq_has_action(irq)) {
			others &= ~BIT(irq);
			continue;
		}
		if (irq_check_status_bit(irq, IRQ_NOPROBE))
			barred |= BIT(irq);
		idle &= disable_hardirq(irq);
	}
	if (idle) {
		WRITE_ONCE(ace_pulsing_chip, pulse->bus);
		pulse->make(pulse->data);
		WRITE_ONCE(ace_pulsing_chip, NULL);
	}
	for_each_set_bit(irq, &others, ACE_NR_ISA_IRQS) {
		enable_irq(irq);
		/* That has barred the IRQ from probing. */
		if (!(barred & BIT(irq)))
			irq_set_probe(irq);
	}
	return idle;
}

/*
 * PREEMPT_RT can preempt us once the output is low again. So there the pulse counts as an access,
 * which keeps a handler on another CPU going until the pulse is over.
 */
static bool ace_irq_make_pulse(const struct ace_pulse *pulse)
{
	bool counted = IS_ENABLED(CONFIG_PREEMPT_RT), made;
	struct ace_irq_group *group;

	lockdep_assert_held(&ace_irq_mutex);
	preempt_disable();
	list_for_each_entry(group, &ace_irq_groups, node)
		ace_access_begin(counted ? &group->access_count : NULL);
	made = ace_irq_pulse_beside_others(pulse);
	list_for_each_entry(group, &ace_irq_groups, node)
		ace_access_end(counted ? &group->access_count : NULL);
	preempt_enable();
	return made;
}

static void ace_irq_await_pulse(struct ace_irq_group *group, bool mask)
{
	spin_lock_irq(&group->lock);
	ace_irq_mask_clients(group, mask);
	group->pulse_result = ACE_PULSE_SILENT;
	group->pulse_snapshot = ace_access_snapshot(&group->access_count) +
				IS_ENABLED(CONFIG_PREEMPT_RT);
	spin_unlock_irq(&group->lock);

	udelay(ACE_TRAILING_IRQ_US);
	if (READ_ONCE(group->pulse_result) != ACE_PULSE_SILENT)
		WRITE_ONCE(group->pulse_result, ACE_PULSE_OBSCURED);
}

/*
 * Makes a pulse, which @group may be waiting for. It may hide an edge on any IRQ, so all groups are
 * serviced before we can be preempted. Returns false if other drivers never let it be made.
 */
static bool ace_irq_send_pulse(const struct ace_pulse *pulse, struct ace_irq_group *group,
			       bool mask)
{
	unsigned int tries;
	bool made;

	guard(mutex)(&ace_irq_mutex);
	for (tries = 0; tries < ACE_PULSE_TRIES; tries++) {
		local_bh_disable();
		if (group)
			ace_irq_await_pulse(group, mask);
		made = ace_irq_make_pulse(pulse);
		if (mask) {
			spin_lock_irq(&group->lock);
			ace_irq_mask_clients(group, false);
			spin_unlock_irq(&group->lock);
		}
		ace_irq_service_all_locked();
		local_bh_enable();
		if (made)
			return true;
		fsleep(ACE_HANDLER_US);
	}
	return false;
}

/* For a pulse that no IRQ of ours is tested by. */
void ace_irq_pulse(const struct ace_pulse *pulse)
{
	ace_irq_send_pulse(pulse, NULL, false);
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
	if (!ace_irq_send_pulse(pulse, group, mask && !IS_ENABLED(CONFIG_PREEMPT_RT)))
		return ACE_PULSE_OBSCURED;
	if (READ_ONCE(group->pulse_result) == ACE_PULSE_SILENT)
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
		silent += ace_irq_send_pulse(pulse, group, false) &&
			  READ_ONCE(group->pulse_result) == ACE_PULSE_SILENT;
	fsleep(ACE_HANDLER_US);
	return silent == ACE_SILENT_PULSES && READ_ONCE(group->nr_idle_irqs) == idle_irqs;
}
