// SPDX-License-Identifier: GPL-2.0
/*
 * Keeps a stuck level-triggered IRQ from taking the CPU for good.
 *
 * The kernel disables such an IRQ only if next to none of 100,000 interrupts are handled, and a
 * little traffic prevents that. Interrupts with no work are no fault in themselves, since they may
 * be another driver's. But no device raises thousands before a short timer gets to run.
 */
#include <linux/interrupt.h>
#include <linux/irq.h>

#include "ace_compat.h"
#include "ace_irq.h"

/* The timer starts after this many interrupts with no work, so that a few cost nothing... */
#define ACE_STORM_SUSPECT_IRQS	100
/* ...and this many before it has run are a storm. */
#define ACE_STORM_IRQS		2000
/* The IRQ is then disabled, but only for a while: another driver may need it. */
#define ACE_STORM_PAUSE		HZ

static void ace_storm_timer(struct timer_list *timer)
{
	struct ace_storm *storm = container_of(timer, struct ace_storm, timer);

	spin_lock_irq(&storm->lock);
	/* If the storm was declared while we waited for the lock, this expiry is stale. */
	if (!timer_pending(timer) && !storm->ending) {
		if (storm->count == ACE_STORM_IRQS)
			enable_irq(storm->irq);
		storm->count = 0;
	}
	spin_unlock_irq(&storm->lock);
}

/* Call with interrupts off, for each that had no work. Returns true if the IRQ is now disabled. */
bool ace_storm_note_spurious(struct ace_storm *storm)
{
	bool disabled;

	spin_lock(&storm->lock);
	disabled = storm->count < ACE_STORM_IRQS && ++storm->count == ACE_STORM_IRQS;
	if (disabled) {
		disable_irq_nosync(storm->irq);
		mod_timer(&storm->timer, jiffies + ACE_STORM_PAUSE);
	} else if (storm->count == ACE_STORM_SUSPECT_IRQS) {
		mod_timer(&storm->timer, jiffies + 1);
	}
	spin_unlock(&storm->lock);
	return disabled;
}

/* Frees the IRQ, and leaves it enabled only if another driver has it. */
void ace_storm_free_irq(struct ace_storm *storm, void *dev_id)
{
	scoped_guard(spinlock_irq, &storm->lock)
		storm->ending = true;
	free_irq(storm->irq, dev_id);
	timer_delete_sync(&storm->timer);
	if (storm->count == ACE_STORM_IRQS && irq_has_action(storm->irq))
		enable_irq(storm->irq);
}

void ace_storm_init(struct ace_storm *storm, unsigned int irq)
{
	storm->irq = irq;
	spin_lock_init(&storm->lock);
	timer_setup(&storm->timer, ace_storm_timer, 0);
}
