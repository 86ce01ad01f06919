// SPDX-License-Identifier: GPL-2.0
/*
 * Declares a board whose read accessor also does what a second CPU might, at an exact moment.
 *
 * Once "fd" is set to the second port, and the first port's IIR next shows no cause, input arrives
 * on the first port. Then the second port's modem inputs are read, which may lower its output.
 */
#include <linux/file.h>
#include <linux/io.h>
#include <linux/module.h>
#include <linux/platform_data/serial-ace.h>
#include <linux/platform_device.h>
#include <linux/serial_core.h>
#include <linux/serial_reg.h>
#include <linux/tty.h>

#define FIRST		0x200
#define SECOND		0x208
#define CONTROL_PORT	0x4000
#define INPUT		"inject 0x200 hex=3132333435363738\n"

static struct platform_device *board;
static struct uart_port *second;

/* How often the second port's output was still high. */
static unsigned int lowered;
module_param(lowered, uint, 0444);

static int set_fd(const char *value, const struct kernel_param *kp)
{
	struct tty_file_private *private;
	struct file *file;
	unsigned int fd;

	file = kstrtouint(value, 0, &fd) ? NULL : fget(fd);
	if (!file)
		return -EBADF;
	private = file->private_data;
	second = ((struct uart_state *)private->tty->driver_data)->uart_port;
	fput(file);
	return 0;
}
module_param_call(fd, set_fd, NULL, NULL, 0200);

static u8 bus_read(void *context, resource_size_t address)
{
	u8 value = inb(address);

	if (second && address == FIRST + UART_IIR && value & UART_IIR_NO_INT) {
		outsb(CONTROL_PORT, INPUT, strlen(INPUT));
		lowered += !(inb(SECOND + UART_IIR) & UART_IIR_NO_INT);
		spin_lock_nested(&second->lock, SINGLE_DEPTH_NESTING);
		second->ops->get_mctrl(second);
		spin_unlock(&second->lock);
		second = NULL;
	}
	return value;
}

static void bus_write(void *context, resource_size_t address, u8 value)
{
	outb(value, address);
}

static int __init other_cpu_init(void)
{
	const struct ace_board_desc desc = {
		.chip		= "tl16c2550",
		.address	= { FIRST, SECOND },
		.irq		= { 7 },
		.accessors	= { bus_read, bus_write },
	};

	board = platform_device_register_data(NULL, ACE_UART_NAME, PLATFORM_DEVID_AUTO, &desc,
					      sizeof(desc));
	return PTR_ERR_OR_ZERO(board);
}
module_init(other_cpu_init);

static void __exit other_cpu_exit(void)
{
	platform_device_unregister(board);
}
module_exit(other_cpu_exit);

MODULE_DESCRIPTION("Accesses a port in the middle of ace_uart's quiet pass");
MODULE_LICENSE("GPL");
