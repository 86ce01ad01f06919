/* SPDX-License-Identifier: GPL-2.0 */
/* What the three files of the channel model share. */
#ifndef RIG_UART_PARTS_H
#define RIG_UART_PARTS_H

#include "uart.h"

static inline bool uart_departs(const struct uart *uart, enum departure departure)
{
	return uart->config.departures & departure;
}

static inline bool uart_fifo_mode(const struct uart *uart)
{
	return uart->fcr & FCR_ENABLE ||
	       (uart->config.chip->fifo && uart_departs(uart, FIFO_ALWAYS_ON));
}

static inline unsigned int uart_depth(const struct uart *uart)
{
	return uart_fifo_mode(uart) ? FIFO_DEPTH : 1;
}

/* The datasheets promise autoflow only in FIFO mode. */
static inline bool uart_autoflow(const struct uart *uart)
{
	return uart->mcr & MCR_AFE && uart_fifo_mode(uart) && !uart_departs(uart, FAKE_AUTOFLOW);
}

static inline bool uart_drives_txd(const struct uart *uart)
{
	return !(uart->mcr & MCR_LOOP) || uart_departs(uart, LOOPBACK_DRIVES_TXD);
}

/* The length of @count periods of the 16x clock. */
static inline double uart_clocks(const struct uart *uart, unsigned int count)
{
	return uart->frame.bit_ns * count / 16;
}

static inline void uart_fifo_push(struct uart_fifo *fifo, uint8_t data, uint8_t errors)
{
	unsigned int tail = (fifo->head + fifo->level++) % FIFO_DEPTH;

	fifo->data[tail] = data;
	fifo->errors[tail] = errors;
}

static inline uint8_t uart_fifo_pop(struct uart_fifo *fifo)
{
	uint8_t data = fifo->data[fifo->head];

	fifo->head = (fifo->head + 1) % FIFO_DEPTH;
	fifo->level--;
	return data;
}

void uart_update_pins(struct uart *uart);
void uart_route_lines(struct uart *uart);

void uart_rx_init(struct uart *uart);
void uart_rx_power_on(struct uart *uart);
void uart_rx_clear(struct uart *uart);
void uart_rx_change_trigger(struct uart *uart);
void uart_rx_set_frame(struct uart *uart);
void uart_rx_retime(struct uart *uart, double stretch);
uint8_t uart_rx_read(struct uart *uart);
uint8_t uart_rx_read_status(struct uart *uart);
uint8_t uart_rx_cause(const struct uart *uart);
void uart_rx_update_throttle(struct uart *uart);

void uart_tx_init(struct uart *uart);
void uart_tx_power_on(struct uart *uart);
void uart_tx_clear(struct uart *uart);
void uart_tx_retime(struct uart *uart, double stretch);
void uart_tx_write(struct uart *uart, uint8_t data);
void uart_tx_wake(struct uart *uart);
void uart_tx_interrupt_enabled(struct uart *uart);
uint8_t uart_tx_status(const struct uart *uart);

#endif
