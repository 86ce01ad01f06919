// SPDX-License-Identifier: GPL-2.0
/*
 * Holds the input of a long stream for a moment, so that the tty gets it in larger pieces. Each
 * push wakes a worker and then the reader, which costs more than the interrupt did.
 *
 * Input is a stream once more than ACE_MESSAGE_SIZE bytes have come without a pause. Until then
 * nothing is held. An error or a flow control character is delivered at once, and ends the stream.
 *
 * The end of a stream
 *
 * If bytes are left in the FIFO, the chip's timeout shows the end. If the last burst emptied it,
 * there is no further interrupt, so a timer fires when the next batch is overdue. A coarse timer
 * would be a tick late for that. There each burst leaves one byte in the FIFO instead, and a port
 * that cannot do so holds nothing.
 */
#include <linux/tty.h>

#include "ace_port.h"

#define ACE_MESSAGE_SIZE	256
/* 4 ms, less the time that a timer and the push take. */
#define ACE_MAX_HOLD_NS		(3900 * NSEC_PER_USEC)
/* A pause is longer than this. Less can be a slow sender, or where in a character we read. */
#define ACE_PAUSE_FRAMES	2
/* Under a high load we cause short pauses ourselves, by auto-RTS or by a late interrupt. */
#define ACE_LOADED_PAUSE_NS	(250 * NSEC_PER_USEC)
/* The chips' character timeout. */
#define ACE_TIMEOUT_FRAMES	4

bool ace_hold_default = true;

static bool ace_hold_in_stream(const struct ace_port *port)
{
	return port->hold.stream_length > ACE_MESSAGE_SIZE;
}

void ace_hold_end_stream(struct ace_port *port)
{
	lockdep_assert_held(&port->uart.lock);
	port->hold.stream_length = 0;
	port->hold.byte_left = false;
	port->channel.leave_a_byte = false;
}

/* Call when the held bytes have been delivered, or are not wanted. */
void ace_hold_clear(struct ace_port *port)
{
	lockdep_assert_held(&port->uart.lock);
	port->hold.count = 0;
	hrtimer_try_to_cancel(&port->hold.timer);
}

void ace_hold_enable(struct ace_port *port, bool enabled)
{
	lockdep_assert_held(&port->uart.lock);
	WRITE_ONCE(port->hold.enabled, enabled);
}

static u64 ace_frames_ns(const struct ace_port *port, unsigned int frames)
{
	return (u64)frames * port->channel.frame_ns;
}

static u64 ace_pause_ns(const struct ace_port *port)
{
	return max_t(u64, ace_frames_ns(port, ACE_PAUSE_FRAMES),
		     ace_load_is_high() ? ACE_LOADED_PAUSE_NS : 0);
}

/* The time from one batch of a stream to the next. */
static u64 ace_batch_interval_ns(const struct ace_port *port)
{
	if (ace_port_is_polled(port))
		return ace_poll_interval_ns(port);
	return ace_frames_ns(port, ace_burst_size(&port->channel));
}

/* Whether a stream is running, and has put bytes into the FIFO since its last batch. */
bool ace_hold_is_between_batches(const struct ace_port *port, ktime_t now)
{
	u64 elapsed_ns = now - port->hold.last_batch;

	return ace_hold_in_stream(port) && elapsed_ns > port->channel.frame_ns &&
	       elapsed_ns < ace_batch_interval_ns(port) + hrtimer_resolution;
}

static bool ace_may_hold(const struct ace_port *port)
{
	if (!port->hold.enabled || port->uart.flags & UPF_LOW_LATENCY)
		return false;
	return !ace_timers_are_coarse() ||
	       (!ace_port_is_polled(port) && ace_can_leave_a_byte(&port->channel));
}

/* Whether the wire fell idle between the last batch and this one. */
static bool ace_follows_a_pause(const struct ace_port *port, const struct ace_rx_batch *batch,
				ktime_t now)
{
	unsigned int frames = batch->count;
	s64 idle_ns;

	/* After late service, more bytes than these may have come. Assume a stream goes on. */
	if (batch->lsr & UART_LSR_DR && ace_hold_in_stream(port))
		frames = max(frames, ace_fifo_depth(&port->channel));
	idle_ns = now - port->hold.last_batch - ace_frames_ns(port, frames);
	return idle_ns > (s64)port->channel.frame_ns &&
	       idle_ns > ace_pause_ns(port) + ktime_get_resolution_ns();
}

static void ace_count_batch(struct ace_port *port, const struct ace_rx_batch *batch, ktime_t now)
{
	struct ace_hold *hold = &port->hold;

	hold->last_batch = now;
	hold->byte_left = port->channel.leave_a_byte && batch->lsr & UART_LSR_DR;
	if (!ace_hold_in_stream(port))
		hold->stream_length += batch->count;
}

/* Returns whether the batch is part of a stream that may go on. */
static bool ace_extend_stream(struct ace_port *port, u8 cause, const struct ace_rx_batch *batch,
			      ktime_t now)
{
	bool timeout = cause == UART_IIR_RX_TIMEOUT && batch->count < port->channel.trigger;
	bool paused = !port->hold.byte_left && ace_follows_a_pause(port, batch, now);

	ace_count_batch(port, batch, now);
	/* The count starts after this batch, since some of it may be from before the pause. */
	if (paused || (timeout && ace_frames_ns(port, ACE_TIMEOUT_FRAMES) > ace_pause_ns(port)))
		ace_hold_end_stream(port);
	return ace_hold_in_stream(port) && !timeout;
}

/* With high-resolution timers. Returns false if the next batch would come too late to deliver. */
static bool ace_time_next_batch(struct ace_port *port, ktime_t now)
{
	struct ace_hold *hold = &port->hold;
	ktime_t due = now + ace_batch_interval_ns(port), overdue;

	if (!hold->count)
		hold->deadline = now + ACE_MAX_HOLD_NS;
	if (due >= hold->deadline)
		return false;
	if (hold->count && hrtimer_get_expires(&hold->timer) > due + port->channel.frame_ns)
		return true;

	/* With small batches or under a high load, this covers more than the next one. */
	overdue = max(due + ace_pause_ns(port), now + ace_frames_ns(port, ACE_TIMEOUT_FRAMES));
	hrtimer_start(&hold->timer, min(overdue, hold->deadline), HRTIMER_MODE_ABS_PINNED);
	return true;
}

/* With coarse timers. Returns false unless the chip will interrupt again. */
static bool ace_await_timeout(struct ace_port *port, const struct ace_rx_batch *batch)
{
	s64 delay_ns = (s64)ACE_MAX_HOLD_NS - hrtimer_resolution;
	struct ace_hold *hold = &port->hold;

	if (ace_batch_interval_ns(port) >= ACE_MAX_HOLD_NS)
		return false;
	port->channel.leave_a_byte = true;
	if (!(batch->lsr & UART_LSR_DR))
		return false;
	/*
	 * The timer fires at the last tick before the deadline, or else at the next tick. It is not
	 * set by the coarse clock: for a time that has passed, an idle CPU can take a tick at once.
	 */
	if (!hold->count)
		hrtimer_start(&hold->timer, max_t(s64, delay_ns, 0), HRTIMER_MODE_REL_PINNED);
	return true;
}

/* Returns whether the batch is held. If not, the caller delivers what is held, and then that. */
bool ace_hold_batch(struct ace_port *port, u8 cause, const struct ace_rx_batch *batch)
{
	struct ace_hold *hold = &port->hold;
	ktime_t now;

	lockdep_assert_held(&port->uart.lock);
	/* IXANY needs no test: XOFF ends the stream, so the character after it is not held. */
	if (!ace_may_hold(port) || batch->has_errors || port->uart.sysrq ||
	    ace_has_flow_char(port, batch)) {
		ace_hold_end_stream(port);
		return false;
	}
	/* While the tty's worker has yet to run, another push costs less than timing the batch. */
	if (!hold->count && cause != UART_IIR_RX_TIMEOUT &&
	    work_pending(&port->uart.state->port.buf.work)) {
		ace_count_batch(port, batch, hold->last_batch + ace_frames_ns(port, batch->count));
		return false;
	}

	/* Coarse timers often mean a PIT, which takes several bus cycles to read. */
	now = hold->byte_left && batch->lsr & UART_LSR_DR ? ktime_get_coarse() : ktime_get();
	if (!ace_extend_stream(port, cause, batch, now) ||
	    hold->count + batch->count > ACE_HOLD_SIZE)
		return false;
	if (ace_timers_are_coarse() ? !ace_await_timeout(port, batch) :
				      !ace_time_next_batch(port, now))
		return false;
	memcpy(hold->data + hold->count, batch->data, batch->count);
	hold->count += batch->count;
	return true;
}

void ace_hold_init(struct ace_port *port, enum hrtimer_restart (*function)(struct hrtimer *))
{
	port->hold.enabled = ace_hold_default;
	hrtimer_setup(&port->hold.timer, function, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_PINNED);
}
