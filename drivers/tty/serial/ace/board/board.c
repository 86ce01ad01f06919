// SPDX-License-Identifier: GPL-2.0
/* A board: a platform device with some ports, and perhaps a latch and status registers. */
#include <linux/irq.h>
#include <linux/module.h>
#include <linux/overflow.h>
#include <linux/security.h>
#include <linux/slab.h>

#include "../console/console.h"
#include "board.h"

/* The IRQ is held only while a port is open, but a wrong number is better refused at probe. */
static int ace_board_check_irq(struct ace_port *port, struct ace_errmsg *msg)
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

struct ace_board {
	struct device *dev;
	struct ace_description description;
	const struct ace_variant *likely_chip;
	struct ace_control control;
	struct ace_status status[ACE_BOARD_STATUSES];
	struct ace_bus latch;
	bool latch_opened;
	unsigned int first_line;
	unsigned int nr_added;
	struct ace_port *end;		/* of @ports */
	struct ace_port ports[];
};

/* A device's driver data between ace_board_add() and the probe, which returns its error here. */
struct ace_request {
	const struct ace_description *description;
	const char *likely_chip;
	struct ace_errmsg *msg;
	int err;
};

/* Call before touching an address that the user named. The kernel checks only module_param_hw(). */
int ace_check_lockdown(struct ace_errmsg *msg)
{
	if (security_locked_down(LOCKDOWN_MODULE_PARAMETERS))
		return ace_refuse(msg, -EPERM,
				  "a locked-down kernel forbids board addresses; turn off Secure Boot");
	return 0;
}

/* How all of the board's registers are accessed. */
static struct ace_region ace_board_access(const struct ace_board_desc *desc)
{
	return (struct ace_region){
		.shift		= desc->shift,
		.io_width	= desc->io_width,
		.accessors	= desc->accessors.read ? &desc->accessors : NULL,
		.big_endian	= desc->big_endian,
		.mmio		= desc->mmio,
	};
}

static unsigned int ace_board_iotype(const struct ace_board_desc *desc)
{
	if (desc->io_width == 4)
		return desc->big_endian ? UPIO_MEM32BE : UPIO_MEM32;
	return desc->io_width == 2 ? UPIO_MEM16 : UPIO_MEM;
}

static void ace_board_wire_port(struct ace_board *board, unsigned int index)
{
	const struct ace_board_desc *desc = &board->description.board;
	unsigned int bank = index / ACE_PORTS_PER_STATUS;
	struct ace_port *port = &board->ports[index];
	struct uart_port *uart = &port->uart;

	port->wiring = (struct ace_wiring){
		.board_address	= desc->address[0],
		.channel	= index,
		.address	= desc->address[index],
		.access		= ace_board_access(desc),
		.declared	= desc->chip ? ace_variant_find(desc->chip) : NULL,
		.likely		= board->likely_chip,
		.out2		= desc->out2,
		.status		= desc->status[bank] ? &board->status[bank] : NULL,
		.status_bit	= BIT(index % ACE_PORTS_PER_STATUS),
		.console	= desc->console_options[0] && desc->console == index,
	};
	if (desc->mmio) {
		uart->iotype = ace_board_iotype(desc);
		uart->mapbase = desc->address[index];
		uart->regshift = desc->shift;
	} else {
		uart->iobase = desc->address[index];
	}
	if (desc->skip_test)
		uart->flags |= UPF_SKIP_TEST;
	if (dev_of_node(board->dev))
		uart->flags |= UPF_FIXED_PORT;
	if (desc->irq[index] != ACE_IRQ_AUTO)
		uart->irq = irq_canonicalize(desc->irq[index]);
}

static int ace_board_claim_register(struct ace_board *board, struct ace_bus *bus,
				    resource_size_t address, bool shared, struct ace_errmsg *msg)
{
	const struct ace_board_desc *desc = &board->description.board;
	const struct ace_region *control = &board->control.bus.region;
	struct ace_region region = ace_board_access(desc);
	int err;

	region.address = address;
	region.nr_registers = 1;
	region.nested = shared || address - control->address < control->nr_registers ||
			ace_desc_port_at(desc, address) >= 0;
	err = address ? ace_claim_or_refuse(bus, &region, msg) : 0;
	if (err == -EBUSY)
		return ace_refuse(msg, err, "%#llx is in use; check %s", (u64)address,
				  ace_hint(board->ports, "status= and enable=", "reg"));
	return err;
}

/* Whether the latch or a status register lies among a port's addresses. */
static bool ace_board_has_register_in(const struct ace_board_desc *desc, int index)
{
	unsigned int i;

	for (i = 0; i < ACE_BOARD_STATUSES; i++)
		if (ace_desc_port_at(desc, desc->status[i]) == index)
			return true;
	return ace_desc_port_at(desc, desc->enable) == index;
}

static int ace_board_claim_port(struct ace_board *board, unsigned int index, struct ace_errmsg *msg)
{
	struct ace_port *port = &board->ports[index];
	int err;

	ace_board_wire_port(board, index);
	/* The board's own register stays claimed, even if setserial moves the port. */
	if (ace_board_has_register_in(&board->description.board, index)) {
		err = ace_probe_claim_region(port, &port->probe.kept_region, msg);
		if (err)
			return err;
	}
	return ace_probe_claim(port, msg);
}

static int ace_board_claim(struct ace_board *board, struct ace_errmsg *msg)
{
	const struct ace_board_desc *desc = &board->description.board;
	bool latch_is_status = false;
	unsigned int i;
	int err;

	err = ace_control_claim(&board->control, &board->description, msg);
	for (i = 0; i < desc->nr_ports && !err; i++)
		err = ace_board_claim_port(board, i, msg);
	for (i = 0; i < ACE_BOARD_STATUSES && !err; i++) {
		board->status[i].type = desc->status_type;
		latch_is_status |= desc->status[i] == desc->enable;
		err = ace_board_claim_register(board, &board->status[i].bus, desc->status[i], false,
					       msg);
	}
	if (err)
		return err;
	return ace_board_claim_register(board, &board->latch, desc->enable, latch_is_status, msg);
}

static void ace_board_enable(struct ace_board *board)
{
	ace_bus_write(&board->latch, 0, board->description.board.enable_value);
	board->latch_opened = true;
}

/* Returns the end of the ports that share a chip, and so a crystal, with @first. */
static struct ace_port *ace_board_chip_end(struct ace_board *board, struct ace_port *first)
{
	const struct ace_variant *chip = first->probe.chip;
	struct ace_port *port = first;

	while (port < board->end && port < first + chip->channels && port->probe.chip == chip)
		port++;
	return port;
}

/* Verifies one chip and measures its clock, by the first of its ports that loops back. */
static void ace_board_test_chip(struct ace_port *first, struct ace_port *end)
{
	struct ace_port *port, *tested = first;

	while (tested < end - 1 && !tested->probe.loops_back)
		tested++;
	ace_probe_verify(tested);

	for (port = first; port < end; port++) {
		port->probe.chip = tested->probe.chip;
		port->channel.verified = tested->channel.verified;
		port->measured_clock = tested->measured_clock;
		if (port->channel.verified.divisor_offset)
			ace_write_shadows(&port->channel);
	}
}

static unsigned int ace_board_given_clock(const struct ace_board *board,
					  const struct ace_port *port)
{
	const struct ace_board_desc *desc = &board->description.board;

	return desc->port_clock[port->wiring.channel] ?: desc->clock;
}

static void ace_board_warn_of_clock(struct ace_board *board, struct ace_port *port)
{
	unsigned int given = ace_board_given_clock(board, port), measured = port->measured_clock;
	const struct ace_variant *chip = port->probe.chip;
	unsigned int clock = port->uart.uartclk;

	if (!given && !measured)
		ace_port_warn(port, "the clock cannot be measured; assuming %u Hz; give %s", clock,
			      ace_hint(port, "clock=", "clock-frequency"));
	if (given && measured && !ace_same_clock(measured, given))
		ace_port_warn(port, "using %s%u, but the clock measures %u Hz; correct or remove it",
			      ace_hint(port, "clock=", "the device tree's "), given, measured);
	if (chip == port->wiring.declared && clock > chip->max_clock)
		ace_port_warn(port, "%u Hz is more than the %u Hz that a %s is rated for", clock,
			      chip->max_clock, chip->name);
}

static void ace_board_set_clocks(struct ace_board *board)
{
	unsigned int likely = 0;
	struct ace_port *port;

	/* A chip that cannot be measured most likely has the crystal of one that can. */
	for (port = board->ports; port < board->end && !likely; port++)
		likely = port->measured_clock;

	for (port = board->ports; port < board->end; port++) {
		port->uart.uartclk = ace_board_given_clock(board, port) ?: port->measured_clock;
		if (!port->uart.uartclk) {
			port->assumed_clock = likely ?: ACE_PC_CLOCK;
			port->uart.uartclk = port->assumed_clock;
		}
		/* What holds for a run of ports is said once. */
		if (port == board->ports || port->uart.uartclk != port[-1].uart.uartclk ||
		    port->measured_clock != port[-1].measured_clock)
			ace_board_warn_of_clock(board, port);
	}
}

static void ace_board_find_irqs(struct ace_board *board)
{
	unsigned long automatic = 0;
	unsigned int irq, previous = 0;
	struct ace_port *port;
	int line;

	for (port = board->ports; port < board->end; port++)
		if (board->description.board.irq[port->wiring.channel] == ACE_IRQ_AUTO)
			automatic |= BIT(port->wiring.channel);
	ace_irqtest_find(board->ports, automatic);

	for (port = board->ports; port < board->end; port++, previous = irq) {
		irq = port->uart.irq;
		port->wiring.irq_missing = !irq && (automatic & BIT(port->wiring.channel) ||
						    board->description.irq_missing);
		line = irq && irq != previous ? ace_8250_line_on_irq(irq) : -ENOENT;
		if (line >= 0)
			ace_port_warn(port,
				      "IRQ %u is also ttyS%d's, and only the port that is opened first gets it; move the jumper, or run 'setserial /dev/ttyS%d uart none'",
				      irq, line, line);
	}
}

/* Every port's IER is cleared before the latch is enabled or any IRQ is requested. */
static int ace_board_detect(struct ace_board *board, struct ace_errmsg *msg)
{
	struct ace_port *port, *chip_end;
	int err;

	err = ace_control_enable(&board->control, &board->description, msg);
	if (err)
		return err;
	for (port = board->ports; port < board->end; port++) {
		err = ace_console_identify(port, msg);
		if (err)
			return err;
		/* fifo=0 has set it already. */
		if (port->uart.type == PORT_UNKNOWN)
			ace_probe_set_type(port);
	}
	for (port = board->ports; port < board->end; port++) {
		err = ace_board_check_irq(port, msg);
		if (err)
			return err;
	}
	for (port = board->ports; port < board->end; port = chip_end) {
		chip_end = ace_board_chip_end(board, port);
		ace_board_test_chip(port, chip_end);
	}
	ace_board_set_clocks(board);

	ace_board_enable(board);
	ace_board_find_irqs(board);
	return 0;
}

static int ace_board_add_ports(struct ace_board *board, struct ace_errmsg *msg)
{
	char *options = board->description.board.console_options;
	struct ace_port *port;
	int err;

	for (port = board->ports; port < board->end; port++) {
		err = uart_add_one_port(&ace_uart_driver, &port->uart);
		if (err)
			return ace_refuse(msg, err, "ttyS%u cannot be added: error %d",
					  port->uart.line, err);
		board->nr_added++;
	}
	for (port = board->ports; port < board->end; port++)
		if (port->probe.chip)
			ace_console_offer(port, port->wiring.console ? options : NULL);
	return 0;
}

/* Undoes a probe, however far it got. */
static void ace_board_destroy(void *data)
{
	struct ace_board *board = data;
	struct ace_port *port;
	unsigned int i;

	while (board->nr_added) {
		port = &board->ports[--board->nr_added];
		ace_console_withdraw(port);
		ace_port_remove(port);
	}
	/* A latch cannot be read. 0 shuts those of the known boards, as a reset does. */
	if (board->latch_opened)
		ace_bus_write(&board->latch, 0, 0);
	ace_control_release(&board->control);
	for (port = board->ports; port < board->end; port++) {
		ace_probe_release(port);
		ace_bus_release(&port->probe.kept_region);
	}
	ace_bus_release(&board->latch);
	for (i = 0; i < ACE_BOARD_STATUSES; i++)
		ace_bus_release(&board->status[i].bus);
	ace_lines_put(board->first_line, board->description.board.nr_ports);
	kvfree(board);
}

static int ace_board_set_up(struct ace_board *board, struct ace_errmsg *msg)
{
	const struct ace_description *description = &board->description;
	unsigned int options[ACE_NR_OPTIONS], id;
	struct ace_port *port;
	int err;

	for (port = board->ports; port < board->end; port++) {
		for (id = 0; id < ACE_NR_OPTIONS; id++)
			options[id] = ace_desc_option(description, id, port->wiring.channel);
		if (!description->given[ACE_OPTION_KEY(ACE_OPT_RX_HOLD)])
			options[ACE_OPT_RX_HOLD] = ace_hold_default;
		err = ace_port_configure(port, options);
		if (err)
			return ace_refuse(msg, err,
					  "rs485-term-gpios or rs485-rx-during-tx-gpios is not available");
	}
	/* Spare lines have no address. */
	if (description->board.address[0]) {
		err = ace_board_claim(board, msg);
		if (err)
			return err;
		err = ace_board_detect(board, msg);
		if (err)
			return err;
	}
	return ace_board_add_ports(board, msg);
}

/* For a probe of @dev. The board lasts until that is unbound. */
int ace_board_create(struct device *dev, const struct ace_description *description,
		     const char *likely_chip, struct ace_errmsg *msg)
{
	const struct ace_board_desc *desc = &description->board;
	int err, first_line = ace_lines_take(desc, msg);
	struct ace_board *board;
	unsigned int i;

	if (first_line < 0)
		return first_line;
	board = kvzalloc(struct_size(board, ports, desc->nr_ports), GFP_KERNEL);
	if (!board) {
		ace_lines_put(first_line, desc->nr_ports);
		return ace_refuse(msg, -ENOMEM, "out of memory");
	}
	board->dev = dev;
	board->description = *description;
	board->likely_chip = likely_chip ? ace_variant_find(likely_chip) : NULL;
	board->first_line = first_line;
	board->end = board->ports + desc->nr_ports;
	for (i = 0; i < desc->nr_ports; i++) {
		ace_port_init(&board->ports[i], dev, first_line + i);
		board->ports[i].wiring.channel = i;
	}
	dev_dbg(dev, "%u ports at %pa, from ttyS%d\n", desc->nr_ports, desc->address, first_line);

	err = ace_board_set_up(board, msg);
	if (err) {
		ace_board_destroy(board);
		return err;
	}
	if (devm_add_action_or_reset(dev, ace_board_destroy, board))
		return ace_refuse(msg, -ENOMEM, "out of memory");
	dev_set_drvdata(dev, board);
	ace_lines_unreserve(desc);
	return 0;
}

/* Probes a device that other kernel code has registered. */
static int ace_board_probe_declared(struct device *dev)
{
	const struct ace_board_desc *declared = dev_get_platdata(dev);
	struct ace_description *description __free(kfree) = kzalloc_obj(*description);
	struct ace_errmsg msg;
	int err;

	if (!description)
		return -ENOMEM;
	if (!declared)
		return dev_err_probe(dev, -EINVAL, "no struct ace_board_desc is attached\n");
	description->board = *declared;
	err = ace_complete_desc(&description->board, &msg);
	if (!err)
		err = ace_board_create(dev, description, NULL, &msg);
	return err ? dev_err_probe(dev, err, "%s\n", msg.text) : 0;
}

static int ace_board_probe(struct platform_device *pdev)
{
	struct ace_request *request = platform_get_drvdata(pdev);
	int err;

	if (!request)
		return ace_board_probe_declared(&pdev->dev);
	err = ace_board_create(&pdev->dev, request->description, request->likely_chip,
			       request->msg);
	if (!err)
		return 0;
	/* The driver core does not log -ENODEV. Our caller logs the true error. */
	request->err = err;
	return -ENODEV;
}

static int ace_board_suspend(struct device *dev)
{
	struct ace_board *board = dev_get_drvdata(dev);
	struct ace_port *port;

	for (port = board->ports; port < board->end; port++)
		ace_port_suspend(port);
	return 0;
}

/* As at probe, every port's IER is cleared before the latch is enabled. */
static int ace_board_resume(struct device *dev)
{
	struct ace_board *board = dev_get_drvdata(dev);
	struct ace_errmsg msg;
	struct ace_port *port;

	if (ace_control_enable(&board->control, &board->description, &msg))
		dev_err(dev, "%s\n", msg.text);
	for (port = board->ports; port < board->end; port++)
		ace_port_restore(port);
	ace_board_enable(board);
	for (port = board->ports; port < board->end; port++)
		ace_port_resume(port);
	return 0;
}

DEFINE_SIMPLE_DEV_PM_OPS(ace_board_pm_ops, ace_board_suspend, ace_board_resume);

static ssize_t description_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ace_board *board = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%s\n", board->description.text);
}
static DEVICE_ATTR_RO(description);

static ssize_t wiring_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ace_board *board = dev_get_drvdata(dev);

	*buf = '\0';
	ace_report_wiring(&board->description.board, buf);
	return strlen(buf);
}
static DEVICE_ATTR_RO(wiring);

static struct attribute *ace_board_attrs[] = {
	&dev_attr_description.attr,
	&dev_attr_wiring.attr,
	NULL
};
ATTRIBUTE_GROUPS(ace_board);

struct platform_driver ace_board_driver = {
	.probe = ace_board_probe,
	.driver = {
		.name			= ACE_UART_NAME,
		.dev_groups		= ace_board_groups,
		.pm			= pm_sleep_ptr(&ace_board_pm_ops),
		.probe_type		= PROBE_FORCE_SYNCHRONOUS,
		.suppress_bind_attrs	= true,
	},
};
MODULE_ALIAS("platform:" ACE_UART_NAME);

/*
 * Takes a complete description; one with no address stands for spare lines. A @likely_chip says
 * that the ports are UARTs, and those of its class are driven as it unless a chip is named.
 * platform_device_unregister() removes the board.
 */
struct platform_device *ace_board_add(const struct ace_description *description,
				      const char *likely_chip, struct device *parent,
				      struct ace_errmsg *msg)
{
	struct ace_request request = { description, likely_chip, msg };
	struct platform_device *pdev;

	request.err = ace_refuse(msg, -ENOMEM, "the board's device cannot be made");
	pdev = platform_device_alloc(ACE_UART_NAME, PLATFORM_DEVID_AUTO);
	if (!pdev)
		return ERR_PTR(request.err);
	pdev->dev.parent = parent;
	platform_set_drvdata(pdev, &request);

	if (!platform_device_add(pdev)) {
		/* The driver core can fail to bind even after the probe has succeeded. */
		if (pdev->dev.driver)
			return pdev;
		platform_device_del(pdev);
	}
	platform_device_put(pdev);
	return ERR_PTR(request.err);
}

unsigned int ace_board_first_line(struct platform_device *pdev)
{
	struct ace_board *board = platform_get_drvdata(pdev);

	return board->first_line;
}
