/* SPDX-License-Identifier: GPL-2.0 */
/* A receiver shift register: turns a waveform into characters. */
#ifndef RIG_SAMPLER_H
#define RIG_SAMPLER_H

#include "wave.h"

/* These have their LSR positions. */
enum { CHAR_PARITY = 0x04, CHAR_FRAMING = 0x08, CHAR_BREAK = 0x10 };

enum sampler_state {
	SAMPLER_HUNT,		/* for a start bit */
	SAMPLER_SHIFT,
	SAMPLER_ALL_SPACE,	/* a break, if the line is still low when the frame ends */
	SAMPLER_AWAIT_MARK,
};

struct sampler_ops {
	void (*character)(void *owner, uint8_t data, uint8_t errors);
	/* Optional: called once the sampler has caught up with the present. */
	void (*settled)(void *owner);
};

struct sampler {
	const struct sampler_ops *ops;
	void *owner;
	struct alarm alarm;
	struct frame frame;
	struct frame next_frame;	/* from the next start bit on */
	bool latches;		/* a character keeps the frame that it began with */
	double latency_ns;	/* from the middle of the stop bit to delivery */
	struct wave wave;
	enum sampler_state state;
	int64_t seen;		/* the line has been examined up to here */
	double start;		/* of the current character */
	unsigned int taken;
	unsigned int bits;
};

void sampler_init(struct sampler *sampler, struct timeline *timeline,
		  const struct sampler_ops *ops, void *owner);
void sampler_set_frame(struct sampler *sampler, const struct frame *frame, double latency_ns);
void sampler_input(struct sampler *sampler, const struct wave *wave);
void sampler_abort(struct sampler *sampler);

#endif
