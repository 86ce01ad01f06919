/* SPDX-License-Identifier: GPL-2.0 */
/* Boards that software sets up through a control block. Their EEPROMs are only ever read. */
#ifndef ACE_BOARD_CONTROL_H
#define ACE_BOARD_CONTROL_H

#include "ace_desc.h"
#include "ace_hw_bus.h"

#define ACE_CONTROL_PORTS	8
/* An Emerald-MM-8P has the most registers to put back: 18, and its index. */
#define ACE_CONTROL_SAVED	19
/* The boards' own drivers wait a tick before they first poll the EEPROM, and up to nine in all. */
#define ACE_EEPROM_POLL_US	jiffies_to_usecs(1)
#define ACE_EEPROM_TIMEOUT_US	100000

/* What a board's EEPROM says. */
struct ace_stored_config {
	u16 address[ACE_CONTROL_PORTS];
	u8 irq[ACE_CONTROL_PORTS];
	unsigned int clock[ACE_CONTROL_PORTS];	/* 0 if it does not say */
	u8 interface[ACE_CONTROL_PORTS];
	u16 status;				/* 0 if there is no status register */
};

/* An operation returns -ENODEV, and leaves @msg to the caller, if no such board answers. */
struct ace_control_ops {
	unsigned int nr_registers;
	u16 irqs;	/* a bit for each that @enable can choose */
	int (*read)(const struct ace_bus *bus, const struct ace_description *description,
		    struct ace_stored_config *stored, struct ace_errmsg *msg);
	/* The rest are NULL for a board that enables its ports by itself. */
	int (*save)(const struct ace_bus *bus, u8 *saved);
	void (*restore)(const struct ace_bus *bus, const u8 *saved);
	/* Programs the ports and enables them. */
	int (*enable)(const struct ace_bus *bus, const struct ace_description *description,
		      struct ace_errmsg *msg);
};

struct ace_control {
	struct ace_bus bus;
	const struct ace_control_ops *changed_by;	/* NULL until @saved is filled */
	u8 saved[ACE_CONTROL_SAVED];			/* the registers as they were found */
};

extern const struct ace_control_ops ace_emerald_ops, ace_pcmcom8_ops, ace_moxa_ops;

/* ace_board_control.c. All but the first do nothing for a board with no control block. */
int ace_control_read(struct ace_description *description, struct ace_errmsg *msg);
int ace_control_claim(struct ace_control *control, const struct ace_description *description,
		      struct ace_errmsg *msg);
int ace_control_enable(struct ace_control *control, const struct ace_description *description,
		       struct ace_errmsg *msg);
void ace_control_release(struct ace_control *control);

#endif
