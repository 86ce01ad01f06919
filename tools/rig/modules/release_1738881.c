// SPDX-License-Identifier: GPL-2.0
/* Board code as written for release 1738881's serial-ace.h. It must go on working unchanged. */
#include <linux/module.h>
#include <linux/platform_data/serial-ace.h>
#include <linux/platform_device.h>

static const struct ace_board_desc boards[] = {
	{
		.address = { 0x100 },
	}, {
		.chip = "tl16c554a", .address = { 0x100, 0, 0x200 },
		.irq_per_port = true, .irq = { 5, ACE_IRQ_POLL, ACE_IRQ_AUTO, 11 },
		.clock = 14750000, .out2 = ACE_OUT2_FREE, .fixed_line = true, .line = 40,
		.rs485 = { ACE_RS485_OFF, ACE_RS485_HIGH, ACE_RS485_LOW },
		.console = 3, .console_options = "19200e7",
	}, {
		.nr_ports = 2, .mmio = true, .shift = 2, .address = { 0xf0001000 }, .irq = { 5 },
		.out2 = ACE_OUT2_SET, .status = { 0xf0002000 }, .status_type = ACE_STATUS_HIGH,
	}, {
		.nr_ports = 2, .address = { 0x100 }, .irq = { 5 }, .out2 = ACE_OUT2_CLEAR,
		.status = { 0x140 }, .status_type = ACE_STATUS_LOW,
		.enable = 0x148, .enable_value = 0x81,
	}, {
		/* Without irq_per_port and fixed_line, the 7 and the 40 count for nothing. */
		.nr_ports = 2, .address = { 0x100 }, .irq = { 5, 7 }, .line = 40,
		.status = { 0x140 }, .status_type = ACE_STATUS_INDEX,
	},
};

static unsigned int board;
module_param(board, uint, 0);

static struct platform_device *device;

static int __init release_board_init(void)
{
	if (board >= ARRAY_SIZE(boards))
		return -EINVAL;
	device = platform_device_register_data(NULL, ACE_UART_NAME, PLATFORM_DEVID_AUTO,
					       &boards[board], sizeof(boards[board]));
	return PTR_ERR_OR_ZERO(device);
}
module_init(release_board_init);

static void __exit release_board_exit(void)
{
	platform_device_unregister(device);
}
module_exit(release_board_exit);

MODULE_DESCRIPTION("Declares a board to ace_uart as release 1738881 allowed");
MODULE_LICENSE("GPL");
