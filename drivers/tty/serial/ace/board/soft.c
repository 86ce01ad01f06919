// SPDX-License-Identifier: GPL-2.0
/*
 * Boards that software sets up through a control block: what they have stored, and how they enable
 * their ports. Their EEPROMs are only ever read.
 */
#include <linux/delay.h>
#include <linux/iopoll.h>

#include "board.h"

/* The boards' own drivers wait a tick before they first poll the EEPROM, and up to nine in all. */
#define ACE_EEPROM_POLL_US	jiffies_to_usecs(1)
#define ACE_EEPROM_TIMEOUT_US	100000

/* The control block of the Diamond Emerald-MM-8 and -8P. */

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

static const struct ace_control_ops ace_emerald_ops = {
	.nr_registers	= EMERALD_NR_REGISTERS,
	.irqs		= EMERALD_IRQ_CHOICES,
	.read		= ace_emerald_read,
	.save		= ace_emerald_save,
	.restore	= ace_emerald_restore,
	.enable		= ace_emerald_enable,
};

/* The control block of the WinSystems PCM-COM8. */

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

static const struct ace_control_ops ace_pcmcom8_ops = {
	.nr_registers	= PCMCOM8_NR_REGISTERS,
	.irqs		= GENMASK(7, 2) | GENMASK(12, 9) | GENMASK(15, 14),
	.read		= ace_pcmcom8_read,
	.save		= ace_pcmcom8_save,
	.restore	= ace_pcmcom8_restore,
	.enable		= ace_pcmcom8_enable,
};

/* The configuration access port (CAP) of Moxa's ISA boards. It is a UART until it is unlocked. */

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

static int ace_moxa_read(const struct ace_bus *bus, const struct ace_description *description,
			 struct ace_stored_config *stored, struct ace_errmsg *msg)
{
	ace_moxa_unlock(bus);
	stored->model_id = ace_bus_read(bus, MOXA_ID) & MOXA_ID_MASK;
	if (!ace_moxa_has_signature(bus))
		return -ENODEV;
	if (stored->model_id == description->known->model_id)
		ace_moxa_read_eeprom(bus, stored);
	ace_moxa_lock(bus);
	return 0;
}

static const struct ace_control_ops ace_moxa_ops = {
	.nr_registers	= ACE_NR_REGISTERS,
	.read		= ace_moxa_read,
};

/* What all of them share. */

const struct ace_control_ops *ace_control_ops(const struct ace_description *description)
{
	static const struct ace_control_ops *const ops[] = {
		[ACE_CONTROL_EMERALD]	= &ace_emerald_ops,
		[ACE_CONTROL_PCMCOM8]	= &ace_pcmcom8_ops,
		[ACE_CONTROL_MOXA]	= &ace_moxa_ops,
	};

	return ops[description->known->control];
}

/* Returns @err, and gives -ENODEV its message. */
int ace_control_result(int err, const struct ace_description *description, struct ace_errmsg *msg)
{
	if (err != -ENODEV)
		return err;
	return ace_refuse(msg, err,
			  "no %s answers at control=%#llx; check the jumpers, and that the BIOS opens this range to the ISA or LPC bus",
			  description->known->name, (u64)description->control);
}

static int ace_claim_block(struct ace_bus *bus, const struct ace_description *description,
			   struct ace_errmsg *msg)
{
	const struct ace_region region = {
		.address	= description->control,
		.nr_registers	= ace_control_ops(description)->nr_registers,
	};

	return ace_claim_or_refuse(bus, &region, msg);
}

/* Fills @stored, which must be zeroed. */
int ace_control_read(const struct ace_description *description, struct ace_stored_config *stored,
		     struct ace_errmsg *msg)
{
	struct ace_bus bus = { };
	int err;

	err = ace_claim_block(&bus, description, msg);
	if (err)
		return err;
	err = ace_control_ops(description)->read(&bus, description, stored, msg);
	ace_bus_release(&bus);
	return ace_control_result(err, description, msg);
}

/*
 * This and the next two do nothing for a board with no control block. A block that is not needed
 * again stays unclaimed, since it may be one of the ports.
 */
int ace_control_claim(struct ace_control *control, const struct ace_description *description,
		      struct ace_errmsg *msg)
{
	if (!description->control || !ace_control_ops(description)->enable)
		return 0;
	return ace_claim_block(&control->bus, description, msg);
}

/* Call with the ports' addresses claimed. */
int ace_control_enable(struct ace_control *control, const struct ace_description *description,
		       struct ace_errmsg *msg)
{
	const struct ace_control_ops *ops;
	int err;

	if (!ace_bus_is_claimed(&control->bus))
		return 0;
	ops = ace_control_ops(description);
	if (!control->changed_by) {
		err = ops->save(&control->bus, control->saved);
		if (err)
			return ace_control_result(err, description, msg);
		control->changed_by = ops;
	}
	return ace_control_result(ops->enable(&control->bus, description, msg), description, msg);
}

/* Leaves the board as it was found. */
void ace_control_release(struct ace_control *control)
{
	if (control->changed_by)
		control->changed_by->restore(&control->bus, control->saved);
	ace_bus_release(&control->bus);
}
