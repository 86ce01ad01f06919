// SPDX-License-Identifier: GPL-2.0
/* Moxa's boards: the unlock sequence, the EEPROM, and the port that shares their addresses. */
#include "bench.h"

enum { CLOCK_PIN = 0x01, DATA_PIN = 0x02, SELECT_PIN = 0x04, SECOND = 1000000000 };

/* The first port has a peer, and is left as it is at power-up. */
static void moxa(const char *description)
{
	bench_open();
	run("softboard %s io=%d", description, PORT);
	run("peer %d baud=7200", PORT);
}

static void write_nuls(uint32_t port, int count)
{
	while (count--)
		out(port, 0);
}

static void unlock(uint32_t port)
{
	write_nuls(port, 3);
	in(port);
	in(port);
	out(port, 0);
	in(port);
}

static void clock_bit(bool bit)
{
	out(PORT, SELECT_PIN | (bit ? DATA_PIN : 0));
	out(PORT, SELECT_PIN | (bit ? DATA_PIN : 0) | CLOCK_PIN);
}

static uint16_t instruct(unsigned int instruction)
{
	uint16_t word = 0;

	for (int i = 8; i >= 0; i--)
		clock_bit(instruction >> i & 1);
	in(PORT);
	for (int i = 0; i < 16; i++) {
		clock_bit(0);
		word = word << 1 | (in(PORT) >> 3 & 1);
	}
	out(PORT, 0);
	return word;
}

TEST(moxa_identifies_itself)
{
	static const struct {
		const char *model;
		uint8_t id, ports;
	} boards[] = {
		{ "moxa-c168", 1, 0xff }, { "moxa-c104", 2, 0x0f }, { "moxa-ci134", 3, 0x0f },
		{ "moxa-ci132", 4, 0x03 }, { "moxa-ci104j", 5, 0x0f }, { "moxa-c102", 11, 0x03 },
	};

	for (int i = 0; i < 6; i++) {
		moxa(boards[i].model);
		EXPECT(in(PORT + 1), 0);
		unlock(PORT);
		EXPECT(in(PORT + 1) & 0x1f, boards[i].id);
		in(PORT + 2);
		in(PORT + 2);
		EXPECT(in(PORT + 2), 0x4d);
		EXPECT(in(PORT + 2), 0x01);
		EXPECT(field("softstate 0x3e8", "enabled"), boards[i].ports);
	}
}

TEST(moxa_eeprom)
{
	moxa("moxa-c168 irq=3:4:5:7:9:10:11:12 status=0x280");
	unlock(PORT);
	EXPECT(instruct(0x181) & 0xfff8, PORT);
	EXPECT(instruct(0x188) & 0xfff8, PORT + 56);
	EXPECT(instruct(0x189), 0x3457);
	EXPECT(instruct(0x18a), 0x9abc);
	EXPECT(instruct(0x18b), 0x280);
	EXPECT(instruct(0x18c) & 0xff80, 0x0080);
	moxa("moxa-c102 clock=1843200:14745600");
	unlock(PORT);
	EXPECT(instruct(0x18c) & 0xff80, 0x4000);
	instruct(0x100);
	EXPECT(field("stats", "violations"), 0);
	instruct(0x130);
	EXPECT_IN(run("violations"), "eeprom-write on 0x3e8, instruction 0x30");
}

TEST(moxa_unlock_leaves_no_trace)
{
	moxa("moxa-c104");
	unlock(PORT);
	EXPECT(in(LSR), 0xff);
	out(PORT + 1, 0xa4);
	EXPECT_IN(run("softstate 0x3e8"), "writes=1 unlocks=1 unlocked=1");
	out(PORT + 1, 0xa5);
	EXPECT(in(LSR), 0x60);
	bench_program(PORT, 0);
	at(SECOND);
	EXPECT(field("heard 0x3e8", "count"), 0);
	EXPECT(field("stats", "violations"), 0);
	unlock(PORT);
	run("power");
	EXPECT_IN(run("softstate 0x3e8"), "writes=2 unlocks=2 unlocked=0");
}

TEST(moxa_unlocks_only_at_its_control_port)
{
	moxa("moxa-c104 control=0x3f0");
	unlock(PORT);
	EXPECT(field("softstate 0x3f0", "unlocked"), 0);
	unlock(0x3f0);
	EXPECT(field("softstate 0x3f0", "unlocked"), 1);
}

TEST(moxa_broken_unlock_is_ordinary_use)
{
	moxa("moxa-c104");
	bench_program(PORT, 0x01);
	write_nuls(PORT, 3);
	in(DATA);
	in(DATA);
	in(LSR);
	out(DATA, 0);
	EXPECT_IN(run("violations"), "rbr-empty");
	in(DATA);
	at(SECOND);
	EXPECT(field("softstate 0x3e8", "unlocks"), 0);
	EXPECT_IN(run("heard 0x3e8"), " data=00000000 ");
}

TEST(moxa_sends_nuls)
{
	for (int count = 1; count <= 16; count++) {
		moxa("moxa-c104");
		bench_program(PORT, 0x01);
		out(IER, 0x01);
		write_nuls(PORT, count);
		at(count > 3 ? 0 : 20000);
		EXPECT(field("peek 0x3e8", "tx_level"), count);
		at(SECOND);
		EXPECT(field("heard 0x3e8", "count"), count);
	}
}

TEST(moxa_keeps_the_order_of_data)
{
	moxa("moxa-c104");
	bench_program(PORT, 0x01);
	run("inject 0x3e8 hex=3132");
	write_nuls(PORT, 3);
	EXPECT(in(DATA), 0x31);
	EXPECT(in(DATA), 0x32);
	out(DATA, 0x41);
	out(DATA, 0);
	at(SECOND);
	EXPECT_IN(run("heard 0x3e8"), " data=0000004100 ");
	out(MCR, 0x10);
	out(DATA, 0);
	EXPECT(in(LSR), 0x00);
	at(2LL * SECOND);
	EXPECT(in(LSR), 0x61);
	EXPECT(in(DATA), 0);
	EXPECT(field("stats", "violations"), 0);
}

TEST(moxa_interrupts)
{
	moxa("moxa-c102 irq=5 status=0x3ef");
	EXPECT(in(0x3ef), 0x0f);
	out(0x3f1, 0x02);
	EXPECT(in(0x3ef), 0x0d);
	EXPECT(irq_level(5), 1);
	out(0x3f4, 0x08);
	EXPECT(irq_level(5), 0);
}
