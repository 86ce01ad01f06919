// SPDX-License-Identifier: GPL-2.0
/*
 * Collects input until the wire has been idle for rx_idle_bits, so that the tty gets a message in
 * one piece.
 *
 * The end of a message
 *
 * A FIFO hides when its bytes came, so such a port has trigger level 1, or is polled twice a
 * character. A character shows only at its stop bit. So the wire is known to have been idle for
 * long enough once the idle time and one more character have passed with no input.
 *
 * The sweep checks that, and asks the chip before it decides. A late CPU can therefore join two
 * messages, but not split one. A coarse timer is often too late, so there the first byte of the
 * next message also ends this one.
 */
#include "../ace_port.h"

/* The earliest that @count more characters can have arrived, if they begin another message. */
static ktime_t ace_next_message_time(const struct ace_port *port, unsigned int count)
{
	u64 wait_ns = (u64)port->message.idle_bits * port->channel.bit_ns +
		      (u64)count * port->channel.frame_ns;

	return port->message.last_input + max_t(u64, wait_ns, ACE_MIN_WAIT_NS) +
	       ktime_get_resolution_ns();
}

/* Whether the message is to be delivered without the @count bytes that have just been read. */
bool ace_message_ended_before(const struct ace_port *port, unsigned int count, ktime_t now)
{
	if (port->message.count >= ACE_MAX_MESSAGE)
		return true;
	/* A poll cannot tell whether the idle time came before those bytes or after them. */
	return ace_timers_are_coarse() && !ace_port_is_polled(port) &&
	       now >= ace_next_message_time(port, count);
}

void ace_message_add(struct ace_port *port, const u8 *data, unsigned int count, u8 flag)
{
	struct ace_message *message = &port->message;

	lockdep_assert_held(&port->uart.lock);
	memcpy(message->data + message->count, data, count);
	memset(message->flags + message->count, flag, count);
	message->count += count;
}

/* Returns false if the end is due. An overloaded port is not asked before its pause is over. */
bool ace_message_await_end(struct ace_port *port)
{
	ktime_t end = ace_next_message_time(port, 1);

	lockdep_assert_held(&port->uart.lock);
	if (ace_port_input_paused(port))
		end = max(end, port->sweep.due[ACE_DUE_RX_RESUME]);
	if (ktime_get() >= end)
		return false;
	ace_sweep_set(&port->sweep, ACE_DUE_PUSH, end);
	return true;
}

/* A pending deadline is left alone, since moving it for each byte costs more than its expiry. */
void ace_message_note_input(struct ace_port *port, ktime_t now)
{
	struct ace_message *message = &port->message;

	lockdep_assert_held(&port->uart.lock);
	message->last_input = now;
	ace_sweep_by(&port->sweep, ACE_DUE_PUSH, ace_next_message_time(port, 1));
}

/* Call when the message has been delivered, or is not wanted. */
void ace_message_clear(struct ace_port *port)
{
	lockdep_assert_held(&port->uart.lock);
	port->message.count = 0;
	if (port->message.idle_bits)
		ace_sweep_set(&port->sweep, ACE_DUE_PUSH, KTIME_MAX);
}
