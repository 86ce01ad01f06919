// SPDX-License-Identifier: GPL-2.0
/* The commands that add a Plug and Play card and report on it. */
#include "command.h"

static void parse_image(struct args *args, struct pnp_config *config)
{
	if (!args_hex(args, "image", &config->image))
		args_fail(args, "missing image");
	if (config->image.size < PNP_WORD_BYTES + PNP_ID_BYTES)
		args_fail(args, "the image must hold word 0 and the identifier");
	if (config->kind != PNP_OTHER && config->image.size > PNP_EEPROM_BYTES)
		args_fail(args, "the chip can address only %d bytes", PNP_EEPROM_BYTES);
}

static void parse_uart(struct args *args, struct pnp_config *config)
{
	bool external = config->kind == PNP_CONTROLLER;
	const char *name = external ? args_value(args, "chip") ?: "tl16c450" : "tl16pnp550a";
	const struct chip *chip = chip_find(name);

	if (!chip || (external && chip->pnp)) {
		args_fail(args, "'%.40s' is not an external UART", name);
		return;
	}
	config->uart.chip = chip;
	config->uart.autoflow = chip->autoflow;
	parse_clocks(args, chip, &config->uart.clock_hz, 1);
	if (!external)
		config->crystal_hz = config->uart.clock_hz;
}

static void parse_setting(struct args *args, struct pnp_config *config)
{
	config->io = args_number(args, "io", RIG_IO_END - 1, 0);
	config->irq = args_number(args, "irq", RIG_IRQS - 1, 0);
	if ((config->io || config->irq) && config->io < RIG_IO_FIRST)
		args_fail(args, "want an io from %#x", RIG_IO_FIRST);
	if (config->kind == PNP_OTHER)
		return;
	if (config->io & ~0x3f8)
		args_fail(args, "the chip stores only address bits 9 to 3");
	if (config->irq && !(PNP_IRQ_PINS >> config->irq & 1))
		args_fail(args, "the chip has no pin for IRQ %d", config->irq);
}

/* Names lie below the first port, so that none is taken for a board's channel. */
void command_card(struct call *call)
{
	struct pnp_config config = { .crystal_hz = PNP_CLOCK_HZ };
	struct args *args = &call->args;

	config.name = args_next_number(args, "name", 1, RIG_IO_FIRST - 1);
	if (pnp_card_find(&call->rig->bus, config.name))
		args_fail(args, "there is a card %u already", config.name);
	config.kind = args_choice(args, "kind", "uart|controller|other", PNP_UART);
	config.fault = args_choice(args, "fault", "none|status-stuck|no-rewind|endless", PNP_SOUND);
	parse_image(args, &config);
	if (config.kind != PNP_OTHER) {
		parse_uart(args, &config);
		config.uart.departures = parse_departures(args, call->rig->departures);
	}
	parse_setting(args, &config);
	if (args_finish(args))
		pnp_card_add(&call->rig->bus, &config);
	else
		vec_free(&config.image);
}

void command_cardstate(struct call *call)
{
	static const char *const states[] = { "wait-for-key", "sleep", "isolation", "config" };
	unsigned int name = args_next_number(&call->args, "name", 1, RIG_IO_FIRST - 1);
	const struct pnp_card *card = pnp_card_find(&call->rig->bus, name);
	const struct pnp_device *device;

	if (!card) {
		args_fail(&call->args, "no card %u", name);
		return;
	}
	device = &card->devices[args_number(&call->args, "device", card->device_count - 1, 0)];
	if (!args_finish(&call->args))
		return;
	vec_printf(call->reply, " state=%s", states[card->state]);
	call_reply(call, "csn", card->csn);
	call_reply(call, "read_port", card->read_port);
	call_reply(call, "active", device->reg[PNP_ACTIVE]);
	call_reply(call, "io", pnp_device_base(device, 0));
	call_reply(call, "irq", device->reg[PNP_IRQ]);
	call_reply(call, "resets", card->resets);
	call_reply(call, "config_writes", card->config_writes);
}
