// SPDX-License-Identifier: GPL-2.0
/* Jumpered cards that are no UARTs. */
#include "bench.h"

TEST(bystander_memory)
{
	run("bystander memory io=0x200 size=16 hex=1122");
	EXPECT(in(0x201), 0x22);
	out(0x201, 0x33);
	run("poke 0x20f 0x44");
	EXPECT(in(0x201), 0x33);
	EXPECT(in(0x20f), 0x44);
	EXPECT(in(0x210), 0xff);
	EXPECT_IN(run("bystanderstats 0x20f"), "ok reads=3 writes=1");
	run("power");
	EXPECT(in(0x201), 0x22);
	run("reset");
	EXPECT(in(0x201), 0xff);
	EXPECT_IN(attempt("bystanderstats 0x200"), "error: no bystander");
}

TEST(bystander_counter)
{
	run("bystander counter io=0x200");
	EXPECT(in(0x203), 0);
	EXPECT(in(0x203), 1);
	EXPECT(in(0x200), 2);
}

TEST(bystanders_at_rest)
{
	run("bystander parallel io=0x378");
	run("bystander ide io=0x170");
	run("bystander ne2000 io=0x300");
	out(0x378, 0x55);
	out(0x177, 0xec);
	EXPECT(in(0x378), 0x55);
	EXPECT(in(0x379), 0xdf);
	EXPECT(in(0x37b), 0xff);
	EXPECT(in(0x177), 0x50);
	EXPECT(in(0x300), 0x21);
	EXPECT(in(0x31f), 0x00);
}

TEST(bystander_watchdog)
{
	run("bystander watchdog io=0x443");
	out(0x443, 1);
	in(0x843);
	EXPECT(in(0x443), 0xff);
	EXPECT_IN(run("bystanderstats 0x443"), "ok reads=1 writes=1 actions=1");
}

TEST(bystander_wdt500)
{
	run("bystander wdt500 io=0x240");
	for (int offset = 0; offset < 7; offset++)
		in(0x240 + offset);
	EXPECT(field("bystanderstats 0x240", "actions"), 0);
	in(0x247);
	EXPECT(field("bystanderstats 0x240", "actions"), 1);
}

TEST(bystander_dac)
{
	run("bystander dac io=0x200");
	for (int offset = 0; offset <= 16; offset++)
		EXPECT(in(0x200 + offset), 0xff);
	EXPECT(field("bystanderstats 0x200", "actions"), 16);
}

TEST(bystander_ne2000_resets)
{
	run("bystander ne2000 io=0x300");
	out(0x300, 0x22);
	EXPECT(in(0x300), 0x22);
	EXPECT(field("bystanderstats 0x300", "actions"), 0);
	in(0x31f);
	EXPECT(in(0x300), 0x21);
	EXPECT(field("bystanderstats 0x300", "actions"), 1);
}

TEST(touched)
{
	run("bystander memory io=256");
	run("poke 257 1");
	in(1091);
	in(256);
	in(256);
	out(256, 0);
	rig_write(bench_rig, 512, 2, 0);
	in(RIG_MEMORY_FIRST);
	EXPECT_IN(run("touched"), "ok reads=256,1091 writes=256,512,513");
	EXPECT_IN(run("touched"), "ok reads= writes=");
	EXPECT(field("touched", "writes"), 0);
	in(256);
	run("reset");
	EXPECT_IN(run("touched"), "ok reads= writes=");
}

TEST(bystander_refusals)
{
	run("board tl16c450 io=0x318");
	EXPECT_IN(attempt("bystander ne2000 io=0x300"), "error: address 0x318");
	EXPECT_IN(attempt("bystander memory io=0x200 size=1 hex=0000"), "error: want a size");
	EXPECT_IN(attempt("bystander memory"), "error: missing io");
	EXPECT_IN(attempt("bystander modem io=0x200"), "error: unknown kind");
}
