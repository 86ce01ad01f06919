/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ACECTL_TRACE_H
#define ACECTL_TRACE_H

#include "acectl.h"

#define US_PER_SECOND	1000000
/* The driver's largest batch. */
#define MAX_EVENT_BYTES	32
/* The name of the event that stands for those that the kernel had no room for. */
#define LOST_EVENTS	"lost_events"

/* One of the driver's tracepoints. */
struct event {
	long long time_us;	/* since 1970 */
	struct word name;	/* less its ace_ */
	char fields[256];	/* all but the data, as key=value words */
	u8 data[MAX_EVENT_BYTES];
	size_t count;
};

/* tracefs.c */
void trace_start(unsigned int line);
/* Returns false if there is none for now. */
bool trace_next(struct event *event);
/* Events so far can still be read. */
void trace_stop(void);
long long trace_now_us(void);
/* By how much an event's time can be early. */
long long trace_clock_step_us(void);
/* Returns "" if the event has no such field. */
struct word event_field(const struct event *event, const char *key);

/* capture.c. @pins names those that are active. */
void capture_open(const char *path, const char *port, const char *pins);
void capture_event(const struct event *event);
/* There are no more events from before @now_us, so packets that had ended by then are written. */
void capture_flush(long long now_us);

#endif
