// SPDX-License-Identifier: GPL-2.0
/* Turns a device tree node into a board description. The binding is ti,tl16c554a.yaml. */
#include <linux/clk.h>
#include <linux/log2.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/of_address.h>
#include <linux/slab.h>

#include "board.h"

static const struct of_device_id ace_of_ids[] = {
	{ .compatible = "ti,tl16c450",		.data = "tl16c450" },
	{ .compatible = "ti,tl16c550c",		.data = "tl16c550c" },
	{ .compatible = "ti,tl16c2550",		.data = "tl16c2550" },
	{ .compatible = "ti,tl16c554a",		.data = "tl16c554a" },
	{ .compatible = "ti,tl16pnp550a",	.data = "tl16pnp550a" },
	{ .compatible = "twist,tg16c550m",	.data = "tg16c550m" },
	{ }
};

ACE_MODULE_DEVICE_TABLE(of, ace_of_ids);

static bool ace_of_has(const struct device_node *node, const char *name)
{
	return of_find_property(node, name, NULL);
}

/* Leaves *@value alone if the property is absent. */
static int ace_of_read_cell(const struct device_node *node, const char *name, u32 min, u32 max,
			    u32 *value, struct ace_errmsg *msg)
{
	if (!ace_of_has(node, name))
		return 0;
	if (of_property_read_variable_u32_array(node, name, value, 1, 1) < 0)
		return ace_refuse(msg, -EINVAL, "%s: give one cell, from %u to %u", name, min, max);
	if (*value < min || *value > max)
		return ace_refuse(msg, -EINVAL, "%s: %u is out of range; give %u to %u", name,
				  *value, min, max);
	return 0;
}

static int ace_of_read_access(struct device_node *node, struct ace_board_desc *desc,
			      struct ace_errmsg *msg)
{
	if (ace_of_read_cell(node, "reg-shift", 0, ACE_MAX_SHIFT, &desc->shift, msg) ||
	    ace_of_read_cell(node, "reg-io-width", 1, ACE_MAX_IO_WIDTH, &desc->io_width, msg))
		return -EINVAL;
	if (desc->io_width && !is_power_of_2(desc->io_width))
		return ace_refuse(msg, -EINVAL, "reg-io-width: %u is invalid; give 1, 2 or 4",
				  desc->io_width);
	if (desc->io_width > BIT(desc->shift))
		return ace_refuse(msg, -EINVAL, "reg-io-width: %u needs a reg-shift of %u or more",
				  desc->io_width, ilog2(desc->io_width));
	if (!desc->mmio && desc->shift)
		return ace_refuse(msg, -EINVAL,
				  "reg-shift: I/O ports are consecutive; leave it out");
	desc->big_endian = desc->io_width > 1 && of_device_is_big_endian(node);
	return 0;
}

/* Each entry is one channel. Its size says nothing: many a board gives a whole chip select's. */
static int ace_of_read_reg(struct platform_device *pdev, struct ace_board_desc *desc,
			   struct ace_errmsg *msg)
{
	unsigned int i, channels = ace_variant_find(desc->chip)->channels;
	const struct resource *entry;
	unsigned long type;
	u32 offset = 0;

	desc->mmio = platform_get_resource(pdev, IORESOURCE_MEM, 0);
	type = desc->mmio ? IORESOURCE_MEM : IORESOURCE_IO;
	if (ace_of_read_cell(pdev->dev.of_node, "reg-offset", 0, U32_MAX, &offset, msg))
		return -EINVAL;

	for (i = 0; (entry = platform_get_resource(pdev, type, i)); i++) {
		if (!strcmp(entry->name, "status"))
			desc->status[0] = entry->start;
		else if (desc->nr_ports == channels)
			return ace_refuse(msg, -EINVAL,
					  "reg: the %s has only %u channels; give each chip a node, and call a status register \"status\" in reg-names",
					  desc->chip, channels);
		else if (offset >= resource_size(entry))
			return ace_refuse(msg, -EINVAL,
					  "reg-offset: %#x is beyond %pR; give less, or a larger reg",
					  offset, entry);
		else
			desc->address[desc->nr_ports++] = entry->start + offset;
	}
	if (!desc->nr_ports)
		return ace_refuse(msg, -EINVAL,
				  "reg: give an entry for each channel, within the bus's ranges");
	return 0;
}

static int ace_of_read_status_type(struct device_node *node, struct ace_board_desc *desc,
				   struct ace_errmsg *msg)
{
	const char *name = "";
	int type;

	if (!ace_of_has(node, "ti,status-type"))
		return 0;
	of_property_read_string(node, "ti,status-type", &name);
	type = match_string(ace_status_types, -1, name);
	if (type < 0)
		return ace_refuse(msg, -EINVAL, "ti,status-type: '%*pE' is not high, low or index",
				  (int)strnlen(name, 32), name);
	if (!desc->status[0])
		return ace_refuse(msg, -EINVAL,
				  "ti,status-type: there is no status register; add one to reg, and call it \"status\" in reg-names");
	desc->status_type = type;
	return 0;
}

static int ace_of_read_intn(struct device_node *node, struct ace_board_desc *desc,
			    struct ace_errmsg *msg)
{
	if (!ace_of_has(node, "ti,intn-high"))
		return 0;
	if (!ace_variant_find(desc->chip)->has_intn)
		return ace_refuse(msg, -EINVAL,
				  "ti,intn-high: the %s has no INTN pin; leave it out", desc->chip);
	desc->out2 = ACE_OUT2_FREE;
	return 0;
}

/* serial_core reads the RS-485 properties, but takes a wrong delay for none. */
static int ace_of_check_rs485(const struct device_node *node, struct ace_errmsg *msg)
{
	u32 delays[2];

	if (ace_of_has(node, "rs485-rts-delay") &&
	    (of_property_read_variable_u32_array(node, "rs485-rts-delay", delays, 2, 2) < 0 ||
	     max(delays[0], delays[1]) > ACE_MAX_RS485_DELAY_MS))
		return ace_refuse(msg, -EINVAL, "rs485-rts-delay: give two cells, each up to %d ms",
				  ACE_MAX_RS485_DELAY_MS);
	return 0;
}

/* To ignore one of these would leave a pin or a device silently dead. */
static int ace_of_check_unsupported(const struct device_node *node, unsigned int nr_ports,
				    struct ace_errmsg *msg)
{
	static const char * const modem_gpios[] = {
		"cts-gpios", "dcd-gpios", "dsr-gpios", "dtr-gpios", "rng-gpios", "rts-gpios",
	};
	static const char * const port_gpios[] = { "rs485-term-gpios", "rs485-rx-during-tx-gpios" };
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(modem_gpios); i++)
		if (ace_of_has(node, modem_gpios[i]))
			return ace_refuse(msg, -EINVAL,
					  "%s: only the chip's own modem pins are supported; leave it out, or use the 8250 driver",
					  modem_gpios[i]);
	for (i = 0; i < ARRAY_SIZE(port_gpios) && nr_ports > 1; i++)
		if (ace_of_has(node, port_gpios[i]))
			return ace_refuse(msg, -EINVAL, "%s: give each channel a node of its own",
					  port_gpios[i]);
	if (nr_ports > 1 && of_get_available_child_count(node))
		return ace_refuse(msg, -EINVAL,
				  "reg: a child node is attached to one channel; give that a node of its own");
	return 0;
}

static int ace_of_read_interrupts(struct platform_device *pdev, struct ace_board_desc *desc,
				  struct ace_errmsg *msg)
{
	const struct device_node *node = pdev->dev.of_node;
	int i, count = platform_irq_count(pdev);

	if (count < 0)
		return ace_refuse(msg, count, "interrupts: the controller is not ready");
	if (!count && (ace_of_has(node, "interrupts") || ace_of_has(node, "interrupts-extended")))
		return ace_refuse(msg, -EINVAL,
				  "interrupts: the controller refuses it; check its cells, and that all who share it give one trigger");
	if (count > 1 && count != desc->nr_ports)
		return ace_refuse(msg, -EINVAL,
				  "interrupts: there are %d for %u channels; give one, or one for each",
				  count, desc->nr_ports);
	desc->irq_per_port = count > 1;
	for (i = 0; i < count; i++)
		desc->irq[i] = platform_get_irq(pdev, i);
	return 0;
}

/* A clock is enabled even if clock-frequency gives its rate. With neither, the rate is measured. */
static int ace_of_read_clock(struct device *dev, struct ace_board_desc *desc,
			     struct ace_errmsg *msg)
{
	struct clk *clock = devm_clk_get_optional_enabled(dev, NULL);
	unsigned long rate;

	if (clock == ERR_PTR(-EPROBE_DEFER))
		return ace_refuse(msg, -EPROBE_DEFER, "clocks: the provider is not ready");
	/* A malformed or disabled provider passes for none. */
	if (!clock && ace_of_has(dev->of_node, "clocks"))
		clock = ERR_PTR(-EINVAL);
	if (IS_ERR(clock))
		return ace_refuse(msg, PTR_ERR(clock),
				  "clocks: it cannot be enabled; check its provider, or give clock-frequency instead");
	if (!clock || ace_of_has(dev->of_node, "clock-frequency"))
		return ace_of_read_cell(dev->of_node, "clock-frequency", ACE_MIN_CLOCK,
					ACE_MAX_CLOCK, &desc->clock, msg);

	rate = clk_get_rate(clock);
	if (rate < ACE_MIN_CLOCK || rate > ACE_MAX_CLOCK)
		return ace_refuse(msg, -EINVAL, "clocks: %lu Hz is out of range; give %u to %u Hz",
				  rate, ACE_MIN_CLOCK, ACE_MAX_CLOCK);
	desc->clock = rate;
	return 0;
}

/* As under 8250, an alias gets its line only if that is free. */
static void ace_of_read_alias(struct device *dev, struct ace_board_desc *desc)
{
	int alias = of_alias_get_id(dev->of_node, "serial");

	if (alias < 0)
		return;
	desc->line = alias;
	desc->fixed_line = ace_lines_are_free(desc);
	if (!desc->fixed_line)
		dev_warn(dev,
			 "the alias serial%d is ignored, since its names are not free; choose another, or boot with a lower 8250.nr_uarts=\n",
			 alias);
}

static int ace_of_describe(struct platform_device *pdev, struct ace_board_desc *desc,
			   struct ace_errmsg *msg)
{
	struct device_node *node = pdev->dev.of_node;
	struct ace_errmsg reason;
	int err;

	desc->skip_test = ace_of_has(node, "no-loopback-test");
	if (ace_of_read_reg(pdev, desc, msg) || ace_of_read_access(node, desc, msg) ||
	    ace_of_read_status_type(node, desc, msg) || ace_of_read_intn(node, desc, msg) ||
	    ace_of_check_rs485(node, msg) || ace_of_check_unsupported(node, desc->nr_ports, msg))
		return -EINVAL;
	err = ace_of_read_interrupts(pdev, desc, msg);
	if (err)
		return err;
	err = ace_of_read_clock(&pdev->dev, desc, msg);
	if (err)
		return err;
	/* All else has been checked by now, so what is still wrong is an address. */
	if (ace_complete_desc(desc, &reason))
		return ace_refuse(msg, -EINVAL, "reg: %s", reason.text);
	ace_of_read_alias(&pdev->dev, desc);
	return 0;
}

static int ace_of_probe(struct platform_device *pdev)
{
	const struct of_device_id *id = of_match_node(ace_of_ids, pdev->dev.of_node);
	struct ace_description *description __free(kfree) = kzalloc_obj(*description);
	struct ace_errmsg msg;
	int err;

	if (!description)
		return -ENOMEM;
	if (!id)
		return dev_err_probe(&pdev->dev, -EINVAL,
				     "compatible: name the chip, as in \"ti,tl16c554a\"\n");
	description->board.chip = id->data;
	err = ace_of_describe(pdev, &description->board, &msg);
	if (!err)
		err = ace_board_create(&pdev->dev, description, NULL, &msg);
	return err ? dev_err_probe(&pdev->dev, err, "%s\n", msg.text) : 0;
}

struct platform_driver ace_of_driver = {
	.probe = ace_of_probe,
	.driver = {
		.name		= ACE_UART_NAME "_of",
		.of_match_table	= ace_of_ids,
		.pm		= pm_sleep_ptr(&ace_board_pm_ops),
	},
};

/* A node may be probed at any time, so the lines that its alias asks for are kept for it. */
void ace_of_reserve_lines(void)
{
	struct device_node *node;
	struct resource entry;
	int alias, i;

	for_each_matching_node(node, ace_of_ids) {
		alias = of_device_is_available(node) ? of_alias_get_id(node, "serial") : -ENODEV;
		for (i = 0; alias >= 0 && !of_address_to_resource(node, i, &entry); i++)
			if (strcmp(entry.name, "status"))
				ace_lines_reserve_alias(alias++);
	}
}
