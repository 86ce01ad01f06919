// SPDX-License-Identifier: GPL-2.0
/* acectl doctor: why a board does not work, and what mends it. It changes nothing. */
#include <glob.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/klog.h>

#include "ace_hw_rate.h"
#include "acectl.h"

#define KLOG_READ_ALL	3
#define KLOG_SIZE	10

#define HELD_BY_8250	"8250 has this PnP card, and may have its clock wrong. "
#define HANDOVER \
	"To hand it over:\n    echo %s > /sys/bus/pnp/drivers/serial/unbind; acectl add pnp,id=%s"
#define POLL_REMEDY	"Give the port an IRQ, or use a kernel with high-resolution timers."
#define CLOCK_REMEDY	"Use a clocksource other than jiffies."
#define PNP_IS_OFF \
	"isapnp=0 rules out PnP cards; to use one, change it to isapnp=1 in /etc/modprobe.d/ace_uart.conf, and reload the driver."

static __printf(2, 3) bool finding(const char *subject, const char *format, ...)
{
	va_list args;

	printf("%s: ", subject);
	va_start(args, format);
	vprintf(format, args);
	va_end(args);
	putchar('\n');
	return true;
}

static struct word port_name(unsigned int line)
{
	struct word name;

	snprintf(name.text, sizeof(name.text), "ttyS%u", line);
	return name;
}

bool irq_has_failed(unsigned int line)
{
	return !strcmp(port_word(line, "irq_state").text, "failed");
}

bool diagnose_irq(unsigned int line)
{
	if (!irq_has_failed(line))
		return false;
	return finding(port_name(line).text,
		       "IRQ %llu does not work, so the port is polled. Check the IRQ jumper, and that the BIOS routes it to the ISA or LPC bus. To find the right one:\n    setserial /dev/ttyS%u auto_irq autoconfig",
		       port_number(line, "irq"), line);
}

bool clock_is_wrong(unsigned int line)
{
	unsigned int measured = port_number(line, "measured_clock");

	return measured && !ace_same_clock(measured, port_number(line, "uartclk"));
}

bool diagnose_clock(unsigned int line)
{
	long long given = port_number(line, "uartclk");
	long long measured = port_number(line, "measured_clock");

	if (!clock_is_wrong(line))
		return false;
	return finding(port_name(line).text,
		       "the crystal measures %lld Hz, not %lld, so every rate is wrong. Leave out clock=, or:\n    setserial /dev/ttyS%u baud_base %lld",
		       measured, given, line, measured / 16);
}

static bool diagnose_counters(unsigned int line)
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
	bool found = false;

	for (size_t i = 0; i < ARRAY_SIZE(advice); i++)
		if (port_number(line, advice[i][0]))
			found = finding(port_name(line).text, "%llu %s.",
					port_number(line, advice[i][0]), advice[i][1]);
	return found;
}

/* The settings that the port had when it was last open, and that the machine cannot honour. */
static bool diagnose_limits(unsigned int line)
{
	static const char *const advice[][2] = {
		{ "low_latency", "despite low_latency, input waits up to a tick. " POLL_REMEDY },
		{ "rs485_gaps", "a long RS-485 frame can pause for a tick. " POLL_REMEDY },
		{ "rs485_delays", "RS-485 delays can be a tick longer. " CLOCK_REMEDY },
	};
	struct word exceeded = port_word(line, "limits_exceeded");
	unsigned long long max_baud = port_number(line, "max_polled_baud");
	bool found = false;

	if (max_baud)
		found = finding(port_name(line).text,
				"it is polled, and on this machine keeps up with at most %llu baud. Give it an IRQ, or:\n    stty -F /dev/ttyS%u %llu",
				max_baud, line, max_baud);
	for (size_t i = 0; i < ARRAY_SIZE(advice); i++)
		if (strstr(exceeded.text, advice[i][0]))
			found = finding(port_name(line).text, "%s", advice[i][1]);
	return found;
}

static void diagnose_lockdown(void)
{
	char modes[128];

	if (read_text("/sys/kernel/security/lockdown", modes, sizeof(modes)) &&
	    !strstr(modes, "[none]"))
		finding("kernel",
			"it is locked down, so no address can be named. Turn off Secure Boot.");
}

/* The only trace of a load that failed. The driver has made these lines printable. */
static void show_last_refusal(void)
{
	int size = klogctl(KLOG_SIZE, NULL, 0);
	char *log = size > 0 ? calloc(size + 1, 1) : NULL;
	const char *last = NULL;

	if (log && klogctl(KLOG_READ_ALL, log, size) > 0)
		for (char *line = strtok(log, "\n"); line; line = strtok(NULL, "\n"))
			if (strstr(line, "ace_uart: ") && strstr(line, "refused: "))
				last = strstr(line, "ace_uart: ");
	if (last)
		printf("The last refusal in the kernel's log was:\n    %s\n", last);
	free(log);
}

static struct word pnp_device_id(const char *name)
{
	char path[PATH_MAX];
	struct word id;

	snprintf(path, sizeof(path), "/sys/bus/pnp/devices/%s/id", name);
	read_text(path, id.text, sizeof(id.text));
	/* The card chose these; let no more than an id into a command. */
	id.text[strspn(id.text, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdef0123456789")] = '\0';
	return id;
}

static bool pnp_is_off(void)
{
	struct word value;

	read_text("/sys/module/ace_uart/parameters/isapnp", value.text, sizeof(value.text));
	return !strcmp(value.text, "0");
}

/* ISA cards have a dot in their names, and a motherboard's devices do not. */
static bool diagnose_pnp_cards(void)
{
	glob_t cards;

	if (glob("/sys/bus/pnp/drivers/serial/*:*.*", 0, NULL, &cards))
		return false;
	for (size_t i = 0; i < cards.gl_pathc; i++) {
		const char *name = basename(cards.gl_pathv[i]);

		if (pnp_is_off())
			finding(name, HELD_BY_8250 PNP_IS_OFF);
		else
			finding(name, HELD_BY_8250 HANDOVER, name, pnp_device_id(name).text);
	}
	globfree(&cards);
	return true;
}

/* The innermost claim on an address that is more than a bus's window, or "". */
static struct word io_owner(unsigned long long address)
{
	FILE *ioports = fopen("/proc/ioports", "r");
	struct word owner = { }, name;
	unsigned long long first, last;

	while (ioports && fscanf(ioports, " %llx-%llx : %63[^\n]%*[^\n]", &first, &last,
				 name.text) >= 3)
		if (address + PORT_SPAN > first && address <= last && !strstr(name.text, "PCI Bus"))
			owner = name;
	if (ioports)
		fclose(ioports);
	return owner;
}

static bool covers(unsigned int line, unsigned long long address)
{
	return port_number(line, "type") && address - port_address(line) < PORT_SPAN;
}

static bool diagnose_foreign_address(unsigned long long address, const char *text)
{
	struct word owner = io_owner(address);

	for (unsigned int line = 0; line < MAX_LINES; line++)
		if (covers(line, address))
			return finding(text,
				       "the 8250 driver has it, as ttyS%u. To hand it over:\n    setserial /dev/ttyS%u uart none; acectl add io=%#llx",
				       line, line, port_address(line));
	if (owner.text[0])
		return finding(text, "'%s' has this address. Move the jumpers.", owner.text);
	return finding(text,
		       "no driver has this address. If nothing answers there, check the jumpers, and that the BIOS opens the range to the ISA or LPC bus. To try it:\n    acectl add io=%#llx",
		       address);
}

static unsigned long long parse_address(const char *text)
{
	char clean[WORD_SIZE];

	return parse_hex("address", clean_text(clean, sizeof(clean), text), ULLONG_MAX);
}

enum status command_doctor(int argc, char **argv)
{
	unsigned long long address = argc == 2 ? parse_address(argv[1]) : 0;
	unsigned int nr_ports = 0;
	bool found = false;

	if (argc > 2)
		quit(STATUS_USAGE, "doctor takes at most one address");
	if (!driver_is_loaded())
		found = finding("driver", "it is not loaded. To load it:\n    modprobe ace_uart");

	for (unsigned int line = 0; line < MAX_LINES; line++) {
		if (!port_is_ours(line) || !port_number(line, "type") ||
		    (argc == 2 && !covers(line, address) &&
		     port_number(line, "board_address") != address))
			continue;
		nr_ports++;
		found |= diagnose_irq(line) | diagnose_clock(line) | diagnose_limits(line) |
			 diagnose_counters(line);
	}
	if (argc < 2)
		found |= diagnose_pnp_cards();
	if (!nr_ports) {
		diagnose_lockdown();
		if (argc == 2)
			diagnose_foreign_address(address, argv[1]);
		else
			finding("driver", "it has no ports. For advice: acectl doctor ADDRESS%s",
				pnp_is_off() ? "\n" PNP_IS_OFF : "");
		show_last_refusal();
	} else if (!found) {
		printf("Nothing is wrong with %u port%s. To try one: acectl test PORT\n", nr_ports,
		       nr_ports == 1 ? "" : "s");
	}
	return found || !nr_ports ? STATUS_FAULT : STATUS_OK;
}
