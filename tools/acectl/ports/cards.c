// SPDX-License-Identifier: GPL-2.0
/* The ISA PnP cards that the driver's own scan has found, or the kernel's PnP code. */
#include <glob.h>
#include <libgen.h>

#include "ports.h"

#define CARD_DRIVER_DIR	"/sys/bus/platform/drivers/ace_uart_pnp"
#define ID_CHARACTERS	"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdef0123456789"

static bool kernel_finds_cards(void)
{
	return !access("/proc/bus/isapnp", F_OK);
}

bool driver_has_looked(void)
{
	return kernel_finds_cards() || !access(CARD_DRIVER_DIR, F_OK);
}

const char *look_for_cards(void)
{
	if (kernel_finds_cards())
		return NULL;
	return write_driver("find_cards", "1") ? NULL : driver_refusal();
}

/* The card chose its ids, and they go into commands. */
static struct word safe_id(const char *id)
{
	return word_of("%.*s", (int)strspn(id, ID_CHARACTERS), id);
}

static void read_names(struct pnp_card *card, const char *directory, const char *id_file)
{
	struct word name = read_word(directory, "name");

	card->id = safe_id(read_word(directory, id_file).text);
	card->add_id = card->id;
	ace_pnp_copy_text(card->name.text, sizeof(card->name.text), name.text, strlen(name.text));
}

/* Returns 1 for the standard id of a serial port or a modem, -1 for another standard id, or 0. */
static int judge_id(const char *id)
{
	if (!strncasecmp(id, "PNP05", 5) || !strncasecmp(id, "PNPC", 4))
		return 1;
	return -!strncasecmp(id, "PNP", 3);
}

/* Most modems have only their maker's id, but they ask for just eight addresses and an IRQ. */
static bool seems_serial(const struct ace_pnp_device *device)
{
	for (unsigned int i = 0; i < device->nr_ids; i++)
		if (judge_id(device->ids[i]))
			return judge_id(device->ids[i]) > 0;
	for (unsigned int i = 0; i < device->nr_options; i++)
		if (device->options[i].io_length == PORT_SPAN && device->options[i].irqs &&
		    !device->options[i].wants_more)
			return true;
	return false;
}

/* @ids is one id, or a list. */
static bool names_a_uart(const char *ids)
{
	return strstr(ids, "PNP0500") || strstr(ids, "PNP0501");
}

static bool has_serial_id(const struct ace_pnp_device *device)
{
	for (unsigned int i = 0; i < device->nr_ids; i++)
		if (names_a_uart(device->ids[i]))
			return true;
	return false;
}

/* To the driver, a card's id means its devices with a serial port's id, or else its first. */
static bool goes_by_card_id(const struct ace_pnp_info *info, unsigned int index)
{
	for (unsigned int i = 0; i < info->nr_devices; i++)
		if (has_serial_id(&info->devices[i]))
			return has_serial_id(&info->devices[index]);
	return !index;
}

/* A device that the firmware activated may be driven as a jumpered board, or by 8250. */
static void read_device(struct pnp_card *card, const struct ace_pnp_info *info, char *entry)
{
	const struct ace_pnp_device *device = &info->devices[card->index];
	unsigned long long address = strtoull(strsep(&entry, " "), NULL, 0);
	const char *state = strsep(&entry, " ");

	if (!goes_by_card_id(info, card->index))
		card->add_id = safe_id(device->ids[0]);
	card->line = address ? line_at(address) : -1;
	if (card->line >= 0 || !state)
		return;
	if (!strcmp(state, "unusable"))
		card->unusable = seems_serial(device);
	else
		card->left_alone = seems_serial(device);
	if (entry && (card->unusable || !strcmp(state, "refused")))
		snprintf(card->refusal.text, sizeof(card->refusal.text), "%s", entry);
}

static size_t read_scanned_card(struct pnp_card *cards, size_t room, const char *directory)
{
	char text[SYSFS_SIZE], *rest = text;
	struct pnp_card card = { .line = -1 };
	u8 data[ACE_PNP_MAX_DATA];
	struct ace_pnp_info info;
	struct ace_errmsg msg;

	snprintf(card.data_path, sizeof(card.data_path), "%s/resource_data", directory);
	if (access(card.data_path, F_OK))
		return 0;
	read_names(&card, directory, "id");
	card.serial = read_word(directory, "serial");
	ace_pnp_parse(data, read_binary(card.data_path, data, sizeof(data)), &info, &msg);
	read_text_in(directory, "logical_devices", text, sizeof(text));
	cards[0] = card;
	for (; rest && *rest && card.index < room && card.index < info.nr_devices; card.index++) {
		cards[card.index] = card;
		read_device(&cards[card.index], &info, strsep(&rest, "\n"));
	}
	return card.index ?: 1;
}

static bool bus_device_seems_serial(const char *directory)
{
	char text[SYSFS_SIZE];

	read_text_in(directory, "id", text, sizeof(text));
	for (char *id = strtok(text, "\n"); id; id = strtok(NULL, "\n"))
		if (judge_id(id))
			return judge_id(id) > 0;
	read_text_in(directory, "options", text, sizeof(text));
	return strstr(text, "size 0x8,") && strstr(text, "irq ") && !strstr(text, "dma ");
}

/* Past the first device, only one with a serial port's id goes by the card's. */
static struct word bus_device_id(const char *directory, struct word card_id)
{
	char ids[SYSFS_SIZE];

	read_text_in(directory, "id", ids, sizeof(ids));
	return names_a_uart(ids) ? card_id : safe_id(ids);
}

static size_t read_bus_device(struct pnp_card *card, size_t room, const char *directory)
{
	char path[PATH_MAX], target[PATH_MAX], resources[SYSFS_SIZE];
	const char *io;

	*card = (struct pnp_card){ .index = strtoul(strrchr(directory, '.') + 1, NULL, 16) };
	card->device = word_of("%s", strrchr(directory, '/') + 1);
	snprintf(path, sizeof(path), "%s/..", directory);
	read_names(card, path, "card_id");
	if (card->index)
		card->add_id = bus_device_id(directory, card->id);
	snprintf(path, sizeof(path), "%s/driver", directory);
	if (realpath(path, target))
		card->driver = word_of("%s", basename(target));

	read_text_in(directory, "resources", resources, sizeof(resources));
	io = strstr(resources, "state = active") ? strstr(resources, "\nio ") : NULL;
	card->line = io ? line_at(strtoull(io + strlen("\nio "), NULL, 0)) : -1;
	card->left_alone = card->line < 0 && !card->driver.text[0] &&
			   bus_device_seems_serial(directory);
	return 1;
}

static size_t read_each(const char *pattern,
			size_t (*read)(struct pnp_card *, size_t, const char *),
			struct pnp_card *cards, size_t count)
{
	glob_t directories = { };

	glob(pattern, 0, NULL, &directories);
	for (size_t i = 0; i < directories.gl_pathc && count < MAX_CARDS; i++)
		count += read(&cards[count], MAX_CARDS - count, directories.gl_pathv[i]);
	globfree(&directories);
	return count;
}

/* On the kernel's bus, ISA cards have a dot in their names, and a motherboard's devices do not. */
size_t read_cards(struct pnp_card cards[MAX_CARDS])
{
	size_t count = read_each(CARD_DRIVER_DIR "/ace_uart_pnp.*", read_scanned_card, cards, 0);
	unsigned int number = 0;

	count = read_each("/sys/bus/pnp/devices/*:*.*", read_bus_device, cards, count);
	for (size_t i = 0; i < count; i++) {
		number += !cards[i].index;
		cards[i].number = number;
	}
	return count;
}
