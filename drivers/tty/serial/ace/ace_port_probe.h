/* SPDX-License-Identifier: GPL-2.0 */
/* What is found out about a port while it is closed. All of these functions sleep. */
#ifndef ACE_PORT_PROBE_H
#define ACE_PORT_PROBE_H

#include "ace_desc.h"
#include "ace_hw.h"
#include "core/irq.h"

struct ace_port;

struct ace_probe {
	const struct ace_variant *chip;	/* what is at the address; NULL if not known yet */
	bool loops_back;		/* loopback is allowed, and works */
	bool absent;			/* no UART was found when the address was last tried */
	struct ace_bus kept_region;	/* see ace_probe_keep_region() */
};

enum ace_proof {
	ACE_UNTESTED,
	ACE_FAILED,
	ACE_PROVEN,
};

struct ace_irqtest {
	unsigned int irq;	/* the proofs hold for this IRQ... */
	enum ace_out2 out2;	/* ...and this gate */
	enum ace_proof irq_proof, status_proof;
	bool out2_gates;	/* with OUT2 clear, a pulse did not reach that IRQ */
	unsigned int found;	/* by the last search; 0 if none answered */
};

/* A board's register, as read with a port's interrupt output high and then low. */
struct ace_sample {
	struct ace_channel *channel;
	const struct ace_bus *bus;
	u8 high, low;
};

/* ace_port_probe.c */
extern bool ace_burst;	/* the burst parameter */
int ace_refuse_busy(u64 address, bool mmio, struct ace_errmsg *msg);
int ace_claim_or_refuse(struct ace_bus *bus, const struct ace_region *region,
			struct ace_errmsg *msg);
int ace_probe_keep_region(struct ace_port *port, struct ace_errmsg *msg);
int ace_probe_claim(struct ace_port *port, struct ace_errmsg *msg);
void ace_probe_release(struct ace_port *port);
void ace_probe_release_all(struct ace_port *port);
int ace_probe_identify(struct ace_port *port, struct ace_errmsg *msg);
void ace_probe_forget_absence(struct ace_port *port);
void ace_probe_verify(struct ace_port *port);
void ace_probe_share(struct ace_port *port, const struct ace_port *tested);
void ace_probe_set_type(struct ace_port *port);
int ace_probe_choose_variant(struct ace_port *port);

/* ace_port_irqtest.c */
struct ace_sample ace_irqtest_sample(struct ace_port *port, const struct ace_bus *bus);
void ace_irqtest_forget(struct ace_port *port);
int ace_irqtest_available(struct ace_port *port, struct ace_errmsg *msg);
int ace_8250_line_on_irq(unsigned int irq);
void ace_irqtest_search(struct ace_port *ports, unsigned long chosen);
void ace_irqtest_find(struct ace_port *ports, unsigned long chosen);
struct ace_irq_group *ace_irqtest_get_group(struct ace_port *port);
struct ace_status *ace_irqtest_status(struct ace_port *port);
void ace_irqtest_check(struct ace_port *port);

#endif
