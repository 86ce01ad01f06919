/* SPDX-License-Identifier: GPL-2.0 */
/* A board of ports: its device, its ttyS numbers and its control block. */
#ifndef ACE_BOARD_H
#define ACE_BOARD_H

#include <linux/platform_device.h>

#include "../core/core.h"
#include "desc.h"

#define ACE_CONTROL_PORTS	8
/* An Emerald-MM-8P has the most registers to put back: 18, and its index. */
#define ACE_CONTROL_SAVED	19

/* What a board's EEPROM says. */
struct ace_stored_config {
	u16 address[ACE_CONTROL_PORTS];
	u8 irq[ACE_CONTROL_PORTS];
	unsigned int clock[ACE_CONTROL_PORTS];	/* 0 if it does not say */
	u8 interface[ACE_CONTROL_PORTS];
	u8 model_id;				/* if it is another's, the rest is not read */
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

extern struct platform_driver ace_board_driver;
extern struct platform_driver ace_of_driver;	/* if OF is set */
extern const struct dev_pm_ops ace_board_pm_ops;

/* board.c */
int ace_check_lockdown(struct ace_errmsg *msg);
struct platform_device *ace_board_add(const struct ace_description *description,
				      const char *likely_chip, struct device *parent,
				      struct ace_errmsg *msg);
unsigned int ace_board_first_line(struct platform_device *pdev);
int ace_board_create(struct device *dev, const struct ace_description *description,
		     const char *likely_chip, struct ace_errmsg *msg);

/* lines.c */
bool ace_lines_are_free(const struct ace_board_desc *desc);
int ace_lines_reserve(struct ace_board_desc *desc, struct ace_errmsg *msg);
void ace_lines_unreserve(const struct ace_board_desc *desc);
unsigned int ace_lines_first(void);
void ace_lines_init(void);
int ace_8250_line_on_irq(unsigned int irq);
void ace_lines_reserve_alias(unsigned int line);
int ace_lines_take(const struct ace_board_desc *desc, struct ace_errmsg *msg);
void ace_lines_put(unsigned int first, unsigned int count);

/* of.c */
void ace_of_reserve_lines(void);

/* soft.c */
const struct ace_control_ops *ace_control_ops(const struct ace_description *description);
int ace_control_result(int err, const struct ace_description *description, struct ace_errmsg *msg);
int ace_control_read(const struct ace_description *description, struct ace_stored_config *stored,
		     struct ace_errmsg *msg);
int ace_control_claim(struct ace_control *control, const struct ace_description *description,
		      struct ace_errmsg *msg);
int ace_control_enable(struct ace_control *control, const struct ace_description *description,
		       struct ace_errmsg *msg);
void ace_control_release(struct ace_control *control);

#endif
