// SPDX-License-Identifier: GPL-2.0
/* Keeps the record of accesses that a driver must never make. */
#include <string.h>

#include "referee.h"

#define FOULS_DESCRIBED 8

static const char *const foul_names[FOUL_KINDS] = {
	[FOUL_THR_FULL] = "thr-full",
	[FOUL_RBR_EMPTY] = "rbr-empty",
	[FOUL_LSR_WRITE] = "lsr-write",
	[FOUL_MSR_WRITE] = "msr-write",
	[FOUL_FCR_RESERVED] = "fcr-reserved",
	[FOUL_IER_RESERVED] = "ier-reserved",
	[FOUL_DIVISOR_ZERO] = "divisor-zero",
	[FOUL_WIDE_ACCESS] = "wide-access",
	[FOUL_WRONG_WIDTH] = "wrong-width",
	[FOUL_CLASH] = "clash",
	[FOUL_PNP_NOT_READY] = "pnp-not-ready",
	[FOUL_PNP_RESERVED] = "pnp-reserved",
	[FOUL_PNP_CHECK_ON] = "pnp-check-on",
	[FOUL_EEPROM_WRITE] = "eeprom-write",
	[FOUL_DEFERRED_FAILED] = "deferred-failed",
};

void referee_flag(struct referee *referee, enum foul foul, const char *format, ...)
{
	va_list args;

	if (referee->excused[foul] || ++referee->count > FOULS_DESCRIBED)
		return;
	vec_printf(&referee->text, "%s %s ", referee->count > 1 ? ";" : "", foul_names[foul]);
	va_start(args, format);
	vec_vprintf(&referee->text, format, args);
	va_end(args);
	vec_printf(&referee->text, " at %lld ns", (long long)referee->timeline->now);
}

/* Returns false if there is no such kind. */
bool referee_excuse(struct referee *referee, const char *kind)
{
	for (unsigned int i = 0; i < FOUL_KINDS; i++) {
		if (!strcmp(kind, foul_names[i])) {
			referee->excused[i] = true;
			return true;
		}
	}
	return false;
}

void referee_clear(struct referee *referee)
{
	referee->count = 0;
	vec_free(&referee->text);
}

void referee_reset(struct referee *referee)
{
	referee_clear(referee);
	memset(referee->excused, 0, sizeof(referee->excused));
}
