// SPDX-License-Identifier: GPL-2.0
/*
 * Turns module parameters into descriptions. Touches no hardware.
 *
 * modprobe joins all lines of modprobe.d, comments included, and the kernel splits that at each
 * space and drops the words that are no parameter. What a person could have meant otherwise is
 * refused.
 */
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "parse.h"

struct ace_joiner {
	struct ace_param *params, *end;
	struct ace_param_texts *texts;
	struct ace_errmsg *msg;
	const struct ace_param *addresses;	/* the first list of them, or NULL... */
	unsigned int before;			/* ...and the descriptions before it */
	unsigned int nr_address_lists;
	const struct ace_param *stray;		/* a list next to a description */
	const struct ace_param *spare;		/* the last, which counts */
};

static bool ace_is_key(const struct ace_param *param, const char *key)
{
	return !strcmp(param->key, key);
}

static bool ace_is_address(const struct ace_param *param)
{
	return ace_is_key(param, "io") || ace_is_key(param, "mem") || ace_is_key(param, "control");
}

static bool ace_ends_in_comma(const char *text)
{
	return text && *text && text[strlen(text) - 1] == ',';
}

/* A description that acectl once saved stands beside the user's lines, and takes no list. */
static bool ace_is_saved(const char *text)
{
	return strstr(text, ",replace");
}

/* Replaces *@text, which may be NULL, by itself and one more setting. */
static int ace_append(struct ace_joiner *joiner, char **text, const char *key, const char *value,
		      int length)
{
	const char *before = *text ?: "";
	bool whole = !strcmp(key, "board");
	char *longer = kasprintf(GFP_KERNEL, "%s%s%s%s%.*s", before,
				 *before && !ace_ends_in_comma(before) ? "," : "",
				 whole ? "" : key, whole ? "" : "=", length, value);

	kfree(*text);
	*text = longer;
	return longer ? 0 : ace_refuse(joiner->msg, -ENOMEM, "out of memory");
}

/* Makes room for @count descriptions at @index. */
static int ace_insert_texts(struct ace_joiner *joiner, unsigned int index, unsigned int count)
{
	struct ace_param_texts *texts = joiner->texts;
	char **text = texts->text + index;

	if (count > ACE_MAX_PARAMS - texts->count)
		return ace_refuse(joiner->msg, -EINVAL,
				  "there are more than %d boards; describe them in /etc/ace_uart.conf",
				  ACE_MAX_PARAMS);
	memmove(text + count, text, (texts->count - index) * sizeof(*text));
	memset(text, 0, count * sizeof(*text));
	texts->count += count;
	return 0;
}

static int ace_add_text(struct ace_joiner *joiner, const char *key, const char *value, int length)
{
	unsigned int index = joiner->texts->count;

	if (ace_insert_texts(joiner, index, 1))
		return -EINVAL;
	return ace_append(joiner, &joiner->texts->text[index], key, value, length);
}

/* Whether the word alone could be a switch that someone means to turn on. */
bool ace_is_switch_word(const char *word)
{
	int id = ace_find_key(word);

	if (id == ACE_OPTION_KEY(ACE_OPT_FIFO) || id == ACE_OPTION_KEY(ACE_OPT_RX_HOLD) ||
	    id == ACE_KEY_REPLACE)
		return false;
	return !strcmp(word, "isapnp") || (id >= 0 && ace_key(id).is_switch);
}

/* Whether @param is the rest of a description, split off it by a space after a comma. */
static bool ace_continues(const struct ace_param *param, const char *text)
{
	char setting[32];

	snprintf(setting, sizeof(setting), "%s=", param->key);
	return !strstr(text, setting) && !ace_is_key(param, "board") &&
	       !ace_is_key(param, "pnp_id") && !ace_is_key(param, "spare");
}

static bool ace_is_parameter(const struct ace_param *param)
{
	return ace_find_key(param->key) >= 0 || ace_is_key(param, "board") ||
	       ace_is_key(param, "pnp_id") || ace_is_key(param, "isapnp") ||
	       ace_is_key(param, "burst");
}

/* In "board=io=0x100,rs485 off", the switch would be on. */
static int ace_check_other_word(struct ace_joiner *joiner, const struct ace_param *param)
{
	const char *before = param > joiner->params ? param[-1].value : NULL;
	const char *last = before ? strrchr(before, ',') : NULL;
	char key[32];

	if (!last || ace_clean_text(key, sizeof(key), last + 1, joiner->msg) ||
	    ace_find_key(key) < 0)
		return 0;
	return ace_refuse(joiner->msg, -EINVAL,
			  "'%.32s' is followed by a space and '%.32s'; write %.32s=VALUE with no spaces",
			  key, param->key, key);
}

static int ace_check_word(struct ace_joiner *joiner, const struct ace_param *param, bool in_comment)
{
	bool has_value = param->value && *param->value;

	if (in_comment && !has_value && !ace_is_switch_word(param->key))
		return 0;
	if (in_comment)
		return ace_refuse(joiner->msg, -EINVAL,
				  "'%s' may be part of the comment before it; modprobe passes comments on, so put each on a line of its own",
				  param->key);
	if (!has_value)
		return ace_refuse(joiner->msg, -EINVAL,
				  "'%s' has no value; write %s=%s with no spaces, or if it is in a comment, put that on a line of its own",
				  param->key, param->key,
				  ace_is_switch_word(param->key) ? "1 or =0" : "VALUE");
	return 0;
}

/* Whether @param is a whole description, as board= is, and io=0x100,irq=5. */
static bool ace_is_text(const struct ace_param *param)
{
	return ace_is_key(param, "board") || strchr(param->value, '=');
}

/* Collects the descriptions that are given whole, and marks the lists. */
static int ace_collect_texts(struct ace_joiner *joiner)
{
	struct ace_param_texts *texts = joiner->texts;
	bool in_comment = false, after_text = false;
	struct ace_param *param, *last_list = NULL;
	char **text = NULL;
	int err = 0;

	for (param = joiner->params; param < joiner->end && !err; param++) {
		in_comment |= param->after_hash;
		if (!ace_is_parameter(param)) {
			err = in_comment ? 0 : ace_check_other_word(joiner, param);
		} else if (!param->value || !*param->value) {
			err = ace_check_word(joiner, param, in_comment);
		} else if (text && ace_ends_in_comma(*text)) {
			if (in_comment || !ace_continues(param, *text))
				break;
			err = ace_append(joiner, text, param->key, param->value,
					 strlen(param->value));
		} else if (ace_is_text(param)) {
			text = &texts->text[texts->count];
			err = ace_add_text(joiner, param->key, param->value, strlen(param->value));
			after_text = !ace_is_saved(param->value);
			if (after_text && !joiner->addresses && last_list)
				joiner->stray = last_list;
			in_comment = false;
		} else if (ace_is_address(param)) {
			if (!joiner->nr_address_lists++) {
				joiner->addresses = param;
				joiner->before = texts->count;
			}
			param->is_list = true;
			after_text = false;
			in_comment = false;
		} else if (ace_is_key(param, "spare")) {
			joiner->spare = param;
			in_comment = false;
		} else if (ace_is_key(param, "pnp_id")) {
			param->is_list = true;
		} else {
			err = ace_check_word(joiner, param, in_comment);
			param->is_list = true;
			last_list = param;
			if (after_text)
				joiner->stray = param;
		}
	}
	if (!err && text && ace_ends_in_comma(*text))
		return ace_refuse(joiner->msg, -EINVAL,
				  "'%.64s' ends in a comma, so the rest may be lost; take out any space, or backslash and CRLF, after it",
				  *text);
	return err;
}

/* Returns the number of entries in the list of @key, and in @entry the one at @index if any. */
static unsigned int ace_list_entry(const struct ace_joiner *joiner, const char *key,
				   unsigned int index, const char **entry)
{
	const struct ace_param *param;
	unsigned int count = 0;
	const char *next;

	for (param = joiner->params; param < joiner->end; param++) {
		if (!param->is_list || !ace_is_key(param, key))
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

static unsigned int ace_list_length(const struct ace_joiner *joiner, const char *key)
{
	return ace_list_entry(joiner, key, 0, NULL);
}

/* Whether @param starts one of the parallel lists. */
static bool ace_starts_list(const struct ace_joiner *joiner, const struct ace_param *param)
{
	const char *first = NULL;

	return ace_list_entry(joiner, param->key, 0, &first) && first == param->value &&
	       !ace_is_key(param, "pnp_id");
}

/* Adds entry @index of every list. A single entry serves all, and an empty one is the default. */
static int ace_append_lists(struct ace_joiner *joiner, char **text, unsigned int index)
{
	const struct ace_param *param;
	const char *entry;
	int err = 0;

	for (param = joiner->params; param < joiner->end && !err; param++) {
		if (!ace_starts_list(joiner, param))
			continue;
		entry = param->value;
		ace_list_entry(joiner, param->key, index, &entry);
		if (strcspn(entry, ",") || ace_is_address(param))
			err = ace_append(joiner, text, param->key, entry, strcspn(entry, ","));
	}
	return err;
}

static int ace_check_list(struct ace_joiner *joiner, const struct ace_param *param, bool has_sole)
{
	const struct ace_param *addresses = joiner->addresses;
	unsigned int count = ace_list_length(joiner, param->key);
	unsigned int wanted = addresses ? ace_list_length(joiner, addresses->key) : has_sole;

	if (ace_is_address(param) && ace_ends_in_comma(param->value))
		return ace_refuse(joiner->msg, -EINVAL,
				  "%s= ends in a comma; take out the space after it", param->key);
	/* A second list of addresses is most likely on a line of its own, with its own settings. */
	if (count == wanted ||
	    (count == 1 && joiner->nr_address_lists == 1 && !ace_is_key(param, "line")))
		return 0;
	if (addresses)
		return ace_refuse(joiner->msg, -EINVAL,
				  "%s= has %u values and %s= has %u; give one for each address, with ':' between a chip's ports",
				  param->key, count, addresses->key, wanted);
	return ace_refuse(joiner->msg, -EINVAL,
			  "%s= has %u values and io= has 0; add io=, or put it in a board, as in board=io=0x300,%s=VALUE",
			  param->key, count, param->key);
}

/* Returns the only description, or NULL. */
static char **ace_sole_text(struct ace_param_texts *texts)
{
	unsigned int i, count = 0, sole = 0;

	for (i = 0; i < texts->count; i++) {
		if (!ace_is_saved(texts->text[i])) {
			sole = i;
			count++;
		}
	}
	return count == 1 || texts->count == 1 ? &texts->text[sole] : NULL;
}

/* With no list of addresses, the other lists are for the sole description. */
static int ace_join_lists(struct ace_joiner *joiner)
{
	char **sole = ace_sole_text(joiner->texts);
	const struct ace_param *param;
	unsigned int count, i;
	int err = 0;

	if (joiner->stray && joiner->addresses)
		return ace_refuse(joiner->msg, -EINVAL,
				  "%s= may be for the board beside it, or for %s=; join it to the board by a comma, or put it after %s=",
				  joiner->stray->key, joiner->addresses->key,
				  joiner->addresses->key);
	for (param = joiner->params; param < joiner->end && !err; param++)
		if (ace_starts_list(joiner, param))
			err = ace_check_list(joiner, param, sole);
	if (err)
		return err;
	if (!joiner->addresses)
		return ace_append_lists(joiner, sole, 0);

	count = ace_list_length(joiner, joiner->addresses->key);
	err = ace_insert_texts(joiner, joiner->before, count);
	for (i = 0; i < count && !err; i++)
		err = ace_append_lists(joiner, joiner->texts->text + joiner->before + i, i);
	return err;
}

/* Spare lines come last. They take line= only where no board could. */
static int ace_join_spare_lines(struct ace_joiner *joiner)
{
	const struct ace_param *spare = joiner->spare;
	int err;

	if (!joiner->texts->count && !joiner->addresses) {
		err = ace_add_text(joiner, "spare", spare->value, strlen(spare->value));
		if (err)
			return err;
		return ace_join_lists(joiner);
	}
	if (spare + 1 < joiner->end && spare[1].is_list && ace_is_key(spare + 1, "line"))
		return ace_refuse(joiner->msg, -EINVAL,
				  "line= may be for the spare lines, or for a board; write spare=N,line=N, or put it before spare=");
	err = ace_join_lists(joiner);
	if (err)
		return err;
	return ace_add_text(joiner, "spare", spare->value, strlen(spare->value));
}

/* The caller frees the texts, after an error too. */
int ace_params_to_texts(struct ace_param *params, unsigned int count, struct ace_param_texts *texts,
			struct ace_errmsg *msg)
{
	struct ace_joiner joiner = { params, params + count, texts, msg, .addresses = NULL };
	int err = ace_collect_texts(&joiner);
	const char *id;
	unsigned int i;

	for (i = 0; !err && i < ace_list_entry(&joiner, "pnp_id", i, &id); i++)
		err = ace_add_text(&joiner, "pnp,id", id, strcspn(id, ","));
	if (err)
		return err;
	if (joiner.spare && strcmp(joiner.spare->value, "0"))
		return ace_join_spare_lines(&joiner);
	return ace_join_lists(&joiner);
}
