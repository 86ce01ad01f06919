/* SPDX-License-Identifier: GPL-2.0 */
/* Address decoding, interrupt lines and cycle counts. */
#ifndef RIG_BUS_H
#define RIG_BUS_H

#include "irq-line.h"
#include "referee.h"

#define BUS_UNDRIVEN (-1)

/* What answers at an address. @index tells the addresses of one device apart. */
struct bus_ops {
	int (*read)(void *device, unsigned int index);
	void (*write)(void *device, unsigned int index, uint8_t value, bool counted);
};

struct bus_slot {
	const struct bus_ops *ops;	/* NULL if nothing answers */
	void *device;
	unsigned int index;
	uint8_t width;		/* above 1: the bus takes only accesses of this many bytes... */
	uint8_t lane;		/* ...and the device is on this byte of them */
};

/* Addresses that software can move, even onto those of another device. */
struct bus_window {
	struct bus_window *next;
	const struct bus_ops *ops;
	void *device;
	uint32_t first;
	unsigned int size;	/* 0 while it is disabled */
};

/* One byte cycle, as those that answer it leave it. */
struct bus_cycle {
	uint32_t address;
	unsigned int devices;	/* that took it for their own */
	bool driven;		/* by a working device, which overrides pnp_data */
	uint8_t data;
	bool pnp_driven;	/* by a read port or a range check */
	uint8_t pnp_data;
	bool probe;		/* an isolation or range-check read, which may meet anything */
};

/* What the data lines read as while nothing drives them. */
enum bus_empty { EMPTY_ONES, EMPTY_ZEROS, EMPTY_LAST };

/* Where outputs disagree, low wins. @data is BUS_UNDRIVEN from a device that has died. */
static inline void bus_drive(struct bus_cycle *cycle, int data)
{
	cycle->devices++;
	if (data == BUS_UNDRIVEN)
		return;
	cycle->driven = true;
	cycle->data &= data;
}

static inline void bus_drive_pnp(struct bus_cycle *cycle, uint8_t data)
{
	cycle->pnp_driven = true;
	cycle->pnp_data &= data;
}

enum bus_direction { BUS_READ = 1, BUS_WRITE = 2 };

struct bus {
	struct timeline timeline;
	struct referee referee;
	struct irq_line irqs[RIG_IRQS];
	struct tally cycles;
	uint64_t strays;
	uint32_t first_stray;
	uint8_t touched[RIG_IO_END];	/* the directions of the cycles at each I/O address */
	enum bus_empty empty;
	uint8_t last_data;
	struct uart *strobed;	/* see uart_read() */
	struct pnp_card *cards;	/* their addresses move, so they have no slots */
	struct bus_window *windows;
	struct bus_slot slots[RIG_IO_END + RIG_MEMORY_SIZE];
};

void bus_init(struct bus *bus, const struct rig_host *host);
void bus_reset(struct bus *bus);
struct bus_slot *bus_slot(struct bus *bus, uint64_t address);
const struct bus_slot *bus_wide_slot(struct bus *bus, uint32_t address);
bool bus_is_free(struct bus *bus, uint32_t first, unsigned int size, uint64_t *conflict);
void bus_claim(struct bus *bus, uint32_t first, unsigned int size, const struct bus_ops *ops,
	       void *device);
uint32_t bus_read(struct bus *bus, uint32_t address, unsigned int size);
void bus_write(struct bus *bus, uint32_t address, unsigned int size, uint32_t value);
bool bus_poke(struct bus *bus, uint32_t address, uint8_t value);

#endif
