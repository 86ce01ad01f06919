/* SPDX-License-Identifier: GPL-2.0 */
/* What the 8250 driver holds, learnt without depending on it. */
#ifndef ACE_8250_H
#define ACE_8250_H

#include <linux/types.h>

/* Exported, but declared only in that driver's private header. */
struct uart_8250_port *serial8250_get_port(int line);

void ace_8250_count_lines(void);
unsigned int ace_8250_nr_lines(void);
bool ace_8250_has_name(unsigned int line);
bool ace_8250_uses_irq(unsigned int irq);
int ace_8250_line_at(unsigned long address);

#endif
