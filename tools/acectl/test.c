// SPDX-License-Identifier: GPL-2.0
/* acectl test: tries a port step by step, and says what to check. */
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "port.h"

#define TEST_BAUD	9600
#define TEST_LENGTH	256
#define SETTLE_US	10000

static char verdict[1024];

static __printf(1, 2) void step(const char *format, ...)
{
	va_list args;
	int width;

	va_start(args, format);
	width = vprintf(format, args);
	va_end(args);
	printf("%*s", width < 36 ? 36 - width : 1, "");
	fflush(stdout);
}

/* Ends a step. If it failed, what to check joins the verdict. */
static bool outcome(bool passed, const char *check)
{
	size_t length = strlen(verdict);

	puts(passed ? "ok" : "FAILED");
	if (!passed && !strstr(verdict, check))
		snprintf(verdict + length, sizeof(verdict) - length, "%s%s", length ? "; " : "",
			 check);
	return passed;
}

static void test_set_up(const struct port *port)
{
	step("ttyS%u interrupt", port->line);
	if (!port_number(port->line, "irq"))
		puts("none, so polled");
	else if (!outcome(!irq_has_failed(port->line), "the IRQ jumper"))
		diagnose_irq(port->line);

	step("ttyS%u clock", port->line);
	if (!port_number(port->line, "measured_clock"))
		puts("not measured");
	else if (!outcome(!clock_is_wrong(port->line), "the crystal against clock="))
		diagnose_clock(port->line);
}

static void test_loopback(const struct port *port)
{
	size_t arrived;

	step("ttyS%u internal loopback", port->line);
	port_drive(port, TIOCM_LOOP, true);
	outcome(port_carry(port, port, TEST_LENGTH, &arrived) == TEST_LENGTH,
		"the chip and its crystal");
	port_drive(port, TIOCM_LOOP, false);
}

static void test_data(const struct port *from, const struct port *to)
{
	size_t arrived, right;

	step("ttyS%u TXD to ttyS%u RXD", from->line, to->line);
	right = port_carry(from, to, TEST_LENGTH, &arrived);
	outcome(right == TEST_LENGTH, arrived ? "both crystals, and the cable for noise" :
						"the cable's TXD, RXD and ground wires");
}

static bool follows(const struct port *from, int output, const struct port *to, int input)
{
	bool followed = true;

	for (int on = 0; on < 2; on++) {
		port_drive(from, output, on);
		usleep(SETTLE_US);
		followed &= !!(port_lines(to) & input) == on;
	}
	return followed;
}

static void test_modem_lines(const struct port *from, const struct port *to)
{
	static const struct {
		int output, input;
		const char *output_name, *input_name, *check;
	} wires[] = {
		{ TIOCM_RTS, TIOCM_CTS, "RTS", "CTS", "the modem line from RTS to CTS" },
		{ TIOCM_DTR, TIOCM_DSR, "DTR", "DSR", "the modem line from DTR to DSR" },
		{ TIOCM_DTR, TIOCM_CD, "DTR", "DCD", "the modem line from DTR to DCD" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(wires); i++) {
		step("ttyS%u %s to ttyS%u %s", from->line, wires[i].output_name, to->line,
		     wires[i].input_name);
		outcome(follows(from, wires[i].output, to, wires[i].input), wires[i].check);
	}
}

struct plan {
	unsigned int lines[2];
	unsigned int nr_ports;
	bool wired;
};

static struct plan parse_plan(int argc, char **argv)
{
	const char *names[2] = { };
	struct plan plan = { };

	for (int i = 1; i < argc; i++) {
		if (!strcmp(argv[i], "--plug") && !plan.wired) {
			plan.wired = true;
		} else if (!strcmp(argv[i], "--cable") && !plan.wired && i + 1 < argc) {
			plan.wired = true;
			names[1] = argv[++i];
		} else if (argv[i][0] != '-' && !names[0]) {
			names[0] = argv[i];
		} else {
			quit(STATUS_USAGE,
			     "test takes PORT, then --plug or --cable PORT2, not '%s'",
			     argv[i]);
		}
	}
	if (!names[0])
		quit(STATUS_USAGE, "test needs a port, such as ttyS32");
	for (; plan.nr_ports < 2 && names[plan.nr_ports]; plan.nr_ports++)
		plan.lines[plan.nr_ports] = parse_port(names[plan.nr_ports]);
	if (names[1] && plan.lines[0] == plan.lines[1])
		quit(STATUS_USAGE, "a cable joins two ports; for one, use --plug");
	return plan;
}

enum status command_test(int argc, char **argv)
{
	const struct plan plan = parse_plan(argc, argv);
	const struct port *ports[2];

	for (unsigned int i = 0; i < plan.nr_ports; i++)
		ports[i] = port_borrow(plan.lines[i]);
	for (unsigned int i = 0; i < plan.nr_ports; i++)
		port_set_rate(ports[i], TEST_BAUD);
	for (unsigned int i = 0; i < plan.nr_ports; i++) {
		test_set_up(ports[i]);
		test_loopback(ports[i]);
	}
	for (unsigned int i = 0; plan.wired && i < plan.nr_ports; i++) {
		test_data(ports[i], ports[plan.nr_ports - 1 - i]);
		test_modem_lines(ports[i], ports[plan.nr_ports - 1 - i]);
	}

	if (verdict[0])
		printf("FAILED. Check %s.\n", verdict);
	else
		puts(plan.wired ? "Passed." : "Passed. To test the connector too, use --plug.");
	return verdict[0] ? STATUS_FAULT : STATUS_OK;
}
