// SPDX-License-Identifier: GPL-2.0
/* Our own scan for PnP cards: which to take, and what address and IRQ to give them. */
#define pr_fmt(format) KBUILD_MODNAME ": " format

#include <linux/ioport.h>
#include <linux/mutex.h>
#include <linux/slab.h>

#include "internal.h"

#define ACE_IO_SPAN	0x10000
/* What a range of a card with unreadable data is taken to cover: an NE2000's. */
#define ACE_UNKNOWN_IO_LENGTH	32

static LIST_HEAD(ace_cards);
/* Guards ace_cards and the PnP I/O ports, until unload has ended all searches. */
static DEFINE_MUTEX(ace_scan_mutex);

/* The logical device that is selected on the bus, and is being set up. */
struct ace_setup {
	const struct ace_isapnp *bus;
	unsigned int index;	/* the card's, on the bus */
	struct ace_card *card;
	unsigned int device;
	const struct ace_description *config;
	struct ace_isapnp_usage others;	/* of the active devices that are not ours */
	struct ace_errmsg msg;
};

static struct ace_card *ace_find_card(const u8 *identifier)
{
	struct ace_card *card;

	list_for_each_entry(card, &ace_cards, node)
		if (!memcmp(card->data, identifier, ACE_PNP_IDENTIFIER_SIZE))
			return card;
	return NULL;
}

/* A card that the firmware activated has its address and IRQ, though no driver claims them. */
static void ace_find_others(struct ace_setup *setup)
{
	unsigned int index, device, nr_devices;
	const struct ace_card *card;

	memset(&setup->others, 0, sizeof(setup->others));
	for (index = 0; index < setup->bus->nr_cards; index++) {
		card = ace_find_card(setup->bus->identifiers[index]);
		nr_devices = card ? card->info.nr_devices : 0;
		for (device = 0; device < max(nr_devices, 1U); device++) {
			if ((index == setup->index && device == setup->device) ||
			    (card && card->ports[device].board))
				continue;
			ace_isapnp_select(index, device);
			ace_isapnp_add_usage(setup->bus, nr_devices ?
					     card->info.devices[device].longest_io :
					     ACE_UNKNOWN_IO_LENGTH, &setup->others);
		}
	}
}

static bool ace_others_have_io(const struct ace_setup *setup, unsigned int io, unsigned int length)
{
	io %= ACE_ISA_SPAN;
	length = min(length, ACE_ISA_SPAN - io);
	return find_next_bit(setup->others.io, io + length, io) < io + length;
}

static bool ace_aliases_are_free(unsigned int io, unsigned int length)
{
	for (; io < ACE_IO_SPAN; io += ACE_ISA_SPAN) {
		if (!request_region(io, length, ACE_UART_NAME))
			return false;
		release_region(io, length);
	}
	return true;
}

/* Returns why we could not use this dependent function even on an empty bus, or NULL. */
static const char *ace_option_problem(const struct ace_pnp_option *option)
{
	struct ace_errmsg msg;
	unsigned int io;

	if (option->wants_more)
		return "needs DMA, memory, or a second address range or IRQ";
	if (option->io_length < ACE_NR_REGISTERS)
		return "has no range of eight I/O addresses";
	for (io = option->io_min; io <= option->io_max && io + option->io_length <= ACE_ISA_SPAN;
	     io += option->io_step)
		if (!ace_check_io_port(io, &msg))
			return NULL;
	return "offers no multiple of 8 from 0x100 to 0x3f8 as its address";
}

/* Says why none of the options was chosen. Returns -EINVAL if none ever can be. */
static int ace_refuse_options(const struct ace_pnp_device *device, struct ace_errmsg *msg)
{
	unsigned int i;

	for (i = 0; i < device->nr_options; i++)
		if (!ace_option_problem(&device->options[i]))
			return ace_refuse(msg, -EBUSY,
					  "each address that it offers is in use, or a 10-bit alias of it is; see /proc/ioports and the other cards");
	return ace_refuse(msg, -EINVAL,
			  "it %s, which this driver does not set up; have the BIOS activate it",
			  ace_option_problem(&device->options[0]));
}

static unsigned int ace_find_io(struct ace_setup *setup, const struct ace_pnp_option *option)
{
	bool can_check = setup->card->info.devices[setup->device].has_range_check;
	unsigned int io, length = option->io_length;

	if (ace_option_problem(option))
		return 0;
	for (io = option->io_min; io <= option->io_max && io + length <= ACE_ISA_SPAN;
	     io += option->io_step) {
		if (ace_check_io_port(io, &setup->msg) || ace_others_have_io(setup, io, length) ||
		    !ace_aliases_are_free(io, length))
			continue;
		ace_isapnp_set((struct ace_isapnp_setting){ .io = io });
		if (ace_isapnp_range_is_clear(io, length, can_check))
			return io;
	}
	return 0;
}

/* Tries the dependent functions by priority. The user's IRQ goes with any of them. */
static bool ace_choose_option(struct ace_setup *setup, bool need_irq)
{
	const struct ace_pnp_device *device = &setup->card->info.devices[setup->device];
	struct ace_card_port *port = &setup->card->ports[setup->device];
	const struct ace_pnp_option *option;
	int wanted = setup->config->board.irq[0];
	unsigned int priority;

	for (priority = ACE_PNP_PREFERRED; priority <= ACE_PNP_USABLE; priority++) {
		for (option = device->options; option < device->options + device->nr_options;
		     option++) {
			if (option->priority != priority)
				continue;
			port->irq = wanted >= 0 ? wanted :
				    ace_card_pick_irq(option->irqs, setup->others.irqs);
			if (need_irq && !port->irq)
				continue;
			port->io = ace_find_io(setup, option);
			if (port->io)
				return true;
		}
	}
	return false;
}

static void ace_set_active(const struct ace_card_port *port, bool on)
{
	ace_isapnp_set((struct ace_isapnp_setting){
		.active = on, .io = port->io, .irq = on ? port->irq : 0
	});
}

/* By its datasheet, the TL16PNP550A's UART is sure to answer only in the wait-for-key state. */
static int ace_add_board(struct ace_setup *setup)
{
	int err;

	ace_isapnp_wait_for_key();
	err = ace_card_add_board(setup->card, setup->device, setup->config, &setup->msg);
	ace_isapnp_send_key();
	ace_isapnp_select(setup->index, setup->device);
	return err;
}

static bool ace_keep_firmware_setting(struct ace_setup *setup, struct ace_isapnp_setting found)
{
	struct ace_card_port *port = &setup->card->ports[setup->device];
	int wanted = setup->config->board.irq[0];

	if (!found.active || setup->others.irqs & BIT(found.irq) ||
	    ace_others_have_io(setup, found.io, ACE_NR_REGISTERS))
		return false;
	if (wanted == ACE_IRQ_AUTO ? !ace_card_irq_is_free(found.irq) : wanted != found.irq)
		return false;
	port->io = found.io;
	port->irq = found.irq;
	return !ace_add_board(setup);
}

static int ace_set_up(struct ace_setup *setup)
{
	const struct ace_pnp_device *device = &setup->card->info.devices[setup->device];
	struct ace_card_port *port = &setup->card->ports[setup->device];
	struct ace_isapnp_setting found = ace_isapnp_get(setup->bus);
	int err, wanted = setup->config->board.irq[0];

	if (port->unusable)
		return ace_refuse_options(device, &setup->msg);
	if (wanted > 0 && setup->others.irqs & BIT(wanted))
		return ace_refuse(&setup->msg, -EBUSY,
				  "another active PnP card has IRQ %d; give another irq=, or none",
				  wanted);
	if (ace_keep_firmware_setting(setup, found))
		return 0;
	/* Another driver uses the device at the firmware's address, so it must not move. */
	if (found.active && found.io && !ace_aliases_are_free(found.io, ACE_NR_REGISTERS))
		return ace_refuse_busy(found.io, false, &setup->msg);

	if (ace_choose_option(setup, true) || ace_choose_option(setup, false)) {
		if (!port->irq && wanted)
			ace_card_log(setup->card, "polling, since no IRQ that it offers is free");
		ace_set_active(port, true);
		err = ace_add_board(setup);
	} else {
		err = ace_refuse_options(device, &setup->msg);
	}
	port->activated = !err;
	if (err)
		ace_isapnp_set(found);
	return err;
}

/* A card with a wrong checksum may be sound otherwise, so it is taken if the user named it. */
static void ace_take_devices(const struct ace_isapnp *bus, unsigned int index,
			     struct ace_card *card)
{
	struct ace_setup setup = { .bus = bus, .index = index, .card = card };
	bool any_serial = ace_pnp_takes_unnamed() && !card->damaged;

	for (setup.device = 0; setup.device < card->info.nr_devices; setup.device++) {
		if (card->ports[setup.device].board ||
		    !ace_pnp_is_wanted(&card->info, setup.device, any_serial))
			continue;
		setup.config = ace_pnp_config_take(card, setup.device);
		ace_find_others(&setup);
		ace_isapnp_select(index, setup.device);
		card->ports[setup.device].refusal.text[0] = '\0';
		if (ace_set_up(&setup)) {
			card->ports[setup.device].refusal = setup.msg;
			ace_card_log(card, "refused: %s", setup.msg.text);
			ace_pnp_config_put(card, setup.device);
		}
	}
}

/* Activates a card's devices that have a board, or deactivates those of ours that have lost it. */
static void ace_set_card_active(struct ace_card *card, bool on)
{
	struct ace_isapnp bus;
	struct ace_errmsg msg;
	unsigned int device;
	int index;

	if (ace_isapnp_open(&bus, &msg)) {
		ace_card_log(card, "cannot be reached: %s", msg.text);
		return;
	}
	index = ace_isapnp_find(&bus, card->data);
	if (index < 0)
		ace_card_log(card, "no longer answers");
	for (device = 0; index >= 0 && device < card->info.nr_devices; device++) {
		struct ace_card_port *port = &card->ports[device];

		if (on ? !port->board : port->board || !port->activated)
			continue;
		ace_isapnp_select(index, device);
		ace_set_active(port, on);
		port->activated &= on;
	}
	ace_isapnp_close(&bus);
}

/* Whether any of a card's devices is ours or, with @only_activated, was activated by us. */
static bool ace_card_has(const struct ace_card *card, bool only_activated)
{
	unsigned int device;

	for (device = 0; device < ACE_PNP_MAX_DEVICES; device++)
		if (only_activated ? card->ports[device].activated : !!card->ports[device].board)
			return true;
	return false;
}

static void ace_resume_card(struct ace_card *card)
{
	guard(mutex)(&ace_scan_mutex);
	if (ace_card_has(card, false))
		ace_set_card_active(card, true);
}

static void ace_log_new_card(const struct ace_card *card, int err, const struct ace_errmsg *msg)
{
	unsigned int device;

	if (err) {
		ace_card_log(card, "faulty: %s%s%s", msg->text,
			     err == -EBADMSG ? "; to use it anyway give pnp_id=" : "",
			     err == -EBADMSG ? card->info.id : "");
		return;
	}
	for (device = 0; device < card->info.nr_devices; device++)
		if (ace_pnp_is_wanted(&card->info, device, true))
			return;
	ace_card_log_left_alone(card);
}

static struct ace_card *ace_read_card(const struct ace_isapnp *bus, unsigned int index)
{
	struct ace_card *card = kzalloc_obj(*card);
	struct ace_errmsg msg, timeout_msg;
	struct ace_isapnp_setting setting;
	unsigned int device;
	int err, timed_out;

	if (!card)
		return NULL;
	card->resume = ace_resume_card;
	timed_out = ace_isapnp_read_data(bus, index, card->data, &card->size, &timeout_msg);
	err = ace_pnp_parse(card->data, card->size, &card->info, &msg);
	card->damaged = err;
	card->single_device = card->info.nr_devices == 1;
	if (err && err != -EBADMSG)
		card->info.nr_devices = 0;
	ace_log_new_card(card, err, timed_out ? &timeout_msg : &msg);
	for (device = 0; device < card->info.nr_devices; device++) {
		struct ace_card_port *port = &card->ports[device];

		ace_isapnp_select(index, device);
		setting = ace_isapnp_get(bus);
		if (setting.active) {
			port->firmware_io = setting.io;
		} else if (ace_refuse_options(&card->info.devices[device], &msg) == -EINVAL) {
			port->unusable = true;
			port->refusal = msg;
		}
	}

	if (ace_card_register(card, NULL)) {
		kfree(card);
		return NULL;
	}
	list_add(&card->node, &ace_cards);
	return card;
}

/* Reads the cards that are new, and with @take sets up those that are wanted. */
int ace_pnp_scan(bool take, struct ace_errmsg *msg)
{
	struct ace_isapnp bus;
	struct ace_card *card;
	unsigned int index;
	int err;

	guard(mutex)(&ace_scan_mutex);
	if (ace_check_lockdown(msg))
		return -EPERM;
	err = ace_isapnp_open(&bus, msg);
	if (err)
		return err;
	if (bus.more_cards)
		pr_warn("there are more PnP cards than the limit of %d, and the rest are left alone; have the BIOS activate those, and describe them with board=\n",
			ACE_ISAPNP_MAX_CARDS);

	/* All are read first, since the lengths of one card's ranges bear on another's address. */
	for (index = 0; index < bus.nr_cards; index++)
		if (!ace_find_card(bus.identifiers[index]) && !ace_read_card(&bus, index))
			pr_err("out of memory for PnP card %u\n", index + 1);
	for (index = 0; take && index < bus.nr_cards; index++) {
		card = ace_find_card(bus.identifiers[index]);
		if (card)
			ace_take_devices(&bus, index, card);
	}
	ace_isapnp_close(&bus);
	return 0;
}

int ace_pnp_scan_remove_board(resource_size_t address)
{
	struct ace_card *card;
	int device;

	guard(mutex)(&ace_scan_mutex);
	list_for_each_entry(card, &ace_cards, node) {
		device = ace_card_device_at(card, address);
		if (device < 0)
			continue;
		ace_pnp_config_note_removal(card, device);
		ace_card_remove_board(card, device);
		if (card->ports[device].activated)
			ace_set_card_active(card, false);
		return 0;
	}
	return -ENODEV;
}

void ace_pnp_scan_remove(void)
{
	struct ace_card *card, *next;

	list_for_each_entry_safe(card, next, &ace_cards, node) {
		ace_card_unregister(card);
		if (ace_card_has(card, true))
			ace_set_card_active(card, false);
		kfree(card);
	}
}
