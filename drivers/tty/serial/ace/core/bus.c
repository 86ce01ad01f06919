// SPDX-License-Identifier: GPL-2.0
/* Claims and maps a range of registers, and accesses those that are not a PC's I/O ports. */
#include <linux/delay.h>
#include <linux/io.h>
#include <linux/ioport.h>
#include <linux/serial_reg.h>

#include "channel.h"

/* From a FIFO read to a status read (TL16C554A, read cycle). An ISA I/O cycle is longer anyway. */
#define ACE_FIFO_RECOVERY_NS	425

static struct resource *ace_region_root(const struct ace_region *region)
{
	return region->mmio ? &iomem_resource : &ioport_resource;
}

static resource_size_t ace_region_size(const struct ace_region *region)
{
	return ((region->nr_registers - 1) << region->shift) + (region->io_width ?: 1);
}

static void ace_region_release(const struct ace_region *region)
{
	if (!region->nested)
		__release_region(ace_region_root(region), region->address, ace_region_size(region));
}

/* Whether @range stands for a bus, not for a device. Only ACPI marks a bridge's window as such. */
static bool ace_is_bus(const struct resource *range, const struct resource *root)
{
	return range == root || range->flags & IORESOURCE_WINDOW ||
	       (!ACE_HAS_ISA && range->parent == root);
}

/* Firmware reserves ranges for its motherboard, and some BIOSes those of the ISA bus too. */
static bool ace_is_only_reserved(const struct resource *range)
{
	const char *name = range->name ?: "";

	return str_has_prefix(name, "pnp ") || str_has_prefix(name, "PNP0C01") ||
	       str_has_prefix(name, "PNP0C02");
}

static int ace_region_request(const struct ace_region *region)
{
	struct resource *root = ace_region_root(region), *resource;
	int err = 0;

	resource = __request_region(root, region->address, ace_region_size(region), ACE_UART_NAME,
				    0);
	if (!resource)
		return -EBUSY;
	/* Without ISA, I/O ports are mapped only in a bridge's window. Any other would fault. */
	if (!ACE_HAS_ISA && !region->mmio && resource->parent == root)
		err = -ENXIO;
	else if (region->unlisted && !ace_is_bus(resource->parent, root) &&
		 !ace_is_only_reserved(resource->parent))
		err = -EBUSY;
	if (err)
		ace_region_release(region);
	return err;
}

/* Such a machine has no bridge with a window, so these are never reached. */
#if !defined(CONFIG_HAS_IOPORT_MAP) && !defined(ioport_map)
static void __iomem *ioport_map(unsigned long port, unsigned int size) { return NULL; }
static void ioport_unmap(void __iomem *base) { }
#endif

static int ace_bus_map(struct ace_bus *bus, const struct ace_region *region)
{
	resource_size_t address = region->address, size = ace_region_size(region);
	int err = region->nested ? 0 : ace_region_request(region);

	if (err)
		return err;
	bus->base = region->mmio ? ioremap(address, size) : ioport_map(address, size);
	if (!bus->base) {
		ace_region_release(region);
		return -ENOMEM;
	}
	bus->pc_port = IS_ENABLED(CONFIG_X86) && !region->mmio;
	return 0;
}

/* Returns -ENXIO for I/O ports that this machine has not got. */
int ace_bus_claim(struct ace_bus *bus, const struct ace_region *region)
{
	int err = region->accessors ? 0 : ace_bus_map(bus, region);

	if (!err)
		bus->region = *region;
	return err;
}

void ace_bus_release(struct ace_bus *bus)
{
	if (bus->base) {
		if (bus->region.mmio)
			iounmap(bus->base);
		else
			ioport_unmap(bus->base);
		ace_region_release(&bus->region);
	}
	*bus = (struct ace_bus){ };
}

/* serial_core may get or set the modem pins of a port that has no address. */
static u8 ace_read_register(const struct ace_bus *bus, unsigned int reg)
{
	const struct ace_region *region = &bus->region;
	const struct ace_accessors *accessors = region->accessors;
	unsigned int offset = reg << region->shift;

	if (accessors)
		return accessors->read(accessors->context, region->address + offset);
	if (!bus->base)
		return 0xff;
	if (region->io_width == 4)
		return region->big_endian ? ioread32be(bus->base + offset) :
					    ioread32(bus->base + offset);
	if (region->io_width == 2)
		return region->big_endian ? ioread16be(bus->base + offset) :
					    ioread16(bus->base + offset);
	return ioread8(bus->base + offset);
}

static void ace_write_register(const struct ace_bus *bus, unsigned int reg, u8 value)
{
	const struct ace_region *region = &bus->region;
	const struct ace_accessors *accessors = region->accessors;
	unsigned int offset = reg << region->shift;

	if (accessors)
		accessors->write(accessors->context, region->address + offset, value);
	else if (!bus->base)
		return;
	else if (region->io_width == 4 && region->big_endian)
		iowrite32be(value, bus->base + offset);
	else if (region->io_width == 4)
		iowrite32(value, bus->base + offset);
	else if (region->io_width == 2 && region->big_endian)
		iowrite16be(value, bus->base + offset);
	else if (region->io_width == 2)
		iowrite16(value, bus->base + offset);
	else
		iowrite8(value, bus->base + offset);
}

static void ace_begin_ordered(const struct ace_bus *bus)
{
	ace_access_begin(bus->access_count);
	/* An access follows that count, or the handler's snapshot. smp_mb() orders no device. */
	mb();
}

static void ace_end_ordered(const struct ace_bus *bus)
{
	/* It is counted as ended only once it is complete; pairs with ace_accessed_since(). */
	mb();
	ace_access_end(bus->access_count);
}

u8 ace_bus_read_one(const struct ace_bus *bus, unsigned int reg)
{
	u8 value;

	ace_begin_ordered(bus);
	value = ace_read_register(bus, reg);
	ace_end_ordered(bus);
	return value;
}

/* Not ioread8_rep(), which is unordered, and has no wide form that yields bytes. */
void ace_bus_read_many(const struct ace_bus *bus, unsigned int reg, u8 *data, size_t count)
{
	ace_begin_ordered(bus);
	while (count--)
		*data++ = ace_read_register(bus, reg);
	ace_end_ordered(bus);
	ndelay(ACE_FIFO_RECOVERY_NS);
}

void ace_bus_write_many(const struct ace_bus *bus, unsigned int reg, const u8 *data, size_t count)
{
	ace_begin_ordered(bus);
	while (count--)
		ace_write_register(bus, reg, *data++);
	/* A posted write could lower the interrupt output later, unseen. A read waits for it. */
	if (bus->access_count && bus->base)
		ace_read_register(bus, UART_LCR);
	ace_end_ordered(bus);
}

void ace_bus_write_one(const struct ace_bus *bus, unsigned int reg, u8 value)
{
	ace_bus_write_many(bus, reg, &value, 1);
}
