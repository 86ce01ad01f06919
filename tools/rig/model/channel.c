// SPDX-License-Identifier: GPL-2.0
/* A channel on a board: its interrupt gate, its cable, and the probes on its pins. */
#include "channel.h"

/* The interrupt output after the board's gate, which sees the OUT2 pin and not the MCR bit. */
bool channel_requests(const struct channel *channel)
{
	uint8_t pins = channel->uart.pins;
	enum gate shut = pins & MCR_OUT2 ? GATE_NOT_OUT2 : GATE_OUT2;

	return pins & PIN_INTERRUPT && channel->gate != shut;
}

static void drive_irq(struct channel *channel)
{
	bool high = channel->irq && channel->irq_enabled && channel_requests(channel);

	if (high == channel->driving)
		return;
	channel->driving = high;
	irq_line_drive(channel->irq, high);
}

void channel_enable_irq(struct channel *channel, bool enabled)
{
	channel->irq_enabled = enabled;
	drive_irq(channel);
}

/* For an output that can be switched between lines. NULL disconnects it. */
void channel_route_irq(struct channel *channel, struct irq_line *line)
{
	if (line == channel->irq)
		return;
	channel_enable_irq(channel, false);
	channel->irq = line;
	channel_enable_irq(channel, true);
}

int channel_read(void *device, unsigned int reg)
{
	struct channel *channel = device;

	channel->reads[reg]++;
	return channel->uart.faults.dead ? BUS_UNDRIVEN : uart_read(&channel->uart, reg);
}

void channel_write(void *device, unsigned int reg, uint8_t value, bool counted)
{
	struct channel *channel = device;

	channel->writes[reg] += counted;
	uart_write(&channel->uart, reg, value);
}

const struct bus_ops channel_ops = { .read = channel_read, .write = channel_write };

static void drive_partner(struct channel *channel)
{
	uint8_t by_dtr = MSR_DSR | MSR_DCD | (channel->partner == channel ? MSR_RI : 0);
	uint8_t pins = channel->uart.pins;

	uart_set_inputs(&channel->partner->uart,
			(pins & MCR_RTS ? MSR_CTS : 0) | (pins & MCR_DTR ? by_dtr : 0));
}

static void log_pins(struct channel *channel, uint8_t changed)
{
	for (uint8_t pin = MCR_DTR; pin <= PIN_BREAK; pin <<= 1) {
		struct pin_event event = {
			.time = channel->uart.timeline->now,
			.pin = pin,
			.level = channel->uart.pins & pin,
		};

		if (changed & pin)
			vec_append(&channel->events, &event, sizeof(event));
	}
}

static void pins_changed(void *owner, uint8_t changed)
{
	struct channel *channel = owner;

	if (changed & ~PIN_INTERRUPT)
		log_pins(channel, changed);
	drive_irq(channel);
	if (channel->partner && changed & (MCR_RTS | MCR_DTR))
		drive_partner(channel);
	if (channel->peer && changed & MCR_RTS)
		peer_update_flow(channel->peer);
	if (changed & MCR_RTS)
		rs485_outputs_changed(&channel->tap);
}

/* Records the edges that have happened; the rest of the wave may yet be replaced. */
void channel_flush_trace(struct channel *channel)
{
	struct line_trace *trace = &channel->trace;
	int64_t now = channel->uart.timeline->now;

	for (int64_t time; (time = wave_find(&trace->wave, trace->until, !trace->level)) <= now;) {
		vec_append(&trace->edges, &time, sizeof(time));
		trace->level = !trace->level;
		trace->until = time;
	}
	trace->until = now;
}

void channel_start_trace(struct channel *channel)
{
	struct line_trace *trace = &channel->trace;

	trace->on = true;
	trace->until = channel->uart.timeline->now;
	trace->wave = channel->uart.tx_line;
	trace->level = wave_level(&trace->wave, trace->until);
	trace->edges.size = 0;
}

static void line_changed(void *owner, const struct wave *wave)
{
	struct channel *channel = owner;

	if (channel->trace.on) {
		channel_flush_trace(channel);
		channel->trace.wave = *wave;
	}
	if (channel->partner)
		uart_set_rx_line(&channel->partner->uart, wave);
	if (channel->peer)
		sampler_input(&channel->peer->sampler, wave);
	rs485_outputs_changed(&channel->tap);
}

static void leave_open(struct channel *channel)
{
	channel->partner = NULL;
	uart_set_rx_line(&channel->uart, &wave_mark);
	uart_set_inputs(&channel->uart, 0);
}

void channel_unwire(struct channel *channel)
{
	struct channel *partner = channel->partner;

	rs485_leave(&channel->tap);
	peer_free(channel->peer);
	channel->peer = NULL;
	channel->partner = NULL;
	if (partner)
		leave_open(partner);
	leave_open(channel);
}

static void connect_outputs(struct channel *channel)
{
	drive_partner(channel);
	line_changed(channel, &channel->uart.tx_line);
}

void channel_wire(struct channel *channel, struct channel *partner)
{
	channel_unwire(channel);
	channel_unwire(partner);
	channel->partner = partner;
	partner->partner = channel;
	connect_outputs(channel);
	connect_outputs(partner);
}

/* Keeps a peer that is there already. */
void channel_wire_peer(struct channel *channel)
{
	if (channel->peer)
		return;
	channel_unwire(channel);
	channel->peer = peer_new(&channel->uart);
	uart_set_inputs(&channel->uart, MSR_CTS | MSR_DSR | MSR_DCD);
	line_changed(channel, &channel->uart.tx_line);
}

void channel_wire_bus(struct channel *channel, struct rs485_bus *bus)
{
	channel_unwire(channel);
	rs485_join(bus, &channel->tap, &channel->uart);
}

/* The board has filled in the gate, the IRQ and the UART's configuration. */
void channel_init(struct channel *channel)
{
	static const struct uart_ops ops = {
		.pins_changed = pins_changed,
		.line_changed = line_changed,
	};

	channel->uart.ops = &ops;
	channel->uart.owner = channel;
	uart_init(&channel->uart);
}

void channel_release(struct channel *channel)
{
	channel_enable_irq(channel, false);
	channel_unwire(channel);
	uart_power_on(&channel->uart);	/* stops its alarms */
	vec_free(&channel->events);
	vec_free(&channel->trace.edges);
}
