// SPDX-License-Identifier: GPL-2.0
/* Commands to the peer, sent through the emulated machine's control ports at WINDOW. */
#include <fcntl.h>
#include <limits.h>

#include "peer.h"
#include "port.h"

#define WINDOW		0x4000
#define READ_STEP	32
#define BYTES_A_COMMAND	1024
#define COMMAND_SIZE	(2 * BYTES_A_COMMAND + 128)

static const char *channel;
static int io_ports;
static char reply[65536];

static void read_reply(void)
{
	for (size_t len = 0; len + READ_STEP <= sizeof(reply); len += READ_STEP) {
		char *end;

		must(pread(io_ports, reply + len, READ_STEP, WINDOW), "reading the rig's reply");
		end = memchr(reply + len, '\n', READ_STEP);
		if (end) {
			*end = '\0';
			return;
		}
	}
	fail("the rig's reply has no end");
}

void peer_command(const char *verb, const char *arguments, ...)
{
	char tail[COMMAND_SIZE], line[COMMAND_SIZE];
	va_list args;
	size_t len;

	va_start(args, arguments);
	vsnprintf(tail, sizeof(tail), arguments, args);
	va_end(args);
	len = snprintf(line, sizeof(line), "%s %s %s\n", verb, channel, tail);
	expect(len < sizeof(line), "a shorter command");

	must(pwrite(io_ports, line, len, WINDOW), "writing to the rig");
	read_reply();
	if (strncmp(reply, "ok", 2))
		fail("rig command %s: %s", verb, reply);
}

/* The value of @key in the latest reply, and all that follows it. */
static char *field(const char *key)
{
	char word[32];
	const int len = snprintf(word, sizeof(word), " %s=", key);
	char *found = strstr(reply, word);

	if (!found)
		fail("the rig's reply has no %s: %.80s", key, reply);
	return found + len;
}

static bool file_has(const char *path, const char *text)
{
	FILE *file = fopen(path, "r");
	bool found = false;
	char line[128];

	if (!file)
		return false;
	while (!found && fgets(line, sizeof(line), file))
		found = strstr(line, text);
	fclose(file);
	return found;
}

/* On a real machine the I/O ports at WINDOW may belong to some other device. */
static bool on_emulated_machine(void)
{
	return file_has("/proc/cpuinfo", "QEMU") ||
	       file_has("/sys/firmware/devicetree/base/compatible", "linux,dummy-virt");
}

void peer_attach(const char *address, unsigned int rate)
{
	if (!on_emulated_machine())
		fail("--rig works only on the emulated machine; use --plug or --cable");
	channel = address;
	io_ports = must(open("/dev/port", O_RDWR), "/dev/port");
	peer_configure(rate, "8N1", "none");
	peer_set_inputs(TIOCM_CTS | TIOCM_DSR | TIOCM_CD);
}

void peer_configure(unsigned int rate, const char *frame, const char *flow)
{
	peer_command("peer", "baud=%u frame=%s flow=%s", rate, frame, flow);
}

static void command_with_data(const char *verb, const unsigned char *data, size_t len,
			      const char *options)
{
	char hex[2 * BYTES_A_COMMAND + 1];

	while (len) {
		const size_t step = len < BYTES_A_COMMAND ? len : BYTES_A_COMMAND;

		for (size_t i = 0; i < step; i++)
			sprintf(hex + 2 * i, "%02x", *data++);
		peer_command(verb, "hex=%s %s", hex, options);
		len -= step;
	}
}

void peer_send(const void *data, size_t len, const char *options)
{
	command_with_data("send", data, len, options);
}

void peer_inject(const void *data, size_t len)
{
	command_with_data("inject", data, len, "");
}

void peer_set_inputs(int lines)
{
	peer_command("pins", "cts=%d dsr=%d dcd=%d ri=%d", !!(lines & TIOCM_CTS),
		     !!(lines & TIOCM_DSR), !!(lines & TIOCM_CD), !!(lines & TIOCM_RI));
}

long long peer_tally(const char *key)
{
	/* Ask only for new characters: reading all of them at every call is slow. */
	static long long known, errors;

	peer_command("heard", "from=%lld", known);
	known = atoll(field("total"));
	errors += atoll(field("errors"));
	return strcmp(key, "errors") ? atoll(field(key)) : errors;
}

void peer_expect(long long from, const void *want, size_t len)
{
	unsigned char *got = calloc(len, 1);
	unsigned int tries = 0;
	const char *hex;

	expect(got, "memory for what the peer heard");
	while (peer_tally("total") - from < (long long)len)
		keep_waiting(&tries, "the peer to hear the data");
	peer_command("heard", "from=%lld", from);
	expect_equal("characters that the peer heard", atoll(field("count")), len);
	hex = field("data");
	for (size_t i = 0; i < len; i++)
		expect(sscanf(hex + 2 * i, "%2hhx", &got[i]) == 1, "hex data from the rig");
	expect_bytes(got, want, len);
	free(got);
}

long long peer_spacing(long long from)
{
	long long shortest = LLONG_MAX, previous;
	char *cursor;

	peer_command("times", "from=%lld", from);
	previous = strtoll(field("starts"), &cursor, 10);
	expect(*cursor == ',', "the peer to have timed two characters");
	while (*cursor == ',') {
		const long long start = strtoll(cursor + 1, &cursor, 10);

		if (start - previous < shortest)
			shortest = start - previous;
		previous = start;
	}
	return shortest;
}

struct pin_history peer_pin(const char *pin)
{
	struct pin_history history = { };

	peer_command("events", "%s", "");
	for (char *event = strtok(field("events"), ","); event; event = strtok(NULL, ",")) {
		long long time;
		char name[8];
		int level;

		if (sscanf(event, "%lld:%7[^:]:%d", &time, name, &level) != 3)
			fail("cannot parse the rig's event %s", event);
		if (strcmp(name, pin))
			continue;
		history.changes++;
		history.level = level;
		history.previous_ns = history.last_ns;
		history.last_ns = time;
	}
	return history;
}
