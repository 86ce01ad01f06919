// SPDX-License-Identifier: GPL-2.0
/* Which PnP cards are wanted, with what settings, and when to look for them. */
#define pr_fmt(format) KBUILD_MODNAME ": " format

#include <linux/irq.h>
#include <linux/mutex.h>
#include <linux/slab.h>

#include "ace_compat.h"
#include "ace_config.h"
#include "ace_pnp_card.h"

/**
 * struct ace_pnp_wish - what the user has said about an id
 * @node: in ace_wishes, in the order given
 * @id: of a card or a logical device, or a compatible one
 * @desc: the settings
 * @holder: the port that has them now. They serve one at a time.
 */
struct ace_pnp_wish {
	struct list_head node;
	char id[ACE_PNP_ID_SIZE];
	struct ace_board_desc desc;
	const struct ace_card_port *holder;
};

static LIST_HEAD(ace_wishes);
static DEFINE_MUTEX(ace_wishes_mutex);

/* Serialises searches. */
static DEFINE_MUTEX(ace_pnp_mutex);
static bool ace_pnp_started;

static bool ace_pnp_device_has_id(const struct ace_pnp_device *device, const char *id)
{
	unsigned int i;

	for (i = 0; i < device->nr_ids; i++)
		if (!strcasecmp(device->ids[i], id))
			return true;
	return false;
}

bool ace_pnp_is_serial(const struct ace_pnp_device *device)
{
	return ace_pnp_device_has_id(device, "PNP0500") || ace_pnp_device_has_id(device, "PNP0501");
}

/* A card's own id stands for its serial devices or, if none says that it is one, for the first. */
static bool ace_wish_fits(const struct ace_pnp_wish *wish, const struct ace_pnp_info *info,
			  unsigned int device)
{
	unsigned int i;

	if (ace_pnp_device_has_id(&info->devices[device], wish->id))
		return true;
	if (strcasecmp(info->id, wish->id))
		return false;
	for (i = 0; i < info->nr_devices; i++)
		if (ace_pnp_is_serial(&info->devices[i]))
			return ace_pnp_is_serial(&info->devices[device]);
	return !device;
}

bool ace_pnp_is_named(const struct ace_pnp_info *info, unsigned int device)
{
	struct ace_pnp_wish *wish;

	guard(mutex)(&ace_wishes_mutex);
	list_for_each_entry(wish, &ace_wishes, node)
		if (ace_wish_fits(wish, info, device))
			return true;
	return false;
}

/* The first settings for this device that no other has, or else the defaults. */
const struct ace_board_desc *ace_pnp_take_wish(const struct ace_card *card, unsigned int device)
{
	static const struct ace_board_desc defaults = { .irq = { ACE_IRQ_AUTO } };
	struct ace_pnp_wish *wish;

	guard(mutex)(&ace_wishes_mutex);
	list_for_each_entry(wish, &ace_wishes, node) {
		if (!wish->holder && ace_wish_fits(wish, &card->info, device)) {
			wish->holder = &card->ports[device];
			return &wish->desc;
		}
	}
	return &defaults;
}

void ace_pnp_return_wish(const struct ace_card *card, unsigned int device)
{
	struct ace_pnp_wish *wish;

	guard(mutex)(&ace_wishes_mutex);
	list_for_each_entry(wish, &ace_wishes, node)
		if (wish->holder == &card->ports[device])
			wish->holder = NULL;
}

static struct ace_pnp_wish *ace_new_wish(const struct ace_description *asked,
					 struct ace_errmsg *msg)
{
	int irq = asked->board.irq[0];
	struct ace_pnp_wish *wish;

	if (irq > 0)
		irq = irq_canonicalize(irq);
	if (irq > 15 || (irq > 0 && !(ACE_PNP_PIN_IRQS & BIT(irq)))) {
		ace_refuse(msg, -EINVAL, "no pin is for IRQ %d; give 3 to 7, 9 to 12, or 15", irq);
		return ERR_PTR(-EINVAL);
	}
	wish = kzalloc_obj(*wish);
	if (!wish)
		return ERR_PTR(ace_refuse(msg, -ENOMEM, "out of memory"));
	strscpy(wish->id, asked->pnp_id, sizeof(wish->id));
	wish->desc = asked->board;
	wish->desc.irq[0] = irq;

	guard(mutex)(&ace_wishes_mutex);
	list_add_tail(&wish->node, &ace_wishes);
	return wish;
}

int ace_pnp_wish(const struct ace_description *asked, struct ace_errmsg *msg)
{
	return PTR_ERR_OR_ZERO(ace_new_wish(asked, msg));
}

static int ace_pnp_search_locked(void)
{
	int err;

	if (!ace_pnp_started) {
		err = platform_driver_register(&ace_card_driver);
		if (err)
			return err;
		ace_pnp_started = true;
	}
	/* Where the kernel has the protocol, the select numbers and the read port are its own. */
	if (IS_ENABLED(CONFIG_X86) && !IS_ENABLED(CONFIG_ISAPNP))
		ace_pnp_scan();
	return IS_ENABLED(CONFIG_PNP) ? ace_pnp_driver_attach() : 0;
}

/* Takes up every card that is wanted and is not ours yet. */
int ace_pnp_search(void)
{
	struct ace_pnp_wish *wish;
	int err;

	guard(mutex)(&ace_pnp_mutex);
	err = ace_pnp_search_locked();
	list_for_each_entry(wish, &ace_wishes, node)
		if (!READ_ONCE(wish->holder))
			pr_warn("no PnP card with the id %s came up\n", wish->id);
	return err;
}

/* For one more card, at run time. */
int ace_pnp_add(const struct ace_description *asked, struct ace_errmsg *msg)
{
	struct ace_pnp_wish *wish;
	int err;

	guard(mutex)(&ace_pnp_mutex);
	wish = ace_new_wish(asked, msg);
	if (IS_ERR(wish))
		return PTR_ERR(wish);
	err = ace_pnp_search_locked();

	guard(mutex)(&ace_wishes_mutex);
	if (wish->holder)
		return 0;
	list_del(&wish->node);
	kfree(wish);
	return ace_refuse(msg, err ?: -ENODEV,
			  "no idle card with the id %s came up; the kernel log lists the cards",
			  asked->pnp_id);
}

void ace_pnp_remove_cards(void)
{
	if (!ace_pnp_started)
		return;
	if (IS_ENABLED(CONFIG_PNP))
		ace_pnp_driver_remove();
	ace_pnp_scan_remove();
	platform_driver_unregister(&ace_card_driver);
}

void ace_pnp_forget_wishes(void)
{
	struct ace_pnp_wish *wish, *next;

	list_for_each_entry_safe(wish, next, &ace_wishes, node)
		kfree(wish);
}
