// SPDX-License-Identifier: GPL-2.0
/* A jumpered card that is no UART, and counts the accesses that it gets. */
#include <string.h>

#include "bystander.h"

static const struct bystander_kind kinds[] = {
	{
		.name = "memory", .size = 8, .stores = true,
	}, {
		.name = "counter", .size = 8, .counts = true,
	}, {
		/* Data, the status of a printer that is ready, and control. */
		.name = "parallel", .size = 3,
		.initial = { 0x00, 0xdf, 0xcc },
		.writable = { 0xff, 0x00, 0x3f },
	}, {
		/* The task file after a reset. */
		.name = "ide", .size = 8,
		.initial = { 0xff, 0x01, 0x01, 0x01, 0x00, 0x00, 0xa0, 0x50 },
		.writable = { 0x00, 0x00, 0xff, 0xff, 0xff, 0xff, 0xff, 0x00 },
	}, {
		/* Page 0 of a stopped controller; the data and reset ports read 0. */
		.name = "ne2000", .size = 32, .acting = 1U << 0x1f, .resets = true,
		.initial = { 0x21, 0x00, 0x00, 0x46, 0x01, 0x00, 0x00, 0x80,
			     0x00, 0x00, 0x50, 0x70, 0x01 },
		.writable = { 0xff, 0x00, 0x00, 0xff },
	}, {
		/* A CPU board's watchdog, which a read starts or stops. */
		.name = "watchdog", .size = 1, .acting = 1, .undriven = true,
	}, {
		/* A read of its last port stops the watchdog. */
		.name = "wdt500", .size = 8, .acting = 1U << 7, .undriven = true,
	}, {
		/* A PCM-D/A-12: any read moves the values last written to the outputs. */
		.name = "dac", .size = 16, .acting = 0xffff, .undriven = true,
	},
};

const struct bystander_kind *bystander_kind_find(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++)
		if (!strcmp(name, kinds[i].name))
			return &kinds[i];
	return NULL;
}

static int card_read(void *device, unsigned int offset)
{
	struct bystander *card = device;

	card->reads++;
	if (offset < 32 && card->kind.acting >> offset & 1) {
		card->actions++;
		if (card->kind.resets)
			bystander_power_on(card);
	}
	if (card->kind.undriven)
		return BUS_UNDRIVEN;
	/* All its addresses show the one count. */
	return card->kind.counts ? card->reg[0]++ : card->reg[offset];
}

static void card_write(void *device, unsigned int offset, uint8_t value, bool counted)
{
	struct bystander *card = device;
	uint8_t writable = card->kind.stores ? 0xff : card->kind.writable[offset];

	card->writes += counted;
	card->reg[offset] = (card->reg[offset] & ~writable) | (value & writable);
}

struct bystander *bystander_new(struct bus *bus, const struct bystander_kind *kind, uint32_t io)
{
	static const struct bus_ops ops = { .read = card_read, .write = card_write };
	struct bystander *card = must_calloc(sizeof(*card));

	card->kind = *kind;
	card->io = io;
	bystander_power_on(card);
	bus_claim(bus, io, kind->size, &ops, card);
	return card;
}

void bystander_power_on(struct bystander *card)
{
	memcpy(card->reg, card->kind.initial, sizeof(card->reg));
}
