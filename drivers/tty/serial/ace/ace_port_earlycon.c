// SPDX-License-Identifier: GPL-2.0
/* A boot console on one of our ports: the driver's own, or 8250's. */
#include <linux/console.h>
#include <linux/ctype.h>
#include <linux/tty.h>

#include "ace_port_ops.h"

/* Until it is stopped here. The kernel may unregister it long before, for another console. */
static struct console *ace_own_earlycon;

/*
 * Reads options such as 115200n8r as uart_set_options() does, which needs a port. A boot console's
 * end in a comma and its clock. @baud is for when there are none.
 */
void ace_parse_console_options(const char *options, int baud, struct ktermios *termios)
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

struct console *ace_earlycon_find(const struct ace_port *port)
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

/* Identifies the chip between two messages, and leaves it as the boot console needs it. */
int ace_earlycon_identify(struct ace_port *port, struct ace_errmsg *msg)
{
	struct ace_channel *channel = &port->channel;
	struct ace_found_regs found;
	int err;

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

void ace_earlycon_stop(struct console *earlycon)
{
	if (earlycon == ace_own_earlycon)
		ace_own_earlycon = NULL;
	if (earlycon->flags & CON_ENABLED)
		unregister_console(earlycon);
}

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
