// SPDX-License-Identifier: GPL-2.0
/*
 * Tests a closed port's IRQ and status register by pulsing the chip's interrupt output, and keeps
 * all other ports running meanwhile. All of this sleeps.
 *
 * The chip may be jumpered to another driver's IRQ. If that driver's handler returned while our
 * output is high, its card could rise unseen, and no edge would ever come again. So the ISA IRQs
 * are disabled meanwhile, and their handlers run afterwards.
 */
#include <linux/bottom_half.h>
#include <linux/console.h>
#include <linux/cpumask.h>
#include <linux/delay.h>
#include <linux/err.h>
#include <linux/interrupt.h>
#include <linux/iopoll.h>
#include <linux/irq.h>
#include <linux/mutex.h>

#include "internal.h"

/* A threaded handler may be under way on another CPU. One that waits for this CPU does no harm. */
#define ACE_THREAD_WAIT_US	100

/* An edge during the handler brings one more interrupt, with no work, within this time. */
#define ACE_TRAILING_IRQ_US	10
/* Time for a threaded handler to run. */
#define ACE_HANDLER_US		1000
/* So many pulses show that an IRQ stays silent. Busy ports may obscure ten times as many. */
#define ACE_SILENT_PULSES	3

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

/* Returns a bit for each ISA IRQ that has a group. */
static unsigned long ace_irq_ours_on_isa(void)
{
	struct ace_irq_group *group;
	unsigned long irqs = 0;

	lockdep_assert_held(&ace_irq_mutex);
	list_for_each_entry(group, &ace_irq_groups, node)
		if (group->irq < ACE_NR_ISA_IRQS)
			irqs |= BIT(group->irq);
	return irqs & ACE_ISA_IRQS;
}

/* Disables preemption, and those ISA IRQs that have a handler and are not in @except. */
struct ace_disabled_irqs ace_disable_isa_irqs(unsigned long except)
{
	unsigned long irqs = ACE_HAS_ISA ? ACE_ISA_IRQS & ~except : 0;
	struct ace_disabled_irqs disabled = { };
	unsigned int irq;
	bool idle;

	preempt_disable();
	for_each_set_bit(irq, &irqs, ACE_NR_ISA_IRQS) {
		if (!irq_has_action(irq))
			continue;
		disabled.irqs |= BIT(irq);
		if (!irq_check_status_bit(irq, IRQ_NOPROBE))
			disabled.may_probe |= BIT(irq);
		if (!disable_hardirq(irq) && num_online_cpus() > 1)
			read_poll_timeout_atomic(synchronize_hardirq, idle, idle, 1,
						 ACE_THREAD_WAIT_US, false, irq);
	}
	return disabled;
}

void ace_enable_isa_irqs(struct ace_disabled_irqs disabled)
{
	unsigned int irq;

	for_each_set_bit(irq, &disabled.irqs, ACE_NR_ISA_IRQS) {
		enable_irq(irq);
		/* That has barred the IRQ from probing. */
		if (disabled.may_probe & BIT(irq))
			irq_set_probe(irq);
	}
	preempt_enable();
}

/*
 * Enabling THRE's interrupt on an idle transmitter raises the interrupt output, and moves no other
 * pin. Nothing else writes a closed port's IER, so this needs no lock.
 */
static void ace_make_pulse(struct ace_channel *channel)
{
	WRITE_ONCE(ace_pulsing_chip, &channel->bus);
	ace_set_ier(channel, UART_IER_THRI);
	udelay(ACE_PULSE_US);
	ace_set_ier(channel, 0);
	WRITE_ONCE(ace_pulsing_chip, NULL);
}

static u8 ace_read_with_ier(struct ace_channel *channel, const struct ace_bus *bus, u8 ier)
{
	ace_set_ier(channel, ier);
	/* An empty bus can echo its last value, so that is made the same for both levels. */
	ace_read(channel, UART_LCR);
	return ace_bus_read(bus, 0);
}

/* With interrupts off the pulse is sure to end, so no handler on another CPU may end it early. */
static void ace_make_sample_pulse(struct ace_channel *channel, struct ace_sample *sample)
{
	unsigned long flags;

	local_irq_save(flags);
	sample->high = ace_read_with_ier(channel, sample->bus, UART_IER_THRI);
	sample->low = ace_read_with_ier(channel, sample->bus, 0);
	local_irq_restore(flags);
}

static void ace_irq_service_all_locked(void)
{
	struct ace_irq_group *group;

	lockdep_assert_held(&ace_irq_mutex);
	list_for_each_entry(group, &ace_irq_groups, node)
		scoped_guard(spinlock_irq, &group->lock)
			ace_irq_service_group(group);
}

/* Call after a closed port may have held some IRQ high, and so hidden an edge. */
void ace_irq_service_all(void)
{
	guard(mutex)(&ace_irq_mutex);
	ace_irq_service_all_locked();
}

/*
 * Interrupts stay on, since an 8259 forgets an edge that falls again unacknowledged.
 *
 * PREEMPT_RT can preempt us once the output is low again. So there the pulse counts as an access,
 * which keeps a handler on another CPU going until the pulse is over.
 */
static void ace_irq_make_pulse(struct ace_port *port, struct ace_sample *sample)
{
	bool counted = IS_ENABLED(CONFIG_PREEMPT_RT);
	struct ace_disabled_irqs others = ace_disable_isa_irqs(ace_irq_ours_on_isa());
	struct ace_irq_group *group;

	list_for_each_entry(group, &ace_irq_groups, node)
		ace_access_begin(counted ? &group->access_count : NULL);
	if (sample)
		ace_make_sample_pulse(&port->channel, sample);
	else
		ace_make_pulse(&port->channel);
	list_for_each_entry(group, &ace_irq_groups, node)
		ace_access_end(counted ? &group->access_count : NULL);
	ace_enable_isa_irqs(others);
}

/* A pulse may hide an edge on any IRQ, so all groups are serviced before we can be preempted. */
static void ace_irq_pulse(struct ace_port *port, struct ace_sample *sample)
{
	guard(mutex)(&ace_irq_mutex);
	local_bh_disable();
	ace_irq_make_pulse(port, sample);
	ace_irq_service_all_locked();
	local_bh_enable();
}

static void ace_irq_await_pulse(struct ace_irq_group *group)
{
	spin_lock_irq(&group->lock);
	group->pulse_result = ACE_PULSE_SILENT;
	group->pulse_snapshot = ace_access_snapshot(&group->access_count) +
				IS_ENABLED(CONFIG_PREEMPT_RT);
	spin_unlock_irq(&group->lock);

	udelay(ACE_TRAILING_IRQ_US);
	if (READ_ONCE(group->pulse_result) != ACE_PULSE_SILENT)
		WRITE_ONCE(group->pulse_result, ACE_PULSE_OBSCURED);
}

/* Returns the result so far, which a threaded handler has had no time to change. */
static enum ace_pulse_result ace_irq_send_pulse(struct ace_port *port, struct ace_irq_group *group,
						bool mask)
{
	guard(mutex)(&ace_irq_mutex);
	local_bh_disable();
	scoped_guard(spinlock_irq, &group->lock)
		ace_irq_mask_ports(group, mask);
	ace_irq_await_pulse(group);
	ace_irq_make_pulse(port, NULL);
	scoped_guard(spinlock_irq, &group->lock)
		ace_irq_mask_ports(group, false);
	ace_irq_service_all_locked();
	local_bh_enable();
	return READ_ONCE(group->pulse_result);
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
bool ace_irq_output_is_stuck(struct ace_port *port)
{
	u8 iir;

	return read_poll_timeout(ace_read, iir, iir & UART_IIR_NO_INT, ACE_STUCK_CAUSE_US / 4,
				 ACE_STUCK_CAUSE_US, false, &port->channel, UART_IIR);
}

/*
 * Tells whether the port's pulses reach this IRQ, by the result that comes often enough. The open
 * ports' traffic fires it too, so an interrupt counts only if it comes before any of them has had
 * work or been accessed.
 *
 * Busy ports are masked for every other try. That is no use to a threaded handler, which runs only
 * afterwards, and PREEMPT_RT could leave them masked for long.
 */
static enum ace_pulse_result ace_test_irq(struct ace_port *port, struct ace_irq_group *group)
{
	unsigned int counts[ARRAY_SIZE(ace_enough_pulses)] = { };
	enum ace_pulse_result result;
	bool mask;

	ace_begin_pulses(port);
	do {
		mask = counts[ACE_PULSE_OBSCURED] % 2 && !IS_ENABLED(CONFIG_PREEMPT_RT);
		/* A growing delay keeps the tries out of step with the other ports' interrupts. */
		udelay(counts[ACE_PULSE_OBSCURED]);
		if (ace_irq_send_pulse(port, group, mask) == ACE_PULSE_SILENT)
			fsleep(ACE_HANDLER_US);
		result = READ_ONCE(group->pulse_result);
	} while (++counts[result] < ace_enough_pulses[result]);
	ace_end_pulses(port);
	return result;
}

/*
 * OUT2 gates nothing with INTN high, on a PnP card, or on most soldered chips. Busy ports would
 * obscure every wait for a late handler, so there is one, in which only an idle interrupt counts.
 */
static bool ace_out2_gates(struct ace_port *port, struct ace_irq_group *group)
{
	unsigned int tries, silent = 0, idle_irqs;
	bool gates;

	if (port->modem.out2 != ACE_OUT2_SET)
		return false;
	ace_begin_pulses(port);
	ace_modem_set_irq_gate(port, false);
	/* An IRQ that nothing drives any more may float high. */
	udelay(ACE_TRAILING_IRQ_US);
	idle_irqs = READ_ONCE(group->nr_idle_irqs);
	for (tries = 0; tries < 10 * ACE_SILENT_PULSES && silent < ACE_SILENT_PULSES; tries++)
		silent += ace_irq_send_pulse(port, group, false) == ACE_PULSE_SILENT;
	fsleep(ACE_HANDLER_US);
	gates = silent == ACE_SILENT_PULSES && READ_ONCE(group->nr_idle_irqs) == idle_irqs;
	ace_modem_set_irq_gate(port, true);
	ace_end_pulses(port);
	return gates;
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

/* Reads the register at @bus during a pulse and after it. The port's gate must be open. */
struct ace_sample ace_irqtest_sample(struct ace_port *port, const struct ace_bus *bus)
{
	struct ace_sample sample = { bus };

	ace_begin_pulses(port);
	ace_irq_pulse(port, &sample);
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

/* Makes one pulse through the port's gate, for a caller that listens to all free IRQs. */
void ace_irqtest_pulse(struct ace_port *port)
{
	ace_begin_pulses(port);
	ace_modem_set_irq_gate(port, true);
	ace_irq_pulse(port, NULL);
	ace_modem_set_irq_gate(port, false);
	ace_end_pulses(port);
}

/* Whether the port is wired to @irq. */
bool ace_irqtest_fires(struct ace_port *port, unsigned int irq)
{
	struct ace_irq_group *group = ace_irq_get(irq);
	bool fires;

	if (IS_ERR(group))
		return false;
	ace_modem_set_irq_gate(port, true);
	fires = ace_test_irq(port, group) == ACE_PULSE_FIRED;
	ace_modem_set_irq_gate(port, false);
	ace_irq_put(group);
	return fires;
}

/* Returns a bit for each ISA IRQ that our open ports are using. */
unsigned long ace_irqtest_in_use(void)
{
	guard(mutex)(&ace_irq_mutex);
	return ace_irq_ours_on_isa();
}

/* Searches, and gives each chosen port the IRQ that answers, or 0. */
void ace_irqtest_find(struct ace_port *ports, unsigned long chosen)
{
	unsigned int i;

	if (ace_hooks->search_irqs)
		ace_hooks->search_irqs(ports, chosen);
	for_each_set_bit(i, &chosen, ACE_BOARD_PORTS) {
		struct ace_port *port = &ports[i];

		port->uart.irq = port->irqtest.found;
		if (!ACE_HAS_ISA || !ace_hooks->search_irqs)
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
	} else if (ace_hooks->search_irqs && (port->uart.irq || ace_port_irq_is_missing(port))) {
		ace_hooks->search_irqs(port, BIT(0));
	}
}
