/* SPDX-License-Identifier: GPL-2.0 */
/* How good this machine's timers and clock are. */
#ifndef ACE_HW_TIME_H
#define ACE_HW_TIME_H

#include <linux/hrtimer.h>
#include <linux/jiffies.h>
#include <linux/ktime.h>

/* Whether an hrtimer can be a whole tick late. */
static inline bool ace_timers_are_coarse(void)
{
	return hrtimer_resolution >= TICK_NSEC;
}

/* Whether the kernel's clock is jiffies or the PIT. Every other resolves half a microsecond. */
static inline bool ace_clock_is_tick_based(void)
{
	return ktime_get_resolution_ns() > NSEC_PER_USEC / 2;
}

/* How far ktime_get() can be behind. Even the PIT's clock is, while a tick waits to be handled. */
static inline u32 ace_clock_lag_ns(void)
{
	return max_t(u32, ktime_get_resolution_ns(), ace_clock_is_tick_based() ? TICK_NSEC : 0);
}

/* How far the raw clock can be behind. The resolution that the kernel reports is the slewed one. */
static inline u32 ace_raw_clock_lag_ns(void)
{
	return min_t(u32, 2 * ktime_get_resolution_ns(), TICK_NSEC + TICK_NSEC / 64);
}

#endif
