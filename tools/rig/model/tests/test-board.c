// SPDX-License-Identifier: GPL-2.0
/* Interrupt gating, status registers, latches and decoding. */
#include "bench.h"

static bool irq_with(const char *board, uint8_t mcr)
{
	bench_port(board, 0);
	out(MCR, mcr);
	out(IER, 0x02);
	return irq_level(IRQ);
}

TEST(chips_that_gate_by_the_mcr_bit)
{
	static const char *const chips[] = { "tl16c2550", "tl16c554a", "tl16pnp550a" };

	for (int i = 0; i < 3; i++) {
		EXPECT(irq_with(chips[i], 0x00), 0);
		EXPECT(irq_with(chips[i], 0x08), 1);
		EXPECT(irq_with(chips[i], 0x18), 1);
	}
	EXPECT(irq_with("tl16c554a intn=high", 0x00), 1);
}

TEST(boards_that_gate_by_the_out2_pin)
{
	EXPECT(irq_with("tl16c450", 0x00), 0);
	EXPECT(irq_with("tl16c450", 0x08), 1);
	EXPECT(irq_with("tg16c550m", 0x18), 0);
	EXPECT(irq_with("tl16c450 gate=none", 0x00), 1);
	EXPECT(irq_with("tl16c550c gate=not-out2", 0x00), 1);
	EXPECT(irq_with("tl16c550c gate=not-out2", 0x08), 0);
}

TEST(shared_line_makes_one_edge)
{
	run("board tl16c554a io=0x100 irq=5:5:7:0 intn=high");
	run("board tl16c450 io=0x200 irq=5 gate=none");
	at(7);
	out(0x101, 0x02);
	out(0x201, 0x02);
	out(0x111, 0x02);
	in(0x102);
	EXPECT_IN(run("stats irq=5"), "edges=1 level=1 high_since=7");
	EXPECT(irq_level(7), 1);
	run("reset");
	EXPECT(irq_level(5), 0);
}

static uint8_t status_with(const char *options)
{
	bench_open();
	run("board tl16c554a io=0x100 intn=high status=0x140 %s", options);
	out(0x109, 0x02);
	out(0x119, 0x02);
	return in(0x140);
}

TEST(status_kinds)
{
	EXPECT(status_with(""), 0xfa);
	EXPECT(status_with("status_unused=0"), 0x0a);
	EXPECT(status_with("status_type=low"), 0x05);
	EXPECT(status_with("status_type=index"), 1);
	out(0x109, 0);
	out(0x119, 0);
	EXPECT(in(0x140), 0xff);
}

TEST(status_in_scratch_slots)
{
	run("board tl16c554a io=0x100 ports=16 intn=high status=0x107:0x147");
	out(0x107, 0x55);
	out(0x149, 0x02);
	EXPECT(in(0x107), 0x00);
	EXPECT(in(0x147), 0x02);
}

TEST(enable_latch)
{
	run("board tl16c450 io=0x1a0 ports=4 irq=5 gate=none status=0x1bf enable=0x1bf:0x80");
	out(0x1a1, 0x02);
	EXPECT(in(0x1bf), 0xf1);
	EXPECT(irq_level(5), 0);
	out(0x1bf, 0x80);
	EXPECT(irq_level(5), 1);
	rig_power_on(bench_rig);
	out(0x1a1, 0x02);
	EXPECT(irq_level(5), 0);
}

TEST(memory_mapped)
{
	run("board tl16c2550 mem=0xf0000000 shift=2");
	out(0xf000003c, 0x5a);
	EXPECT(field("peek 0xf0000020", "scr"), 0x5a);
	EXPECT(in(0xf0000001), 0xff);
	EXPECT_IN(run("stats"), "cycles=2 strays=1 stray_first=4026531841 ");
}

TEST(wide_bus)
{
	run("board tl16c450 mem=0xf0000000 shift=2 io_width=2");
	run("board tl16c450 mem=0xf0000100 shift=2 io_width=4 big_endian=1");
	rig_write(bench_rig, 0xf000001c, 2, 0x115a);
	rig_write(bench_rig, 0xf000011c, 4, 0xa5112233);
	EXPECT(rig_read(bench_rig, 0xf000001c, 2) & 0xffff, 0xff5a);
	EXPECT(rig_read(bench_rig, 0xf000011c, 4), 0xa5ffffff);
	EXPECT_IN(run("stats"), "cycles=4 strays=0 stray_first=0 violations=0");

	out(0xf000001c, 0x01);
	EXPECT(field("peek 0xf0000000", "scr"), 0x5a);
	EXPECT_IN(run("violations"), "wrong-width");
}

TEST(refused_board_claims_nothing)
{
	run("board tl16c450 io=0x118");
	EXPECT_IN(attempt("board tl16c554a io=0x100"), "error: address 0x118");
	run("board tl16c450 io=0x100");
}
