// SPDX-License-Identifier: GPL-2.0
/* A card's state machine: the key, isolation, select numbers and resource data. */
#include "pnp.h"

#define ADDRESS_PORT	0x279
#define WRITE_PORT	0xa79
#define PORT_LINES	0xfff	/* A0 to A11 */

#define KEY_FIRST	0x6a
#define KEY_BYTES	32
#define ISOLATION_READS	(2 * 8 * PNP_ID_BYTES)

/* Start bit, opcode, address, dummy bit, data and deselection, at a 32nd of the crystal. */
#define FETCH_CLOCKS	((1 + 2 + 8 + 1 + 16 + 2) * 32)

enum { CONTROL_RESET = 0x01, CONTROL_WAIT_FOR_KEY = 0x02, CONTROL_CLEAR_CSN = 0x04 };

static uint8_t eeprom_byte(const struct pnp_card *card, size_t offset)
{
	const uint8_t *data = (uint8_t *)card->config.image.data + PNP_WORD_BYTES;
	size_t size = card->config.image.size - PNP_WORD_BYTES;

	if (offset < size)
		return data[offset];
	if (card->config.fault == PNP_ENDLESS && size > PNP_ID_BYTES)
		return data[PNP_ID_BYTES + (offset - size) % (size - PNP_ID_BYTES)];
	return 0xff;
}

static void fetch(struct pnp_card *card, size_t offset)
{
	card->pointer = offset;
	card->fetched = card->bus->timeline.now +
			nearest_ns(FETCH_CLOCKS * 1e9 / card->config.crystal_hz);
}

static bool is_fetched(const struct pnp_card *card)
{
	return card->bus->timeline.now >= card->fetched;
}

static bool status_bit(const struct pnp_card *card)
{
	return is_fetched(card) && card->config.fault != PNP_STATUS_STUCK;
}

static void flag_early(struct pnp_card *card)
{
	referee_flag(&card->bus->referee, FOUL_PNP_NOT_READY, "in register %d of card %u",
		     card->index, card->config.name);
}

static void restart_key(struct pnp_card *card)
{
	card->key_next = KEY_FIRST;
	card->key_matched = 0;
}

static void match_key(struct pnp_card *card, uint8_t value)
{
	if (value != card->key_next) {
		restart_key(card);
		return;
	}
	card->key_next = value >> 1 | ((value ^ value >> 1) & 1) << 7;
	if (++card->key_matched == KEY_BYTES) {
		card->state = PNP_SLEEP;
		restart_key(card);
	}
}

static bool identifier_bit(const struct pnp_card *card)
{
	unsigned int bit = card->isolation_reads / 2;

	return eeprom_byte(card, bit / 8) >> bit % 8 & 1;
}

static uint8_t pair_value(const struct pnp_card *card)
{
	return card->isolation_reads % 2 ? 0xaa : 0x55;
}

/* A card that is still waiting for its EEPROM misses the read. */
static void read_isolation(struct pnp_card *card, struct bus_cycle *cycle)
{
	cycle->probe = true;
	if (card->isolation_reads == ISOLATION_READS)
		return;
	if (!is_fetched(card)) {
		flag_early(card);
		return;
	}
	card->comparing = true;
	if (identifier_bit(card))
		bus_drive_pnp(cycle, pair_value(card));
}

/* Ends every read, with what the bus carried. A card with a 0 looks at D1 and D0 for a rival. */
void pnp_protocol_watch(struct pnp_card *card, uint8_t data)
{
	bool rival;

	if (!card->comparing)
		return;
	card->comparing = false;
	rival = !identifier_bit(card) && !((data ^ pair_value(card)) & 3);
	if (card->isolation_reads % 2 && card->rival && rival)
		card->state = PNP_SLEEP;
	card->rival = rival;
	if (++card->isolation_reads % 16 == 0)
		fetch(card, card->isolation_reads / 16);
}

static uint8_t read_data(struct pnp_card *card)
{
	if (!status_bit(card)) {
		flag_early(card);
		return card->last_data;
	}
	card->last_data = eeprom_byte(card, card->pointer);
	/* A bystander's checksum is valid only in isolation. */
	if (card->config.kind == PNP_OTHER && card->pointer == PNP_ID_BYTES - 1)
		card->last_data = ~card->last_data;
	fetch(card, card->pointer + 1);
	return card->last_data;
}

static uint8_t read_config(struct pnp_card *card)
{
	switch (card->index) {
	case PNP_DATA:
		return read_data(card);
	case PNP_STATUS:
		return status_bit(card);
	case PNP_CSN:
		return card->csn;
	case PNP_DEVICE:
		return card->selected;
	default:
		return pnp_register_read(card, card->index);
	}
}

void pnp_protocol_read(struct pnp_card *card, struct bus_cycle *cycle)
{
	if (!card->read_port || (cycle->address & PORT_LINES) != card->read_port)
		return;
	if (card->state == PNP_ISOLATION && card->index == PNP_ISOLATE) {
		read_isolation(card, cycle);
	} else if (card->state == PNP_CONFIG) {
		cycle->devices++;
		bus_drive_pnp(cycle, read_config(card));
	}
}

static void write_control(struct pnp_card *card, uint8_t value)
{
	if (value & CONTROL_RESET) {
		card->resets++;
		pnp_devices_reset(card);
	}
	if (value & CONTROL_CLEAR_CSN) {
		card->csn = 0;
		if (card->config.kind != PNP_OTHER)
			card->read_port = 0;
	}
	if (value & CONTROL_WAIT_FOR_KEY) {
		card->state = PNP_WAIT_FOR_KEY;
		card->configuring = false;
	}
}

static void wake(struct pnp_card *card, uint8_t csn)
{
	if (csn != card->csn)
		card->state = PNP_SLEEP;
	else
		card->state = csn ? PNP_CONFIG : PNP_ISOLATION;
	card->isolation_reads = 0;
	fetch(card, card->config.fault == PNP_NO_REWIND ? card->pointer : 0);
}

static void write_register(struct pnp_card *card, uint8_t value)
{
	if (card->index == PNP_CONTROL) {
		write_control(card, value);
	} else if (card->index == PNP_WAKE) {
		wake(card, value);
	} else if (card->index == PNP_CSN && card->state != PNP_SLEEP) {
		card->csn = value;
		card->state = PNP_CONFIG;
	} else if (card->index == PNP_READ_PORT && card->state == PNP_ISOLATION) {
		card->read_port = value << 2 | 3;
	} else if (card->index == PNP_DEVICE && card->state == PNP_CONFIG) {
		card->selected = card->config.kind == PNP_OTHER ? value : 0;
	} else if (card->index >= PNP_ACTIVE && card->state == PNP_CONFIG) {
		card->config_writes++;
		card->configuring |= card->index == PNP_ACTIVE && pnp_has_uart(card);
		pnp_register_write(card, card->index, value);
	}
}

void pnp_protocol_write(struct pnp_card *card, uint32_t address, uint8_t value)
{
	address &= PORT_LINES;
	if (card->state == PNP_WAIT_FOR_KEY) {
		if (address == ADDRESS_PORT)
			match_key(card, value);
	} else if (address == ADDRESS_PORT) {
		card->index = value;
	} else if (address == WRITE_PORT) {
		write_register(card, value);
	}
}

bool pnp_protocol_decodes(const struct pnp_card *card, uint32_t address)
{
	address &= PORT_LINES;
	return address == ADDRESS_PORT || address == WRITE_PORT ||
	       (card->read_port && address == card->read_port);
}

void pnp_protocol_power_on(struct pnp_card *card)
{
	card->state = PNP_WAIT_FOR_KEY;
	card->configuring = false;
	card->index = 0;
	card->csn = 0;
	card->read_port = 0;
	card->selected = 0;
	restart_key(card);
	fetch(card, 0);
}
