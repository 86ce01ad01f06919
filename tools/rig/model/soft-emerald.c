// SPDX-License-Identifier: GPL-2.0
/* The control block of Diamond's Emerald-MM-8 and -8P. */
#include <string.h>

#include "soft-board.h"

#define EEPROM_BYTES	128
#define ADDRESS_BITS	0x7f
#define IRQ_BITS	0x0f
#define IRQ_PINS	0x9cfc	/* 2 to 7, 10 to 12, and 15 */
#define PORTS_PER_MODE	4	/* in one interface register */

enum { INDEX, DATA, STATUS, DIGITAL, EEPROM_COMMAND, EEPROM_DATA, RELOAD, CONTROL_SIZE };
enum { DIRECTION = STATUS };
enum { FIRST_IRQ = 8, FIRST_MODE = 16, REGISTERS = 18 };
enum { INDEX_ENABLE = 0x80, INDEX_UNKNOWN = 0x70 };
enum { EEPROM_STORE = 0x80, EEPROM_BUSY = 0x80, RELOAD_START = 0x80 };

struct emerald {
	struct soft_board soft;
	uint8_t eeprom[EEPROM_BYTES];
	uint8_t index;
	uint8_t reg[REGISTERS];
	bool irq_written[SOFT_PORTS];	/* only then does the register read back */
	uint8_t direction, outputs;
	uint8_t command, data;
	bool reloading, busy;
};

static bool has_interfaces(const struct emerald *emerald)
{
	return emerald->soft.config.model->has_interfaces;
}

static unsigned int selected(const struct emerald *emerald)
{
	return emerald->index & (has_interfaces(emerald) ? 0x1f : 0x0f);
}

static void update_ports(struct emerald *emerald)
{
	for (unsigned int i = 0; i < SOFT_PORTS; i++) {
		uint8_t modes = emerald->reg[FIRST_MODE + i / PORTS_PER_MODE];

		emerald->soft.ports[i] = (struct soft_port){
			.io = emerald->reg[i] * REG_COUNT,
			.irq = emerald->reg[FIRST_IRQ + i],
			.interface = modes >> 2 * (i % PORTS_PER_MODE) & 3,
			.enabled = emerald->index & INDEX_ENABLE,
		};
	}
	soft_board_apply(&emerald->soft);
}

/* An address has no bit 7, which is how software tells the -8 from the -8P at index 16. */
static void set_register(struct emerald *emerald, unsigned int index, uint8_t value)
{
	if (index < FIRST_IRQ)
		emerald->reg[index] = value & ADDRESS_BITS;
	else if (index < FIRST_MODE)
		emerald->reg[index] = value & IRQ_BITS;
	else if (index < REGISTERS && has_interfaces(emerald))
		emerald->reg[index] = value;
}

static bool is_irq(unsigned int index)
{
	return index >= FIRST_IRQ && index < FIRST_MODE;
}

static uint8_t read_data(const struct emerald *emerald)
{
	unsigned int index = selected(emerald);

	if (is_irq(index) && !emerald->irq_written[index - FIRST_IRQ])
		return 0;
	return index < REGISTERS ? emerald->reg[index] : 0xff;
}

static void write_data(struct emerald *emerald, uint8_t value)
{
	unsigned int index = selected(emerald);

	set_register(emerald, index, value);
	if (is_irq(index))
		emerald->irq_written[index - FIRST_IRQ] = true;
	update_ports(emerald);
}

static void load_registers(struct emerald *emerald)
{
	for (unsigned int i = 0; i < REGISTERS; i++)
		set_register(emerald, i, emerald->eeprom[i]);
	memset(emerald->irq_written, 0, sizeof(emerald->irq_written));
	update_ports(emerald);
}

static void start_access(struct emerald *emerald, uint8_t command, bool reloading)
{
	if (alarm_is_set(&emerald->soft.alarm))
		return;
	emerald->command = command;
	emerald->reloading = reloading;
	alarm_set_after(&emerald->soft.alarm, SOFT_BUSY_LAG_NS);
}

static void step_access(void *soft)
{
	struct emerald *emerald = soft;

	emerald->busy = !emerald->busy;
	if (emerald->busy) {
		alarm_set_after(&emerald->soft.alarm, SOFT_EEPROM_NS - SOFT_BUSY_LAG_NS);
	} else if (emerald->reloading) {
		emerald->index &= ~INDEX_ENABLE;
		load_registers(emerald);
	} else if (!(emerald->command & EEPROM_STORE)) {
		emerald->data = emerald->eeprom[emerald->command];
	}
}

static int control_read(void *device, unsigned int offset)
{
	struct emerald *emerald = device;

	switch (offset) {
	case INDEX:
		return emerald->index | INDEX_UNKNOWN;
	case DATA:
		return read_data(emerald);
	case STATUS:
		return board_read_status(emerald->soft.board, 0);
	case DIGITAL:
		return (emerald->outputs | ~emerald->direction) & 0xff;
	case EEPROM_COMMAND:
		return emerald->busy ? 0xff : 0xff & ~EEPROM_BUSY;
	case EEPROM_DATA:
		return emerald->data;
	default:
		return 0xff;
	}
}

static void control_write(void *device, unsigned int offset, uint8_t value, bool counted)
{
	struct emerald *emerald = device;

	emerald->soft.writes += counted;
	switch (offset) {
	case INDEX:
		emerald->index = value;
		update_ports(emerald);
		break;
	case DATA:
		write_data(emerald, value);
		break;
	case DIRECTION:
		emerald->direction = value;
		break;
	case DIGITAL:
		emerald->outputs = value;
		break;
	case EEPROM_COMMAND:
		if (value & EEPROM_STORE)
			soft_board_flag_eeprom_write(&emerald->soft, value);
		start_access(emerald, value, false);
		break;
	case EEPROM_DATA:
		emerald->data = value;
		break;
	default:
		if (value & RELOAD_START)
			start_access(emerald, 0, true);
	}
}

static void fill_eeprom(uint8_t *eeprom, const struct soft_config *config)
{
	for (unsigned int i = 0; i < SOFT_PORTS; i++) {
		eeprom[i] = config->board.address[i] / REG_COUNT;
		eeprom[FIRST_IRQ + i] = config->irq[i];
	}
	if (!config->model->has_interfaces)
		return;
	memset(eeprom + FIRST_MODE, 0, REGISTERS - FIRST_MODE);
	for (unsigned int i = 0; i < SOFT_PORTS; i++)
		eeprom[FIRST_MODE + i / PORTS_PER_MODE] |=
			config->interface[i] << 2 * (i % PORTS_PER_MODE);
}

static void init(struct soft_board *soft)
{
	static const struct bus_ops ops = { .read = control_read, .write = control_write };
	struct emerald *emerald = (struct emerald *)soft;

	memset(emerald->eeprom, 0xff, sizeof(emerald->eeprom));
	if (!soft->config.blank)
		fill_eeprom(emerald->eeprom, &soft->config);
	bus_claim(soft->bus, soft->config.control, CONTROL_SIZE, &ops, emerald);
}

static void power_on(struct soft_board *soft)
{
	struct emerald *emerald = (struct emerald *)soft;

	emerald->index = soft->config.enabled ? INDEX_ENABLE : 0;
	emerald->direction = 0;
	emerald->outputs = 0;
	emerald->data = 0;
	emerald->busy = false;
	load_registers(emerald);
}

const struct soft_family emerald_family = {
	.size = sizeof(struct emerald),
	.control_size = CONTROL_SIZE,
	.max_io = UINT8_MAX * REG_COUNT,
	.irq_pins = IRQ_PINS,
	.init = init,
	.power_on = power_on,
	.ring = step_access,
};
