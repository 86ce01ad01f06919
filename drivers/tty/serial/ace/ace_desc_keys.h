/* SPDX-License-Identifier: GPL-2.0 */
/* The keys of a description, for its parser and for acectl. */
#ifndef ACE_DESC_KEYS_H
#define ACE_DESC_KEYS_H

#include "ace_desc.h"

struct ace_parser {
	struct ace_description *result;
	struct ace_board_desc *desc;		/* the result's board */
	struct ace_errmsg *msg;
	bool pnp;
	unsigned int channels;			/* of the named chip; 0 if none is named */
	bool intn_high;
	enum ace_key_id id;			/* of the key being read... */
	const char *key;			/* ...and its name */
	u8 nr_values[ACE_NR_KEYS];
};

/* A key takes up to @max_values values, separated by colons. @parse gets each with its index. */
struct ace_key {
	const char *name;
	unsigned int max_values;
	int (*parse)(struct ace_parser *parser, const char *value, unsigned int index);
	const char *const *choices;	/* if its values are words: those, and then NULL */
	u16 max;			/* of an option that is a number */
	u16 initial;			/* of an option that is not given */
	u16 flag;			/* a board's switch: its offset in the description */
	bool is_switch;			/* the bare key means on */
	bool for_pnp;			/* a PnP card takes it; its data gives the others */
};

extern const struct ace_key ace_keys[ACE_NR_KEYS];
int ace_find_key(const char *name);

#endif
