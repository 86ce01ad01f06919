// SPDX-License-Identifier: GPL-2.0
/* Opening a port, identifying its UART and driver, and changing its settings. */
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "port.h"

void port_open(struct port *port)
{
	port->fd = must(open(port->path, O_RDWR | O_NOCTTY | O_NONBLOCK), port->path);
}

void port_close(struct port *port)
{
	must(close(port->fd), "close");
	port->fd = -1;
}

static bool driven_by_ace_uart(const struct port *port)
{
	FILE *drivers = fopen("/proc/tty/drivers", "r");
	unsigned int number;
	bool found = false;
	char line[128];

	if (!drivers)
		fail("/proc/tty/drivers: %s", strerror(errno));
	while (!found && fgets(line, sizeof(line), drivers))
		found = sscanf(line, "ace_uart %*s %u", &number) == 1 &&
			number == major(port->device);
	fclose(drivers);
	return found;
}

void port_survey(struct port *port)
{
	struct serial_struct serial;
	struct stat status;

	port_open(port);
	if (ioctl(port->fd, TIOCGSERIAL, &serial))
		fail("%s is not a serial port: %s", port->path, strerror(errno));
	if (serial.type == PORT_UNKNOWN || serial.baud_base <= 0)
		fail("%s has no UART behind it", port->path);
	must(fstat(port->fd, &status), "fstat");

	port->device = status.st_rdev;
	port->baud_base = serial.baud_base;
	port->features = serial.type >= PORT_16550A ? FIFO : NO_FIFO;
	if (driven_by_ace_uart(port))
		port->features |= ACE_UART;
	port->saved_termios = port_termios(port);
	port->saved_trigger = port_read_trigger(port);
	port_close(port);
}

/* rx_trig_bytes does not show whether its level is the default, so try the default (0) first. */
static void restore_trigger(const struct port *port)
{
	if (!(port->features & ACE_UART) || port->saved_trigger < 0)
		return;
	if (port_write_trigger(port, "0") < 0)
		return;		/* without write access, no test changed the level */
	if (port_read_trigger(port) != port->saved_trigger)
		port_set_trigger(port, port->saved_trigger);
}

void port_restore(struct port *port)
{
	port_open(port);
	port_change_cflag(port, 0, CLOCAL);	/* DCD may fall as loopback ends */
	port_drive(port, TIOCM_LOOP | TIOCM_OUT1, false);
	port_set_termios(port, &port->saved_termios);
	restore_trigger(port);
	port_close(port);
}

struct termios2 port_termios(const struct port *port)
{
	struct termios2 termios;

	must(ioctl(port->fd, TCGETS2, &termios), "TCGETS2");
	return termios;
}

void port_set_termios(const struct port *port, const struct termios2 *termios)
{
	must(ioctl(port->fd, TCSETS2, termios), "TCSETS2");
}

void port_set_raw(const struct port *port, unsigned int rate)
{
	const struct termios2 termios = {
		.c_cflag = BOTHER | CS8 | CREAD | CLOCAL | HUPCL,
		.c_cc = { [VMIN] = 1, [VSTART] = XON, [VSTOP] = XOFF },
		.c_ispeed = rate,
		.c_ospeed = rate,
	};

	port_set_termios(port, &termios);
}

void port_set_rate(const struct port *port, unsigned int rate)
{
	struct termios2 termios = port_termios(port);

	termios.c_cflag = (termios.c_cflag & ~(CBAUD | CIBAUD)) | BOTHER;
	termios.c_ispeed = rate;
	termios.c_ospeed = rate;
	port_set_termios(port, &termios);
}

void port_change_cflag(const struct port *port, tcflag_t clear, tcflag_t set)
{
	struct termios2 termios = port_termios(port);

	termios.c_cflag = (termios.c_cflag & ~clear) | set;
	port_set_termios(port, &termios);
}

void port_set_iflag(const struct port *port, tcflag_t iflag)
{
	struct termios2 termios = port_termios(port);

	termios.c_iflag = iflag;
	port_set_termios(port, &termios);
}

unsigned int port_real_rate(const struct port *port, unsigned int rate)
{
	unsigned int divisor = (port->baud_base + rate / 2) / rate;

	return port->baud_base / (divisor ? divisor : 1);
}

static int open_trigger(const struct port *port, int mode)
{
	char path[64];

	snprintf(path, sizeof(path), "/sys/dev/char/%u:%u/rx_trig_bytes",
		 major(port->device), minor(port->device));
	return open(path, mode);
}

int port_read_trigger(const struct port *port)
{
	int fd = open_trigger(port, O_RDONLY);
	char text[16] = "";
	ssize_t len;

	if (fd < 0)
		return -1;
	len = read(fd, text, sizeof(text) - 1);
	close(fd);
	return len < 0 ? -1 : atoi(text);
}

int port_write_trigger(const struct port *port, const char *text)
{
	int fd = open_trigger(port, O_WRONLY);
	ssize_t len;

	if (fd < 0)
		return -1;
	len = write(fd, text, strlen(text));
	close(fd);
	return len;
}

void port_set_trigger(const struct port *port, int bytes)
{
	char text[16];

	snprintf(text, sizeof(text), "%d\n", bytes);
	must(port_write_trigger(port, text), "writing rx_trig_bytes");
}
