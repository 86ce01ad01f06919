/* SPDX-License-Identifier: GPL-2.0 */
/* What the driver needs from the kernel, beyond what serial_core offers. */
#ifndef ACE_COMPAT_H
#define ACE_COMPAT_H

#include <linux/console.h>
#include <linux/hrtimer.h>
#include <linux/platform_device.h>
#include <linux/serial_core.h>
#include <linux/slab.h>

/* What the 8250 driver has on one line. */
struct ace_8250_port {
	bool known;		/* if not, all else is 0 */
	bool registered;	/* the ttyS name is taken */
	unsigned long iobase;	/* 0 unless it holds an I/O address */
	unsigned int irq;	/* 0 unless it holds an I/O address */
};

#ifdef ACE_OUT_OF_TREE
/* compat.c, and the differences between kernels. make-patch keeps only the #else half. */
#include "kernel.h"

struct ace_port;

/* The hooks that uart_ops lacks. Each is called on an open port, with the port lock held. */
struct ace_compat_ops {
	s64 (*time_to_empty)(struct ace_port *port, ktime_t now, u32 interval_ns);
	bool (*end_is_near)(struct ace_port *port);
	s64 (*far_end_wait_ns)(struct ace_port *port);
	u64 (*temt_lead_ns)(struct ace_port *port);
	u64 (*dr_lag_ns)(struct ace_port *port);
	void (*receive)(struct ace_port *port);
	void (*deliver_all)(struct ace_port *port);
	void (*count_modem)(struct ace_port *port);
	void (*update_mode)(struct ace_port *port);
	void (*refuse_pins)(struct ace_port *port);
	void (*grant_pins)(struct ace_port *port, unsigned int pins);
	/* This one is called on a closed port too. */
	int (*rs485_config)(struct uart_port *uart, struct ktermios *termios,
			    struct serial_rs485 *config);
	const struct serial_rs485 *rs485_supported;
};

int ace_compat_register_driver(struct uart_driver *driver, const struct ace_compat_ops *ops);
void ace_compat_offer_rs485(struct uart_port *uart);
void ace_compat_remove_port(struct uart_driver *driver, struct uart_port *uart);
bool ace_compat_has_n_tty(struct tty_port *port);
bool ace_compat_ignores_flags(struct tty_port *port);
struct ace_8250_port ace_compat_8250_port(unsigned int line);

/* Exported, but declared only in the 8250 driver's private header. */
struct uart_8250_port *serial8250_get_port(int line);

#else /* ACE_OUT_OF_TREE */
/* These assume what the 8250 driver does. */
static inline bool ace_compat_has_n_tty(struct tty_port *port) { return true; }
static inline bool ace_compat_ignores_flags(struct tty_port *port) { return false; }

static inline struct ace_8250_port ace_compat_8250_port(unsigned int line)
{
	return (struct ace_8250_port){ .known = false };
}
#endif /* ACE_OUT_OF_TREE */

#endif
