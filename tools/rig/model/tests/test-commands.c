// SPDX-License-Identifier: GPL-2.0
/* The referee, deferred commands and bad input. */
#include "bench.h"

static void expect_foul(const char *text)
{
	EXPECT(field("stats", "violations"), 1);
	EXPECT_IN(run("violations"), text);
}

TEST(referee)
{
	bench_port("tl16c554a", 0x01);
	for (int i = 0; i < 17; i++)
		out(DATA, i);
	expect_foul("count=1 thr-full on 0x3e8");
	in(DATA);
	expect_foul("rbr-empty");
	out(LSR, 0);
	expect_foul("lsr-write");
	out(MSR, 0);
	expect_foul("msr-write");
	out(FCR, 0x09);
	expect_foul("fcr-reserved");
	out(IER, 0x40);
	expect_foul("ier-reserved");
	rig_read(bench_rig, MSR, 2);
	expect_foul("wide-access");
	run("after 0 peek 0x100");
	expect_foul("deferred-failed");
}

TEST(divisor_zero)
{
	run("board tl16c450 io=0x3e8");
	out(DATA, 0);
	at(1000000000);
	expect_foul("divisor-zero");
}

TEST(excuse_lasts_until_reset)
{
	run("board tl16c450 io=0x3e8");
	run("excuse rbr-empty");
	in(DATA);
	EXPECT(field("violations", "count"), 0);
	run("reset");
	run("board tl16c450 io=0x3e8");
	in(DATA);
	expect_foul("rbr-empty");
}

TEST(after_access)
{
	run("board tl16c450 io=0x3e8");
	run("after-access 2 poke 0x3ef 7");
	EXPECT(in(SCR), 0);
	EXPECT(in(SCR), 0);
	EXPECT(in(SCR), 7);
	EXPECT_IN(run("stats 0x3e8"), "cycles=3 reads=0,0,0,0,0,0,0,3 writes=0,0,0,0,0,0,0,0 ");
}

TEST(after_heard_nests)
{
	bench_port("tl16c554a", 0x01);
	run("after-heard 0x3e8 2 after 5000 poke 0x3ec 9");
	out(DATA, 1);
	out(DATA, 2);
	EXPECT(field("pending", "count"), 1);
	at(3 * CHAR_TIME);
	EXPECT_IN(run("events 0x3e8"), ",189000:rts:0");
	EXPECT(field("pending", "count"), 0);
}

TEST(every_until_cancel)
{
	run("every 1000 stall 10");
	run("after 3500 cancel");
	at(10000);
	EXPECT(rig_take_stall(bench_rig), 30);
	EXPECT(rig_next_event(bench_rig), INT64_MAX);
}

TEST(reset_in_mid_traffic)
{
	bench_port("tl16c554a", 0xc1);
	run("board tl16c2550 io=0x100");
	run("wire 0x100 0x108");
	bench_program(0x100, 0x01);
	out(0x100, 0);
	run("send 0x3e8 hex=010203");
	run("after-heard 0x3e8 9 cancel");
	run("every %d reset", 2 * CHAR_TIME);
	at(3 * CHAR_TIME);
	EXPECT(rig_next_event(bench_rig), INT64_MAX);
	EXPECT(in(LSR), 0xff);
}

TEST(bad_commands)
{
	static const char *const lines[] = {
		"", "jump", "peek", "peek 0x101", "peek 0x3e8 x=1", "stats irq=16", "stall -1",
		"board z80 io=0x100", "board tl16c450", "board tl16c450 io=0x4000",
		"board tl16c450 io=0xfffc", "board tl16c450 io=0x100 ports=17",
		"board tl16c450 io=0x100:0x100", "board tl16c450 io=0x100 irq=5:7",
		"board tl16c450 io=0x100 intn=high", "board tl16c450 io=0x100 status=0x101",
		"board tl16c450 io=0x100 clock=0", "board tl16c450 io=0x100 prescaler=1",
		"board tl16c450 io=0x100 enable=0x140", "board tl16pnp550a io=0x100",
		"board tl16pnp550a io=0x2e8 irq=8", "peer 0x3e8 baud=0", "peer 0x3e8 frame=9N1",
		"peer 0x100", "send 0x3e8", "send 0x100 hex=00", "send 0x3e8 hex=0",
		"send 0x3e8 hex=00 error=parity", "pins 0x3e8 cts=2", "wire 0x3e8 0x100",
		"edges 0x3e8", "excuse all", "after 5", "every 0 stats", "after-access 0 stats",
		"poke 0x100 0",
	};

	bench_port("tl16c450", 0);
	for (size_t i = 0; i < sizeof(lines) / sizeof(*lines); i++)
		expect_text(lines[i], 0, attempt(lines[i]), "error: ");
	EXPECT(field("pending", "count"), 0);
}
