// SPDX-License-Identifier: GPL-2.0
/* The commands that add a board that software sets up, and report on it. */
#include "command.h"

#define MAX_INTERFACE	3
#define MOXA_IDLE_BITS	0x0f	/* software looks at four bits even on a board of two ports */

static bool parse_chip(struct args *args, unsigned int departures, struct uart_config *uart)
{
	const char *name = args_value(args, "chip") ?: "tl16c550c";
	const struct chip *chip = chip_find(name);

	/* The board gates the interrupts, so the chip must not. */
	if (!chip || (chip->gates_interrupt && !chip->has_intn)) {
		args_fail(args, "'%.40s' is not a chip for this board", name);
		return false;
	}
	uart->chip = chip;
	uart->intn_high = chip->has_intn;
	uart->autoflow = args_number(args, "afe", 1, 1) && chip->autoflow;
	uart->departures = parse_departures(args, departures);
	return true;
}

static void parse_ports(struct args *args, struct soft_config *config)
{
	unsigned int max_io = config->model->family->max_io;
	struct board_config *board = &config->board;

	board->ports = config->model->ports;
	parse_per_port(args, "io", max_io, board->address, board->ports, REG_COUNT);
	if (!board->address[0])
		args_fail(args, "missing io");
	for (unsigned int i = 0; i < board->ports; i++)
		if (board->address[i] % REG_COUNT || board->address[i] > max_io)
			args_fail(args, "the EEPROM holds multiples of 8 up to %#x", max_io);
	parse_per_port(args, "irq", RIG_IRQS - 1, config->irq, board->ports, 0);
	parse_clocks(args, board->uart.chip, board->clock_hz, board->ports);
}

static void parse_movable(struct args *args, struct soft_config *config)
{
	config->board.movable = true;
	config->board.gate = GATE_OUT2;
	config->control = args_number(args, "control", RIG_IO_END - 1, 0);
	if (!config->control)
		args_fail(args, "missing control");
	config->blank = args_number(args, "blank", 1, 0);
	if (config->model->family == &emerald_family)
		config->enabled = args_number(args, "enabled", 1, 0);
	else
		config->enabled = args_number(args, "enabled", UINT8_MAX, UINT8_MAX);
	if (config->model->has_interfaces)
		parse_per_port(args, "interface", MAX_INTERFACE, config->interface, SOFT_PORTS, 0);
}

static void parse_moxa(struct args *args, struct soft_config *config)
{
	struct board_config *board = &config->board;
	bool on_port = false;

	board->gate = GATE_NOT_OUT2;
	board->statuses = args_list(args, "status", RIG_IO_END - 1, board->status, 1);
	board->status_type = STATUS_LOW;
	board->status_unused = MOXA_IDLE_BITS;
	config->control = args_number(args, "control", RIG_IO_END - 1, board->address[0]);
	for (unsigned int i = 0; i < board->ports; i++) {
		on_port |= board->address[i] == config->control;
		if (board->clock_hz[i] != PC_CLOCK_HZ && board->clock_hz[i] != MOXA_FAST_CLOCK_HZ)
			args_fail(args, "want a clock of %d or %d", PC_CLOCK_HZ,
				  MOXA_FAST_CLOCK_HZ);
	}
	if (!on_port)
		args_fail(args, "control must be the address of one of the ports");
}

static bool parse_soft_board(struct args *args, unsigned int departures, struct soft_config *config)
{
	const char *name = args_next(args, "model");

	config->model = soft_model_find(name);
	if (!config->model) {
		args_fail(args, "unknown model '%.40s'", name);
		return false;
	}
	if (!parse_chip(args, departures, &config->board.uart))
		return false;
	parse_ports(args, config);
	if (config->model->family == &moxa_family)
		parse_moxa(args, config);
	else
		parse_movable(args, config);
	return args_finish(args);
}

void command_softboard(struct call *call)
{
	struct soft_config config = { 0 };
	struct rig *rig = call->rig;
	struct soft_board *soft;
	uint64_t conflict;

	if (!parse_soft_board(&call->args, rig->departures, &config))
		return;
	soft = soft_board_new(&rig->bus, &config, &conflict);
	if (!soft) {
		call_fail_conflict(call, conflict);
		return;
	}
	soft->next = rig->soft_boards;
	rig->soft_boards = soft;
	soft->board->next = rig->boards;
	rig->boards = soft->board;
}

static void reply_ports(struct call *call, const struct soft_port *ports, unsigned int count)
{
	uint8_t enabled = 0;

	for (unsigned int i = 0; i < count; i++)
		enabled |= ports[i].enabled << i;
	call_reply(call, "enabled", enabled);
	vec_printf(call->reply, " io=");
	for (unsigned int i = 0; i < count; i++)
		call_reply_item(call, ports[i].io);
	vec_printf(call->reply, " irq=");
	for (unsigned int i = 0; i < count; i++)
		call_reply_item(call, ports[i].irq);
	vec_printf(call->reply, " interface=");
	for (unsigned int i = 0; i < count; i++)
		call_reply_item(call, ports[i].interface);
}

void command_softstate(struct call *call)
{
	uint32_t control = args_next_number(&call->args, "control", 0, RIG_IO_END - 1);
	const struct soft_board *soft = call->rig->soft_boards;

	while (soft && soft->config.control != control)
		soft = soft->next;
	if (!soft)
		args_fail(&call->args, "no control block at %#x", control);
	if (!args_finish(&call->args))
		return;
	reply_ports(call, soft->ports, soft->config.board.ports);
	call_reply(call, "writes", soft->writes);
	call_reply(call, "unlocks", soft->unlocks);
	call_reply(call, "unlocked", soft->unlocked);
}
