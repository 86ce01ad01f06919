// SPDX-License-Identifier: GPL-2.0
/* A scripted device at the far end of a wire. */
#include <stdlib.h>

#include "peer.h"

#define XON	0x11
#define XOFF	0x13

/* Room for a receiver to find the line idle again after an error. */
#define RECOVERY_BITS 2

const struct frame peer_default_frame = { .bit_ns = 1e9 / 9600, .data_bits = 8, .stop_bits = 1 };

static int64_t now(const struct peer *peer)
{
	return peer->uart->timeline->now;
}

static void wake(struct peer *peer)
{
	if (!peer->busy && peer->queue.size)
		alarm_set_after(&peer->step, 0);
}

void peer_update_flow(struct peer *peer)
{
	bool stop = (peer->flow == FLOW_RTS && !(peer->uart->pins & MCR_RTS)) ||
		    (peer->flow == FLOW_XOFF && peer->xoff);

	if (stop == peer->stopped)
		return;
	peer->stopped = stop;
	peer->credit = peer->lag;
	wake(peer);
}

static void occupy_line(struct peer *peer, double ns)
{
	peer->busy = true;
	peer->free_at += ns;
	alarm_set(&peer->step, nearest_ns(peer->free_at));
}

static void send_character(struct peer *peer, const struct peer_item *item)
{
	const struct frame *frame = &peer->frame;
	unsigned int bits = frame_encode(frame, item->data);
	struct wave wave;

	peer->idle_after = item->ns;
	if (item->error == CHAR_PARITY)
		bits ^= 1U << (1 + frame->data_bits);
	if (item->error == CHAR_FRAMING) {
		bits ^= 1U << frame_stop_index(frame);
		peer->idle_after += RECOVERY_BITS * frame->bit_ns;
	}
	wave_from_bits(&wave, frame, bits, peer->free_at);
	peer->sending = true;
	occupy_line(peer, frame_ns(frame));
	uart_set_rx_line(peer->uart, &wave);
}

static void send_break(struct peer *peer, int64_t ns)
{
	struct wave wave = { .edges = 2, .edge = { now(peer), now(peer) + ns } };

	/* A short break reads as a character, which must end before the next one starts. */
	if (ns < frame_ns(&peer->frame))
		ns = nearest_ns(frame_ns(&peer->frame));
	occupy_line(peer, ns + RECOVERY_BITS * peer->frame.bit_ns);
	uart_set_rx_line(peer->uart, &wave);
}

static void start_next(struct peer *peer)
{
	struct peer_item item = ((struct peer_item *)peer->queue.data)[peer->next];

	if (item.kind == ITEM_CHARACTER && peer->stopped) {
		if (!peer->credit)
			return;
		peer->credit--;
	}
	if (++peer->next == peer->queue.size / sizeof(item)) {
		peer->next = 0;
		peer->queue.size = 0;
	}
	if (item.kind == ITEM_CHARACTER)
		send_character(peer, &item);
	else if (item.kind == ITEM_BREAK)
		send_break(peer, item.ns);
	else
		occupy_line(peer, item.ns);
}

static void step(void *owner)
{
	struct peer *peer = owner;

	if (!peer->busy)
		peer->free_at = now(peer);
	peer->busy = false;
	if (peer->sending) {
		peer->sending = false;
		peer->unsent--;
		peer->sent++;
		peer->sent_end = now(peer);
		if (peer->idle_after > 0)
			occupy_line(peer, peer->idle_after);
	}
	if (!peer->busy && peer->queue.size)
		start_next(peer);
}

void peer_enqueue(struct peer *peer, const struct peer_item *item)
{
	vec_append(&peer->queue, item, sizeof(*item));
	peer->unsent += item->kind == ITEM_CHARACTER;
	wake(peer);
}

static void hear(void *owner, uint8_t data, uint8_t errors)
{
	struct peer *peer = owner;
	struct peer_heard heard = {
		.start = nearest_ns(peer->sampler.start),
		.end = nearest_ns(peer->sampler.start + frame_ns(&peer->sampler.frame)),
		.data = data,
		.errors = errors,
	};

	if (errors & CHAR_BREAK) {
		peer->breaks++;
		return;
	}
	vec_append(&peer->heard, &heard, sizeof(heard));
	if (peer->flow == FLOW_XOFF && !errors && (data == XON || data == XOFF)) {
		peer->xoff = data == XOFF;
		peer_update_flow(peer);
	}
}

void peer_configure(struct peer *peer, const struct frame *frame, enum peer_flow flow,
		    uint64_t lag)
{
	bool was_stopped = peer->stopped;

	peer->frame = *frame;
	peer->flow = flow;
	peer->lag = lag;
	sampler_set_frame(&peer->sampler, frame, 0);
	peer_update_flow(peer);
	if (!was_stopped)
		peer->credit = 0;	/* RTS that is already off has not fallen */
}

struct peer *peer_new(struct uart *uart)
{
	static const struct sampler_ops ops = { .character = hear };
	struct peer *peer = must_calloc(sizeof(*peer));

	peer->uart = uart;
	alarm_init(&peer->step, uart->timeline, step, peer);
	sampler_init(&peer->sampler, uart->timeline, &ops, peer);
	peer_configure(peer, &peer_default_frame, FLOW_NONE, 0);
	return peer;
}

void peer_free(struct peer *peer)
{
	if (!peer)
		return;
	alarm_stop(&peer->step);
	sampler_abort(&peer->sampler);
	vec_free(&peer->queue);
	vec_free(&peer->heard);
	free(peer);
}
