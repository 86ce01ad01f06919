// SPDX-License-Identifier: GPL-2.0
/* The simulated bus as its host sees it. */
#include <stdlib.h>

#include "command.h"

struct rig *rig_new(const struct rig_host *host)
{
	struct rig *rig = must_calloc(sizeof(*rig));

	rig->host = *host;
	bus_init(&rig->bus, &rig->host);
	return rig;
}

void rig_clear(struct rig *rig)
{
	deferred_drop_all(rig);
	while (rig->soft_boards) {
		struct soft_board *soft = rig->soft_boards;

		rig->soft_boards = soft->next;
		soft_board_free(soft);
	}
	while (rig->boards) {
		struct board *board = rig->boards;

		rig->boards = board->next;
		board_free(board);
	}
	while (rig->bystanders) {
		struct bystander *card = rig->bystanders;

		rig->bystanders = card->next;
		free(card);
	}
	while (rig->bus.cards) {
		struct pnp_card *card = rig->bus.cards;

		rig->bus.cards = card->next;
		pnp_card_free(card);
	}
	bus_reset(&rig->bus);
	rig->bus.empty = rig->empty;
}

void rig_free(struct rig *rig)
{
	rig_clear(rig);
	vec_free(&rig->bus.timeline.heap);
	vec_free(&rig->reply);
	free(rig);
}

void rig_power_on(struct rig *rig)
{
	for (struct board *board = rig->boards; board; board = board->next)
		board_power_on(board);
	for (struct soft_board *soft = rig->soft_boards; soft; soft = soft->next)
		soft_board_power_on(soft);
	for (struct bystander *card = rig->bystanders; card; card = card->next)
		bystander_power_on(card);
	for (struct pnp_card *card = rig->bus.cards; card; card = card->next)
		pnp_card_power_on(card);
}

void rig_advance(struct rig *rig, int64_t now)
{
	timeline_advance(&rig->bus.timeline, now);
}

int64_t rig_next_event(const struct rig *rig)
{
	return rig->stall ? rig->bus.timeline.now : timeline_next(&rig->bus.timeline);
}

int64_t rig_take_stall(struct rig *rig)
{
	int64_t stall = rig->stall;

	rig->stall = 0;
	return stall;
}

/* Runs what an access or a command has made due at this very instant. */
static void settle(struct rig *rig)
{
	rig_advance(rig, rig->bus.timeline.now);
}

unsigned int rig_cycles(struct rig *rig, uint32_t address, unsigned int size)
{
	return size == 1 || bus_wide_slot(&rig->bus, address) ? 1 : size;
}

uint32_t rig_read(struct rig *rig, uint32_t address, unsigned int size)
{
	uint32_t value = bus_read(&rig->bus, address, size);

	settle(rig);
	return value;
}

void rig_end_read(struct rig *rig)
{
	uart_end_read(&rig->bus.strobed);
}

void rig_write(struct rig *rig, uint32_t address, unsigned int size, uint32_t value)
{
	bus_write(&rig->bus, address, size, value);
	settle(rig);
}

const char *rig_command(struct rig *rig, const char *line)
{
	command_run(rig, line, &rig->reply);
	settle(rig);
	return rig->reply.data;
}
