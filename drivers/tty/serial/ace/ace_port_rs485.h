/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ACE_PORT_RS485_H
#define ACE_PORT_RS485_H

#include <linux/serial.h>

#include "ace_port_timer.h"

struct ace_port;

/* ace_port_rs485.c explains these. */
enum ace_rs485_state {
	ACE_RS485_IDLE,
	ACE_RS485_BEFORE,
	ACE_RS485_SENDING,
	ACE_RS485_ENDING,
	ACE_RS485_AFTER,
};

struct ace_rs485 {
	struct serial_rs485 config;	/* serial_core updates its copy only after telling us */
	enum ace_rs485_state state;
	bool after_break;		/* the last output was a break */
	bool preset;			/* the port started in RS-485, and has not been opened */
	struct ace_timer timer;
};

void ace_rs485_init(struct ace_port *port, void (*function)(struct ace_timer *));
void ace_rs485_preset(struct ace_port *port, bool rts_on_send);
void ace_rs485_open(struct ace_port *port);
void ace_rs485_close(struct ace_port *port);

/* These need the port lock. */
void ace_rs485_set_config(struct ace_port *port, const struct serial_rs485 *config, bool sending);
bool ace_rs485_take_bus(struct ace_port *port);
void ace_rs485_note_break_end(struct ace_port *port);
void ace_rs485_arm_temt_check(struct ace_port *port, s64 ns, bool prompt);
void ace_rs485_handle_temt(struct ace_port *port);
void ace_rs485_end_delay(struct ace_port *port);

#endif
