/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The peer is a scripted serial device, wired to a port of the emulated machine (the rig).
 * Documentation/ace_uart/rig-models.rst describes its commands. Times are virtual nanoseconds.
 */
#ifndef PEER_H
#define PEER_H

#include "harness.h"

#define NS_PER_S	1000000000LL
#define NS_PER_MS	1000000LL

/* Connect to the peer, and set it to 8N1 at @rate, no flow control, and CTS, DSR and DCD on. */
void peer_attach(const char *address, unsigned int rate);

/* Send the rig the command "@verb ADDRESS @arguments", where ADDRESS is the port's. */
__printf(2, 3) void peer_command(const char *verb, const char *arguments, ...);
void peer_configure(unsigned int rate, const char *frame, const char *flow);
/* @options follow the data in the command, as in "error=parity". */
void peer_send(const void *data, size_t len, const char *options);
/* Put characters into the UART's receiver all at once, bypassing the wire. */
void peer_inject(const void *data, size_t len);
/* Set all four of the port's modem inputs from TIOCM_* bits. */
void peer_set_inputs(int lines);

/* One of the peer's counters: "total", "errors", "breaks" or "unsent". */
long long peer_tally(const char *key);
/* Wait for the peer to receive @want, and nothing else, after its first @from characters. */
void peer_expect(long long from, const void *want, size_t len);
/* The shortest time between the start bits of the characters after the first @from. */
long long peer_spacing(long long from);

struct pin_history {
	int changes;
	bool level;
	long long last_ns, previous_ns;		/* times of the two latest changes */
};

struct pin_history peer_pin(const char *pin);

#endif
