// SPDX-License-Identifier: GPL-2.0
/* Finds a port's IRQ, and tests it and the status register, by pulsing the chip's output. */
#include <linux/delay.h>
#include <linux/err.h>

#include "ace_port.h"

#define ACE_PULSE_US		20
#define ACE_TEST_PULSES		10
#define ACE_SEARCH_PULSES	3
/* Time for a threaded handler to run. */
#define ACE_HANDLER_US		1000

#define ACE_IRQ_HINT	"check the IRQ jumper, and that the BIOS routes it to the ISA or LPC bus"

static const u8 ace_isa_irqs[] = { 3, 4, 5, 6, 7, 9, 10, 11, 12, 14, 15 };

/*
 * Enabling THRE's interrupt on an idle transmitter raises the interrupt output, and moves no other
 * pin. Nothing else writes a closed port's IER, so this needs no lock.
 */
static void ace_set_irq_output(struct ace_port *port, bool high)
{
	ace_set_ier(&port->channel, high ? UART_IER_THRI : 0);
}

static void ace_pulse(void *port)
{
	ace_set_irq_output(port, true);
	udelay(ACE_PULSE_US);
	ace_set_irq_output(port, false);
}

/* A pulse needs an empty THR, and a port that was closed in mid-output may not have one yet. */
static void ace_wait_for_thre(struct ace_port *port)
{
	bool empty;

	uart_port_lock_irq(&port->uart);
	empty = ace_read_lsr(&port->channel) & UART_LSR_THRE;
	uart_port_unlock_irq(&port->uart);
	if (!empty)
		fsleep(port->uart.frame_time / NSEC_PER_USEC * 5 / 4);
}

static bool ace_irq_fires(struct ace_port *port, struct ace_irq_group *group)
{
	unsigned int pulse, irq_count;

	ace_wait_for_thre(port);
	irq_count = ace_irq_count(group);
	for (pulse = 0; pulse < ACE_TEST_PULSES; pulse++) {
		ace_irq_pulse(ace_pulse, port);
		if (ace_irq_count(group) != irq_count)
			return true;
		fsleep(ACE_HANDLER_US);
	}
	return false;
}

/* Returns a reference on the group of a working IRQ, with the port's gate open; or NULL. */
struct ace_irq_group *ace_irqtest_get_group(struct ace_port *port)
{
	struct ace_irqtest *test = &port->irqtest;
	unsigned int irq = port->uart.irq;
	struct ace_irq_group *group;
	const char *problem = NULL;

	ace_modem_set_irq_gate(port, irq);
	if (!irq)
		return NULL;
	group = ace_irq_get(irq);
	if (IS_ERR(group)) {
		problem = "is not available; see /proc/interrupts";
	} else if (!ace_irq_fires(port, group)) {
		problem = "never fires; " ACE_IRQ_HINT;
		ace_irq_put(group);
	}
	dev_dbg(port->uart.dev, "ttyS%u: IRQ %u %s\n", port->uart.line, irq, problem ?: "works");

	/* A problem is logged once, not at every open. */
	if (problem && (test->passed || test->irq != irq))
		ace_port_warn(port, "polling, since IRQ %u %s", irq, problem);
	test->irq = irq;
	test->passed = !problem;
	if (test->passed)
		return group;
	/* An open gate would drive the IRQ low, against whichever card has it. */
	ace_modem_set_irq_gate(port, false);
	return NULL;
}

struct ace_status_test {
	struct ace_port *port;
	bool passed;
};

static void ace_pulse_status(void *data)
{
	struct ace_status_test *test = data;
	const struct ace_wiring *wiring = &test->port->wiring;
	u8 when_high;

	ace_set_irq_output(test->port, true);
	when_high = ace_status_read(wiring->status);
	ace_set_irq_output(test->port, false);
	test->passed = when_high & ~ace_status_read(wiring->status) & wiring->status_bit;
}

/* Returns the port's status register if it has one that shows its interrupt, or else NULL. */
struct ace_status *ace_irqtest_status(struct ace_port *port)
{
	struct ace_status *status = port->wiring.status;
	struct ace_status_test test = { .port = port };
	unsigned int try;

	if (!status || !ace_port_is_on_board(port))
		return NULL;
	/* A busy neighbour can hide the port from an index register, so one try is not enough. */
	for (try = 0; try < ACE_TEST_PULSES && !test.passed; try++)
		ace_irq_pulse(ace_pulse_status, &test);
	if (test.passed)
		return status;
	if (!port->irqtest.status_warned)
		ace_port_warn(port,
			      "the status register at %#llx does not show this port; doing without; check status= and status_type=",
			      (unsigned long long)status->bus.region.address);
	port->irqtest.status_warned = true;
	return NULL;
}

/* The IRQ is held only while a port is open, but a wrong number is better refused at probe. */
int ace_irqtest_available(struct ace_port *port, struct ace_errmsg *msg)
{
	unsigned int irq = port->uart.irq;
	struct ace_irq_group *group = irq ? ace_irq_get(irq) : NULL;

	if (group == ERR_PTR(-EBUSY))
		return ace_refuse(msg, -EBUSY,
				  "IRQ %u is taken (see /proc/interrupts); move the jumper, or poll with irq=0",
				  irq);
	if (group == ERR_PTR(-ENOMEM))
		return ace_refuse(msg, -ENOMEM, "out of memory");
	if (IS_ERR(group))
		return ace_refuse(msg, -EINVAL,
				  "IRQ %u is out of range here; ISA has 3 to 7, 9 to 12, 14 and 15",
				  irq);
	if (group)
		ace_irq_put(group);
	return 0;
}

struct ace_candidate {
	struct ace_irq_group *group;	/* an ERR_PTR if the IRQ is not available */
	unsigned int irq_count;
	unsigned int score;
};

/* An IRQ that our other ports are using scores less, since their traffic can make it fire too. */
static void ace_score_pulse(struct ace_port *port, struct ace_candidate *candidates)
{
	struct ace_candidate *each, *end = candidates + ARRAY_SIZE(ace_isa_irqs);

	for (each = candidates; each < end; each++)
		if (!IS_ERR(each->group))
			each->irq_count = ace_irq_count(each->group);
	ace_irq_pulse(ace_pulse, port);
	fsleep(ACE_HANDLER_US / 4);
	for (each = candidates; each < end; each++)
		if (!IS_ERR(each->group) && ace_irq_count(each->group) != each->irq_count)
			each->score += ace_irq_has_clients(each->group) ? 2 : 3;
}

/*
 * Sets the port's IRQ to the one that answers most pulses, or to 0. Unlike probe_irq_on(), this
 * can find an IRQ that our other ports are using.
 */
void ace_irqtest_find(struct ace_port *port)
{
	struct ace_candidate candidates[ARRAY_SIZE(ace_isa_irqs)] = { };
	unsigned int i, best = ACE_SEARCH_PULSES;

	for (i = 0; i < ARRAY_SIZE(candidates); i++)
		candidates[i].group = ace_irq_get(ace_isa_irqs[i]);
	ace_modem_set_irq_gate(port, true);
	for (i = 0; i < ACE_SEARCH_PULSES; i++)
		ace_score_pulse(port, candidates);
	ace_modem_set_irq_gate(port, false);

	port->uart.irq = 0;
	for (i = 0; i < ARRAY_SIZE(candidates); i++) {
		if (candidates[i].score > best) {
			best = candidates[i].score;
			port->uart.irq = ace_isa_irqs[i];
		}
		if (!IS_ERR(candidates[i].group))
			ace_irq_put(candidates[i].group);
	}
	dev_dbg(port->uart.dev, "ttyS%u: the search found IRQ %u\n", port->uart.line,
		port->uart.irq);
	if (!port->uart.irq)
		ace_port_warn(port, "polling, since no free IRQ answers; " ACE_IRQ_HINT);
}
