// SPDX-License-Identifier: GPL-2.0
/* A card's logical devices: their configuration registers, and what those put on the bus. */
#include <string.h>

#include "pnp.h"

#define UART_ADDRESS_LINES	0x3ff
#define NO_DMA			4
#define IRQ_HIGH_EDGE		0x02
#define IRQ_HIGH_LEVEL		0x03
#define BYSTANDER_DATA		0x5a

enum { CHECK_55 = 0x01, CHECK_ON = 0x02 };

static uint8_t writable_bits(const struct pnp_card *card, uint8_t index)
{
	bool generic = card->config.kind == PNP_OTHER;

	switch (index) {
	case PNP_ACTIVE:
		return 0x01;
	case PNP_RANGE_CHECK:
		return CHECK_55 | CHECK_ON;
	case PNP_IO:
		return generic ? 0xff : 0x03;
	case PNP_IO + 1:
		return generic ? 0xff : 0xf8;
	case PNP_IRQ:
		return 0x0f;
	default:
		return generic ? 0xff : 0;
	}
}

static void route_irq(struct pnp_card *card)
{
	const uint8_t *reg = card->devices[0].reg;
	bool wired = reg[PNP_ACTIVE] && PNP_IRQ_PINS >> reg[PNP_IRQ] & 1;

	if (pnp_has_uart(card))
		channel_route_irq(&card->channel, wired ? &card->bus->irqs[reg[PNP_IRQ]] : NULL);
}

void pnp_devices_reset(struct pnp_card *card)
{
	for (unsigned int i = 0; i < card->device_count; i++) {
		uint8_t *reg = card->devices[i].reg;

		memset(reg, 0, PNP_REGISTERS);
		reg[PNP_IRQ_TYPE] = card->config.kind == PNP_OTHER ? IRQ_HIGH_EDGE : IRQ_HIGH_LEVEL;
		reg[PNP_DMA] = NO_DMA;
		reg[PNP_DMA + 1] = NO_DMA;
	}
	route_irq(card);
}

uint8_t pnp_register_read(const struct pnp_card *card, uint8_t index)
{
	return card->selected < card->device_count ? card->devices[card->selected].reg[index] : 0;
}

void pnp_register_write(struct pnp_card *card, uint8_t index, uint8_t value)
{
	uint8_t writable = writable_bits(card, index);
	struct referee *referee = &card->bus->referee;
	uint8_t *reg;

	if (card->selected >= card->device_count)
		return;
	reg = card->devices[card->selected].reg;
	if ((index == PNP_ACTIVE || index == PNP_RANGE_CHECK) && value & ~writable)
		referee_flag(referee, FOUL_PNP_RESERVED, "in register %#x of card %u", index,
			     card->config.name);
	if (index == PNP_ACTIVE && value & 1 && reg[PNP_RANGE_CHECK] & CHECK_ON)
		referee_flag(referee, FOUL_PNP_CHECK_ON, "on card %u", card->config.name);
	reg[index] = (reg[index] & ~writable) | (value & writable);
	route_irq(card);
}

uint16_t pnp_device_base(const struct pnp_device *device, unsigned int range)
{
	return device->reg[PNP_IO + 2 * range] << 8 | device->reg[PNP_IO + 2 * range + 1];
}

static bool in_range(const struct pnp_card *card, const struct pnp_device *device, uint32_t address)
{
	if (pnp_has_uart(card))
		return (address & UART_ADDRESS_LINES) - pnp_device_base(device, 0) < REG_COUNT;
	for (unsigned int i = 0; i < PNP_RANGES; i++)
		if (pnp_device_base(device, i) &&
		    address - pnp_device_base(device, i) < device->length[i])
			return true;
	return false;
}

bool pnp_devices_decode(const struct pnp_card *card, uint32_t address)
{
	for (unsigned int i = 0; i < card->device_count; i++) {
		const struct pnp_device *device = &card->devices[i];

		if ((device->reg[PNP_ACTIVE] || device->reg[PNP_RANGE_CHECK] & CHECK_ON) &&
		    in_range(card, device, address))
			return true;
	}
	return false;
}

void pnp_devices_read(struct pnp_card *card, struct bus_cycle *cycle)
{
	for (unsigned int i = 0; i < card->device_count; i++) {
		const uint8_t *reg = card->devices[i].reg;

		if (!in_range(card, &card->devices[i], cycle->address))
			continue;
		if (reg[PNP_ACTIVE] && !card->configuring) {
			bus_drive(cycle, !pnp_has_uart(card) ? BYSTANDER_DATA :
				  channel_read(&card->channel, cycle->address % REG_COUNT));
		} else if (reg[PNP_RANGE_CHECK] & CHECK_ON) {
			cycle->probe = true;
			bus_drive_pnp(cycle, reg[PNP_RANGE_CHECK] & CHECK_55 ? 0x55 : 0xaa);
		}
	}
}

void pnp_devices_write(struct pnp_card *card, struct bus_cycle *cycle, uint8_t value, bool counted)
{
	for (unsigned int i = 0; i < card->device_count; i++) {
		const struct pnp_device *device = &card->devices[i];

		if (!device->reg[PNP_ACTIVE] || card->configuring ||
		    !in_range(card, device, cycle->address))
			continue;
		cycle->devices++;
		if (pnp_has_uart(card))
			channel_write(&card->channel, cycle->address % REG_COUNT, value, counted);
	}
}
