// SPDX-License-Identifier: GPL-2.0
/* A line error is reported on the byte that it belongs to, and counted once. */
#include <linux/tty.h>

#include "bench.h"
#include "peer.h"

/* From the kernel's <linux/tty_buffer.h>, which is not exported. */
#define TTY_NORMAL	0
#define TTY_OVERRUN	4

#define TEXT_LEN	18
#define BYTES(literal)	{ literal, sizeof(literal) - 1 }

static const char text[] = "abcdefghijklmnopqrstuvwxyz";

/* What the reader sees in place of the bad character under @iflag. */
struct treatment {
	const char *name;
	tcflag_t iflag;
	struct {
		const char *data;
		size_t len;
	} seen;
};

struct fault {
	void (*send)(const struct bench *bench);
	struct serial_icounter_struct errors;
};

/* A rate low enough that the peer's send queue does not empty between commands. */
static unsigned int error_rate(const struct bench *bench)
{
	return bench_rate_below(bench, 19200);
}

static long long frame_ns(const struct bench *bench)
{
	return 11 * NS_PER_S / error_rate(bench);
}

static void send_bad_parity(const struct bench *bench)
{
	(void)bench;
	peer_send("X", 1, "error=parity");
}

/* The pause lets the receiver find the next start bit. */
static void send_bad_stop_bit(const struct bench *bench)
{
	peer_send("X", 1, "error=framing");
	peer_command("send", "idle=%lld", frame_ns(bench));
}

static void send_break(const struct bench *bench)
{
	peer_command("send", "break=%lld", 2 * frame_ns(bench));
	peer_command("send", "idle=%lld", frame_ns(bench));
}

static void check_fault(const struct bench *bench, const struct fault *fault,
			const struct treatment *treatment, size_t place)
{
	const struct serial_icounter_struct before = port_counts(bench->near);
	char want[sizeof(text)];

	context("%s, after %zu good bytes", treatment->name, place);
	memcpy(want, text, place);
	memcpy(want + place, treatment->seen.data, treatment->seen.len);
	memcpy(want + place + treatment->seen.len, text + place, TEXT_LEN - place);

	port_set_iflag(bench->near, treatment->iflag);
	peer_send(text, place, "");
	fault->send(bench);
	peer_send(text + place, TEXT_LEN - place, "");
	port_expect(bench->near, want, TEXT_LEN + treatment->seen.len);
	port_expect_errors(bench->near, &before, &fault->errors);
}

/* The first treatment marks the bad byte, so it is tried at each end of an 8-byte FIFO read. */
static void check_treatments(const struct bench *bench, const struct fault *fault,
			     const struct treatment *treatments)
{
	static const size_t places[] = { 0, 1, 7, 8, 15, TEXT_LEN };

	bench_set_rate(bench, error_rate(bench));
	port_change_cflag(bench->near, 0, PARENB);
	peer_configure(error_rate(bench), "8E1", "none");
	for (size_t i = 0; i < ARRAY_SIZE(places); i++)
		check_fault(bench, fault, treatments, places[i]);
	while ((++treatments)->name)
		check_fault(bench, fault, treatments, 5);
	port_expect_silence(bench->near);
}

static const struct treatment bad_character_treatments[] = {
	{ "INPCK and PARMRK",	INPCK | PARMRK,	BYTES("\377\0X") },
	{ "INPCK",		INPCK,		BYTES("\0") },
	{ "INPCK and IGNPAR",	INPCK | IGNPAR,	BYTES("") },
	{ "unchecked",		0,		BYTES("X") },
	{ }
};

static void peer_parity_error(struct bench *bench)
{
	static const struct fault fault = { send_bad_parity, { .parity = 1 } };

	check_treatments(bench, &fault, bad_character_treatments);
}

static void peer_framing_error(struct bench *bench)
{
	static const struct fault fault = { send_bad_stop_bit, { .frame = 1 } };

	check_treatments(bench, &fault, bad_character_treatments);
}

static void peer_break_received(struct bench *bench)
{
	static const struct fault fault = { send_break, { .brk = 1 } };
	static const struct treatment treatments[] = {
		{ "PARMRK",		PARMRK,		BYTES("\377\0\0") },
		{ "IGNBRK",		IGNBRK,		BYTES("") },
		{ "INPCK and IGNPAR",	INPCK | IGNPAR,	BYTES("\0") },
		{ "unchecked",		0,		BYTES("\0") },
		{ }
	};

	check_treatments(bench, &fault, treatments);
}

static void expect_flagged(const struct port *port, char flag, const char *bytes, size_t len)
{
	for (size_t i = 0; i < len; i++) {
		const char pair[] = { flag, bytes[i] };

		context("flag %d and byte 0x%02x", flag, bytes[i]);
		port_expect(port, pair, sizeof(pair));
	}
}

/* Inject @len bytes of text. Expect the first @head, a TTY_OVERRUN flag, and the last @tail. */
static void check_overrun(const struct port *port, size_t len, size_t head, size_t tail)
{
	static const struct serial_icounter_struct errors = { .overrun = 1 };
	const struct serial_icounter_struct before = port_counts(port);
	const int ldisc = N_DEVELOPMENT;

	must(ioctl(port->fd, TIOCSETD, &ldisc), "TIOCSETD");
	peer_inject(text, len);
	expect_flagged(port, TTY_NORMAL, text, head);
	expect_flagged(port, TTY_OVERRUN, "", 1);
	expect_flagged(port, TTY_NORMAL, text + len - tail, tail);

	peer_send("next", 4, "");
	expect_flagged(port, TTY_NORMAL, "next", 4);
	port_expect_silence(port);
	port_expect_errors(port, &before, &errors);
}

/* A full FIFO keeps its bytes and loses the newer ones. */
static void peer_overrun_fifo(struct bench *bench)
{
	check_overrun(bench->near, FIFO_DEPTH + 4, FIFO_DEPTH, 0);
}

/* Without a FIFO, each new byte replaces the unread one. */
static void peer_overrun_no_fifo(struct bench *bench)
{
	check_overrun(bench->near, 3, 0, 1);
}

const struct test peer_error_tests[] = {
	{ "peer_parity_error", peer_parity_error, PEER, 0 },
	{ "peer_framing_error", peer_framing_error, PEER, 0 },
	{ "peer_break_received", peer_break_received, PEER, 0 },
	{ "peer_overrun_fifo", peer_overrun_fifo, PEER, ACE_UART | FLAG_LDISC | FIFO },
	{ "peer_overrun_no_fifo", peer_overrun_no_fifo, PEER, ACE_UART | FLAG_LDISC | NO_FIFO },
	{ }
};
