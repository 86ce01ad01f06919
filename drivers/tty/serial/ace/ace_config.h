/* SPDX-License-Identifier: GPL-2.0 */
/* Boards that the user describes, by module parameters or through sysfs. */
#ifndef ACE_CONFIG_H
#define ACE_CONFIG_H

#include "ace_desc.h"

/* ace_config_params.c */
int ace_params_read(void);
int ace_params_add_boards(void);
void ace_params_free(void);

/* ace_config.c */
extern int ace_want_pnp;	/* the isapnp parameter; -1 if it was not given */
int ace_config_allow_pnp(struct ace_errmsg *msg);
int ace_config_add(const struct ace_board_desc *desc, struct ace_errmsg *msg);
void ace_config_delete_all(void);
void ace_config_log_error(const char *what, const char *text, const struct ace_errmsg *msg);
int ace_config_create_files(void);
void ace_config_remove_files(void);

#endif
