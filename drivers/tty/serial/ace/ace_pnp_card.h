/* SPDX-License-Identifier: GPL-2.0 */
/* A PnP card, however it was found: its entry in sysfs, and the boards made of its devices. */
#ifndef ACE_PNP_CARD_H
#define ACE_PNP_CARD_H

#include <linux/list.h>
#include <linux/platform_device.h>

#include "ace_pnp_data.h"

/* One logical device that is ours. */
struct ace_card_port {
	struct platform_device *board;	/* NULL if there is none */
	u16 io;
	u8 irq;
	bool activated;			/* by us, and not by the firmware */
};

/**
 * struct ace_card - one card
 * @node: its finder's
 * @pdev: its entry in sysfs, and the parent of its boards
 * @info: what it says of itself
 * @damaged: that has a wrong checksum, or makes no sense
 * @data: the same as it was read, if we read it
 * @size: of @data
 * @ports: by logical device
 * @resume: sets it up again after a loss of power; optional
 */
struct ace_card {
	struct list_head node;
	struct platform_device *pdev;
	struct ace_pnp_info info;
	bool damaged;
	u8 *data;
	size_t size;
	struct ace_card_port ports[ACE_PNP_MAX_DEVICES];
	void (*resume)(struct ace_card *card);
};

/* ace_pnp_card.c */
extern struct platform_driver ace_card_driver;
int ace_card_show(struct ace_card *card, struct device *parent);
void ace_card_hide(struct ace_card *card);
int ace_card_add_board(struct ace_card *card, unsigned int device,
		       const struct ace_board_desc *wish, struct ace_errmsg *msg);
bool ace_card_irq_is_free(unsigned int irq);
unsigned int ace_card_pick_irq(u16 irqs);
__printf(2, 3) void ace_card_say(const struct ace_card *card, const char *format, ...);
void ace_card_say_left_alone(const struct ace_card *card);

/* ace_pnp.c: what the user has said about cards. */
bool ace_pnp_is_serial(const struct ace_pnp_device *device);
bool ace_pnp_is_named(const struct ace_pnp_info *info, unsigned int device);
const struct ace_board_desc *ace_pnp_take_wish(const struct ace_card *card, unsigned int device);
void ace_pnp_return_wish(const struct ace_card *card, unsigned int device);

/* ace_pnp_scan.c: our own scan. */
void ace_pnp_scan(void);
void ace_pnp_scan_remove(void);

/* ace_pnp_driver.c: the kernel's PnP bus. */
int ace_pnp_driver_attach(void);
void ace_pnp_driver_remove(void);

#endif
