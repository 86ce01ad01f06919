/* SPDX-License-Identifier: GPL-2.0 */
/* Virtual time in nanoseconds, and the alarms that are due in it. */
#ifndef RIG_TIMELINE_H
#define RIG_TIMELINE_H

#include <stdbool.h>
#include <stdint.h>

#include "vec.h"

#define NEVER INT64_MAX

struct timeline {
	int64_t now;
	uint64_t serial;
	struct vec heap;	/* of struct alarm *, soonest first */
};

struct alarm {
	struct timeline *timeline;
	void (*ring)(void *owner);
	void *owner;
	int64_t when;		/* NEVER while stopped */
	uint64_t serial;	/* alarms due together ring in the order they were set */
	size_t slot;
};

/* Counts occurrences of something, and rings alarms when it reaches their counts. */
struct tally {
	uint64_t count;
	struct tally_waiter *waiters;
};

struct tally_waiter {
	struct tally_waiter *next;
	struct alarm *alarm;
	uint64_t count;
};

/* Bit times are fractional, so that a long stream does not drift. */
static inline int64_t nearest_ns(double time)
{
	return (int64_t)(time + 0.5);
}

static inline bool alarm_is_set(const struct alarm *alarm)
{
	return alarm->when != NEVER;
}

int64_t timeline_next(const struct timeline *timeline);
void timeline_advance(struct timeline *timeline, int64_t until);

void alarm_init(struct alarm *alarm, struct timeline *timeline, void (*ring)(void *), void *owner);
void alarm_set(struct alarm *alarm, int64_t when);
void alarm_set_after(struct alarm *alarm, double delay);
void alarm_stretch(struct alarm *alarm, double factor);
void alarm_stop(struct alarm *alarm);

void tally_tick(struct tally *tally);
void tally_wait(struct tally *tally, struct tally_waiter *waiter, uint64_t ticks);
void tally_forget(struct tally *tally, struct tally_waiter *waiter);

#endif
