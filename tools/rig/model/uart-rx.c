// SPDX-License-Identifier: GPL-2.0
/* A channel's receiver: the FIFO and its errors, the timeout, and auto-RTS. */
#include "uart-parts.h"

/* In 16x clocks, from the receiver switching characteristics. */
#define TIMEOUT_DELAY		8
/* From the start edge: the middle of the first data bit, and two clocks for the pin. */
#define LAST_SPACE_DELAY	26

#define ARRIVAL_TIMEOUT		4	/* characters */

static unsigned int trigger_level(const struct uart *uart)
{
	static const uint8_t levels[] = { 1, 4, 8, 14 };

	return levels[uart->fcr >> 6];
}

uint8_t uart_rx_cause(const struct uart *uart)
{
	if (uart->faults.pending)
		return IIR_DATA;
	if (uart->rx.timed_out || uart->rx.timeout_latched || uart->faults.timeout)
		return IIR_TIMEOUT;
	if (uart_departs(uart, EARLY_TRIGGER) && uart->rx.fifo.level &&
	    uart->rx.fifo.level + 2 >= uart->rx.interrupt_level)
		return IIR_DATA;
	return uart->rx.fifo.level >= uart->rx.interrupt_level ? IIR_DATA : IIR_NONE;
}

static void apply_trigger(void *owner)
{
	struct uart *uart = owner;

	uart->rx.interrupt_level = trigger_level(uart);
	uart_update_pins(uart);
}

/* TL16C554A, note 6 of the receiver switching characteristics. */
void uart_rx_change_trigger(struct uart *uart)
{
	unsigned int delay = uart->config.chip->trigger_delay;

	if (delay)
		alarm_set_after(&uart->rx.level_due, uart_clocks(uart, delay));
	else
		apply_trigger(uart);
}

/* Whether a character is far enough in to claim the FIFO's last space. */
static bool last_space_claimed(struct uart *uart)
{
	const struct sampler *sampler = &uart->rx.sampler;
	int64_t when;

	if (sampler->state != SAMPLER_SHIFT && sampler->state != SAMPLER_ALL_SPACE)
		return false;
	when = nearest_ns(sampler->start + uart_clocks(uart, LAST_SPACE_DELAY));
	if (when > uart->timeline->now)
		alarm_set(&uart->rx.last_space, when);
	return when <= uart->timeline->now;
}

/* Trigger 14 stops the sender only for a full FIFO; the others from trigger until empty. */
void uart_rx_update_throttle(struct uart *uart)
{
	struct uart_receiver *rx = &uart->rx;
	unsigned int level = rx->fifo.level;

	if (trigger_level(uart) == 14)
		rx->throttled = level == FIFO_DEPTH ||
				(level == FIFO_DEPTH - 1 && last_space_claimed(uart));
	else if (level >= trigger_level(uart))
		rx->throttled = true;
	else if (!level)
		rx->throttled = false;
}

static int64_t timeout_after(const struct uart *uart, unsigned int characters)
{
	return uart->timeline->now +
	       nearest_ns(characters * frame_ns(&uart->frame) + uart_clocks(uart, TIMEOUT_DELAY));
}

static void restart_timeout(struct uart *uart)
{
	struct uart_receiver *rx = &uart->rx;
	int64_t when = timeout_after(uart, ARRIVAL_TIMEOUT);

	if (!uart_fifo_mode(uart) || !rx->fifo.level)
		alarm_stop(&rx->timeout);
	else
		alarm_set(&rx->timeout, when > rx->read_deadline ? when : rx->read_deadline);
}

static void time_out(void *owner)
{
	struct uart *uart = owner;

	uart->rx.timed_out = true;
	uart_update_pins(uart);
}

/* A character's errors move to LSR when it reaches the top of the FIFO. */
static void reveal_errors(struct uart_receiver *rx)
{
	if (!rx->fifo.level || alarm_is_set(&rx->lsr_due))
		return;
	rx->status |= rx->fifo.errors[rx->fifo.head];
	rx->fifo.errors[rx->fifo.head] = 0;
}

/* An overrun costs the new character in FIFO mode, and the old one otherwise. */
static void receive(void *owner, uint8_t data, uint8_t errors)
{
	struct uart *uart = owner;
	struct uart_receiver *rx = &uart->rx;

	if (uart->divisor == 1 && uart_departs(uart, DEAF_AT_DIVISOR_1))
		return;
	rx->received++;
	if (errors & CHAR_BREAK && !rx->fifo.level && uart_departs(uart, BREAK_WITHOUT_DATA)) {
		rx->status |= errors;
		return;
	}
	if (rx->fifo.level == uart_depth(uart)) {
		rx->status |= LSR_OVERRUN;
		rx->lost++;
		if (!uart_fifo_mode(uart))
			uart_fifo_pop(&rx->fifo);
	}
	if (rx->fifo.level < uart_depth(uart)) {
		uart_fifo_push(&rx->fifo, data, errors);
		if (errors && uart_fifo_mode(uart) && !uart_departs(uart, NO_FIFO_ERROR))
			rx->status |= LSR_FIFO_ERROR;
		reveal_errors(rx);
	}
	restart_timeout(uart);
}

void uart_inject(struct uart *uart, uint8_t data)
{
	receive(uart, data & frame_data_mask(&uart->frame), 0);
	uart_update_pins(uart);
}

/* The TL16C2550 wants a clock between a FIFO read and a status read. */
static void let_iir_lag(struct uart *uart)
{
	uint8_t cause = uart_rx_cause(uart);

	if (!uart->config.chip->iir_lags || !uart_fifo_mode(uart) || cause == IIR_NONE)
		return;
	uart->rx.stale_cause = cause;
	uart->rx.stale_until = uart->timeline->now + nearest_ns(uart_clocks(uart, 1));
}

static void end_lsr_lag(void *owner)
{
	struct uart *uart = owner;

	reveal_errors(&uart->rx);
	uart_update_pins(uart);
}

uint8_t uart_rx_read(struct uart *uart)
{
	struct uart_receiver *rx = &uart->rx;

	if (!rx->fifo.level && !rx->timeout_latched)
		referee_flag(uart->referee, FOUL_RBR_EMPTY, "on %#x", uart->address);
	uart->faults.timeout = false;
	rx->timeout_latched = false;
	if (!rx->fifo.level)
		return rx->last_read;
	let_iir_lag(uart);
	if (uart_fifo_mode(uart) && uart_departs(uart, LAGGING_LSR))
		alarm_set_after(&rx->lsr_due, uart_clocks(uart, 1));
	rx->last_read = uart_fifo_pop(&rx->fifo);
	reveal_errors(rx);
	rx->timed_out = false;
	rx->read_deadline = timeout_after(uart, uart->config.chip->read_timeout);
	restart_timeout(uart);
	return rx->last_read;
}

static bool errors_waiting(const struct uart_fifo *fifo)
{
	for (unsigned int i = 0; i < fifo->level; i++)
		if (fifo->errors[(fifo->head + i) % FIFO_DEPTH])
			return true;
	return false;
}

/* Bit 7 outlives the read only for errors behind the top of the FIFO. */
uint8_t uart_rx_read_status(struct uart *uart)
{
	struct uart_receiver *rx = &uart->rx;
	uint8_t status = rx->status;

	rx->status = status & LSR_FIFO_ERROR && errors_waiting(&rx->fifo) ? LSR_FIFO_ERROR : 0;
	if (uart_departs(uart, FIFO_ERROR_CLEARS))
		rx->status = 0;
	return status | (rx->fifo.level || alarm_is_set(&rx->lsr_due) ? LSR_DATA : 0);
}

/* Errors already in LSR stay there, and the shift register carries on. */
void uart_rx_clear(struct uart *uart)
{
	struct uart_receiver *rx = &uart->rx;

	rx->discarded += rx->fifo.level;
	rx->fifo.level = 0;
	rx->status &= ~LSR_FIFO_ERROR;
	rx->timed_out = false;
	rx->read_deadline = 0;
	rx->stale_until = 0;
	rx->interrupt_level = trigger_level(uart);
	alarm_stop(&rx->level_due);
	alarm_stop(&rx->lsr_due);
	alarm_stop(&rx->timeout);
}

/* In loopback, a receiver that latches its frame takes the one that the transmitter latched. */
void uart_rx_set_frame(struct uart *uart)
{
	const struct chip *chip = uart->config.chip;
	unsigned int delay = uart_fifo_mode(uart) ? chip->fifo_rx_delay : chip->rx_delay;
	struct frame frame = uart->frame;

	if (uart_departs(uart, LATCHED_FRAME) && uart->mcr & MCR_LOOP && uart->tx.shifting) {
		frame = uart->tx.frame;
		frame.bit_ns = uart->frame.bit_ns;
	}
	sampler_set_frame(&uart->rx.sampler, &frame, uart_clocks(uart, delay));
}

void uart_rx_retime(struct uart *uart, double stretch)
{
	uart->rx.read_deadline = 0;
	alarm_stretch(&uart->rx.timeout, stretch);
	alarm_stretch(&uart->rx.level_due, stretch);
	alarm_stretch(&uart->rx.lsr_due, stretch);
	uart_rx_set_frame(uart);
}

void uart_rx_power_on(struct uart *uart)
{
	sampler_abort(&uart->rx.sampler);
	uart_rx_clear(uart);
	uart->rx.status = 0;
	uart->rx.timeout_latched = false;
	alarm_stop(&uart->rx.last_space);
	uart_rx_retime(uart, 1);
}

static void update_pins(void *owner)
{
	uart_update_pins(owner);
}

void uart_rx_init(struct uart *uart)
{
	static const struct sampler_ops ops = { .character = receive, .settled = update_pins };

	sampler_init(&uart->rx.sampler, uart->timeline, &ops, uart);
	uart->rx.sampler.latches = uart_departs(uart, LATCHED_FRAME);
	alarm_init(&uart->rx.timeout, uart->timeline, time_out, uart);
	alarm_init(&uart->rx.level_due, uart->timeline, apply_trigger, uart);
	alarm_init(&uart->rx.lsr_due, uart->timeline, end_lsr_lag, uart);
	alarm_init(&uart->rx.last_space, uart->timeline, update_pins, uart);
}
