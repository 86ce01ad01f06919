// SPDX-License-Identifier: GPL-2.0
/* Each modem line is tested alone, which needs the peer: a plug or cable joins several lines. */
#include "bench.h"
#include "peer.h"

#define INPUTS	(TIOCM_CTS | TIOCM_DSR | TIOCM_CD | TIOCM_RI)

static void peer_outputs(struct bench *bench)
{
	static const struct {
		const char *pin;
		int line;
	} outputs[] = { { "dtr", TIOCM_DTR }, { "rts", TIOCM_RTS }, { "out1", TIOCM_OUT1 } };

	for (size_t i = 0; i < ARRAY_SIZE(outputs); i++) {
		context("%s alone", outputs[i].pin);
		port_drive(bench->near, TIOCM_DTR | TIOCM_RTS | TIOCM_OUT1, false);
		port_drive(bench->near, outputs[i].line, true);
		for (size_t j = 0; j < ARRAY_SIZE(outputs); j++)
			expect_equal(outputs[j].pin, peer_pin(outputs[j].pin).level, i == j);
	}
}

static void set_inputs(const struct port *port, int lines)
{
	peer_set_inputs(lines);
	port_await_lines(port, INPUTS, lines);
}

/* Pulse all the other inputs, and then @line. RI is counted on its trailing edge only. */
static void check_input(const struct port *port, const char *name, int line)
{
	struct serial_icounter_struct before;
	pid_t waiter;

	context("%s", name);
	set_inputs(port, 0);
	waiter = port_start_miwait(port, line);
	set_inputs(port, INPUTS & ~line);
	set_inputs(port, 0);
	expect_blocked(waiter);

	/* Do not call TIOCMGET until the waiter wakes, so that only an interrupt can wake it. */
	before = port_counts(port);
	peer_set_inputs(line);
	if (line == TIOCM_RI) {
		expect_blocked(waiter);
	} else {
		expect_woken(waiter);
		waiter = port_start_miwait(port, line);
	}
	port_await_lines(port, INPUTS, line);
	peer_set_inputs(0);
	expect_woken(waiter);
	port_expect_pulses(port, &before, line, 1);
}

static void peer_inputs(struct bench *bench)
{
	check_input(bench->near, "CTS", TIOCM_CTS);
	check_input(bench->near, "DSR", TIOCM_DSR);
	check_input(bench->near, "DCD", TIOCM_CD);
	check_input(bench->near, "RI", TIOCM_RI);
}

static void peer_hangup(struct bench *bench)
{
	unsigned int tries = 0;

	port_change_cflag(bench->near, CLOCAL, 0);
	set_inputs(bench->near, TIOCM_CD);
	peer_send("up", 2, "");
	port_expect(bench->near, "up", 2);
	expect(peer_pin("dtr").level, "DTR on while there is a carrier");

	peer_set_inputs(0);
	port_expect_hangup(bench->near);
	while (peer_pin("dtr").level)
		keep_waiting(&tries, "HUPCL to drop DTR");
}

const struct test peer_modem_tests[] = {
	{ "peer_outputs",	peer_outputs,	PEER, 0 },
	{ "peer_inputs",	peer_inputs,	PEER, 0 },
	{ "peer_hangup",	peer_hangup,	PEER, 0 },
	{ }
};
