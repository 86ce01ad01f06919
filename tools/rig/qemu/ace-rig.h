/* SPDX-License-Identifier: GPL-2.0 */
/* What the ace-rig devices of the PC and of the ARM machine have in common. */
#ifndef RIG_ACE_RIG_H
#define RIG_ACE_RIG_H

#include "exec/memory.h"
#include "rig.h"

#define TYPE_ACE_RIG "ace-rig"

struct ace_window {
	MemoryRegion region;
	struct ace_rig *owner;
	uint32_t base;
};

/* Everything here runs under QEMU's global lock. */
struct ace_rig {
	/* The device sets these before ace_rig_init(). */
	char *script;
	uint32_t cycle_ns;
	void (*set_irq)(struct ace_rig *ace, unsigned int irq, bool level);
	bool (*own_command)(const char *command, GString *reply);	/* optional */

	/* It maps these afterwards. */
	struct ace_window io, memory;
	MemoryRegion control;

	struct rig *rig;
	bool irq_rose;
	bool started;
	QEMUTimer *timer;
	int64_t charged_ns;
	GString *command, *reply;
	size_t reply_read;
};

void ace_rig_init(struct ace_rig *ace, Error **errp);
void ace_rig_reset(struct ace_rig *ace);
void ace_rig_charge(struct ace_rig *ace, int64_t ns);
void ace_rig_finish(struct ace_rig *ace);

#endif
