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

TEST(bystander_refusals)
{
	run("board tl16c450 io=0x318");
	EXPECT_IN(attempt("bystander ne2000 io=0x300"), "error: address 0x318");
	EXPECT_IN(attempt("bystander memory io=0x200 size=1 hex=0000"), "error: want a size");
	EXPECT_IN(attempt("bystander memory"), "error: missing io");
	EXPECT_IN(attempt("bystander modem io=0x200"), "error: unknown kind");
}
