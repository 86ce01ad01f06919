/* SPDX-License-Identifier: GPL-2.0 */
/* Unit tests on the host. */
#ifndef RIG_UNIT_H
#define RIG_UNIT_H

#include <stdbool.h>
#include <stdint.h>

struct test {
	const char *name;
	void (*run)(void);
	struct test *next;
};

void test_register(struct test *test);

#define TEST(name)							\
	static void test_##name(void);					\
	[[gnu::constructor]] static void register_##name(void)		\
	{								\
		static struct test test = { #name, test_##name, NULL };	\
		test_register(&test);					\
	}								\
	static void test_##name(void)

void expect_number(const char *file, int line, int64_t got, int64_t want);
void expect_text(const char *file, int line, const char *got, const char *part);

#define EXPECT(got, want)	expect_number(__FILE__, __LINE__, got, want)
/* Passes if the text holds the part. */
#define EXPECT_IN(got, part)	expect_text(__FILE__, __LINE__, got, part)

/* A program may define these, to run around each test. */
[[gnu::weak]] void bench_open(void);
[[gnu::weak]] void bench_close(void);

#endif
