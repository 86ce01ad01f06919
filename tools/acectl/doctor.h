/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ACECTL_DOCTOR_H
#define ACECTL_DOCTOR_H

#include "acectl.h"

/* doctor_port.c. Each reports what is wrong, with its remedy. */
bool irq_has_failed(unsigned int line);
bool clock_is_wrong(unsigned int line);
bool reads_singly(unsigned int line);
void diagnose_irq(unsigned int line);
void diagnose_clock(unsigned int line);
void diagnose_ports(const bool chosen[MAX_LINES]);

/* finding.c. In JSON, a finding is an object in the array that is open. */
__printf(2, 3) void finding(const char *subject, const char *format, ...);
unsigned int nr_findings(void);
/* Notes what could not be checked, and why. */
__printf(1, 2) void note_unchecked(const char *format, ...);
void show_unchecked(void);

/* In a finding's format, this comes between the cause and the command that mends it. */
#define MEND	"\n    "

#endif
