// SPDX-License-Identifier: GPL-2.0
/* Finds a port's IRQ, and tests it and the status register, by pulsing the chip's output. */
#include <linux/console.h>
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
static void ace_make_pulse(void *channel)
{
	ace_set_ier(channel, UART_IER_THRI);
	udelay(ACE_PULSE_US);
	ace_set_ier(channel, 0);
}

/* A pulse needs an empty THR. A console may fill it, and a close in mid-output may have left it. */
static void ace_begin_pulses(struct ace_port *port)
{
	bool empty;

	if (uart_console(&port->uart) || port->wiring.earlycon)
		console_lock();
	uart_port_lock_irq(&port->uart);
	empty = ace_read_lsr(&port->channel) & UART_LSR_THRE;
	uart_port_unlock_irq(&port->uart);
	if (!empty)
		fsleep(port->channel.frame_ns / NSEC_PER_USEC * 5 / 4);
	mutex_lock(&ace_pulse_mutex);
}

static void ace_end_pulses(struct ace_port *port)
{
	mutex_unlock(&ace_pulse_mutex);
	if (uart_console(&port->uart) || port->wiring.earlycon)
		console_unlock();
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
	const struct ace_pulse pulse = { ace_make_pulse, &port->channel, &port->channel.bus };
	unsigned int counts[ARRAY_SIZE(ace_enough_pulses)] = { };
	enum ace_pulse_result result;

	ace_begin_pulses(port);
	/* Masking helps on some machines and hinders on others, so the two ways take turns. */
	do {
		/* A growing delay keeps the tries out of step with the other ports' interrupts. */
		udelay(counts[ACE_PULSE_OBSCURED]);
		result = ace_irq_test(group, &pulse, counts[ACE_PULSE_OBSCURED] % 2);
	} while (++counts[result] < ace_enough_pulses[result]);
	ace_end_pulses(port);
	return result;
}

/* OUT2 gates nothing with INTN high, on a PnP card, or on most soldered chips. */
static bool ace_out2_gates(struct ace_port *port, struct ace_irq_group *group)
{
	const struct ace_pulse pulse = { ace_make_pulse, &port->channel, &port->channel.bus };
	bool silent;

	if (port->modem.out2 != ACE_OUT2_SET)
		return false;
	ace_begin_pulses(port);
	ace_modem_set_irq_gate(port, false);
	silent = ace_irq_stays_silent(group, &pulse);
	ace_modem_set_irq_gate(port, true);
	ace_end_pulses(port);
	return silent;
}

/* For when the board or the machine may have changed. A failure stands, and is not logged again. */
void ace_irqtest_forget(struct ace_port *port)
{
	struct ace_irqtest *test = &port->irqtest;

	if (test->irq_proof == ACE_PROVEN)
		test->irq_proof = ACE_UNTESTED;
	if (test->status_proof == ACE_PROVEN)
		test->status_proof = ACE_UNTESTED;
}

/* Returns why the port cannot use its IRQ, or NULL. */
static const char *ace_irq_problem(struct ace_port *port, struct ace_irq_group *group)
{
	enum ace_pulse_result result;

	if (IS_ERR(group))
		return "is not available; see /proc/interrupts";
	if (port->irqtest.irq_proof == ACE_PROVEN && port->irqtest.out2 == port->modem.out2)
		return NULL;

	result = ace_test_irq(port, group);
	if (result == ACE_PULSE_SILENT)
		return ace_hint(port, "never fires; " ACE_IRQ_HINT,
				"never fires, or is stuck; check interrupts and its trigger type");
	if (result == ACE_PULSE_OBSCURED)
		return ace_hint(port, ACE_IRQ_OBSCURED ACE_IRQ_HINT,
				ACE_IRQ_OBSCURED "check interrupts");
	port->irqtest.out2 = port->modem.out2;
	port->irqtest.out2_gates = ace_out2_gates(port, group);
	dev_dbg(port->uart.dev, "ttyS%u: IRQ %u works\n", port->uart.line, port->uart.irq);
	return NULL;
}

/* Returns a reference on the group of a working IRQ, with the port's gate open; or NULL. */
struct ace_irq_group *ace_irqtest_get_group(struct ace_port *port)
{
	const char *problem = "would be held high by a faulty chip; replace the chip";
	struct ace_irqtest *test = &port->irqtest;
	unsigned int irq = port->uart.irq;
	struct ace_irq_group *group = NULL;

	if (test->irq != irq)
		*test = (struct ace_irqtest){ .irq = irq, .found = test->found };
	if (irq && !ace_irq_output_is_stuck(port)) {
		ace_modem_set_irq_gate(port, true);
		group = ace_irq_get(irq);
		problem = ace_irq_problem(port, group);
	}
	if (irq && problem && test->irq_proof != ACE_FAILED)
		ace_port_warn(port, "polling, since IRQ %u %s", irq, problem);
	test->irq_proof = problem ? ACE_FAILED : ACE_PROVEN;
	if (!problem)
		return group;

	if (!IS_ERR_OR_NULL(group))
		ace_irq_put(group);
	/* An open gate would drive the IRQ low, against whichever card has it. */
	ace_modem_set_irq_gate(port, false);
	return NULL;
}

static u8 ace_read_with_ier(struct ace_sample *sample, u8 ier)
{
	ace_set_ier(sample->channel, ier);
	/* An empty bus can echo its last value, so that is made the same for both levels. */
	ace_read(sample->channel, UART_LCR);
	return ace_bus_read(sample->bus, 0);
}

/* With interrupts off the pulse is sure to end, so no handler on another CPU may end it early. */
static void ace_make_sample_pulse(void *data)
{
	struct ace_sample *sample = data;
	unsigned long flags;

	local_irq_save(flags);
	sample->high = ace_read_with_ier(sample, UART_IER_THRI);
	sample->low = ace_read_with_ier(sample, 0);
	local_irq_restore(flags);
}

/* Reads the register at @bus during a pulse and after it. The port's gate must be open. */
struct ace_sample ace_irqtest_sample(struct ace_port *port, const struct ace_bus *bus)
{
	struct ace_sample sample = { &port->channel, bus };
	const struct ace_pulse pulse = { .make = ace_make_sample_pulse, .data = &sample };

	ace_begin_pulses(port);
	ace_irq_pulse(&pulse);
	ace_end_pulses(port);
	return sample;
}

/* Returns the port's status register if it has one that shows its interrupt, or else NULL. */
struct ace_status *ace_irqtest_status(struct ace_port *port)
{
	enum ace_proof *proof = &port->irqtest.status_proof;
	struct ace_status *status = port->wiring.status;
	struct ace_sample sample;
	unsigned int try;

	if (!status || !ace_port_is_on_board(port))
		return NULL;
	/* A busy neighbour can hide the port from an index register, so one try is not enough. */
	for (try = 0; try < ACE_STATUS_PULSES && *proof != ACE_PROVEN; try++) {
		sample = ace_irqtest_sample(port, &status->bus);
		if (ace_status_ports(status, sample.high) & ~ace_status_ports(status, sample.low) &
		    port->wiring.status_bit)
			*proof = ACE_PROVEN;
	}
	if (*proof == ACE_PROVEN)
		return status;
	if (*proof != ACE_FAILED)
		ace_port_warn(port,
			      "the status register at %#llx does not show this port, so IIR is read instead; check %s",
			      (unsigned long long)status->bus.region.address,
			      ace_hint(port, "status= and status_type=", "reg and ti,status-type"));
	*proof = ACE_FAILED;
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
	unsigned long isa_irqs = ACE_ISA_IRQS, barred = 0, listening;
	unsigned int i;

	/* enable_irq() bars an IRQ from probing for good, and 8250 calls it at every open. */
	for_each_set_bit(i, &isa_irqs, ACE_NR_ISA_IRQS)
		if (!irq_has_action(i) && irq_check_status_bit(i, IRQ_NOPROBE))
			barred |= BIT(i);
	for_each_set_bit(i, &barred, ACE_NR_ISA_IRQS)
		irq_set_probe(i);
	listening = probe_irq_on();
	for_each_set_bit(i, &barred, ACE_NR_ISA_IRQS)
		irq_set_noprobe(i);

	for_each_set_bit(i, &chosen, ACE_BOARD_PORTS) {
		struct ace_channel *channel = &ports[i].channel;
		const struct ace_pulse pulse = { ace_make_pulse, channel, &channel->bus };

		ace_begin_pulses(&ports[i]);
		ace_modem_set_irq_gate(&ports[i], true);
		ace_irq_pulse(&pulse);
		ace_modem_set_irq_gate(&ports[i], false);
		ace_end_pulses(&ports[i]);
	}
	return probe_irq_mask(listening & isa_irqs);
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
		/* probe_irq_on() cannot see the IRQs that our open ports are using. */
		scoped_guard(mutex, &ace_irq_mutex)
			ours = ace_irq_ours_on_isa();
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

/* Makes the tests of a first open, on a closed port. If it lacks a working IRQ, searches too. */
void ace_irqtest_check(struct ace_port *port)
{
	struct ace_irq_group *group;

	ace_irqtest_forget(port);
	group = ace_irqtest_get_group(port);
	port->irqtest.found = 0;
	if (group) {
		ace_irqtest_status(port);
		ace_modem_set_irq_gate(port, false);
		ace_irq_put(group);
	} else if (port->uart.irq || ace_port_irq_is_missing(port)) {
		ace_irqtest_search(port, BIT(0));
	}
}
