// SPDX-License-Identifier: GPL-2.0
/* A port's options, which setserial, TIOCSRS485 and sysfs keep in their several places. */
#include <linux/jiffies.h>
#include <linux/serial.h>

#include "ace_port_ops.h"

/* setserial's unit of time. */
#define ACE_CENTISECOND_MS	10

/* By the values of spd=. */
static const upf_t ace_speed_flags[] = {
	0, UPF_SPD_HI, UPF_SPD_VHI, UPF_SPD_SHI, UPF_SPD_WARP, UPF_SPD_CUST,
};

static void ace_set_flags(struct uart_port *uart, upf_t mask, upf_t flags)
{
	uart->flags = (uart->flags & ~mask) | flags;
}

/* Stores any option but fifo and those of RS-485. */
static void ace_store_option(struct ace_port *port, struct tty_port *tty_port, enum ace_key_id id,
			     unsigned int value)
{
	unsigned int ticks = msecs_to_jiffies(value * ACE_CENTISECOND_MS);
	struct uart_port *uart = &port->uart;

	switch (id) {
	case ACE_KEY_RX_TRIG_BYTES:
		port->mode.user_trigger = value;
		break;
	case ACE_KEY_RX_HOLD:
		WRITE_ONCE(port->stream.may_hold, value);
		ace_stream_end(port);
		break;
	case ACE_KEY_RX_IDLE_BITS:
		ace_rx_set_idle_bits(port, value);
		break;
	case ACE_KEY_XMIT_FIFO_SIZE:
		ace_tx_limit_loads(port, value);
		break;
	case ACE_KEY_LOW_LATENCY:
		ace_set_flags(uart, UPF_LOW_LATENCY, value ? UPF_LOW_LATENCY : 0);
		break;
	case ACE_KEY_FOURPORT:
		ace_set_flags(uart, UPF_FOURPORT, value ? UPF_FOURPORT : 0);
		break;
	case ACE_KEY_SPD:
		ace_set_flags(uart, UPF_SPD_MASK, ace_speed_flags[value]);
		break;
	case ACE_KEY_DIVISOR:
		uart->custom_divisor = value;
		break;
	case ACE_KEY_CLOSE_DELAY:
		tty_port->close_delay = ticks;
		break;
	case ACE_KEY_CLOSING_WAIT:
		/* One number of ticks means no wait at all. */
		ticks += ticks == ASYNC_CLOSING_WAIT_NONE;
		tty_port->closing_wait = value == ASYNC_CLOSING_WAIT_NONE ? value : ticks;
		break;
	case ACE_KEY_OPEN_PINS:
		WRITE_ONCE(port->modem.open_pins, value);
		ace_modem_update_open_pins(port, false);
		break;
	default:
		break;
	}
}

/* @options is by enum ace_key_id. */
static struct serial_rs485 ace_rs485_of(const unsigned int *options)
{
	if (options[ACE_KEY_RS485] == ACE_RS485_OFF)
		return (struct serial_rs485){ };
	return (struct serial_rs485){
		.flags = SER_RS485_ENABLED |
			 (options[ACE_KEY_RS485] == ACE_RS485_HIGH ? SER_RS485_RTS_ON_SEND :
								     SER_RS485_RTS_AFTER_SEND) |
			 (options[ACE_KEY_RS485_RX_DURING_TX] ? SER_RS485_RX_DURING_TX : 0),
		.delay_rts_before_send = options[ACE_KEY_RS485_DELAY_BEFORE],
		.delay_rts_after_send = options[ACE_KEY_RS485_DELAY_AFTER],
	};
}

/* Defaults are set too, since setserial may have changed @tty_port for the line's last board. */
void ace_options_apply(struct ace_port *port, struct tty_port *tty_port,
		       const struct ace_description *description)
{
	unsigned int options[ACE_NR_KEYS], id;

	for (id = ACE_FIRST_OPTION; id < ACE_NR_KEYS; id++)
		options[id] = ace_desc_option(description, id, port->wiring.channel);
	if (!description->given[ACE_KEY_RX_HOLD])
		options[ACE_KEY_RX_HOLD] = ace_hold_default;

	port->uart.rs485 = ace_rs485_of(options);
	ace_rs485_preset(port);
	if (!options[ACE_KEY_FIFO])
		port->uart.type = PORT_16450;

	uart_port_lock_irq(&port->uart);
	for (id = ACE_FIRST_OPTION; id < ACE_NR_KEYS; id++)
		ace_store_option(port, tty_port, id, options[id]);
	uart_port_unlock_irq(&port->uart);
}

/* Takes the RS-485 properties of the port's device tree node. Fails only for their GPIOs. */
int ace_options_read_firmware(struct ace_port *port)
{
	int err = uart_get_rs485_mode(&port->uart);

	if (!err)
		ace_rs485_preset(port);
	return err;
}

static unsigned int ace_speed_option(upf_t flags)
{
	unsigned int speed = ARRAY_SIZE(ace_speed_flags) - 1;

	while (speed && ace_speed_flags[speed] != (flags & UPF_SPD_MASK))
		speed--;
	return speed;
}

unsigned int ace_options_get(const struct ace_port *port, enum ace_key_id id)
{
	const struct ace_variant *chip = READ_ONCE(port->probe.chip);
	const struct serial_rs485 *rs485 = &port->rs485.config;
	const struct uart_port *uart = &port->uart;
	const struct tty_port *tty_port = &uart->state->port;

	switch (id) {
	case ACE_KEY_RS485:
		if (!ace_port_is_rs485(port))
			return ACE_RS485_OFF;
		return rs485->flags & SER_RS485_RTS_ON_SEND ? ACE_RS485_HIGH : ACE_RS485_LOW;
	case ACE_KEY_RS485_DELAY_BEFORE:
		return rs485->delay_rts_before_send;
	case ACE_KEY_RS485_DELAY_AFTER:
		return rs485->delay_rts_after_send;
	case ACE_KEY_RS485_RX_DURING_TX:
		return !!(rs485->flags & SER_RS485_RX_DURING_TX);
	case ACE_KEY_FIFO:
		return uart->type == PORT_16550A || uart->type == PORT_UNKNOWN ||
		       (chip && !ace_variant_has_fifo(chip));
	case ACE_KEY_RX_TRIG_BYTES:
		return min_t(unsigned int, port->mode.user_trigger, ACE_MAX_FIFO_SIZE);
	case ACE_KEY_RX_HOLD:
		return port->stream.may_hold;
	case ACE_KEY_RX_IDLE_BITS:
		return port->message.idle_bits;
	case ACE_KEY_XMIT_FIFO_SIZE:
		return ace_tx_load_limit(port);
	case ACE_KEY_LOW_LATENCY:
		return !!(uart->flags & UPF_LOW_LATENCY);
	case ACE_KEY_FOURPORT:
		return !!(uart->flags & UPF_FOURPORT);
	case ACE_KEY_SPD:
		return ace_speed_option(uart->flags);
	case ACE_KEY_DIVISOR:
		return min_t(unsigned int, uart->custom_divisor, ACE_MAX_DIVISOR);
	case ACE_KEY_CLOSE_DELAY:
		return jiffies_to_msecs(tty_port->close_delay) / ACE_CENTISECOND_MS;
	case ACE_KEY_OPEN_PINS:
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
		ace_modem_force_pins(port, TIOCM_DTR | TIOCM_RTS, (rts ? TIOCM_RTS : 0) |
				     (port->channel.mcr & UART_MCR_DTR ? TIOCM_DTR : 0));
}

static int ace_check_change(struct ace_port *port, const unsigned int *options,
			    struct ace_errmsg *msg)
{
	if (options[ACE_KEY_RS485] && uart_console(&port->uart))
		return ace_refuse(msg, -EBUSY, "port %u cannot be both a console and RS-485",
				  port->wiring.channel);
	if (ace_port_is_open(port) &&
	    (options[ACE_KEY_FIFO] != ace_options_get(port, ACE_KEY_FIFO) ||
	     options[ACE_KEY_FOURPORT] != ace_options_get(port, ACE_KEY_FOURPORT)))
		return ace_refuse(msg, -EBUSY,
				  "fifo= and fourport= cannot change on an open port; close it");
	return 0;
}

static int ace_change_options(struct ace_port *port, const struct ace_description *change,
			      struct ace_errmsg *msg)
{
	struct uart_port *uart = &port->uart;
	struct tty_port *tty_port = &uart->state->port;
	unsigned int options[ACE_NR_KEYS], id;
	struct tty_struct *tty;

	guard(mutex)(&tty_port->mutex);
	for (id = ACE_FIRST_OPTION; id < ACE_NR_KEYS; id++)
		options[id] = change->given[id] ? ace_desc_option(change, id, 0) :
						  ace_options_get(port, id);
	if (ace_check_change(port, options, msg))
		return -EBUSY;
	if (uart->type != PORT_UNKNOWN &&
	    options[ACE_KEY_FIFO] != ace_options_get(port, ACE_KEY_FIFO))
		uart->type = options[ACE_KEY_FIFO] ? PORT_16550A : PORT_16450;

	uart_port_lock_irq(uart);
	for (id = ACE_FIRST_OPTION; id < ACE_NR_KEYS; id++)
		if (change->given[id])
			ace_store_option(port, tty_port, id, options[id]);
	ace_change_rs485(port, options);
	ace_mode_update(port);
	uart_port_unlock_irq(uart);

	tty = tty_port_tty_get(tty_port);
	if (tty && ace_port_is_open(port) &&
	    (change->given[ACE_KEY_SPD] || change->given[ACE_KEY_DIVISOR]))
		ace_set_termios(uart, &tty->termios, NULL);
	tty_kref_put(tty);
	return 0;
}

/* Changes the options that @text gives, without starting the port. All change, or none does. */
int ace_options_change(struct ace_port *port, const char *text)
{
	struct ace_description *change __free(kfree) = kzalloc_obj(*change);
	struct ace_errmsg msg;
	int err;

	if (!change)
		return -ENOMEM;
	err = ace_parse_options(text, change, &msg) ?: ace_change_options(port, change, &msg);
	if (err)
		ace_port_warn(port, "%s", msg.text);
	return err;
}
