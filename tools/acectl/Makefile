# SPDX-License-Identifier: GPL-2.0

PREFIX	?= /usr/local
CFLAGS	?= -O2 -g
DRIVER	:= ../../drivers/tty/serial/ace
VERSION	:= $(shell sed -n 's/^PACKAGE_VERSION="\(.*\)"$$/\1/p' ../../dkms.conf)
COMPLETION = $(DESTDIR)$(PREFIX)/share/bash-completion/completions/acectl
SOURCES	:= $(wildcard *.c) $(DRIVER)/ace_pnp_data.c

acectl: $(SOURCES) $(wildcard *.h) ../../dkms.conf
	$(CC) -Wall -Wextra $(CPPFLAGS) $(CFLAGS) -I../include -I../../include -I$(DRIVER) \
		-DVERSION='"$(VERSION)"' $(LDFLAGS) -o $@ $(SOURCES)

install: acectl
	install -D -m 755 acectl $(DESTDIR)$(PREFIX)/sbin/acectl
	install -D -m 644 acectl.8 $(DESTDIR)$(PREFIX)/share/man/man8/acectl.8
	install -D -m 644 acectl.bash $(COMPLETION)

uninstall:
	$(RM) $(DESTDIR)$(PREFIX)/sbin/acectl $(DESTDIR)$(PREFIX)/share/man/man8/acectl.8 $(COMPLETION)

clean:
	$(RM) acectl

.PHONY: install uninstall clean
