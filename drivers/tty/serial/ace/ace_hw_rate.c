// SPDX-License-Identifier: GPL-2.0
/* Arithmetic of clocks, divisors and trigger levels. Touches no hardware. */
#include <linux/kernel.h>
#include <linux/math64.h>

#include "ace_hw_rate.h"

#define ACE_SNAP_PERMILLE	2
/* The bit time at 2400 baud minus ACE_RATE_PERMILLE. */
#define ACE_SLOW_BIT_NS		(1000000000 / 2328)

static const unsigned int ace_crystals[] = {
	1843200, 2457600, 3072000, 3686400, 4000000, 4915200, 6144000, 7372800, 8000000, 9216000,
	11059200, 12000000, 14745600, 16000000, 18432000, 20000000, 24000000,
	/* The TL16PNP550A's prescaler. 22.1184 MHz over 12, 6 and 3 is listed above. */
	22118400, 22000000, 22000000 / 3, 22000000 / 6, 22000000 / 12,
};

unsigned int ace_nearest_divisor(unsigned int clock, unsigned int baud)
{
	/* B134 stands for 134.5 baud. */
	u64 half_bauds = 2ULL * baud + (baud == 134);
	u64 divisor = DIV64_U64_ROUND_CLOSEST(2ULL * clock, ACE_OVERSAMPLING * half_bauds);

	return clamp_t(u64, divisor, 1, ACE_MAX_DIVISOR);
}

unsigned int ace_divisor_baud(unsigned int clock, unsigned int divisor)
{
	return max(DIV_ROUND_CLOSEST(clock, ACE_OVERSAMPLING * divisor), 1U);
}

bool ace_same_rate(unsigned int actual, unsigned int asked)
{
	return ace_within_permille(actual, asked, ACE_RATE_PERMILLE);
}

/* Returns the usual crystal that a measurement is close to, or else the measurement. */
unsigned int ace_snap_clock(unsigned int measured)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(ace_crystals); i++)
		if (ace_within_permille(measured, ace_crystals[i], ACE_SNAP_PERMILLE))
			return ace_crystals[i];
	return measured;
}

/* Returns the index of the highest trigger level that is at most @bytes, or else 0. */
unsigned int ace_trigger_index(const struct ace_fifo *fifo, unsigned int bytes)
{
	unsigned int index = ACE_NR_TRIGGERS - 1;

	while (index && fifo->triggers[index] > bytes)
		index--;
	return index;
}

/* At low rates, the wait for a trigger level or its timeout is a delay that people notice. */
unsigned int ace_default_trigger(const struct ace_fifo *fifo, unsigned int bit_ns)
{
	return bit_ns > ACE_SLOW_BIT_NS ? 1 : fifo->default_trigger;
}
