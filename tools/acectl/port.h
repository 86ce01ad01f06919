/* SPDX-License-Identifier: GPL-2.0 */
/* A port borrowed for a test. Its settings are put back at exit, and on a signal. */
#ifndef ACECTL_PORT_H
#define ACECTL_PORT_H

#include <asm/termbits.h>

#include "acectl.h"

#define TIOCM_LOOP	0x8000

struct port {
	unsigned int line;
	int fd;
	struct termios2 found;
};

struct port *port_borrow(unsigned int line);
void port_set_rate(const struct port *port, unsigned int baud);
void port_drive(const struct port *port, int lines, bool on);
int port_lines(const struct port *port);
size_t port_carry(const struct port *from, const struct port *to, size_t length, size_t *arrived);

#endif
