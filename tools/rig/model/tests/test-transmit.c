// SPDX-License-Identifier: GPL-2.0
/* Transmitter timing, and auto-CTS. */
#include "bench.h"

enum { START = 24 * CLOCK };

/* The bits of @mask in @reg must change exactly at @time. */
static void expect_change(int64_t time, uint32_t reg, uint8_t mask)
{
	uint8_t before;

	at(time - 1);
	before = in(reg);
	at(time);
	EXPECT((in(reg) ^ before) & mask, mask);
}

TEST(waveform)
{
	bench_port("tl16c450", 0);
	out(LCR, 0x1a);		/* 7E1 */
	run("trace 0x3e8");
	out(DATA, 0x83);
	at(2 * CHAR_TIME);
	EXPECT_IN(run("edges 0x3e8"), "edges=24000,40000,72000,168000");
}

TEST(stop_bits)
{
	bench_port("tl16c554a", 0x01);
	out(LCR, 0x04);
	run("peer 0x3e8 frame=5N1.5");
	out(DATA, 0xff);
	out(DATA, 0x01);
	at(3 * CHAR_TIME);
	EXPECT_IN(run("times 0x3e8"), "starts=24000,144000 ends=144000,264000");
	EXPECT_IN(run("heard 0x3e8"), "errors=0 breaks=0 data=1f01 ");
}

TEST(thre_and_temt_without_fifo)
{
	bench_port("tl16c450", 0);
	out(DATA, 0);
	expect_change(START + 8 * CLOCK, LSR, 0x20);
	expect_change(START + CHAR_TIME, LSR, 0x40);
}

TEST(lone_byte_delays_thre)
{
	bench_port("tl16c554a", 0x01);
	out(DATA, 0);
	expect_change(START + 8 * CLOCK + 9 * BIT_TIME, LSR, 0x20);
	bench_port("tl16pnp550a prescaler=1", 0x01);
	out(DATA, 0);
	expect_change(36 * CLOCK + 9 * BIT_TIME, LSR, 0x20);
}

TEST(two_bytes_do_not_delay_thre)
{
	bench_port("tg16c550m", 0x01);
	out(IER, 0x02);
	out(DATA, 0);
	out(DATA, 0);
	expect_change(START + CHAR_TIME + 8 * CLOCK, IIR, 0x02);
	expect_change(START + 2 * CHAR_TIME, LSR, 0x40);
}

TEST(lone_byte_delays_only_the_2550_interrupt)
{
	bench_port("tl16c2550", 0x01);
	out(IER, 0x02);
	out(DATA, 0);
	expect_change(START + 10 * CLOCK, LSR, 0x20);
	expect_change(START + 10 * CLOCK + 9 * BIT_TIME, IIR, 0x02);
}

TEST(lone_byte_delays_the_550m_temt)
{
	bench_port("tg16c550m", 0x01);
	out(DATA, 0);
	expect_change(START + 8 * CLOCK, LSR, 0x20);
	expect_change(START + 2 * CHAR_TIME, LSR, 0x40);
}

TEST(fifo_reset_spares_the_shift_register)
{
	bench_port("tl16c554a", 0x01);
	out(DATA, 0x41);
	out(DATA, 0x42);
	at(START + BIT_TIME);
	out(FCR, 0x05);
	EXPECT(in(LSR), 0x20);
	at(4 * CHAR_TIME);
	EXPECT_IN(run("heard 0x3e8"), "data=41 ");
}

TEST(break_corrupts_a_character)
{
	bench_port("tl16c554a", 0x01);
	out(DATA, 0xff);
	at(START + 5 * BIT_TIME);
	out(LCR, 0x43);
	at(4 * CHAR_TIME);
	out(LCR, 0x03);
	at(6 * CHAR_TIME);
	EXPECT_IN(run("heard 0x3e8"), "count=1 errors=1 breaks=1 data=0f ");
	EXPECT_IN(run("events 0x3e8"), "104000:break:1,640000:break:0");
}

TEST(new_divisor_corrupts_a_character)
{
	bench_port("tl16c554a", 0x01);
	out(DATA, 0x00);
	at(START + 5 * BIT_TIME);
	out(LCR, 0x83);
	out(DATA, 8);
	at(2 * CHAR_TIME);
	EXPECT_IN(run("heard 0x3e8"), "data=c0 ");
}

static int64_t sent_with_cts_falling(int64_t time)
{
	bench_port("tl16c554a", 0x01);
	out(MCR, 0x2b);
	out(DATA, 1);
	out(DATA, 2);
	out(DATA, 3);
	at(time);
	run("pins 0x3e8 cts=0");
	at(5 * CHAR_TIME);
	return field("heard 0x3e8", "count");
}

TEST(auto_cts_decides_in_mid_stop_bit)
{
	EXPECT(sent_with_cts_falling(START + CHAR_TIME - BIT_TIME / 2 - 1), 1);
	EXPECT(sent_with_cts_falling(START + CHAR_TIME - BIT_TIME / 2), 2);
	run("pins 0x3e8 cts=1");
	at(7 * CHAR_TIME);
	EXPECT(field("times 0x3e8 from=2", "starts"), 5 * CHAR_TIME + 24 * CLOCK);
}

static void expect_quiet_cts(const char *board, uint8_t msr)
{
	bench_port(board, 0x01);
	out(MCR, 0x2b);
	out(IER, 0x08);
	run("pins 0x3e8 cts=0");
	EXPECT(in(IIR), 0xc1);
	EXPECT(in(MSR), msr);
}

TEST(auto_cts_does_not_interrupt)
{
	expect_quiet_cts("tl16c554a", 0xa1);
	expect_quiet_cts("tl16pnp550a", 0xa1);
	expect_quiet_cts("tl16c2550", 0xa0);
}

TEST(prescaler)
{
	run("board tl16pnp550a io=0x3e8 prescaler=3");
	run("peer 0x3e8 baud=28800");
	bench_program(PORT, 0x01);
	out(DATA, 0x55);
	at(1000000);
	EXPECT_IN(run("heard 0x3e8"), "errors=0 breaks=0 data=55 ");
}
