// SPDX-License-Identifier: GPL-2.0
/* The configuration access port (CAP) of Moxa's ISA boards. It is a UART until it is unlocked. */
#include <linux/delay.h>

#include "ace_board_control.h"
#include "ace_hw.h"

/* Offsets, once unlocked. */
#define MOXA_EEPROM		0
#define MOXA_ID			1
#define MOXA_SIGNATURE		2

#define MOXA_ID_MASK		0x1f
#define MOXA_LOCK		0xa5	/* written to MOXA_ID */
#define MOXA_SIGNATURE_BYTES	0x4d01
#define MOXA_SIGNATURE_READS	4

/* The EEPROM's pins. */
#define MOXA_CLOCK		BIT(0)
#define MOXA_DATA_OUT		BIT(1)
#define MOXA_SELECT		BIT(2)
#define MOXA_DATA_IN		BIT(3)

#define MOXA_READ_WORD		0x180
#define MOXA_INSTRUCTION_BITS	9

/* The EEPROM's words. Each counts its ports from its top bit. */
#define MOXA_ADDRESSES		1
#define MOXA_IRQS		9
#define MOXA_STATUS		11
#define MOXA_FLAGS		12

#define MOXA_ADDRESS_MASK	0xfff8
#define MOXA_IRQ_BITS		4
#define MOXA_HAS_STATUS		BIT(7)
#define MOXA_FAST_CLOCK		14745600

#define MOXA_DRAIN_DIVISOR	12
#define MOXA_DRAIN_TRIES	16

/* A UART that is not a Moxa's sends four NULs here. */
static void ace_moxa_unlock(const struct ace_bus *bus)
{
	ace_bus_write(bus, MOXA_EEPROM, 0);
	ace_bus_write(bus, MOXA_EEPROM, 0);
	ace_bus_write(bus, MOXA_EEPROM, 0);
	ace_bus_read(bus, MOXA_EEPROM);
	ace_bus_read(bus, MOXA_EEPROM);
	ace_bus_write(bus, MOXA_EEPROM, 0);
	ace_bus_read(bus, MOXA_EEPROM);
}

static bool ace_moxa_has_signature(const struct ace_bus *bus)
{
	unsigned int reads;
	u16 last_two = 0;

	for (reads = 0; reads < MOXA_SIGNATURE_READS && last_two != MOXA_SIGNATURE_BYTES; reads++)
		last_two = last_two << BITS_PER_BYTE | ace_bus_read(bus, MOXA_SIGNATURE);
	return last_two == MOXA_SIGNATURE_BYTES;
}

/* Afterwards the UART is drained in loopback, of whatever it took of the accesses. */
static void ace_moxa_lock(const struct ace_bus *bus)
{
	unsigned int try;
	u8 lsr;

	ace_bus_write(bus, MOXA_ID, MOXA_LOCK);
	ace_bus_write(bus, UART_LCR, UART_LCR_DLAB | UART_LCR_WLEN8);
	ace_bus_write(bus, UART_DLL, MOXA_DRAIN_DIVISOR);
	ace_bus_write(bus, UART_DLM, 0);
	ace_bus_write(bus, UART_LCR, UART_LCR_WLEN8);
	ace_bus_write(bus, UART_MCR, UART_MCR_LOOP | UART_MCR_RTS | UART_MCR_DTR);
	for (try = 0; try < MOXA_DRAIN_TRIES; try++) {
		lsr = ace_bus_read(bus, UART_LSR);
		if ((lsr & (UART_LSR_DR | UART_LSR_TEMT)) == UART_LSR_TEMT)
			break;
		if (lsr & UART_LSR_DR)
			ace_bus_read(bus, UART_RX);
		fsleep(USEC_PER_MSEC);
	}
	ace_bus_write(bus, UART_MCR, 0);
}

static void ace_moxa_clock_bit(const struct ace_bus *bus, bool one)
{
	u8 pins = MOXA_SELECT | (one ? MOXA_DATA_OUT : 0);

	ace_bus_write(bus, MOXA_EEPROM, pins);
	ace_bus_write(bus, MOXA_EEPROM, pins | MOXA_CLOCK);
}

static u16 ace_moxa_read_word(const struct ace_bus *bus, unsigned int index)
{
	u16 word = 0;
	int bit;

	ace_bus_write(bus, MOXA_EEPROM, MOXA_SELECT);
	for (bit = MOXA_INSTRUCTION_BITS - 1; bit >= 0; bit--)
		ace_moxa_clock_bit(bus, (MOXA_READ_WORD + index) & BIT(bit));
	ace_bus_read(bus, MOXA_EEPROM);
	for (bit = 0; bit < BITS_PER_TYPE(word); bit++) {
		ace_moxa_clock_bit(bus, false);
		word = word << 1 | (ace_bus_read(bus, MOXA_EEPROM) & MOXA_DATA_IN ? 1 : 0);
	}
	ace_bus_write(bus, MOXA_EEPROM, 0);
	return word;
}

static void ace_moxa_read_eeprom(const struct ace_bus *bus, struct ace_stored_config *stored)
{
	u32 irqs = (u32)ace_moxa_read_word(bus, MOXA_IRQS) << 16;
	u16 flags = ace_moxa_read_word(bus, MOXA_FLAGS);
	unsigned int i;

	irqs |= ace_moxa_read_word(bus, MOXA_IRQS + 1);
	for (i = 0; i < ACE_CONTROL_PORTS; i++, irqs <<= MOXA_IRQ_BITS) {
		stored->address[i] = ace_moxa_read_word(bus, MOXA_ADDRESSES + i) &
				     MOXA_ADDRESS_MASK;
		stored->irq[i] = irqs >> (BITS_PER_TYPE(irqs) - MOXA_IRQ_BITS);
		stored->clock[i] = flags & BIT(15 - i) ? MOXA_FAST_CLOCK : ACE_PC_CLOCK;
	}
	if (flags & MOXA_HAS_STATUS)
		stored->status = ace_moxa_read_word(bus, MOXA_STATUS);
}

static const struct ace_known_board *ace_moxa_model(u8 id)
{
	const struct ace_known_board *known;
	unsigned int i;

	for (i = 0; (known = ace_known_board_at(i)); i++)
		if (known->control == ACE_CONTROL_MOXA && known->model_id == id)
			break;
	return known;
}

static int ace_moxa_read(const struct ace_bus *bus, const struct ace_description *description,
			 struct ace_stored_config *stored, struct ace_errmsg *msg)
{
	const struct ace_known_board *model;

	ace_moxa_unlock(bus);
	model = ace_moxa_model(ace_bus_read(bus, MOXA_ID) & MOXA_ID_MASK);
	if (!ace_moxa_has_signature(bus))
		return -ENODEV;
	if (model)
		ace_moxa_read_eeprom(bus, stored);
	ace_moxa_lock(bus);

	if (!model)
		return -ENODEV;
	if (model != description->known)
		return ace_refuse(msg, -EINVAL, "the board is a %s, not a %s; give that name",
				  model->name, description->known->name);
	return 0;
}

const struct ace_control_ops ace_moxa_ops = {
	.nr_registers	= ACE_NR_REGISTERS,
	.read		= ace_moxa_read,
};
