/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ACE_PORT_RX_H
#define ACE_PORT_RX_H

#include <linux/serial_core.h>
#include <linux/workqueue.h>

struct ace_port;

struct ace_rx {
	tcflag_t iflag;
	bool discard_input;	/* CREAD is off, or the port is closing */
	bool discard_echo;	/* whatever arrives is our own RS-485 output */
	bool overrun_unqueued;	/* input was lost, and the tty has not been given the mark yet */
	bool flow_char_queued;	/* the line discipline has yet to see an XON or XOFF... */
	struct work_struct flow_work;	/* ...and this waits for it */
};

void ace_rx_init(struct ace_port *port, work_func_t function);

/* These need the port lock. */
void ace_rx_open(struct ace_port *port);
void ace_rx_close(struct ace_port *port);
void ace_rx_set_termios(struct ace_port *port, const struct ktermios *termios);
void ace_rx_set_discard_echo(struct ace_port *port, bool discard);
void ace_rx_set_idle_bits(struct ace_port *port, unsigned int bits);
u8 ace_rx_handle(struct ace_port *port, u8 cause);
void ace_rx_deliver(struct ace_port *port);
void ace_rx_deliver_message(struct ace_port *port);
void ace_rx_check_message_end(struct ace_port *port);
void ace_rx_note_ldisc_done(struct ace_port *port);
void ace_rx_poll(struct ace_port *port);
void ace_rx_deliver_all(struct ace_port *port);

/* uart_ops */
void ace_stop_rx(struct uart_port *uart);

#endif
