// SPDX-License-Identifier: GPL-2.0
/* The receiver: triggers, timeout, errors and auto-RTS. */
#include "bench.h"

enum { MID_STOP = CHAR_TIME - BIT_TIME / 2 };

static void expect_irq_at(int64_t time)
{
	at(time - 1);
	EXPECT(irq_level(IRQ), 0);
	at(time);
	EXPECT(irq_level(IRQ), 1);
}

static void arrive(int count)
{
	for (int i = 0; i < count; i++)
		run("inject 0x3e8 hex=%02x", i);
}

static int64_t rts(void)
{
	return field("peek 0x3e8", "rts");
}

static void expect_delivery(const char *board, int clocks)
{
	bench_port(board, 0x01);
	out(IER, 0x01);
	run("send 0x3e8 hex=a5");
	expect_irq_at(MID_STOP + clocks * CLOCK);
	EXPECT(in(DATA), 0xa5);
}

TEST(delivery_time)
{
	expect_delivery("tl16c450", 1);
	expect_delivery("tl16c554a", 3);
	expect_delivery("tg16c550m", 9);
}

TEST(trigger_levels)
{
	static const int levels[] = { 1, 4, 8, 14 };

	for (int i = 0; i < 4; i++) {
		bench_port("tl16c554a", i << 6 | 1);
		out(IER, 0x01);
		arrive(levels[i] - 1);
		EXPECT(in(IIR), 0xc1);
		arrive(1);
		EXPECT(in(IIR), 0xc4);
		in(DATA);
		EXPECT(in(IIR), 0xc1);
	}
}

static void expect_timeouts(const char *board, int after_read)
{
	int64_t first = 4 * CHAR_TIME + 8 * CLOCK;

	bench_port(board, 0x81);
	out(IER, 0x01);
	arrive(2);
	expect_irq_at(first);
	arrive(1);
	EXPECT(in(IIR), 0xcc);
	in(DATA);
	expect_irq_at(first + after_read * CHAR_TIME + 8 * CLOCK);
}

TEST(timeout)
{
	expect_timeouts("tl16c554a", 4);
	expect_timeouts("tg16c550m", 5);
}

TEST(iir_lags_on_the_2550)
{
	bench_port("tl16c2550", 0x01);
	out(IER, 0x01);
	arrive(1);
	in(DATA);
	at(CLOCK - 1);
	EXPECT(in(IIR), 0xc4);
	EXPECT(in(LSR), 0x60);
	EXPECT(irq_level(IRQ), 0);
	at(CLOCK);
	EXPECT(in(IIR), 0xc1);
}

TEST(new_trigger_lags_on_the_554a)
{
	bench_port("tl16c554a", 0x41);
	out(IER, 0x01);
	arrive(4);
	out(FCR, 0xc1);
	at(8 * CLOCK - 1);
	EXPECT(in(IIR), 0xc4);
	at(8 * CLOCK);
	EXPECT(in(IIR), 0xc1);
	EXPECT(irq_level(IRQ), 0);
}

TEST(overrun_without_fifo_loses_the_old_byte)
{
	bench_port("tl16c450", 0);
	arrive(2);
	EXPECT(in(LSR), 0x63);
	EXPECT(in(DATA), 1);
	EXPECT(in(LSR), 0x60);
}

TEST(overrun_with_fifo_loses_the_new_byte)
{
	bench_port("tl16c554a", 0x01);
	arrive(18);
	EXPECT(in(LSR), 0x63);
	for (int i = 0; i < 16; i++)
		EXPECT(in(DATA), i);
	EXPECT(in(LSR), 0x60);
	EXPECT_IN(run("stats 0x3e8"), "lost=2 discarded=0 received=18 ");
}

TEST(errors_travel_with_their_bytes)
{
	static const uint8_t status[] = { 0xe1, 0xe5, 0xe1, 0xe9, 0x61 };
	static const uint8_t data[] = { 1, 2, 3, 0, 5 };

	bench_port("tl16c554a", 0x01);
	out(LCR, 0x1b);
	run("peer 0x3e8 frame=8E1");
	run("send 0x3e8 hex=01");
	run("send 0x3e8 hex=02 error=parity");
	run("send 0x3e8 hex=03");
	run("send 0x3e8 hex=00 error=framing");
	run("send 0x3e8 hex=05");
	at(10 * CHAR_TIME);
	for (int i = 0; i < 5; i++) {
		EXPECT(in(LSR), status[i]);
		EXPECT(in(DATA), data[i]);
	}
	EXPECT(in(LSR), 0x60);
}

TEST(lsr_read_clears_bit_7_of_the_top_byte)
{
	bench_port("tl16c554a", 0x01);
	run("send 0x3e8 hex=41 error=framing");
	at(2 * CHAR_TIME);
	EXPECT(in(LSR), 0xe9);
	EXPECT(in(LSR), 0x61);
}

TEST(break_is_one_zero)
{
	bench_port("tl16c554a", 0x01);
	run("send 0x3e8 break=%d", 5 * CHAR_TIME);
	run("send 0x3e8 hex=41");
	at(10 * CHAR_TIME);
	EXPECT(in(LSR), 0xf9);
	EXPECT(in(DATA), 0);
	EXPECT(in(LSR), 0x61);
	EXPECT(in(DATA), 0x41);
	EXPECT(in(LSR), 0x60);
}

TEST(glitch_is_no_start_bit)
{
	bench_port("tl16c450", 0);
	run("send 0x3e8 break=%d", BIT_TIME / 4);
	at(3 * CHAR_TIME);
	EXPECT(in(LSR), 0x60);
}

TEST(auto_rts_waits_for_an_empty_fifo)
{
	bench_port("tl16c554a", 0x41);
	out(MCR, 0x2b);
	arrive(3);
	EXPECT(rts(), 1);
	arrive(1);
	for (int i = 0; i < 4; i++) {
		EXPECT(rts(), 0);
		in(DATA);
	}
	EXPECT(rts(), 1);
	out(MCR, 0x29);
	EXPECT(rts(), 0);
}

TEST(auto_rts_at_14_waits_for_the_16th_byte)
{
	bench_port("tl16c554a", 0xc1);
	out(MCR, 0x2b);
	arrive(15);
	run("send 0x3e8 hex=00");
	at(BIT_TIME);
	EXPECT(rts(), 1);
	at(2 * BIT_TIME);
	EXPECT(rts(), 0);
	at(2 * CHAR_TIME);
	EXPECT(rts(), 0);
	in(DATA);
	EXPECT(rts(), 1);
}

TEST(frame_shrinks_past_the_bit_under_way)
{
	bench_port("tl16c554a", 0x01);
	run("send 0x3e8 hex=ff");
	at(8 * BIT_TIME);
	out(LCR, 0x00);
	at(2 * CHAR_TIME);
	EXPECT(in(LSR), 0x61);
	EXPECT(in(DATA), 0x1f);
}
