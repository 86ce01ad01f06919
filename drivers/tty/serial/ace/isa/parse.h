/* SPDX-License-Identifier: GPL-2.0 */
/* Reads descriptions and module parameters from text. acectl shares this. */
#ifndef ACE_ISA_PARSE_H
#define ACE_ISA_PARSE_H

#include "../board/desc.h"
#include "../core/variant.h"

#define ACE_MAX_PARAMS	256

struct ace_io_range {
	unsigned int first, last;
};

struct ace_scan_request {
	struct ace_io_range ports;	/* where UARTs are sought */
	struct ace_io_range status;	/* where else a status register is sought, or zeros */
	bool excluded[ACE_ISA_SPAN];	/* by the low ten bits; many cards decode no more */
};

/* One module parameter, as it was given. */
struct ace_param {
	const char *key;
	char *value;		/* NULL if the word stands alone */
	bool after_hash;	/* a '#' stands between the parameter before and this one */
	bool is_list;		/* set by ace_params_to_texts() */
};

/* The descriptions that the parameters amount to, in the order of their names. */
struct ace_param_texts {
	char *text[ACE_MAX_PARAMS];
	unsigned int count;
};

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
	u16 flag;			/* a board's switch: its offset in the description */
	bool is_switch;			/* the bare key means on */
	bool for_pnp;			/* a PnP card takes it; its data gives the others */
};

/* params.c */
bool ace_is_switch_word(const char *word);
int ace_params_to_texts(struct ace_param *params, unsigned int count, struct ace_param_texts *texts,
			struct ace_errmsg *msg);

/* parse.c */
int ace_parse_desc(const char *text, struct ace_description *result, struct ace_errmsg *msg);
int ace_parse_address(const char *text, resource_size_t *address, struct ace_errmsg *msg);
int ace_parse_scan(const char *text, struct ace_scan_request *request, struct ace_errmsg *msg);

/* keys.c */
const struct ace_known_board *ace_known_board(const char *name);
const struct ace_known_board *ace_known_board_at(unsigned int index);
unsigned int ace_chip_channels(const char *name);
int ace_value_hex(const char *key, const char *text, u64 max, u64 *number, struct ace_errmsg *msg);
int ace_value_address(const char *key, const char *text, resource_size_t *address,
		      struct ace_errmsg *msg);
int ace_find_key(const char *name);
struct ace_key ace_key(enum ace_key_id id);

#endif
