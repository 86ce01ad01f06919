# SPDX-License-Identifier: GPL-2.0

KERNEL_SRC	?= /lib/modules/$(shell uname -r)/build
KDIR		?= $(KERNEL_SRC)
DRIVER		:= drivers/tty/serial/ace
KBUILD		= $(MAKE) -C $(KDIR) M=$(CURDIR)/$(DRIVER)

modules: kernel-headers
	+$(KBUILD) modules
	@ln -sf $(DRIVER)/ace_uart.ko ace_uart.ko

modules_install: kernel-headers
	+$(KBUILD) $(if $(DESTDIR),INSTALL_MOD_PATH=$(abspath $(DESTDIR))) modules_install

kernel-headers:
	@test -f $(KDIR)/Makefile || { \
		echo "No kernel headers in $(KDIR)."; \
		echo "Install them (Debian: linux-headers-$$(uname -r)), or give KDIR=."; \
		exit 1; } >&2

clean:
	$(RM) ace_uart.ko ace_uart.patch
	cd $(DRIVER) && $(RM) *.o *.ko *.mod *.mod.c .*.cmd .*.o .*.d Module.symvers modules.order

demo shell bench coverage:
	@tools/rig/rig $@

test:
	@tools/rig/rig test $(foreach name,$(TEST),'$(name)')

test-kernels:
	@status=0; for kernel in debug rt; do \
		tools/rig/rig test --on $$kernel $(foreach name,$(TEST),'$(name)') || status=1; \
	done; exit $$status

patch:
	tools/packaging/make-patch >ace_uart.patch

help:
	@echo "make [KDIR=dir]        build ace_uart.ko"
	@echo "make modules_install   install it; DESTDIR= stages it"
	@echo "make demo              show it working on an emulated machine"
	@echo "make shell             give a prompt in that machine"
	@echo "make bench             measure it beside 8250"
	@echo "make test [TEST=name]  run the checks and tests"
	@echo "make test-kernels      run the guest tests on a debug and a real-time kernel"
	@echo "make coverage          measure the driver's line coverage"
	@echo "make patch             write ace_uart.patch, for a kernel tree"

.PHONY: coverage patch test-kernels
.PHONY: modules modules_install kernel-headers clean demo shell bench test help
