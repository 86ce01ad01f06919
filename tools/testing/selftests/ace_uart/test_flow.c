// SPDX-License-Identifier: GPL-2.0
/* Flow control stops output, and restarts it with no data lost. */
#include "bench.h"

/* The message is longer than the UART's FIFO, so that part of it stays in the driver. */
static const char message[] = "the quick brown fox jumps over the lazy dog";

static void write_and_expect_held(const struct bench *bench)
{
	port_write(bench->near, message, sizeof(message));
	port_expect_silence(bench->far);
	expect(port_unsent(bench->near) > 0, "output to stay queued");
}

static void ixon(struct bench *bench)
{
	static const char stop[] = { XOFF, '!' };

	port_set_iflag(bench->near, IXON);
	/* Once the '!' can be read, the XOFF before it has taken effect. */
	port_write(bench->far, stop, sizeof(stop));
	port_expect(bench->near, "!", 1);
	write_and_expect_held(bench);
	port_flow(bench->far, TCION);
	port_expect(bench->far, message, sizeof(message));
}

static void xoff_while_stopped(struct bench *bench)
{
	static const char xoff = XOFF;

	port_flow(bench->near, TCOOFF);
	write_and_expect_held(bench);
	port_flow(bench->near, TCIOFF);
	port_expect(bench->far, &xoff, 1);
	port_expect_silence(bench->far);
	port_flow(bench->near, TCOON);
	port_expect(bench->far, message, sizeof(message));
}

static void hold_by_cts(const struct bench *bench)
{
	port_change_cflag(bench->near, 0, CRTSCTS);
	port_drive(bench->far, TIOCM_RTS, false);
	port_await_lines(bench->near, TIOCM_CTS, 0);
	write_and_expect_held(bench);
}

static void crtscts(struct bench *bench)
{
	hold_by_cts(bench);
	port_drive(bench->far, TIOCM_RTS, true);
	port_expect(bench->far, message, sizeof(message));
	bench_transfer(bench, 200);
}

static void crtscts_off(struct bench *bench)
{
	hold_by_cts(bench);
	port_change_cflag(bench->near, CRTSCTS, 0);
	port_expect(bench->far, message, sizeof(message));
}

const struct test flow_tests[] = {
	{ "ixon",		ixon,			NO_PEER, 0 },
	{ "xoff_while_stopped",	xoff_while_stopped,	NO_PEER, 0 },
	{ "crtscts",		crtscts,		NO_PEER, 0 },
	{ "crtscts_off",	crtscts_off,		NO_PEER, 0 },
	{ }
};
