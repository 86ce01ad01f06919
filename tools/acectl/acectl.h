/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ACECTL_H
#define ACECTL_H

#include <linux/kernel.h>
#include <strings.h>
#include <time.h>

#include "isa/parse.h"

#define DRIVER_DIR	"/sys/bus/platform/drivers/ace_uart"
#define PARAMETER_DIR	"/sys/module/ace_uart/parameters"
#define TTY_DIR		"/sys/class/tty/"
#define CONF_FILE	"/etc/ace_uart.conf"
#define STATE_DIR	"/run/ace_uart"
#define MAX_LINES	ACE_NR_LINES
/* The driver's limit on a scan. */
#define MAX_BOARDS	64
#define PORT_SPAN	8
#define WORD_SIZE	64
/* Holds any file of text in sysfs. */
#define SYSFS_SIZE	4096

#define __noreturn		__attribute((noreturn))

enum status {
	STATUS_OK,
	STATUS_FAULT,		/* refused, failed, or something was found wrong */
	STATUS_USAGE,
	STATUS_UNAVAILABLE,	/* no driver, no permission, or the port is in use */
};

/* The commands take the arguments from their own name on, less --json. */
enum status command_list(int argc, char **argv);
enum status command_status(int argc, char **argv);
enum status command_clear(int argc, char **argv);
enum status command_scan(int argc, char **argv);
enum status command_add(int argc, char **argv);
enum status command_remove(int argc, char **argv);
enum status command_release(int argc, char **argv);
enum status command_apply(int argc, char **argv);
enum status command_check(int argc, char **argv);
enum status command_set(int argc, char **argv);
enum status command_save(int argc, char **argv);
enum status command_test(int argc, char **argv);
enum status command_trace(int argc, char **argv);
enum status command_doctor(int argc, char **argv);
enum status command_pnp_list(int argc, char **argv);
enum status command_pnp_dump(int argc, char **argv);
enum status command_pnp_decode(int argc, char **argv);
enum status command_pnp_build(int argc, char **argv);

/* board.c. Prints the new ports' names, and returns the first's line; or -1, if refused. */
int add_board(const char *description);

/* image.c */
size_t read_binary(const char *path, u8 *data, size_t room);
void write_binary(const char *path, const u8 *data, size_t size);

/* counters.c */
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

/* users.c */
struct user {
	int pid;
	char name[16];
};

/* The processes are looked at once, until forget_users(). */
void forget_users(void);
size_t port_users(unsigned int line, struct user *users, size_t room);
int check_not_in_use(unsigned int line, struct ace_errmsg *msg);
void refuse_if_in_use(unsigned int line);

/* sysfs.c. These return false, "" or 0 for a file that cannot be read. */
struct word {
	char text[WORD_SIZE];
};

bool read_text(const char *path, char *text, size_t size);
struct word read_word(const char *directory, const char *name);
struct word port_word(unsigned int line, const char *attribute);
bool port_shows(unsigned int line, const char *attribute, const char *text);
unsigned long long port_number(unsigned int line, const char *attribute);
unsigned long long port_address(unsigned int line);
bool port_is_ours(unsigned int line);
bool port_is_open(unsigned int line);
/* The number of ports of the board that starts at @first. */
unsigned int count_ports_from(unsigned int first);
bool parameter_is_on(const char *name);
/* Writes or appends to a file in STATE_DIR, by fopen()'s @mode. */
bool write_state(const char *path, const char *mode, const char *text);
/* These three return false, with errno set, if the write fails. */
bool write_word(const char *directory, const char *name, const char *word);
bool port_write(unsigned int line, const char *attribute, const char *word);
bool port_trigger(unsigned int line, const char *attribute);
/* Returns the line of any driver's port that has a register at @address, or -1. */
int line_at(unsigned long long address);
struct word port_name(unsigned int line);
struct word port_device(unsigned int line);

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

/* driver.c */
bool driver_is_loaded(void);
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

/* name.c. A port is ttyS32, /dev/ttyS32, a link to it, its name, or as in 0x100-0. */
#define NAME_DIR	"/dev/serial/by-name"
bool parse_channel(const char *text, unsigned long long *address, unsigned int *channel);
bool is_port_name(const char *text);
unsigned int parse_line(const char *name);
/* The same, for a port of ace_uart's. */
unsigned int parse_port(const char *name);
unsigned long long parse_address(const char *text);

/* description.c. These take descriptions in lower case, with commas and no spaces. */
struct description {
	char text[2 * ACE_MAX_DESC_LENGTH];
};

/* Returns a key's values, with the colons between them; or "". */
struct description description_get(const char *description, const char *key);
/* Drops the key, and unless @value is NULL adds it again. */
struct description description_set(const char *description, const char *key, const char *value);
unsigned long long description_address(const char *description);

/* machine.c */
void read_options(unsigned int line, struct ace_option_values *options);
/* Returns "" for a board that no one description gives. */
struct description describe_board_of(unsigned int line);

static inline double seconds_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec + now.tv_nsec / 1e9;
}

/* value.c */
char *lower_case(char *text);
/* These two cut what does not fit. */
__printf(1, 2) struct word word_of(const char *format, ...);
__printf(3, 4) void append(char *text, size_t size, const char *format, ...);
/* Quits if @memory is NULL. */
void *allocated(void *memory);
#define text_of(...)	((char *)allocated(kasprintf(GFP_KERNEL, __VA_ARGS__)))
/* For a command that takes a file and one flag, both optional. Returns whether it has the flag. */
bool take_file_and_flag(int argc, char **argv, const char *flag, const char **path);
/* Copies @text, trimmed and in lower case. The parsers take their text from such a copy. */
char *clean_text(char *copy, size_t size, const char *text);
unsigned int parse_decimal(const char *key, const char *text, unsigned int max);
u64 parse_hex(const char *key, const char *text, u64 max);
/* Returns the index of @text in @choices, which is of the form "low|high". */
unsigned int parse_choice(const char *key, const char *text, const char *choices);

/* output.c. The json_ functions print only under --json, and say() only without. */
extern bool json;
__printf(2, 3) __noreturn void quit(enum status status, const char *format, ...);
__printf(1, 2) void complain(const char *format, ...);
__printf(1, 2) void say(const char *format, ...);
/* @key is NULL in an array and at the top. @bracket is '{' or '['. */
void json_open(const char *key, char bracket);
void json_close(void);
__printf(2, 3) void json_text(const char *key, const char *format, ...);
/* For a number, true, false or null. */
__printf(2, 3) void json_value(const char *key, const char *format, ...);
void json_bool(const char *key, bool value);
void json_text_or_null(const char *key, const char *text);

/* The prescalers of the TL16PNP550A, by the top two bits of its EEPROM's word 0 (Table 10). */
#define PRESCALERS	{ 12, 6, 3, 1 }
#define WORD_0_SIZE	2

#endif
