// SPDX-License-Identifier: GPL-2.0
/* Data, modem lines and counters of an open port. */
#include <poll.h>

#include "port.h"

static bool await_event(const struct port *port, short event)
{
	struct pollfd request = { .fd = port->fd, .events = event };

	return must(poll(&request, 1, PATIENCE_MS), "poll") && (request.revents & event);
}

static int query(const struct port *port, unsigned long request, const char *name)
{
	int value;

	must(ioctl(port->fd, request, &value), name);
	return value;
}

void port_write(const struct port *port, const void *data, size_t len)
{
	size_t done = 0;

	while (done < len) {
		ssize_t step = write(port->fd, (const char *)data + done, len - done);

		if (step >= 0 || errno != EAGAIN)
			done += must(step, "write");
		else if (!await_event(port, POLLOUT))
			fail("%s took only %zu of %zu bytes", port->path, done, len);
	}
}

void port_expect(const struct port *port, const void *want, size_t len)
{
	char *got = malloc(len);
	size_t done = 0;

	expect(got, "memory for a read");
	while (done < len && await_event(port, POLLIN)) {
		ssize_t step = must(read(port->fd, got + done, len - done), "read");

		expect(step, "data, not a hangup");
		done += step;
	}
	if (done < len)
		fail("%s received only %zu of %zu bytes", port->path, done, len);
	expect_bytes(got, want, len);
	free(got);
}

void port_expect_silence(const struct port *port)
{
	unsigned char byte;
	ssize_t len;

	settle();
	len = read(port->fd, &byte, 1);
	if (len > 0)
		fail("%s received a stray 0x%02x", port->path, byte);
	expect_errno("reading an idle port", len, EAGAIN);
}

void port_drain(const struct port *port)
{
	must(ioctl(port->fd, TCSBRK, 1), "tcdrain");
}

void port_flow(const struct port *port, int action)
{
	must(ioctl(port->fd, TCXONC, action), "tcflow");
}

void port_flush(const struct port *port, int queue)
{
	must(ioctl(port->fd, TCFLSH, queue), "tcflush");
}

int port_unsent(const struct port *port)
{
	return query(port, TIOCOUTQ, "TIOCOUTQ");
}

int port_unread(const struct port *port)
{
	return query(port, TIOCINQ, "TIOCINQ");
}

bool port_transmitter_empty(const struct port *port)
{
	return query(port, TIOCSERGETLSR, "TIOCSERGETLSR") & TIOCSER_TEMT;
}

int port_lines(const struct port *port)
{
	return query(port, TIOCMGET, "TIOCMGET");
}

void port_drive(const struct port *port, int lines, bool on)
{
	must(ioctl(port->fd, on ? TIOCMBIS : TIOCMBIC, &lines), "setting modem lines");
}

void port_await_lines(const struct port *port, int mask, int want)
{
	unsigned int tries = 0;

	while ((port_lines(port) & mask) != want)
		keep_waiting(&tries, "the modem inputs to follow");
}

struct miwait {
	const struct port *port;
	int lines;
};

static void miwait(const void *arg)
{
	const struct miwait *request = arg;

	must(ioctl(request->port->fd, TIOCMIWAIT, request->lines), "TIOCMIWAIT");
}

pid_t port_start_miwait(const struct port *port, int lines)
{
	const struct miwait request = { port, lines };

	return start_blocked(miwait, &request);
}

void port_expect_hangup(const struct port *port)
{
	char byte = 0;

	expect(await_event(port, POLLHUP), "a hangup");
	expect_equal("read after a hangup", read(port->fd, &byte, 1), 0);
	expect_errno("write after a hangup", write(port->fd, &byte, 1), EIO);
}

struct serial_icounter_struct port_counts(const struct port *port)
{
	struct serial_icounter_struct counts;

	must(ioctl(port->fd, TIOCGICOUNT, &counts), "TIOCGICOUNT");
	return counts;
}

struct serial_icounter_struct port_counts_since(const struct port *port,
						const struct serial_icounter_struct *before)
{
	const struct serial_icounter_struct now = port_counts(port);

	return (struct serial_icounter_struct) {
		.cts = now.cts - before->cts,
		.dsr = now.dsr - before->dsr,
		.rng = now.rng - before->rng,
		.dcd = now.dcd - before->dcd,
		.rx = now.rx - before->rx,
		.tx = now.tx - before->tx,
		.frame = now.frame - before->frame,
		.overrun = now.overrun - before->overrun,
		.parity = now.parity - before->parity,
		.brk = now.brk - before->brk,
		.buf_overrun = now.buf_overrun - before->buf_overrun,
	};
}

void port_expect_errors(const struct port *port, const struct serial_icounter_struct *before,
			const struct serial_icounter_struct *want)
{
	const struct serial_icounter_struct got = port_counts_since(port, before);

	expect_equal("framing errors counted", got.frame, want->frame);
	expect_equal("parity errors counted", got.parity, want->parity);
	expect_equal("breaks counted", got.brk, want->brk);
	expect_equal("overruns counted", got.overrun, want->overrun);
	expect_equal("buffer overruns counted", got.buf_overrun, want->buf_overrun);
}

void port_expect_no_errors(const struct port *port, const struct serial_icounter_struct *before)
{
	static const struct serial_icounter_struct none;

	port_expect_errors(port, before, &none);
}

void port_expect_pulses(const struct port *port, const struct serial_icounter_struct *before,
			int inputs, int pulses)
{
	const struct serial_icounter_struct got = port_counts_since(port, before);

	expect_equal("CTS changes", got.cts, inputs & TIOCM_CTS ? 2 * pulses : 0);
	expect_equal("DSR changes", got.dsr, inputs & TIOCM_DSR ? 2 * pulses : 0);
	expect_equal("DCD changes", got.dcd, inputs & TIOCM_CD ? 2 * pulses : 0);
	expect_equal("rings", got.rng, inputs & TIOCM_RI ? pulses : 0);
}
