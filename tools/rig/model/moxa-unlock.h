/* SPDX-License-Identifier: GPL-2.0 */
/* Tells a Moxa board's unlock sequence from ordinary use of the port that takes it. */
#ifndef RIG_MOXA_UNLOCK_H
#define RIG_MOXA_UNLOCK_H

#include "channel.h"

struct moxa_unlock {
	struct channel *channel;
	struct alarm *deadline;		/* its owner must call moxa_unlock_abandon() */
	unsigned int matched;		/* accesses so far */
	bool read_empty;		/* one of them found no data */
};

/* These pass on to the channel whatever is no part of the sequence. */
int moxa_unlock_read(struct moxa_unlock *unlock, unsigned int reg, bool *unlocked);
void moxa_unlock_write(struct moxa_unlock *unlock, unsigned int reg, uint8_t value, bool counted);

void moxa_unlock_abandon(struct moxa_unlock *unlock);
void moxa_unlock_reset(struct moxa_unlock *unlock);

#endif
