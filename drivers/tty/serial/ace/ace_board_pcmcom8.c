// SPDX-License-Identifier: GPL-2.0
/* The control block of the WinSystems PCM-COM8. */
#include <linux/iopoll.h>

#include "ace_board_control.h"

/* Offsets in the block. An EEPROM word has one port's address byte, and then its IRQ byte. */
#define PCMCOM8_INDEX		0
#define PCMCOM8_ADDRESS		1
#define PCMCOM8_IRQ		2
#define PCMCOM8_STATUS		3
#define PCMCOM8_INSTRUCTION	4
#define PCMCOM8_EEPROM_HIGH	5
#define PCMCOM8_EEPROM_LOW	6
#define PCMCOM8_COMMAND		7
#define PCMCOM8_NR_REGISTERS	8

#define PCMCOM8_ENABLE		BIT(7)	/* of the address byte */
#define PCMCOM8_ADDRESS_SHIFT	3
#define PCMCOM8_IRQ_MASK	0x0f

#define PCMCOM8_FORBID_WRITES	0x00
#define PCMCOM8_READ_WORD	0x80

#define PCMCOM8_RUN		0x01
#define PCMCOM8_STATE_MASK	0xc0
#define PCMCOM8_DONE		0x80

static int ace_pcmcom8_run(const struct ace_bus *bus, u8 instruction)
{
	u8 state;

	ace_bus_write(bus, PCMCOM8_INSTRUCTION, instruction);
	ace_bus_write(bus, PCMCOM8_COMMAND, PCMCOM8_RUN);
	return read_poll_timeout(ace_bus_read, state, (state & PCMCOM8_STATE_MASK) == PCMCOM8_DONE,
				 ACE_EEPROM_POLL_US, ACE_EEPROM_TIMEOUT_US, true, bus,
				 PCMCOM8_COMMAND);
}

/* What the registers hold after power-up is not known, so all is taken from the EEPROM. */
static int ace_pcmcom8_read(const struct ace_bus *bus, const struct ace_description *description,
			    struct ace_stored_config *stored, struct ace_errmsg *msg)
{
	unsigned int i;

	/* This one goes first, since an Emerald-MM-8 would take a read instruction for a store. */
	if (ace_pcmcom8_run(bus, PCMCOM8_FORBID_WRITES))
		return -ENODEV;
	for (i = 0; i < ACE_CONTROL_PORTS; i++) {
		if (ace_pcmcom8_run(bus, PCMCOM8_READ_WORD + i))
			return -ENODEV;
		stored->address[i] = (ace_bus_read(bus, PCMCOM8_EEPROM_HIGH) & ~PCMCOM8_ENABLE) <<
				     PCMCOM8_ADDRESS_SHIFT;
		stored->irq[i] = ace_bus_read(bus, PCMCOM8_EEPROM_LOW) & PCMCOM8_IRQ_MASK;
	}
	stored->status = description->control + PCMCOM8_STATUS;
	return 0;
}

static void ace_pcmcom8_set(const struct ace_bus *bus, u8 index, u8 address, u8 irq)
{
	ace_bus_write(bus, PCMCOM8_INDEX, index);
	ace_bus_write(bus, PCMCOM8_IRQ, irq);
	ace_bus_write(bus, PCMCOM8_ADDRESS, address);
}

/* @saved gets the address bytes, and then the IRQ bytes. */
static int ace_pcmcom8_save(const struct ace_bus *bus, u8 *saved)
{
	unsigned int i;

	for (i = 0; i < ACE_CONTROL_PORTS; i++) {
		ace_bus_write(bus, PCMCOM8_INDEX, i);
		saved[i] = ace_bus_read(bus, PCMCOM8_ADDRESS);
		saved[ACE_CONTROL_PORTS + i] = ace_bus_read(bus, PCMCOM8_IRQ);
	}
	return 0;
}

static void ace_pcmcom8_restore(const struct ace_bus *bus, const u8 *saved)
{
	unsigned int i;

	for (i = 0; i < ACE_CONTROL_PORTS; i++)
		ace_pcmcom8_set(bus, i, saved[i], saved[ACE_CONTROL_PORTS + i]);
}

static int ace_pcmcom8_enable(const struct ace_bus *bus, const struct ace_description *description,
			      struct ace_errmsg *msg)
{
	const struct ace_board_desc *desc = &description->board;
	unsigned int i;

	for (i = 0; i < desc->nr_ports; i++)
		ace_pcmcom8_set(bus, i, PCMCOM8_ENABLE | desc->address[i] >> PCMCOM8_ADDRESS_SHIFT,
				desc->irq[i]);
	return 0;
}

const struct ace_control_ops ace_pcmcom8_ops = {
	.nr_registers	= PCMCOM8_NR_REGISTERS,
	.irqs		= GENMASK(7, 2) | GENMASK(12, 9) | GENMASK(15, 14),
	.read		= ace_pcmcom8_read,
	.save		= ace_pcmcom8_save,
	.restore	= ace_pcmcom8_restore,
	.enable		= ace_pcmcom8_enable,
};
