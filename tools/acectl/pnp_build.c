// SPDX-License-Identifier: GPL-2.0
/* acectl pnp build: an EEPROM image for a TL16PNP550A. */
#include <ctype.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#include "pnp/data.h"
#include "acectl.h"

/* A 93C66. */
#define EEPROM_SIZE	512
#define PNP_VERSION	0x10
#define HAS_RANGE_CHECK	0x02

struct card {
	const char *id, *logical, *name, *output;
	const char *compatible[ACE_PNP_MAX_IDS - 1];
	unsigned int nr_compatible;
	const char *options[ACE_PNP_MAX_OPTIONS];
	unsigned int nr_options;
	u32 serial;
	unsigned int prescaler_code;
};

/* The limits on names, ids and options keep it within this. */
static u8 image[EEPROM_SIZE];
static size_t size;

static void put(unsigned int value, unsigned int bytes)
{
	for (; bytes--; value >>= 8)
		image[size++] = value;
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

static void put_card(const struct card *card)
{
	u8 sum = 0;

	put(card->prescaler_code << 6, WORD_0_SIZE);
	put_id(card->id);
	put(card->serial, 4);
	put(ace_pnp_identifier_checksum(image + WORD_0_SIZE), 1);

	put_small_tag(ACE_TAG_VERSION, 2);
	put(PNP_VERSION, 2);
	put_name(card->name);
	put_small_tag(ACE_TAG_DEVICE, 5);
	put_id(card->logical ?: card->id);
	put(HAS_RANGE_CHECK, 1);
	for (unsigned int i = 0; i < card->nr_compatible; i++) {
		if (!strcmp(card->compatible[i], "none"))
			continue;
		put_small_tag(ACE_TAG_COMPATIBLE, 4);
		put_id(card->compatible[i]);
	}
	for (unsigned int i = 0; i < card->nr_options; i++)
		put_option(card->options[i]);
	put_small_tag(ACE_TAG_END_OPTIONS, 0);
	put_small_tag(ACE_TAG_END, 1);

	for (size_t i = WORD_0_SIZE + ACE_PNP_IDENTIFIER_SIZE; i < size; i++)
		sum += image[i];
	put(-sum, 1);
	/* To a whole word, as if erased. */
	put(0xff, size % 2);
}

static void add_flag(const char **list, unsigned int *count, size_t room, const char *flag)
{
	if (*count == room)
		quit(STATUS_USAGE, "%s can be given at most %zu times", flag, room);
	list[(*count)++] = optarg;
}

static u32 parse_serial(const char *text)
{
	char clean[WORD_SIZE];

	if (!strncmp(clean_text(clean, sizeof(clean), text), "0x", 2))
		return parse_hex("serial", clean, UINT_MAX);
	return parse_decimal("serial", clean, UINT_MAX);
}

static void parse_flag(struct card *card, int flag, const char *word)
{
	switch (flag) {
	case 'i':
		card->id = optarg;
		break;
	case 'l':
		card->logical = optarg;
		break;
	case 'n':
		card->name = optarg;
		break;
	case 'o':
		card->output = optarg;
		break;
	case 's':
		card->serial = parse_serial(optarg);
		break;
	case 'p':
		card->prescaler_code = parse_choice("prescaler", optarg, "12|6|3|1");
		break;
	case 'c':
		add_flag(card->compatible, &card->nr_compatible, ARRAY_SIZE(card->compatible),
			 "--compatible");
		break;
	case 'r':
		add_flag(card->options, &card->nr_options, ARRAY_SIZE(card->options), "--option");
		break;
	default:
		quit(STATUS_USAGE, "'%s' is not an option of pnp build, or lacks its value", word);
	}
}

enum status command_pnp_build(int argc, char **argv)
{
	static const struct option flags[] = {
		{ "id", 1, NULL, 'i' }, { "logical", 1, NULL, 'l' }, { "name", 1, NULL, 'n' },
		{ "output", 1, NULL, 'o' }, { "serial", 1, NULL, 's' }, { "option", 1, NULL, 'r' },
		{ "prescaler", 1, NULL, 'p' }, { "compatible", 1, NULL, 'c' }, { }
	};
	struct card card = { .name = "Serial port", .serial = 1, .compatible = { "PNP0501" } };
	int flag;

	while ((flag = getopt_long(argc, argv, ":o:", flags, NULL)) != -1)
		parse_flag(&card, flag, argv[optind - 1]);
	if (optind < argc || !card.id || !card.nr_options || !card.output)
		quit(STATUS_USAGE, "pnp build needs --id, --option and -o, and takes only options");
	card.nr_compatible = card.nr_compatible ?: 1;
	put_card(&card);
	write_binary(card.output, image, size);
	return STATUS_OK;
}
