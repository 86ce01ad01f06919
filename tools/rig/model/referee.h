/* SPDX-License-Identifier: GPL-2.0 */
/* Keeps the record of accesses that a driver must never make. */
#ifndef RIG_REFEREE_H
#define RIG_REFEREE_H

#include "timeline.h"

enum foul {
	FOUL_THR_FULL,
	FOUL_RBR_EMPTY,
	FOUL_LSR_WRITE,
	FOUL_MSR_WRITE,
	FOUL_FCR_RESERVED,
	FOUL_IER_RESERVED,
	FOUL_DIVISOR_ZERO,
	FOUL_WIDE_ACCESS,
	FOUL_WRONG_WIDTH,
	FOUL_CLASH,
	FOUL_PNP_NOT_READY,
	FOUL_PNP_RESERVED,
	FOUL_PNP_CHECK_ON,
	FOUL_EEPROM_WRITE,
	FOUL_DEFERRED_FAILED,
	FOUL_KINDS
};

struct referee {
	const struct timeline *timeline;
	bool excused[FOUL_KINDS];
	uint64_t count;
	struct vec text;	/* of the first few */
};

[[gnu::format(printf, 3, 4)]]
void referee_flag(struct referee *referee, enum foul foul, const char *format, ...);
bool referee_excuse(struct referee *referee, const char *kind);
void referee_clear(struct referee *referee);
void referee_reset(struct referee *referee);

#endif
