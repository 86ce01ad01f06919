// SPDX-License-Identifier: GPL-2.0
/*
 * An edge-triggered IRQ, shared by any ports of any boards.
 *
 * The line is the OR of its sources, and interrupts only when it rises. So a run must end with the
 * line known to have been low, or by making it so.
 *
 * Left alone, an output only ever rises. If every source in turn is found low, and nothing lowered
 * one meanwhile, all were low together when that pass began, and any later rise makes an edge.
 * Visits say when they lowered an output. The witness tells of accesses from other CPUs.
 */
#include <linux/interrupt.h>
#include <linux/mutex.h>
#include <linux/slab.h>
#include <linux/spinlock.h>
#include <linux/timer.h>

#include "ace_compat.h"
#include "ace_irq.h"

/* After this many visits with work a run returns, to let the tick and other interrupts in. */
#define ACE_RUN_BUDGET		64
/* More for each source, to pay for masking it. */
#define ACE_SOURCE_BUDGET	4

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
 * @watchdog: looks for work that no interrupt announced
 * @lock: guards the rest, and is held through a run
 * @sources: in the order of visits
 * @next: the one to be visited next, if there are any
 * @nr_sources: its length
 * @epoch: changes whenever what was seen before stops counting towards a quiet pass
 * @unfinished: the last run used up its budget
 * @aligned: when the FIFOs were last emptied together
 * @activity: counts interrupts
 * @watched: @activity when the watchdog last looked
 * @missed: it found work then, and that was not just ahead of the interrupt
 * @distrust: the weight of recent misses
 */
struct ace_line {
	struct list_head node;
	unsigned int irq;
	unsigned int users;
	struct ace_witness witness;
	struct timer_list watchdog;
	spinlock_t lock;	/* see above */
	struct list_head sources;
	struct ace_source *next;
	unsigned int nr_sources;
	u64 epoch;
	bool unfinished;
	u64 aligned;
	unsigned int activity;
	unsigned int watched;
	bool missed;
	unsigned int distrust;
};

static LIST_HEAD(ace_lines);
static DEFINE_MUTEX(ace_lines_mutex);

/* Starts at the source that is most nearly due, to spare looking at the others twice. */
static void ace_line_guess(struct ace_line *line, u64 now)
{
	struct ace_source *source, *guess = NULL;
	u64 best = U64_MAX;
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
	line->next = guess;
	/* It is visited unasked. A wrong guess must not hide what an index register would show. */
	if (guess->status && guess->status->type != ACE_STATUS_INDEX)
		guess->status->pending |= guess->status_bit;
}

static enum ace_visit ace_line_visit_next(struct ace_line *line)
{
	struct ace_source *source = line->next;

	line->next = list_next_entry_circular(source, &line->sources, node);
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

/*
 * Under a heavy load, empties all FIFOs together now and then: they then fill in step, and share
 * their interrupts. The witness sees these accesses, so another sweep follows.
 */
static void ace_line_align(struct ace_line *line)
{
	struct ace_source *source;

	if (line->nr_sources < 2 || !ace_load_alignment_due(&line->aligned))
		return;
	list_for_each_entry(source, &line->sources, node)
		source->collect(source);
}

/* Makes the line fall, and rise again if any source has work. A timer could be a tick late. */
static void ace_line_renew_edge(struct ace_line *line)
{
	struct ace_source *source;

	list_for_each_entry(source, &line->sources, node)
		source->mask(source, true);
	list_for_each_entry(source, &line->sources, node)
		source->mask(source, false);
}

/* Returns whether there was anything to do. */
static bool ace_line_run(struct ace_line *line)
{
	int whole_budget = ACE_RUN_BUDGET + ACE_SOURCE_BUDGET * line->nr_sources;
	int budget = whole_budget, mark;
	u64 begun = ace_load_begin();
	bool swept;

	lockdep_assert_held(&line->lock);
	/* An unfinished run goes on from where it was, so that every source gets its turn. */
	if (!line->unfinished)
		ace_line_guess(line, begun);
	do {
		mark = ace_witness_mark(&line->witness);
		swept = ace_line_sweep(line, &budget);
		if (swept)
			ace_line_align(line);
		line->unfinished = !swept || !ace_witness_saw_none(&line->witness, mark);
	} while (line->unfinished && --budget > 0);

	if (line->unfinished)
		ace_line_renew_edge(line);
	ace_load_end(begun);
	return budget < whole_budget;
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

static void ace_line_run_all(void)
{
	struct ace_line *line;

	list_for_each_entry(line, &ace_lines, node) {
		spin_lock_irq(&line->lock);
		ace_line_run(line);
		spin_unlock_irq(&line->lock);
	}
}

/* For after an output that is no source may have held some line high, and hidden an edge. */
void ace_line_serve_all(void)
{
	guard(mutex)(&ace_lines_mutex);
	ace_line_run_all();
}

/*
 * Calls @pulse, which briefly raises an output that is no source, and takes no lock. That may hide
 * the edges of any line, so we are not preempted until all have been served. Interrupts stay on,
 * for an 8259 forgets an edge that falls again unacknowledged.
 *
 * PREEMPT_RT can preempt us once the output is low again. So there the pulse counts as an access,
 * and a handler that it woke on another CPU goes on until it is over.
 */
void ace_line_pulse(void (*pulse)(void *data), void *data)
{
	struct ace_line *line;

	guard(mutex)(&ace_lines_mutex);
	local_bh_disable();
	preempt_disable();
	list_for_each_entry(line, &ace_lines, node)
		atomic_add_return(IS_ENABLED(CONFIG_PREEMPT_RT), &line->witness.begun);
	pulse(data);
	list_for_each_entry(line, &ace_lines, node)
		atomic_add_return(IS_ENABLED(CONFIG_PREEMPT_RT), &line->witness.ended);
	preempt_enable();
	ace_line_run_all();
	local_bh_enable();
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

	/*
	 * Not shared: another driver's handler would not wait for our outputs to fall. The flag
	 * only keeps a clash out of the log, for our callers say it better.
	 */
	err = request_irq(irq, ace_line_interrupt, IRQF_PROBE_SHARED, ACE_UART_NAME, line);
	if (err) {
		kfree(line);
		return ERR_PTR(err);
	}
	list_add_tail(&line->node, &ace_lines);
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
	list_del(&line->node);
	free_irq(line->irq, line);
	timer_delete_sync(&line->watchdog);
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
	line->next = source;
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
	line->next = list_first_entry_or_null(&line->sources, struct ace_source, node);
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
