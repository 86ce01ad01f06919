// SPDX-License-Identifier: GPL-2.0
/* A PnP card, however it was found: its entry in sysfs, and the boards made of its devices. */
#include <linux/pm.h>
#include <linux/sysfs.h>

#include "internal.h"

#define ACE_CARD_NAME	ACE_UART_NAME "_pnp"

/* The TL16PNP550A's ten IRQ pins, best first. A PC's own devices may want the last ones. */
static const u8 ace_card_irqs[] = { 5, 10, 11, 3, 4, 7, 9, 12, 15, 6 };

void ace_card_log(const struct ace_card *card, const char *format, ...)
{
	va_list args;
	struct va_format message = { .fmt = format, .va = &args };

	va_start(args, format);
	pr_notice(ACE_UART_NAME ": PnP card %s '%s': %pV\n", card->info.id, card->info.name,
		  &message);
	va_end(args);
}

void ace_card_log_left_alone(const struct ace_card *card)
{
	ace_card_log(card, "left alone; if it is a serial card, give pnp_id=%s", card->info.id);
}

/* Whether any port, open or not, is wired to @irq. */
static bool ace_ports_use_irq(unsigned int irq)
{
	struct uart_state *state;

	for (state = ace_uart_driver.state; state < ace_uart_driver.state + ACE_NR_LINES; state++) {
		guard(mutex)(&state->port.mutex);
		if (state->uart_port && state->uart_port->type != PORT_UNKNOWN &&
		    state->uart_port->irq == irq)
			return true;
	}
	return false;
}

/* A closed serial port, ours or 8250's, holds no IRQ but is wired to one all the same. */
bool ace_card_irq_is_free(unsigned int irq)
{
	struct ace_irq_group *group;

	if (ace_8250_line_on_irq(irq) >= 0 || ace_ports_use_irq(irq))
		return false;
	group = ace_irq_get(irq);
	if (IS_ERR(group))
		return false;
	ace_irq_put(group);
	return true;
}

/* Returns the best free IRQ that is in the mask @irqs and not in other cards' @taken, or 0. */
unsigned int ace_card_pick_irq(u16 irqs, u16 taken)
{
	unsigned int i;

	if (irqs & BIT(2))
		irqs |= BIT(9);
	irqs &= ~taken;
	for (i = 0; i < ARRAY_SIZE(ace_card_irqs); i++)
		if (irqs & BIT(ace_card_irqs[i]) && ace_card_irq_is_free(ace_card_irqs[i]))
			return ace_card_irqs[i];
	return 0;
}

/*
 * No id marks the TL16PNP550A, and it can also be the controller of another UART. It has a single
 * logical device, so such a card is driven as one if its registers show autoflow.
 */
int ace_card_add_board(struct ace_card *card, unsigned int device,
		       const struct ace_description *config, struct ace_errmsg *msg)
{
	struct ace_description *copy __free(kfree) = kmemdup(config, sizeof(*config), GFP_KERNEL);
	const char *likely_chip = card->single_device ? "tl16pnp550a" : "16550a";
	struct ace_card_port *port = &card->ports[device];
	struct platform_device *board;
	int err;

	if (!copy)
		return ace_refuse(msg, -ENOMEM, "out of memory");
	if (!copy->text[0])
		snprintf(copy->text, sizeof(copy->text), "pnp,id=%s", card->info.id);
	copy->irq_missing = !port->irq && config->board.irq[0] == ACE_IRQ_AUTO;
	copy->board.address[0] = port->io;
	copy->board.irq[0] = port->irq;
	err = ace_complete_desc(&copy->board, msg);
	if (err)
		return err;
	dev_dbg(&card->pdev->dev, "%s: device %u at %#x, IRQ %u\n", card->info.id, device, port->io,
		port->irq);
	board = ace_board_add(copy, likely_chip, &card->pdev->dev, msg);
	if (IS_ERR(board))
		return PTR_ERR(board);
	WRITE_ONCE(port->board, board);
	return 0;
}

/* Returns the logical device whose board is at @address, or -ENODEV. */
int ace_card_device_at(const struct ace_card *card, resource_size_t address)
{
	unsigned int device;

	for (device = 0; device < ACE_PNP_MAX_DEVICES; device++)
		if (card->ports[device].board && card->ports[device].io == address)
			return device;
	return -ENODEV;
}

static struct ace_card *ace_card_of(struct device *dev)
{
	return *(struct ace_card **)dev_get_platdata(dev);
}

static ssize_t id_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%s\n", ace_card_of(dev)->info.id);
}
static DEVICE_ATTR_RO(id);

static ssize_t name_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%s\n", ace_card_of(dev)->info.name);
}
static DEVICE_ATTR_RO(name);

static ssize_t serial_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "0x%08x\n", ace_card_of(dev)->info.serial);
}
static DEVICE_ATTR_RO(serial);

static ssize_t resources_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	const struct ace_card *card = ace_card_of(dev);
	const struct ace_card_port *port;
	int length = 0;

	for (port = card->ports; port < card->ports + ACE_PNP_MAX_DEVICES; port++)
		if (READ_ONCE(port->board))
			length += sysfs_emit_at(buf, length, "io=%#x,irq=%u\n", port->io,
						port->irq);
	return length;
}
static DEVICE_ATTR_RO(resources);

static ssize_t logical_devices_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	const struct ace_card *card = ace_card_of(dev);
	const struct ace_card_port *port;
	int length = 0;

	for (port = card->ports; card->size && port < card->ports + card->info.nr_devices; port++) {
		if (READ_ONCE(port->board))
			length += sysfs_emit_at(buf, length, "%#x driven\n", port->io);
		else if (port->refusal.text[0])
			length += sysfs_emit_at(buf, length, "%#x %s %s\n", port->firmware_io,
						port->unusable ? "unusable" : "refused",
						port->refusal.text);
		else
			length += sysfs_emit_at(buf, length, "%#x other\n", port->firmware_io);
	}
	return length;
}
static DEVICE_ATTR_RO(logical_devices);

static struct attribute *ace_card_attrs[] = {
	&dev_attr_id.attr,
	&dev_attr_name.attr,
	&dev_attr_serial.attr,
	&dev_attr_resources.attr,
	&dev_attr_logical_devices.attr,
	NULL
};
ATTRIBUTE_GROUPS(ace_card);

static ssize_t resource_data_read(struct file *file, struct kobject *kobj,
				  ACE_BIN_CONST struct bin_attribute *attr, char *buf,
				  loff_t offset, size_t count)
{
	const struct ace_card *card = ace_card_of(kobj_to_dev(kobj));

	return memory_read_from_buffer(buf, count, &offset, card->data, card->size);
}
static BIN_ATTR_RO(resource_data, 0);

/* A card's boards are its children, so they resume after it. */
static int ace_card_resume(struct device *dev)
{
	struct ace_card *card = ace_card_of(dev);

	if (card->resume)
		card->resume(card);
	return 0;
}

static DEFINE_SIMPLE_DEV_PM_OPS(ace_card_pm_ops, NULL, ace_card_resume);

struct platform_driver ace_card_driver = {
	.driver = {
		.name			= ACE_CARD_NAME,
		.dev_groups		= ace_card_groups,
		.pm			= pm_sleep_ptr(&ace_card_pm_ops),
		.probe_type		= PROBE_FORCE_SYNCHRONOUS,
		.suppress_bind_attrs	= true,
	},
};

int ace_card_register(struct ace_card *card, struct device *parent)
{
	int err = 0;

	card->pdev = platform_device_register_data(parent, ACE_CARD_NAME, PLATFORM_DEVID_AUTO,
						   &card, sizeof(card));
	if (IS_ERR(card->pdev))
		return PTR_ERR(card->pdev);
	/* The driver core does not report a failure to bind. */
	if (!card->pdev->dev.driver)
		err = -ENOMEM;
	else if (card->size)
		err = device_create_bin_file(&card->pdev->dev, &bin_attr_resource_data);
	if (err)
		platform_device_unregister(card->pdev);
	return err;
}

void ace_card_remove_board(struct ace_card *card, unsigned int device)
{
	platform_device_unregister(card->ports[device].board);
	WRITE_ONCE(card->ports[device].board, NULL);
}

/* Removes the card's boards too. */
void ace_card_unregister(struct ace_card *card)
{
	unsigned int device;

	for (device = 0; device < ACE_PNP_MAX_DEVICES; device++)
		ace_card_remove_board(card, device);
	platform_device_unregister(card->pdev);
}
