// SPDX-License-Identifier: GPL-2.0
/* The uart_driver, and a port's life: added, opened, closed, suspended. */
#include <linux/module.h>
#include <linux/tty.h>

#include "ace_8250.h"
#include "ace_hw_detect.h"
#include "ace_hw_rate.h"
#include "ace_port.h"

#define ACE_INITIAL_BAUD	9600

static bool ace_burst = true;
module_param_named(burst, ace_burst, bool, 0644);
MODULE_PARM_DESC(burst, "Read a trigger's worth of bytes unchecked; 0 for a clone that lies");

struct uart_driver ace_uart_driver = {
	.owner		= THIS_MODULE,
	.driver_name	= ACE_UART_NAME,
	.dev_name	= "ttyS",
	.nr		= ACE_NR_LINES,
};

void ace_port_warn(struct ace_port *port, const char *format, ...)
{
	va_list args;
	struct va_format message = { .fmt = format, .va = &args };

	if (!__ratelimit(&port->log_limit))
		return;
	va_start(args, format);
	dev_warn(port->uart.dev, "ttyS%u: %pV\n", port->uart.line, &message);
	va_end(args);
}

/* setserial can have changed the address or the type since the last open. */
static int ace_port_choose_variant(struct ace_port *port)
{
	struct uart_port *uart = &port->uart;
	struct ace_errmsg msg;

	/* A chip that has been away is identified and set up afresh. */
	uart_port_lock_irq(uart);
	ace_read_lsr(&port->channel);
	if (port->channel.dead)
		port->chip = NULL;
	uart_port_unlock_irq(uart);

	if (!port->chip && ace_port_identify(port, &msg)) {
		ace_port_warn(port, "%s", msg.text);
		return -ENODEV;
	}
	if (uart->type == PORT_16550A && port->chip->class == ACE_CLASS_NO_FIFO) {
		ace_port_warn(port, "the chip has no FIFO; driving it as a 16450, not a 16550A");
		uart->type = PORT_16450;
	}
	port->channel.bursts = port->honest_trigger && READ_ONCE(ace_burst);
	port->channel.variant = port->chip;
	if (uart->type != PORT_16550A && port->chip->class != ACE_CLASS_NO_FIFO)
		port->channel.variant = ace_variant_generic(ACE_CLASS_NO_FIFO);
	return 0;
}

/* DTR and RTS are serial_core's to move, here and in shutdown. */
static int ace_startup(struct uart_port *uart)
{
	struct ace_port *port = to_ace_port(uart);
	struct ace_channel *channel = &port->channel;
	int err;

	/* serial_core checks this for an open, but not for setserial. */
	if (uart->flags & UPF_DEAD)
		return -ENXIO;
	err = ace_port_choose_variant(port);
	if (err)
		return err;
	ace_port_restore(port);
	ace_port_attach(port);

	uart_port_lock_irq(uart);
	channel->variant->set_fifo(channel, ace_port_trigger(port));
	uart->fifosize = ace_fifo_depth(channel);
	ace_discard_input(channel);
	ace_read_msr(channel);
	port->tx_room = ace_read_lsr(channel) & UART_LSR_THRE;
	port->unmarked_loss = false;
	port->modem_wanted = false;
	ace_recovery_reset(port);
	port->open = true;
	ace_port_update_service(port);
	uart_port_unlock_irq(uart);
	return 0;
}

static void ace_shutdown(struct uart_port *uart)
{
	struct ace_port *port = to_ace_port(uart);
	struct ace_channel *channel = &port->channel;
	unsigned int unsent;

	uart_port_lock_irq(uart);
	/* Changes since the last poll, and those of CTS under autoflow, are not counted yet. */
	if (ace_port_watches_modem(port))
		ace_port_check_modem(port);
	port->open = false;
	if (!uart->suspended)
		port->modem_awaited = false;
	ace_port_update_service(port);
	uart_port_unlock_irq(uart);

	/* Output outlasts a suspend, and the FIFO does not. */
	unsent = uart->suspended && port->tx_held ? ace_detect_unsent(channel) : port->tx_held;

	uart_port_lock_irq(uart);
	ace_port_settle_held(port, unsent);
	/* In this order, or bytes that CTS was holding back would escape. */
	channel->variant->set_fifo(channel, 0);
	channel->variant->set_autoflow(channel, false);
	ace_set_lcr(channel, channel->lcr & ~UART_LCR_SBC);
	/* A forgotten loopback would leave the next user deaf, and can fail the IRQ's test. */
	uart->mctrl &= ~TIOCM_LOOP;
	ace_set_mcr(channel, channel->mcr & ~UART_MCR_LOOP);
	port->tx_end = ktime_get();
	ace_rs485_watch_end(port);
	uart_port_unlock_irq(uart);

	ace_rs485_release_bus(port);
	hrtimer_cancel(&port->poll.timer);
	ace_port_detach(port);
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
};

/* Makes a zeroed port an empty line: no address, no type, no IRQ. */
void ace_port_init(struct ace_port *port, struct device *dev, unsigned int line)
{
	struct uart_port *uart = &port->uart;

	spin_lock_init(&uart->lock);
	uart->dev = dev;
	uart->line = line;
	uart->ops = &ace_uart_ops;
	uart->iotype = UPIO_PORT;
	uart->uartclk = ACE_PC_CLOCK;
	uart->attr_group = &ace_port_group;

	ratelimit_default_init(&port->log_limit);
	port->baud = ACE_INITIAL_BAUD;
	port->channel.variant = ace_variant_generic(ACE_CLASS_NO_FIFO);
	port->channel.lcr = UART_LCR_WLEN8;
	port->channel.divisor = ace_nearest_divisor(ACE_PC_CLOCK, ACE_INITIAL_BAUD);
	ace_bus_init(&port->channel.bus);
	ace_bus_init(&port->kept_region);
	ace_service_init(port);
	ace_poll_init(port);
	ace_recovery_init(port);
	ace_rs485_init(port);
}

int ace_port_add(struct ace_port *port)
{
	struct tty_port *tty_port = &ace_uart_driver.state[port->uart.line].port;

	/* As tty_port_init() sets them, whatever setserial did to an earlier port of this name. */
	tty_port->close_delay = HZ / 2;
	tty_port->closing_wait = 30 * HZ;
	return uart_add_one_port(&ace_uart_driver, &port->uart);
}

void ace_port_suspend(struct ace_port *port)
{
	uart_suspend_port(&ace_uart_driver, &port->uart);
}

/* The chip may have been reset, or away, as in a suspend. A closed port has pins to put back. */
void ace_port_restore(struct ace_port *port)
{
	uart_port_lock_irq(&port->uart);
	port->channel.dead = false;
	if (port->chip)
		ace_write_shadows(&port->channel);
	uart_port_unlock_irq(&port->uart);
}

void ace_port_resume(struct ace_port *port)
{
	uart_resume_port(&ace_uart_driver, &port->uart);
}

/* Whether any port is wired to an IRQ, open or not. */
bool ace_ports_use_irq(unsigned int irq)
{
	struct uart_state *state;
	bool used = false;

	for (state = ace_uart_driver.state; state < ace_uart_driver.state + ACE_NR_LINES; state++) {
		mutex_lock(&state->port.mutex);
		used |= state->uart_port && state->uart_port->type != PORT_UNKNOWN &&
			state->uart_port->irq == irq;
		mutex_unlock(&state->port.mutex);
	}
	return used;
}

int ace_ports_register(void)
{
	int err;

	ace_load_init();
	ace_8250_count_lines();
	err = uart_register_driver(&ace_uart_driver);
	if (err)
		return err;
	/* serial_core does not pass the owner on, and would let us unload under an open port. */
	ace_uart_driver.tty_driver->owner = THIS_MODULE;
	ace_tty_refine(ace_uart_driver.tty_driver);
	return 0;
}

void ace_ports_unregister(void)
{
	uart_unregister_driver(&ace_uart_driver);
	ace_load_exit();
}
