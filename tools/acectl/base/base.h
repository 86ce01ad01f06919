/* SPDX-License-Identifier: GPL-2.0 */
/* Output, text, files and descriptions. Nothing here knows of the ports. */
#ifndef ACECTL_BASE_H
#define ACECTL_BASE_H

#include <linux/kernel.h>
#include <strings.h>
#include <time.h>
#include <unistd.h>

/* The driver's files that touch no hardware. No other file of acectl includes any. */
#include "isa/parse.h"
#include "core/variant.h"
#include "pnp/data.h"

#define CONF_FILE	"/etc/ace_uart.conf"
#define STATE_DIR	"/run/ace_uart"
#define MAX_LINES	ACE_NR_LINES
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

struct word {
	char text[WORD_SIZE];
};

static inline double seconds_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec + now.tv_nsec / 1e9;
}

/* output.c. The json_ functions print only under --json, and say() only without. */
extern bool json;
/* The command to whose help quit() points after bad usage, or NULL. */
extern const char *help_topic;
__printf(2, 3) __noreturn void quit(enum status status, const char *format, ...);
__printf(1, 2) void complain(const char *format, ...);
__printf(1, 2) void say(const char *format, ...);
/* To the standard error, as it is: questions, progress, and what is no part of a report. */
__printf(1, 2) void tell(const char *format, ...);
__printf(1, 0) void vtell(const char *format, va_list args);
/* For text that someone else chose, and that must not control the terminal. */
void make_printable(char *text);
/* @key is NULL in an array and at the top. @bracket is '{' or '['. */
void json_open(const char *key, char bracket);
void json_close(void);
__printf(2, 3) void json_text(const char *key, const char *format, ...);
/* For a number, true, false or null. */
__printf(2, 3) void json_value(const char *key, const char *format, ...);
void json_bool(const char *key, bool value);
void json_text_or_null(const char *key, const char *text);

/* In JSON, a finding is an object in the array that is open. */
__printf(2, 3) void finding(const char *subject, const char *format, ...);
unsigned int nr_findings(void);
/* Notes what could not be checked, and why. */
__printf(1, 2) void note_unchecked(const char *format, ...);
void show_unchecked(void);

/* In a finding's format, this comes between the cause and the command that mends it. */
#define MEND	"\n    "

/* text.c */
#define MAX_WORDS	64

struct setting {
	const char *key;	/* in lower case */
	const char *value;	/* as typed; NULL if the key stands alone */
};

struct words {
	struct setting word[MAX_WORDS];
	size_t count;
	char storage[2 * ACE_MAX_DESC_LENGTH];
};

/* What follows a command's name, as main.c has checked it. */
struct arguments {
	const char **operands;		/* and then NULL */
	int nr_operands;
	const struct setting *options;	/* and then one with no key; a flag's value is "" */
};

/* Returns the value with which an option was given for the @index'th time, or NULL. */
const char *option_at(const struct arguments *args, const char *name, unsigned int index);
/* The same for the last time. */
const char *option_value(const struct arguments *args, const char *name);
/* The same for a file's name. It quits on one that looks like an option. */
const char *option_file(const struct arguments *args, const char *name);
char *lower_case(char *text);
char *replace_all(char *text, char old, char new);
/* These two cut what does not fit. */
__printf(1, 2) struct word word_of(const char *format, ...);
__printf(3, 4) void append(char *text, size_t size, const char *format, ...);
/* Quits if @memory is NULL. */
void *allocated(void *memory);
#define text_of(...)	((char *)allocated(kasprintf(GFP_KERNEL, __VA_ARGS__)))
/* Copies @text, trimmed and in lower case. The parsers take their text from such a copy. */
char *clean_text(char *copy, size_t size, const char *text);
unsigned int parse_decimal(const char *key, const char *text, unsigned int max);
u64 parse_hex(const char *key, const char *text, u64 max);
/* Returns the index of @text in @choices, which is of the form "low|high". */
unsigned int parse_choice(const char *key, const char *text, const char *choices);
int split_words(struct words *words, const char *text, size_t length, struct ace_errmsg *msg);
/* A @name_at gives NULL past its last name. */
const char *nearest_name(const char *typed, const char *(*name_at)(unsigned int index));
int refuse_key(const char *key, const char *of, const char *(*name_at)(unsigned int index),
	       struct ace_errmsg *msg);

/* file.c */
#define MAX_FILE_SIZE	(1024 * 1024)
#define MAX_MISTAKES	20
#define COMMENT_SIGN	"#"

/* What is wrong in a file, each as "FILE:LINE: reason". */
struct mistakes {
	char *text[MAX_MISTAKES];
	size_t count;
};

/* One line of a file, as it is stored. */
struct text_line {
	const char *start;
	size_t length;		/* with its line ending */
	size_t indent;		/* a byte-order mark and blanks */
	size_t settings_end;	/* before the blanks, the comment and the line ending */
};

/* These give false and "" for a file that cannot be read. */
bool read_text(const char *path, char *text, size_t size);
bool read_text_in(const char *directory, const char *name, char *text, size_t size);
struct word read_word(const char *directory, const char *name);
/* Returns false, with errno set, if the write fails. */
bool write_word(const char *directory, const char *name, const char *word);
/* Writes or appends to a file in STATE_DIR, by fopen()'s @mode. */
bool write_state(const char *path, const char *mode, const char *text);
/* To these two, "-" is the standard input or output. Both quit on an error. */
size_t read_binary(const char *path, u8 *data, size_t room);
void write_binary(const char *path, const u8 *data, size_t size);
__printf(4, 5) void note_mistake(struct mistakes *mistakes, const char *path, unsigned int number,
				 const char *format, ...);
/* Returns the text, or NULL with the reason in @mistakes, or NULL alone if there is no file. */
char *read_file(const char *path, struct mistakes *mistakes);
/* Moves @line, which starts zeroed, on to the next one. Returns false at the end. */
bool next_line(const char *data, struct text_line *line);
FILE *open_text(char **text);
void show_change(const char *path, const char *old, const char *text);
void replace_file(const char *path, const char *text);

/* description.c */
struct description {
	char text[2 * ACE_MAX_DESC_LENGTH];
};

/* These three take descriptions in lower case, with commas and no spaces. */
/* Returns a key's values, with the colons between them; or "". */
struct description description_get(const char *description, const char *key);
/* Drops the key, and unless @value is NULL adds it again. */
struct description description_set(const char *description, const char *key, const char *value);
unsigned long long description_address(const char *description);

struct description key_text(const struct ace_description *description, enum ace_key_id id);
/* The keys that tell which board is meant, with @separator between them. */
struct description identity_text(const struct ace_description *description, char separator);
/* What a port line calls the board: its address, or 0 if that is not known beforehand. */
unsigned long long board_address(const struct ace_description *description);
struct word board_title(const struct ace_description *description);
/* Adds to @text the keys before @end in which it differs from @wanted. */
void complete_description(struct description *text, char separator,
			  const struct ace_description *wanted, enum ace_key_id end);

static inline bool is_spare(const struct ace_description *description)
{
	return description->given[ACE_KEY_SPARE];
}

#endif
