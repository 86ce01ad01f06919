// SPDX-License-Identifier: GPL-2.0
/* Allocates ttyS lines, beside those of the 8250 driver. A board's ports get consecutive ones. */
#define pr_fmt(format) KBUILD_MODNAME ": " format

#include <linux/bitmap.h>
#include <linux/mutex.h>
#include <linux/tty.h>

#include "board.h"

static DECLARE_BITMAP(ace_taken, ACE_NR_LINES);
static DECLARE_BITMAP(ace_reserved, ACE_NR_LINES);
static DECLARE_BITMAP(ace_aliased, ACE_NR_LINES);
/* The 8250 driver can use the lines below this, whether or not it is loaded yet. */
static unsigned int ace_8250_lines;
static DEFINE_MUTEX(ace_lines_mutex);

/* Returns the major number of the driver to which the kernel gives the line's name, or 0. */
static unsigned int ace_major_of(unsigned int line)
{
	char name[16];
	dev_t number;

	snprintf(name, sizeof(name), "ttyS%u", line);
	return tty_dev_name_to_number(name, &number) ? 0 : MAJOR(number);
}

static int ace_find_lines(unsigned int count, struct ace_errmsg *msg)
{
	DECLARE_BITMAP(unavailable, ACE_NR_LINES);
	unsigned long first;

	bitmap_or(unavailable, ace_taken, ace_reserved, ACE_NR_LINES);
	bitmap_or(unavailable, unavailable, ace_aliased, ACE_NR_LINES);
	first = bitmap_find_next_zero_area(unavailable, ACE_NR_LINES, ace_8250_lines, count, 0);
	if (first >= ACE_NR_LINES)
		return ace_refuse(msg, -ENOSPC,
				  "no %u names in a row are free from ttyS%u to ttyS%d; delete a board",
				  count, ace_8250_lines, ACE_NR_LINES - 1);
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
static int ace_check_lines(const struct ace_board_desc *desc, struct ace_errmsg *msg)
{
	unsigned int line;

	if (ace_check_range(desc, msg))
		return -EINVAL;
	for (line = desc->line; line < desc->line + desc->nr_ports; line++) {
		struct ace_8250_port theirs = ace_get_8250_port(line);

		if (test_bit(line, ace_taken))
			return ace_refuse(msg, -EBUSY,
					  "ttyS%u is another board's; choose another line=", line);
		/* The last line's name is ours. */
		if (!theirs.known && ace_major_of(line) != ace_major_of(ACE_NR_LINES - 1))
			return ace_refuse(msg, -EBUSY,
					  "ttyS%u may be another driver's; choose line=%u or higher",
					  line, ace_8250_lines);
		if (theirs.registered)
			return ace_refuse(msg, -EBUSY,
					  "ttyS%u is the 8250 driver's; choose another line=, or boot with 8250.nr_uarts=%u",
					  line, line);
	}
	return desc->line;
}

/* Whether the board can have the lines from @desc's on. */
bool ace_lines_are_free(const struct ace_board_desc *desc)
{
	struct ace_errmsg unused;

	guard(mutex)(&ace_lines_mutex);
	return ace_check_lines(desc, &unused) >= 0;
}

/* Keeps a line, for as long as we are loaded, from any board that does not ask for it. */
void ace_lines_reserve_alias(unsigned int line)
{
	guard(mutex)(&ace_lines_mutex);
	if (line < ACE_NR_LINES)
		__set_bit(line, ace_aliased);
}

/* Returns the first of the board's lines. */
int ace_lines_take(const struct ace_board_desc *desc, struct ace_errmsg *msg)
{
	int first;

	guard(mutex)(&ace_lines_mutex);
	first = desc->fixed_line ? ace_check_lines(desc, msg) : ace_find_lines(desc->nr_ports, msg);
	if (first < 0)
		return first;
	if (first < ace_8250_lines)
		pr_warn("the 8250 driver may want the name ttyS%d later; from ttyS%u up it never will\n",
			first, ace_8250_lines);
	bitmap_set(ace_taken, first, desc->nr_ports);
	return first;
}

void ace_lines_put(unsigned int first, unsigned int count)
{
	guard(mutex)(&ace_lines_mutex);
	bitmap_clear(ace_taken, first, count);
}

/* Sets @desc's line, and keeps its lines from any board that does not ask for them by line=. */
int ace_lines_reserve(struct ace_board_desc *desc, struct ace_errmsg *msg)
{
	int first;

	guard(mutex)(&ace_lines_mutex);
	if (desc->fixed_line && ace_check_range(desc, msg))
		return -EINVAL;
	first = desc->fixed_line ? desc->line : ace_find_lines(desc->nr_ports, msg);
	if (first < 0)
		return first;
	bitmap_set(ace_reserved, first, desc->nr_ports);
	desc->fixed_line = true;
	desc->line = first;
	return 0;
}

void ace_lines_unreserve(const struct ace_board_desc *desc)
{
	struct ace_errmsg unused;

	guard(mutex)(&ace_lines_mutex);
	if (desc->fixed_line && !ace_check_range(desc, &unused))
		bitmap_clear(ace_reserved, desc->line, desc->nr_ports);
}

/* The lowest line that a board gets without asking for it. */
unsigned int ace_lines_first(void)
{
	return ace_8250_lines;
}

/* Call before our uart_driver is registered, since from then on every ttyS name resolves. */
void ace_lines_init(void)
{
#if IS_MODULE(CONFIG_SERIAL_8250)
	/* It may be loaded after us. */
	ace_8250_lines = CONFIG_SERIAL_8250_NR_UARTS;
#endif
	while (ace_major_of(ace_8250_lines))
		ace_8250_lines++;
}

/* A closed port of 8250's holds no IRQ, but is wired to one. Returns its line, or -ENOENT. */
int ace_8250_line_on_irq(unsigned int irq)
{
	unsigned int line;

	for (line = 0; line < ACE_NR_LINES; line++)
		if (ace_get_8250_port(line).irq == irq)
			return line;
	return -ENOENT;
}
