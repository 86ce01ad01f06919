// SPDX-License-Identifier: GPL-2.0
/* Describes a board as it is now, so that loading the text gives the same ports again. */
#include <linux/slab.h>
#include <linux/sysfs.h>

#include "ace_board.h"
#include "ace_compat.h"
#include "ace_port.h"

static bool ace_is_in_place(const struct ace_port *port)
{
	return port->uart.type != PORT_UNKNOWN && ace_port_is_on_board(port);
}

static enum ace_rs485_mode ace_present_rs485(const struct ace_port *port)
{
	if (!ace_port_is_rs485(port))
		return ACE_RS485_OFF;
	return port->rs485.config.flags & SER_RS485_RTS_ON_SEND ? ACE_RS485_HIGH : ACE_RS485_LOW;
}

/* A card or a control block chooses the IRQ again, unless the user has. */
static void ace_describe_port(struct ace_description *description, const struct ace_port *port,
			      unsigned int index)
{
	struct ace_board_desc *desc = &description->board;
	bool *given = description->given;
	int irq = ace_port_irq_is_missing(port) ? ACE_IRQ_AUTO : port->uart.irq;

	given[ACE_KEY_IRQ] |= irq != desc->irq[index] ||
			      !(description->pnp_id[0] || description->control);
	desc->irq[index] = irq;
	desc->port_clock[index] = port->uart.uartclk;
	desc->rs485[index] = ace_present_rs485(port);
	given[ACE_KEY_RS485] |= desc->rs485[index] ||
				description->interface[index] >= ACE_INTERFACE_RS485_ECHO;
	desc->skip_test |= !!(port->uart.flags & UPF_SKIP_TEST);
	ace_options_describe(port, description, index);
}

/* The clock is always given, since some settings rule out measuring it. */
static int ace_emit_ports(struct ace_description *description, const struct ace_port *ports,
			  char *buf, int length)
{
	struct ace_board_desc *desc = &description->board;
	char text[ACE_MAX_DESC_LENGTH + 1];
	bool *given = description->given;
	unsigned int i;

	given[ACE_KEY_RS485] = false;
	for (i = 0; i < desc->nr_ports; i++)
		ace_describe_port(description, &ports[i], i);
	desc->irq_per_port = true;
	desc->line = ports->uart.line;
	given[ACE_KEY_LINE] = true;
	given[ACE_KEY_CLOCK] = true;
	given[ACE_KEY_SKIP_TEST] = desc->skip_test;
	given[ACE_KEY_REPLACE] = false;

	if (ace_print_desc(description, text, sizeof(text)) < 0)
		return sysfs_emit_at(buf, length,
				     "# the settings of ttyS%u's board need more than %d characters; make its ports more alike\n",
				     desc->line, ACE_MAX_DESC_LENGTH);
	return sysfs_emit_at(buf, length, "%s\n", text);
}

/* Makes @alone a board of just this port, which setserial may have moved. */
static void ace_isolate_port(struct ace_description *alone, const struct ace_description *board,
			     const struct ace_port *port)
{
	struct ace_board_desc *desc = &alone->board;
	bool *given = alone->given;

	memset(alone, 0, sizeof(*alone));
	desc->nr_ports = 1;
	desc->address[0] = ace_port_address(port);
	desc->shift = port->uart.regshift;
	given[board->board.mmio ? ACE_KEY_MEM : ACE_KEY_IO] = true;
	given[ACE_KEY_SHIFT] = desc->shift;
	desc->io_width = board->board.io_width;
	given[ACE_KEY_IO_WIDTH] = desc->io_width;
	desc->big_endian = board->board.big_endian;
	given[ACE_KEY_BIG_ENDIAN] = desc->big_endian;
	if (!ace_port_is_on_board(port)) {
		/* setserial takes a UART that has no loopback, and a description must be told. */
		desc->skip_test = port->probe.chip && !port->probe.loops_back;
		return;
	}
	desc->chip = board->board.chip;
	given[ACE_KEY_PORTS] = desc->chip;
	desc->out2 = port->wiring.out2;
	given[ACE_KEY_OUT2] = desc->out2 != ACE_OUT2_SET;
	strscpy(desc->console_options, board->board.console_options, sizeof(desc->console_options));
	given[ACE_KEY_CONSOLE] = port->wiring.console;
}

/* Fills a sysfs buffer with one description a line. A line that starts with '#' says why not. */
ssize_t ace_describe_board(const struct ace_description *board, const struct ace_port *ports,
			   char *buf)
{
	struct ace_description *copy __free(kfree) = kmemdup(board, sizeof(*board), GFP_KERNEL);
	const struct ace_port *port = ports, *end = ports + board->board.nr_ports;
	int length = 0;

	if (!copy)
		return -ENOMEM;
	while (port < end && ace_is_in_place(port))
		port++;
	if (port == end)
		return ace_emit_ports(copy, ports, buf, 0);
	if (board->pnp_id[0] || board->control || board->board.status[0] || board->board.enable)
		return sysfs_emit(buf,
				  "# setserial has taken ttyS%u off its board; put it back with 'setserial /dev/ttyS%u port %#llx autoconfig'\n",
				  port->uart.line, port->uart.line, (u64)port->wiring.address);

	for (port = ports; port < end; port++) {
		if (port->uart.type == PORT_UNKNOWN)
			continue;
		ace_isolate_port(copy, board, port);
		length += ace_emit_ports(copy, port, buf, length);
	}
	return length;
}
