/* SPDX-License-Identifier: GPL-2.0 */
/* The ISA PnP protocol, for kernels that do not have it. All of this sleeps. */
#ifndef ACE_PNP_ISA_H
#define ACE_PNP_ISA_H

#include <linux/bitmap.h>

#include "ace_pnp_data.h"

#define ACE_ISAPNP_MAX_CARDS	16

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

int ace_isapnp_open(struct ace_isapnp *bus, struct ace_errmsg *msg);
void ace_isapnp_close(struct ace_isapnp *bus);
void ace_isapnp_send_key(void);
void ace_isapnp_wait_for_key(void);
int ace_isapnp_find(const struct ace_isapnp *bus, const u8 *identifier);
int ace_isapnp_read_data(const struct ace_isapnp *bus, unsigned int card, u8 *data, size_t *size,
			 struct ace_errmsg *msg);

/* The others act on the device that was selected last. Only the last two change it. */
void ace_isapnp_select(unsigned int card, unsigned int device);
struct ace_isapnp_setting ace_isapnp_get(const struct ace_isapnp *bus);
void ace_isapnp_add_usage(const struct ace_isapnp *bus, unsigned int io_length,
			  struct ace_isapnp_usage *usage);
void ace_isapnp_set(struct ace_isapnp_setting setting);
bool ace_isapnp_range_is_clear(unsigned int io, unsigned int length, bool can_check);

#endif
