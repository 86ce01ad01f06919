/* SPDX-License-Identifier: GPL-2.0 */
/* What icount-charge.inc adds to QEMU's instruction-counted clock. */
#ifndef RIG_ICOUNT_CHARGE_H
#define RIG_ICOUNT_CHARGE_H

/* Moves virtual time on by @ns, in which the CPU does nothing. Needs -icount. */
void icount_charge(int64_t ns);

/* Makes the PAUSE instruction that @cpu is executing take half a microsecond. */
void icount_pause(CPUState *cpu);

/* Whether idle time is skipped, as with -icount sleep=off. */
bool icount_skips_idle(void);

#endif
