/* SPDX-License-Identifier: GPL-2.0 */
/* Board descriptions: read from text, completed and checked. Touches no hardware. */
#ifndef ACE_DESC_H
#define ACE_DESC_H

#include <linux/kernel.h>
#include <linux/platform_data/serial-ace.h>

#define ACE_MAX_DESC_LENGTH	512
#define ACE_MAX_SHIFT		4
/* Seven characters, as in PNP0501. */
#define ACE_PNP_ID_SIZE		8
#define ACE_ERRMSG_SIZE		256

/* An error's text, passed up to the caller that knows what the user asked for, and logs both. */
struct ace_errmsg {
	char text[ACE_ERRMSG_SIZE];
};

/* Stores a message that names the value, the reason and the remedy. Returns @err. */
#define ace_refuse(msg, err, ...) ({ scnprintf((msg)->text, ACE_ERRMSG_SIZE, __VA_ARGS__); (err); })

/* What a user's text says: a complete board, or with @pnp_id some settings for a PnP card. */
struct ace_description {
	struct ace_board_desc board;
	char pnp_id[ACE_PNP_ID_SIZE];
};

/* A product that users can name, instead of spelling out its wiring. */
struct ace_known_board {
	const char *name;
	unsigned int nr_ports;
	u16 fixed[6];			/* the ports' addresses, if the board has no jumpers */
	u8 irq;				/* its usual IRQ, or 0 */
	enum ace_out2 out2;
	short status[ACE_BOARD_STATUSES];	/* as offsets from the first port; 0 for none */
	enum ace_status_type status_type;
	short enable;			/* the interrupt latch, as such an offset */
	u8 enable_value;
};

/* ace_desc_parse.c */
int ace_parse_desc(const char *text, struct ace_description *result, struct ace_errmsg *msg);
int ace_parse_address(const char *text, resource_size_t *address, struct ace_errmsg *msg);

/* ace_desc_value.c. The last four take a value from clean text, and the key to name in an error. */
int ace_clean_text(char *copy, size_t size, const char *text, struct ace_errmsg *msg);
int ace_value_number(const char *key, const char *text, unsigned int max, unsigned int *number,
		     struct ace_errmsg *msg);
int ace_value_hex(const char *key, const char *text, u64 max, u64 *number, struct ace_errmsg *msg);
int ace_value_frequency(const char *key, const char *text, unsigned int *hz,
			struct ace_errmsg *msg);
int ace_value_choice(const char *key, const char *text, const char *const *choices,
		     struct ace_errmsg *msg);

/* ace_desc_known.c */
const struct ace_known_board *ace_known_board(const char *name);

/* ace_desc.c */
int ace_complete_desc(struct ace_board_desc *desc, struct ace_errmsg *msg);
int ace_check_io_port(u64 address, struct ace_errmsg *msg);
int ace_check_settings(const struct ace_board_desc *desc, struct ace_errmsg *msg);
int ace_desc_port_at(const struct ace_board_desc *desc, resource_size_t address);

#endif
