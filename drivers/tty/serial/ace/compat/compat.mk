# SPDX-License-Identifier: GPL-2.0
# Tells kernel.h which kernel it is built for.

ace-kernel := $(shell expr $(VERSION) \* 1000 + $(PATCHLEVEL))
ifeq ($(shell expr $(ace-kernel) \< 5010),1)
$(error ace_uart needs Linux 5.10 or later, and this is $(VERSION).$(PATCHLEVEL). Give KDIR= a newer kernel, or use the 8250 driver)
endif

# Stable series have gained these, so the version does not tell. Each is a header and a name in it.
ace-backports := serial_core:uart_port_lock_irqsave serial_core:uart_xmit_advance \
	serial_core:uart_unlock_and_check_sysrq_irqrestore serial_core:console_reinit \
	console:ispeed tty:tty_get_frame_size timer:timer_delete_sync mutex:DEFINE_GUARD \
	clk:devm_clk_get_optional_enabled
ace-header = $(srctree)/include/linux/$(firstword $(subst :, ,$1)).h
ace-name = $(lastword $(subst :, ,$1))
# From 6.7 on all are there, though a name may have changed.
ifeq ($(shell expr $(ace-kernel) \< 6007),1)
ace-lacks := $(foreach each,$(ace-backports),$(if \
	$(shell grep -w $(call ace-name,$(each)) $(call ace-header,$(each))),,$(each)))
endif

ccflags-y += -DACE_OUT_OF_TREE -DACE_KERNEL=$(ace-kernel)
ccflags-y += $(foreach each,$(ace-lacks),-DACE_LACKS_$(call ace-name,$(each)))
# guard() declares a variable, anywhere in a block.
ccflags-y += $(if $(filter -std=gnu89,$(KBUILD_CFLAGS)),-std=gnu11) -Wno-declaration-after-statement
