// SPDX-License-Identifier: GPL-2.0
/* A port's options by name, and single values as people type them. acectl shares this file. */
#include <linux/ctype.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "values.h"
#include "variant.h"

#define ACE_BYTE_ORDER_MARK	"\xef\xbb\xbf"

/* In the order of the values that they stand for. */
static const char * const ace_rs485_modes[] = { "off", "high", "low", NULL };
static const char * const ace_speeds[] = { "normal", "hi", "vhi", "shi", "warp", "cust", NULL };
static const char * const ace_open_pins[] = { "both", "dtr", "rts", "none", NULL };

const struct ace_option ace_options[ACE_NR_OPTIONS] = {
	[ACE_OPT_RS485]			= { "rs485", ace_rs485_modes, .is_switch = true },
	[ACE_OPT_RS485_DELAY_BEFORE]	= { "rs485_delay_before", .max = ACE_MAX_RS485_DELAY_MS },
	[ACE_OPT_RS485_DELAY_AFTER]	= { "rs485_delay_after", .max = ACE_MAX_RS485_DELAY_MS },
	[ACE_OPT_RS485_RX_DURING_TX]	= { "rs485_rx_during_tx", .is_switch = true },
	[ACE_OPT_FIFO]			= { "fifo", .is_switch = true, .initial = 1 },
	[ACE_OPT_RX_TRIG_BYTES]		= { "rx_trig_bytes", .max = ACE_MAX_FIFO_SIZE },
	[ACE_OPT_RX_HOLD]		= { "rx_hold", .is_switch = true, .initial = 1 },
	[ACE_OPT_RX_IDLE_BITS]		= { "rx_idle_bits", .max = ACE_MAX_IDLE_BITS },
	[ACE_OPT_XMIT_FIFO_SIZE]	= { "xmit_fifo_size", .max = ACE_MAX_FIFO_SIZE },
	[ACE_OPT_LOW_LATENCY]		= { "low_latency", .is_switch = true },
	[ACE_OPT_FOURPORT]		= { "fourport", .is_switch = true },
	[ACE_OPT_SPD]			= { "spd", .choices = ace_speeds },
	[ACE_OPT_DIVISOR]		= { "divisor", .max = ACE_MAX_DIVISOR },
	/* In hundredths of a second. They start as tty_port_init() has them. */
	[ACE_OPT_CLOSE_DELAY]		= { "close_delay", .max = 0xffff, .initial = 50 },
	[ACE_OPT_CLOSING_WAIT]		= { "closing_wait", .max = 0xffff, .initial = 3000 },
	[ACE_OPT_OPEN_PINS]		= { "open_pins", .choices = ace_open_pins },
};

/* Copies @text, trimmed and in lower case. Refuses what is too long or not plain ASCII. */
int ace_clean_text(char *copy, size_t size, const char *text, struct ace_errmsg *msg)
{
	size_t i, length;

	text = skip_spaces(text + str_has_prefix(text, ACE_BYTE_ORDER_MARK));
	length = strlen(text);
	while (length && isascii(text[length - 1]) && isspace(text[length - 1]))
		length--;
	if (length >= size)
		return ace_refuse(msg, -EINVAL, "%zu characters are too many; the limit is %zu",
				  length, size - 1);

	for (i = 0; i < length; i++) {
		copy[i] = text[i] == '\t' ? ' ' : tolower(text[i]);
		if (!isascii(copy[i]) || !isprint(copy[i]))
			return ace_refuse(msg, -EINVAL,
					  "character %zu is byte %#04x; give one line of plain ASCII",
					  i + 1, (u8)text[i]);
	}
	copy[i] = '\0';
	return 0;
}

int ace_value_number(const char *key, const char *text, unsigned int max, unsigned int *number,
		     struct ace_errmsg *msg)
{
	if (!isdigit(*text) || kstrtouint(text, 10, number) || *number > max)
		return ace_refuse(msg, -EINVAL, "%s=%.32s: give a decimal number from 0 to %u", key,
				  text, max);
	return 0;
}

/* Returns the index of @text in @choices, which ends with NULL. */
int ace_value_choice(const char *key, const char *text, const char *const *choices,
		     struct ace_errmsg *msg)
{
	int i = match_string(choices, -1, text), length = 0;
	char list[96];

	if (i >= 0)
		return i;
	for (i = 0; choices[i]; i++)
		length += scnprintf(list + length, sizeof(list) - length, "|%s", choices[i]);
	return ace_refuse(msg, -EINVAL, "%s=%.32s: give one of %s", key, text, list + 1);
}

/* Returns 0, 1 or an error. */
int ace_value_switch(const char *key, const char *text, struct ace_errmsg *msg)
{
	static const char * const states[] = {
		"0", "1", "off", "on", "no", "yes", "n", "y", "false", "true", NULL
	};
	int state = ace_value_choice(key, text, states, msg);

	return state < 0 ? state : state % 2;
}

/* Returns an option's value, or an error. One that is a switch too takes on for its value 1. */
int ace_value_option(enum ace_option_id id, const char *text, struct ace_errmsg *msg)
{
	const struct ace_option *option = &ace_options[id];
	unsigned int number;
	int state;

	if (option->is_switch) {
		state = ace_value_switch(option->name, text, msg);
		if (state >= 0 || !option->choices)
			return state;
	}
	if (option->choices)
		return ace_value_choice(option->name, text, option->choices, msg);
	if (ace_value_number(option->name, text, option->max, &number, msg))
		return -EINVAL;
	return number;
}

static int ace_parse_option(char *setting, struct ace_option_values *values, struct ace_errmsg *msg)
{
	const char *name = strim(strsep(&setting, "="));
	unsigned int id = 0;
	int value;

	while (id < ACE_NR_OPTIONS && strcmp(name, ace_options[id].name))
		id++;
	if (id == ACE_NR_OPTIONS || (setting && strchr(setting, ':')))
		return ace_refuse(msg, -EINVAL,
				  "'%.32s' is not one value of an option; give a port only what its options file shows, with commas between",
				  name);
	if (values->given[id])
		return ace_refuse(msg, -EINVAL, "%s= is given twice; keep one", name);

	if (setting)
		value = ace_value_option(id, strim(setting), msg);
	else
		value = ace_value_option(id, ace_options[id].is_switch ? "1" : "", msg);
	if (value < 0)
		return value;
	values->value[id] = value;
	values->given[id] = true;
	return 0;
}

/* Reads the options of one port, such as "rs485=high,rx_hold=0". */
int ace_parse_options(const char *text, struct ace_option_values *values, struct ace_errmsg *msg)
{
	char copy[ACE_MAX_DESC_LENGTH + 1], *rest = copy, *setting;
	unsigned int id;

	for (id = 0; id < ACE_NR_OPTIONS; id++) {
		values->value[id] = ace_options[id].initial;
		values->given[id] = false;
	}
	if (ace_clean_text(copy, sizeof(copy), text, msg))
		return -EINVAL;
	while ((setting = strsep(&rest, ",")))
		if (*skip_spaces(setting) && ace_parse_option(setting, values, msg))
			return -EINVAL;
	return 0;
}

int ace_check_io(u64 address, struct ace_errmsg *msg)
{
	if (address < ACE_FIRST_IO || address > ACE_LAST_IO)
		return ace_refuse(msg, -EINVAL,
				  "I/O address %#llx is out of range; boards use 0x100 to 0xffff",
				  address);
	return 0;
}

int ace_check_io_port(u64 address, struct ace_errmsg *msg)
{
	if (ace_check_io(address, msg))
		return -EINVAL;
	if (address % ACE_NR_REGISTERS)
		return ace_refuse(msg, -EINVAL,
				  "a UART cannot start at %#llx; its address is a multiple of 8",
				  address);
	return 0;
}
