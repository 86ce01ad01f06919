// SPDX-License-Identifier: GPL-2.0
/* Searches for PnP cards: which are wanted, and the settings that the user has given for them. */
#define pr_fmt(format) KBUILD_MODNAME ": " format

#include <linux/irq.h>
#include <linux/mutex.h>
#include <linux/slab.h>

#include "internal.h"

/* With ISAPNP the kernel owns the card select numbers and the read port, so we do not scan. */
#define ACE_SCANS_FOR_CARDS	(IS_ENABLED(CONFIG_X86) && !IS_ENABLED(CONFIG_ISAPNP))

/* The user's settings for one id. They serve one device at a time. */
struct ace_pnp_config {
	struct list_head node;			/* in ace_configs, in the order given */
	struct ace_description description;	/* with a card's, a logical or a compatible id */
	const struct ace_card_port *user;	/* NULL while the settings are unused */
};

static LIST_HEAD(ace_configs);
static DEFINE_MUTEX(ace_configs_mutex);
static bool ace_only_named;

static bool ace_pnp_device_has_id(const struct ace_pnp_device *device, const char *id)
{
	unsigned int i;

	for (i = 0; i < device->nr_ids; i++)
		if (!strcasecmp(device->ids[i], id))
			return true;
	return false;
}

static bool ace_pnp_is_serial(const struct ace_pnp_device *device)
{
	return ace_pnp_device_has_id(device, "PNP0500") || ace_pnp_device_has_id(device, "PNP0501");
}

/* A card's id matches the card's serial devices, or device 0 if it has none. */
static bool ace_config_fits(const struct ace_pnp_config *config, const struct ace_pnp_info *info,
			    unsigned int device)
{
	unsigned int i;

	if (config->description.given[ACE_KEY_SERIAL] &&
	    config->description.pnp_serial != info->serial)
		return false;
	if (ace_pnp_device_has_id(&info->devices[device], config->description.pnp_id))
		return true;
	if (strcasecmp(info->id, config->description.pnp_id))
		return false;
	for (i = 0; i < info->nr_devices; i++)
		if (ace_pnp_is_serial(&info->devices[i]))
			return ace_pnp_is_serial(&info->devices[device]);
	return !device;
}

/* After isapnp=0, or once the user has removed a card's port, a search takes only named cards. */
void ace_pnp_take_only_named(bool only)
{
	WRITE_ONCE(ace_only_named, only);
}

bool ace_pnp_takes_unnamed(void)
{
	return !READ_ONCE(ace_only_named);
}

/* Whether the user has named the device or, with @any_serial, it has a serial port's id. */
bool ace_pnp_is_wanted(const struct ace_pnp_info *info, unsigned int device, bool any_serial)
{
	struct ace_pnp_config *config;

	guard(mutex)(&ace_configs_mutex);
	/* A line of the configuration file is for one device. */
	list_for_each_entry(config, &ace_configs, node)
		if (ace_config_fits(config, info, device) &&
		    !(config->user && config->description.given[ACE_KEY_MANAGED]))
			return true;
	return any_serial && ace_pnp_is_serial(&info->devices[device]);
}

/* Returns the first unused settings that fit this device, or else the defaults. */
const struct ace_description *ace_pnp_config_take(const struct ace_card *card, unsigned int device)
{
	static const struct ace_description defaults = { .board.irq = { ACE_IRQ_AUTO } };
	struct ace_pnp_config *config;

	guard(mutex)(&ace_configs_mutex);
	list_for_each_entry(config, &ace_configs, node) {
		if (!config->user && ace_config_fits(config, &card->info, device)) {
			config->user = &card->ports[device];
			return &config->description;
		}
	}
	return &defaults;
}

void ace_pnp_config_put(const struct ace_card *card, unsigned int device)
{
	struct ace_pnp_config *config;

	guard(mutex)(&ace_configs_mutex);
	list_for_each_entry(config, &ace_configs, node)
		if (config->user == &card->ports[device])
			config->user = NULL;
}

/* Call before the user's removal of a device's board. Its settings are dropped. */
void ace_pnp_config_note_removal(const struct ace_card *card, unsigned int device)
{
	struct ace_pnp_config *config, *next;

	ace_pnp_take_only_named(true);
	guard(mutex)(&ace_configs_mutex);
	list_for_each_entry_safe(config, next, &ace_configs, node) {
		if (config->user == &card->ports[device]) {
			list_del(&config->node);
			kfree(config);
		}
	}
}

static struct ace_pnp_config *ace_pnp_config_add(const struct ace_description *parsed,
						 struct ace_errmsg *msg)
{
	int irq = parsed->board.irq[0];
	struct ace_pnp_config *config;

	if (irq > 0)
		irq = irq_canonicalize(irq);
	if (irq > 15 || (irq > 0 && !(ACE_PNP_PIN_IRQS & BIT(irq)))) {
		ace_refuse(msg, -EINVAL, "IRQ %d has no pin; give 3 to 7, 9 to 12, or 15", irq);
		return ERR_PTR(-EINVAL);
	}
	config = kzalloc_obj(*config);
	if (!config)
		return ERR_PTR(ace_refuse(msg, -ENOMEM, "out of memory"));
	config->description = *parsed;
	config->description.board.irq[0] = irq;

	guard(mutex)(&ace_configs_mutex);
	list_add_tail(&config->node, &ace_configs);
	return config;
}

/* Frees @config and returns true, unless a device has taken it. */
static bool ace_pnp_config_drop_unused(struct ace_pnp_config *config)
{
	guard(mutex)(&ace_configs_mutex);
	if (config->user)
		return false;
	list_del(&config->node);
	kfree(config);
	return true;
}

/* Adds a line to refused_boards for the settings that no card has taken. Returns its new length. */
int ace_pnp_emit_unused(char *buf, int length)
{
	struct ace_pnp_config *config;

	guard(mutex)(&ace_configs_mutex);
	list_for_each_entry(config, &ace_configs, node)
		if (!config->user)
			length += sysfs_emit_at(buf, length, "%s %s\n", config->description.text,
						"no PnP card with this id came up");
	return length;
}

/* Serialises searches. */
static DEFINE_MUTEX(ace_pnp_mutex);
static bool ace_card_driver_registered;
static bool ace_cards_known;

static int ace_register_card_driver(void)
{
	int err = ace_card_driver_registered ? 0 : platform_driver_register(&ace_card_driver);

	lockdep_assert_held(&ace_pnp_mutex);
	ace_card_driver_registered = !err;
	return err;
}

static int ace_pnp_search_locked(void)
{
	int err = ace_register_card_driver();
	struct ace_errmsg msg;

	if (err)
		return err;
	if (ACE_SCANS_FOR_CARDS && ace_pnp_scan(true, &msg))
		pr_notice("not scanning for PnP cards: %s\n", msg.text);
	else
		ace_cards_known = true;
	return IS_ENABLED(CONFIG_PNP) ? ace_pnp_driver_attach() : 0;
}

/* Has the cards appear in sysfs, if no search has done that yet, and takes none. */
int ace_pnp_find_cards(const char *text, struct ace_errmsg *msg)
{
	int err;

	guard(mutex)(&ace_pnp_mutex);
	if (ace_cards_known || !ACE_SCANS_FOR_CARDS)
		return 0;
	err = ace_register_card_driver();
	if (err)
		return ace_refuse(msg, err, "the cards' driver cannot be registered");
	err = ace_pnp_scan(false, msg);
	ace_cards_known = !err;
	return err;
}

/* Returns -ENODEV if no card's port is at @address. */
int ace_pnp_remove_board(resource_size_t address)
{
	int err;

	guard(mutex)(&ace_pnp_mutex);
	err = ace_pnp_scan_remove_board(address);
	if (err == -ENODEV && IS_ENABLED(CONFIG_PNP))
		err = ace_pnp_driver_remove_board(address);
	return err;
}

/* Keeps the user's settings for a card, for the next search. */
int ace_pnp_add_config(const struct ace_description *parsed, struct ace_errmsg *msg)
{
	return PTR_ERR_OR_ZERO(ace_pnp_config_add(parsed, msg));
}

/* Sets up every card that is wanted and is not ours yet. */
int ace_pnp_search(void)
{
	struct ace_pnp_config *config;
	int err;

	guard(mutex)(&ace_pnp_mutex);
	err = ace_pnp_search_locked();

	guard(mutex)(&ace_configs_mutex);
	list_for_each_entry(config, &ace_configs, node)
		if (!config->user)
			pr_warn("no PnP card with the id %s came up; see 'acectl pnp list'\n",
				config->description.pnp_id);
	return err;
}

/* Does at run time what isapnp=1 does at load. */
int ace_pnp_take_cards(const char *text, struct ace_errmsg *msg)
{
	int err;

	ace_pnp_take_only_named(false);
	err = ace_pnp_search();
	if (err)
		return ace_refuse(msg, err, "the cards' driver cannot be registered");
	return 0;
}

/* Sets up one more card, at run time. */
int ace_pnp_add_card(const struct ace_description *parsed, struct ace_errmsg *msg)
{
	struct ace_pnp_config *config;
	int err;

	guard(mutex)(&ace_pnp_mutex);
	config = ace_pnp_config_add(parsed, msg);
	if (IS_ERR(config))
		return PTR_ERR(config);
	err = ace_pnp_search_locked();
	if (!ace_pnp_config_drop_unused(config))
		return 0;
	return ace_refuse(msg, err ? err : -ENODEV,
			  "no unused card with the id %s came up; the kernel log lists the cards",
			  parsed->pnp_id);
}

/* Removes all cards, and frees their settings. A second call does nothing. */
void ace_pnp_exit(void)
{
	struct ace_pnp_config *config, *next;

	if (ace_card_driver_registered) {
		if (IS_ENABLED(CONFIG_PNP))
			ace_pnp_driver_remove();
		ace_pnp_scan_remove();
		platform_driver_unregister(&ace_card_driver);
		ace_card_driver_registered = false;
	}
	list_for_each_entry_safe(config, next, &ace_configs, node)
		kfree(config);
	INIT_LIST_HEAD(&ace_configs);
}
