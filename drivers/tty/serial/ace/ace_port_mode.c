// SPDX-License-Identifier: GPL-2.0
/*
 * Derives the trigger level, flow control, IER and polling from a port's state. A file that changes
 * any of that state calls ace_mode_update(). Only the registers that differ are written.
 */
#include "ace_port.h"

/* THRE's interrupt stays enabled. It comes once for each load, and switching it costs cycles. */
#define ACE_IER_DATA	(UART_IER_RDI | UART_IER_RLSI | UART_IER_THRI)

/* The RX trigger level that the port has, or will have once it is opened as a 16550A. */
unsigned int ace_mode_trigger(const struct ace_port *port)
{
	const struct ace_variant *chip = READ_ONCE(port->probe.chip);
	unsigned int bytes = port->mode.user_trigger, bit_ns = port->channel.bit_ns;

	if (!chip || !ace_variant_has_fifo(chip))
		chip = ace_variant_generic(ACE_CLASS_FIFO);
	if (bytes && !port->message.idle_bits)
		return chip->fifo->triggers[ace_trigger_index(chip->fifo, bytes)];
	return ace_port_reads_each_byte(port) ? 1 : ace_default_trigger(chip->fifo, bit_ns);
}

/*
 * Under autoflow the chips raise no interrupt for CTS, so UPSTAT_AUTOCTS tells serial_core not to
 * wait for one. It still throttles by clearing RTS. RS-485 has no flow control by either pin.
 */
static void ace_mode_update_flow(struct ace_port *port)
{
	struct ace_channel *channel = &port->channel;
	struct uart_port *uart = &port->uart;
	tcflag_t cflag = port->mode.cflag;
	bool wanted = cflag & CRTSCTS && !ace_port_is_rs485(port);
	bool in_software = !channel->variant->set_autoflow(channel, wanted) && wanted;

	uart->status = (uart->status & ~UPSTAT_AUTOCTS) | (in_software ? 0 : UPSTAT_AUTOCTS);
	port->mode.watch_modem = in_software || UART_ENABLE_MS(uart, cflag & ~CRTSCTS) ||
				 port->modem.awaited || (port->modem.counted && cflag & CRTSCTS);
}

static enum ace_served_by ace_mode_choose_service(const struct ace_port *port)
{
	if (port->faults.temp_polled_until)
		return ACE_TEMP_POLLED;
	if (port->irq_client.group && port->channel.variant->irq_passes(port->channel.mcr))
		return ACE_INTERRUPTS;
	return ACE_POLLED;
}

static void ace_mode_set_service(struct ace_port *port, enum ace_served_by served_by)
{
	bool was_polled = ace_port_is_polled(port);
	struct ace_mode *mode = &port->mode;
	bool modem_irq = mode->watch_modem && !port->faults.modem_polled;
	u8 ier = 0;

	mode->served_by = served_by;
	if (served_by == ACE_INTERRUPTS && !mode->masked)
		ier = ACE_IER_DATA | (modem_irq ? UART_IER_MSI : 0);
	ace_set_ier(&port->channel, ier);
	if (ace_port_is_polled(port) != was_polled)
		ace_poll_count_ports(was_polled ? -1 : 1);
	if (ace_port_is_polled(port) || (ier && port->faults.modem_polled))
		ace_poll_within(port, 0);
}

void ace_mode_update(struct ace_port *port)
{
	lockdep_assert_held(&port->uart.lock);
	if (!ace_port_is_open(port))
		return;
	port->channel.variant->set_fifo(&port->channel, ace_mode_trigger(port));
	ace_mode_update_flow(port);
	ace_mode_set_service(port, ace_mode_choose_service(port));
	ace_poll_schedule_cts(port);
	ace_limits_update(port);
}

/* Starts without flow control. A closed console that resumes gets no set_termios after this. */
void ace_mode_open(struct ace_port *port)
{
	port->mode.served_by = ACE_INTERRUPTS;	/* until the update says otherwise */
	ace_mode_set_cflag(port, CLOCAL);
}

/* Stops interrupts and polling. The FIFOs and autoflow stay as they are, for shutdown to end. */
void ace_mode_close(struct ace_port *port)
{
	lockdep_assert_held(&port->uart.lock);
	ace_mode_set_service(port, ACE_CLOSED);
}

void ace_mode_set_cflag(struct ace_port *port, tcflag_t cflag)
{
	port->mode.cflag = cflag;
	ace_mode_update(port);
}

void ace_mode_set_trigger(struct ace_port *port, unsigned int bytes)
{
	port->mode.user_trigger = bytes;
	ace_mode_update(port);
}

/* The handler calls this when the CPU is short, so only IER is derived again. */
void ace_mode_mask(struct ace_port *port, bool masked)
{
	lockdep_assert_held(&port->uart.lock);
	port->mode.masked = masked;
	ace_mode_set_service(port, port->mode.served_by);
}
