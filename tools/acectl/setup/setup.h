/* SPDX-License-Identifier: GPL-2.0 */
/* The commands that change the machine or its file. */
#ifndef ACECTL_SETUP_H
#define ACECTL_SETUP_H

#include <asm/termbits.h>
#include <linux/serial.h>

#include "../conf/conf.h"

#define UNSAVED		"nothing was saved"

enum status command_scan(const struct arguments *args);
enum status command_add(const struct arguments *args);
enum status command_remove(const struct arguments *args);
enum status command_set(const struct arguments *args);
enum status command_save(const struct arguments *args);
enum status command_apply(const struct arguments *args);
enum status command_check(const struct arguments *args);
enum status command_release(const struct arguments *args);

/* board.c. Prints the new ports' names, and returns the first's line; or -1, if refused. */
int add_board(const char *description);
/* A board that was removed is left out by the next save. */
bool was_removed(const struct ace_description *description);
bool any_card_was_removed(void);
void forget_removals(void);

/* rewrite.c. Each returns a line of the file, or "" if @old, which may be NULL, is right. */
struct description board_line(const struct live_board *live, const struct conf_board *old,
			      struct ace_description *saved);
struct description port_line(unsigned int line, const struct ace_description *board,
			     unsigned int channel, const struct conf_port *old, bool rx_hold);
void add_word(struct description *text, const char *key, const char *value);

/* takeover.c */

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

/* These two do nothing where 8250 has nothing. @released may be NULL. */
int release_address(unsigned long long address, struct released *released, struct ace_errmsg *msg);
int release_board(const struct ace_description *board, struct released *released,
		  struct ace_errmsg *msg);
void give_back_to_8250(struct released *released);
/* Takes the ports that --take-over names. */
void take_over(const struct arguments *args);
bool may_go_to_8250(const struct ace_description *board);

#endif
