// SPDX-License-Identifier: GPL-2.0
/* The modem pins: reports changes of the inputs, and sets the outputs. */
#include "internal.h"
#include "trace.h"

/* An AST FourPort's interrupt latch is the last of its 32 bytes. */
#define ACE_FOURPORT_LATCH	0x1f
#define ACE_FOURPORT_ENABLE	0x80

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

/* A CTS pulse that is over is only counted, since reporting it would start the transmitter. */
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

/*
 * Reads MSR, reports changes, and returns whether there were any. Levels count too: under autoflow
 * a TL16C2550 sets no CTS delta.
 */
bool ace_modem_check(struct ace_port *port)
{
	struct uart_port *uart = &port->uart;
	u8 before = port->channel.msr;
	u8 msr = ace_read_msr(&port->channel);
	u8 changed = (msr ^ before) & ~UART_MSR_ANY_DELTA;

	lockdep_assert_held(&uart->lock);
	if (!changed && !(msr & UART_MSR_ANY_DELTA))
		return false;
	trace_ace_pins(uart->line, &port->channel, changed | msr << ACE_MSR_DELTA_SHIFT);
	if (!ace_port_is_open(port))
		return true;
	/* Loss of carrier hangs up, and the reader should have had the input before that. */
	if (changed & UART_MSR_DCD || msr & UART_MSR_DDCD) {
		ace_stream_push(port);
		if (uart->status & UPSTAT_DCD_ENABLE)
			ace_rx_deliver_message(port);
	}
	ace_report_edges(uart, msr, changed, UART_MSR_DCD, ace_report_dcd);
	ace_report_edges(uart, msr, changed, UART_MSR_DSR, ace_report_dsr);
	ace_report_cts(uart, msr, changed);
	if (msr & UART_MSR_TERI)
		uart->icount.rng++;
	wake_up_interruptible(&uart->state->port.delta_msr_wait);
	return true;
}

/* Under CRTSCTS, 8250 counts every change as it comes. We do so once a task reads the counts. */
void ace_modem_start_counting(struct ace_port *port)
{
	ace_modem_check(port);
	port->modem.counted = true;
	ace_mode_update(port);
}

unsigned int ace_get_mctrl(struct uart_port *uart)
{
	struct ace_port *port = to_ace_port(uart);
	u8 msr;

	ace_modem_check(port);
	msr = port->channel.msr;
	return (msr & UART_MSR_CTS ? TIOCM_CTS : 0) | (msr & UART_MSR_DSR ? TIOCM_DSR : 0) |
	       (msr & UART_MSR_RI ? TIOCM_RI : 0) | (msr & UART_MSR_DCD ? TIOCM_CD : 0);
}

static void ace_enable_fourport(struct ace_port *port)
{
	const struct ace_region latch = {
		.address	= port->uart.iobase | ACE_FOURPORT_LATCH,
		.nr_registers	= 1,
		.nested		= true,
	};
	struct ace_bus bus = { };

	if (ace_bus_claim(&bus, &latch))
		return;
	ace_bus_write(&bus, 0, ACE_FOURPORT_ENABLE);
	ace_bus_release(&bus);
}

/* Connects the chip's interrupt output to the IRQ, or disconnects it. Most boards use OUT2. */
void ace_modem_set_irq_gate(struct ace_port *port, bool open)
{
	bool fourport = port->uart.flags & UPF_FOURPORT && port->uart.iotype == UPIO_PORT;
	enum ace_out2 out2 = ace_port_is_on_board(port) ? port->wiring.out2 : ACE_OUT2_SET;

	if (fourport && open)
		ace_enable_fourport(port);

	uart_port_lock_irq(&port->uart);
	port->modem.out2 = fourport ? ACE_OUT2_CLEAR : out2;
	if (port->modem.out2 != ACE_OUT2_FREE)
		ace_update_mcr(&port->channel, UART_MCR_OUT2,
			       open && port->modem.out2 == ACE_OUT2_SET ? UART_MCR_OUT2 : 0);
	uart_port_unlock_irq(&port->uart);
}

/* The pins that only a program may raise. Flow control needs RTS. */
static unsigned int ace_manual_pins(const struct ace_port *port)
{
	enum ace_open_pins pins = port->modem.open_pins;
	bool flow = port->mode.cflag & CRTSCTS && !ace_port_is_rs485(port);

	return (pins & ACE_OPEN_NO_DTR ? TIOCM_DTR : 0) |
	       (pins & ACE_OPEN_NO_RTS && !flow ? TIOCM_RTS : 0);
}

/* Call after a change of open_pins, CRTSCTS or RS-485. */
void ace_modem_update_open_pins(struct ace_port *port, bool starts_crtscts)
{
	port->uart.manual_mctrl = ace_manual_pins(port);
	if (starts_crtscts && port->modem.open_pins & ACE_OPEN_NO_RTS && !ace_port_is_rs485(port))
		uart_force_mctrl(&port->uart, TIOCM_RTS, TIOCM_RTS);
}

/* Leaves alone the bits that are not the user's, such as OUT2 as the IRQ gate and RTS in RS-485. */
void ace_set_mctrl(struct uart_port *uart, unsigned int mctrl)
{
	struct ace_port *port = to_ace_port(uart);
	struct ace_channel *channel = &port->channel;
	u8 ours = UART_MCR_CLKSEL | UART_MCR_AFE |
		  (port->modem.out2 == ACE_OUT2_FREE ? 0 : UART_MCR_OUT2) |
		  (ace_port_is_rs485(port) ? UART_MCR_RTS : 0);
	u8 mcr, changed;

	lockdep_assert_held(&uart->lock);
	mcr = (mctrl & TIOCM_DTR ? UART_MCR_DTR : 0) | (mctrl & TIOCM_RTS ? UART_MCR_RTS : 0) |
	      (mctrl & TIOCM_OUT1 ? UART_MCR_OUT1 : 0) | (mctrl & TIOCM_OUT2 ? UART_MCR_OUT2 : 0) |
	      (mctrl & TIOCM_LOOP ? UART_MCR_LOOP : 0);
	changed = (mcr ^ channel->mcr) & ~ours;
	ace_update_mcr(channel, ~ours, mcr);
	if (changed & ACE_MCR_PINS)
		trace_ace_pins(uart->line, channel, changed & ACE_MCR_PINS);
	if (changed & UART_MCR_LOOP)
		ace_mode_update(port);
}

/* serial_core never says when the waiter has gone, so this lasts until the port is closed. */
void ace_enable_ms(struct uart_port *uart)
{
	struct ace_port *port = to_ace_port(uart);

	port->modem.awaited = true;
	ace_mode_update(port);
}
