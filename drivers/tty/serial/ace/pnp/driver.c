// SPDX-License-Identifier: GPL-2.0
/* Cards that the kernel's own PnP code has found. That code alone touches the PnP ports. */
#include <linux/pnp.h>
#include <linux/slab.h>
#include <linux/string_helpers.h>

#include "internal.h"

static bool ace_registered;
/* The task that is in ace_pnp_driver_attach(). A probe from any other is a user's bind. */
static struct task_struct *ace_searcher;

/* The kernel probes each logical device by itself, so each gets its own struct ace_card. */
static unsigned int ace_device_of(const struct pnp_dev *dev)
{
	return dev->card ? min(dev->number, ACE_PNP_MAX_DEVICES - 1U) : 0;
}

static struct ace_card *ace_describe(struct pnp_dev *dev)
{
	struct ace_card *card = kzalloc_obj(*card);
	const char *name = dev->card ? dev->card->name : dev->name;
	struct ace_pnp_device *device;
	struct pnp_id *id;

	if (!card)
		return NULL;
	card->info.nr_devices = ace_device_of(dev) + 1;
	device = &card->info.devices[ace_device_of(dev)];
	for (id = dev->id; id && device->nr_ids < ACE_PNP_MAX_IDS; id = id->next)
		ace_pnp_copy_text(device->ids[device->nr_ids++], ACE_PNP_ID_SIZE, id->id,
				  PNP_ID_LEN);
	id = dev->card ? dev->card->id : dev->id;
	if (id)
		ace_pnp_copy_text(card->info.id, ACE_PNP_ID_SIZE, id->id, PNP_ID_LEN);
	string_upper(card->info.id, card->info.id);
	ace_pnp_copy_text(card->info.name, ACE_PNP_NAME_SIZE, name, PNP_NAME_LEN);
	card->info.serial = dev->card ? dev->card->serial : 0;
	card->single_device = dev->card && list_is_singular(&dev->card->devices);
	return card;
}

/* A motherboard's ports are serial too, but are taken only if asked for. */
static bool ace_is_wanted(struct pnp_dev *dev, const struct ace_card *card, bool bound_by_user)
{
	return ace_pnp_is_wanted(&card->info, ace_device_of(dev),
				 bound_by_user ||
				 (pnp_device_is_isapnp(dev) && ace_pnp_takes_unnamed()));
}

static int ace_add_active_irqs(struct device *device, void *data)
{
	struct pnp_dev *dev = to_pnp_dev(device);
	u16 *irqs = data;
	unsigned int i;

	for (i = 0; dev->active && i < ACE_PNP_NR_IRQS; i++)
		if (pnp_irq_valid(dev, i) && pnp_irq(dev, i) < ACE_NR_ISA_IRQS)
			*irqs |= BIT(pnp_irq(dev, i));
	return 0;
}

/* The kernel cannot know of the user's irq=, or of IRQs that closed ports are wired to. */
static int ace_choose_irq(struct pnp_dev *dev, int wanted)
{
	struct resource *resource = pnp_get_resource(dev, IORESOURCE_IRQ, 0);
	unsigned int irq, offered = 0;
	u16 taken = 0;
	int err;

	if (!pnp_irq_valid(dev, 0) || !resource->start || !wanted)
		return 0;
	if (wanted == ACE_IRQ_AUTO) {
		if (!pnp_device_is_isapnp(dev) || ace_card_irq_is_free(resource->start))
			return resource->start;
		for (irq = 0; irq < ACE_NR_ISA_IRQS; irq++)
			offered |= pnp_possible_config(dev, IORESOURCE_IRQ, irq, 1) ? BIT(irq) : 0;
		bus_for_each_dev(dev->dev.bus, NULL, &taken, ace_add_active_irqs);
		wanted = ace_card_pick_irq(offered, taken);
	}
	if (wanted == resource->start)
		return wanted;
	resource->start = wanted;
	resource->end = wanted;
	err = pnp_start_dev(dev);
	if (err)
		return err;
	return wanted;
}

static int ace_activate(struct pnp_dev *dev, struct ace_card *card, struct ace_errmsg *msg)
{
	const struct ace_description *config = ace_pnp_config_take(card, ace_device_of(dev));
	struct ace_card_port *port = &card->ports[ace_device_of(dev)];
	int irq;

	port->activated = !dev->active;
	if (pnp_activate_dev(dev) || !pnp_port_valid(dev, 0))
		return ace_refuse(msg, -EBUSY,
				  "the kernel finds no free address and IRQ for it; see /sys/bus/pnp/devices/%s/options",
				  dev_name(&dev->dev));
	irq = ace_choose_irq(dev, config->board.irq[0]);
	if (irq < 0)
		return ace_refuse(msg, irq, "its IRQ cannot be changed; leave out irq=");
	port->io = pnp_port_start(dev, 0);
	port->irq = irq;
	return ace_card_add_board(card, ace_device_of(dev), config, msg);
}

static void ace_pnp_remove(struct pnp_dev *dev)
{
	struct ace_card *card = pnp_get_drvdata(dev);

	ace_card_unregister(card);
	ace_pnp_config_put(card, ace_device_of(dev));
	if (card->ports[ace_device_of(dev)].activated)
		pnp_disable_dev(dev);
	kfree(card);
}

static int ace_pnp_probe(struct pnp_dev *dev, const struct pnp_device_id *id)
{
	struct ace_card *card = ace_describe(dev);
	struct ace_errmsg msg;
	int err = -ENODEV;

	if (!card)
		return -ENOMEM;
	if (ace_is_wanted(dev, card, current != READ_ONCE(ace_searcher)))
		err = ace_card_register(card, &dev->dev);
	else if (pnp_device_is_isapnp(dev) && !dev->number)
		ace_card_log_left_alone(card);
	if (err) {
		kfree(card);
		return err;
	}

	pnp_set_drvdata(dev, card);
	if (!ace_activate(dev, card, &msg))
		return 0;
	ace_card_log(card, "refused: %s", msg.text);
	ace_pnp_remove(dev);
	return -ENODEV;
}

/* Our probe checks the ids. There is no module alias: one for PNP0501 would match every PC. */
static const struct pnp_device_id ace_pnp_ids[] = {
	{ .id = "ANYDEVS" },
	{ }
};

static struct pnp_driver ace_pnp_driver = {
	.name		= ACE_UART_NAME,
	.id_table	= ace_pnp_ids,
	.flags		= PNP_DRIVER_RES_DO_NOT_CHANGE,
	.probe		= ace_pnp_probe,
	.remove		= ace_pnp_remove,
};

static int ace_log_handover(struct device *device, void *unused)
{
	struct pnp_dev *dev = to_pnp_dev(device);
	struct ace_card *card = ace_describe(dev);
	const char *name = dev_name(device);

	device_lock(device);
	if (card && dev->driver && dev->driver != &ace_pnp_driver &&
	    ace_is_wanted(dev, card, false))
		ace_card_log(card,
			     "another driver has it; to hand it over: echo %s > /sys/bus/pnp/drivers/%s/unbind; echo %s > /sys/bus/pnp/drivers/ace_uart/bind",
			     name, dev->driver->name, name);
	device_unlock(device);
	kfree(card);
	return 0;
}

int ace_pnp_driver_attach(void)
{
	struct device_driver *driver = &ace_pnp_driver.driver;
	int err;

	WRITE_ONCE(ace_searcher, current);
	err = ace_registered ? driver_attach(driver) : pnp_register_driver(&ace_pnp_driver);
	WRITE_ONCE(ace_searcher, NULL);
	if (err)
		return err;
	ace_registered = true;
	return bus_for_each_dev(driver->bus, NULL, NULL, ace_log_handover);
}

/* Returns 1 if the device had the board at *@address, and has been released. */
static int ace_release_board_at(struct device *device, void *address)
{
	struct ace_card *card;
	int number = -ENODEV;

	device_lock(device);
	card = dev_get_drvdata(device);
	if (device->driver == &ace_pnp_driver.driver)
		number = ace_card_device_at(card, *(resource_size_t *)address);
	if (number >= 0)
		ace_pnp_config_note_removal(card, number);
	device_unlock(device);
	if (number < 0)
		return 0;
	device_release_driver(device);
	return 1;
}

int ace_pnp_driver_remove_board(resource_size_t address)
{
	if (ace_registered &&
	    bus_for_each_dev(ace_pnp_driver.driver.bus, NULL, &address, ace_release_board_at) > 0)
		return 0;
	return -ENODEV;
}

void ace_pnp_driver_remove(void)
{
	if (ace_registered)
		pnp_unregister_driver(&ace_pnp_driver);
}
