/* SPDX-License-Identifier: GPL-2.0 */
/* A jumpered card that is no UART, and counts the accesses that it gets. */
#ifndef RIG_BYSTANDER_H
#define RIG_BYSTANDER_H

#include "bus.h"

#define BYSTANDER_MAX_SIZE 256

struct bystander_kind {
	const char *name;
	unsigned int size;
	bool counts;		/* every read gives a new value */
	bool stores;		/* every bit is writable */
	bool undriven;		/* it decodes a read, and puts nothing on the bus */
	bool resets;		/* the action of a read is to restore the initial values */
	uint32_t acting;	/* a bit for each offset at which a read has an action */
	uint8_t initial[BYSTANDER_MAX_SIZE];
	uint8_t writable[BYSTANDER_MAX_SIZE];
};

struct bystander {
	struct bystander *next;
	struct bystander_kind kind;	/* with the size and contents that the command gave */
	uint32_t io;
	uint8_t reg[BYSTANDER_MAX_SIZE];
	uint64_t reads, writes, actions;
};

const struct bystander_kind *bystander_kind_find(const char *name);

/* The addresses must be free, and stay claimed until bus_reset(). */
struct bystander *bystander_new(struct bus *bus, const struct bystander_kind *kind, uint32_t io);
void bystander_power_on(struct bystander *card);

#endif
