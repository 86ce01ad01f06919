// SPDX-License-Identifier: GPL-2.0
/*
 * The ISA PnP protocol, for kernels that do not have it. Finding the cards changes only their
 * select numbers and read port, so one that is in use is not disturbed.
 */
#include <linux/delay.h>
#include <linux/io.h>
#include <linux/ioport.h>
#include <linux/irq.h>
#include <linux/platform_data/serial-ace.h>
#include <linux/sched.h>
#include <linux/string.h>

#include "internal.h"

#define ACE_PORT_ADDRESS	0x279
#define ACE_PORT_WRITE		0xa79

/* TL16PNP550A, Tables 5 to 7. */
#define ACE_PNP_READ_PORT	0x00
#define ACE_PNP_ISOLATION	0x01
#define ACE_PNP_CONTROL		0x02
#define   ACE_PNP_WAIT_FOR_KEY	BIT(1)
#define   ACE_PNP_CLEAR_CSN	BIT(2)
#define ACE_PNP_WAKE		0x03
#define ACE_PNP_DATA		0x04
#define ACE_PNP_STATUS		0x05
#define   ACE_PNP_READY		BIT(0)
#define ACE_PNP_CSN		0x06
#define ACE_PNP_DEVICE		0x07
#define ACE_PNP_ACTIVE		0x30
#define ACE_PNP_RANGE_CHECK	0x31
#define   ACE_PNP_CHECK_55	BIT(0)
#define   ACE_PNP_CHECK_ON	BIT(1)
#define ACE_PNP_IO_HIGH		0x60
#define ACE_PNP_IO_LOW		0x61
#define ACE_PNP_IRQ		0x70
#define ACE_PNP_IRQ_TYPE	0x71
#define   ACE_PNP_RISING_EDGE	0x02

#define ACE_KEY_LENGTH		32
#define ACE_VENDOR_BITS		16
#define ACE_PULLED_UP		0xff

#define ACE_SETTLE_US		2000
#define ACE_BIT_US		250
#define ACE_READY_POLL_US	50
#define ACE_READY_TIMEOUT_US	10000

/* No read port is from 0x280 to 0x380, where reading an NE2000 can hang the machine. */
static const u16 ace_read_ports[] = { 0x273, 0x213, 0x233, 0x253, 0x20b, 0x393, 0x3a3, 0x3e3 };
/* A register that reads 0xff can hide the cards at one port. Silence at two means no card. */
#define ACE_SILENT_PORTS	2

/* Isolating a card takes 144 pauses, and on coarse timers each sleep would last a tick. */
static void ace_pause(unsigned int us)
{
	if (!ace_timers_are_coarse() || us > ACE_BIT_US) {
		usleep_range(us, us + us / 4);
		return;
	}
	udelay(us);
	cond_resched();
}

static void ace_pnp_write(u8 reg, u8 value)
{
	outb(reg, ACE_PORT_ADDRESS);
	outb(value, ACE_PORT_WRITE);
}

static u8 ace_pnp_read(const struct ace_isapnp *bus, u8 reg)
{
	outb(reg, ACE_PORT_ADDRESS);
	return inb(bus->read_port);
}

/* Some buses read as 0 or as their last value. Then a write-only port shows what that is. */
static bool ace_is_undriven(unsigned int port)
{
	u8 empty = inb(ACE_PORT_WRITE), value = inb(port);

	return value == ACE_PULLED_UP || value == empty;
}

/* Sends the initiation key. The cards then listen, with none selected. */
void ace_isapnp_send_key(void)
{
	u8 lfsr = ACE_PNP_LFSR_SEED;
	unsigned int i;

	outb(0, ACE_PORT_ADDRESS);
	outb(0, ACE_PORT_ADDRESS);
	for (i = 0; i < ACE_KEY_LENGTH; i++) {
		outb(lfsr, ACE_PORT_ADDRESS);
		lfsr = ace_pnp_lfsr_step(lfsr, 0);
	}
}

void ace_isapnp_wait_for_key(void)
{
	ace_pnp_write(ACE_PNP_CONTROL, ACE_PNP_WAIT_FOR_KEY);
}

static u8 ace_read_slowly(const struct ace_isapnp *bus)
{
	ace_pause(ACE_BIT_US);
	return inb(bus->read_port);
}

/* Leaves one card that has no number yet awake. Returns false if there is none. */
static bool ace_isolate(const struct ace_isapnp *bus, u8 *identifier)
{
	unsigned int bit;
	u8 first;

	/* Clearing the select numbers clears the read port too, which only isolation can set. */
	ace_pnp_write(ACE_PNP_WAKE, 0);
	ace_pnp_write(ACE_PNP_READ_PORT, bus->read_port >> 2);
	outb(ACE_PNP_ISOLATION, ACE_PORT_ADDRESS);
	ace_pause(ACE_SETTLE_US);

	memset(identifier, 0, ACE_PNP_IDENTIFIER_SIZE);
	for (bit = 0; bit < 8 * ACE_PNP_IDENTIFIER_SIZE; bit++) {
		if (bit == ACE_VENDOR_BITS && !identifier[0] && !identifier[1])
			return false;
		first = ace_read_slowly(bus);
		if (ace_read_slowly(bus) == 0xaa && first == 0x55)
			identifier[bit / 8] |= BIT(bit % 8);
	}
	return true;
}

/*
 * A card with a wrong checksum gets a number too, or it would hide all that come after it. Reading
 * that number back is what tells it from a clash on the read port, for which this returns
 * false.
 */
static bool ace_number_cards(struct ace_isapnp *bus)
{
	u8 identifier[ACE_PNP_IDENTIFIER_SIZE];

	ace_pnp_write(ACE_PNP_CONTROL, ACE_PNP_CLEAR_CSN);
	ace_pause(ACE_SETTLE_US);

	bus->nr_cards = 0;
	while (bus->nr_cards < ACE_ISAPNP_MAX_CARDS &&
	       ace_isolate(bus, bus->identifiers[bus->nr_cards])) {
		ace_pnp_write(ACE_PNP_CSN, ++bus->nr_cards);
		if (ace_pnp_read(bus, ACE_PNP_CSN) != bus->nr_cards) {
			bus->nr_cards = 0;
			return false;
		}
	}
	bus->more_cards = bus->nr_cards == ACE_ISAPNP_MAX_CARDS && ace_isolate(bus, identifier);
	return true;
}

static void ace_search_read_port(struct ace_isapnp *bus)
{
	unsigned int i, silent = 0;

	for (i = 0; i < ARRAY_SIZE(ace_read_ports) && silent < ACE_SILENT_PORTS; i++) {
		bus->read_port = ace_read_ports[i];
		if (!request_region(bus->read_port, 1, ACE_UART_NAME))
			continue;
		if (ace_is_undriven(bus->read_port)) {
			ace_isapnp_send_key();
			if (ace_number_cards(bus))
				silent++;
			if (bus->nr_cards)
				return;
			ace_isapnp_wait_for_key();
		}
		release_region(bus->read_port, 1);
	}
	bus->read_port = 0;
}

static int ace_claim_port(unsigned int port, struct ace_errmsg *msg)
{
	if (request_region(port, 1, ACE_UART_NAME))
		return 0;
	return ace_refuse(msg, -EBUSY, "port %#x is in use; see /proc/ioports for its owner", port);
}

/* Finds the cards, if there are any, and leaves them listening until ace_isapnp_close(). */
int ace_isapnp_open(struct ace_isapnp *bus, struct ace_errmsg *msg)
{
	if (ace_claim_port(ACE_PORT_ADDRESS, msg))
		return -EBUSY;
	if (ace_claim_port(ACE_PORT_WRITE, msg)) {
		release_region(ACE_PORT_ADDRESS, 1);
		return -EBUSY;
	}
	bus->nr_cards = 0;
	bus->more_cards = false;
	ace_search_read_port(bus);
	return 0;
}

void ace_isapnp_close(struct ace_isapnp *bus)
{
	if (bus->read_port) {
		ace_isapnp_wait_for_key();
		release_region(bus->read_port, 1);
	}
	release_region(ACE_PORT_WRITE, 1);
	release_region(ACE_PORT_ADDRESS, 1);
}

int ace_isapnp_find(const struct ace_isapnp *bus, const u8 *identifier)
{
	unsigned int card;

	for (card = 0; card < bus->nr_cards; card++)
		if (!memcmp(bus->identifiers[card], identifier, ACE_PNP_IDENTIFIER_SIZE))
			return card;
	return -ENODEV;
}

static bool ace_read_up_to(const struct ace_isapnp *bus, u8 *data, size_t *size, size_t end)
{
	unsigned int waited_us;

	while (*size < end) {
		for (waited_us = 0; !(ace_pnp_read(bus, ACE_PNP_STATUS) & ACE_PNP_READY);
		     waited_us += ACE_READY_POLL_US) {
			if (waited_us > ACE_READY_TIMEOUT_US)
				return false;
			ace_pause(ACE_READY_POLL_US);
		}
		data[(*size)++] = ace_pnp_read(bus, ACE_PNP_DATA);
	}
	return true;
}

/*
 * Fills @data with the identifier and then the tags, up to the end tag or to the header of one that
 * would not fit in ACE_PNP_MAX_DATA. Whether they make sense is for the parser to say.
 */
int ace_isapnp_read_data(const struct ace_isapnp *bus, unsigned int card, u8 *data, size_t *size,
			 struct ace_errmsg *msg)
{
	size_t tag = ACE_PNP_IDENTIFIER_SIZE, end = tag;
	bool ready;

	*size = 0;
	ace_pnp_write(ACE_PNP_WAKE, card + 1);
	do {
		ready = ace_read_up_to(bus, data, size, end);
		end = ready ? tag + ace_pnp_tag_size(data + tag, *size - tag) : 0;
		if (ready && end == *size && ace_pnp_tag_type(data[tag]) != ACE_TAG_END)
			tag = end++;
	} while (end > *size && end <= ACE_PNP_MAX_DATA);

	/* In the resource data, the identifier's checksum need not be valid. Use isolation's. */
	memcpy(data, bus->identifiers[card], ACE_PNP_IDENTIFIER_SIZE);
	*size = max_t(size_t, *size, ACE_PNP_IDENTIFIER_SIZE);
	if (!ready)
		return ace_refuse(msg, -ETIMEDOUT, "its resource data never becomes ready");
	return 0;
}

/* The functions from here on act on the device that was selected last. */
void ace_isapnp_select(unsigned int card, unsigned int device)
{
	ace_pnp_write(ACE_PNP_WAKE, card + 1);
	ace_pnp_write(ACE_PNP_DEVICE, device);
}

static u16 ace_read_io(const struct ace_isapnp *bus, unsigned int range)
{
	u8 high = ace_pnp_read(bus, ACE_PNP_IO_HIGH + 2 * range);

	return high << 8 | ace_pnp_read(bus, ACE_PNP_IO_LOW + 2 * range);
}

static u8 ace_read_irq(const struct ace_isapnp *bus, unsigned int index)
{
	return irq_canonicalize(ace_pnp_read(bus, ACE_PNP_IRQ + 2 * index) & 0x0f);
}

struct ace_isapnp_setting ace_isapnp_get(const struct ace_isapnp *bus)
{
	struct ace_isapnp_setting setting;

	setting.active = ace_pnp_read(bus, ACE_PNP_ACTIVE) & 1;
	setting.io = ace_read_io(bus, 0);
	setting.irq = ace_read_irq(bus, 0);
	return setting;
}

/* No register holds a range's length, so each is taken to be @io_length long. */
void ace_isapnp_add_usage(const struct ace_isapnp *bus, unsigned int io_length,
			  struct ace_isapnp_usage *usage)
{
	unsigned int i, io;

	if (!ace_isapnp_get(bus).active)
		return;
	for (i = 0; i < ACE_PNP_NR_IRQS; i++)
		usage->irqs |= BIT(ace_read_irq(bus, i)) & ~BIT(0);
	for (i = 0; i < ACE_PNP_NR_RANGES; i++) {
		io = ace_read_io(bus, i) % ACE_ISA_SPAN;
		if (io)
			bitmap_set(usage->io, io, min(io_length, ACE_ISA_SPAN - io));
	}
}

void ace_isapnp_set(struct ace_isapnp_setting setting)
{
	ace_pnp_write(ACE_PNP_ACTIVE, 0);
	ace_pnp_write(ACE_PNP_RANGE_CHECK, 0);
	ace_pnp_write(ACE_PNP_IO_HIGH, setting.io >> 8);
	ace_pnp_write(ACE_PNP_IO_LOW, setting.io);
	ace_pnp_write(ACE_PNP_IRQ, setting.irq);
	ace_pnp_write(ACE_PNP_IRQ_TYPE, ACE_PNP_RISING_EDGE);
	ace_pnp_write(ACE_PNP_ACTIVE, setting.active);
	ace_pause(ACE_BIT_US);
}

static bool ace_range_reads(unsigned int io, unsigned int length, u8 value)
{
	while (length--)
		if (inb(io + length) != value)
			return false;
	return true;
}

/* Returns false if another card answers at @io. The device must be inactive, and set to @io. */
bool ace_isapnp_range_is_clear(unsigned int io, unsigned int length, bool can_check)
{
	bool clear = true;
	unsigned int i;

	for (i = 0; i < length && clear; i++)
		clear = ace_is_undriven(io + i);
	if (!clear || !can_check)
		return clear;
	ace_pnp_write(ACE_PNP_RANGE_CHECK, ACE_PNP_CHECK_ON | ACE_PNP_CHECK_55);
	clear = ace_range_reads(io, length, 0x55);
	ace_pnp_write(ACE_PNP_RANGE_CHECK, ACE_PNP_CHECK_ON);
	clear = clear && ace_range_reads(io, length, 0xaa);
	ace_pnp_write(ACE_PNP_RANGE_CHECK, 0);
	return clear;
}
