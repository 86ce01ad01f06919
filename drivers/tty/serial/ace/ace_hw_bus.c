// SPDX-License-Identifier: GPL-2.0
/* Claims and maps a range of registers. */
#include <linux/io.h>
#include <linux/ioport.h>
#include <linux/platform_data/serial-ace.h>

#include "ace_hw_bus.h"

static struct resource *ace_region_root(const struct ace_region *region)
{
	return region->mmio ? &iomem_resource : &ioport_resource;
}

static resource_size_t ace_region_size(const struct ace_region *region)
{
	return ((region->nr_registers - 1) << region->shift) + 1;
}

static void ace_region_release(const struct ace_region *region)
{
	if (!region->nested)
		__release_region(ace_region_root(region), region->address, ace_region_size(region));
}

static bool ace_region_request(const struct ace_region *region)
{
	struct resource *root = ace_region_root(region), *resource;

	resource = __request_region(root, region->address, ace_region_size(region), ACE_UART_NAME,
				    0);
	if (!resource || !region->unlisted)
		return resource;
	if (resource->parent == root || resource->parent->flags & IORESOURCE_WINDOW)
		return true;
	ace_region_release(region);
	return false;
}

int ace_bus_claim(struct ace_bus *bus, const struct ace_region *region)
{
	resource_size_t address = region->address, size = ace_region_size(region);

	if (!region->nested && !ace_region_request(region))
		return -EBUSY;

	bus->base = region->mmio ? ioremap(address, size) : ioport_map(address, size);
	if (!bus->base) {
		ace_region_release(region);
		return -ENOMEM;
	}
	bus->region = *region;
	return 0;
}

void ace_bus_release(struct ace_bus *bus)
{
	if (!bus->base)
		return;
	if (bus->region.mmio)
		iounmap(bus->base);
	else
		ioport_unmap(bus->base);
	ace_region_release(&bus->region);
	*bus = (struct ace_bus){ };
}
