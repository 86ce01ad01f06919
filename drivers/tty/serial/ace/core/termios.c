// SPDX-License-Identifier: GPL-2.0
/* Applies a program's termios and line discipline. */
#include <linux/math64.h>
#include <linux/tty.h>

#include "internal.h"

u8 ace_frame_lcr(tcflag_t cflag)
{
	u8 lcr = UART_LCR_WLEN(tty_get_char_size(cflag));

	/* With five data bits, the chip sends one and a half stop bits instead of two. */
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

/* @baud is a rate that the clock cannot give, or 0 once another has been asked for. */
static void ace_note_unreachable(struct ace_port *port, unsigned int baud)
{
	WRITE_ONCE(port->limits.withdrawn_baud, 0);
	WRITE_ONCE(port->limits.unreachable_baud, baud);
}

/* If the rate in @termios cannot be reached, it is replaced by the true one. */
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
		/* Where spd_hi or its like gives 38400 another meaning, termios keeps 38400. */
		if (baud == asked)
			asked = actual;
		ace_note_unreachable(port, baud);
	} else if (divisor != port->channel.divisor) {
		ace_note_unreachable(port, 0);
	}
	tty_termios_encode_baud_rate(termios, asked, asked);
	return divisor;
}

static void ace_set_rate(struct ace_port *port, unsigned int divisor, tcflag_t cflag)
{
	struct ace_channel *channel = &port->channel;
	struct uart_port *uart = &port->uart;
	unsigned int baud = ace_divisor_baud(uart->uartclk, divisor);

	/* Writing LCR ends a break, as it does under 8250. */
	ace_set_lcr(channel, ace_frame_lcr(cflag));
	ace_set_divisor(channel, divisor);
	channel->bit_ns = NSEC_PER_SEC / baud;
	channel->frame_ns = ace_frame_ns(uart->uartclk, divisor, cflag);
	uart_update_timeout(uart, cflag, baud);
	ace_tx_reset_end(port);
}

void ace_set_termios(struct uart_port *uart, struct ktermios *termios,
		     ACE_TERMIOS_CONST struct ktermios *old)
{
	struct ace_port *port = to_ace_port(uart);
	unsigned int divisor;
	unsigned long flags;

	/* serial_core passes empty settings when a closed console resumes. Keep the old ones. */
	if (!ace_port_is_open(port) && !termios->c_cflag)
		return;
	/* Takes back what ace_ioctl() withdrew, since this request is for more than the rate. */
	if (old)
		cmpxchg(&port->limits.unreachable_baud, 0, READ_ONCE(port->limits.withdrawn_baud));
	divisor = ace_choose_divisor(port, termios);
	dev_dbg(uart->dev, "ttyS%u: divisor %u, cflag %#o\n", uart->line, divisor,
		termios->c_cflag);

	uart_port_lock_irqsave(uart, &flags);
	/* Drain the RX FIFO and read MSR first, so that the old settings apply to both. */
	if (ace_port_is_open(port) && old) {
		ace_rx_poll(port);
		ace_modem_check(port);
	}
	port->rx.iflag = termios->c_iflag;
	port->rx.discard_input = !(termios->c_cflag & CREAD);
	port->mode.cflag = termios->c_cflag;
	ace_modem_update_open_pins(port, ace_port_is_open(port) && old &&
				   termios->c_cflag & ~old->c_cflag & CRTSCTS &&
				   termios->c_cflag & CBAUD);
	ace_set_rate(port, divisor, termios->c_cflag);
	ace_mode_update(port);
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
