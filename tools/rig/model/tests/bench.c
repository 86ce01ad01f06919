// SPDX-License-Identifier: GPL-2.0
/* A host for the model, with a clock that the test moves. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bench.h"

struct rig *bench_rig;
static bool levels[RIG_IRQS];

static void set_irq(void *context, unsigned int irq, bool level)
{
	(void)context;
	EXPECT(level, !levels[irq]);
	levels[irq] = level;
}

void bench_close(void)
{
	if (bench_rig)
		rig_free(bench_rig);
	bench_rig = NULL;
}

void bench_open(void)
{
	static const struct rig_host host = { .set_irq = set_irq };

	bench_close();
	bench_rig = rig_new(&host);
}

void bench_program(uint32_t port, uint8_t fcr)
{
	out(port + LCR - PORT, 0x80);
	out(port, 16);
	out(port + LCR - PORT, 0x03);
	out(port + FCR - PORT, fcr);
	out(port + MCR - PORT, 0x0b);
}

void bench_port(const char *board, uint8_t fcr)
{
	bench_open();
	run("board %s io=%d ports=1 irq=%d clock=16000000", board, PORT, IRQ);
	run("peer %d baud=62500", PORT);
	bench_program(PORT, fcr);
	in(MSR);
}

const char *attempt(const char *line)
{
	return rig_command(bench_rig, line);
}

const char *run(const char *format, ...)
{
	const char *reply;
	char line[256];
	va_list args;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	reply = attempt(line);
	if (strncmp(reply, "ok", 2))
		expect_text(line, 0, reply, "no error");
	return reply;
}

int64_t field(const char *line, const char *key)
{
	const char *found;
	char pattern[32];

	snprintf(pattern, sizeof(pattern), " %s=", key);
	found = strstr(run("%s", line), pattern);
	return found ? strtoll(found + strlen(pattern), NULL, 10) : -1;
}

void at(int64_t time)
{
	rig_advance(bench_rig, time);
}

uint8_t in(uint32_t address)
{
	uint8_t value = rig_read(bench_rig, address, 1);

	rig_end_read(bench_rig);
	return value;
}

void out(uint32_t address, uint8_t value)
{
	rig_write(bench_rig, address, 1, value);
}

bool irq_level(unsigned int irq)
{
	return levels[irq];
}
