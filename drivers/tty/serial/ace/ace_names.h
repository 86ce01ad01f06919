/* SPDX-License-Identifier: GPL-2.0 */
/* Which ttyS numbers are whose. A board's ports get consecutive ones. */
#ifndef ACE_NAMES_H
#define ACE_NAMES_H

#include <linux/platform_data/serial-ace.h>

#include "ace_refusal.h"

void ace_names_init(void);
void ace_names_exit(void);
int ace_names_take(const struct ace_board_desc *desc, struct ace_refusal *why);
void ace_names_put(unsigned int first, unsigned int count);
bool ace_names_in_use(void);

/* During the load, so that a board's names do not depend on which of the others work. */
int ace_names_promise(struct ace_board_desc *desc, struct ace_refusal *why);
void ace_names_end_promises(void);

#endif
