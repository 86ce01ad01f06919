/* SPDX-License-Identifier: GPL-2.0 */
/* Board descriptions: read from text, completed and checked. Touches no hardware. */
#ifndef ACE_DESC_H
#define ACE_DESC_H

#include <linux/platform_data/serial-ace.h>

#include "ace_desc_errmsg.h"

#define ACE_MAX_DESC_LENGTH	512
#define ACE_MAX_SHIFT		4
/* Seven characters, as in PNP0501. */
#define ACE_PNP_ID_SIZE		8

/* What a user's text says: a complete board, or with @pnp_id some settings for a PnP card. */
struct ace_description {
	struct ace_board_desc board;
	char pnp_id[ACE_PNP_ID_SIZE];
};

/**
 * struct ace_known_board - a product whose wiring need not be spelt out
 * @name: as users give it
 * @nr_ports: how many it has
 * @fixed: the ports' addresses, on a board with no address jumpers
 * @irq: its usual IRQ, or 0 if there is none
 * @out2: what it needs of OUT2
 * @status: its status registers, from the first port's address; 0 for none
 * @status_type: how they read
 * @enable: its latch, likewise
 * @enable_value: what that needs
 */
struct ace_known_board {
	const char *name;
	unsigned int nr_ports;
	u16 fixed[6];
	u8 irq;
	enum ace_out2 out2;
	s16 status[ACE_BOARD_STATUSES];
	enum ace_status_type status_type;
	s16 enable;
	u8 enable_value;
};

/* ace_desc_known.c */
const struct ace_known_board *ace_known_board(const char *name);

/* ace_desc_parse.c */
int ace_parse_desc(const char *text, struct ace_description *result, struct ace_errmsg *msg);
int ace_parse_address(const char *text, resource_size_t *address, struct ace_errmsg *msg);

/* ace_desc.c */
int ace_complete_desc(struct ace_board_desc *desc, struct ace_errmsg *msg);
int ace_check_io_port(u64 address, struct ace_errmsg *msg);
int ace_check_settings(const struct ace_board_desc *desc, struct ace_errmsg *msg);
int ace_desc_port_at(const struct ace_board_desc *desc, resource_size_t address);

#endif
