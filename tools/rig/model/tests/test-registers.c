// SPDX-License-Identifier: GPL-2.0
/* Registers, interrupt priorities, modem pins and loopback. */
#include "bench.h"

TEST(reset_values)
{
	static const uint8_t values[] = { 0x00, 0x01, 0x00, 0x00, 0x60, 0x00, 0x00 };

	run("board tl16c554a io=0x3e8 ports=1");
	for (int reg = IER; reg <= SCR; reg++)
		EXPECT(in(reg), values[reg - IER]);
	run("board tg16c550m io=0x100");
	EXPECT_IN(run("peek 0x100"), "scr=170 divisor=1 ");
}

static void expect_class(const char *board, uint8_t iir, uint8_t mcr)
{
	bench_port(board, 0x01);
	out(MCR, 0xe0);
	EXPECT(in(IIR), iir);
	EXPECT(in(MCR), mcr);
}

TEST(fifo_and_autoflow_by_chip)
{
	expect_class("tl16c450", 0x01, 0x00);
	expect_class("tg16c550m", 0xc1, 0x00);
	expect_class("tl16c2550", 0xc1, 0x20);
	expect_class("tl16c554a", 0xc1, 0x20);
	expect_class("tl16c550c", 0xc1, 0x20);
	expect_class("tl16pnp550a", 0xc1, 0x20);
	expect_class("tl16c554a afe=0", 0xc1, 0x00);
}

TEST(divisor_latch)
{
	bench_port("tl16c450", 0);
	out(LCR, 0x83);
	out(DATA, 0x34);
	out(IER, 0x12);
	EXPECT(in(IER), 0x12);
	EXPECT(in(DATA), 0x34);
	out(LCR, 0x03);
	EXPECT(in(IER), 0);
	EXPECT(field("peek 0x3e8", "divisor"), 0x1234);
}

TEST(fcr_needs_bit_0)
{
	bench_port("tl16c554a", 0);
	run("inject 0x3e8 hex=41");
	out(FCR, 0xc6);
	EXPECT_IN(run("peek 0x3e8"), "fcr=0 scr=0 divisor=16 rx_level=1 ");
	out(FCR, 0x01);
	EXPECT(in(LSR), 0x60);
	EXPECT(field("stats 0x3e8", "discarded"), 1);
}

TEST(interrupt_priorities)
{
	bench_port("tl16c450", 0);
	run("inject 0x3e8 hex=4142");
	run("pins 0x3e8 dcd=0");
	out(IER, 0x0f);
	EXPECT(in(IIR), 0x06);
	in(LSR);
	EXPECT(in(IIR), 0x04);
	in(DATA);
	EXPECT(in(IIR), 0x02);
	EXPECT(in(IIR), 0x00);
	EXPECT(in(MSR), 0x38);
	EXPECT(in(IIR), 0x01);
	EXPECT_IN(run("stats irq=5"), "edges=1 level=0");
}

TEST(thre_interrupt_needs_a_fresh_enable)
{
	bench_port("tl16c554a", 0);
	out(IER, 0x02);
	EXPECT(in(IIR), 0x02);
	out(IER, 0x02);
	EXPECT(in(IIR), 0x01);
	out(IER, 0x00);
	out(IER, 0x02);
	EXPECT(in(IIR), 0x02);
	out(FCR, 0x01);
	EXPECT(in(IIR), 0xc2);
}

TEST(ring_reports_its_end)
{
	bench_port("tl16c554a", 0);
	run("pins 0x3e8 ri=1");
	EXPECT(in(MSR), 0xf0);
	run("pins 0x3e8 ri=0");
	EXPECT(in(MSR), 0xb4);
	EXPECT(in(MSR), 0xb0);
}

TEST(loopback_modem_bits)
{
	static const uint8_t inputs[] = { 0x20, 0x10, 0x40, 0x80 };

	bench_port("tl16c554a", 0);
	for (int bit = 0; bit < 4; bit++) {
		out(MCR, 0x10 | 1 << bit);
		EXPECT(in(MSR) & 0xf0, inputs[bit]);
		EXPECT_IN(run("peek 0x3e8"), "rts=0 dtr=0");
	}
}

TEST(loopback_leaves_the_wire)
{
	bench_port("tl16c554a", 0x01);
	out(MCR, 0x10);
	run("send 0x3e8 hex=11");
	out(DATA, 0x5a);
	at(3 * CHAR_TIME);
	EXPECT(in(DATA), 0x5a);
	EXPECT(in(LSR), 0x60);
	out(LCR, 0x43);
	at(6 * CHAR_TIME);
	EXPECT(in(LSR), 0xf9);
	EXPECT_IN(run("heard 0x3e8"), "count=0 errors=0 breaks=0");
}

TEST(power_on_keeps_the_wiring)
{
	bench_port("tl16c554a", 0x01);
	out(IER, 0x02);
	rig_power_on(bench_rig);
	EXPECT(irq_level(IRQ), 0);
	EXPECT_IN(run("peek 0x3e8"), "ier=0 lcr=0 mcr=0 fcr=0 scr=0 divisor=0 ");
	EXPECT(in(MSR), 0xb0);
}

TEST(lsr_bits_held_low)
{
	bench_port("tl16c554a", 0x01);
	run("fault 0x3e8 lsr_low=0x40");
	EXPECT(in(LSR), 0x20);
	run("fault 0x3e8 lsr_low=0");
	EXPECT(in(LSR), 0x60);
}

static void expect_cleared_as_the_strobe_ends(uint32_t reg)
{
	rig_read(bench_rig, reg, 1);
	EXPECT(irq_level(IRQ), true);
	rig_end_read(bench_rig);
	EXPECT(irq_level(IRQ), false);
}

TEST(each_cause_lasts_until_the_strobe_ends)
{
	bench_port("tl16c450", 0);
	run("inject 0x3e8 hex=4142");
	run("pins 0x3e8 dcd=0");
	out(IER, 0x04);
	expect_cleared_as_the_strobe_ends(LSR);
	out(IER, 0x01);
	expect_cleared_as_the_strobe_ends(DATA);
	out(IER, 0x02);
	expect_cleared_as_the_strobe_ends(IIR);
	out(IER, 0x08);
	expect_cleared_as_the_strobe_ends(MSR);
}
