// SPDX-License-Identifier: GPL-2.0
/* Finds out from IIR what an open port needs, and chooses between interrupts and polling. */
#include <linux/sched/clock.h>

#include "ace_port.h"

#define ACE_IER_DATA	(UART_IER_RDI | UART_IER_RLSI | UART_IER_THRI)

/* Tells the line when to expect the next interrupt, should traffic go on as it is. */
void ace_port_expect(struct ace_port *port, enum ace_direction direction, unsigned int frames)
{
	port->source.due[direction] = local_clock() + (u64)frames * port->uart.frame_time;
	port->source.slack_ns = port->uart.frame_time;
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
		lsr = ace_port_receive(port, cause);
		ace_port_expect(port, ACE_RECEIVE, ace_fifo_on(channel) ? channel->trigger : 1);
		if (ace_port_transmit_by_lsr(port, lsr))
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
		if (visit != ACE_IDLE)
			ace_port_limit_load(port);
		bus->witness = witness;
		ace_port_is_alive(port);
	}
	uart_unlock_and_check_sysrq(&port->uart);
	ace_port_wake_writers(port);
	return visit;
}

static void ace_collect(struct ace_source *source)
{
	struct ace_port *port = container_of(source, struct ace_port, source);

	uart_port_lock(&port->uart);
	if (port->open && !port->polled)
		ace_port_receive(port, UART_IIR_NO_INT);
	uart_unlock_and_check_sysrq(&port->uart);
}

static void ace_mask(struct ace_source *source, bool masked)
{
	struct ace_port *port = container_of(source, struct ace_port, source);

	uart_port_lock(&port->uart);
	port->masked = masked;
	ace_port_update_service(port);
	uart_port_unlock(&port->uart);
}

/*
 * The one place that chooses between interrupts and polling. THRE's interrupt stays enabled, since
 * it comes once for each load: switching it would cost two cycles a write.
 */
void ace_port_update_service(struct ace_port *port)
{
	struct ace_channel *channel = &port->channel;
	bool interrupts = port->line && !port->recovery.resting && !port->recovery.paused &&
			  channel->variant->interrupt_passes(channel->mcr);
	u8 ier = 0;

	lockdep_assert_held(&port->uart.lock);
	if (port->open && interrupts && !port->masked)
		ier = ACE_IER_DATA | (ace_port_watches_modem(port) ? UART_IER_MSI : 0);
	if (ier && !channel->ier)
		port->thre_owed = true;
	ace_set_ier(channel, ier);
	ace_port_set_polled(port, port->open && !interrupts);
}

void ace_service_init(struct ace_port *port)
{
	port->source.visit = ace_visit;
	port->source.collect = ace_collect;
	port->source.mask = ace_mask;
}
