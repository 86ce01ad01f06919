/* SPDX-License-Identifier: GPL-2.0 */
/* What the tests share. They reach the model only as its host does, through rig.h. */
#ifndef RIG_BENCH_H
#define RIG_BENCH_H

#include "rig.h"
#include "unit.h"

/* bench_port() sets a rate at which the 16x clock takes 1 us. Times are in ns. */
enum { CLOCK = 1000, BIT_TIME = 16 * CLOCK, CHAR_TIME = 10 * BIT_TIME };

/* Spelt out again from the datasheets, so that a slip in the model's header shows. */
enum { PORT = 0x3e8, IRQ = 5 };
enum { DATA = PORT, IER, IIR, LCR, MCR, LSR, MSR, SCR, FCR = IIR };

extern struct rig *bench_rig;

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
