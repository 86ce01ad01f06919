# SPDX-License-Identifier: GPL-2.0
# To name the port: make run_tests KSELFTEST_ACE_UART_TEST_ARGS="/dev/ttyS32 --plug"

CFLAGS += -O2 -Wall -Wextra
TEST_GEN_PROGS := ace_uart_test
LOCAL_HDRS += $(wildcard *.h)

include $(firstword $(wildcard ../lib.mk) standalone/lib.mk)

$(OUTPUT)/ace_uart_test: $(wildcard *.c)
