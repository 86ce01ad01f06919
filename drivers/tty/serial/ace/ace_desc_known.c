// SPDX-License-Identifier: GPL-2.0
/* Boards and chips that users can give by name. A new board is one entry in ace_known_boards[]. */
#include <linux/ctype.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "ace_desc.h"

#define ACE_LETTERS	"abcdefghijklmnopqrstuvwxyz"
#define ACE_MOXA \
	.control = ACE_CONTROL_MOXA, .out2 = ACE_OUT2_CLEAR, .status_type = ACE_STATUS_LOW

static const struct ace_known_board ace_known_boards[] = {
	{
		.name = "accent", .nr_ports = 2, .fixed = { 0x330, 0x338 }, .irq = 4,
	}, {
		.name = "ast-fourport", .nr_ports = 4, .out2 = ACE_OUT2_CLEAR,
		.status = { 0x1f }, .status_type = ACE_STATUS_LOW,
		.enable = 0x1f, .enable_value = 0x80,
	}, {
		.name = "boca-1004", .nr_ports = 4, .status = { 0x07 },
	}, {
		.name = "boca-1008", .nr_ports = 8, .status = { 0x07 },
	}, {
		.name = "boca-2016", .nr_ports = 16, .status = { 0x07, 0x47 },
	}, {
		.name = "emerald-mm-8", .nr_ports = 8, .control = ACE_CONTROL_EMERALD,
	}, {
		.name = "emerald-mm-8p", .nr_ports = 8, .control = ACE_CONTROL_EMERALD,
		.has_interface = true,
	}, {
		.name = "hostess-4", .nr_ports = 4, .out2 = ACE_OUT2_CLEAR,
		.status = { 0x07 }, .enable = 0x07, .enable_value = 0x0f,
	}, {
		.name = "hostess-8", .nr_ports = 8, .out2 = ACE_OUT2_CLEAR,
		.status = { 0x07 }, .enable = 0x07, .enable_value = 0xff,
	}, {
		.name = "ioat66", .nr_ports = 6,
		.fixed = { 0x220, 0x228, 0x240, 0x248, 0x260, 0x268 }, .status = { 0x208 - 0x220 },
	}, {
		.name = "moxa-c102", .nr_ports = 2, ACE_MOXA, .model_id = 0x0b,
	}, {
		.name = "moxa-c104", .nr_ports = 4, ACE_MOXA, .model_id = 0x02,
	}, {
		.name = "moxa-c168", .nr_ports = 8, ACE_MOXA, .model_id = 0x01,
	}, {
		.name = "moxa-ci104j", .nr_ports = 4, ACE_MOXA, .model_id = 0x05,
	}, {
		.name = "moxa-ci132", .nr_ports = 2, ACE_MOXA, .model_id = 0x04,
	}, {
		.name = "moxa-ci134", .nr_ports = 4, ACE_MOXA, .model_id = 0x03,
	}, {
		.name = "pcm-com8", .nr_ports = 8, .control = ACE_CONTROL_PCMCOM8,
	}, {
		.name = "tcom-4", .nr_ports = 4, .status = { 0x40 }, .status_type = ACE_STATUS_LOW,
	}, {
		.name = "tcom-8", .nr_ports = 8, .status = { 0x40 }, .status_type = ACE_STATUS_LOW,
	},
};

const struct ace_known_board *ace_known_board(const char *name)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(ace_known_boards); i++)
		if (!strcmp(name, ace_known_boards[i].name))
			return &ace_known_boards[i];
	return NULL;
}

/* Returns NULL past the last. */
const struct ace_known_board *ace_known_board_at(unsigned int index)
{
	return index < ARRAY_SIZE(ace_known_boards) ? &ace_known_boards[index] : NULL;
}

/* Part numbers, less the maker's prefix, the letter for the process, and any suffix. */
static const struct {
	const char *number;
	u8 channels;
} ace_chip_families[] = {
	{ "8250", 1 }, { "16450", 1 }, { "16550", 1 }, { "16650", 1 }, { "16750", 1 },
	{ "16850", 1 }, { "16950", 1 },
	{ "16452", 2 }, { "16552", 2 }, { "162450", 2 }, { "162550", 2 }, { "162552", 2 },
	{ "162850", 2 },
	{ "16454", 4 }, { "16554", 4 }, { "16654", 4 }, { "16854", 4 },
};

/* Returns the number of UARTs in any maker's chip, such as st16c554d, or 0 if it is unknown. */
unsigned int ace_chip_channels(const char *name)
{
	char number[8] = "";
	unsigned int i;

	name += strspn(name, ACE_LETTERS);
	for (i = 0; i < sizeof(number) - 1 && isdigit(*name); i++) {
		number[i] = *name++;
		if (i == 1)
			name += strspn(name, ACE_LETTERS);
	}
	if (name[strspn(name, ACE_LETTERS "0123456789")])
		return 0;
	for (i = 0; i < ARRAY_SIZE(ace_chip_families); i++)
		if (!strcmp(number, ace_chip_families[i].number))
			return ace_chip_families[i].channels;
	return 0;
}
