/* SPDX-License-Identifier: GPL-2.0 */
/* ISA PnP cards. */
#ifndef ACE_PNP_H
#define ACE_PNP_H

#include "../board/board.h"

#ifdef CONFIG_SERIAL_ACE_PNP
int ace_pnp_add_config(const struct ace_description *parsed, struct ace_errmsg *msg);
void ace_pnp_take_only_named(bool only);
int ace_pnp_search(void);
int ace_pnp_take_cards(const char *text, struct ace_errmsg *msg);
int ace_pnp_add_card(const struct ace_description *parsed, struct ace_errmsg *msg);
int ace_pnp_find_cards(const char *text, struct ace_errmsg *msg);
int ace_pnp_remove_board(resource_size_t address);
int ace_pnp_emit_unused(char *buf, int length);
void ace_pnp_exit(void);
#else
static inline int ace_pnp_add_config(const struct ace_description *parsed, struct ace_errmsg *msg)
{
	return ace_refuse(msg, -EINVAL, "this driver was built without SERIAL_ACE_PNP");
}

/* Without an ISA bus there is no card to miss. */
static inline int ace_pnp_find_cards(const char *text, struct ace_errmsg *msg)
{
	return ACE_HAS_ISA ? ace_pnp_add_config(NULL, msg) : 0;
}

static inline void ace_pnp_take_only_named(bool only) { }
static inline int ace_pnp_search(void) { return 0; }
#define ace_pnp_take_cards ace_pnp_find_cards
#define ace_pnp_add_card ace_pnp_add_config
static inline int ace_pnp_remove_board(resource_size_t address) { return -ENODEV; }
static inline int ace_pnp_emit_unused(char *buf, int length) { return length; }
static inline void ace_pnp_exit(void) { }
#endif

#endif
