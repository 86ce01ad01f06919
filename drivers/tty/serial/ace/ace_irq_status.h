/* SPDX-License-Identifier: GPL-2.0 */
/* A board's interrupt status register, which answers for up to eight ports in one bus cycle. */
#ifndef ACE_IRQ_STATUS_H
#define ACE_IRQ_STATUS_H

#include <linux/platform_data/serial-ace.h>

#include "ace_hw_bus.h"

struct ace_line;

/**
 * struct ace_status - one register
 * @bus: where it is
 * @type: how it reads
 * @line: the one line that goes by it, while it has members; that line's lock guards the rest
 * @members: the ports that it has proved to show
 * @pending: those that it showed when last read, and that have had no visit since
 * @epoch: the line's epoch at that time
 */
struct ace_status {
	struct ace_bus bus;
	enum ace_status_type type;
	struct ace_line *line;
	u8 members;
	u8 pending;
	u64 epoch;
};

u8 ace_status_read(const struct ace_status *status);
bool ace_status_take(struct ace_status *status, u8 port, u64 epoch);

#endif
