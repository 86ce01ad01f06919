// SPDX-License-Identifier: GPL-2.0
/*
 * An edge-triggered IRQ, shared by any ports of any boards.
 *
 * The line is the OR of its sources, and interrupts only when it rises. So a run must end with the
 * line known to have been low, or with a timer set to carry on.
 *
 * Left alone, an output only ever rises. If every source in turn is found low, and nothing lowered
 * one meanwhile, all were low together when that pass began, and any later rise makes an edge.
 * Visits say when they lowered an output. The witness tells of accesses from other CPUs.
 */
#include <linux/hrtimer.h>
#include <linux/interrupt.h>
#include <linux/mutex.h>
#include <linux/sched/clock.h>
#include <linux/slab.h>
#include <linux/spinlock.h>
#include <linux/timer.h>

#include "ace_compat.h"
#include "ace_line.h"

/*
 * A run does at most this much work, some 1 ms of it, and then leaves the CPU for a moment. The
 * moment is short enough for any FIFO, but doubles while an overload lasts.
 */
#define ACE_RUN_BUDGET		64
#define ACE_FIRST_PAUSE_NS	(10 * NSEC_PER_USEC)
#define ACE_LONGEST_PAUSE_NS	(160 * NSEC_PER_USEC)

/* The watchdog touches the bus only after a whole period without an interrupt. */
#define ACE_WATCH_BUSY_JIFFIES	(HZ / 10)
#define ACE_WATCH_IDLE_JIFFIES	HZ
/* A missed interrupt counts this much against the line, and each period forgives one. */
#define ACE_MISS_WEIGHT		20
#define ACE_BROKEN_WEIGHT	(2 * ACE_MISS_WEIGHT)

/**
 * struct ace_line - one IRQ
 * @node: in ace_lines
 * @irq: its number
 * @users: under ace_lines_mutex
 * @witness: of accesses to the sources outside visits
 * @carry_on: continues a run that used up its budget
 * @watchdog: looks for work that no interrupt announced
 * @lock: guards the rest, and is held through a run
 * @sources: a ring, in the order of visits; the first is next
 * @nr_sources: its length
 * @epoch: changes whenever what was seen before stops counting towards a quiet pass
 * @pause_ns: the last pause, or 0 if the last run needed none
 * @activity: counts interrupts, and the runs that carry on from them
 * @watched: @activity when the watchdog last looked
 * @missed: it found work then, and that was not just ahead of the interrupt
 * @distrust: the weight of recent misses
 */
struct ace_line {
	struct list_head node;
	unsigned int irq;
	unsigned int users;
	struct ace_witness witness;
	struct hrtimer carry_on;
	struct timer_list watchdog;
	spinlock_t lock;	/* see above */
	struct list_head sources;
	unsigned int nr_sources;
	u64 epoch;
	unsigned int pause_ns;
	unsigned int activity;
	unsigned int watched;
	bool missed;
	unsigned int distrust;
};

/* Changing the list takes both locks, and walking it either. */
static LIST_HEAD(ace_lines);
static DEFINE_SPINLOCK(ace_lines_lock);
static DEFINE_MUTEX(ace_lines_mutex);

/* Turns the ring to the source that is most nearly due, to spare looking at the others twice. */
static void ace_line_guess(struct ace_line *line)
{
	struct ace_source *source, *guess = NULL;
	u64 now = local_clock(), best = U64_MAX;
	unsigned int direction;

	list_for_each_entry(source, &line->sources, node) {
		for (direction = 0; direction < ACE_NR_DIRECTIONS; direction++) {
			u64 error = abs((s64)(source->due[direction] - now));

			if (error < best && error < source->slack_ns) {
				best = error;
				guess = source;
			}
		}
	}
	if (!guess)
		return;
	list_rotate_to_front(&guess->node, &line->sources);
	/* It is visited unasked. A wrong guess must not hide what an index register would show. */
	if (guess->status && guess->status->type != ACE_STATUS_INDEX)
		guess->status->pending |= guess->status_bit;
}

static enum ace_visit ace_line_visit_next(struct ace_line *line)
{
	struct ace_source *source = list_first_entry(&line->sources, struct ace_source, node);

	list_rotate_left(&line->sources);
	if (!source->status)
		return source->visit(source);
	if (!ace_status_take(source->status, source->status_bit, line->epoch))
		return ACE_IDLE;
	/* The register is read again anyway, and an index shows others only once this is gone. */
	return source->visit(source) == ACE_IDLE ? ACE_IDLE : ACE_BUSY;
}

/* Goes round until all sources in a row are low. Returns false if @budget runs out first. */
static bool ace_line_sweep(struct ace_line *line, int *budget)
{
	unsigned int quiet = 0;

	line->epoch++;
	while (quiet < line->nr_sources) {
		enum ace_visit visit;

		if (*budget <= 0)
			return false;
		visit = ace_line_visit_next(line);
		if (visit == ACE_IDLE) {
			quiet++;
		} else {
			quiet = visit == ACE_QUIETED;
			line->epoch++;
			--*budget;
		}
	}
	return true;
}

/* Returns whether there was anything to do. */
static bool ace_line_run(struct ace_line *line)
{
	int budget = ACE_RUN_BUDGET;

	lockdep_assert_held(&line->lock);
	/* After a pause the ring goes on from where it was, so that every source gets its turn. */
	if (!line->pause_ns)
		ace_line_guess(line);
	do {
		int mark = ace_witness_mark(&line->witness);

		if (ace_line_sweep(line, &budget) && ace_witness_saw_none(&line->witness, mark)) {
			line->pause_ns = 0;
			return budget < ACE_RUN_BUDGET;
		}
	} while (--budget > 0);

	line->pause_ns = clamp_t(unsigned int, 2 * line->pause_ns, ACE_FIRST_PAUSE_NS,
				 ACE_LONGEST_PAUSE_NS);
	hrtimer_start(&line->carry_on, line->pause_ns, HRTIMER_MODE_REL);
	return true;
}

/* Asks each source itself, since a status register may be what is wrong. */
static void ace_line_rescue(struct ace_line *line)
{
	struct ace_source *source;

	line->missed = false;
	list_for_each_entry(source, &line->sources, node) {
		source->rescued = source->visit(source) != ACE_IDLE;
		line->missed |= source->rescued;
	}
	if (line->missed)
		ace_line_run(line);
}

static irqreturn_t ace_line_interrupt(int irq, void *data)
{
	struct ace_line *line = data;
	unsigned long flags;
	bool handled;

	spin_lock_irqsave(&line->lock, flags);
	handled = ace_line_run(line);
	/* Either the watchdog was only just ahead of this interrupt, or the run is blind. */
	if (!handled && line->missed && line->activity == line->watched)
		ace_line_rescue(line);
	WRITE_ONCE(line->activity, line->activity + 1);
	spin_unlock_irqrestore(&line->lock, flags);
	return IRQ_RETVAL(handled);
}

static enum hrtimer_restart ace_line_carry_on(struct hrtimer *timer)
{
	struct ace_line *line = container_of(timer, struct ace_line, carry_on);

	ace_line_interrupt(line->irq, line);
	return HRTIMER_NORESTART;
}

/* Passes on what the last look found, now that a late interrupt has had time to disprove it. */
static void ace_line_judge(struct ace_line *line)
{
	struct ace_source *source;
	bool broken;

	if (line->missed)
		line->distrust += ACE_MISS_WEIGHT;
	else if (line->distrust)
		line->distrust--;
	broken = line->distrust > ACE_BROKEN_WEIGHT;
	if (broken)
		line->distrust = 0;

	list_for_each_entry(source, &line->sources, node) {
		bool missed = line->missed && source->rescued;

		source->watch(source, broken ? ACE_BROKEN : missed ? ACE_MISSED : ACE_HEALTHY);
		source->rescued = false;
	}
	line->missed = false;
}

static void ace_line_watch(struct timer_list *timer)
{
	struct ace_line *line = container_of(timer, struct ace_line, watchdog);
	unsigned long flags;
	bool active;

	spin_lock_irqsave(&line->lock, flags);
	active = line->activity != line->watched;
	line->watched = line->activity;
	ace_line_judge(line);
	if (!active)
		ace_line_rescue(line);
	mod_timer(timer, jiffies + (active || line->missed ? ACE_WATCH_BUSY_JIFFIES :
							     ACE_WATCH_IDLE_JIFFIES));
	spin_unlock_irqrestore(&line->lock, flags);
}

/* For after an output that is no source may have held some line high, and hidden an edge. */
void ace_line_serve_all(void)
{
	struct ace_line *line;

	spin_lock_bh(&ace_lines_lock);
	list_for_each_entry(line, &ace_lines, node) {
		spin_lock_irq(&line->lock);
		ace_line_run(line);
		spin_unlock_irq(&line->lock);
	}
	spin_unlock_bh(&ace_lines_lock);
}

static struct ace_line *ace_line_new(unsigned int irq)
{
	struct ace_line *line = kzalloc_obj(*line);
	int err;

	if (!line)
		return ERR_PTR(-ENOMEM);
	line->irq = irq;
	line->users = 1;
	spin_lock_init(&line->lock);
	INIT_LIST_HEAD(&line->sources);
	hrtimer_setup(&line->carry_on, ace_line_carry_on, CLOCK_MONOTONIC, HRTIMER_MODE_REL);

	/*
	 * Not shared: another driver's handler would not wait for our outputs to fall. The flag
	 * only keeps a clash out of the log, for our callers say it better.
	 */
	err = request_irq(irq, ace_line_interrupt, IRQF_PROBE_SHARED, ACE_UART_NAME, line);
	if (err) {
		kfree(line);
		return ERR_PTR(err);
	}
	spin_lock_bh(&ace_lines_lock);
	list_add_tail(&line->node, &ace_lines);
	spin_unlock_bh(&ace_lines_lock);
	timer_setup(&line->watchdog, ace_line_watch, 0);
	mod_timer(&line->watchdog, jiffies + ACE_WATCH_BUSY_JIFFIES);
	return line;
}

struct ace_line *ace_line_get(unsigned int irq)
{
	struct ace_line *line;

	guard(mutex)(&ace_lines_mutex);
	list_for_each_entry(line, &ace_lines, node) {
		if (line->irq == irq) {
			line->users++;
			return line;
		}
	}
	return ace_line_new(irq);
}

void ace_line_put(struct ace_line *line)
{
	guard(mutex)(&ace_lines_mutex);
	if (--line->users)
		return;
	spin_lock_bh(&ace_lines_lock);
	list_del(&line->node);
	spin_unlock_bh(&ace_lines_lock);
	free_irq(line->irq, line);
	timer_delete_sync(&line->watchdog);
	hrtimer_cancel(&line->carry_on);
	kfree(line);
}

/* Join before enabling the source's interrupts. */
void ace_line_join(struct ace_line *line, struct ace_source *source)
{
	struct ace_status *status = source->status;

	guard(mutex)(&ace_lines_mutex);
	spin_lock_irq(&line->lock);
	if (status && status->line && status->line != line) {
		source->status = NULL;
	} else if (status) {
		status->line = line;
		status->members |= source->status_bit;
		status->epoch = 0;
	}
	list_add_tail(&source->node, &line->sources);
	WRITE_ONCE(line->nr_sources, line->nr_sources + 1);
	spin_unlock_irq(&line->lock);
}

/* Leave after disabling them. */
void ace_line_leave(struct ace_line *line, struct ace_source *source)
{
	struct ace_status *status = source->status;

	guard(mutex)(&ace_lines_mutex);
	spin_lock_irq(&line->lock);
	if (status) {
		status->members &= ~source->status_bit;
		if (!status->members)
			status->line = NULL;
	}
	list_del(&source->node);
	WRITE_ONCE(line->nr_sources, line->nr_sources - 1);
	spin_unlock_irq(&line->lock);
}

struct ace_witness *ace_line_witness(struct ace_line *line)
{
	return &line->witness;
}

unsigned int ace_line_activity(const struct ace_line *line)
{
	return READ_ONCE(line->activity);
}

bool ace_line_has_sources(const struct ace_line *line)
{
	return READ_ONCE(line->nr_sources);
}
