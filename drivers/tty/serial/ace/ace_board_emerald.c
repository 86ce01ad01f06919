// SPDX-License-Identifier: GPL-2.0
/* The control block of the Diamond Emerald-MM-8 and -8P. */
#include <linux/iopoll.h>

#include "ace_board_control.h"

/* Offsets in the block. */
#define EMERALD_INDEX		0
#define EMERALD_DATA		1
#define EMERALD_STATUS		2
#define EMERALD_EEPROM_ADDRESS	4	/* with bit 7 set, a write here would store a byte */
#define EMERALD_EEPROM_DATA	5
#define EMERALD_NR_REGISTERS	7

#define EMERALD_ENABLE		BIT(7)	/* of the index; a write without it disables the ports */
#define EMERALD_INDEX_READ_BACK	0x8f
#define EMERALD_TEST_INDEX	0x05
#define EMERALD_EEPROM_BUSY	BIT(7)

/* Indices, and addresses in the EEPROM. */
#define EMERALD_ADDRESSES	0
#define EMERALD_IRQS		8
#define EMERALD_INTERFACES	16	/* two bytes, on the -8P only */
#define EMERALD_NR_INDICES	18

#define EMERALD_IRQ_CHOICES	(GENMASK(7, 2) | GENMASK(12, 9) | BIT(15))
#define EMERALD_ADDRESS_SHIFT	3
#define EMERALD_INTERFACE_BITS	2
#define EMERALD_PORTS_PER_BYTE	(BITS_PER_BYTE / EMERALD_INTERFACE_BITS)
/* The plain -8 does not keep this bit at EMERALD_INTERFACES. */
#define EMERALD_8P_ONLY		BIT(7)

static int ace_emerald_read_eeprom(const struct ace_bus *bus, u8 address, u8 *byte)
{
	u8 state;

	ace_bus_write(bus, EMERALD_EEPROM_ADDRESS, address);
	if (read_poll_timeout(ace_bus_read, state, !(state & EMERALD_EEPROM_BUSY),
			      ACE_EEPROM_POLL_US, ACE_EEPROM_TIMEOUT_US, true, bus,
			      EMERALD_EEPROM_ADDRESS))
		return -ENODEV;
	*byte = ace_bus_read(bus, EMERALD_EEPROM_DATA);
	return 0;
}

/* The IRQ registers do not read back after power-up, so all is taken from the EEPROM. */
static int ace_emerald_read(const struct ace_bus *bus, const struct ace_description *description,
			    struct ace_stored_config *stored, struct ace_errmsg *msg)
{
	u8 eeprom[EMERALD_NR_INDICES], interfaces;
	unsigned int i;

	if (description->board.nr_ports != ACE_CONTROL_PORTS)
		return ace_refuse(msg, -EINVAL,
				  "the %s enables all 8 ports together, not %u; leave out ports=",
				  description->known->name, description->board.nr_ports);
	for (i = 0; i < EMERALD_NR_INDICES; i++)
		if (ace_emerald_read_eeprom(bus, i, &eeprom[i]))
			return -ENODEV;

	for (i = 0; i < ACE_CONTROL_PORTS; i++) {
		interfaces = eeprom[EMERALD_INTERFACES + i / EMERALD_PORTS_PER_BYTE];
		interfaces >>= i % EMERALD_PORTS_PER_BYTE * EMERALD_INTERFACE_BITS;
		stored->address[i] = eeprom[EMERALD_ADDRESSES + i] << EMERALD_ADDRESS_SHIFT;
		stored->irq[i] = eeprom[EMERALD_IRQS + i];
		stored->interface[i] = interfaces & GENMASK(EMERALD_INTERFACE_BITS - 1, 0);
	}
	stored->status = description->control + EMERALD_STATUS;
	return 0;
}

static void ace_emerald_set(const struct ace_bus *bus, u8 index, u8 value)
{
	ace_bus_write(bus, EMERALD_INDEX, index);
	ace_bus_write(bus, EMERALD_DATA, value);
}

/* An empty bus can echo the last write, so another comes before the read. */
static bool ace_emerald_answers(const struct ace_bus *bus)
{
	ace_bus_write(bus, EMERALD_INDEX, EMERALD_TEST_INDEX);
	ace_bus_write(bus, EMERALD_EEPROM_DATA, 0);
	return (ace_bus_read(bus, EMERALD_INDEX) & EMERALD_INDEX_READ_BACK) == EMERALD_TEST_INDEX;
}

static u8 ace_emerald_get(const struct ace_bus *bus, u8 index)
{
	ace_bus_write(bus, EMERALD_INDEX, index);
	return ace_bus_read(bus, EMERALD_DATA);
}

/* The index goes last in @saved. An IRQ register that shows no IRQ still has the EEPROM's. */
static int ace_emerald_save(const struct ace_bus *bus, u8 *saved)
{
	unsigned int i;

	saved[EMERALD_NR_INDICES] = ace_bus_read(bus, EMERALD_INDEX) & EMERALD_INDEX_READ_BACK;
	if (!ace_emerald_answers(bus))
		return -ENODEV;
	for (i = 0; i < EMERALD_NR_INDICES; i++)
		saved[i] = ace_emerald_get(bus, i);
	for (i = EMERALD_IRQS; i < EMERALD_INTERFACES; i++) {
		if (saved[i] < BITS_PER_LONG && EMERALD_IRQ_CHOICES & BIT(saved[i]))
			continue;
		if (ace_emerald_read_eeprom(bus, i, &saved[i]))
			return -ENODEV;
	}
	return 0;
}

/* The interfaces go first: on a plain -8 they may land in the first two address registers. */
static void ace_emerald_restore(const struct ace_bus *bus, const u8 *saved)
{
	int i;

	for (i = EMERALD_NR_INDICES - 1; i >= 0; i--)
		ace_emerald_set(bus, i, saved[i]);
	ace_bus_write(bus, EMERALD_INDEX, saved[EMERALD_NR_INDICES]);
}

static bool ace_emerald_is_8p(const struct ace_bus *bus)
{
	u8 before = ace_emerald_get(bus, EMERALD_INTERFACES);
	bool kept;

	ace_bus_write(bus, EMERALD_DATA, before | EMERALD_8P_ONLY);
	kept = ace_bus_read(bus, EMERALD_DATA) & EMERALD_8P_ONLY;
	ace_bus_write(bus, EMERALD_DATA, before);
	return kept;
}

static void ace_emerald_set_interfaces(const struct ace_bus *bus, const u8 *interface)
{
	unsigned int i, bits = 0;

	for (i = 0; i < ACE_CONTROL_PORTS; i++)
		bits |= interface[i] << i * EMERALD_INTERFACE_BITS;
	ace_emerald_set(bus, EMERALD_INTERFACES, bits & U8_MAX);
	ace_emerald_set(bus, EMERALD_INTERFACES + 1, bits >> BITS_PER_BYTE);
}

static int ace_emerald_enable(const struct ace_bus *bus, const struct ace_description *description,
			      struct ace_errmsg *msg)
{
	const struct ace_board_desc *desc = &description->board;
	unsigned int i;

	if (!ace_emerald_answers(bus))
		return -ENODEV;
	if (description->given[ACE_KEY_INTERFACE] && !ace_emerald_is_8p(bus))
		return ace_refuse(msg, -EINVAL,
				  "the board is a plain emerald-mm-8, whose jumpers choose the interface; leave out interface=");

	/* These go first: on a plain -8 they may land in the first two address registers. */
	if (description->known->has_interface)
		ace_emerald_set_interfaces(bus, description->interface);
	for (i = 0; i < ACE_CONTROL_PORTS; i++) {
		ace_emerald_set(bus, EMERALD_ADDRESSES + i,
				desc->address[i] >> EMERALD_ADDRESS_SHIFT);
		/* The board knows the pin of IRQ 9 by its first name. */
		if (desc->irq[i])
			ace_emerald_set(bus, EMERALD_IRQS + i,
					desc->irq[i] == 9 ? 2 : desc->irq[i]);
	}
	ace_bus_write(bus, EMERALD_INDEX, EMERALD_ENABLE);
	return 0;
}

const struct ace_control_ops ace_emerald_ops = {
	.nr_registers	= EMERALD_NR_REGISTERS,
	.irqs		= EMERALD_IRQ_CHOICES,
	.read		= ace_emerald_read,
	.save		= ace_emerald_save,
	.restore	= ace_emerald_restore,
	.enable		= ace_emerald_enable,
};
