/* SPDX-License-Identifier: GPL-2.0 */
/* Boards that software sets up through a control block. Their EEPROMs are only ever read. */
#ifndef ACE_BOARD_CONTROL_H
#define ACE_BOARD_CONTROL_H

#include "ace_desc.h"
#include "ace_hw_bus.h"

#define ACE_CONTROL_PORTS	8
/* The boards' own drivers wait up to nine ticks for the EEPROM. */
#define ACE_EEPROM_POLL_US	200
#define ACE_EEPROM_TIMEOUT_US	100000

/* What a board's EEPROM says. */
struct ace_stored_config {
	u16 address[ACE_CONTROL_PORTS];
	u8 irq[ACE_CONTROL_PORTS];
	unsigned int clock[ACE_CONTROL_PORTS];	/* 0 if it does not say */
	u8 interface[ACE_CONTROL_PORTS];
	u16 status;				/* 0 if there is no status register */
};

/* Both operations return -ENODEV, and leave @msg to the caller, if no such board answers. */
struct ace_control_ops {
	unsigned int nr_registers;
	u16 irqs;	/* a bit for each that @enable can choose */
	int (*read)(const struct ace_bus *bus, const struct ace_description *description,
		    struct ace_stored_config *stored, struct ace_errmsg *msg);
	/* Programs the ports and enables them. NULL for a board that does so by itself. */
	int (*enable)(const struct ace_bus *bus, const struct ace_description *description,
		      struct ace_errmsg *msg);
};

extern const struct ace_control_ops ace_emerald_ops, ace_pcmcom8_ops, ace_moxa_ops;

/* ace_board_control.c. All but the first do nothing for a board with no control block. */
int ace_control_read(struct ace_description *description, struct ace_errmsg *msg);
int ace_control_claim(struct ace_bus *bus, const struct ace_description *description,
		      struct ace_errmsg *msg);
int ace_control_enable(const struct ace_bus *bus, const struct ace_description *description,
		       struct ace_errmsg *msg);

#endif
