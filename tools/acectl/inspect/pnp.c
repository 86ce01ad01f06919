// SPDX-License-Identifier: GPL-2.0
/* acectl pnp: lists the cards, and dumps, decodes and builds the images of their EEPROMs. */
#include "inspect.h"

/* A 93C66. */
#define EEPROM_SIZE	512
#define PNP_VERSION	0x10
#define HAS_RANGE_CHECK	0x02

#define WORD_0_SIZE	2

/* The prescalers of the TL16PNP550A, by the top two bits of its EEPROM's word 0 (Table 10). */
static const unsigned int prescalers[] = { 12, 6, 3, 1 };

static size_t find_cards(struct pnp_card *cards)
{
	const char *obstacle = NULL;

	require_driver();
	if (!geteuid() || !driver_has_looked())
		obstacle = look_for_cards();
	if (obstacle)
		quit(STATUS_FAULT, "cannot look for PnP cards: %s", obstacle);
	return read_cards(cards);
}

static const char *driver_of(const struct pnp_card *card)
{
	if (card->line >= 0)
		return port_is_ours(card->line) ? ACE_UART_NAME : "8250";
	return card->driver.text;
}

static const char *state_of(const struct pnp_card *card)
{
	if (*driver_of(card))
		return "driven";
	if (card->unusable)
		return "unusable";
	if (card->refusal.text[0])
		return "refused";
	return card->left_alone ? "free" : "other";
}

static void show_card(const struct pnp_card *card)
{
	struct word port = card->line >= 0 ? port_name(card->line) : (struct word){ };
	const char *driver = driver_of(card);

	say("%-4u %-6u %-7s %-10s %-9s %-7s %s\n", card->number, card->index, card->id.text,
	    card->serial.text[0] ? card->serial.text : card->device.text, *driver ? driver : "-",
	    port.text[0] ? port.text : "-", card->name.text);
	if (card->refusal.text[0])
		say("     It is %s: %s.\n", state_of(card), card->refusal.text);
	else if (card->left_alone)
		say("     It seems to be serial. To take it: acectl add pnp,id=%s\n",
		    card->add_id.text);

	json_open(NULL, '{');
	json_value("number", "%u", card->number);
	json_value("logical_device", "%u", card->index);
	json_text("id", "%s", card->id.text);
	json_text_or_null("serial", card->serial.text);
	json_text_or_null("device", card->device.text);
	json_text("name", "%s", card->name.text);
	json_text_or_null("driver", driver);
	json_text_or_null("port", port.text);
	json_bool("left_alone", card->left_alone);
	json_text("state", "%s", state_of(card));
	json_text_or_null("reason", card->refusal.text);
	json_close();
}

enum status command_pnp_list(const struct arguments *args)
{
	struct pnp_card cards[MAX_CARDS];
	size_t count = find_cards(cards);

	say(count ? "CARD DEVICE ID      SERIAL     DRIVER    PORT    NAME\n" : "No PnP cards.\n");
	json_open(NULL, '{');
	json_open("cards", '[');
	for (size_t i = 0; i < count; i++)
		show_card(&cards[i]);
	json_close();
	json_close();
	return STATUS_OK;
}

/* Takes a card's number in the list, its id, or its port. */
static const struct pnp_card *choose_card(const char *name, struct pnp_card *cards)
{
	int line = is_port_name(name) ? (int)parse_line(name) : -1;
	char clean[WORD_SIZE] = "";
	const struct pnp_card *chosen = NULL;
	size_t count = find_cards(cards);

	if (line < 0)
		clean_text(clean, sizeof(clean), name);
	for (size_t i = 0; i < count; i++) {
		struct word number = word_of("%u", cards[i].number);

		if (line >= 0 ? line != cards[i].line :
				strcmp(clean, number.text) && strcasecmp(clean, cards[i].id.text))
			continue;
		if (chosen && chosen->number != cards[i].number)
			quit(STATUS_FAULT,
			     "several cards are %s; give a number from acectl pnp list",
			     chosen->id.text);
		chosen = chosen ?: &cards[i];
	}
	if (!chosen)
		quit(STATUS_FAULT, "there is no card '%s'; see acectl pnp list", name);
	return chosen;
}

enum status command_pnp_dump(const struct arguments *args)
{
	const char *output = option_value(args, "-o") ?: "-";
	struct pnp_card cards[MAX_CARDS];
	const struct pnp_card *card;
	u8 data[ACE_PNP_MAX_DATA];
	size_t size;

	if (!strcmp(output, "-") && isatty(STDOUT_FILENO))
		quit(STATUS_USAGE, "the data is binary; give -o FILE");

	card = choose_card(args->operands[0], cards);
	if (!card->data_path[0])
		quit(STATUS_FAULT,
		     "the kernel's own PnP code read %s, and keeps only /sys/bus/pnp/devices/%s/options",
		     card->id.text, card->device.text);
	size = read_binary(card->data_path, data, sizeof(data));
	write_binary(output, data, size);
	return STATUS_OK;
}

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

enum status command_pnp_decode(const struct arguments *args)
{
	const char *path = args->operands[0];
	u8 data[WORD_0_SIZE + ACE_PNP_MAX_DATA];
	struct ace_pnp_info info;
	struct ace_errmsg msg;
	size_t size, start;
	int err;

	size = read_binary(path, data, sizeof(data));
	start = has_word_0(data, size) ? WORD_0_SIZE : 0;
	err = ace_pnp_parse(data + start, size - start, &info, &msg);
	if (err && err != -EBADMSG)
		quit(STATUS_FAULT, "%s is no PnP image: %s", path, msg.text);

	print_card(&info, start ? prescalers[data[0] >> 6] : 0);
	if (err)
		quit(STATUS_FAULT, "%s: %s", path, msg.text);
	return STATUS_OK;
}

/* The limits on names, ids and options keep it within this. */
static u8 image[EEPROM_SIZE];
static size_t image_size;

static void put(unsigned int value, unsigned int bytes)
{
	for (; bytes--; value >>= 8)
		image[image_size++] = value;
}

static void put_small_tag(enum ace_pnp_tag type, unsigned int length)
{
	put(type << 3 | length, 1);
}

static void put_id(const char *text)
{
	unsigned int vendor = 0, product;
	char id[WORD_SIZE];

	clean_text(id, sizeof(id), text);
	if (strlen(id) != 7 || strspn(id, "abcdefghijklmnopqrstuvwxyz") < 3 ||
	    strspn(id + 3, "0123456789abcdef") != 4)
		quit(STATUS_USAGE, "id '%s': give three letters and four hex digits", text);
	for (int i = 0; i < 3; i++)
		vendor = vendor << 5 | (toupper(id[i]) - 'A' + 1);
	product = strtoul(id + 3, NULL, 16);
	put(vendor >> 8, 1);
	put(vendor, 1);
	put(product >> 8, 1);
	put(product, 1);
}

static unsigned int parse_base(const char *text)
{
	unsigned int base = parse_hex("address", text, 0x3f8);

	if (base < 0x100 || base % PORT_SPAN)
		quit(STATUS_USAGE, "address %s: give a multiple of 8 from 0x100 to 0x3f8", text);
	return base;
}

static unsigned int parse_irqs(char *list)
{
	unsigned int irq, mask = 0;

	while (list && *list) {
		irq = parse_decimal("irq", strim(strsep(&list, ",")), 15);
		if (!(ACE_PNP_PIN_IRQS & BIT(irq == 2 ? 9 : irq)))
			quit(STATUS_USAGE, "IRQ %u has no pin; give 3 to 7, 9 to 12, or 15",
			     irq);
		mask |= BIT(irq == 2 ? 9 : irq);
	}
	return mask;
}

static void put_option(const char *text)
{
	char line[128], *rest = line, *range, *irqs;
	unsigned int first, last, mask;

	clean_text(line, sizeof(line), text);
	range = strsep(&rest, ":");
	irqs = strsep(&rest, ":");
	first = parse_base(strim(strsep(&range, "-")));
	last = range ? parse_base(strim(range)) : first;
	if (last < first)
		quit(STATUS_USAGE, "option '%s': put the lower address first", text);
	mask = parse_irqs(irqs);

	put_small_tag(ACE_TAG_START_OPTION, !!rest);
	if (rest)
		put(parse_choice("priority", strim(rest), "preferred|acceptable|usable"), 1);
	put_small_tag(ACE_TAG_IO, 7);
	put(0, 1);	/* ten address bits */
	put(first, 2);
	put(last, 2);
	put(PORT_SPAN, 1);
	put(PORT_SPAN, 1);
	if (mask) {
		put_small_tag(ACE_TAG_IRQ, 2);
		put(mask, 2);
	}
}

static void put_name(const char *name)
{
	char printable[ACE_PNP_NAME_SIZE];

	ace_pnp_copy_text(printable, sizeof(printable), name, strlen(name));
	if (strcmp(printable, name))
		quit(STATUS_USAGE,
		     "a name has at most %d printable ASCII characters, no blank last",
		     ACE_PNP_NAME_SIZE - 1);
	put(ACE_TAG_NAME, 1);
	put(strlen(name), 2);
	while (*name)
		put(*name++, 1);
}

static u32 parse_serial(const char *text)
{
	char clean[WORD_SIZE];

	if (!strncmp(clean_text(clean, sizeof(clean), text), "0x", 2))
		return parse_hex("serial", clean, UINT_MAX);
	return parse_decimal("serial", clean, UINT_MAX);
}

static void put_identifier(const struct arguments *args)
{
	const char *prescaler = option_value(args, "--prescaler") ?: "12";

	put(parse_choice("prescaler", prescaler, "12|6|3|1") << 6, WORD_0_SIZE);
	put_id(option_value(args, "--id"));
	put(parse_serial(option_value(args, "--serial") ?: "1"), 4);
	put(ace_pnp_identifier_checksum(image + WORD_0_SIZE), 1);
}

static void put_compatible(const char *id)
{
	if (!strcmp(id, "none"))
		return;
	put_small_tag(ACE_TAG_COMPATIBLE, 4);
	put_id(id);
}

static void put_each(const struct arguments *args, const char *option, unsigned int limit,
		     void (*put_one)(const char *text))
{
	if (option_at(args, option, limit))
		quit(STATUS_USAGE, "%s can be given at most %u times", option, limit);
	for (unsigned int i = 0; option_at(args, option, i); i++)
		put_one(option_at(args, option, i));
}

static void put_card(const struct arguments *args)
{
	u8 sum = 0;

	put_identifier(args);
	put_small_tag(ACE_TAG_VERSION, 2);
	put(PNP_VERSION, 2);
	put_name(option_value(args, "--name") ?: "Serial port");
	put_small_tag(ACE_TAG_DEVICE, 5);
	put_id(option_value(args, "--logical") ?: option_value(args, "--id"));
	put(HAS_RANGE_CHECK, 1);
	if (!option_value(args, "--compatible"))
		put_compatible("PNP0501");
	put_each(args, "--compatible", ACE_PNP_MAX_IDS - 1, put_compatible);
	put_each(args, "--option", ACE_PNP_MAX_OPTIONS, put_option);
	put_small_tag(ACE_TAG_END_OPTIONS, 0);
	put_small_tag(ACE_TAG_END, 1);

	for (size_t i = WORD_0_SIZE + ACE_PNP_IDENTIFIER_SIZE; i < image_size; i++)
		sum += image[i];
	put(-sum, 1);
	/* To a whole word, as if erased. */
	put(0xff, image_size % 2);
}

enum status command_pnp_build(const struct arguments *args)
{
	const char *output = option_value(args, "-o");

	if (!option_value(args, "--id") || !option_value(args, "--option") || !output)
		quit(STATUS_USAGE, "pnp build needs --id, --option and -o");
	put_card(args);
	write_binary(output, image, image_size);
	return STATUS_OK;
}
