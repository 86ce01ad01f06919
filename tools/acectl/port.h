/* SPDX-License-Identifier: GPL-2.0 */
/* A port borrowed for a test. Its settings are put back at exit, and on a signal. */
#ifndef ACECTL_PORT_H
#define ACECTL_PORT_H

#include <asm/ioctls.h>
#include <asm/termbits.h>
#include <linux/serial.h>

#include "acectl.h"

#define TIOCM_LOOP	0x8000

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

static inline bool port_is_rs485(const struct port *port)
{
	return port->rs485.flags & SER_RS485_ENABLED;
}

struct port *port_borrow(unsigned int line);
void port_set_rate(const struct port *port, unsigned int baud);
void port_set_echo(const struct port *port);
void port_begin_loopback(const struct port *port);
void port_end_loopback(const struct port *port);
void port_drive(const struct port *port, int lines, bool on);
int port_lines(const struct port *port);
struct transfer port_carry(const struct port *from, const struct port *to, size_t length);

#endif
