/* SPDX-License-Identifier: GPL-2.0 */
/* A shared IRQ, the sweep, and the CPU time that they take. None of these knows a port. */
#ifndef ACE_CORE_IRQ_H
#define ACE_CORE_IRQ_H

#include <linux/ktime.h>
#include <linux/list.h>
#include <linux/mutex.h>
#include <linux/percpu.h>
#include <linux/platform_data/serial-ace.h>
#include <linux/spinlock.h>
#include <linux/timer.h>

#include "../ace_hw_bus.h"

/* What an index status register reads while no port interrupts. */
#define ACE_INDEX_NONE	0xff

/* The handler and the sweep let other interrupts in after this long. */
#define ACE_LONG_RUN_NS		(300 * NSEC_PER_USEC)
/* Shorter waits would be mostly the timer's own cost. */
#define ACE_MIN_WAIT_NS		(50 * NSEC_PER_USEC)

/* Above this share of a CPU, our own delays and low_latency's interrupts begin to matter. */
#define ACE_HIGH_LOAD_PERCENT	33
/* Above this one, 8250 would need all of it. */
#define ACE_HEAVY_LOAD_PERCENT	50

/* An interrupt status register. The board sets @bus and @type; the group's lock guards the rest. */
struct ace_status {
	struct ace_bus bus;
	enum ace_status_type type;

	struct ace_irq_group *group;	/* the only one that may use it, while it has members */
	u8 members;			/* a bit for each client that relies on it */
	u8 pending;			/* those that it last showed, and that await service */
	atomic_t swept;			/* those that the handler leaves alone; not locked */
	u64 pass;			/* the group's, when it was last read */
};

/* What service() learnt about a client's interrupt output. */
enum ace_client_state {
	ACE_CLIENT_IDLE,	/* it is low, and service() did nothing that could lower it */
	ACE_CLIENT_DONE,	/* service() did some work, and then IIR showed no cause */
	ACE_CLIENT_BUSY,	/* service() did some work, and it may still be high */
};

/* What the watchdog has found. */
enum ace_irq_health {
	ACE_IRQ_HEALTHY,
	ACE_IRQ_QUIET,		/* no interrupt has come for a period, and none was missed */
	ACE_IRQ_MISSED,		/* the client had work for which no interrupt came */
	ACE_IRQ_BROKEN,		/* that keeps happening; it should poll */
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
 * @service: handles the client's interrupt; @late if that has had to wait for other clients. Every
 *	access to the chip from anywhere else must be counted in the group's access_count.
 * @mask: holds the interrupt output low, or releases it
 * @watchdog: called every watchdog period
 */
struct ace_irq_client_ops {
	enum ace_client_state (*service)(struct ace_irq_client *client, bool late);
	void (*mask)(struct ace_irq_client *client, bool masked);
	void (*watchdog)(struct ace_irq_client *client, enum ace_irq_health health);
};

/* One UART's interrupt output. Its owner sets the first three members before it joins a group. */
struct ace_irq_client {
	const struct ace_irq_client_ops *ops;
	struct ace_status *status;	/* a register that is known to show this output, or NULL */
	u8 status_bit;

	struct ace_irq_group *group;	/* from ace_irq_join() to ace_irq_leave(); else NULL */
	bool missed;			/* the watchdog found work here */
	struct list_head node;
};

/* The ports, on any boards, that share one IRQ. Only irq.c and pulse.c look inside. */
struct ace_irq_group {
	struct list_head node;		/* in ace_irq_groups */
	unsigned int irq;
	unsigned int users;		/* under ace_irq_mutex */
	struct ace_access_count access_count;
	struct timer_list watchdog;

	spinlock_t lock;		/* guards the members below, and is held by the handler */
	struct list_head clients;
	unsigned int nr_clients;
	struct ace_irq_client *next;	/* the next to be serviced */
	u64 pass;			/* counts the starts of a pass */
	bool unfinished;		/* the handler last stopped with work left */
	unsigned int nr_idle_irqs;	/* interrupts that had no work */
	unsigned int idle_score;	/* how far those have lately outnumbered the others */
	bool alive;			/* an interrupt has come since the watchdog's last run */
	bool missed;			/* that run found work, and no interrupt has explained it */
	unsigned int miss_score;
	enum ace_pulse_result pulse_result;	/* the first thing to happen in ace_irq_test() */
	int pulse_snapshot;		/* of access_count, as it should be after that pulse */
};

/* What a port may want the sweep for. */
enum ace_deadline {
	ACE_DUE_VISIT,		/* ask the chip for what no interrupt will report */
	ACE_DUE_PUSH,		/* a stream or a message may have ended */
	ACE_DUE_RX_RESUME,	/* these two end a pause for overload */
	ACE_DUE_TX_RESUME,
	ACE_DUE_RETRY,		/* enable an interrupt again that was stuck */
	ACE_NR_DEADLINES
};

/* A port's place in the sweep. Its lock guards @due, in which KTIME_MAX stands for never. */
struct ace_sweep_entry {
	ktime_t due[ACE_NR_DEADLINES];
	ktime_t first;		/* the earliest of them; it and @node need the sweep's lock too */
	struct list_head node;
};

/* pulse.c. These sleep. */
void ace_irq_service_all(void);
void ace_irq_pulse(const struct ace_pulse *pulse);
enum ace_pulse_result ace_irq_test(struct ace_irq_group *group, const struct ace_pulse *pulse,
				   bool mask);
bool ace_irq_stays_silent(struct ace_irq_group *group, const struct ace_pulse *pulse);

/* irq.c. These sleep. */
struct ace_irq_group *ace_irq_get(unsigned int irq);
void ace_irq_put(struct ace_irq_group *group);
struct ace_access_count *ace_irq_join(struct ace_irq_group *group, struct ace_irq_client *client);
void ace_irq_leave(struct ace_irq_client *client);

/* irq.c, for pulses. The first function needs the mutex, and the others the group's lock. */
extern struct list_head ace_irq_groups;
extern struct mutex ace_irq_mutex;
extern const struct ace_bus *ace_pulsing_chip;
unsigned long ace_irq_ours_on_isa(void);
bool ace_irq_service_group(struct ace_irq_group *group);
void ace_irq_mask_clients(struct ace_irq_group *group, bool masked);

/* status.c */
u8 ace_status_ports(const struct ace_status *status, u8 value);
bool ace_status_join(struct ace_status *status, u8 bit, struct ace_irq_group *group);
void ace_status_leave(struct ace_status *status, u8 bit);
bool ace_status_take(struct ace_status *status, u8 bit, u64 pass);

/* sweep.c */
void ace_sweep_init(void (*visit)(struct ace_sweep_entry *entry, ktime_t now));
void ace_sweep_exit(void);
void ace_sweep_sync(void);
bool ace_sweep_was_idle_at(ktime_t when);
void ace_sweep_init_entry(struct ace_sweep_entry *entry);
/* These need the lock of the entry's port. */
void ace_sweep_requeue(struct ace_sweep_entry *entry);
void ace_sweep_cancel_all(struct ace_sweep_entry *entry);

static inline bool ace_sweep_pending(const struct ace_sweep_entry *entry, enum ace_deadline which)
{
	return entry->due[which] != KTIME_MAX;
}

static inline void ace_sweep_set(struct ace_sweep_entry *entry, enum ace_deadline which,
				 ktime_t when)
{
	entry->due[which] = when;
	ace_sweep_requeue(entry);
}

/* Brings a deadline forward, unless it is sooner already. */
static inline void ace_sweep_by(struct ace_sweep_entry *entry, enum ace_deadline which,
				ktime_t when)
{
	if (when < entry->due[which])
		ace_sweep_set(entry, which, when);
}

/* In a visit: clears a deadline if it has passed, and returns whether it had. */
static inline bool ace_sweep_take(struct ace_sweep_entry *entry, enum ace_deadline which,
				  ktime_t now)
{
	if (entry->due[which] > now)
		return false;
	entry->due[which] = KTIME_MAX;
	return true;
}

/* load.c. Callers must stay on their CPU, as they do under a spinlock. */
u64 ace_load_begin(void);
bool ace_load_ran_long(u64 begun);
void ace_load_end(bool unfinished);

/* The recent share is an average over about 8 ms. */
#define ACE_LOAD_WINDOW_NS	((u32)BIT(23))

/* PREEMPT_RT may interleave two updates, which only blurs the figures. */
struct ace_load {
	u64 counted_to;		/* by local_clock() */
	u32 recent_ns;		/* our part of the window */
	u32 excess_ns;		/* our time beyond seven eighths of the CPU */
	u32 gap_ns;		/* how much of the time until the next run is ours too */
};

DECLARE_PER_CPU(struct ace_load, ace_loads);

/* Whether we have lately taken more than this share of the CPU. */
static inline bool ace_load_above(unsigned int percent)
{
	return this_cpu_read(ace_loads.recent_ns) > percent * (ACE_LOAD_WINDOW_NS / 100);
}

/* About how long we would have to stay off the CPU, to be back within seven eighths of it. */
static inline u32 ace_load_excess_ns(void)
{
	return this_cpu_read(ace_loads.excess_ns);
}

#endif
