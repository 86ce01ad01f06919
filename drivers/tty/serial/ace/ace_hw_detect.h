/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Finds out what is at an address. Nothing is sent on the wire, no modem pin is asserted, and the
 * scratch register, where boards keep other things, is left alone.
 *
 * These sleep, and need a channel that nothing else is using, with IER and FCR at 0.
 */
#ifndef ACE_HW_DETECT_H
#define ACE_HW_DETECT_H

#include "ace_hw.h"

/* ace_hw_detect.c */
int ace_detect_class(struct ace_channel *channel);
bool ace_detect_loopback(struct ace_channel *channel);
bool ace_detect_trigger(struct ace_channel *channel);
unsigned int ace_detect_unsent(struct ace_channel *channel);

/* What ace_loopback_enter() has to put back. */
struct ace_loopback {
	u8 lcr;
	u8 mcr;
	u16 divisor;
};

void ace_loopback_enter(struct ace_channel *channel, struct ace_loopback *saved);
void ace_loopback_leave(struct ace_channel *channel, const struct ace_loopback *saved);

/* When an LSR bit came on: no sooner than @earliest, and no later than @latest. */
struct ace_moment {
	ktime_t earliest;
	ktime_t latest;
};

bool ace_await_lsr(struct ace_channel *channel, u8 bit, struct ace_moment *moment);

/* ace_hw_clock.c */
unsigned int ace_detect_clock(struct ace_channel *channel);

#endif
