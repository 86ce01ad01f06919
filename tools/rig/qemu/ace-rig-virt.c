// SPDX-License-Identifier: GPL-2.0
/* The ARM machine's ace-rig device: the model on the system bus. virt.dts describes the wiring. */
#include "qemu/osdep.h"
#include "chardev/char-fe.h"
#include "exec/address-spaces.h"
#include "hw/irq.h"
#include "hw/qdev-properties.h"
#include "hw/qdev-properties-system.h"
#include "hw/sysbus.h"
#include "qemu/module.h"

#include "ace-rig.h"

/* Where the virt machine has its PCI bridge's I/O ports. */
#define PORTS_BASE	0x3eff0000
/* That of QEMU's debugcon on a PC. */
#define REPORT_PORT	0xe9

/* Each of these IRQs also drives two inputs of the GPIO controller, the second one inverted. */
static const unsigned int gpio_irqs[] = { 3, 4, 5, 7 };

struct virt_rig {
	SysBusDevice parent;
	struct ace_rig ace;
	CharBackend report;
	MemoryRegion bus, ports, pci_ports, report_port;
	qemu_irq irqs[RIG_IRQS];
	DeviceState *gpio;
};

static void set_irq(struct ace_rig *ace, unsigned int irq, bool level)
{
	struct virt_rig *virt = container_of(ace, struct virt_rig, ace);

	qemu_set_irq(virt->irqs[irq], level);
	for (size_t pair = 0; pair < ARRAY_SIZE(gpio_irqs); pair++) {
		if (gpio_irqs[pair] != irq)
			continue;
		qemu_set_irq(qdev_get_gpio_in(virt->gpio, 2 * pair), level);
		qemu_set_irq(qdev_get_gpio_in(virt->gpio, 2 * pair + 1), !level);
	}
}

static uint64_t report_read(void *opaque, hwaddr offset, unsigned int size)
{
	return 0;
}

static void report_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	uint8_t byte = value;

	qemu_chr_fe_write_all(opaque, &byte, 1);
}

static const MemoryRegionOps report_ops = {
	.read = report_read,
	.write = report_write,
	.endianness = DEVICE_LITTLE_ENDIAN,
};

/* The PCI bridge leads to them too, so that the guest reaches the control port as on a PC. */
static void map_ports(struct virt_rig *virt)
{
	MemoryRegion *ports = &virt->ports;

	memory_region_init(ports, OBJECT(virt), "ace-ports", RIG_IO_END);
	memory_region_add_subregion(ports, RIG_IO_FIRST, &virt->ace.io.region);
	memory_region_add_subregion_overlap(ports, RIG_CONTROL_FIRST, &virt->ace.control, 1);
	memory_region_init_io(&virt->report_port, OBJECT(virt), &report_ops, &virt->report,
			      "ace-report", 1);
	memory_region_add_subregion(ports, REPORT_PORT, &virt->report_port);

	memory_region_init_alias(&virt->pci_ports, OBJECT(virt), "ace-pci", ports, 0, RIG_IO_END);
	memory_region_add_subregion_overlap(get_system_memory(), PORTS_BASE, &virt->pci_ports, 1);
}

/* The model's I/O addresses are offsets on the system bus, and its memory follows them. */
static void map_bus(struct virt_rig *virt)
{
	memory_region_init(&virt->bus, OBJECT(virt), "ace-rig", RIG_IO_END + RIG_MEMORY_SIZE);
	memory_region_add_subregion(&virt->bus, 0, &virt->ports);
	memory_region_add_subregion(&virt->bus, RIG_IO_END, &virt->ace.memory.region);
	sysbus_init_mmio(&virt->parent, &virt->bus);
}

static void virt_rig_realize(DeviceState *device, Error **errp)
{
	struct virt_rig *virt = OBJECT_CHECK(struct virt_rig, device, TYPE_ACE_RIG);

	for (unsigned int i = 0; i < RIG_IRQS; i++)
		sysbus_init_irq(&virt->parent, &virt->irqs[i]);
	virt->gpio = DEVICE(object_resolve_path_type("", "pl061", NULL));
	virt->ace.set_irq = set_irq;
	ace_rig_init(&virt->ace, errp);
	map_ports(virt);
	map_bus(virt);
}

/* The GPIO controller's own reset has just cleared its inputs. */
static void virt_rig_reset(DeviceState *device)
{
	struct virt_rig *virt = OBJECT_CHECK(struct virt_rig, device, TYPE_ACE_RIG);

	for (size_t i = 0; i < ARRAY_SIZE(gpio_irqs); i++)
		set_irq(&virt->ace, gpio_irqs[i], false);
	ace_rig_reset(&virt->ace);
}

static Property virt_rig_properties[] = {
	DEFINE_PROP_STRING("script", struct virt_rig, ace.script),
	DEFINE_PROP_UINT32("cycle", struct virt_rig, ace.cycle_ns, 1000),
	DEFINE_PROP_CHR("report", struct virt_rig, report),
	DEFINE_PROP_END_OF_LIST(),
};

static void virt_rig_class_init(ObjectClass *class, void *data)
{
	DeviceClass *device_class = DEVICE_CLASS(class);

	device_class->desc = "Simulated UARTs on an external bus";
	device_class->realize = virt_rig_realize;
	device_class->reset = virt_rig_reset;
	device_class->user_creatable = true;
	device_class_set_props(device_class, virt_rig_properties);
}

static void virt_rig_register(void)
{
	static const TypeInfo info = {
		.name = TYPE_ACE_RIG,
		.parent = TYPE_SYS_BUS_DEVICE,
		.instance_size = sizeof(struct virt_rig),
		.class_init = virt_rig_class_init,
	};

	type_register_static(&info);
}

type_init(virt_rig_register)
