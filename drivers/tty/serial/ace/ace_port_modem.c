// SPDX-License-Identifier: GPL-2.0
/* The modem lines. */
#include "ace_port.h"

/* Reports the edges of one input. A delta with no change of level was a whole pulse. */
static void ace_report_edges(struct uart_port *uart, u8 msr, u8 changed, u8 input,
			     void (*report)(struct uart_port *uart, bool active))
{
	bool level = msr & input;

	if (changed & input) {
		report(uart, level);
	} else if (msr & (input >> ACE_MSR_DELTA_SHIFT)) {
		report(uart, !level);
		report(uart, level);
	}
}

/* A pulse that is over must not start the transmitter. */
static void ace_report_cts(struct uart_port *uart, u8 msr, u8 changed)
{
	if (changed & UART_MSR_CTS)
		uart_handle_cts_change(uart, msr & UART_MSR_CTS);
	else if (msr & UART_MSR_DCTS)
		uart->icount.cts += 2;
}

static void ace_report_dsr(struct uart_port *uart, bool active)
{
	uart->icount.dsr++;
}

static void ace_report_dcd(struct uart_port *uart, bool active)
{
	uart_handle_dcd_change(uart, active);
}

/* Levels count as well as deltas: under autoflow the TL16C2550 sets no delta for CTS. */
void ace_port_check_modem(struct ace_port *port)
{
	struct uart_port *uart = &port->uart;
	u8 before = port->channel.msr;
	u8 msr = ace_read_msr(&port->channel);
	u8 changed = (msr ^ before) & ~UART_MSR_ANY_DELTA;

	if (!port->open || !(changed || msr & UART_MSR_ANY_DELTA))
		return;
	ace_report_edges(uart, msr, changed, UART_MSR_DCD, ace_report_dcd);
	ace_report_edges(uart, msr, changed, UART_MSR_DSR, ace_report_dsr);
	ace_report_cts(uart, msr, changed);
	if (msr & UART_MSR_TERI)
		uart->icount.rng++;
	wake_up_interruptible(&uart->state->port.delta_msr_wait);
}

unsigned int ace_get_mctrl(struct uart_port *uart)
{
	struct ace_port *port = to_ace_port(uart);
	u8 msr;

	ace_port_check_modem(port);
	msr = port->channel.msr;
	return (msr & UART_MSR_CTS ? TIOCM_CTS : 0) | (msr & UART_MSR_DSR ? TIOCM_DSR : 0) |
	       (msr & UART_MSR_RI ? TIOCM_RI : 0) | (msr & UART_MSR_DCD ? TIOCM_CD : 0);
}

/* Opens or shuts the interrupt's gate, on a board where OUT2 is that. */
void ace_port_drive_out2(struct ace_port *port, bool active)
{
	struct ace_channel *channel = &port->channel;
	bool set = active && port->out2 == ACE_OUT2_SET;

	if (port->out2 != ACE_OUT2_FREE)
		ace_set_mcr(channel, (channel->mcr & ~UART_MCR_OUT2) | (set ? UART_MCR_OUT2 : 0));
}

void ace_set_mctrl(struct uart_port *uart, unsigned int mctrl)
{
	struct ace_port *port = to_ace_port(uart);
	struct ace_channel *channel = &port->channel;
	u8 ours = UART_MCR_AFE | (port->out2 == ACE_OUT2_FREE ? 0 : UART_MCR_OUT2) |
		  (ace_rs485_enabled(port) ? UART_MCR_RTS : 0);
	u8 mcr = (mctrl & TIOCM_DTR ? UART_MCR_DTR : 0) |
		 (mctrl & TIOCM_RTS ? UART_MCR_RTS : 0) |
		 (mctrl & TIOCM_OUT1 ? UART_MCR_OUT1 : 0) |
		 (mctrl & TIOCM_OUT2 ? UART_MCR_OUT2 : 0) |
		 (mctrl & TIOCM_LOOP ? UART_MCR_LOOP : 0);
	bool rerouted = (mcr ^ channel->mcr) & UART_MCR_LOOP;

	ace_set_mcr(channel, (mcr & ~ours) | (channel->mcr & ours));
	if (rerouted)
		ace_port_update_service(port);
}

/* serial_core never says when the waiter has gone, so this lasts until the port is closed. */
void ace_enable_ms(struct uart_port *uart)
{
	struct ace_port *port = to_ace_port(uart);

	port->modem_awaited = true;
	ace_port_update_service(port);
	ace_port_watch_cts(port);
}
