// SPDX-License-Identifier: GPL-2.0
/* What can be wrong with a port. No port is opened, so no modem pin moves. */
#include <linux/serial.h>

#include "inspect.h"

#define POLL_REMEDY	"Give the port an IRQ, or use a kernel with high-resolution timers."
#define CLOCK_REMEDY	"Use a clocksource other than jiffies."
#define IDLE_REMEDY	"rx_idle_bits needs high-resolution timers, and at this rate an IRQ."
#define IRQ_HINT	"Check the IRQ jumper, and that the BIOS routes it to the ISA or LPC bus."
/* Output is stuck if none of it leaves in this time. */
#define STUCK_SECONDS	1

#define port_finding(line, ...)	finding(port_name(line).text, __VA_ARGS__)

/* Whether an earlier port of the board shows @text too, and so has had the finding. */
static bool board_has_shown(unsigned int line, const char *attribute, const char *text)
{
	for (unsigned int earlier = line - port_number(line, "channel"); earlier < line; earlier++)
		if (port_shows(earlier, attribute, text) &&
		    (strcmp(attribute, "irq_missing") || !port_number(earlier, "irq_found")))
			return true;
	return false;
}

/* Whether status=auto is allowed, which works out the latch and the level of OUT2 as well. */
static bool can_search(const char *description)
{
	static const char *const obstacles[] = { "id", "control", "mem", "skip_test", "console" };

	for (size_t i = 0; i < ARRAY_SIZE(obstacles); i++)
		if (description_get(description, obstacles[i]).text[0])
			return false;
	return *description && !strstr(description_get(description, "rs485").text, "low");
}

static struct description with_status(const char *description, const char *status)
{
	return description_set(description_set(description, "status_type", NULL).text, "status",
			       status);
}

bool irq_has_failed(unsigned int line)
{
	return port_shows(line, "irq_state", "failed");
}

/* An open port cannot be searched, so its user is left to do that. */
void diagnose_irq(unsigned int line)
{
	unsigned long long irq = port_number(line, "irq"), found = port_number(line, "irq_found");

	if (!irq_has_failed(line))
		return;
	if (port_is_in_device_tree(line))
		port_finding(line,
			     "IRQ %llu does not work, so the port is polled. Correct interrupts in its device tree node.",
			     irq);
	else if (found && found != irq)
		port_finding(line,
			     "IRQ %llu does not work, so the port is polled. It is wired to IRQ %llu:"
			     MEND "setserial /dev/ttyS%u irq %llu", irq, found, line, found);
	else
		port_finding(line,
			     "IRQ %llu does not work, so the port is polled. " IRQ_HINT
			     " To find the right one, with the port closed:"
			     MEND "setserial /dev/ttyS%u auto_irq autoconfig", irq, line);
}

/* The board's IRQs, with 0 for each that is still to be found. */
static struct description polled_irqs(const char *description)
{
	struct description irqs = description_get(description, "irq");

	if (!irqs.text[0])
		append(irqs.text, sizeof(irqs.text), "auto");
	for (char *word; (word = strstr(irqs.text, "auto")); *word = '0')
		memmove(word + 1, word + strlen("auto"), strlen(word + strlen("auto")) + 1);
	return irqs;
}

static void diagnose_missing_irq(unsigned int line)
{
	unsigned long long found = port_number(line, "irq_found");
	struct description board = describe_board_of(line);
	struct word address = port_word(line, "board_address");

	if (!port_number(line, "irq_missing"))
		return;
	if (found)
		port_finding(line,
			     "irq=auto found nothing, so the port is polled. IRQ %llu answers now:"
			     MEND "setserial /dev/ttyS%u irq %llu", found, line, found);
	else if (!board.text[0])
		port_finding(line, "irq=auto found nothing, so the port is polled. " IRQ_HINT
			     " If it has no IRQ, say so:"
			     MEND "setserial /dev/ttyS%u ^auto_irq", line);
	else if (!board_has_shown(line, "irq_missing", "1"))
		port_finding(line,
			     "irq=auto found nothing, so its board is polled. " IRQ_HINT
			     " If the board needs out2=0 or a latch, 'acectl remove %s; acectl scan --add' finds that. If it has no IRQ, say so:"
			     MEND "acectl remove %s; acectl add %s", address.text, address.text,
			     description_set(board.text, "irq", polled_irqs(board.text).text).text);
}

static void diagnose_status(unsigned int line)
{
	struct description board = describe_board_of(line);
	bool search = can_search(board.text);

	if (!port_shows(line, "status_state", "failed") ||
	    board_has_shown(line, "status_state", "failed"))
		return;
	if (!board.text[0])
		port_finding(line,
			     "its board's status register does not show it, so each interrupt asks every port. Correct the board's description.");
	else
		port_finding(line,
			     "status=%s does not show this port, so each interrupt asks every port. To %s:"
			     MEND "acectl remove %s; acectl add %s",
			     description_get(board.text, "status").text,
			     search ? "search for the register as a scan does" : "do without",
			     port_word(line, "board_address").text,
			     with_status(board.text, search ? "auto" : "none").text);
}

bool clock_is_wrong(unsigned int line)
{
	unsigned int measured = port_number(line, "measured_clock");

	return measured && !ace_same_clock(measured, port_number(line, "uartclk"));
}

void diagnose_clock(unsigned int line)
{
	unsigned long long measured = port_number(line, "measured_clock");

	if (port_number(line, "clock_assumed")) {
		if (!board_has_shown(line, "clock_assumed", "1"))
			port_finding(line,
				     "the clock cannot be measured, and %llu Hz is a guess, so every rate may be wrong. Read the crystal's marking, and give %s.",
				     port_number(line, "uartclk"),
				     port_is_in_device_tree(line) ?
				     "its device tree node clock-frequency" : "its board clock=");
		return;
	}
	if (!measured)
		note_unchecked("the clock of ttyS%u; 'acectl test ttyS%u' times it",
			       line, line);
	if (!clock_is_wrong(line))
		return;
	if (port_is_in_device_tree(line))
		port_finding(line,
			     "the crystal measures %llu Hz, not %llu, so every rate is wrong. Correct clock-frequency or clocks in its device tree node.",
			     measured, port_number(line, "uartclk"));
	else
		port_finding(line,
			     "the crystal measures %llu Hz, not %llu, so every rate is wrong. Leave out clock=, or:"
			     MEND "setserial /dev/ttyS%u baud_base %llu", measured,
			     port_number(line, "uartclk"), line, measured / ACE_OVERSAMPLING);
}

/* Returns the usual rate that the clock can give and that is nearest to @wanted, or 0. */
static unsigned int nearest_usual_rate(unsigned long long clock, unsigned int wanted)
{
	static const unsigned int rates[] = {
		50, 75, 110, 150, 300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200,
		230400, 460800, 500000, 576000, 921600, 1000000, 1152000, 1500000,
	};
	unsigned long long base = clock / ACE_OVERSAMPLING, divisor;
	unsigned int nearest = 0;

	for (size_t i = 0; i < ARRAY_SIZE(rates); i++) {
		divisor = DIV_ROUND_CLOSEST(base, rates[i]);
		if (divisor && divisor <= ACE_MAX_DIVISOR &&
		    ace_within_permille(base / divisor, rates[i], ACE_RATE_PERMILLE) &&
		    (!nearest || rates[i] + nearest < 2ULL * wanted))
			nearest = rates[i];
	}
	return nearest;
}

static void diagnose_rate(unsigned int line)
{
	unsigned long long asked = port_number(line, "unreachable_baud");
	unsigned long long clock = port_number(line, "uartclk");

	if (asked)
		port_finding(line,
			     "%llu baud was asked for, and is out of reach of the %llu Hz crystal, so the rate is %llu. Set both ends to one that it gives:"
			     MEND "stty -F /dev/ttyS%u %u", asked, clock, port_number(line, "baud"),
			     line, nearest_usual_rate(clock, asked));
}

/* Whether the port has a FIFO, but the probe has not shown that bursts are safe on it. */
bool reads_singly(unsigned int line)
{
	return port_number(line, "type") == PORT_16550A && !port_number(line, "bursts");
}

/* To setserial a 16550 is the first chip of that name, whose FIFO does not work. */
static bool diagnose_fifo(unsigned int line)
{
	unsigned long long type = port_number(line, "type");
	struct ace_option_values options;

	if (reads_singly(line))
		note_unchecked("burst reads on ttyS%u, so it checks each byte, as 8250 does", line);
	read_options(line, &options);
	if (options.value[ACE_OPT_FIFO] ||
	    (type != PORT_16550 && !port_number(line, "errors_overrun")))
		return false;
	port_finding(line, "its FIFO is off, by %s, so a late interrupt loses input. To turn it on:"
		     MEND "setserial /dev/ttyS%u uart 16550A; acectl clear ttyS%u",
		     type == PORT_16550 ? "setserial's 'uart 16550'" :
					  "fifo=0 or setserial's 'uart'", line, line);
	return true;
}

static void diagnose_counters(unsigned int line, bool overruns_explained)
{
	static const char *const advice[][2] = {
		{ "errors_overrun", "overruns from late interrupts. Use crtscts, or a lower rate" },
		{ "errors_buffer_overrun", "bytes lost to a slow reader. Use crtscts or ixoff" },
		{ "errors_frame", "framing errors. Check that both ends have the same rate" },
		{ "errors_parity", "parity errors. Check that both ends have the same frame" },
		{ "recovered_stuck_irq", "times the IRQ stuck. Check for another card on it" },
		{ "recovered_modem_chatter", "times a modem line chattered. Check the cable" },
		{ "recovered_dead_chip", "times the chip stopped answering. Reseat the board" },
		{ "recovered_stuck_transmitter", "times output did not end. Check the clock" },
		{ "recovered_overload", "pauses for want of CPU. Use crtscts, or a lower rate" },
	};

	for (size_t i = overruns_explained; i < ARRAY_SIZE(advice); i++)
		if (port_number(line, advice[i][0]))
			port_finding(line, "%llu %s. Then clear that:" MEND "acectl clear ttyS%u",
				     port_number(line, advice[i][0]), advice[i][1], line);
}

/* The settings that the port had when it was last open, and that the machine cannot honour. */
static void diagnose_limits(unsigned int line)
{
	static const char *const advice[][2] = {
		{ "low_latency", "despite low_latency, input waits up to a tick. " POLL_REMEDY },
		{ "rs485_gaps", "a long RS-485 frame can pause for a tick. " POLL_REMEDY },
		{ "rs485_delays", "RS-485 delays can be a tick longer. " CLOCK_REMEDY },
		{ "rx_idle_bits", "messages can be read late, or two in one read. " IDLE_REMEDY },
	};
	struct word exceeded = port_word(line, "limits_exceeded");
	unsigned long long max_baud = port_number(line, "max_polled_baud");

	if (max_baud)
		port_finding(line,
			     "it is polled, and on this machine keeps up with at most %llu baud. Give it an IRQ, or:"
			     MEND "stty -F /dev/ttyS%u %llu", max_baud, line, max_baud);
	for (size_t i = 0; i < ARRAY_SIZE(advice); i++)
		if (strstr(exceeded.text, advice[i][0]))
			port_finding(line, "%s", advice[i][1]);
}

static void diagnose_absent_chip(unsigned int line)
{
	if (port_number(line, "board_address"))
		port_finding(line,
			     "no UART answers at %#llx. Reseat the board and check its jumpers. Then:"
			     MEND "setserial /dev/ttyS%u autoconfig", port_address(line), line);
	else
		port_finding(line,
			     "setserial put it at %#llx, where no UART answers. 'acectl scan' finds the right address. To empty the line:"
			     MEND "setserial /dev/ttyS%u uart none port 0",
			     port_address(line), line);
}

static void diagnose_port(unsigned int line)
{
	if (!geteuid() && !port_trigger(line, "check"))
		port_finding(line, "it cannot be checked: %s.", strerror(errno));
	if (port_shows(line, "chip_state", "failed")) {
		diagnose_absent_chip(line);
	} else if (port_number(line, "type")) {
		diagnose_irq(line);
		diagnose_missing_irq(line);
		diagnose_status(line);
		diagnose_clock(line);
		diagnose_rate(line);
		diagnose_limits(line);
		diagnose_counters(line, diagnose_fifo(line));
	}
}

static bool waits_for_cts(unsigned int line)
{
	return (port_shows(line, "flow_control", "auto") ||
		port_shows(line, "flow_control", "software")) &&
	       port_number(line, "tx_queued") && !strstr(port_word(line, "pins").text, "CTS");
}

/* A low CTS is ordinary flow control, unless it lasts. stty would itself wait for the output. */
static void diagnose_stuck_output(const bool chosen[MAX_LINES])
{
	unsigned long long sent[MAX_LINES];
	bool waiting[MAX_LINES], any = false;

	for (unsigned int line = 0; line < MAX_LINES; line++) {
		waiting[line] = chosen[line] && waits_for_cts(line);
		sent[line] = waiting[line] ? port_number(line, "bytes_sent") : 0;
		any |= waiting[line];
	}
	if (any)
		sleep(STUCK_SECONDS);
	for (unsigned int line = 0; line < MAX_LINES; line++)
		if (waiting[line] && waits_for_cts(line) &&
		    port_number(line, "bytes_sent") == sent[line])
			port_finding(line,
				     "%llu bytes of output are stuck, since crtscts is set and CTS stays low. Check the cable and the far end. If CTS is not wired:"
				     MEND "stty -F /dev/ttyS%u -drain -crtscts",
				     port_number(line, "tx_queued"), line);
}

void diagnose_ports(const bool chosen[MAX_LINES])
{
	for (unsigned int line = 0; line < MAX_LINES; line++)
		if (chosen[line])
			diagnose_port(line);
	diagnose_stuck_output(chosen);
}
