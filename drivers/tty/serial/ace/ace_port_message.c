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
 * A timer checks that, and asks the chip before it decides. A late CPU can therefore join two
 * messages, but not split one. A coarse timer is often too late, so there the first byte of the
 * next message also ends this one.
 */
#include "ace_port.h"

/* At high rates, a shorter wait would make the timer a load of its own. */
#define ACE_MIN_MESSAGE_WAIT_NS	(50 * NSEC_PER_USEC)

/* Deliver the message first, and call ace_mode_update() afterwards. */
void ace_message_set_idle_bits(struct ace_port *port, unsigned int bits)
{
	lockdep_assert_held(&port->uart.lock);
	WRITE_ONCE(port->message.idle_bits, bits);
}

/* The earliest that @count more characters can have arrived, if they begin another message. */
static ktime_t ace_next_message_time(const struct ace_port *port, unsigned int count)
{
	u64 wait_ns = (u64)port->message.idle_bits * port->channel.bit_ns +
		      (u64)count * port->channel.frame_ns;

	return port->message.last_input + max_t(u64, wait_ns, ACE_MIN_MESSAGE_WAIT_NS) +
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
	if (port->mode.served_by == ACE_TEMP_POLLED)
		end = max(end, port->poll.earliest);
	if (ktime_get() >= end)
		return false;
	hrtimer_start(&port->message.timer, end, HRTIMER_MODE_ABS);
	return true;
}

/* A running timer is left alone, since moving it for each byte costs more than its expiry. */
void ace_message_note_input(struct ace_port *port, ktime_t now)
{
	struct ace_message *message = &port->message;

	lockdep_assert_held(&port->uart.lock);
	message->last_input = now;
	if (!hrtimer_is_queued(&message->timer))
		hrtimer_start(&message->timer, ace_next_message_time(port, 1), HRTIMER_MODE_ABS);
}

/* Call when the message has been delivered, or is not wanted. */
void ace_message_clear(struct ace_port *port)
{
	lockdep_assert_held(&port->uart.lock);
	port->message.count = 0;
	hrtimer_try_to_cancel(&port->message.timer);
}

void ace_message_init(struct ace_port *port, enum hrtimer_restart (*function)(struct hrtimer *))
{
	hrtimer_setup(&port->message.timer, function, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
}
