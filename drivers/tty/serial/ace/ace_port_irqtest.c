// SPDX-License-Identifier: GPL-2.0
/* Finds a port's IRQ, and tests it and the status register, by pulsing the chip's output. */
#include <linux/delay.h>
#include <linux/err.h>
#include <linux/interrupt.h>
#include <linux/iopoll.h>
#include <linux/irq.h>
#include <linux/mutex.h>

#include "ace_port.h"

#define ACE_PULSE_US		20
#define ACE_STATUS_PULSES	10
#define ACE_STUCK_CAUSE_US	1000

#define ACE_IRQ_HINT	"check the IRQ jumper, and that the BIOS routes it to the ISA or LPC bus"
#define ACE_IRQ_OBSCURED "fires only for other busy ports; reopen when they are idle, or "

/* IRQ 3 to 7, 9 to 12, 14 and 15. */
#define ACE_ISA_IRQS		0xdef8
#define ACE_NR_ISA_IRQS		16

static const unsigned int ace_enough_pulses[] = {
	[ACE_PULSE_SILENT]	= 10,
	[ACE_PULSE_FIRED]	= 3,
	[ACE_PULSE_OBSCURED]	= 100,
};

/* One port pulses at a time, or its pulse would pass for another's. */
static DEFINE_MUTEX(ace_pulse_mutex);

/*
 * Enabling THRE's interrupt on an idle transmitter raises the interrupt output, and moves no other
 * pin. Nothing else writes a closed port's IER, so this needs no lock.
 */
static void ace_set_irq_output(struct ace_port *port, bool high)
{
	ace_set_ier(&port->channel, high ? UART_IER_THRI : 0);
}

static void ace_make_pulse(void *port)
{
	ace_set_irq_output(port, true);
	udelay(ACE_PULSE_US);
	ace_set_irq_output(port, false);
}

/* For a pulse that no IRQ is tested by. */
void ace_irqtest_pulse(const struct ace_pulse *pulse)
{
	guard(mutex)(&ace_pulse_mutex);
	ace_irq_pulse(pulse);
}

/* A pulse needs an empty THR, and a port that was closed in mid-output may not have one yet. */
static void ace_wait_for_thre(struct ace_port *port)
{
	bool empty;

	uart_port_lock_irq(&port->uart);
	empty = ace_read_lsr(&port->channel) & UART_LSR_THRE;
	uart_port_unlock_irq(&port->uart);
	if (!empty)
		fsleep(port->channel.frame_ns / NSEC_PER_USEC * 5 / 4);
}

/*
 * A faulty chip can show a cause with IER at 0. No handler serves a closed port, so with its gate
 * open the IRQ would stay high, and the kernel would disable a level-triggered one.
 */
static bool ace_irq_output_is_stuck(struct ace_port *port)
{
	u8 iir;

	return read_poll_timeout(ace_read, iir, iir & UART_IIR_NO_INT, ACE_STUCK_CAUSE_US / 4,
				 ACE_STUCK_CAUSE_US, false, &port->channel, UART_IIR);
}

/* Returns the result that comes often enough to count. */
static enum ace_pulse_result ace_test_irq(struct ace_port *port, struct ace_irq_group *group)
{
	const struct ace_pulse pulse = { ace_make_pulse, port, &port->channel.bus };
	unsigned int counts[ARRAY_SIZE(ace_enough_pulses)] = { };
	enum ace_pulse_result result;

	ace_wait_for_thre(port);
	guard(mutex)(&ace_pulse_mutex);
	/* Masking helps on some machines and hinders on others, so the two ways take turns. */
	do {
		result = ace_irq_test(group, &pulse, counts[ACE_PULSE_OBSCURED] % 2);
	} while (++counts[result] < ace_enough_pulses[result]);
	return result;
}

/* OUT2 gates nothing with INTN high, on a PnP card, or on most soldered chips. */
static bool ace_out2_gates(struct ace_port *port, struct ace_irq_group *group)
{
	const struct ace_pulse pulse = { ace_make_pulse, port, &port->channel.bus };
	bool silent;

	if (port->modem.out2 != ACE_OUT2_SET)
		return false;
	guard(mutex)(&ace_pulse_mutex);
	ace_modem_set_irq_gate(port, false);
	silent = ace_irq_stays_silent(group, &pulse);
	ace_modem_set_irq_gate(port, true);
	return silent;
}

/* Returns why the port cannot use its IRQ, or NULL. */
static const char *ace_irq_problem(struct ace_port *port, struct ace_irq_group *group)
{
	enum ace_pulse_result result = ace_test_irq(port, group);
	bool passed_before = port->irqtest.passed && port->irqtest.irq == port->uart.irq;

	if (result == ACE_PULSE_SILENT)
		return ace_hint(port, "never fires; " ACE_IRQ_HINT,
				"never fires, or is stuck; check interrupts and its trigger type");
	if (result == ACE_PULSE_OBSCURED && !passed_before)
		return ace_hint(port, ACE_IRQ_OBSCURED ACE_IRQ_HINT,
				ACE_IRQ_OBSCURED "check interrupts");
	return NULL;
}

/* Returns a reference on the group of a working IRQ, with the port's gate open; or NULL. */
struct ace_irq_group *ace_irqtest_get_group(struct ace_port *port)
{
	struct ace_irqtest *test = &port->irqtest;
	unsigned int irq = port->uart.irq;
	struct ace_irq_group *group = NULL;
	const char *problem;

	if (!irq) {
		ace_modem_set_irq_gate(port, false);
		return NULL;
	}
	if (ace_irq_output_is_stuck(port)) {
		problem = "would be held high by a faulty chip; replace the chip";
	} else {
		ace_modem_set_irq_gate(port, true);
		group = ace_irq_get(irq);
		problem = IS_ERR(group) ? "is not available; see /proc/interrupts" :
					  ace_irq_problem(port, group);
	}
	if (problem && !IS_ERR_OR_NULL(group))
		ace_irq_put(group);
	dev_dbg(port->uart.dev, "ttyS%u: IRQ %u %s\n", port->uart.line, irq, problem ?: "works");

	/* A problem is logged once, not at every open. */
	if (problem && (test->passed || test->irq != irq))
		ace_port_warn(port, "polling, since IRQ %u %s", irq, problem);
	test->out2_gates = !problem &&
			   ((test->out2_gates && test->irq == irq) || ace_out2_gates(port, group));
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

static bool ace_status_shows(struct ace_port *port, bool high)
{
	ace_set_irq_output(port, high);
	/* An empty bus can echo its last value, so that is made the same for both levels. */
	ace_read(&port->channel, UART_LCR);
	return ace_status_read(port->wiring.status) & port->wiring.status_bit;
}

/* Interrupts are off, or the handler would end the pulse. */
static void ace_make_status_pulse(void *data)
{
	struct ace_status_test *test = data;
	unsigned long flags;
	bool when_high;

	local_irq_save(flags);
	when_high = ace_status_shows(test->port, true);
	test->passed = !ace_status_shows(test->port, false) && when_high;
	local_irq_restore(flags);
}

/* Returns the port's status register if it has one that shows its interrupt, or else NULL. */
struct ace_status *ace_irqtest_status(struct ace_port *port)
{
	struct ace_status *status = port->wiring.status;
	struct ace_status_test test = { .port = port };
	const struct ace_pulse pulse = { ace_make_status_pulse, &test, &port->channel.bus };
	unsigned int try;

	if (!status || !ace_port_is_on_board(port))
		return NULL;
	/* A busy neighbour can hide the port from an index register, so one try is not enough. */
	for (try = 0; try < ACE_STATUS_PULSES && !test.passed; try++)
		ace_irqtest_pulse(&pulse);
	port->irqtest.status_tested = true;
	port->irqtest.status_passed = test.passed;
	if (test.passed)
		return status;
	if (!port->irqtest.status_warned)
		ace_port_warn(port,
			      "the status register at %#llx does not show this port, so IIR is read instead; check %s",
			      (unsigned long long)status->bus.region.address,
			      ace_hint(port, "status= and status_type=", "reg and ti,status-type"));
	port->irqtest.status_warned = true;
	return NULL;
}

/* The IRQ is held only while a port is open, but a wrong number is better refused at probe. */
int ace_irqtest_available(struct ace_port *port, struct ace_errmsg *msg)
{
	unsigned int irq = port->uart.irq;
	struct ace_irq_group *group = irq ? ace_irq_get(irq) : NULL;

	if (group == ERR_PTR(-EBUSY))
		return ace_refuse(msg, -EBUSY, "IRQ %u is taken (see /proc/interrupts); %s", irq,
				  ace_hint(port, "move the jumper, or poll with irq=0",
					   "only a level-triggered IRQ can be shared"));
	if (group == ERR_PTR(-ENOMEM))
		return ace_refuse(msg, -ENOMEM, "out of memory");
	if (IS_ERR(group))
		return ace_refuse(msg, -EINVAL, "IRQ %u is out of range here; %s", irq,
				  ace_hint(port,
					   ACE_HAS_ISA ? "ISA has 3 to 7, 9 to 12, 14 and 15" :
							 "use the device tree, or poll with irq=0",
					   "use an interrupt controller that does not sleep"));
	if (group)
		ace_irq_put(group);
	return 0;
}

/* A closed port of 8250's holds no IRQ, but is wired to one. Returns its line, or -ENOENT. */
int ace_8250_line_on_irq(unsigned int irq)
{
	unsigned int line;

	for (line = 0; line < ACE_NR_LINES; line++)
		if (ace_compat_8250_port(line).irq == irq)
			return line;
	return -ENOENT;
}

/* Returns the unclaimed IRQs that the ports pulse. Other drivers can request any meanwhile. */
static unsigned long ace_probe_free_irqs(struct ace_port *ports, unsigned long chosen)
{
	unsigned long isa_irqs = ACE_ISA_IRQS, listening;
	unsigned int i;

	/* enable_irq() bars an IRQ from probing for good, and 8250 calls it at every open. */
	for_each_set_bit(i, &isa_irqs, ACE_NR_ISA_IRQS)
		if (!irq_has_action(i))
			irq_set_probe(i);
	listening = probe_irq_on();

	for_each_set_bit(i, &chosen, ACE_BOARD_PORTS) {
		const struct ace_pulse pulse = { ace_make_pulse, &ports[i], &ports[i].channel.bus };

		ace_wait_for_thre(&ports[i]);
		ace_modem_set_irq_gate(&ports[i], true);
		ace_irqtest_pulse(&pulse);
		ace_modem_set_irq_gate(&ports[i], false);
	}
	return probe_irq_mask(listening & isa_irqs);
}

/* probe_irq_on() cannot see the IRQs that our open ports are using. */
static unsigned long ace_our_isa_irqs(void)
{
	unsigned long irqs = 0;
	unsigned int irq;

	for (irq = 0; irq < ACE_NR_ISA_IRQS; irq++)
		irqs |= ace_irq_is_ours(irq) ? BIT(irq) : 0;
	return irqs & ACE_ISA_IRQS;
}

/* Returns the one of @irqs that the port is wired to, or 0. */
static unsigned int ace_choose_irq(struct ace_port *port, unsigned long irqs)
{
	struct ace_irq_group *group;
	unsigned int irq;
	bool fires;

	for_each_set_bit(irq, &irqs, ACE_NR_ISA_IRQS) {
		group = ace_irq_get(irq);
		if (IS_ERR(group))
			continue;
		ace_modem_set_irq_gate(port, true);
		fires = ace_test_irq(port, group) == ACE_PULSE_FIRED;
		ace_modem_set_irq_gate(port, false);
		ace_irq_put(group);
		if (fires)
			return irq;
	}
	return 0;
}

/* Sets irqtest.found for each of @ports that has its bit in @chosen. */
void ace_irqtest_search(struct ace_port *ports, unsigned long chosen)
{
	unsigned long probed = 0, ours = 0;
	unsigned int i;

	for_each_set_bit(i, &chosen, ACE_BOARD_PORTS) {
		ports[i].irqtest.found = 0;
		if (ace_irq_output_is_stuck(&ports[i]))
			__clear_bit(i, &chosen);
	}
	if (chosen && ACE_HAS_ISA) {
		probed = ace_probe_free_irqs(ports, chosen);
		ours = ace_our_isa_irqs();
	}
	for_each_set_bit(i, &chosen, ACE_BOARD_PORTS) {
		struct ace_port *port = &ports[i];

		port->irqtest.found = ace_choose_irq(port, probed) ?: ace_choose_irq(port, ours);
		dev_dbg(port->uart.dev, "ttyS%u: the search found IRQ %u\n", port->uart.line,
			port->irqtest.found);
	}
}

/* Searches, and gives each chosen port the IRQ that answers, or 0. */
void ace_irqtest_find(struct ace_port *ports, unsigned long chosen)
{
	unsigned int i;

	ace_irqtest_search(ports, chosen);
	for_each_set_bit(i, &chosen, ACE_BOARD_PORTS) {
		struct ace_port *port = &ports[i];

		port->uart.irq = port->irqtest.found;
		if (!ACE_HAS_ISA)
			ace_port_warn(port, "polling, since only ISA IRQs can be found; give irq=");
		else if (!port->uart.irq)
			ace_port_warn(port, "polling, since no free IRQ answers; " ACE_IRQ_HINT);
	}
}

/* Makes the tests of an open, but for a closed port. If it lacks a working IRQ, searches too. */
void ace_irqtest_check(struct ace_port *port)
{
	struct ace_irq_group *group = ace_irqtest_get_group(port);

	port->irqtest.found = 0;
	if (group) {
		ace_irqtest_status(port);
		ace_modem_set_irq_gate(port, false);
		ace_irq_put(group);
	} else if (port->uart.irq || ace_port_irq_is_missing(port)) {
		ace_irqtest_search(port, BIT(0));
	}
}
