/* SPDX-License-Identifier: GPL-2.0 */
/* Appended to softmmu/icount.c, whose state is private. */
#include "hw/ace/icount-charge.h"

/*
 * A running CPU was given as many instructions as fit before the next timer. Fewer fit now,
 * and the timer would be late by every charge made since. An I/O instruction ends its
 * translation block, so the counters may be changed under it.
 */
static void icount_shorten_budget(CPUState *cpu, int64_t ns)
{
	uint16_t *low = &cpu_neg(cpu)->icount_decr.u16.low;

	icount_update_locked(cpu);
	cpu->icount_budget = MAX(cpu->icount_budget - icount_round(ns), 0);
	*low = MIN(*low, cpu->icount_budget);
	cpu->icount_extra = cpu->icount_budget - *low;
}

void icount_charge(int64_t ns)
{
	seqlock_write_lock(&timers_state.vm_clock_seqlock, &timers_state.vm_clock_lock);
	qatomic_set_i64(&timers_state.qemu_icount_bias, timers_state.qemu_icount_bias + ns);
	if (current_cpu && current_cpu->running)
		icount_shorten_budget(current_cpu, ns);
	seqlock_write_unlock(&timers_state.vm_clock_seqlock, &timers_state.vm_clock_lock);
}

/* Every turn of a delay loop leaves translated code, so fewer turns save the host seconds. */
void icount_pause(CPUState *cpu)
{
	uint16_t *low = &cpu_neg(cpu)->icount_decr.u16.low;

	if (icount_enabled())
		*low -= MIN(*low, icount_round(500));
}

bool icount_skips_idle(void)
{
	return icount_enabled() && !icount_sleep;
}
