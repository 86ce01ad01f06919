// SPDX-License-Identifier: GPL-2.0
/* The keys of a board description, and how each one's values are read. Touches no hardware. */
#include <linux/ctype.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "ace_desc_keys.h"
#include "ace_hw_variant.h"

#define ACE_MAX_IRQ		0xffff
#define ACE_MAX_LINE		0xffff

/* In the order of the values that they stand for. */
static const char * const ace_levels[] = { "low", "high", NULL };
static const char * const ace_out2_levels[] = { "1", "0", "free", NULL };
const char * const ace_status_types[] = { "high", "low", "index", NULL };
static const char * const ace_rs485_modes[] = { "off", "high", "low", NULL };
static const char * const ace_interfaces[] = { "rs232", "rs422", "rs485-echo", "rs485", NULL };
static const char * const ace_speeds[] = { "normal", "hi", "vhi", "shi", "warp", "cust", NULL };
static const char * const ace_open_pins[] = { "both", "dtr", "rts", "none", NULL };

static int ace_parse_choice(struct ace_parser *parser, const char *value)
{
	return ace_value_choice(parser->key, value, ace_keys[parser->id].choices, parser->msg);
}

static int ace_parse_switch(struct ace_parser *parser, const char *value)
{
	return ace_value_switch(parser->key, value, parser->msg);
}

static int ace_parse_flag(struct ace_parser *parser, const char *value, unsigned int index)
{
	int state = ace_parse_switch(parser, value);

	*(bool *)((void *)parser->result + ace_keys[parser->id].flag) = state > 0;
	return min(state, 0);
}

static int ace_parse_name(struct ace_parser *parser, const char *value, unsigned int index)
{
	const struct ace_variant *chip = ace_variant_find(value);

	parser->desc->chip = chip ? chip->name : NULL;
	parser->channels = chip ? chip->channels : ace_chip_channels(value);
	parser->result->known = ace_known_board(value);
	parser->pnp = !strcmp(value, "pnp");
	if (parser->channels || parser->result->known || parser->pnp)
		return 0;
	return ace_refuse(parser->msg, -EINVAL,
			  "'%.32s' is not a known chip or board; name one such as tl16c554a or boca-1008, or start with io=",
			  value);
}

static int ace_parse_spare(struct ace_parser *parser, const char *value, unsigned int index)
{
	unsigned int *count = &parser->desc->nr_ports;

	if (ace_value_number(parser->key, value, ACE_NR_LINES, count, parser->msg) || !*count)
		return ace_refuse(parser->msg, -EINVAL,
				  "spare=%.32s: there are only %d lines; give a number from 1",
				  value, ACE_NR_LINES);
	return 0;
}

static int ace_parse_serial(struct ace_parser *parser, const char *value, unsigned int index)
{
	u64 serial;

	if (ace_value_hex(parser->key, value, 0xffffffff, &serial, parser->msg))
		return -EINVAL;
	parser->result->pnp_serial = serial;
	return 0;
}

static int ace_parse_control(struct ace_parser *parser, const char *value, unsigned int index)
{
	resource_size_t *address = &parser->result->control;

	return ace_value_address(parser->key, value, address, parser->msg) ?:
	       ace_check_io(*address, parser->msg);
}

static int ace_parse_base(struct ace_parser *parser, const char *value, unsigned int index)
{
	return ace_value_address(parser->key, value, &parser->desc->address[index], parser->msg);
}

static int ace_parse_shift(struct ace_parser *parser, const char *value, unsigned int index)
{
	return ace_value_number(parser->key, value, ACE_MAX_SHIFT, &parser->desc->shift,
				parser->msg);
}

/* In bytes, as in a device tree, or in bits. */
static int ace_parse_io_width(struct ace_parser *parser, const char *value, unsigned int index)
{
	static const char * const widths[] = { "1", "2", "4", "8", "16", "32", NULL };
	int choice = ace_value_choice(parser->key, value, widths, parser->msg);

	if (choice < 0)
		return choice;
	parser->desc->io_width = 1 << choice % 3;
	return 0;
}

static int ace_parse_ports(struct ace_parser *parser, const char *value, unsigned int index)
{
	unsigned int *nr_ports = &parser->desc->nr_ports;

	parser->result->auto_ports = !strcmp(value, "auto");
	if (parser->result->auto_ports)
		return 0;
	if (ace_value_number(parser->key, value, ACE_BOARD_PORTS, nr_ports, parser->msg) ||
	    !*nr_ports)
		return ace_refuse(parser->msg, -EINVAL,
				  "ports=%.32s: give a number from 1 to %d, or auto", value,
				  ACE_BOARD_PORTS);
	return 0;
}

static int ace_parse_irq(struct ace_parser *parser, const char *value, unsigned int index)
{
	unsigned int irq;

	parser->desc->irq_per_port = index;
	if (!strcmp(value, "auto"))
		parser->desc->irq[index] = ACE_IRQ_AUTO;
	else if (!ace_value_number(parser->key, value, ACE_MAX_IRQ, &irq, parser->msg))
		parser->desc->irq[index] = irq;
	else
		return ace_refuse(parser->msg, -EINVAL,
				  "irq=%.32s: give a decimal IRQ number, 0 to poll, or auto",
				  value);
	return 0;
}

static int ace_parse_clock(struct ace_parser *parser, const char *value, unsigned int index)
{
	if (!strcmp(value, "auto"))
		return 0;
	return ace_value_frequency(parser->key, value, &parser->desc->port_clock[index],
				   parser->msg);
}

static int ace_parse_intn(struct ace_parser *parser, const char *value, unsigned int index)
{
	int level = ace_parse_choice(parser, value);

	parser->intn_high = level > 0;
	return min(level, 0);
}

static int ace_parse_out2(struct ace_parser *parser, const char *value, unsigned int index)
{
	static const char * const levels[] = { "0", "1", "low", "high", "off", "on", "free", NULL };
	int level = ace_value_choice(parser->key, value, levels, parser->msg);

	if (!strcmp(value, "free"))
		parser->desc->out2 = ACE_OUT2_FREE;
	else
		parser->desc->out2 = level % 2 ? ACE_OUT2_SET : ACE_OUT2_CLEAR;
	return min(level, 0);
}

static int ace_parse_status(struct ace_parser *parser, const char *value, unsigned int index)
{
	if (parser->result->auto_status || (index && !strcmp(value, "auto")))
		return ace_refuse(parser->msg, -EINVAL,
				  "status=auto finds every status register; give it alone");
	parser->result->auto_status = !strcmp(value, "auto");
	if (parser->result->auto_status || !strcmp(value, "none"))
		return 0;
	return ace_value_address(parser->key, value, &parser->desc->status[index], parser->msg);
}

static int ace_parse_status_type(struct ace_parser *parser, const char *value, unsigned int index)
{
	int type = ace_parse_choice(parser, value);

	parser->desc->status_type = max(type, 0);
	return min(type, 0);
}

static int ace_parse_enable(struct ace_parser *parser, const char *value, unsigned int index)
{
	u64 byte;

	if (!index)
		return ace_value_address(parser->key, value, &parser->desc->enable, parser->msg);
	if (ace_value_hex("enable's value", value, 0xff, &byte, parser->msg))
		return -EINVAL;
	parser->desc->enable_value = byte;
	return 0;
}

static int ace_parse_line(struct ace_parser *parser, const char *value, unsigned int index)
{
	parser->desc->fixed_line = true;
	return ace_value_number(parser->key, value, ACE_MAX_LINE, &parser->desc->line, parser->msg);
}

static int ace_parse_id(struct ace_parser *parser, const char *value, unsigned int index)
{
	unsigned int i;

	/* Five bits make a letter, so a card can have the signs on either side of them too. */
	if (strlen(value) != 7 || strspn(value, "?@abcdefghijklmnopqrstuvwxyz[\\]^_`") < 3 ||
	    strspn(value + 3, "0123456789abcdef") != 4)
		return ace_refuse(parser->msg, -EINVAL,
				  "id=%.32s: give three letters and four hex digits, as in PNP0501",
				  value);
	for (i = 0; value[i]; i++)
		parser->result->pnp_id[i] = toupper(value[i]);
	return 0;
}

/* On means high. A single value serves every port, here and for the options. */
static int ace_parse_rs485(struct ace_parser *parser, const char *value, unsigned int index)
{
	int state = ace_parse_switch(parser, value);
	int mode = state ? ACE_RS485_HIGH : ACE_RS485_OFF;

	if (state < 0)
		mode = ace_parse_choice(parser, value);
	if (mode < 0)
		return mode;
	memset(parser->desc->rs485 + index, mode, ACE_BOARD_PORTS - index);
	return 0;
}

/* Parity, data bits and flow control, of which the later ones may be left out. */
static bool ace_is_console_frame(const char *text)
{
	static const char * const letters[] = { "neo", "78", "r" };
	unsigned int i;

	for (i = 0; text[i]; i++)
		if (i == ARRAY_SIZE(letters) || !strchr(letters[i], text[i]))
			return false;
	return true;
}

static int ace_parse_console(struct ace_parser *parser, const char *value, unsigned int index)
{
	struct ace_board_desc *desc = parser->desc;
	size_t digits = strspn(value, "0123456789");

	if (!index)
		return ace_value_number(parser->key, value, ACE_BOARD_PORTS - 1, &desc->console,
					parser->msg);
	if (digits >= 2 && digits <= 7 && *value != '0' && ace_is_console_frame(value + digits)) {
		memcpy(desc->console_options, value, strlen(value));
		return 0;
	}
	return ace_refuse(parser->msg, -EINVAL,
			  "console=%u:%.32s: give a rate and a frame, as in 115200n8, or 9600e7r for RTS/CTS",
			  desc->console, value);
}

static int ace_parse_interface(struct ace_parser *parser, const char *value, unsigned int index)
{
	int interface = ace_parse_choice(parser, value);

	if (interface < 0)
		return interface;
	memset(parser->result->interface + index, interface, ACE_BOARD_PORTS - index);
	return 0;
}

static int ace_parse_option_value(struct ace_parser *parser, const char *value)
{
	const struct ace_key *key = &ace_keys[parser->id];
	unsigned int number;

	if (key->is_switch)
		return ace_parse_switch(parser, value);
	if (key->choices)
		return ace_parse_choice(parser, value);
	return ace_value_number(key->name, value, key->max, &number, parser->msg) ?: (int)number;
}

static int ace_parse_option(struct ace_parser *parser, const char *value, unsigned int index)
{
	u16 *values = parser->result->options[parser->id - ACE_FIRST_OPTION];
	int number = ace_parse_option_value(parser, value);

	if (number < 0)
		return number;
	for (; index < ACE_BOARD_PORTS; index++)
		values[index] = number;
	return 0;
}

#define ACE_FLAG(name, member, ...) \
	{ name, 1, ace_parse_flag, .is_switch = true, \
	  .flag = offsetof(struct ace_description, member), __VA_ARGS__ }
#define ACE_OPTION(name, ...) \
	{ name, ACE_BOARD_PORTS, ace_parse_option, .for_pnp = true, __VA_ARGS__ }

const struct ace_key ace_keys[ACE_NR_KEYS] = {
	[ACE_KEY_CHIP]		= { "chip", 1, ace_parse_name, .for_pnp = true },
	[ACE_KEY_SPARE]		= { "spare", 1, ace_parse_spare },
	[ACE_KEY_ID]		= { "id", 1, ace_parse_id, .for_pnp = true },
	[ACE_KEY_SERIAL]	= { "serial", 1, ace_parse_serial, .for_pnp = true },
	[ACE_KEY_CONTROL]	= { "control", 1, ace_parse_control },
	[ACE_KEY_IO]		= { "io", ACE_BOARD_PORTS, ace_parse_base },
	[ACE_KEY_MEM]		= { "mem", ACE_BOARD_PORTS, ace_parse_base },
	[ACE_KEY_SHIFT]		= { "shift", 1, ace_parse_shift },
	[ACE_KEY_IO_WIDTH]	= { "io_width", 1, ace_parse_io_width },
	[ACE_KEY_BIG_ENDIAN]	= ACE_FLAG("big_endian", board.big_endian),
	[ACE_KEY_PORTS]		= { "ports", 1, ace_parse_ports },
	[ACE_KEY_IRQ]		= { "irq", ACE_BOARD_PORTS, ace_parse_irq, .for_pnp = true },
	[ACE_KEY_CLOCK]		= { "clock", ACE_BOARD_PORTS, ace_parse_clock, .for_pnp = true },
	[ACE_KEY_INTN]		= { "intn", 1, ace_parse_intn, .choices = ace_levels },
	[ACE_KEY_OUT2]		= { "out2", 1, ace_parse_out2, .choices = ace_out2_levels },
	[ACE_KEY_STATUS]	= { "status", ACE_BOARD_STATUSES, ace_parse_status },
	[ACE_KEY_STATUS_TYPE]	= { "status_type", 1, ace_parse_status_type,
				    .choices = ace_status_types },
	[ACE_KEY_ENABLE]	= { "enable", 2, ace_parse_enable },
	[ACE_KEY_INTERFACE]	= { "interface", ACE_BOARD_PORTS, ace_parse_interface,
				    .choices = ace_interfaces },
	[ACE_KEY_SKIP_TEST]	= ACE_FLAG("skip_test", board.skip_test, .for_pnp = true),
	[ACE_KEY_CONSOLE]	= { "console", 2, ace_parse_console, .for_pnp = true },
	[ACE_KEY_LINE]		= { "line", 1, ace_parse_line, .for_pnp = true },
	[ACE_KEY_REPLACE]	= ACE_FLAG("replace", replace, .for_pnp = true),
	[ACE_KEY_MANAGED]	= ACE_FLAG("managed", given[ACE_KEY_MANAGED], .for_pnp = true),

	[ACE_KEY_RS485]		= { "rs485", ACE_BOARD_PORTS, ace_parse_rs485,
				    .choices = ace_rs485_modes, .is_switch = true,
				    .for_pnp = true },
	[ACE_KEY_RS485_DELAY_BEFORE] = ACE_OPTION("rs485_delay_before",
						  .max = ACE_MAX_RS485_DELAY_MS),
	[ACE_KEY_RS485_DELAY_AFTER] = ACE_OPTION("rs485_delay_after",
						 .max = ACE_MAX_RS485_DELAY_MS),
	[ACE_KEY_RS485_RX_DURING_TX] = ACE_OPTION("rs485_rx_during_tx", .is_switch = true),
	[ACE_KEY_FIFO]		= ACE_OPTION("fifo", .is_switch = true, .initial = 1),
	[ACE_KEY_RX_TRIG_BYTES]	= ACE_OPTION("rx_trig_bytes", .max = ACE_MAX_FIFO_SIZE),
	[ACE_KEY_RX_HOLD]	= ACE_OPTION("rx_hold", .is_switch = true, .initial = 1),
	[ACE_KEY_RX_IDLE_BITS]	= ACE_OPTION("rx_idle_bits", .max = ACE_MAX_IDLE_BITS),
	[ACE_KEY_XMIT_FIFO_SIZE] = ACE_OPTION("xmit_fifo_size", .max = ACE_MAX_FIFO_SIZE),
	[ACE_KEY_LOW_LATENCY]	= ACE_OPTION("low_latency", .is_switch = true),
	[ACE_KEY_FOURPORT]	= ACE_OPTION("fourport", .is_switch = true),
	[ACE_KEY_SPD]		= ACE_OPTION("spd", .choices = ace_speeds),
	[ACE_KEY_DIVISOR]	= ACE_OPTION("divisor", .max = 0xffff),
	/* In hundredths of a second. They start as tty_port_init() has them. */
	[ACE_KEY_CLOSE_DELAY]	= ACE_OPTION("close_delay", .max = 0xffff, .initial = 50),
	[ACE_KEY_CLOSING_WAIT]	= ACE_OPTION("closing_wait", .max = 0xffff, .initial = 3000),
	[ACE_KEY_OPEN_PINS]	= ACE_OPTION("open_pins", .choices = ace_open_pins),
};

int ace_find_key(const char *name)
{
	unsigned int id;

	for (id = 0; id < ACE_NR_KEYS; id++)
		if (!strcmp(name, ace_keys[id].name))
			return id;
	return -ENOENT;
}
