// SPDX-License-Identifier: GPL-2.0
/*
 * Keeps interrupts and poll timers from taking a whole CPU.
 *
 * Time is cut into periods. While they are saturated, each port gets a quota of work for a period,
 * and a port that has used its quota pauses until the next. The quota starts under what the
 * busiest port did, falls until tasks run again, and then rises until no port reaches it. So the
 * busiest ports give way, and the others notice nothing. Output gives way first, since it can wait.
 */
#include <linux/cpumask.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/percpu.h>
#include <linux/sched/clock.h>
#include <linux/workqueue.h>

#include "ace_irq_load.h"

#define ACE_PERIOD_NS		(10 * NSEC_PER_MSEC)
/* A period ends only between interrupts, so it can be overdue. */
#define ACE_SHORTEST_PAUSE_NS	(ACE_PERIOD_NS / 8)
/* Saturation for this long is an overload. Less may be a burst. */
#define ACE_OVERLOAD_NS		(3 * ACE_PERIOD_NS)
/* One long period may be a stalled CPU, so it counts for no more than this. */
#define ACE_LONGEST_PERIOD_NS	(ACE_OVERLOAD_NS / 2)
#define ACE_MOST_PERCENT	95
/* While there is a quota, we stay under this. */
#define ACE_LIMITED_PERCENT	88
/* Entering an interrupt takes time that we cannot measure. From here up it may be all the rest. */
#define ACE_SUSPECT_PERCENT	40
#define ACE_HEAVY_PERCENT	50
#define ACE_ALIGNMENT_NS	(3 * NSEC_PER_MSEC)

/* Work is counted in bytes. Serving a port at all costs about as much as this many. */
#define ACE_SERVICE_WORK	16
#define ACE_NO_QUOTA		0

/* The load is high once we are this far ahead of a third of the CPU. */
#define ACE_HIGH_LOAD_NS	(500 * NSEC_PER_USEC)

struct ace_demand {
	unsigned int total;
	unsigned int busiest;
	unsigned int quota;
};

/**
 * struct ace_load - one CPU. PREEMPT_RT may interleave two updates, which only blurs the figures.
 * @period: when the present one began, by local_clock()
 * @busy_ns: our time in it
 * @demand: the ports' work in it
 * @percent: our share of the period before
 * @saturated_ns: for how long the periods have been saturated, without a break
 * @probe: an empty work item, which stays pending for as long as tasks do not run
 * @excess_ns: our recent time beyond a third of the CPU
 * @ended: when we last left the CPU
 */
struct ace_load {
	u64 period;
	u64 busy_ns;
	struct ace_demand demand[ACE_NR_DIRECTIONS];
	unsigned int percent;
	u64 saturated_ns;
	struct work_struct probe;
	s64 excess_ns;
	u64 ended;
};

static DEFINE_PER_CPU(struct ace_load, ace_loads);

static bool ace_is_saturated(struct ace_load *load)
{
	bool starved = load->percent >= ACE_SUSPECT_PERCENT && !schedule_work(&load->probe);

	return starved || load->percent > ACE_MOST_PERCENT;
}

/* @period_ns is how long the busiest port had for its work. */
static void ace_cut_quota(struct ace_demand *demand, u64 period_ns, unsigned int sixteenths)
{
	unsigned int busiest = div64_u64((u64)demand->busiest * ACE_PERIOD_NS, period_ns);

	demand->quota = min_not_zero(demand->quota, busiest) * sixteenths / 16 + 1;
}

/* What a cut leaves of the input's quota. Input beyond it is lost, so cuts are small. */
static unsigned int ace_input_sixteenths(const struct ace_load *load)
{
	/* On a full CPU the ports may want far more than they got, so small cuts would be slow. */
	if (load->saturated_ns >= ACE_OVERLOAD_NS && load->percent > ACE_MOST_PERCENT)
		return 10;
	return load->saturated_ns ? 14 : 15;
}

static void ace_lower_quota(struct ace_load *load, u64 period_ns)
{
	struct ace_demand *input = &load->demand[ACE_RECEIVE];
	struct ace_demand *output = &load->demand[ACE_TRANSMIT];

	if (output->total > input->total / 8 && output->busiest > 2 * ACE_SERVICE_WORK)
		ace_cut_quota(output, period_ns, 10);
	else
		ace_cut_quota(input, period_ns, ace_input_sixteenths(load));
}

static void ace_raise_quota(struct ace_load *load)
{
	struct ace_demand *demand = &load->demand[ACE_RECEIVE];

	if (demand->quota == ACE_NO_QUOTA)
		demand = &load->demand[ACE_TRANSMIT];
	if (demand->busiest < demand->quota || load->percent < ACE_HEAVY_PERCENT)
		demand->quota = ACE_NO_QUOTA;
	else if (demand->quota != ACE_NO_QUOTA)
		demand->quota += demand->quota / 16 + 1;
}

static void ace_end_period(struct ace_load *load, u64 now)
{
	bool limited = load->demand[ACE_RECEIVE].quota != ACE_NO_QUOTA ||
		       load->demand[ACE_TRANSMIT].quota != ACE_NO_QUOTA;
	u64 period_ns = now - load->period;
	unsigned int i;

	load->percent = div64_u64(load->busy_ns * 100, period_ns);
	if (ace_is_saturated(load))
		load->saturated_ns += min_t(u64, period_ns, ACE_LONGEST_PERIOD_NS);
	else
		load->saturated_ns = 0;
	if (load->saturated_ns >= ACE_OVERLOAD_NS ||
	    (limited && load->percent > ACE_LIMITED_PERCENT))
		ace_lower_quota(load, period_ns);
	else if (!load->saturated_ns)
		ace_raise_quota(load);
	for (i = 0; i < ACE_NR_DIRECTIONS; i++) {
		load->demand[i].total = 0;
		load->demand[i].busiest = 0;
	}
	load->busy_ns = 0;
	load->period = now;
}

u64 ace_load_begin(void)
{
	struct ace_load *load = this_cpu_ptr(&ace_loads);
	u64 now = local_clock();
	s64 away_ns = now - load->ended;

	load->excess_ns = clamp_t(s64, load->excess_ns - away_ns / 2, 0, 2 * ACE_HIGH_LOAD_NS);
	if (now - load->period >= ACE_PERIOD_NS)
		ace_end_period(load, now);
	return now;
}

u64 ace_load_end(u64 begun)
{
	struct ace_load *load = this_cpu_ptr(&ace_loads);
	u64 busy_ns;

	load->ended = local_clock();
	busy_ns = load->ended - begun;
	load->busy_ns += busy_ns;
	load->excess_ns += busy_ns;
	return busy_ns;
}

/* For one turn at a port's receiver or transmitter. */
void ace_load_charge(struct ace_usage *usage, enum ace_direction direction, unsigned int bytes)
{
	struct ace_load *load = this_cpu_ptr(&ace_loads);
	struct ace_demand *demand = &load->demand[direction];

	if (usage->period != load->period)
		*usage = (struct ace_usage){ .period = load->period };
	usage->work[direction] += ACE_SERVICE_WORK + bytes;
	demand->total += ACE_SERVICE_WORK + bytes;
	demand->busiest = max(demand->busiest, usage->work[direction]);
}

/* Returns how long the port must pause in this direction, or 0. */
u64 ace_load_pause_ns(const struct ace_usage *usage, enum ace_direction direction)
{
	struct ace_load *load = this_cpu_ptr(&ace_loads);
	unsigned int quota = load->demand[direction].quota;

	if (quota == ACE_NO_QUOTA || usage->period != load->period ||
	    usage->work[direction] < quota)
		return 0;
	return max_t(s64, load->period + ACE_PERIOD_NS - local_clock(), ACE_SHORTEST_PAUSE_NS);
}

/* True now and then while the load is heavy. @aligned is the caller's note of the last time. */
bool ace_load_alignment_due(u64 *aligned)
{
	struct ace_load *load = this_cpu_ptr(&ace_loads);

	if (load->percent < ACE_HEAVY_PERCENT || load->ended - *aligned < ACE_ALIGNMENT_NS)
		return false;
	*aligned = load->ended;
	return true;
}

/* Whether work that only shortens a delay should be left undone. Valid after ace_load_begin(). */
bool ace_load_is_high(void)
{
	return this_cpu_ptr(&ace_loads)->excess_ns > ACE_HIGH_LOAD_NS;
}

static void ace_load_probe(struct work_struct *work)
{
}

void ace_load_init(void)
{
	unsigned int cpu;

	for_each_possible_cpu(cpu)
		INIT_WORK(&per_cpu(ace_loads, cpu).probe, ace_load_probe);
}

void ace_load_exit(void)
{
	unsigned int cpu;

	for_each_possible_cpu(cpu)
		cancel_work_sync(&per_cpu(ace_loads, cpu).probe);
}
