/* SPDX-License-Identifier: GPL-2.0 */
/* The ISA PnP cards that the driver's own scan has found, or the kernel's PnP code. */
#ifndef ACECTL_CARDS_H
#define ACECTL_CARDS_H

#include "acectl.h"

#define MAX_CARDS	64

struct pnp_card {
	struct word id, name, serial;	/* printable; the id has only letters and digits */
	struct word device;	/* its name on the kernel's bus of logical devices, or "" */
	struct word driver;	/* of that device */
	char data_path[2 * WORD_SIZE];	/* "" if its resource data is not kept */
	int line;		/* of its first port, whichever driver has that; or -1 */
	bool left_alone;	/* it seems to have a serial port, which no driver has */
};

/* Has the driver look for cards, if it has not yet. Returns NULL, or why it could not. */
const char *look_for_cards(void);
bool driver_has_looked(void);
size_t read_cards(struct pnp_card cards[MAX_CARDS]);

#endif
