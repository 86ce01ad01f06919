// SPDX-License-Identifier: GPL-2.0
/*
 * RS-485: RTS turns the line driver on for as long as there is something to send. The chips have no
 * interrupt for an empty shift register, so a timer looks at TEMT from the earliest possible end.
 */
#include <linux/delay.h>

#include "ace_compat.h"
#include "ace_port.h"

#define ACE_MAX_DELAY_MS	100
/* Any sooner, and the timer would do nothing but fire. */
#define ACE_MIN_LOOK_NS		(6 * NSEC_PER_USEC)
/* Fractions of a frame: under half a bit, and some two ticks of the 16x clock. */
#define ACE_LOOKS_A_FRAME	25
#define ACE_ECHO_LAGS_A_FRAME	80

static void ace_rs485_enter(struct ace_port *port, enum ace_rs485_state state)
{
	struct ace_channel *channel = &port->channel;
	struct ace_rs485 *rs485 = &port->rs485;
	u32 level = state == ACE_RS485_IDLE ? SER_RS485_RTS_AFTER_SEND : SER_RS485_RTS_ON_SEND;

	rs485->state = state;
	ace_set_mcr(channel, (channel->mcr & ~UART_MCR_RTS) |
			     (rs485->config.flags & level ? UART_MCR_RTS : 0));
}

static void ace_rs485_wait(struct ace_port *port, enum ace_rs485_state state, u64 ns)
{
	ace_rs485_enter(port, state);
	hrtimer_start(&port->rs485.timer, ns, HRTIMER_MODE_REL);
}

/* Empties the receiver first, so that what is in it is kept or dropped by the old rule. */
static void ace_rs485_set_deaf(struct ace_port *port, bool deaf)
{
	if (port->rs485.deaf == deaf)
		return;
	if (port->open)
		ace_port_receive(port, UART_IIR_NO_INT);
	port->rs485.deaf = deaf;
}

static void ace_rs485_start_sending(struct ace_port *port)
{
	ace_rs485_set_deaf(port, !(port->rs485.config.flags & SER_RS485_RX_DURING_TX));
	ace_rs485_enter(port, ACE_RS485_SENDING);
}

/* Takes the bus. If this returns false, a timer brings the transmitter back after the delay. */
bool ace_rs485_take_bus(struct ace_port *port)
{
	struct ace_rs485 *rs485 = &port->rs485;

	if (!ace_rs485_enabled(port))
		return true;
	if (rs485->state == ACE_RS485_IDLE && rs485->config.delay_rts_before_send)
		ace_rs485_wait(port, ACE_RS485_BEFORE,
			       rs485->config.delay_rts_before_send * NSEC_PER_MSEC);
	if (rs485->state == ACE_RS485_BEFORE)
		return false;
	ace_rs485_start_sending(port);
	return true;
}

/* For when the end of the transmission may have moved. */
void ace_rs485_watch_end(struct ace_port *port)
{
	if (port->rs485.state == ACE_RS485_SENDING)
		hrtimer_start(&port->rs485.timer, port->tx_end, HRTIMER_MODE_ABS);
}

static void ace_rs485_finish(struct ace_port *port)
{
	unsigned int delay_ms = port->rs485.config.delay_rts_after_send;

	if (delay_ms)
		ace_rs485_wait(port, ACE_RS485_AFTER, delay_ms * NSEC_PER_MSEC);
	else
		ace_rs485_enter(port, ACE_RS485_IDLE);
	/* After the release, which must be prompt: a reply takes most of a character to arrive. */
	ace_rs485_set_deaf(port, false);
}

static void ace_rs485_check_end(struct ace_port *port)
{
	unsigned int frame = port->uart.frame_time;
	s64 left;

	/* A break holds the bus, and its end calls ace_rs485_watch_end(). */
	if (port->channel.lcr & UART_LCR_SBC)
		return;
	left = ace_port_time_to_empty(port, max_t(u32, frame / ACE_LOOKS_A_FRAME, ACE_MIN_LOOK_NS));
	if (left > 0) {
		ace_rs485_wait(port, ACE_RS485_SENDING, left);
	} else if (!left && ace_port_has_output(port)) {
		ace_port_found_room(port);
		ace_rs485_watch_end(port);
	} else if (port->rs485.deaf && frame / ACE_ECHO_LAGS_A_FRAME > NSEC_PER_USEC) {
		/* The TG16C550M shows the echo of the last character just after its stop bit. */
		ace_rs485_wait(port, ACE_RS485_ECHO, frame / ACE_ECHO_LAGS_A_FRAME);
	} else {
		ace_rs485_finish(port);
	}
}

static enum hrtimer_restart ace_rs485_timer(struct hrtimer *timer)
{
	struct ace_port *port = container_of(timer, struct ace_port, rs485.timer);
	u64 begun = ace_load_begin();
	unsigned long flags;

	uart_port_lock_irqsave(&port->uart, &flags);
	/* If it was started again while we waited for the lock, this expiry is out of date. */
	switch (hrtimer_is_queued(timer) ? ACE_RS485_IDLE : port->rs485.state) {
	case ACE_RS485_BEFORE:
		ace_rs485_start_sending(port);
		ace_port_transmit(port);
		ace_rs485_watch_end(port);
		break;
	case ACE_RS485_SENDING:
		ace_rs485_check_end(port);
		break;
	case ACE_RS485_ECHO:
		ace_rs485_finish(port);
		break;
	case ACE_RS485_AFTER:
		ace_rs485_enter(port, ACE_RS485_IDLE);
		break;
	case ACE_RS485_IDLE:
		break;
	}
	ace_load_end(begun);
	uart_port_unlock_irqrestore(&port->uart, flags);
	ace_port_wake_writers(port);
	return HRTIMER_NORESTART;
}

/* For a port that is closing. Even after a hangup, the character on the wire is let finish. */
void ace_rs485_release_bus(struct ace_port *port)
{
	unsigned int frame_us = port->uart.frame_time / NSEC_PER_USEC;
	ktime_t deadline = ktime_add_us(ktime_get(),
					4 * frame_us + 2 * ACE_MAX_DELAY_MS * USEC_PER_MSEC);

	while (READ_ONCE(port->rs485.state) != ACE_RS485_IDLE &&
	       ktime_before(ktime_get(), deadline))
		fsleep(max(frame_us / 4, 100U));

	uart_port_lock_irq(&port->uart);
	if (ace_rs485_enabled(port))
		ace_rs485_enter(port, ACE_RS485_IDLE);
	port->rs485.deaf = false;
	uart_port_unlock_irq(&port->uart);
	hrtimer_cancel(&port->rs485.timer);
}

/* What was sent before RS-485 was turned on, a break too, keeps the bus until it has ended. */
static void ace_rs485_adopt_output(struct ace_port *port)
{
	/* CTS may have held it up until now. */
	port->tx_end = max(port->tx_end, ktime_get());
	if (!(port->channel.lcr & UART_LCR_SBC) && ace_read_lsr(&port->channel) & UART_LSR_TEMT)
		return;
	ace_rs485_start_sending(port);
	ace_rs485_watch_end(port);
}

static int ace_rs485_config(struct uart_port *uart, struct ktermios *termios,
			    struct serial_rs485 *config)
{
	struct ace_port *port = to_ace_port(uart);

	if (uart_console(uart) && config->flags & SER_RS485_ENABLED)
		return -EBUSY;

	port->rs485.config = *config;
	if (ace_rs485_enabled(port)) {
		if (port->open && port->rs485.state == ACE_RS485_IDLE)
			ace_rs485_adopt_output(port);
		ace_rs485_enter(port, port->rs485.state);
	} else {
		port->rs485.state = ACE_RS485_IDLE;
		ace_rs485_set_deaf(port, false);
	}
	if (port->open) {
		ace_port_update_flow(port);
		uart->hw_stopped = uart_softcts_mode(uart) && !(ace_get_mctrl(uart) & TIOCM_CTS);
		ace_port_transmit(port);
	}
	return 0;
}

/* Before the chip is first written to, so that the bus is released from the start. */
void ace_rs485_preset(struct ace_port *port, bool rts_on_send)
{
	port->uart.rs485.flags = SER_RS485_ENABLED |
				 (rts_on_send ? SER_RS485_RTS_ON_SEND : SER_RS485_RTS_AFTER_SEND);
	port->rs485.config = port->uart.rs485;
	ace_rs485_enter(port, ACE_RS485_IDLE);
}

void ace_rs485_init(struct ace_port *port)
{
	port->uart.rs485_config = ace_rs485_config;
	port->uart.rs485_supported = (struct serial_rs485){
		.flags			= SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND |
					  SER_RS485_RTS_AFTER_SEND | SER_RS485_RX_DURING_TX,
		.delay_rts_before_send	= 1,
		.delay_rts_after_send	= 1,
	};
	hrtimer_setup(&port->rs485.timer, ace_rs485_timer, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
}
