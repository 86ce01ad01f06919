// SPDX-License-Identifier: GPL-2.0
/* Register access, by port I/O or through memory. */
#include <linux/delay.h>
#include <linux/io.h>
#include <linux/ioport.h>
#include <linux/platform_data/serial-ace.h>
#include <linux/string.h>

#include "ace_hw_bus.h"

/* Between reads of the FIFO and of a status (TL16C554A, read cycle). An ISA cycle is longer. */
#define ACE_FIFO_RECOVERY_NS	425

static u8 ace_io_read(const struct ace_bus *bus, unsigned int reg)
{
	return inb(bus->region.address + reg);
}

static void ace_io_write(const struct ace_bus *bus, unsigned int reg, u8 value)
{
	outb(value, bus->region.address + reg);
}

static void ace_io_read_string(const struct ace_bus *bus, unsigned int reg, u8 *data, size_t count)
{
	insb(bus->region.address + reg, data, count);
}

static void ace_io_write_string(const struct ace_bus *bus, unsigned int reg, const u8 *data,
				size_t count)
{
	outsb(bus->region.address + reg, data, count);
}

static const struct ace_bus_ops ace_io_ops = {
	.read		= ace_io_read,
	.write		= ace_io_write,
	.read_string	= ace_io_read_string,
	.write_string	= ace_io_write_string,
};

static void __iomem *ace_mem_register(const struct ace_bus *bus, unsigned int reg)
{
	return bus->mapping + (reg << bus->region.shift);
}

static u8 ace_mem_read(const struct ace_bus *bus, unsigned int reg)
{
	return readb(ace_mem_register(bus, reg));
}

static void ace_mem_write(const struct ace_bus *bus, unsigned int reg, u8 value)
{
	writeb(value, ace_mem_register(bus, reg));
}

static void ace_mem_read_string(const struct ace_bus *bus, unsigned int reg, u8 *data, size_t count)
{
	ioread8_rep(ace_mem_register(bus, reg), data, count);
	ndelay(ACE_FIFO_RECOVERY_NS);
}

static void ace_mem_write_string(const struct ace_bus *bus, unsigned int reg, const u8 *data,
				 size_t count)
{
	iowrite8_rep(ace_mem_register(bus, reg), data, count);
}

static const struct ace_bus_ops ace_mem_ops = {
	.read		= ace_mem_read,
	.write		= ace_mem_write,
	.read_string	= ace_mem_read_string,
	.write_string	= ace_mem_write_string,
};

static u8 ace_unclaimed_read(const struct ace_bus *bus, unsigned int reg)
{
	return 0xff;
}

static void ace_unclaimed_write(const struct ace_bus *bus, unsigned int reg, u8 value)
{
}

/* serial_core may ask for the modem lines until a port is gone; data moves only while open. */
static const struct ace_bus_ops ace_unclaimed_ops = {
	.read		= ace_unclaimed_read,
	.write		= ace_unclaimed_write,
};

static struct resource *ace_region_space(const struct ace_region *region)
{
	return region->mmio ? &iomem_resource : &ioport_resource;
}

void ace_bus_init(struct ace_bus *bus)
{
	*bus = (struct ace_bus){ .ops = &ace_unclaimed_ops };
}

int ace_bus_claim(struct ace_bus *bus, const struct ace_region *region)
{
	resource_size_t size = ace_region_size(region);

	if (!region->borrowed &&
	    !__request_region(ace_region_space(region), region->address, size, ACE_UART_NAME, 0))
		return -EBUSY;

	bus->region = *region;
	bus->ops = region->mmio ? &ace_mem_ops : &ace_io_ops;
	if (!region->mmio)
		return 0;

	bus->mapping = ioremap(region->address, size);
	if (bus->mapping)
		return 0;
	ace_bus_release(bus);
	return -ENOMEM;
}

void ace_bus_release(struct ace_bus *bus)
{
	const struct ace_region *region = &bus->region;

	if (bus->ops == &ace_unclaimed_ops)
		return;
	if (bus->mapping)
		iounmap(bus->mapping);
	if (!region->borrowed)
		__release_region(ace_region_space(region), region->address,
				 ace_region_size(region));
	ace_bus_init(bus);
}
