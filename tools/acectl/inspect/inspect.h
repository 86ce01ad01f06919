/* SPDX-License-Identifier: GPL-2.0 */
/* The commands that show, test and diagnose ports and cards. */
#ifndef ACECTL_INSPECT_H
#define ACECTL_INSPECT_H

#include "../conf/conf.h"

enum status command_list(const struct arguments *args);
enum status command_status(const struct arguments *args);
enum status command_clear(const struct arguments *args);
enum status command_test(const struct arguments *args);
enum status command_trace(const struct arguments *args);
enum status command_doctor(const struct arguments *args);
enum status command_pnp_list(const struct arguments *args);
enum status command_pnp_dump(const struct arguments *args);
enum status command_pnp_decode(const struct arguments *args);
enum status command_pnp_build(const struct arguments *args);

/* doctor_port.c. Each reports what is wrong, with its remedy. */
bool irq_has_failed(unsigned int line);
bool clock_is_wrong(unsigned int line);
bool reads_singly(unsigned int line);
void diagnose_irq(unsigned int line);
void diagnose_clock(unsigned int line);
void diagnose_ports(const bool chosen[MAX_LINES]);

/* capture.c */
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

/* Returns "" if the event has no such field. */
struct word event_field(const struct event *event, const char *key);
/* @pins names those that are active. */
void capture_open(const char *path, const char *port, const char *pins);
void capture_event(const struct event *event);
/* There are no more events from before @now_us, so packets that had ended by then are written. */
void capture_flush(long long now_us);

#endif
