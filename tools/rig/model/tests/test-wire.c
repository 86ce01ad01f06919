// SPDX-License-Identifier: GPL-2.0
/* Cables and the scripted peer. */
#include "bench.h"

TEST(plug)
{
	bench_port("tl16c554a", 0x01);
	run("wire 0x3e8 plug");
	EXPECT(in(MSR) & 0xf0, 0xf0);
	out(MCR, 0x02);
	EXPECT(in(MSR), 0x1e);
	out(DATA, 0x5a);
	at(2 * CHAR_TIME);
	EXPECT(in(DATA), 0x5a);
	run("wire 0x3e8 none");
	EXPECT(in(MSR), 0x01);
}

/* Returns how many of 32 bytes get into a receiver that nobody reads. */
static int64_t flood_null_modem(uint8_t fcr)
{
	bench_port("tl16c554a", 0x01);
	run("board tl16c550c io=0x100 clock=16000000");
	run("wire 0x3e8 0x100");
	bench_program(0x100, fcr);
	out(0x104, 0x23);
	out(MCR, 0x23);
	EXPECT(in(MSR) & 0xf0, 0xb0);
	for (int round = 1; round <= 2; round++) {
		for (int i = 0; i < 16 && field("peek 0x3e8", "tx_level") < 16; i++)
			out(DATA, i);
		at(round * 20 * CHAR_TIME);
	}
	return field("stats 0x100", "received");
}

TEST(null_modem_autoflow)
{
	EXPECT(flood_null_modem(0x81), 9);
	EXPECT(flood_null_modem(0xc1), 16);
}

static uint8_t received_at(const char *baud)
{
	bench_port("tl16c554a", 0x01);
	run("peer 0x3e8 baud=%s", baud);
	run("send 0x3e8 hex=55");
	at(5 * CHAR_TIME);
	return in(DATA);
}

TEST(rate_mismatch_garbles)
{
	EXPECT(received_at("64000.5"), 0x55);
	EXPECT(received_at("61000"), 0x55);
	EXPECT(received_at("31250"), 0x66);
}

TEST(parity_kinds)
{
	for (int sent = 0; sent < 4; sent++) {
		for (int expected = 0; expected < 4; expected++) {
			bench_port("tl16c450", 0);
			out(LCR, 0x0b | sent << 4);
			run("peer 0x3e8 frame=8%c1", "OEMS"[expected]);
			out(DATA, 0x03);
			at(2 * CHAR_TIME);
			EXPECT(field("heard 0x3e8", "errors"), (sent ^ expected) & 1);
		}
	}
}

TEST(long_stream_does_not_drift)
{
	bench_port("tl16c554a", 0x01);
	run("peer 0x3e8 baud=115200");
	for (int i = 0; i < 1152; i++)
		run("send 0x3e8 hex=00");
	at(200000000);
	EXPECT_IN(run("heard 0x3e8"), "unsent=0 sent=1152 sent_end=100000000");
}

TEST(gap_and_idle)
{
	bench_port("tl16c554a", 0x01);
	run("send 0x3e8 idle=5");
	run("send 0x3e8 hex=0102 gap=1000");
	at(5 * CHAR_TIME);
	EXPECT(field("heard 0x3e8", "sent_end"), 5 + 2 * CHAR_TIME + 1000);
}

TEST(peer_obeys_rts_late)
{
	bench_port("tl16c554a", 0x01);
	run("peer 0x3e8 flow=rts lag=2");
	run("send 0x3e8 hex=0102030405");
	out(MCR, 0x01);
	at(10 * CHAR_TIME);
	EXPECT_IN(run("heard 0x3e8"), "unsent=2 sent=3 ");
	out(MCR, 0x03);
	at(20 * CHAR_TIME);
	EXPECT_IN(run("heard 0x3e8"), "unsent=0 sent=5 ");
}

TEST(peer_obeys_xoff)
{
	bench_port("tl16c554a", 0x01);
	run("peer 0x3e8 flow=xoff");
	run("send 0x3e8 hex=0102030405");
	out(DATA, 0x13);
	at(10 * CHAR_TIME);
	EXPECT_IN(run("heard 0x3e8"), "unsent=3 sent=2 ");
	out(DATA, 0x11);
	at(20 * CHAR_TIME);
	EXPECT_IN(run("heard 0x3e8"), "data=1311 unsent=0 ");
}

TEST(peer_repeats)
{
	bench_port("tl16c554a", 0x01);
	run("send 0x3e8 hex=0102 repeat=3");
	at(8 * CHAR_TIME);
	for (int i = 0; i < 6; i++)
		EXPECT(in(DATA), 1 + i % 2);
	EXPECT(in(LSR) & 1, 0);
}
