// SPDX-License-Identifier: GPL-2.0
/*
 * Measures the input clock. Characters sent back to back in loopback arrive exactly one frame
 * apart, whatever the chip's delays. Each arrival is bracketed by clock readings, which bounds the
 * frame time from both sides. A run goes on until those bounds are close.
 *
 * Some clones send a stop bit too many, and some divide by the divisor plus one. So there are three
 * runs, of two word lengths and two divisors, and a clock counts only if it explains them all.
 */
#include <linux/jiffies.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/sched.h>

#include "ace_hw.h"

#define ACE_NR_RUNS		3
#define ACE_LAST_DIVISOR	2048
#define ACE_MEASURE_JIFFIES	(5 * HZ)
/* A run's bounds end up within one part in this many of each other. */
#define ACE_RUN_PARTS		250

struct ace_run {
	unsigned int divisor;
	unsigned int data_bits;
	s64 shortest, longest;	/* the bounds on the frame time, in ns */
};

/* A high divisor needs closer bounds, or an offset of one would not show. */
static bool ace_run_is_close(const struct ace_run *run)
{
	return run->longest - run->shortest <=
	       div_s64(run->shortest, max(4 * run->divisor, (unsigned int)ACE_RUN_PARTS));
}

/*
 * A byte that is written before the one ahead of it arrives follows that one without a gap.
 *
 * The clock may move only once a tick. So frames are counted from the last arrival before it first
 * moves, for the lower bound, and from the first one after that, for the upper. If an interrupt
 * blurred either, the run would take long, so the count then starts from a later arrival.
 */
static int ace_time_run(struct ace_channel *channel, struct ace_run *run, unsigned long deadline)
{
	struct ace_time_bounds first = { }, arrival;
	int index, before = 0, after = 0, err;
	ktime_t moved = 0, width, blur = KTIME_MAX;

	ace_loopback_restart(channel, run->divisor);
	ace_set_lcr(channel, run->data_bits == 5 ? UART_LCR_WLEN5 : UART_LCR_WLEN8);
	run->shortest = 0;
	run->longest = S64_MAX;
	err = ace_loopback_send(channel, 0);
	if (err)
		return err;

	for (index = 0; !ace_run_is_close(run); index++) {
		if (time_after(jiffies, deadline) || ace_loopback_send(channel, index + 1))
			return -ETIMEDOUT;
		err = ace_loopback_receive(channel, index, &arrival);
		if (err)
			return err;
		width = arrival.latest - arrival.earliest;
		if (width < blur >> 2) {
			first = arrival;
			blur = width;
			moved = 0;
		}

		if (arrival.latest == first.latest)
			before = index;
		else
			run->shortest = max(run->shortest, div_s64(arrival.earliest - first.latest,
								   index - before));
		if (moved) {
			run->longest = min(run->longest,
					   div_s64(arrival.latest - moved, index - after) + 1);
		} else if (arrival.earliest != first.earliest) {
			moved = arrival.earliest;
			after = index;
			blur = max(blur, width);
		}
	}
	return run->shortest <= run->longest ? 0 : -EAGAIN;
}

/* A run that the CPU falls behind is made again at half the rate. */
static int ace_time_runs(struct ace_channel *channel, struct ace_run *runs)
{
	unsigned long deadline = jiffies + ACE_MEASURE_JIFFIES;
	unsigned int divisor = ACE_FAST_DIVISOR, done = 0;
	int err;

	while (done < ACE_NR_RUNS) {
		cond_resched();
		runs[done].divisor = divisor;
		runs[done].data_bits = done == 1 ? 8 : 5;
		err = ace_time_run(channel, &runs[done], deadline);
		if (!err)
			done++;
		else if (err != -EAGAIN || divisor >= ACE_LAST_DIVISOR)
			return err;
		if (err || done == ACE_NR_RUNS - 1)
			divisor *= 2;
	}
	/* Jiffies and the PIT lose a tick if the CPU is away for one. Short frames notice that. */
	return ace_clock_is_tick_based() && runs->longest > TICK_NSEC / 2 ? -EAGAIN : 0;
}

/* Returns the clock that would give all runs, on a chip with these two departures; or 0. */
static u64 ace_fit_clock(const struct ace_run *runs, unsigned int extra_bits, unsigned int offset)
{
	u64 lowest = 0, highest = U64_MAX, clocks;
	const struct ace_run *run;

	for (run = runs; run < runs + ACE_NR_RUNS; run++) {
		clocks = (run->data_bits + 2 + extra_bits) * (run->divisor + offset) *
			 ACE_OVERSAMPLING;
		lowest = max(lowest, div64_u64(clocks * NSEC_PER_SEC, run->longest));
		highest = min(highest, div64_u64(clocks * NSEC_PER_SEC, run->shortest));
	}
	return lowest <= highest ? (lowest + highest) / 2 : 0;
}

/* Returns the clock in Hz and sets the divisor's offset, or returns 0. Needs loopback, FIFOs on. */
unsigned int ace_measure_clock(struct ace_channel *channel)
{
	struct ace_run runs[ACE_NR_RUNS];
	unsigned int extra_bits, offset;
	u64 clock;

	if (ace_time_runs(channel, runs))
		return 0;
	for (offset = 0; offset <= 1; offset++) {
		for (extra_bits = 0; extra_bits <= 1; extra_bits++) {
			clock = ace_fit_clock(runs, extra_bits, offset);
			if (clock < ACE_MIN_CLOCK || clock > ACE_MAX_CLOCK)
				continue;
			channel->verified.divisor_offset = offset;
			return ace_snap_clock(clock);
		}
	}
	return 0;
}
