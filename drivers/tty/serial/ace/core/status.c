// SPDX-License-Identifier: GPL-2.0
/* A board's interrupt status register, which shows up to eight ports in one bus cycle. */
#include <linux/bits.h>

#include "irq.h"

/* Returns a bit per interrupting port. An index register holds a port number; invalid means all. */
u8 ace_status_ports(const struct ace_status *status, u8 value)
{
	if (status->type == ACE_STATUS_HIGH)
		return value;
	if (status->type == ACE_STATUS_LOW)
		return ~value;
	if (value == ACE_INDEX_NONE)
		return 0;
	return value < ACE_PORTS_PER_STATUS ? BIT(value) : 0xff;
}

/* Returns false if another group uses the register. */
bool ace_status_join(struct ace_status *status, u8 bit, struct ace_irq_group *group)
{
	if (status->members && status->group != group)
		return false;
	status->group = group;
	status->members |= bit;
	status->pass = 0;
	return true;
}

void ace_status_leave(struct ace_status *status, u8 bit)
{
	status->members &= ~bit;
}

/*
 * Returns whether the port with @bit needs service. A port stays pending until it gets that, so an
 * old reading is enough for a yes; a no needs a reading from this @pass.
 */
bool ace_status_take(struct ace_status *status, u8 bit, u64 pass)
{
	bool pending;

	if (!(status->pending & bit) && status->pass != pass) {
		u8 served = status->members & ~atomic_read(&status->swept);

		status->pending = ace_status_ports(status, ace_bus_read(&status->bus, 0));
		status->pass = pass;
		/* An index names one port. If we will not clear that one, it hides all others. */
		if (status->type == ACE_STATUS_INDEX && status->pending & ~served)
			status->pending = served;
	}
	pending = status->pending & bit;
	status->pending &= ~bit;
	return pending;
}
