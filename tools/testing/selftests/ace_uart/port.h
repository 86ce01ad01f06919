/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One serial port. Every function fails the test if its system call fails.
 *
 * BOTHER needs the kernel's struct termios2, whose header clashes with <termios.h>, so the
 * tests use ioctls instead of tcdrain(), tcflow() and tcflush().
 */
#ifndef PORT_H
#define PORT_H

#include <asm/ioctls.h>
#include <asm/termbits.h>
#include <linux/serial.h>
#include <sys/ioctl.h>
#include <sys/types.h>

#include "harness.h"

/* Modem control bits that the kernel has and libc does not define. */
#ifndef TIOCM_LOOP
#define TIOCM_OUT1	0x2000
#define TIOCM_LOOP	0x8000
#endif

#define XON		0x11
#define XOFF		0x13
#define FIFO_DEPTH	16
#define FRAME_BITS	(CSIZE | CSTOPB | PARENB | PARODD | CMSPAR)

struct port {
	const char *path;
	int fd;
	dev_t device;
	unsigned int baud_base;
	unsigned int features;
	/* The settings from before the tests. */
	struct termios2 saved_termios;
	int saved_trigger;
};

/* Identify the port and save its settings, or restore them. Both leave the port closed. */
void port_survey(struct port *port);
void port_restore(struct port *port);

void port_open(struct port *port);
void port_close(struct port *port);

struct termios2 port_termios(const struct port *port);
void port_set_termios(const struct port *port, const struct termios2 *termios);
void port_set_raw(const struct port *port, unsigned int rate);
void port_set_rate(const struct port *port, unsigned int rate);
void port_change_cflag(const struct port *port, tcflag_t clear, tcflag_t set);
void port_set_iflag(const struct port *port, tcflag_t iflag);
/* The rate that the UART generates when asked for @rate, with the nearest divisor. */
unsigned int port_real_rate(const struct port *port, unsigned int rate);

void port_write(const struct port *port, const void *data, size_t len);
void port_expect(const struct port *port, const void *want, size_t len);
void port_expect_silence(const struct port *port);
void port_drain(const struct port *port);
void port_flow(const struct port *port, int action);
void port_flush(const struct port *port, int queue);
int port_unsent(const struct port *port);
int port_unread(const struct port *port);
bool port_transmitter_empty(const struct port *port);

int port_lines(const struct port *port);
void port_drive(const struct port *port, int lines, bool on);
void port_await_lines(const struct port *port, int mask, int want);
/* Block another process in TIOCMIWAIT. */
pid_t port_start_miwait(const struct port *port, int lines);
void port_expect_hangup(const struct port *port);

struct serial_icounter_struct port_counts(const struct port *port);
/* The counts since @before was taken. */
struct serial_icounter_struct port_counts_since(const struct port *port,
						const struct serial_icounter_struct *before);
/* Check all five error counts since @before against those in @want. */
void port_expect_errors(const struct port *port, const struct serial_icounter_struct *before,
			const struct serial_icounter_struct *want);
void port_expect_no_errors(const struct port *port, const struct serial_icounter_struct *before);
/* Check that @inputs, and no others, were counted as pulsing @pulses times since @before. */
void port_expect_pulses(const struct port *port, const struct serial_icounter_struct *before,
			int inputs, int pulses);

/* Access rx_trig_bytes. On an error the first two return -1 and set errno; the test goes on. */
int port_read_trigger(const struct port *port);
int port_write_trigger(const struct port *port, const char *text);
void port_set_trigger(const struct port *port, int bytes);

#endif
