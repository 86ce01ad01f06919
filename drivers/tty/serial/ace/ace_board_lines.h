/* SPDX-License-Identifier: GPL-2.0 */
/* Which ttyS numbers are whose. A board's ports get consecutive ones. */
#ifndef ACE_BOARD_LINES_H
#define ACE_BOARD_LINES_H

#include <linux/platform_data/serial-ace.h>

#include "ace_desc_errmsg.h"

void ace_names_init(void);
void ace_names_exit(void);
int ace_names_take(const struct ace_board_desc *desc, struct ace_errmsg *msg);
void ace_names_put(unsigned int first, unsigned int count);
bool ace_names_in_use(void);

/* During the load, so that a board's names do not depend on which of the others work. */
int ace_names_promise(struct ace_board_desc *desc, struct ace_errmsg *msg);
void ace_names_end_promises(void);

#endif
