// SPDX-License-Identifier: GPL-2.0
/* Commands that plug in cables and drive the far end. */
#include <stdlib.h>
#include <string.h>

#include "command.h"

#define ABSENT UINT64_MAX

void command_wire(struct call *call)
{
	struct channel *channel = call_channel(call);
	const char *end = args_next(&call->args, "far end");
	struct channel *partner;

	if (!args_finish(&call->args))
		return;
	if (!strcmp(end, "none")) {
		channel_unwire(channel);
	} else if (!strcmp(end, "peer")) {
		channel_wire_peer(channel);
	} else {
		partner = strcmp(end, "plug") ? call_find_channel(call, end) : channel;
		if (partner)
			channel_wire(channel, partner);
	}
}

void command_bus(struct call *call)
{
	struct args *args = &call->args;
	bool enable_high = args_choice(args, "enable", "low|high", 1);
	bool echo = args_number(args, "echo", 1, 1);
	struct channel *channels[ARGS_WORDS];
	unsigned int count = 0;
	struct rs485_bus *bus;

	while (!args_failed(args) && (count < 2 || args_left(args))) {
		struct channel *channel = call_channel(call);

		for (unsigned int i = 0; i < count; i++)
			if (channels[i] == channel)
				args_fail(args, "%#x is named twice", channel->uart.address);
		channels[count++] = channel;
	}
	if (!args_finish(args))
		return;
	bus = rs485_new(&call->rig->bus.timeline, enable_high, echo);
	for (unsigned int i = 0; i < count; i++)
		channel_wire_bus(channels[i], bus);
}

void command_busstats(struct call *call)
{
	struct channel *channel = call_channel(call);

	if (channel && !channel->tap.bus)
		args_fail(&call->args, "%#x is on no bus", channel->uart.address);
	if (!args_finish(&call->args))
		return;
	call_reply(call, "collisions", channel->tap.bus->collisions);
	call_reply(call, "truncated", channel->tap.bus->truncated);
}

static void parse_baud(struct args *args, struct frame *frame)
{
	const char *text = args_value(args, "baud");
	double baud;
	char *end;

	if (!text)
		return;
	baud = strtod(text, &end);
	if (!*end && baud >= 0.01 && baud <= 1e7)
		frame->bit_ns = 1e9 / baud;
	else
		args_fail(args, "bad baud '%.40s'", text);
}

static void parse_frame(struct args *args, struct frame *frame)
{
	static const char parities[] = "NOEMS";		/* as enum parity */
	static const char *const stops[] = { "1", "1.5", "2" };
	const char *text = args_value(args, "frame");

	if (!text)
		return;
	for (size_t i = 0; i < ARRAY_SIZE(stops); i++) {
		if (strlen(text) < 3 || !strchr("5678", text[0]) || !strchr(parities, text[1]) ||
		    strcmp(text + 2, stops[i]))
			continue;
		frame->data_bits = text[0] - '0';
		frame->parity = strchr(parities, text[1]) - parities;
		frame->stop_bits = 1 + i / 2.0;
		return;
	}
	args_fail(args, "bad frame '%.40s': want one like 8N1 or 5O1.5", text);
}

/* Settings that are not named keep their values. */
void command_peer(struct call *call)
{
	struct channel *channel = call_channel(call);
	const struct peer *old = channel ? channel->peer : NULL;
	struct args *args = &call->args;
	struct frame frame = old ? old->frame : peer_default_frame;
	int flow = args_choice(args, "flow", "none|rts|xoff", old ? old->flow : FLOW_NONE);
	uint64_t lag = args_number(args, "lag", UINT32_MAX, old ? old->lag : 0);

	parse_baud(args, &frame);
	parse_frame(args, &frame);
	if (!args_finish(args))
		return;
	channel_wire_peer(channel);
	peer_configure(channel->peer, &frame, flow, lag);
}

static void send_characters(struct args *args, struct peer *peer, const struct vec *bytes)
{
	static const uint8_t errors[] = { 0, CHAR_PARITY, CHAR_FRAMING };
	struct peer_item item = { .kind = ITEM_CHARACTER };
	size_t repeat = args_number(args, "repeat", UINT16_MAX, 1);

	item.error = errors[args_choice(args, "error", "none|parity|framing", 0)];
	item.ns = args_number(args, "gap", ARGS_MAX_NS, 0);
	if (!args_finish(args))
		return;
	if (item.error == CHAR_PARITY && peer->frame.parity == PARITY_NONE) {
		args_fail(args, "the peer's frame has no parity bit");
		return;
	}
	for (size_t i = 0; i < repeat * bytes->size; i++) {
		item.data = ((uint8_t *)bytes->data)[i % bytes->size];
		peer_enqueue(peer, &item);
	}
}

static void send_level(struct args *args, struct peer *peer)
{
	struct peer_item item = { .kind = ITEM_BREAK };
	uint64_t ns = args_number(args, "break", ARGS_MAX_NS, ABSENT);

	if (ns == ABSENT) {
		item.kind = ITEM_IDLE;
		ns = args_number(args, "idle", ARGS_MAX_NS, ABSENT);
	}
	if (ns == ABSENT)
		args_fail(args, "missing hex, break or idle");
	item.ns = ns;
	if (args_finish(args))
		peer_enqueue(peer, &item);
}

void command_send(struct call *call)
{
	struct peer *peer = call_peer(call);
	struct vec bytes = { 0 };

	if (args_hex(&call->args, "hex", &bytes))
		send_characters(&call->args, peer, &bytes);
	else
		send_level(&call->args, peer);
	vec_free(&bytes);
}

void command_inject(struct call *call)
{
	struct channel *channel = call_channel(call);
	struct vec bytes = { 0 };

	if (!args_hex(&call->args, "hex", &bytes))
		args_fail(&call->args, "missing hex");
	if (args_finish(&call->args))
		for (size_t i = 0; i < bytes.size; i++)
			uart_inject(&channel->uart, ((uint8_t *)bytes.data)[i]);
	vec_free(&bytes);
}

void command_pins(struct call *call)
{
	static const char *const names[] = { "cts", "dsr", "ri", "dcd" };	/* as in MSR */
	struct peer *peer = call_peer(call);
	uint8_t inputs = 0;

	if (!peer)
		return;
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		uint8_t pin = MSR_CTS << i;

		if (args_number(&call->args, names[i], 1, peer->uart->inputs & pin))
			inputs |= pin;
	}
	if (args_finish(&call->args))
		uart_set_inputs(peer->uart, inputs);
}
