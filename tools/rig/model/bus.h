/* SPDX-License-Identifier: GPL-2.0 */
/* Address decoding, interrupt lines and cycle counts. */
#ifndef RIG_BUS_H
#define RIG_BUS_H

#include "irq-line.h"
#include "referee.h"

/* What answers at an address. @index tells the addresses of one device apart. */
struct bus_ops {
	uint8_t (*read)(void *device, unsigned int index);
	void (*write)(void *device, unsigned int index, uint8_t value, bool counted);
};

struct bus_slot {
	const struct bus_ops *ops;	/* NULL if nothing answers */
	void *device;
	unsigned int index;
};

/* One byte cycle, as those that answer it leave it. */
struct bus_cycle {
	uint32_t address;
	unsigned int devices;	/* that took it for their own */
	bool driven;		/* by a working device, which overrides pnp_data */
	uint8_t data;
	uint8_t pnp_data;	/* from read ports and range checks */
	bool probe;		/* an isolation or range-check read, which may meet anything */
};

/* Where outputs disagree, low wins. */
static inline void bus_drive(struct bus_cycle *cycle, uint8_t data)
{
	cycle->devices++;
	cycle->driven = true;
	cycle->data &= data;
}

struct bus {
	struct timeline timeline;
	struct referee referee;
	struct irq_line irqs[RIG_IRQS];
	struct tally cycles;
	uint64_t strays;
	uint32_t first_stray;
	struct pnp_card *cards;	/* their addresses move, so they have no slots */
	struct bus_slot slots[RIG_IO_END + RIG_MEMORY_SIZE];
};

void bus_init(struct bus *bus, const struct rig_host *host);
void bus_reset(struct bus *bus);
struct bus_slot *bus_slot(struct bus *bus, uint64_t address);
uint32_t bus_read(struct bus *bus, uint32_t address, unsigned int size);
void bus_write(struct bus *bus, uint32_t address, unsigned int size, uint32_t value);
bool bus_poke(struct bus *bus, uint32_t address, uint8_t value);

#endif
