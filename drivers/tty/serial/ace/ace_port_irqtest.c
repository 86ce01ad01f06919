// SPDX-License-Identifier: GPL-2.0
/* Finds a port's IRQ, proves it and the status register at each open, and joins the line. */
#include <linux/delay.h>
#include <linux/err.h>
#include <linux/ioport.h>

#include "ace_port.h"

#define ACE_PULSE_US		20
#define ACE_PROOF_PULSES	10
#define ACE_SEARCH_PULSES	3
/* Time for a threaded handler to run. */
#define ACE_HANDLER_US		1000

/* An AST FourPort's latch is the last byte of its 32. */
#define ACE_FOURPORT_LATCH	0x1f
#define ACE_FOURPORT_ENABLE	0x80

static const u8 ace_isa_irqs[] = { 3, 4, 5, 6, 7, 9, 10, 11, 12, 14, 15 };

static void ace_enable_fourport(struct ace_port *port)
{
	const struct ace_region latch = {
		.address	= port->uart.iobase | ACE_FOURPORT_LATCH,
		.nr_registers	= 1,
		.borrowed	= true,
	};
	struct ace_bus bus = { };

	if (ace_bus_claim(&bus, &latch))
		return;
	ace_bus_write(&bus, 0, ACE_FOURPORT_ENABLE);
	ace_bus_release(&bus);
}

static void ace_set_gate(struct ace_port *port, bool open)
{
	bool fourport = port->uart.flags & UPF_FOURPORT && port->uart.iotype == UPIO_PORT;

	if (fourport && open)
		ace_enable_fourport(port);

	uart_port_lock_irq(&port->uart);
	port->out2 = ace_port_at_home(port) ? port->wiring.out2 : ACE_OUT2_SET;
	if (fourport)
		port->out2 = ACE_OUT2_CLEAR;
	ace_port_drive_out2(port, open);
	uart_port_unlock_irq(&port->uart);
}

/*
 * Enabling THRE's interrupt on an idle transmitter raises the output, and moves no other pin.
 * Nothing else writes a closed port's IER, so this needs no lock.
 */
static void ace_set_output(struct ace_port *port, bool high)
{
	ace_set_ier(&port->channel, high ? UART_IER_THRI : 0);
}

static void ace_pulse(void *port)
{
	ace_set_output(port, true);
	udelay(ACE_PULSE_US);
	ace_set_output(port, false);
}

/* A port that was closed in mid-output may still have a character waiting. */
static void ace_await_room(struct ace_port *port)
{
	bool room;

	uart_port_lock_irq(&port->uart);
	room = ace_read_lsr(&port->channel) & UART_LSR_THRE;
	uart_port_unlock_irq(&port->uart);
	if (!room)
		fsleep(port->uart.frame_time / NSEC_PER_USEC * 5 / 4);
}

static bool ace_line_hears(struct ace_line *line, struct ace_port *port)
{
	unsigned int pulse, activity;

	ace_await_room(port);
	activity = ace_line_activity(line);
	for (pulse = 0; pulse < ACE_PROOF_PULSES; pulse++) {
		ace_line_pulse(ace_pulse, port);
		if (ace_line_activity(line) != activity)
			return true;
		fsleep(ACE_HANDLER_US);
	}
	return false;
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

	ace_set_output(test->port, true);
	when_high = ace_status_read(wiring->status);
	ace_set_output(test->port, false);
	test->passed = when_high & ~ace_status_read(wiring->status) & wiring->status_bit;
}

/* A busy neighbour can hide the port from an index register, hence the tries. */
static bool ace_status_works(struct ace_port *port)
{
	struct ace_status_test test = { .port = port };
	unsigned int try;

	for (try = 0; try < ACE_PROOF_PULSES && !test.passed; try++)
		ace_line_pulse(ace_pulse_status, &test);
	if (!test.passed && !port->warned_status) {
		port->warned_status = true;
		ace_port_warn(port,
			      "the status register at %#llx does not show this port; doing without; check status= and status_type=",
			      (unsigned long long)port->wiring.status->bus.region.address);
	}
	return test.passed;
}

/* A problem is logged once, not at every open. */
static void ace_record_irq_test(struct ace_port *port, const char *problem)
{
	if (problem && (port->irq_works || port->tested_irq != port->uart.irq))
		ace_port_warn(port, "polling, since IRQ %u %s", port->uart.irq, problem);
	port->tested_irq = port->uart.irq;
	port->irq_works = !problem;
}

static struct ace_line *ace_get_proven_line(struct ace_port *port)
{
	struct ace_line *line = ace_line_get(port->uart.irq);

	if (IS_ERR(line)) {
		ace_record_irq_test(port, "is not available; see /proc/interrupts");
		return NULL;
	}
	if (!ace_line_hears(line, port)) {
		ace_line_put(line);
		ace_record_irq_test(port, "never fires; " ACE_IRQ_HINT);
		return NULL;
	}
	ace_record_irq_test(port, NULL);
	return line;
}

static void ace_set_line(struct ace_port *port, struct ace_line *line)
{
	uart_port_lock_irq(&port->uart);
	port->line = line;
	port->channel.bus.witness = line ? ace_line_witness(line) : NULL;
	uart_port_unlock_irq(&port->uart);
}

/* Leaves the port without a line, to be polled, if its IRQ is of no use. */
void ace_port_attach(struct ace_port *port)
{
	struct ace_line *line;

	ace_set_gate(port, port->uart.irq);
	line = port->uart.irq ? ace_get_proven_line(port) : NULL;
	if (!line) {
		/* An open gate would drive the IRQ low, against whoever has it. */
		ace_set_gate(port, false);
		return;
	}

	port->source.status = NULL;
	port->source.status_bit = port->wiring.status_bit;
	if (port->wiring.status && ace_port_at_home(port) && ace_status_works(port))
		port->source.status = port->wiring.status;
	ace_set_line(port, line);
	ace_line_join(line, &port->source);
}

void ace_port_detach(struct ace_port *port)
{
	struct ace_line *line = port->line;

	ace_set_gate(port, false);
	if (!line)
		return;
	ace_line_leave(line, &port->source);
	ace_set_line(port, NULL);
	ace_line_put(line);
}

/* The IRQ is held only while a port is open, but a mistake is better found at once. */
int ace_port_check_irq(struct ace_port *port, struct ace_errmsg *msg)
{
	unsigned int irq = port->uart.irq;
	struct ace_line *line = irq ? ace_line_get(irq) : NULL;

	if (line == ERR_PTR(-EBUSY))
		return ace_refuse(msg, -EBUSY,
				  "IRQ %u is taken (see /proc/interrupts); move the jumper, or poll with irq=0",
				  irq);
	if (line == ERR_PTR(-ENOMEM))
		return ace_refuse(msg, -ENOMEM, "out of memory");
	if (IS_ERR(line))
		return ace_refuse(msg, -EINVAL,
				  "IRQ %u is out of range here; ISA has 3 to 7, 9 to 12, 14 and 15",
				  irq);
	if (line)
		ace_line_put(line);
	return 0;
}

struct ace_suspect {
	struct ace_line *line;
	unsigned int activity;
	unsigned int score;
};

static void ace_score_pulse(struct ace_port *port, struct ace_suspect *suspects)
{
	struct ace_suspect *each, *end = suspects + ARRAY_SIZE(ace_isa_irqs);

	for (each = suspects; each < end; each++)
		if (!IS_ERR(each->line))
			each->activity = ace_line_activity(each->line);
	ace_line_pulse(ace_pulse, port);
	fsleep(ACE_HANDLER_US / 4);
	for (each = suspects; each < end; each++)
		if (!IS_ERR(each->line) && ace_line_activity(each->line) != each->activity)
			each->score += ace_line_has_sources(each->line) ? 2 : 3;
}

/*
 * Sets the IRQ to the one that answers most pulses, or to 0. Unlike probe_irq_on(), this can find
 * one that our other ports are using; their traffic is why such a line scores less.
 */
void ace_port_find_irq(struct ace_port *port)
{
	struct ace_suspect suspects[ARRAY_SIZE(ace_isa_irqs)] = { };
	unsigned int i, best = ACE_SEARCH_PULSES;

	for (i = 0; i < ARRAY_SIZE(suspects); i++)
		suspects[i].line = ace_line_get(ace_isa_irqs[i]);
	ace_set_gate(port, true);
	for (i = 0; i < ACE_SEARCH_PULSES; i++)
		ace_score_pulse(port, suspects);
	ace_set_gate(port, false);

	port->uart.irq = 0;
	for (i = 0; i < ARRAY_SIZE(suspects); i++) {
		if (suspects[i].score > best) {
			best = suspects[i].score;
			port->uart.irq = ace_isa_irqs[i];
		}
		if (!IS_ERR(suspects[i].line))
			ace_line_put(suspects[i].line);
	}
	if (!port->uart.irq)
		ace_port_warn(port, "polling, since no free IRQ answers; " ACE_IRQ_HINT);
}
