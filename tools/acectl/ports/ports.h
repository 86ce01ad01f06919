/* SPDX-License-Identifier: GPL-2.0 */
/* The machine as it is: all reading and changing of ports, boards and cards. */
#ifndef ACECTL_PORTS_H
#define ACECTL_PORTS_H

#include "../base/base.h"

/* sysfs.c. These return false, "" or 0 for a file that cannot be read. */
struct word port_word(unsigned int line, const char *attribute);
bool port_shows(unsigned int line, const char *attribute, const char *text);
unsigned long long port_number(unsigned int line, const char *attribute);
unsigned long long port_address(unsigned int line);
bool port_is_ours(unsigned int line);
bool port_is_open(unsigned int line);
/* The number of ports of the board that starts at @first. */
unsigned int count_ports_from(unsigned int first);
/* These two return false, with errno set, if the write fails. */
bool port_write(unsigned int line, const char *attribute, const char *word);
bool port_trigger(unsigned int line, const char *attribute);
/* Returns the line of any driver's port that has a register at @address, or -1. */
int line_at(unsigned long long address);
struct word port_name(unsigned int line);
struct word port_device(unsigned int line);
void read_options(unsigned int line, struct ace_option_values *options);
/* Reads a file of the device of the port's board. */
bool read_board_file(unsigned int line, const char *name, char text[SYSFS_SIZE]);
bool port_is_in_device_tree(unsigned int line);
const unsigned long long *addresses_of_8250(void);
/* Returns the line that 8250 has at an address, or -1. */
int line_of_8250(unsigned long long address);

struct counters {
	const char *title;
	const char *prefix;	/* of their files */
	const char *const *names;
	size_t count;
};

/* Those from ROOT_COUNTERS on can be read only by root. */
#define ROOT_COUNTERS		2
#define NR_COUNTER_GROUPS	4
#define MAX_COUNTERS		8
extern const struct counters counter_groups[NR_COUNTER_GROUPS];
unsigned long long counter(unsigned int line, const struct counters *group, size_t index);

bool driver_is_loaded(void);
bool driver_is_a_module(void);
bool read_driver(const char *file, char *text, size_t size);
unsigned int driver_number(const char *file);
bool parameter_is_on(const char *name);
bool set_parameter(const char *name, bool on);
void require_driver(void);
void require_root(const char *what);
/* Returns what is wrong with the loaded driver's version, or NULL. */
const char *version_mismatch(void);
/* Keeps other acectls from the driver, until this one ends. */
void lock_driver(void);
/* Takes the lock. Returns false if the driver refuses. */
bool write_driver(const char *file, const char *text);
const char *driver_refusal(void);

/* A board that the driver was given, and that has not come up. */
struct refusal {
	struct ace_description parsed;
	struct ace_errmsg reason;
};

bool read_refusal(size_t index, struct refusal *refusal);

/* A claim in /proc/ioports that is more than a bus's window. */
struct io_claim {
	unsigned long long first, last;
	struct word owner;
	bool reserved;		/* only by the firmware, so that a driver can still have it */
};

size_t io_claims(unsigned long long first, unsigned long long last, struct io_claim *claims,
		 size_t room);
/* Whether /proc/ioports shows only zeros for addresses, as it does to all but root. */
bool io_claims_are_hidden(void);
/* Whether another driver has the IRQ. */
bool irq_is_taken(int irq);
bool kernel_is_locked_down(void);

/* machine.c */

/*
 * What one description would give. That is a board of the driver's, or if setserial has rearranged
 * one, a single port or a run of empty lines.
 */
struct live_board {
	struct ace_description now;	/* with what was auto filled in, but for a guessed clock */
	struct ace_description added;	/* what the driver was given */
	unsigned int first, count;	/* the lines of the driver's whole board */
	bool described;			/* not by a device tree, or by kernel code */
	int displaced;			/* a line that setserial has taken off its board; or -1 */
	struct word card_id;		/* of its PnP card, if any... */
	unsigned int card_irq;		/* ...and the IRQ that the card was given */
};

struct machine {
	struct live_board boards[MAX_LINES];
	size_t nr_boards;
	struct live_board *board_of[MAX_LINES];		/* by line; NULL if it is not ours */
};

void read_machine(struct machine *machine);
/* Returns a line of the driver's whole board that is open, or -1. */
int open_line_of(const struct live_board *board);
bool has_open_card(const struct machine *machine);
bool delete_board(const struct live_board *board);
/* Says so if a board has a clock that is only a guess. */
void warn_of_assumed_clock(unsigned int first, unsigned int count);
/* What should be stored of a board. A guess, or what the hardware will tell again, is left out. */
void lasting_description(const struct live_board *board, struct ace_description *lasting);
/* Returns "" for a board that no one description gives. */
struct description describe_board_of(unsigned int line);

/* cards.c */
#define MAX_CARDS	128

/* One logical device of a card. A card with faulty data has one entry, with no device. */
struct pnp_card {
	struct word id, name, serial;	/* the card's; printable, and the id is alphanumeric */
	unsigned int number;	/* the card's, from 1 */
	unsigned int index;	/* of the logical device, from 0 */
	struct word add_id;	/* the id by which "acectl add" takes this device */
	struct word device;	/* its name on the kernel's bus of logical devices, or "" */
	struct word driver;	/* of that device */
	char data_path[2 * WORD_SIZE];	/* "" if its resource data is not kept */
	int line;		/* of its port, whichever driver has that; or -1 */
	bool left_alone;	/* it seems to be a serial port, and could be taken */
	bool unusable;		/* it seems to be one, but the driver can never set it up */
	struct ace_errmsg refusal;	/* why the driver cannot or did not take it, or "" */
};

/* Has the driver look for cards, if it has not yet. Returns NULL, or why it could not. */
const char *look_for_cards(void);
bool driver_has_looked(void);
size_t read_cards(struct pnp_card cards[MAX_CARDS]);

/* settings.c: what a port line can set, as text. */

/* The value of a name, an owner, a group or a mode that has not been set. */
#define UNSET		"-"

enum port_key {
	/* Of the device node. */
	KEY_NAME, KEY_OWNER, KEY_GROUP, KEY_MODE,
	/* Of termios. */
	KEY_BAUD, KEY_FRAME, KEY_FLOW, KEY_RAW, KEY_CLOCAL, KEY_HUPCL,
	/* The options that a description has too. */
	FIRST_OPTION_KEY,
	NR_PORT_KEYS = FIRST_OPTION_KEY + ACE_NR_OPTIONS
};

#define OPTION_KEY(option)	(FIRST_OPTION_KEY + (option))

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
	return key > OPTION_KEY(ACE_OPT_RS485) && key <= OPTION_KEY(ACE_OPT_RS485_RX_DURING_TX);
}

const char *port_key_name(unsigned int key);
int find_port_key(const char *name);
struct word option_text(enum ace_option_id id, unsigned int value);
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
int set_port(unsigned int line, const struct settings *given, struct ace_errmsg *msg);

struct termios2;
/* Returns false, with errno set, if it fails. */
bool copy_termios(unsigned int line, const struct termios2 *from);

/* node.c. A port is ttyS32, /dev/ttyS32, a link to it, its name, or as in 0x100-0. */
#define NAME_DIR	"/dev/serial/by-name"
bool parse_channel(const char *text, unsigned long long *address, unsigned int *channel);
bool is_port_name(const char *text);
unsigned int parse_line(const char *name);
/* The same, for a port of ace_uart's. */
unsigned int parse_port(const char *name);
unsigned long long parse_address(const char *text);

struct user {
	int pid;
	char name[16];
};

/* The processes are looked at once, until forget_users(). Only root sees other users'. */
void forget_users(void);
size_t port_users(unsigned int line, struct user *users, size_t room);
int check_not_in_use(unsigned int line, struct ace_errmsg *msg);
void refuse_if_in_use(unsigned int line);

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
