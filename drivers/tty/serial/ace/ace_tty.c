// SPDX-License-Identifier: GPL-2.0
/*
 * The tty operations that serial_core has no hook for. Replacing them reaches past it, so this file
 * is built only out of tree. Each ends in the core's own.
 */
#include <linux/hrtimer.h>
#include <linux/sched/signal.h>
#include <linux/tty.h>

#include "ace_port.h"

/* Of the 100 us that we promise, waking up and other work take the rest. */
#define ACE_LOOK_NS		(20 * NSEC_PER_USEC)
/* More than any chip's delays; past it, something holds the transmitter up. */
#define ACE_OVERDUE_FRAMES	4
#define ACE_HELD		S64_MAX

static const struct tty_operations *ace_core_ops;
static struct tty_operations ace_tty_ops __ro_after_init;

/* Returns 0 when there is no more to wait for, or ACE_HELD to wait for room in the FIFO. */
static s64 ace_time_to_next_look(struct ace_port *port)
{
	s64 left = ace_port_time_to_empty(port, ACE_LOOK_NS);
	s64 overdue = ktime_sub(ktime_get(), port->tx_end) -
		      (s64)ACE_OVERDUE_FRAMES * port->uart.frame_time;

	if (!left || overdue <= 0)
		return left;
	if (port->channel.mcr & UART_MCR_AFE && !port->tx_room)
		return ACE_HELD;
	return overdue > NSEC_PER_MSEC ? 0 : left;
}

/* We hold no reference on the port. Its state lasts until unload, and the mutex keeps it there. */
static s64 ace_time_to_sleep(struct uart_state *state)
{
	struct ace_port *port;
	s64 left = 0;

	guard(mutex)(&state->port.mutex);
	if (!state->uart_port)
		return 0;
	port = to_ace_port(state->uart_port);

	uart_port_lock_irq(&port->uart);
	if (port->open)
		left = ace_time_to_next_look(port);
	uart_port_unlock_irq(&port->uart);
	return left;
}

/* The core sleeps in jiffies, and so returns milliseconds after the last stop bit. */
static void ace_wait_until_sent(struct tty_struct *tty, int timeout)
{
	DEFINE_WAIT_FUNC(wait, woken_wake_function);
	unsigned long deadline = jiffies + timeout;
	long patience = MAX_SCHEDULE_TIMEOUT;
	ktime_t left;

	add_wait_queue(&tty->write_wait, &wait);
	while (patience > 0 && !signal_pending(current)) {
		left = ace_time_to_sleep(tty->driver_data);
		if (!left)
			break;
		if (timeout)
			patience = max_t(long, deadline - jiffies, 0);
		if (left == ACE_HELD) {
			wait_woken(&wait, TASK_INTERRUPTIBLE, min_t(long, patience, HZ / 10));
			continue;
		}
		left = min_t(s64, left, jiffies_to_nsecs(min_t(long, patience, HZ)));
		set_current_state(TASK_INTERRUPTIBLE);
		schedule_hrtimeout(&left, HRTIMER_MODE_REL);
	}
	remove_wait_queue(&tty->write_wait, &wait);
	ace_core_ops->wait_until_sent(tty, timeout ? max_t(long, deadline - jiffies, 1) : 0);
}

/* The core does not tell a driver when low_latency changes. */
static int ace_set_serial(struct tty_struct *tty, struct serial_struct *serial)
{
	struct uart_state *state = tty->driver_data;
	int err = ace_core_ops->set_serial(tty, serial);

	guard(mutex)(&state->port.mutex);
	if (state->uart_port) {
		uart_port_lock_irq(state->uart_port);
		ace_port_update_trigger(to_ace_port(state->uart_port));
		uart_port_unlock_irq(state->uart_port);
	}
	return err;
}

/* A hangup can come after a close and the port's removal. The core would only warn of it. */
static void ace_hangup(struct tty_struct *tty)
{
	if (tty_port_active(tty->port))
		ace_core_ops->hangup(tty);
}

void ace_tty_refine(struct tty_driver *driver)
{
	ace_core_ops = driver->ops;
	ace_tty_ops = *ace_core_ops;
	ace_tty_ops.wait_until_sent = ace_wait_until_sent;
	ace_tty_ops.set_serial = ace_set_serial;
	ace_tty_ops.hangup = ace_hangup;
	tty_set_operations(driver, &ace_tty_ops);
}
