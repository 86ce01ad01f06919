// SPDX-License-Identifier: GPL-2.0
/* A break is sent, received, counted once, and treated as c_iflag says. */
#include <signal.h>
#include <time.h>

#include "bench.h"

/* The length of a break: many character times at any rate that bench_survey() picks. */
#define BREAK_MS	10

static void send_break(const struct port *port)
{
	must(ioctl(port->fd, TIOCSBRK), "TIOCSBRK");
	sleep_ms(BREAK_MS);
	must(ioctl(port->fd, TIOCCBRK), "TIOCCBRK");
	sleep_ms(BREAK_MS);
}

/* Send "x", a break and "y". */
static void check_break(const struct bench *bench, tcflag_t iflag, const char *want, size_t len)
{
	static const struct serial_icounter_struct errors = { .brk = 1 };
	const struct serial_icounter_struct before = port_counts(bench->far);

	port_set_iflag(bench->far, iflag);
	port_write(bench->near, "x", 1);
	port_drain(bench->near);
	send_break(bench->near);
	port_write(bench->near, "y", 1);
	port_expect(bench->far, want, len);
	port_expect_errors(bench->far, &before, &errors);
}

static void break_as_nul(struct bench *bench)
{
	check_break(bench, 0, "x\0y", 3);
}

static void break_marked(struct bench *bench)
{
	check_break(bench, PARMRK, "x\377\0\0y", 5);
}

static void break_ignored(struct bench *bench)
{
	check_break(bench, IGNBRK, "xy", 2);
}

static void break_interrupts(struct bench *bench)
{
	const struct timespec patience = { .tv_sec = PATIENCE_MS / 1000 };
	sigset_t signals;

	sigemptyset(&signals);
	sigaddset(&signals, SIGINT);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	must(setsid(), "setsid");
	must(ioctl(bench->far->fd, TIOCSCTTY, 0), "TIOCSCTTY");
	port_set_iflag(bench->far, BRKINT);

	send_break(bench->near);
	must(sigtimedwait(&signals, NULL, &patience), "waiting for SIGINT");
	port_expect_silence(bench->far);
	bench_transfer(bench, 20);
}

const struct test break_tests[] = {
	{ "break_as_nul",	break_as_nul,		NO_PEER, 0 },
	{ "break_marked",	break_marked,		NO_PEER, 0 },
	{ "break_ignored",	break_ignored,		NO_PEER, 0 },
	{ "break_interrupts",	break_interrupts,	NO_PEER, 0 },
	{ }
};
