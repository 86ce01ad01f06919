// SPDX-License-Identifier: GPL-2.0
/* The signal as the peer receives it. Loopback cannot detect a wrong rate or frame format. */
#include "bench.h"
#include "peer.h"

/* More bytes than N_TTY's 4096-byte buffer holds. */
#define FLOOD_LEN	4400

/* Send frame_probe both ways, and time it to 0.2%. Half a stop bit is at least 4% of a frame. */
static void check_wire(const struct port *port, const struct frame *frame, unsigned int rate)
{
	const struct serial_icounter_struct before = port_counts(port);
	const unsigned int real_rate = port_real_rate(port, rate);
	const long long frame_ns = NS_PER_S * frame->half_bits / 2 / real_rate;
	const long long errors = peer_tally("errors"), from = peer_tally("total");
	unsigned char want[PROBE_LEN];

	context("%s at %u baud", frame->name, rate);
	frame_truncate_probe(frame, want);
	port_change_cflag(port, FRAME_BITS, frame->cflag);
	port_set_rate(port, rate);
	peer_configure(real_rate, frame->name, "none");

	port_write(port, frame_probe, PROBE_LEN);
	peer_send(want, PROBE_LEN, "");
	port_expect(port, want, PROBE_LEN);
	port_expect_no_errors(port, &before);
	peer_expect(from, want, PROBE_LEN);
	expect_equal("errors that the peer heard", peer_tally("errors") - errors, 0);
	expect_near("ns between start bits", peer_spacing(from), frame_ns, frame_ns / 500);
	port_drain(port);
}

static void peer_frames(struct bench *bench)
{
	for (unsigned int i = 0; i < NR_FRAMES; i++) {
		const struct frame frame = frame_number(i);

		check_wire(bench->near, &frame, bench->rate);
	}
}

static void peer_rates(struct bench *bench)
{
	const struct frame frame = frame_number(FRAME_8N1);
	const unsigned int base = bench->near->baud_base, divisor = base / 2400;

	check_wire(bench->near, &frame, 300);
	check_wire(bench->near, &frame, 9600);
	/* Two rates between adjacent divisors: the driver must round each to the nearer one. */
	check_wire(bench->near, &frame, base / (divisor + 0.25));
	check_wire(bench->near, &frame, base / (divisor + 0.75));
}

static void peer_drain(struct bench *bench)
{
	const long long from = peer_tally("total");
	const size_t len = 20;
	const unsigned char *data = pattern(len);
	unsigned int tries = 0;

	port_set_rate(bench->near, 1200);
	peer_configure(port_real_rate(bench->near, 1200), "8N1", "none");
	port_write(bench->near, data, len);
	while (port_unsent(bench->near))
		keep_waiting(&tries, "the queue to empty");
	expect(!port_transmitter_empty(bench->near), "TIOCSERGETLSR to see the last characters");
	port_drain(bench->near);
	expect_equal("characters heard when tcdrain returns", peer_tally("total") - from, len);
	peer_expect(from, data, len);
}

static void peer_break_sent(struct bench *bench)
{
	const long long breaks = peer_tally("breaks"), from = peer_tally("total");
	const int changes = peer_pin("break").changes;
	struct pin_history history;

	port_write(bench->near, "before", 6);
	must(ioctl(bench->near->fd, TCSBRK, 0), "tcsendbreak");
	history = peer_pin("break");
	expect_equal("break edges", history.changes - changes, 2);
	expect_equal("break level afterwards", history.level, 0);
	/* POSIX requires a break of 250 to 500 ms. */
	expect_near("break length in ns", history.last_ns - history.previous_ns,
		    375 * NS_PER_MS, 125 * NS_PER_MS);
	expect_equal("breaks heard", peer_tally("breaks") - breaks, 1);
	peer_expect(from, "before", 6);
}

/* Read nothing until flow control has stopped the peer, and then read all of its data. */
static void check_slow_reader(const struct bench *bench, const char *flow)
{
	const struct serial_icounter_struct before = port_counts(bench->near);
	const unsigned int line_time_ms = FLOOD_LEN * 10 * 1000 / bench->rate;
	const unsigned char *data = pattern(FLOOD_LEN);

	peer_configure(bench->rate, "8N1", flow);
	peer_send(data, FLOOD_LEN, "");
	sleep_ms(line_time_ms);
	settle();
	expect(peer_tally("unsent") > 0, "the peer to have been stopped");
	port_expect(bench->near, data, FLOOD_LEN);
	port_expect_no_errors(bench->near, &before);
}

static void peer_ixoff(struct bench *bench)
{
	static const char stop_start[] = { XOFF, XON };
	const long long from = peer_tally("total");

	port_set_iflag(bench->near, IXOFF);
	check_slow_reader(bench, "xoff");
	peer_expect(from, stop_start, sizeof(stop_start));
}

static void peer_rts(struct bench *bench)
{
	port_change_cflag(bench->near, 0, CRTSCTS);
	check_slow_reader(bench, "rts");
}

const struct test peer_line_tests[] = {
	{ "peer_frames",	peer_frames,		PEER, 0 },
	{ "peer_rates",		peer_rates,		PEER, 0 },
	{ "peer_drain",		peer_drain,		PEER, 0 },
	{ "peer_break_sent",	peer_break_sent,	PEER, 0 },
	{ "peer_ixoff",		peer_ixoff,		PEER, 0 },
	{ "peer_rts",		peer_rts,		PEER, 0 },
	{ }
};
