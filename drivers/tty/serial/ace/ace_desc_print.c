// SPDX-License-Identifier: GPL-2.0
/* Writes a description as text that ace_parse_desc() reads back the same. Touches no hardware. */
#include <linux/errno.h>
#include <linux/kernel.h>

#include "ace_desc_keys.h"
#include "ace_hw_variant.h"

struct ace_printer {
	const struct ace_description *description;
	char *text;
	size_t size, length;	/* the length goes on counting past the size */
};

static __printf(2, 3) void ace_print(struct ace_printer *printer, const char *format, ...)
{
	size_t used = min(printer->length, printer->size);
	va_list args;

	va_start(args, format);
	printer->length += vsnprintf(printer->text + used, printer->size - used, format, args);
	va_end(args);
}

static u64 ace_key_value(const struct ace_description *description, enum ace_key_id id,
			 unsigned int index)
{
	const struct ace_board_desc *desc = &description->board;

	switch (id) {
	case ACE_KEY_SERIAL:
		return description->pnp_serial;
	case ACE_KEY_CONTROL:
		return description->control;
	case ACE_KEY_IO:
	case ACE_KEY_MEM:
		return desc->address[index];
	case ACE_KEY_SHIFT:
		return desc->shift;
	case ACE_KEY_IO_WIDTH:
		return desc->io_width;
	case ACE_KEY_BIG_ENDIAN:
		return desc->big_endian;
	case ACE_KEY_PORTS:
		return desc->nr_ports;
	case ACE_KEY_IRQ:
		return desc->irq[desc->irq_per_port ? index : 0];
	case ACE_KEY_CLOCK:
		return desc->port_clock[index] ?: desc->clock;
	case ACE_KEY_INTN:
		return desc->out2 == ACE_OUT2_FREE;
	case ACE_KEY_OUT2:
		return desc->out2;
	case ACE_KEY_STATUS:
		return desc->status[index];
	case ACE_KEY_STATUS_TYPE:
		return desc->status_type;
	case ACE_KEY_ENABLE:
		return index ? desc->enable_value : desc->enable;
	case ACE_KEY_INTERFACE:
		return description->interface[index];
	case ACE_KEY_SKIP_TEST:
		return desc->skip_test;
	case ACE_KEY_CONSOLE:
		return desc->console;
	case ACE_KEY_LINE:
		return desc->line;
	case ACE_KEY_REPLACE:
		return description->replace;
	case ACE_KEY_RS485:
		return desc->rs485[index];
	default:
		return id < ACE_FIRST_OPTION ? 0 :
		       description->options[id - ACE_FIRST_OPTION][index];
	}
}

/* One value stands for ports that are all alike, or at consecutive addresses. */
static unsigned int ace_count_values(const struct ace_description *description, enum ace_key_id id)
{
	const struct ace_board_desc *desc = &description->board;
	u64 step = id == ACE_KEY_IO || id == ACE_KEY_MEM ? ACE_NR_REGISTERS << desc->shift : 0;
	unsigned int i;

	if (id == ACE_KEY_STATUS)
		return desc->status[1] ? 2 : 1;
	if (ace_keys[id].max_values != ACE_BOARD_PORTS)
		return ace_keys[id].max_values;
	for (i = 1; i < desc->nr_ports; i++)
		if (ace_key_value(description, id, i) !=
		    ace_key_value(description, id, i - 1) + step)
			return desc->nr_ports;
	return 1;
}

static bool ace_is_auto(const struct ace_description *description, enum ace_key_id id, u64 value)
{
	return (id == ACE_KEY_IRQ && value == (u64)ACE_IRQ_AUTO) ||
	       (id == ACE_KEY_CLOCK && !value) ||
	       (id == ACE_KEY_PORTS && description->auto_ports) ||
	       (id == ACE_KEY_STATUS && description->auto_status);
}

static void ace_print_value(struct ace_printer *printer, enum ace_key_id id, unsigned int index)
{
	const struct ace_description *description = printer->description;
	u64 value = ace_key_value(description, id, index);

	if (ace_is_auto(description, id, value))
		ace_print(printer, "auto");
	else if (ace_keys[id].choices)
		ace_print(printer, "%s", ace_keys[id].choices[value]);
	else if (id == ACE_KEY_ID)
		ace_print(printer, "%s", description->pnp_id);
	else if (id == ACE_KEY_CONSOLE && index)
		ace_print(printer, "%s", description->board.console_options);
	else if (id == ACE_KEY_STATUS && !value)
		ace_print(printer, "none");
	else if (id == ACE_KEY_CONTROL || id == ACE_KEY_IO || id == ACE_KEY_MEM ||
		 id == ACE_KEY_STATUS || id == ACE_KEY_ENABLE || id == ACE_KEY_SERIAL)
		ace_print(printer, "0x%llx", value);
	else
		ace_print(printer, "%llu", value);
}

/* Prints the name and the given keys. Returns the length, or -E2BIG if it does not fit. */
int ace_print_desc(const struct ace_description *description, char *text, size_t size)
{
	struct ace_printer printer = { .description = description, .text = text, .size = size };
	const char *name = description->known ? description->known->name : description->board.chip;
	unsigned int id, index, count;

	ace_print(&printer, "%s", description->pnp_id[0] ? "pnp" : name ?: "");
	for (id = ACE_KEY_CHIP + 1; id < ACE_NR_KEYS; id++) {
		if (!description->given[id])
			continue;
		ace_print(&printer, "%s%s", printer.length ? "," : "", ace_keys[id].name);
		count = ace_count_values(description, id);
		for (index = 0; index < count; index++) {
			ace_print(&printer, index ? ":" : "=");
			ace_print_value(&printer, id, index);
		}
	}
	if (printer.length >= size || printer.length > ACE_MAX_DESC_LENGTH)
		return -E2BIG;
	return printer.length;
}
