# SPDX-License-Identifier: GPL-2.0

# Out of tree there is no Kconfig, so this stands in for it.
ifneq ($(KBUILD_EXTMOD),)
CONFIG_SERIAL_ACE := m
CONFIG_SERIAL_ACE_PNP ?= $(or $(CONFIG_X86),$(CONFIG_ISA))
CONFIG_SERIAL_ACE_CONSOLE ?= $(CONFIG_SERIAL_CORE_CONSOLE)
ccflags-y += -I$(src)/../../../../include
ccflags-$(CONFIG_SERIAL_ACE_PNP) += -DCONFIG_SERIAL_ACE_PNP=1
ccflags-$(CONFIG_SERIAL_ACE_CONSOLE) += -DCONFIG_SERIAL_ACE_CONSOLE=1
CFLAGS_ace_main.o := -DACE_VERSION='$(shell sed -n 's/^PACKAGE_VERSION=//p' $(src)/../../../../dkms.conf)'
include $(src)/ace_compat.mk
endif

obj-$(CONFIG_SERIAL_ACE) += ace_uart.o

# define_trace.h includes trace.h again.
CFLAGS_core/trace.o := -I$(src)/core

# From the top layer down. A file may call only those that come after it here.
ace_uart-y += ace_main.o
ace_uart-y += ace_config_sysfs.o ace_config.o ace_config_params.o
ace_uart-$(CONFIG_OF) += ace_of.o
ace_uart-$(CONFIG_SERIAL_ACE_PNP) += ace_pnp.o
ace_uart-$(and $(CONFIG_PNP),$(CONFIG_SERIAL_ACE_PNP)) += ace_pnp_driver.o
ace_uart-$(CONFIG_SERIAL_ACE_PNP) += ace_pnp_scan.o ace_pnp_card.o ace_pnp_config.o
ace_uart-$(CONFIG_SERIAL_ACE_PNP) += ace_pnp_isa.o ace_pnp_data.o
ace_uart-y += ace_board.o ace_board_scan.o ace_board_wiring.o
ace_uart-y += ace_board_control.o ace_board_emerald.o ace_board_moxa.o ace_board_pcmcom8.o
ace_uart-y += ace_board_lines.o
ace_uart-y += ace_port.o ace_port_sysfs.o ace_port_options.o ace_port_setserial.o
ace_uart-$(CONFIG_SERIAL_ACE_CONSOLE) += ace_port_console.o ace_port_earlycon.o
ace_uart-y += ace_port_termios.o ace_port_probe.o ace_port_irqtest.o
ace_uart-y += core/service.o core/visit.o core/tx.o core/rs485.o core/modem.o core/rx.o
ace_uart-y += core/stream.o core/message.o core/overload.o core/fault.o core/mode.o core/limits.o
ace_uart-y += core/timer.o core/trace.o core/log.o
ace_uart-y += core/pulse.o core/irq.o core/status.o core/sweep.o core/load.o
ace_uart-y += ace_desc_params.o ace_desc_parse.o ace_desc.o ace_desc_keys.o
ace_uart-y += ace_desc_value.o ace_desc_known.o
ace_uart-y += ace_hw_scan.o ace_hw_verify.o ace_hw_clock.o ace_hw_detect.o ace_hw_loopback.o
ace_uart-y += ace_hw_variant.o ace_hw_rx.o ace_hw.o ace_hw_irqs.o ace_hw_bus.o ace_hw_rate.o
ace_uart-$(if $(KBUILD_EXTMOD),y) += ace_compat.o
