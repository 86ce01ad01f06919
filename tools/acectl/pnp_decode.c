// SPDX-License-Identifier: GPL-2.0
/* acectl pnp decode: what the driver's own parser makes of an image. */
#include <errno.h>

#include "pnp/data.h"
#include "acectl.h"

static const char *const priorities[] = { "preferred", "acceptable", "usable" };

/* The text is in the form that "pnp build --option" takes. */
static void print_option(const struct ace_pnp_option *option)
{
	const char *separator = "";

	say("  option: 0x%x", option->io_min);
	if (option->io_max != option->io_min)
		say("-0x%x", option->io_max);
	say(":");
	json_open(NULL, '{');
	json_text("first", "0x%x", option->io_min);
	json_text("last", "0x%x", option->io_max);
	json_value("length", "%u", option->io_length);
	json_open("irqs", '[');
	for (int irq = 0; irq < 16; irq++) {
		if (option->irqs & BIT(irq)) {
			say("%s%d", separator, irq);
			json_value(NULL, "%d", irq);
			separator = ",";
		}
	}
	json_close();
	json_text("priority", "%s", priorities[option->priority]);
	json_bool("wants_more", option->wants_more);
	json_close();
	say(":%s", priorities[option->priority]);
	if (option->io_length != PORT_SPAN)
		say(" (%u ports)", option->io_length);
	say("%s\n", option->wants_more ? " (and more than a UART takes)" : "");
}

static void print_device(const struct ace_pnp_device *device)
{
	json_open(NULL, '{');
	json_open("ids", '[');
	for (unsigned int i = 0; i < device->nr_ids; i++) {
		say("%s: %s\n", i ? "  compatible" : "logical", device->ids[i]);
		json_text(NULL, "%s", device->ids[i]);
	}
	json_close();
	json_open("options", '[');
	for (unsigned int i = 0; i < device->nr_options; i++)
		print_option(&device->options[i]);
	json_close();
	json_close();
}

/* @prescaler is 0 for data that does not give it. */
static void print_card(const struct ace_pnp_info *info, unsigned int prescaler)
{
	if (prescaler)
		say("prescaler: %u\n", prescaler);
	say("id: %s\nserial: 0x%08x\nname: %s\n", info->id, info->serial, info->name);
	json_open(NULL, '{');
	json_value("prescaler", prescaler ? "%u" : "null", prescaler);
	json_text("id", "%s", info->id);
	json_text("serial", "0x%08x", info->serial);
	json_text("name", "%s", info->name);
	json_open("devices", '[');
	for (unsigned int i = 0; i < info->nr_devices; i++)
		print_device(&info->devices[i]);
	json_close();
	json_close();
}

/* How much the data looks like an identifier followed by the version tag. */
static int likeness(const u8 *data, size_t size)
{
	if (size <= ACE_PNP_IDENTIFIER_SIZE)
		return 0;
	return (ace_pnp_identifier_checksum(data) == data[ACE_PNP_IDENTIFIER_SIZE - 1]) +
	       (ace_pnp_tag_type(data[ACE_PNP_IDENTIFIER_SIZE]) == ACE_TAG_VERSION);
}

/* An EEPROM starts with the prescaler's word, which the data in sysfs lacks. */
static bool has_word_0(const u8 *data, size_t size)
{
	return size > WORD_0_SIZE &&
	       likeness(data + WORD_0_SIZE, size - WORD_0_SIZE) > likeness(data, size);
}

enum status command_pnp_decode(int argc, char **argv)
{
	static const unsigned int prescalers[] = PRESCALERS;
	u8 data[WORD_0_SIZE + ACE_PNP_MAX_DATA];
	struct ace_pnp_info info;
	struct ace_errmsg msg;
	size_t size, start;
	int err;

	if (argc != 2)
		quit(STATUS_USAGE, "pnp decode takes one file, or - for the standard input");
	size = read_binary(argv[1], data, sizeof(data));
	start = has_word_0(data, size) ? WORD_0_SIZE : 0;
	err = ace_pnp_parse(data + start, size - start, &info, &msg);
	if (err && err != -EBADMSG)
		quit(STATUS_FAULT, "%s is no PnP image: %s", argv[1], msg.text);

	print_card(&info, start ? prescalers[data[0] >> 6] : 0);
	if (err)
		quit(STATUS_FAULT, "%s: %s", argv[1], msg.text);
	return STATUS_OK;
}
