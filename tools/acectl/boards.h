/* SPDX-License-Identifier: GPL-2.0 */
/* The boards that the driver has, and their descriptions as text. */
#ifndef ACECTL_BOARDS_H
#define ACECTL_BOARDS_H

#include "acectl.h"

/*
 * What one description would give. That is a board of the driver's, or if setserial has rearranged
 * one, a single port or a run of empty lines.
 */
struct live_board {
	struct ace_description now;	/* with what was auto filled in, but for a guessed clock */
	struct ace_description added;	/* what the driver was given */
	unsigned int first, count;	/* the lines of the driver's whole board */
	bool described;			/* not by a device tree, or by kernel code */
	int displaced;			/* a line that setserial has taken off its board; or -1 */
	struct word card_id;		/* of its PnP card, if any... */
	unsigned int card_irq;		/* ...and the IRQ that the card was given */
};

struct machine {
	struct live_board boards[MAX_LINES];
	size_t nr_boards;
	struct live_board *board_of[MAX_LINES];		/* by line; NULL if it is not ours */
};

/* machine.c */
void read_machine(struct machine *machine);
/* Returns a line of the driver's whole board that is open, or -1. */
int open_line_of(const struct live_board *board);
bool has_open_card(const struct machine *machine);
bool delete_board(const struct live_board *board);
/* Says so if a board has a clock that is only a guess. */
void warn_of_assumed_clock(unsigned int first, unsigned int count);

/* describe.c */
struct description key_text(const struct ace_description *description, enum ace_key_id id);
/* The keys that tell which board is meant, with @separator between them. */
struct description identity_text(const struct ace_description *description, char separator);
/* What a port line calls the board: its address, or 0 if that is not known beforehand. */
unsigned long long board_address(const struct ace_description *description);
struct word board_title(const struct ace_description *description);
/* What should be stored of a board. A guess, or what the hardware will tell again, is left out. */
void lasting_description(const struct live_board *board, struct ace_description *lasting);
/* Adds to @text the keys before @end in which it differs from @wanted. */
void complete_description(struct description *text, char separator,
			  const struct ace_description *wanted, enum ace_key_id end);

static inline bool is_spare(const struct ace_description *description)
{
	return description->given[ACE_KEY_SPARE];
}

#endif
