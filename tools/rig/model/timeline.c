// SPDX-License-Identifier: GPL-2.0
/* Alarms, kept in a binary heap. */
#include "timeline.h"

static size_t heap_length(const struct timeline *timeline)
{
	return timeline->heap.size / sizeof(struct alarm *);
}

static bool sooner(const struct alarm *a, const struct alarm *b)
{
	return a->when != b->when ? a->when < b->when : a->serial < b->serial;
}

static void place(struct alarm **heap, struct alarm *alarm, size_t slot)
{
	heap[slot] = alarm;
	alarm->slot = slot;
}

/* Puts @alarm where it belongs, starting from the vacant @slot. */
static void sift(struct alarm *alarm, size_t slot)
{
	struct alarm **heap = alarm->timeline->heap.data;
	size_t length = heap_length(alarm->timeline);

	for (; slot && sooner(alarm, heap[(slot - 1) / 2]); slot = (slot - 1) / 2)
		place(heap, heap[(slot - 1) / 2], slot);
	for (size_t child; (child = 2 * slot + 1) < length; slot = child) {
		if (child + 1 < length && sooner(heap[child + 1], heap[child]))
			child++;
		if (!sooner(heap[child], alarm))
			break;
		place(heap, heap[child], slot);
	}
	place(heap, alarm, slot);
}

int64_t timeline_next(const struct timeline *timeline)
{
	struct alarm **heap = timeline->heap.data;

	return heap_length(timeline) ? heap[0]->when : NEVER;
}

void timeline_advance(struct timeline *timeline, int64_t until)
{
	if (until < timeline->now)
		until = timeline->now;
	while (timeline_next(timeline) <= until) {
		struct alarm *alarm = *(struct alarm **)timeline->heap.data;

		timeline->now = alarm->when;
		alarm_stop(alarm);
		alarm->ring(alarm->owner);
	}
	timeline->now = until;
}

void alarm_init(struct alarm *alarm, struct timeline *timeline, void (*ring)(void *), void *owner)
{
	*alarm = (struct alarm){
		.timeline = timeline, .ring = ring, .owner = owner, .when = NEVER,
	};
}

/* A time in the past means now, and NEVER stops the alarm. */
void alarm_set(struct alarm *alarm, int64_t when)
{
	struct timeline *timeline = alarm->timeline;

	if (when == NEVER) {
		alarm_stop(alarm);
		return;
	}
	if (!alarm_is_set(alarm)) {
		alarm->slot = heap_length(timeline);
		vec_append(&timeline->heap, &alarm, sizeof(alarm));
	}
	alarm->when = when > timeline->now ? when : timeline->now;
	alarm->serial = timeline->serial++;
	sift(alarm, alarm->slot);
}

void alarm_set_after(struct alarm *alarm, double delay)
{
	alarm_set(alarm, alarm->timeline->now + nearest_ns(delay));
}

/* Scales the time that is left, for a delay counted on a clock whose rate has changed. */
void alarm_stretch(struct alarm *alarm, double factor)
{
	if (alarm_is_set(alarm))
		alarm_set_after(alarm, (alarm->when - alarm->timeline->now) * factor);
}

void alarm_stop(struct alarm *alarm)
{
	struct timeline *timeline = alarm->timeline;
	struct alarm *last;

	if (!alarm_is_set(alarm))
		return;
	alarm->when = NEVER;
	timeline->heap.size -= sizeof(alarm);
	last = ((struct alarm **)timeline->heap.data)[heap_length(timeline)];
	if (last != alarm)
		sift(last, alarm->slot);
}

/* Waiters ring from the timeline, so that they never run inside the code that ticks. */
void tally_tick(struct tally *tally)
{
	tally->count++;
	while (tally->waiters && tally->waiters->count <= tally->count) {
		alarm_set_after(tally->waiters->alarm, 0);
		tally->waiters = tally->waiters->next;
	}
}

void tally_wait(struct tally *tally, struct tally_waiter *waiter, uint64_t ticks)
{
	struct tally_waiter **link = &tally->waiters;

	waiter->count = tally->count + ticks;
	while (*link && (*link)->count <= waiter->count)
		link = &(*link)->next;
	waiter->next = *link;
	*link = waiter;
}

void tally_forget(struct tally *tally, struct tally_waiter *waiter)
{
	struct tally_waiter **link = &tally->waiters;

	while (*link && *link != waiter)
		link = &(*link)->next;
	if (*link)
		*link = waiter->next;
}
