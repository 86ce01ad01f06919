// SPDX-License-Identifier: GPL-2.0
/*
 * RS-485: RTS enables the transceiver for as long as there is something to send.
 *
 * The RS-485 states
 *
 *  IDLE     RTS is at its idle level, so the bus is released. In all other states we hold it.
 *  BEFORE   The transmitter has asked for the bus, and waits out delay_rts_before_send.
 *  SENDING  Bytes or a break go out. The chips have no interrupt for an empty shift register, so
 *           the timer has tx.c check TEMT, from the earliest possible end onwards.
 *  ENDING   TEMT is set, but a clone's stop bit may not have ended, and on a chip with a dr_lag the
 *           last byte's echo has yet to arrive.
 *  AFTER    The output has ended, and we wait out delay_rts_after_send. After a break we wait for
 *           data at least, so that the bus does not float in the mark, as DMX512 requires.
 *
 * The states follow in that order and return to IDLE; one with nothing to wait for is skipped. New
 * output in ENDING or AFTER goes straight back to SENDING. Unless SER_RS485_RX_DURING_TX is set,
 * what is received in SENDING and ENDING is our own echo, and is discarded.
 */
#include <linux/iopoll.h>

#include "../ace_port.h"
#include "trace.h"

#define ACE_MAX_DELAY_US	(ACE_MAX_RS485_DELAY_MS * USEC_PER_MSEC)
/* How long a program has, after a break, to write the data that follows it. */
#define ACE_MARK_HOLD_NS	(2 * NSEC_PER_MSEC)

/* In RS-485 mode, only this function drives RTS. Otherwise ace_set_mctrl() does. */
static void ace_rs485_set_state(struct ace_port *port, enum ace_rs485_state state)
{
	u32 rts = state == ACE_RS485_IDLE ? SER_RS485_RTS_AFTER_SEND : SER_RS485_RTS_ON_SEND;
	bool level = port->rs485.config.flags & rts;

	lockdep_assert_held(&port->uart.lock);
	ace_update_mcr(&port->channel, UART_MCR_RTS, level ? UART_MCR_RTS : 0);
	if (state != port->rs485.state) {
		trace_ace_rs485(port->uart.line, state, level);
		port->rs485.unstarted_delay_ns = 0;
	}
	WRITE_ONCE(port->rs485.state, state);
}

/* A tick may be waiting, and the PIT's clock behind. So there the delay starts from the timer. */
static void ace_rs485_start_delay(struct ace_port *port, enum ace_rs485_state state, u64 ns)
{
	ace_rs485_set_state(port, state);
	port->rs485.unstarted_delay_ns = ace_clock_is_tick_based() ? ns : 0;
	ace_timer_start(&port->rs485.timer, ns - port->rs485.unstarted_delay_ns, true);
}

static void ace_rs485_start_sending(struct ace_port *port)
{
	ace_rx_set_discard_echo(port, !(port->rs485.config.flags & SER_RS485_RX_DURING_TX));
	ace_rs485_set_state(port, ACE_RS485_SENDING);
}

static void ace_rs485_stop_sending(struct ace_port *port)
{
	u64 delay_ns = port->rs485.config.delay_rts_after_send * NSEC_PER_MSEC;

	if (port->rs485.after_break) {
		/* The program may sleep a tick in the mark, and must not wait for a spin. */
		ace_rs485_set_state(port, ACE_RS485_AFTER);
		ace_timer_start(&port->rs485.timer,
				max_t(u64, delay_ns, ACE_MARK_HOLD_NS + hrtimer_resolution), false);
	} else if (delay_ns) {
		ace_rs485_start_delay(port, ACE_RS485_AFTER, delay_ns);
	} else {
		ace_rs485_set_state(port, ACE_RS485_IDLE);
	}
	/* The echo is drained after RTS is set: a reply takes most of a character to arrive. */
	ace_rx_set_discard_echo(port, false);
}

/* Returns whether output may start now. If not, the timer loads the FIFO after the delay. */
bool ace_rs485_take_bus(struct ace_port *port)
{
	struct ace_rs485 *rs485 = &port->rs485;

	if (!ace_port_is_rs485(port))
		return true;
	rs485->after_break = false;
	if (rs485->state == ACE_RS485_IDLE && rs485->config.delay_rts_before_send)
		ace_rs485_start_delay(port, ACE_RS485_BEFORE,
				      rs485->config.delay_rts_before_send * NSEC_PER_MSEC);
	if (rs485->state == ACE_RS485_BEFORE)
		return false;
	ace_rs485_start_sending(port);
	return true;
}

void ace_rs485_note_break_end(struct ace_port *port)
{
	lockdep_assert_held(&port->uart.lock);
	port->rs485.after_break = port->rs485.state != ACE_RS485_IDLE;
}

/* The transmitter calls this whenever the end of its output may have moved. */
void ace_rs485_arm_temt_check(struct ace_port *port, s64 ns, bool prompt)
{
	lockdep_assert_held(&port->uart.lock);
	if (port->rs485.state == ACE_RS485_SENDING)
		ace_timer_start(&port->rs485.timer, ns, prompt);
}

/* TEMT is set, and there is no more to send. */
void ace_rs485_handle_temt(struct ace_port *port)
{
	const struct ace_channel *channel = &port->channel;
	u64 wait_ns = ace_temt_lead_ns(channel);

	if (port->rx.discard_echo)
		wait_ns += ace_lag_ns(channel, channel->variant->dr_lag);

	/* A microsecond passes during the write to MCR. */
	if (wait_ns > NSEC_PER_USEC)
		ace_rs485_start_delay(port, ACE_RS485_ENDING, wait_ns);
	else
		ace_rs485_stop_sending(port);
}

/* The timer has expired in a state other than SENDING. */
void ace_rs485_end_delay(struct ace_port *port)
{
	u64 ns = port->rs485.unstarted_delay_ns;

	port->rs485.unstarted_delay_ns = 0;
	if (ns)
		ace_timer_start(&port->rs485.timer, ns, true);
	else if (port->rs485.state == ACE_RS485_BEFORE)
		ace_rs485_start_sending(port);
	else if (port->rs485.state == ACE_RS485_ENDING)
		ace_rs485_stop_sending(port);
	else if (port->rs485.state == ACE_RS485_AFTER)
		ace_rs485_set_state(port, ACE_RS485_IDLE);
}

/* With @sending, output that began before RS-485 was enabled keeps the bus until it has ended. */
void ace_rs485_set_config(struct ace_port *port, const struct serial_rs485 *config, bool sending)
{
	port->rs485.config = *config;
	if (!ace_port_is_rs485(port)) {
		WRITE_ONCE(port->rs485.state, ACE_RS485_IDLE);
		port->rs485.unstarted_delay_ns = 0;
		ace_rx_set_discard_echo(port, false);
	} else if (sending) {
		port->rs485.after_break = false;
		ace_rs485_start_sending(port);
		ace_rs485_arm_temt_check(port, 0, true);
	} else {
		ace_rs485_set_state(port, port->rs485.state);
	}
}

/* A tty starts with ECHO, and would answer all that it hears until a program has set it up. */
void ace_rs485_open(struct ace_port *port)
{
	struct tty_struct *tty = port->uart.state->port.tty;

	if (!port->rs485.preset || !tty)
		return;
	tty->termios.c_lflag &= ~ECHO;
	port->rs485.preset = false;
}

/* Waits for the bus to be released. Even after a hangup, the character on the wire finishes. */
void ace_rs485_close(struct ace_port *port)
{
	unsigned int frame_us = port->channel.frame_ns / NSEC_PER_USEC;
	enum ace_rs485_state state;

	read_poll_timeout(READ_ONCE, state, state == ACE_RS485_IDLE, max(frame_us / 4, 100U),
			  4 * frame_us + 2 * ACE_MAX_DELAY_US, false, port->rs485.state);

	uart_port_lock_irq(&port->uart);
	if (ace_port_is_rs485(port))
		ace_rs485_set_state(port, ACE_RS485_IDLE);
	ace_rx_set_discard_echo(port, false);
	uart_port_unlock_irq(&port->uart);
	ace_timer_cancel(&port->rs485.timer);
}

/* Call before the chip is first written to, so that the bus is released from the start. */
void ace_rs485_preset(struct ace_port *port)
{
	if (!(port->uart.rs485.flags & SER_RS485_ENABLED))
		return;
	port->rs485.preset = true;
	uart_port_lock_irq(&port->uart);
	ace_rs485_set_config(port, &port->uart.rs485, false);
	uart_port_unlock_irq(&port->uart);
}
