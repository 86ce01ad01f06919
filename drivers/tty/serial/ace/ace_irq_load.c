// SPDX-License-Identifier: GPL-2.0
/*
 * Keeps interrupts and poll timers from taking a whole CPU.
 *
 * Time is cut into periods. A period is saturated if we left tasks no time to run. Under sustained
 * saturation each port gets a quota of work for a period, and pauses once it has used it. The quota
 * starts below what the busiest port did, falls until tasks run again, and then rises until no port
 * reaches it. So only the busiest ports are slowed. Output is limited first, since it can wait.
 *
 * With no TSC, local_clock() moves only at a tick, and so never while we work. Our time is then
 * estimated from the work done, and only the check that tasks run can make a period saturated.
 */
#include <linux/cpumask.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/percpu.h>
#include <linux/sched/clock.h>
#include <linux/workqueue.h>

#include "ace_irq.h"

#define ACE_PERIOD_NS		(10 * NSEC_PER_MSEC)
/* A period ends only between interrupts, so it can be overdue. */
#define ACE_SHORTEST_PAUSE_NS	(ACE_PERIOD_NS / 8)
/* Saturation for this long is an overload. A shorter one may be a burst of traffic. */
#define ACE_OVERLOAD_NS		(3 * ACE_PERIOD_NS)
/* One long period may be a stalled CPU, so it counts for no more than this. */
#define ACE_LONGEST_PERIOD_NS	(ACE_OVERLOAD_NS / 2)
#define ACE_SATURATED_PERCENT	95
/* While there is a quota, our share of the CPU is kept under this. */
#define ACE_LIMITED_PERCENT	90
/* Above this share a quota rises in smaller steps. */
#define ACE_NEAR_LIMIT_PERCENT	84
/* Interrupt entry takes time that we cannot measure. From this share up, check that tasks run. */
#define ACE_CHECK_TASKS_PERCENT	40
/* From this share up, a quota is kept. */
#define ACE_HEAVY_PERCENT	50

/* Work is counted in bytes. Serving a port at all costs about as much as this many. */
#define ACE_SERVICE_WORK	16
/* An estimate takes each byte of work to cost this, as on a slow CPU, up to this share. */
#define ACE_WORK_NS		2000
#define ACE_ESTIMATED_PERCENT	60
#define ACE_NO_QUOTA		0

/* A run of the handler ends after this long, so that with its last port it is under 500 us... */
#define ACE_LONG_RUN_NS		(360 * NSEC_PER_USEC)
/* ...but not before this much work. On a slow CPU, ending sooner would cost input. */
#define ACE_LONG_RUN_WORK	380

/* The load is high once our recent time exceeds a third of the CPU's by this much. */
#define ACE_HIGH_LOAD_NS	(500 * NSEC_PER_USEC)

/* The work of one period in one direction. */
struct ace_demand {
	unsigned int total;
	unsigned int busiest;	/* of any one port */
	unsigned int quota;
};

/* One CPU's load. PREEMPT_RT may interleave two updates, which only blurs the figures. */
struct ace_load {
	u64 period;		/* when the present period began, by local_clock() */
	u64 busy_ns;		/* our time in it... */
	bool estimated;		/* ...which local_clock() did not show */
	unsigned int work;	/* since ace_load_begin() */
	struct ace_demand demand[ACE_NR_DIRECTIONS];
	unsigned int percent;	/* our share of the period before */
	u64 saturated_ns;	/* for how long the periods have been saturated without a break */
	struct work_struct task_check;	/* empty; stays pending while tasks cannot run */
	bool check_queued;	/* in this period */
	s64 excess_ns;		/* our recent time beyond a third of the CPU */
	u64 ended;		/* when we last left the CPU */
};

static DEFINE_PER_CPU(struct ace_load, ace_loads);

static bool ace_is_saturated(struct ace_load *load)
{
	return (load->percent >= ACE_CHECK_TASKS_PERCENT && work_pending(&load->task_check)) ||
	       load->percent > ACE_SATURATED_PERCENT;
}

/* The percentage of a quota that a cut leaves. Cuts are small, unless one has not helped. */
static unsigned int ace_cut_percent(const struct ace_load *load)
{
	if (load->saturated_ns >= ACE_OVERLOAD_NS + ACE_PERIOD_NS)
		return 62;
	return load->saturated_ns ? 90 : 97;
}

/* The cut starts from the busiest port's work per period, if that is less than the quota. */
static void ace_lower_quota(struct ace_load *load, u64 period_ns)
{
	struct ace_demand *input = &load->demand[ACE_RECEIVE];
	struct ace_demand *output = &load->demand[ACE_TRANSMIT], *demand = input;
	unsigned int busiest;

	if (output->total > input->total / 8 && output->busiest > 2 * ACE_SERVICE_WORK)
		demand = output;
	busiest = div64_u64((u64)demand->busiest * ACE_PERIOD_NS, period_ns);
	demand->quota = min_not_zero(demand->quota, busiest) * ace_cut_percent(load) / 100 + 1;
}

static void ace_raise_quota(struct ace_load *load)
{
	unsigned int steps = load->percent > ACE_NEAR_LIMIT_PERCENT ? 64 : 16;
	struct ace_demand *demand = &load->demand[ACE_RECEIVE];

	if (demand->quota == ACE_NO_QUOTA)
		demand = &load->demand[ACE_TRANSMIT];
	if (demand->busiest < demand->quota || load->percent < ACE_HEAVY_PERCENT)
		demand->quota = ACE_NO_QUOTA;
	else if (demand->quota != ACE_NO_QUOTA)
		demand->quota += demand->quota / steps + 1;
}

static void ace_end_period(struct ace_load *load, u64 now)
{
	bool limited = load->demand[ACE_RECEIVE].quota != ACE_NO_QUOTA ||
		       load->demand[ACE_TRANSMIT].quota != ACE_NO_QUOTA;
	u64 period_ns = now - load->period;
	unsigned int i;

	load->percent = div64_u64(load->busy_ns * 100, period_ns);
	if (load->estimated)
		load->percent = min_t(unsigned int, load->percent, ACE_ESTIMATED_PERCENT);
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
	load->estimated = false;
	load->check_queued = false;
	load->period = now;
}

/* Call before an interrupt's or a timer's work. Returns the time, for ace_load_end(). */
u64 ace_load_begin(void)
{
	struct ace_load *load = this_cpu_ptr(&ace_loads);
	u64 now = local_clock();
	s64 away_ns = now - load->ended;

	load->excess_ns = clamp_t(s64, load->excess_ns - away_ns / 2, 0, 2 * ACE_HIGH_LOAD_NS);
	if (now - load->period >= ACE_PERIOD_NS)
		ace_end_period(load, now);
	load->work = 0;
	return now;
}

/* Whether that work has kept interrupts off for long enough. */
bool ace_load_ran_long(u64 begun)
{
	u64 now;

	if (this_cpu_ptr(&ace_loads)->work < ACE_LONG_RUN_WORK)
		return false;
	now = local_clock();
	return now == begun || now - begun >= ACE_LONG_RUN_NS;
}

/* Call after that work. Returns how long it took. */
u64 ace_load_end(u64 begun)
{
	struct ace_load *load = this_cpu_ptr(&ace_loads);
	u64 busy_ns;

	load->ended = local_clock();
	busy_ns = load->ended - begun;
	if (!busy_ns && load->work) {
		busy_ns = (u64)load->work * ACE_WORK_NS;
		load->estimated = true;
	}
	load->busy_ns += busy_ns;
	load->excess_ns += busy_ns;
	/* Waking a worker takes a slow CPU several characters, so it comes after the FIFOs. */
	if (load->percent >= ACE_CHECK_TASKS_PERCENT && !load->check_queued) {
		load->check_queued = true;
		schedule_work(&load->task_check);
	}
	return busy_ns;
}

/* Counts one batch received, or one load of the TX FIFO. */
void ace_load_charge(struct ace_usage *usage, enum ace_direction direction, unsigned int bytes)
{
	struct ace_load *load = this_cpu_ptr(&ace_loads);
	struct ace_demand *demand = &load->demand[direction];

	if (usage->period != load->period)
		*usage = (struct ace_usage){ .period = load->period };
	usage->work[direction] += ACE_SERVICE_WORK + bytes;
	load->work += ACE_SERVICE_WORK + bytes;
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

/* Whether we have lately taken over a third of the CPU, as of the last ace_load_begin(). */
bool ace_load_is_high(void)
{
	return this_cpu_ptr(&ace_loads)->excess_ns > ACE_HIGH_LOAD_NS;
}

/* Whether input is a fair part of this period's work. */
bool ace_load_has_input(void)
{
	const struct ace_demand *demand = this_cpu_ptr(&ace_loads)->demand;

	return demand[ACE_RECEIVE].total > demand[ACE_TRANSMIT].total / 8;
}

static void ace_load_task_check(struct work_struct *work)
{
}

void ace_load_init(void)
{
	unsigned int cpu;

	for_each_possible_cpu(cpu)
		INIT_WORK(&per_cpu(ace_loads, cpu).task_check, ace_load_task_check);
}

void ace_load_exit(void)
{
	unsigned int cpu;

	for_each_possible_cpu(cpu)
		cancel_work_sync(&per_cpu(ace_loads, cpu).task_check);
}
