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
#include <linux/sched/clock.h>

#include "irq.h"

DEFINE_PER_CPU(struct ace_load, ace_loads);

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
