// SPDX-License-Identifier: GPL-2.0
/* The receive FIFO's trigger level, and rx_trig_bytes in sysfs. */
#include "bench.h"
#include "peer.h"

static const int levels[] = { 1, 4, 8, 14 };

static void expect_trigger(const struct port *port, int want)
{
	expect_equal("rx_trig_bytes", must(port_read_trigger(port), "reading rx_trig_bytes"), want);
}

static void trigger_rounding(struct bench *bench)
{
	static const struct {
		int asked, given;
	} cases[] = {
		{ 1, 1 }, { 3, 1 }, { 4, 4 }, { 7, 4 }, { 8, 8 }, { 13, 8 }, { 14, 14 }, { 99, 14 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		context("asking for %d", cases[i].asked);
		port_set_trigger(bench->near, cases[i].asked);
		expect_trigger(bench->near, cases[i].given);
	}
	context("asking for nonsense");
	expect_errno("writing a word", port_write_trigger(bench->near, "many"), EINVAL);
	expect_errno("writing -1", port_write_trigger(bench->near, "-1"), EINVAL);
	expect_trigger(bench->near, 14);
}

static void expect_trigger_at(const struct port *port, unsigned int rate, int want)
{
	context("%u baud", rate);
	port_set_rate(port, rate);
	expect_trigger(port, want);
}

static void trigger_default(struct bench *bench)
{
	port_set_trigger(bench->near, 0);
	expect_trigger_at(bench->near, 2400, 8);
	expect_trigger_at(bench->near, 1200, 1);
	expect_trigger_at(bench->near, 9600, 8);

	port_set_trigger(bench->near, 4);
	expect_trigger_at(bench->near, 300, 4);
	port_set_trigger(bench->near, 0);
	expect_trigger_at(bench->near, 600, 1);
}

/* At level 14 the driver has only two character times to read the FIFO, so the rate is low. */
static void trigger_data(struct bench *bench)
{
	/* Receive on the first port: only that one is known to have ace_uart and a FIFO. */
	bench->near = bench->far;
	bench->far = &bench->ports[0];
	bench_set_rate(bench, bench_rate_below(bench, 19200));
	for (size_t i = 0; i < ARRAY_SIZE(levels); i++) {
		context("trigger %d", levels[i]);
		port_set_trigger(bench->far, levels[i]);
		bench_transfer(bench, levels[i]);
		bench_transfer(bench, levels[i] + 1);
		bench_transfer(bench, 3 * FIFO_DEPTH - 1);
	}
	port_expect_silence(bench->far);
}

static void trigger_without_fifo(struct bench *bench)
{
	expect_errno("writing rx_trig_bytes", port_write_trigger(bench->near, "8"), EOPNOTSUPP);
	expect_errno("reading rx_trig_bytes", port_read_trigger(bench->near), EOPNOTSUPP);
}

/* At 300 baud the character timeout takes 133 ms, so any earlier interrupt is the trigger's. */
static void peer_trigger(struct bench *bench)
{
	port_set_rate(bench->near, 300);
	for (size_t i = 0; i < ARRAY_SIZE(levels); i++) {
		const int level = levels[i];
		const unsigned char *data = pattern(level);

		context("trigger %d", level);
		port_set_trigger(bench->near, level);
		/* A TL16C554A keeps the old trigger level for half a bit time. */
		settle();
		peer_inject(data, level - 1);
		port_expect_silence(bench->near);
		peer_inject(data + level - 1, 1);
		settle();
		expect_equal("bytes delivered", port_unread(bench->near), level);
		port_expect(bench->near, data, level);
	}
}

const struct test trigger_tests[] = {
	{ "trigger_rounding",		trigger_rounding,	NO_PEER, ACE_UART | FIFO },
	{ "trigger_default",		trigger_default,	NO_PEER, ACE_UART | FIFO },
	{ "trigger_data",		trigger_data,		NO_PEER, ACE_UART | FIFO },
	{ "trigger_without_fifo",	trigger_without_fifo,	NO_PEER, ACE_UART | NO_FIFO },
	{ "peer_trigger",		peer_trigger,		PEER, ACE_UART | FIFO },
	{ }
};
