// SPDX-License-Identifier: GPL-2.0
/*
 * The kernel console, on one port.
 *
 * uart_driver.cons stays NULL. serial_core would register that console for every port with index
 * -1, so a "console=ttyS0" that is meant for 8250 would match it.
 */
#include <linux/console.h>
#include <linux/delay.h>
#include <linux/mutex.h>
#include <linux/nmi.h>
#include <linux/tty.h>

#include "ace_port_ops.h"

/* The tty's user can set a low rate, or stop output by CTS. After this wait, text is dropped. */
#define ACE_CONSOLE_WAIT_US	40000

static DEFINE_MUTEX(ace_console_mutex);
static struct ace_port *ace_console_port;

/* The state of one message while it is written. */
struct ace_console_output {
	struct ace_port *port;
	unsigned int room;	/* bytes that can be written before the next wait for THRE */
	bool stuck;		/* a wait has timed out */
};

/* Not read_poll_timeout_atomic(): in 6.1 that needs timekeeping, which may be suspended. */
static bool ace_console_wait(struct ace_console_output *output, u8 bit)
{
	struct ace_port *port = output->port;
	unsigned int us = 2 * ACE_MAX_FIFO_SIZE * (port->uart.frame_time / NSEC_PER_USEC + 1);

	us = min_t(unsigned int, us, ACE_CONSOLE_WAIT_US);
	touch_nmi_watchdog();
	while (!output->stuck && !(ace_read_lsr(&port->channel) & bit)) {
		output->stuck = !us--;
		udelay(1);
	}
	return !output->stuck;
}

static void ace_console_put(struct ace_console_output *output, u8 byte)
{
	struct ace_channel *channel = &output->port->channel;
	unsigned int frame_us = output->port->uart.frame_time / NSEC_PER_USEC + 1;
	unsigned int max_room = ACE_CONSOLE_WAIT_US / 2 / frame_us;

	if (!output->room && ace_console_wait(output, UART_LSR_THRE))
		output->room = clamp(max_room, 1U, ace_fifo_depth(channel));
	if (output->room) {
		ace_write_tx_fifo(channel, &byte, 1);
		output->room--;
	}
}

static void ace_console_send(struct ace_port *port, const char *text, unsigned int count)
{
	struct ace_console_output output = { .port = port };

	for (; count--; text++) {
		if (*text == '\n')
			ace_console_put(&output, '\r');
		ace_console_put(&output, *text);
	}
	/* Wait for the last bit, since this may be the machine's last message. */
	ace_console_wait(&output, UART_LSR_TEMT);
	ace_tx_note_console_write(port);
}

static void ace_console_write(struct console *console, const char *text, unsigned int count)
{
	struct uart_port *uart = &ace_console_port->uart;
	unsigned long flags;

	if (!oops_in_progress) {
		uart_port_lock_irqsave(uart, &flags);
	} else if (!uart_port_trylock_irqsave(uart, &flags)) {
		/* The lock's holder may be what crashed, so write without it. */
		ace_console_send(ace_console_port, text, count);
		return;
	}
	ace_console_send(ace_console_port, text, count);
	uart_port_unlock_irqrestore(uart, flags);
}

/* Not uart_set_options(), which would initialise the lock of a port that may be open. */
static int ace_console_setup(struct console *console, char *options)
{
	struct ktermios termios = { .c_cflag = CREAD | HUPCL | CLOCAL };
	int baud = 9600, parity = 'n', bits = 8, flow = 'n';
	struct uart_port *uart = &ace_console_port->uart;

	/* With no other console, the kernel sets this one up a second time, as its default. */
	if (!options && uart->cons)
		return 0;
	if (options)
		uart_parse_options(options, &baud, &parity, &bits, &flow);
	termios.c_cflag |= bits == 7 ? CS7 : CS8;
	termios.c_cflag |= parity == 'o' ? PARENB | PARODD : parity == 'e' ? PARENB : 0;
	tty_termios_encode_baud_rate(&termios, baud, baud);
	ace_set_termios(uart, &termios, NULL);
	console->cflag = termios.c_cflag;
	console->ispeed = termios.c_ispeed;
	console->ospeed = termios.c_ospeed;

	uart_port_lock_irq(uart);
	uart->cons = console;
	uart->has_sysrq = true;
	uart->flags |= UPF_FIXED_PORT;
	uart->mctrl |= TIOCM_DTR | TIOCM_RTS;
	ace_set_mctrl(uart, uart->mctrl);
	uart_port_unlock_irq(uart);
	return 0;
}

static struct console ace_console = {
	.name	= "ttyS",
	.write	= ace_console_write,
	.device	= uart_console_device,
	.setup	= ace_console_setup,
};

void ace_console_offer(struct uart_driver *driver, struct ace_port *port, char *options)
{
	guard(mutex)(&ace_console_mutex);
	if (ace_console_port && options)
		ace_port_warn(port, "not made a console, since ttyS%u is one; keep one console=",
			      ace_console_port->uart.line);
	if (ace_console_port || ace_port_is_rs485(port) || (!options && !console_set_on_cmdline))
		return;

	ace_console_port = port;
	ace_console.data = driver;
	ace_console.index = port->uart.line;
	ace_console.flags = options ? CON_ENABLED : CON_PRINTBUFFER;
	if (options)
		ace_console_setup(&ace_console, options);
	register_console(&ace_console);
	if (!port->uart.cons)
		ace_console_port = NULL;
	/* This flag makes a close leave the port running, with DTR and RTS asserted. */
	scoped_guard(mutex, &port->uart.state->port.mutex)
		port->uart.state->port.console = !!port->uart.cons;
}

void ace_console_withdraw(struct ace_port *port)
{
	guard(mutex)(&ace_console_mutex);
	if (ace_console_port != port)
		return;
	unregister_console(&ace_console);
	ace_console_port = NULL;

	mutex_lock(&port->uart.state->port.mutex);
	port->uart.state->port.console = false;
	uart_port_lock_irq(&port->uart);
	port->uart.cons = NULL;
	uart_port_unlock_irq(&port->uart);
	mutex_unlock(&port->uart.state->port.mutex);
}
