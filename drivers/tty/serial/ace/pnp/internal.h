/* SPDX-License-Identifier: GPL-2.0 */
/* What the files of pnp/ share. No other folder includes this. */
#ifndef ACE_PNP_INTERNAL_H
#define ACE_PNP_INTERNAL_H

#include <linux/bitmap.h>
#include <linux/list.h>

#include "data.h"
#include "pnp.h"

#define ACE_ISAPNP_MAX_CARDS	16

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

/* The cards that ace_isapnp_open() found. Card n has the select number n + 1. */
struct ace_isapnp {
	unsigned int read_port;
	unsigned int nr_cards;
	bool more_cards;	/* beyond the limit */
	u8 identifiers[ACE_ISAPNP_MAX_CARDS][ACE_PNP_IDENTIFIER_SIZE];
};

/* What a logical device is set to. */
struct ace_isapnp_setting {
	bool active;
	u16 io;
	u8 irq;
};

/* The addresses and IRQs that active devices have. Ten-bit aliases count as one address. */
struct ace_isapnp_usage {
	DECLARE_BITMAP(io, ACE_ISA_SPAN);
	u16 irqs;
};

extern struct platform_driver ace_card_driver;

/* pnp.c */
bool ace_pnp_takes_unnamed(void);
bool ace_pnp_is_wanted(const struct ace_pnp_info *info, unsigned int device, bool any_serial);
const struct ace_description *ace_pnp_config_take(const struct ace_card *card, unsigned int device);
void ace_pnp_config_put(const struct ace_card *card, unsigned int device);
void ace_pnp_config_note_removal(const struct ace_card *card, unsigned int device);

/* card.c */
__printf(2, 3) void ace_card_log(const struct ace_card *card, const char *format, ...);
void ace_card_log_left_alone(const struct ace_card *card);
bool ace_card_irq_is_free(unsigned int irq);
unsigned int ace_card_pick_irq(u16 irqs, u16 taken);
int ace_card_add_board(struct ace_card *card, unsigned int device,
		       const struct ace_description *config, struct ace_errmsg *msg);
int ace_card_device_at(const struct ace_card *card, resource_size_t address);
int ace_card_register(struct ace_card *card, struct device *parent);
void ace_card_remove_board(struct ace_card *card, unsigned int device);
void ace_card_unregister(struct ace_card *card);

/* driver.c */
int ace_pnp_driver_attach(void);
int ace_pnp_driver_remove_board(resource_size_t address);
void ace_pnp_driver_remove(void);

/* setup.c */
int ace_pnp_scan(bool take, struct ace_errmsg *msg);
int ace_pnp_scan_remove_board(resource_size_t address);
void ace_pnp_scan_remove(void);

/* protocol.c */
void ace_isapnp_send_key(void);
void ace_isapnp_wait_for_key(void);
int ace_isapnp_open(struct ace_isapnp *bus, struct ace_errmsg *msg);
void ace_isapnp_close(struct ace_isapnp *bus);
int ace_isapnp_find(const struct ace_isapnp *bus, const u8 *identifier);
int ace_isapnp_read_data(const struct ace_isapnp *bus, unsigned int card, u8 *data, size_t *size,
			 struct ace_errmsg *msg);
void ace_isapnp_select(unsigned int card, unsigned int device);
struct ace_isapnp_setting ace_isapnp_get(const struct ace_isapnp *bus);
void ace_isapnp_add_usage(const struct ace_isapnp *bus, unsigned int io_length,
			  struct ace_isapnp_usage *usage);
void ace_isapnp_set(struct ace_isapnp_setting setting);
bool ace_isapnp_range_is_clear(unsigned int io, unsigned int length, bool can_check);

#endif
