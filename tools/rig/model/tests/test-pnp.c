// SPDX-License-Identifier: GPL-2.0
/* Plug and Play cards, driven through their ports. */
#include <stdio.h>

#include "bench.h"

enum { ADDRESS = 0x279, WRITE_DATA = 0xa79, READ_DATA = 0x213 };
enum { US = 1000, FETCH_TIME = 43403 };

/* The model checks no checksum. FIRST's serial number wins in its lowest bit. */
#define FIRST		"41d0050101000000c1"
#define SECOND		"41d0050102000000c2"
#define THIRD		"41d0050104000000c3"
#define TAGS		"0a10007900"
/* Two devices: 32 ports; and 2 ports, then 4 more in either of two alternatives. */
#define TWO_DEVICES	"82020041421500000000004701000200032020" \
			"1500000000004b000102304b100104304b200104387900"

static void pass(int64_t ns)
{
	at(field("stats", "time") + ns);
}

static void set(uint8_t index, uint8_t value)
{
	out(ADDRESS, index);
	out(WRITE_DATA, value);
}

static uint8_t get(uint8_t index)
{
	out(ADDRESS, index);
	return in(READ_DATA);
}

/* Spoils the byte at @wrong, if the key has one there. */
static void send_key(int wrong)
{
	static const uint8_t key[] = {
		0x6a, 0xb5, 0xda, 0xed, 0xf6, 0xfb, 0x7d, 0xbe, 0xdf, 0x6f, 0x37, 0x1b, 0x0d, 0x86,
		0xc3, 0x61, 0xb0, 0x58, 0x2c, 0x16, 0x8b, 0x45, 0xa2, 0xd1, 0xe8, 0x74, 0x3a, 0x9d,
		0xce, 0xe7, 0x73, 0x39,
	};

	out(ADDRESS, 0);
	out(ADDRESS, 0);
	for (int i = 0; i < 32; i++)
		out(ADDRESS, key[i] ^ (i == wrong));
}

static void begin_isolation(void)
{
	set(0x03, 0);
	set(0x00, READ_DATA >> 2);
	out(ADDRESS, 0x01);
}

/* Returns the last byte of the winner's identifier. */
static uint8_t isolate(void)
{
	uint8_t byte = 0;

	begin_isolation();
	for (int bit = 0; bit < 72; bit++) {
		unsigned int pair;

		pass(250 * US);
		pair = in(READ_DATA) << 8;
		pair |= in(READ_DATA);
		byte = byte >> 1 | (pair == 0x55aa) << 7;
	}
	return byte;
}

/* Leaves a lone card 1 in the configuration state. */
static void select_card(const char *options, const char *tags)
{
	run("card 1 image=0000" FIRST "%s %s", tags, options);
	send_key(-1);
	set(0x02, 0x04);
	EXPECT(isolate(), 0xc1);
	set(0x06, 1);
}

static uint8_t next_byte(void)
{
	pass(FETCH_TIME);
	EXPECT(get(0x05), 1);
	return get(0x04);
}

static void set_base(uint8_t index, uint16_t base)
{
	set(index, base >> 8);
	set(index + 1, base);
}

/* Takes card 1 through wait-for-key, and back to its configuration state. */
static void finish_configuring(void)
{
	set(0x02, 0x02);
	send_key(-1);
	set(0x03, 1);
}

static void expect_no_fouls(void)
{
	EXPECT_IN(run("violations"), "count=0");
}

TEST(pnp_needs_the_whole_key)
{
	run("card 1 image=0000" FIRST " io=0x3e8");
	for (int wrong = 0; wrong < 32; wrong++)
		send_key(wrong);
	set(0x02, 0x05);
	EXPECT_IN(run("cardstate 1"), "state=wait-for-key csn=1 read_port=0 active=1");
	send_key(-1);
	EXPECT_IN(run("cardstate 1"), "state=sleep");
	set(0x30, 0);
	set(0x06, 9);
	EXPECT_IN(run("cardstate 1"), "state=sleep csn=1 read_port=0 active=1");
	set(0x03, 1);
	EXPECT_IN(run("cardstate 1"), "state=config");
	set(0x02, 0x02);
	EXPECT_IN(run("cardstate 1"), "state=wait-for-key csn=1 read_port=0 active=1");
}

TEST(pnp_cards_contend)
{
	run("card 2 image=0000" SECOND " kind=other");
	run("card 1 image=0000" FIRST);
	run("card 3 image=0000" THIRD " kind=controller");
	send_key(-1);
	for (int csn = 1; csn <= 3; csn++) {
		EXPECT(isolate(), 0xc0 + csn);
		set(0x06, csn);
		EXPECT_IN(run("cardstate %d", csn), "state=config");
		EXPECT(get(0x06), csn);
	}
	EXPECT(isolate(), 0);
	EXPECT_IN(run("cardstate 3"), "state=sleep csn=3");
	EXPECT(field("stats", "strays"), 0);
	expect_no_fouls();
}

TEST(pnp_isolation_waits_for_the_eeprom)
{
	run("card 1 image=0000" FIRST);
	send_key(-1);
	begin_isolation();
	EXPECT(in(READ_DATA), 0xff);
	EXPECT_IN(run("violations"), "pnp-not-ready");
	pass(FETCH_TIME);
	EXPECT(in(READ_DATA), 0x55);
	EXPECT(in(READ_DATA), 0xaa);
	EXPECT(in(READ_DATA), 0xff);
}

TEST(pnp_board_on_the_read_port)
{
	run("card 1 image=0000" FIRST);
	run("board tl16c450 io=0x210");
	run("poke 0x213 0xff");
	send_key(-1);
	EXPECT(isolate(), 0);
	expect_no_fouls();
	set(0x06, 1);
	EXPECT(get(0x06), 0xff);
	EXPECT_IN(run("violations"), "clash of 2 devices on 0x213");
}

TEST(pnp_board_on_the_address_port)
{
	run("card 1 image=0000" FIRST);
	run("board tl16c450 io=0x278");
	out(ADDRESS, 0x04);
	EXPECT(in(ADDRESS), 0x04);
	expect_no_fouls();
	send_key(-1);
	EXPECT_IN(run("cardstate 1"), "state=sleep");
	EXPECT_IN(run("violations"), "ier-reserved");
}

TEST(pnp_resource_data)
{
	select_card("", TAGS);
	EXPECT(next_byte(), 0x0a);
	pass(FETCH_TIME - 1);
	EXPECT(get(0x05), 0);
	EXPECT(get(0x04), 0x0a);
	EXPECT_IN(run("violations"), "pnp-not-ready");
	EXPECT(next_byte(), 0x10);
	set(0x03, 1);
	EXPECT(next_byte(), 0x41);
	for (int i = 1; i < 8; i++)
		next_byte();
	EXPECT(next_byte(), 0xc1);
	for (int i = 0; i < 5; i++)
		next_byte();
	EXPECT(next_byte(), 0xff);
}

TEST(pnp_faults)
{
	select_card("fault=status-stuck", TAGS);
	pass(10000 * US);
	EXPECT(get(0x05), 0);
	bench_open();
	select_card("fault=no-rewind", TAGS);
	set(0x03, 1);
	EXPECT(next_byte(), 0x0a);
	bench_open();
	select_card("fault=endless", "7155");
	for (int i = 0; i < 1000; i++)
		EXPECT(next_byte(), i % 2 ? 0x55 : 0x71);
}

TEST(pnp_registers_of_the_chip)
{
	static const uint8_t after_ones[][2] = {
		{ 0x07, 0x00 }, { 0x40, 0x00 }, { 0x60, 0x03 }, { 0x61, 0xf8 }, { 0x62, 0x00 },
		{ 0x70, 0x0f }, { 0x71, 0x03 }, { 0x74, 0x04 }, { 0x75, 0x04 },
	};

	select_card("", TAGS);
	for (size_t i = 0; i < sizeof(after_ones) / sizeof(*after_ones); i++) {
		set(after_ones[i][0], 0xff);
		EXPECT(get(after_ones[i][0]), after_ones[i][1]);
	}
	set(0x71, 0x02);
	EXPECT(get(0x71), 0x03);
	EXPECT(field("cardstate 1", "config_writes"), 9);
	expect_no_fouls();
	set(0x30, 0x02);
	EXPECT_IN(run("violations"), "pnp-reserved");
}

TEST(pnp_clearing_the_csn_clears_the_read_port)
{
	select_card("", TAGS);
	set(0x02, 0x04);
	set(0x00, READ_DATA >> 2);
	EXPECT_IN(run("cardstate 1"), "csn=0 read_port=0");
	bench_open();
	select_card("kind=other", TAGS);
	set(0x02, 0x04);
	EXPECT(field("cardstate 1", "read_port"), READ_DATA);
}

TEST(pnp_activation_and_aliases)
{
	select_card("", TAGS);
	set_base(0x60, 0x1000 + PORT);
	out(SCR, 0x11);
	EXPECT(in(SCR), 0xff);
	set(0x30, 1);
	EXPECT(in(SCR), 0xff);
	finish_configuring();
	EXPECT(in(SCR), 0);
	out(SCR + 0x400, 0x22);
	EXPECT(in(SCR + 0xfc00), 0x22);
	EXPECT(in(RIG_MEMORY_FIRST + SCR), 0xff);
	run("poke %d 0x33", SCR);
	EXPECT(field("peek 1", "scr"), 0x33);
	set(0x30, 0);
	EXPECT(in(SCR), 0xff);
}

TEST(pnp_irq_pins)
{
	select_card("io=0x3e8", TAGS);
	set(0x70, IRQ);
	out(IER, 0x02);
	EXPECT(irq_level(IRQ), 0);
	out(MCR, 0x08);
	for (int irq = 0; irq < 16; irq++) {
		bool pin = (irq >= 3 && irq <= 12 && irq != 8) || irq == 15;

		set(0x70, irq);
		for (int line = 0; line < 16; line++)
			EXPECT(irq_level(line), pin && line == irq);
	}
	set(0x30, 0);
	EXPECT(irq_level(15), 0);
}

TEST(pnp_range_check)
{
	select_card("", TAGS);
	set_base(0x60, PORT);
	set(0x31, 0x03);
	EXPECT(in(DATA), 0x55);
	set(0x31, 0x02);
	EXPECT(in(SCR), 0xaa);
	run("board tl16c450 io=%d", PORT);
	EXPECT(in(SCR), 0x00);
	expect_no_fouls();
	set(0x30, 1);
	EXPECT_IN(run("violations"), "pnp-check-on");
	finish_configuring();
	out(SCR, 0);
	in(SCR);
	EXPECT_IN(run("violations"), "count=2 clash");
}

TEST(pnp_reset_bit_and_power)
{
	select_card("io=0x3e8 irq=5", TAGS);
	set(0x03, 0);
	set(0x02, 0x01);
	EXPECT_IN(run("cardstate 1"), "csn=1 read_port=531 active=0 io=0 irq=0 resets=1");
	run("card 2 image=0000" SECOND " io=0x3e8 irq=5");
	out(MCR, 0x08);
	out(IER, 0x02);
	EXPECT(irq_level(IRQ), 1);
	run("power");
	EXPECT(irq_level(IRQ), 0);
	EXPECT(field("peek 2", "ier"), 0);
	EXPECT_IN(run("cardstate 2"), "active=0 io=0 irq=0");
	EXPECT_IN(run("cardstate 1"), "state=wait-for-key csn=0 read_port=0");
}

TEST(pnp_clocks)
{
	static const char *const cards[] = {
		"clock=96000000 image=3fff", "clock=48000000 image=4000",
		"clock=24000000 image=8000", "clock=8000000 image=c000",
		"clock=8000000 kind=controller image=0000",
	};

	for (size_t i = 0; i < sizeof(cards) / sizeof(*cards); i++) {
		bench_open();
		run("card 1 io=%d %s" FIRST, PORT, cards[i]);
		run("peer 1 baud=31250");
		bench_program(PORT, 0);
		out(DATA, 0x4b);
		pass(4 * CHAR_TIME);
		EXPECT_IN(run("heard 1"), "count=1 errors=0 breaks=0 data=4b");
	}
}

TEST(pnp_bystander)
{
	select_card("kind=other io=0x1200", TWO_DEVICES);
	EXPECT(in(0x121f), 0x5a);
	EXPECT(in(0x1220), 0xff);
	EXPECT(in(0x200), 0xff);
	set(0x07, 1);
	set_base(0x60, 0x100);
	set_base(0x62, 0x120);
	set(0x30, 1);
	EXPECT(in(0x101), 0x5a);
	EXPECT(in(0x102), 0xff);
	EXPECT(in(0x123), 0x5a);
	EXPECT(in(0x124), 0xff);
	EXPECT(field("cardstate 1 device=1", "io"), 0x100);
	set(0x07, 200);
	set(0x30, 1);
	EXPECT(get(0x30), 0);
	set(0x03, 1);
	for (int i = 0; i < 8; i++)
		next_byte();
	EXPECT(next_byte(), 0x3e);
}

TEST(pnp_bad_commands)
{
	static const char *const options[] = {
		"kind=modem", "chip=tl16c450", "kind=controller chip=tl16pnp550a", "clock=0",
		"kind=controller chip=z80", "kind=other clock=1843200", "fault=all", "irq=5",
		"io=0x400", "io=0x3e9", "io=0x3e8 irq=2",
	};
	static const char *const lines[] = {
		"card", "card 2", "card 2 image=0000", "card 0 image=0000" FIRST,
		"card 256 image=0000" FIRST, "card 1 image=0000" FIRST, "cardstate 2",
		"cardstate 1 device=1", "peek 1", "power off",
	};
	char line[128];

	run("card 1 kind=other image=0000" FIRST);
	for (size_t i = 0; i < sizeof(options) / sizeof(*options); i++) {
		snprintf(line, sizeof(line), "card 2 image=0000" FIRST " %s", options[i]);
		expect_text(line, 0, attempt(line), "error: ");
	}
	for (size_t i = 0; i < sizeof(lines) / sizeof(*lines); i++)
		expect_text(lines[i], 0, attempt(lines[i]), "error: ");
}
