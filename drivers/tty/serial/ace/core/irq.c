// SPDX-License-Identifier: GPL-2.0
/*
 * The interrupt handler. The ports that share an IRQ, on any boards, are one group.
 *
 * The shared edge
 *
 * The IRQ signal is the OR of the ports' interrupt outputs, and an ISA interrupt is its rising
 * edge. If the handler returns while the signal has not been low since it began, no edge can ever
 * come again. The signal itself cannot be read, so the handler has to infer that it was low.
 *
 * An output falls only when its chip is accessed. So if every port in turn is found low, and no
 * output was lowered meanwhile, then all were low at the start of that pass, and any later rise
 * makes a new edge. Call that a quiet pass. Two things can lower an output during a pass:
 *
 *  - The handler's own work. ace_serve_port() reports that, and the pass starts again.
 *  - Another CPU, by reading LSR or MSR, or writing IER, THR, FCR or MCR. All such accesses are
 *    counted in the group's access_count, and the pass is repeated if any overlapped it.
 *
 * Under heavy traffic a quiet pass may never come. To let other interrupts in, the handler then
 * stops at its budget, masks all ports and unmasks them. That makes a new edge if any has work.
 *
 * In case an edge is lost all the same, a watchdog asks every port when no interrupt has come.
 *
 * All of this suits a level-triggered IRQ too, which alone may be shared with another driver.
 */
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/serial_reg.h>
#include <linux/slab.h>

#include "internal.h"

/* A port is late after this many calls with work. No run ends before that. */
#define ACE_LATE_CALLS		4

#define ACE_WATCHDOG_BUSY	(HZ / 10)
#define ACE_WATCHDOG_IDLE	HZ
/* A missed interrupt adds this to a group's miss_score, and a period without one subtracts 1. */
#define ACE_MISS_SCORE		20
#define ACE_BROKEN_SCORE	(2 * ACE_MISS_SCORE)

/* An interrupt with no work adds 1 to a group's idle_score, and any other takes a 64th off. */
#define ACE_STUCK_SCORE		256
/* Above this score, a status register may be hiding a port that holds a level-triggered IRQ. */
#define ACE_DOUBT_SCORE		(ACE_STUCK_SCORE / 8)

/* Returns a bit per interrupting port. An index register holds a port number; invalid means all. */
u8 ace_status_ports(const struct ace_status *status, u8 value)
{
	if (status->type == ACE_STATUS_HIGH)
		return value;
	if (status->type == ACE_STATUS_LOW)
		return ~value;
	if (value == ACE_INDEX_NONE)
		return 0;
	return value < ACE_PORTS_PER_STATUS ? BIT(value) : 0xff;
}

/*
 * Returns whether the port with @bit needs service. A port stays pending until it gets that, so an
 * old reading is enough for a yes; a no needs a reading from this @pass.
 */
static bool ace_status_take(struct ace_status *status, u8 bit, u64 pass)
{
	bool pending;

	if (!(status->pending & bit) && status->pass != pass) {
		u8 served = status->members & ~atomic_read(&status->by_timer);

		status->pending = ace_status_ports(status, ace_bus_read(&status->bus, 0));
		status->pass = pass;
		/* An index names one port. If we will not clear that one, it hides all others. */
		if (status->type == ACE_STATUS_INDEX && status->pending & ~served)
			status->pending = served;
	}
	pending = status->pending & bit;
	status->pending &= ~bit;
	return pending;
}

LIST_HEAD(ace_irq_groups);
DEFINE_MUTEX(ace_irq_mutex);	/* guards that list, and each group's users */
/* The chip that is making a pulse, or NULL. Written under ace_irq_mutex. */
const struct ace_bus *ace_pulsing_chip;

static enum ace_served ace_irq_service_next(struct ace_irq_group *group, bool late)
{
	struct ace_port *port = group->next;
	struct ace_status *status = port->link.status;
	enum ace_served served = ACE_PORT_IDLE;

	if (!status || group->idle_score > ACE_DOUBT_SCORE ||
	    ace_status_take(status, port->wiring.status_bit, group->pass))
		served = ace_serve_port(port, late);
	group->next = list_next_entry_circular(port, &group->ports, link.node);
	/* An index register shows the next port only once this one is cleared. */
	if (served == ACE_PORT_DONE && status && status->type == ACE_STATUS_INDEX)
		return ACE_PORT_BUSY;
	return served;
}

static void ace_irq_note_pulse_result(struct ace_irq_group *group, enum ace_pulse_result result)
{
	if (group->pulse_result == ACE_PULSE_SILENT)
		WRITE_ONCE(group->pulse_result, result);
}

/* Holds the ports' interrupt outputs low, or releases them. */
void ace_irq_mask_ports(struct ace_irq_group *group, bool masked)
{
	struct ace_port *port;

	lockdep_assert_held(&group->lock);
	list_for_each_entry(port, &group->ports, link.node) {
		uart_port_lock(&port->uart);
		port->mode.masked = masked;
		ace_mode_update_ier(port);
		uart_port_unlock(&port->uart);
	}
}

/* Services the ports in turn, until a quiet pass or the budget. Returns whether any had work. */
bool ace_irq_service_group(struct ace_irq_group *group)
{
	unsigned int budget = max_t(unsigned int, group->nr_ports, ACE_LATE_CALLS);
	int snapshot = ace_access_snapshot(&group->access_count);
	unsigned int quiet = 0, calls = 0;
	u64 begun = ace_load_begin();
	enum ace_served served;

	lockdep_assert_held(&group->lock);
	group->pass++;
	for (;;) {
		if (quiet < group->nr_ports) {
			served = ace_irq_service_next(group,
						      group->unfinished || calls >= ACE_LATE_CALLS);
			if (served == ACE_PORT_IDLE) {
				quiet++;
				continue;
			}
			quiet = served == ACE_PORT_DONE;
			ace_irq_note_pulse_result(group, ACE_PULSE_OBSCURED);
		} else if (ace_accessed_since(&group->access_count, snapshot)) {
			snapshot = ace_access_snapshot(&group->access_count);
			quiet = 0;
		} else {
			break;
		}
		group->pass++;
		if (++calls > budget && quiet < group->nr_ports && ace_load_ran_long(begun))
			break;
	}

	/* Resuming from a timer could be a tick late. A new edge is not. */
	group->unfinished = quiet < group->nr_ports;
	if (group->unfinished) {
		ace_irq_mask_ports(group, true);
		ace_irq_mask_ports(group, false);
	}
	ace_load_end(group->unfinished);
	return calls;
}

/* Looks for work in every port's IIR, since a status register may be what is wrong. */
static void ace_irq_find_missed(struct ace_irq_group *group)
{
	struct ace_port *port;

	group->missed = false;
	list_for_each_entry(port, &group->ports, link.node) {
		port->link.missed = ace_serve_port(port, false) != ACE_PORT_IDLE;
		group->missed |= port->link.missed;
	}
	if (group->missed) {
		ace_irq_note_pulse_result(group, ACE_PULSE_OBSCURED);
		ace_irq_service_group(group);
	}
}

/*
 * An interrupt with no work may be a pulse, or come from a port that was accessed meanwhile. The
 * BIOS may have made the IRQ level-triggered, and a pulse then fires it until the handler ends it.
 */
static void ace_irq_end_pulse(struct ace_irq_group *group)
{
	const struct ace_bus *bus = READ_ONCE(ace_pulsing_chip);
	bool accessed = ace_accessed_since(&group->access_count, group->pulse_snapshot);

	if (bus) {
		ace_bus_write(bus, UART_IER, 0);
		ace_bus_read(bus, UART_IIR);	/* as in ace_set_ier() */
	}
	ace_irq_note_pulse_result(group, accessed ? ACE_PULSE_OBSCURED : ACE_PULSE_FIRED);
}

/*
 * The kernel disables a stuck level-triggered IRQ only if next to no interrupt is claimed, and a
 * little traffic would prevent that. So none is claimed while nearly all have no work. If those are
 * another driver's, it claims them, and the IRQ stays on.
 */
static irqreturn_t ace_irq_handler(int irq, void *data)
{
	struct ace_irq_group *group = data;
	unsigned long flags;
	bool had_work, stuck;

	spin_lock_irqsave(&group->lock, flags);
	stuck = group->idle_score > ACE_STUCK_SCORE;
	had_work = ace_irq_service_group(group);
	if (had_work) {
		group->idle_score -= DIV_ROUND_UP(group->idle_score, 64);
	} else {
		group->nr_idle_irqs++;
		group->idle_score += group->idle_score < 8 * ACE_STUCK_SCORE;
		ace_irq_end_pulse(group);
		/* The watchdog may have served it first, or a status register may hide a port. */
		if (group->missed && !group->alive)
			ace_irq_find_missed(group);
	}
	/* Nor are the kernel's polls of an IRQ that it has disabled a sign of life. */
	group->alive |= !stuck;
	spin_unlock_irqrestore(&group->lock, flags);
	return IRQ_RETVAL(had_work && !stuck);
}

/* Reports the previous watchdog run, a period later, in case the interrupt was merely late. */
static void ace_irq_report_health(struct ace_irq_group *group, bool busy)
{
	struct ace_port *port;
	enum ace_irq_health health, usual = busy ? ACE_IRQ_HEALTHY : ACE_IRQ_QUIET;
	bool broken;

	if (group->missed)
		group->miss_score += ACE_MISS_SCORE;
	else if (group->miss_score)
		group->miss_score--;
	broken = group->miss_score > ACE_BROKEN_SCORE;
	if (broken)
		group->miss_score = 0;

	list_for_each_entry(port, &group->ports, link.node) {
		health = group->missed && port->link.missed ? ACE_IRQ_MISSED : usual;
		ace_watch_port(port, broken ? ACE_IRQ_BROKEN : health);
		port->link.missed = false;
	}
	group->missed = false;
}

/* The watchdog reads the ports' IIRs only after a whole period without an interrupt. */
static void ace_irq_watchdog(struct timer_list *timer)
{
	struct ace_irq_group *group = container_of(timer, struct ace_irq_group, watchdog);
	unsigned long flags;
	bool busy;

	spin_lock_irqsave(&group->lock, flags);
	busy = group->alive;
	group->alive = false;
	ace_irq_report_health(group, busy);
	if (!busy)
		ace_irq_find_missed(group);
	mod_timer(timer, jiffies + (busy || group->missed ? ACE_WATCHDOG_BUSY : ACE_WATCHDOG_IDLE));
	spin_unlock_irqrestore(&group->lock, flags);
}

static struct ace_irq_group *ace_irq_find_group(unsigned int irq)
{
	struct ace_irq_group *group;

	lockdep_assert_held(&ace_irq_mutex);
	list_for_each_entry(group, &ace_irq_groups, node)
		if (group->irq == irq)
			return group;
	return NULL;
}

/*
 * The trigger stays as firmware set it. An edge is not shared, since another driver's handler would
 * not wait for our outputs to fall. IRQF_PROBE_SHARED keeps a clash, which our callers report, out
 * of the log.
 */
static int ace_irq_request(struct ace_irq_group *group)
{
	struct irq_data *data = irq_get_irq_data(group->irq);
	unsigned long flags = IRQF_PROBE_SHARED;

	/* Where there is no ISA bus, its IRQs' numbers may be those of the CPUs' own interrupts. */
	if (!data || irqd_is_per_cpu(data))
		return -EINVAL;
	if (irqd_get_trigger_type(data) & IRQ_TYPE_LEVEL_MASK)
		flags |= IRQF_SHARED;
	return request_irq(group->irq, ace_irq_handler, flags, ACE_UART_NAME, group);
}

static struct ace_irq_group *ace_irq_new_group(unsigned int irq)
{
	struct ace_irq_group *group = kzalloc_obj(*group);
	int err;

	if (!group)
		return ERR_PTR(-ENOMEM);
	group->irq = irq;
	group->users = 1;
	spin_lock_init(&group->lock);
	INIT_LIST_HEAD(&group->ports);

	err = ace_irq_request(group);
	if (err) {
		kfree(group);
		return ERR_PTR(err);
	}
	list_add_tail(&group->node, &ace_irq_groups);
	timer_setup(&group->watchdog, ace_irq_watchdog, 0);
	mod_timer(&group->watchdog, jiffies + ACE_WATCHDOG_BUSY);
	return group;
}

/* Returns the IRQ's group, or an ERR_PTR. The first user requests the IRQ. */
struct ace_irq_group *ace_irq_get(unsigned int irq)
{
	struct ace_irq_group *group;

	guard(mutex)(&ace_irq_mutex);
	group = ace_irq_find_group(irq);
	if (!group)
		return ace_irq_new_group(irq);
	group->users++;
	return group;
}

void ace_irq_put(struct ace_irq_group *group)
{
	guard(mutex)(&ace_irq_mutex);
	if (--group->users)
		return;
	list_del(&group->node);
	free_irq(group->irq, group);
	timer_delete_sync(&group->watchdog);
	kfree(group);
}

/* For a closed port. Takes over the caller's reference on @group. @status is optional. */
void ace_irq_join(struct ace_port *port, struct ace_irq_group *group, struct ace_status *status)
{
	guard(mutex)(&ace_irq_mutex);
	spin_lock_irq(&group->lock);
	/* A status register serves one group at a time. */
	if (status && status->members && status->group != group)
		status = NULL;
	if (status) {
		status->group = group;
		status->members |= port->wiring.status_bit;
		status->pass = 0;
	}
	port->link.status = status;
	port->link.group = group;
	list_add_tail(&port->link.node, &group->ports);
	group->next = port;
	group->nr_ports++;
	/* The pulses that tested the port's IRQ had no work either. */
	group->idle_score = 0;

	uart_port_lock(&port->uart);
	port->channel.bus.access_count = &group->access_count;
	uart_port_unlock(&port->uart);
	spin_unlock_irq(&group->lock);
}

/* For a port that has been closed. Afterwards the handler is not in it. */
void ace_irq_leave(struct ace_port *port)
{
	struct ace_irq_group *group = port->link.group;

	mutex_lock(&ace_irq_mutex);
	spin_lock_irq(&group->lock);
	if (port->link.status)
		port->link.status->members &= ~port->wiring.status_bit;
	list_del(&port->link.node);
	port->link.group = NULL;
	group->next = list_first_entry_or_null(&group->ports, struct ace_port, link.node);
	group->nr_ports--;

	uart_port_lock(&port->uart);
	port->channel.bus.access_count = NULL;
	uart_port_unlock(&port->uart);
	spin_unlock_irq(&group->lock);
	mutex_unlock(&ace_irq_mutex);
	ace_irq_put(group);
}
