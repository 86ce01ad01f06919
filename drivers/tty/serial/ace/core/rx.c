// SPDX-License-Identifier: GPL-2.0
/*
 * Hands received bytes to the tty, with each error on its byte and each overrun in its place.
 *
 * Messages
 *
 * With rx_idle_bits, input is collected until the wire has been idle for that long, so that the tty
 * gets a message in one piece.
 *
 * A FIFO hides when its bytes came, so such a port has trigger level 1, or is polled twice a
 * character. A character shows only at its stop bit. So the wire is known to have been idle for
 * long enough once the idle time and one more character have passed with no input.
 *
 * The sweep checks that, and asks the chip before it decides. A late CPU can therefore join two
 * messages, but not split one. A coarse timer is often too late, so there the first byte of the
 * next message also ends this one.
 */
#include <linux/tty.h>
#include <linux/tty_flip.h>

#include "internal.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

#define ACE_DROP	(-1)

static struct tty_port *ace_tty_port(struct ace_port *port)
{
	return &port->uart.state->port;
}

/* Adds input to the tty's buffer, or to the message. Returns how much there was room for. */
static __always_inline unsigned int ace_rx_insert(struct ace_port *port, const u8 *data,
						  unsigned int count, u8 flag)
{
	struct ace_message *message = &port->message;

	if (unlikely(message->idle_bits)) {
		memcpy(message->data + message->count, data, count);
		memset(message->flags + message->count, flag, count);
		message->count += count;
		return count;
	}
	if (count == 1)
		return tty_insert_flip_char(ace_tty_port(port), *data, flag);
	return tty_insert_flip_string_fixed_flag(ace_tty_port(port), data, flag, count);
}

static void ace_rx_note_tty_full(struct ace_port *port, unsigned int lost)
{
	trace_ace_rx_dropped(port->uart.line, lost);
	port->uart.icount.buf_overrun += lost;
	port->rx.overrun_unqueued = true;
}

/* Queues the mark of a loss, if one is due. No later byte may be queued until this succeeds. */
static bool ace_rx_queue_overrun(struct ace_port *port)
{
	struct ace_rx *rx = &port->rx;
	const u8 nul = 0;

	/* A reader that ignores flags would take the mark for a NUL, so it gets none. */
	if (rx->overrun_unqueued && (tty_port_flag_use(ace_tty_port(port)) == TTY_FLAGS_IGNORED ||
				     ace_rx_insert(port, &nul, 1, TTY_OVERRUN)))
		rx->overrun_unqueued = false;
	return !rx->overrun_unqueued;
}

static void ace_rx_queue(struct ace_port *port, const u8 *data, unsigned int count, u8 flag)
{
	unsigned int queued = 0;

	if (port->rx.discard_input || !count)
		return;
	if (likely(!port->rx.overrun_unqueued) || ace_rx_queue_overrun(port))
		queued = ace_rx_insert(port, data, count, flag);
	if (queued < count)
		ace_rx_note_tty_full(port, count - queued);
}

static void ace_rx_report_overrun(struct ace_port *port)
{
	struct ace_rx *rx = &port->rx;

	port->uart.icount.overrun++;
	/* As in 8250, IGNBRK and IGNPAR together suppress overrun marks too. */
	if (rx->discard_input || (rx->iflag & IGNBRK && rx->iflag & IGNPAR))
		return;
	rx->overrun_unqueued = true;
	ace_rx_queue_overrun(port);
}

/* Counts a character's error, and returns its tty flag or ACE_DROP. */
static int ace_rx_flag(struct ace_port *port, u8 byte, u8 errors)
{
	struct uart_port *uart = &port->uart;
	tcflag_t iflag = port->rx.iflag;

	/* A break also sets FE, and perhaps PE, but counts only as a break. */
	if (errors & UART_LSR_BI) {
		uart->icount.brk++;
		if (uart_handle_break(uart) || iflag & IGNBRK)
			return ACE_DROP;
		/* N_TTY echoes a break that is read as a NUL only if it has no flag. */
		if (!(iflag & (BRKINT | PARMRK)) &&
		    tty_port_flag_use(ace_tty_port(port)) != TTY_FLAGS_OTHER_LDISC)
			return TTY_NORMAL;
		return TTY_BREAK;
	}
	if (errors & UART_LSR_PE)
		uart->icount.parity++;
	else if (errors & UART_LSR_FE)
		uart->icount.frame++;

	if (uart_prepare_sysrq_char(uart, byte))
		return ACE_DROP;
	if (!(errors & ACE_LSR_CHAR_ERRORS) || !(iflag & INPCK))
		return TTY_NORMAL;
	if (iflag & IGNPAR)
		return ACE_DROP;
	return errors & UART_LSR_PE ? TTY_PARITY : TTY_FRAME;
}

/* Queues a batch that has errors, or a sysrq. The good bytes between two errors go together. */
static void ace_rx_queue_with_flags(struct ace_port *port, const struct ace_rx_batch *batch)
{
	unsigned int i, done = 0;
	int flag;

	for (i = 0; i < batch->count; i++) {
		if (!batch->errors[i] && !port->uart.sysrq)
			continue;
		ace_rx_queue(port, &batch->data[done], i - done, TTY_NORMAL);
		if (batch->errors[i] & UART_LSR_OE)
			ace_rx_report_overrun(port);
		flag = ace_rx_flag(port, batch->data[i], batch->errors[i]);
		done = i + (flag != TTY_NORMAL);
		if (flag != TTY_NORMAL && flag != ACE_DROP)
			ace_rx_queue(port, &batch->data[i], 1, flag);
	}
	ace_rx_queue(port, &batch->data[done], i - done, TTY_NORMAL);
	if (batch->errors[i] & UART_LSR_OE)
		ace_rx_report_overrun(port);
}

/* The earliest that @count more characters can have arrived, if they begin another message. */
static ktime_t ace_next_message_time(const struct ace_port *port, unsigned int count)
{
	u64 wait_ns = (u64)port->message.idle_bits * port->channel.bit_ns +
		      (u64)count * port->channel.frame_ns;

	return port->message.last_input + max_t(u64, wait_ns, ACE_MIN_WAIT_NS) +
	       ktime_get_resolution_ns();
}

/* Whether the message is to be delivered without the @count bytes that have just been read. */
static bool ace_message_ended_before(const struct ace_port *port, unsigned int count, ktime_t now)
{
	if (port->message.count >= ACE_MAX_MESSAGE)
		return true;
	/* A poll cannot tell whether the idle time came before those bytes or after them. */
	return ace_timers_are_coarse() && !ace_port_is_polled(port) &&
	       now >= ace_next_message_time(port, count);
}

/* Call when the message has been delivered, or is not wanted. */
void ace_message_clear(struct ace_port *port)
{
	lockdep_assert_held(&port->uart.lock);
	port->message.count = 0;
	if (port->message.idle_bits)
		ace_sweep_set(port, ACE_DUE_PUSH, KTIME_MAX);
}

/* Pushes the message to the tty, whether or not it has ended. */
void ace_rx_deliver_message(struct ace_port *port)
{
	const struct ace_message *message = &port->message;
	struct tty_port *tty_port = ace_tty_port(port);
	unsigned int queued, count = message->count;

	lockdep_assert_held(&port->uart.lock);
	if (!count)
		return;
	trace_ace_rx_message(port->uart.line, count);
	/* One call puts it in one of the tty's buffers, for which the reader is woken once. */
	queued = tty_insert_flip_string_flags(tty_port, message->data, message->flags, count);
	if (queued < count)
		ace_rx_note_tty_full(port, count - queued);
	ace_message_clear(port);
	tty_flip_buffer_push(tty_port);
}

/* Adds a batch to the message. */
static void ace_rx_collect(struct ace_port *port, const struct ace_rx_batch *batch)
{
	ktime_t now = ktime_get();

	if (ace_message_ended_before(port, batch->count, now))
		ace_rx_deliver_message(port);
	ace_rx_queue_with_flags(port, batch);
	port->message.last_input = now;
	/* A pending deadline is left alone: moving it for each byte costs more than its expiry. */
	ace_sweep_by(port, ACE_DUE_PUSH, ace_next_message_time(port, 1));
	/* A flow control character cannot wait for the end of its message. */
	if (ace_has_flow_char(port, batch))
		ace_rx_deliver_message(port);
}

/* For tracing, the bytes between two errors make one event. A break has no byte. */
static void ace_trace_batch(const struct ace_port *port, const struct ace_rx_batch *batch)
{
	unsigned int i, done = 0;
	u8 errors;

	for (i = 0; i <= batch->count; i++) {
		errors = batch->errors[i];
		if (!errors && i < batch->count)
			continue;
		if (i > done)
			trace_ace_rx(port, batch->cause, batch->data + done, i - done);
		done = errors & UART_LSR_BI ? i + 1 : i;

		if (errors & UART_LSR_OE)
			trace_ace_rx_error(port, UART_LSR_OE);
		if (errors & UART_LSR_BI)
			trace_ace_rx_error(port, UART_LSR_BI);
		else if (errors & UART_LSR_PE)
			trace_ace_rx_error(port, UART_LSR_PE);
		else if (errors & UART_LSR_FE)
			trace_ace_rx_error(port, UART_LSR_FE);
	}
}

/* Gives a batch to the tty. It is pushed now, or with a later part of its stream or message. */
void ace_rx_chars(struct ace_port *port, const struct ace_rx_batch *batch)
{
	lockdep_assert_held(&port->uart.lock);
	if (!batch->count) {
		if (ace_port_is_swept(port) && !ace_stream_hold(port, batch))
			ace_stream_push(port);
		return;
	}
	if (trace_ace_rx_enabled() || trace_ace_rx_error_enabled())
		ace_trace_batch(port, batch);
	if (port->rx.discard_echo)
		return;

	port->uart.icount.rx += batch->count;
	if (unlikely(port->message.idle_bits)) {
		ace_rx_collect(port, batch);
	} else {
		if (batch->has_errors || port->uart.sysrq)
			ace_rx_queue_with_flags(port, batch);
		else
			ace_rx_queue(port, batch->data, batch->count, TTY_NORMAL);
		/* In an overload, low_latency allows the sweep, but still no holding. */
		if (!ace_stream_hold(port, batch) || port->uart.flags & UPF_LOW_LATENCY) {
			port->stream.push_by = 0;
			tty_flip_buffer_push(ace_tty_port(port));
		}
	}

	/* The line discipline acts on XOFF from a worker, which can be late. Small loads wait. */
	if (port->uart.fifosize < ACE_USUAL_FIFO_SIZE && ace_has_flow_char(port, batch)) {
		port->rx.flow_char_queued = true;
		schedule_work(&port->rx.flow_work);
	}
}

/* Reads all that the chip has, without asking IIR. Returns LSR as last read. */
u8 ace_rx_empty_fifo(struct ace_port *port)
{
	struct ace_rx_batch batch = { };

	port->channel.variant->receive(&port->channel, UART_IIR_NO_INT, ACE_BATCH_SIZE, &batch);
	ace_rx_chars(port, &batch);
	return batch.lsr;
}

/* At ACE_DUE_PUSH. Input whose interrupt is late still belongs to the message. */
void ace_rx_check_message_end(struct ace_port *port)
{
	u32 received = port->uart.icount.rx;
	ktime_t end;

	if (!port->message.count)
		return;
	end = ace_next_message_time(port, 1);
	/* An overloaded port is not asked before its pause is over. */
	if (ace_port_input_paused(port))
		end = max(end, port->sweep.due[ACE_DUE_RX_RESUME]);
	if (ktime_get() < end) {
		ace_sweep_set(port, ACE_DUE_PUSH, end);
		return;
	}
	ace_rx_empty_fifo(port);
	if (port->uart.icount.rx == received)
		ace_rx_deliver_message(port);
}

/* Passes on what is held, and what the chip has below the trigger level. A message stays whole. */
void ace_rx_poll(struct ace_port *port)
{
	ace_stream_end(port);
	ace_rx_empty_fifo(port);
}

/* The same, and an unfinished message too. */
void ace_rx_deliver_all(struct ace_port *port)
{
	ace_rx_poll(port);
	ace_rx_deliver_message(port);
}

/* Drains the RX FIFO first, so that its bytes are kept or dropped by the old setting. */
void ace_rx_set_discard_echo(struct ace_port *port, bool discard)
{
	lockdep_assert_held(&port->uart.lock);
	if (port->rx.discard_echo != discard && ace_port_is_open(port))
		ace_rx_poll(port);
	port->rx.discard_echo = discard;
}

/* The RX FIFO is still read, or it would hold the shared IRQ high and keep auto-RTS off. */
void ace_stop_rx(struct uart_port *uart)
{
	lockdep_assert_held(&uart->lock);
	if (!uart->suspended)
		to_ace_port(uart)->rx.discard_input = true;
}

/* Waits until the line discipline has seen an XON or XOFF. It is pending again if another came. */
void ace_rx_flow_work(struct work_struct *work)
{
	struct ace_port *port = container_of(work, struct ace_port, rx.flow_work);

	tty_buffer_flush_work(ace_tty_port(port));
	uart_port_lock_irq(&port->uart);
	port->rx.flow_char_queued = work_pending(work);
	ace_tx_load_fifo(port);
	uart_port_unlock_irq(&port->uart);
}
