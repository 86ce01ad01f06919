// SPDX-License-Identifier: GPL-2.0
/* A board's interrupt status register, which answers for up to eight ports in one bus cycle. */
#include <linux/bits.h>

#include "ace_irq_status.h"

#define ACE_INDEX_NONE	0xff

/* Returns a bit for each port shown. An index that makes no sense could stand for any. */
u8 ace_status_read(const struct ace_status *status)
{
	u8 value = ace_bus_read(&status->bus, 0);

	if (status->type == ACE_STATUS_HIGH)
		return value;
	if (status->type == ACE_STATUS_LOW)
		return ~value;
	if (value == ACE_INDEX_NONE)
		return 0;
	return value < ACE_PORTS_PER_STATUS ? BIT(value) : 0xff;
}

/*
 * Whether the member with the bit @port needs a visit. A port stays pending until it gets one, so
 * an old reading can say yes; only one from this @epoch can say no.
 */
bool ace_status_take(struct ace_status *status, u8 port, u64 epoch)
{
	bool shown;

	if (!(status->pending & port) && status->epoch != epoch) {
		status->pending = ace_status_read(status);
		status->epoch = epoch;
		/* An index names one port. If no visit will clear that one, it hides the rest. */
		if (status->type == ACE_STATUS_INDEX && status->pending & ~status->members)
			status->pending = status->members;
	}
	shown = status->pending & port;
	status->pending &= ~port;
	return shown;
}
