/* SPDX-License-Identifier: GPL-2.0 */
/* Boards that the user describes, by module parameters or through sysfs. */
#ifndef ACE_CONFIG_H
#define ACE_CONFIG_H

#include "ace_pnp.h"

#define ACE_MAX_BOARDS	64

/* The descriptions that the module's parameters amount to, in the order of their names. */
struct ace_param_texts {
	char *text[3 * ACE_MAX_BOARDS];		/* of board=, of io=, and of pnp_id= */
	unsigned int count;
};

/* ace_config_load.c */
int ace_params_read(void);
int ace_params_add_boards(void);
void ace_params_free(void);

/* ace_config_params.c. The caller frees the texts, after an error too. */
extern int ace_want_pnp;	/* the isapnp parameter; -1 if it was not given */
int ace_params_to_texts(struct ace_param_texts *texts);

/* ace_config_sysfs.c */
int ace_config_create_files(void);
void ace_config_remove_files(void);

/* ace_config.c */
int ace_config_add(const struct ace_description *description, struct ace_errmsg *msg);
int ace_config_note_refusal(const struct ace_description *description,
			    const struct ace_errmsg *msg);
void ace_config_show_refused(ace_show_refused_t *show, void *data);
int ace_config_delete_at(resource_size_t address);
void ace_config_delete_all(void);
void ace_config_log_error(const char *what, const char *text, const struct ace_errmsg *msg);
void ace_config_last_error(struct ace_errmsg *msg);

#endif
