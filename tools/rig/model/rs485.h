/* SPDX-License-Identifier: GPL-2.0 */
/* A half-duplex RS-485 bus: one pair of wires, and a transceiver that RTS turns on each channel. */
#ifndef RIG_RS485_H
#define RIG_RS485_H

#include "uart.h"

struct rs485_tap {
	struct rs485_bus *bus;	/* NULL if not on one */
	struct rs485_tap *next;
	struct uart *uart;
	bool sending;		/* its transmitter is on */
	uint64_t last_cut;	/* the number of the last character counted as truncated */
};

struct rs485_bus {
	struct rs485_tap *taps;
	bool enable_high;	/* an asserted RTS turns a transmitter on */
	bool echo;
	struct alarm update;
	uint64_t collisions, truncated;
};

/* A bus lasts until its last tap leaves. */
struct rs485_bus *rs485_new(struct timeline *timeline, bool enable_high, bool echo);
void rs485_join(struct rs485_bus *bus, struct rs485_tap *tap, struct uart *uart);
void rs485_leave(struct rs485_tap *tap);
void rs485_outputs_changed(struct rs485_tap *tap);

#endif
