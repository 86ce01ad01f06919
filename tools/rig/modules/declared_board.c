// SPDX-License-Identifier: GPL-2.0
/* Declares a board as a machine's own kernel code would. */
#include <linux/module.h>
#include <linux/platform_data/serial-ace.h>
#include <linux/platform_device.h>

static char *chip = "tl16c2550";
module_param(chip, charp, 0);

static int irq = 7;
module_param(irq, int, 0);

static struct platform_device *declared_board;

static int __init declared_board_init(void)
{
	const struct ace_board_desc desc = {
		.chip		= chip,
		.address	= { 0x200 },
		.irq		= { irq },
	};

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
