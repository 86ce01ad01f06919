// SPDX-License-Identifier: GPL-2.0
/* The ace-rig device: joins the model to QEMU's address spaces, interrupts and clock. */
#include "qemu/osdep.h"
#include "exec/address-spaces.h"
#include "hw/core/cpu.h"
#include "hw/irq.h"
#include "hw/isa/isa.h"
#include "hw/qdev-properties.h"
#include "qapi/error.h"
#include "qemu/main-loop.h"
#include "qemu/module.h"
#include "qemu/timer.h"
#include "sysemu/cpu-timers.h"
#include "sysemu/cpus.h"

#include "cpu-sampler.h"
#include "icount-charge.h"
#include "rig.h"

#define TYPE_ACE_RIG "ace-rig"

/* The main loop gets a turn at least this often while idle time is skipped. */
#define MAX_SKIP_NS (100 * SCALE_MS)

struct window {
	MemoryRegion region;
	struct ace_rig *owner;
	uint32_t base;
};

/* One of QEMU's own chips, behind a region that charges for each access. */
struct chipset_window {
	MemoryRegion region;
	MemoryRegion *chip;
	struct ace_rig *owner;
};

/* The two 8259s and the PIT. */
static const hwaddr chipset_ports[] = { 0x20, 0xa0, 0x40 };

/* Everything here runs under QEMU's global lock. */
struct ace_rig {
	ISADevice parent;
	char *script;
	uint32_t cycle_ns;
	bool isa_chipset;

	struct rig *rig;
	struct window io, memory;
	struct chipset_window chipset[ARRAY_SIZE(chipset_ports)];
	qemu_irq irqs[RIG_IRQS];
	bool irq_rose;
	bool started;

	QEMUTimer *timer;
	int64_t charged_ns;

	MemoryRegion control;
	GString *command, *reply;
	size_t reply_read;
};

static int64_t virtual_now(void)
{
	return qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
}

static void set_irq(void *context, unsigned int irq, bool level)
{
	struct ace_rig *ace = context;

	ace->irq_rose |= level;
	qemu_set_irq(ace->irqs[irq], level);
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

static void charge(struct ace_rig *ace, int64_t ns)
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
		charge(ace, ns);
		return;
	}
	for (CPUState *cpu = first_cpu; cpu; cpu = CPU_NEXT(cpu))
		async_run_on_cpu(cpu, sleep_on_cpu, RUN_ON_CPU_HOST_ULONG(ns / SCALE_US));
}

/* Ends every visit to the model. Moving a timer is costly, so one that is early stays. */
static void finish(struct ace_rig *ace)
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

		/* An event that is due already is a stall, which finish() takes. */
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
	finish(ace);
}

/* An access takes effect at the end of its cycle. */
static uint64_t window_read(void *opaque, hwaddr offset, unsigned int size)
{
	struct window *window = opaque;
	struct ace_rig *ace = window->owner;
	uint32_t value;

	charge(ace, (int64_t)ace->cycle_ns * size);
	value = rig_read(ace->rig, window->base + offset, size);
	finish(ace);
	return value;
}

static void window_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	struct window *window = opaque;
	struct ace_rig *ace = window->owner;

	charge(ace, (int64_t)ace->cycle_ns * size);
	rig_write(ace->rig, window->base + offset, size, value);
	finish(ace);
}

static uint64_t chipset_read(void *opaque, hwaddr offset, unsigned int size)
{
	struct chipset_window *window = opaque;
	uint64_t value;

	charge(window->owner, window->owner->cycle_ns);
	memory_region_dispatch_read(window->chip, offset, &value, MO_8, MEMTXATTRS_UNSPECIFIED);
	finish(window->owner);
	return value;
}

static void chipset_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	struct chipset_window *window = opaque;

	charge(window->owner, window->owner->cycle_ns);
	memory_region_dispatch_write(window->chip, offset, value, MO_8, MEMTXATTRS_UNSPECIFIED);
	finish(window->owner);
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
	if (!cpu_sampler_command(ace->command->str, ace->reply))
		g_string_assign(ace->reply, rig_command(ace->rig, ace->command->str));
	g_string_append_c(ace->reply, '\n');
	ace->reply_read = 0;
	g_string_truncate(ace->command, 0);
	finish(ace);
}

/* Wide accesses come through whole, for the referee to see. */
static const MemoryRegionOps window_ops = {
	.read = window_read,
	.write = window_write,
	.endianness = DEVICE_LITTLE_ENDIAN,
	.valid = { .min_access_size = 1, .max_access_size = 4, .unaligned = true },
	.impl = { .min_access_size = 1, .max_access_size = 4, .unaligned = true },
};

static const MemoryRegionOps chipset_ops = {
	.read = chipset_read,
	.write = chipset_write,
	.endianness = DEVICE_LITTLE_ENDIAN,
	.impl = { .min_access_size = 1, .max_access_size = 1 },
};

static const MemoryRegionOps control_ops = {
	.read = control_read,
	.write = control_write,
	.endianness = DEVICE_LITTLE_ENDIAN,
	.impl = { .min_access_size = 1, .max_access_size = 1 },
};

static MemoryRegion *open_window(struct ace_rig *ace, struct window *window, uint32_t base,
				 uint32_t size)
{
	window->owner = ace;
	window->base = base;
	memory_region_init_io(&window->region, OBJECT(ace), &window_ops, window, "ace-bus", size);
	return &window->region;
}

/* The ports yield to every other device; the memory lies over the PCI hole. */
static void map_windows(struct ace_rig *ace)
{
	MemoryRegion *region;

	region = open_window(ace, &ace->io, RIG_IO_FIRST, RIG_IO_END - RIG_IO_FIRST);
	memory_region_add_subregion_overlap(get_system_io(), RIG_IO_FIRST, region, -1);
	region = open_window(ace, &ace->memory, RIG_MEMORY_FIRST, RIG_MEMORY_SIZE);
	memory_region_add_subregion_overlap(get_system_memory(), RIG_MEMORY_FIRST, region, 1);
	memory_region_init_io(&ace->control, OBJECT(ace), &control_ops, ace, "ace-control",
			      RIG_CONTROL_SIZE);
	memory_region_add_subregion_overlap(get_system_io(), RIG_CONTROL_FIRST, &ace->control, 1);
}

static void map_chipset(struct ace_rig *ace)
{
	for (size_t i = 0; i < ARRAY_SIZE(chipset_ports); i++) {
		struct chipset_window *window = &ace->chipset[i];

		window->owner = ace;
		window->chip = memory_region_find(get_system_io(), chipset_ports[i], 1).mr;
		memory_region_init_io(&window->region, OBJECT(ace), &chipset_ops, window,
				      "ace-chipset", memory_region_size(window->chip));
		memory_region_add_subregion_overlap(get_system_io(), chipset_ports[i],
						    &window->region, 1);
	}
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
			error_setg(errp, "%s:%d: %s", ace->script, i + 1, reply);
			break;
		}
	}
	g_strfreev(lines);
	g_free(text);
}

static void ace_rig_realize(DeviceState *device, Error **errp)
{
	struct ace_rig *ace = OBJECT_CHECK(struct ace_rig, device, TYPE_ACE_RIG);
	struct rig_host host = {
		.context = ace,
		.set_irq = set_irq,
		.idle_time = icount_enabled() ? idle_time : NULL,
	};

	for (unsigned int i = 0; i < RIG_IRQS; i++)
		ace->irqs[i] = isa_get_irq(&ace->parent, i);
	ace->rig = rig_new(&host);
	ace->timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, timer_expired_cb, ace);
	ace->command = g_string_new(NULL);
	ace->reply = g_string_new(NULL);
	map_windows(ace);
	if (ace->isa_chipset)
		map_chipset(ace);
	if (ace->script)
		run_script(ace, errp);
}

/* The reset before the first boot must not undo what the script has poked. */
static void ace_rig_reset(DeviceState *device)
{
	struct ace_rig *ace = OBJECT_CHECK(struct ace_rig, device, TYPE_ACE_RIG);

	catch_up(ace);
	if (ace->started)
		rig_power_on(ace->rig);
	ace->started = true;
	g_string_truncate(ace->command, 0);
	finish(ace);
}

static Property ace_rig_properties[] = {
	DEFINE_PROP_STRING("script", struct ace_rig, script),
	DEFINE_PROP_UINT32("cycle", struct ace_rig, cycle_ns, 1000),
	DEFINE_PROP_BOOL("isa-chipset", struct ace_rig, isa_chipset, false),
	DEFINE_PROP_END_OF_LIST(),
};

static void ace_rig_class_init(ObjectClass *class, void *data)
{
	DeviceClass *device_class = DEVICE_CLASS(class);

	device_class->desc = "Simulated ISA serial boards";
	device_class->realize = ace_rig_realize;
	device_class->reset = ace_rig_reset;
	device_class_set_props(device_class, ace_rig_properties);
}

static void ace_rig_register(void)
{
	static const TypeInfo info = {
		.name = TYPE_ACE_RIG,
		.parent = TYPE_ISA_DEVICE,
		.instance_size = sizeof(struct ace_rig),
		.class_init = ace_rig_class_init,
	};

	type_register_static(&info);
}

type_init(ace_rig_register)
