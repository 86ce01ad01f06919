// SPDX-License-Identifier: GPL-2.0
/* The PC's ace-rig device: the model on the ISA bus. */
#include "qemu/osdep.h"
#include "exec/address-spaces.h"
#include "hw/irq.h"
#include "hw/isa/isa.h"
#include "hw/qdev-properties.h"
#include "qemu/module.h"

#include "ace-rig.h"
#include "cpu-sampler.h"

/* One of QEMU's own chips, behind a region that charges for each access. */
struct chipset_window {
	MemoryRegion region;
	MemoryRegion *chip;
	struct ace_rig *owner;
};

/* The two 8259s and the PIT. */
static const hwaddr chipset_ports[] = { 0x20, 0xa0, 0x40 };

struct isa_rig {
	ISADevice parent;
	struct ace_rig ace;
	bool isa_chipset;
	struct chipset_window chipset[ARRAY_SIZE(chipset_ports)];
	qemu_irq irqs[RIG_IRQS];
};

static void set_irq(struct ace_rig *ace, unsigned int irq, bool level)
{
	qemu_set_irq(container_of(ace, struct isa_rig, ace)->irqs[irq], level);
}

static uint64_t chipset_read(void *opaque, hwaddr offset, unsigned int size)
{
	struct chipset_window *window = opaque;
	uint64_t value;

	ace_rig_charge(window->owner, window->owner->cycle_ns);
	memory_region_dispatch_read(window->chip, offset, &value, MO_8, MEMTXATTRS_UNSPECIFIED);
	ace_rig_finish(window->owner);
	return value;
}

static void chipset_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	struct chipset_window *window = opaque;

	ace_rig_charge(window->owner, window->owner->cycle_ns);
	memory_region_dispatch_write(window->chip, offset, value, MO_8, MEMTXATTRS_UNSPECIFIED);
	ace_rig_finish(window->owner);
}

static const MemoryRegionOps chipset_ops = {
	.read = chipset_read,
	.write = chipset_write,
	.endianness = DEVICE_LITTLE_ENDIAN,
	.impl = { .min_access_size = 1, .max_access_size = 1 },
};

static void map_chipset(struct isa_rig *isa)
{
	for (size_t i = 0; i < ARRAY_SIZE(chipset_ports); i++) {
		struct chipset_window *window = &isa->chipset[i];

		window->owner = &isa->ace;
		window->chip = memory_region_find(get_system_io(), chipset_ports[i], 1).mr;
		memory_region_init_io(&window->region, OBJECT(isa), &chipset_ops, window,
				      "ace-chipset", memory_region_size(window->chip));
		memory_region_add_subregion_overlap(get_system_io(), chipset_ports[i],
						    &window->region, 1);
	}
}

/* The ports yield to every other device; the memory lies over the PCI hole. */
static void map_windows(struct ace_rig *ace)
{
	memory_region_add_subregion_overlap(get_system_io(), RIG_IO_FIRST, &ace->io.region, -1);
	memory_region_add_subregion_overlap(get_system_io(), RIG_CONTROL_FIRST, &ace->control, 1);
	memory_region_add_subregion_overlap(get_system_memory(), RIG_MEMORY_FIRST,
					    &ace->memory.region, 1);
}

static void isa_rig_realize(DeviceState *device, Error **errp)
{
	struct isa_rig *isa = OBJECT_CHECK(struct isa_rig, device, TYPE_ACE_RIG);

	for (unsigned int i = 0; i < RIG_IRQS; i++)
		isa->irqs[i] = isa_get_irq(&isa->parent, i);
	isa->ace.set_irq = set_irq;
	isa->ace.own_command = cpu_sampler_command;
	ace_rig_init(&isa->ace, errp);
	map_windows(&isa->ace);
	if (isa->isa_chipset)
		map_chipset(isa);
}

static void isa_rig_reset(DeviceState *device)
{
	ace_rig_reset(&OBJECT_CHECK(struct isa_rig, device, TYPE_ACE_RIG)->ace);
}

static Property isa_rig_properties[] = {
	DEFINE_PROP_STRING("script", struct isa_rig, ace.script),
	DEFINE_PROP_UINT32("cycle", struct isa_rig, ace.cycle_ns, 1000),
	DEFINE_PROP_BOOL("isa-chipset", struct isa_rig, isa_chipset, false),
	DEFINE_PROP_END_OF_LIST(),
};

static void isa_rig_class_init(ObjectClass *class, void *data)
{
	DeviceClass *device_class = DEVICE_CLASS(class);

	device_class->desc = "Simulated ISA serial boards";
	device_class->realize = isa_rig_realize;
	device_class->reset = isa_rig_reset;
	device_class_set_props(device_class, isa_rig_properties);
}

static void isa_rig_register(void)
{
	static const TypeInfo info = {
		.name = TYPE_ACE_RIG,
		.parent = TYPE_ISA_DEVICE,
		.instance_size = sizeof(struct isa_rig),
		.class_init = isa_rig_class_init,
	};

	type_register_static(&info);
}

type_init(isa_rig_register)
