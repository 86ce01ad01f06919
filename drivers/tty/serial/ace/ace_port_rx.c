// SPDX-License-Identifier: GPL-2.0
/* Hands received bytes to the tty, with each error on its byte and each loss in its place. */
#include <linux/tty.h>
#include <linux/tty_flip.h>

#include "ace_port.h"

static struct tty_port *ace_tty_port(struct ace_port *port)
{
	return &port->uart.state->port;
}

/* While the discipline is being changed, it is taken to be. */
bool ace_tty_has_n_tty(struct tty_struct *tty)
{
	struct tty_ldisc *ldisc = tty_ldisc_ref(tty);
	bool n_tty = !ldisc || ldisc->ops->num == N_TTY;

	if (ldisc)
		tty_ldisc_deref(ldisc);
	return n_tty;
}

/* The settings under which N_TTY takes every byte for data, whatever its flag (REAL_RAW). */
static bool ace_ignores_flags(struct tty_struct *tty)
{
	tcflag_t iflag = tty->termios.c_iflag;

	return !(iflag & (ISTRIP | IUCLC | IGNCR | ICRNL | INLCR | IXON | PARMRK)) &&
	       !(tty->termios.c_lflag & (ICANON | ISIG | ECHO)) &&
	       (iflag & IGNBRK || !(iflag & BRKINT)) && (iflag & IGNPAR || !(iflag & INPCK)) &&
	       ace_tty_has_n_tty(tty);
}

/* Asks about the port's reader. With none, as on a closed console, assume a raw N_TTY next. */
static bool ace_reader(struct ace_port *port, bool (*question)(struct tty_struct *tty))
{
	struct tty_struct *tty = tty_port_tty_get(ace_tty_port(port));
	bool answer = !tty || question(tty);

	tty_kref_put(tty);
	return answer;
}

/* Nothing may be queued after a loss until its mark is. A raw reader would get a NUL for it. */
static bool ace_mark_loss(struct ace_port *port)
{
	if (port->unmarked_loss && (ace_reader(port, ace_ignores_flags) ||
				    tty_insert_flip_char(ace_tty_port(port), 0, TTY_OVERRUN)))
		port->unmarked_loss = false;
	return !port->unmarked_loss;
}

static void ace_queue(struct ace_port *port, const u8 *data, unsigned int count, u8 flag)
{
	unsigned int queued = 0;

	if (port->discard_input || !count)
		return;
	if (ace_mark_loss(port))
		queued = tty_insert_flip_string_fixed_flag(ace_tty_port(port), data, flag, count);
	if (queued < count) {
		port->uart.icount.buf_overrun += count - queued;
		port->unmarked_loss = true;
	}
}

static void ace_report_overrun(struct ace_port *port)
{
	port->uart.icount.overrun++;
	/* As in 8250, those two together ask for no news of any error. */
	if (port->discard_input || (port->iflag & IGNBRK && port->iflag & IGNPAR))
		return;
	port->unmarked_loss = true;
	ace_mark_loss(port);
}

/* Counts a character's error, and returns its flag, or -1 to drop it. */
static int ace_judge(struct ace_port *port, u8 byte, u8 errors)
{
	struct uart_port *uart = &port->uart;

	/* A break has no stop bit and may have the wrong parity; it is still only a break. */
	if (errors & UART_LSR_BI) {
		uart->icount.brk++;
		if (uart_handle_break(uart) || port->iflag & IGNBRK)
			return -1;
		/* A break that is read as a NUL is echoed as one too. */
		if (!(port->iflag & (BRKINT | PARMRK)) && ace_reader(port, ace_tty_has_n_tty))
			return TTY_NORMAL;
		return TTY_BREAK;
	}
	if (errors & UART_LSR_PE)
		uart->icount.parity++;
	else if (errors & UART_LSR_FE)
		uart->icount.frame++;

	if (uart_prepare_sysrq_char(uart, byte))
		return -1;
	if (!(errors & ACE_LSR_CHAR_ERRORS) || !(port->iflag & INPCK))
		return TTY_NORMAL;
	if (port->iflag & IGNPAR)
		return -1;
	return errors & UART_LSR_PE ? TTY_PARITY : TTY_FRAME;
}

/* The good bytes between two errors are queued together. */
static void ace_deliver_flagged(struct ace_port *port, const struct ace_batch *batch)
{
	unsigned int i, done = 0;
	int flag;

	for (i = 0; i < batch->count; i++) {
		if (!batch->errors[i] && !port->uart.sysrq)
			continue;
		ace_queue(port, &batch->data[done], i - done, TTY_NORMAL);
		if (batch->errors[i] & UART_LSR_OE)
			ace_report_overrun(port);
		flag = ace_judge(port, batch->data[i], batch->errors[i]);
		done = i + (flag != TTY_NORMAL);
		if (flag > TTY_NORMAL)
			ace_queue(port, &batch->data[i], 1, flag);
	}
	ace_queue(port, &batch->data[done], i - done, TTY_NORMAL);
	if (batch->errors[i] & UART_LSR_OE)
		ace_report_overrun(port);
}

/* Takes a turn at the receiver, and returns LSR as it was at the end. */
u8 ace_port_receive(struct ace_port *port, u8 cause)
{
	struct ace_channel *channel = &port->channel;
	struct ace_batch batch = { };

	channel->variant->receive(channel, cause, &batch);
	if (!batch.count) {
		if (!(cause & UART_IIR_NO_INT))
			ace_port_note_fruitless(port, batch.lsr);
		return batch.lsr;
	}
	port->recovery.fruitless = 0;
	ace_load_charge(&port->usage, ACE_RECEIVE, batch.count);
	if (port->rs485.deaf)
		return batch.lsr;

	port->uart.icount.rx += batch.count;
	if (batch.flagged || port->uart.sysrq)
		ace_deliver_flagged(port, &batch);
	else
		ace_queue(port, batch.data, batch.count, TTY_NORMAL);
	tty_flip_buffer_push(ace_tty_port(port));
	return batch.lsr;
}

/* The receiver is still emptied, so that it neither holds the line high nor RTS low. */
void ace_stop_rx(struct uart_port *uart)
{
	to_ace_port(uart)->discard_input = true;
}
