// SPDX-License-Identifier: GPL-2.0
/* acectl pnp decode: what the driver's own parser makes of an image. */
#include <errno.h>
#include <string.h>

#include "ace_pnp_data.h"
#include "acectl.h"

/* In the form that "pnp build --option" takes. */
static void print_option(const struct ace_pnp_option *option)
{
	static const char *const priorities[] = { "preferred", "acceptable", "usable" };
	const char *separator = "";

	printf("  option: 0x%x", option->io_min);
	if (option->io_max != option->io_min)
		printf("-0x%x", option->io_max);
	putchar(':');
	for (int irq = 0; irq < 16; irq++) {
		if (option->irqs & BIT(irq)) {
			printf("%s%d", separator, irq);
			separator = ",";
		}
	}
	printf(":%s", priorities[option->priority]);
	if (option->io_length != PORT_SPAN)
		printf(" (%u ports)", option->io_length);
	puts(option->wants_more ? " (and more than a UART takes)" : "");
}

static void print_device(const struct ace_pnp_device *device)
{
	for (unsigned int i = 0; i < device->nr_ids; i++)
		printf("%s: %s\n", i ? "  compatible" : "logical", device->ids[i]);
	for (unsigned int i = 0; i < device->nr_options; i++)
		print_option(&device->options[i]);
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
	FILE *file;
	int err;

	if (argc != 2)
		quit(STATUS_USAGE, "pnp decode takes one file, or - for the standard input");
	file = strcmp(argv[1], "-") ? fopen(argv[1], "rb") : stdin;
	size = file ? fread(data, 1, sizeof(data), file) : 0;
	if (!file || ferror(file))
		quit(STATUS_FAULT, "%s: %s", argv[1], strerror(errno));

	start = has_word_0(data, size) ? WORD_0_SIZE : 0;
	err = ace_pnp_parse(data + start, size - start, &info, &msg);
	if (err && err != -EBADMSG)
		quit(STATUS_FAULT, "%s is no PnP image: %s", argv[1], msg.text);

	if (start)
		printf("prescaler: %u\n", prescalers[data[0] >> 6]);
	printf("id: %s\nserial: 0x%08x\nname: %s\n", info.id, info.serial, info.name);
	for (unsigned int i = 0; i < info.nr_devices; i++)
		print_device(&info.devices[i]);
	if (err)
		quit(STATUS_FAULT, "%s: %s", argv[1], msg.text);
	return STATUS_OK;
}
