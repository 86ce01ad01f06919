// SPDX-License-Identifier: GPL-2.0
/* A half-duplex RS-485 bus: one pair of wires, and a transceiver that RTS turns on each channel. */
#include <stdlib.h>

#include "rs485.h"

static bool enabled(const struct rs485_tap *tap)
{
	return !!(tap->uart->pins & MCR_RTS) == tap->bus->enable_high;
}

/* Returns how many transmitters are on. */
static unsigned int switch_transmitters(struct rs485_bus *bus)
{
	unsigned int senders = 0;

	for (struct rs485_tap *tap = bus->taps; tap; tap = tap->next)
		senders += tap->sending && enabled(tap);
	for (struct rs485_tap *tap = bus->taps; tap; tap = tap->next) {
		if (enabled(tap) && !tap->sending && senders++)
			bus->collisions++;
		tap->sending = enabled(tap);
	}
	return senders;
}

/* A character sent in loopback was never meant for the bus. */
static void count_truncation(struct rs485_tap *tap)
{
	const struct uart *uart = tap->uart;

	if (tap->sending || !uart->tx.shifting || uart->mcr & MCR_LOOP ||
	    tap->last_cut == uart->tx.sent.count)
		return;
	tap->last_cut = uart->tx.sent.count;
	tap->bus->truncated++;
}

/* Space wins. The mixture may have more edges than a wave holds, so follow it edge by edge. */
static const struct wave *contended_line(struct rs485_bus *bus)
{
	int64_t now = bus->update.timeline->now;
	int64_t next = NEVER;
	bool mark = true;

	for (struct rs485_tap *tap = bus->taps; tap; tap = tap->next) {
		bool level = wave_level(&tap->uart->tx_line, now);
		int64_t edge = wave_find(&tap->uart->tx_line, now, !level);

		if (!tap->sending)
			continue;
		mark &= level;
		if (edge < next)
			next = edge;
	}
	alarm_set(&bus->update, next);
	return mark ? &wave_mark : &wave_space;
}

/* Bias resistors hold an undriven bus at mark. */
static const struct wave *uncontended_line(const struct rs485_bus *bus)
{
	for (struct rs485_tap *tap = bus->taps; tap; tap = tap->next)
		if (tap->sending)
			return &tap->uart->tx_line;
	return &wave_mark;
}

static void update(void *owner)
{
	struct rs485_bus *bus = owner;
	bool contended = switch_transmitters(bus) > 1;
	const struct wave *line = contended ? contended_line(bus) : uncontended_line(bus);

	for (struct rs485_tap *tap = bus->taps; tap; tap = tap->next) {
		count_truncation(tap);
		uart_set_rx_line(tap->uart, tap->sending && !bus->echo ? &wave_mark : line);
	}
}

/* By an alarm for this instant: under auto-RTS a receiver's input can move a transmitter. */
static void update_soon(struct rs485_bus *bus)
{
	alarm_set(&bus->update, bus->update.timeline->now);
}

void rs485_outputs_changed(struct rs485_tap *tap)
{
	if (tap->bus)
		update_soon(tap->bus);
}

struct rs485_bus *rs485_new(struct timeline *timeline, bool enable_high, bool echo)
{
	struct rs485_bus *bus = must_calloc(sizeof(*bus));

	bus->enable_high = enable_high;
	bus->echo = echo;
	alarm_init(&bus->update, timeline, update, bus);
	return bus;
}

void rs485_join(struct rs485_bus *bus, struct rs485_tap *tap, struct uart *uart)
{
	*tap = (struct rs485_tap){ .bus = bus, .next = bus->taps, .uart = uart };
	bus->taps = tap;
	update_soon(bus);
}

void rs485_leave(struct rs485_tap *tap)
{
	struct rs485_bus *bus = tap->bus;
	struct rs485_tap **link;

	if (!bus)
		return;
	for (link = &bus->taps; *link != tap;)
		link = &(*link)->next;
	*link = tap->next;
	tap->bus = NULL;
	if (bus->taps) {
		update_soon(bus);
	} else {
		alarm_stop(&bus->update);
		free(bus);
	}
}
