/* SPDX-License-Identifier: GPL-2.0 */
/* Arithmetic of clocks, divisors and trigger levels. Touches no hardware. */
#ifndef ACE_HW_RATE_H
#define ACE_HW_RATE_H

#include "ace_hw_variant.h"

#define ACE_OVERSAMPLING	16
#define ACE_MAX_DIVISOR		0xffff

#define ACE_PC_CLOCK		1843200
/* serial_core refuses a baud_base below 9600. */
#define ACE_MIN_CLOCK		(9600 * ACE_OVERSAMPLING)
#define ACE_MAX_CLOCK		100000000
/* With a larger error in the rate, characters begin to be lost. */
#define ACE_RATE_PERMILLE	30
/* The most that a measured clock is off by. */
#define ACE_MEASURED_PERMILLE	5

static inline bool ace_within_permille(u64 value, u64 nominal, unsigned int permille)
{
	return (value > nominal ? value - nominal : nominal - value) * 1000 <= nominal * permille;
}

static inline bool ace_same_clock(unsigned int measured, unsigned int given)
{
	return ace_within_permille(measured, given, ACE_MEASURED_PERMILLE);
}

unsigned int ace_nearest_divisor(unsigned int clock, unsigned int baud);
unsigned int ace_divisor_baud(unsigned int clock, unsigned int divisor);
bool ace_same_rate(unsigned int actual, unsigned int asked);
unsigned int ace_snap_clock(unsigned int measured);

unsigned int ace_trigger_index(const struct ace_fifo *fifo, unsigned int bytes);
unsigned int ace_default_trigger(const struct ace_fifo *fifo, unsigned int bit_ns);

#endif
