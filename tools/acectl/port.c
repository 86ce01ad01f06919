// SPDX-License-Identifier: GPL-2.0
/* A port borrowed for a test. Its settings are put back at exit, and on a signal. */
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <linux/serial.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "port.h"

#define SILENCE_MS	500

static struct port borrowed[2];
static unsigned int nr_borrowed;

static void give_back(void)
{
	const int loop = TIOCM_LOOP, outputs = TIOCM_DTR | TIOCM_RTS;

	for (unsigned int i = 0; i < nr_borrowed; i++) {
		ioctl(borrowed[i].fd, TCFLSH, TCIOFLUSH);
		/* What the FIFO still holds must not reach the wire as loopback ends. */
		ioctl(borrowed[i].fd, TCSBRK, 1);
		ioctl(borrowed[i].fd, TIOCMBIC, &loop);
		ioctl(borrowed[i].fd, TIOCMBIS, &outputs);
		ioctl(borrowed[i].fd, TCSETS2, &borrowed[i].found);
		ioctl(borrowed[i].fd, TIOCNXCL);
	}
}

static void interrupted(int number)
{
	give_back();
	signal(number, SIG_DFL);
	raise(number);
}

/* Root's open would succeed regardless, and would itself disturb the user. */
static void refuse_if_in_use(unsigned int line, const char *path)
{
	struct stat port, file;
	glob_t files;

	if (!strcmp(port_word(line, "console").text, "Y"))
		quit(STATUS_UNAVAILABLE, "%s is the kernel's console", path);
	if (stat(path, &port) || glob("/proc/[0-9]*/fd/*", GLOB_NOSORT, NULL, &files))
		return;
	for (size_t i = 0; i < files.gl_pathc; i++)
		if (!stat(files.gl_pathv[i], &file) && S_ISCHR(file.st_mode) &&
		    file.st_rdev == port.st_rdev)
			quit(STATUS_UNAVAILABLE, "%s is in use by process %d; stop that first",
			     path, atoi(files.gl_pathv[i] + strlen("/proc/")));
	globfree(&files);
	if (strcmp(port_word(line, "service").text, "closed"))
		quit(STATUS_UNAVAILABLE, "%s is in use; stop its user first", path);
}

struct port *port_borrow(unsigned int line)
{
	struct port *port = &borrowed[nr_borrowed];
	char path[WORD_SIZE];

	snprintf(path, sizeof(path), "/dev/ttyS%u", line);
	refuse_if_in_use(line, path);
	if (!strcmp(port_word(line, "flow_control").text, "rs485"))
		quit(STATUS_UNAVAILABLE, "%s is in RS-485 mode, and the test would jam its bus",
		     path);

	port->line = line;
	port->fd = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK);
	if (port->fd < 0)
		quit(STATUS_UNAVAILABLE, "%s: %s", path, strerror(errno));
	if (ioctl(port->fd, TCGETS2, &port->found) || ioctl(port->fd, TIOCEXCL))
		quit(STATUS_FAULT, "%s has no working UART; run acectl doctor", path);
	if (!nr_borrowed++) {
		atexit(give_back);
		signal(SIGINT, interrupted);
		signal(SIGTERM, interrupted);
		signal(SIGHUP, interrupted);
		signal(SIGPIPE, interrupted);
	}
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

/* Sends at most 256 bytes, and returns how many came back right. */
size_t port_carry(const struct port *from, const struct port *to, size_t length, size_t *arrived)
{
	struct pollfd input = { .fd = to->fd, .events = POLLIN };
	unsigned char sent[256], got[sizeof(sent)];
	size_t right = 0;
	ssize_t count = 1;

	for (size_t i = 0; i < length; i++)
		sent[i] = i * 167;
	ioctl(to->fd, TCFLSH, TCIFLUSH);
	*arrived = 0;
	if (write(from->fd, sent, length) < 0)
		return 0;
	while (count > 0 && *arrived < length && poll(&input, 1, SILENCE_MS) > 0) {
		count = read(to->fd, got + *arrived, length - *arrived);
		*arrived += count > 0 ? count : 0;
	}
	ioctl(from->fd, TCSBRK, 1);
	for (size_t i = 0; i < *arrived; i++)
		right += got[i] == sent[i];
	return right;
}
