// SPDX-License-Identifier: GPL-2.0
/* The board command: from a description to a board on the bus. */
#include "command.h"

#define MAX_CLOCK_HZ	100000000
#define MIN_CLOCK_HZ	1000
#define MAX_SHIFT	4

static void parse_addresses(struct args *args, struct board_config *config)
{
	unsigned int given = args_list(args, "io", RIG_IO_END - 1, config->address, BOARD_PORTS);

	if (!given) {
		given = args_list(args, "mem", UINT32_MAX, config->address, BOARD_PORTS);
		config->shift = args_number(args, "shift", MAX_SHIFT, 0);
		config->width = 1 << args_choice(args, "io_width", "1|2|4", 0);
		config->big_endian = args_number(args, "big_endian", 1, 0);
		if (config->width > 1U << config->shift)
			args_fail(args, "registers of %u bytes need a larger shift", config->width);
		if (!given)
			args_fail(args, "missing io or mem");
		if (config->address[0] < RIG_MEMORY_FIRST)
			args_fail(args, "mem starts at %#x", RIG_MEMORY_FIRST);
	}
	config->ports = args_number(args, "ports", BOARD_PORTS,
				    given > 1 ? given : config->uart.chip->channels);
	if (!config->ports || (given > 1 && given != config->ports))
		args_fail(args, "want at least one port, and one address or one for each");
	for (unsigned int i = 1; given == 1 && i < config->ports; i++)
		config->address[i] = config->address[0] + (i * REG_COUNT << config->shift);
}

/* Fills in @list for each of @ports. If the key gives one value or none, the rest go by @step. */
void parse_per_port(struct args *args, const char *key, uint64_t max, uint64_t *list,
		    unsigned int ports, unsigned int step)
{
	unsigned int given = args_list(args, key, max, list, BOARD_PORTS);

	if (given > 1 && given != ports)
		args_fail(args, "want one %s, or one for each port", key);
	for (unsigned int i = 1; given <= 1 && i < ports; i++)
		list[i] = list[0] + i * step;
}

static void parse_interrupts(struct args *args, struct board_config *config)
{
	const struct chip *chip = config->uart.chip;

	parse_per_port(args, "irq", RIG_IRQS - 1, config->irq, config->ports, 0);
	config->gate = args_choice(args, "gate", "none|out2|not-out2",
				   chip->gates_interrupt ? GATE_NONE : GATE_OUT2);
	config->uart.intn_high = args_choice(args, "intn", "low|high", 0);
	if (config->uart.intn_high && !chip->has_intn)
		args_fail(args, "the %s has no INTN pin", chip->name);
}

/* Fills in one clock for each of @ports. */
void parse_clocks(struct args *args, const struct chip *chip, double *clock_hz, unsigned int ports)
{
	uint64_t hz[BOARD_PORTS] = { chip->pnp ? PNP_CLOCK_HZ : PC_CLOCK_HZ };

	parse_per_port(args, "clock", MAX_CLOCK_HZ, hz, ports, 0);
	for (unsigned int i = 0; i < ports; i++) {
		clock_hz[i] = hz[i];
		if (clock_hz[i] < MIN_CLOCK_HZ)
			args_fail(args, "clock must be at least %d", MIN_CLOCK_HZ);
	}
}

static void parse_prescaler(struct args *args, struct board_config *config)
{
	static const unsigned int prescalers[] = { 12, 6, 3, 1 };
	unsigned int prescaler = prescalers[args_choice(args, "prescaler", "12|6|3|1", 0)];

	for (unsigned int i = 0; i < config->ports; i++)
		config->clock_hz[i] /= prescaler;
}

/* Unused bits read as pending unless told otherwise, which is the worse for a driver. */
static void parse_status(struct args *args, struct board_config *config)
{
	config->statuses = args_list(args, "status", UINT32_MAX, config->status,
				     ARRAY_SIZE(config->status));
	config->status_type = args_choice(args, "status_type", "high|low|index", STATUS_HIGH);
	config->status_unused = args_number(args, "status_unused", 1,
					    config->status_type == STATUS_HIGH) ? 0xff : 0;
	if (config->statuses > 1 && config->ports <= PORTS_PER_STATUS)
		args_fail(args, "a second status register needs more than eight ports");
}

static void parse_latch(struct args *args, struct board_config *config)
{
	uint64_t pair[2] = { 0 };
	unsigned int given = args_list(args, "enable", UINT32_MAX, pair, ARRAY_SIZE(pair));

	if (given && (given != 2 || !pair[0] || pair[1] > UINT8_MAX))
		args_fail(args, "bad enable: want ADDRESS:BYTE");
	config->enable = pair[0];
	config->enable_bits = pair[1];
}

/* With PnP bypassed, straps choose the address and the IRQ. */
static void check_straps(struct args *args, const struct board_config *config)
{
	for (unsigned int i = 0; i < config->ports; i++) {
		uint64_t io = config->address[i];

		if (io != 0x3f8 && io != 0x2f8 && io != 0x3e8 && io != 0x2e8)
			args_fail(args, "bypass mode offers only 0x3f8, 0x2f8, 0x3e8 and 0x2e8");
		if (config->irq[i] && !(PNP_IRQ_PINS >> config->irq[i] & 1))
			args_fail(args, "the chip has no pin for IRQ %d", (int)config->irq[i]);
	}
}

static bool parse_board(struct args *args, unsigned int departures, struct board_config *config)
{
	const char *name = args_next(args, "chip");
	const struct chip *chip = chip_find(name);

	if (!chip) {
		args_fail(args, "unknown chip '%.40s'", name);
		return false;
	}
	config->uart.chip = chip;
	config->uart.autoflow = args_number(args, "afe", 1, 1) && chip->autoflow;
	config->uart.departures = parse_departures(args, departures);
	parse_addresses(args, config);
	parse_interrupts(args, config);
	parse_clocks(args, chip, config->clock_hz, config->ports);
	parse_status(args, config);
	parse_latch(args, config);
	if (chip->pnp) {
		parse_prescaler(args, config);
		check_straps(args, config);
	}
	return args_finish(args);
}

void command_board(struct call *call)
{
	struct board_config config = { 0 };
	struct board *board;
	uint64_t conflict;

	if (!parse_board(&call->args, call->rig->departures, &config))
		return;
	board = board_new(&call->rig->bus, &config, &conflict);
	if (!board) {
		call_fail_conflict(call, conflict);
		return;
	}
	board->next = call->rig->boards;
	call->rig->boards = board;
}
