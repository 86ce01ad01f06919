/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Test tables, checks and waits. Each test runs in a process of its own, so a failed check exits,
 * and no test cleans up after itself. kselftest_harness.h does not fit, because it owns the
 * command line, which here names the ports and their wiring.
 */
#ifndef HARNESS_H
#define HARNESS_H

#include "kselftest.h"

/* The timeout for any event that a test waits for. */
#define PATIENCE_MS		5000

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
	unsigned int wirings;	/* enum wiring: the test runs on any of these */
	unsigned int needs;	/* enum feature: the test needs all of these */
};

/* Each table ends with an empty entry. */
extern const struct test data_tests[], termios_tests[], flow_tests[], break_tests[];
extern const struct test modem_tests[], trigger_tests[];
extern const struct test peer_line_tests[], peer_error_tests[], peer_modem_tests[];

/* Set a prefix for later failure messages, to name the case being checked. */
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
/* Sleep briefly, before checking that an event has not happened. */
void settle(void);
/* Sleep for one step of a polling loop, or fail after PATIENCE_MS. *@tries starts at 0. */
void keep_waiting(unsigned int *tries, const char *what);

/* Run @call in a child process, and return the child's pid once it has blocked. */
pid_t start_blocked(void (*call)(const void *arg), const void *arg);
void expect_blocked(pid_t pid);
void expect_woken(pid_t pid);

#endif
