// SPDX-License-Identifier: GPL-2.0
/* Finds the UARTs at some I/O addresses, and groups them into boards. Leaves them as they were. */
#include <linux/sched/signal.h>
#include <linux/slab.h>

#include "internal.h"

static void ace_restore_regs(const struct ace_bus *bus, const struct ace_found_regs *regs)
{
	ace_bus_write(bus, UART_LCR, regs->lcr | UART_LCR_DLAB);
	ace_bus_write(bus, UART_DLL, regs->dll);
	ace_bus_write(bus, UART_DLM, regs->dlm);
	ace_bus_write(bus, UART_LCR, regs->lcr & ~UART_LCR_DLAB);
	ace_bus_write(bus, UART_FCR, regs->fcr);
	ace_bus_write(bus, UART_MCR, regs->mcr);
	ace_bus_write(bus, UART_IER, regs->ier);
	ace_bus_write(bus, UART_LCR, regs->lcr);
}

/* How much of a scan is over once it has the ports, and then their IRQs. */
#define ACE_PORTS_PERCENT	60
#define ACE_IRQS_PERCENT	80

/* One board, as the indices of its ports in the scan. */
struct ace_members {
	unsigned int count;
	u8 index[ACE_BOARD_PORTS];
	u64 set;
};

static void ace_scan_release(struct ace_scan *scan, unsigned int index)
{
	ace_restore_regs(&scan->ports[index].channel.bus, &scan->found[index].regs);
	ace_probe_release(&scan->ports[index]);
}

/* Makes the UART at @address the scan's next port. */
static int ace_scan_add(struct ace_scan *scan, unsigned int address, struct ace_errmsg *msg)
{
	struct ace_port *port = &scan->ports[scan->nr_ports];
	int err;

	memset(port, 0, sizeof(*port));
	ace_port_init(port, NULL, 0);
	port->uart.iobase = address;
	port->wiring.address = address;
	err = ace_probe_claim(port, msg);
	if (err)
		return err;

	ace_save_regs(&port->channel.bus, &scan->found[scan->nr_ports].regs);
	err = ace_probe_identify(port, msg);
	if (err) {
		ace_scan_release(scan, scan->nr_ports);
		return err;
	}
	ace_probe_verify(port);
	scan->nr_ports++;
	/* A card that decodes ten address bits would be found again. */
	scan->request.excluded[address % ACE_ISA_SPAN] = true;
	return 0;
}

/* Putting IER back can raise an IRQ that our open ports share. */
static void ace_scan_free(struct ace_scan *scan)
{
	while (scan->nr_ports)
		ace_scan_release(scan, --scan->nr_ports);
	ace_irq_service_all();
	kvfree(scan);
}

static void ace_add_member(struct ace_members *members, unsigned int index)
{
	members->index[members->count++] = index;
	members->set |= BIT_ULL(index);
}

/* Adds the ports of one status register, in its order. */
static void ace_add_status_members(const struct ace_scan *scan, unsigned int status,
				   struct ace_members *members)
{
	unsigned int place, i;

	for (place = 0; place < ACE_PORTS_PER_STATUS; place++)
		for (i = 0; i < scan->nr_ports; i++)
			if (scan->found[i].status == status && scan->found[i].status_index == place)
				ace_add_member(members, i);
}

/* Whether port @index comes right after the one before it, and could be on its board. */
static bool ace_is_adjacent(const struct ace_scan *scan, unsigned int index)
{
	const struct ace_port *port = &scan->ports[index];

	return index && index < scan->nr_ports &&
	       port->uart.iobase == port[-1].uart.iobase + ACE_NR_REGISTERS &&
	       port->wiring.out2 == port[-1].wiring.out2 &&
	       port->probe.chip == port[-1].probe.chip &&
	       !scan->found[index].status == !scan->found[index - 1].status &&
	       ace_same_clock(port->measured_clock, port[-1].measured_clock);
}

static bool ace_shares_irq(const struct ace_scan *scan, unsigned int index)
{
	return ace_is_adjacent(scan, index) &&
	       scan->ports[index].irqtest.found == scan->ports[index - 1].irqtest.found;
}

/* A board's ports share an IRQ, or else have one each. */
static bool ace_continues_board(const struct ace_scan *scan, unsigned int index)
{
	return ace_shares_irq(scan, index) ||
	       (ace_is_adjacent(scan, index) && !ace_shares_irq(scan, index - 1) &&
		!ace_shares_irq(scan, index + 1));
}

/* Returns the board of the first port in @unplaced. */
static struct ace_members ace_group_ports(const struct ace_scan *scan, u64 unplaced)
{
	unsigned int next = __ffs64(unplaced);
	const struct ace_scan_port *first = &scan->found[next];
	struct ace_members members = { };

	if (!first->status) {
		do
			ace_add_member(&members, next++);
		while (members.count < ACE_BOARD_PORTS && ace_continues_board(scan, next));
		return members;
	}

	ace_add_status_members(scan, first->status, &members);
	next = members.index[members.count - 1] + 1;
	if (members.count == ACE_PORTS_PER_STATUS && ace_shares_irq(scan, next) &&
	    unplaced & ~members.set & BIT_ULL(next) && !scan->found[next].status_index &&
	    scan->found[next].status_type == first->status_type)
		ace_add_status_members(scan, scan->found[next].status, &members);
	return members;
}

/* Sets the status registers of @desc, for each eight ports that one of them shows in order. */
static void ace_describe_statuses(const struct ace_scan *scan, const struct ace_members *members,
				  struct ace_board_desc *desc)
{
	const struct ace_scan_port *found;
	unsigned int i, place;

	desc->status_type = scan->found[members->index[0]].status_type;
	for (i = 0; i < members->count; i++) {
		resource_size_t *status = &desc->status[i / ACE_PORTS_PER_STATUS];

		found = &scan->found[members->index[i]];
		place = i % ACE_PORTS_PER_STATUS;
		if (!place)
			*status = found->status;
		if (found->status != *status || found->status_index != place ||
		    found->status_type != desc->status_type)
			*status = 0;
	}
}

/* Fills in the board's status registers if they were sought, its latch and its level of OUT2. */
static void ace_describe_wiring(struct ace_scan *scan, const struct ace_members *members,
				struct ace_description *description)
{
	struct ace_board_desc *desc = &description->board;

	if (description->auto_status)
		ace_describe_statuses(scan, members, desc);
	if (!desc->enable)
		ace_wiring_find_latch(scan, members->set, desc);
	if (!description->given[ACE_KEY_OUT2] &&
	    scan->ports[members->index[0]].wiring.out2 == ACE_OUT2_CLEAR)
		desc->out2 = ACE_OUT2_CLEAR;
}

/* An IRQ that was not found stays auto, so that the board finds it once its jumper is moved. */
static void ace_describe_members(struct ace_scan *scan, const struct ace_members *members,
				 struct ace_description *description)
{
	const struct ace_variant *chip = scan->ports[members->index[0]].probe.chip;
	struct ace_board_desc *desc = &description->board;
	const struct ace_port *port;
	unsigned int i;

	memset(description, 0, sizeof(*description));
	description->auto_status = true;
	desc->nr_ports = members->count;
	for (i = 0; i < members->count; i++)
		desc->address[i] = scan->ports[members->index[i]].uart.iobase;
	ace_describe_wiring(scan, members, description);

	desc->chip = chip->name;
	desc->irq_per_port = true;
	for (i = 0; i < members->count; i++) {
		port = &scan->ports[members->index[i]];
		desc->irq[i] = port->irqtest.found ?: ACE_IRQ_AUTO;
		desc->port_clock[i] = port->measured_clock;
		/* Two measurements of one crystal of no usual frequency can differ a little. */
		if (i && ace_same_clock(port->measured_clock, desc->port_clock[i - 1]))
			desc->port_clock[i] = desc->port_clock[i - 1];
		if (port->probe.chip != chip)
			desc->chip = NULL;
	}
}

/* One value stands for ports that are all @step apart. 0 stands for auto. */
static void ace_report_list(char *report, const char *key, const unsigned int *values,
			    unsigned int count, unsigned int step)
{
	unsigned int i = 1;

	while (i < count && values[i] == values[i - 1] + step)
		i++;
	if (i == count)
		count = 1;
	for (i = 0; i < count; i++) {
		ace_report(report, "%s", i ? ":" : key);
		ace_report(report, !values[i] ? "auto" : step ? "%#x" : "%u", values[i]);
	}
}

static void ace_report_board(const struct ace_board_desc *desc, char *report)
{
	unsigned int io[ACE_BOARD_PORTS], irq[ACE_BOARD_PORTS], i;

	for (i = 0; i < desc->nr_ports; i++) {
		io[i] = desc->address[i];
		irq[i] = max(desc->irq[i], 0);
	}
	if (desc->chip)
		ace_report(report, "%s,", desc->chip);
	ace_report_list(report, "io=", io, desc->nr_ports, ACE_NR_REGISTERS);
	ace_report(report, ",ports=%u", desc->nr_ports);
	ace_report_list(report, ",irq=", irq, desc->nr_ports, 0);
	ace_report_list(report, ",clock=", desc->port_clock, desc->nr_ports, 0);
	ace_report_wiring(desc, report);
}

static int ace_report_boards(struct ace_scan *scan, struct ace_scan_report *report,
			     struct ace_errmsg *msg)
{
	struct ace_description *description __free(kfree) = kzalloc_obj(*description);
	struct ace_members members;
	u64 unplaced;

	if (!description)
		return ace_refuse(msg, -ENOMEM, "out of memory");
	for (unplaced = ace_scan_all(scan); unplaced; unplaced &= ~members.set) {
		members = ace_group_ports(scan, unplaced);
		ace_describe_members(scan, &members, description);
		ace_report_board(&description->board, report->text);
	}
	if (strlen(report->text) == sizeof(report->text) - 1)
		return ace_refuse(msg, -E2BIG, "there is too much to report; scan a smaller range");
	return 0;
}

static int ace_find_ports(struct ace_scan *scan, struct ace_scan_report *report,
			  struct ace_errmsg *msg)
{
	unsigned int first = scan->request.ports.first, last = scan->request.ports.last;
	unsigned int address = round_up(first, ACE_NR_REGISTERS);

	for (; address + UART_SCR <= last && !signal_pending(current);
	     address += ACE_NR_REGISTERS) {
		WRITE_ONCE(report->percent, ACE_PORTS_PERCENT * (address - first) / (last - first));
		cond_resched();
		if (!ace_scan_sees_uart(scan, address))
			continue;
		if (scan->nr_ports == ACE_SCAN_PORTS)
			return ace_refuse(msg, -E2BIG,
					  "there are more than %d ports; scan up to %#x, and then the rest",
					  ACE_SCAN_PORTS, address - 1);
		if (ace_scan_add(scan, address, msg))
			ace_report(report->text, "# %s\n", msg->text);
	}
	return 0;
}

static int ace_check_interrupted(struct ace_errmsg *msg)
{
	return signal_pending(current) ? ace_refuse(msg, -EINTR, "the scan was interrupted") : 0;
}

static int ace_scan_request(struct ace_scan *scan, struct ace_scan_report *report,
			    struct ace_errmsg *msg)
{
	const struct ace_region start = { .address = scan->request.ports.first, .nr_registers = 1 };
	struct ace_bus bus = { };
	int err;

	/* To find nothing where there are no I/O ports would mislead. */
	err = ace_claim_or_refuse(&bus, &start, msg);
	ace_bus_release(&bus);
	if (err == -ENXIO)
		return err;
	err = ace_find_ports(scan, report, msg);
	if (err)
		return err;
	if (ace_check_interrupted(msg))
		return -EINTR;
	WRITE_ONCE(report->percent, ACE_PORTS_PERCENT);
	ace_wiring_find_irqs(scan, ace_scan_all(scan));
	WRITE_ONCE(report->percent, ACE_IRQS_PERCENT);
	ace_wiring_find_statuses(scan);
	if (ace_check_interrupted(msg))
		return -EINTR;
	return ace_report_boards(scan, report, msg);
}

/* Reports a description for each board that no driver has, in the range that @text gives. */
int ace_scan_range(const char *text, struct ace_scan_report *report, struct ace_errmsg *msg)
{
	struct ace_scan *scan = kvzalloc(sizeof(*scan), GFP_KERNEL);
	int err;

	if (!scan)
		return ace_refuse(msg, -ENOMEM, "out of memory");
	err = ace_parse_scan(text, &scan->request, msg);
	if (!err)
		err = ace_scan_request(scan, report, msg);
	ace_scan_free(scan);
	return err;
}

/* The user has named the first port, or all; any others are written to only if they look right. */
static int ace_find_named_ports(struct ace_scan *scan, const struct ace_description *description,
				unsigned int end, struct ace_errmsg *msg)
{
	const struct ace_board_desc *desc = &description->board;
	unsigned int i, address = desc->address[0];
	int err = 0;

	for (i = 0; i < (description->auto_ports ? 1 : desc->nr_ports) && !err; i++)
		err = ace_scan_add(scan, desc->address[i], msg);
	if (!err && description->auto_ports && address % ACE_ISA_SPAN < ACE_FIRST_IO)
		return ace_refuse(msg, -EINVAL,
				  "the addresses after %#x may be the motherboard's, so no ports are sought there; give ports= a number",
				  address);
	while (!err && description->auto_ports && scan->nr_ports < ACE_BOARD_PORTS) {
		address += ACE_NR_REGISTERS;
		if (address >= end || !ace_scan_sees_uart(scan, address) ||
		    ace_scan_add(scan, address, msg))
			break;
	}
	return err;
}

static void ace_complete_board(struct ace_scan *scan, struct ace_description *description)
{
	unsigned int count = scan->nr_ports;
	struct ace_members members = { };

	ace_wiring_find_irqs(scan, ace_scan_all(scan));
	if (description->auto_status)
		ace_wiring_find_statuses(scan);
	if (description->auto_ports)
		count = ace_group_ports(scan, ace_scan_all(scan)).count;
	while (members.count < count)
		ace_add_member(&members, members.count);

	description->board.nr_ports = count;
	ace_describe_wiring(scan, &members, description);
}

/* Works out ports=auto and status=auto. No port is sought from @end on. */
int ace_scan_complete(struct ace_description *description, unsigned int end, struct ace_errmsg *msg)
{
	struct ace_scan *scan = kvzalloc(sizeof(*scan), GFP_KERNEL);
	int err;

	if (!scan)
		return ace_refuse(msg, -ENOMEM, "out of memory");
	scan->request.ports.last = ACE_LAST_IO;
	err = ace_find_named_ports(scan, description, end, msg);
	if (!err)
		ace_complete_board(scan, description);
	ace_scan_free(scan);
	if (err)
		return err;
	if (ace_check_interrupted(msg))
		return -EINTR;
	return ace_complete_desc(&description->board, msg);
}
