# SPDX-License-Identifier: GPL-2.0
# The part of the top Makefile that a build of the module alone can do without.

PREFIX		?= /usr/local
# The link, in a directory of /etc, that makes a SysV or BusyBox init run the script.
INIT_LINK	?= /etc/rcS.d/S40ace_uart

PACKAGING	:= tools/packaging
OPTIONS_FILE	= $(DESTDIR)/etc/modprobe.d/ace_uart.conf
RULES_FILE	= $(DESTDIR)/etc/udev/rules.d/60-ace_uart.rules
UNIT_FILE	= $(DESTDIR)/etc/systemd/system/ace_uart.service
UNIT_LINK	= $(DESTDIR)/etc/systemd/system/sysinit.target.wants/ace_uart.service
INIT_FILE	= $(DESTDIR)/etc/init.d/ace_uart
FILL_IN		= sed 's|@SBINDIR@|$(PREFIX)/sbin|'
RELEASE		= $(shell sed -n 's/.*UTS_RELEASE "\(.*\)"/\1/p' \
		  $(KDIR)/include/generated/utsrelease.h)
# kbuild skips this when the headers come without a System.map, as Debian's do.
RUN_DEPMOD	= $(if $(DESTDIR),,depmod $(RELEASE))
ACECTL		= $(MAKE) -C tools/acectl $(if $(DESTDIR),DESTDIR=$(abspath $(DESTDIR))) \
		  $(if $(and $(CROSS_COMPILE),$(filter default,$(origin CC))), \
		  CC=$(CROSS_COMPILE)gcc)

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
	umask 022 && mkdir -p $(dir $(UNIT_LINK) $(INIT_FILE) $(DESTDIR)$(INIT_LINK))
	$(FILL_IN) $(PACKAGING)/ace_uart.service.in >$(UNIT_FILE) && chmod 644 $(UNIT_FILE)
	$(FILL_IN) $(PACKAGING)/ace_uart.init.in >$(INIT_FILE) && chmod 755 $(INIT_FILE)
	ln -sf ../ace_uart.service $(UNIT_LINK)
	ln -sf ../init.d/ace_uart $(DESTDIR)$(INIT_LINK)
	install -D -m 644 $(PACKAGING)/udev.rules $(RULES_FILE)
	@if test -e $(OPTIONS_FILE) || test -L $(OPTIONS_FILE); then \
		echo "Keeping $(OPTIONS_FILE)."; \
	else install -v -D -m 644 $(PACKAGING)/modprobe.conf $(OPTIONS_FILE); fi

support_uninstall:
	+$(ACECTL) uninstall
	$(RM) $(RULES_FILE) $(UNIT_FILE) $(UNIT_LINK) $(INIT_FILE)
	$(RM) $(DESTDIR)$(INIT_LINK) $(DESTDIR)/etc/rcS.d/[SK]??ace_uart
	@if cmp -s $(PACKAGING)/modprobe.conf $(OPTIONS_FILE); then rm -v $(OPTIONS_FILE); \
	elif test -e $(OPTIONS_FILE); then echo "Keeping $(OPTIONS_FILE), which differs."; fi

deb:
	@$(PACKAGING)/build-deb packages

.PHONY: acectl install uninstall support_install support_uninstall deb
