// SPDX-License-Identifier: GPL-2.0
/* Loads the transmitter, xmit_fifo_size bytes at a time, and works out when its output ends. */
#include <linux/delay.h>

#include "internal.h"
#include "trace.h"

/* The fastest of the usual crystals over the slowest, rounded up. */
#define ACE_WORST_CLOCK_ERROR	14
#define ACE_STUCK_MARGIN_NS	(20 * NSEC_PER_MSEC)

/* The shortest mark after a break that DMX512 allows a transmitter. */
#define ACE_MIN_MARK_US		12

static bool ace_tx_stopped(struct ace_port *port)
{
	return uart_tx_stopped(&port->uart) || port->rx.flow_char_queued || port->uart.suspended;
}

bool ace_tx_has_output(struct ace_port *port)
{
	struct uart_port *uart = &port->uart;

	if (!ace_port_is_open(port) || port->tx.printing)
		return false;
	return uart->x_char || (uart_xmit_pending(uart) && !ace_tx_stopped(port));
}

/* Dequeues the held bytes that were sent. If @unsent exceeds them, restores the XON or XOFF too. */
static void ace_tx_release_held(struct ace_port *port, unsigned int unsent)
{
	struct ace_tx *tx = &port->tx;

	if (tx->held > unsent)
		uart_xmit_advance(&port->uart, tx->held - unsent);
	if (tx->held < unsent && !port->uart.x_char)
		port->uart.x_char = tx->held_x_char;
	tx->held = 0;
	tx->held_x_char = 0;
}

/*
 * XON and XOFF go first, and even while output is stopped. Auto-CTS can keep bytes in the FIFO for
 * ever, so under it they stay in the tty's queue too, where TIOCOUTQ, poll and close see them.
 */
static unsigned int ace_tx_gather(struct ace_port *port, u8 *data, unsigned int room)
{
	struct uart_port *uart = &port->uart;
	unsigned int count = 0;

	port->tx.held_x_char = uart->x_char;
	if (uart->x_char) {
		data[count++] = uart->x_char;
		uart->x_char = 0;
		uart->icount.tx++;
	}
	room = ace_tx_stopped(port) ? 0 : room - count;
	port->tx.held = uart_xmit_peek(uart, data + count, room);
	count += port->tx.held;
	if (!ace_autoflow_on(&port->channel))
		ace_tx_release_held(port, 0);
	return count;
}

/* Returns the least time until the output can end. The clock itself may be behind. */
s64 ace_tx_least_left_ns(const struct ace_port *port, ktime_t now)
{
	return ktime_sub(port->tx.end, now) - ktime_get_resolution_ns();
}

/* Returns by how much the output has certainly outlasted any chip's delays. */
static s64 ace_tx_overdue_ns(const struct ace_port *port, ktime_t now)
{
	const struct ace_channel *channel = &port->channel;

	/* A character covers the delay before the start bit. */
	return ktime_sub(now, port->tx.end) - ace_clock_lag_ns() - port->channel.frame_ns -
	       ace_lag_ns(channel, channel->variant->temt_lag);
}

/*
 * Without high-resolution timers, whether the end is worth spinning for: the last bytes are loaded,
 * no THRE interrupt will announce it, and the transmitter is not far too late. The coarse clock
 * does for that, and spares a slow read of the PIT.
 */
bool ace_tx_end_is_near(struct ace_port *port)
{
	lockdep_assert_held(&port->uart.lock);
	return ace_timers_are_coarse() && !ace_tx_has_output(port) &&
	       (port->tx.fifo_empty || ace_port_is_polled(port) || !ace_port_is_open(port)) &&
	       ace_tx_overdue_ns(port, ktime_get_coarse()) < TICK_NSEC;
}

static void ace_tx_set_end(struct ace_port *port, ktime_t end)
{
	port->tx.end = end;
	ace_rs485_await_end(port);
}

/* With the FIFO empty, at most the character in the shift register is left to send. */
static ktime_t ace_tx_end_if_empty(const struct ace_port *port, ktime_t now)
{
	return clamp(port->tx.end, now, ktime_add_ns(now, port->channel.frame_ns));
}

/* Works out when the @count bytes that are about to be loaded will have gone. */
static void ace_tx_predict_end(struct ace_port *port, unsigned int count)
{
	u64 duration = (u64)count * port->channel.frame_ns;
	ktime_t now = ktime_get();

	/* The end is put 0.2% early, in case the crystal is fast. */
	ace_tx_set_end(port, ace_tx_end_if_empty(port, now) + duration - (duration >> 9));
	/* By then the last of them is in the shift register, even if that is busy now. */
	port->tx.fifo_due = ktime_add_ns(now, duration);
	if (ace_port_is_polled(port))
		ace_mode_poll_within(port, now, duration);
}

/* Loads the FIFO if it is known to be empty. If not, ace_tx_chars() will call again. */
void ace_tx_load_fifo(struct ace_port *port)
{
	struct ace_tx *tx = &port->tx;
	u8 data[ACE_MAX_FIFO_SIZE];
	unsigned int count;

	lockdep_assert_held(&port->uart.lock);
	if (!tx->fifo_empty || !ace_tx_has_output(port) || !ace_rs485_take_bus(port))
		return;

	count = ace_tx_gather(port, data, min(ace_overload_load_size(port), port->uart.fifosize));
	/* The tty stops output without the port lock, so it may have done so since the check. */
	tx->fifo_empty = !count;
	ace_tx_predict_end(port, count);
	if (!count)
		return;
	ace_write_tx_fifo(&port->channel, data, count);
	ace_mode_update_ier(port);
	trace_ace_tx(port, data, count);
}

/* Whether the transmitter is later than even a clock far below the declared one would make it. */
static bool ace_tx_is_stuck(const struct ace_port *port, s64 overdue_ns)
{
	unsigned int frames = port->tx.fifo_empty ? 1 : ace_fifo_depth(&port->channel) + 1;

	if (port->tx.printing || (!port->tx.fifo_empty && ace_autoflow_on(&port->channel)))
		return false;
	return overdue_ns > (s64)frames * port->channel.frame_ns * ACE_WORST_CLOCK_ERROR +
			    ACE_STUCK_MARGIN_NS;
}

/*
 * Returns 0 once TEMT is set, -ETIMEDOUT if it never will, or else how long to wait
 * before asking again: @interval_ns at first, and longer as the transmitter gets later.
 */
s64 ace_tx_time_to_empty(struct ace_port *port, ktime_t now, u32 interval_ns)
{
	struct ace_channel *channel = &port->channel;
	s64 left_ns = ace_tx_least_left_ns(port, now), overdue_ns = ace_tx_overdue_ns(port, now);

	lockdep_assert_held(&port->uart.lock);
	if (left_ns > 0)
		return left_ns;
	if (ace_read_lsr(channel) & UART_LSR_TEMT)
		return 0;
	if (ace_tx_is_stuck(port, overdue_ns)) {
		ace_fault_note(port, ACE_STUCK_TRANSMITTER);
		return -ETIMEDOUT;
	}
	return max_t(s64, interval_ns, overdue_ns / 8);
}

/* The rate has changed, or the FIFO was cleared, so the output may end at any time from now. */
void ace_tx_reset_end(struct ace_port *port)
{
	ace_tx_set_end(port, min(port->tx.end, ktime_get()));
}

/* An interrupt or a timer has seen the FIFO empty. It must call ace_tx_wake_writers() later. */
void ace_tx_chars(struct ace_port *port)
{
	struct ace_tx *tx = &port->tx;
	bool just_emptied = !tx->fifo_empty;

	lockdep_assert_held(&port->uart.lock);
	tx->fifo_empty = true;
	ace_tx_release_held(port, 0);
	if (ace_tx_has_output(port)) {
		if (!ace_overload_holds_output(port))
			ace_tx_load_fifo(port);
	} else if (just_emptied) {
		ktime_t now = ktime_get();

		/* Auto-CTS or a wrong clock can have moved the end. */
		tx->end = ace_tx_end_if_empty(port, now);
		/* After a lone byte THRE comes only with the stop bit, so the end may be now. */
		if (port->rs485.state == ACE_RS485_SENDING)
			ace_rs485_check_end(port, now);
	} else {
		return;
	}
	if (tx->fifo_empty)
		ace_mode_update_ier(port);
	if (uart_xmit_pending(&port->uart) < WAKEUP_CHARS)
		WRITE_ONCE(tx->wakeup_due, true);
}

/* Call once the FIFO has been cleared, with the number of bytes that it still had. */
void ace_tx_close(struct ace_port *port, unsigned int unsent)
{
	lockdep_assert_held(&port->uart.lock);
	ace_tx_release_held(port, unsent);
	/* An XON or XOFF that auto-CTS held back is not the next user's. */
	if (!port->uart.suspended)
		port->uart.x_char = 0;
	ace_set_lcr(&port->channel, port->channel.lcr & ~UART_LCR_SBC);
	ace_tx_reset_end(port);
}

/* A swept port starts at its next step. Out of step, its first load would be followed by a gap. */
void ace_start_tx(struct uart_port *uart)
{
	struct ace_port *port = to_ace_port(uart);

	if (!ace_port_is_swept(port))
		ace_tx_load_fifo(port);
}

/* There is nothing to switch off: each load checks whether output is stopped. */
void ace_stop_tx(struct uart_port *uart)
{
}

unsigned int ace_tx_empty(struct uart_port *uart)
{
	struct ace_port *port = to_ace_port(uart);
	unsigned long flags;
	bool empty;

	uart_port_lock_irqsave(uart, &flags);
	empty = !ace_port_is_open(port) || ace_read_lsr(&port->channel) & UART_LSR_TEMT;
	uart_port_unlock_irqrestore(uart, flags);
	return empty ? TIOCSER_TEMT : 0;
}

/* The FIFO is cleared only under auto-CTS, which could hold it for ever. An XOFF is reloaded. */
void ace_flush_buffer(struct uart_port *uart)
{
	struct ace_port *port = to_ace_port(uart);
	struct ace_channel *channel = &port->channel;

	lockdep_assert_held(&uart->lock);
	/* serial_core has just emptied the tty's queue. */
	port->tx.held = 0;
	if (!ace_autoflow_on(channel) || port->tx.fifo_empty || port->tx.printing)
		return;
	ace_write(channel, UART_FCR, channel->fcr | UART_FCR_CLEAR_XMIT);
	ace_tx_release_held(port, 1);
	port->tx.fifo_empty = ace_read_lsr(channel) & UART_LSR_THRE;
	port->tx.end = ace_tx_end_if_empty(port, ktime_get());
	ace_tx_load_fifo(port);
	ace_mode_update_ier(port);
}

void ace_break_ctl(struct uart_port *uart, int on)
{
	struct ace_port *port = to_ace_port(uart);
	struct ace_channel *channel = &port->channel;

	/* serial_core's own drain ends at TEMT. */
	if (on && !channel->verified.temt)
		fsleep(div_u64(ace_temt_lead_ns(channel), NSEC_PER_USEC));

	uart_port_lock_irq(uart);
	if (ace_port_is_open(port)) {
		if (on)
			ace_rs485_take_bus(port);
		else if (channel->lcr & UART_LCR_SBC)
			port->rs485.after_break = port->rs485.state != ACE_RS485_IDLE;
		ace_set_lcr(channel, (channel->lcr & ~UART_LCR_SBC) | (on ? UART_LCR_SBC : 0));
		trace_ace_break(uart->line, on);
		ace_tx_set_end(port, max(port->tx.end, ktime_get()));
	}
	uart_port_unlock_irq(uart);

	if (!on)
		udelay(ACE_MIN_MARK_US);
}
