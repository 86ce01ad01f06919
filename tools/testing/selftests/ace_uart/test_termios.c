// SPDX-License-Identifier: GPL-2.0
/* Frames, rates and the other c_cflag settings. */
#include "bench.h"

static void frames(struct bench *bench)
{
	const struct serial_icounter_struct before = port_counts(bench->far);
	unsigned char want[PROBE_LEN];

	for (unsigned int i = 0; i < NR_FRAMES; i++) {
		const struct frame frame = frame_number(i);

		context("%s", frame.name);
		bench_change_cflag(bench, FRAME_BITS, frame.cflag);
		expect_equal("frame bits read back",
			     port_termios(bench->near).c_cflag & FRAME_BITS, frame.cflag);
		frame_truncate_probe(&frame, want);
		port_write(bench->near, frame_probe, PROBE_LEN);
		port_expect(bench->far, want, PROBE_LEN);
		port_expect_no_errors(bench->far, &before);
	}
}

static void standard_rates(struct bench *bench)
{
	static const struct {
		tcflag_t code;
		unsigned int rate;
	} rates[] = {
		{ B50, 50 }, { B300, 300 }, { B1200, 1200 }, { B2400, 2400 }, { B9600, 9600 },
		{ B19200, 19200 }, { B38400, 38400 }, { B57600, 57600 }, { B115200, 115200 },
	};
	unsigned int tried = 0;

	for (size_t i = 0; i < ARRAY_SIZE(rates); i++) {
		if (!bench_can_make(bench, rates[i].rate))
			continue;
		context("B%u", rates[i].rate);
		bench_change_cflag(bench, CBAUD | CIBAUD, rates[i].code);
		expect_equal("code read back", port_termios(bench->near).c_cflag & CBAUD,
			     rates[i].code);
		expect_near("rate read back", port_termios(bench->near).c_ospeed,
			    rates[i].rate, rates[i].rate / 100);
		bench_transfer(bench, 1);
		tried++;
	}
	expect(tried, "the clock to give a standard rate");
}

static void check_rate(const struct bench *bench, unsigned int rate, size_t len)
{
	context("%u baud", rate);
	bench_set_rate(bench, rate);
	expect_near("rate read back", port_termios(bench->near).c_ospeed, rate, 1);
	bench_transfer(bench, len);
}

static void custom_rates(struct bench *bench)
{
	static const unsigned int limits[] = { 440, 3500, 10400, 17000 };

	for (size_t i = 0; i < ARRAY_SIZE(limits); i++)
		check_rate(bench, bench_rate_below(bench, limits[i]), 4);
}

/* Each transfer fits in the UART's receiver, so that a slow machine does not overrun. */
static void top_rate(struct bench *bench)
{
	const unsigned int rate = bench_rate_below(bench, bench->near->baud_base);

	for (int round = 0; round < 4; round++)
		check_rate(bench, rate, bench->far->features & FIFO ? FIFO_DEPTH : 1);
}

static void b0(struct bench *bench)
{
	const int outputs = TIOCM_DTR | TIOCM_RTS, inputs = TIOCM_DSR | TIOCM_CTS;

	port_await_lines(bench->far, inputs, inputs);
	context("at B0");
	port_change_cflag(bench->near, CBAUD | CIBAUD, B0);
	expect_equal("DTR and RTS", port_lines(bench->near) & outputs, 0);
	port_await_lines(bench->far, inputs, 0);
	context("after B0");
	port_set_rate(bench->near, bench->rate);
	port_await_lines(bench->far, inputs, inputs);
	bench_transfer(bench, 20);
}

static void cread(struct bench *bench)
{
	port_change_cflag(bench->far, CREAD, 0);
	port_write(bench->near, pattern(20), 20);
	port_drain(bench->near);
	port_expect_silence(bench->far);
	port_change_cflag(bench->far, 0, CREAD);
	bench_transfer(bench, 20);
}

static void parity_mismatch(struct bench *bench)
{
	static const struct serial_icounter_struct errors = { .parity = 3 };
	const struct serial_icounter_struct before = port_counts(bench->far);

	port_change_cflag(bench->near, 0, PARENB);
	port_change_cflag(bench->far, 0, PARENB | PARODD);
	port_set_iflag(bench->far, INPCK | PARMRK);
	port_write(bench->near, "xyz", 3);
	port_expect(bench->far, "\377\0x\377\0y\377\0z", 9);
	port_expect_errors(bench->far, &before, &errors);
}

const struct test termios_tests[] = {
	{ "frames",		frames,			NO_PEER, 0 },
	{ "standard_rates",	standard_rates,		NO_PEER, 0 },
	{ "custom_rates",	custom_rates,		NO_PEER, 0 },
	{ "top_rate",		top_rate,		NO_PEER, 0 },
	{ "b0",			b0,			NO_PEER, 0 },
	{ "cread",		cread,			NO_PEER, 0 },
	{ "parity_mismatch",	parity_mismatch,	CABLE, 0 },
	{ }
};
