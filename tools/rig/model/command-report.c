// SPDX-License-Identifier: GPL-2.0
/* Commands that report what the rig has seen. */
#include <string.h>

#include "command.h"

/* The part of a log that from= asks for. */
struct span {
	size_t first, end;
};

static struct span span_from(struct call *call, const struct vec *log, size_t item_size)
{
	struct span span = { .end = log->size / item_size };

	span.first = args_number(&call->args, "from", UINT32_MAX, 0);
	if (span.first > span.end)
		span.first = span.end;
	return span;
}

static void reply_data(struct call *call, const struct peer_heard *heard, struct span span)
{
	static const char digits[] = "0123456789abcdef";

	vec_printf(call->reply, " data=");
	for (size_t i = span.first; i < span.end; i++) {
		char pair[] = { digits[heard[i].data >> 4], digits[heard[i].data & 0xf] };

		vec_append(call->reply, pair, sizeof(pair));
	}
}

void command_heard(struct call *call)
{
	const struct peer *peer = call_peer(call);
	const struct peer_heard *heard;
	uint64_t errors = 0;
	struct span span;

	if (!peer)
		return;
	heard = peer->heard.data;
	span = span_from(call, &peer->heard, sizeof(*heard));
	if (!args_finish(&call->args))
		return;
	for (size_t i = span.first; i < span.end; i++)
		errors += !!heard[i].errors;
	call_reply(call, "count", span.end - span.first);
	call_reply(call, "errors", errors);
	call_reply(call, "breaks", peer->breaks);
	reply_data(call, heard, span);
	call_reply(call, "unsent", peer->unsent);
	call_reply(call, "sent", peer->sent);
	call_reply(call, "sent_end", peer->sent_end);
	call_reply(call, "total", span.end);
}

void command_times(struct call *call)
{
	const struct peer *peer = call_peer(call);
	const struct peer_heard *heard;
	struct span span;

	if (!peer)
		return;
	heard = peer->heard.data;
	span = span_from(call, &peer->heard, sizeof(*heard));
	if (!args_finish(&call->args))
		return;
	vec_printf(call->reply, " starts=");
	for (size_t i = span.first; i < span.end; i++)
		call_reply_item(call, heard[i].start);
	vec_printf(call->reply, " ends=");
	for (size_t i = span.first; i < span.end; i++)
		call_reply_item(call, heard[i].end);
}

void command_events(struct call *call)
{
	static const char *const names[] = { "dtr", "rts", "out1", "out2", "break" };
	const struct channel *channel = call_channel(call);
	const struct pin_event *events;
	struct span span;

	if (!channel)
		return;
	events = channel->events.data;
	span = span_from(call, &channel->events, sizeof(*events));
	if (!args_finish(&call->args))
		return;
	vec_printf(call->reply, " events=");
	for (size_t i = span.first; i < span.end; i++) {
		call_reply_item(call, events[i].time);
		vec_printf(call->reply, ":%s:%d", names[__builtin_ctz(events[i].pin)],
			   events[i].level);
	}
}

void command_trace(struct call *call)
{
	struct channel *channel = call_channel(call);

	if (args_finish(&call->args))
		channel_start_trace(channel);
}

void command_edges(struct call *call)
{
	struct channel *channel = call_channel(call);

	if (channel && !channel->trace.on)
		args_fail(&call->args, "%#x is not being traced", channel->uart.address);
	if (!args_finish(&call->args))
		return;
	channel_flush_trace(channel);
	vec_printf(call->reply, " edges=");
	for (size_t i = 0; i < channel->trace.edges.size / sizeof(int64_t); i++)
		call_reply_item(call, ((int64_t *)channel->trace.edges.data)[i]);
}

void command_peek(struct call *call)
{
	const struct channel *channel = call_channel(call);
	const struct uart *uart;

	if (!args_finish(&call->args))
		return;
	uart = &channel->uart;
	call_reply(call, "ier", uart->ier);
	call_reply(call, "lcr", uart->lcr);
	call_reply(call, "mcr", uart->mcr);
	call_reply(call, "fcr", uart->fcr);
	call_reply(call, "scr", uart->scr);
	call_reply(call, "divisor", uart->divisor);
	call_reply(call, "rx_level", uart->rx.fifo.level);
	call_reply(call, "tx_level", uart->tx.fifo.level);
	call_reply(call, "tx_busy", uart->tx.shifting);
	call_reply(call, "intr", !!(uart->pins & PIN_INTERRUPT));
	call_reply(call, "rts", !!(uart->pins & MCR_RTS));
	call_reply(call, "dtr", !!(uart->pins & MCR_DTR));
	call_reply(call, "msr", uart->msr);
	call_reply(call, "baud", 1e9 / uart->frame.bit_ns + 0.5);
}

static void bus_stats(struct call *call)
{
	const struct rig_host *host = &call->rig->host;
	const struct bus *bus = &call->rig->bus;

	call_reply(call, "time", bus->timeline.now);
	call_reply(call, "cycles", bus->cycles.count);
	call_reply(call, "strays", bus->strays);
	call_reply(call, "stray_first", bus->first_stray);
	call_reply(call, "violations", bus->referee.count);
	if (host->idle_time)
		call_reply(call, "idle", host->idle_time(host->context));
}

static void irq_stats(struct call *call, const char *number)
{
	uint64_t irq = args_parse(&call->args, "irq", number, RIG_IRQS - 1);
	const struct irq_line *line = &call->rig->bus.irqs[irq];

	call_reply(call, "edges", line->edges);
	call_reply(call, "level", !!line->drivers);
	call_reply(call, "high_since", line->high_since);
}

static void reply_per_register(struct call *call, const char *key, const uint64_t *counts)
{
	vec_printf(call->reply, " %s=", key);
	for (unsigned int reg = 0; reg < REG_COUNT; reg++)
		call_reply_item(call, counts[reg]);
}

static void channel_stats(struct call *call)
{
	const struct channel *channel = call_channel(call);
	uint64_t cycles = 0;

	if (!channel)
		return;
	for (unsigned int reg = 0; reg < REG_COUNT; reg++)
		cycles += channel->reads[reg] + channel->writes[reg];
	call_reply(call, "cycles", cycles);
	reply_per_register(call, "reads", channel->reads);
	reply_per_register(call, "writes", channel->writes);
	call_reply(call, "lost", channel->uart.rx.lost);
	call_reply(call, "discarded", channel->uart.rx.discarded);
	call_reply(call, "received", channel->uart.rx.received);
	call_reply(call, "sent", channel->uart.tx.sent.count);
}

void command_stats(struct call *call)
{
	const char *irq = args_value(&call->args, "irq");

	if (irq)
		irq_stats(call, irq);
	else if (args_left(&call->args))
		channel_stats(call);
	else
		bus_stats(call);
	args_finish(&call->args);
}

static void reply_touched(struct call *call, const char *key, enum bus_direction direction)
{
	vec_printf(call->reply, " %s=", key);
	for (uint32_t address = 0; address < RIG_IO_END; address++)
		if (call->rig->bus.touched[address] & direction)
			call_reply_item(call, address);
}

void command_touched(struct call *call)
{
	struct bus *bus = &call->rig->bus;

	if (!args_finish(&call->args))
		return;
	reply_touched(call, "reads", BUS_READ);
	reply_touched(call, "writes", BUS_WRITE);
	memset(bus->touched, 0, sizeof(bus->touched));
}

void command_violations(struct call *call)
{
	struct referee *referee = &call->rig->bus.referee;

	if (!args_finish(&call->args))
		return;
	call_reply(call, "count", referee->count);
	if (referee->count)
		vec_printf(call->reply, "%s", (char *)referee->text.data);
	referee_clear(referee);
}
