// SPDX-License-Identifier: GPL-2.0
/*
 * The tty operations that serial_core has no hook for. Replacing them reaches past it, so this file
 * is built only out of tree.
 */
#include <linux/hrtimer.h>
#include <linux/sched/signal.h>
#include <linux/tty.h>

#include "ace_hw_rate.h"
#include "ace_port.h"

/* Of the 100 us that we promise, waking up and other work take the rest. */
#define ACE_LOOK_NS		(20 * NSEC_PER_USEC)
/* A drain notices a hangup within this time. */
#define ACE_LONGEST_SLEEP	(HZ / 10)

static const struct tty_operations *ace_core_ops;
static struct tty_operations ace_tty_ops __ro_after_init;

/*
 * Returns the tty's port, or NULL if it is gone or closed. We hold no reference on the port, so the
 * caller holds the tty port's mutex, which keeps it there. Its state lasts until unload.
 */
static struct ace_port *ace_open_port(struct tty_struct *tty)
{
	struct uart_state *state = tty->driver_data;

	lockdep_assert_held(&state->port.mutex);
	if (!state->uart_port || !to_ace_port(state->uart_port)->open)
		return NULL;
	return to_ace_port(state->uart_port);
}

static void ace_with_open_port(struct tty_struct *tty, void (*action)(struct ace_port *port))
{
	struct ace_port *port;

	guard(mutex)(&tty->port->mutex);
	port = ace_open_port(tty);
	if (!port)
		return;
	uart_port_lock_irq(&port->uart);
	action(port);
	uart_port_unlock_irq(&port->uart);
}

/**
 * struct ace_drain - one wait for the transmitter
 * @begun: it has looked at the port
 * @rx: the count of bytes received, at that time
 * @tx: likewise, sent
 * @ended: the last stop bit has
 */
struct ace_drain {
	bool begun;
	u32 rx;
	u32 tx;
	bool ended;
};

/* Returns how long to sleep before the next look, or 0 if there is no more to wait for. */
static s64 ace_look_at_drain(struct ace_port *port, struct ace_drain *drain)
{
	const struct uart_icount *icount = &port->uart.icount;
	s64 left;

	if (!drain->begun)
		*drain = (struct ace_drain){ .begun = true, .rx = icount->rx, .tx = icount->tx };
	/* Another writer can keep the transmitter busy, long after our bytes have left it. */
	if (icount->tx - drain->tx > 2 * ACE_FIFO_SIZE)
		return 0;
	left = drain->ended ? 0 : ace_port_time_to_empty(port, ACE_LOOK_NS);
	if (left > 0)
		return left;

	/* Under 8250 a drain is so late that a line's echo has been delivered by then. */
	ace_port_receive(port, UART_IIR_NO_INT);
	if (drain->ended || icount->rx == drain->rx)
		return 0;
	/* The TG16C550M shows a character one 16x clock after its stop bit. */
	drain->ended = true;
	return port->channel.lag_ns / ACE_OVERSAMPLING;
}

static s64 ace_time_to_sleep(struct tty_struct *tty, struct ace_drain *drain)
{
	struct ace_port *port;
	s64 left;

	guard(mutex)(&tty->port->mutex);
	port = ace_open_port(tty);
	if (!port)
		return 0;
	uart_port_lock_irq(&port->uart);
	left = ace_look_at_drain(port, drain);
	uart_port_unlock_irq(&port->uart);
	return left;
}

/* The core's version sleeps in jiffies, and so returns milliseconds after the last stop bit. */
static void ace_wait_until_sent(struct tty_struct *tty, int timeout)
{
	unsigned long deadline = jiffies + timeout;
	long patience = ACE_LONGEST_SLEEP;
	struct ace_drain drain = { };
	ktime_t left;

	while ((left = ace_time_to_sleep(tty, &drain))) {
		if (timeout)
			patience = min_t(long, deadline - jiffies, ACE_LONGEST_SLEEP);
		if (patience <= 0 || signal_pending(current))
			return;
		left = min_t(s64, left, jiffies_to_nsecs(patience));
		set_current_state(TASK_INTERRUPTIBLE);
		schedule_hrtimeout(&left, HRTIMER_MODE_REL);
	}
	/* Another discipline may call us with a lock that its receive path takes. */
	if (ace_tty_has_n_tty(tty))
		flush_work(&tty->port->buf.work);
}

/* A flush leaves the receive FIFO alone. Its bytes are not just dropped: one may be an XON. */
static void ace_take_input(struct ace_port *port)
{
	ace_port_receive(port, UART_IIR_NO_INT);
}

/* Under CRTSCTS 8250 counts every change as it comes. We do once someone has asked. */
static void ace_update_modem_counts(struct ace_port *port)
{
	ace_port_check_modem(port);
	port->modem_counted = true;
	ace_port_update_service(port);
}

/* Prepares for some requests that the core or the discipline then carries out. */
static int ace_tty_ioctl(struct tty_struct *tty, unsigned int command, unsigned long argument)
{
	int err;

	switch (command) {
	case TCFLSH:
		if (argument != TCIFLUSH && argument != TCIOFLUSH)
			break;
		/* A discipline that is full would take the FIFO's bytes only after the flush. */
		err = tty_perform_flush(tty, TCIFLUSH);
		if (err)
			return err;
		fallthrough;
	case TCSETAF:
	case TCSETSF:
	case TCSETSF2:
		ace_with_open_port(tty, ace_take_input);
		flush_work(&tty->port->buf.work);
		break;
	case TIOCMIWAIT:
		ace_with_open_port(tty, ace_update_modem_counts);
		break;
	}
	return ace_core_ops->ioctl(tty, command, argument);
}

static int ace_get_icount(struct tty_struct *tty, struct serial_icounter_struct *icount)
{
	ace_with_open_port(tty, ace_update_modem_counts);
	return ace_core_ops->get_icount(tty, icount);
}

/* The core does not tell a driver when low_latency changes. */
static int ace_set_serial(struct tty_struct *tty, struct serial_struct *serial)
{
	int err = ace_core_ops->set_serial(tty, serial);

	ace_with_open_port(tty, ace_port_update_trigger);
	return err;
}

/*
 * Unless an open has completed, the core's version does nothing, and warns if the port has gone.
 * An open that waits for carrier would then keep the port running and the module in use for ever.
 */
static void ace_hangup(struct tty_struct *tty)
{
	if (tty_port_active(tty->port))
		ace_core_ops->hangup(tty);
	else
		tty_port_hangup(tty->port);
}

void ace_tty_refine(struct tty_driver *driver)
{
	ace_core_ops = driver->ops;
	ace_tty_ops = *ace_core_ops;
	ace_tty_ops.wait_until_sent = ace_wait_until_sent;
	ace_tty_ops.ioctl = ace_tty_ioctl;
	ace_tty_ops.get_icount = ace_get_icount;
	ace_tty_ops.set_serial = ace_set_serial;
	ace_tty_ops.hangup = ace_hangup;
	tty_set_operations(driver, &ace_tty_ops);
}
