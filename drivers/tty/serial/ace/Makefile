# SPDX-License-Identifier: GPL-2.0

# Out of tree there is no Kconfig, so this stands in for it.
ifneq ($(KBUILD_EXTMOD),)
CONFIG_SERIAL_ACE := m
CONFIG_SERIAL_ACE_ISA ?= y
CONFIG_SERIAL_ACE_PNP ?= $(and $(filter y,$(CONFIG_SERIAL_ACE_ISA)),$(or $(CONFIG_X86),$(CONFIG_ISA)))
CONFIG_SERIAL_ACE_CONSOLE ?= $(CONFIG_SERIAL_CORE_CONSOLE)
ccflags-y += -I$(src)/../../../../include
ccflags-$(CONFIG_SERIAL_ACE_ISA) += -DCONFIG_SERIAL_ACE_ISA=1
ccflags-$(CONFIG_SERIAL_ACE_PNP) += -DCONFIG_SERIAL_ACE_PNP=1
ccflags-$(CONFIG_SERIAL_ACE_CONSOLE) += -DCONFIG_SERIAL_ACE_CONSOLE=1
CFLAGS_main.o := -DACE_VERSION='$(shell sed -n 's/^PACKAGE_VERSION=//p' $(src)/../../../../dkms.conf)'
include $(src)/compat/compat.mk
ace_uart-y += compat/compat.o compat/helpers.o
endif

obj-$(CONFIG_SERIAL_ACE) += ace_uart.o

# define_trace.h includes trace.h again.
CFLAGS_core/rx.o := -I$(src)/core

ace_uart-y += main.o
ace_uart-y += core/bus.o core/channel.o core/fault.o core/irq.o core/irqtest.o core/load.o
ace_uart-y += core/loopback.o core/mode.o core/modem.o core/options.o core/port.o core/probe.o
ace_uart-y += core/rs485.o core/rx.o core/service.o core/stream.o core/sweep.o core/sysfs.o
ace_uart-y += core/termios.o core/tx.o core/values.o core/variant.o
ace_uart-y += board/board.o board/desc.o board/lines.o board/soft.o
ace_uart-$(CONFIG_OF) += board/of.o
ace_uart-$(CONFIG_SERIAL_ACE_CONSOLE) += console/console.o
ace_uart-$(CONFIG_SERIAL_ACE_ISA) += isa/boards.o isa/keys.o isa/load.o isa/params.o isa/parse.o
ace_uart-$(CONFIG_SERIAL_ACE_ISA) += isa/scan.o isa/wiring.o
ace_uart-$(CONFIG_SERIAL_ACE_PNP) += pnp/card.o pnp/data.o pnp/pnp.o pnp/protocol.o pnp/setup.o
ace_uart-$(and $(CONFIG_PNP),$(CONFIG_SERIAL_ACE_PNP)) += pnp/driver.o
