/* SPDX-License-Identifier: GPL-2.0 */
/* An IRQ, shared by any ports of any boards. ace_irq.c explains the method. */
#ifndef ACE_IRQ_H
#define ACE_IRQ_H

#include <linux/list.h>
#include <linux/platform_data/serial-ace.h>
#include <linux/spinlock.h>
#include <linux/timer.h>

#include "ace_hw_bus.h"

/* What an index status register reads while no port interrupts. */
#define ACE_INDEX_NONE	0xff

enum ace_direction {
	ACE_RECEIVE,
	ACE_TRANSMIT,
	ACE_NR_DIRECTIONS
};

/* The work that one port has caused in the period that began at @period. */
struct ace_usage {
	u64 period;
	unsigned int work[ACE_NR_DIRECTIONS];
};

/* An interrupt status register. The board sets @bus and @type; the group's lock guards the rest. */
struct ace_status {
	struct ace_bus bus;
	enum ace_status_type type;

	struct ace_irq_group *group;	/* the only one that may use it, while it has members */
	u8 members;			/* a bit for each client that relies on it */
	u8 pending;			/* those that it last showed, and that await service */
	u64 pass;			/* the group's, when it was last read */
};

/* Watches one IRQ for a storm of interrupts. */
struct ace_storm {
	unsigned int irq;
	struct timer_list timer;
	spinlock_t lock;	/* guards the members below */
	unsigned int count;	/* interrupts with no work, since the timer last ran */
	bool ending;		/* the IRQ is being freed, so the timer must not enable it */
};

/* What a client is told of the others. */
enum ace_irq_traffic {
	ACE_ALONE,		/* it was itself the last to have work */
	ACE_CONTENDED,		/* another was */
	ACE_SATURATED,		/* and the handler is past its first round, with no quiet pass */
};

/* What service() learnt about a client's interrupt output. */
enum ace_client_state {
	ACE_CLIENT_IDLE,	/* it is low, and service() did nothing that could lower it */
	ACE_CLIENT_DONE,	/* service() did some work, and then saw it low */
	ACE_CLIENT_BUSY,	/* service() did some work, and it may still be high */
};

/* What the watchdog has found. */
enum ace_irq_health {
	ACE_IRQ_HEALTHY,
	ACE_IRQ_QUIET,		/* no interrupt has come for a period, and none was missed */
	ACE_IRQ_MISSED,		/* the client had work for which no interrupt came */
	ACE_IRQ_BROKEN,		/* that keeps happening, or the IRQ is stuck; it should poll */
};

/* A brief rise of the interrupt output of a chip that is not a client. */
struct ace_pulse {
	void (*make)(void *data);	/* takes no lock */
	void *data;
	const struct ace_bus *bus;	/* the chip's, whose IER a handler may clear; or NULL */
};

/* What an IRQ did after a pulse. */
enum ace_pulse_result {
	ACE_PULSE_SILENT,
	ACE_PULSE_FIRED,	/* it fired, and no client can have been the cause */
	ACE_PULSE_OBSCURED,	/* the clients were busy, so nothing can be told */
};

struct ace_irq_client;

/**
 * struct ace_irq_client_ops - called with the group's lock held and interrupts off
 * @service: handles one interrupt cause. Every access to the chip from anywhere else must be
 *	counted in the group's access_count.
 * @align: shifts steady traffic, so that it next needs service a whole burst from now
 * @mask: holds the interrupt output low, or releases it
 * @watchdog: called every watchdog period
 */
struct ace_irq_client_ops {
	enum ace_client_state (*service)(struct ace_irq_client *client,
					 enum ace_irq_traffic traffic);
	void (*align)(struct ace_irq_client *client);
	void (*mask)(struct ace_irq_client *client, bool masked);
	void (*watchdog)(struct ace_irq_client *client, enum ace_irq_health health);
};

/* One UART's interrupt output. Its owner sets the first three members before it joins a group. */
struct ace_irq_client {
	const struct ace_irq_client_ops *ops;
	struct ace_status *status;	/* a register that is known to show this output, or NULL */
	u8 status_bit;

	struct ace_irq_group *group;	/* from ace_irq_join() to ace_irq_leave(); else NULL */
	u64 due[ACE_NR_DIRECTIONS];	/* when steady traffic will next raise the output... */
	u32 slack_ns;			/* ...give or take this. Only hints, so not locked. */
	unsigned int unaligned_frames;	/* characters since @ops->align(); a hint too */
	bool missed;			/* the watchdog found work here */
	struct list_head node;
};

/* ace_irq.c. All but the last two sleep. */
struct ace_irq_group *ace_irq_get(unsigned int irq);
void ace_irq_put(struct ace_irq_group *group);
struct ace_access_count *ace_irq_join(struct ace_irq_group *group, struct ace_irq_client *client);
void ace_irq_leave(struct ace_irq_client *client);
void ace_irq_service_all(void);
void ace_irq_pulse(const struct ace_pulse *pulse);
enum ace_pulse_result ace_irq_test(struct ace_irq_group *group, const struct ace_pulse *pulse,
				   bool mask);
bool ace_irq_is_ours(unsigned int irq);
bool ace_irq_is_due(const struct ace_irq_client *client, enum ace_direction direction);
void ace_irq_expect(struct ace_irq_client *client, enum ace_direction direction,
		    unsigned int frames, u32 frame_ns);

/* ace_irq_status.c */
u8 ace_status_read(const struct ace_status *status);
bool ace_status_join(struct ace_status *status, u8 bit, struct ace_irq_group *group);
void ace_status_leave(struct ace_status *status, u8 bit);
void ace_status_assume(struct ace_status *status, u8 bit);
bool ace_status_take(struct ace_status *status, u8 bit, u64 pass);

/* ace_irq_storm.c */
void ace_storm_init(struct ace_storm *storm, unsigned int irq);
bool ace_storm_note_spurious(struct ace_storm *storm);
void ace_storm_free_irq(struct ace_storm *storm, void *dev_id);

/* ace_irq_load.c. Callers must stay on their CPU: they hold a spinlock, or are a timer. */
void ace_load_init(void);
void ace_load_exit(void);
u64 ace_load_begin(void);
bool ace_load_ran_long(u64 begun);
u64 ace_load_end(u64 begun);
void ace_load_charge(struct ace_usage *usage, enum ace_direction direction, unsigned int bytes);
u64 ace_load_pause_ns(const struct ace_usage *usage, enum ace_direction direction);
bool ace_load_is_high(void);
bool ace_load_has_input(void);

#endif
