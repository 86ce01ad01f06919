// SPDX-License-Identifier: GPL-2.0
/* Moxa's ISA boards: fixed ports, one of which can be unlocked to show an ID and the EEPROM. */
#include <string.h>

#include "moxa-unlock.h"
#include "serial-eeprom.h"
#include "soft-board.h"

#define IRQS_PER_WORD 4

enum { PINS, ID, SIGNATURE };
enum { PIN_FROM_EEPROM = 0x08, ID_UNKNOWN = 0xe0, ID_LOCK = 0xa5 };
enum { WORD_IO = 1, WORD_IRQ = 9, WORD_VECTOR = 11, WORD_OPTIONS };
enum { IO_UNKNOWN = 0x07, OPTIONS_UNKNOWN = 0x7f, OPTION_VECTOR = 0x80, OPTION_FAST = 0x8000 };

/* The pair comes as late as it may, and after a stray copy of its second byte. */
static const uint8_t signature[] = { 0x01, 0x00, 0x4d, 0x01 };

struct moxa {
	struct soft_board soft;
	struct moxa_unlock unlock;
	struct serial_eeprom eeprom;
	unsigned int signature_reads;
};

static int read_unlocked(struct moxa *moxa, unsigned int offset)
{
	switch (offset) {
	case PINS:
		return serial_eeprom_output(&moxa->eeprom) ? 0xff : 0xff & ~PIN_FROM_EEPROM;
	case ID:
		return moxa->soft.config.model->id | ID_UNKNOWN;
	case SIGNATURE:
		return signature[moxa->signature_reads++ % ARRAY_SIZE(signature)];
	default:
		return BUS_UNDRIVEN;
	}
}

static int control_read(void *device, unsigned int offset)
{
	struct moxa *moxa = device;
	int value;

	if (moxa->soft.unlocked)
		return read_unlocked(moxa, offset);
	value = moxa_unlock_read(&moxa->unlock, offset, &moxa->soft.unlocked);
	moxa->soft.unlocks += moxa->soft.unlocked;
	return value;
}

static void lock(struct moxa *moxa)
{
	moxa->soft.unlocked = false;
	moxa->signature_reads = 0;
	serial_eeprom_drive(&moxa->eeprom, 0);
}

static void control_write(void *device, unsigned int offset, uint8_t value, bool counted)
{
	struct moxa *moxa = device;

	if (!moxa->soft.unlocked) {
		moxa_unlock_write(&moxa->unlock, offset, value, counted);
		return;
	}
	moxa->soft.writes += counted;
	if (offset == ID && value == ID_LOCK)
		lock(moxa);
	if (offset == PINS && serial_eeprom_drive(&moxa->eeprom, value) &&
	    eeprom_instruction_alters(moxa->eeprom.instruction))
		soft_board_flag_eeprom_write(&moxa->soft, moxa->eeprom.instruction);
}

static void fill_eeprom(uint16_t *word, const struct soft_config *config)
{
	const struct board_config *board = &config->board;

	memset(word, 0xff, EEPROM_WORDS * sizeof(*word));
	word[WORD_IRQ] = 0;
	word[WORD_IRQ + 1] = 0;
	word[WORD_OPTIONS] = OPTIONS_UNKNOWN;
	for (unsigned int i = 0; i < board->ports; i++) {
		unsigned int shift = 12 - 4 * (i % IRQS_PER_WORD);

		word[WORD_IO + i] = board->address[i] | IO_UNKNOWN;
		word[WORD_IRQ + i / IRQS_PER_WORD] |= config->irq[i] << shift;
		if (board->clock_hz[i] == MOXA_FAST_CLOCK_HZ)
			word[WORD_OPTIONS] |= OPTION_FAST >> i;
	}
	if (board->statuses) {
		word[WORD_VECTOR] = board->status[0];
		word[WORD_OPTIONS] |= OPTION_VECTOR;
	}
}

static void init(struct soft_board *soft)
{
	static const struct bus_ops ops = { .read = control_read, .write = control_write };
	struct moxa *moxa = (struct moxa *)soft;
	uint32_t control = soft->config.control;
	bool has_scratch = bus_slot(soft->bus, control + REG_SCR)->ops == &channel_ops;

	fill_eeprom(moxa->eeprom.word, &soft->config);
	moxa->unlock.channel = bus_slot(soft->bus, control)->device;
	moxa->unlock.deadline = &soft->alarm;
	/* The vector register keeps a scratch slot that it has taken. */
	bus_claim(soft->bus, control, has_scratch ? REG_COUNT : REG_SCR, &ops, moxa);
}

static void power_on(struct soft_board *soft)
{
	struct moxa *moxa = (struct moxa *)soft;

	lock(moxa);
	moxa_unlock_reset(&moxa->unlock);
	for (unsigned int i = 0; i < soft->config.board.ports; i++)
		soft->ports[i] = (struct soft_port){
			.io = soft->config.board.address[i],
			.irq = soft->config.irq[i],
			.enabled = true,
		};
}

static void abandon_unlock(void *soft)
{
	struct moxa *moxa = soft;

	moxa_unlock_abandon(&moxa->unlock);
}

const struct soft_family moxa_family = {
	.size = sizeof(struct moxa),
	.max_io = RIG_IO_END - REG_COUNT,
	.irq_pins = ISA_IRQ_PINS,
	.init = init,
	.power_on = power_on,
	.ring = abandon_unlock,
};
