// SPDX-License-Identifier: GPL-2.0
/*
 * What a description can say: the known boards, the keys, and how their values are read. A new
 * board is one entry in ace_known_boards[]. Touches no hardware.
 */
#include <linux/ctype.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "parse.h"

#define ACE_MAX_IRQ	0xffff
#define ACE_MAX_LINE	0xffff
/* More than any valid number has, so that one which is cut off here still overflows. */
#define ACE_MAX_DIGITS	24

#define ACE_DIGITS	"0123456789"
#define ACE_LETTERS	"abcdefghijklmnopqrstuvwxyz"
#define ACE_MOXA \
	.control = ACE_CONTROL_MOXA, .out2 = ACE_OUT2_CLEAR, .status_type = ACE_STATUS_LOW

static const struct ace_known_board ace_known_boards[] = {
	{
		.name = "accent", .nr_ports = 2, .fixed = { 0x330, 0x338 }, .irq = 4,
	}, {
		.name = "ast-fourport", .nr_ports = 4, .out2 = ACE_OUT2_CLEAR,
		.status = { 0x1f }, .status_type = ACE_STATUS_LOW,
		.enable = 0x1f, .enable_value = 0x80,
	}, {
		.name = "boca-1004", .nr_ports = 4, .status = { 0x07 },
	}, {
		.name = "boca-1008", .nr_ports = 8, .status = { 0x07 },
	}, {
		.name = "boca-2016", .nr_ports = 16, .status = { 0x07, 0x47 },
	}, {
		.name = "emerald-mm-8", .nr_ports = 8, .control = ACE_CONTROL_EMERALD,
	}, {
		.name = "emerald-mm-8p", .nr_ports = 8, .control = ACE_CONTROL_EMERALD,
		.has_interface = true,
	}, {
		.name = "hostess-4", .nr_ports = 4, .out2 = ACE_OUT2_CLEAR,
		.status = { 0x07 }, .enable = 0x07, .enable_value = 0x0f,
	}, {
		.name = "hostess-8", .nr_ports = 8, .out2 = ACE_OUT2_CLEAR,
		.status = { 0x07 }, .enable = 0x07, .enable_value = 0xff,
	}, {
		.name = "ioat66", .nr_ports = 6,
		.fixed = { 0x220, 0x228, 0x240, 0x248, 0x260, 0x268 }, .status = { 0x208 - 0x220 },
	}, {
		.name = "moxa-c102", .nr_ports = 2, ACE_MOXA, .model_id = 0x0b,
	}, {
		.name = "moxa-c104", .nr_ports = 4, ACE_MOXA, .model_id = 0x02,
	}, {
		.name = "moxa-c168", .nr_ports = 8, ACE_MOXA, .model_id = 0x01,
	}, {
		.name = "moxa-ci104j", .nr_ports = 4, ACE_MOXA, .model_id = 0x05,
	}, {
		.name = "moxa-ci132", .nr_ports = 2, ACE_MOXA, .model_id = 0x04,
	}, {
		.name = "moxa-ci134", .nr_ports = 4, ACE_MOXA, .model_id = 0x03,
	}, {
		.name = "pcm-com8", .nr_ports = 8, .control = ACE_CONTROL_PCMCOM8,
	}, {
		.name = "tcom-4", .nr_ports = 4, .status = { 0x40 }, .status_type = ACE_STATUS_LOW,
	}, {
		.name = "tcom-8", .nr_ports = 8, .status = { 0x40 }, .status_type = ACE_STATUS_LOW,
	},
};

const struct ace_known_board *ace_known_board(const char *name)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(ace_known_boards); i++)
		if (!strcmp(name, ace_known_boards[i].name))
			return &ace_known_boards[i];
	return NULL;
}

/* Returns NULL past the last. */
const struct ace_known_board *ace_known_board_at(unsigned int index)
{
	return index < ARRAY_SIZE(ace_known_boards) ? &ace_known_boards[index] : NULL;
}

/* Part numbers, less the maker's prefix, the letter for the process, and any suffix. */
static const struct {
	const char *number;
	u8 channels;
} ace_chip_families[] = {
	{ "8250", 1 }, { "16450", 1 }, { "16550", 1 }, { "16650", 1 }, { "16750", 1 },
	{ "16850", 1 }, { "16950", 1 },
	{ "16452", 2 }, { "16552", 2 }, { "162450", 2 }, { "162550", 2 }, { "162552", 2 },
	{ "162850", 2 },
	{ "16454", 4 }, { "16554", 4 }, { "16654", 4 }, { "16854", 4 },
};

/* Returns the number of UARTs in any maker's chip, such as st16c554d, or 0 if it is unknown. */
unsigned int ace_chip_channels(const char *name)
{
	char number[8] = "";
	unsigned int i;

	name += strspn(name, ACE_LETTERS);
	for (i = 0; i < sizeof(number) - 1 && isdigit(*name); i++) {
		number[i] = *name++;
		if (i == 1)
			name += strspn(name, ACE_LETTERS);
	}
	if (name[strspn(name, ACE_LETTERS "0123456789")])
		return 0;
	for (i = 0; i < ARRAY_SIZE(ace_chip_families); i++)
		if (!strcmp(number, ace_chip_families[i].number))
			return ace_chip_families[i].channels;
	return 0;
}

/* Takes 0x300, or 300h as boards' manuals write it. A bare number must be a single digit. */
int ace_value_hex(const char *key, const char *text, u64 max, u64 *number, struct ace_errmsg *msg)
{
	const char *start = text + str_has_prefix(text, "0x");
	int count = strspn(start, ACE_DIGITS "abcdef"), zeros = strspn(start, "0");
	const char *suffix = start + count;
	char digits[ACE_MAX_DIGITS];

	if (start == text && count > 1 && !*suffix)
		return ace_refuse(msg, -EINVAL,
				  "%s=%.32s could be decimal or hexadecimal; for hexadecimal write 0x%.32s",
				  key, text, text);
	if (!count || (*suffix && (start != text || strcmp(suffix, "h"))))
		return ace_refuse(msg, -EINVAL, "%s=%.32s: give a hexadecimal number such as 0x300",
				  key, text);

	snprintf(digits, sizeof(digits), "0%.*s", count - zeros, start + zeros);
	if (kstrtoull(digits, 16, number) || *number > max)
		return ace_refuse(msg, -EINVAL, "%s=%.32s is out of range; the most is %#llx", key,
				  text, max);
	return 0;
}

int ace_value_address(const char *key, const char *text, resource_size_t *address,
		      struct ace_errmsg *msg)
{
	u64 number;

	if (ace_value_hex(key, text, (resource_size_t)~0ULL, &number, msg))
		return -EINVAL;
	if (!number)
		return ace_refuse(msg, -EINVAL, "%s=%.32s: no board is at address 0", key, text);
	*address = number;
	return 0;
}

static int ace_value_frequency(const char *key, const char *text, unsigned int *hz,
			       struct ace_errmsg *msg)
{
	static const char * const units[] = { "", "hz", "k", "khz", "m", "mhz" };
	int whole = strspn(text, ACE_DIGITS), zeros = strspn(text, "0");
	const char *fraction = text + whole + (text[whole] == '.');
	int places = strspn(fraction, ACE_DIGITS);
	int unit = match_string(units, ARRAY_SIZE(units), skip_spaces(fraction + places));
	int exponent = max(unit, 0) / 2 * 3, used = min(places, exponent);
	char digits[ACE_MAX_DIGITS];

	/* Move the decimal point, so that 14.7456MHz becomes 14745600. */
	snprintf(digits, sizeof(digits), "%.*s%.*s%.*s", whole - zeros, text + zeros, used,
		 fraction, exponent - used, "000000");
	/* 14.7456 with no unit is not meant as 14 Hz. */
	if (!whole || unit < 0 || (places && !exponent) || kstrtouint(digits, 10, hz) || !*hz)
		return ace_refuse(msg, -EINVAL,
				  "%s=%.32s: give a frequency such as 1843200 or 14.7456MHz", key,
				  text);
	return 0;
}

/* In the order of the values that they stand for. */
static const char * const ace_levels[] = { "low", "high", NULL };
static const char * const ace_out2_levels[] = { "1", "0", "free", NULL };
static const char * const ace_interfaces[] = { "rs232", "rs422", "rs485-echo", "rs485", NULL };

static int ace_parse_choice(struct ace_parser *parser, const char *value)
{
	return ace_value_choice(parser->key, value, ace_key(parser->id).choices, parser->msg);
}

static int ace_parse_flag(struct ace_parser *parser, const char *value, unsigned int index)
{
	int state = ace_value_switch(parser->key, value, parser->msg);

	*(bool *)((void *)parser->result + ace_key(parser->id).flag) = state > 0;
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

	if (ace_value_address(parser->key, value, address, parser->msg))
		return -EINVAL;
	return ace_check_io(*address, parser->msg);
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

/* A single value serves every port. */
static int ace_parse_option(struct ace_parser *parser, const char *value, unsigned int index)
{
	enum ace_option_id id = parser->id - ACE_FIRST_OPTION;
	int number = ace_value_option(id, value, parser->msg);

	if (number < 0)
		return number;
	for (; index < ACE_BOARD_PORTS; index++) {
		if (id == ACE_OPT_RS485)
			parser->desc->rs485[index] = number;
		else
			parser->result->options[id][index] = number;
	}
	return 0;
}

#define ACE_FLAG(name, member, ...) \
	{ name, 1, ace_parse_flag, .is_switch = true, \
	  .flag = offsetof(struct ace_description, member), __VA_ARGS__ }

static const struct ace_key ace_board_keys[ACE_FIRST_OPTION] = {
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
};

struct ace_key ace_key(enum ace_key_id id)
{
	const struct ace_option *option;

	if (id < ACE_FIRST_OPTION)
		return ace_board_keys[id];
	option = &ace_options[id - ACE_FIRST_OPTION];
	return (struct ace_key){ option->name, ACE_BOARD_PORTS, ace_parse_option, option->choices,
				 .is_switch = option->is_switch, .for_pnp = true };
}

int ace_find_key(const char *name)
{
	unsigned int id;

	for (id = 0; id < ACE_NR_KEYS; id++)
		if (!strcmp(name, ace_key(id).name))
			return id;
	return -ENOENT;
}
