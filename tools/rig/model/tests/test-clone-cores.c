// SPDX-License-Identifier: GPL-2.0
/* The departures of open 16550 cores and of emulators, each beside a chip that has none. */
#include <stdio.h>

#include "bench.h"

enum { START = 24 * CLOCK, LOOP = 0x10 };

static void open_clone(const char *departure, bool departs)
{
	char board[64];

	snprintf(board, sizeof(board), "tl16c550c %s=%d", departure, departs);
	bench_port(board, 0x01);
}

static void set_divisor(uint8_t divisor)
{
	out(LCR, 0x83);
	out(DATA, divisor);
	out(LCR, 0x03);
}

TEST(extra_stop_bit)
{
	for (int departs = 0; departs < 2; departs++) {
		int64_t end = START + 2 * (CHAR_TIME + departs * BIT_TIME);

		open_clone("extra_stop_bit", departs);
		out(DATA, 0x41);
		out(DATA, 0x42);
		at(end - 1);
		EXPECT(in(LSR), 0x20);
		at(end);
		EXPECT(in(LSR), 0x60);
		EXPECT_IN(run("heard 0x3e8"), "errors=0 breaks=0 data=4142");
		run("send 0x3e8 hex=4344");
		at(end + 2 * CHAR_TIME);
		EXPECT(in(LSR), 0x61);
		EXPECT(in(DATA), 0x43);
		EXPECT(in(DATA), 0x44);
	}
}

TEST(divisor_plus_one)
{
	for (int divisor = 0; divisor < 16; divisor += 15) {
		int64_t end = (START + CHAR_TIME) * (divisor + 1) / 16;

		open_clone("divisor_plus_one", true);
		set_divisor(divisor);
		EXPECT(field("peek 0x3e8", "baud"), 1000000 / (divisor + 1));
		out(DATA, 0x41);
		at(end - 1);
		EXPECT(in(LSR) & 0x40, 0);
		at(end);
		EXPECT(in(LSR) & 0x40, 0x40);
		EXPECT(field("violations", "count"), 0);
	}
}

TEST(no_fifo_error)
{
	for (int departs = 0; departs < 2; departs++) {
		open_clone("no_fifo_error", departs);
		run("send 0x3e8 hex=41");
		run("send 0x3e8 hex=42 error=framing");
		at(2 * CHAR_TIME);
		EXPECT(in(LSR), departs ? 0x61 : 0xe1);
		in(DATA);
		EXPECT(in(LSR), departs ? 0x69 : 0xe9);
	}
}

/* Whether a looped character arrives sound if LCR changes at that time. */
static bool survives(bool departs, uint8_t before, uint8_t after, int64_t when)
{
	open_clone("latched_frame", departs);
	out(MCR, LOOP);
	out(LCR, before);
	out(DATA, 0x15);
	out(DATA, 0x00);
	at(when);
	out(LCR, after);
	at(5 * CHAR_TIME);
	return in(LSR) == 0x61 && in(DATA) == 0x15 && in(LSR) == 0x61 && in(DATA) == 0x00 &&
	       in(LSR) == 0x60;
}

TEST(latched_frame_lets_no_error_be_forced)
{
	static const uint8_t frames[] = { 0x00, 0x03, 0x0b, 0x1b, 0x2f, 0x3b, 0x43 };
	unsigned int spoilt[2] = { 0 };

	for (int departs = 0; departs < 2; departs++)
		for (size_t i = 0; i < sizeof(frames); i++)
			for (int64_t when = 0; when < 3 * CHAR_TIME; when += BIT_TIME / 2)
				spoilt[departs] += !survives(departs, 0x1b, frames[i], when) +
						   !survives(departs, 0x00, frames[i], when);
	EXPECT(spoilt[0] > 0, true);
	EXPECT(spoilt[1], 0);
}

TEST(latched_frame_on_the_wire)
{
	open_clone("latched_frame=1 no_fifo_error", true);
	out(DATA, 0x81);
	run("send 0x3e8 hex=82");
	at(3 * BIT_TIME);
	out(LCR, 0x00);
	at(2 * CHAR_TIME);
	EXPECT_IN(run("heard 0x3e8"), "errors=0 breaks=0 data=81");
	EXPECT(in(LSR), 0x61);
	EXPECT(in(DATA), 0x82);
	run("send 0x3e8 hex=c1");
	at(4 * CHAR_TIME);
	EXPECT(in(LSR), 0x69);
	EXPECT(in(DATA), 0x01);
}

TEST(latched_thre)
{
	for (int departs = 0; departs < 2; departs++) {
		open_clone("latched_thre", departs);
		out(IER, 0x00);
		EXPECT(irq_level(IRQ), false);
		out(IER, 0x02);
		out(IER, 0x00);
		EXPECT(irq_level(IRQ), departs);
		EXPECT(in(IIR), departs ? 0xc2 : 0xc1);
		EXPECT(irq_level(IRQ), false);
		out(IER, 0x02);
		out(IER, 0x00);
		out(DATA, 0x41);
		EXPECT(irq_level(IRQ), false);
		at(3 * CHAR_TIME);
		EXPECT(in(IIR), 0xc1);
	}
}

TEST(sticky_thre)
{
	for (int departs = 0; departs < 2; departs++) {
		open_clone("sticky_thre", departs);
		out(IER, 0x02);
		EXPECT(in(IIR), 0xc2);
		EXPECT(in(IIR), departs ? 0xc2 : 0xc1);
		EXPECT(irq_level(IRQ), departs);
		out(IER, 0x00);
		EXPECT(irq_level(IRQ), false);
		out(IER, 0x02);
		out(DATA, 0x41);
		EXPECT(irq_level(IRQ), false);
	}
}

TEST(stuck_modem)
{
	for (int departs = 0; departs < 2; departs++) {
		open_clone("stuck_modem", departs);
		in(MSR);
		EXPECT(in(IIR), departs ? 0xc0 : 0xc1);
		EXPECT(irq_level(IRQ), departs);
	}
}

TEST(loopback_keeps_pins)
{
	for (int departs = 0; departs < 2; departs++) {
		open_clone("gate=out2 loopback_keeps_pins", departs);
		out(MCR, LOOP | 0x09);
		out(IER, 0x02);
		EXPECT(irq_level(IRQ), departs);
		EXPECT(field("peek 0x3e8", "dtr"), departs);
		EXPECT(field("peek 0x3e8", "rts"), 0);
		out(MCR, LOOP | 0x02);
		EXPECT(field("peek 0x3e8", "dtr"), 0);
		EXPECT(field("peek 0x3e8", "rts"), departs);
		out(DATA, 0x41);
		at(2 * CHAR_TIME);
		EXPECT(field("heard 0x3e8", "count"), 0);
	}
}

TEST(loopback_drives_txd)
{
	for (int departs = 0; departs < 2; departs++) {
		open_clone("loopback_drives_txd", departs);
		out(MCR, LOOP | 0x03);
		out(DATA, 0x41);
		at(2 * CHAR_TIME);
		EXPECT(in(DATA), 0x41);
		EXPECT(field("heard 0x3e8", "count"), departs);
		out(LCR, 0x43);
		at(4 * CHAR_TIME);
		EXPECT(field("heard 0x3e8", "breaks"), departs);
		EXPECT(field("peek 0x3e8", "rts"), 0);
	}
}

TEST(instant_loopback)
{
	for (int departs = 0; departs < 2; departs++) {
		open_clone("instant_loopback", departs);
		out(MCR, LOOP);
		out(DATA, 0x41);
		out(DATA, 0x42);
		EXPECT(in(LSR), departs ? 0x61 : 0x00);
		out(IER, 0x02);
		EXPECT(in(IIR), departs ? 0xc2 : 0xc1);
		at(3 * CHAR_TIME);
		EXPECT(in(DATA), 0x41);
		EXPECT(in(DATA), 0x42);
		out(MCR, 0x00);
		out(DATA, 0x43);
		EXPECT(in(LSR), 0x00);
		at(5 * CHAR_TIME);
		EXPECT_IN(run("heard 0x3e8"), "data=43 ");
	}
}
