# SPDX-License-Identifier: GPL-2.0

KERNEL_SRC	?= /lib/modules/$(shell uname -r)/build
KDIR		?= $(KERNEL_SRC)
DRIVER		:= drivers/tty/serial/ace
KBUILD		= $(MAKE) -C $(KDIR) M=$(CURDIR)/$(DRIVER)

# A cross build wants the module alone: its compiler may have no C library.
all: modules $(if $(ARCH)$(CROSS_COMPILE),,$(notdir $(wildcard tools/acectl)))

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

-include tools/packaging/install.mk

clean:
	$(RM) -r ace_uart.ko ace_uart.patch packages manual patches/00[0-9][0-9]-*.patch
	@rmdir patches 2>/dev/null || true
	$(MAKE) -C tools/acectl clean
	cd $(DRIVER) && $(RM) *.o *.ko *.mod *.mod.c .*.cmd .*.o .*.d Module.symvers modules.order
	cd $(DRIVER) && $(RM) */*.o */.*.cmd */.*.d

patch:
	tools/packaging/make-patch patches
	cat patches/000[1-9]-*.patch patches/00[1-9][0-9]-*.patch >ace_uart.patch
	@ls patches/00*.patch

manual:
	@command -v sphinx-build >/dev/null || { \
		echo "No sphinx-build. Install Sphinx (Debian: python3-sphinx)." >&2; exit 1; }
	sphinx-build -q -W Documentation/ace_uart manual

demo shell coverage mutants soak:
	@tools/rig/rig $@

bench:
	@tools/rig/rig bench $(PROFILE:%=--on %)

test:
	@tools/rig/rig test $(PROFILE:%=--on %) $(foreach name,$(TEST),'$(name)')

test-slow:
	@tools/rig/rig test --slow

compare:
	@tools/rig/rig test -v differential.long overload.grid

test-kernels:
	@status=0; for kernel in debug rt 5.10; do \
		tools/rig/rig test --on $$kernel $(foreach name,$(TEST),'$(name)') || status=1; \
	done; \
	$(if $(TEST),,tools/rig/rig test --long || status=1;) \
	exit $$status

test-old-kernels:
	@status=0; for kernel in 5.10 5.10-i386 5.10-unpatched; do \
		tools/rig/rig test --on $$kernel --sample || status=1; \
	done; \
	exit $$status

test-arm:
	@status=0; for trigger in level gpio-falling edge gpio-high gpio-low gpio-rising; do \
		tools/rig/rig test --on arm-$$trigger || status=1; \
	done; \
	exit $$status

test-bochs:
	@tools/rig/rig bochs

test-profiles:
	@status=0; for profile in $$(tools/rig/rig profiles); do \
		tools/rig/rig test --on $$profile $(foreach name,$(TEST),'$(name)') || status=1; \
	done; \
	exit $$status

help:
	@echo "make [KDIR=dir]        build ace_uart.ko and acectl"
	@echo "make modules, acectl   build one of them"
	@echo "make install           install both, and the boot service; DESTDIR= stages them"
	@echo "make modules_install   install only the module"
	@echo "make support_install   install all but the module, to go with DKMS"
	@echo "make uninstall         undo install; support_uninstall leaves the module"
	@echo "make deb               build Debian packages in packages/"
	@echo "make patch             write a series for a kernel tree: patches/ and ace_uart.patch"
	@echo "make manual            build the manual in manual/, with Sphinx"
	@echo
	@echo "On an emulated machine (these install the Debian packages that they need):"
	@echo "make demo              show the driver working"
	@echo "make shell             give a prompt; tools/rig/rig shell --help has more options"
	@echo "make bench             measure the driver beside 8250"
	@echo "make test [TEST=name]  run the checks and tests"
	@echo "make test-slow         run the slow tests that make test leaves out"
	@echo "make compare           compare with 8250, on generated programs and heavy loads"
	@echo "make test-kernels      run the guest tests on debug and real-time kernels, and 5.10"
	@echo "make test-old-kernels  run a sample on 5.10: 64-bit, 32-bit and unpatched"
	@echo "make test-arm          run a sample on ARM, with each kind of interrupt"
	@echo "make test-bochs        run acectl, the selftests and a far end in Bochs, beside 8250"
	@echo "make test-profiles     run a sample on old and slow machines, and on clone UARTs"
	@echo "                       PROFILE=name runs test or bench on one such machine"
	@echo "make coverage          measure the driver's line coverage"
	@echo "make mutants           break the driver on purpose, and see the tests fail"
	@echo "make soak              run the stress test for half an hour"

.PHONY: all modules modules_install kernel-headers clean patch manual help
.PHONY: demo shell bench coverage mutants soak test test-slow compare test-kernels test-profiles
.PHONY: test-old-kernels test-arm test-bochs
