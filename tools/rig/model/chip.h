/* SPDX-License-Identifier: GPL-2.0 */
/* How the chips differ, by their datasheets. */
#ifndef RIG_CHIP_H
#define RIG_CHIP_H

#include <stdbool.h>
#include <stdint.h>

/* Delays are in periods of the 16x clock, and are the longest that a datasheet allows. */
struct chip {
	const char *name;
	unsigned int channels;
	bool fifo;
	bool autoflow;
	bool gates_interrupt;		/* the pin is 3-state unless MCR bit 3 is set */
	bool has_intn;			/* a strap overrides that */
	bool pnp;			/* has a prescaler, and decodes its own address */
	unsigned int start_delay;	/* from a write to an idle transmitter to the start bit */
	unsigned int thre_delay;	/* from the start bit to THRE */
	unsigned int rx_delay;		/* from the middle of the stop bit to data ready */
	unsigned int fifo_rx_delay;	/* the same in FIFO mode */
	unsigned int read_timeout;	/* characters from an RBR read to the timeout */
	unsigned int trigger_delay;	/* from an FCR write until its level counts */
	bool lone_byte_delays_lsr;	/* LSR bit 5 waits too, not only the interrupt */
	bool lone_byte_delays_temt;
	bool autoflow_hides_dcts;	/* MSR bit 0 stays clear, not only its interrupt */
	bool iir_lags;			/* for one clock after an RBR read */
	uint8_t reset_scratch;
	uint16_t reset_divisor;
};

const struct chip *chip_find(const char *name);

#endif
