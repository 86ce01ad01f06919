// SPDX-License-Identifier: GPL-2.0
/* What all boards that software sets up share: ports that follow their registers. */
#include <stdlib.h>
#include <string.h>

#include "soft-board.h"

static const struct soft_model models[] = {
	{ "emerald-mm-8", &emerald_family, .ports = 8 },
	{ "emerald-mm-8p", &emerald_family, .ports = 8, .has_interfaces = true },
	{ "pcm-com8", &pcm_com8_family, .ports = 8 },
	{ "moxa-c168", &moxa_family, .ports = 8, .id = 0x01 },
	{ "moxa-c104", &moxa_family, .ports = 4, .id = 0x02 },
	{ "moxa-ci134", &moxa_family, .ports = 4, .id = 0x03 },
	{ "moxa-ci132", &moxa_family, .ports = 2, .id = 0x04 },
	{ "moxa-ci104j", &moxa_family, .ports = 4, .id = 0x05 },
	{ "moxa-c102", &moxa_family, .ports = 2, .id = 0x0b },
	{ "moxa-unknown", &moxa_family, .ports = 4, .id = 0x0c },
};

const struct soft_model *soft_model_find(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(models); i++)
		if (!strcmp(name, models[i].name))
			return &models[i];
	return NULL;
}

static struct irq_line *line_of(struct soft_board *soft, const struct soft_port *port)
{
	if (!port->enabled || !(soft->config.model->family->irq_pins >> port->irq & 1))
		return NULL;
	/* An AT wires the slot's IRQ 2 pin to line 9. */
	return &soft->bus->irqs[port->irq == 2 ? 9 : port->irq];
}

/* Ends every change to the ports' registers. */
void soft_board_apply(struct soft_board *soft)
{
	for (unsigned int i = 0; i < soft->config.board.ports; i++) {
		const struct soft_port *port = &soft->ports[i];

		soft->windows[i].first = port->io;
		soft->windows[i].size = port->enabled && port->io >= RIG_IO_FIRST ? REG_COUNT : 0;
		channel_route_irq(&soft->board->channels[i], line_of(soft, port));
	}
}

void soft_board_flag_eeprom_write(struct soft_board *soft, uint8_t instruction)
{
	referee_flag(&soft->bus->referee, FOUL_EEPROM_WRITE, "on %#x, instruction %#x,",
		     soft->config.control, instruction);
}

static void add_windows(struct soft_board *soft)
{
	for (unsigned int i = 0; i < soft->config.board.ports; i++) {
		soft->windows[i] = (struct bus_window){
			.next = soft->bus->windows,
			.ops = &channel_ops,
			.device = &soft->board->channels[i],
		};
		soft->bus->windows = &soft->windows[i];
	}
}

struct soft_board *soft_board_new(struct bus *bus, const struct soft_config *config,
				  uint64_t *conflict)
{
	const struct soft_family *family = config->model->family;
	struct soft_board *soft;
	struct board *board;

	if (!bus_is_free(bus, config->control, family->control_size, conflict))
		return NULL;
	board = board_new(bus, &config->board, conflict);
	if (!board)
		return NULL;
	soft = must_calloc(family->size);
	soft->config = *config;
	soft->bus = bus;
	soft->board = board;
	alarm_init(&soft->alarm, &bus->timeline, family->ring, soft);
	if (config->board.movable)
		add_windows(soft);
	family->init(soft);
	soft_board_power_on(soft);
	return soft;
}

/* Its addresses and windows stay on the bus until bus_reset(). */
void soft_board_free(struct soft_board *soft)
{
	alarm_stop(&soft->alarm);
	free(soft);
}

void soft_board_power_on(struct soft_board *soft)
{
	alarm_stop(&soft->alarm);
	memset(soft->ports, 0, sizeof(soft->ports));
	soft->config.model->family->power_on(soft);
	soft_board_apply(soft);
}
