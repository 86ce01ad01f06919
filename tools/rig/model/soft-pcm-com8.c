// SPDX-License-Identifier: GPL-2.0
/* The control block of WinSystems' PCM-COM8. */
#include <string.h>

#include "serial-eeprom.h"
#include "soft-board.h"

enum { INDEX, ADDRESS, IRQ, STATUS, INSTRUCTION, DATA_HIGH, DATA_LOW, COMMAND, CONTROL_SIZE };
enum { ADDRESS_BITS = 0x7f, ADDRESS_ENABLE = 0x80, IRQ_BITS = 0x0f };
enum { COMMAND_RUN = 0x01, COMMAND_LOAD = 0x02 };
/* Each busy value differs from the finished one in only one of the two bits that count. */
enum { STATE_BUSY_EARLY = 0x00, STATE_BUSY_LATE = 0xc0, STATE_DONE = 0xbf };

struct pcm_com8 {
	struct soft_board soft;
	uint16_t eeprom[EEPROM_WORDS];
	uint8_t reg[CONTROL_SIZE];	/* those that all ports share */
	uint8_t address[SOFT_PORTS], irq[SOFT_PORTS];
	uint8_t running;		/* the instruction under way */
	bool loading, busy;
};

static void set_port(struct pcm_com8 *pcm, unsigned int port, uint8_t address, uint8_t irq)
{
	pcm->address[port] = address;
	pcm->irq[port] = irq;
	pcm->soft.ports[port] = (struct soft_port){
		.io = (address & ADDRESS_BITS) * REG_COUNT,
		.irq = irq & IRQ_BITS,
		.enabled = address & ADDRESS_ENABLE,
	};
	soft_board_apply(&pcm->soft);
}

static void start_instruction(struct pcm_com8 *pcm, bool loading)
{
	if (eeprom_instruction_alters(pcm->reg[INSTRUCTION]))
		soft_board_flag_eeprom_write(&pcm->soft, pcm->reg[INSTRUCTION]);
	if (alarm_is_set(&pcm->soft.alarm))
		return;
	pcm->running = pcm->reg[INSTRUCTION];
	pcm->loading = loading;
	alarm_set_after(&pcm->soft.alarm, SOFT_BUSY_LAG_NS);
}

static void finish_read(struct pcm_com8 *pcm)
{
	uint16_t word = pcm->eeprom[pcm->running % EEPROM_WORDS];

	pcm->reg[DATA_HIGH] = word >> 8;
	pcm->reg[DATA_LOW] = word;
	for (unsigned int i = 0; pcm->loading && i < SOFT_PORTS; i++) {
		word = pcm->eeprom[(pcm->running + i) % EEPROM_WORDS];
		set_port(pcm, i, word >> 8, word);
	}
}

static void step_instruction(void *soft)
{
	struct pcm_com8 *pcm = soft;

	if (!pcm->busy) {
		pcm->busy = true;
		pcm->reg[COMMAND] = STATE_BUSY_EARLY;
		alarm_set_after(&pcm->soft.alarm, SOFT_EEPROM_NS / 2 - SOFT_BUSY_LAG_NS);
		return;
	}
	if (pcm->reg[COMMAND] == STATE_BUSY_EARLY) {
		pcm->reg[COMMAND] = STATE_BUSY_LATE;
		alarm_set_after(&pcm->soft.alarm, SOFT_EEPROM_NS / 2);
		return;
	}
	pcm->busy = false;
	pcm->reg[COMMAND] = STATE_DONE;
	if (eeprom_instruction_reads(pcm->running))
		finish_read(pcm);
}

static int control_read(void *device, unsigned int offset)
{
	struct pcm_com8 *pcm = device;

	switch (offset) {
	case ADDRESS:
		return pcm->address[pcm->reg[INDEX]];
	case IRQ:
		return pcm->irq[pcm->reg[INDEX]];
	case STATUS:
		return board_read_status(pcm->soft.board, 0);
	default:
		return pcm->reg[offset];
	}
}

static void control_write(void *device, unsigned int offset, uint8_t value, bool counted)
{
	struct pcm_com8 *pcm = device;
	unsigned int port = pcm->reg[INDEX];

	pcm->soft.writes += counted;
	switch (offset) {
	case INDEX:
		pcm->reg[INDEX] = value % SOFT_PORTS;
		break;
	case ADDRESS:
		set_port(pcm, port, value, pcm->irq[port]);
		break;
	case IRQ:
		set_port(pcm, port, pcm->address[port], value);
		break;
	case COMMAND:
		if (value & COMMAND_RUN)
			start_instruction(pcm, value & COMMAND_LOAD);
		break;
	default:
		pcm->reg[offset] = value;
	}
}

static void init(struct soft_board *soft)
{
	static const struct bus_ops ops = { .read = control_read, .write = control_write };
	const struct soft_config *config = &soft->config;
	struct pcm_com8 *pcm = (struct pcm_com8 *)soft;

	memset(pcm->eeprom, 0xff, sizeof(pcm->eeprom));
	for (unsigned int i = 0; !config->blank && i < SOFT_PORTS; i++) {
		uint8_t enable = config->enabled >> i & 1 ? ADDRESS_ENABLE : 0;

		pcm->eeprom[i] = (enable | config->board.address[i] / REG_COUNT) << 8;
		pcm->eeprom[i] |= config->irq[i];
	}
	bus_claim(soft->bus, config->control, CONTROL_SIZE, &ops, pcm);
}

static void power_on(struct soft_board *soft)
{
	struct pcm_com8 *pcm = (struct pcm_com8 *)soft;

	memset(pcm->reg, 0, sizeof(pcm->reg));
	pcm->busy = false;
	for (unsigned int i = 0; i < SOFT_PORTS; i++)
		set_port(pcm, i, 0, 0);
}

const struct soft_family pcm_com8_family = {
	.size = sizeof(struct pcm_com8),
	.control_size = CONTROL_SIZE,
	.max_io = ADDRESS_BITS * REG_COUNT,
	.irq_pins = ISA_IRQ_PINS,
	.init = init,
	.power_on = power_on,
	.ring = step_instruction,
};
