// SPDX-License-Identifier: GPL-2.0
/* The table of commands, their common parts, and those that act on the whole rig. */
#include <string.h>

#include "command.h"

/* Returns NULL only with the arguments failed. */
struct channel *call_find_channel(struct call *call, const char *name)
{
	uint64_t address = args_parse(&call->args, "channel", name, UINT32_MAX);
	struct pnp_card *card = pnp_card_find(&call->rig->bus, address);

	if (card && pnp_has_uart(card))
		return &card->channel;
	for (struct board *board = call->rig->boards; board; board = board->next)
		for (unsigned int i = 0; i < board->config.ports; i++)
			if (board->config.address[i] == address)
				return &board->channels[i];
	args_fail(&call->args, "no channel at %.40s", name);
	return NULL;
}

struct channel *call_channel(struct call *call)
{
	return call_find_channel(call, args_next(&call->args, "channel"));
}

struct peer *call_peer(struct call *call)
{
	struct channel *channel = call_channel(call);

	if (channel && !channel->peer)
		args_fail(&call->args, "no peer is wired to %#x", channel->uart.address);
	return channel ? channel->peer : NULL;
}

void call_fail_conflict(struct call *call, uint64_t address)
{
	args_fail(&call->args, "address %#llx is taken or out of reach",
		  (unsigned long long)address);
}

void call_reply(struct call *call, const char *key, uint64_t value)
{
	vec_printf(call->reply, " %s=%llu", key, (unsigned long long)value);
}

/* Adds to the list that the reply ends in. */
void call_reply_item(struct call *call, uint64_t value)
{
	bool first = ((char *)call->reply->data)[call->reply->size - 1] == '=';

	vec_printf(call->reply, "%s%llu", first ? "" : ",", (unsigned long long)value);
}

static void command_reset(struct call *call)
{
	if (args_finish(&call->args))
		rig_clear(call->rig);
}

static void command_power(struct call *call)
{
	if (args_finish(&call->args))
		rig_power_on(call->rig);
}

static void command_poke(struct call *call)
{
	uint64_t address = args_next_number(&call->args, "address", 0, UINT32_MAX);
	uint8_t value = args_next_number(&call->args, "value", 0, UINT8_MAX);

	if (args_finish(&call->args) && !bus_poke(&call->rig->bus, address, value))
		args_fail(&call->args, "nothing answers at %#x", (unsigned int)address);
}

static void command_excuse(struct call *call)
{
	const char *kind = args_next(&call->args, "kind");

	if (args_finish(&call->args) && !referee_excuse(&call->rig->bus.referee, kind))
		args_fail(&call->args, "unknown kind '%.40s'", kind);
}

static void command_stall(struct call *call)
{
	int64_t ns = args_next_number(&call->args, "time", 0, ARGS_MAX_NS);

	if (args_finish(&call->args))
		call->rig->stall += ns;
}

static const struct {
	const char *name;
	void (*run)(struct call *call);
} commands[] = {
	{ "after", command_after },
	{ "after-access", command_after_access },
	{ "after-heard", command_after_heard },
	{ "board", command_board },
	{ "bus", command_bus },
	{ "busstats", command_busstats },
	{ "bystander", command_bystander },
	{ "bystanderstats", command_bystanderstats },
	{ "cancel", command_cancel },
	{ "card", command_card },
	{ "cardstate", command_cardstate },
	{ "edges", command_edges },
	{ "empty", command_empty },
	{ "events", command_events },
	{ "every", command_every },
	{ "excuse", command_excuse },
	{ "fault", command_fault },
	{ "heard", command_heard },
	{ "inject", command_inject },
	{ "irqfault", command_irqfault },
	{ "peek", command_peek },
	{ "peer", command_peer },
	{ "pending", command_pending },
	{ "pins", command_pins },
	{ "poke", command_poke },
	{ "power", command_power },
	{ "profile", command_profile },
	{ "reset", command_reset },
	{ "send", command_send },
	{ "softboard", command_softboard },
	{ "softstate", command_softstate },
	{ "stall", command_stall },
	{ "stats", command_stats },
	{ "times", command_times },
	{ "touched", command_touched },
	{ "trace", command_trace },
	{ "violations", command_violations },
	{ "wire", command_wire },
};

static void dispatch(struct call *call)
{
	const char *name = args_next(&call->args, "command");

	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		if (!strcmp(name, commands[i].name)) {
			commands[i].run(call);
			return;
		}
	}
	args_fail(&call->args, "unknown command '%.40s'", name);
}

/* @line is copied first, so the command may free it. Returns whether it worked. */
bool command_run(struct rig *rig, const char *line, struct vec *reply)
{
	struct call call = { .rig = rig, .reply = reply };
	bool failed;

	args_split(&call.args, line);
	reply->size = 0;
	vec_printf(reply, "ok");
	dispatch(&call);
	failed = args_failed(&call.args);
	if (failed) {
		reply->size = 0;
		vec_printf(reply, "error: %s", (char *)call.args.error.data);
	}
	args_free(&call.args);
	return !failed;
}
