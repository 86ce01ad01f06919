// SPDX-License-Identifier: GPL-2.0
/* A port borrowed for a test. Its settings are put back at exit, and on a signal. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "port.h"

#define SILENCE_MS	500

/* These delay input or space out output, and so would spoil the test's timing. */
static const char *const pacing_files[] = { "rx_idle_bits", "xmit_fifo_limit" };

static struct port borrowed[2];
static struct word found_pacing[ARRAY_SIZE(borrowed)][ARRAY_SIZE(pacing_files)];
static unsigned int nr_borrowed;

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

struct port *port_borrow(unsigned int line)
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
void port_set_rate(const struct port *port, unsigned int baud)
{
	struct termios2 raw = {
		.c_cflag = CS8 | CREAD | CLOCAL | BOTHER, .c_ispeed = baud, .c_ospeed = baud,
	};

	raw.c_cc[VMIN] = 1;
	ioctl(port->fd, TCSETSF2, &raw);
}

/* Has an RS-485 port hear its own output, as a plug needs. */
void port_set_echo(const struct port *port)
{
	struct serial_rs485 rs485 = port->rs485;

	rs485.flags |= SER_RS485_RX_DURING_TX;
	if (port_is_rs485(port))
		ioctl(port->fd, TIOCSRS485, &rs485);
}

/* serial_core ignores TIOCM_LOOP in RS-485 mode. That is left with RTS off, as loopback has it. */
void port_begin_loopback(const struct port *port)
{
	const struct serial_rs485 off = { };

	if (port_is_rs485(port)) {
		port_drive(port, TIOCM_RTS, false);
		ioctl(port->fd, TIOCSRS485, &off);
	}
	port_drive(port, TIOCM_LOOP, true);
}

/* What the FIFO still holds must not reach the wire. */
void port_end_loopback(const struct port *port)
{
	ioctl(port->fd, TCSBRK, 1);
	port_drive(port, TIOCM_LOOP, false);
	if (port_is_rs485(port))
		ioctl(port->fd, TIOCSRS485, &port->rs485);
}

void port_drive(const struct port *port, int lines, bool on)
{
	ioctl(port->fd, on ? TIOCMBIS : TIOCMBIC, &lines);
}

int port_lines(const struct port *port)
{
	int lines = 0;

	ioctl(port->fd, TIOCMGET, &lines);
	return lines;
}

/* Sends at most 256 bytes. */
struct transfer port_carry(const struct port *from, const struct port *to, size_t length)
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
