/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ACE_PORT_MODEM_H
#define ACE_PORT_MODEM_H

#include <linux/platform_data/serial-ace.h>
#include <linux/serial_core.h>

struct ace_port;

struct ace_modem {
	enum ace_out2 out2;	/* what the board needs of OUT2 */
	bool awaited;		/* a task has waited for a change since the port was opened */
	bool counted;		/* TIOCGICOUNT or TIOCMIWAIT was used; stays set after close */
};

/* These need the port lock. */
void ace_modem_check(struct ace_port *port);
void ace_modem_start_counting(struct ace_port *port);
void ace_modem_close(struct ace_port *port);

/* This takes it. */
void ace_modem_set_irq_gate(struct ace_port *port, bool open);

/* uart_ops */
unsigned int ace_get_mctrl(struct uart_port *uart);
void ace_set_mctrl(struct uart_port *uart, unsigned int mctrl);
void ace_enable_ms(struct uart_port *uart);

#endif
