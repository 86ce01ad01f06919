// SPDX-License-Identifier: GPL-2.0
/* Carries a port's options from a description to where setserial and sysfs keep them, and back. */
#include <linux/jiffies.h>
#include <linux/serial.h>

#include "ace_port.h"

/* setserial's unit of time, and tty_port_init()'s defaults in it. */
#define ACE_CENTISECOND_MS	10
#define ACE_CLOSE_DELAY		50
#define ACE_CLOSING_WAIT	3000

/* By the values of spd=. */
static const upf_t ace_speed_flags[] = {
	0, UPF_SPD_HI, UPF_SPD_VHI, UPF_SPD_SHI, UPF_SPD_WARP, UPF_SPD_CUST,
};

static unsigned int ace_option_default(enum ace_key_id id)
{
	switch (id) {
	case ACE_KEY_FIFO:
		return true;
	case ACE_KEY_RX_HOLD:
		return ace_hold_default;
	case ACE_KEY_CLOSE_DELAY:
		return ACE_CLOSE_DELAY;
	case ACE_KEY_CLOSING_WAIT:
		return ACE_CLOSING_WAIT;
	default:
		return 0;
	}
}

static unsigned int ace_option(const struct ace_description *description, unsigned int index,
			       enum ace_key_id id)
{
	return description->given[id] ? description->options[id - ACE_FIRST_OPTION][index] :
					ace_option_default(id);
}

/* Defaults are set too, since setserial may have changed @tty_port for the line's last board. */
void ace_options_apply(struct ace_port *port, struct tty_port *tty_port,
		       const struct ace_description *description)
{
	/* There can be more spare lines than a description has ports, but they have no options. */
	unsigned int index = port->wiring.channel % ACE_BOARD_PORTS, delay, wait;
	struct uart_port *uart = &port->uart;

	if (description->board.rs485[index] != ACE_RS485_OFF) {
		uart->rs485.delay_rts_before_send =
			ace_option(description, index, ACE_KEY_RS485_DELAY_BEFORE);
		uart->rs485.delay_rts_after_send =
			ace_option(description, index, ACE_KEY_RS485_DELAY_AFTER);
		if (ace_option(description, index, ACE_KEY_RS485_RX_DURING_TX))
			uart->rs485.flags = SER_RS485_RX_DURING_TX;
		ace_rs485_preset(port, description->board.rs485[index] == ACE_RS485_HIGH);
	}

	if (!ace_option(description, index, ACE_KEY_FIFO))
		uart->type = PORT_16450;
	if (ace_option(description, index, ACE_KEY_LOW_LATENCY))
		uart->flags |= UPF_LOW_LATENCY;
	if (ace_option(description, index, ACE_KEY_FOURPORT))
		uart->flags |= UPF_FOURPORT;
	uart->flags |= ace_speed_flags[ace_option(description, index, ACE_KEY_SPD)];
	uart->custom_divisor = ace_option(description, index, ACE_KEY_DIVISOR);

	delay = ace_option(description, index, ACE_KEY_CLOSE_DELAY);
	wait = ace_option(description, index, ACE_KEY_CLOSING_WAIT);
	tty_port->close_delay = msecs_to_jiffies(delay * ACE_CENTISECOND_MS);
	tty_port->closing_wait = wait == ASYNC_CLOSING_WAIT_NONE ? wait :
				 msecs_to_jiffies(wait * ACE_CENTISECOND_MS);

	ace_tx_limit_loads(port, ace_option(description, index, ACE_KEY_XMIT_FIFO_SIZE));
	port->message.idle_bits = ace_option(description, index, ACE_KEY_RX_IDLE_BITS);
	port->mode.user_trigger = ace_option(description, index, ACE_KEY_RX_TRIG_BYTES);
	port->stream.may_hold = ace_option(description, index, ACE_KEY_RX_HOLD);
}

/* Takes the RS-485 properties of the port's device tree node. Fails only for their GPIOs. */
int ace_options_read_firmware(struct ace_port *port)
{
	const struct serial_rs485 *rs485 = &port->uart.rs485;
	int err = uart_get_rs485_mode(&port->uart);

	if (!err && rs485->flags & SER_RS485_ENABLED)
		ace_rs485_preset(port, rs485->flags & SER_RS485_RTS_ON_SEND);
	return err;
}

static unsigned int ace_speed_option(upf_t flags)
{
	unsigned int speed = ARRAY_SIZE(ace_speed_flags) - 1;

	while (speed && ace_speed_flags[speed] != (flags & UPF_SPD_MASK))
		speed--;
	return speed;
}

static unsigned int ace_present_option(const struct ace_port *port, enum ace_key_id id)
{
	const struct ace_variant *chip = READ_ONCE(port->probe.chip);
	const struct serial_rs485 *rs485 = &port->rs485.config;
	const struct uart_port *uart = &port->uart;
	const struct tty_port *tty_port = &uart->state->port;

	switch (id) {
	case ACE_KEY_RS485_DELAY_BEFORE:
		return rs485->delay_rts_before_send;
	case ACE_KEY_RS485_DELAY_AFTER:
		return rs485->delay_rts_after_send;
	case ACE_KEY_RS485_RX_DURING_TX:
		return !!(rs485->flags & SER_RS485_RX_DURING_TX);
	case ACE_KEY_FIFO:
		return uart->type == PORT_16550A || (chip && !ace_variant_has_fifo(chip));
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
	default:
		return tty_port->closing_wait == ASYNC_CLOSING_WAIT_NONE ? ASYNC_CLOSING_WAIT_NONE :
		       jiffies_to_msecs(tty_port->closing_wait) / ACE_CENTISECOND_MS;
	}
}

/* Stores an added port's options as those of port @index. Each that is not the default is given. */
void ace_options_describe(const struct ace_port *port, struct ace_description *description,
			  unsigned int index)
{
	unsigned int id, value;

	for (id = ACE_FIRST_OPTION; id < ACE_NR_KEYS; id++) {
		value = ace_present_option(port, id);
		description->options[id - ACE_FIRST_OPTION][index] = value;
		if (!index)
			description->given[id] = false;
		description->given[id] |= value != ace_option_default(id);
	}
}
