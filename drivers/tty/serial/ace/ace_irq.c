// SPDX-License-Identifier: GPL-2.0
/*
 * The interrupt handler. The ports that share an IRQ, on any boards, are the clients of one group.
 *
 * The shared edge
 *
 * The IRQ signal is the OR of the clients' interrupt outputs, and an ISA interrupt is its rising
 * edge. If the handler returns while the signal has not been low since it began, no edge can ever
 * come again. The signal itself cannot be read, so the handler has to infer that it was low.
 *
 * An output falls only when its chip is accessed. So if every client in turn is found low, and no
 * output was lowered meanwhile, then all were low at the start of that pass, and any later rise
 * makes a new edge. Call that a quiet pass. Two things can lower an output during a pass:
 *
 *  - The handler's own work. service() reports that, and the pass starts again.
 *  - Another CPU, by reading LSR or MSR, or writing IER, THR, FCR or MCR. All such accesses are
 *    counted in the group's access_count, and the pass is repeated if any overlapped it.
 *
 * Under heavy traffic a quiet pass may never come. To let other interrupts in, the handler then
 * stops at its budget, masks all clients and unmasks them. That makes a new edge if any has work.
 *
 * In case an edge is lost all the same, a watchdog asks every client when no interrupt has come.
 *
 * All of this suits a level-triggered IRQ too, which alone may be shared with another driver.
 */
#include <linux/delay.h>
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/mutex.h>
#include <linux/sched/clock.h>
#include <linux/serial_reg.h>
#include <linux/slab.h>
#include <linux/spinlock.h>
#include <linux/timer.h>

#include "ace_compat.h"
#include "ace_irq.h"

/* A long run ends only after this many calls with work for each client, as masking them is slow. */
#define ACE_CLIENT_BUDGET	2
/* This many more end any run, even one that moves no data. */
#define ACE_GROUP_BUDGET	64

/* Steady traffic is aligned after this many characters of one client. */
#define ACE_ALIGN_FRAMES	512
/* With shorter characters, the reads that align some FIFOs could let the others overrun. */
#define ACE_MIN_ALIGN_FRAME_NS	(40 * NSEC_PER_USEC)

#define ACE_WATCHDOG_BUSY	(HZ / 10)
#define ACE_WATCHDOG_IDLE	HZ
/* A missed interrupt adds this to a group's miss_score, and a period without one subtracts 1. */
#define ACE_MISS_SCORE		20
#define ACE_BROKEN_SCORE	(2 * ACE_MISS_SCORE)

/* An edge during the handler brings one more interrupt, with no work, within this time. */
#define ACE_TRAILING_IRQ_US	10
/* Time for a threaded handler to run. */
#define ACE_HANDLER_US		1000

struct ace_irq_group {
	struct list_head node;		/* in ace_irq_groups */
	unsigned int irq;
	unsigned int users;		/* under ace_irq_mutex */
	struct ace_access_count access_count;
	struct timer_list watchdog;
	struct ace_storm storm;

	spinlock_t lock;		/* guards the members below, and is held by the handler */
	struct list_head clients;
	unsigned int nr_clients;
	struct ace_irq_client *next;	/* the next to be serviced */
	struct ace_irq_client *last;	/* the last that had work, or NULL */
	bool contended;			/* several have had work since the last alignment */
	u64 pass;			/* counts the starts of a pass */
	bool unfinished;		/* the handler last stopped at its budget */
	unsigned int irq_count;
	unsigned int watchdog_irq_count;	/* irq_count at the watchdog's last run */
	bool missed;			/* that run found work, and no interrupt has explained it */
	unsigned int miss_score;
	enum ace_pulse_result pulse_result;	/* the first thing to happen in ace_irq_test() */
	int pulse_snapshot;		/* of access_count, as it should be after that pulse */
};

/* One run of the handler. */
struct ace_irq_run {
	u64 begun;
	unsigned int calls;	/* of service() with work, and passes that had to be repeated */
};

static LIST_HEAD(ace_irq_groups);
static DEFINE_MUTEX(ace_irq_mutex);
/* The chip that is making a pulse, or NULL. Written under ace_irq_mutex. */
static const struct ace_bus *ace_pulsing_chip;

/* Notes that the client will interrupt after this many characters, if traffic goes on as it is. */
void ace_irq_expect(struct ace_irq_client *client, enum ace_direction direction,
		    unsigned int frames, u32 frame_ns)
{
	/* When input is due matters only for choosing a client, or sparing a status read. */
	if (direction == ACE_TRANSMIT || client->group->nr_clients > 1 || client->status)
		client->due[direction] = local_clock() + (u64)frames * frame_ns;
	client->slack_ns = frame_ns;
	client->unaligned_frames += frames;
}

bool ace_irq_is_due(const struct ace_irq_client *client, enum ace_direction direction)
{
	return local_clock() + client->slack_ns >= client->due[direction];
}

/* Starts at the client that most likely interrupted, so that the others are asked only once. */
static void ace_irq_choose_first(struct ace_irq_group *group, u64 now)
{
	struct ace_irq_client *client, *first = NULL;
	u64 best = U64_MAX;
	unsigned int direction;

	list_for_each_entry(client, &group->clients, node) {
		for (direction = 0; direction < ACE_NR_DIRECTIONS; direction++) {
			u64 error = abs((s64)(client->due[direction] - now));

			if (error < best && error < client->slack_ns) {
				best = error;
				first = client;
			}
		}
	}
	if (!first)
		return;
	group->next = first;
	if (first->status)
		ace_status_assume(first->status, first->status_bit);
}

/* Steady traffic comes in the same order each time, so the clients are kept in that order. */
static void ace_irq_note_work(struct ace_irq_group *group, struct ace_irq_client *client)
{
	if (group->last && group->last != client) {
		list_move(&client->node, &group->last->node);
		group->contended = true;
	}
	group->last = client;
}

static enum ace_irq_traffic ace_irq_traffic(const struct ace_irq_group *group,
					    const struct ace_irq_run *run)
{
	if (group->last == group->next)
		return ACE_ALONE;
	return group->unfinished || run->calls > group->nr_clients ? ACE_SATURATED : ACE_CONTENDED;
}

static enum ace_client_state ace_irq_service_next(struct ace_irq_group *group,
						  const struct ace_irq_run *run)
{
	struct ace_irq_client *client = group->next;
	enum ace_client_state state = ACE_CLIENT_IDLE;

	if (!client->status || ace_status_take(client->status, client->status_bit, group->pass))
		state = client->ops->service(client, ace_irq_traffic(group, run));
	if (state != ACE_CLIENT_IDLE)
		ace_irq_note_work(group, client);
	group->next = list_next_entry_circular(client, &group->clients, node);
	/* An index register shows the next port only once this one is cleared. */
	return state == ACE_CLIENT_DONE && client->status ? ACE_CLIENT_BUSY : state;
}

static void ace_irq_note_pulse_result(struct ace_irq_group *group, enum ace_pulse_result result)
{
	if (group->pulse_result == ACE_PULSE_SILENT)
		WRITE_ONCE(group->pulse_result, result);
}

static bool ace_irq_over_budget(const struct ace_irq_group *group, const struct ace_irq_run *run)
{
	unsigned int least = ACE_CLIENT_BUDGET * group->nr_clients;

	return run->calls >= least &&
	       (run->calls > least + ACE_GROUP_BUDGET || ace_load_ran_long(run->begun));
}

/* Services the clients in turn until all in a row are low. Returns false at the budget. */
static bool ace_irq_service_until_quiet(struct ace_irq_group *group, struct ace_irq_run *run)
{
	unsigned int quiet = 0;

	group->pass++;
	while (quiet < group->nr_clients) {
		enum ace_client_state state = ace_irq_service_next(group, run);

		if (state == ACE_CLIENT_IDLE) {
			quiet++;
			continue;
		}
		quiet = state == ACE_CLIENT_DONE;
		group->pass++;
		run->calls++;
		ace_irq_note_pulse_result(group, ACE_PULSE_OBSCURED);
		if (quiet < group->nr_clients && ace_irq_over_budget(group, run))
			return false;
	}
	return true;
}

/*
 * Now and then, brings the streams of one rate into step. Their FIFOs then need service within a
 * character of each other, and share interrupts. The accesses are counted, so another pass follows.
 */
static void ace_irq_align_streams(struct ace_irq_group *group, u64 begun)
{
	struct ace_irq_client *client, *last = group->last;

	if (!group->contended || last->unaligned_frames < ACE_ALIGN_FRAMES ||
	    last->slack_ns < ACE_MIN_ALIGN_FRAME_NS)
		return;
	group->contended = false;
	list_for_each_entry(client, &group->clients, node) {
		if (client->slack_ns != last->slack_ns)
			continue;
		client->unaligned_frames = 0;
		if (!ace_load_ran_long(begun))
			client->ops->align(client);
	}
}

static void ace_irq_mask_clients(struct ace_irq_group *group, bool masked)
{
	struct ace_irq_client *client;

	list_for_each_entry(client, &group->clients, node)
		client->ops->mask(client, masked);
}

/* Masks and unmasks all clients to make a new edge. Resuming from a timer could be a tick late. */
static void ace_irq_renew_edge(struct ace_irq_group *group)
{
	ace_irq_mask_clients(group, true);
	ace_irq_mask_clients(group, false);
}

/* Returns whether any client had work. */
static bool ace_irq_service_group(struct ace_irq_group *group)
{
	struct ace_irq_run run = { .begun = ace_load_begin() };
	int snapshot;
	bool quiet;

	lockdep_assert_held(&group->lock);
	/* After a stop at the budget, go on with the next client, so that each gets its turn. */
	if (!group->unfinished)
		ace_irq_choose_first(group, run.begun);
	do {
		snapshot = ace_access_snapshot(&group->access_count);
		quiet = ace_irq_service_until_quiet(group, &run);
		/* A longer run shows that the interrupts are shared already. */
		if (quiet && run.calls && run.calls <= group->nr_clients / 2)
			ace_irq_align_streams(group, run.begun);
		group->unfinished = !quiet || ace_accessed_since(&group->access_count, snapshot);
		run.calls += group->unfinished;
	} while (quiet && group->unfinished && !ace_irq_over_budget(group, &run));

	if (group->unfinished)
		ace_irq_renew_edge(group);
	ace_load_end(run.begun);
	return run.calls;
}

/* Looks for work in every client's IIR, since a status register may be what is wrong. */
static void ace_irq_find_missed(struct ace_irq_group *group)
{
	struct ace_irq_client *client;

	group->missed = false;
	list_for_each_entry(client, &group->clients, node) {
		client->missed = client->ops->service(client, ACE_ALONE) != ACE_CLIENT_IDLE;
		group->missed |= client->missed;
	}
	if (group->missed) {
		ace_irq_note_pulse_result(group, ACE_PULSE_OBSCURED);
		ace_irq_service_group(group);
	}
}

/*
 * An interrupt with no work may be a pulse, or come from a client that was accessed meanwhile. The
 * BIOS may have made the IRQ level-triggered, and a pulse then fires it until the handler ends it.
 */
static void ace_irq_end_pulse(struct ace_irq_group *group)
{
	const struct ace_bus *bus = READ_ONCE(ace_pulsing_chip);
	bool accessed = ace_accessed_since(&group->access_count, group->pulse_snapshot);

	if (bus)
		ace_bus_write(bus, UART_IER, 0);
	ace_irq_note_pulse_result(group, accessed ? ACE_PULSE_OBSCURED : ACE_PULSE_FIRED);
}

static void ace_irq_check_storm(struct ace_irq_group *group)
{
	struct ace_irq_client *client;

	if (!ace_storm_note_spurious(&group->storm))
		return;
	list_for_each_entry(client, &group->clients, node)
		client->ops->watchdog(client, ACE_IRQ_BROKEN);
}

static irqreturn_t ace_irq_handler(int irq, void *data)
{
	struct ace_irq_group *group = data;
	unsigned long flags;
	bool handled;

	spin_lock_irqsave(&group->lock, flags);
	handled = ace_irq_service_group(group);
	if (!handled) {
		ace_irq_end_pulse(group);
		/* The watchdog may have served it first, or a status register may hide a port. */
		if (group->missed && group->irq_count == group->watchdog_irq_count)
			ace_irq_find_missed(group);
		ace_irq_check_storm(group);
	}
	group->irq_count++;
	spin_unlock_irqrestore(&group->lock, flags);
	return IRQ_RETVAL(handled);
}

/* Reports the previous watchdog run, a period later, in case the interrupt was merely late. */
static void ace_irq_report_health(struct ace_irq_group *group, bool busy)
{
	struct ace_irq_client *client;
	enum ace_irq_health health, usual = busy ? ACE_IRQ_HEALTHY : ACE_IRQ_QUIET;
	bool broken;

	if (group->missed)
		group->miss_score += ACE_MISS_SCORE;
	else if (group->miss_score)
		group->miss_score--;
	broken = group->miss_score > ACE_BROKEN_SCORE;
	if (broken)
		group->miss_score = 0;

	list_for_each_entry(client, &group->clients, node) {
		health = group->missed && client->missed ? ACE_IRQ_MISSED : usual;
		client->ops->watchdog(client, broken ? ACE_IRQ_BROKEN : health);
		client->missed = false;
	}
	group->missed = false;
}

/* The watchdog reads the clients' IIRs only after a whole period without an interrupt. */
static void ace_irq_watchdog(struct timer_list *timer)
{
	struct ace_irq_group *group = container_of(timer, struct ace_irq_group, watchdog);
	unsigned long flags;
	bool busy;

	spin_lock_irqsave(&group->lock, flags);
	busy = group->irq_count != group->watchdog_irq_count;
	group->watchdog_irq_count = group->irq_count;
	ace_irq_report_health(group, busy);
	if (!busy)
		ace_irq_find_missed(group);
	mod_timer(timer, jiffies + (busy || group->missed ? ACE_WATCHDOG_BUSY : ACE_WATCHDOG_IDLE));
	spin_unlock_irqrestore(&group->lock, flags);
}

static void ace_irq_service_all_locked(void)
{
	struct ace_irq_group *group;

	lockdep_assert_held(&ace_irq_mutex);
	list_for_each_entry(group, &ace_irq_groups, node)
		scoped_guard(spinlock_irq, &group->lock)
			ace_irq_service_group(group);
}

/* Call after a chip that is not a client may have held some IRQ high, and so hidden an edge. */
void ace_irq_service_all(void)
{
	guard(mutex)(&ace_irq_mutex);
	ace_irq_service_all_locked();
}

/*
 * Interrupts stay on, since an 8259 forgets an edge that falls again unacknowledged.
 *
 * PREEMPT_RT can preempt us once the output is low again. So there the pulse counts as an access,
 * which keeps a handler on another CPU going until the pulse is over.
 */
static void ace_irq_make_pulse(const struct ace_pulse *pulse)
{
	bool counted = IS_ENABLED(CONFIG_PREEMPT_RT);
	struct ace_irq_group *group;

	lockdep_assert_held(&ace_irq_mutex);
	preempt_disable();
	list_for_each_entry(group, &ace_irq_groups, node)
		ace_access_begin(counted ? &group->access_count : NULL);
	WRITE_ONCE(ace_pulsing_chip, pulse->bus);
	pulse->make(pulse->data);
	WRITE_ONCE(ace_pulsing_chip, NULL);
	list_for_each_entry(group, &ace_irq_groups, node)
		ace_access_end(counted ? &group->access_count : NULL);
	preempt_enable();
}

/* A pulse may hide an edge on any IRQ, so all groups are serviced before we can be preempted. */
void ace_irq_pulse(const struct ace_pulse *pulse)
{
	guard(mutex)(&ace_irq_mutex);
	local_bh_disable();
	ace_irq_make_pulse(pulse);
	ace_irq_service_all_locked();
	local_bh_enable();
}

static void ace_irq_await_pulse(struct ace_irq_group *group)
{
	spin_lock_irq(&group->lock);
	group->pulse_result = ACE_PULSE_SILENT;
	group->pulse_snapshot = ace_access_snapshot(&group->access_count) +
				IS_ENABLED(CONFIG_PREEMPT_RT);
	spin_unlock_irq(&group->lock);

	udelay(ACE_TRAILING_IRQ_US);
	if (READ_ONCE(group->pulse_result) != ACE_PULSE_SILENT)
		WRITE_ONCE(group->pulse_result, ACE_PULSE_OBSCURED);
}

/*
 * Tells whether @pulse reaches this IRQ. The clients' traffic fires it too, so an interrupt counts
 * only if it comes before any of them has had work or been accessed. One caller at a time.
 *
 * With @mask, busy clients are masked for the pulse. That is no use to a threaded handler, which
 * runs only afterwards, and PREEMPT_RT could leave them masked for long.
 */
enum ace_pulse_result ace_irq_test(struct ace_irq_group *group, const struct ace_pulse *pulse,
				   bool mask)
{
	mask &= !IS_ENABLED(CONFIG_PREEMPT_RT);

	mutex_lock(&ace_irq_mutex);
	local_bh_disable();
	scoped_guard(spinlock_irq, &group->lock)
		ace_irq_mask_clients(group, mask);
	ace_irq_await_pulse(group);
	ace_irq_make_pulse(pulse);
	scoped_guard(spinlock_irq, &group->lock)
		ace_irq_mask_clients(group, false);
	ace_irq_service_all_locked();
	local_bh_enable();
	mutex_unlock(&ace_irq_mutex);

	if (READ_ONCE(group->pulse_result) == ACE_PULSE_SILENT)
		fsleep(ACE_HANDLER_US);
	return READ_ONCE(group->pulse_result);
}

static struct ace_irq_group *ace_irq_find_group(unsigned int irq)
{
	struct ace_irq_group *group;

	lockdep_assert_held(&ace_irq_mutex);
	list_for_each_entry(group, &ace_irq_groups, node)
		if (group->irq == irq)
			return group;
	return NULL;
}

bool ace_irq_is_ours(unsigned int irq)
{
	guard(mutex)(&ace_irq_mutex);
	return ace_irq_find_group(irq);
}

/*
 * The trigger stays as firmware set it. An edge is not shared, since another driver's handler would
 * not wait for our outputs to fall. IRQF_PROBE_SHARED keeps a clash, which our callers report, out
 * of the log.
 */
static int ace_irq_request(struct ace_irq_group *group)
{
	struct irq_data *data = irq_get_irq_data(group->irq);
	unsigned long flags = IRQF_PROBE_SHARED;

	/* Where there is no ISA bus, its IRQs' numbers may be those of the CPUs' own interrupts. */
	if (!data || irqd_is_per_cpu(data))
		return -EINVAL;
	if (irqd_get_trigger_type(data) & IRQ_TYPE_LEVEL_MASK)
		flags |= IRQF_SHARED;
	return request_irq(group->irq, ace_irq_handler, flags, ACE_UART_NAME, group);
}

static struct ace_irq_group *ace_irq_new_group(unsigned int irq)
{
	struct ace_irq_group *group = kzalloc_obj(*group);
	int err;

	if (!group)
		return ERR_PTR(-ENOMEM);
	group->irq = irq;
	group->users = 1;
	spin_lock_init(&group->lock);
	INIT_LIST_HEAD(&group->clients);
	ace_storm_init(&group->storm, irq);

	err = ace_irq_request(group);
	if (err) {
		kfree(group);
		return ERR_PTR(err);
	}
	list_add_tail(&group->node, &ace_irq_groups);
	timer_setup(&group->watchdog, ace_irq_watchdog, 0);
	mod_timer(&group->watchdog, jiffies + ACE_WATCHDOG_BUSY);
	return group;
}

/* Returns the IRQ's group, or an ERR_PTR. The first user requests the IRQ. */
struct ace_irq_group *ace_irq_get(unsigned int irq)
{
	struct ace_irq_group *group;

	guard(mutex)(&ace_irq_mutex);
	group = ace_irq_find_group(irq);
	if (!group)
		return ace_irq_new_group(irq);
	group->users++;
	return group;
}

void ace_irq_put(struct ace_irq_group *group)
{
	guard(mutex)(&ace_irq_mutex);
	if (--group->users)
		return;
	list_del(&group->node);
	ace_storm_free_irq(&group->storm, group);
	timer_delete_sync(&group->watchdog);
	kfree(group);
}

/* Call before enabling the client's interrupts. Returns where its accesses must be counted. */
struct ace_access_count *ace_irq_join(struct ace_irq_group *group, struct ace_irq_client *client)
{
	guard(mutex)(&ace_irq_mutex);
	spin_lock_irq(&group->lock);
	if (client->status && !ace_status_join(client->status, client->status_bit, group))
		client->status = NULL;
	list_add_tail(&client->node, &group->clients);
	client->group = group;
	group->next = client;
	group->nr_clients++;
	spin_unlock_irq(&group->lock);
	return &group->access_count;
}

/* Call after disabling the client's interrupts. */
void ace_irq_leave(struct ace_irq_client *client)
{
	struct ace_irq_group *group = client->group;

	guard(mutex)(&ace_irq_mutex);
	spin_lock_irq(&group->lock);
	if (client->status)
		ace_status_leave(client->status, client->status_bit);
	list_del(&client->node);
	client->group = NULL;
	group->last = NULL;
	group->contended = false;
	group->next = list_first_entry_or_null(&group->clients, struct ace_irq_client, node);
	group->nr_clients--;
	spin_unlock_irq(&group->lock);
}
