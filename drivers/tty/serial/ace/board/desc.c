// SPDX-License-Identifier: GPL-2.0
/* Fills in what a description leaves out, and checks the whole. acectl shares this file. */
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "../core/variant.h"
#include "desc.h"

/* The words for an enum ace_status_type, and then NULL. */
const char * const ace_status_types[] = { "high", "low", "index", NULL };

static int ace_check_clock_range(unsigned int clock, struct ace_errmsg *msg)
{
	if (clock && (clock < ACE_MIN_CLOCK || clock > ACE_MAX_CLOCK))
		return ace_refuse(msg, -EINVAL,
				  "a clock of %u Hz is out of range; give the crystal's frequency, which is 16 times baud_base",
				  clock);
	return 0;
}

/* Checks the settings that a PnP card can be given too. */
int ace_check_settings(const struct ace_board_desc *desc, struct ace_errmsg *msg)
{
	unsigned int i;

	for (i = 0; i < ACE_BOARD_PORTS; i++)
		if (ace_check_clock_range(desc->port_clock[i] ?: desc->clock, msg))
			return -EINVAL;
	if (desc->console >= desc->nr_ports)
		return ace_refuse(msg, -EINVAL, "console=%u is not a channel; give 0 to %u",
				  desc->console, desc->nr_ports - 1);
	if (desc->console_options[0] && desc->rs485[desc->console])
		return ace_refuse(msg, -EINVAL, "port %u cannot be both a console and RS-485",
				  desc->console);
	return 0;
}

static resource_size_t ace_stride(const struct ace_board_desc *desc)
{
	return ACE_NR_REGISTERS << desc->shift;
}

/* Returns the index of the port that has a register at @address, or -ENOENT. */
int ace_desc_port_at(const struct ace_board_desc *desc, resource_size_t address)
{
	unsigned int i;

	for (i = 0; i < desc->nr_ports; i++)
		if (address - desc->address[i] < ace_stride(desc))
			return i;
	return -ENOENT;
}

/* Whether two descriptions are of one card, or have a control block or a port in common. */
bool ace_desc_same_board(const struct ace_description *one, const struct ace_description *other)
{
	unsigned int i;

	if (one->pnp_id[0] || other->pnp_id[0])
		return !strcmp(one->pnp_id, other->pnp_id) &&
		       (!one->given[ACE_KEY_SERIAL] || !other->given[ACE_KEY_SERIAL] ||
			one->pnp_serial == other->pnp_serial);
	if (one->control && one->control == other->control)
		return true;
	/* Spare lines have no addresses, and may be more than a board's ports. */
	if (!other->board.address[0])
		return false;
	for (i = 0; i < one->board.nr_ports && one->board.address[i]; i++)
		if (ace_desc_port_at(&other->board, one->board.address[i]) >= 0)
			return one->board.mmio == other->board.mmio;
	return false;
}

/* There can be more spare lines than a description has ports, but they have no options. */
unsigned int ace_desc_option(const struct ace_description *description, enum ace_option_id id,
			     unsigned int index)
{
	index %= ACE_BOARD_PORTS;
	if (id == ACE_OPT_RS485)
		return description->board.rs485[index];
	if (description->given[ACE_OPTION_KEY(id)])
		return description->options[id][index];
	return ace_options[id].initial;
}

/* If RTS switches an RS-485 transmitter it must be timed, and if not that does no harm. */
void ace_desc_follow_interfaces(struct ace_description *description)
{
	unsigned int i;

	for (i = 0; i < ACE_BOARD_PORTS && !description->given[ACE_KEY_RS485]; i++)
		if (description->interface[i] >= ACE_INTERFACE_RS485_ECHO)
			description->board.rs485[i] = ACE_RS485_HIGH;
}

static int ace_check_alignment(const struct ace_board_desc *desc, resource_size_t address,
			       struct ace_errmsg *msg)
{
	if (desc->io_width && address & (desc->io_width - 1))
		return ace_refuse(msg, -EINVAL,
				  "%#llx cannot be accessed %u bytes at a time; give a multiple of %u",
				  (u64)address, desc->io_width, desc->io_width);
	return 0;
}

static int ace_complete_port(struct ace_board_desc *desc, unsigned int index,
			     struct ace_errmsg *msg)
{
	resource_size_t *address = &desc->address[index];
	unsigned int i;

	if (index && !*address)
		*address = address[-1] + ace_stride(desc);
	if (!desc->irq_per_port)
		desc->irq[index] = desc->irq[0];

	if (desc->irq[index] < ACE_IRQ_AUTO)
		return ace_refuse(msg, -EINVAL, "IRQ %d is out of range", desc->irq[index]);
	if (!desc->mmio && ace_check_io_port(*address, msg))
		return -EINVAL;
	if (!*address || *address + ace_stride(desc) < *address)
		return ace_refuse(msg, -EINVAL, "memory address %#llx is out of range",
				  (u64)*address);
	for (i = 0; i < index; i++)
		if (*address - desc->address[i] < ace_stride(desc) ||
		    desc->address[i] - *address < ace_stride(desc))
			return ace_refuse(msg, -EINVAL,
					  "two ports overlap at %#llx; each takes eight registers",
					  (u64)*address);
	return ace_check_alignment(desc, *address, msg);
}

/* A board's own register can take the place of a scratch register, but of no other. */
static int ace_check_board_register(const struct ace_board_desc *desc, const char *key,
				    resource_size_t address, struct ace_errmsg *msg)
{
	int port = ace_desc_port_at(desc, address);
	resource_size_t scratch;

	if (!address)
		return 0;
	if (desc->mmio ? ace_check_alignment(desc, address, msg) : ace_check_io(address, msg))
		return -EINVAL;
	if (port < 0)
		return 0;
	scratch = desc->address[port] + ((ACE_NR_REGISTERS - 1) << desc->shift);
	if (address != scratch)
		return ace_refuse(msg, -EINVAL,
				  "%s=%#llx is one of a UART's own registers; only its last, %#llx, can be the board's",
				  key, (u64)address, (u64)scratch);
	return 0;
}

static int ace_check_board_registers(const struct ace_board_desc *desc, struct ace_errmsg *msg)
{
	if (desc->status[1] && desc->nr_ports <= ACE_PORTS_PER_STATUS)
		return ace_refuse(msg, -EINVAL,
				  "a second status register, %#llx, needs more than 8 ports; give one",
				  (u64)desc->status[1]);
	if (desc->status[1] && desc->status[1] == desc->status[0])
		return ace_refuse(msg, -EINVAL,
				  "status=%#llx is given twice; each eight ports have their own",
				  (u64)desc->status[1]);
	if (ace_check_board_register(desc, "status", desc->status[0], msg) ||
	    ace_check_board_register(desc, "status", desc->status[1], msg))
		return -EINVAL;
	return ace_check_board_register(desc, "enable", desc->enable, msg);
}

static int ace_complete_access(struct ace_board_desc *desc, struct ace_errmsg *msg)
{
	unsigned int width = desc->io_width ?: 1;

	if (!desc->accessors.read != !desc->accessors.write)
		return ace_refuse(msg, -EINVAL, "accessors needs both read and write");
	/* As in memory, their addresses are not I/O ports, and setserial cannot move them. */
	desc->mmio |= !!desc->accessors.read;

	if (desc->shift > (desc->mmio ? ACE_MAX_SHIFT : 0))
		return ace_refuse(msg, -EINVAL, "shift=%u needs mem=, and is at most %d",
				  desc->shift, ACE_MAX_SHIFT);
	if (width != 1 && width != 2 && width != 4)
		return ace_refuse(msg, -EINVAL, "io_width=%u is invalid; give 1, 2 or 4", width);
	if (width > 1U << desc->shift)
		return ace_refuse(msg, -EINVAL, "io_width=%u needs mem=, and shift=%u or more",
				  width, width / 2);
	if (desc->big_endian && width == 1)
		return ace_refuse(msg, -EINVAL, "big_endian needs io_width=2 or 4; add it");
	return 0;
}

int ace_complete_desc(struct ace_board_desc *desc, struct ace_errmsg *msg)
{
	const struct ace_variant *chip = desc->chip ? ace_variant_find(desc->chip) : NULL;
	unsigned int i;

	if (desc->chip && !chip)
		return ace_refuse(msg, -EINVAL, "there is no chip called '%.32s'", desc->chip);
	if (!desc->nr_ports)
		desc->nr_ports = chip ? chip->channels : 1;
	if (desc->nr_ports > ACE_BOARD_PORTS)
		return ace_refuse(msg, -EINVAL, "%u ports are too many; a board has at most %d",
				  desc->nr_ports, ACE_BOARD_PORTS);
	if (ace_complete_access(desc, msg) || ace_check_settings(desc, msg))
		return -EINVAL;

	for (i = 0; i < desc->nr_ports; i++)
		if (ace_complete_port(desc, i, msg))
			return -EINVAL;
	return ace_check_board_registers(desc, msg);
}

/* Appends to a report of ACE_REPORT_SIZE. */
void ace_report(char *report, const char *format, ...)
{
	size_t length = strlen(report);
	va_list args;

	va_start(args, format);
	vsnprintf(report + length, ACE_REPORT_SIZE - length, format, args);
	va_end(args);
}

/* Ends a line of a report with the keys that status=auto finds, each after a comma. */
void ace_report_wiring(const struct ace_board_desc *desc, char *report)
{
	if (desc->out2 == ACE_OUT2_CLEAR)
		ace_report(report, ",out2=0");
	if (desc->status[0])
		ace_report(report, ",status=%#llx", (u64)desc->status[0]);
	else if (desc->status[1])
		ace_report(report, ",status=none");
	if (desc->status[1])
		ace_report(report, ":%#llx", (u64)desc->status[1]);
	if (desc->status[0] || desc->status[1])
		ace_report(report, ",status_type=%s", ace_status_types[desc->status_type]);
	if (desc->enable)
		ace_report(report, ",enable=%#llx:0x%x", (u64)desc->enable, desc->enable_value);
	ace_report(report, "\n");
}
