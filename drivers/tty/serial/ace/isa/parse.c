// SPDX-License-Identifier: GPL-2.0
/* Reads a board description such as "tl16c554a,io=0x100,irq=5". Touches no hardware. */
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "parse.h"

static int ace_parse_values(struct ace_parser *parser, enum ace_key_id id, char *values)
{
	const struct ace_key key = ace_key(id);
	u8 *count = &parser->nr_values[id];
	char on[] = "1", nothing[] = "";

	parser->id = id;
	parser->key = key.name;
	parser->result->given[id] = true;
	if (*count)
		return ace_refuse(parser->msg, -EINVAL, "%s= is given twice; keep one", key.name);
	if (!values)
		values = key.is_switch ? on : nothing;
	if (strchr(values, '='))
		return ace_refuse(parser->msg, -EINVAL, "%s=%.32s: put a comma between settings",
				  key.name, values);
	while (values) {
		if (*count == key.max_values)
			return ace_refuse(parser->msg, -EINVAL,
					  "%s= takes at most %u value(s); take out ':%.32s'",
					  key.name, key.max_values, values);
		if (key.parse(parser, strim(strsep(&values, ":")), (*count)++))
			return -EINVAL;
	}
	return 0;
}

/* A first word that is not a key names the chip or the board. */
static int ace_parse_setting(struct ace_parser *parser, char *setting, bool first)
{
	char *name = strim(strsep(&setting, "="));
	int id = ace_find_key(name);

	if (id >= 0)
		return ace_parse_values(parser, id, setting);
	if (strchr(name, ' '))
		return ace_refuse(parser->msg, -EINVAL, "'%.32s': put a comma between settings",
				  name);
	if (first && !setting)
		return ace_parse_values(parser, ACE_KEY_CHIP, name);
	return ace_refuse(parser->msg, -EINVAL,
			  "'%.32s' is not a setting; give io=, irq=, clock= and so on, with ':' between a setting's values",
			  name);
}

static bool ace_given(const struct ace_parser *parser, enum ace_key_id id)
{
	return parser->result->given[id];
}

static int ace_apply_fixed_addresses(struct ace_parser *parser)
{
	const struct ace_known_board *known = parser->result->known;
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
	const struct ace_known_board *known = parser->result->known;
	struct ace_board_desc *desc = parser->desc;
	long spacing = 1L << desc->shift;
	unsigned int i;

	if (!desc->nr_ports)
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

	if (count > 1 && parser->result->auto_ports)
		return ace_refuse(parser->msg, -EINVAL,
				  "%s= has %u values, and ports=auto takes one; give ports=%u",
				  ace_key(id).name, count, count);
	if (count > 1 && count != nr_ports)
		return ace_refuse(parser->msg, -EINVAL,
				  "%s= has %u values for %u ports; give one, or one for each",
				  ace_key(id).name, count, nr_ports);
	return 0;
}

/* clock= has one value for the board, one for each of the named chips, or one for each port. */
static int ace_finish_clocks(struct ace_parser *parser)
{
	unsigned int count = parser->nr_values[ACE_KEY_CLOCK], channels = parser->channels ?: 1;
	struct ace_board_desc *desc = parser->desc;
	int i;

	if (count == 1) {
		desc->clock = desc->port_clock[0];
		desc->port_clock[0] = 0;
		return 0;
	}
	if (count * channels != desc->nr_ports || parser->result->auto_ports)
		return ace_check_one_or_each(parser, ACE_KEY_CLOCK);

	for (i = desc->nr_ports - 1; i > 0; i--)
		desc->port_clock[i] = desc->port_clock[i / channels];
	return 0;
}

static int ace_finish_pnp(struct ace_parser *parser)
{
	unsigned int id;

	for (id = 0; id < ACE_NR_KEYS; id++)
		if (ace_given(parser, id) && !ace_key(id).for_pnp)
			return ace_refuse(parser->msg, -EINVAL,
					  "a PnP card takes no %s=; leave it out",
					  ace_key(id).name);
	if (!ace_given(parser, ACE_KEY_ID))
		return ace_refuse(parser->msg, -EINVAL, "pnp needs the card's id; add id=");
	parser->desc->nr_ports = 1;
	return ace_check_settings(parser->desc, parser->msg);
}

static int ace_finish_spare(struct ace_parser *parser)
{
	unsigned int id;

	for (id = 0; id < ACE_NR_KEYS; id++)
		if (ace_given(parser, id) && id != ACE_KEY_SPARE && id != ACE_KEY_LINE &&
		    id != ACE_KEY_MANAGED)
			return ace_refuse(parser->msg, -EINVAL,
					  "spare lines take no %s=; leave it out",
					  ace_key(id).name);
	return 0;
}

static int ace_finish_intn(struct ace_parser *parser)
{
	struct ace_board_desc *desc = parser->desc;

	if (ace_given(parser, ACE_KEY_INTN) && desc->chip &&
	    !ace_variant_find(desc->chip)->has_intn)
		return ace_refuse(parser->msg, -EINVAL, "the %s has no INTN pin; leave out intn=",
				  desc->chip);
	/* out2= wins: a board that gates its IRQ with OUT2 does so whatever INTN is. */
	if (parser->intn_high && !ace_given(parser, ACE_KEY_OUT2))
		desc->out2 = ACE_OUT2_FREE;
	return 0;
}

static int ace_finish_control(struct ace_parser *parser)
{
	struct ace_description *result = parser->result;
	const struct ace_known_board *known = result->known;
	bool has_control = known && known->control;

	if (has_control && !result->control)
		return ace_refuse(parser->msg, -EINVAL,
				  "the %s needs its control address, as in %s,control=%#llx",
				  known->name, known->name, (u64)parser->desc->address[0] ?: 0x300);
	if (!has_control && result->control)
		return ace_refuse(parser->msg, -EINVAL,
				  "control= is for a board that software sets up; name one, such as emerald-mm-8");
	if (has_control && (result->auto_ports || result->auto_status || parser->desc->mmio))
		return ace_refuse(parser->msg, -EINVAL,
				  "the %s stores its own addresses; leave out mem= and auto",
				  known->name);
	if (ace_given(parser, ACE_KEY_INTERFACE) && !(known && known->has_interface))
		return ace_refuse(parser->msg, -EINVAL,
				  "interface= is for the emerald-mm-8p; to switch a transmitter by RTS, give rs485");
	ace_desc_follow_interfaces(result);
	return 0;
}

static int ace_check_auto(struct ace_parser *parser)
{
	const struct ace_description *result = parser->result;
	const struct ace_board_desc *desc = parser->desc;

	if (!result->auto_ports && !result->auto_status)
		return 0;
	if (desc->mmio)
		return ace_refuse(parser->msg, -EINVAL,
				  "memory cannot be searched; give numbers for ports= and status=");
	if (desc->skip_test || desc->console_options[0] ||
	    memchr(desc->rs485, ACE_RS485_LOW, sizeof(desc->rs485)))
		return ace_refuse(parser->msg, -EINVAL,
				  "a search uses loopback, which skip_test, console= and rs485=low rule out; give numbers for ports= and status=");
	if (result->auto_status && ace_given(parser, ACE_KEY_STATUS_TYPE))
		return ace_refuse(parser->msg, -EINVAL,
				  "status=auto finds the type too; leave out status_type=");
	return 0;
}

static int ace_finish_board(struct ace_parser *parser)
{
	struct ace_description *result = parser->result;
	struct ace_board_desc *desc = parser->desc;
	enum ace_key_id address_key = ace_given(parser, ACE_KEY_MEM) ? ACE_KEY_MEM : ACE_KEY_IO;

	desc->mmio = address_key == ACE_KEY_MEM;
	if (ace_given(parser, ACE_KEY_ID) || ace_given(parser, ACE_KEY_SERIAL))
		return ace_refuse(parser->msg, -EINVAL,
				  "id= and serial= are for a PnP card; start with pnp");
	if (ace_given(parser, ACE_KEY_IO) && ace_given(parser, ACE_KEY_MEM))
		return ace_refuse(parser->msg, -EINVAL, "both io= and mem= are given; keep one");
	if (parser->nr_values[ACE_KEY_ENABLE] == 1)
		return ace_refuse(parser->msg, -EINVAL,
				  "enable=%#llx has no value; write enable=ADDRESS:VALUE",
				  (u64)desc->enable);
	if (ace_finish_intn(parser) || ace_finish_control(parser) || ace_check_auto(parser))
		return -EINVAL;

	if (!desc->nr_ports && parser->nr_values[address_key] > 1)
		desc->nr_ports = parser->nr_values[address_key];
	else if (!desc->nr_ports && !desc->chip && parser->channels > 1)
		desc->nr_ports = parser->channels;
	result->given[ACE_KEY_PORTS] |= !!desc->nr_ports;
	if (result->known) {
		if (ace_apply_fixed_addresses(parser))
			return -EINVAL;
		ace_apply_known_wiring(parser);
	}

	if (result->control && desc->nr_ports > result->known->nr_ports)
		return ace_refuse(parser->msg, -EINVAL, "the %s has %u ports, not %u",
				  result->known->name, result->known->nr_ports, desc->nr_ports);
	if (!desc->address[0] && result->control)
		return ace_check_settings(desc, parser->msg);
	if (!desc->address[0])
		return ace_refuse(parser->msg, -EINVAL,
				  "there is no address; add the board's after a comma and no space, as in tl16c554a,io=0x300");
	if (ace_given(parser, ACE_KEY_STATUS_TYPE) && !desc->status[0] && !desc->status[1])
		return ace_refuse(parser->msg, -EINVAL, "status_type= needs status=; add it");
	return ace_complete_desc(desc, parser->msg);
}

/* The keys that have a value for each port. */
static int ace_finish_lists(struct ace_parser *parser)
{
	const struct ace_board_desc *desc = parser->desc;
	bool any_rs485 = memchr_inv(desc->rs485, ACE_RS485_OFF, desc->nr_ports);
	unsigned int id;

	for (id = 0; id < ACE_NR_KEYS; id++)
		if (ace_key(id).max_values == ACE_BOARD_PORTS && id != ACE_KEY_CLOCK &&
		    ace_check_one_or_each(parser, id))
			return -EINVAL;
	for (id = ACE_OPT_RS485_DELAY_BEFORE; id <= ACE_OPT_RS485_RX_DURING_TX; id++)
		if (ace_given(parser, ACE_OPTION_KEY(id)) && !any_rs485)
			return ace_refuse(parser->msg, -EINVAL, "%s= needs rs485; add it",
					  ace_options[id].name);
	return ace_finish_clocks(parser);
}

static int ace_parse_settings(struct ace_parser *parser, const char *text)
{
	struct ace_description *result = parser->result;
	char copy[ACE_MAX_DESC_LENGTH + 1];
	char *rest = copy, *word, *kept;
	bool first = true;
	int err;

	memset(result, 0, sizeof(*result));
	result->board.irq[0] = ACE_IRQ_AUTO;
	err = ace_clean_text(copy, sizeof(copy), text, parser->msg);
	if (err)
		return err;
	for (word = rest, kept = result->text; *word; word++)
		if (*word != ' ')
			*kept++ = *word;

	while (!err && rest) {
		word = strim(strsep(&rest, ","));
		if (!*word)
			continue;
		err = ace_parse_setting(parser, word, first);
		first = false;
	}
	return err;
}

int ace_parse_desc(const char *text, struct ace_description *result, struct ace_errmsg *msg)
{
	struct ace_parser parser = { .result = result, .desc = &result->board, .msg = msg };
	int err = ace_parse_settings(&parser, text);

	if (err)
		return err;
	if (ace_given(&parser, ACE_KEY_SPARE))
		return ace_finish_spare(&parser);
	if (parser.nr_values[ACE_KEY_CONSOLE] == 1)
		return ace_refuse(msg, -EINVAL, "console=%u has no rate; write console=%u:115200n8",
				  result->board.console, result->board.console);
	err = parser.pnp ? ace_finish_pnp(&parser) : ace_finish_board(&parser);
	if (err)
		return err;
	return ace_finish_lists(&parser);
}

int ace_parse_address(const char *text, resource_size_t *address, struct ace_errmsg *msg)
{
	char copy[32];

	if (ace_clean_text(copy, sizeof(copy), text, msg))
		return -EINVAL;
	return ace_value_address("address", copy, address, msg);
}

/* Reads I/O addresses such as "0x100-0x3ff", or a single one. */
static int ace_parse_range(char *text, struct ace_io_range *range, struct ace_errmsg *msg)
{
	const char *first = strim(strsep(&text, "-"));
	resource_size_t start, end;

	if (ace_value_address("first", first, &start, msg) ||
	    ace_value_address("last", text ? strim(text) : first, &end, msg) ||
	    ace_check_io(start, msg) || ace_check_io(end, msg))
		return -EINVAL;
	*range = (struct ace_io_range){ start, end };
	if (end < start)
		return ace_refuse(msg, -EINVAL, "%#x-%#x: give the lower address first",
				  range->first, range->last);
	return 0;
}

/* Reads a range to scan, followed by any of ",exclude=RANGE" and ",status=RANGE". */
int ace_parse_scan(const char *text, struct ace_scan_request *request, struct ace_errmsg *msg)
{
	const struct ace_io_range *ports = &request->ports;
	char copy[512], *rest = copy, *value, *key;
	struct ace_io_range range;

	memset(request, 0, sizeof(*request));
	if (ace_clean_text(copy, sizeof(copy), text, msg) ||
	    ace_parse_range(strsep(&rest, ","), &request->ports, msg))
		return -EINVAL;
	if (((ports->first - 1) | (ACE_NR_REGISTERS - 1)) + ACE_NR_REGISTERS > ports->last)
		return ace_refuse(msg, -EINVAL,
				  "%#x-%#x cannot hold a UART, which takes eight addresses from a multiple of 8; give a range such as 0x100-0x3ff",
				  ports->first, ports->last);

	while ((value = strsep(&rest, ","))) {
		key = strim(strsep(&value, "="));
		if (!value || (strcmp(key, "exclude") && (strcmp(key, "status") ||
							  request->status.first)))
			return ace_refuse(msg, -EINVAL,
					  "'%.32s': a scan takes exclude=RANGE, and one status=RANGE",
					  key);
		if (ace_parse_range(value, &range, msg))
			return -EINVAL;
		if (!strcmp(key, "status"))
			request->status = range;
		else
			while (range.first <= range.last)
				request->excluded[range.first++ % ACE_ISA_SPAN] = true;
	}
	return 0;
}
