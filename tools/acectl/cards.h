/* SPDX-License-Identifier: GPL-2.0 */
/* The ISA PnP cards that the driver's own scan has found, or the kernel's PnP code. */
#ifndef ACECTL_CARDS_H
#define ACECTL_CARDS_H

#include "acectl.h"

#define MAX_CARDS	128

/* One logical device of a card. A card with faulty data has one entry, with no device. */
struct pnp_card {
	struct word id, name, serial;	/* the card's; printable, and the id is alphanumeric */
	unsigned int number;	/* the card's, from 1 */
	unsigned int index;	/* of the logical device, from 0 */
	struct word add_id;	/* the id by which "acectl add" takes this device */
	struct word device;	/* its name on the kernel's bus of logical devices, or "" */
	struct word driver;	/* of that device */
	char data_path[2 * WORD_SIZE];	/* "" if its resource data is not kept */
	int line;		/* of its port, whichever driver has that; or -1 */
	bool left_alone;	/* it seems to be a serial port, and could be taken */
	bool unusable;		/* it seems to be one, but the driver can never set it up */
	struct ace_errmsg refusal;	/* why the driver cannot or did not take it, or "" */
};

/* Has the driver look for cards, if it has not yet. Returns NULL, or why it could not. */
const char *look_for_cards(void);
bool driver_has_looked(void);
size_t read_cards(struct pnp_card cards[MAX_CARDS]);

#endif
