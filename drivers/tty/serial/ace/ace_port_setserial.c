// SPDX-License-Identifier: GPL-2.0
/* The uart_ops behind setserial, which can move a port to another address, IRQ or type. */
#include <linux/security.h>
#include <linux/serial.h>
#include <linux/uaccess.h>

#include "ace_desc.h"
#include "ace_port_ops.h"

const char *ace_type(struct uart_port *uart)
{
	const struct ace_variant *chip = READ_ONCE(to_ace_port(uart)->probe.chip);

	if (uart->type == PORT_UNKNOWN)
		return NULL;
	if (uart->type != PORT_16550A)
		return ace_class_name(ACE_CLASS_NO_FIFO);
	return ace_class_name(chip ? chip->class : ACE_CLASS_FIFO);
}

static int ace_check_serial(struct uart_port *uart, const struct serial_struct *serial,
			    struct ace_errmsg *msg)
{
	if (serial->type < PORT_UNKNOWN || serial->type > PORT_16850)
		return ace_refuse(msg, -EINVAL, "UART type %d is unsupported; use 16450 or 16550A",
				  serial->type);
	if (serial->io_type != uart->iotype || serial->hub6 ||
	    serial->iomem_reg_shift != uart->regshift ||
	    (unsigned long)serial->iomem_base != uart->mapbase ||
	    (uart->iotype != UPIO_PORT && serial->port))
		return ace_refuse(msg, -EINVAL,
				  "hub6 is not supported, and a port in memory cannot move; use new_board");
	if (serial->baud_base < ACE_MIN_CLOCK / ACE_OVERSAMPLING ||
	    serial->baud_base > ACE_MAX_CLOCK / ACE_OVERSAMPLING)
		return ace_refuse(msg, -EINVAL,
				  "baud_base %d is out of range; give the crystal's frequency divided by 16",
				  serial->baud_base);
	if (serial->xmit_fifo_size < 0)
		return ace_refuse(msg, -EINVAL,
				  "xmit_fifo_size %d is out of range; give 1 to %d, or 0 to leave it",
				  serial->xmit_fifo_size, ACE_MAX_FIFO_SIZE);
	if (uart->iotype != UPIO_PORT || (serial->type == PORT_UNKNOWN && !serial->port))
		return 0;
	return ace_check_io_port(serial->port | (u64)serial->port_high << 32, msg);
}

static void ace_check_clock(struct ace_port *port, unsigned int clock)
{
	if (port->measured_clock && !ace_same_clock(port->measured_clock, clock))
		ace_port_warn(port, "baud_base is %u, but the clock measures as baud_base %u",
			      clock / ACE_OVERSAMPLING, port->measured_clock / ACE_OVERSAMPLING);
}

/* For a flush or a change of settings that serial_core does not pass on, or not in time. */
static void ace_deliver_held_input(struct ace_port *port)
{
	uart_port_lock_irq(&port->uart);
	ace_stream_push(port);
	uart_port_unlock_irq(&port->uart);
}

/* The tty's own flush of input cannot reach an unfinished message. */
static void ace_flush_message(struct ace_port *port)
{
	uart_port_lock_irq(&port->uart);
	ace_message_clear(port);
	uart_port_unlock_irq(&port->uart);
}

int ace_verify_port(struct uart_port *uart, struct serial_struct *serial)
{
	struct ace_port *port = to_ace_port(uart);
	struct ace_errmsg msg;
	int err = ace_check_serial(uart, serial, &msg);

	ace_deliver_held_input(port);
	if (err) {
		ace_port_warn(port, "setserial: %s", msg.text);
		return err;
	}
	/* Boot scripts name the 16650 to the 16850, which all work as a 16550A. */
	serial->type = min(serial->type, PORT_16550A);
	/* Programs ask for more in the hope of speed, and 8250 lets them. */
	if (serial->xmit_fifo_size > ACE_MAX_FIFO_SIZE) {
		ace_port_warn(port, "setserial: xmit_fifo_size %d is beyond 1 to %d; using the whole FIFO",
			      serial->xmit_fifo_size, ACE_MAX_FIFO_SIZE);
		serial->xmit_fifo_size = port->tx.fifo_depth;
	}
	if (serial->port != uart->iobase || serial->type != uart->type)
		ace_probe_forget_absence(port);
	if (serial->port == uart->iobase && serial->baud_base != uart->uartclk / ACE_OVERSAMPLING)
		ace_check_clock(port, serial->baud_base * ACE_OVERSAMPLING);
	return 0;
}

/* The chip is identified only at startup, when serial_core has stored the new flags too. */
int ace_request_port(struct uart_port *uart)
{
	struct ace_port *port = to_ace_port(uart);
	struct ace_errmsg msg;
	int err = ace_probe_claim(port, &msg);

	if (err)
		ace_port_warn(port, "setserial: %s", msg.text);
	return err;
}

/* A console keeps its address. It cannot be moved, and autoconfig leaves it alone. */
void ace_release_port(struct uart_port *uart)
{
	if (!uart_console(uart))
		ace_probe_release(to_ace_port(uart));
}

static int ace_autoconfig(struct ace_port *port, struct ace_errmsg *msg)
{
	int err;

	if (security_locked_down(LOCKDOWN_TIOCSSERIAL))
		return ace_refuse(msg, -EPERM, "the kernel is locked down");
	if (!ace_port_address(port))
		return ace_refuse(msg, -EINVAL, "there is no address; give 'port' first");
	err = ace_probe_claim(port, msg);
	if (err)
		return err;
	err = ace_probe_identify(port, msg);
	if (err)
		ace_probe_release(port);
	return err;
}

/* Autoconfig leaves baud_base alone, even if it is wrong: old scripts rely on that. */
void ace_config_port(struct uart_port *uart, int flags)
{
	struct ace_port *port = to_ace_port(uart);
	struct ace_errmsg msg;

	if (uart_console(uart))
		return;
	uart->type = PORT_UNKNOWN;
	if (ace_autoconfig(port, &msg)) {
		ace_port_warn(port, "autoconfig: %s", msg.text);
		return;
	}
	ace_probe_verify(port);
	ace_probe_set_type(port);
	if (flags & UART_CONFIG_IRQ && !(uart->flags & UPF_FIXED_PORT))
		ace_irqtest_find(port, BIT(0));
	ace_check_clock(port, uart->uartclk);
}

/* set_multiport names status registers and their idle values. Say how board= would put that. */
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

	if (command == TCFLSH && (argument == TCIFLUSH || argument == TCIOFLUSH))
		ace_flush_message(to_ace_port(uart));
	switch (command) {
	case TIOCSERGETMULTI:
		/* setserial reads before it writes, and would stop at an error. */
		return clear_user(pointer, sizeof(struct serial_multiport_struct)) ? -EFAULT : 0;
	case TIOCSERSETMULTI:
		return ace_refuse_multiport(to_ace_port(uart), pointer);
	case TCSETA:
	case TCSETAF:
	case TCSETAW:
	case TCSETS:
	case TCSETSF:
	case TCSETSW:
	case TCSETS2:
	case TCSETSF2:
	case TCSETSW2:
		ace_limits_withdraw_unreachable(to_ace_port(uart));
		fallthrough;
	case TCFLSH:
		ace_deliver_held_input(to_ace_port(uart));
		return -ENOIOCTLCMD;
	default:
		return -ENOIOCTLCMD;
	}
}
