// SPDX-License-Identifier: GPL-2.0
/*
 * Measures the driver's own time on each CPU. Nothing else decides whether it is overloaded.
 *
 * A run is one call of the IRQ handler or of the sweep. If it leaves work undone, the next follows
 * at once, so the time between them counts too. That also shows saturation on a CPU with no TSC,
 * whose local_clock() moves only between runs.
 */
#include <linux/jiffies.h>
#include <linux/minmax.h>
#include <linux/percpu.h>
#include <linux/sched/clock.h>

#include "irq.h"

/* The recent share is an average over about 8 ms. */
#define ACE_LOAD_WINDOW_NS	((u32)BIT(23))

/* PREEMPT_RT may interleave two updates, which only blurs the figures. */
struct ace_load {
	u64 counted_to;		/* by local_clock() */
	u32 recent_ns;		/* our part of the window */
	u32 excess_ns;		/* our time beyond seven eighths of the CPU */
	u32 gap_ns;		/* how much of the time until the next run is ours too */
};

static DEFINE_PER_CPU(struct ace_load, ace_loads);

static void ace_load_add_busy(struct ace_load *load, s64 ns)
{
	u32 busy_ns = clamp_t(s64, ns, 0, ACE_LOAD_WINDOW_NS);

	load->recent_ns += (u64)(ACE_LOAD_WINDOW_NS - load->recent_ns) * busy_ns /
			   ACE_LOAD_WINDOW_NS;
	load->excess_ns = min(load->excess_ns + busy_ns / 8, 2 * ACE_LOAD_WINDOW_NS);
}

static void ace_load_add_idle(struct ace_load *load, s64 ns)
{
	u32 idle_ns = clamp_t(s64, ns, 0, U32_MAX);

	load->recent_ns -= (u64)load->recent_ns * min(idle_ns, ACE_LOAD_WINDOW_NS) /
			   ACE_LOAD_WINDOW_NS;
	load->excess_ns -= min(load->excess_ns, idle_ns - idle_ns / 8);
}

/* Returns the time, for ace_load_ran_long(). */
u64 ace_load_begin(void)
{
	struct ace_load *load = this_cpu_ptr(&ace_loads);
	u64 now = local_clock();

	if (now - load->counted_to < load->gap_ns)
		ace_load_add_busy(load, now - load->counted_to);
	else
		ace_load_add_idle(load, now - load->counted_to);
	load->counted_to = now;
	return now;
}

/* Whether it is time to let other interrupts in. Without a TSC to tell by, it always is. */
bool ace_load_ran_long(u64 begun)
{
	u64 now = local_clock();

	return now == begun || now - begun >= ACE_LONG_RUN_NS;
}

void ace_load_end(bool unfinished)
{
	struct ace_load *load = this_cpu_ptr(&ace_loads);
	u64 now = local_clock();

	ace_load_add_busy(load, now - load->counted_to ?: unfinished * ACE_LONG_RUN_NS);
	load->gap_ns = !unfinished ? 0 : now == load->counted_to ? 2 * TICK_NSEC : ACE_LONG_RUN_NS;
	load->counted_to = now;
}

/* Whether we have lately taken more than this share of the CPU. */
bool ace_load_above(unsigned int percent)
{
	return this_cpu_read(ace_loads.recent_ns) > percent * (ACE_LOAD_WINDOW_NS / 100);
}

/* About how long we would have to stay off the CPU, to be back within seven eighths of it. */
u32 ace_load_excess_ns(void)
{
	return this_cpu_read(ace_loads.excess_ns);
}
