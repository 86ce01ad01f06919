/* SPDX-License-Identifier: GPL-2.0 */
/* Register access, by port I/O or through memory. */
#ifndef ACE_HW_BUS_H
#define ACE_HW_BUS_H

#include <linux/atomic.h>
#include <linux/delay.h>
#include <linux/io.h>

/* From a FIFO read to a status read (TL16C554A, read cycle). An ISA I/O cycle is longer anyway. */
#define ACE_FIFO_RECOVERY_NS	425

/* A range of registers, 1 << @shift bytes apart. */
struct ace_region {
	resource_size_t address;
	unsigned int nr_registers;
	unsigned int shift;
	bool mmio;
	bool nested;		/* lies within a region that we have requested already */
	bool unlisted;		/* is refused even within a range that firmware has only reserved */
};

/* Lets the IRQ handler tell whether another CPU accessed a chip meanwhile; see ace_irq.c. */
struct ace_access_count {
	atomic_t begun;
	atomic_t ended;
};

/* Zeroed, it is unclaimed: it reads as an empty bus does, and ignores writes. */
struct ace_bus {
	struct ace_region region;
	void __iomem *base;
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

static inline void __iomem *ace_bus_register(const struct ace_bus *bus, unsigned int reg)
{
	return bus->base + (reg << bus->region.shift);
}

/* serial_core may get or set the modem pins of a port that has no address. */
static inline u8 ace_bus_read(const struct ace_bus *bus, unsigned int reg)
{
	u8 value;

	if (!bus->base)
		return 0xff;
	ace_access_begin(bus->access_count);
	value = ioread8(ace_bus_register(bus, reg));
	ace_access_end(bus->access_count);
	return value;
}

static inline void ace_bus_write(const struct ace_bus *bus, unsigned int reg, u8 value)
{
	if (!bus->base)
		return;
	ace_access_begin(bus->access_count);
	iowrite8(value, ace_bus_register(bus, reg));
	ace_access_end(bus->access_count);
}

/* A read of the FIFO needs a claimed bus. */
static inline void ace_bus_read_rep(const struct ace_bus *bus, unsigned int reg, u8 *data,
				    size_t count)
{
	ace_access_begin(bus->access_count);
	/* Setting up a string instruction costs more than a single read. */
	if (count == 1)
		*data = ioread8(ace_bus_register(bus, reg));
	else
		ioread8_rep(ace_bus_register(bus, reg), data, count);
	ace_access_end(bus->access_count);
	if (bus->region.mmio)
		ndelay(ACE_FIFO_RECOVERY_NS);
}

static inline void ace_bus_write_rep(const struct ace_bus *bus, unsigned int reg, const u8 *data,
				     size_t count)
{
	if (!bus->base)
		return;
	ace_access_begin(bus->access_count);
	iowrite8_rep(ace_bus_register(bus, reg), data, count);
	ace_access_end(bus->access_count);
}

int ace_bus_claim(struct ace_bus *bus, const struct ace_region *region);
void ace_bus_release(struct ace_bus *bus);

#endif
