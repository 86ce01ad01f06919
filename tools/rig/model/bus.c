// SPDX-License-Identifier: GPL-2.0
/* Address decoding, interrupt lines and cycle counts. */
#include <string.h>

#include "pnp.h"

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
	memset(bus->touched, 0, sizeof(bus->touched));
	bus->windows = NULL;
	bus->strobed = NULL;
	referee_reset(&bus->referee);
	bus->cycles.count = 0;
	bus->strays = 0;
	bus->first_stray = 0;
	for (unsigned int i = 0; i < RIG_IRQS; i++) {
		irq_line_stick(&bus->irqs[i], false);
		bus->irqs[i].edges_to_lose = 0;
		bus->irqs[i].edges = 0;
	}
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

/* Returns NULL unless a device on a 16-bit or 32-bit bus is there. */
const struct bus_slot *bus_wide_slot(struct bus *bus, uint32_t address)
{
	const struct bus_slot *slot = bus_slot(bus, address);

	return slot && slot->ops && slot->width > 1 ? slot : NULL;
}

/* Returns false, and the address at fault, if one is taken or out of reach. */
bool bus_is_free(struct bus *bus, uint32_t first, unsigned int size, uint64_t *conflict)
{
	for (unsigned int i = 0; i < size; i++) {
		struct bus_slot *slot = bus_slot(bus, first + i);

		if (!slot || slot->ops) {
			*conflict = first + i;
			return false;
		}
	}
	return true;
}

/* The device gets each address's offset as its index. */
void bus_claim(struct bus *bus, uint32_t first, unsigned int size, const struct bus_ops *ops,
	       void *device)
{
	for (unsigned int i = 0; i < size; i++)
		*bus_slot(bus, first + i) = (struct bus_slot){ ops, device, i, 1, 0 };
}

static bool in_window(const struct bus_window *window, uint32_t address)
{
	return address - window->first < window->size;
}

/* The cards that see a cycle at this address. */
static struct pnp_card *cards_at(struct bus *bus, uint32_t address)
{
	return address < RIG_IO_END && bus_slot(bus, address) ? bus->cards : NULL;
}

static bool is_decoded(struct bus *bus, uint32_t address)
{
	struct bus_slot *slot = bus_slot(bus, address);

	for (struct pnp_card *card = cards_at(bus, address); card; card = card->next)
		if (pnp_protocol_decodes(card, address) || pnp_devices_decode(card, address))
			return true;
	for (struct bus_window *window = bus->windows; window; window = window->next)
		if (in_window(window, address))
			return true;
	return slot && slot->ops;
}

static void count_cycle(struct bus *bus, uint32_t address, enum bus_direction direction)
{
	if (address < RIG_IO_END)
		bus->touched[address] |= direction;
	tally_tick(&bus->cycles);
	if (!is_decoded(bus, address) && !bus->strays++)
		bus->first_stray = address;
}

static void check_width(struct bus *bus, uint32_t address, unsigned int size)
{
	for (unsigned int i = 0; size > 1 && i < size; i++) {
		if (is_decoded(bus, address + i)) {
			referee_flag(&bus->referee, FOUL_WIDE_ACCESS, "of %u bytes on %#x",
				     size, address);
			return;
		}
	}
}

static void check_clash(struct bus *bus, const struct bus_cycle *cycle)
{
	if (cycle->devices > 1 && !cycle->probe)
		referee_flag(&bus->referee, FOUL_CLASH, "of %u devices on %#x", cycle->devices,
			     cycle->address);
}

static uint8_t read_byte(struct bus *bus, uint32_t address)
{
	struct bus_cycle cycle = { .address = address, .data = 0xff, .pnp_data = 0xff };
	struct bus_slot *slot = bus_slot(bus, address);
	struct pnp_card *cards = cards_at(bus, address);

	if (slot && slot->ops)
		bus_drive(&cycle, slot->ops->read(slot->device, slot->index));
	for (struct bus_window *window = bus->windows; window; window = window->next) {
		if (!in_window(window, address))
			continue;
		bus_drive(&cycle, window->ops->read(window->device, address - window->first));
	}
	for (struct pnp_card *card = cards; card; card = card->next) {
		pnp_devices_read(card, &cycle);
		pnp_protocol_read(card, &cycle);
	}
	if (cycle.driven || cycle.pnp_driven)
		bus->last_data = cycle.driven ? cycle.data : cycle.pnp_data;
	else if (bus->empty != EMPTY_LAST)
		bus->last_data = bus->empty == EMPTY_ONES ? 0xff : 0;
	for (struct pnp_card *card = cards; card; card = card->next)
		pnp_protocol_watch(card, bus->last_data);
	check_clash(bus, &cycle);
	return bus->last_data;
}

/* Cards only listen at their two write ports, which they may share with a device. */
static void write_byte(struct bus *bus, uint32_t address, uint8_t value, bool counted)
{
	struct bus_cycle cycle = { .address = address };
	struct bus_slot *slot = bus_slot(bus, address);

	if (slot && slot->ops) {
		cycle.devices++;
		slot->ops->write(slot->device, slot->index, value, counted);
	}
	for (struct bus_window *window = bus->windows; window; window = window->next) {
		if (!in_window(window, address))
			continue;
		cycle.devices++;
		window->ops->write(window->device, address - window->first, value, counted);
	}
	for (struct pnp_card *card = cards_at(bus, address); card; card = card->next) {
		pnp_devices_write(card, &cycle, value, counted);
		pnp_protocol_write(card, address, value);
	}
	check_clash(bus, &cycle);
}

/* Counts a wide bus's one cycle. Returns false if the access does not have the bus's width. */
static bool start_wide_cycle(struct bus *bus, const struct bus_slot *slot, uint32_t address,
			     unsigned int size, enum bus_direction direction)
{
	count_cycle(bus, address, direction);
	if (size != slot->width)
		referee_flag(&bus->referee, FOUL_WRONG_WIDTH, "of %u bytes on %#x", size, address);
	return size == slot->width;
}

/* The lanes that the device does not drive read as ones. */
static uint32_t read_wide(struct bus *bus, const struct bus_slot *slot, uint32_t address,
			  unsigned int size)
{
	bool fits = start_wide_cycle(bus, slot, address, size, BUS_READ);
	uint8_t data = fits ? read_byte(bus, address) : 0xff;

	return ~((uint32_t)(uint8_t)~data << 8 * slot->lane);
}

/* Elsewhere a wide access becomes byte cycles, as it does for an 8-bit card. */
uint32_t bus_read(struct bus *bus, uint32_t address, unsigned int size)
{
	const struct bus_slot *wide = bus_wide_slot(bus, address);
	uint32_t value = 0;

	if (wide)
		return read_wide(bus, wide, address, size);
	check_width(bus, address, size);
	for (unsigned int i = 0; i < size; i++) {
		count_cycle(bus, address + i, BUS_READ);
		value |= (uint32_t)read_byte(bus, address + i) << 8 * i;
	}
	return value;
}

void bus_write(struct bus *bus, uint32_t address, unsigned int size, uint32_t value)
{
	const struct bus_slot *wide = bus_wide_slot(bus, address);

	if (wide) {
		bus->last_data = value >> 8 * wide->lane;
		if (start_wide_cycle(bus, wide, address, size, BUS_WRITE))
			write_byte(bus, address, bus->last_data, true);
		return;
	}
	check_width(bus, address, size);
	for (unsigned int i = 0; i < size; i++) {
		count_cycle(bus, address + i, BUS_WRITE);
		bus->last_data = value >> 8 * i;
		write_byte(bus, address + i, bus->last_data, true);
	}
}

/* A write that is not counted. Returns false if nothing takes it. */
bool bus_poke(struct bus *bus, uint32_t address, uint8_t value)
{
	if (!is_decoded(bus, address))
		return false;
	write_byte(bus, address, value, false);
	return true;
}
