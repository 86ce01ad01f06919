// SPDX-License-Identifier: GPL-2.0
/* Which ttyS numbers are whose. A board's ports get consecutive ones. */
#define pr_fmt(format) KBUILD_MODNAME ": " format

#include <linux/bitmap.h>
#include <linux/module.h>
#include <linux/mutex.h>

#include "ace_8250.h"
#include "ace_board_lines.h"
#include "ace_port.h"

static DECLARE_BITMAP(ace_taken, ACE_NR_LINES);
static DECLARE_BITMAP(ace_promised, ACE_NR_LINES);
static DEFINE_MUTEX(ace_names_mutex);

static int ace_find_names(unsigned int count, struct ace_errmsg *msg)
{
	DECLARE_BITMAP(spoken_for, ACE_NR_LINES);
	unsigned long first;

	bitmap_or(spoken_for, ace_taken, ace_promised, ACE_NR_LINES);
	first = bitmap_find_next_zero_area(spoken_for, ACE_NR_LINES, ace_8250_nr_lines(), count, 0);
	if (first >= ACE_NR_LINES)
		return ace_refuse(msg, -ENOSPC,
				  "no run of %u names is free from ttyS%u to ttyS%d; delete a board",
				  count, ace_8250_nr_lines(), ACE_NR_LINES - 1);
	return first;
}

static int ace_check_range(const struct ace_board_desc *desc, struct ace_errmsg *msg)
{
	if (desc->line > ACE_NR_LINES - desc->nr_ports)
		return ace_refuse(msg, -EINVAL, "line=%u is too high; the last name is ttyS%d",
				  desc->line, ACE_NR_LINES - 1);
	return 0;
}

/* serial_core would report success for a name that clashes, and make no node. */
static int ace_check_names(const struct ace_board_desc *desc, struct ace_errmsg *msg)
{
	unsigned int line;

	if (ace_check_range(desc, msg))
		return -EINVAL;
	for (line = desc->line; line < desc->line + desc->nr_ports; line++) {
		if (test_bit(line, ace_taken))
			return ace_refuse(msg, -EBUSY,
					  "ttyS%u is another board's; choose another line=", line);
		if (ace_8250_has_name(line))
			return ace_refuse(msg, -EBUSY,
					  "ttyS%u is the 8250 driver's; choose another line=, or boot with 8250.nr_uarts=%u",
					  line, line);
	}
	if (desc->line < ace_8250_nr_lines())
		pr_warn("the 8250 driver may want the name ttyS%u later; from ttyS%u up it never will\n",
			desc->line, ace_8250_nr_lines());
	return desc->line;
}

/* Returns the first of the board's numbers. */
int ace_names_take(const struct ace_board_desc *desc, struct ace_errmsg *msg)
{
	int first;

	guard(mutex)(&ace_names_mutex);
	first = desc->fixed_line ? ace_check_names(desc, msg) : ace_find_names(desc->nr_ports, msg);
	if (first >= 0)
		bitmap_set(ace_taken, first, desc->nr_ports);
	return first;
}

void ace_names_put(unsigned int first, unsigned int count)
{
	guard(mutex)(&ace_names_mutex);
	bitmap_clear(ace_taken, first, count);
}

bool ace_names_in_use(void)
{
	guard(mutex)(&ace_names_mutex);
	return !bitmap_empty(ace_taken, ACE_NR_LINES);
}

/* Fixes the board's line, and keeps its names from any board that does not ask for them. */
int ace_names_promise(struct ace_board_desc *desc, struct ace_errmsg *msg)
{
	int first;

	guard(mutex)(&ace_names_mutex);
	if (desc->fixed_line)
		first = ace_check_range(desc, msg) ?: (int)desc->line;
	else
		first = ace_find_names(desc->nr_ports, msg);
	if (first < 0)
		return first;
	bitmap_set(ace_promised, first, desc->nr_ports);
	desc->fixed_line = true;
	desc->line = first;
	return 0;
}

void ace_names_end_promises(void)
{
	guard(mutex)(&ace_names_mutex);
	bitmap_zero(ace_promised, ACE_NR_LINES);
}

/* The 8250 module would register its first names whether or not we have them, so refuse it. */
static int ace_check_module(struct notifier_block *block, unsigned long state, void *data)
{
#if IS_MODULE(CONFIG_SERIAL_8250)
	const struct module *module = data;
	unsigned int line;

	if (state != MODULE_STATE_COMING || strcmp(module->name, "8250"))
		return NOTIFY_DONE;
	scoped_guard(mutex, &ace_names_mutex)
		line = find_first_bit(ace_taken, ACE_NR_LINES);
	if (line < CONFIG_SERIAL_8250_RUNTIME_UARTS) {
		pr_err("the 8250 module wants the name ttyS%u, which is ours; load it first, or give our first board line=%d\n",
		       line, CONFIG_SERIAL_8250_NR_UARTS);
		return notifier_from_errno(-EBUSY);
	}
#endif
	return NOTIFY_DONE;
}

static struct notifier_block ace_module_notifier = { .notifier_call = ace_check_module };

void ace_names_init(void)
{
	register_module_notifier(&ace_module_notifier);
}

void ace_names_exit(void)
{
	unregister_module_notifier(&ace_module_notifier);
}
