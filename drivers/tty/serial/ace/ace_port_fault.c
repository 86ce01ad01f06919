// SPDX-License-Identifier: GPL-2.0
/*
 * What a port does about hardware that misbehaves, and about overload. Nothing here resets a FIFO
 * or reads an empty one, either of which could lose a byte unseen: a port that cannot be quieted is
 * polled instead.
 */
#include <linux/tty.h>

#include "ace_port.h"

#define ACE_FRUITLESS_VISITS	8
/* Some 5 kHz. */
#define ACE_CHATTER_CHANGES	64
#define ACE_CHATTER_JIFFIES	msecs_to_jiffies(10)
#define ACE_REST_JIFFIES	HZ
#define ACE_WAIVER_JIFFIES	HZ
#define ACE_TX_OVERDUE_MS	20

static const char * const ace_fault_messages[ACE_NR_FAULTS] = {
	[ACE_LOST_INTERRUPT]	= "an interrupt went missing, and was made up for",
	[ACE_LOST_TRANSMIT]	= "a transmit interrupt went missing, and was made up for",
	[ACE_STUCK_PORT]	= "its interrupt does not clear; polling until it does",
	[ACE_STUCK_IRQ]		= "its IRQ has stopped working; polling until the next open",
	[ACE_MODEM_CHATTER]	= "a modem line chatters; polling until it stops; check the cable",
	[ACE_DEAD]		= "the chip has stopped answering; hanging up",
	[ACE_STUCK_TRANSMITTER]	= "its transmitter does not empty; check the board, and clock=",
	/* None for an overload, which a slow console would make worse. */
};

/* Not under the port lock, which the console may need. */
static void ace_report_faults(struct work_struct *work)
{
	struct ace_port *port = container_of(work, struct ace_port, recovery.report);
	unsigned long news = xchg(&port->recovery.unreported, 0);
	unsigned int fault;

	for_each_set_bit(fault, &news, ACE_NR_FAULTS)
		ace_port_warn(port, "%s", ace_fault_messages[fault]);
	if (news & BIT(ACE_DEAD))
		tty_port_tty_hangup(&port->uart.state->port, false);
}

/* Counted every time, and logged once an open. */
void ace_port_note_fault(struct ace_port *port, enum ace_fault fault)
{
	struct ace_recovery *recovery = &port->recovery;

	WRITE_ONCE(recovery->counts[fault], recovery->counts[fault] + 1);
	if (!ace_fault_messages[fault] || __test_and_set_bit(fault, &recovery->seen))
		return;
	set_bit(fault, &recovery->unreported);
	schedule_work(&recovery->report);
}

static void ace_rest(struct ace_port *port, enum ace_fault fault)
{
	ace_port_note_fault(port, fault);
	port->recovery.resting = true;
	port->recovery.rest_until = jiffies + ACE_REST_JIFFIES;
	ace_port_update_service(port);
}

/* Not the watchdog's job: it would get ahead of the interrupt, and take that for a lost one. */
void ace_port_end_rest_if_due(struct ace_port *port)
{
	struct ace_recovery *recovery = &port->recovery;

	if (recovery->resting && time_after(jiffies, recovery->rest_until) &&
	    !test_bit(ACE_STUCK_IRQ, &recovery->seen)) {
		recovery->resting = false;
		ace_port_update_service(port);
	}
}

/* Under a high load, low_latency would cost the neighbours their input. */
static void ace_review_latency(struct ace_port *port, bool high)
{
	struct ace_recovery *recovery = &port->recovery;

	if (high)
		recovery->waived_until = jiffies + ACE_WAIVER_JIFFIES;
	else if (time_before(jiffies, recovery->waived_until))
		return;
	if (high == recovery->latency_waived)
		return;
	recovery->latency_waived = high;
	ace_port_update_trigger(port);
}

/* After a port has been served. */
void ace_port_limit_load(struct ace_port *port)
{
	u64 pause_ns = ace_load_pause_ns(&port->usage, ACE_RECEIVE);

	if (port->uart.flags & UPF_LOW_LATENCY)
		ace_review_latency(port, ace_load_is_high());
	if (!pause_ns)
		return;
	ace_port_note_fault(port, ACE_OVERLOAD);
	port->recovery.paused = true;
	ace_port_put_off_poll(port, pause_ns);
	ace_port_update_service(port);
}

void ace_port_end_pause(struct ace_port *port)
{
	if (!port->recovery.paused)
		return;
	port->recovery.paused = false;
	ace_port_update_service(port);
}

/* After a visit that found a cause, and nothing to go with it. @lsr is 0 if it was not read. */
void ace_port_note_fruitless(struct ace_port *port, u8 lsr)
{
	/* A lagging IIR is no fault. */
	if (port->channel.settled || ++port->recovery.fruitless < ACE_FRUITLESS_VISITS)
		return;
	port->recovery.fruitless = 0;
	port->channel.stuck_lsr |= lsr & (UART_LSR_BRK_ERROR_BITS | UART_LSR_FIFOE);
	ace_rest(port, ACE_STUCK_PORT);
}

void ace_port_note_modem_interrupt(struct ace_port *port)
{
	struct ace_recovery *recovery = &port->recovery;

	if (jiffies - recovery->changes_since > ACE_CHATTER_JIFFIES) {
		recovery->changes_since = jiffies;
		recovery->changes = 0;
	}
	if (++recovery->changes > ACE_CHATTER_CHANGES)
		ace_rest(port, ACE_MODEM_CHATTER);
}

bool ace_port_is_alive(struct ace_port *port)
{
	if (unlikely(port->channel.dead) && !test_bit(ACE_DEAD, &port->recovery.seen))
		ace_port_note_fault(port, ACE_DEAD);
	return !port->channel.dead;
}

/* Costs a bus cycle only while output is overdue. */
static void ace_check_transmitter(struct ace_port *port)
{
	if (port->tx_room || ktime_ms_delta(ktime_get(), port->tx_end) < ACE_TX_OVERDUE_MS)
		return;
	if (!(ace_read_lsr(&port->channel) & UART_LSR_THRE))
		return;
	/* CTS may have let go of it only now, but then the interrupt is there to see. */
	if (ace_port_serve_cause(port) == ACE_IDLE) {
		ace_port_note_fault(port, ACE_LOST_TRANSMIT);
		ace_port_found_room(port);
	}
}

static void ace_watch(struct ace_port *port, enum ace_health health)
{
	if (health == ACE_MISSED)
		ace_port_note_fault(port, ACE_LOST_INTERRUPT);
	if (health == ACE_BROKEN && !test_bit(ACE_STUCK_IRQ, &port->recovery.seen))
		ace_rest(port, ACE_STUCK_IRQ);
	if (!port->polled)
		ace_check_transmitter(port);
	ace_review_latency(port, false);
	ace_port_is_alive(port);
}

static void ace_watch_source(struct ace_source *source, enum ace_health health)
{
	struct ace_port *port = container_of(source, struct ace_port, source);

	uart_port_lock(&port->uart);
	if (port->open)
		ace_watch(port, health);
	uart_unlock_and_check_sysrq(&port->uart);
	ace_port_wake_writers(port);
}

/* At each open, the hardware gets a fresh chance. */
void ace_recovery_reset(struct ace_port *port)
{
	port->recovery.seen = 0;
	port->recovery.resting = false;
	port->recovery.paused = false;
	port->recovery.latency_waived = false;
	port->recovery.fruitless = 0;
}

void ace_recovery_init(struct ace_port *port)
{
	port->source.watch = ace_watch_source;
	INIT_WORK(&port->recovery.report, ace_report_faults);
}
