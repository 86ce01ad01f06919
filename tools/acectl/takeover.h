/* SPDX-License-Identifier: GPL-2.0 */
/* Taking ports over from the 8250 driver. */
#ifndef ACECTL_TAKEOVER_H
#define ACECTL_TAKEOVER_H

#include <asm/termbits.h>
#include <linux/serial.h>

#include "cards.h"

/* What a port had under 8250. */
struct released_port {
	unsigned int line;
	struct pnp_card card;	/* if that has a device, the rest is not known */
	struct serial_struct serial;
	struct serial_rs485 rs485;
	struct termios2 termios;
};

struct released {
	struct released_port ports[ACE_BOARD_PORTS];
	size_t count;
};

/* Returns the line that 8250 has at an address, or -1. */
int line_of_8250(unsigned long long address);
/* These two do nothing where 8250 has nothing. @released may be NULL. */
int release_address(unsigned long long address, struct released *released, struct ace_errmsg *msg);
int release_board(const struct ace_description *board, struct released *released,
		  struct ace_errmsg *msg);
void give_back_to_8250(struct released *released);
void take_over(char *const *names, size_t nr_names);
bool may_go_to_8250(const struct ace_description *board);

/* termios.c. Returns false, with errno set, if it fails. */
bool copy_termios(unsigned int line, const struct termios2 *from);

#endif
