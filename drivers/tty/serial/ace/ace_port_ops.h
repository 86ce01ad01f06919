/* SPDX-License-Identifier: GPL-2.0 */
/* Declarations for the port files that are not part of the data path. */
#ifndef ACE_PORT_OPS_H
#define ACE_PORT_OPS_H

#include "ace_port.h"

/* ace_port_sysfs.c */
extern struct attribute_group ace_port_group;

/* ace_port_setserial.c */
const char *ace_type(struct uart_port *uart);
int ace_verify_port(struct uart_port *uart, struct serial_struct *serial);
int ace_request_port(struct uart_port *uart);
void ace_release_port(struct uart_port *uart);
void ace_config_port(struct uart_port *uart, int flags);
int ace_ioctl(struct uart_port *uart, unsigned int command, unsigned long argument);

/* ace_port_console.c, if SERIAL_ACE_CONSOLE is set */
void ace_console_offer(struct uart_driver *driver, struct ace_port *port, char *options);
void ace_console_withdraw(struct ace_port *port);
/* These three also need CONSOLE_POLL. */
int ace_kgdb_init(struct uart_port *uart);
int ace_kgdb_get_char(struct uart_port *uart);
void ace_kgdb_put_char(struct uart_port *uart, unsigned char byte);

/* ace_port_earlycon.c, if SERIAL_ACE_CONSOLE is set */
void ace_parse_console_options(const char *options, int baud, struct ktermios *termios);
struct console *ace_earlycon_find(const struct ace_port *port);
int ace_earlycon_identify(struct ace_port *port, struct ace_errmsg *msg);
void ace_earlycon_stop(struct console *earlycon);

/* ace_port_termios.c */
u8 ace_frame_lcr(tcflag_t cflag);
void ace_set_termios(struct uart_port *uart, struct ktermios *termios,
		     ACE_TERMIOS_CONST struct ktermios *old);
void ace_termios_get(struct ace_port *port, dev_t device, struct ktermios *termios);
int ace_termios_set(struct ace_port *port, dev_t device, struct ktermios *termios);
void ace_set_ldisc(struct uart_port *uart, struct ktermios *termios);
int ace_rs485_config(struct uart_port *uart, struct ktermios *termios, struct serial_rs485 *config);

#endif
