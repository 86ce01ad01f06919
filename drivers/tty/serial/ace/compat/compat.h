/* SPDX-License-Identifier: GPL-2.0 */
/* What the driver needs from the kernel, beyond what serial_core offers. */
#ifndef ACE_COMPAT_H
#define ACE_COMPAT_H

#include <linux/serial_core.h>

#include "kernel.h"
#include "helpers.h"

/* What the 8250 driver has on one line. */
struct ace_8250_port {
	bool known;		/* if not, all else is 0 */
	bool registered;	/* the ttyS name is taken */
	unsigned long iobase;	/* 0 unless it holds an I/O address */
	unsigned int irq;	/* 0 unless it holds an I/O address */
};

struct ace_port;

/* What compat/ needs of core/. A function is called on an open port, under the port lock. */
struct ace_compat_ops {
	/* These two are in uart_ops in a kernel tree. */
	s64 (*tx_tail_ns)(struct uart_port *uart, bool hangs_up);
	void (*push_rx)(struct uart_port *uart);

	s64 (*time_to_empty)(struct ace_port *port, ktime_t now, u32 interval_ns);
	bool (*end_is_near)(struct ace_port *port);
	u64 (*temt_lead_ns)(struct ace_port *port);
	u64 (*dr_lag_ns)(struct ace_port *port);
	void (*receive)(struct ace_port *port);
	void (*count_modem)(struct ace_port *port);
	void (*update_mode)(struct ace_port *port);
	/* This one is called on a closed port too. */
	int (*rs485_config)(struct uart_port *uart, struct ktermios *termios,
			    struct serial_rs485 *config);
	const struct serial_rs485 *rs485_supported;
	const struct uart_ops *uart_ops;
};

int ace_compat_register_driver(struct uart_driver *driver, const struct ace_compat_ops *ops);
void ace_compat_offer_ops(struct uart_port *uart);
struct ace_8250_port ace_get_8250_port(unsigned int line);

void ace_compat_remove_port(struct uart_driver *driver, struct uart_port *uart);
#define uart_remove_one_port	ace_compat_remove_port

/* Exported, but declared only in the 8250 driver's private header. */
struct uart_8250_port *serial8250_get_port(int line);

#endif
