// SPDX-License-Identifier: GPL-2.0
/* Modem outputs reach the inputs wired to them, and changes are counted and acted on. */
#include <fcntl.h>

#include "bench.h"

/* The inputs that @outputs drive. DCD in loopback follows OUT2; a cable does not connect RI. */
static int inputs_from(const struct bench *bench, int outputs)
{
	int inputs = outputs & TIOCM_RTS ? TIOCM_CTS : 0;

	if (outputs & TIOCM_DTR)
		inputs |= TIOCM_DSR | (bench->wiring != LOOP ? TIOCM_CD : 0);
	if (bench->wiring == PLUG && (outputs & TIOCM_DTR))
		inputs |= TIOCM_RI;
	if (bench->wiring == LOOP && (outputs & TIOCM_OUT1))
		inputs |= TIOCM_RI;
	return inputs;
}

static void modem_lines(struct bench *bench)
{
	const int all = TIOCM_DTR | TIOCM_RTS | (bench->wiring == LOOP ? TIOCM_OUT1 : 0);
	int outputs = 0;

	do {
		context("outputs %#x", outputs);
		port_drive(bench->near, all & ~outputs, false);
		port_drive(bench->near, outputs, true);
		expect_equal("outputs read back", port_lines(bench->near) & all, outputs);
		port_await_lines(bench->far, inputs_from(bench, all), inputs_from(bench, outputs));
		outputs = (outputs - all) & all;	/* the next subset */
	} while (outputs);
}

static void check_miwait(const struct bench *bench, int input, int output, int bystander)
{
	pid_t waiter = port_start_miwait(bench->far, input);

	port_drive(bench->near, bystander, false);
	expect_blocked(waiter);
	port_drive(bench->near, output, false);
	expect_woken(waiter);

	waiter = port_start_miwait(bench->far, input);
	port_drive(bench->near, output | bystander, true);
	expect_woken(waiter);
}

static void miwait(struct bench *bench)
{
	/* Wait for the line changes caused by opening the ports. */
	port_await_lines(bench->far, TIOCM_DSR | TIOCM_CTS, TIOCM_DSR | TIOCM_CTS);
	context("DSR");
	check_miwait(bench, TIOCM_DSR, TIOCM_DTR, TIOCM_RTS);
	context("CTS");
	check_miwait(bench, TIOCM_CTS, TIOCM_RTS, TIOCM_DTR);
}

/* Lower and raise @output twice, and check the far end's counts. */
static void check_counts(const struct bench *bench, int output)
{
	const int inputs = inputs_from(bench, output);
	struct serial_icounter_struct before;

	port_await_lines(bench->far, inputs, inputs);
	before = port_counts(bench->far);
	for (int edge = 0; edge < 4; edge++) {
		port_drive(bench->near, output, edge % 2);
		port_await_lines(bench->far, inputs, edge % 2 ? inputs : 0);
	}
	port_expect_pulses(bench->far, &before, inputs, 2);
}

/* A driver need only watch the inputs under CRTSCTS or without CLOCAL. */
static void modem_counts(struct bench *bench)
{
	context("DTR");
	port_change_cflag(bench->far, 0, CRTSCTS);
	check_counts(bench, TIOCM_DTR);
	context("RTS");
	port_change_cflag(bench->far, CRTSCTS | CLOCAL, 0);
	check_counts(bench, TIOCM_RTS);
}

static void hangup(struct bench *bench)
{
	context("with CLOCAL");
	port_drive(bench->near, TIOCM_DTR, false);
	port_await_lines(bench->far, TIOCM_CD, 0);
	bench_transfer(bench, 4);
	port_drive(bench->near, TIOCM_DTR, true);
	port_await_lines(bench->far, TIOCM_CD, TIOCM_CD);

	context("without CLOCAL");
	port_change_cflag(bench->far, CLOCAL, 0);
	bench_transfer(bench, 4);
	port_drive(bench->near, TIOCM_DTR, false);
	port_expect_hangup(bench->far);
}

static void open_and_wait(const void *path)
{
	must(open(path, O_RDWR | O_NOCTTY), "blocking open");
}

static void blocking_open(struct bench *bench)
{
	pid_t opener;

	port_drive(bench->near, TIOCM_DTR, false);
	port_await_lines(bench->far, TIOCM_CD, 0);
	port_change_cflag(bench->far, CLOCAL, 0);
	port_close(bench->far);

	opener = start_blocked(open_and_wait, bench->far->path);
	port_await_lines(bench->near, TIOCM_DSR, TIOCM_DSR);
	expect_blocked(opener);
	port_drive(bench->near, TIOCM_DTR, true);
	expect_woken(opener);
}

const struct test modem_tests[] = {
	{ "modem_lines",	modem_lines,	NO_PEER, 0 },
	{ "miwait",		miwait,		NO_PEER, 0 },
	{ "modem_counts",	modem_counts,	NO_PEER, 0 },
	{ "hangup",		hangup,		PLUG | CABLE, 0 },
	{ "blocking_open",	blocking_open,	CABLE, 0 },
	{ }
};
