/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The helpers that the patch series adds to serial_core, the tty layer and printk, for a kernel
 * without it. The patches in tools/packaging/series document them.
 */
#ifndef ACE_COMPAT_HELPERS_H
#define ACE_COMPAT_HELPERS_H

#include <linux/console.h>
#include <linux/serial_core.h>
#include <linux/tty.h>
#include <linux/workqueue.h>

#include "kernel.h"

enum tty_flag_use {
	TTY_FLAGS_IGNORED,
	TTY_FLAGS_BY_TERMIOS,
	TTY_FLAGS_OTHER_LDISC,
};

enum tty_flag_use tty_port_flag_use(struct tty_port *port);
bool ace_compat_is_n_tty(struct tty_struct *tty);

void uart_read_termios(struct uart_driver *driver, struct uart_port *uart,
		       struct ktermios *termios);
int uart_write_termios(struct uart_driver *driver, struct uart_port *uart,
		       struct ktermios *termios);
void uart_reset_termios(struct uart_driver *driver, struct uart_port *uart);
void uart_reapply_termios(struct uart_port *uart);
bool uart_clear_echo(struct uart_port *uart);

/* The kernel has a function of this name, and does not export it. */
#define tty_buffer_flush_work(port)	flush_work(&(port)->buf.work)

/*
 * uart_port has no manual_mctrl, so we borrow two members that are for a driver's own use.
 * They hold the pins that only a program may raise, and mctrl as it was last allowed.
 */
#define manual_mctrl	read_status_mask
#define allowed_mctrl	ignore_status_mask

static inline void uart_force_mctrl(struct uart_port *uart, unsigned int mask, unsigned int levels)
{
	uart->mctrl = (uart->mctrl & ~mask) | levels;
	uart->allowed_mctrl |= levels;
	uart->ops->set_mctrl(uart, uart->mctrl);
}

#if ACE_KERNEL_BEFORE(6, 10)
static inline unsigned int uart_xmit_pending(struct uart_port *uart)
{
	return uart_circ_chars_pending(&uart->state->xmit);
}

static inline unsigned int uart_xmit_peek(struct uart_port *uart, u8 *data, unsigned int room)
{
	unsigned int i, count = min(room, uart_xmit_pending(uart));
	struct circ_buf *xmit = &uart->state->xmit;

	for (i = 0; i < count; i++)
		data[i] = xmit->buf[(xmit->tail + i) % UART_XMIT_SIZE];
	return count;
}
#else
static inline unsigned int uart_xmit_pending(struct uart_port *uart)
{
	return kfifo_len(&uart->state->port.xmit_fifo);
}

static inline unsigned int uart_xmit_peek(struct uart_port *uart, u8 *data, unsigned int room)
{
	return kfifo_out_peek(&uart->state->port.xmit_fifo, data, room);
}
#endif

static inline bool uart_ixon_enabled(const struct uart_port *uart)
{
	const struct tty_struct *tty = uart->state->port.tty;

	return tty && I_IXON(tty);
}

static inline bool uart_has_flow_char(const struct uart_port *uart, const u8 *data,
				      unsigned int count)
{
	const struct tty_struct *tty = uart->state->port.tty;
	unsigned int i;
	u8 byte;

	if (!tty || !I_IXON(tty))
		return false;
	for (i = 0; i < count; i++) {
		byte = data[i] & (I_ISTRIP(tty) ? 0x7f : 0xff);
		if (byte == START_CHAR(tty) || byte == STOP_CHAR(tty))
			return true;
	}
	return false;
}

static inline void uart_console_set_termios(struct console *console, const struct ktermios *termios)
{
	console->cflag = termios->c_cflag;
#ifndef ACE_LACKS_ispeed
	console->ispeed = termios->c_ispeed;
	console->ospeed = termios->c_ospeed;
#endif
}

/* Before 5.19 all consoles are at the same message. */
static inline void console_continue_from(struct console *console, const struct console *old)
{
#if !ACE_KERNEL_BEFORE(5, 19)
	console->seq = old->seq;
#endif
}

#endif
