# SPDX-License-Identifier: GPL-2.0

# Out of tree there is no Kconfig, so this stands in for it.
ifneq ($(KBUILD_EXTMOD),)
CONFIG_SERIAL_ACE := m
CONFIG_SERIAL_ACE_PNP ?= y
CONFIG_SERIAL_ACE_CONSOLE ?= $(CONFIG_SERIAL_CORE_CONSOLE)
ccflags-y += -I$(src)/../../../../include
ccflags-$(CONFIG_SERIAL_ACE_PNP) += -DCONFIG_SERIAL_ACE_PNP=1
ccflags-$(CONFIG_SERIAL_ACE_CONSOLE) += -DCONFIG_SERIAL_ACE_CONSOLE=1
ccflags-y += -DACE_OUT_OF_TREE
ace_uart-y += ace_tty.o
endif

obj-$(CONFIG_SERIAL_ACE) += ace_uart.o

# From the top floor down; each calls only those below it.
ace_uart-y += ace_main.o ace_params.o ace_runtime.o
ace_uart-$(CONFIG_SERIAL_ACE_PNP) += ace_pnp.o ace_pnp_scan.o ace_card.o
ace_uart-$(CONFIG_SERIAL_ACE_PNP) += ace_isapnp.o ace_pnp_data.o
ace_uart-$(and $(CONFIG_PNP),$(CONFIG_SERIAL_ACE_PNP)) += ace_pnp_driver.o
ace_uart-y += ace_parse.o ace_scan.o ace_known.o ace_desc.o
ace_uart-y += ace_board.o ace_names.o
ace_uart-y += ace_port.o ace_remove.o ace_probe.o ace_setserial.o ace_attrs.o ace_termios.o
ace_uart-y += ace_irq.o ace_service.o ace_poll.o ace_recover.o ace_rx.o ace_tx.o ace_modem.o
ace_uart-y += ace_rs485.o ace_8250.o
ace_uart-$(CONFIG_SERIAL_ACE_CONSOLE) += ace_console.o
ace_uart-y += ace_line.o ace_status.o ace_load.o
ace_uart-y += ace_detect.o ace_clock.o ace_variant.o ace_receive.o ace_channel.o ace_rate.o
ace_uart-y += ace_bus.o ace_refusal.o
