/* SPDX-License-Identifier: GPL-2.0 */
/* What the tests share. They reach the model only as its host does, through rig.h. */
#ifndef RIG_BENCH_H
#define RIG_BENCH_H

#include "rig.h"

/* bench_port() sets a rate at which the 16x clock takes 1 us. Times are in ns. */
enum { CLOCK = 1000, BIT_TIME = 16 * CLOCK, CHAR_TIME = 10 * BIT_TIME };

/* Spelt out again from the datasheets, so that a slip in the model's header shows. */
enum { PORT = 0x3e8, IRQ = 5 };
enum { DATA = PORT, IER, IIR, LCR, MCR, LSR, MSR, SCR, FCR = IIR };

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

extern struct rig *bench_rig;

/* A fresh rig at time 0. */
void bench_open(void);
void bench_close(void);
/* A fresh rig with one channel at PORT: 8N1, a peer to match, and DTR, RTS and OUT2 on. */
void bench_port(const char *board, uint8_t fcr);
void bench_program(uint32_t port, uint8_t fcr);

/* Fails the test unless the reply is ok. */
[[gnu::format(printf, 1, 2)]] const char *run(const char *format, ...);
const char *attempt(const char *line);
int64_t field(const char *line, const char *key);

void at(int64_t time);
uint8_t in(uint32_t address);
void out(uint32_t address, uint8_t value);
bool irq_level(unsigned int irq);

#endif
