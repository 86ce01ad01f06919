// SPDX-License-Identifier: GPL-2.0
/* Defines the tracepoints, and turns a received batch into events. */
#include "../ace_port.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

/* The bytes between two errors make one event. A break has no byte on the wire. */
void ace_trace_batch(const struct ace_port *port, const struct ace_rx_batch *batch)
{
	unsigned int i, done = 0;
	u8 errors;

	for (i = 0; i <= batch->count; i++) {
		errors = batch->errors[i];
		if (!errors && i < batch->count)
			continue;
		if (i > done)
			trace_ace_rx(port, batch->cause, batch->data + done, i - done);
		done = errors & UART_LSR_BI ? i + 1 : i;

		if (errors & UART_LSR_OE)
			trace_ace_rx_error(port, UART_LSR_OE);
		if (errors & UART_LSR_BI)
			trace_ace_rx_error(port, UART_LSR_BI);
		else if (errors & UART_LSR_PE)
			trace_ace_rx_error(port, UART_LSR_PE);
		else if (errors & UART_LSR_FE)
			trace_ace_rx_error(port, UART_LSR_FE);
	}
}
