// SPDX-License-Identifier: GPL-2.0
/* Which PnP devices are wanted, and the settings that the user has given for them. */
#define pr_fmt(format) KBUILD_MODNAME ": " format

#include <linux/irq.h>
#include <linux/mutex.h>
#include <linux/slab.h>

#include "ace_compat.h"
#include "ace_pnp_card.h"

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

struct ace_pnp_config *ace_pnp_config_add(const struct ace_description *parsed,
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
bool ace_pnp_config_drop_unused(struct ace_pnp_config *config)
{
	guard(mutex)(&ace_configs_mutex);
	if (config->user)
		return false;
	list_del(&config->node);
	kfree(config);
	return true;
}

void ace_pnp_config_warn_unused(void)
{
	struct ace_pnp_config *config;

	guard(mutex)(&ace_configs_mutex);
	list_for_each_entry(config, &ace_configs, node)
		if (!config->user)
			pr_warn("no PnP card with the id %s came up; see 'acectl pnp list'\n",
				config->description.pnp_id);
}

/* Calls @show for the settings that no card has taken. */
void ace_pnp_config_show_unused(ace_show_refused_t *show, void *data)
{
	struct ace_pnp_config *config;

	guard(mutex)(&ace_configs_mutex);
	list_for_each_entry(config, &ace_configs, node)
		if (!config->user)
			show(data, &config->description, "no PnP card with this id came up");
}

void ace_pnp_config_free_all(void)
{
	struct ace_pnp_config *config, *next;

	list_for_each_entry_safe(config, next, &ace_configs, node)
		kfree(config);
	INIT_LIST_HEAD(&ace_configs);
}
