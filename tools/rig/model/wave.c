// SPDX-License-Identifier: GPL-2.0
/* Asynchronous frames, and the waveforms that carry them. */
#include "wave.h"

const struct wave wave_mark = { .edges = 0 };
const struct wave wave_space = { .edges = 1, .edge = { INT64_MIN } };

static unsigned int parity_bit(enum parity parity, uint8_t data)
{
	switch (parity) {
	case PARITY_ODD:
		return !__builtin_parity(data);
	case PARITY_EVEN:
		return __builtin_parity(data);
	default:
		return parity == PARITY_MARK;
	}
}

/* Returns the levels from the start bit (bit 0) to the first stop bit. */
unsigned int frame_encode(const struct frame *frame, uint8_t data)
{
	data &= frame_data_mask(frame);
	return data << 1 | parity_bit(frame->parity, data) << (1 + frame->data_bits) |
	       1U << frame_stop_index(frame);
}

/*
 * A stop bit of 0 ends after three quarters of a bit: long enough to be sampled, and too short
 * to pass for a break or for the next start bit.
 */
void wave_from_bits(struct wave *wave, const struct frame *frame, unsigned int bits, double start)
{
	unsigned int stop = frame_stop_index(frame);
	unsigned int level = 1;

	wave->edges = 0;
	for (unsigned int i = 0; i <= stop; i++) {
		if ((bits >> i & 1) == level)
			continue;
		level = !level;
		wave->edge[wave->edges++] = nearest_ns(start + i * frame->bit_ns);
	}
	if (!level)
		wave->edge[wave->edges++] = nearest_ns(start + (stop + 0.75) * frame->bit_ns);
}

static unsigned int edges_until(const struct wave *wave, int64_t time)
{
	unsigned int count = 0;

	while (count < wave->edges && wave->edge[count] <= time)
		count++;
	return count;
}

bool wave_level(const struct wave *wave, int64_t time)
{
	return edges_until(wave, time) % 2 == 0;
}

/* Returns the first time, @from or later, at which the line is at @level. */
int64_t wave_find(const struct wave *wave, int64_t from, bool level)
{
	unsigned int passed = edges_until(wave, from);

	if ((passed % 2 == 0) == level)
		return from;
	return passed < wave->edges ? wave->edge[passed] : NEVER;
}
