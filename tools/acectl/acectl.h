/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ACECTL_H
#define ACECTL_H

#include <limits.h>
#include <linux/kernel.h>
#include <stdarg.h>

#define DRIVER_DIR	"/sys/bus/platform/drivers/ace_uart"
#define MAX_LINES	256
#define PORT_SPAN	8
#define WORD_SIZE	64

#define ARRAY_SIZE(array)	(sizeof(array) / sizeof(*(array)))
#define __printf(string, first)	__attribute((format(printf, string, first)))
#define __noreturn		__attribute((noreturn))

enum status {
	STATUS_OK,
	STATUS_FAULT,		/* refused, failed, or something was found wrong */
	STATUS_USAGE,
	STATUS_UNAVAILABLE,	/* no driver, no permission, or the port is in use */
};

/* main.c */
__printf(2, 3) __noreturn void quit(enum status status, const char *format, ...);

/* value.c */
char *trim(char *text);
/* Copies @text, trimmed and in lower case. The parsers take their text from such a copy. */
char *clean_text(char *copy, size_t size, const char *text);
unsigned int parse_decimal(const char *key, const char *text, unsigned int max);
u64 parse_hex(const char *key, const char *text, u64 max);
/* Returns the index of @text in @choices, which is of the form "low|high". */
unsigned int parse_choice(const char *key, const char *text, const char *choices);

/* sysfs.c. These return false, "" or 0 for a file that cannot be read. */
struct word {
	char text[WORD_SIZE];
};

bool read_text(const char *path, char *text, size_t size);
struct word port_word(unsigned int line, const char *attribute);
unsigned long long port_number(unsigned int line, const char *attribute);
unsigned long long port_address(unsigned int line);
bool port_is_ours(unsigned int line);
bool driver_is_loaded(void);
void require_driver(void);
unsigned int parse_port(const char *name);

/* The commands take the arguments from their own name on. */
enum status command_list(int argc, char **argv);
enum status command_add(int argc, char **argv);
enum status command_remove(int argc, char **argv);
enum status command_test(int argc, char **argv);
enum status command_doctor(int argc, char **argv);
enum status command_pnp_decode(int argc, char **argv);
enum status command_pnp_build(int argc, char **argv);

/* doctor.c */
bool irq_has_failed(unsigned int line);
bool clock_is_wrong(unsigned int line);
/* Each prints what is wrong and its remedy, and returns whether anything is. */
bool diagnose_irq(unsigned int line);
bool diagnose_clock(unsigned int line);

/* The prescalers of the TL16PNP550A, by the top two bits of its EEPROM's word 0 (Table 10). */
#define PRESCALERS	{ 12, 6, 3, 1 }
#define WORD_0_SIZE	2

#endif
