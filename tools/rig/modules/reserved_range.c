// SPDX-License-Identifier: GPL-2.0
/* Reserves I/O addresses as the kernel does for the firmware: listed, but open to any driver. */
#include <linux/ioport.h>
#include <linux/module.h>

static unsigned int first = 0x100, last = 0x13f;
module_param(first, uint, 0);
module_param(last, uint, 0);
static char *name = "pnp 00:02";
module_param(name, charp, 0);

static struct resource range = { .flags = IORESOURCE_IO };

static int __init reserved_range_init(void)
{
	range.name = name;
	range.start = first;
	range.end = last;
	return insert_resource(&ioport_resource, &range);
}
module_init(reserved_range_init);

static void __exit reserved_range_exit(void)
{
	remove_resource(&range);
}
module_exit(reserved_range_exit);

MODULE_DESCRIPTION("Reserves a range of I/O addresses, as firmware can");
MODULE_LICENSE("GPL");
