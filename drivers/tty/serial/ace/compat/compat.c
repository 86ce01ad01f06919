// SPDX-License-Identifier: GPL-2.0
/*
 * Hooks that serial_core lacks, and what it does not tell a driver. Each part gives its reason, and
 * what becomes of it in a kernel tree, where this folder is left out.
 */
#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/module.h>
#include <linux/sched/signal.h>
#include <linux/serial_8250.h>
#include <linux/tty.h>
#include <linux/workqueue.h>

#include "compat.h"

/* This file calls the kernel's own. */
#undef uart_remove_one_port

/*
 * A copy of serial_core's tty operations:
 * uart_ops has no hook for these. In tree, patches see to it that a flush reaches the RX FIFO, that
 * a drain outlasts the output, and that no input is left for the next user. There tcdrain() is
 * milliseconds late, TIOCGICOUNT misses changes of CTS under autoflow, low_latency waits for the
 * next change of settings, and a hangup leaves an open that waits for carrier running.
 */

/* A drain checks TEMT this often, so that tcdrain() returns within 100 us of the last bit. */
#define ACE_DRAIN_INTERVAL_NS	(20 * NSEC_PER_USEC)
/* A drain notices a hangup within this time. */
#define ACE_DRAIN_MAX_SLEEP	(HZ / 10)
/* Two loads of the FIFO. */
#define ACE_DRAIN_MAX_BYTES	32

static const struct ace_compat_ops *ace_ops;
static const struct tty_operations *ace_core_ops;
static struct tty_operations ace_tty_ops __ro_after_init;
static struct uart_ops ace_port_ops __ro_after_init;

/* Returns the tty's port, or NULL if it is closed or gone. The caller's mutex keeps it so. */
static struct uart_port *ace_open_port(struct tty_struct *tty)
{
	struct uart_state *state = tty->driver_data;

	lockdep_assert_held(&state->port.mutex);
	return tty_port_initialized(&state->port) ? state->uart_port : NULL;
}

static void ace_call_if_open(struct tty_struct *tty, void (*op)(struct uart_port *uart))
{
	struct uart_port *uart;

	guard(mutex)(&tty->port->mutex);
	uart = ace_open_port(tty);
	if (!uart)
		return;
	uart_port_lock_irq(uart);
	op(uart);
	uart_port_unlock_irq(uart);
}

enum ace_drain_stage {
	ACE_DRAIN_NEW,
	ACE_DRAIN_TEMT,		/* waiting for TEMT */
	ACE_DRAIN_STOP_BIT,	/* for the stop bit, which on a clone may outlast TEMT */
	ACE_DRAIN_ECHO,		/* for the last byte's echo */
};

struct ace_drain {
	enum ace_drain_stage stage;
	u32 rx, tx;		/* the port's byte counts when the drain began */
	bool end_is_near;
};

/* Returns how long to wait before the next check, or 0 if the drain is over. */
static s64 ace_check_drain(struct uart_port *uart, struct ace_drain *drain)
{
	const struct uart_icount *icount = &uart->icount;
	struct ace_port *port = uart->private_data;
	s64 left;

	if (drain->stage == ACE_DRAIN_NEW)
		*drain = (struct ace_drain){ ACE_DRAIN_TEMT, icount->rx, icount->tx };
	/* Another writer can keep the transmitter busy, long after our bytes have left it. */
	if (icount->tx - drain->tx > ACE_DRAIN_MAX_BYTES)
		return 0;

	if (drain->stage == ACE_DRAIN_TEMT) {
		drain->end_is_near = ace_ops->end_is_near(port);
		left = ace_ops->time_to_empty(port, ktime_get(), ACE_DRAIN_INTERVAL_NS);
		if (left > 0)
			return left;
		drain->stage = ACE_DRAIN_STOP_BIT;
		left = ace_ops->temt_lead_ns(port);
		if (left)
			return left;
	}

	/* 8250's drain is so late that any echo of the output has been delivered. Match that. */
	ace_ops->receive(port);
	if (drain->stage == ACE_DRAIN_ECHO || icount->rx == drain->rx)
		return 0;
	drain->stage = ACE_DRAIN_ECHO;
	return ace_ops->dr_lag_ns(port);
}

static s64 ace_drain_left_ns(struct tty_struct *tty, struct ace_drain *drain)
{
	struct uart_port *uart;
	s64 left;

	guard(mutex)(&tty->port->mutex);
	uart = ace_open_port(tty);
	if (!uart)
		return 0;

	uart_port_lock_irq(uart);
	left = ace_check_drain(uart, drain);
	uart_port_unlock_irq(uart);
	return left;
}

static void ace_sleep_ns(ktime_t ns)
{
	set_current_state(TASK_INTERRUPTIBLE);
	schedule_hrtimeout(&ns, HRTIMER_MODE_REL);
}

static void ace_spin_ns(s64 ns)
{
	for (; ns > 0; ns -= ACE_DRAIN_INTERVAL_NS) {
		ndelay(min_t(s64, ns, ACE_DRAIN_INTERVAL_NS));
		cond_resched();
	}
}

/* THRE's interrupt wakes the tty's writers. It may have come since the last check. */
static void ace_sleep_until_thre(struct tty_struct *tty, struct ace_drain *drain, s64 ns)
{
	DEFINE_WAIT_FUNC(wait, woken_wake_function);
	struct ace_drain again = *drain;

	add_wait_queue(&tty->write_wait, &wait);
	if (ace_drain_left_ns(tty, &again) && again.stage == ACE_DRAIN_TEMT && !again.end_is_near)
		wait_woken(&wait, TASK_INTERRUPTIBLE, nsecs_to_jiffies(ns) + 1);
	remove_wait_queue(&tty->write_wait, &wait);
}

/* A coarse timer can be a tick late. So sleep until the last character or tick, and then spin. */
static void ace_drain_wait(struct tty_struct *tty, struct ace_drain *drain, s64 ns)
{
	if (hrtimer_resolution < TICK_NSEC)
		ace_sleep_ns(ns);
	else if (drain->stage != ACE_DRAIN_TEMT)
		ace_spin_ns(ns);
	else if (!drain->end_is_near)
		ace_sleep_until_thre(tty, drain, ns);
	else if (ns > TICK_NSEC)
		ace_sleep_ns(ns - TICK_NSEC);
	else
		ace_spin_ns(min_t(s64, ns, ACE_DRAIN_INTERVAL_NS));
}

/* Under HUPCL a close drops DTR, and the hangup at the far end discards what it has not read. */
static void ace_let_far_end_read(struct tty_struct *tty)
{
	struct uart_port *uart;
	s64 left = 0;

	scoped_guard(mutex, &tty->port->mutex) {
		uart = ace_open_port(tty);
		if (uart) {
			uart_port_lock_irq(uart);
			left = ace_ops->tx_tail_ns(uart, true);
			uart_port_unlock_irq(uart);
		}
	}
	if (left > 0)
		ace_sleep_ns(left);
}

/* serial_core's version sleeps in whole jiffies. */
static void ace_wait_until_sent(struct tty_struct *tty, int timeout)
{
	unsigned long deadline = jiffies + timeout;
	long max_sleep = ACE_DRAIN_MAX_SLEEP;
	struct ace_drain drain = { };
	s64 left;

	while ((left = ace_drain_left_ns(tty, &drain))) {
		if (timeout)
			max_sleep = min_t(long, deadline - jiffies, ACE_DRAIN_MAX_SLEEP);
		if (max_sleep <= 0 || signal_pending(current))
			return;
		ace_drain_wait(tty, &drain, min_t(s64, left, jiffies_to_nsecs(max_sleep)));
	}

	if (tty->closing && C_HUPCL(tty))
		ace_let_far_end_read(tty);
	/* Another discipline or a serdev client may call from its receive path or its locks. */
	if (ace_compat_is_n_tty(tty) && !tty->port->client_data)
		tty_buffer_flush_work(tty->port);
}

static void ace_count_modem(struct uart_port *uart)
{
	ace_ops->count_modem(uart->private_data);
}

static void ace_update_mode(struct uart_port *uart)
{
	ace_ops->update_mode(uart->private_data);
}

/* Prepares for some requests, which serial_core or the discipline then carries out. */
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
		/* The RX FIFO's bytes go through the discipline, since one may be an XON. */
		ace_call_if_open(tty, ace_ops->push_rx);
		tty_buffer_flush_work(tty->port);
		break;
	case TIOCMIWAIT:
		ace_call_if_open(tty, ace_count_modem);
		break;
	}
	return ace_core_ops->ioctl(tty, command, argument);
}

static int ace_get_icount(struct tty_struct *tty, struct serial_icounter_struct *icount)
{
	ace_call_if_open(tty, ace_count_modem);
	return ace_core_ops->get_icount(tty, icount);
}

/* serial_core does not tell a driver when low_latency changes. */
static int ace_set_serial(struct tty_struct *tty, struct serial_struct *serial)
{
	int err = ace_core_ops->set_serial(tty, serial);

	ace_call_if_open(tty, ace_update_mode);
	return err;
}

/* Until an open has completed, serial_core's version does nothing, or warns if the port is gone. */
static void ace_hangup(struct tty_struct *tty)
{
	if (tty_port_active(tty->port))
		ace_core_ops->hangup(tty);
	else
		tty_port_hangup(tty->port);
}

/* The port's buffers outlast a tty, with any input that came too late for the last user. */
static int ace_open(struct tty_struct *tty, struct file *file)
{
	if (!tty->port->count && !tty->port->blocked_open)
		tty_ldisc_flush(tty);
	return ace_core_ops->open(tty, file);
}

/*
 * Telling a program's pins from serial_core's own:
 * set_mctrl() gets both alike, and open_pins allows only the first. Nothing is lost in tree, where
 * a patch gives serial_core manual_mctrl.
 */
static void ace_refuse_pins(struct uart_port *uart)
{
	uart->mctrl &= uart->allowed_mctrl | ~uart->manual_mctrl;
	uart->allowed_mctrl = uart->mctrl;
}

/* Takes back what serial_core has raised by itself, so that it knows those pins to be low. */
static void ace_filter_mctrl(struct uart_port *uart, unsigned int mctrl)
{
	ace_refuse_pins(uart);
	ace_ops->uart_ops->set_mctrl(uart, mctrl & (uart->mctrl | ~uart->manual_mctrl));
}

/* In RS-485 mode serial_core lets a program move no pin. */
static int ace_tiocmset(struct tty_struct *tty, unsigned int set, unsigned int clear)
{
	struct uart_port *uart;
	unsigned int pins;

	scoped_guard(mutex, &tty->port->mutex) {
		uart = ace_open_port(tty);
		if (uart) {
			uart_port_lock_irq(uart);
			pins = set & uart->manual_mctrl;
			if (pins && !(uart->rs485.flags & SER_RS485_ENABLED))
				uart_force_mctrl(uart, pins, pins);
			uart_port_unlock_irq(uart);
		}
	}
	return ace_core_ops->tiocmset(tty, set, clear);
}

/* In RS-485 mode, serial_core notes pins as raised without calling set_mctrl(). */
static int ace_tiocmget(struct tty_struct *tty)
{
	ace_call_if_open(tty, ace_refuse_pins);
	return ace_core_ops->tiocmget(tty);
}

#ifdef CONFIG_CONSOLE_POLL
/*
 * Staying loaded for kgdboc:
 * It keeps the tty driver without a reference to the module, and never says when it has let go.
 * Without this, as with 8250 as a module, the debugger crashes after the module is unloaded.
 */
static int ace_poll_init_tty(struct tty_driver *driver, int line, char *options)
{
	int err = ace_core_ops->poll_init(driver, line, options);

	if (!err)
		__module_get(driver->owner);
	return err;
}
#endif

/*
 * The order of the tty drivers:
 * tty_dev_name_to_number() gives a name to the first driver in the list whose range has it, and a
 * new driver goes first. Without this, speakup and the tty LED trigger cannot find 8250's ports.
 * Nothing is lost in tree, where a patch makes that function ask which driver has the device.
 */
#define ACE_MAX_MOVES	8

/* The list's mutex is not exported, but install() runs under it. From first we go to last. */
static int ace_move_in_list(struct tty_driver *driver, struct tty_struct *tty)
{
	list_move_tail(&driver->tty_drivers, driver->tty_drivers.prev);
	return -ENODEV;
}

/* One move is enough, and one more for each driver that has registered since ours. */
static void ace_yield_names(struct tty_driver *driver)
{
	static const struct tty_operations ops = { .install = ace_move_in_list };
	dev_t ours = MKDEV(driver->major, driver->minor_start), found;
	unsigned int i;

	tty_set_operations(driver, &ops);
	for (i = 0; i < ACE_MAX_MOVES; i++) {
		if (tty_dev_name_to_number("ttyS0", &found) || found != ours)
			break;
		tty_kopen_exclusive(ours);
	}
}

/*
 * The tty driver's owner:
 * serial_core does not pass the uart_driver's owner on, so the module could be unloaded under an
 * open port. Nothing is lost in tree, where the patch makes serial_core set it.
 */
int ace_compat_register_driver(struct uart_driver *driver, const struct ace_compat_ops *ops)
{
	int err = uart_register_driver(driver);

	if (err)
		return err;
	driver->tty_driver->owner = driver->owner;

	ace_ops = ops;
	ace_port_ops = *ops->uart_ops;
	ace_port_ops.set_mctrl = ace_filter_mctrl;
	ace_core_ops = driver->tty_driver->ops;
	ace_yield_names(driver->tty_driver);
	ace_tty_ops = *ace_core_ops;
	ace_tty_ops.open = ace_open;
	ace_tty_ops.wait_until_sent = ace_wait_until_sent;
	ace_tty_ops.ioctl = ace_tty_ioctl;
	ace_tty_ops.get_icount = ace_get_icount;
	ace_tty_ops.set_serial = ace_set_serial;
	ace_tty_ops.hangup = ace_hangup;
	ace_tty_ops.tiocmset = ace_tiocmset;
	ace_tty_ops.tiocmget = ace_tiocmget;
#ifdef CONFIG_CONSOLE_POLL
	ace_tty_ops.poll_init = ace_poll_init_tty;
#endif
	tty_set_operations(driver->tty_driver, &ace_tty_ops);
	return 0;
}

#if ACE_KERNEL_BEFORE(6, 0)
#define RS485_MAX_RTS_DELAY	100

/*
 * serial_core's part of TIOCSRS485:
 * Before 6.0 it does little or none of this. Without it, TIOCGRS485 would show flags that have no
 * effect, and RTS would stay at its RS-485 level once that mode is turned off.
 */
static int ace_set_rs485(struct uart_port *uart, struct serial_rs485 *asked)
{
	u32 polarity = SER_RS485_RTS_ON_SEND | SER_RS485_RTS_AFTER_SEND;
	u32 others = (ace_ops->rs485_supported->flags & ~polarity) |
		     (uart->rs485_term_gpio ? SER_RS485_TERMINATE_BUS : 0);
	struct serial_rs485 config = { };
	int err;

	if (asked->flags & SER_RS485_ENABLED) {
		config.flags = (asked->flags & polarity) == SER_RS485_RTS_AFTER_SEND ?
			       SER_RS485_RTS_AFTER_SEND : SER_RS485_RTS_ON_SEND;
		config.flags |= asked->flags & others;
		config.delay_rts_before_send = min_t(u32, asked->delay_rts_before_send,
						     RS485_MAX_RTS_DELAY);
		config.delay_rts_after_send = min_t(u32, asked->delay_rts_after_send,
						    RS485_MAX_RTS_DELAY);
	}
	err = ace_ops->rs485_config(uart, NULL, &config);
	if (err)
		return err;
	gpiod_set_value(uart->rs485_term_gpio, config.flags & SER_RS485_TERMINATE_BUS);
	*asked = config;
	uart->rs485 = config;
	if (!config.flags)
		uart->ops->set_mctrl(uart, uart->mctrl);
	return 0;
}

static void ace_offer_rs485(struct uart_port *uart)
{
	uart->rs485_config = ace_set_rs485;
}
#else
static void ace_offer_rs485(struct uart_port *uart)
{
	uart->rs485_config = ace_ops->rs485_config;
	uart->rs485_supported = *ace_ops->rs485_supported;
}
#endif

void ace_compat_offer_ops(struct uart_port *uart)
{
	uart->ops = &ace_port_ops;
	ace_offer_rs485(uart);
#ifndef ACE_LACKS_console_reinit
	uart->console_reinit = true;
#endif
}

/*
 * Evicting a port's users, with TIF_NOTIFY_SIGNAL:
 * uart_remove_one_port() waits for a close that is draining, and up to 6.12 at least for a task in
 * TIOCMIWAIT. It misses an open that waits for carrier, and in early 6.1 leaves that port running.
 * Without this, removing a board can wait for closing_wait, and such an open sleeps until a signal.
 */
#define ACE_EVICT_MS	20

struct ace_evictor {
	struct delayed_work work;
	struct tty_port *port;
};

/* Repeats while a removal waits, since a task may go to sleep just after one run. */
static void ace_evict(struct work_struct *work)
{
	struct ace_evictor *evictor = container_of(work, struct ace_evictor, work.work);
	wait_queue_head_t *queue = &evictor->port->delta_msr_wait;
	struct tty_struct *tty = tty_port_tty_get(evictor->port);
	struct wait_queue_entry *waiter;

	/* A close that waits for its output holds the tty's lock, which a hangup needs. */
	if (tty)
		tty_driver_flush_buffer(tty);
	tty_kref_put(tty);

	/* TIOCMIWAIT ends as for a signal, and the restarted call finds the tty hung up. */
	spin_lock_irq(&queue->lock);
	list_for_each_entry(waiter, &queue->head, entry)
		set_tsk_thread_flag(waiter->private, TIF_NOTIFY_SIGNAL);
	wake_up_all_locked(queue);
	spin_unlock_irq(&queue->lock);
	schedule_delayed_work(&evictor->work, msecs_to_jiffies(ACE_EVICT_MS));
}

/* Afterwards the port is shut down, and cannot be opened again. */
static void ace_hang_up_for_good(struct uart_port *uart)
{
	struct tty_port *port = &uart->state->port;
	struct tty_struct *tty;

	scoped_guard(mutex, &port->mutex)
		uart->flags |= UPF_DEAD;
	tty = tty_port_tty_get(port);
	if (tty)
		tty_vhangup(tty);
	tty_kref_put(tty);
	/* That hangup misses an open that waits for carrier, and a console that nobody has open. */
	if (tty_port_initialized(port))
		tty_port_hangup(port);
}

void ace_compat_remove_port(struct uart_driver *driver, struct uart_port *uart)
{
	struct ace_evictor evictor = { .port = &uart->state->port };

	INIT_DELAYED_WORK_ONSTACK(&evictor.work, ace_evict);
	schedule_delayed_work(&evictor.work, msecs_to_jiffies(ACE_EVICT_MS));
	ace_hang_up_for_good(uart);
	/* Wait here: serial_core would wait under the port's mutex, which on 7.3 users need. */
	while (atomic_read(&uart->state->refcount) > 1)
		msleep(ACE_EVICT_MS);
	uart_remove_one_port(driver, uart);
	cancel_delayed_work_sync(&evictor.work);
	destroy_delayed_work_on_stack(&evictor.work);
}

/*
 * serial8250_get_port():
 * Nothing else tells which names, addresses and IRQs the 8250 driver has. Without it, line= must be
 * above all that 8250 could use, an address clash does not name 8250's port, and a PnP card may be
 * given the IRQ of an 8250 port that is closed.
 */
struct ace_8250_port ace_get_8250_port(unsigned int line)
{
	struct ace_8250_port port = { };
#if IS_ENABLED(CONFIG_SERIAL_8250)
	struct uart_8250_port *(*get_port)(int line);
	const struct uart_port *uart;

	get_port = line < CONFIG_SERIAL_8250_NR_UARTS ? symbol_get(serial8250_get_port) : NULL;
	if (!get_port)
		return port;
	uart = &get_port(line)->port;
	port.known = true;
	port.registered = uart->state && uart->state->uart_port;
	if (port.registered && uart->type != PORT_UNKNOWN && uart->iotype == UPIO_PORT) {
		port.iobase = uart->iobase;
		port.irq = uart->irq;
	}
	symbol_put(serial8250_get_port);
#endif
	return port;
}
