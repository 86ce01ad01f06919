// SPDX-License-Identifier: GPL-2.0
/* Takes the input of the tty "fd" as serdev does, and drains from its receive callback. */
#include <linux/file.h>
#include <linux/module.h>
#include <linux/tty.h>

static unsigned int fd;
module_param(fd, uint, 0);

/* The bytes for which the callback has returned. */
static unsigned int received;
module_param(received, uint, 0444);

static struct file *file;
static struct tty_struct *tty;

static size_t client_receive(struct tty_port *port, const u8 *data, const u8 *flags, size_t count)
{
	tty_wait_until_sent(tty, 0);
	received += count;
	return count;
}

static void client_wake(struct tty_port *port)
{
}

static const struct tty_port_client_operations client_ops = {
	.receive_buf	= client_receive,
	.write_wakeup	= client_wake,
};

static int __init serdev_client_init(void)
{
	file = fget(fd);
	if (!file)
		return -EBADF;
	tty = ((struct tty_file_private *)file->private_data)->tty;
	tty->port->client_data = tty;
	tty->port->client_ops = &client_ops;
	return 0;
}
module_init(serdev_client_init);

static void __exit serdev_client_exit(void)
{
	tty->port->client_ops = &tty_port_default_client_ops;
	tty->port->client_data = NULL;
	fput(file);
}
module_exit(serdev_client_exit);

MODULE_DESCRIPTION("Stands in for a serdev client of ace_uart");
MODULE_LICENSE("GPL");
