// SPDX-License-Identifier: GPL-2.0
/* acectl test: tries a port step by step, and says what to check. */
#include <asm/ioctls.h>
#include <asm/termbits.h>
#include <fcntl.h>
#include <linux/serial.h>
#include <poll.h>
#include <signal.h>
#include <sys/ioctl.h>

#include "inspect.h"

#define SILENCE_MS	500

#define TEST_BAUD	9600
#define TEST_LENGTH	256
#define SETTLE_US	10000
#define CLOCK_CHECK	"the crystal against clock="

/* A character lasts longer than a tick, so that even a polled 16450 sends without a gap. */
#define TIMED_BAUD	600
/* A multiple of every trigger level, so that the last byte is read as it arrives. */
#define TIMED_LENGTH	56
#define SLOWEST_BAUD	50
#define RATE_TOLERANCE	(ACE_RATE_PERMILLE / 1000.0)
/* No more tries begin after this, so that a port that is far too slow does not take long. */
#define TIMED_SECONDS	3

#define TIOCM_LOOP	0x8000

/* A port borrowed for a test. Its settings are put back at exit, and on a signal. */
struct port {
	unsigned int line;
	int fd;
	struct termios2 found;
	struct serial_rs485 rs485;	/* as found */
};

struct transfer {
	size_t arrived, right;
	double bytes_per_second;	/* from the first read to the last; 0 with only one */
};

/* These delay input or space out output, and so would spoil the test's timing. */
static const char *const pacing_files[] = { "rx_idle_bits", "xmit_fifo_limit" };

static struct port borrowed[2];
static struct word found_pacing[ARRAY_SIZE(borrowed)][ARRAY_SIZE(pacing_files)];
static unsigned int nr_borrowed;

static bool port_is_rs485(const struct port *port)
{
	return port->rs485.flags & SER_RS485_ENABLED;
}

static void port_drive(const struct port *port, int lines, bool on)
{
	ioctl(port->fd, on ? TIOCMBIS : TIOCMBIC, &lines);
}

/* serial_core ignores TIOCM_LOOP in RS-485 mode. That is left with RTS off, as loopback has it. */
static void port_begin_loopback(const struct port *port)
{
	const struct serial_rs485 off = { };

	if (port_is_rs485(port)) {
		port_drive(port, TIOCM_RTS, false);
		ioctl(port->fd, TIOCSRS485, &off);
	}
	port_drive(port, TIOCM_LOOP, true);
}

/* What the FIFO still holds must not reach the wire. */
static void port_end_loopback(const struct port *port)
{
	ioctl(port->fd, TCSBRK, 1);
	port_drive(port, TIOCM_LOOP, false);
	if (port_is_rs485(port))
		ioctl(port->fd, TIOCSRS485, &port->rs485);
}

static void restore_pacing(unsigned int line, const struct word *found)
{
	for (size_t i = 0; i < ARRAY_SIZE(pacing_files); i++)
		if (found[i].text[0])
			port_write(line, pacing_files[i], found[i].text);
}

static void give_back(void)
{
	const int outputs = TIOCM_DTR | TIOCM_RTS;

	for (unsigned int i = 0; i < nr_borrowed; i++) {
		ioctl(borrowed[i].fd, TCFLSH, TCIOFLUSH);
		port_end_loopback(&borrowed[i]);
		ioctl(borrowed[i].fd, TIOCMBIS, &outputs);
		ioctl(borrowed[i].fd, TCSETS2, &borrowed[i].found);
		ioctl(borrowed[i].fd, TIOCNXCL);
		restore_pacing(borrowed[i].line, found_pacing[i]);
	}
}

static void turn_pacing_off(unsigned int line, struct word *found)
{
	for (size_t i = 0; i < ARRAY_SIZE(pacing_files); i++) {
		if (!port_number(line, pacing_files[i]))
			continue;
		found[i] = port_word(line, pacing_files[i]);
		if (!port_write(line, pacing_files[i], "0"))
			quit(STATUS_UNAVAILABLE,
			     "ttyS%u has %s set, which the test must turn off meanwhile; run this as root",
			     line, pacing_files[i]);
	}
}

static void interrupted(int number)
{
	give_back();
	signal(number, SIG_DFL);
	raise(number);
}

static struct port *port_borrow(unsigned int line)
{
	struct port *port = &borrowed[nr_borrowed];
	struct word device = port_device(line);
	const char *path = device.text;

	refuse_if_in_use(line);
	port->line = line;
	port->fd = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK);
	if (port->fd < 0)
		quit(STATUS_UNAVAILABLE, "%s: %s", path, strerror(errno));
	if (ioctl(port->fd, TCGETS2, &port->found) || ioctl(port->fd, TIOCGRS485, &port->rs485) ||
	    ioctl(port->fd, TIOCEXCL))
		quit(STATUS_FAULT, "%s has no working UART; run acectl doctor", path);
	if (!nr_borrowed++) {
		atexit(give_back);
		signal(SIGINT, interrupted);
		signal(SIGTERM, interrupted);
		signal(SIGHUP, interrupted);
		signal(SIGPIPE, interrupted);
	}
	turn_pacing_off(line, found_pacing[port - borrowed]);
	return port;
}

/* Raw 8N1, with no flow control. */
static void port_set_rate(const struct port *port, unsigned int baud)
{
	struct termios2 raw = {
		.c_cflag = CS8 | CREAD | CLOCAL | BOTHER, .c_ispeed = baud, .c_ospeed = baud,
	};

	raw.c_cc[VMIN] = 1;
	ioctl(port->fd, TCSETSF2, &raw);
}

/* Has an RS-485 port hear its own output, as a plug needs. */
static void port_set_echo(const struct port *port)
{
	struct serial_rs485 rs485 = port->rs485;

	rs485.flags |= SER_RS485_RX_DURING_TX;
	if (port_is_rs485(port))
		ioctl(port->fd, TIOCSRS485, &rs485);
}

static int port_lines(const struct port *port)
{
	int lines = 0;

	ioctl(port->fd, TIOCMGET, &lines);
	return lines;
}

/* Sends at most 256 bytes. */
static struct transfer port_carry(const struct port *from, const struct port *to, size_t length)
{
	struct pollfd input = { .fd = to->fd, .events = POLLIN };
	unsigned char sent[256], got[sizeof(sent)];
	struct transfer transfer = { };
	ssize_t count = 1;
	size_t first_count = 0;
	double first_time = 0;

	for (size_t i = 0; i < length; i++)
		sent[i] = i * 167;
	ioctl(to->fd, TCFLSH, TCIFLUSH);
	if (write(from->fd, sent, length) < 0)
		return transfer;
	while (count > 0 && transfer.arrived < length && poll(&input, 1, SILENCE_MS) > 0) {
		count = read(to->fd, got + transfer.arrived, length - transfer.arrived);
		transfer.arrived += count > 0 ? count : 0;
		if (first_count) {
			transfer.bytes_per_second = (transfer.arrived - first_count) /
						    (seconds_now() - first_time);
		} else {
			first_count = transfer.arrived;
			first_time = seconds_now();
		}
	}
	ioctl(from->fd, TCSBRK, 1);
	for (size_t i = 0; i < transfer.arrived; i++)
		transfer.right += got[i] == sent[i];
	return transfer;
}

static char verdict[1024];
static unsigned int test_baud = TEST_BAUD;

static __printf(1, 2) void step(const char *format, ...)
{
	char name[WORD_SIZE];
	va_list args;

	va_start(args, format);
	vsnprintf(name, sizeof(name), format, args);
	va_end(args);
	say("%-35s ", name);
	json_open(NULL, '{');
	json_text("name", "%s", name);
	fflush(stdout);
}

/* Between these two come the step's findings, if any. */
static void begin_result(const char *text, const char *result)
{
	say("%s\n", text);
	json_text("result", "%s", result);
	json_open("findings", '[');
}

static void end_result(void)
{
	json_close();
	json_close();
}

static void skip(const char *why)
{
	json_text("reason", "%s", why);
	begin_result(why, "skipped");
	end_result();
}

/* If the step failed, what to check joins the verdict. end_result() must follow. */
static bool judge(bool passed, const char *check)
{
	begin_result(passed ? "ok" : "FAILED", passed ? "ok" : "failed");
	if (!passed && !strstr(verdict, check))
		append(verdict, sizeof(verdict), "%s%s", *verdict ? "; " : "", check);
	return passed;
}

static void outcome(bool passed, const char *check)
{
	judge(passed, check);
	end_result();
}

static void test_irq(const struct port *port)
{
	step("ttyS%u interrupt", port->line);
	if (!port_number(port->line, "irq")) {
		skip("none, so polled");
		return;
	}
	if (!judge(!irq_has_failed(port->line), "the IRQ jumper"))
		diagnose_irq(port->line);
	end_result();
}

static void test_clock(const struct port *port)
{
	step("ttyS%u clock", port->line);
	if (!port_number(port->line, "measured_clock")) {
		skip("not measured");
		return;
	}
	if (!judge(!clock_is_wrong(port->line), CLOCK_CHECK))
		diagnose_clock(port->line);
	end_result();
}

static void test_bursts(const struct port *port)
{
	if (!reads_singly(port->line))
		return;
	step("ttyS%u burst reads", port->line);
	skip("unproven, so it checks each byte, as 8250 does");
}

static bool rate_is_right(double ratio)
{
	return ratio > 1 - RATE_TOLERANCE && ratio < 1 + RATE_TOLERANCE;
}

/*
 * Returns the true rate over the rate that was set, or 0 if nothing comes back. It goes by the
 * echo, since tcdrain() would wait as long as the set rate needs.
 */
static double time_rate(const struct port *port, unsigned int data_bits, size_t length)
{
	struct termios2 settings;

	port_set_rate(port, TIMED_BAUD);
	ioctl(port->fd, TCGETS2, &settings);
	settings.c_cflag = (settings.c_cflag & ~CSIZE) | (data_bits == 5 ? CS5 : CS8);
	ioctl(port->fd, TCSETS2, &settings);
	return port_carry(port, port, length).bytes_per_second * (data_bits + 2) /
	       port_number(port->line, "baud");
}

/*
 * Some clones send a stop bit too many, which slows short characters 4% more than long ones. Polls
 * blur a short run by as much, so these are longer.
 */
static double allow_for_stop_bit(const struct port *port, double ratio)
{
	if (!rate_is_right(ratio * 11 / 10))
		return ratio;
	ratio = time_rate(port, 8, 4 * TIMED_LENGTH);
	return time_rate(port, 5, 4 * TIMED_LENGTH) < 0.98 * ratio ? ratio * 11 / 10 : ratio;
}

/* An emulated UART's loopback may take no time. A byte is then gone sooner than on any crystal. */
static bool is_instant(const struct port *port)
{
	double shortest, started;
	int status = 0;

	port_set_rate(port, SLOWEST_BAUD);
	shortest = 10.0 * port_number(port->line, "uartclk") / ACE_MAX_CLOCK /
		   port_number(port->line, "baud");
	started = seconds_now();
	return write(port->fd, "", 1) == 1 && !ioctl(port->fd, TIOCSERGETLSR, &status) &&
	       status & TIOCSER_TEMT && seconds_now() - started < shortest;
}

static void test_rate(const struct port *port)
{
	double base = port_number(port->line, "uartclk") / ACE_OVERSAMPLING, ratio;
	double deadline = seconds_now() + TIMED_SECONDS;
	bool instant;

	step("ttyS%u rate against time", port->line);
	/* A busy machine can spoil one try. */
	do {
		ratio = allow_for_stop_bit(port, time_rate(port, 8, TIMED_LENGTH));
		instant = !rate_is_right(ratio) && is_instant(port);
	} while (!instant && !rate_is_right(ratio) && seconds_now() < deadline);
	port_set_rate(port, test_baud);
	if (instant) {
		skip("cannot be timed");
		return;
	}

	json_value("ratio", "%.3f", ratio);
	if (!judge(rate_is_right(ratio), CLOCK_CHECK) && ratio && !clock_is_wrong(port->line))
		finding(port_name(port->line).text,
			"it runs at %.2f times the rate that is set, so baud_base is about %.0f, not %.0f. To measure it exactly, and see it in the kernel's log:"
			MEND "setserial /dev/ttyS%u ^skip_test autoconfig", ratio,
			base * ratio, base, port->line);
	end_result();
}

/* Loopback releases RTS. Where that turns an RS-485 transmitter on, the bus must be a test's. */
static bool test_loopback(const struct port *port, bool wired)
{
	step("ttyS%u internal loopback", port->line);
	if (port_is_rs485(port) && port->rs485.flags & SER_RS485_RTS_AFTER_SEND && !wired) {
		skip("it would hold the RS-485 bus");
		return false;
	}
	port_begin_loopback(port);
	outcome(port_carry(port, port, TEST_LENGTH).right == TEST_LENGTH,
		"the chip and its crystal");
	test_rate(port);
	port_end_loopback(port);
	return true;
}

static void test_data(const struct port *from, const struct port *to)
{
	struct transfer transfer;

	step("ttyS%u TXD to ttyS%u RXD", from->line, to->line);
	if (from == to)
		port_set_echo(from);
	transfer = port_carry(from, to, TEST_LENGTH);
	outcome(transfer.right == TEST_LENGTH,
		transfer.arrived ? "both crystals, and the cable for noise" :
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

static struct plan parse_plan(const struct arguments *args)
{
	const char *names[2] = { args->operands[0], option_value(args, "--cable") };
	struct plan plan = { .wired = names[1] || option_value(args, "--plug") };

	if (plan.wired && args->options[1].key)
		quit(STATUS_USAGE, "give --plug or one --cable, and not '%s' as well",
		     args->options[1].key);
	for (; plan.nr_ports < 2 && names[plan.nr_ports]; plan.nr_ports++)
		plan.lines[plan.nr_ports] = parse_port(names[plan.nr_ports]);
	if (names[1] && plan.lines[0] == plan.lines[1])
		quit(STATUS_USAGE, "a cable joins two ports; for one, use --plug");
	return plan;
}

enum status command_test(const struct arguments *args)
{
	const struct plan plan = parse_plan(args);
	const struct port *ports[2];
	bool complete = true;

	for (unsigned int i = 0; i < plan.nr_ports; i++)
		ports[i] = port_borrow(plan.lines[i]);
	/* A polled port may not keep up with the usual rate on this machine. */
	for (unsigned int i = 0; i < plan.nr_ports; i++) {
		port_set_rate(ports[i], test_baud);
		test_baud = port_number(plan.lines[i], "max_polled_baud") / 2 ?: test_baud;
	}
	for (unsigned int i = 0; i < plan.nr_ports; i++)
		port_set_rate(ports[i], test_baud);

	json_open(NULL, '{');
	json_open("steps", '[');
	for (unsigned int i = 0; i < plan.nr_ports; i++) {
		test_irq(ports[i]);
		test_clock(ports[i]);
		test_bursts(ports[i]);
		complete &= test_loopback(ports[i], plan.wired);
	}
	for (unsigned int i = 0; plan.wired && i < plan.nr_ports; i++) {
		const struct port *to = ports[plan.nr_ports - 1 - i];

		test_data(ports[i], to);
		if (!port_is_rs485(ports[i]) && !port_is_rs485(to))
			test_modem_lines(ports[i], to);
	}
	json_close();
	json_bool("passed", !verdict[0]);
	json_bool("complete", complete);
	json_text_or_null("check", verdict);
	json_close();

	if (verdict[0])
		say("FAILED. Check %s.\n", verdict);
	else if (!complete)
		say("Passed in part. To send data, take the port off its bus, and use --plug.\n");
	else
		say("Passed.%s\n", plan.wired ? "" : " To test the connector too, use --plug.");
	return verdict[0] ? STATUS_FAULT : STATUS_OK;
}
