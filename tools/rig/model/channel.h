/* SPDX-License-Identifier: GPL-2.0 */
/* A channel on a board: its interrupt gate, its cable, and the probes on its pins. */
#ifndef RIG_CHANNEL_H
#define RIG_CHANNEL_H

#include "bus.h"
#include "peer.h"
#include "rs485.h"

enum gate { GATE_NONE, GATE_OUT2, GATE_NOT_OUT2 };

struct pin_event {
	int64_t time;
	uint8_t pin;
	bool level;
};

struct line_trace {
	bool on;
	bool level;
	int64_t until;		/* edges are complete up to here */
	struct wave wave;
	struct vec edges;	/* of int64_t */
};

struct channel {
	struct uart uart;

	enum gate gate;
	struct irq_line *irq;	/* NULL if not wired */
	bool irq_enabled;	/* by the board's latch */
	bool driving;

	/* At most one is set. A loopback plug makes the channel its own partner. */
	struct channel *partner;
	struct peer *peer;
	struct rs485_tap tap;

	uint64_t reads[REG_COUNT], writes[REG_COUNT];
	struct vec events;	/* of struct pin_event */
	struct line_trace trace;
};

void channel_init(struct channel *channel);
void channel_release(struct channel *channel);
bool channel_requests(const struct channel *channel);
void channel_enable_irq(struct channel *channel, bool enabled);
void channel_route_irq(struct channel *channel, struct irq_line *line);

/* These fit struct bus_ops, with the channel as the device. */
int channel_read(void *device, unsigned int reg);
void channel_write(void *device, unsigned int reg, uint8_t value, bool counted);
extern const struct bus_ops channel_ops;

void channel_unwire(struct channel *channel);
void channel_wire(struct channel *channel, struct channel *partner);
void channel_wire_peer(struct channel *channel);
void channel_wire_bus(struct channel *channel, struct rs485_bus *bus);

void channel_start_trace(struct channel *channel);
void channel_flush_trace(struct channel *channel);

#endif
