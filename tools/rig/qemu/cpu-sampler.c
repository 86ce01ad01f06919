// SPDX-License-Identifier: GPL-2.0
/* Where the CPU spends its time, and how long it keeps interrupts off. */
#include "qemu/osdep.h"
#include "cpu.h"
#include "qemu/timer.h"

#include "cpu-sampler.h"

/* It divides no character time, so the samples do not fall in step with the traffic. */
#define SAMPLE_NS	9973
/* Addresses are counted in blocks. Linux starts each function on one. */
#define BLOCK_SIZE	16

static struct {
	QEMUTimer *timer;
	GHashTable *ns_by_address;
	int64_t next_sample;
	int64_t last_on;	/* when interrupts were last known to be on */
	int64_t longest_off;
} sampler;

static void note_interrupts_on(int64_t now)
{
	sampler.longest_off = MAX(sampler.longest_off, now - sampler.last_on);
	sampler.last_on = now;
}

void cpu_sampler_note_interrupt(void)
{
	if (sampler.timer)
		note_interrupts_on(qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL));
}

static void take_sample(void *opaque)
{
	const CPUX86State *env = &X86_CPU(first_cpu)->env;
	int64_t now = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
	gpointer address = GSIZE_TO_POINTER(QEMU_ALIGN_DOWN(env->eip, BLOCK_SIZE));
	size_t ns = GPOINTER_TO_SIZE(g_hash_table_lookup(sampler.ns_by_address, address));

	if (env->eflags & IF_MASK)
		note_interrupts_on(now);
	/* A bus cycle delays a sample. The next stays on time, or it would follow the cycles. */
	for (; sampler.next_sample <= now; sampler.next_sample += SAMPLE_NS)
		ns += SAMPLE_NS;
	if (!first_cpu->halted)
		g_hash_table_insert(sampler.ns_by_address, address, GSIZE_TO_POINTER(ns));
	timer_mod(sampler.timer, sampler.next_sample);
}

static void stop(void)
{
	g_clear_pointer(&sampler.timer, timer_free);
}

static void start(void)
{
	stop();
	g_clear_pointer(&sampler.ns_by_address, g_hash_table_destroy);
	sampler.ns_by_address = g_hash_table_new(NULL, NULL);
	sampler.last_on = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
	sampler.next_sample = sampler.last_on + SAMPLE_NS;
	sampler.longest_off = 0;
	sampler.timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, take_sample, NULL);
	timer_mod(sampler.timer, sampler.next_sample);
}

static void append_place(gpointer address, gpointer ns, gpointer reply)
{
	g_string_append_printf(reply, "%zx:%zu,", GPOINTER_TO_SIZE(address), GPOINTER_TO_SIZE(ns));
}

bool cpu_sampler_command(const char *command, GString *reply)
{
	if (!strcmp(command, "sampler start")) {
		start();
		g_string_assign(reply, "ok");
	} else if (!strcmp(command, "sampler stop")) {
		stop();
		g_string_printf(reply, "ok irqs_off=%" PRId64, sampler.longest_off);
	} else if (!strcmp(command, "sampler places")) {
		g_string_assign(reply, "ok places=");
		if (sampler.ns_by_address)
			g_hash_table_foreach(sampler.ns_by_address, append_place, reply);
	} else {
		return false;
	}
	return true;
}
