// SPDX-License-Identifier: GPL-2.0
/*
 * Claims a port's address, identifies its chip, and chooses the variant that drives it.
 *
 * Nothing is sent on the wire, no modem pin is asserted, and the scratch register, which some
 * boards use for their own registers, is untouched.
 */
#include "internal.h"

bool ace_burst = true;

/* FCR cannot be read, so its trigger level is lost. */
void ace_save_regs(const struct ace_bus *bus, struct ace_found_regs *regs)
{
	regs->lcr = ace_bus_read(bus, UART_LCR);
	regs->mcr = ace_bus_read(bus, UART_MCR);
	regs->fcr = ace_bus_read(bus, UART_IIR) & ACE_IIR_FIFO ? UART_FCR_ENABLE_FIFO : 0;
	ace_bus_write(bus, UART_LCR, regs->lcr | UART_LCR_DLAB);
	regs->dll = ace_bus_read(bus, UART_DLL);
	regs->dlm = ace_bus_read(bus, UART_DLM);
	ace_bus_write(bus, UART_LCR, regs->lcr & ~UART_LCR_DLAB);
	regs->ier = ace_bus_read(bus, UART_IER) & ACE_IER_BITS;
}

/*
 * An empty bus can echo the last write, so a second write comes between each and its read. IER's
 * upper bits mean other things on other makers' chips, and a known UART's IER may read as anything.
 */
static bool ace_answers(struct ace_channel *channel, u8 lcr, bool known_uart)
{
	ace_write(channel, UART_LCR, lcr);
	ace_write(channel, UART_IER, 0);
	return ace_read(channel, UART_LCR) == lcr &&
	       (known_uart || !(ace_read(channel, UART_IER) & ACE_IER_BITS));
}

static bool ace_has_fifo(struct ace_channel *channel)
{
	u8 iir;

	ace_set_fcr(channel, UART_FCR_ENABLE_FIFO);
	iir = ace_read(channel, UART_IIR);
	ace_set_fcr(channel, 0);
	return (iir & ACE_IIR_FIFO) == ACE_IIR_FIFO;
}

static bool ace_has_autoflow(struct ace_channel *channel)
{
	u8 mcr = channel->mcr;
	bool kept;

	ace_set_mcr(channel, mcr | UART_MCR_AFE);
	ace_read(channel, UART_LCR);
	kept = ace_read(channel, UART_MCR) & UART_MCR_AFE;
	ace_set_mcr(channel, mcr);
	return kept;
}

/* Returns an enum ace_class and leaves the chip as its shadows say, or returns -ENODEV. */
static int ace_detect_class(struct ace_channel *channel, bool known_uart)
{
	if (!ace_answers(channel, UART_LCR_WLEN7 | UART_LCR_PARITY | UART_LCR_EPAR, known_uart) ||
	    !ace_answers(channel, UART_LCR_WLEN6 | UART_LCR_STOP, known_uart))
		return -ENODEV;

	channel->dead = false;
	channel->verified = (struct ace_verified){ };
	/* On some boards a jumper sets MCR bit 7 at reset, to divide the clock by four. */
	channel->mcr &= ~UART_MCR_CLKSEL;
	channel->mcr |= ace_read(channel, UART_MCR) & UART_MCR_CLKSEL;
	ace_write_shadows(channel);
	if (!ace_has_fifo(channel))
		return ACE_CLASS_NO_FIFO;
	return ace_has_autoflow(channel) ? ACE_CLASS_AUTOFLOW : ACE_CLASS_FIFO;
}

int ace_refuse_busy(u64 address, bool mmio, struct ace_errmsg *msg)
{
	unsigned long iobase;
	unsigned int line;

	for (line = 0; line < ACE_NR_LINES && !mmio; line++) {
		iobase = ace_get_8250_port(line).iobase;
		if (iobase && address - iobase < ACE_NR_REGISTERS)
			return ace_refuse(msg, -EBUSY,
					  "%#llx is the 8250 driver's; free it with 'setserial /dev/ttyS%u uart none'",
					  address, line);
	}
	return ace_refuse(msg, -EBUSY, "%#llx is in use; see /proc/%s for its owner", address,
			  mmio ? "iomem" : "ioports");
}

int ace_claim_or_refuse(struct ace_bus *bus, const struct ace_region *region,
			struct ace_errmsg *msg)
{
	int err = ace_bus_claim(bus, region);

	if (err == -EBUSY)
		return ace_refuse_busy(region->address, region->mmio, msg);
	if (err == -ENXIO)
		return ace_refuse(msg, err,
				  "this machine has no I/O port %#llx; give the board's address in memory, by mem= or in the device tree",
				  (u64)region->address);
	if (err)
		return ace_refuse(msg, err, "%pa cannot be mapped; is it RAM?", &region->address);
	return 0;
}

/* Claims the port's eight registers for @bus. */
int ace_probe_claim_region(struct ace_port *port, struct ace_bus *bus, struct ace_errmsg *msg)
{
	struct ace_region region = port->wiring.access;

	region.address = ace_port_address(port);
	region.nr_registers = ACE_NR_REGISTERS;
	region.nested = ace_bus_is_claimed(&port->probe.kept_region) && ace_port_is_on_board(port);
	return ace_claim_or_refuse(bus, &region, msg);
}

int ace_probe_claim(struct ace_port *port, struct ace_errmsg *msg)
{
	struct ace_bus bus = { };
	int err = ace_probe_claim_region(port, &bus, msg);

	if (err)
		return err;
	uart_port_lock_irq(&port->uart);
	port->channel.bus = bus;
	uart_port_unlock_irq(&port->uart);
	return 0;
}

void ace_probe_release(struct ace_port *port)
{
	struct ace_bus bus;

	uart_port_lock_irq(&port->uart);
	bus = port->channel.bus;
	port->channel.bus = (struct ace_bus){ };
	uart_port_unlock_irq(&port->uart);

	ace_bus_release(&bus);
	WRITE_ONCE(port->probe.chip, NULL);
}

/* The declared or likely chip is used only if the registers show a chip of its class. */
static const struct ace_variant *ace_choose_chip(struct ace_port *port, enum ace_class seen)
{
	const struct ace_variant *declared = port->wiring.declared;
	const struct ace_variant *named = declared ?: port->wiring.likely;

	if (!named || !ace_port_is_on_board(port))
		return ace_variant_generic(seen);
	if (named->class == seen)
		return named;
	if (declared)
		ace_port_warn(port, "declared a %s, but its registers show a %s; using that%s",
			      declared->name, ace_class_name(seen),
			      seen == ACE_CLASS_AUTOFLOW ? "" : ", with CRTSCTS in software");
	return ace_variant_generic(seen);
}

/* Loopback would swallow a console's output, and forces RTS to what may be the sending level. */
static bool ace_may_loop_back(const struct ace_port *port)
{
	return !(port->uart.flags & UPF_SKIP_TEST) && !port->wiring.console &&
	       !port->wiring.earlycon && !(port->rs485.config.flags & SER_RS485_RTS_AFTER_SEND);
}

/* Whether a PnP card's id, or the user by skip_test or by setserial, has said that it is a UART. */
static bool ace_is_known_uart(const struct ace_port *port)
{
	return port->uart.flags & UPF_SKIP_TEST || port->uart.type != PORT_UNKNOWN ||
	       (port->wiring.likely && ace_port_is_on_board(port));
}

/* Sets probe.chip, of which nothing is verified yet. IER is 0 afterwards. */
int ace_probe_identify(struct ace_port *port, struct ace_errmsg *msg)
{
	unsigned long long address = ace_port_address(port);
	struct ace_channel *channel = &port->channel;
	struct ace_probe *probe = &port->probe;
	int class = ace_detect_class(channel, ace_is_known_uart(port));

	probe->absent = true;
	if (class < 0)
		return ace_refuse(msg, class, "no UART answers at %#llx; check %s", address,
				  ace_hint(port,
					   "the address jumpers, and that the BIOS opens this range to the ISA or LPC bus",
					   "reg, reg-shift and reg-io-width"));

	probe->loops_back = ace_may_loop_back(port) && ace_detect_loopback(channel);
	if (!probe->loops_back && ace_may_loop_back(port) && !ace_is_known_uart(port))
		return ace_refuse(msg, -ENODEV,
				  "what answers at %#llx fails a UART's loopback test; check %s, or if it is a UART add %s",
				  address, ace_hint(port, "the address jumpers", "reg"),
				  ace_hint(port, "skip_test", "no-loopback-test"));

	probe->absent = false;
	WRITE_ONCE(probe->chip, ace_choose_chip(port, class));
	channel->variant = probe->chip;
	port->irqtest = (struct ace_irqtest){ };
	port->measured_clock = 0;
	dev_dbg(port->uart.dev, "ttyS%u: a %s at %#llx, driven as %s\n", port->uart.line,
		ace_class_name(class), address, probe->chip->name);
	return 0;
}

/* Finds out what an identified chip can be trusted with, and its clock, if it loops back. */
void ace_probe_verify(struct ace_port *port)
{
	const struct ace_verified *verified = &port->channel.verified;
	const struct ace_variant *chip = port->probe.chip;

	if (!port->probe.loops_back)
		return;
	port->measured_clock = ace_verify_channel(&port->channel);
	ace_irq_service_all();

	dev_dbg(port->uart.dev, "ttyS%u: the clock measures %u Hz; divisor + %u, LSR %d, TEMT %d\n",
		port->uart.line, port->measured_clock, verified->divisor_offset, verified->lsr,
		verified->temt);
	if (ace_variant_has_fifo(chip) && !verified->bursts)
		ace_port_warn(port, "the chip's FIFO fails its test; checking LSR for each byte");
	if (chip->class == ACE_CLASS_AUTOFLOW && !verified->autoflow) {
		ace_port_warn(port, "the chip's autoflow fails its test; doing CRTSCTS in software");
		WRITE_ONCE(port->probe.chip, ace_variant_generic(ACE_CLASS_FIFO));
	}
}

/* Gives an identified port the one of setserial's types that fits its chip. */
void ace_probe_set_type(struct ace_port *port)
{
	port->uart.type = ace_variant_has_fifo(port->probe.chip) ? PORT_16550A : PORT_16450;
	ace_set_fifo_depth(port, port->probe.chip->fifo->size);
}

/* Called at each startup, since setserial can have changed the address or the type. */
int ace_probe_choose_variant(struct ace_port *port)
{
	struct ace_channel *channel = &port->channel;
	struct uart_port *uart = &port->uart;
	struct ace_probe *probe = &port->probe;
	struct ace_errmsg msg;

	/* A chip that has stopped answering at some time, or was reset, is identified again. */
	uart_port_lock_irq(uart);
	if (ace_chip_is_gone(channel, channel->lcr))
		WRITE_ONCE(probe->chip, NULL);
	uart_port_unlock_irq(uart);

	if (!probe->chip) {
		if (ace_probe_identify(port, &msg)) {
			ace_port_warn(port, "%s", msg.text);
			return -ENODEV;
		}
		ace_probe_verify(port);
	}
	if (uart->type == PORT_16550A && !ace_variant_has_fifo(probe->chip)) {
		ace_port_warn(port, "the chip has no FIFO; driving it as a 16450, not a 16550A");
		uart->type = PORT_16450;
	}
	channel->may_burst = channel->verified.bursts && READ_ONCE(ace_burst);
	channel->variant = probe->chip;
	if (uart->type != PORT_16550A && ace_variant_has_fifo(probe->chip))
		channel->variant = ace_variant_generic(ACE_CLASS_NO_FIFO);
	return 0;
}
