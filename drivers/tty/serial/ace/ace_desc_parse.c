// SPDX-License-Identifier: GPL-2.0
/* Reads a board description such as "tl16c554a,io=0x100,irq=5". Touches no hardware. */
#include <linux/ctype.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "ace_desc.h"
#include "ace_hw_variant.h"

#define ACE_MAX_IRQ	0xffff
#define ACE_MAX_LINE	0xffff

enum ace_key_id {
	ACE_KEY_IO, ACE_KEY_MEM, ACE_KEY_SHIFT, ACE_KEY_PORTS, ACE_KEY_IRQ, ACE_KEY_CLOCK,
	ACE_KEY_INTN, ACE_KEY_OUT2, ACE_KEY_STATUS, ACE_KEY_STATUS_TYPE, ACE_KEY_ENABLE,
	ACE_KEY_LINE, ACE_KEY_ID, ACE_KEY_RS485, ACE_KEY_CONSOLE, ACE_KEY_SKIP_TEST, ACE_NR_KEYS
};

struct ace_parser {
	struct ace_board_desc *desc;
	char *pnp_id;
	struct ace_errmsg *msg;
	bool pnp;
	const struct ace_variant *chip;
	const struct ace_known_board *known;
	const char *key;			/* the one being read */
	unsigned int nr_values[ACE_NR_KEYS];	/* 0 for a key that was not given */
};

/* The keys that a PnP card takes. Its resource data gives everything else. */
#define ACE_PNP_KEYS	(BIT(ACE_KEY_ID) | BIT(ACE_KEY_IRQ) | BIT(ACE_KEY_CLOCK) | \
			 BIT(ACE_KEY_LINE) | BIT(ACE_KEY_RS485) | BIT(ACE_KEY_CONSOLE) | \
			 BIT(ACE_KEY_SKIP_TEST))

/* A key takes up to @max_values values, separated by colons. @parse gets each with its index. */
struct ace_key {
	const char *name;
	unsigned int max_values;
	int (*parse)(struct ace_parser *parser, const char *value, unsigned int index);
};

static int ace_value_address(const char *key, const char *text, resource_size_t *address,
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

static int ace_parse_base(struct ace_parser *parser, const char *value, unsigned int index)
{
	return ace_value_address(parser->key, value, &parser->desc->address[index], parser->msg);
}

static int ace_parse_shift(struct ace_parser *parser, const char *value, unsigned int index)
{
	return ace_value_number(parser->key, value, ACE_MAX_SHIFT, &parser->desc->shift,
				parser->msg);
}

static int ace_parse_ports(struct ace_parser *parser, const char *value, unsigned int index)
{
	unsigned int *nr_ports = &parser->desc->nr_ports;

	if (ace_value_number(parser->key, value, ACE_BOARD_PORTS, nr_ports, parser->msg) ||
	    !*nr_ports)
		return ace_refuse(parser->msg, -EINVAL, "ports=%.32s: give a number from 1 to %d",
				  value, ACE_BOARD_PORTS);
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
	static const char * const levels[] = { "low", "high", NULL };
	int high = ace_value_choice(parser->key, value, levels, parser->msg);

	if (high < 0)
		return high;
	if (parser->chip && !parser->chip->has_intn)
		return ace_refuse(parser->msg, -EINVAL, "the %s has no INTN pin; leave out intn=",
				  parser->chip->name);
	/* out2= wins: a board that gates its IRQ with OUT2 does so whatever INTN is. */
	if (high && !parser->nr_values[ACE_KEY_OUT2])
		parser->desc->out2 = ACE_OUT2_FREE;
	return 0;
}

static int ace_parse_out2(struct ace_parser *parser, const char *value, unsigned int index)
{
	static const char * const levels[] = { "0", "1", "low", "high", "off", "on", NULL };
	int level = ace_value_choice(parser->key, value, levels, parser->msg);

	parser->desc->out2 = level % 2 ? ACE_OUT2_SET : ACE_OUT2_CLEAR;
	return min(level, 0);
}

static int ace_parse_status(struct ace_parser *parser, const char *value, unsigned int index)
{
	if (!strcmp(value, "none"))
		return 0;
	return ace_value_address(parser->key, value, &parser->desc->status[index], parser->msg);
}

static int ace_parse_status_type(struct ace_parser *parser, const char *value, unsigned int index)
{
	static const char * const types[] = { "high", "low", "index", NULL };
	int type = ace_value_choice(parser->key, value, types, parser->msg);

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

	if (!parser->pnp)
		return ace_refuse(parser->msg, -EINVAL, "id= is for a PnP card; start with pnp");
	if (strlen(value) != 7 || strspn(value, "abcdefghijklmnopqrstuvwxyz") < 3 ||
	    strspn(value + 3, "0123456789abcdef") != 4)
		return ace_refuse(parser->msg, -EINVAL,
				  "id=%.32s: give three letters and four hex digits, as in PNP0501",
				  value);
	for (i = 0; value[i]; i++)
		parser->pnp_id[i] = toupper(value[i]);
	return 0;
}

/* The bare word means high, and a single value serves every port. */
static int ace_parse_rs485(struct ace_parser *parser, const char *value, unsigned int index)
{
	static const char * const modes[] = { "off", "high", "low", NULL };
	int mode = ACE_RS485_HIGH;

	if (*value || index)
		mode = ace_value_choice(parser->key, value, modes, parser->msg);
	if (mode < 0)
		return mode;
	memset(parser->desc->rs485 + index, mode, ACE_BOARD_PORTS - index);
	return 0;
}

static int ace_parse_console(struct ace_parser *parser, const char *value, unsigned int index)
{
	static const char * const frames[] = { "", "n", "n8", "n7", "e8", "e7", "o8", "o7" };
	struct ace_board_desc *desc = parser->desc;
	size_t digits = strspn(value, "0123456789");

	if (!index)
		return ace_value_number(parser->key, value, ACE_BOARD_PORTS - 1, &desc->console,
					parser->msg);
	if (digits >= 2 && digits <= 7 && *value != '0' &&
	    match_string(frames, ARRAY_SIZE(frames), value + digits) >= 0) {
		memcpy(desc->console_options, value, strlen(value));
		return 0;
	}
	return ace_refuse(parser->msg, -EINVAL,
			  "console=%u:%.32s: give a rate and a frame, as in 115200n8",
			  desc->console, value);
}

/* The bare word means on. */
static int ace_parse_skip_test(struct ace_parser *parser, const char *value, unsigned int index)
{
	static const char * const states[] = { "0", "1", "off", "on", "no", "yes", NULL };
	int state = *value ? ace_value_choice(parser->key, value, states, parser->msg) : 1;

	parser->desc->skip_test = state % 2;
	return min(state, 0);
}

static const struct ace_key ace_keys[ACE_NR_KEYS] = {
	[ACE_KEY_IO]		= { "io",		ACE_BOARD_PORTS,	ace_parse_base },
	[ACE_KEY_MEM]		= { "mem",		ACE_BOARD_PORTS,	ace_parse_base },
	[ACE_KEY_SHIFT]		= { "shift",		1,			ace_parse_shift },
	[ACE_KEY_PORTS]		= { "ports",		1,			ace_parse_ports },
	[ACE_KEY_IRQ]		= { "irq",		ACE_BOARD_PORTS,	ace_parse_irq },
	[ACE_KEY_CLOCK]		= { "clock",		ACE_BOARD_PORTS,	ace_parse_clock },
	[ACE_KEY_INTN]		= { "intn",		1,			ace_parse_intn },
	[ACE_KEY_OUT2]		= { "out2",		1,			ace_parse_out2 },
	[ACE_KEY_STATUS]	= { "status",		ACE_BOARD_STATUSES,	ace_parse_status },
	[ACE_KEY_STATUS_TYPE]	= { "status_type",	1,		ace_parse_status_type },
	[ACE_KEY_ENABLE]	= { "enable",		2,			ace_parse_enable },
	[ACE_KEY_LINE]		= { "line",		1,			ace_parse_line },
	[ACE_KEY_ID]		= { "id",		1,			ace_parse_id },
	[ACE_KEY_RS485]		= { "rs485",		ACE_BOARD_PORTS,	ace_parse_rs485 },
	[ACE_KEY_CONSOLE]	= { "console",		2,			ace_parse_console },
	[ACE_KEY_SKIP_TEST]	= { "skip_test",	1,		ace_parse_skip_test },
};

static int ace_parse_values(struct ace_parser *parser, enum ace_key_id id, char *values)
{
	const struct ace_key *key = &ace_keys[id];
	unsigned int *count = &parser->nr_values[id];

	parser->key = key->name;
	if (parser->pnp && !(ACE_PNP_KEYS & BIT(id)))
		return ace_refuse(parser->msg, -EINVAL, "a PnP card takes no %s=; leave it out",
				  key->name);
	if (*count)
		return ace_refuse(parser->msg, -EINVAL, "%s= is given twice; keep one", key->name);
	if (strchr(values, '='))
		return ace_refuse(parser->msg, -EINVAL, "%s=%.32s: put a comma between settings",
				  key->name, values);
	while (values) {
		if (*count == key->max_values)
			return ace_refuse(parser->msg, -EINVAL,
					  "%s= takes at most %u, so ':%.32s' is too much",
					  key->name, key->max_values, values);
		if (key->parse(parser, strim(strsep(&values, ":")), (*count)++))
			return -EINVAL;
	}
	return 0;
}

static int ace_parse_setting(struct ace_parser *parser, char *setting)
{
	const char *name = strim(strsep(&setting, "="));
	char nothing[] = "";
	unsigned int id;

	for (id = 0; id < ACE_NR_KEYS; id++)
		if (!strcmp(name, ace_keys[id].name))
			return ace_parse_values(parser, id, setting ?: nothing);
	if (strchr(name, ' '))
		return ace_refuse(parser->msg, -EINVAL, "'%.32s': put a comma between settings",
				  name);
	return ace_refuse(parser->msg, -EINVAL,
			  "'%.32s' is not a setting; give io=, irq=, clock= and so on, with ':' between a setting's values",
			  name);
}

static int ace_parse_name(struct ace_parser *parser, const char *name)
{
	parser->chip = ace_variant_find(name);
	parser->known = ace_known_board(name);
	parser->pnp = !strcmp(name, "pnp");
	if (parser->chip)
		parser->desc->chip = parser->chip->name;
	else if (!parser->known && !parser->pnp)
		return ace_refuse(parser->msg, -EINVAL,
				  "'%.32s' is no chip or board that is known; name one such as tl16c554a or boca-1008, or start with io=",
				  name);
	return 0;
}

static bool ace_given(const struct ace_parser *parser, enum ace_key_id id)
{
	return parser->nr_values[id];
}

static int ace_apply_fixed_addresses(struct ace_parser *parser)
{
	const struct ace_known_board *known = parser->known;
	struct ace_board_desc *desc = parser->desc;
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(known->fixed) && known->fixed[i]; i++) {
		if (desc->address[i] && desc->address[i] != known->fixed[i])
			return ace_refuse(parser->msg, -EINVAL,
					  "the %s has %#x where %#llx is given; leave out io=",
					  known->name, known->fixed[i], (u64)desc->address[i]);
		desc->address[i] = known->fixed[i];
	}
	return 0;
}

/* Fills in a known board's wiring, for the keys that the user did not give. */
static void ace_apply_known_wiring(struct ace_parser *parser)
{
	const struct ace_known_board *known = parser->known;
	struct ace_board_desc *desc = parser->desc;
	long spacing = 1L << desc->shift;
	unsigned int i;

	if (!ace_given(parser, ACE_KEY_PORTS))
		desc->nr_ports = known->nr_ports;
	if (!ace_given(parser, ACE_KEY_IRQ) && known->irq)
		desc->irq[0] = known->irq;
	if (!ace_given(parser, ACE_KEY_OUT2) && known->out2 != ACE_OUT2_SET)
		desc->out2 = known->out2;
	if (!ace_given(parser, ACE_KEY_STATUS_TYPE))
		desc->status_type = known->status_type;
	if (!ace_given(parser, ACE_KEY_ENABLE) && known->enable) {
		desc->enable = desc->address[0] + known->enable * spacing;
		desc->enable_value = known->enable_value;
	}
	for (i = 0; i * ACE_PORTS_PER_STATUS < desc->nr_ports; i++)
		if (!ace_given(parser, ACE_KEY_STATUS) && known->status[i])
			desc->status[i] = desc->address[0] + known->status[i] * spacing;
}

static int ace_check_one_or_each(struct ace_parser *parser, enum ace_key_id id)
{
	unsigned int count = parser->nr_values[id], nr_ports = parser->desc->nr_ports;

	if (count > 1 && count != nr_ports)
		return ace_refuse(parser->msg, -EINVAL,
				  "%s= has %u values for %u ports; give one, or one for each",
				  ace_keys[id].name, count, nr_ports);
	return 0;
}

/* clock= has one value for the board, one for each of the named chips, or one for each port. */
static int ace_finish_clocks(struct ace_parser *parser)
{
	unsigned int channels = parser->chip ? parser->chip->channels : 1;
	unsigned int count = parser->nr_values[ACE_KEY_CLOCK];
	struct ace_board_desc *desc = parser->desc;
	int i;

	if (count == 1) {
		desc->clock = desc->port_clock[0];
		desc->port_clock[0] = 0;
		return 0;
	}
	if (count * channels != desc->nr_ports)
		return ace_check_one_or_each(parser, ACE_KEY_CLOCK);

	for (i = desc->nr_ports - 1; i > 0; i--)
		desc->port_clock[i] = desc->port_clock[i / channels];
	return 0;
}

static int ace_finish_pnp(struct ace_parser *parser)
{
	if (!ace_given(parser, ACE_KEY_ID))
		return ace_refuse(parser->msg, -EINVAL, "pnp needs the card's id; add id=");
	parser->desc->nr_ports = 1;
	return ace_check_settings(parser->desc, parser->msg);
}

static int ace_finish_board(struct ace_parser *parser)
{
	struct ace_board_desc *desc = parser->desc;
	enum ace_key_id address_key = ace_given(parser, ACE_KEY_MEM) ? ACE_KEY_MEM : ACE_KEY_IO;

	desc->mmio = address_key == ACE_KEY_MEM;
	if (ace_given(parser, ACE_KEY_IO) && ace_given(parser, ACE_KEY_MEM))
		return ace_refuse(parser->msg, -EINVAL, "both io= and mem= are given; keep one");
	if (parser->nr_values[ACE_KEY_ENABLE] == 1)
		return ace_refuse(parser->msg, -EINVAL,
				  "enable=%#llx has no value; write enable=ADDRESS:VALUE",
				  (u64)desc->enable);
	if (!desc->nr_ports && parser->nr_values[address_key] > 1)
		desc->nr_ports = parser->nr_values[address_key];
	if (parser->known) {
		if (ace_apply_fixed_addresses(parser))
			return -EINVAL;
		ace_apply_known_wiring(parser);
	}
	if (!desc->address[0])
		return ace_refuse(parser->msg, -EINVAL,
				  "there is no address; add the board's, as in io=0x300");
	if (ace_given(parser, ACE_KEY_STATUS_TYPE) && !desc->status[0] && !desc->status[1])
		return ace_refuse(parser->msg, -EINVAL, "status_type= needs status=; add it");

	return ace_complete_desc(desc, parser->msg) ?: ace_check_one_or_each(parser, address_key);
}

int ace_parse_desc(const char *text, struct ace_description *result, struct ace_errmsg *msg)
{
	struct ace_parser parser = { .desc = &result->board, .pnp_id = result->pnp_id, .msg = msg };
	char copy[ACE_MAX_DESC_LENGTH + 1];
	char *rest = copy, *word;
	bool first = true;
	int err;

	memset(result, 0, sizeof(*result));
	result->board.irq[0] = ACE_IRQ_AUTO;
	err = ace_clean_text(copy, sizeof(copy), text, msg);
	if (err)
		return err;
	/* Skip "board=", so that a module parameter can be pasted into new_board. */
	rest += str_has_prefix(rest, "board=");

	while (!err && rest) {
		word = strim(strsep(&rest, ","));
		if (!*word)
			continue;
		if (first && !strchr(word, '=') && strcmp(word, "rs485") &&
		    strcmp(word, "skip_test"))
			err = ace_parse_name(&parser, word);
		else
			err = ace_parse_setting(&parser, word);
		first = false;
	}
	if (err)
		return err;
	if (parser.nr_values[ACE_KEY_CONSOLE] == 1)
		return ace_refuse(msg, -EINVAL, "console=%u has no rate; write console=%u:115200n8",
				  result->board.console, result->board.console);
	err = parser.pnp ? ace_finish_pnp(&parser) : ace_finish_board(&parser);
	return err ?: ace_check_one_or_each(&parser, ACE_KEY_IRQ) ?:
	       ace_check_one_or_each(&parser, ACE_KEY_RS485) ?: ace_finish_clocks(&parser);
}

int ace_parse_address(const char *text, resource_size_t *address, struct ace_errmsg *msg)
{
	char copy[32];

	return ace_clean_text(copy, sizeof(copy), text, msg) ?:
	       ace_value_address("address", copy, address, msg);
}
