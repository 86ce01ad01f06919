// SPDX-License-Identifier: GPL-2.0
/* Data arrives intact, and draining, flushing and the queue counts work. */
#include "bench.h"

/* BULK_LEN is a little more than the driver's transmit buffer holds, so that the buffer wraps. */
#define BULK_CHUNK	1400
#define BULK_LEN	(3 * BULK_CHUNK)

static void lengths(struct bench *bench)
{
	static const size_t sizes[] = { 1, 2, 7, 8, 9, 14, 15, 16, 17, 31, 32, 33, 65 };

	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		context("%zu bytes", sizes[i]);
		bench_transfer(bench, sizes[i]);
	}
	port_expect_silence(bench->far);
}

static void bulk(struct bench *bench)
{
	const unsigned int ports = bench->nr_ports;
	struct serial_icounter_struct before[2];
	const unsigned char *data[2];

	for (unsigned int i = 0; i < ports; i++) {
		before[i] = port_counts(&bench->ports[i]);
		data[i] = pattern(BULK_LEN);
	}
	for (size_t done = 0; done < BULK_LEN; done += BULK_CHUNK)
		for (unsigned int i = 0; i < ports; i++)
			port_write(&bench->ports[i], data[i] + done, BULK_CHUNK);
	for (unsigned int i = 0; i < ports; i++)
		port_expect(&bench->ports[i], data[ports - 1 - i], BULK_LEN);
	for (unsigned int i = 0; i < ports; i++) {
		const struct port *port = &bench->ports[i];

		context("%s", port->path);
		expect_equal("tx count", port_counts_since(port, &before[i]).tx, BULK_LEN);
		expect_equal("rx count", port_counts_since(port, &before[i]).rx, BULK_LEN);
		port_expect_no_errors(port, &before[i]);
	}
}

static void drain(struct bench *bench)
{
	const struct serial_icounter_struct before = port_counts(bench->near);
	const size_t len = 100;
	const unsigned char *data = pattern(len);

	port_flow(bench->near, TCOOFF);
	port_write(bench->near, data, len);
	expect_equal("TIOCOUTQ while stopped", port_unsent(bench->near), len);
	port_flow(bench->near, TCOON);
	port_drain(bench->near);
	expect(port_transmitter_empty(bench->near), "an empty transmitter after tcdrain");
	expect_equal("TIOCOUTQ after tcdrain", port_unsent(bench->near), 0);
	expect_equal("tx count", port_counts_since(bench->near, &before).tx, len);
	port_expect(bench->far, data, len);
}

static void flush_output(struct bench *bench)
{
	port_flow(bench->near, TCOOFF);
	port_write(bench->near, pattern(100), 100);
	port_flush(bench->near, TCOFLUSH);
	expect_equal("TIOCOUTQ after tcflush", port_unsent(bench->near), 0);
	port_flow(bench->near, TCOON);
	bench_transfer(bench, 20);
}

static void flush_input(struct bench *bench)
{
	const int len = 40;
	unsigned int tries = 0;

	port_write(bench->near, pattern(len), len);
	while (port_unread(bench->far) < len)
		keep_waiting(&tries, "the data to arrive");
	port_flush(bench->far, TCIFLUSH);
	expect_equal("TIOCINQ after tcflush", port_unread(bench->far), 0);
	bench_transfer(bench, 20);
}

/* Each round leaves data unread, which the next round must not receive. */
static void reopen(struct bench *bench)
{
	for (int round = 1; round <= 3; round++) {
		context("round %d", round);
		port_write(bench->near, "stale", 5);
		port_drain(bench->near);
		for (unsigned int i = 0; i < bench->nr_ports; i++)
			port_close(&bench->ports[i]);
		bench_open(bench);
		bench_transfer(bench, 20);
	}
}

static void close_drains(struct bench *bench)
{
	const size_t len = 100;
	const unsigned char *data = pattern(len);

	port_write(bench->near, data, len);
	port_close(bench->near);
	port_expect(bench->far, data, len);
	port_await_lines(bench->far, TIOCM_DSR | TIOCM_CTS, 0);
}

const struct test data_tests[] = {
	{ "lengths",		lengths,	NO_PEER, 0 },
	{ "bulk",		bulk,		NO_PEER, 0 },
	{ "drain",		drain,		NO_PEER, 0 },
	{ "flush_output",	flush_output,	NO_PEER, 0 },
	{ "flush_input",	flush_input,	NO_PEER, 0 },
	{ "reopen",		reopen,		NO_PEER, 0 },
	{ "close_drains",	close_drains,	CABLE, 0 },
	{ }
};
