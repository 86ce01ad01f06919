/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel console, the boot console and the debugger. */
#ifndef ACE_CONSOLE_H
#define ACE_CONSOLE_H

#include "../core/core.h"

#ifdef CONFIG_SERIAL_ACE_CONSOLE
int ace_console_identify(struct ace_port *port, struct ace_errmsg *msg);
void ace_console_offer(struct ace_port *port, char *options);
void ace_console_withdraw(struct ace_port *port);
#else
static inline int ace_console_identify(struct ace_port *port, struct ace_errmsg *msg)
{
	return ace_probe_identify(port, msg);
}

static inline void ace_console_offer(struct ace_port *port, char *options)
{
	if (options)
		ace_port_warn(port, "not made a console: SERIAL_ACE_CONSOLE is not built");
}

static inline void ace_console_withdraw(struct ace_port *port) { }
#endif

#if defined(CONFIG_SERIAL_ACE_CONSOLE) && defined(CONFIG_CONSOLE_POLL)
int ace_kgdb_init(struct uart_port *uart);
void ace_kgdb_put_char(struct uart_port *uart, unsigned char byte);
#else
#define ace_kgdb_init		NULL
#define ace_kgdb_put_char	NULL
#endif

#endif
