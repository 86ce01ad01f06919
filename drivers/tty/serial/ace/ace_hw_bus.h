/* SPDX-License-Identifier: GPL-2.0 */
/* Register access, by port I/O or through memory. */
#ifndef ACE_HW_BUS_H
#define ACE_HW_BUS_H

#include <linux/atomic.h>
#include <linux/types.h>

struct ace_bus;

struct ace_bus_ops {
	u8 (*read)(const struct ace_bus *bus, unsigned int reg);
	void (*write)(const struct ace_bus *bus, unsigned int reg, u8 value);
	void (*read_string)(const struct ace_bus *bus, unsigned int reg, u8 *data, size_t count);
	void (*write_string)(const struct ace_bus *bus, unsigned int reg, const u8 *data,
			     size_t count);
};

/* A run of registers. */
struct ace_region {
	resource_size_t address;
	unsigned int nr_registers;
	unsigned int shift;
	bool mmio;
	bool borrowed;		/* lies within a region that is claimed already */
};

/* Counts accesses, so that another CPU can tell whether any overlapped a stretch of time. */
struct ace_witness {
	atomic_t begun;
	atomic_t ended;
};

struct ace_bus {
	const struct ace_bus_ops *ops;
	struct ace_region region;
	void __iomem *mapping;
	struct ace_witness *witness;	/* optional */
};

/* An unclaimed bus reads as an empty one, and ignores writes. */
void ace_bus_init(struct ace_bus *bus);
int ace_bus_claim(struct ace_bus *bus, const struct ace_region *region);
void ace_bus_release(struct ace_bus *bus);

static inline resource_size_t ace_region_size(const struct ace_region *region)
{
	return ((region->nr_registers - 1) << region->shift) + 1;
}

static inline int ace_witness_mark(struct ace_witness *witness)
{
	return atomic_read_acquire(&witness->ended);
}

/* Whether no access was under way at any time since @mark. */
static inline bool ace_witness_saw_none(struct ace_witness *witness, int mark)
{
	/* Orders the caller's register reads first; pairs with ace_bus_begin(). */
	smp_mb();
	return atomic_read(&witness->begun) == mark;
}

static inline void ace_bus_begin(const struct ace_bus *bus)
{
	if (bus->witness)
		atomic_inc_return(&bus->witness->begun);
}

static inline void ace_bus_end(const struct ace_bus *bus)
{
	if (bus->witness)
		atomic_inc_return(&bus->witness->ended);
}

static inline u8 ace_bus_read(const struct ace_bus *bus, unsigned int reg)
{
	u8 value;

	ace_bus_begin(bus);
	value = bus->ops->read(bus, reg);
	ace_bus_end(bus);
	return value;
}

static inline void ace_bus_write(const struct ace_bus *bus, unsigned int reg, u8 value)
{
	ace_bus_begin(bus);
	bus->ops->write(bus, reg, value);
	ace_bus_end(bus);
}

static inline void ace_bus_read_string(const struct ace_bus *bus, unsigned int reg, u8 *data,
				       size_t count)
{
	ace_bus_begin(bus);
	bus->ops->read_string(bus, reg, data, count);
	ace_bus_end(bus);
}

static inline void ace_bus_write_string(const struct ace_bus *bus, unsigned int reg,
					const u8 *data, size_t count)
{
	ace_bus_begin(bus);
	bus->ops->write_string(bus, reg, data, count);
	ace_bus_end(bus);
}

#endif
