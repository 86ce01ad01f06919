// SPDX-License-Identifier: GPL-2.0
/* Building a Plug and Play card from its EEPROM image. */
#include <stdlib.h>

#include "pnp.h"

#define TAG_LARGE 0x80

enum {
	TAG_DEVICE = 2, TAG_ALTERNATIVE = 6, TAG_IO = 8, TAG_FIXED_IO = 9, TAG_END = 15,
};

/* Where a walk through the tags has got to. */
struct survey {
	unsigned int devices;
	unsigned int range;
	unsigned int common_ranges;	/* those before the first alternative */
	bool alternatives;
};

static void survey_tag(struct pnp_card *card, struct survey *survey, const uint8_t *tag)
{
	unsigned int type = tag[0] >> 3, size = tag[0] & 7;

	if (type == TAG_DEVICE) {
		*survey = (struct survey){ .devices = survey->devices + 1 };
	} else if (type == TAG_ALTERNATIVE) {
		if (!survey->alternatives)
			survey->common_ranges = survey->range;
		survey->alternatives = true;
		survey->range = survey->common_ranges;
	} else if ((type == TAG_IO || type == TAG_FIXED_IO) && survey->range < PNP_RANGES &&
		   survey->devices && survey->devices <= PNP_DEVICES) {
		/* Both kinds end with the length. */
		card->devices[survey->devices - 1].length[survey->range++] = tag[size];
	}
}

/* A bystander has the devices and the ranges that its tags promise. */
static void survey_image(struct pnp_card *card)
{
	const uint8_t *image = card->config.image.data;
	size_t size = card->config.image.size;
	struct survey survey = { 0 };

	for (size_t at = PNP_WORD_BYTES + PNP_ID_BYTES, next; at + 2 < size; at = next) {
		bool large = image[at] & TAG_LARGE;

		next = at + (large ? 3 + image[at + 1] + (image[at + 2] << 8) : 1 + image[at] % 8);
		if (next > size || image[at] >> 3 == TAG_END)
			break;
		if (!large)
			survey_tag(card, &survey, &image[at]);
	}
	if (survey.devices)
		card->device_count = survey.devices < PNP_DEVICES ? survey.devices : PNP_DEVICES;
}

static void fit_channel(struct pnp_card *card)
{
	static const unsigned int prescalers[] = { 12, 6, 3, 1 };
	const uint8_t *image = card->config.image.data;
	struct channel *channel = &card->channel;

	channel->uart.config = card->config.uart;
	if (card->config.kind == PNP_UART)
		channel->uart.config.clock_hz /= prescalers[image[0] >> 6];
	channel->uart.address = card->config.name;
	channel->uart.timeline = &card->bus->timeline;
	channel->uart.referee = &card->bus->referee;
	channel->uart.strobed = &card->bus->strobed;
	channel->gate = card->config.uart.chip->gates_interrupt ? GATE_NONE : GATE_OUT2;
	channel_init(channel);
}

/* Firmware leaves a select number behind, as well as the resources. */
static void set_up(struct pnp_card *card)
{
	card->csn = card->config.name;
	pnp_register_write(card, PNP_IO, card->config.io >> 8);
	pnp_register_write(card, PNP_IO + 1, card->config.io);
	pnp_register_write(card, PNP_IRQ, card->config.irq);
	pnp_register_write(card, PNP_ACTIVE, 1);
}

void pnp_card_add(struct bus *bus, const struct pnp_config *config)
{
	struct pnp_card *card = must_calloc(sizeof(*card));

	card->config = *config;
	card->bus = bus;
	card->device_count = 1;
	card->devices[0].length[0] = REG_COUNT;
	if (pnp_has_uart(card))
		fit_channel(card);
	else
		survey_image(card);
	pnp_card_power_on(card);
	if (config->io)
		set_up(card);
	card->next = bus->cards;
	bus->cards = card;
}

/* The caller has taken it off the bus. */
void pnp_card_free(struct pnp_card *card)
{
	if (pnp_has_uart(card))
		channel_release(&card->channel);
	vec_free(&card->config.image);
	free(card);
}

void pnp_card_power_on(struct pnp_card *card)
{
	pnp_protocol_power_on(card);
	pnp_devices_reset(card);
	if (pnp_has_uart(card))
		uart_power_on(&card->channel.uart);
}

struct pnp_card *pnp_card_find(const struct bus *bus, uint64_t name)
{
	struct pnp_card *card = bus->cards;

	while (card && card->config.name != name)
		card = card->next;
	return card;
}
