// SPDX-License-Identifier: GPL-2.0
/* A 93C46 EEPROM at its pins. */
#include "serial-eeprom.h"

#define INSTRUCTION_CLOCKS	9
#define LAST_CLOCK		(INSTRUCTION_CLOCKS + 16)

/*
 * Returns whether this completes an instruction. Select and data have a setup time, so a rising
 * clock sees the levels from before it.
 */
bool serial_eeprom_drive(struct serial_eeprom *eeprom, uint8_t pins)
{
	uint8_t before = eeprom->pins;
	bool bit = before & EEPROM_IN;

	eeprom->pins = pins;
	if (!(pins & before & EEPROM_SELECT)) {
		eeprom->clocks = 0;
		return false;
	}
	if (!(pins & ~before & EEPROM_CLOCK) || (!eeprom->clocks && !bit))
		return false;
	if (++eeprom->clocks <= INSTRUCTION_CLOCKS)
		eeprom->instruction = eeprom->instruction << 1 | bit;
	return eeprom->clocks == INSTRUCTION_CLOCKS;
}

/* A 0 comes before the word. At other times the output floats high. */
bool serial_eeprom_output(const struct serial_eeprom *eeprom)
{
	unsigned int clocks = eeprom->clocks;

	if (clocks < INSTRUCTION_CLOCKS || clocks > LAST_CLOCK ||
	    !eeprom_instruction_reads(eeprom->instruction))
		return true;
	return eeprom->word[eeprom->instruction % EEPROM_WORDS] >> (LAST_CLOCK - clocks) & 1;
}
