// SPDX-License-Identifier: GPL-2.0
/*
 * Finds how the ports of a scan are wired, by raising their interrupt outputs and seeing what
 * follows: an IRQ, or a change in some register. Only the ports' own addresses are written to.
 */
#include <linux/sched/signal.h>

#include "ace_board_scan.h"

/* A register must follow a port this many times, so that one which changes by itself does not. */
#define ACE_STATUS_TRIES	4

#define ace_for_each_port(index, set) \
	for (u64 left_ = (set); left_ && (((index) = __ffs64(left_)), true); left_ &= left_ - 1)

/* Some registers, as read with the interrupt outputs of @ports high and then low. */
struct ace_sample {
	struct ace_scan *scan;
	u64 ports;
	const struct ace_bus *registers;
	unsigned int count;
	u8 high[ACE_NR_REGISTERS], low[ACE_NR_REGISTERS];
};

static bool ace_is_unlisted(unsigned int address, unsigned int count)
{
	const struct ace_region region = { address, count, .unlisted = true };
	struct ace_bus bus = { };
	bool unlisted = !ace_bus_claim(&bus, &region);

	ace_bus_release(&bus);
	return unlisted;
}

/* Whether /proc/ioports has neither these addresses, nor those whose alias they may be. */
bool ace_scan_may_read(unsigned int address, unsigned int count)
{
	unsigned int low = address % ACE_ISA_SPAN;

	return ace_is_unlisted(address, count) &&
	       (low == address || low < ACE_FIRST_IO || ace_is_unlisted(low, count));
}

/* Whether the eight addresses from @address are free, and read as a UART does. */
bool ace_scan_sees_uart(unsigned int address)
{
	const struct ace_region region = { address, ACE_NR_REGISTERS };
	struct ace_bus bus = { };
	bool seen = !ace_bus_claim(&bus, &region) && ace_looks_like_uart(&bus);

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
		ace_irqtest_search(&scan->ports[first],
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

/* An empty bus can echo its last value, so that is made the same each time. */
static u8 ace_read_register(struct ace_scan *scan, const struct ace_bus *bus)
{
	ace_read(&scan->ports->channel, UART_LCR);
	return ace_bus_read(bus, 0);
}

static void ace_read_at_level(struct ace_sample *sample, bool high, u8 *values)
{
	struct ace_port *ports = sample->scan->ports;
	unsigned int i;

	ace_for_each_port(i, sample->ports)
		ace_set_ier(&ports[i].channel, high ? UART_IER_THRI : 0);
	for (i = 0; i < sample->count; i++)
		values[i] = ace_read_register(sample->scan, &sample->registers[i]);
}

/* With interrupts off the pulse is sure to end, so no handler on another CPU need end it. */
static void ace_make_sample_pulse(void *data)
{
	struct ace_sample *sample = data;
	unsigned long flags;

	local_irq_save(flags);
	ace_read_at_level(sample, true, sample->high);
	ace_read_at_level(sample, false, sample->low);
	local_irq_restore(flags);
}

static void ace_take_sample(struct ace_sample *sample)
{
	struct ace_port *ports = sample->scan->ports;
	const struct ace_pulse pulse = { .make = ace_make_sample_pulse, .data = sample };
	unsigned int i;

	ace_for_each_port(i, sample->ports)
		ace_modem_set_irq_gate(&ports[i], true);
	ace_irqtest_pulse(&pulse);
	ace_for_each_port(i, sample->ports)
		ace_modem_set_irq_gate(&ports[i], false);
}

/* Notes the register as the port's status register, if it shows that port in one of our ways. */
static void ace_try_status(struct ace_scan *scan, unsigned int index, const struct ace_bus *bus)
{
	struct ace_sample sample = { scan, BIT_ULL(index), bus, 1 };
	struct ace_scan_port *found = &scan->found[index];
	u8 high = 0, changed = 0;
	unsigned int try, i;

	for (try = 0; try < ACE_STATUS_TRIES; try++) {
		ace_take_sample(&sample);
		if (!try) {
			high = sample.high[0];
			changed = high ^ sample.low[0];
		}
		if (!changed || (sample.high[0] ^ sample.low[0]) != changed ||
		    (sample.high[0] ^ high) & changed)
			return;
		/* A register that changes at every read would keep in step with even pulses. */
		for (i = 0; i < try; i++)
			if ((ace_read_register(scan, bus) ^ sample.low[0]) & changed)
				return;
	}

	if (is_power_of_2(changed)) {
		found->status_type = high & changed ? ACE_STATUS_HIGH : ACE_STATUS_LOW;
		found->status_index = __ffs(changed);
	} else if ((high ^ changed) == ACE_INDEX_NONE && high < ACE_PORTS_PER_STATUS) {
		found->status_type = ACE_STATUS_INDEX;
		found->status_index = high;
	} else {
		return;
	}
	found->status = bus->region.address;
}

/* All ports are raised together first, so that most addresses are read only twice. */
static void ace_try_registers(struct ace_scan *scan, u64 ports, const struct ace_bus *registers,
			      unsigned int count)
{
	struct ace_sample sample = { scan, ace_without_status(scan, ports), registers, count };
	unsigned int reg, i;

	if (!sample.ports || !count)
		return;
	ace_take_sample(&sample);
	for (reg = 0; reg < count; reg++)
		if (sample.high[reg] != sample.low[reg])
			ace_for_each_port(i, ace_without_status(scan, ports))
				ace_try_status(scan, i, &registers[reg]);
}

/* Of a UART that is not among the scan's, only the scratch register can be a board's own. */
static void ace_try_block(struct ace_scan *scan, u64 ports, unsigned int block)
{
	struct ace_region region = { .nr_registers = 1 };
	struct ace_bus registers[ACE_NR_REGISTERS] = { };
	unsigned int last = min(block + UART_SCR, scan->last), count = 0;
	bool whole = block >= scan->first && block + UART_SCR <= scan->last;

	region.address = max(block, scan->first);
	if (whole && ace_scan_may_read(block, ACE_NR_REGISTERS) && ace_scan_sees_uart(block))
		region.address = block + UART_SCR;
	for (; region.address <= last; region.address++)
		if (ace_scan_may_read(region.address, 1) &&
		    !ace_bus_claim(&registers[count], &region))
			count++;
	ace_try_registers(scan, ports, registers, count);
	while (count)
		ace_bus_release(&registers[--count]);
}

static struct ace_bus ace_scratch_register(const struct ace_port *port)
{
	struct ace_bus bus = port->channel.bus;

	bus.region.address += UART_SCR;
	bus.base += UART_SCR;
	return bus;
}

/* The ports' own scratch registers come first, and often spare reading any other address. */
static void ace_search_statuses(struct ace_scan *scan, u64 ports)
{
	struct ace_bus scratch;
	unsigned int i, block;

	for (i = 0; i < scan->nr_ports; i++) {
		scratch = ace_scratch_register(&scan->ports[i]);
		ace_try_registers(scan, ports, &scratch, 1);
	}
	for (block = round_down(scan->first, ACE_NR_REGISTERS);
	     block <= scan->last && ace_without_status(scan, ports) && !signal_pending(current);
	     block += ACE_NR_REGISTERS) {
		ace_try_block(scan, ports, block);
		cond_resched();
	}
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
