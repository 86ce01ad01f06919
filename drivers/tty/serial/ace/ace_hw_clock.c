// SPDX-License-Identifier: GPL-2.0
/*
 * Measures the input clock. Characters sent back to back in loopback arrive exactly one frame
 * apart, whatever the chip's delays. Each arrival is bracketed by clock readings, so a try that is
 * delayed by an interrupt has wide bounds, and is repeated.
 */
#include <linux/delay.h>
#include <linux/errno.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/sched.h>

#include "ace_hw.h"

#define ACE_FRAME_CLOCKS	(10 * ACE_OVERSAMPLING)
#define ACE_TRIES		16
#define ACE_SETTLE_US		100

/* A frame of 0.1 to 1.4 ms with the usual crystals, and 17 ms at ACE_MIN_CLOCK. */
#define ACE_ROUGH_DIVISOR	16
#define ACE_ROUGH_PERMILLE	200
/* A frame of 5 ms. */
#define ACE_FINE_BAUD		2000
#define ACE_FINE_PERMILLE	1

struct ace_estimate {
	unsigned int clock;
	unsigned int permille;	/* the most that it can be off by */
};

static int ace_wait_byte(struct ace_channel *channel, u8 byte, struct ace_time_bounds *arrival)
{
	if (!ace_wait_lsr(channel, UART_LSR_DR, arrival))
		return -ETIMEDOUT;
	return ace_read(channel, UART_RX) == byte && !channel->overrun_marks ? 0 : -EAGAIN;
}

static int ace_send_byte(struct ace_channel *channel, u8 byte)
{
	if (!ace_wait_lsr(channel, UART_LSR_THRE, NULL))
		return -ETIMEDOUT;
	ace_write(channel, UART_TX, byte);
	return 0;
}

/* Each timed character has another behind it, so that the receiver treats the two alike. */
static int ace_time_arrivals(struct ace_channel *channel, struct ace_time_bounds arrival[2])
{
	static const u8 bytes[] = { 0x5a, 0xc3, 0xff };
	unsigned int i;
	int err;

	if (!ace_wait_lsr(channel, UART_LSR_TEMT, NULL))
		return -ETIMEDOUT;
	/* The last character of a failed try may arrive just after TEMT. */
	fsleep(ACE_SETTLE_US);
	ace_discard_input(channel);

	err = ace_send_byte(channel, bytes[0]);
	for (i = 0; i < 2 && !err; i++) {
		err = ace_send_byte(channel, bytes[i + 1]) ?:
		      ace_wait_byte(channel, bytes[i], &arrival[i]);
		/* Unless DR was clear at first, the next byte may have been written too late. */
		if (!err && !arrival[i].earliest)
			err = -EAGAIN;
	}
	return err ?: ace_wait_byte(channel, bytes[2], NULL);
}

static int ace_estimate(struct ace_channel *channel, struct ace_estimate *estimate)
{
	struct ace_time_bounds arrival[2] = { };
	s64 shortest, longest, clock;
	int err;

	err = ace_time_arrivals(channel, arrival);
	if (err)
		return err;

	shortest = ktime_sub(arrival[1].earliest, arrival[0].latest);
	longest = ktime_sub(arrival[1].latest, arrival[0].earliest);
	if (shortest <= 0)
		return -EAGAIN;
	clock = div64_s64(2LL * ACE_FRAME_CLOCKS * channel->divisor * NSEC_PER_SEC,
			  shortest + longest);
	estimate->clock = min_t(s64, clock, UINT_MAX);
	estimate->permille = DIV64_U64_ROUND_UP(1000 * (longest - shortest), longest + shortest);
	return 0;
}

/* Returns the first estimate that is within @permille, or else the best. */
static struct ace_estimate ace_best_estimate(struct ace_channel *channel, unsigned int divisor,
					     unsigned int permille)
{
	struct ace_estimate estimate, best = { .permille = UINT_MAX };
	unsigned int try;
	int err = 0;

	ace_set_divisor(channel, divisor);
	for (try = 0; try < ACE_TRIES && best.permille > permille && err != -ETIMEDOUT; try++) {
		cond_resched();
		err = ace_estimate(channel, &estimate);
		if (!err && estimate.permille < best.permille)
			best = estimate;
	}
	return best;
}

/* Returns the clock in Hz, or 0 if it could not be measured. */
unsigned int ace_detect_clock(struct ace_channel *channel)
{
	struct ace_estimate estimate;
	struct ace_saved_regs saved;

	ace_loopback_enter(channel, &saved, 0);
	estimate = ace_best_estimate(channel, ACE_ROUGH_DIVISOR, ACE_ROUGH_PERMILLE);
	if (estimate.permille <= ACE_ROUGH_PERMILLE)
		estimate = ace_best_estimate(channel,
					     ace_nearest_divisor(estimate.clock, ACE_FINE_BAUD),
					     ACE_FINE_PERMILLE);
	ace_wait_lsr(channel, UART_LSR_TEMT, NULL);
	ace_loopback_leave(channel, &saved);

	if (estimate.permille > ACE_MEASURED_PERMILLE || estimate.clock < ACE_MIN_CLOCK ||
	    estimate.clock > ACE_MAX_CLOCK)
		return 0;
	return ace_snap_clock(estimate.clock);
}
