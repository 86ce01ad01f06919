// SPDX-License-Identifier: GPL-2.0
/* An ISA interrupt line: the OR of the outputs wired to it. */
#include "irq-line.h"

void irq_line_drive(struct irq_line *line, bool high)
{
	if (high ? line->drivers++ : --line->drivers)
		return;
	line->edges += high;
	line->high_since = high ? line->timeline->now : 0;
	if (high && line->edges_to_lose) {
		line->edges_to_lose--;
		return;
	}
	line->host->set_irq(line->host->context, line->number, high);
}

/* As by a short, or by a card that no driver knows of. */
void irq_line_stick(struct irq_line *line, bool stuck)
{
	if (stuck != line->stuck)
		irq_line_drive(line, stuck);
	line->stuck = stuck;
}
