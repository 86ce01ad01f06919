// SPDX-License-Identifier: GPL-2.0
/* Address decoding, interrupt lines and cycle counts. */
#include <string.h>

#include "bus.h"

void bus_init(struct bus *bus, const struct rig_host *host)
{
	bus->referee.timeline = &bus->timeline;
	for (unsigned int i = 0; i < RIG_IRQS; i++)
		bus->irqs[i] = (struct irq_line){
			.host = host, .timeline = &bus->timeline, .number = i,
		};
}

/* The devices must be gone already. */
void bus_reset(struct bus *bus)
{
	memset(bus->slots, 0, sizeof(bus->slots));
	referee_reset(&bus->referee);
	bus->cycles.count = 0;
	bus->strays = 0;
	bus->first_stray = 0;
	for (unsigned int i = 0; i < RIG_IRQS; i++)
		bus->irqs[i].edges = 0;
}

/* Returns NULL for an address that does not reach the bus. */
struct bus_slot *bus_slot(struct bus *bus, uint64_t address)
{
	if (address - RIG_MEMORY_FIRST < RIG_MEMORY_SIZE)
		return &bus->slots[RIG_IO_END + address - RIG_MEMORY_FIRST];
	if (address < RIG_IO_FIRST || address >= RIG_IO_END ||
	    address - RIG_CONTROL_FIRST < RIG_CONTROL_SIZE)
		return NULL;
	return &bus->slots[address];
}

/* Counts a cycle, and returns the slot that answers it, if any. */
static struct bus_slot *begin_cycle(struct bus *bus, uint32_t address)
{
	struct bus_slot *slot = bus_slot(bus, address);

	tally_tick(&bus->cycles);
	if (slot && slot->ops)
		return slot;
	if (!bus->strays++)
		bus->first_stray = address;
	return NULL;
}

static void check_width(struct bus *bus, uint32_t address, unsigned int size)
{
	for (unsigned int i = 0; size > 1 && i < size; i++) {
		struct bus_slot *slot = bus_slot(bus, address + i);

		if (slot && slot->ops) {
			referee_flag(&bus->referee, FOUL_WIDE_ACCESS, "of %u bytes on %#x",
				     size, address);
			return;
		}
	}
}

/* A wide access becomes byte cycles, as it does for an 8-bit card. */
uint32_t bus_read(struct bus *bus, uint32_t address, unsigned int size)
{
	uint32_t value = 0;

	check_width(bus, address, size);
	for (unsigned int i = 0; i < size; i++) {
		struct bus_slot *slot = begin_cycle(bus, address + i);
		uint32_t byte = slot ? slot->ops->read(slot->device, slot->index) : 0xff;

		value |= byte << 8 * i;
	}
	return value;
}

void bus_write(struct bus *bus, uint32_t address, unsigned int size, uint32_t value)
{
	check_width(bus, address, size);
	for (unsigned int i = 0; i < size; i++) {
		struct bus_slot *slot = begin_cycle(bus, address + i);

		if (slot)
			slot->ops->write(slot->device, slot->index, value >> 8 * i, true);
	}
}
