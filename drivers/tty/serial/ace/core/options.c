// SPDX-License-Identifier: GPL-2.0
/*
 * A port's settings besides termios: its options, which setserial, TIOCSRS485 and sysfs keep in
 * their several places, and the uart_ops by which setserial moves it to another address or type.
 */
#include <linux/jiffies.h>
#include <linux/security.h>
#include <linux/serial.h>
#include <linux/uaccess.h>

#include "internal.h"

/* setserial's unit of time. */
#define ACE_CENTISECOND_MS	10

/* By the values of spd=. */
static const upf_t ace_speed_flags[] = {
	0, UPF_SPD_HI, UPF_SPD_VHI, UPF_SPD_SHI, UPF_SPD_WARP, UPF_SPD_CUST,
};

/* Sets xmit_fifo_size, as TIOCSSERIAL does. 0 stands for the whole FIFO. */
static void ace_set_xmit_fifo_limit(struct ace_port *port, unsigned int bytes)
{
	WRITE_ONCE(port->uart.fifosize, min_not_zero(bytes, (unsigned int)port->tx.fifo_depth));
}

/* Returns xmit_fifo_size, or 0 if that is the whole FIFO. */
static unsigned int ace_xmit_fifo_limit(const struct ace_port *port)
{
	unsigned int size = READ_ONCE(port->uart.fifosize), depth = port->tx.fifo_depth;

	return depth && size >= depth ? 0 : size;
}

/* setserial writes back the size that it read, so only one below the old depth is kept. */
void ace_set_fifo_depth(struct ace_port *port, unsigned int depth)
{
	unsigned int limit = ace_xmit_fifo_limit(port);

	port->tx.fifo_depth = depth;
	ace_set_xmit_fifo_limit(port, limit);
}

static void ace_set_flags(struct uart_port *uart, upf_t mask, upf_t flags)
{
	uart->flags = (uart->flags & ~mask) | flags;
}

/* Stores any option but fifo and those of RS-485. */
static void ace_store_option(struct ace_port *port, enum ace_option_id id, unsigned int value)
{
	struct tty_port *tty_port = &ace_uart_driver.state[port->uart.line].port;
	unsigned int ticks = msecs_to_jiffies(value * ACE_CENTISECOND_MS);
	struct uart_port *uart = &port->uart;

	switch (id) {
	case ACE_OPT_RX_TRIG_BYTES:
		port->mode.user_trigger = value;
		break;
	case ACE_OPT_RX_HOLD:
		WRITE_ONCE(port->stream.may_hold, value);
		ace_stream_end(port);
		break;
	case ACE_OPT_RX_IDLE_BITS:
		/* Input so far is delivered by the old setting. */
		if (ace_port_is_open(port))
			ace_rx_deliver_all(port);
		WRITE_ONCE(port->message.idle_bits, value);
		ace_mode_update(port);
		break;
	case ACE_OPT_XMIT_FIFO_SIZE:
		ace_set_xmit_fifo_limit(port, value);
		break;
	case ACE_OPT_LOW_LATENCY:
		ace_set_flags(uart, UPF_LOW_LATENCY, value ? UPF_LOW_LATENCY : 0);
		break;
	case ACE_OPT_FOURPORT:
		ace_set_flags(uart, UPF_FOURPORT, value ? UPF_FOURPORT : 0);
		break;
	case ACE_OPT_SPD:
		ace_set_flags(uart, UPF_SPD_MASK, ace_speed_flags[value]);
		break;
	case ACE_OPT_DIVISOR:
		uart->custom_divisor = value;
		break;
	case ACE_OPT_CLOSE_DELAY:
		tty_port->close_delay = ticks;
		break;
	case ACE_OPT_CLOSING_WAIT:
		/* One number of ticks means no wait at all. */
		ticks += ticks == ASYNC_CLOSING_WAIT_NONE;
		tty_port->closing_wait = value == ASYNC_CLOSING_WAIT_NONE ? value : ticks;
		break;
	case ACE_OPT_OPEN_PINS:
		WRITE_ONCE(port->modem.open_pins, value);
		ace_modem_update_open_pins(port, false);
		break;
	default:
		break;
	}
}

/* @options is by enum ace_option_id. */
static struct serial_rs485 ace_rs485_of(const unsigned int *options)
{
	if (options[ACE_OPT_RS485] == ACE_RS485_OFF)
		return (struct serial_rs485){ };
	return (struct serial_rs485){
		.flags = SER_RS485_ENABLED |
			 (options[ACE_OPT_RS485] == ACE_RS485_HIGH ? SER_RS485_RTS_ON_SEND :
								     SER_RS485_RTS_AFTER_SEND) |
			 (options[ACE_OPT_RS485_RX_DURING_TX] ? SER_RS485_RX_DURING_TX : 0),
		.delay_rts_before_send = options[ACE_OPT_RS485_DELAY_BEFORE],
		.delay_rts_after_send = options[ACE_OPT_RS485_DELAY_AFTER],
	};
}

/*
 * Gives a new port all of its @options, and the RS-485 properties of its device tree node. Call
 * before the chip is identified. Fails only for the GPIOs of those properties.
 */
int ace_port_configure(struct ace_port *port, const unsigned int *options)
{
	struct uart_port *uart = &port->uart;
	unsigned int id;
	int err;

	/* The tty layer may have kept the settings of the line's last board. */
	uart_reset_termios(&ace_uart_driver, uart);

	uart->rs485 = ace_rs485_of(options);
	ace_rs485_preset(port);
	if (!options[ACE_OPT_FIFO])
		uart->type = PORT_16450;
	uart_port_lock_irq(uart);
	for (id = 0; id < ACE_NR_OPTIONS; id++)
		ace_store_option(port, id, options[id]);
	uart_port_unlock_irq(uart);

	if (!dev_of_node(uart->dev))
		return 0;
	err = uart_get_rs485_mode(uart);
	if (err)
		return err;
	ace_rs485_preset(port);
	return 0;
}

static unsigned int ace_speed_option(upf_t flags)
{
	unsigned int speed = ARRAY_SIZE(ace_speed_flags) - 1;

	while (speed && ace_speed_flags[speed] != (flags & UPF_SPD_MASK))
		speed--;
	return speed;
}

unsigned int ace_options_get(const struct ace_port *port, enum ace_option_id id)
{
	const struct ace_variant *chip = READ_ONCE(port->probe.chip);
	const struct serial_rs485 *rs485 = &port->rs485.config;
	const struct uart_port *uart = &port->uart;
	const struct tty_port *tty_port = &uart->state->port;

	switch (id) {
	case ACE_OPT_RS485:
		if (!ace_port_is_rs485(port))
			return ACE_RS485_OFF;
		return rs485->flags & SER_RS485_RTS_ON_SEND ? ACE_RS485_HIGH : ACE_RS485_LOW;
	case ACE_OPT_RS485_DELAY_BEFORE:
		return rs485->delay_rts_before_send;
	case ACE_OPT_RS485_DELAY_AFTER:
		return rs485->delay_rts_after_send;
	case ACE_OPT_RS485_RX_DURING_TX:
		return !!(rs485->flags & SER_RS485_RX_DURING_TX);
	case ACE_OPT_FIFO:
		return uart->type == PORT_16550A || uart->type == PORT_UNKNOWN ||
		       (chip && !ace_variant_has_fifo(chip));
	case ACE_OPT_RX_TRIG_BYTES:
		return min_t(unsigned int, port->mode.user_trigger, ACE_MAX_FIFO_SIZE);
	case ACE_OPT_RX_HOLD:
		return port->stream.may_hold;
	case ACE_OPT_RX_IDLE_BITS:
		return port->message.idle_bits;
	case ACE_OPT_XMIT_FIFO_SIZE:
		return ace_xmit_fifo_limit(port);
	case ACE_OPT_LOW_LATENCY:
		return !!(uart->flags & UPF_LOW_LATENCY);
	case ACE_OPT_FOURPORT:
		return !!(uart->flags & UPF_FOURPORT);
	case ACE_OPT_SPD:
		return ace_speed_option(uart->flags);
	case ACE_OPT_DIVISOR:
		return min_t(unsigned int, uart->custom_divisor, ACE_MAX_DIVISOR);
	case ACE_OPT_CLOSE_DELAY:
		return jiffies_to_msecs(tty_port->close_delay) / ACE_CENTISECOND_MS;
	case ACE_OPT_OPEN_PINS:
		return port->modem.open_pins;
	default:
		return tty_port->closing_wait == ASYNC_CLOSING_WAIT_NONE ? ASYNC_CLOSING_WAIT_NONE :
		       jiffies_to_msecs(tty_port->closing_wait) / ACE_CENTISECOND_MS;
	}
}

/* As TIOCSRS485 does, but leaving RS-485 mode keeps DTR, and RTS at its idle level. */
static void ace_change_rs485(struct ace_port *port, const unsigned int *options)
{
	struct serial_rs485 rs485 = ace_rs485_of(options);
	bool rts = port->rs485.config.flags & SER_RS485_RTS_AFTER_SEND ||
		   (ace_port_is_open(port) && port->mode.cflag & CRTSCTS);
	struct uart_port *uart = &port->uart;

	if (rs485.flags)
		rs485.flags |= uart->rs485.flags & SER_RS485_TERMINATE_BUS;
	if (!memcmp(&rs485, &port->rs485.config, sizeof(rs485)))
		return;
	ace_rs485_config(uart, NULL, &rs485);
	uart->rs485 = rs485;
	port->rs485.preset = rs485.flags && !ace_port_is_open(port);
	if (!rs485.flags)
		uart_force_mctrl(uart, TIOCM_DTR | TIOCM_RTS, (rts ? TIOCM_RTS : 0) |
				 (port->channel.mcr & UART_MCR_DTR ? TIOCM_DTR : 0));
}

static int ace_check_change(struct ace_port *port, const unsigned int *options,
			    struct ace_errmsg *msg)
{
	if (options[ACE_OPT_RS485] && uart_console(&port->uart))
		return ace_refuse(msg, -EBUSY, "port %u cannot be both a console and RS-485",
				  port->wiring.channel);
	if (ace_port_is_open(port) &&
	    (options[ACE_OPT_FIFO] != ace_options_get(port, ACE_OPT_FIFO) ||
	     options[ACE_OPT_FOURPORT] != ace_options_get(port, ACE_OPT_FOURPORT)))
		return ace_refuse(msg, -EBUSY,
				  "fifo= and fourport= cannot change on an open port; close it");
	return 0;
}

static int ace_change_options(struct ace_port *port, struct ace_option_values *change,
			      struct ace_errmsg *msg)
{
	struct uart_port *uart = &port->uart;
	struct tty_port *tty_port = &uart->state->port;
	unsigned int *options = change->value, id;

	guard(mutex)(&tty_port->mutex);
	for (id = 0; id < ACE_NR_OPTIONS; id++)
		if (!change->given[id])
			options[id] = ace_options_get(port, id);
	if (ace_check_change(port, options, msg))
		return -EBUSY;
	if (uart->type != PORT_UNKNOWN &&
	    options[ACE_OPT_FIFO] != ace_options_get(port, ACE_OPT_FIFO))
		uart->type = options[ACE_OPT_FIFO] ? PORT_16550A : PORT_16450;

	uart_port_lock_irq(uart);
	for (id = 0; id < ACE_NR_OPTIONS; id++)
		if (change->given[id])
			ace_store_option(port, id, options[id]);
	ace_change_rs485(port, options);
	ace_mode_update(port);
	uart_port_unlock_irq(uart);

	if (ace_port_is_open(port) &&
	    (change->given[ACE_OPT_SPD] || change->given[ACE_OPT_DIVISOR]))
		uart_reapply_termios(uart);
	return 0;
}

/* Changes the options that @text gives, without starting the port. All change, or none does. */
int ace_options_change(struct ace_port *port, const char *text)
{
	struct ace_option_values change;
	struct ace_errmsg msg;
	int err;

	err = ace_parse_options(text, &change, &msg);
	if (!err)
		err = ace_change_options(port, &change, &msg);
	if (err)
		ace_port_warn(port, "%s", msg.text);
	return err;
}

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
		port->probe.absent = false;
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
	struct ace_port *port = to_ace_port(uart);

	/* The tty's own flush of input cannot reach an unfinished message. */
	if (command == TCFLSH && (argument == TCIFLUSH || argument == TCIOFLUSH)) {
		uart_port_lock_irq(uart);
		ace_message_clear(port);
		uart_port_unlock_irq(uart);
	}
	switch (command) {
	case TIOCSERGETMULTI:
		/* setserial reads before it writes, and would stop at an error. */
		return clear_user(pointer, sizeof(struct serial_multiport_struct)) ? -EFAULT : 0;
	case TIOCSERSETMULTI:
		return ace_refuse_multiport(port, pointer);
	case TCSETA:
	case TCSETAF:
	case TCSETAW:
	case TCSETS:
	case TCSETSF:
	case TCSETSW:
	case TCSETS2:
	case TCSETSF2:
	case TCSETSW2:
		/*
		 * termios reads back the true rate, so every later request seems to ask for that.
		 * One that serial_core does not pass on does no more, and is taken to accept it.
		 */
		WRITE_ONCE(port->limits.withdrawn_baud, xchg(&port->limits.unreachable_baud, 0));
		fallthrough;
	case TCFLSH:
		ace_deliver_held_input(port);
		return -ENOIOCTLCMD;
	default:
		return -ENOIOCTLCMD;
	}
}
