// SPDX-License-Identifier: GPL-2.0
/* Commands that run another command later. */
#include <stdlib.h>

#include "command.h"

/* Anything faster would leave the host no time for the guest. */
#define MIN_PERIOD_NS 100

struct deferred {
	struct deferred *next, **link;
	struct rig *rig;
	struct vec text;
	struct alarm alarm;
	int64_t period;		/* 0 to run once */
	struct tally *tally;	/* what it waits for, unless that is a time */
	struct tally_waiter waiter;
};

static void drop(struct deferred *deferred)
{
	*deferred->link = deferred->next;
	if (deferred->next)
		deferred->next->link = deferred->link;
	if (deferred->tally)
		tally_forget(deferred->tally, &deferred->waiter);
	alarm_stop(&deferred->alarm);
	vec_free(&deferred->text);
	free(deferred);
}

void deferred_drop_all(struct rig *rig)
{
	while (rig->deferred)
		drop(rig->deferred);
}

/* The command may be cancel or reset, so the entry is dealt with before it runs. */
static void run(void *owner)
{
	struct deferred *deferred = owner;
	struct rig *rig = deferred->rig;
	struct vec text = { 0 }, reply = { 0 };

	vec_append(&text, deferred->text.data, deferred->text.size + 1);
	if (deferred->period)
		alarm_set_after(&deferred->alarm, deferred->period);
	else
		drop(deferred);
	if (!command_run(rig, text.data, &reply))
		referee_flag(&rig->bus.referee, FOUL_DEFERRED_FAILED, "%.60s(%s)",
			     (char *)text.data, (char *)reply.data);
	vec_free(&text);
	vec_free(&reply);
}

/* Takes the rest of the line. Returns NULL if the arguments have failed. */
static struct deferred *defer(struct call *call)
{
	struct deferred *deferred = must_calloc(sizeof(*deferred));
	struct rig *rig = call->rig;

	deferred->rig = rig;
	deferred->next = rig->deferred;
	deferred->link = &rig->deferred;
	if (deferred->next)
		deferred->next->link = &deferred->next;
	rig->deferred = deferred;
	alarm_init(&deferred->alarm, &rig->bus.timeline, run, deferred);
	args_rest(&call->args, &deferred->text);
	if (args_finish(&call->args))
		return deferred;
	drop(deferred);
	return NULL;
}

static void defer_by_time(struct call *call, bool repeat)
{
	int64_t ns = args_next_number(&call->args, "time", repeat ? MIN_PERIOD_NS : 0, ARGS_MAX_NS);
	struct deferred *deferred = defer(call);

	if (!deferred)
		return;
	deferred->period = repeat ? ns : 0;
	alarm_set_after(&deferred->alarm, ns);
}

static void defer_by_count(struct call *call, struct tally *tally)
{
	uint64_t ticks = args_next_number(&call->args, "count", 1, UINT32_MAX);
	struct deferred *deferred = defer(call);

	if (!deferred)
		return;
	deferred->tally = tally;
	deferred->waiter.alarm = &deferred->alarm;
	tally_wait(tally, &deferred->waiter, ticks);
}

void command_after(struct call *call)
{
	defer_by_time(call, false);
}

void command_every(struct call *call)
{
	defer_by_time(call, true);
}

void command_after_access(struct call *call)
{
	defer_by_count(call, &call->rig->bus.cycles);
}

void command_after_heard(struct call *call)
{
	struct channel *channel = call_channel(call);

	if (channel)
		defer_by_count(call, &channel->uart.tx.sent);
}

void command_pending(struct call *call)
{
	uint64_t count = 0;

	for (struct deferred *entry = call->rig->deferred; entry; entry = entry->next)
		count++;
	if (args_finish(&call->args))
		call_reply(call, "count", count);
}

void command_cancel(struct call *call)
{
	if (args_finish(&call->args))
		deferred_drop_all(call->rig);
}
