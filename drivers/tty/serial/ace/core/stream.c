// SPDX-License-Identifier: GPL-2.0
/*
 * Puts off the push of a stream's input, so that the tty gets it in larger pieces. Each push wakes
 * a worker and then the reader, which costs more than the interrupt did.
 *
 * Input is a stream once more than ACE_STREAM_THRESHOLD bytes have come without a pause. An error
 * or a flow control character is pushed at once, and ends the stream.
 *
 * If a stream stops with bytes in the FIFO, the chip's timeout shows that. If the last burst has
 * emptied it, the sweep finds the next one overdue. A coarse timer would be a tick late for that.
 * There each burst leaves one byte in the FIFO, and a port that cannot do so holds nothing.
 */
#include <linux/tty.h>
#include <linux/tty_flip.h>

#include "internal.h"

/* A pause is longer than this. Less can be a slow sender, or where in a character we read. */
#define ACE_PAUSE_FRAMES	2
/* The chips' character timeout. */
#define ACE_TIMEOUT_FRAMES	4

bool ace_hold_default = true;

/* When the streams are pushed next. Together they wake the tty's worker only once. */
static atomic64_t ace_next_push;

static s64 ace_frames_ns(const struct ace_port *port, unsigned int frames)
{
	return (s64)frames * port->channel.frame_ns;
}

/*
 * Under a high load we cause short pauses ourselves, by auto-RTS or by being late. If those ended
 * streams, the load would rise further.
 */
static s64 ace_pause_ns(const struct ace_port *port)
{
	s64 pause_ns = ace_frames_ns(port, ACE_PAUSE_FRAMES);

	if (likely(!ace_load_above(ACE_HIGH_LOAD_PERCENT)))
		return pause_ns;
	return max_t(s64, ace_frames_ns(port, ACE_USUAL_FIFO_SIZE), ACE_LONG_RUN_NS);
}

/* The time from one batch of a stream to the next. */
static u64 ace_batch_interval_ns(const struct ace_port *port)
{
	if (ace_port_is_polled(port))
		return ace_mode_poll_interval_ns(port);
	return ace_frames_ns(port, port->channel.trigger ?: 1);
}

/* The most bytes to read by interrupt, after IIR has shown @cause. */
unsigned int ace_stream_read_limit(const struct ace_port *port, u8 cause)
{
	if (ace_timers_are_coarse() && cause == UART_IIR_RDI && ace_port_in_stream(port) &&
	    ace_can_leave_a_byte(&port->channel))
		return port->channel.trigger - 1;
	return ACE_BATCH_SIZE;
}

/* IXANY needs no test: XOFF ends the stream, so the character after it is not held. */
static bool ace_batch_is_urgent(const struct ace_port *port, const struct ace_rx_batch *batch)
{
	return batch->has_errors || ace_has_flow_char(port, batch);
}

/* Without CLOCAL, a hangup would discard what is held. */
static bool ace_may_hold(const struct ace_port *port)
{
	if (!port->stream.may_hold || !(port->mode.cflag & CLOCAL) ||
	    ace_port_reads_each_byte(port) || port->uart.sysrq)
		return false;
	return !ace_timers_are_coarse() ||
	       (!ace_port_is_polled(port) && ace_can_leave_a_byte(&port->channel));
}

/* Pushes what is held. The stream may go on. */
void ace_stream_push(struct ace_port *port)
{
	lockdep_assert_held(&port->uart.lock);
	if (!port->stream.push_by)
		return;
	port->stream.push_by = 0;
	tty_flip_buffer_push(&port->uart.state->port);
}

void ace_stream_end(struct ace_port *port)
{
	bool was_stream = ace_port_in_stream(port);

	port->stream.length = 0;
	if (!was_stream)
		return;
	atomic_dec(&ace_nr_streams);
	ace_stream_push(port);
	if (ace_port_is_swept(port))
		ace_mode_update(port);
	ace_sweep_set(port, ACE_DUE_PUSH, KTIME_MAX);
}

static bool ace_is_pause(const struct ace_port *port, s64 idle_ns)
{
	return idle_ns > (s64)port->channel.frame_ns &&
	       idle_ns > ace_pause_ns(port) + ktime_get_resolution_ns();
}

/* Counts a batch that was read at @now. Returns whether it is part of a stream. */
static bool ace_stream_extend(struct ace_port *port, unsigned int count, ktime_t now)
{
	struct ace_stream *stream = &port->stream;

	/* The count starts after this batch, since some of it may be from before the pause. */
	if (ace_is_pause(port, now - stream->last_input - ace_frames_ns(port, count))) {
		ace_stream_end(port);
	} else if (!ace_port_in_stream(port)) {
		stream->length += count;
		if (ace_port_in_stream(port))
			atomic_inc(&ace_nr_streams);
	}
	/* A reading of the PIT's clock can be behind, and the next would then look like a pause. */
	if (ace_timers_are_coarse())
		now = max(now, stream->last_input + ace_frames_ns(port, count - 1));
	stream->last_input = now;
	return ace_port_in_stream(port);
}

/* Returns whether the bytes that are held can wait for a batch that comes at @next. */
static bool ace_stream_can_wait(struct ace_port *port, ktime_t now, ktime_t next)
{
	struct ace_stream *stream = &port->stream;

	if (!stream->push_by) {
		stream->push_by = atomic64_read(&ace_next_push);
		if (stream->push_by <= now) {
			stream->push_by = now + ACE_MAX_HOLD_NS;
			atomic64_set(&ace_next_push, stream->push_by);
		}
	}
	return next < stream->push_by;
}

/* With high-resolution timers. */
static void ace_stream_await_batch(struct ace_port *port, ktime_t now, ktime_t next, bool holding)
{
	ktime_t due = port->sweep.due[ACE_DUE_PUSH], overdue;

	/* With small batches or under a high load, one deadline covers several. */
	overdue = max(next + ace_pause_ns(port), now + ace_frames_ns(port, ACE_TIMEOUT_FRAMES));
	if (holding)
		overdue = min(overdue, port->stream.push_by);
	else	/* Nothing waits for this deadline, so it may be the next batch's too. */
		overdue += next - now - port->channel.frame_ns / 2;
	if (due > overdue || due <= next + port->channel.frame_ns)
		ace_sweep_set(port, ACE_DUE_PUSH, overdue);
}

/* With coarse timers. The push comes at the last tick before its time, or else at the next. */
static bool ace_stream_await_timeout(struct ace_port *port, const struct ace_rx_batch *batch,
				     ktime_t now)
{
	if (!(batch->lsr & UART_LSR_DR))
		return false;
	if (!port->stream.push_by) {
		port->stream.push_by = now + max((s64)ACE_MAX_HOLD_NS - hrtimer_resolution, 0LL);
		ace_sweep_set(port, ACE_DUE_PUSH, port->stream.push_by);
	}
	return true;
}

/* This goes by the times of the steps, so that a late sweep does not look like a pause. */
static bool ace_stream_hold_swept(struct ace_port *port, const struct ace_rx_batch *batch)
{
	struct ace_stream *stream = &port->stream;
	ktime_t step = port->sweep.due[ACE_DUE_VISIT];

	/* Over the steps that have no burst, the idle time adds up. */
	if (batch->cause == UART_IIR_RDI)
		stream->last_input = step;
	else
		stream->last_input += ace_frames_ns(port, batch->count);

	if (ace_is_pause(port, step - stream->last_input) || ace_batch_is_urgent(port, batch)) {
		ace_stream_end(port);
		return false;
	}
	return step - stream->last_input <= ace_frames_ns(port, ACE_PAUSE_FRAMES) &&
	       ace_stream_can_wait(port, step, step + ace_frames_ns(port, port->channel.trigger));
}

/* The tty has been given @batch. Returns whether its push is put off. */
bool ace_stream_hold(struct ace_port *port, const struct ace_rx_batch *batch)
{
	bool was_stream = ace_port_in_stream(port), holding;
	s64 interval_ns;
	ktime_t now;

	lockdep_assert_held(&port->uart.lock);
	if (ace_port_is_swept(port))
		return ace_stream_hold_swept(port, batch);

	interval_ns = ace_batch_interval_ns(port);
	if (interval_ns >= ACE_MAX_HOLD_NS || !ace_may_hold(port) ||
	    ace_batch_is_urgent(port, batch)) {
		ace_stream_end(port);
		return false;
	}
	now = ktime_get();
	if (!ace_stream_extend(port, batch->count, now))
		return false;
	if (ace_timers_are_coarse())
		return was_stream && ace_stream_await_timeout(port, batch, now);

	holding = ace_stream_can_wait(port, now, now + interval_ns) &&
		  batch->cause != UART_IIR_RX_TIMEOUT;
	ace_stream_await_batch(port, now, now + interval_ns, holding);
	if (atomic_read(&ace_nr_streams) > 1 && ace_mode_should_sweep(port))
		ace_mode_update(port);
	return holding;
}

/* At ACE_DUE_PUSH. A stream that has stopped must no longer count. */
void ace_stream_check_end(struct ace_port *port, ktime_t now)
{
	ktime_t overdue = port->stream.last_input + ace_batch_interval_ns(port) +
			  ace_pause_ns(port);

	ace_stream_push(port);
	if (!ace_port_in_stream(port) || ace_timers_are_coarse())
		return;
	if (now >= overdue)
		ace_stream_end(port);
	else
		ace_sweep_set(port, ACE_DUE_PUSH, overdue);
}
