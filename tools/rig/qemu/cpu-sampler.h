/* SPDX-License-Identifier: GPL-2.0 */
/* Samples the first CPU from outside the guest, so with interrupts off too. Needs -icount. */
#ifndef RIG_CPU_SAMPLER_H
#define RIG_CPU_SAMPLER_H

/* Puts the answer in @reply and returns true, if @command is one of the sampler's. */
bool cpu_sampler_command(const char *command, GString *reply);

/* The CPU is taking an interrupt, which proves that interrupts were on. */
void cpu_sampler_note_interrupt(void);

#endif
