// SPDX-License-Identifier: GPL-2.0
/* Each departure of a clone, and buses that do not read as ones. */
#include "bench.h"

TEST(fifo_always_on)
{
	bench_port("tg16c550m fifo_always_on=1", 0x01);
	run("inject 0x3e8 hex=414243");
	out(FCR, 0x00);
	EXPECT(in(IIR), 0xc1);
	EXPECT(field("peek 0x3e8", "rx_level"), 3);
	out(FCR, 0x02);
	EXPECT(in(LSR), 0x60);
}

TEST(fifo_error_clears)
{
	bench_port("tl16c550c fifo_error_clears=1", 0x01);
	run("send 0x3e8 hex=41");
	run("send 0x3e8 hex=42 error=framing");
	at(2 * CHAR_TIME);
	EXPECT(in(LSR), 0xe1);
	EXPECT(in(LSR), 0x61);
	in(DATA);
	EXPECT(in(LSR), 0x69);
}

TEST(early_temt)
{
	bench_port("tl16c450 early_temt=1", 0);
	out(DATA, 0x41);
	at(24 * CLOCK + 9 * BIT_TIME - 1);
	EXPECT(in(LSR), 0x20);
	at(24 * CLOCK + 9 * BIT_TIME);
	EXPECT(in(LSR), 0x60);
}

TEST(latched_timeout)
{
	bench_port("tl16c550c latched_timeout=1", 0);
	run("inject 0x3e8 hex=41");
	out(FCR, 0x07);
	out(FCR, 0x07);
	out(IER, 0x01);
	EXPECT(in(LSR), 0x60);
	EXPECT(in(IIR), 0xcc);
	in(DATA);
	EXPECT(in(IIR), 0xc1);
}

TEST(deaf_at_divisor_1)
{
	bench_port("tl16c550c deaf_at_divisor_1=1", 0x01);
	run("inject 0x3e8 hex=41");
	out(LCR, 0x83);
	out(DATA, 1);
	run("inject 0x3e8 hex=42");
	EXPECT(field("peek 0x3e8", "rx_level"), 1);
}

TEST(break_without_data)
{
	bench_port("tl16c550c break_without_data=1", 0x01);
	run("send 0x3e8 break=%d", 2 * CHAR_TIME);
	at(3 * CHAR_TIME);
	EXPECT(in(LSR), 0x78);
	EXPECT(in(LSR), 0x60);
}

TEST(early_thre)
{
	bench_port("tl16c550c early_thre=1", 0x01);
	for (int i = 0; i < 16; i++)
		out(DATA, i);
	out(IER, 0x02);
	at(8 * CHAR_TIME);
	EXPECT(irq_level(IRQ), true);
	EXPECT(in(IIR), 0xc2);
	EXPECT(in(LSR), 0x00);
}

TEST(fake_autoflow)
{
	bench_port("tg16c550m fake_autoflow=1", 0x01);
	run("pins 0x3e8 cts=0");
	out(MCR, 0x22);
	EXPECT(in(MCR), 0x22);
	out(DATA, 0x41);
	at(2 * CHAR_TIME);
	EXPECT(field("heard 0x3e8", "count"), 1);
}

TEST(ier_high_bits_and_no_loopback)
{
	bench_port("tl16c550c ier_high_bits=1 no_loopback=1", 0);
	EXPECT(in(IER), 0xf0);
	out(MCR, 0x10);
	out(DATA, 0x41);
	at(2 * CHAR_TIME);
	EXPECT(field("heard 0x3e8", "count"), 1);
}

TEST(clock_jumper)
{
	bench_port("tl16c450 clock_jumper=1", 0);
	out(DATA, 0x41);
	at((24 * CLOCK + CHAR_TIME) / 4);
	EXPECT(in(LSR) & 0x40, 0x40);
	run("power");
	EXPECT(in(MCR), 0x80);
}

TEST(lagging_lsr)
{
	bench_port("tl16c2550 lagging_lsr=1", 0x01);
	run("inject 0x3e8 hex=41");
	in(DATA);
	at(CLOCK - 1);
	EXPECT(in(LSR), 0x61);
	at(CLOCK);
	EXPECT(in(LSR), 0x60);
}

TEST(empty_bus)
{
	bench_port("tl16c450", 0);
	run("fault 0x3e8 dead=1");
	run("empty reads=zeros");
	EXPECT(in(LCR), 0x00);
	run("empty reads=last");
	out(0x200, 0x5a);
	EXPECT(in(LCR), 0x5a);
	EXPECT(in(0x300), 0x5a);
	run("reset");
	EXPECT(in(0x300), 0xff);
}

TEST(profile_outlives_a_reset)
{
	run("profile ier_high_bits=1 reads=zeros");
	run("reset");
	run("board tl16c450 io=0x100");
	run("board tl16c450 io=0x108 ier_high_bits=0");
	EXPECT(in(0x101), 0xf0);
	EXPECT(in(0x109), 0x00);
	EXPECT(in(0x300), 0x00);
}
