# SPDX-License-Identifier: GPL-2.0
# Replaces the kernel's lib.mk outside a kernel tree.

OUTPUT ?= .
ifdef CROSS_COMPILE
CC := $(CROSS_COMPILE)gcc
endif
PROGRAM := $(OUTPUT)/$(TEST_GEN_PROGS)

all: $(PROGRAM)

$(PROGRAM): $(LOCAL_HDRS) standalone/kselftest.h
	$(LINK.c) -Istandalone $(filter %.c,$^) $(LDLIBS) -o $@

run_tests: all
	$(PROGRAM) $(KSELFTEST_ACE_UART_TEST_ARGS)

clean:
	$(RM) $(PROGRAM)

.PHONY: all run_tests clean
