// SPDX-License-Identifier: GPL-2.0
/* Claims a port's address, and has its chip and clock identified. */
#include "ace_8250.h"
#include "ace_hw_detect.h"
#include "ace_port.h"

int ace_refuse_busy(u64 address, bool mmio, struct ace_errmsg *msg)
{
	int line = mmio ? -ENOENT : ace_8250_line_at(address);

	if (line >= 0)
		return ace_refuse(msg, -EBUSY,
				  "%#llx is the 8250 driver's; free it with 'setserial /dev/ttyS%d uart none'",
				  address, line);
	return ace_refuse(msg, -EBUSY, "%#llx is in use; /proc/%s shows by what", address,
			  mmio ? "iomem" : "ioports");
}

static int ace_claim_region(struct ace_port *port, struct ace_bus *bus, struct ace_errmsg *msg)
{
	const struct ace_region region = {
		.address	= ace_port_address(port),
		.nr_registers	= ACE_NR_REGISTERS,
		.shift		= port->uart.regshift,
		.mmio		= port->uart.iotype == UPIO_MEM,
		.borrowed	= port->kept_region.region.nr_registers && ace_port_at_home(port),
	};
	int err = ace_bus_claim(bus, &region);

	if (err == -EBUSY)
		return ace_refuse_busy(region.address, region.mmio, msg);
	if (err)
		return ace_refuse(msg, err, "%pa cannot be mapped; is it RAM?", &region.address);
	return 0;
}

/* Claims the port's addresses until the board goes, whatever setserial does to the port. */
int ace_port_keep_region(struct ace_port *port, struct ace_errmsg *msg)
{
	return ace_claim_region(port, &port->kept_region, msg);
}

int ace_port_claim(struct ace_port *port, struct ace_errmsg *msg)
{
	struct ace_bus bus = { };
	int err = ace_claim_region(port, &bus, msg);

	if (err)
		return err;
	uart_port_lock_irq(&port->uart);
	port->channel.bus = bus;
	uart_port_unlock_irq(&port->uart);
	return 0;
}

void ace_port_release(struct ace_port *port)
{
	struct ace_bus bus;

	uart_port_lock_irq(&port->uart);
	bus = port->channel.bus;
	ace_bus_init(&port->channel.bus);
	uart_port_unlock_irq(&port->uart);

	ace_bus_release(&bus);
	port->chip = NULL;
}

static const struct ace_variant *ace_believe(struct ace_port *port, enum ace_class seen)
{
	const struct ace_variant *declared = ace_port_at_home(port) ? port->wiring.declared : NULL;

	if (declared && declared->class == seen)
		return declared;
	if (declared)
		ace_port_warn(port, "declared a %s, but its registers show a %s; going by those%s",
			      declared->name, ace_class_name(seen),
			      seen == ACE_CLASS_AUTOFLOW ? "" : ", with CRTSCTS in software");
	return ace_variant_generic(seen);
}

/* Loopback would swallow a console's output, and forces RTS to what may be the sending level. */
static bool ace_may_loop_back(const struct ace_port *port)
{
	return !(port->uart.flags & UPF_SKIP_TEST) && !port->wiring.console &&
	       !(port->rs485.config.flags & SER_RS485_RTS_AFTER_SEND);
}

/* If that cannot be tested, only a chip that the user named is taken at its word. */
static bool ace_trigger_is_honest(struct ace_port *port)
{
	bool honest;

	if (port->chip->class == ACE_CLASS_NO_FIFO)
		return false;
	if (!ace_may_loop_back(port))
		return port->chip != ace_variant_generic(port->chip->class);

	port->channel.variant = port->chip;
	honest = ace_detect_trigger(&port->channel);
	ace_line_serve_all();
	if (!honest)
		ace_port_warn(port, "the FIFO reports more bytes than it has; reading them singly");
	return honest;
}

/* Leaves the chip silent, with IER at 0 whatever the firmware left. */
int ace_port_identify(struct ace_port *port, struct ace_errmsg *msg)
{
	unsigned long long address = ace_port_address(port);
	int class = ace_detect_class(&port->channel);

	if (class < 0)
		return ace_refuse(msg, class,
				  "no UART answers at %#llx; check the address jumpers, and that the BIOS opens this range to the ISA or LPC bus",
				  address);
	if (ace_may_loop_back(port) && !ace_detect_loopback(&port->channel))
		return ace_refuse(msg, -ENODEV,
				  "what answers at %#llx fails a UART's loopback test; check the address jumpers",
				  address);
	port->chip = ace_believe(port, class);
	port->honest_trigger = ace_trigger_is_honest(port);
	return 0;
}

/* Returns 0 if the clock cannot be measured. */
unsigned int ace_port_measure_clock(struct ace_port *port)
{
	return ace_may_loop_back(port) ? ace_detect_clock(&port->channel) : 0;
}
