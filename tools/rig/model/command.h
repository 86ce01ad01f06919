/* SPDX-License-Identifier: GPL-2.0 */
/* The state behind struct rig, and the commands that work on it. */
#ifndef RIG_COMMAND_H
#define RIG_COMMAND_H

#include "args.h"
#include "board.h"
#include "bystander.h"
#include "pnp.h"
#include "soft-board.h"

#define PC_CLOCK_HZ	1843200
#define PNP_CLOCK_HZ	22118400

struct rig {
	struct rig_host host;
	struct bus bus;
	struct board *boards;
	struct soft_board *soft_boards;
	struct bystander *bystanders;
	struct deferred *deferred;
	unsigned int departures;	/* of every chip; a reset keeps this... */
	enum bus_empty empty;		/* ...and gives the bus this */
	int64_t stall;
	struct vec reply;
};

/* One command as it runs. A handler appends to the reply, or fails the arguments. */
struct call {
	struct rig *rig;
	struct args args;
	struct vec *reply;
};

void rig_clear(struct rig *rig);

bool command_run(struct rig *rig, const char *line, struct vec *reply);
struct channel *call_find_channel(struct call *call, const char *name);
struct channel *call_channel(struct call *call);
struct peer *call_peer(struct call *call);
void call_fail_conflict(struct call *call, uint64_t address);
void call_reply(struct call *call, const char *key, uint64_t value);
void call_reply_item(struct call *call, uint64_t value);

/* command-board.c */
void command_board(struct call *call);
void parse_per_port(struct args *args, const char *key, uint64_t max, uint64_t *list,
		    unsigned int ports, unsigned int step);
void parse_clocks(struct args *args, const struct chip *chip, double *clock_hz, unsigned int ports);

/* command-bystander.c */
void command_bystander(struct call *call);
void command_bystanderstats(struct call *call);

/* command-card.c */
void command_card(struct call *call);
void command_cardstate(struct call *call);

/* command-soft.c */
void command_softboard(struct call *call);
void command_softstate(struct call *call);

/* command-wire.c */
void command_wire(struct call *call);
void command_bus(struct call *call);
void command_busstats(struct call *call);
void command_peer(struct call *call);
void command_send(struct call *call);
void command_inject(struct call *call);
void command_pins(struct call *call);

/* command-fault.c */
void command_fault(struct call *call);
void command_irqfault(struct call *call);
void command_empty(struct call *call);
void command_profile(struct call *call);
unsigned int parse_departures(struct args *args, unsigned int departures);

/* command-report.c */
void command_heard(struct call *call);
void command_times(struct call *call);
void command_events(struct call *call);
void command_trace(struct call *call);
void command_edges(struct call *call);
void command_peek(struct call *call);
void command_stats(struct call *call);
void command_touched(struct call *call);
void command_violations(struct call *call);

/* command-defer.c */
void command_after(struct call *call);
void command_every(struct call *call);
void command_after_access(struct call *call);
void command_after_heard(struct call *call);
void command_pending(struct call *call);
void command_cancel(struct call *call);
void deferred_drop_all(struct rig *rig);

#endif
