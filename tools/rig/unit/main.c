// SPDX-License-Identifier: GPL-2.0
/* Runs the tests named, or all of them, and reports in TAP. --list prints their names. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "unit.h"

/* Only to end a test that has hung. */
#define PATIENCE_SECONDS 60

static struct test *tests;
static bool failed;

void test_register(struct test *test)
{
	struct test **link = &tests;

	while (*link)
		link = &(*link)->next;
	*link = test;
}

void expect_number(const char *file, int line, int64_t got, int64_t want)
{
	if (got == want)
		return;
	printf("# %s:%d: got %lld (%#llx), want %lld (%#llx)\n", file, line, (long long)got,
	       (long long)got, (long long)want, (long long)want);
	failed = true;
}

void expect_text(const char *file, int line, const char *got, const char *part)
{
	if (strstr(got, part))
		return;
	printf("# %s:%d: got '%s', want '%s'\n", file, line, got, part);
	failed = true;
}

static bool run_test(int number, const char *name)
{
	const struct test *test = tests;

	while (test && strcmp(test->name, name))
		test = test->next;
	failed = !test;
	alarm(PATIENCE_SECONDS);
	if (bench_open)
		bench_open();
	if (test)
		test->run();
	if (bench_close)
		bench_close();
	printf("%s %d %s%s\n", failed ? "not ok" : "ok", number, name, test ? "" : " # unknown");
	return !failed;
}

int main(int argc, char **argv)
{
	bool list = argc == 2 && !strcmp(argv[1], "--list");
	bool passed = true;
	int count = 0;

	setvbuf(stdout, NULL, _IOLBF, 0);
	for (const struct test *test = tests; test; test = test->next, count++)
		if (list)
			puts(test->name);
	if (list)
		return 0;
	printf("1..%d\n", argc > 1 ? argc - 1 : count);
	for (int i = 1; i < argc; i++)
		passed &= run_test(i, argv[i]);
	count = 0;
	for (const struct test *test = tests; argc == 1 && test; test = test->next)
		passed &= run_test(++count, test->name);
	return !passed;
}
