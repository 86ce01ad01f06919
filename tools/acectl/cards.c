// SPDX-License-Identifier: GPL-2.0
/* The ISA PnP cards that the driver's own scan has found, or the kernel's PnP code. */
#include <glob.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "ace_pnp_data.h"
#include "cards.h"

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

/* The card chose these texts, and its id goes into commands. */
static void read_names(struct pnp_card *card, const char *directory, const char *id_file)
{
	struct word name = read_word(directory, "name");

	card->id = read_word(directory, id_file);
	card->id.text[strspn(card->id.text, ID_CHARACTERS)] = '\0';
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

static unsigned int count_serial_devices(const char *path)
{
	u8 data[ACE_PNP_MAX_DATA];
	size_t size = read_binary(path, data, sizeof(data));
	struct ace_pnp_info info = { };
	struct ace_errmsg msg;
	unsigned int count = 0;

	ace_pnp_parse(data, size, &info, &msg);
	for (unsigned int i = 0; i < info.nr_devices; i++)
		count += seems_serial(&info.devices[i]);
	return count;
}

/* Marks the ports at the addresses that a card's file lists. */
static void mark_ports(const char *directory, const char *name, bool lines[MAX_LINES])
{
	char path[PATH_MAX], text[SYSFS_SIZE];

	snprintf(path, sizeof(path), "%s/%s", directory, name);
	read_text(path, text, sizeof(text));
	for (char *entry = strtok(text, "\n"); entry; entry = strtok(NULL, "\n")) {
		int line = line_at(description_address(entry));

		if (line >= 0)
			lines[line] = true;
	}
}

/* A card that the firmware activated may be driven as a jumpered board, or by 8250. */
static bool read_scanned_card(struct pnp_card *card, const char *directory)
{
	bool lines[MAX_LINES] = { };
	unsigned int nr_ports = 0;

	snprintf(card->data_path, sizeof(card->data_path), "%s/resource_data", directory);
	if (access(card->data_path, F_OK))
		return false;
	read_names(card, directory, "id");
	card->serial = read_word(directory, "serial");
	mark_ports(directory, "resources", lines);
	mark_ports(directory, "firmware_resources", lines);
	for (int line = MAX_LINES - 1; line >= 0; line--) {
		nr_ports += lines[line];
		card->line = lines[line] ? line : card->line;
	}
	card->left_alone = count_serial_devices(card->data_path) > nr_ports;
	return true;
}

static bool bus_device_seems_serial(const char *directory)
{
	char path[PATH_MAX], text[SYSFS_SIZE];

	snprintf(path, sizeof(path), "%s/id", directory);
	read_text(path, text, sizeof(text));
	for (char *id = strtok(text, "\n"); id; id = strtok(NULL, "\n"))
		if (judge_id(id))
			return judge_id(id) > 0;
	snprintf(path, sizeof(path), "%s/options", directory);
	read_text(path, text, sizeof(text));
	return strstr(text, "size 0x8,") && strstr(text, "irq ") && !strstr(text, "dma ");
}

static bool read_bus_device(struct pnp_card *card, const char *directory)
{
	char path[PATH_MAX], target[PATH_MAX], resources[SYSFS_SIZE];
	const char *io;

	snprintf(card->device.text, sizeof(card->device.text), "%s", strrchr(directory, '/') + 1);
	snprintf(path, sizeof(path), "%s/..", directory);
	read_names(card, path, "card_id");
	snprintf(path, sizeof(path), "%s/driver", directory);
	if (realpath(path, target))
		snprintf(card->driver.text, sizeof(card->driver.text), "%s", basename(target));

	snprintf(path, sizeof(path), "%s/resources", directory);
	read_text(path, resources, sizeof(resources));
	io = strstr(resources, "state = active") ? strstr(resources, "\nio ") : NULL;
	card->line = io ? line_at(strtoull(io + strlen("\nio "), NULL, 0)) : -1;
	card->left_alone = card->line < 0 && !card->driver.text[0] &&
			   bus_device_seems_serial(directory);
	return true;
}

static size_t read_each(const char *pattern, bool (*read)(struct pnp_card *, const char *),
			struct pnp_card *cards, size_t count)
{
	glob_t directories = { };

	glob(pattern, 0, NULL, &directories);
	for (size_t i = 0; i < directories.gl_pathc && count < MAX_CARDS; i++) {
		cards[count] = (struct pnp_card){ .line = -1 };
		count += read(&cards[count], directories.gl_pathv[i]);
	}
	globfree(&directories);
	return count;
}

/* On the kernel's bus, ISA cards have a dot in their names, and a motherboard's devices do not. */
size_t read_cards(struct pnp_card cards[MAX_CARDS])
{
	size_t count = read_each(CARD_DRIVER_DIR "/ace_uart_pnp.*", read_scanned_card, cards, 0);

	return read_each("/sys/bus/pnp/devices/*:*.*", read_bus_device, cards, count);
}
