/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What a test is, and how it fails. Each test runs in a process of its own, so a failed check
 * simply exits, and no test cleans up after itself.
 */
#ifndef HARNESS_H
#define HARNESS_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

#define ARRAY_SIZE(array)	(sizeof(array) / sizeof((array)[0]))
#define __printf(string, first)	__attribute((format(printf, string, first)))
#define __noreturn		__attribute((noreturn))

/* How long anything that should happen may take. */
#define PATIENCE_MS		5000

enum exit_code { EXIT_PASS = 0, EXIT_FAIL = 1, EXIT_SKIP = 4 };

enum wiring {
	LOOP		= 0x1,
	PLUG		= 0x2,
	CABLE		= 0x4,
	PEER		= 0x8,
	NO_PEER		= LOOP | PLUG | CABLE,
};

enum feature {
	FIFO		= 0x1,
	NO_FIFO		= 0x2,
	ACE_UART	= 0x4,
	FLAG_LDISC	= 0x8,
};

struct bench;

struct test {
	const char *name;
	void (*run)(struct bench *bench);
	unsigned int wirings;	/* any one of these will do */
	unsigned int needs;	/* all of these features */
};

/* Each table ends with an empty entry. */
extern const struct test data_tests[], termios_tests[], flow_tests[], break_tests[];
extern const struct test modem_tests[], trigger_tests[];
extern const struct test peer_line_tests[], peer_error_tests[], peer_modem_tests[];

/* Name the case in hand, for any failure that follows. */
__printf(1, 2) void context(const char *format, ...);
__printf(1, 2) __noreturn void fail(const char *format, ...);
/* Have fail() call @cleanup before it exits. */
void on_failure(void (*cleanup)(void));

/* Fail unless a system call succeeded; return its result. */
long must(long result, const char *what);
void expect(bool truth, const char *claim);
void expect_equal(const char *what, long long got, long long want);
void expect_near(const char *what, long long got, long long want, long long slack);
void expect_errno(const char *what, long result, int error);
void expect_bytes(const void *got, const void *want, size_t len);

void sleep_ms(unsigned int ms);
/* Give something that should not happen the time to happen. */
void settle(void);
/* One step of a polling loop: sleeps, and fails once *@tries (at first 0) is too many. */
void keep_waiting(unsigned int *tries, const char *what);

/* Run @call in another process, and return once it sleeps there. */
pid_t start_blocked(void (*call)(const void *arg), const void *arg);
void expect_blocked(pid_t pid);
void expect_woken(pid_t pid);

#endif
