/* SPDX-License-Identifier: GPL-2.0 */
/* The places that board descriptions come from. */
#ifndef ACE_CONFIG_H
#define ACE_CONFIG_H

#include "ace_desc.h"

/* ace_config_params.c */
int ace_params_read(void);
int ace_params_add_boards(void);
void ace_params_forget(void);
int ace_params_allow_pnp(struct ace_errmsg *msg);

/* ace_config_sysfs.c */
int ace_runtime_add(const struct ace_board_desc *desc, struct ace_errmsg *msg);
void ace_runtime_delete_all(void);
int ace_runtime_open(void);
void ace_runtime_close(void);
void ace_report_refusal(const char *what, const char *text, const struct ace_errmsg *msg);
int ace_check_lockdown(struct ace_errmsg *msg);

/* ace_pnp.c */
#ifdef CONFIG_SERIAL_ACE_PNP
int ace_pnp_wish(const struct ace_description *asked, struct ace_errmsg *msg);
int ace_pnp_search(void);
int ace_pnp_add(const struct ace_description *asked, struct ace_errmsg *msg);
void ace_pnp_remove_cards(void);
void ace_pnp_forget_wishes(void);
#else
static inline int ace_pnp_wish(const struct ace_description *asked, struct ace_errmsg *msg)
{
	return ace_refuse(msg, -EINVAL, "this driver was built without SERIAL_ACE_PNP");
}

static inline int ace_pnp_search(void) { return 0; }
#define ace_pnp_add ace_pnp_wish
static inline void ace_pnp_remove_cards(void) { }
static inline void ace_pnp_forget_wishes(void) { }
#endif

#endif
