// SPDX-License-Identifier: GPL-2.0
/* Feeds the transmitter, a whole FIFO at a time. */
#include "ace_compat.h"
#include "ace_port.h"

bool ace_port_has_output(struct ace_port *port)
{
	struct uart_port *uart = &port->uart;

	if (!port->open)
		return false;
	return uart->x_char || (ace_xmit_pending(uart) && !uart_tx_stopped(uart));
}

/* XON and XOFF go first, and even while output is stopped. */
static unsigned int ace_gather(struct uart_port *uart, u8 *data, unsigned int room)
{
	unsigned int count = 0;

	if (uart->x_char) {
		data[count++] = uart->x_char;
		uart->x_char = 0;
		uart->icount.tx++;
	}
	if (!uart_tx_stopped(uart))
		count += uart_fifo_out(uart, data + count, room - count);
	return count;
}

/* With the FIFO empty, at most the character in the shift register is left. */
static void ace_bound_end(struct ace_port *port, ktime_t now)
{
	port->tx_end = clamp(port->tx_end, now, ktime_add_ns(now, port->uart.frame_time));
}

static void ace_note_load(struct ace_port *port, unsigned int count)
{
	u64 duration = (u64)count * port->uart.frame_time;
	ktime_t now = ktime_get();

	ace_bound_end(port, now);
	/* A little less, in case the crystal is fast. */
	port->tx_end = ktime_add_ns(port->tx_end, duration - (duration >> 9));
	ace_rs485_watch_end(port);

	if (port->polled) {
		/* By then the last of these is being shifted out, however busy the line is now. */
		port->tx_due = ktime_add_ns(now, duration);
		ace_port_schedule_poll(port);
	} else {
		ace_port_expect(port, ACE_TRANSMIT, count);
	}
}

/* Loads the FIFO if it is known to be empty. If it is not, its emptying will bring us back. */
void ace_port_transmit(struct ace_port *port)
{
	struct ace_channel *channel = &port->channel;
	struct uart_port *uart = &port->uart;
	u8 data[ACE_FIFO_SIZE];
	unsigned int count;

	if (!port->tx_room || !ace_port_has_output(port) || !ace_rs485_take_bus(port))
		return;

	count = ace_gather(uart, data, ace_fifo_depth(channel));
	ace_note_load(port, count);
	/* Output is stopped without the port lock, so that can have happened since we asked. */
	if (!count)
		return;
	ace_bus_write_string(&channel->bus, UART_TX, data, count);
	port->tx_room = false;
	port->thre_owed = true;

	if (ace_xmit_pending(uart) < WAKEUP_CHARS)
		uart_write_wakeup(uart);
}

/* The FIFO has been seen empty. */
void ace_port_found_room(struct ace_port *port)
{
	bool news = !port->tx_room;

	port->tx_room = true;
	if (ace_port_has_output(port)) {
		ace_port_transmit(port);
	} else if (news) {
		/* Someone may be waiting for the end, which CTS or a wrong clock can have moved. */
		ace_bound_end(port, ktime_get());
		ace_rs485_watch_end(port);
		uart_write_wakeup(&port->uart);
	}
}

/* Returns 0 once the last stop bit has ended, or else how long to wait before asking again. */
s64 ace_port_time_to_empty(struct ace_port *port, u32 look_ns)
{
	s64 left = ktime_sub(port->tx_end, ktime_get());

	if (left > 0)
		return left;
	return ace_read_lsr(&port->channel) & UART_LSR_TEMT ? 0 : look_ns;
}

void ace_start_tx(struct uart_port *uart)
{
	ace_port_transmit(to_ace_port(uart));
}

/* Nothing to switch off: each load asks whether output is stopped. */
void ace_stop_tx(struct uart_port *uart)
{
}

unsigned int ace_tx_empty(struct uart_port *uart)
{
	struct ace_port *port = to_ace_port(uart);
	unsigned long flags;
	bool empty;

	uart_port_lock_irqsave(uart, &flags);
	empty = !port->open || ace_read_lsr(&port->channel) & UART_LSR_TEMT;
	uart_port_unlock_irqrestore(uart, flags);
	return empty ? TIOCSER_TEMT : 0;
}

/* Only auto-CTS can keep bytes in the FIFO. Otherwise let them go: one may be an XOFF. */
void ace_flush_buffer(struct uart_port *uart)
{
	struct ace_port *port = to_ace_port(uart);
	struct ace_channel *channel = &port->channel;

	if (!(channel->mcr & UART_MCR_AFE) || port->tx_room)
		return;
	ace_write(channel, UART_FCR, channel->fcr | UART_FCR_CLEAR_XMIT);
	ace_port_found_room(port);
}

void ace_break_ctl(struct uart_port *uart, int on)
{
	struct ace_port *port = to_ace_port(uart);
	struct ace_channel *channel = &port->channel;

	uart_port_lock_irq(uart);
	if (port->open) {
		if (on)
			ace_rs485_take_bus(port);
		ace_set_lcr(channel, (channel->lcr & ~UART_LCR_SBC) | (on ? UART_LCR_SBC : 0));
		ace_rs485_watch_end(port);
	}
	uart_port_unlock_irq(uart);
}
