// SPDX-License-Identifier: GPL-2.0
/* Samples each bit at its middle, but after the fact: one alarm a character. */
#include "sampler.h"

static int64_t bit_middle(const struct sampler *sampler, unsigned int index)
{
	return nearest_ns(sampler->start + (index + 0.5) * sampler->frame.bit_ns);
}

static int64_t next_look(const struct sampler *sampler)
{
	switch (sampler->state) {
	case SAMPLER_SHIFT:
		return bit_middle(sampler, sampler->taken);
	case SAMPLER_ALL_SPACE:
		return nearest_ns(sampler->start + frame_ns(&sampler->frame));
	default:
		return wave_find(&sampler->wave, sampler->seen,
				 sampler->state == SAMPLER_AWAIT_MARK);
	}
}

/* After a framing error the low line is hunted at once, and so is taken for a start bit. */
static void deliver(struct sampler *sampler, uint8_t errors)
{
	const struct frame *frame = &sampler->frame;
	uint8_t data = sampler->bits >> 1 & frame_data_mask(frame);
	unsigned int wrong = sampler->bits ^ frame_encode(frame, data);

	if (frame->parity != PARITY_NONE && wrong >> (1 + frame->data_bits) & 1)
		errors |= CHAR_PARITY;
	sampler->state = errors & CHAR_BREAK ? SAMPLER_AWAIT_MARK : SAMPLER_HUNT;
	sampler->ops->character(sampler->owner, data, errors);
}

static void shift_in(struct sampler *sampler, bool level)
{
	if (!sampler->taken && level)
		sampler->state = SAMPLER_HUNT;	/* a false start */
	else if (sampler->taken < frame_stop_index(&sampler->frame))
		sampler->bits |= level << sampler->taken++;
	else if (level || sampler->bits)
		deliver(sampler, level ? 0 : CHAR_FRAMING);
	else
		sampler->state = SAMPLER_ALL_SPACE;
}

static void look(struct sampler *sampler)
{
	bool level = wave_level(&sampler->wave, sampler->seen);

	switch (sampler->state) {
	case SAMPLER_HUNT:
		sampler->frame = sampler->next_frame;
		sampler->start = sampler->seen;
		sampler->taken = 0;
		sampler->bits = 0;
		sampler->state = SAMPLER_SHIFT;
		break;
	case SAMPLER_SHIFT:
		shift_in(sampler, level);
		break;
	case SAMPLER_ALL_SPACE:
		deliver(sampler, level ? CHAR_FRAMING : CHAR_FRAMING | CHAR_BREAK);
		break;
	case SAMPLER_AWAIT_MARK:
		sampler->state = SAMPLER_HUNT;
		break;
	}
}

static void catch_up(struct sampler *sampler)
{
	int64_t now = sampler->alarm.timeline->now;

	for (int64_t time; (time = next_look(sampler)) <= now;) {
		if (time > sampler->seen)
			sampler->seen = time;
		look(sampler);
	}
	sampler->seen = now;
}

static void settle(void *owner)
{
	struct sampler *sampler = owner;
	int64_t wake;

	catch_up(sampler);
	if (sampler->state == SAMPLER_SHIFT)
		wake = bit_middle(sampler, frame_stop_index(&sampler->frame)) +
		       nearest_ns(sampler->latency_ns);
	else
		wake = next_look(sampler);
	alarm_set(&sampler->alarm, wake);
	if (sampler->ops->settled)
		sampler->ops->settled(sampler->owner);
}

/* The owner must set a frame before it gives any input. */
void sampler_init(struct sampler *sampler, struct timeline *timeline,
		  const struct sampler_ops *ops, void *owner)
{
	*sampler = (struct sampler){ .ops = ops, .owner = owner };
	alarm_init(&sampler->alarm, timeline, settle, sampler);
}

/* A character under way carries on from the same bit, at the new rate. */
void sampler_set_frame(struct sampler *sampler, const struct frame *frame, double latency_ns)
{
	int64_t now = sampler->alarm.timeline->now;

	catch_up(sampler);
	if (sampler->state == SAMPLER_SHIFT || sampler->state == SAMPLER_ALL_SPACE)
		sampler->start = now - (now - sampler->start) * frame->bit_ns /
				       sampler->frame.bit_ns;
	sampler->next_frame = *frame;
	if (sampler->latches)
		sampler->frame.bit_ns = frame->bit_ns;
	else
		sampler->frame = *frame;
	if (sampler->taken > frame_stop_index(&sampler->frame))
		sampler->taken = frame_stop_index(&sampler->frame);
	sampler->latency_ns = latency_ns;
	settle(sampler);
}

/* The line follows @wave from now on. */
void sampler_input(struct sampler *sampler, const struct wave *wave)
{
	catch_up(sampler);
	sampler->wave = *wave;
	settle(sampler);
}

/* Drops the character under way, and sees an idle line until the next input. */
void sampler_abort(struct sampler *sampler)
{
	sampler->state = SAMPLER_HUNT;
	sampler->wave = wave_mark;
	alarm_stop(&sampler->alarm);
}
