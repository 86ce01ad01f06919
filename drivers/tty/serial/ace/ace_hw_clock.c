// SPDX-License-Identifier: GPL-2.0
/*
 * Measures the input clock. Characters sent back to back in loopback arrive exactly one frame
 * apart, whatever the chip's delays. Each arrival is bracketed by clock readings, and each pair of
 * arrivals then bounds the frame time from both sides. A run goes on until those bounds are close.
 *
 * An interrupt only widens one bracket. A clock that moves once a tick makes all of them a tick
 * wide, but some arrivals fall near a tick, so it needs only more characters.
 *
 * Jiffies and the PIT lose a tick if the CPU is away for one. That shows in fewer reads of LSR for
 * one character than for another, or in bounds that cross, and the measurement then starts again.
 */
#include <linux/jiffies.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/sched.h>

#include "ace_hw.h"

#define ACE_FRAME_CLOCKS	(10 * ACE_OVERSAMPLING)
/* A frame of 0.05 to 0.7 ms with the usual crystals. Each further run is about 4 times slower. */
#define ACE_FIRST_DIVISOR	8
/* With fewer arrivals, a lost tick might not show. */
#define ACE_MIN_ARRIVALS	5
#define ACE_MAX_ARRIVALS	36
#define ACE_WANTED_PERMILLE	2
#define ACE_MEASURE_JIFFIES	(5 * HZ)

struct ace_run {
	struct ace_time_bounds arrivals[ACE_MAX_ARRIVALS];
	unsigned int count;
	s64 shortest, longest;	/* the bounds on the frame time, in ns */
	unsigned int fewest_reads, most_reads;
};

static void ace_add_arrival(struct ace_run *run)
{
	const struct ace_time_bounds *last = &run->arrivals[run->count++], *each;

	/* The wait for the first character is not a whole frame. */
	if (last > run->arrivals) {
		run->fewest_reads = min(run->fewest_reads, last->reads);
		run->most_reads = max(run->most_reads, last->reads);
	}
	for (each = run->arrivals; each < last; each++) {
		run->shortest = max(run->shortest,
				    div_s64(last->earliest - each->latest, last - each));
		run->longest = min(run->longest,
				   div_s64(last->latest - each->earliest, last - each) + 1);
	}
}

static bool ace_may_have_lost_a_tick(const struct ace_run *run)
{
	if (run->shortest > run->longest)
		return true;
	return run->count > 2 && ace_clock_is_tick_based() &&
	       (run->most_reads - run->fewest_reads) * run->longest >
	       (s64)run->most_reads * TICK_NSEC * 3 / 4;
}

/* Whether the middle of the bounds is off by at most @permille. */
static bool ace_run_is_within(const struct ace_run *run, unsigned int permille)
{
	return run->count >= ACE_MIN_ARRIVALS && !ace_may_have_lost_a_tick(run) &&
	       (run->longest - run->shortest) * 1000 <= 2 * permille * run->shortest;
}

/* A byte that is written before the one ahead of it arrives follows that one without a gap. */
static int ace_time_arrivals(struct ace_channel *channel, struct ace_run *run,
			     unsigned long deadline)
{
	int err = ace_loopback_send(channel, 0);

	run->count = 0;
	run->shortest = 0;
	run->longest = S64_MAX;
	run->fewest_reads = UINT_MAX;
	run->most_reads = 0;
	while (!err && run->count < ACE_MAX_ARRIVALS && !ace_may_have_lost_a_tick(run) &&
	       !ace_run_is_within(run, ACE_WANTED_PERMILLE) && time_before(jiffies, deadline)) {
		err = ace_loopback_send(channel, run->count + 1) ?:
		      ace_loopback_receive(channel, run->count, &run->arrivals[run->count]);
		if (!err)
			ace_add_arrival(run);
	}
	return err;
}

/* Returns the clock by the first run that is close enough, else by the last that will do, or 0. */
static u64 ace_measure(struct ace_channel *channel)
{
	unsigned long deadline = jiffies + ACE_MEASURE_JIFFIES;
	unsigned int divisor = ACE_FIRST_DIVISOR;
	struct ace_run run;
	u64 clock = 0;
	int err;

	while (divisor <= ACE_MAX_DIVISOR && time_before(jiffies, deadline)) {
		cond_resched();
		ace_loopback_restart(channel, divisor);
		err = ace_time_arrivals(channel, &run, deadline);
		if (ace_run_is_within(&run, ACE_MEASURED_PERMILLE))
			clock = div64_u64(2ULL * ACE_FRAME_CLOCKS * divisor * NSEC_PER_SEC,
					  run.shortest + run.longest);
		if (ace_run_is_within(&run, ACE_WANTED_PERMILLE) || err == -ETIMEDOUT)
			break;
		/* Long frames would average regular losses out, and so hide them. */
		divisor = ace_may_have_lost_a_tick(&run) ? ACE_FIRST_DIVISOR : 4 * divisor + 1;
	}
	return clock;
}

/* Returns the clock in Hz, or 0 if it could not be measured. */
unsigned int ace_detect_clock(struct ace_channel *channel)
{
	struct ace_saved_regs saved;
	u64 clock;

	ace_loopback_enter(channel, &saved, 0);
	channel->variant->set_fifo(channel, 1);
	clock = ace_measure(channel);
	ace_loopback_wait_idle(channel);
	channel->variant->set_fifo(channel, 0);
	ace_loopback_leave(channel, &saved);

	return clock >= ACE_MIN_CLOCK && clock <= ACE_MAX_CLOCK ? ace_snap_clock(clock) : 0;
}
