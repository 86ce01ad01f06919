// SPDX-License-Identifier: GPL-2.0
/*
 * Finds how ports are wired, by raising their interrupt outputs and seeing what follows:
 * an IRQ, or a change in some register. Only the ports' own addresses are written to.
 */
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/sched/signal.h>

#include "internal.h"

#define ACE_LSR_IDLE	(UART_LSR_THRE | UART_LSR_TEMT)

/* A register must follow a port this many times, so that one which changes by itself does not. */
#define ACE_STATUS_TRIES	4

static u8 ace_read_twice(const struct ace_bus *bus, unsigned int reg)
{
	ace_bus_read(bus, reg);
	return ace_bus_read(bus, reg);
}

/*
 * Only reads, and most other devices fail at the first register. Reading clears every interrupt
 * cause but received data, so an idle UART's second readings leave few values open.
 */
static bool ace_looks_like_uart(const struct ace_bus *bus)
{
	u8 lsr = ace_read_twice(bus, UART_LSR), iir, ier;

	if ((lsr & (ACE_LSR_IDLE | UART_LSR_BRK_ERROR_BITS)) != ACE_LSR_IDLE ||
	    ace_read_twice(bus, UART_MSR) & UART_MSR_ANY_DELTA)
		return false;

	iir = ace_read_twice(bus, UART_IIR) & ~ACE_IIR_FIFO;
	if (iir != UART_IIR_NO_INT &&
	    !(lsr & UART_LSR_DR && (iir == UART_IIR_RDI || iir == UART_IIR_RX_TIMEOUT)))
		return false;

	/* The unused bits of IER read as zeros, or on some clones as ones. */
	ier = ace_bus_read(bus, UART_IER) & ~ACE_IER_BITS;
	return !ier || ier == (u8)~ACE_IER_BITS || ace_bus_read(bus, UART_LCR) & UART_LCR_DLAB;
}

/* Returns the unclaimed IRQs that the ports pulse. Other drivers can request any meanwhile. */
static unsigned long ace_probe_free_irqs(struct ace_port *ports, unsigned long chosen)
{
	unsigned long isa_irqs = ACE_ISA_IRQS, barred = 0, listening;
	unsigned int i;

	/* enable_irq() bars an IRQ from probing for good, and 8250 calls it at every open. */
	for_each_set_bit(i, &isa_irqs, ACE_NR_ISA_IRQS)
		if (!irq_has_action(i) && irq_check_status_bit(i, IRQ_NOPROBE))
			barred |= BIT(i);
	for_each_set_bit(i, &barred, ACE_NR_ISA_IRQS)
		irq_set_probe(i);
	listening = probe_irq_on();
	for_each_set_bit(i, &barred, ACE_NR_ISA_IRQS)
		irq_set_noprobe(i);

	for_each_set_bit(i, &chosen, ACE_BOARD_PORTS)
		ace_irqtest_pulse(&ports[i]);
	return probe_irq_mask(listening & isa_irqs);
}

/* Returns the one of @irqs that the port is wired to, or 0. */
static unsigned int ace_choose_irq(struct ace_port *port, unsigned long irqs)
{
	unsigned int irq;

	for_each_set_bit(irq, &irqs, ACE_NR_ISA_IRQS)
		if (ace_irqtest_fires(port, irq))
			return irq;
	return 0;
}

/* Sets irqtest.found for each of @ports that has its bit in @chosen. */
void ace_isa_search_irqs(struct ace_port *ports, unsigned long chosen)
{
	unsigned long probed = 0, ours = 0;
	unsigned int i;

	for_each_set_bit(i, &chosen, ACE_BOARD_PORTS) {
		ports[i].irqtest.found = 0;
		if (ace_irq_output_is_stuck(&ports[i]))
			__clear_bit(i, &chosen);
	}
	if (chosen && ACE_HAS_ISA) {
		probed = ace_probe_free_irqs(ports, chosen);
		/* probe_irq_on() cannot see the IRQs that our open ports are using. */
		ours = ace_irqtest_in_use();
	}
	for_each_set_bit(i, &chosen, ACE_BOARD_PORTS) {
		struct ace_port *port = &ports[i];

		port->irqtest.found = ace_choose_irq(port, probed) ?: ace_choose_irq(port, ours);
		dev_dbg(port->uart.dev, "ttyS%u: the search found IRQ %u\n", port->uart.line,
			port->irqtest.found);
	}
}

#define ace_for_each_port(index, set) \
	for (u64 left_ = (set); left_ && (((index) = __ffs64(left_)), true); left_ &= left_ - 1)

static bool ace_is_unlisted(unsigned int address, unsigned int count)
{
	const struct ace_region region = { address, count, .unlisted = true };
	struct ace_bus bus = { };
	bool unlisted = !ace_bus_claim(&bus, &region);

	ace_bus_release(&bus);
	return unlisted;
}

/*
 * Claims addresses that a scan may read. Many cards, and the motherboard's devices below 0x100,
 * decode only ten bits, so the addresses must be free by those too.
 */
static bool ace_scan_claim(const struct ace_scan *scan, struct ace_bus *bus, unsigned int address,
			   unsigned int count)
{
	const struct ace_region region = { address, count, .unlisted = true };
	unsigned int low = address % ACE_ISA_SPAN, i;

	for (i = 0; i < count; i++)
		if (scan->request.excluded[(low + i) % ACE_ISA_SPAN] ||
		    (low + i) % ACE_ISA_SPAN < ACE_FIRST_IO)
			return false;
	return ace_is_unlisted(low, count) && !ace_bus_claim(bus, &region);
}

/* Whether the eight addresses from @address may be read, and read as a UART does. */
bool ace_scan_sees_uart(const struct ace_scan *scan, unsigned int address)
{
	struct ace_bus bus = { };
	bool seen = ace_scan_claim(scan, &bus, address, ACE_NR_REGISTERS) &&
		    ace_looks_like_uart(&bus);

	ace_bus_release(&bus);
	return seen;
}

static void ace_flip_out2(struct ace_scan *scan, u64 ports)
{
	unsigned int i;

	ace_for_each_port(i, ports) {
		enum ace_out2 *out2 = &scan->ports[i].wiring.out2;

		*out2 = *out2 == ACE_OUT2_SET ? ACE_OUT2_CLEAR : ACE_OUT2_SET;
	}
}

static u64 ace_without_irq(const struct ace_scan *scan, u64 ports)
{
	unsigned int i;

	ace_for_each_port(i, ports)
		if (scan->ports[i].irqtest.found)
			ports &= ~BIT_ULL(i);
	return ports;
}

static u64 ace_without_status(const struct ace_scan *scan, u64 ports)
{
	unsigned int i;

	ace_for_each_port(i, ports)
		if (scan->found[i].status)
			ports &= ~BIT_ULL(i);
	return ports;
}

/* Returns those of @ports that have no IRQ. */
static u64 ace_search_irqs(struct ace_scan *scan, u64 ports)
{
	unsigned int first;

	for (first = 0; first < scan->nr_ports; first += ACE_BOARD_PORTS)
		ace_isa_search_irqs(&scan->ports[first],
				    ports >> first & GENMASK(ACE_BOARD_PORTS - 1, 0));
	return ace_without_irq(scan, ports);
}

/* A port whose IRQ answers only at the other level of OUT2 is left at that level. */
void ace_wiring_find_irqs(struct ace_scan *scan, u64 ports)
{
	ports = ace_search_irqs(scan, ports);
	ace_flip_out2(scan, ports);
	ace_flip_out2(scan, ace_search_irqs(scan, ports));
}

/* Returns the bits of the register at @bus that follow the port's output, and its value if high. */
static u8 ace_following_bits(struct ace_port *port, const struct ace_bus *bus, u8 *high)
{
	struct ace_sample first = ace_irqtest_sample(port, bus), again;
	u8 changed = first.high ^ first.low;
	unsigned int try, i;

	for (try = 1; try < ACE_STATUS_TRIES && changed; try++) {
		/* A register that changes at every read would keep in step with even pulses. */
		for (i = 0; i < try; i++)
			ace_bus_read(bus, 0);
		again = ace_irqtest_sample(port, bus);
		if ((again.high ^ again.low) != changed || (again.high ^ first.high) & changed)
			return 0;
	}
	*high = first.high;
	return changed;
}

/* Notes the register as the status register of each of @ports that it shows in one of our ways. */
static void ace_try_register(struct ace_scan *scan, u64 ports, const struct ace_bus *bus)
{
	struct ace_scan_port *found;
	unsigned int i;
	u8 high, changed;

	ace_for_each_port(i, ace_without_status(scan, ports)) {
		ace_modem_set_irq_gate(&scan->ports[i], true);
		changed = ace_following_bits(&scan->ports[i], bus, &high);
		ace_modem_set_irq_gate(&scan->ports[i], false);

		found = &scan->found[i];
		if (is_power_of_2(changed)) {
			found->status_type = high & changed ? ACE_STATUS_HIGH : ACE_STATUS_LOW;
			found->status_index = __ffs(changed);
		} else if (changed && (high ^ changed) == ACE_INDEX_NONE &&
			   high < ACE_PORTS_PER_STATUS) {
			found->status_type = ACE_STATUS_INDEX;
			found->status_index = high;
		} else {
			continue;
		}
		found->status = bus->region.address;
	}
	cond_resched();
}

static void ace_try_address(struct ace_scan *scan, u64 ports, unsigned int address)
{
	struct ace_bus bus = { };

	if (ace_scan_claim(scan, &bus, address, 1))
		ace_try_register(scan, ports, &bus);
	ace_bus_release(&bus);
}

static struct ace_bus ace_scratch_register(const struct ace_port *port)
{
	struct ace_bus bus = port->channel.bus;

	bus.region.address += UART_SCR;
	bus.base += UART_SCR;
	return bus;
}

static u64 ace_port_at(const struct ace_scan *scan, unsigned int address)
{
	unsigned int i;

	for (i = 0; i < scan->nr_ports; i++)
		if (scan->ports[i].uart.iobase == address)
			return BIT_ULL(i);
	return 0;
}

/* If the ports from @base on lie as those of @known do, tries its status register. */
static void ace_try_known_board(struct ace_scan *scan, u64 ports, unsigned int base,
				const struct ace_known_board *known)
{
	unsigned int address = base + known->status[0], i;
	u64 board = 0;

	for (i = 0; i < known->nr_ports; i++)
		board |= ace_port_at(scan, known->fixed[0] ? known->fixed[i] :
							     base + i * ACE_NR_REGISTERS);
	if (hweight64(board) == known->nr_ports && (!known->fixed[0] || known->fixed[0] == base) &&
	    address >= scan->request.ports.first && address <= scan->request.ports.last)
		ace_try_address(scan, ports & board, address);
}

/* Other cards may act on a read. So unless asked, the search goes no further than known boards. */
static void ace_search_statuses(struct ace_scan *scan, u64 ports)
{
	const struct ace_io_range *asked = &scan->request.status;
	const struct ace_known_board *known;
	unsigned int i, each, address;
	struct ace_bus scratch;

	for (i = 0; i < scan->nr_ports; i++) {
		scratch = ace_scratch_register(&scan->ports[i]);
		ace_try_register(scan, ports, &scratch);
	}
	for (i = 0; i < scan->nr_ports; i++) {
		address = scan->ports[i].uart.iobase;
		if (!ace_port_at(scan, address - ACE_NR_REGISTERS))
			for (each = 0; (known = ace_known_board_at(each)); each++)
				ace_try_known_board(scan, ports, address, known);
	}
	for (address = asked->first; address <= asked->last && !signal_pending(current); address++)
		ace_try_address(scan, ports, address);
}

/* A description can name a register only if its ports take the first places there, one each. */
static void ace_drop_unusable_status(struct ace_scan *scan, unsigned int status)
{
	unsigned int i, places = 0, count = 0;

	for (i = 0; i < scan->nr_ports; i++) {
		if (scan->found[i].status == status) {
			places |= BIT(scan->found[i].status_index);
			count++;
		}
	}
	for (i = 0; i < scan->nr_ports; i++)
		if (scan->found[i].status == status && places != BIT_ULL(count) - 1)
			scan->found[i].status = 0;
}

/* Call after ace_wiring_find_irqs(). Where no IRQ has shown the level of OUT2, both are tried. */
void ace_wiring_find_statuses(struct ace_scan *scan)
{
	u64 unknown;
	unsigned int i;

	ace_search_statuses(scan, ace_scan_all(scan));
	unknown = ace_without_irq(scan, ace_without_status(scan, ace_scan_all(scan)));
	ace_flip_out2(scan, unknown);
	ace_search_statuses(scan, unknown);
	ace_flip_out2(scan, ace_without_status(scan, unknown));

	for (i = 0; i < scan->nr_ports; i++)
		if (scan->found[i].status)
			ace_drop_unusable_status(scan, scan->found[i].status);
}

/* Returns a known board that is laid out like @desc, and has a latch at its status register. */
static const struct ace_known_board *ace_board_with_latch(const struct ace_board_desc *desc)
{
	const struct ace_known_board *known;
	unsigned int i;

	for (i = 0; (known = ace_known_board_at(i)); i++)
		if (known->enable && known->nr_ports == desc->nr_ports &&
		    known->status_type == desc->status_type &&
		    desc->status[0] == desc->address[0] + known->enable)
			break;
	return known;
}

/*
 * A latch cannot be read, so it is sought only where a known board has one, within a port's own
 * addresses. It is there if the IRQ answers when it is open and not when it is shut.
 */
void ace_wiring_find_latch(struct ace_scan *scan, u64 ports, struct ace_board_desc *desc)
{
	const struct ace_known_board *known = ace_board_with_latch(desc);
	bool was_open = ace_without_irq(scan, ports) != ports;
	struct ace_bus latch = { };
	unsigned int i;

	ace_for_each_port(i, ports)
		if (scan->ports[i].uart.iobase + UART_SCR == desc->status[0])
			latch = ace_scratch_register(&scan->ports[i]);
	if (!known || !ace_bus_is_claimed(&latch))
		return;

	ace_bus_write(&latch, 0, 0);
	if (was_open && ace_search_irqs(scan, ports) != ports)
		return;
	ace_bus_write(&latch, 0, known->enable_value);
	ace_wiring_find_irqs(scan, ports);
	if (ace_without_irq(scan, ports) != ports) {
		desc->enable = desc->status[0];
		desc->enable_value = known->enable_value;
	}
	if (!was_open)
		ace_bus_write(&latch, 0, 0);
}
