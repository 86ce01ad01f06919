// SPDX-License-Identifier: GPL-2.0
/* Declares a board as a machine's own kernel code would. */
#include <linux/io.h>
#include <linux/module.h>
#include <linux/platform_data/serial-ace.h>
#include <linux/platform_device.h>

static char *chip = "tl16c2550";
module_param(chip, charp, 0);

static int irq = 7;
module_param(irq, int, 0);

/* How many of the two accessors to give. */
static unsigned int accessors;
module_param(accessors, uint, 0);

static unsigned long bus_base = 0x200;
static struct platform_device *declared_board;

static u8 bus_read(void *context, resource_size_t address)
{
	return inb(*(unsigned long *)context + address);
}

static void bus_write(void *context, resource_size_t address, u8 value)
{
	outb(value, *(unsigned long *)context + address);
}

static int __init declared_board_init(void)
{
	struct ace_board_desc desc = {
		.chip		= chip,
		.address	= { 0x200 },
		.irq		= { irq },
	};

	if (accessors) {
		desc.accessors = (struct ace_accessors){
			bus_read, accessors == 2 ? bus_write : NULL, &bus_base
		};
		desc.address[0] = 0x10;
		desc.status[0] = 0x30;
		desc.enable = 0x38;
		desc.enable_value = 0x80;
	}
	declared_board = platform_device_register_data(NULL, ACE_UART_NAME, PLATFORM_DEVID_AUTO,
						       &desc, sizeof(desc));
	return PTR_ERR_OR_ZERO(declared_board);
}
module_init(declared_board_init);

static void __exit declared_board_exit(void)
{
	platform_device_unregister(declared_board);
}
module_exit(declared_board_exit);

MODULE_DESCRIPTION("Declares a TL16C2550 board to ace_uart");
MODULE_LICENSE("GPL");
