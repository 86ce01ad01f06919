/* SPDX-License-Identifier: GPL-2.0 */
/* Register access, by port I/O, through memory, or by a board's own accessors. */
#ifndef ACE_HW_BUS_H
#define ACE_HW_BUS_H

#include <linux/atomic.h>
#include <linux/io.h>
#include <linux/platform_data/serial-ace.h>

/* Whether all I/O ports are mapped, and the low IRQ numbers are ISA's. */
#define ACE_HAS_ISA	(IS_ENABLED(CONFIG_X86) || IS_ENABLED(CONFIG_ISA))

/* IRQ 3 to 7, 9 to 12, 14 and 15. */
#define ACE_ISA_IRQS	0xdef8
#define ACE_NR_ISA_IRQS	16

/* A range of registers, 1 << @shift bytes apart. */
struct ace_region {
	resource_size_t address;
	unsigned int nr_registers;
	unsigned int shift;
	unsigned int io_width;	/* in bytes; 0 means 1 */
	const struct ace_accessors *accessors;	/* NULL if it is mapped */
	bool big_endian;
	bool mmio;
	bool nested;		/* lies within a region that we have requested already */
	bool unlisted;		/* is refused even within a device's range that no driver has */
};

/* Lets the IRQ handler tell whether another CPU accessed a chip meanwhile; see core/irq.c. */
struct ace_access_count {
	atomic_t begun;
	atomic_t ended;
};

/* Zeroed, it is unclaimed: it reads as an empty bus does, and ignores writes. */
struct ace_bus {
	struct ace_region region;
	void __iomem *base;
	bool pc_port;	/* an x86 I/O port, whose accesses are slow, ordered and never posted */
	struct ace_access_count *access_count;	/* NULL if accesses are not counted */
};

static inline void ace_access_begin(struct ace_access_count *count)
{
	if (count)
		atomic_inc_return(&count->begun);
}

static inline void ace_access_end(struct ace_access_count *count)
{
	if (count)
		atomic_inc_return(&count->ended);
}

static inline int ace_access_snapshot(struct ace_access_count *count)
{
	return atomic_read_acquire(&count->ended);
}

/* Whether an access was under way at any time since @snapshot was taken. */
static inline bool ace_accessed_since(struct ace_access_count *count, int snapshot)
{
	/* Orders the caller's register reads first; pairs with ace_access_begin(). */
	smp_mb();
	return atomic_read(&count->begun) != snapshot;
}

int ace_bus_claim(struct ace_bus *bus, const struct ace_region *region);
void ace_bus_release(struct ace_bus *bus);

/* For a bus that is not a pc_port. */
u8 ace_bus_read_one(const struct ace_bus *bus, unsigned int reg);
void ace_bus_write_one(const struct ace_bus *bus, unsigned int reg, u8 value);
void ace_bus_read_many(const struct ace_bus *bus, unsigned int reg, u8 *data, size_t count);
void ace_bus_write_many(const struct ace_bus *bus, unsigned int reg, const u8 *data, size_t count);

static inline bool ace_bus_is_claimed(const struct ace_bus *bus)
{
	return bus->region.nr_registers;
}

static inline void ace_bus_read_rep(const struct ace_bus *bus, unsigned int reg, u8 *data,
				    size_t count)
{
	if (unlikely(!bus->pc_port)) {
		ace_bus_read_many(bus, reg, data, count);
		return;
	}
	ace_access_begin(bus->access_count);
	/* Setting up a string instruction costs more than a single read. */
	if (count == 1)
		*data = ioread8(bus->base + reg);
	else
		ioread8_rep(bus->base + reg, data, count);
	ace_access_end(bus->access_count);
}

static inline void ace_bus_write_rep(const struct ace_bus *bus, unsigned int reg, const u8 *data,
				     size_t count)
{
	if (unlikely(!bus->pc_port)) {
		ace_bus_write_many(bus, reg, data, count);
		return;
	}
	ace_access_begin(bus->access_count);
	iowrite8_rep(bus->base + reg, data, count);
	ace_access_end(bus->access_count);
}

static inline u8 ace_bus_read(const struct ace_bus *bus, unsigned int reg)
{
	u8 value;

	if (unlikely(!bus->pc_port))
		return ace_bus_read_one(bus, reg);
	ace_access_begin(bus->access_count);
	value = ioread8(bus->base + reg);
	ace_access_end(bus->access_count);
	return value;
}

static inline void ace_bus_write(const struct ace_bus *bus, unsigned int reg, u8 value)
{
	if (unlikely(!bus->pc_port)) {
		ace_bus_write_one(bus, reg, value);
		return;
	}
	ace_access_begin(bus->access_count);
	iowrite8(value, bus->base + reg);
	ace_access_end(bus->access_count);
}

#endif
