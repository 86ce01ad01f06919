/* SPDX-License-Identifier: GPL-2.0 */
/* What a port line can set, as text, and the words that lines are made of. */
#ifndef ACECTL_SETTINGS_H
#define ACECTL_SETTINGS_H

#include "acectl.h"

#define MAX_WORDS	64
#define TAKE_OVER	"take_over"
/* The value of a name, an owner, a group or a mode that has not been set. */
#define UNSET		"-"

struct setting {
	const char *key;	/* in lower case */
	const char *value;	/* as typed; NULL if the key stands alone */
};

struct words {
	struct setting word[MAX_WORDS];
	size_t count;
	char storage[2 * ACE_MAX_DESC_LENGTH];
};

/* words.c. A @name_at gives NULL past its last name. */
int split_words(struct words *words, const char *text, size_t length, struct ace_errmsg *msg);
const char *nearest_name(const char *typed, const char *(*name_at)(unsigned int index));
int refuse_key(const char *key, const char *of, const char *(*name_at)(unsigned int index),
	       struct ace_errmsg *msg);
int check_board_spelling(const struct setting *word, size_t count, struct ace_errmsg *msg);
/* The same for a description with commas. It changes @msg only if it finds something. */
void check_description_spelling(const char *text, struct ace_errmsg *msg);

enum port_key {
	/* Of the device node. */
	KEY_NAME, KEY_OWNER, KEY_GROUP, KEY_MODE,
	/* Of termios. */
	KEY_BAUD, KEY_FRAME, KEY_FLOW, KEY_RAW, KEY_CLOCAL, KEY_HUPCL,
	/* The options that a description has too. */
	FIRST_OPTION_KEY,
	NR_PORT_KEYS = FIRST_OPTION_KEY + ACE_NR_KEYS - ACE_FIRST_OPTION
};

#define OPTION_KEY(id)	((id) - ACE_FIRST_OPTION + FIRST_OPTION_KEY)

/* Each value has one spelling, so that equal settings are equal text. "" is not given. */
struct settings {
	struct word value[NR_PORT_KEYS];
};

static inline bool has_setting(const struct settings *settings, unsigned int key)
{
	return settings->value[key].text[0];
}

static inline bool setting_is(const struct settings *settings, unsigned int key, const char *text)
{
	return !strcmp(settings->value[key].text, text);
}

/* Whether the key means something only in RS-485 mode. */
static inline bool is_rs485_detail(unsigned int key)
{
	return key > OPTION_KEY(ACE_KEY_RS485) && key <= OPTION_KEY(ACE_OPTION_KEY(ACE_OPT_RS485_RX_DURING_TX));
}

/* settings.c */
const char *port_key_name(unsigned int key);
int find_port_key(const char *name);
struct word option_text(enum ace_key_id id, unsigned int value);
int parse_settings(const struct setting *word, size_t count, struct settings *settings,
		   struct ace_errmsg *msg);
/* Adds those of @more. */
void merge_settings(struct settings *settings, const struct settings *more);
int check_settings(const struct settings *settings, unsigned int clock, struct ace_errmsg *msg);
/* The termios keys need root, and are otherwise left out. */
void read_settings(unsigned int line, struct settings *present);
/* Drops the settings of @wanted that the port has already, or that mean nothing for it. */
void keep_changes(unsigned int line, struct settings *wanted, const struct settings *present);
int change_settings(unsigned int line, const struct settings *changes, struct ace_errmsg *msg);

/* set.c */
int set_port(unsigned int line, const struct settings *given, struct ace_errmsg *msg);

/* termios.c */
extern const char *const flow_names[];
void read_termios(unsigned int line, struct settings *present);
int change_termios(unsigned int line, const struct settings *changes, struct ace_errmsg *msg);

/* node.c */
/* Gives the owner and the group the names that this machine has for them. */
int look_up_owners(struct settings *settings, struct ace_errmsg *msg);
/* Gives each key of the node a value, if only UNSET. */
void complete_node_settings(struct settings *settings);
void read_node(unsigned int line, struct settings *present);
/* Whether acectl has set this key of the node. */
bool node_has(unsigned int line, enum port_key key);
/* Notes the node's settings in @wanted for udev, and makes those in @changes. */
int change_node(unsigned int line, const struct settings *wanted, const struct settings *changes,
		struct ace_errmsg *msg);
/* The names are read once, until this is called. */
void forget_names(void);
void remove_name(unsigned int line);
/* Removes what is left of the ports that have gone. */
void forget_absent_nodes(void);

#endif
