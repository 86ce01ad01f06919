// SPDX-License-Identifier: GPL-2.0
/* Gives properties to nodes of the device tree, as an overlay would. Debian's kernel has none. */
#include <linux/irqdomain.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/of_irq.h>
#include <linux/slab.h>

#define MAX_CHANGES	16
#define MAX_IRQS	4

static struct change {
	struct of_changeset set;
	struct device_node *node;
	int irqs[MAX_IRQS];
} changes[MAX_CHANGES];
static unsigned int nr_changes;

/* A node keeps a property that has been removed, so none is ever freed. */
static int add_property(struct change *change, char *setting)
{
	struct property *property = kzalloc(sizeof(*property), GFP_KERNEL);

	if (!property)
		return -ENOMEM;
	property->name = strsep(&setting, "=");
	if (!setting)
		return -EINVAL;
	property->length = strlen(setting) / 2;
	property->value = kzalloc(property->length + 1, GFP_KERNEL);
	if (!property->value)
		return -ENOMEM;
	return hex2bin(property->value, setting, property->length) ?:
	       of_changeset_update_property(&change->set, change->node, property);
}

/* Takes "PATH NAME=HEX NAME=HEX ...". */
static int change_node(const char *value, const struct kernel_param *kp)
{
	struct change *change = &changes[nr_changes];
	char *words = kstrdup(value, GFP_KERNEL);
	int err = 0;

	if (!words || nr_changes == MAX_CHANGES)
		return -ENOMEM;
	change->node = of_find_node_by_path(strsep(&words, " "));
	if (!change->node)
		return -ENODEV;
	of_changeset_init(&change->set);
	while (words && !err)
		err = add_property(change, strsep(&words, " "));
	err = err ?: of_changeset_apply(&change->set);
	nr_changes += !err;
	return err;
}
module_param_call(change, change_node, NULL, NULL, 0200);

static int __init device_tree_init(void)
{
	return 0;
}
module_init(device_tree_init);

/* The IRQs' mappings go too, or the next test could not give them another trigger. */
static void __exit device_tree_exit(void)
{
	struct change *change;
	unsigned int i;

	for (change = changes + nr_changes; change-- > changes;) {
		for (i = 0; i < MAX_IRQS; i++)
			change->irqs[i] = of_irq_get(change->node, i);
		WARN_ON(of_changeset_revert(&change->set));
		of_changeset_destroy(&change->set);
		of_node_put(change->node);
	}
	for (change = changes; change < changes + nr_changes; change++)
		for (i = 0; i < MAX_IRQS; i++)
			irq_dispose_mapping(max(change->irqs[i], 0));
}
module_exit(device_tree_exit);

MODULE_DESCRIPTION("Changes the device tree for the rig's tests");
MODULE_LICENSE("GPL");
