// SPDX-License-Identifier: GPL-2.0
/* Turns termios into a divisor, a frame, a trigger level and a kind of flow control. */
#include <linux/math64.h>
#include <linux/tty.h>

#include "ace_hw_rate.h"
#include "ace_port.h"

static u8 ace_frame_lcr(tcflag_t cflag)
{
	u8 lcr = UART_LCR_WLEN(tty_get_char_size(cflag));

	/* With five data bits the chip makes that one and a half. */
	if (cflag & CSTOPB)
		lcr |= UART_LCR_STOP;
	if (cflag & PARENB)
		lcr |= UART_LCR_PARITY | (cflag & PARODD ? 0 : UART_LCR_EPAR) |
		       (cflag & CMSPAR ? UART_LCR_SPAR : 0);
	return lcr;
}

static unsigned int ace_frame_ns(unsigned int clock, unsigned int divisor, tcflag_t cflag)
{
	unsigned int half_bits = 2 * tty_get_frame_size(cflag);
	u64 ns;

	if ((cflag & (CSIZE | CSTOPB)) == (CS5 | CSTOPB))
		half_bits--;
	ns = DIV_ROUND_UP_ULL((u64)half_bits * divisor * (ACE_OVERSAMPLING / 2) * NSEC_PER_SEC,
			      clock);
	return min_t(u64, ns, UINT_MAX);
}

/* Writes back to @termios what the caller should know of the result. */
static unsigned int ace_choose_divisor(struct ace_port *port, struct ktermios *termios)
{
	struct uart_port *uart = &port->uart;
	unsigned int asked = tty_termios_baud_rate(termios);
	unsigned int baud, divisor, actual;

	if (!asked)
		return port->channel.divisor;

	/* Any user may set custom_divisor, and serial_core does not check it. */
	if (asked == 38400 && (uart->flags & UPF_SPD_MASK) == UPF_SPD_CUST && uart->custom_divisor)
		return min_t(unsigned int, uart->custom_divisor, ACE_MAX_DIVISOR);

	baud = uart_get_baud_rate(uart, termios, NULL, 0, UINT_MAX);
	divisor = ace_nearest_divisor(uart->uartclk, baud);
	actual = ace_divisor_baud(uart->uartclk, divisor);
	if (!ace_same_rate(actual, baud)) {
		ace_port_warn(port, "%u baud is out of reach of a %u Hz clock; the rate is %u",
			      baud, uart->uartclk, actual);
		/* Unless spd_hi or its like stands for 38400, which must stay. */
		if (baud == asked)
			asked = actual;
	}
	tty_termios_encode_baud_rate(termios, asked, asked);
	return divisor;
}

unsigned int ace_port_trigger(const struct ace_port *port)
{
	if (port->user_trigger)
		return port->user_trigger;
	return ace_port_low_latency(port) ? 1 : ace_default_trigger(port->baud);
}

void ace_port_update_trigger(struct ace_port *port)
{
	if (port->open)
		port->channel.variant->set_fifo(&port->channel, ace_port_trigger(port));
}

static void ace_set_rate(struct ace_port *port, unsigned int divisor, tcflag_t cflag)
{
	struct ace_channel *channel = &port->channel;
	struct uart_port *uart = &port->uart;

	/* That ends a break, as it does under 8250. */
	ace_set_lcr(channel, ace_frame_lcr(cflag));
	ace_set_divisor(channel, divisor);
	port->tx_end = ktime_get();
	ace_rs485_watch_end(port);
	port->baud = ace_divisor_baud(uart->uartclk, divisor);
	uart->frame_time = ace_frame_ns(uart->uartclk, divisor, cflag);
	/* A bit: twice the most that a datasheet asks. */
	channel->lag_ns = NSEC_PER_SEC / port->baud;
	ace_port_update_trigger(port);
}

/*
 * Under autoflow the chips raise no interrupt for CTS, so serial_core must not wait for one. It
 * still throttles by clearing RTS, which leaves auto-CTS on. RS-485 has no use for either pin.
 */
void ace_port_update_flow(struct ace_port *port)
{
	struct ace_channel *channel = &port->channel;
	struct uart_port *uart = &port->uart;
	bool wanted = port->cflag & CRTSCTS && !ace_rs485_enabled(port);
	bool in_software = !channel->variant->set_autoflow(channel, wanted) && wanted;

	uart->status &= ~UPSTAT_AUTOCTS;
	if (!in_software)
		uart->status |= UPSTAT_AUTOCTS;
	port->modem_wanted = in_software || UART_ENABLE_MS(uart, port->cflag & ~CRTSCTS);
	ace_port_update_service(port);
	ace_port_watch_cts(port);
}

void ace_set_termios(struct uart_port *uart, struct ktermios *termios, const struct ktermios *old)
{
	struct ace_port *port = to_ace_port(uart);
	unsigned int divisor;
	unsigned long flags;

	/* serial_core has no settings for a console that resumes closed; the shadows have. */
	if (!port->open && !termios->c_cflag)
		return;
	divisor = ace_choose_divisor(port, termios);

	uart_port_lock_irqsave(uart, &flags);
	/* Settle, under the old rules, what came under them. */
	if (port->open && old) {
		ace_port_receive(port, UART_IIR_NO_INT);
		ace_port_check_modem(port);
	}
	port->cflag = termios->c_cflag;
	port->iflag = termios->c_iflag;
	port->discard_input = !(termios->c_cflag & CREAD);
	ace_set_rate(port, divisor, termios->c_cflag);
	if (port->open)
		ace_port_update_flow(port);
	uart_port_unlock_irqrestore(uart, flags);
}

void ace_set_ldisc(struct uart_port *uart, struct ktermios *termios)
{
	if (termios->c_line != N_PPS)
		return;
	uart_port_lock_irq(uart);
	ace_enable_ms(uart);
	uart_port_unlock_irq(uart);
}
