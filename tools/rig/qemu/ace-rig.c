// SPDX-License-Identifier: GPL-2.0
/* Joins the model to QEMU's memory regions and clock, on either machine. */
#include "qemu/osdep.h"
#include "hw/core/cpu.h"
#include "qapi/error.h"
#include "qemu/main-loop.h"
#include "qemu/timer.h"
#include "sysemu/cpu-timers.h"
#include "sysemu/cpus.h"

#include "ace-rig.h"
#include "icount-charge.h"

/* The main loop gets a turn at least this often while idle time is skipped. */
#define MAX_SKIP_NS (100 * SCALE_MS)

static int64_t virtual_now(void)
{
	return qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
}

static void set_irq(void *context, unsigned int irq, bool level)
{
	struct ace_rig *ace = context;

	ace->irq_rose |= level;
	ace->set_irq(ace, irq, level);
}

/* What instructions and charges do not account for was spent halted. */
static int64_t idle_time(void *context)
{
	struct ace_rig *ace = context;

	return virtual_now() - icount_to_ns(icount_get_raw()) - ace->charged_ns;
}

static void catch_up(struct ace_rig *ace)
{
	rig_advance(ace->rig, virtual_now());
}

void ace_rig_charge(struct ace_rig *ace, int64_t ns)
{
	if (icount_enabled()) {
		icount_charge(ns);
		ace->charged_ns += ns;
	}
	catch_up(ace);
}

static void sleep_on_cpu(CPUState *cpu, run_on_cpu_data microseconds)
{
	qemu_mutex_unlock_iothread();
	g_usleep(microseconds.host_ulong);
	qemu_mutex_lock_iothread();
}

static void stall(struct ace_rig *ace, int64_t ns)
{
	if (icount_enabled()) {
		ace_rig_charge(ace, ns);
		return;
	}
	for (CPUState *cpu = first_cpu; cpu; cpu = CPU_NEXT(cpu))
		async_run_on_cpu(cpu, sleep_on_cpu, RUN_ON_CPU_HOST_ULONG(ns / SCALE_US));
}

/* Ends every visit to the model. Moving a timer is costly, so one that is early stays. */
void ace_rig_finish(struct ace_rig *ace)
{
	int64_t ns = rig_take_stall(ace->rig);
	int64_t next;

	if (ns)
		stall(ace, ns);
	next = rig_next_event(ace->rig);
	if (next != INT64_MAX && (uint64_t)next < timer_expire_time_ns(ace->timer))
		timer_mod(ace->timer, next);
}

/* Steps through the model's events while the CPU sleeps, sparing a main-loop turn for each. */
static void skip_idle_time(struct ace_rig *ace)
{
	int64_t other = qemu_clock_deadline_ns_all(QEMU_CLOCK_VIRTUAL, QEMU_TIMER_ATTR_ALL);
	int64_t start = virtual_now();
	int64_t limit = start + (other < 0 ? MAX_SKIP_NS : MIN(other, MAX_SKIP_NS));
	int64_t now = start;

	ace->irq_rose = false;
	while (!ace->irq_rose) {
		int64_t next = rig_next_event(ace->rig);

		/* An event that is due already is a stall, which ace_rig_finish() takes. */
		if (next <= now || next > limit)
			break;
		now = next;
		rig_advance(ace->rig, now);
	}
	icount_charge(now - start);
}

static void timer_expired_cb(void *opaque)
{
	struct ace_rig *ace = opaque;

	catch_up(ace);
	if (icount_skips_idle() && all_cpu_threads_idle())
		skip_idle_time(ace);
	ace_rig_finish(ace);
}

static int64_t access_ns(struct ace_window *window, hwaddr offset, unsigned int size)
{
	struct ace_rig *ace = window->owner;

	return (int64_t)ace->cycle_ns * rig_cycles(ace->rig, window->base + offset, size);
}

/* A read's strobe is the last part of its cycles. A write takes effect at their end. */
static uint64_t window_read(void *opaque, hwaddr offset, unsigned int size)
{
	struct ace_window *window = opaque;
	struct ace_rig *ace = window->owner;
	uint32_t value;

	ace_rig_charge(ace, access_ns(window, offset, size) - RIG_STROBE_NS);
	value = rig_read(ace->rig, window->base + offset, size);
	ace_rig_charge(ace, RIG_STROBE_NS);
	rig_end_read(ace->rig);
	ace_rig_finish(ace);
	return value;
}

static void window_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	struct ace_window *window = opaque;
	struct ace_rig *ace = window->owner;

	ace_rig_charge(ace, access_ns(window, offset, size));
	rig_write(ace->rig, window->base + offset, size, value);
	ace_rig_finish(ace);
}

static uint64_t control_read(void *opaque, hwaddr offset, unsigned int size)
{
	struct ace_rig *ace = opaque;

	return ace->reply_read < ace->reply->len ? (uint8_t)ace->reply->str[ace->reply_read++] : 0;
}

static void control_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	struct ace_rig *ace = opaque;

	if (value != '\n') {
		g_string_append_c(ace->command, value);
		return;
	}
	catch_up(ace);
	if (!ace->own_command || !ace->own_command(ace->command->str, ace->reply))
		g_string_assign(ace->reply, rig_command(ace->rig, ace->command->str));
	g_string_append_c(ace->reply, '\n');
	ace->reply_read = 0;
	g_string_truncate(ace->command, 0);
	ace_rig_finish(ace);
}

/* Wide accesses come through whole, for the referee to see. */
static const MemoryRegionOps window_ops = {
	.read = window_read,
	.write = window_write,
	.endianness = DEVICE_LITTLE_ENDIAN,
	.valid = { .min_access_size = 1, .max_access_size = 4, .unaligned = true },
	.impl = { .min_access_size = 1, .max_access_size = 4, .unaligned = true },
};

static const MemoryRegionOps control_ops = {
	.read = control_read,
	.write = control_write,
	.endianness = DEVICE_LITTLE_ENDIAN,
	.impl = { .min_access_size = 1, .max_access_size = 1 },
};

static void init_window(struct ace_rig *ace, struct ace_window *window, uint32_t base,
			uint32_t size)
{
	window->owner = ace;
	window->base = base;
	memory_region_init_io(&window->region, NULL, &window_ops, window, "ace-bus", size);
}

static void run_script(struct ace_rig *ace, Error **errp)
{
	char **lines;
	char *text;

	if (!g_file_get_contents(ace->script, &text, NULL, NULL)) {
		error_setg(errp, "cannot read %s", ace->script);
		return;
	}
	lines = g_strsplit(text, "\n", -1);
	for (int i = 0; lines[i]; i++) {
		const char *line = g_strstrip(lines[i]);
		const char *reply = *line && *line != '#' ? rig_command(ace->rig, line) : "ok";

		if (!g_str_has_prefix(reply, "ok")) {
			error_setg(errp, "'%.200s': %s", line, reply);
			break;
		}
	}
	g_strfreev(lines);
	g_free(text);
}

void ace_rig_init(struct ace_rig *ace, Error **errp)
{
	struct rig_host host = {
		.context = ace,
		.set_irq = set_irq,
		.idle_time = icount_enabled() ? idle_time : NULL,
	};

	ace->rig = rig_new(&host);
	ace->timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, timer_expired_cb, ace);
	ace->command = g_string_new(NULL);
	ace->reply = g_string_new(NULL);
	init_window(ace, &ace->io, RIG_IO_FIRST, RIG_IO_END - RIG_IO_FIRST);
	init_window(ace, &ace->memory, RIG_MEMORY_FIRST, RIG_MEMORY_SIZE);
	memory_region_init_io(&ace->control, NULL, &control_ops, ace, "ace-control",
			      RIG_CONTROL_SIZE);
	if (ace->script)
		run_script(ace, errp);
}

/* The reset before the first boot must not undo what the script has poked. */
void ace_rig_reset(struct ace_rig *ace)
{
	catch_up(ace);
	if (ace->started)
		rig_power_on(ace->rig);
	ace->started = true;
	g_string_truncate(ace->command, 0);
	ace_rig_finish(ace);
}
