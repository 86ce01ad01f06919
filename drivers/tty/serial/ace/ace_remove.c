// SPDX-License-Identifier: GPL-2.0
/* Takes a port away from its users, wherever they sleep, and leaves nothing of it running. */
#include <linux/delay.h>
#include <linux/sched/signal.h>
#include <linux/tty.h>
#include <linux/workqueue.h>

#include "ace_port.h"

#define ACE_EVICT_MS	20

struct ace_evictor {
	struct delayed_work work;
	struct tty_port *tty_port;
};

/*
 * A task in TIOCMIWAIT holds the port, and serial_core lets it go only for a change on a line that
 * it named, or a signal. Interrupt it as a signal would; the restarted call finds the tty hung up.
 */
static void ace_interrupt_modem_waiters(wait_queue_head_t *queue)
{
	struct wait_queue_entry *waiter;

	spin_lock_irq(&queue->lock);
	list_for_each_entry(waiter, &queue->head, entry)
		set_tsk_thread_flag(waiter->private, TIF_NOTIFY_SIGNAL);
	wake_up_all_locked(queue);
	spin_unlock_irq(&queue->lock);
}

/* Repeats while a removal waits, since a task may go to sleep just after one turn. */
static void ace_evict(struct work_struct *work)
{
	struct ace_evictor *evictor = container_of(work, struct ace_evictor, work.work);
	struct tty_struct *tty = tty_port_tty_get(evictor->tty_port);

	/* A close that waits for its output holds the tty's lock, which a hangup needs. */
	if (tty)
		tty_driver_flush_buffer(tty);
	tty_kref_put(tty);
	ace_interrupt_modem_waiters(&evictor->tty_port->delta_msr_wait);
	schedule_delayed_work(&evictor->work, msecs_to_jiffies(ACE_EVICT_MS));
}

/* From here on the port cannot be opened, and has been shut down. */
static void ace_hang_up(struct ace_port *port)
{
	struct tty_port *tty_port = &port->uart.state->port;
	struct tty_struct *tty;

	scoped_guard(mutex, &tty_port->mutex)
		port->uart.flags |= UPF_DEAD;
	tty = tty_port_tty_get(tty_port);
	if (tty)
		tty_vhangup(tty);
	tty_kref_put(tty);
	/* That hangup misses an open that waits for carrier, and a console that nobody has open. */
	if (tty_port_initialized(tty_port))
		tty_port_hangup(tty_port);
}

/* Hangs up any user, and releases the address. */
void ace_port_remove(struct ace_port *port)
{
	struct uart_state *state = port->uart.state;
	struct ace_evictor evictor = { .tty_port = &state->port };

	ace_console_withdraw(port);
	INIT_DELAYED_WORK_ONSTACK(&evictor.work, ace_evict);
	schedule_delayed_work(&evictor.work, msecs_to_jiffies(ACE_EVICT_MS));
	ace_hang_up(port);
	/* The core would wait for these users under the mutex, which on 7.3 they need to leave. */
	while (atomic_read(&state->refcount) > 1)
		msleep(ACE_EVICT_MS);
	uart_remove_one_port(&ace_uart_driver, &port->uart);
	cancel_work_sync(&port->recovery.report);
	cancel_delayed_work_sync(&evictor.work);
	destroy_delayed_work_on_stack(&evictor.work);
}
