// SPDX-License-Identifier: GPL-2.0
/* Finds out what an open port needs: from IIR on a line's visit, or from LSR on a timer. */
#include <linux/sched/clock.h>

#include "ace_compat.h"
#include "ace_port.h"

#define ACE_IER_DATA	(UART_IER_RDI | UART_IER_RLSI | UART_IER_THRI)

/* Faster would be all timer and no work; slower would be felt at a keyboard. */
#define ACE_MIN_POLL_NS	(50 * NSEC_PER_USEC)
#define ACE_MAX_POLL_NS	(20 * NSEC_PER_MSEC)

static bool ace_watches_modem(const struct ace_port *port)
{
	return port->modem_wanted || port->modem_awaited;
}

/* Tells the line when to expect the next interrupt, should traffic go on as it is. */
void ace_port_expect(struct ace_port *port, enum ace_direction direction, unsigned int frames)
{
	port->source.due[direction] = local_clock() + (u64)frames * port->uart.frame_time;
	port->source.slack_ns = port->uart.frame_time;
}

/* Loads the transmitter if LSR shows room; the write also clears THRE's interrupt. */
static bool ace_transmit_by_lsr(struct ace_port *port, u8 lsr)
{
	if (!(lsr & UART_LSR_THRE))
		return false;
	ace_port_found_room(port);
	return !port->tx_room;
}

/* LSR shows every cause but the modem's, and so can often stand in for a last read of IIR. */
static bool ace_lsr_proves_quiet(const struct ace_port *port, u8 lsr)
{
	return !(lsr & (UART_LSR_DR | UART_LSR_BRK_ERROR_BITS)) &&
	       !(lsr & UART_LSR_THRE && port->thre_owed) &&
	       !(port->channel.ier & UART_IER_MSI) && !port->recovery.fruitless;
}

enum ace_visit ace_port_serve_cause(struct ace_port *port)
{
	struct ace_channel *channel = &port->channel;
	u8 cause, lsr;

	cause = ace_read_trusted_cause(channel);
	if (cause & UART_IIR_NO_INT) {
		port->recovery.fruitless = 0;
		return ACE_IDLE;
	}

	switch (cause) {
	case UART_IIR_MSI:
		ace_port_check_modem(port);
		ace_port_note_modem_interrupt(port);
		return ACE_BUSY;
	case UART_IIR_THRI:
		if (!port->thre_owed)
			ace_port_note_fruitless(port, 0);
		port->thre_owed = false;
		ace_port_found_room(port);
		return ACE_BUSY;
	default:
		ace_port_expect(port, ACE_RECEIVE, ace_fifo_on(channel) ? channel->trigger : 1);
		lsr = ace_port_receive(port, cause);
		if (ace_transmit_by_lsr(port, lsr))
			return ACE_BUSY;
		return ace_lsr_proves_quiet(port, lsr) ? ACE_QUIETED : ACE_BUSY;
	}
}

static enum ace_visit ace_visit(struct ace_source *source)
{
	struct ace_port *port = container_of(source, struct ace_port, source);
	struct ace_bus *bus = &port->channel.bus;
	enum ace_visit visit = ACE_IDLE;
	struct ace_witness *witness;

	uart_port_lock(&port->uart);
	if (port->open && !port->polled) {
		witness = bus->witness;
		bus->witness = NULL;
		visit = ace_port_serve_cause(port);
		bus->witness = witness;
		ace_port_is_alive(port);
	}
	uart_unlock_and_check_sysrq(&port->uart);
	return visit;
}

/* Never puts off a poll that is due sooner. */
static void ace_poll_within(struct ace_port *port, s64 ns)
{
	struct hrtimer *timer = &port->poll_timer;
	ktime_t when = ktime_add_ns(ktime_get(), max_t(s64, ns, ACE_MIN_POLL_NS));

	if (!hrtimer_is_queued(timer) || ktime_before(when, hrtimer_get_expires(timer)))
		hrtimer_start(timer, when, HRTIMER_MODE_ABS);
}

/* Twice in the time that the FIFO takes to fill, and sooner if the transmitter will be free. */
void ace_port_schedule_poll(struct ace_port *port)
{
	bool eager = port->uart.flags & UPF_LOW_LATENCY;
	unsigned int depth = eager ? 1 : ace_fifo_depth(&port->channel);
	u64 half_fifo = (u64)port->uart.frame_time * depth / 2;
	s64 delay = min_t(u64, half_fifo, ACE_MAX_POLL_NS);
	s64 until_room = ktime_sub(port->tx_due, ktime_get());

	if (until_room > 0)
		delay = min(delay, until_room);
	ace_poll_within(port, delay);
}

static enum hrtimer_restart ace_poll(struct hrtimer *timer)
{
	struct ace_port *port = container_of(timer, struct ace_port, poll_timer);
	unsigned long flags;

	uart_port_lock_irqsave(&port->uart, &flags);
	if (port->polled && ace_port_is_alive(port)) {
		/* First, so that the time spent here does not stretch the pace. */
		ace_port_schedule_poll(port);
		if (ace_watches_modem(port))
			ace_port_check_modem(port);
		ace_transmit_by_lsr(port, ace_port_receive(port, UART_IIR_NO_INT));
		ace_port_end_rest_if_due(port);
	}
	uart_unlock_and_check_sysrq_irqrestore(&port->uart, flags);
	return HRTIMER_NORESTART;
}

/*
 * The one place that chooses between interrupts and polling. THRE's interrupt stays enabled, since
 * it comes once for each load: switching it would cost two cycles a write.
 */
void ace_port_update_service(struct ace_port *port)
{
	struct ace_channel *channel = &port->channel;
	bool interrupts = port->line && !port->recovery.resting &&
			  channel->variant->interrupt_passes(channel->mcr);
	u8 ier = 0;

	lockdep_assert_held(&port->uart.lock);
	if (port->open && interrupts)
		ier = ACE_IER_DATA | (ace_watches_modem(port) ? UART_IER_MSI : 0);
	if (ier && !channel->ier)
		port->thre_owed = true;
	ace_set_ier(channel, ier);

	port->polled = port->open && !interrupts;
	if (port->polled)
		ace_poll_within(port, 0);
}

void ace_service_init(struct ace_port *port)
{
	port->source.visit = ace_visit;
	hrtimer_setup(&port->poll_timer, ace_poll, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
}
