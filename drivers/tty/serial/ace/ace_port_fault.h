/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ACE_PORT_FAULT_H
#define ACE_PORT_FAULT_H

#include <linux/workqueue.h>

#include "ace_irq.h"

struct ace_port;

enum ace_fault {
	ACE_LOST_INTERRUPT,
	ACE_LOST_TRANSMIT,
	ACE_STUCK_PORT,
	ACE_STUCK_IRQ,
	ACE_MODEM_CHATTER,
	ACE_DEAD_CHIP,
	ACE_STUCK_TRANSMITTER,
	ACE_OVERLOAD,
	ACE_NR_FAULTS
};

struct ace_faults {
	unsigned int counts[ACE_NR_FAULTS];	/* since the port was added */
	unsigned long seen;			/* a bit for each, since it was opened */
	unsigned long unlogged;			/* bits for log_work; atomic, not locked */
	struct work_struct log_work;
	unsigned long chip_asked;		/* when ace_fault_ask_chip() last did, in jiffies */
	ktime_t temp_polled_until;		/* no interrupts before then; 0 normally */
	unsigned int spurious_count;		/* interrupt causes in a row that had no work */
	bool modem_polled;			/* a modem input has chattered lately */
	unsigned int modem_irqs;		/* modem interrupts... */
	unsigned long modem_irqs_since;		/* ...since this, in jiffies */
	bool low_latency_off;			/* the load is too high for it... */
	unsigned long low_latency_retry;	/* ...until this, in jiffies */
};

static inline void ace_fault_clear_spurious(struct ace_faults *faults)
{
	faults->spurious_count = 0;
}

void ace_fault_init(struct ace_port *port);

/* These need the port lock. */
void ace_fault_open(struct ace_port *port);
void ace_fault_note(struct ace_port *port, enum ace_fault fault);
void ace_fault_note_spurious(struct ace_port *port, u8 lsr);
void ace_fault_note_modem_irq(struct ace_port *port);
void ace_fault_note_health(struct ace_port *port, enum ace_irq_health health);
void ace_fault_ask_chip(struct ace_port *port);
bool ace_fault_check_alive(struct ace_port *port);
void ace_fault_limit_load(struct ace_port *port);
void ace_fault_retry_irq(struct ace_port *port);
void ace_fault_retry_modem_irq(struct ace_port *port);

#endif
