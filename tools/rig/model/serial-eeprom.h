/* SPDX-License-Identifier: GPL-2.0 */
/* A 93C46 EEPROM of 16-bit words. Its contents never change. */
#ifndef RIG_SERIAL_EEPROM_H
#define RIG_SERIAL_EEPROM_H

#include <stdbool.h>
#include <stdint.h>

#define EEPROM_WORDS 64

enum { EEPROM_CLOCK = 0x01, EEPROM_IN = 0x02, EEPROM_SELECT = 0x04 };

struct serial_eeprom {
	uint16_t word[EEPROM_WORDS];
	uint8_t pins;
	unsigned int clocks;	/* from the start bit on */
	uint8_t instruction;	/* the eight bits after the start bit */
};

static inline bool eeprom_instruction_reads(uint8_t instruction)
{
	return instruction >> 6 == 2;
}

/* That is all but a read, and the instruction that forbids writes. */
static inline bool eeprom_instruction_alters(uint8_t instruction)
{
	return !eeprom_instruction_reads(instruction) && instruction >> 4;
}

bool serial_eeprom_drive(struct serial_eeprom *eeprom, uint8_t pins);
bool serial_eeprom_output(const struct serial_eeprom *eeprom);

#endif
