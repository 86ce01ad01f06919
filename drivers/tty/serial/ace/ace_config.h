/* SPDX-License-Identifier: GPL-2.0 */
/* Boards that the user describes, by module parameters or through sysfs. */
#ifndef ACE_CONFIG_H
#define ACE_CONFIG_H

#include "ace_pnp.h"

/* ace_config_params.c */
extern int ace_want_pnp;	/* the isapnp parameter; -1 if it was not given */
extern struct ace_param ace_params[ACE_MAX_PARAMS];
extern unsigned int ace_nr_params;

/* ace_config_sysfs.c */
int ace_config_create_files(void);
void ace_config_remove_files(void);

/* ace_config.c */
extern struct ace_errmsg ace_last_refusal;
extern struct mutex ace_config_mutex;
int ace_config_refuse(int err, const char *what, const char *text, const struct ace_errmsg *msg);
int ace_config_add(const char *text, struct ace_errmsg *msg);
void ace_config_show_refused(ace_show_refused_t *show, void *data);
int ace_config_delete_at(resource_size_t address, int line);
void ace_config_forget_managed_refusals(void);
void ace_config_delete_all(void);
int ace_params_read(void);
int ace_params_add_boards(void);

#endif
