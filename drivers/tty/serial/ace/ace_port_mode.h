/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ACE_PORT_MODE_H
#define ACE_PORT_MODE_H

#include <linux/hrtimer.h>
#include <linux/termios.h>

struct ace_port;

enum ace_served_by {
	ACE_CLOSED,
	ACE_INTERRUPTS,
	ACE_POLLED,		/* the port has no IRQ, or loopback has cut it off */
	ACE_TEMP_POLLED,	/* after a fault or an overload, until faults.temp_polled_until */
};

struct ace_mode {
	tcflag_t cflag;
	unsigned int user_trigger;	/* from rx_trig_bytes; 0 for the default */
	bool masked;			/* the IRQ handler is making a new edge */

	/* Derived by ace_mode_update(), along with IER, FCR and MCR's AFE bit. */
	enum ace_served_by served_by;
	bool watch_modem;		/* changes of the modem inputs must be reported */
};

struct ace_poll {
	struct hrtimer timer;
	ktime_t earliest;	/* the timer is never set for before this */
	u64 idle_cost_ns;	/* the CPU time of the last poll that found nothing */
};

/* ace_port_mode.c. All but the last need the port lock. */
void ace_mode_open(struct ace_port *port);
void ace_mode_close(struct ace_port *port);
void ace_mode_update(struct ace_port *port);
void ace_mode_set_cflag(struct ace_port *port, tcflag_t cflag);
void ace_mode_set_trigger(struct ace_port *port, unsigned int bytes);
void ace_mode_mask(struct ace_port *port, bool masked);
unsigned int ace_mode_trigger(const struct ace_port *port);

/* ace_port_poll.c. All but the first four need the port lock. */
void ace_poll_init(struct ace_port *port, enum hrtimer_restart (*function)(struct hrtimer *));
void ace_poll_count_ports(int change);
u32 ace_poll_shortest_ns(void);
u64 ace_poll_interval_ns(const struct ace_port *port);
void ace_poll_within(struct ace_port *port, s64 ns);
void ace_poll_not_before(struct ace_port *port, u64 ns);
void ace_poll_schedule(struct ace_port *port);
void ace_poll_schedule_cts(struct ace_port *port);
u32 ace_poll_note_idle(struct ace_port *port, u64 cost_ns);

#endif
