// SPDX-License-Identifier: GPL-2.0
/* What the 8250 driver holds, learnt without depending on it. */
#include <linux/module.h>
#include <linux/serial_8250.h>
#include <linux/tty.h>

#include "ace_8250.h"
#include "ace_hw_variant.h"

static unsigned int ace_8250_lines;

/* Before we register, since from then on every ttyS name resolves to us. */
void ace_8250_count_lines(void)
{
	char name[16];
	dev_t number;

	for (ace_8250_lines = 0; ; ace_8250_lines++) {
		snprintf(name, sizeof(name), "ttyS%u", ace_8250_lines);
		if (tty_dev_name_to_number(name, &number))
			return;
	}
}

/* The first ttyS number that it can never grow into. As a module, it may have loaded after us. */
unsigned int ace_8250_nr_lines(void)
{
#if IS_MODULE(CONFIG_SERIAL_8250)
	if (symbol_get(serial8250_get_port)) {
		symbol_put(serial8250_get_port);
		return CONFIG_SERIAL_8250_NR_UARTS;
	}
#endif
	return ace_8250_lines;
}

struct ace_8250_glimpse {
	bool named;
	unsigned long iobase;	/* 0 unless it holds that address */
	unsigned int irq;	/* likewise */
};

/* If the names are some other driver's, all of them count as taken. */
static struct ace_8250_glimpse ace_8250_glimpse(unsigned int line)
{
	struct ace_8250_glimpse glimpse = { .named = true };
#if IS_ENABLED(CONFIG_SERIAL_8250)
	struct uart_8250_port *(*get_port)(int line) = symbol_get(serial8250_get_port);

	if (get_port && line < CONFIG_SERIAL_8250_NR_UARTS) {
		const struct uart_port *uart = &get_port(line)->port;

		glimpse.named = uart->state && uart->state->uart_port;
		if (glimpse.named && uart->type != PORT_UNKNOWN && uart->iotype == UPIO_PORT) {
			glimpse.iobase = uart->iobase;
			glimpse.irq = uart->irq;
		}
	}
	if (get_port)
		symbol_put(serial8250_get_port);
#endif
	return glimpse;
}

bool ace_8250_has_name(unsigned int line)
{
	return line < ace_8250_nr_lines() && ace_8250_glimpse(line).named;
}

bool ace_8250_uses_irq(unsigned int irq)
{
	unsigned int line;

	for (line = 0; line < ace_8250_nr_lines(); line++)
		if (ace_8250_glimpse(line).irq == irq)
			return true;
	return false;
}

/* Its port that covers an I/O address, or -ENOENT. */
int ace_8250_line_at(unsigned long address)
{
	unsigned int line;

	for (line = 0; line < ace_8250_nr_lines(); line++) {
		unsigned long iobase = ace_8250_glimpse(line).iobase;

		if (iobase && address - iobase < ACE_NR_REGISTERS)
			return line;
	}
	return -ENOENT;
}
