// SPDX-License-Identifier: GPL-2.0
/*
 * Turns the module's parameters into descriptions. Every key of a description is a parameter too,
 * since the kernel would load the module in spite of one that it does not know.
 */
#define pr_fmt(format) KBUILD_MODNAME ": " format

#include <linux/moduleparam.h>
#include <linux/slab.h>

#include "ace_config.h"
#include "ace_port.h"

#define ACE_MAX_PARAMS	256

/* One parameter, as it was given. */
struct ace_param {
	const char *key;
	char *value;
	bool in_text;	/* it is part of a description, not one of the parallel lists */
};

static struct ace_param ace_params[ACE_MAX_PARAMS];
static unsigned int ace_nr_params;

static int ace_set_key(const char *value, const struct kernel_param *kp)
{
	struct kernel_param slot = *kp;
	int err;

	if (ace_nr_params == ACE_MAX_PARAMS) {
		pr_err("there are more than %d parameters; use new_board for the rest\n",
		       ACE_MAX_PARAMS);
		return -EINVAL;
	}
	ace_params[ace_nr_params].key = kp->arg;
	slot.arg = &ace_params[ace_nr_params].value;
	err = param_set_charp(value ?: "1", &slot);
	if (!err)
		ace_nr_params++;
	return err;
}

static void ace_free_params(void *unused)
{
	while (ace_nr_params)
		param_ops_charp.free(&ace_params[--ace_nr_params].value);
}

static int ace_set_misspelt(const char *value, const struct kernel_param *kp)
{
	pr_err("%s= is not a parameter; write %s=\n", kp->name, (const char *)kp->arg);
	return -EINVAL;
}

static const struct kernel_param_ops ace_key_ops = {
	.set	= ace_set_key,
	.free	= ace_free_params,
};

static const struct kernel_param_ops ace_switch_ops = {
	.flags	= KERNEL_PARAM_OPS_FL_NOARG,
	.set	= ace_set_key,
	.free	= ace_free_params,
};

static const struct kernel_param_ops ace_misspelt_ops = {
	.flags	= KERNEL_PARAM_OPS_FL_NOARG,
	.set	= ace_set_misspelt,
};

#define ACE_KEY_PARAM(key, ops)		module_param_cb(key, &(ops), (void *)#key, 0)
#define ACE_MISSPELT_PARAM(name, key)	module_param_cb(name, &ace_misspelt_ops, (void *)#key, 0)

ACE_KEY_PARAM(board, ace_key_ops);
MODULE_PARM_DESC(board, "A board, as in tl16c554a,io=0x100,irq=5; may be repeated");
ACE_KEY_PARAM(pnp_id, ace_key_ops);
MODULE_PARM_DESC(pnp_id, "Ids of PnP cards to drive besides PNP0500 and PNP0501");
ACE_KEY_PARAM(io, ace_key_ops);
MODULE_PARM_DESC(io, "Each chip's I/O address, as in 0x100,0x300");
ACE_KEY_PARAM(irq, ace_key_ops);
MODULE_PARM_DESC(irq, "Each chip's IRQ; 0 polls (default: auto)");
ACE_KEY_PARAM(chip, ace_key_ops);
MODULE_PARM_DESC(chip, "Each chip's name, as in tl16c554a (default: one port, identified)");
ACE_KEY_PARAM(clock, ace_key_ops);
MODULE_PARM_DESC(clock, "Each chip's clock, as in 14.7456MHz (default: measured)");

ACE_KEY_PARAM(control, ace_key_ops);
ACE_KEY_PARAM(mem, ace_key_ops);
ACE_KEY_PARAM(shift, ace_key_ops);
ACE_KEY_PARAM(io_width, ace_key_ops);
ACE_KEY_PARAM(ports, ace_key_ops);
ACE_KEY_PARAM(serial, ace_key_ops);
ACE_KEY_PARAM(id, ace_key_ops);
ACE_KEY_PARAM(intn, ace_key_ops);
ACE_KEY_PARAM(out2, ace_key_ops);
ACE_KEY_PARAM(status, ace_key_ops);
ACE_KEY_PARAM(status_type, ace_key_ops);
ACE_KEY_PARAM(enable, ace_key_ops);
ACE_KEY_PARAM(interface, ace_key_ops);
ACE_KEY_PARAM(console, ace_key_ops);
ACE_KEY_PARAM(line, ace_key_ops);
ACE_KEY_PARAM(rs485_delay_before, ace_key_ops);
ACE_KEY_PARAM(rs485_delay_after, ace_key_ops);
ACE_KEY_PARAM(rx_trig_bytes, ace_key_ops);
ACE_KEY_PARAM(rx_idle_bits, ace_key_ops);
ACE_KEY_PARAM(xmit_fifo_size, ace_key_ops);
ACE_KEY_PARAM(spd, ace_key_ops);
ACE_KEY_PARAM(divisor, ace_key_ops);
ACE_KEY_PARAM(close_delay, ace_key_ops);
ACE_KEY_PARAM(closing_wait, ace_key_ops);
ACE_KEY_PARAM(big_endian, ace_switch_ops);
ACE_KEY_PARAM(skip_test, ace_switch_ops);
ACE_KEY_PARAM(replace, ace_switch_ops);
ACE_KEY_PARAM(rs485, ace_switch_ops);
ACE_KEY_PARAM(rs485_rx_during_tx, ace_switch_ops);
ACE_KEY_PARAM(fifo, ace_switch_ops);
ACE_KEY_PARAM(low_latency, ace_switch_ops);
ACE_KEY_PARAM(fourport, ace_switch_ops);

/* The names that other drivers and setserial use, and capitals. */
ACE_MISSPELT_PARAM(BOARD, board);
ACE_MISSPELT_PARAM(CHIP, chip);
ACE_MISSPELT_PARAM(CLOCK, clock);
ACE_MISSPELT_PARAM(IO, io);
ACE_MISSPELT_PARAM(IRQ, irq);
ACE_MISSPELT_PARAM(LINE, line);
ACE_MISSPELT_PARAM(PORTS, ports);
ACE_MISSPELT_PARAM(RS485, rs485);
ACE_MISSPELT_PARAM(boards, board);
ACE_MISSPELT_PARAM(port, io);
ACE_MISSPELT_PARAM(base, io);
ACE_MISSPELT_PARAM(iobase, io);
ACE_MISSPELT_PARAM(ioport, io);
ACE_MISSPELT_PARAM(addr, io);
ACE_MISSPELT_PARAM(address, io);
ACE_MISSPELT_PARAM(width, io_width);
ACE_MISSPELT_PARAM(irqs, irq);
ACE_MISSPELT_PARAM(uart, chip);
ACE_MISSPELT_PARAM(type, chip);
ACE_MISSPELT_PARAM(baud_base, clock);
ACE_MISSPELT_PARAM(uartclk, clock);
ACE_MISSPELT_PARAM(nr_ports, ports);
ACE_MISSPELT_PARAM(nr_uarts, ports);
ACE_MISSPELT_PARAM(xmit_fifo_limit, xmit_fifo_size);

/* kstrtobool() looks at one character, and would drop whatever follows. */
static int ace_check_switch(const char *value, const struct kernel_param *kp)
{
	if (!value || !strpbrk(value, ",:="))
		return 0;
	pr_err("%s= takes one 0 or 1, for all boards; put a space after that\n", kp->name);
	return -EINVAL;
}

static int ace_set_bool(const char *value, const struct kernel_param *kp)
{
	return ace_check_switch(value, kp) ?: param_set_bool(value, kp);
}

static int ace_set_bint(const char *value, const struct kernel_param *kp)
{
	return ace_check_switch(value, kp) ?: param_set_bint(value, kp);
}

static const struct kernel_param_ops ace_bool_ops = {
	.flags	= KERNEL_PARAM_OPS_FL_NOARG,
	.set	= ace_set_bool,
	.get	= param_get_bool,
};

static const struct kernel_param_ops ace_bint_ops = {
	.flags	= KERNEL_PARAM_OPS_FL_NOARG,
	.set	= ace_set_bint,
	.get	= param_get_int,
};

int ace_want_pnp = -1;
module_param_cb(isapnp, &ace_bint_ops, &ace_want_pnp, 0444);
MODULE_PARM_DESC(isapnp, "Drive all ISA PnP serial cards (default: 1 if no board is described)");
module_param_cb(burst, &ace_bool_ops, &ace_burst, 0644);
MODULE_PARM_DESC(burst, "Read the RX FIFO in bursts; 0 checks LSR before each byte (default: 1)");
module_param_cb(rx_hold, &ace_bool_ops, &ace_hold_default, 0444);
MODULE_PARM_DESC(rx_hold, "Hold a stream's input for up to 4 ms, to save CPU (default: 1)");

static bool ace_is_key(const struct ace_param *param, const char *key)
{
	return !strcmp(param->key, key);
}

static bool ace_ends_in_comma(const char *text)
{
	return *text && text[strlen(text) - 1] == ',';
}

/* Replaces *@text, which may be NULL, by itself and one more setting. @key may be "". */
static int ace_append(char **text, const char *key, const char *value, size_t length)
{
	const char *before = *text ?: "";
	char *longer = kasprintf(GFP_KERNEL, "%s%s%s%s%.*s", before,
				 *before && !ace_ends_in_comma(before) ? "," : "", key,
				 *key ? "=" : "", (int)length, value);

	kfree(*text);
	*text = longer;
	return longer ? 0 : -ENOMEM;
}

static int ace_append_param(char **text, const struct ace_param *param)
{
	return ace_append(text, ace_is_key(param, "board") ? "" : param->key, param->value,
			  strlen(param->value));
}

/* Whether the settings of a description have been split off it by a space after a comma. */
static bool ace_continues(const struct ace_param *param, const char *text)
{
	char setting[32];

	snprintf(setting, sizeof(setting), "%s=", param->key);
	return text && ace_ends_in_comma(text) && !strstr(text, setting) &&
	       !ace_is_key(param, "board") && !ace_is_key(param, "pnp_id");
}

/* Returns the number of entries in the list of @key, and in @entry the one at @index if any. */
static unsigned int ace_list_entry(const char *key, unsigned int index, const char **entry)
{
	const struct ace_param *param;
	unsigned int count = 0;
	const char *next;

	for (param = ace_params; param < ace_params + ace_nr_params; param++) {
		if (param->in_text || !ace_is_key(param, key))
			continue;
		for (next = param->value; next; count++) {
			if (entry && count == index)
				*entry = next;
			next = strchr(next, ',');
			next += !!next;
		}
	}
	return count;
}

static unsigned int ace_list_length(const char *key)
{
	return ace_list_entry(key, 0, NULL);
}

/* Whether @param starts one of the parallel lists. */
static bool ace_starts_list(const struct ace_param *param)
{
	const char *first = NULL;

	return ace_list_entry(param->key, 0, &first) && first == param->value &&
	       !ace_is_key(param, "pnp_id");
}

static bool ace_is_address_list(const struct ace_param *param)
{
	return ace_starts_list(param) && (ace_is_key(param, "io") || ace_is_key(param, "mem") ||
					  ace_is_key(param, "control"));
}

/* Adds entry @index of every list. A single entry serves all, and an empty one is the default. */
static int ace_append_lists(char **text, unsigned int index)
{
	const struct ace_param *param;
	const char *entry;
	int err = 0;

	for (param = ace_params; param < ace_params + ace_nr_params; param++) {
		if (err || !ace_starts_list(param))
			continue;
		entry = param->value;
		ace_list_entry(param->key, index, &entry);
		if (strcspn(entry, ",") || ace_is_address_list(param))
			err = ace_append(text, param->key, entry, strcspn(entry, ","));
	}
	return err;
}

/* @addresses is the list that says how many chips there are, or NULL. */
static int ace_check_list(const struct ace_param *param, const struct ace_param *addresses,
			  bool has_sole_text)
{
	unsigned int count = ace_list_length(param->key);
	unsigned int wanted = addresses ? ace_list_length(addresses->key) : has_sole_text;

	if (ace_is_address_list(param) && ace_ends_in_comma(param->value)) {
		pr_err("%s= ends in a comma; take out the space after it\n", param->key);
		return -EINVAL;
	}
	if (count == wanted || (count == 1 && wanted && !ace_is_key(param, "line")))
		return 0;
	if (addresses)
		pr_err("%s= has %u values and %s= has %u; give one for each address, with ':' between a chip's ports\n",
		       param->key, count, addresses->key, wanted);
	else
		pr_err("%s= has %u values and io= has 0; add io=, or put it in a board, as in board=io=0x300,%s=VALUE\n",
		       param->key, count, param->key);
	return -EINVAL;
}

static int ace_check_count(const char *key, unsigned int count)
{
	if (count <= ACE_MAX_BOARDS)
		return 0;
	pr_err("%s= is given more than %d times; use new_board for the rest\n", key,
	       ACE_MAX_BOARDS);
	return -EINVAL;
}

/*
 * Collects the descriptions that are given whole: by board=, or as in io=0x100,irq=5. Sets
 * *@addresses to the first list of addresses, and *@before to the number of descriptions before it.
 */
static int ace_collect_texts(struct ace_param_texts *texts, const struct ace_param **addresses,
			     unsigned int *before)
{
	struct ace_param *param;
	char **text = NULL;
	int err;

	for (param = ace_params; param < ace_params + ace_nr_params; param++) {
		param->in_text = true;
		if (text && ace_continues(param, *text)) {
			err = ace_append_param(text, param);
		} else if (ace_is_key(param, "board") || strchr(param->value, '=')) {
			text = &texts->text[texts->count++];
			err = ace_check_count("board", texts->count) ?:
			      ace_append_param(text, param);
		} else {
			param->in_text = false;
			text = NULL;
			err = 0;
		}
		if (err)
			return err;
		if (!*addresses && ace_is_address_list(param)) {
			*addresses = param;
			*before = texts->count;
		}
	}
	return 0;
}

static int ace_add_pnp_ids(struct ace_param_texts *texts)
{
	const char *id;
	unsigned int i;
	int err = ace_check_count("pnp_id", ace_list_length("pnp_id"));

	for (i = 0; !err && i < ace_list_entry("pnp_id", i, &id); i++)
		err = ace_append(&texts->text[texts->count++], "pnp,id", id, strcspn(id, ","));
	return err;
}

/* Returns the only description, or NULL. Those that acectl save has put beside it do not count. */
static char **ace_sole_text(struct ace_param_texts *texts)
{
	unsigned int i, count = 0, sole = 0;

	for (i = 0; i < texts->count; i++) {
		if (!strstr(texts->text[i], ",replace")) {
			sole = i;
			count++;
		}
	}
	return count == 1 || texts->count == 1 ? &texts->text[sole] : NULL;
}

/* With no list of addresses, the other lists are for the sole description. */
int ace_params_to_texts(struct ace_param_texts *texts)
{
	const struct ace_param *param, *addresses = NULL;
	unsigned int before = 0, count, i;
	char **text = texts->text, **sole;
	int err;

	err = ace_collect_texts(texts, &addresses, &before) ?: ace_add_pnp_ids(texts);
	if (err)
		return err;
	sole = ace_sole_text(texts);
	for (param = ace_params; param < ace_params + ace_nr_params; param++)
		if (!err && ace_starts_list(param))
			err = ace_check_list(param, addresses, sole);
	if (err || !addresses)
		return err ?: ace_append_lists(sole, 0);

	count = ace_list_length(addresses->key);
	if (ace_check_count(addresses->key, count))
		return -EINVAL;
	memmove(text + before + count, text + before, (texts->count - before) * sizeof(*text));
	memset(text + before, 0, count * sizeof(*text));
	texts->count += count;
	for (i = 0; i < count && !err; i++)
		err = ace_append_lists(text + before + i, i);
	return err;
}
