// SPDX-License-Identifier: GPL-2.0
/*
 * Counts and logs a port's hardware faults.
 *
 * One rule covers an interrupt that keeps coming without work: it is turned off for a second, and
 * the port is polled for what it stood for. Resetting a FIFO, or reading an empty one, could lose a
 * byte unnoticed.
 */
#include <linux/tty.h>

#include "../ace_port.h"
#include "trace.h"

/* A modem input chatters if it changes at more than about 5 kHz. */
#define ACE_CHATTER_IRQS	64
#define ACE_CHATTER_JIFFIES	msecs_to_jiffies(10)

static const char * const ace_fault_messages[ACE_NR_FAULTS] = {
	[ACE_LOST_INTERRUPT]	= "an interrupt went missing; the watchdog served the port",
	[ACE_LOST_TRANSMIT]	= "a transmit interrupt went missing; the FIFO was refilled",
	[ACE_STUCK_PORT]	= "its interrupt does not clear; polling until it does",
	[ACE_STUCK_IRQ]		= "its IRQ has stopped working; polling until the next open",
	[ACE_MODEM_CHATTER]	= "a modem input changes too often; polling it; check the cable",
	[ACE_DEAD_CHIP]		= "the chip has stopped answering; hanging up",
	[ACE_STUCK_TRANSMITTER]	= "its transmitter does not empty; check the board and clock=",
	/* An overload is not logged, since a slow console would make it worse. */
};

/* Faults are found under the port lock, which the console may need. So a work item logs them. */
static void ace_fault_log(struct work_struct *work)
{
	struct ace_port *port = container_of(work, struct ace_port, faults.log_work);
	unsigned long faults = xchg(&port->faults.unlogged, 0);
	unsigned int fault;

	for_each_set_bit(fault, &faults, ACE_NR_FAULTS)
		ace_port_warn(port, "%s", ace_fault_messages[fault]);
	ace_limits_log(port);
	if (faults & BIT(ACE_DEAD_CHIP))
		tty_port_tty_hangup(&port->uart.state->port, false);
}

/* A fault is counted every time, and logged once for each open. */
void ace_fault_note(struct ace_port *port, enum ace_fault fault)
{
	struct ace_faults *faults = &port->faults;

	lockdep_assert_held(&port->uart.lock);
	trace_ace_recovery(port->uart.line, fault);
	WRITE_ONCE(faults->counts[fault], faults->counts[fault] + 1);
	if (!ace_fault_messages[fault] || __test_and_set_bit(fault, &faults->seen))
		return;
	set_bit(fault, &faults->unlogged);
	schedule_work(&faults->log_work);
}

static void ace_fault_poll_instead(struct ace_port *port, enum ace_fault fault, u8 ier)
{
	ace_fault_note(port, fault);
	port->faults.stuck_ier |= ier;
	/* Only the test at the next open can show that an IRQ works again. */
	ace_sweep_set(&port->sweep, ACE_DUE_RETRY,
		      fault == ACE_STUCK_IRQ ? KTIME_MAX : ktime_get() + NSEC_PER_SEC);
	ace_mode_update(port);
}

/* IIR showed a cause that had no work behind it. @lsr is 0 if LSR was not read. */
void ace_fault_note_spurious(struct ace_port *port, u8 lsr)
{
	/* IIR may lag for up to a bit time, and each try takes at least a microsecond. */
	unsigned int lagging = port->channel.iir_lag_end ? port->channel.bit_ns / NSEC_PER_USEC : 0;

	lockdep_assert_held(&port->uart.lock);
	if (++port->faults.spurious < ACE_MAX_SPURIOUS + lagging)
		return;
	port->faults.spurious = 0;
	port->channel.stuck_lsr |= lsr & (UART_LSR_BRK_ERROR_BITS | UART_LSR_FIFOE);
	ace_fault_poll_instead(port, ACE_STUCK_PORT, ACE_IER_BITS);
}

/* After chatter, data keeps its interrupts, since polling may not carry it on coarse timers. */
void ace_fault_note_modem_irq(struct ace_port *port)
{
	struct ace_faults *faults = &port->faults;

	lockdep_assert_held(&port->uart.lock);
	if (jiffies - faults->modem_irqs_since > ACE_CHATTER_JIFFIES) {
		faults->modem_irqs_since = jiffies;
		faults->modem_irqs = 0;
	}
	if (++faults->modem_irqs > ACE_CHATTER_IRQS)
		ace_fault_poll_instead(port, ACE_MODEM_CHATTER, UART_IER_MSI);
}

/* An empty bus can look like an idle chip for ever, so once a second the chip is asked. */
void ace_fault_ask_chip(struct ace_port *port)
{
	struct ace_channel *channel = &port->channel;

	lockdep_assert_held(&port->uart.lock);
	if (jiffies - port->faults.chip_asked < HZ)
		return;
	port->faults.chip_asked = jiffies;
	/* With the FIFOs on, an echo of LCR's value shows at the next status read instead. */
	ace_chip_is_gone(channel, ace_fifo_on(channel) ? ~channel->lcr : channel->lcr);
}

/* Called every watchdog period. */
void ace_fault_note_health(struct ace_port *port, enum ace_irq_health health)
{
	if (health == ACE_IRQ_QUIET)
		ace_fault_ask_chip(port);
	if (health == ACE_IRQ_MISSED)
		ace_fault_note(port, ACE_LOST_INTERRUPT);
	if (health == ACE_IRQ_BROKEN && !test_bit(ACE_STUCK_IRQ, &port->faults.seen))
		ace_fault_poll_instead(port, ACE_STUCK_IRQ, ACE_IER_BITS);
}

/* Each open starts with no faults but the counts. */
void ace_fault_open(struct ace_port *port)
{
	lockdep_assert_held(&port->uart.lock);
	port->faults.seen = 0;
	port->faults.chip_asked = jiffies;
	port->faults.spurious = 0;
	port->faults.stuck_ier = 0;
	port->faults.low_latency_retry = 0;
}

void ace_fault_init(struct ace_port *port)
{
	INIT_WORK(&port->faults.log_work, ace_fault_log);
}
