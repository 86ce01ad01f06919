// SPDX-License-Identifier: GPL-2.0
/* The description parser: examples, and seeded properties. */
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "core/variant.h"
#include "base/base.h"
#include "unit.h"

#define ROUNDS	20000

static const char *const chips[] = { "tl16c450", "tl16c2550", "tl16c554a" };

static struct ace_description result;
#define desc (result.board)
static struct ace_errmsg msg;

static const char *verdict(const char *text)
{
	return ace_parse_desc(text, &result, &msg) ? msg.text : "accepted";
}

TEST(defaults)
{
	EXPECT_IN(verdict("tl16c554a,io=0x100"), "accepted");
	EXPECT(desc.nr_ports, 4);
	EXPECT(desc.address[3], 0x118);
	EXPECT(desc.irq[3], ACE_IRQ_AUTO);
	EXPECT(desc.clock, 0);
	EXPECT(desc.out2, ACE_OUT2_SET);
}

TEST(clock_for_each_chip_or_port)
{
	EXPECT_IN(verdict("tl16c2550,io=0x100,ports=4,clock=auto : 8MHz"), "accepted");
	EXPECT(desc.clock, 0);
	EXPECT(desc.port_clock[1], 0);
	EXPECT(desc.port_clock[2], 8000000);
	EXPECT(desc.port_clock[3], 8000000);
	EXPECT_IN(verdict("tl16c2550,io=0x100,clock=1843200:8MHz"), "accepted");
	EXPECT(desc.port_clock[0], 1843200);
	EXPECT(desc.port_clock[1], 8000000);
	EXPECT_IN(verdict("io=0x100,ports=3,clock=8MHz:8MHz"), "2 values for 3 ports");
	EXPECT_IN(verdict("io=0x100,ports=2,clock=8MHz:9600"), "9600 Hz is out of range");
	EXPECT_IN(verdict("pnp,id=ace0550,clock=8MHz:8MHz"), "2 values for 1 port");
}

TEST(skip_test_in_every_form)
{
	static const char *const on[] = {
		"io=0x100,skip_test", "SKIP_TEST, io=0x100", "io=0x100,skip_test = Yes",
		"pnp,id=ace0550,skip_test=1",
	};

	for (size_t i = 0; i < ARRAY_SIZE(on); i++) {
		EXPECT_IN(verdict(on[i]), "accepted");
		EXPECT(desc.skip_test, true);
	}
	EXPECT_IN(verdict("io=0x100,skip_test=off"), "accepted");
	EXPECT(desc.skip_test, false);
	EXPECT_IN(verdict("io=0x100,skip_test=2"), "skip_test=2: give one of");
}

TEST(known_board_yields_to_the_user)
{
	EXPECT_IN(verdict("ast-fourport,io=0x1a0"), "accepted");
	EXPECT(desc.status[0], 0x1bf);
	EXPECT(desc.enable, 0x1bf);
	EXPECT(desc.out2, ACE_OUT2_CLEAR);
	EXPECT_IN(verdict("ast-fourport,io=0x1a0,status=none,out2=1"), "accepted");
	EXPECT(desc.status[0], 0);
	EXPECT(desc.out2, ACE_OUT2_SET);
	EXPECT_IN(verdict("boca-2016,io=0x100,ports=8"), "accepted");
	EXPECT(desc.status[1], 0);
}

TEST(refusals_name_the_value_and_the_remedy)
{
	static const char *const cases[][2] = {
		{ "", "no address" },
		{ "io=300", "write 0x300" },
		{ "io=3f8", "write 0x3f8" },
		{ "io=0x", "such as 0x300" },
		{ "io=0x300h", "such as 0x300" },
		{ "io=0x0x100", "such as 0x300" },
		{ "io=h", "such as 0x300" },
		{ "io=0x1000000000000000000000000000100", "out of range" },
		{ "io=0x0", "address 0" },
		{ "io=0x10000000000000100", "out of range" },
		{ "io=0xfff8,ports=2", "0x10000 is out of range" },
		{ "io=0x100:0x100", "overlap at 0x100" },
		{ "io=0x100,0x108", "':' between" },
		{ "io=0x100:0x108,ports=3", "2 values for 3 ports" },
		{ "io=0x100,io=0x108", "twice" },
		{ "io=0x100,mem=0xd0000", "keep one" },
		{ "io=0x100 irq=5", "comma" },
		{ "tl16c450 io=0x100", "comma" },
		{ "io=0x100,irq=5:7", "2 values for 1 ports" },
		{ "io=0x100,irq=-1", "irq=-1" },
		{ "io=0x100,irq=+5", "irq=+5" },
		{ "io=0x100,irq=4294967301", "irq=4294967301" },
		{ "io=0x100,ports=0", "from 1 to 16" },
		{ "io=0x100,ports=17", "from 1 to 16" },
		{ "io=0x100,shift=2", "needs mem=" },
		{ "io=0x100,io_width=2", "needs mem=, and shift=1" },
		{ "mem=0xd0000,shift=1,io_width=32", "shift=2 or more" },
		{ "mem=0xd0000,shift=2,io_width=3", "one of 1|2|4|8|16|32" },
		{ "mem=0xd0002,shift=2,io_width=4", "0xd0002 cannot be accessed 4 bytes" },
		{ "mem=0xd0000,shift=1,io_width=16,status=0xd1001", "0xd1001 cannot be" },
		{ "mem=0xd0000,big_endian", "needs io_width=2 or 4" },
		{ "io=0x100,clock=14.7456", "14.7456MHz" },
		{ "io=0x100,clock=0.0MHz", "clock=0.0mhz" },
		{ "io=0x100,clock=1GHz", "clock=1ghz" },
		{ "io=0x100,clock=99999MHz", "clock=99999mhz" },
		{ "tl16c450,io=0x100,intn=high", "no INTN" },
		{ "io=0x100,status=0x102", "only its last, 0x107" },
		{ "io=0x100,status=0x140:0x141", "more than 8 ports" },
		{ "io=0x100,status_type=low", "needs status=" },
		{ "io=0x100,status=0x140,status_type=odd", "high|low|index" },
		{ "io=0x100,enable=0x140", "ADDRESS:VALUE" },
		{ "io=0x100,enable=0x140:80", "write 0x80" },
		{ "io=0x100,enable=0x140:0x100", "0xff" },
		{ "io=0x100,enable=0x64:0xfe", "0x64 is out of range" },
		{ "io=0x100,colour=red", "'colour'" },
		{ "io=0x100,rs485=2", "off|high|low" },
		{ "io=0x100,open_pins=cts", "both|dtr|rts|none" },
		{ "spare=0", "from 1" },
		{ "spare=257", "only 256" },
		{ "spare=2,io=0x100", "take no io=" },
		{ "z8530,io=0x100", "name one such as" },
		{ "tl16c450,chip=tl16c450,io=0x100", "twice" },
		{ "tl16c554a", "no space" },
		{ "io=0x100,ports=auto,irq=5:7", "give ports=2" },
		{ "tl16c2550,io=0x100,ports=auto,clock=8MHz:4MHz", "give ports=2" },
		{ "io=0x100,ports=auto,rs485=low", "loopback" },
		{ "io=0x100,status=auto,skip_test", "loopback" },
		{ "io=0x100,ports=16,status=auto:0x140", "alone" },
		{ "io=0x100,status=auto,status_type=low", "leave out status_type=" },
		{ "mem=0xd0000,status=auto", "memory cannot be searched" },
		{ "emerald-mm-8,io=0x240", "emerald-mm-8,control=0x240" },
		{ "io=0x100,control=0x300", "name one" },
		{ "pcm-com8,control=0x60", "0x60 is out of range" },
		{ "pcm-com8,control=0x300,status=auto", "its own addresses" },
		{ "moxa-c104,control=0x180,ports=8", "has 4 ports" },
		{ "emerald-mm-8,control=0x300,interface=rs422", "emerald-mm-8p" },
		{ "emerald-mm-8p,control=0x300,interface=rs232:rs422", "2 values for 8 ports" },
		{ "io=0x100,rs485_delay_after=5", "needs rs485" },
		{ "io=0x100,rs485,rs485_delay_after=101", "from 0 to 100" },
		{ "io=0x100,spd=fast", "normal|hi|" },
		{ "tl16c554a,io=0x100,rs485=off:high", "2 values for 4 ports" },
		{ "io=0x100,console=0", "console=0:115200n8" },
		{ "io=0x100,console=1:9600", "give 0 to 0" },
		{ "io=0x100,console=0:fast", "115200n8" },
		{ "io=0x100,console=0:9600n8x", "115200n8" },
		{ "io=0x100,console=0:9600r", "9600e7r" },
		{ "io=0x100,console=0:9600n8rr", "115200n8" },
		{ "io=0x100,rx_idle_bits=65536", "from 0 to 65535" },
		{ "io=0x100,rx_idle_bits=3.5", "from 0 to 65535" },
		{ "io=0x100,xmit_fifo_size=17", "from 0 to 16" },
		{ "io=0x100,out2=loose", "|free" },
		{ "io=0x100,console=0:9600,rs485", "both" },
		{ "pnp", "add id=" },
		{ "pnp,id=PNP050", "three letters" },
		{ "pnp,id=PNP05011", "three letters" },
		{ "pnp,id=ABC1234,io=0x300", "no io=" },
		{ "pnp,id=ABC1234,irq=5:7", "2 values" },
		{ "io=0x300,id=ABC1234", "start with pnp" },
		{ "accent,io=0x300", "0x330" },
		{ "io=0x100\nio=0x108", "one line" },
		{ "io=0x100,\033[2J", "0x1b" },
		{ "mem=0xfffffffffffffffc", "out of range" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		EXPECT_IN(verdict(cases[i][0]), cases[i][1]);
}

TEST(any_makers_chip_gives_its_channels)
{
	static const struct {
		const char *text;
		unsigned int nr_ports;
	} cases[] = {
		{ "16c554,io=0x100", 4 }, { "16C550,io=0x100", 1 }, { "st16c554,io=0x100", 4 },
		{ "io=0x100,chip=tl16c554", 4 }, { "XR16L2550IM,io=0x100", 2 },
		{ "ns16550afn,io=0x100", 1 }, { "82c50,io=0x100", 1 },
		{ "st16c554d,io=0x100,ports=8,clock=8MHz:4MHz,intn=high", 8 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		EXPECT_IN(verdict(cases[i].text), "accepted");
		EXPECT(desc.nr_ports, cases[i].nr_ports);
		EXPECT(!desc.chip, true);
	}
	EXPECT(desc.port_clock[4], 4000000);
	EXPECT_IN(verdict("16c5540,io=0x100"), "not a known chip");
}

/* Requires that the description prints as @wanted, and that this means the same. */
static void expect_printed(const char *text, const char *wanted)
{
	struct ace_description first;
	struct description printed;

	EXPECT_IN(verdict(text), "accepted");
	first = result;
	printed = identity_text(&first, ',');
	complete_description(&printed, ',', &first, ACE_NR_KEYS);
	EXPECT_IN(printed.text, wanted);
	EXPECT_IN(wanted, printed.text);
	EXPECT_IN(verdict(printed.text), "accepted");
	EXPECT(memcmp(&first.board, &desc, sizeof(desc)), 0);
}

TEST(every_key_prints_as_it_reads)
{
	static const char *const texts[] = {
		"tl16c554a,io=0x100,ports=2,irq=5:auto,clock=auto:8000000,out2=free,line=40",
		"mem=0xd0000:0xd1000,shift=2,out2=0,status=0xd2000,status_type=index",
		"io=0x100,ports=16,status=none:0x147,enable=0x200:0x0,console=3:9600e7",
		"mem=0xd0000,shift=2,io_width=4,big_endian=1",
		"io=0x100,ports=auto,status=auto",
		"emerald-mm-8p,control=0x300,interface=rs485-echo,skip_test=1,rs485=off",
		"pnp,id=ACE0550,serial=0x7,rs485=low,rs485_delay_before=1,rs485_delay_after=100",
		"io=0x100,rs485=high,rs485_rx_during_tx=1,fifo=0,rx_trig_bytes=14,rx_hold=0",
		"boca-1004,io=0x100,low_latency=0:1:0:0,fourport=1,spd=cust,divisor=3",
		"tl16c2550,io=0x100,out2=free,console=0:9600e7r,rx_idle_bits=30:0,xmit_fifo_size=1",
		"io=0x100,console=0:9600e,open_pins=dtr",
		"spare=20,line=4",
		"pnp,id=@X@0001",
		"ioat66,io=0x220:0x228:0x240:0x248:0x260:0x268,close_delay=0,closing_wait=65535",
	};

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++)
		expect_printed(texts[i], texts[i]);
	expect_printed("RS485, io=100h,chip=16c552", "io=0x100,ports=2,rs485=high");
}

TEST(scans)
{
	static const char *const refused[][2] = {
		{ "0x100", "give a range" }, { "100-3ff", "write 0x100" }, { "0x60-0x3ff", "0x60" },
		{ "0x100-0x10000", "0x10000" }, { "0x3ff-0x100", "lower address first" },
		{ "0x101-0x10e", "cannot hold" }, { "0x100-", "hexadecimal" },
		{ "0x100-0x3ff,exclude", "'exclude'" }, { "0x100-0x3ff,skip=0x200", "'skip'" },
		{ "0x100-0x3ff,status=0x140,status=0x150", "one status=" },
		{ "0x100-0x3ff,exclude=0x2zz", "0x2zz" },
	};
	struct ace_scan_request request;
	unsigned int excluded = 0;

	EXPECT(ace_parse_scan(" 101H - 0X10f, Exclude = 7feh-0x800,status=0x140\r\n", &request,
			      &msg), 0);
	EXPECT(request.ports.first, 0x101);
	EXPECT(request.ports.last, 0x10f);
	EXPECT(request.status.first, 0x140);
	EXPECT(request.status.last, 0x140);
	for (size_t i = 0; i < ACE_ISA_SPAN; i++)
		excluded += request.excluded[i];
	EXPECT(excluded, 3);
	EXPECT(request.excluded[0x3fe] && request.excluded[0], true);
	for (size_t i = 0; i < ARRAY_SIZE(refused); i++) {
		EXPECT(ace_parse_scan(refused[i][0], &request, &msg), -EINVAL);
		EXPECT_IN(msg.text, refused[i][1]);
	}
}

TEST(numbers_in_every_form)
{
	static const char *const clocks[] = {
		"1843200", "1843200Hz", "1843.2k", "1843.2 kHz", "1.8432M", "1.84320099MHz",
		"000000000000000000000000000001.8432MHz",
	};
	char text[100];

	for (size_t i = 0; i < ARRAY_SIZE(clocks); i++) {
		snprintf(text, sizeof(text), "io=0x%032x,clock=%s", 0x100, clocks[i]);
		EXPECT_IN(verdict(text), "accepted");
		EXPECT(desc.address[0], 0x100);
		EXPECT(desc.clock, 1843200);
	}
	EXPECT_IN(verdict("io=100h,clock=0.4608MHz,enable=140h:0"), "accepted");
	EXPECT(desc.clock, 460800);
}

TEST(length_limit)
{
	char text[ACE_MAX_DESC_LENGTH + 2];

	snprintf(text, sizeof(text), "io=%*s", ACE_MAX_DESC_LENGTH - 3, "0x100");
	EXPECT_IN(verdict(text), "accepted");
	snprintf(text, sizeof(text), "io=%*s", ACE_MAX_DESC_LENGTH - 2, "0x100");
	EXPECT_IN(verdict(text), "the limit is 512");
}

static unsigned int below(unsigned int limit)
{
	return random() % limit;
}

static char typed[2 * ACE_MAX_DESC_LENGTH];

/* Appends as a careless typist would: in any case, and with stray blanks around it. */
[[gnu::format(printf, 1, 2)]] static void type(const char *format, ...)
{
	char *cursor = typed + strlen(typed);
	va_list args;

	if (!below(8))
		*cursor++ = " \t"[below(2)];
	va_start(args, format);
	vsprintf(cursor, format, args);
	va_end(args);
	for (; *cursor; cursor++)
		*cursor = below(3) ? *cursor : toupper(*cursor);
}

static void type_key(const char *key)
{
	type(",");
	type("%s", key);
	type("=");
}

static void type_hex(u64 number)
{
	if (below(2))
		type("0x%llx", number);
	else
		type("%04llxh", number);
}

static void invent_ports(struct ace_board_desc *want)
{
	bool listed = below(2);

	want->nr_ports = 1 + below(ACE_BOARD_PORTS);
	want->mmio = !below(4);
	want->shift = want->mmio ? below(ACE_MAX_SHIFT + 1) : 0;
	want->irq_per_port = want->nr_ports > 1 && below(2);
	type_key("ports");
	type("%u", want->nr_ports);
	type_key("shift");
	type("%u", want->shift);
	type_key(want->mmio ? "mem" : "io");
	want->address[0] = 0x200 + 8 * below(0x1000);
	type_hex(want->address[0]);
	for (unsigned int i = 1; i < want->nr_ports; i++) {
		want->address[i] = want->address[i - 1] + (8 << (want->shift + below(1 + listed)));
		if (listed) {
			type(":");
			type_hex(want->address[i]);
		}
	}
	type_key("irq");
	for (unsigned int i = 0; i < want->nr_ports; i++) {
		want->irq[i] = i && !want->irq_per_port ? want->irq[0] : (int)below(17) - 1;
		if (i && !want->irq_per_port)
			continue;
		type("%s", i ? ":" : "");
		if (want->irq[i] == ACE_IRQ_AUTO)
			type("auto");
		else
			type("%d", want->irq[i]);
	}
}

static void invent_board(struct ace_board_desc *want)
{
	static const char *const types[] = { "high", "low", "index" };
	static const char *const endings[] = { "", "\n", "\r\n", "\r", "\t\n", "," };

	memset(want, 0, sizeof(*want));
	typed[0] = '\0';
	want->chip = ace_variant_find(chips[below(ARRAY_SIZE(chips))])->name;
	type("%s", want->chip);
	invent_ports(want);
	want->clock = 1000000 + 100 * below(230000);
	type_key("clock");
	if (below(2))
		type("%u.%04uMHz", want->clock / 1000000, want->clock % 1000000 / 100);
	else
		type("%u", want->clock);
	want->status[0] = 0x100 + below(0x100);
	want->status_type = below(3);
	type_key("status");
	type_hex(want->status[0]);
	type_key("status_type");
	type("%s", types[want->status_type]);
	type("%s", endings[below(ARRAY_SIZE(endings))]);
}

TEST(however_it_is_typed)
{
	struct ace_board_desc want;

	srandom(1);
	for (int round = 0; round < ROUNDS; round++) {
		invent_board(&want);
		EXPECT_IN(verdict(typed), "accepted");
		if (memcmp(&desc, &want, sizeof(want))) {
			EXPECT_IN(typed, "(a text that reads back as it was meant)");
			return;
		}
	}
}

static void expect_sound(void)
{
	EXPECT(desc.nr_ports >= 1 && desc.nr_ports <= ACE_BOARD_PORTS, true);
	EXPECT(!desc.clock || (desc.clock >= ACE_MIN_CLOCK && desc.clock <= ACE_MAX_CLOCK), true);
	for (unsigned int i = 0; i < desc.nr_ports; i++) {
		u64 address = desc.address[i];

		EXPECT(ace_desc_port_at(&desc, address), i);
		if (!desc.mmio)
			EXPECT(address >= 0x100 && address <= 0xfff8 && !(address % 8), true);
	}
}

TEST(damaged_text_is_refused_in_print_or_is_sound)
{
	static const char likely[] = ",:=xh0123456789 .";
	struct ace_board_desc unused;
	int refused = 0;

	srandom(2);
	for (int round = 0; round < ROUNDS; round++) {
		invent_board(&unused);
		for (int damage = 1 + below(3); damage && *typed; damage--)
			typed[below(strlen(typed))] = below(4) ? likely[below(sizeof(likely))] :
								 (char)below(256);
		if (!ace_parse_desc(typed, &result, &msg)) {
			expect_sound();
			continue;
		}
		refused++;
		EXPECT(strlen(msg.text) > 10 && strlen(msg.text) < sizeof(msg.text) - 1, true);
		for (const char *cursor = msg.text; *cursor; cursor++)
			EXPECT(isascii(*cursor) && isprint(*cursor), true);
	}
	EXPECT(refused > ROUNDS / 2 && refused < ROUNDS - 100, true);
}

TEST(options_of_one_port)
{
	static const char *const wrong[][2] = {
		{ "irq=5", "'irq' is not one value of an option" },
		{ "rx_hold=0:1", "'rx_hold' is not one value of an option" },
		{ "fifo,fifo=0", "fifo= is given twice" },
		{ "rs485=maybe", "give one of off|high|low" },
		{ "rx_idle_bits", "give a decimal number" },
		{ "xmit_fifo_size=17", "from 0 to 16" },
	};
	struct ace_option_values values;

	EXPECT(ace_parse_options(" RS485 = low ,, low_latency,divisor=7\r\n", &values, &msg), 0);
	EXPECT(values.value[ACE_OPT_RS485], ACE_RS485_LOW);
	EXPECT(values.value[ACE_OPT_LOW_LATENCY], 1);
	EXPECT(values.value[ACE_OPT_DIVISOR], 7);
	EXPECT(values.given[ACE_OPT_CLOSING_WAIT], false);
	EXPECT(values.value[ACE_OPT_CLOSING_WAIT], 3000);
	for (unsigned int i = 0; i < ARRAY_SIZE(wrong); i++) {
		EXPECT(ace_parse_options(wrong[i][0], &values, &msg), -EINVAL);
		EXPECT_IN(msg.text, wrong[i][1]);
	}
}
