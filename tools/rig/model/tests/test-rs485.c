// SPDX-License-Identifier: GPL-2.0
/* The half-duplex bus. */
#include "bench.h"

enum { SECOND = 0x100, THIRD = 0x108, TO_MCR = MCR - PORT, RTS = 0x02, LOOP = 0x10 };

/* A character written at time 0 starts here. */
enum { START = 24 * CLOCK };

static void three_on_a_bus(const char *options, uint8_t mcr)
{
	bench_port("tl16c554a", 0x01);
	run("board tl16c2550 io=0x100 clock=16000000");
	bench_program(SECOND, 0x01);
	bench_program(THIRD, 0x01);
	out(MCR, mcr);
	out(SECOND + TO_MCR, mcr);
	out(THIRD + TO_MCR, mcr);
	run("bus 0x3e8 0x100 0x108 %s", options);
}

TEST(bus_carries_to_all)
{
	three_on_a_bus("", 0);
	out(MCR, RTS);
	out(DATA, 0x5a);
	at(START + CHAR_TIME);
	out(MCR, 0);
	out(SECOND + TO_MCR, RTS);
	out(SECOND, 0xc3);
	at(4 * CHAR_TIME);
	for (int i = 0; i < 2; i++) {
		EXPECT(in(DATA), i ? 0xc3 : 0x5a);
		EXPECT(in(SECOND), i ? 0xc3 : 0x5a);
		EXPECT(in(THIRD), i ? 0xc3 : 0x5a);
	}
	EXPECT(in(MSR) & 0xf0, 0);
	EXPECT_IN(run("busstats 0x108"), "collisions=0 truncated=0");
}

TEST(bus_without_echo_and_enabled_low)
{
	three_on_a_bus("enable=low echo=0", RTS);
	out(MCR, 0);
	out(DATA, 0x5a);
	at(2 * CHAR_TIME);
	EXPECT(field("stats 0x3e8", "received"), 0);
	EXPECT(in(SECOND), 0x5a);
	EXPECT_IN(run("busstats 0x3e8"), "collisions=0 truncated=0");
}

TEST(bus_collision_mixes_the_data)
{
	three_on_a_bus("", 0);
	out(MCR, RTS);
	out(SECOND + TO_MCR, RTS);
	EXPECT(field("busstats 0x3e8", "collisions"), 1);
	out(DATA, 0x5f);
	out(SECOND, 0xf5);
	at(2 * CHAR_TIME);
	EXPECT(in(THIRD), 0x55);
	EXPECT_IN(run("busstats 0x3e8"), "collisions=1 truncated=0");
	out(MCR, 0);
	out(MCR, RTS);
	EXPECT(field("busstats 0x3e8", "collisions"), 2);
}

static void release_at(int64_t time)
{
	three_on_a_bus("", 0);
	out(MCR, RTS);
	out(DATA, 0x00);
	at(time);
	out(MCR, 0);
	at(3 * CHAR_TIME);
}

TEST(bus_released_early)
{
	release_at(START + 5 * BIT_TIME);
	EXPECT(in(SECOND), 0xf0);
	EXPECT(field("busstats 0x3e8", "truncated"), 1);
	release_at(START + CHAR_TIME - 1);
	EXPECT(in(SECOND), 0x00);
	EXPECT(field("busstats 0x3e8", "truncated"), 1);
}

TEST(bus_counts_each_unsent_character_once)
{
	three_on_a_bus("", 0);
	out(DATA, 1);
	out(DATA, 2);
	at(CHAR_TIME / 2);
	out(SECOND + TO_MCR, RTS);
	at(4 * CHAR_TIME);
	out(MCR, LOOP);
	out(DATA, 3);
	at(6 * CHAR_TIME);
	EXPECT(field("stats 0x100", "received"), 0);
	EXPECT_IN(run("busstats 0x3e8"), "collisions=0 truncated=2");
}

TEST(bus_outlives_a_channel)
{
	three_on_a_bus("", 0);
	out(MCR, RTS);
	run("wire 0x3e8 plug");
	out(SECOND + TO_MCR, RTS);
	out(SECOND, 0x5a);
	at(2 * CHAR_TIME);
	EXPECT(in(THIRD), 0x5a);
	EXPECT(field("stats 0x3e8", "received"), 0);
	EXPECT(field("busstats 0x100", "collisions"), 0);
	EXPECT_IN(attempt("busstats 0x3e8"), "is on no bus");
}

TEST(bus_refusals)
{
	three_on_a_bus("", 0);
	EXPECT_IN(attempt("bus 0x3e8"), "missing channel");
	EXPECT_IN(attempt("bus 0x3e8 0x100 0x3e8"), "named twice");
	EXPECT_IN(attempt("bus 0x3e8 0x200"), "no channel");
	EXPECT_IN(attempt("bus 0x3e8 0x100 enable=up"), "error:");
	run("busstats 0x3e8");
}
