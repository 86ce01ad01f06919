# SPDX-License-Identifier: GPL-2.0

PREFIX	?= /usr/local
CFLAGS	?= -O2 -g
DRIVER	:= ../../drivers/tty/serial/ace
VERSION	:= $(shell sed -n 's/^PACKAGE_VERSION="\(.*\)"$$/\1/p' ../../dkms.conf)
COMPLETION = $(DESTDIR)$(PREFIX)/share/bash-completion/completions/acectl
MAN	= $(DESTDIR)$(PREFIX)/share/man
# These files of the driver touch no hardware.
SHARED	:= $(addprefix $(DRIVER)/,isa/keys.c isa/params.c isa/parse.c pnp/data.c board/desc.c \
	   core/values.c core/variant.c)
SOURCES	:= $(wildcard *.c */*.c) $(SHARED)

acectl: $(SOURCES) $(wildcard */*.h $(DRIVER)/*/*.h) ../../dkms.conf
	$(CC) -Wall -Wextra -Wno-unused-parameter -Wno-sign-compare -D_GNU_SOURCE \
		$(CPPFLAGS) $(CFLAGS) -I../include -I../../include -I$(DRIVER) \
		-DVERSION='"$(VERSION)"' $(LDFLAGS) -o $@ $(SOURCES)

install: acectl
	install -D -m 755 acectl $(DESTDIR)$(PREFIX)/sbin/acectl
	install -D -m 644 acectl.8 $(MAN)/man8/acectl.8
	install -D -m 644 ace_uart.conf.5 $(MAN)/man5/ace_uart.conf.5
	install -D -m 644 acectl.bash $(COMPLETION)

uninstall:
	$(RM) $(DESTDIR)$(PREFIX)/sbin/acectl $(COMPLETION)
	$(RM) $(MAN)/man8/acectl.8 $(MAN)/man5/ace_uart.conf.5

clean:
	$(RM) acectl

.PHONY: install uninstall clean
