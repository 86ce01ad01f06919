# SPDX-License-Identifier: GPL-2.0
# The part of the top Makefile that a build of the module alone can do without.

PACKAGING	:= tools/packaging
BOARDS_FILE	= $(DESTDIR)/etc/modprobe.d/ace_uart.conf
LOAD_FILE	= $(DESTDIR)/etc/modules-load.d/ace_uart.conf
RULES_FILE	= $(DESTDIR)/etc/udev/rules.d/60-ace_uart.rules
RELEASE		= $(shell sed -n 's/.*UTS_RELEASE "\(.*\)"/\1/p' $(KDIR)/include/generated/utsrelease.h)
# kbuild skips this when the headers come without a System.map, as Debian's do.
RUN_DEPMOD	= $(if $(DESTDIR),,depmod $(RELEASE))
ACECTL		= $(MAKE) -C tools/acectl $(if $(DESTDIR),DESTDIR=$(abspath $(DESTDIR))) \
		  $(if $(and $(CROSS_COMPILE),$(filter default,$(origin CC))),CC=$(CROSS_COMPILE)gcc)

acectl:
	+$(ACECTL)

install: modules support_install
	$(MAKE) modules_install
	$(RUN_DEPMOD)

# kbuild installs to extra/ or to updates/, by the kernel's version, and may compress.
uninstall: kernel-headers support_uninstall
	$(RM) $(foreach place,extra updates,$(DESTDIR)/lib/modules/$(RELEASE)/$(place)/ace_uart.ko*)
	$(RUN_DEPMOD)

support_install: acectl
	+$(ACECTL) install
	install -D -m 644 $(PACKAGING)/modules-load.conf $(LOAD_FILE)
	install -D -m 644 $(PACKAGING)/udev.rules $(RULES_FILE)
	@if test -e $(BOARDS_FILE) || test -L $(BOARDS_FILE); then echo "Keeping $(BOARDS_FILE)."; \
	else install -v -D -m 644 $(PACKAGING)/modprobe.conf $(BOARDS_FILE); fi

support_uninstall:
	+$(ACECTL) uninstall
	$(RM) $(LOAD_FILE) $(RULES_FILE)
	@if cmp -s $(PACKAGING)/modprobe.conf $(BOARDS_FILE); then rm -v $(BOARDS_FILE); \
	elif test -e $(BOARDS_FILE); then echo "Keeping $(BOARDS_FILE), which was edited."; fi

deb:
	@$(PACKAGING)/build-deb packages

.PHONY: acectl install uninstall support_install support_uninstall deb
