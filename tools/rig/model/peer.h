/* SPDX-License-Identifier: GPL-2.0 */
/* A scripted device at the far end of a wire. */
#ifndef RIG_PEER_H
#define RIG_PEER_H

#include "uart.h"

enum peer_flow { FLOW_NONE, FLOW_RTS, FLOW_XOFF };

struct peer_item {
	enum { ITEM_CHARACTER, ITEM_BREAK, ITEM_IDLE } kind;
	uint8_t data;
	uint8_t error;		/* CHAR_PARITY or CHAR_FRAMING */
	int64_t ns;		/* its length, or the gap after a character */
};

struct peer_heard {
	int64_t start, end;
	uint8_t data;
	uint8_t errors;
};

struct peer {
	struct uart *uart;
	struct frame frame;
	enum peer_flow flow;
	uint64_t lag;

	bool xoff;
	bool stopped;
	uint64_t credit;	/* characters that it may still start while stopped */

	struct vec queue;	/* of struct peer_item */
	size_t next;
	struct alarm step;
	bool busy;
	bool sending;		/* a character is on the line */
	double idle_after;	/* that character */
	double free_at;
	uint64_t unsent, sent;
	int64_t sent_end;

	struct sampler sampler;
	struct vec heard;	/* of struct peer_heard */
	uint64_t breaks;
};

extern const struct frame peer_default_frame;

struct peer *peer_new(struct uart *uart);
void peer_free(struct peer *peer);
void peer_configure(struct peer *peer, const struct frame *frame, enum peer_flow flow,
		    uint64_t lag);
void peer_enqueue(struct peer *peer, const struct peer_item *item);
void peer_update_flow(struct peer *peer);

#endif
