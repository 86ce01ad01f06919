// SPDX-License-Identifier: GPL-2.0
/* A channel's transmitter: the FIFO, THRE and TEMT with their delays, and auto-CTS. */
#include "uart-parts.h"

#define CTS_START_DELAY 24	/* 16x clocks from CTS to the start bit */

static bool clear_to_send(const struct uart *uart)
{
	return !uart_autoflow(uart) || uart->msr & MSR_CTS;
}

static void start_after(struct uart *uart, unsigned int clocks)
{
	struct uart_transmitter *tx = &uart->tx;

	if (tx->fifo.level && !alarm_is_set(&tx->step) && clear_to_send(uart))
		alarm_set_after(&tx->step, uart_clocks(uart, clocks));
}

/* For when CTS or autoflow may have changed. */
void uart_tx_wake(struct uart *uart)
{
	start_after(uart, CTS_START_DELAY);
}

static void take_frame(struct uart *uart)
{
	uart->tx.frame = uart->frame;
	if (uart_departs(uart, EXTRA_STOP_BIT))
		uart->tx.frame.stop_bits++;
}

/* Puts the shift register on the line, and waits for its last stop bit to end. */
static void shift_out(struct uart *uart)
{
	struct uart_transmitter *tx = &uart->tx;

	wave_from_bits(&tx->wave, &tx->frame, frame_encode(&tx->frame, tx->shifted), tx->start);
	alarm_set(&tx->step, nearest_ns(tx->start + frame_ns(&tx->frame)));
	uart_route_lines(uart);
}

static void raise_thre(void *owner)
{
	struct uart *uart = owner;

	uart->tx.thre = true;
	uart->tx.interrupt = !alarm_is_set(&uart->tx.lone_byte_due);
	if (uart->faults.drop_thre && ++uart->faults.thres % uart->faults.drop_thre == 0)
		uart->tx.interrupt = false;
	uart_update_pins(uart);
}

/* After a lone byte in FIFO mode, THRE waits a character less its last stop bit. */
static void schedule_thre(struct uart *uart)
{
	struct uart_transmitter *tx = &uart->tx;
	double delay = uart_clocks(uart, uart->config.chip->thre_delay);
	bool lone = uart_fifo_mode(uart) && !tx->paired;

	tx->paired = false;
	if (lone)
		alarm_set_after(&tx->lone_byte_due,
				delay + frame_ns(&tx->frame) - tx->frame.bit_ns);
	if (!lone || !uart->config.chip->lone_byte_delays_lsr)
		alarm_set_after(&tx->thre_due, delay);
}

static void start_character(struct uart *uart, double start)
{
	struct uart_transmitter *tx = &uart->tx;

	if (!uart->divisor && !uart_departs(uart, DIVISOR_PLUS_ONE))
		referee_flag(uart->referee, FOUL_DIVISOR_ZERO, "on %#x", uart->address);
	take_frame(uart);
	tx->shifting = true;
	tx->shifted = uart_fifo_pop(&tx->fifo);
	tx->start = start;
	tally_tick(&tx->sent);
	if (!tx->fifo.level)
		schedule_thre(uart);
	shift_out(uart);
	if (tx->fifo.level == FIFO_DEPTH / 2 && uart_departs(uart, EARLY_THRE)) {
		tx->interrupt = true;
		uart_update_pins(uart);
	}
}

/* Auto-CTS decides in the middle of the last stop bit: a later change is too late. */
static bool was_clear_to_send(const struct uart *uart, double end)
{
	bool changed_since = uart->tx.cts_changed >= nearest_ns(end - uart->frame.bit_ns / 2);

	return !uart_autoflow(uart) || !!(uart->msr & MSR_CTS) != changed_since;
}

static void end_character(struct uart *uart)
{
	struct uart_transmitter *tx = &uart->tx;
	double end = tx->start + frame_ns(&tx->frame);

	tx->shifting = false;
	tx->wave = wave_mark;
	if (!tx->fifo.level) {
		if (uart->config.chip->lone_byte_delays_temt && uart_fifo_mode(uart) &&
		    !tx->paired_since_temt)
			alarm_set_after(&tx->temt_due, frame_ns(&tx->frame));
		tx->paired_since_temt = false;
	} else if (was_clear_to_send(uart, end)) {
		/* A frame cut short by an LCR write ended in the past. */
		start_character(uart, end > uart->timeline->now - 1 ? end : uart->timeline->now);
	} else {
		uart_tx_wake(uart);
	}
}

static void step(void *owner)
{
	struct uart *uart = owner;

	if (uart->tx.shifting)
		end_character(uart);
	else if (uart->tx.fifo.level && clear_to_send(uart))
		start_character(uart, uart->timeline->now);
}

static void set_thre(struct uart_transmitter *tx, bool empty)
{
	tx->thre = empty;
	tx->interrupt = empty;
	alarm_stop(&tx->thre_due);
	alarm_stop(&tx->lone_byte_due);
}

/* The write clears THRE's interrupt, which then rises anew unless older bytes are waiting. */
static void loop_at_once(struct uart *uart, uint8_t data)
{
	struct uart_transmitter *tx = &uart->tx;

	set_thre(tx, false);
	uart_update_pins(uart);
	set_thre(tx, !tx->fifo.level);
	tally_tick(&tx->sent);
	uart_inject(uart, data);
}

void uart_tx_write(struct uart *uart, uint8_t data)
{
	struct uart_transmitter *tx = &uart->tx;

	tx->interrupt_latched = false;
	if (uart->mcr & MCR_LOOP && uart_departs(uart, INSTANT_LOOPBACK)) {
		loop_at_once(uart, data);
		return;
	}
	if (tx->fifo.level == uart_depth(uart)) {
		referee_flag(uart->referee, FOUL_THR_FULL, "on %#x", uart->address);
		if (uart_fifo_mode(uart))
			return;
		uart_fifo_pop(&tx->fifo);
	}
	uart_fifo_push(&tx->fifo, data, 0);
	if (tx->fifo.level > 1) {
		tx->paired = true;
		tx->paired_since_temt = true;
	}
	set_thre(tx, false);
	start_after(uart, uart->config.chip->start_delay);
}

void uart_tx_interrupt_enabled(struct uart *uart)
{
	if (uart->tx.thre && !alarm_is_set(&uart->tx.lone_byte_due) &&
	    !uart->faults.no_thre_on_enable)
		uart->tx.interrupt = true;
}

static bool shows_shifting(const struct uart *uart)
{
	const struct uart_transmitter *tx = &uart->tx;
	double stop_bit = tx->start + frame_stop_index(&tx->frame) * tx->frame.bit_ns;

	if (uart_departs(uart, EARLY_TEMT))
		return tx->shifting && uart->timeline->now < stop_bit;
	return tx->shifting || alarm_is_set(&tx->temt_due);
}

uint8_t uart_tx_status(const struct uart *uart)
{
	if (!uart->tx.thre)
		return 0;
	return shows_shifting(uart) ? LSR_THRE : LSR_THRE | LSR_TEMT;
}

/* The shift register carries on. */
void uart_tx_clear(struct uart *uart)
{
	struct uart_transmitter *tx = &uart->tx;

	tx->fifo.level = 0;
	tx->paired = false;
	set_thre(tx, true);
	if (!tx->shifting)
		alarm_stop(&tx->step);
}

void uart_tx_retime(struct uart *uart, double stretch)
{
	struct uart_transmitter *tx = &uart->tx;
	int64_t now = uart->timeline->now;

	alarm_stretch(&tx->step, stretch);
	alarm_stretch(&tx->thre_due, stretch);
	alarm_stretch(&tx->lone_byte_due, stretch);
	alarm_stretch(&tx->temt_due, stretch);
	if (tx->shifting) {
		tx->start = now - (now - tx->start) * stretch;
		if (uart_departs(uart, LATCHED_FRAME))
			tx->frame.bit_ns = uart->frame.bit_ns;
		else
			take_frame(uart);
		shift_out(uart);
	}
}

void uart_tx_power_on(struct uart *uart)
{
	struct uart_transmitter *tx = &uart->tx;

	tx->shifting = false;
	tx->interrupt_latched = false;
	tx->paired_since_temt = false;
	tx->wave = wave_mark;
	alarm_stop(&tx->temt_due);
	uart_tx_clear(uart);
}

/* TEMT has no interrupt, so LSR only asks whether its alarm is still set. */
static void do_nothing(void *owner)
{
	(void)owner;
}

void uart_tx_init(struct uart *uart)
{
	struct uart_transmitter *tx = &uart->tx;

	alarm_init(&tx->step, uart->timeline, step, uart);
	alarm_init(&tx->thre_due, uart->timeline, raise_thre, uart);
	alarm_init(&tx->lone_byte_due, uart->timeline, raise_thre, uart);
	alarm_init(&tx->temt_due, uart->timeline, do_nothing, uart);
}
