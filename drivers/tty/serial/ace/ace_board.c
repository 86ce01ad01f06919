// SPDX-License-Identifier: GPL-2.0
/* A board: a platform device with some ports, and perhaps a latch and status registers. */
#include <linux/irq.h>
#include <linux/module.h>
#include <linux/overflow.h>
#include <linux/slab.h>

#include "ace_board.h"
#include "ace_board_lines.h"
#include "ace_compat.h"
#include "ace_desc.h"
#include "ace_hw_rate.h"
#include "ace_port.h"

struct ace_board {
	struct device *dev;
	struct ace_board_desc desc;
	struct ace_status status[ACE_BOARD_STATUSES];
	struct ace_bus latch;
	unsigned int first_line;
	unsigned int nr_added;
	struct ace_port *end;		/* of @ports */
	struct ace_port ports[];
};

/* A device's driver data from ace_board_add() until its probe, which has no other way to answer. */
struct ace_request {
	struct ace_errmsg *msg;
	int err;
};

static void ace_board_wire_port(struct ace_board *board, unsigned int index)
{
	const struct ace_board_desc *desc = &board->desc;
	unsigned int group = index / ACE_PORTS_PER_STATUS;
	struct ace_port *port = &board->ports[index];
	struct uart_port *uart = &port->uart;

	port->wiring = (struct ace_wiring){
		.board_address	= desc->address[0],
		.channel	= index,
		.address	= desc->address[index],
		.declared	= desc->chip ? ace_variant_find(desc->chip) : NULL,
		.out2		= desc->out2,
		.status		= desc->status[group] ? &board->status[group] : NULL,
		.status_bit	= BIT(index % ACE_PORTS_PER_STATUS),
		.console	= desc->console_options[0] && desc->console == index,
	};
	if (desc->rs485[index] != ACE_RS485_OFF)
		ace_rs485_preset(port, desc->rs485[index] == ACE_RS485_HIGH);
	if (desc->mmio) {
		uart->iotype = UPIO_MEM;
		uart->mapbase = desc->address[index];
		uart->regshift = desc->shift;
	} else {
		uart->iobase = desc->address[index];
	}
	if (desc->irq[index] != ACE_IRQ_AUTO)
		uart->irq = irq_canonicalize(desc->irq[index]);
}

static int ace_board_claim_register(struct ace_board *board, struct ace_bus *bus,
				    resource_size_t address, bool shared, struct ace_errmsg *msg)
{
	const struct ace_region region = {
		.address	= address,
		.nr_registers	= 1,
		.mmio		= board->desc.mmio,
		.borrowed	= shared || ace_desc_port_at(&board->desc, address) >= 0,
	};
	int err = address ? ace_bus_claim(bus, &region) : 0;

	if (err)
		return ace_refuse(msg, err, "%#llx is in use; check status= and enable=",
				  (u64)address);
	return 0;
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

static int ace_board_claim(struct ace_board *board, struct ace_errmsg *msg)
{
	const struct ace_board_desc *desc = &board->desc;
	bool latch_is_status = false;
	unsigned int i;
	int err = 0;

	for (i = 0; i < desc->nr_ports && !err; i++) {
		ace_board_wire_port(board, i);
		if (ace_board_has_register_in(desc, i))
			err = ace_port_keep_region(&board->ports[i], msg);
		err = err ?: ace_port_claim(&board->ports[i], msg);
	}
	for (i = 0; i < ACE_BOARD_STATUSES && !err; i++) {
		board->status[i].type = desc->status_type;
		latch_is_status |= desc->status[i] == desc->enable;
		err = ace_board_claim_register(board, &board->status[i].bus, desc->status[i], false,
					       msg);
	}
	return err ?: ace_board_claim_register(board, &board->latch, desc->enable, latch_is_status,
					       msg);
}

static void ace_board_enable(struct ace_board *board)
{
	ace_bus_write(&board->latch, 0, board->desc.enable_value);
}

static unsigned int ace_board_choose_clock(struct ace_board *board)
{
	unsigned int given = board->desc.clock, measured = 0;
	struct ace_port *port;

	/* One crystal serves all; try a second port only if the first cannot be measured. */
	for (port = board->ports; port < board->end; port++)
		measured = measured ?: ace_port_measure_clock(port);
	for (port = board->ports; port < board->end; port++)
		port->measured_clock = measured;

	if (!given && !measured)
		dev_warn(board->dev, "the clock cannot be measured; assuming %d Hz; give clock=\n",
			 ACE_PC_CLOCK);
	if (given && measured && !ace_same_clock(measured, given))
		dev_warn(board->dev, "obeying clock=%u, but the clock measures %u Hz\n", given,
			 measured);
	return given ?: measured ?: ACE_PC_CLOCK;
}

static void ace_board_set_clock(struct ace_board *board)
{
	unsigned int clock = ace_board_choose_clock(board);
	const struct ace_variant *chip = board->ports[0].chip;
	struct ace_port *port;

	if (clock > chip->max_clock)
		dev_warn(board->dev, "%u Hz is more than the %u Hz that a %s is rated for\n", clock,
			 chip->max_clock, chip->name);
	for (port = board->ports; port < board->end; port++)
		port->uart.uartclk = clock;
}

/* Every port is silenced before the latch is opened or any IRQ is asked for. */
static int ace_board_detect(struct ace_board *board, struct ace_errmsg *msg)
{
	struct ace_port *port;
	int err;

	for (port = board->ports; port < board->end; port++) {
		err = ace_port_identify(port, msg);
		if (err)
			return err;
		port->uart.type = ace_port_seen_type(port);
		port->uart.fifosize = port->uart.type == PORT_16550A ? ACE_FIFO_SIZE : 1;
	}
	for (port = board->ports; port < board->end; port++) {
		err = ace_port_check_irq(port, msg);
		if (err)
			return err;
	}
	ace_board_enable(board);
	for (port = board->ports; port < board->end; port++)
		if (board->desc.irq[port - board->ports] == ACE_IRQ_AUTO)
			ace_port_find_irq(port);
	ace_board_set_clock(board);
	return 0;
}

static int ace_board_add_ports(struct ace_board *board, struct ace_errmsg *msg)
{
	struct ace_port *port;
	int err;

	for (port = board->ports; port < board->end; port++) {
		err = ace_port_add(port);
		if (err)
			return ace_refuse(msg, err, "ttyS%u cannot be added: error %d",
					  port->uart.line, err);
		board->nr_added++;
	}
	for (port = board->ports; port < board->end; port++)
		if (port->chip)
			ace_console_offer(port, port->wiring.console ? board->desc.console_options :
								       NULL);
	return 0;
}

/* Undoes a probe, however far it got. */
static void ace_board_destroy(struct ace_board *board)
{
	struct ace_port *port;
	unsigned int i;

	while (board->nr_added)
		ace_port_remove(&board->ports[--board->nr_added]);
	for (port = board->ports; port < board->end; port++) {
		ace_port_release(port);
		ace_bus_release(&port->kept_region);
	}
	ace_bus_release(&board->latch);
	for (i = 0; i < ACE_BOARD_STATUSES; i++)
		ace_bus_release(&board->status[i].bus);
	ace_names_put(board->first_line, board->desc.nr_ports);
	kvfree(board);
}

static struct ace_board *ace_board_new(struct device *dev, const struct ace_board_desc *desc,
				       struct ace_errmsg *msg)
{
	int first_line = ace_names_take(desc, msg);
	struct ace_board *board;
	unsigned int i;

	if (first_line < 0)
		return ERR_PTR(first_line);
	board = kvzalloc(struct_size(board, ports, desc->nr_ports), GFP_KERNEL);
	if (!board) {
		ace_names_put(first_line, desc->nr_ports);
		return ERR_PTR(ace_refuse(msg, -ENOMEM, "out of memory"));
	}

	board->dev = dev;
	board->desc = *desc;
	board->first_line = first_line;
	board->end = board->ports + desc->nr_ports;
	ace_bus_init(&board->latch);
	for (i = 0; i < ACE_BOARD_STATUSES; i++)
		ace_bus_init(&board->status[i].bus);
	for (i = 0; i < desc->nr_ports; i++) {
		ace_port_init(&board->ports[i], dev, first_line + i);
		board->ports[i].wiring.channel = i;
	}
	return board;
}

static int ace_board_create(struct device *dev, const struct ace_board_desc *desc,
			    struct ace_errmsg *msg)
{
	struct ace_board *board = ace_board_new(dev, desc, msg);
	int err = 0;

	if (IS_ERR(board))
		return PTR_ERR(board);
	if (desc->address[0])
		err = ace_board_claim(board, msg) ?: ace_board_detect(board, msg);
	err = err ?: ace_board_add_ports(board, msg);
	if (err)
		ace_board_destroy(board);
	else
		dev_set_drvdata(dev, board);
	return err;
}

/* For a device that other kernel code has registered. */
static int ace_board_probe_declared(struct device *dev)
{
	const struct ace_board_desc *declared = dev_get_platdata(dev);
	struct ace_board_desc desc;
	struct ace_errmsg msg;
	int err;

	if (!declared)
		return dev_err_probe(dev, -EINVAL, "no struct ace_board_desc is attached\n");
	desc = *declared;
	err = ace_complete_desc(&desc, &msg) ?: ace_board_create(dev, &desc, &msg);
	return err ? dev_err_probe(dev, err, "%s\n", msg.text) : 0;
}

static int ace_board_probe(struct platform_device *pdev)
{
	struct ace_request *request = platform_get_drvdata(pdev);

	if (!request)
		return ace_board_probe_declared(&pdev->dev);
	request->err = ace_board_create(&pdev->dev, dev_get_platdata(&pdev->dev), request->msg);
	/* The one error that the driver core does not log; the caller will say more. */
	return request->err ? -ENODEV : 0;
}

static void ace_board_remove(struct platform_device *pdev)
{
	ace_board_destroy(platform_get_drvdata(pdev));
}

static int ace_board_suspend(struct device *dev)
{
	struct ace_board *board = dev_get_drvdata(dev);
	struct ace_port *port;

	for (port = board->ports; port < board->end; port++)
		ace_port_suspend(port);
	return 0;
}

/* In the order of the probe: the chips are silenced before the latch is opened. */
static int ace_board_resume(struct device *dev)
{
	struct ace_board *board = dev_get_drvdata(dev);
	struct ace_port *port;

	for (port = board->ports; port < board->end; port++)
		ace_port_restore(port);
	ace_board_enable(board);
	for (port = board->ports; port < board->end; port++)
		ace_port_resume(port);
	return 0;
}

static DEFINE_SIMPLE_DEV_PM_OPS(ace_board_pm_ops, ace_board_suspend, ace_board_resume);

struct platform_driver ace_board_driver = {
	.probe			= ace_board_probe,
	.ACE_PLATFORM_REMOVE	= ace_board_remove,
	.driver = {
		.name			= ACE_UART_NAME,
		.pm			= pm_sleep_ptr(&ace_board_pm_ops),
		.probe_type		= PROBE_FORCE_SYNCHRONOUS,
		.suppress_bind_attrs	= true,
	},
};
MODULE_ALIAS("platform:" ACE_UART_NAME);

/* Takes a complete description. Remove the board with platform_device_unregister(). */
struct platform_device *ace_board_add(const struct ace_board_desc *desc, struct device *parent,
				      struct ace_errmsg *msg)
{
	struct ace_request request = { .msg = msg };
	struct platform_device *pdev;

	request.err = ace_refuse(msg, -ENOMEM, "the board's device cannot be made");
	pdev = platform_device_alloc(ACE_UART_NAME, PLATFORM_DEVID_AUTO);
	if (!pdev)
		return ERR_PTR(request.err);
	pdev->dev.parent = parent;
	platform_set_drvdata(pdev, &request);

	if (!platform_device_add_data(pdev, desc, sizeof(*desc)) && !platform_device_add(pdev)) {
		if (!request.err)
			return pdev;
		platform_device_del(pdev);
	}
	platform_device_put(pdev);
	return ERR_PTR(request.err);
}
