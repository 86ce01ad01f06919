// SPDX-License-Identifier: GPL-2.0
/*
 * The kernel console, on one port, which may take over from a boot console: the driver's own, or
 * 8250's. And the kernel debugger, on any port. All work with interrupts off.
 *
 * uart_driver.cons stays NULL. serial_core would register that console for every port with index
 * -1, so a "console=ttyS0" that is meant for 8250 would match it.
 */
#include <linux/console.h>
#include <linux/ctype.h>
#include <linux/delay.h>
#include <linux/mutex.h>
#include <linux/nmi.h>
#include <linux/of.h>
#include <linux/tty.h>

#include "console.h"

/* The tty's user can set a low rate, or stop output by CTS. After this wait, text is dropped. */
#define ACE_CONSOLE_WAIT_US	40000
/* With the option r, text waits this long for CTS. Then CTS is ignored until it is back. */
#define ACE_CTS_WAIT_US		USEC_PER_SEC
#define ACE_CTS_POLL_US		10

static DEFINE_MUTEX(ace_console_mutex);
static struct ace_port *ace_console_port;
static bool ace_console_obeys_cts;
static unsigned int ace_cts_waited_us;
/* Until this is cleared, the boot console prints on the same port. */
static bool ace_earlycon_prints;

/* Until it is stopped here. The kernel may unregister it long before, for another console. */
static struct console *ace_own_earlycon;

/*
 * Reads options such as 115200n8r as uart_set_options() does, which needs a port. A boot console's
 * end in a comma and its clock. @baud is for when there are none.
 */
static void ace_parse_console_options(const char *options, int baud, struct ktermios *termios)
{
	int parity = 'n', bits = 8, flow = 'n';
	char frame[16];

	if (options) {
		snprintf(frame, sizeof(frame), "%.*s", (int)strcspn(options, ","), options);
		uart_parse_options(frame, &baud, &parity, &bits, &flow);
	}
	parity = tolower(parity);
	*termios = (struct ktermios){
		.c_cflag = CREAD | HUPCL | CLOCAL | (bits == 7 ? CS7 : CS8) |
			   (parity == 'o' ? PARENB | PARODD : 0) | (parity == 'e' ? PARENB : 0) |
			   (flow == 'r' ? CRTSCTS : 0),
	};
	tty_termios_encode_baud_rate(termios, baud, baud);
}

static bool ace_earlycon_is_on(const struct console *earlycon, const struct ace_port *port)
{
	const struct uart_port *uart = &((struct earlycon_device *)earlycon->data)->port;

	return uart->iobase == port->uart.iobase && uart->mapbase == port->uart.mapbase;
}

static struct console *ace_earlycon_find(const struct ace_port *port)
{
	struct console *console, *found = NULL;

	if (ace_own_earlycon && ace_earlycon_is_on(ace_own_earlycon, port))
		return ace_own_earlycon;

	console_list_lock();
	for_each_console(console)
		if (console->flags & CON_BOOT && !strcmp(console->name, "uart") &&
		    ace_earlycon_is_on(console, port))
			found = console;
	console_list_unlock();
	return found;
}

/* Under a boot console, identifies the chip between two messages and leaves it as that needs it. */
int ace_console_identify(struct ace_port *port, struct ace_errmsg *msg)
{
	struct ace_channel *channel = &port->channel;
	struct ace_found_regs found;
	int err;

	port->wiring.earlycon = ace_earlycon_find(port);
	if (!port->wiring.earlycon)
		return ace_probe_identify(port, msg);

	console_lock();
	ace_save_regs(&channel->bus, &found);
	channel->lcr = found.lcr & ~UART_LCR_DLAB;
	channel->mcr = found.mcr & (UART_MCR_DTR | UART_MCR_RTS);
	port->uart.mctrl = found.mcr & UART_MCR_DTR ? TIOCM_DTR : 0;
	channel->divisor = (found.dlm << 8 | found.dll) ?: channel->divisor;
	err = ace_probe_identify(port, msg);
	console_unlock();
	return err;
}

static void ace_earlycon_stop(struct console *earlycon)
{
	if (earlycon == ace_own_earlycon)
		ace_own_earlycon = NULL;
	if (earlycon->flags & CON_ENABLED)
		unregister_console(earlycon);
}

/* The state of one message while it is written. */
struct ace_console_output {
	struct ace_port *port;
	bool obey_cts;
	bool may_unlock;	/* the port lock is held, and is sure to be had again */
	unsigned int room;	/* bytes that can be written before the next wait for THRE */
	bool stuck;		/* a wait has timed out */
};

/* The handler and the sweep take the port lock, and must not wait for a whole message. */
static void ace_console_delay(struct ace_console_output *output, unsigned int us)
{
	if (!output->may_unlock) {
		udelay(us);
		return;
	}
	/* sparse cannot see that the caller holds it. */
	__acquire(&output->port->uart.lock);
	uart_port_unlock(&output->port->uart);
	udelay(us);
	uart_port_lock(&output->port->uart);
	__release(&output->port->uart.lock);
}

static void ace_console_wait_for_cts(struct ace_console_output *output)
{
	struct ace_port *port = output->port;

	while (!(ace_get_mctrl(&port->uart) & TIOCM_CTS)) {
		if (ace_cts_waited_us >= ACE_CTS_WAIT_US) {
			/* The chip must ignore it too, until the end of this message. */
			ace_update_mcr(&port->channel, UART_MCR_AFE, 0);
			return;
		}
		ace_cts_waited_us += ACE_CTS_POLL_US;
		ace_console_delay(output, ACE_CTS_POLL_US);
		touch_nmi_watchdog();
	}
	ace_cts_waited_us = 0;
}

/* Not read_poll_timeout_atomic(): in 6.1 that needs timekeeping, which may be suspended. */
static bool ace_console_wait(struct ace_console_output *output, u8 bit)
{
	struct ace_port *port = output->port;
	unsigned int us = 2 * ACE_MAX_FIFO_SIZE * (port->channel.frame_ns / NSEC_PER_USEC + 1);

	us = min_t(unsigned int, us, ACE_CONSOLE_WAIT_US);
	touch_nmi_watchdog();
	while (!output->stuck) {
		if (output->obey_cts)
			ace_console_wait_for_cts(output);
		if (ace_read_lsr(&port->channel) & bit)
			return true;
		output->stuck = !us--;
		ace_console_delay(output, 1);
	}
	return false;
}

static void ace_console_put(struct ace_console_output *output, u8 byte)
{
	struct ace_channel *channel = &output->port->channel;
	unsigned int frame_us = output->port->channel.frame_ns / NSEC_PER_USEC + 1;
	unsigned int max_room = output->obey_cts ? 1 : ACE_CONSOLE_WAIT_US / 2 / frame_us;

	if (!output->room && ace_console_wait(output, UART_LSR_THRE))
		output->room = clamp(max_room, 1U, ace_fifo_depth(channel));
	if (output->room) {
		ace_write_tx_fifo(channel, &byte, 1);
		output->room--;
	}
}

static void ace_console_send(struct ace_port *port, const char *text, unsigned int count,
			     bool may_unlock)
{
	struct ace_console_output output = { port, ace_console_obeys_cts, may_unlock };

	/* The tty's output is kept back. THRE's interrupt, or a poll, starts it again. */
	port->tx.printing = true;
	port->tx.fifo_empty = false;
	for (; count--; text++) {
		if (*text == '\n')
			ace_console_put(&output, '\r');
		ace_console_put(&output, *text);
	}
	/* Wait for the last bit, since this may be the machine's last message. */
	ace_console_wait(&output, UART_LSR_TEMT);
	if (ace_port_is_open(port) && port->mode.cflag & CRTSCTS)
		port->channel.variant->set_autoflow(&port->channel, true);
	port->tx.printing = false;
	port->tx.fifo_empty = false;
	ace_mode_update_ier(port);
}

static void ace_console_write(struct console *console, const char *text, unsigned int count)
{
	struct uart_port *uart = &ace_console_port->uart;
	unsigned long flags;

	if (ace_earlycon_prints)
		return;
	if (!oops_in_progress) {
		uart_port_lock_irqsave(uart, &flags);
	} else if (!uart_port_trylock_irqsave(uart, &flags)) {
		/* The lock's holder may be what crashed, so write without it. */
		ace_console_send(ace_console_port, text, count, false);
		return;
	}
	ace_console_send(ace_console_port, text, count, !oops_in_progress);
	uart_port_unlock_irqrestore(uart, flags);
}

static void ace_assert_dtr_rts(struct uart_port *uart)
{
	uart_port_lock_irq(uart);
	uart_force_mctrl(uart, 0, (TIOCM_DTR | TIOCM_RTS) & ~uart->manual_mctrl);
	uart_port_unlock_irq(uart);
}

/* With no options, a boot console's rate is kept. */
static int ace_console_setup(struct console *console, char *options)
{
	struct ace_port *port = ace_console_port;
	struct uart_port *uart = &port->uart;
	int baud = ACE_INITIAL_BAUD;
	struct ktermios termios;

	/* With no other console, the kernel sets this one up a second time, as its default. */
	if (!options && uart->cons)
		return 0;
	if (port->wiring.earlycon)
		baud = ace_divisor_baud(uart->uartclk, port->channel.divisor);
	ace_parse_console_options(options, baud, &termios);
	ace_set_termios(uart, &termios, NULL);
	ace_console_obeys_cts = termios.c_cflag & CRTSCTS;
	ace_cts_waited_us = 0;
	uart_console_set_termios(console, &termios);

	uart_port_lock_irq(uart);
	uart->cons = console;
	uart->has_sysrq = true;
	uart->flags |= UPF_FIXED_PORT;
	uart_port_unlock_irq(uart);
	ace_assert_dtr_rts(uart);
	return 0;
}

/* Takes a console= that named a boot console on this port, as in console=uart8250,io,0x100. */
static int ace_console_match(struct console *console, char *name, int index, char *options)
{
	const struct console *earlycon = ace_console_port->wiring.earlycon;
	typeof(ace_console_port->uart.iotype) iotype;
	resource_size_t address;

	if (!earlycon || !options || strcmp(name, earlycon->name) ||
	    uart_parse_earlycon(options, &iotype, &address, &options) ||
	    address != ace_port_address(ace_console_port))
		return -ENODEV;
	return ace_console_setup(console, options);
}

static struct console ace_console = {
	.name	= "ttyS",
	.data	= &ace_uart_driver,
	.write	= ace_console_write,
	.device	= uart_console_device,
	.setup	= ace_console_setup,
	.match	= ace_console_match,
};

/*
 * The kernel would let both consoles print for a moment, or replay what the boot console has
 * printed. So ours is silent until that has stopped, and then goes on with its next message.
 */
static void ace_console_take_over(struct console *earlycon)
{
	ace_earlycon_stop(earlycon);
	console_lock();
	console_continue_from(&ace_console, earlycon);
	ace_earlycon_prints = false;
	console_unlock();
}

/* Whether console= may name the port. If stdout-path does, it becomes the preferred console. */
static bool ace_console_may_be_named(struct ace_port *port)
{
	return console_set_on_cmdline ||
	       (!port->wiring.channel &&
		of_console_check(dev_of_node(port->uart.dev), ace_console.name, port->uart.line));
}

/* With @options the port becomes the console; without, only if console= or stdout-path names it. */
void ace_console_offer(struct ace_port *port, char *options)
{
	guard(mutex)(&ace_console_mutex);
	if (ace_console_port && options)
		ace_port_warn(port, "not made a console, since ttyS%u is the console; give console= only once",
			      ace_console_port->uart.line);
	if (ace_console_port || ace_port_is_rs485(port) ||
	    (!options && !ace_console_may_be_named(port)))
		return;

	ace_console_port = port;
	ace_earlycon_prints = port->wiring.earlycon;
	ace_console.index = port->uart.line;
	ace_console.flags = options ? CON_ENABLED : CON_PRINTBUFFER;
	if (options)
		ace_console_setup(&ace_console, options);
	register_console(&ace_console);
	if (!port->uart.cons)
		ace_console_port = NULL;
	else if (port->wiring.earlycon)
		ace_console_take_over(port->wiring.earlycon);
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

#ifdef CONFIG_CONSOLE_POLL
/* serial_core calls this only for a closed port, and applies kgdboc's options afterwards. */
int ace_kgdb_init(struct uart_port *uart)
{
	struct ace_port *port = to_ace_port(uart);
	struct ktermios termios;
	int err;

	if (ace_port_is_rs485(port)) {
		ace_port_warn(port, "an RS-485 port cannot carry the debugger; choose another");
		return -EBUSY;
	}
	err = ace_probe_choose_variant(port);
	if (err)
		return err;
	if (!port->channel.frame_ns) {
		ace_parse_console_options(NULL, ACE_INITIAL_BAUD, &termios);
		ace_set_termios(uart, &termios, NULL);
	}
	ace_assert_dtr_rts(uart);
	return 0;
}

void ace_kgdb_put_char(struct uart_port *uart, unsigned char byte)
{
	struct ace_console_output output = { .port = to_ace_port(uart) };

	ace_console_put(&output, byte);
	ace_console_wait(&output, UART_LSR_TEMT);
}
#endif

#ifndef MODULE
/* There is no clock to go by yet. At ISA's speed, this many reads of LSR take a second. */
#define ACE_EARLY_WAIT_READS	1000000

static struct ace_channel ace_early_channel;

/* Waits for the last bit, so that the probe never finds a character under way. */
static void ace_early_putchar(struct uart_port *uart, unsigned char byte)
{
	unsigned int reads = ACE_EARLY_WAIT_READS;

	ace_write(&ace_early_channel, UART_TX, byte);
	while (!(ace_read(&ace_early_channel, UART_LSR) & UART_LSR_TEMT) && --reads)
		cpu_relax();
}

static void ace_early_write(struct console *console, const char *text, unsigned int count)
{
	struct earlycon_device *device = console->data;

	uart_console_write(&device->port, text, count, ace_early_putchar);
}

/* The kernel has mapped a port in memory, and it is too early to request a region. */
static int __init ace_early_map(struct ace_bus *bus, const struct uart_port *uart)
{
	const struct ace_region ports = { uart->iobase, ACE_NR_REGISTERS, .nested = true };

	if (uart->iotype == UPIO_PORT)
		return ACE_HAS_ISA ? ace_bus_claim(bus, &ports) : -ENODEV;
	bus->base = uart->membase;
	bus->region = (struct ace_region){
		.nr_registers	= ACE_NR_REGISTERS,
		.shift		= uart->regshift,
		.io_width	= uart->iotype == UPIO_MEM ? 1 : uart->iotype == UPIO_MEM16 ? 2 : 4,
		.big_endian	= uart->iotype == UPIO_MEM32BE,
	};
	return bus->base ? 0 : -ENODEV;
}

/* Without a rate, the chip stays as the firmware left it. */
static int __init ace_early_setup(struct earlycon_device *device, const char *options)
{
	struct ace_channel *channel = &ace_early_channel;
	struct uart_port *uart = &device->port;
	struct ktermios termios;

	if (ace_early_map(&channel->bus, uart))
		return -ENODEV;

	if (device->baud) {
		ace_parse_console_options(device->options, 0, &termios);
		channel->lcr = ace_frame_lcr(termios.c_cflag);
		channel->mcr = (ace_read(channel, UART_MCR) & UART_MCR_CLKSEL) | UART_MCR_DTR |
			       UART_MCR_RTS;
		channel->divisor = ace_nearest_divisor(uart->uartclk, device->baud);
		ace_write_shadows(channel);
	}
	device->con->write = ace_early_write;
	ace_own_earlycon = device->con;
	return 0;
}

EARLYCON_DECLARE(ace_uart, ace_early_setup);
#endif
