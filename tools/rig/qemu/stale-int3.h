/* SPDX-License-Identifier: GPL-2.0 */
/* Included by target/i386/tcg/excp_helper.c. */
#ifndef RIG_STALE_INT3_H
#define RIG_STALE_INT3_H

#include "exec/cpu_ldst.h"
#include "tcg/tcg.h"

#define INT3_OPCODE	0xcc

/*
 * A CPU that translates code while another stores to it can keep the old bytes for good.
 * Linux patches an instruction behind an INT3 and waits for every CPU after each step, so
 * that INT3 is all that can be kept. Translate the block at @host_pc again if it has gone.
 */
static inline void retry_stale_int3(CPUX86State *env, int vector, int length, uintptr_t host_pc)
{
	if (vector != EXCP03_INT3 || length != 1)
		return;
	if (cpu_ldub_code(env, env->segs[R_CS].base + env->eip) == INT3_OPCODE)
		return;

	tb_phys_invalidate(tcg_tb_lookup(host_pc), -1);
	cpu_loop_exit_noexc(env_cpu(env));
}

#endif
