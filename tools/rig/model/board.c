// SPDX-License-Identifier: GPL-2.0
/* A jumpered board: channels, interrupt status registers and an enable latch. */
#include <stdlib.h>

#include "board.h"

/* The index of the board's own registers: a status register, the latch, or both. */
enum { ROLE_STATUS = 1, ROLE_SECOND_STATUS = 2, ROLE_LATCH = 4 };

/* Every address that a board decodes. */
struct address_map {
	unsigned int count;
	struct mapping {
		uint64_t address;
		struct bus_slot slot;
	} entry[BOARD_PORTS * REG_COUNT + 3];
};

/* The status register for the eight ports from @first. */
int board_read_status(const struct board *board, unsigned int first)
{
	const struct board_config *config = &board->config;
	uint8_t pending = 0, used = 0;

	if (board->channels[first].uart.faults.dead)
		return BUS_UNDRIVEN;
	for (unsigned int i = 0; i < PORTS_PER_STATUS && first + i < config->ports; i++) {
		used |= 1U << i;
		pending |= channel_requests(&board->channels[first + i]) << i;
	}
	if (config->status_type == STATUS_INDEX)
		return pending ? __builtin_ctz(pending) : 0xff;
	if (config->status_type == STATUS_LOW)
		pending ^= used;
	return pending | (config->status_unused & ~used);
}

static void set_latch(struct board *board, bool enabled)
{
	for (unsigned int i = 0; i < board->config.ports; i++)
		channel_enable_irq(&board->channels[i], enabled);
}

static int logic_read(void *device, unsigned int roles)
{
	if (roles & ROLE_STATUS)
		return board_read_status(device, 0);
	if (roles & ROLE_SECOND_STATUS)
		return board_read_status(device, PORTS_PER_STATUS);
	return BUS_UNDRIVEN;
}

static void logic_write(void *device, unsigned int roles, uint8_t value, bool counted)
{
	struct board *board = device;

	(void)counted;
	if (roles & ROLE_LATCH)
		set_latch(board, !(board->config.enable_bits & ~value));
}

static const struct bus_ops logic_ops = { .read = logic_read, .write = logic_write };

static void map_add(struct address_map *map, uint64_t address, struct bus_slot slot)
{
	map->entry[map->count++] = (struct mapping){ .address = address, .slot = slot };
}

/* The board's registers may take a scratch slot, and the latch may share with a status. */
static void map_logic(struct address_map *map, struct board *board, uint64_t address,
		      unsigned int role)
{
	struct bus_slot logic = { .ops = &logic_ops, .device = board, .index = role };

	for (unsigned int i = 0; i < map->count; i++) {
		struct bus_slot *slot = &map->entry[i].slot;

		if (map->entry[i].address != address)
			continue;
		if (slot->ops == &channel_ops && slot->index == REG_SCR) {
			*slot = logic;
			return;
		}
		if (slot->ops == &logic_ops && role == ROLE_LATCH) {
			slot->index |= role;
			return;
		}
	}
	map_add(map, address, logic);
}

static void map_board(struct address_map *map, struct board *board)
{
	const struct board_config *config = &board->config;

	for (unsigned int port = 0; port < config->ports; port++) {
		struct bus_slot slot = { .ops = &channel_ops, .device = &board->channels[port] };

		for (; slot.index < REG_COUNT; slot.index++)
			map_add(map, config->address[port] + (slot.index << config->shift), slot);
	}
	for (unsigned int i = 0; i < config->statuses; i++)
		map_logic(map, board, config->status[i], ROLE_STATUS << i);
	if (config->enable)
		map_logic(map, board, config->enable, ROLE_LATCH);
	for (unsigned int i = 0; i < map->count; i++) {
		map->entry[i].slot.width = config->width;
		map->entry[i].slot.lane = config->big_endian ? config->width - 1 : 0;
	}
}

/* Claims every address or none. */
static bool claim(struct bus *bus, const struct address_map *map, uint64_t *conflict)
{
	for (unsigned int i = 0; i < map->count; i++) {
		struct bus_slot *slot = bus_slot(bus, map->entry[i].address);

		if (!slot || slot->ops) {
			*conflict = map->entry[i].address;
			while (i--)
				bus_slot(bus, map->entry[i].address)->ops = NULL;
			return false;
		}
		*slot = map->entry[i].slot;
	}
	return true;
}

static void fit_channel(struct board *board, struct bus *bus, unsigned int port)
{
	const struct board_config *config = &board->config;
	struct channel *channel = &board->channels[port];

	channel->uart.config = config->uart;
	channel->uart.config.clock_hz = config->clock_hz[port];
	channel->uart.address = config->address[port];
	channel->uart.timeline = &bus->timeline;
	channel->uart.referee = &bus->referee;
	channel->uart.strobed = &bus->strobed;
	channel->gate = config->gate;
	channel->irq = config->irq[port] ? &bus->irqs[config->irq[port]] : NULL;
	channel->irq_enabled = !config->enable;
	channel_init(channel);
}

struct board *board_new(struct bus *bus, const struct board_config *config, uint64_t *conflict)
{
	struct board *board = must_calloc(sizeof(*board));
	struct address_map map = { 0 };

	board->config = *config;
	if (!config->movable)
		map_board(&map, board);
	if (!claim(bus, &map, conflict)) {
		free(board);
		return NULL;
	}
	for (unsigned int port = 0; port < config->ports; port++)
		fit_channel(board, bus, port);
	return board;
}

/* Its addresses stay claimed until bus_reset(). */
void board_free(struct board *board)
{
	for (unsigned int i = 0; i < board->config.ports; i++)
		channel_release(&board->channels[i]);
	free(board);
}

void board_power_on(struct board *board)
{
	set_latch(board, !board->config.enable);
	for (unsigned int i = 0; i < board->config.ports; i++)
		uart_power_on(&board->channels[i].uart);
}
