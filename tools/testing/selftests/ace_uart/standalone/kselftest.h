/* SPDX-License-Identifier: GPL-2.0 */
/* Replaces the kernel's kselftest.h outside a kernel tree. It has only what these tests use. */
#ifndef STANDALONE_KSELFTEST_H
#define STANDALONE_KSELFTEST_H

#include <errno.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define ARRAY_SIZE(array)	(sizeof(array) / sizeof((array)[0]))
#define __printf(string, first)	__attribute((format(printf, string, first)))
#define __noreturn		__attribute((noreturn))

enum { KSFT_PASS = 0, KSFT_FAIL = 1, KSFT_SKIP = 4 };

static int ksft_totals[KSFT_SKIP + 1], ksft_number;

#define ksft_get_pass_cnt()	(ksft_totals[KSFT_PASS])
#define ksft_get_fail_cnt()	(ksft_totals[KSFT_FAIL])
#define ksft_get_xskip_cnt()	(ksft_totals[KSFT_SKIP])
#define ksft_set_plan(count)	printf("1..%u\n", count)
#define ksft_print_msg(...)	printf("# " __VA_ARGS__)
#define ksft_exit_skip(...)	(printf("1..0 # SKIP " __VA_ARGS__), exit(KSFT_SKIP))

static inline void ksft_test_result_code(int code, const char *name, const char *reason, ...)
{
	va_list args;

	ksft_totals[code]++;
	printf("%s %d %s", code == KSFT_FAIL ? "not ok" : "ok", ++ksft_number, name);
	if (code == KSFT_SKIP) {
		fputs(" # SKIP ", stdout);
		va_start(args, reason);
		vprintf(reason, args);
		va_end(args);
	}
	putchar('\n');
}

#endif
