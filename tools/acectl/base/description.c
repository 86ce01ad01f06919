// SPDX-License-Identifier: GPL-2.0
/* Descriptions of boards as text, which the driver's parser reads back the same. */
#include "base.h"

/* Returns the start of the key's setting, or NULL. */
static const char *find_setting(const char *description, const char *key)
{
	for (const char *setting = description; setting; setting = strchr(setting, ',')) {
		setting += *setting == ',';
		if (!strncmp(setting, key, strlen(key)) && setting[strlen(key)] == '=')
			return setting;
	}
	return NULL;
}

struct description description_get(const char *description, const char *key)
{
	const char *setting = find_setting(description, key);
	const char *values = setting ? setting + strlen(key) + 1 : "";
	struct description result;

	snprintf(result.text, sizeof(result.text), "%.*s", (int)strcspn(values, ","), values);
	return result;
}

struct description description_set(const char *description, const char *key, const char *value)
{
	const char *start = find_setting(description, key) ?: strchr(description, '\0');
	const char *after = start + strcspn(start, ",");
	struct description result;
	size_t length;

	snprintf(result.text, sizeof(result.text), "%.*s%s", (int)(start - description),
		 description, after + !!*after);
	length = strlen(result.text);
	if (length && result.text[length - 1] == ',')
		result.text[--length] = '\0';
	if (value)
		snprintf(result.text + length, sizeof(result.text) - length, "%s%s=%s",
			 length ? "," : "", key, value);
	return result;
}

/* One by which the driver can delete the board; 0 for a PnP card. */
unsigned long long description_address(const char *description)
{
	static const char *const keys[] = { "control", "io", "mem" };
	unsigned long long address = 0;

	for (size_t i = 0; i < ARRAY_SIZE(keys) && !address; i++)
		address = strtoull(description_get(description, keys[i]).text, NULL, 0);
	return address;
}

static u64 key_value(const struct ace_description *description, enum ace_key_id id,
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
		return desc->io_width ?: 1;
	case ACE_KEY_BIG_ENDIAN:
		return desc->big_endian;
	case ACE_KEY_SPARE:
	case ACE_KEY_PORTS:
		return desc->nr_ports;
	case ACE_KEY_IRQ:
		return desc->irq[desc->irq_per_port ? index : 0];
	case ACE_KEY_CLOCK:
		return desc->port_clock[index] ?: desc->clock;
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
	default:
		return ace_desc_option(description, id - ACE_FIRST_OPTION, index);
	}
}

/* Whether the description has a value for the key, if only the default. */
static bool has_key(const struct ace_description *description, enum ace_key_id id)
{
	const struct ace_board_desc *desc = &description->board;

	if (id == ACE_KEY_LINE)
		return desc->fixed_line;
	if (is_spare(description) || id == ACE_KEY_SPARE)
		return is_spare(description) && id == ACE_KEY_SPARE;
	if (description->pnp_id[0] && !ace_key(id).for_pnp)
		return false;
	switch (id) {
	case ACE_KEY_ID:
		return description->pnp_id[0];
	case ACE_KEY_SERIAL:
	case ACE_KEY_INTERFACE:
		return description->given[id];
	case ACE_KEY_IO:
	case ACE_KEY_MEM:
		return desc->address[0] && desc->mmio == (id == ACE_KEY_MEM);
	case ACE_KEY_CONTROL:
	case ACE_KEY_ENABLE:
		return key_value(description, id, 0);
	case ACE_KEY_STATUS_TYPE:
		return desc->status[0] || desc->status[1];
	case ACE_KEY_CONSOLE:
		return desc->console_options[0];
	default:
		/* out2= says all that intn= does. */
		return id != ACE_KEY_INTN && id != ACE_KEY_REPLACE && id != ACE_KEY_MANAGED;
	}
}

/* One value stands for ports that are all alike, or at consecutive addresses. */
static unsigned int count_values(const struct ace_description *description, enum ace_key_id id)
{
	const struct ace_board_desc *desc = &description->board;
	u64 step = id == ACE_KEY_IO || id == ACE_KEY_MEM ? ACE_NR_REGISTERS << desc->shift : 0;

	if (id == ACE_KEY_STATUS)
		return desc->status[1] ? 2 : 1;
	if (ace_key(id).max_values != ACE_BOARD_PORTS)
		return ace_key(id).max_values;
	for (unsigned int i = 1; i < desc->nr_ports; i++)
		if (key_value(description, id, i) != key_value(description, id, i - 1) + step)
			return desc->nr_ports;
	return 1;
}

static struct word value_text(const struct ace_description *description, enum ace_key_id id,
			      unsigned int index)
{
	const struct ace_known_board *known = description->known;
	u64 value = id == ACE_KEY_CHIP || id == ACE_KEY_ID ? 0 : key_value(description, id, index);

	if (id == ACE_KEY_CHIP && description->pnp_id[0])
		return word_of("pnp");
	if (id == ACE_KEY_CHIP && known)
		return word_of("%s", known->name);
	if (id == ACE_KEY_CHIP)
		return word_of("%s", description->board.chip ?: "");
	if ((id == ACE_KEY_IRQ && value == (u64)ACE_IRQ_AUTO) || (id == ACE_KEY_CLOCK && !value) ||
	    (id == ACE_KEY_PORTS && description->auto_ports) ||
	    (id == ACE_KEY_STATUS && description->auto_status))
		return word_of("auto");
	if (ace_key(id).choices)
		return word_of("%s", ace_key(id).choices[value]);
	if (id == ACE_KEY_ID)
		return word_of("%s", description->pnp_id);
	if (id == ACE_KEY_CONSOLE && index)
		return word_of("%s", description->board.console_options);
	if (id == ACE_KEY_STATUS && !value)
		return word_of("none");
	if (id == ACE_KEY_CONTROL || id == ACE_KEY_IO || id == ACE_KEY_MEM ||
	    id == ACE_KEY_STATUS || id == ACE_KEY_ENABLE || id == ACE_KEY_SERIAL)
		return word_of("0x%llx", value);
	return word_of("%llu", value);
}

/* Returns the key's values, with colons between them; or "" if it has none. */
struct description key_text(const struct ace_description *description, enum ace_key_id id)
{
	unsigned int count = has_key(description, id) ? count_values(description, id) : 0;
	struct description result = { };

	for (unsigned int i = 0; i < count; i++)
		append(result.text, sizeof(result.text), "%s%s", i ? ":" : "",
		       value_text(description, id, i).text);
	return result;
}

static void add_key(struct description *text, char separator,
		    const struct ace_description *description, enum ace_key_id id)
{
	struct description values = key_text(description, id);

	if (values.text[0])
		append(text->text, sizeof(text->text), "%.*s%s=%s", !!text->text[0], &separator,
		       ace_key(id).name, values.text);
}

struct description identity_text(const struct ace_description *description, char separator)
{
	struct description text = key_text(description, ACE_KEY_CHIP);

	for (enum ace_key_id id = ACE_KEY_SPARE; id <= ACE_KEY_MEM; id++)
		add_key(&text, separator, description, id);
	/* The parser needs these to tell that the addresses are apart. */
	if (description->board.shift)
		add_key(&text, separator, description, ACE_KEY_SHIFT);
	return text;
}

unsigned long long board_address(const struct ace_description *description)
{
	if (description->pnp_id[0])
		return 0;
	return description->control ?: description->board.address[0];
}

struct word board_title(const struct ace_description *description)
{
	if (is_spare(description))
		return word_of("spare lines");
	if (description->pnp_id[0])
		return word_of("card %s", description->pnp_id);
	return word_of("board %#llx", board_address(description));
}

void complete_description(struct description *text, char separator,
			  const struct ace_description *wanted, enum ace_key_id end)
{
	struct description with_commas;
	struct ace_description parsed;
	struct ace_errmsg msg;

	/* One key can imply another, so the text is read again after each. */
	for (enum ace_key_id id = ACE_KEY_SHIFT; id < end; id++) {
		with_commas = *text;
		if (ace_parse_desc(replace_all(with_commas.text, ' ', ','), &parsed, &msg))
			return;
		if (strcmp(key_text(&parsed, id).text, key_text(wanted, id).text))
			add_key(text, separator, wanted, id);
	}
}
