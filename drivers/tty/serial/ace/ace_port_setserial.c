// SPDX-License-Identifier: GPL-2.0
/* What setserial asks of a port. */
#include <linux/security.h>
#include <linux/serial.h>
#include <linux/uaccess.h>

#include "ace_desc.h"
#include "ace_hw_rate.h"
#include "ace_port.h"

const char *ace_type(struct uart_port *uart)
{
	const struct ace_variant *chip = READ_ONCE(to_ace_port(uart)->chip);

	if (uart->type == PORT_UNKNOWN)
		return NULL;
	if (uart->type != PORT_16550A)
		return ace_class_name(ACE_CLASS_NO_FIFO);
	return ace_class_name(chip ? chip->class : ACE_CLASS_FIFO);
}

static int ace_check_wish(struct uart_port *uart, const struct serial_struct *wanted,
			  struct ace_errmsg *msg)
{
	if (wanted->type < PORT_UNKNOWN || wanted->type > PORT_16550A)
		return ace_refuse(msg, -EINVAL, "UART type %d is not ours; use 16450 or 16550A",
				  wanted->type);
	if (wanted->io_type != uart->iotype || wanted->hub6 ||
	    wanted->iomem_reg_shift != uart->regshift ||
	    (unsigned long)wanted->iomem_base != uart->mapbase ||
	    (uart->iotype == UPIO_MEM && wanted->port))
		return ace_refuse(msg, -EINVAL,
				  "hub6 is not supported, and a port in memory cannot move; use new_board");
	if (wanted->baud_base < ACE_MIN_CLOCK / ACE_OVERSAMPLING ||
	    wanted->baud_base > ACE_MAX_CLOCK / ACE_OVERSAMPLING)
		return ace_refuse(msg, -EINVAL,
				  "baud_base %d is out of range; give the crystal's frequency over 16",
				  wanted->baud_base);
	if (uart->iotype == UPIO_MEM || (wanted->type == PORT_UNKNOWN && !wanted->port))
		return 0;
	return ace_check_io_port(wanted->port | (u64)wanted->port_high << 32, msg);
}

int ace_verify_port(struct uart_port *uart, struct serial_struct *wanted)
{
	struct ace_errmsg msg;
	int err = ace_check_wish(uart, wanted, &msg);

	if (err)
		ace_port_warn(to_ace_port(uart), "setserial: %s", msg.text);
	return err;
}

/* The chip is identified at startup: by then the call's IRQ, clock and flags are stored too. */
int ace_request_port(struct uart_port *uart)
{
	struct ace_port *port = to_ace_port(uart);
	struct ace_errmsg msg;
	int err = ace_port_claim(port, &msg);

	if (!ace_port_at_home(port))
		port->measured_clock = 0;
	if (err)
		ace_port_warn(port, "setserial: %s", msg.text);
	return err;
}

/* A console cannot be moved, so only autoconfig brings it here; and that leaves it alone. */
void ace_release_port(struct uart_port *uart)
{
	if (!uart_console(uart))
		ace_port_release(to_ace_port(uart));
}

static int ace_autoconfig(struct ace_port *port, struct ace_errmsg *msg)
{
	int err;

	if (security_locked_down(LOCKDOWN_TIOCSSERIAL))
		return ace_refuse(msg, -EPERM, "the kernel is locked down");
	if (!ace_port_address(port))
		return ace_refuse(msg, -EINVAL, "there is no address; give 'port' first");
	err = ace_port_claim(port, msg);
	if (err)
		return err;
	err = ace_port_identify(port, msg);
	if (err)
		ace_port_release(port);
	return err;
}

/* baud_base stays as it is: old scripts count on that, even when it is wrong. */
void ace_config_port(struct uart_port *uart, int flags)
{
	struct ace_port *port = to_ace_port(uart);
	struct ace_errmsg msg;
	unsigned int clock;

	if (uart_console(uart))
		return;
	uart->type = PORT_UNKNOWN;
	if (ace_autoconfig(port, &msg)) {
		ace_port_warn(port, "autoconfig: %s", msg.text);
		return;
	}
	uart->type = ace_port_seen_type(port);
	if (flags & UART_CONFIG_IRQ)
		ace_port_find_irq(port);

	clock = ace_port_measure_clock(port);
	port->measured_clock = clock;
	if (clock && !ace_same_clock(clock, uart->uartclk))
		ace_port_warn(port, "baud_base is %u, but the clock measures as baud_base %u",
			      uart->uartclk / ACE_OVERSAMPLING, clock / ACE_OVERSAMPLING);
}

/* Each triple names a register, and the value that its masked bits have when all is quiet. */
static int ace_refuse_multiport(struct ace_port *port, const void __user *argument)
{
	struct serial_multiport_struct multi;
	char second[16] = "";

	if (!capable(CAP_SYS_ADMIN))
		return -EPERM;
	if (copy_from_user(&multi, argument, sizeof(multi)))
		return -EFAULT;
	if (multi.port2)
		snprintf(second, sizeof(second), ":%#x", multi.port2);
	ace_port_warn(port, "set_multiport is refused; add status=%#x%s,status_type=%s to board=",
		      multi.port1, second, multi.match1 & multi.mask1 ? "low" : "high");
	return -EINVAL;
}

int ace_ioctl(struct uart_port *uart, unsigned int command, unsigned long argument)
{
	void __user *pointer = (void __user *)argument;

	switch (command) {
	case TIOCSERGETMULTI:
		/* setserial reads before it writes, and would stop at an error. */
		return clear_user(pointer, sizeof(struct serial_multiport_struct)) ? -EFAULT : 0;
	case TIOCSERSETMULTI:
		return ace_refuse_multiport(to_ace_port(uart), pointer);
	default:
		return -ENOIOCTLCMD;
	}
}
