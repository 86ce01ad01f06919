// SPDX-License-Identifier: GPL-2.0
/*
 * Keeps a test of a chip from harming the other cards on its IRQ.
 *
 * The chip may be jumpered to another driver's IRQ. If that driver's handler returned while our
 * output is high, its card could rise unseen, and no edge would ever come again. So the ISA IRQs
 * are disabled meanwhile, and their handlers run afterwards.
 */
#include <linux/cpumask.h>
#include <linux/interrupt.h>
#include <linux/iopoll.h>
#include <linux/irq.h>

#include "ace_compat.h"
#include "ace_hw.h"

/* A threaded handler may be under way on another CPU. One that waits for this CPU does no harm. */
#define ACE_THREAD_WAIT_US	100

/* Disables preemption, and those ISA IRQs that have a handler and are not in @except. */
struct ace_disabled_irqs ace_disable_isa_irqs(unsigned long except)
{
	unsigned long irqs = ACE_HAS_ISA ? ACE_ISA_IRQS & ~except : 0;
	struct ace_disabled_irqs disabled = { };
	unsigned int irq;
	bool idle;

	preempt_disable();
	for_each_set_bit(irq, &irqs, ACE_NR_ISA_IRQS) {
		if (!irq_has_action(irq))
			continue;
		disabled.irqs |= BIT(irq);
		if (!irq_check_status_bit(irq, IRQ_NOPROBE))
			disabled.may_probe |= BIT(irq);
		if (!disable_hardirq(irq) && num_online_cpus() > 1)
			read_poll_timeout_atomic(synchronize_hardirq, idle, idle, 1,
						 ACE_THREAD_WAIT_US, false, irq);
	}
	return disabled;
}

void ace_enable_isa_irqs(struct ace_disabled_irqs disabled)
{
	unsigned int irq;

	for_each_set_bit(irq, &disabled.irqs, ACE_NR_ISA_IRQS) {
		enable_irq(irq);
		/* That has barred the IRQ from probing. */
		if (disabled.may_probe & BIT(irq))
			irq_set_probe(irq);
	}
	preempt_enable();
}
