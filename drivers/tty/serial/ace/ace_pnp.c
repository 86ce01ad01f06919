// SPDX-License-Identifier: GPL-2.0
/* Searches for PnP cards, by our own scan and on the kernel's PnP bus. */
#define pr_fmt(format) KBUILD_MODNAME ": " format

#include <linux/mutex.h>

#include "ace_compat.h"
#include "ace_pnp.h"
#include "ace_pnp_card.h"

/* Serialises searches. */
static DEFINE_MUTEX(ace_pnp_mutex);
static bool ace_card_driver_registered;
static bool ace_cards_known;

/* With ISAPNP the kernel owns the card select numbers and the read port, so we do not scan. */
#define ACE_SCANS_FOR_CARDS	(IS_ENABLED(CONFIG_X86) && !IS_ENABLED(CONFIG_ISAPNP))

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
	int err;

	guard(mutex)(&ace_pnp_mutex);
	err = ace_pnp_search_locked();
	ace_pnp_config_warn_unused();
	return err;
}

/* Does at run time what isapnp=1 does at load. */
int ace_pnp_take_cards(const char *text, struct ace_errmsg *msg)
{
	ace_pnp_take_only_named(false);
	return ace_refuse(msg, ace_pnp_search(), "the cards' driver cannot be registered");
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
	return ace_refuse(msg, err ?: -ENODEV,
			  "no unused card with the id %s came up; the kernel log lists the cards",
			  parsed->pnp_id);
}

/* Removes all cards, and frees their settings. A second call does nothing. */
void ace_pnp_exit(void)
{
	if (ace_card_driver_registered) {
		if (IS_ENABLED(CONFIG_PNP))
			ace_pnp_driver_remove();
		ace_pnp_scan_remove();
		platform_driver_unregister(&ace_card_driver);
		ace_card_driver_registered = false;
	}
	ace_pnp_config_free_all();
}
