// SPDX-License-Identifier: GPL-2.0
/* The uart_driver and its uart_ops, and a port's life: add, open, close, suspend and remove. */
#include <linux/console.h>
#include <linux/module.h>
#include <linux/tty.h>

#include "internal.h"

const struct ace_hooks *ace_hooks __ro_after_init;

struct uart_driver ace_uart_driver = {
	.owner		= THIS_MODULE,
	.driver_name	= ACE_UART_NAME,
	.dev_name	= "ttyS",
	.nr		= ACE_NR_LINES,
};

/* The console drops the port lock within a message, which a reset of the FIFOs would cut. */
static void ace_stop_messages(struct uart_port *uart)
{
	if (uart_console(uart))
		console_lock();
}

static void ace_resume_messages(struct uart_port *uart)
{
	if (uart_console(uart))
		console_unlock();
}

/* Starts with no flow control. A closed console that resumes gets no set_termios after this. */
static void ace_start_serving(struct ace_port *port)
{
	struct ace_channel *channel = &port->channel;

	/* Of the faults, only the counts last from one open to the next. */
	port->faults.seen = 0;
	port->faults.chip_asked = jiffies;
	port->faults.spurious = 0;
	port->faults.stuck_ier = 0;
	port->faults.low_latency_retry = 0;

	port->mode.served_by = ACE_INTERRUPTS;	/* until the update says otherwise */
	port->mode.cflag = CLOCAL;
	ace_modem_update_open_pins(port, false);
	ace_mode_update(port);

	ace_discard_input(channel);
	port->rx.overrun_unqueued = false;
	port->rx.discard_input = false;
	ace_read_msr(channel);

	ace_set_fifo_depth(port, ace_fifo_depth(channel));
	port->tx.fifo_empty = ace_read_lsr(channel) & UART_LSR_THRE;
	ace_mode_update_ier(port);
}

static void ace_stop_serving(struct ace_port *port)
{
	/* Changes since the last poll, and those of CTS under autoflow, are not counted yet. */
	if (port->mode.watch_modem)
		ace_modem_check(port);
	/* A suspend keeps the tty's input. Otherwise it is pushed so that a flush can reach it. */
	if (port->uart.suspended)
		ace_rx_deliver_all(port);
	else
		port->modem.awaited = false;
	ace_stream_end(port);
	ace_message_clear(port);
	ace_mode_close(port);
}

/* serial_core sets DTR and RTS itself, here and at shutdown. */
static int ace_startup(struct uart_port *uart)
{
	struct ace_port *port = to_ace_port(uart);
	struct ace_irq_group *group;
	int err;

	/* serial_core checks this for an open, but not for setserial. */
	if (uart->flags & UPF_DEAD)
		return -ENXIO;
	err = ace_probe_choose_variant(port);
	if (err)
		return err;
	ace_port_restore(port);
	ace_rs485_open(port);
	group = ace_irqtest_get_group(port);
	if (group)
		ace_irq_join(port, group, ace_irqtest_status(port));

	ace_stop_messages(uart);
	uart_port_lock_irq(uart);
	ace_start_serving(port);
	uart_port_unlock_irq(uart);
	ace_resume_messages(uart);
	return 0;
}

static void ace_shutdown(struct uart_port *uart)
{
	struct ace_port *port = to_ace_port(uart);
	struct ace_channel *channel = &port->channel;
	unsigned int unsent;

	uart_port_lock_irq(uart);
	ace_stop_serving(port);
	uart_port_unlock_irq(uart);

	/* A suspend keeps the tty's queue but not the FIFO, so count what must be sent again. */
	unsent = uart->suspended && port->tx.held ? ace_detect_unsent(channel) : port->tx.held;

	ace_stop_messages(uart);
	uart_port_lock_irq(uart);
	/* The FIFO is cleared first, or the bytes that auto-CTS holds back would be sent. */
	channel->variant->set_fifo(channel, 0);
	channel->variant->set_autoflow(channel, false);
	ace_tx_close(port, unsent);
	/* Loopback left on would cut the next user off from the wire, and can fail the IRQ test. */
	uart->mctrl &= ~TIOCM_LOOP;
	ace_update_mcr(channel, UART_MCR_LOOP, 0);
	uart_port_unlock_irq(uart);
	ace_resume_messages(uart);

	ace_rs485_close(port);
	ace_modem_set_irq_gate(port, false);
	ace_sweep_sync();
	if (port->link.group)
		ace_irq_leave(port);
	if (port->faults.seen & (BIT(ACE_LOST_INTERRUPT) | BIT(ACE_STUCK_IRQ)))
		ace_irqtest_forget(port);
}

#if defined(CONFIG_SERIAL_ACE_CONSOLE) && defined(CONFIG_CONSOLE_POLL)
static int ace_poll_init(struct uart_port *uart)
{
	return ace_hooks->kgdb_init(uart);
}

/* These two take no lock: the other CPUs are stopped, and one of them may hold it. */
static int ace_poll_get_char(struct uart_port *uart)
{
	int byte = ace_read_byte(&to_ace_port(uart)->channel);

	return byte < 0 ? NO_POLL_CHAR : byte;
}

static void ace_poll_put_char(struct uart_port *uart, unsigned char byte)
{
	ace_hooks->kgdb_put_char(uart, byte);
}
#endif

static u64 ace_dr_lag_ns(struct ace_port *port)
{
	return ace_lag_ns(&port->channel, port->channel.variant->dr_lag);
}

/*
 * How long a drain goes on after TEMT: for a clone's stop bit, and the last byte's echo. Before DTR
 * falls, the far end must have read. It gets the last bytes at its FIFO's timeout, up to five
 * characters after them, and its reader then gets the two ticks that a close takes under 8250.
 */
static s64 ace_tx_tail_ns(struct uart_port *uart, bool hangs_up)
{
	struct ace_port *port = to_ace_port(uart);

	if (hangs_up)
		return port->tx.end + 6ULL * port->channel.frame_ns + 2 * TICK_NSEC - ktime_get();
	return ace_temt_lead_ns(&port->channel) + ace_dr_lag_ns(port);
}

static void ace_push_rx(struct uart_port *uart)
{
	ace_rx_deliver_all(to_ace_port(uart));
}

static const struct uart_ops ace_uart_ops = {
	.tx_empty	= ace_tx_empty,
	.set_mctrl	= ace_set_mctrl,
	.get_mctrl	= ace_get_mctrl,
	.stop_tx	= ace_stop_tx,
	.start_tx	= ace_start_tx,
	.stop_rx	= ace_stop_rx,
	.enable_ms	= ace_enable_ms,
	.break_ctl	= ace_break_ctl,
	.startup	= ace_startup,
	.shutdown	= ace_shutdown,
	.flush_buffer	= ace_flush_buffer,
	.set_termios	= ace_set_termios,
	.set_ldisc	= ace_set_ldisc,
	.type		= ace_type,
	.release_port	= ace_release_port,
	.request_port	= ace_request_port,
	.config_port	= ace_config_port,
	.verify_port	= ace_verify_port,
	.ioctl		= ace_ioctl,
#ifndef ACE_OUT_OF_TREE
	.tx_tail_ns	= ace_tx_tail_ns,
	.push_rx	= ace_push_rx,
#endif /* ACE_OUT_OF_TREE */
#if defined(CONFIG_SERIAL_ACE_CONSOLE) && defined(CONFIG_CONSOLE_POLL)
	.poll_init	= ace_poll_init,
	.poll_get_char	= ace_poll_get_char,
	.poll_put_char	= ace_poll_put_char,
#endif
};

static const struct serial_rs485 ace_rs485_supported = {
	.flags			= SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND |
				  SER_RS485_RTS_AFTER_SEND | SER_RS485_RX_DURING_TX,
	.delay_rts_before_send	= 1,
	.delay_rts_after_send	= 1,
};

#ifdef ACE_OUT_OF_TREE
static u64 ace_port_temt_lead_ns(struct ace_port *port)
{
	return ace_temt_lead_ns(&port->channel);
}

static const struct ace_compat_ops ace_compat_ops = {
	.tx_tail_ns	= ace_tx_tail_ns,
	.push_rx	= ace_push_rx,
	.time_to_empty	= ace_tx_time_to_empty,
	.end_is_near	= ace_tx_end_is_near,
	.temt_lead_ns	= ace_port_temt_lead_ns,
	.dr_lag_ns	= ace_dr_lag_ns,
	.receive	= ace_rx_poll,
	.count_modem	= ace_modem_start_counting,
	.update_mode	= ace_mode_update,
	.rs485_config	= ace_rs485_config,
	.rs485_supported = &ace_rs485_supported,
	.uart_ops	= &ace_uart_ops,
};

static void ace_offer_ops(struct uart_port *uart)
{
	uart->private_data = to_ace_port(uart);
	ace_compat_offer_ops(uart);
}

#define uart_register_driver(driver)	ace_compat_register_driver(driver, &ace_compat_ops)
#else /* ACE_OUT_OF_TREE */
static void ace_offer_ops(struct uart_port *uart)
{
	uart->ops = &ace_uart_ops;
	uart->rs485_config = ace_rs485_config;
	uart->rs485_supported = ace_rs485_supported;
	/* Otherwise kgdboc's options would have the lock of a running port initialised again. */
	uart->console_reinit = true;
}
#endif /* ACE_OUT_OF_TREE */

/* Makes a zeroed port a spare line, with no address, type or IRQ. */
void ace_port_init(struct ace_port *port, struct device *dev, unsigned int line)
{
	struct uart_port *uart = &port->uart;

	spin_lock_init(&uart->lock);
	uart->dev = dev;
	uart->line = line;
	ace_offer_ops(uart);
	uart->iotype = UPIO_PORT;
	uart->uartclk = ACE_PC_CLOCK;
	uart->attr_group = &ace_port_group;

	port->channel.variant = ace_variant_generic(ACE_CLASS_NO_FIFO);
	port->channel.lcr = UART_LCR_WLEN8;
	port->channel.divisor = ace_nearest_divisor(ACE_PC_CLOCK, ACE_INITIAL_BAUD);
	ratelimit_default_init(&port->log_limit);
	INIT_WORK(&port->faults.log_work, ace_fault_log);
	INIT_WORK(&port->rx.flow_work, ace_rx_flow_work);
	INIT_LIST_HEAD(&port->sweep.node);
	port->sweep.first = KTIME_MAX;
	ace_sweep_cancel_all(port);
	ace_rs485_init(port);
}

/* Hangs up any user, and releases the address. */
void ace_port_remove(struct ace_port *port)
{
	uart_remove_one_port(&ace_uart_driver, &port->uart);
	cancel_work_sync(&port->rx.flow_work);
	cancel_work_sync(&port->faults.log_work);
}

/* A port that may wake the machine stays open, and must leave the sweep. */
void ace_port_suspend(struct ace_port *port)
{
	uart_port_lock_irq(&port->uart);
	ace_mode_update(port);
	uart_port_unlock_irq(&port->uart);
	uart_suspend_port(&ace_uart_driver, &port->uart);
}

/* Programs a chip that may have been reset. Even a closed port has modem pins to put back. */
void ace_port_restore(struct ace_port *port)
{
	uart_port_lock_irq(&port->uart);
	port->channel.dead = false;
	if (port->probe.chip)
		ace_write_shadows(&port->channel);
	uart_port_unlock_irq(&port->uart);
}

void ace_port_resume(struct ace_port *port)
{
	ace_irqtest_forget(port);
	uart_resume_port(&ace_uart_driver, &port->uart);
}

int ace_ports_register(const struct ace_hooks *hooks)
{
	ace_hooks = hooks;
	ace_sweep_init();
	return uart_register_driver(&ace_uart_driver);
}

void ace_ports_unregister(void)
{
	uart_unregister_driver(&ace_uart_driver);
	ace_rs485_exit();
	ace_sweep_exit();
}
