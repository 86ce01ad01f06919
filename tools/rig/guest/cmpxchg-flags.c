// SPDX-License-Identifier: GPL-2.0
/* Prints the flags after CMPXCHG8B and CMPXCHG16B, each preceded by a compare that borrows. */
#include <stdio.h>

/* The jump ends QEMU's block with the flags stored in one form; the compare leaves another. */
#define FLAGS_AFTER(instruction) ({							\
	unsigned long flags;								\
											\
	asm volatile("clc; jmp 1f; 1: cmp %%rcx, %%rbx;" instruction " (%%rsi);"	\
		     "lea -128(%%rsp), %%rsp; pushf; pop %0; lea 128(%%rsp), %%rsp"	\
		     : "=D" (flags)							\
		     : "S" (pair), "a" (0L), "d" (0L), "b" (0L), "c" (0x500L)		\
		     : "cc", "memory");							\
	flags;										\
})

static unsigned __int128 pair[2];

int main(void)
{
	printf("%#lx ", FLAGS_AFTER("cmpxchg8b"));
	pair[0] = 0;
	printf("%#lx\n", FLAGS_AFTER("cmpxchg16b"));
	return 0;
}
