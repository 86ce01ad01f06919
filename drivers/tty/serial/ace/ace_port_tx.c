// SPDX-License-Identifier: GPL-2.0
/* Feeds the transmitter, a whole FIFO at a time. */
#include "ace_compat.h"
#include "ace_port.h"

/* More than any chip's delays before the start bit, and after a lone byte. */
#define ACE_LATEST_TEMT_FRAMES	2
/* The fastest of the usual crystals over the slowest, rounded up. */
#define ACE_WORST_CLOCK_ERROR	14
#define ACE_STUCK_MARGIN_NS	(20 * NSEC_PER_MSEC)

/* Paused ports resume one by one. All at once, they would keep the receivers waiting. */
#define ACE_RESUME_SLOTS	8
#define ACE_RESUME_SLOT_NS	NSEC_PER_MSEC

bool ace_port_has_output(struct ace_port *port)
{
	struct uart_port *uart = &port->uart;

	if (!port->open)
		return false;
	return uart->x_char || (ace_xmit_pending(uart) && !uart_tx_stopped(uart));
}

/* Drops from the tty's queue what the FIFO has sent of the last load. */
void ace_port_settle_held(struct ace_port *port, unsigned int unsent)
{
	if (port->tx_held > unsent)
		uart_xmit_advance(&port->uart, port->tx_held - unsent);
	if (port->tx_held < unsent && !port->uart.x_char)
		port->uart.x_char = port->held_x_char;
	port->tx_held = 0;
	port->held_x_char = 0;
}

/*
 * XON and XOFF go first, and even while output is stopped. Auto-CTS can keep bytes in the FIFO for
 * ever, so under it they stay in the tty's queue too, where TIOCOUTQ, poll and close see them.
 */
static unsigned int ace_gather(struct ace_port *port, u8 *data, unsigned int room)
{
	struct uart_port *uart = &port->uart;
	unsigned int count = 0;

	port->held_x_char = uart->x_char;
	if (uart->x_char) {
		data[count++] = uart->x_char;
		uart->x_char = 0;
		uart->icount.tx++;
	}
	room = uart_tx_stopped(uart) ? 0 : room - count;
	port->tx_held = ace_xmit_peek(uart, data + count, room);
	count += port->tx_held;
	if (!(port->channel.mcr & UART_MCR_AFE))
		ace_port_settle_held(port, 0);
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
	u8 data[ACE_FIFO_SIZE];
	unsigned int count;

	if (!port->tx_room || !ace_port_has_output(port) || !ace_rs485_take_bus(port))
		return;

	count = ace_gather(port, data, ace_fifo_depth(channel));
	ace_note_load(port, count);
	/* Output is stopped without the port lock, so that can have happened since we asked. */
	if (!count)
		return;
	ace_bus_write_string(&channel->bus, UART_TX, data, count);
	port->tx_room = false;
	port->thre_owed = true;
	ace_load_charge(&port->usage, ACE_TRANSMIT, count);
}

/* Under overload, a port that has sent its quota goes on from its timer. */
static bool ace_output_pauses(struct ace_port *port)
{
	u64 pause_ns = ace_load_pause_ns(&port->usage, ACE_TRANSMIT);

	if (!pause_ns)
		return false;
	pause_ns += port->uart.line % ACE_RESUME_SLOTS * ACE_RESUME_SLOT_NS;
	port->tx_end = max_t(ktime_t, port->tx_end, ktime_add_ns(ktime_get(), pause_ns));
	ace_port_poll_within(port, pause_ns);
	return true;
}

/* The FIFO has been seen empty. For an interrupt or a timer, which then wakes the writers. */
void ace_port_found_room(struct ace_port *port)
{
	struct uart_port *uart = &port->uart;
	bool news = !port->tx_room;

	port->tx_room = true;
	ace_port_settle_held(port, 0);
	if (ace_port_has_output(port)) {
		if (!ace_output_pauses(port))
			ace_port_transmit(port);
	} else if (news) {
		/* Someone may be waiting for the end, which CTS or a wrong clock can have moved. */
		ace_bound_end(port, ktime_get());
		ace_rs485_watch_end(port);
	}
	if ((news || !port->tx_room) && ace_xmit_pending(uart) < WAKEUP_CHARS)
		WRITE_ONCE(port->wakeup_due, true);
}

/*
 * Call with the port unlocked, and never from a call of the tty's: a discipline may hold its own
 * lock when it writes, and take that lock or write again when it is woken.
 */
void ace_port_wake_writers(struct ace_port *port)
{
	if (READ_ONCE(port->wakeup_due) && xchg(&port->wakeup_due, false))
		uart_write_wakeup(&port->uart);
}

/* Loads the transmitter if LSR shows room; the write also clears THRE's interrupt. */
bool ace_port_transmit_by_lsr(struct ace_port *port, u8 lsr)
{
	if (!(lsr & UART_LSR_THRE))
		return false;
	ace_port_found_room(port);
	return !port->tx_room;
}

/* Whether the transmitter is later than even a clock far below the declared one would make it. */
static bool ace_is_stuck(const struct ace_port *port, s64 overdue_ns)
{
	unsigned int frames = port->tx_room ? 1 : ace_fifo_depth(&port->channel) + 1;

	if (!port->tx_room && port->channel.mcr & UART_MCR_AFE)
		return false;
	return overdue_ns > (s64)frames * port->uart.frame_time * ACE_WORST_CLOCK_ERROR +
			    ACE_STUCK_MARGIN_NS;
}

/*
 * Returns 0 once the last stop bit has ended, -ETIMEDOUT if it never will, or else how long to wait
 * before asking again: @look_ns at first, and more the later the transmitter is.
 */
s64 ace_port_time_to_empty(struct ace_port *port, u32 look_ns)
{
	s64 overdue_ns = ktime_sub(ktime_get(), port->tx_end);

	if (overdue_ns < 0)
		return -overdue_ns;
	if (ace_read_lsr(&port->channel) & UART_LSR_TEMT)
		return 0;
	if (ace_is_stuck(port, overdue_ns)) {
		ace_port_note_fault(port, ACE_STUCK_TRANSMITTER);
		return -ETIMEDOUT;
	}
	overdue_ns -= (s64)ACE_LATEST_TEMT_FRAMES * port->uart.frame_time;
	return max_t(s64, look_ns, overdue_ns / 8);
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

/* Only auto-CTS can keep bytes in the FIFO; otherwise they go out. An XOFF is loaded again. */
void ace_flush_buffer(struct uart_port *uart)
{
	struct ace_port *port = to_ace_port(uart);
	struct ace_channel *channel = &port->channel;

	/* The tty's queue has just been emptied. */
	port->tx_held = 0;
	if (!(channel->mcr & UART_MCR_AFE) || port->tx_room)
		return;
	ace_write(channel, UART_FCR, channel->fcr | UART_FCR_CLEAR_XMIT);
	ace_port_settle_held(port, 1);
	port->tx_room = true;
	ace_bound_end(port, ktime_get());
	ace_port_transmit(port);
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
