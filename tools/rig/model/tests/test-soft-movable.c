// SPDX-License-Identifier: GPL-2.0
/* The Emerald-MM-8 and the PCM-COM8, whose ports software places. */
#include "bench.h"

enum { CONTROL = 0x300, MS = 1000000 };

static void wait_for(int64_t ns)
{
	at(field("stats", "time") + ns);
}

static const char *state(void)
{
	return run("softstate %d", CONTROL);
}

static bool answers(uint32_t port)
{
	out(port + 7, 0x42);
	return in(port + 7) == 0x42;
}

static void raise_interrupt(uint32_t port)
{
	out(port + 4, 0x08);
	out(port + 1, 0x02);
}

static void emerald_set(uint8_t index, uint8_t value)
{
	out(CONTROL, index);
	out(CONTROL + 1, value);
}

static uint8_t emerald_get(uint8_t index)
{
	out(CONTROL, index);
	return in(CONTROL + 1);
}

static uint8_t emerald_stored(uint8_t address)
{
	out(CONTROL + 4, address);
	wait_for(MS);
	return in(CONTROL + 5);
}

TEST(emerald_eeprom_is_slow)
{
	run("softboard emerald-mm-8p control=0x300 io=0x100 irq=5 interface=1:2:3:0:0:0:0:2");
	out(CONTROL + 4, 1);
	at(MS - 1);
	EXPECT(in(CONTROL + 4) & 0x80, 0x80);
	EXPECT(in(CONTROL + 5), 0);
	out(CONTROL + 4, 2);
	at(MS);
	EXPECT(in(CONTROL + 4) & 0x80, 0);
	EXPECT(in(CONTROL + 5), 0x21);
	EXPECT(emerald_stored(15), 5);
	EXPECT(emerald_stored(16), 0x39);
	EXPECT(emerald_stored(17), 0x80);
	EXPECT_IN(state(), "ok enabled=0 io=256,264,272,280,288,296,304,312 irq=5,5,5,5,5,5,5,5 ");
	EXPECT_IN(state(), " interface=1,2,3,0,0,0,0,2 writes=5 unlocks=0 unlocked=0");
	EXPECT(field("stats", "violations"), 0);
}

TEST(emerald_ports_follow_the_registers)
{
	run("softboard emerald-mm-8 control=0x300 io=0x100 irq=5");
	EXPECT(answers(0x108), 0);
	emerald_set(1, 0x200 / 8);
	emerald_set(9, 10);
	out(CONTROL, 0x80);
	EXPECT(answers(0x108), 0);
	EXPECT(answers(0x200), 1);
	EXPECT(field("peek 0x108", "scr"), 0x42);
	out(0x201, 0x02);
	EXPECT(irq_level(10), 0);
	raise_interrupt(0x200);
	EXPECT(irq_level(10), 1);
	EXPECT(in(CONTROL + 2), 0x02);
	out(CONTROL, 0x05);
	EXPECT(in(CONTROL), 0x75);
	EXPECT(irq_level(10), 0);
	EXPECT(answers(0x200), 0);
}

TEST(emerald_irq_registers)
{
	run("softboard emerald-mm-8 control=0x300 io=0x100 irq=5 enabled=1");
	raise_interrupt(0x100);
	EXPECT(irq_level(5), 1);
	EXPECT(emerald_get(0x88), 0);
	emerald_set(0x88, 9);
	EXPECT(emerald_get(0x88), 9);
	EXPECT(irq_level(5) || irq_level(9), 0);
	emerald_set(0x88, 2);
	EXPECT(irq_level(9), 1);
	run("reset");
	EXPECT(irq_level(9), 0);
	EXPECT(answers(0x100), 0);
	EXPECT_IN(attempt("softstate 0x300"), "error: no control block");
}

TEST(emerald_models_differ_at_index_16)
{
	run("softboard emerald-mm-8 control=0x300 io=0x100");
	emerald_set(16, 0xc1);
	EXPECT(emerald_get(16), 0x41);
	EXPECT_IN(state(), " io=520,264,");
	run("reset");
	run("softboard emerald-mm-8p control=0x300 io=0x100");
	emerald_set(16, 0xc1);
	EXPECT(emerald_get(16), 0xc1);
	EXPECT_IN(state(), " io=256,264,");
	EXPECT_IN(state(), " interface=1,0,0,3,0,");
}

TEST(emerald_reload_and_power)
{
	run("softboard emerald-mm-8 control=0x300 io=0x100 irq=5 enabled=1");
	emerald_set(0x80, 0x40);
	out(CONTROL + 6, 0x80);
	EXPECT_IN(state(), "enabled=255 io=512,");
	at(MS);
	EXPECT_IN(state(), "enabled=0 io=256,");
	emerald_set(0, 0x40);
	out(CONTROL + 6, 0x80);
	run("power");
	at(2 * MS);
	EXPECT_IN(state(), "enabled=255 io=256,");
}

TEST(emerald_digital_pins)
{
	run("softboard emerald-mm-8 control=0x300 io=0x100");
	out(CONTROL + 2, 0x0f);
	out(CONTROL + 3, 0x55);
	EXPECT(in(CONTROL + 3), 0xf5);
}

TEST(emerald_fouls)
{
	run("softboard emerald-mm-8 control=0x300 io=0x100 blank=1 enabled=1");
	EXPECT(emerald_stored(0), 0xff);
	in(0x3ff);
	EXPECT_IN(run("violations"), "clash of 8 devices on 0x3ff");
	run("board tl16c450 io=0x200");
	emerald_set(0x80, 0x40);
	out(0x207, 0);
	EXPECT_IN(run("violations"), "clash of 2 devices on 0x207");
	out(CONTROL + 4, 0x80);
	EXPECT_IN(run("violations"), "eeprom-write on 0x300");
}

static void pcm_run(uint8_t instruction, uint8_t command)
{
	out(CONTROL + 4, instruction);
	out(CONTROL + 7, command);
	wait_for(MS);
}

TEST(pcm_com8_eeprom_is_slow)
{
	run("softboard pcm-com8 control=0x300 io=0x100 irq=11 enabled=0xfb");
	out(CONTROL + 4, 0x81);
	out(CONTROL + 7, 0x01);
	EXPECT(in(CONTROL + 7) & 0xc0, 0x00);
	at(MS - 1);
	EXPECT(in(CONTROL + 7) & 0xc0, 0xc0);
	EXPECT(in(CONTROL + 5), 0);
	at(MS);
	EXPECT(in(CONTROL + 7) & 0xc0, 0x80);
	EXPECT(in(CONTROL + 5), 0xa1);
	EXPECT(in(CONTROL + 6), 11);
	pcm_run(0x82, 0x01);
	EXPECT(in(CONTROL + 5), 0x22);
	EXPECT_IN(state(), "enabled=0 io=0,0,");
	pcm_run(0x80, 0x03);
	EXPECT_IN(state(), "enabled=251 io=256,264,272,280,288,296,304,312 irq=11,11,");
	EXPECT(field("softstate 0x300", "writes"), 6);
	run("power");
	EXPECT_IN(state(), "enabled=0 io=0,0,0,0,0,0,0,0 irq=0,");
}

TEST(pcm_com8_enables_each_port_alone)
{
	run("softboard pcm-com8 control=0x300 io=0x100 blank=1");
	pcm_run(0x80, 0x01);
	EXPECT(in(CONTROL + 6), 0xff);
	out(CONTROL, 3);
	out(CONTROL + 1, 0x40);
	out(CONTROL + 2, 7);
	EXPECT(answers(0x200), 0);
	out(CONTROL + 1, 0xc0);
	raise_interrupt(0x200);
	EXPECT(field("peek 0x118", "ier"), 0x02);
	EXPECT(irq_level(7), 1);
	EXPECT(in(CONTROL + 1), 0xc0);
	EXPECT(in(CONTROL + 2), 7);
	EXPECT(in(CONTROL + 3), 0x08);
	out(CONTROL + 1, 0x40);
	EXPECT(irq_level(7), 0);
}

TEST(pcm_com8_fouls)
{
	static const uint8_t altering[] = { 0x10, 0x20, 0x30, 0x41, 0xc1 };

	run("softboard pcm-com8 control=0x300 io=0x100");
	pcm_run(0x00, 0x01);
	EXPECT(field("stats", "violations"), 0);
	for (size_t i = 0; i < sizeof(altering); i++) {
		pcm_run(altering[i], 0x01);
		EXPECT_IN(run("violations"), "eeprom-write");
	}
}

TEST(soft_board_takes_the_profile)
{
	run("profile ier_high_bits=1");
	run("softboard emerald-mm-8 control=0x300 io=0x100 enabled=1 chip=tl16c450");
	out(0x102, 0x01);
	EXPECT(in(0x101), 0xf0);
	EXPECT(in(0x102), 0x01);
}

TEST(soft_board_refusals)
{
	run("board tl16c450 io=0x300");
	EXPECT_IN(attempt("softboard pcm-com8 control=0x2fc io=0x100"), "error: address 0x300");
	EXPECT_IN(attempt("softboard pcm-com8 control=0x200 io=0x3f0"), "error: the EEPROM");
	EXPECT_IN(attempt("softboard pcm-com8 control=0x200"), "error: missing io");
	EXPECT_IN(attempt("softboard pcm-com8 io=0x100"), "error: missing control");
	EXPECT_IN(attempt("softboard pcm-com8 chip=tl16c2550"), "not a chip for");
	EXPECT_IN(attempt("softboard pcm-com9"), "error: unknown model");
	EXPECT_IN(attempt("softboard emerald-mm-8 control=0x200 io=0x100 interface=1"), "unexpec");
	EXPECT_IN(attempt("softboard moxa-c104 io=0x100 control=0x200"), "error: control must");
	EXPECT_IN(attempt("softboard moxa-c104 io=0x100 clock=7372800"), "error: want a clock");
	EXPECT_IN(attempt("softboard moxa-c104 io=0x2f0"), "error: address 0x300");
}
