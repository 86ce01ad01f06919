// SPDX-License-Identifier: GPL-2.0
/* Boards that users can give by name. A new board is one entry in ace_known_boards[]. */
#include <linux/kernel.h>
#include <linux/string.h>

#include "ace_desc.h"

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
