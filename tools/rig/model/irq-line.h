/* SPDX-License-Identifier: GPL-2.0 */
/* An ISA interrupt line: the OR of the outputs wired to it. */
#ifndef RIG_IRQ_LINE_H
#define RIG_IRQ_LINE_H

#include "rig.h"
#include "timeline.h"

struct irq_line {
	const struct rig_host *host;
	const struct timeline *timeline;
	unsigned int number;
	unsigned int drivers;	/* outputs that are high */
	uint64_t edges;		/* rising ones */
	int64_t high_since;	/* 0 while low */
	unsigned int edges_to_lose;
	bool stuck;
};

/* One output goes high, or low again. */
void irq_line_drive(struct irq_line *line, bool high);
void irq_line_stick(struct irq_line *line, bool stuck);

#endif
