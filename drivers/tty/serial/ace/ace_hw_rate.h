/* SPDX-License-Identifier: GPL-2.0 */
/* Arithmetic of clocks, divisors and trigger levels. Touches no hardware. */
#ifndef ACE_HW_RATE_H
#define ACE_HW_RATE_H

#include <linux/types.h>

#define ACE_OVERSAMPLING	16
#define ACE_MAX_DIVISOR		0xffff

#define ACE_PC_CLOCK		1843200
/* serial_core refuses a baud_base below 9600. */
#define ACE_MIN_CLOCK		(9600 * ACE_OVERSAMPLING)
#define ACE_MAX_CLOCK		100000000
#define ACE_MEASURED_PERMILLE	5

unsigned int ace_nearest_divisor(unsigned int clock, unsigned int baud);
unsigned int ace_divisor_baud(unsigned int clock, unsigned int divisor);
bool ace_same_rate(unsigned int actual, unsigned int asked);
bool ace_same_clock(unsigned int measured, unsigned int given);
unsigned int ace_snap_clock(unsigned int measured);

unsigned int ace_round_trigger(unsigned int bytes);
unsigned int ace_default_trigger(unsigned int baud);

#endif
