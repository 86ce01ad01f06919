/* SPDX-License-Identifier: GPL-2.0 */
/* What the files of the pnp layer share. */
#ifndef ACE_PNP_CARD_H
#define ACE_PNP_CARD_H

#include <linux/list.h>
#include <linux/platform_device.h>

#include "ace_pnp.h"
#include "ace_pnp_data.h"

/* One logical device. */
struct ace_card_port {
	struct platform_device *board;	/* NULL if there is none */
	u16 firmware_io;		/* where it was active when it was found, or 0 */
	u16 io;
	u8 irq;
	bool activated;			/* by us, and not by the firmware */
	bool unusable;			/* inactive, and we can set up none of its options */
	struct ace_errmsg refusal;	/* why it has no board, if that is known */
};

struct ace_card {
	struct list_head node;		/* in the scan's list */
	struct platform_device *pdev;	/* its entry in sysfs, and the parent of its boards */
	struct ace_pnp_info info;
	bool single_device;		/* it has just one logical device */
	bool damaged;			/* its resource data is invalid, or has a wrong checksum */
	u8 data[ACE_PNP_MAX_DATA];
	size_t size;			/* of data; 0 if the kernel's PnP code read the card */
	struct ace_card_port ports[ACE_PNP_MAX_DEVICES];	/* by logical device */
	void (*resume)(struct ace_card *card);			/* optional */
};

/* ace_pnp_driver.c */
int ace_pnp_driver_attach(void);
int ace_pnp_driver_remove_board(resource_size_t address);
void ace_pnp_driver_remove(void);

/* ace_pnp_scan.c */
int ace_pnp_scan(bool take, struct ace_errmsg *msg);
int ace_pnp_scan_remove_board(resource_size_t address);
void ace_pnp_scan_remove(void);

/* ace_pnp_card.c */
extern struct platform_driver ace_card_driver;
int ace_card_register(struct ace_card *card, struct device *parent);
void ace_card_unregister(struct ace_card *card);
int ace_card_add_board(struct ace_card *card, unsigned int device,
		       const struct ace_description *config, struct ace_errmsg *msg);
void ace_card_remove_board(struct ace_card *card, unsigned int device);
int ace_card_device_at(const struct ace_card *card, resource_size_t address);
bool ace_card_irq_is_free(unsigned int irq);
unsigned int ace_card_pick_irq(u16 irqs, u16 taken);
__printf(2, 3) void ace_card_log(const struct ace_card *card, const char *format, ...);
void ace_card_log_left_alone(const struct ace_card *card);

/* ace_pnp_config.c */
bool ace_pnp_takes_unnamed(void);
bool ace_pnp_is_wanted(const struct ace_pnp_info *info, unsigned int device, bool any_serial);
const struct ace_description *ace_pnp_config_take(const struct ace_card *card, unsigned int device);
void ace_pnp_config_put(const struct ace_card *card, unsigned int device);
void ace_pnp_config_note_removal(const struct ace_card *card, unsigned int device);
struct ace_pnp_config *ace_pnp_config_add(const struct ace_description *parsed,
					  struct ace_errmsg *msg);
bool ace_pnp_config_drop_unused(struct ace_pnp_config *config);
void ace_pnp_config_warn_unused(void);
void ace_pnp_config_free_all(void);

#endif
