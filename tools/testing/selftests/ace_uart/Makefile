# SPDX-License-Identifier: GPL-2.0
#
# Builds alone, or as a kselftest target inside a kernel tree. Either way:
#	make run_tests KSELFTEST_ACE_UART_TEST_ARGS="/dev/ttyS32 --plug"

CFLAGS += -O2 -Wall -Wextra
TEST_GEN_PROGS := ace_uart_test

ifneq ($(wildcard ../lib.mk),)
include ../lib.mk
else
OUTPUT ?= .

all: $(OUTPUT)/ace_uart_test

run_tests: all
	$(OUTPUT)/ace_uart_test $(KSELFTEST_ACE_UART_TEST_ARGS)

clean:
	$(RM) $(OUTPUT)/ace_uart_test

.PHONY: all run_tests clean
endif

$(OUTPUT)/ace_uart_test: $(wildcard *.c *.h)
	$(CC) $(CFLAGS) $(CPPFLAGS) $(LDFLAGS) $(filter %.c,$^) $(LDLIBS) -o $@
