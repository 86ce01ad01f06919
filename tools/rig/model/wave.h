/* SPDX-License-Identifier: GPL-2.0 */
/* Asynchronous frames, and the waveforms that carry them. */
#ifndef RIG_WAVE_H
#define RIG_WAVE_H

#include "timeline.h"

enum parity { PARITY_NONE, PARITY_ODD, PARITY_EVEN, PARITY_MARK, PARITY_SPACE };

struct frame {
	double bit_ns;
	unsigned int data_bits;
	enum parity parity;
	double stop_bits;
};

/*
 * What a line will do until its driver says otherwise: it starts at mark and changes level at
 * each edge. Handing over a character at a time costs one event instead of one for each bit.
 */
struct wave {
	unsigned int edges;
	int64_t edge[12];
};

extern const struct wave wave_mark;
extern const struct wave wave_space;

/* The position of the first stop bit; the start bit is 0. */
static inline unsigned int frame_stop_index(const struct frame *frame)
{
	return 1 + frame->data_bits + (frame->parity != PARITY_NONE);
}

static inline double frame_ns(const struct frame *frame)
{
	return (frame_stop_index(frame) + frame->stop_bits) * frame->bit_ns;
}

static inline uint8_t frame_data_mask(const struct frame *frame)
{
	return 0xff >> (8 - frame->data_bits);
}

unsigned int frame_encode(const struct frame *frame, uint8_t data);

void wave_from_bits(struct wave *wave, const struct frame *frame, unsigned int bits, double start);
bool wave_level(const struct wave *wave, int64_t time);
int64_t wave_find(const struct wave *wave, int64_t from, bool level);

#endif
