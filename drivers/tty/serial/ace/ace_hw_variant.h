/* SPDX-License-Identifier: GPL-2.0 */
/* How the chips differ. Nothing above this asks which chip it has. */
#ifndef ACE_HW_VARIANT_H
#define ACE_HW_VARIANT_H

#include <linux/types.h>

#define ACE_NR_REGISTERS	8

struct ace_batch;
struct ace_channel;

/* All that registers can tell apart. */
enum ace_class {
	ACE_CLASS_NO_FIFO,
	ACE_CLASS_FIFO,
	ACE_CLASS_AUTOFLOW,
};

/**
 * struct ace_variant - one chip
 * @name: as users give it
 * @class: what its registers should show
 * @channels: UARTs in the package
 * @max_clock: in Hz
 * @has_intn: a strap can free OUT2 from gating the interrupt
 * @set_fifo: sets the trigger level without losing data; 0 empties the FIFOs and turns them off
 * @set_autoflow: returns whether auto-RTS and auto-CTS are now on
 * @interrupt_passes: whether interrupts leave the board under this MCR, OUT2 being right
 * @receive: fills a zeroed batch. The cause is %UART_IIR_NO_INT if IIR was not just read.
 */
struct ace_variant {
	const char *name;
	enum ace_class class;
	unsigned int channels;
	unsigned int max_clock;
	bool has_intn;
	void (*set_fifo)(struct ace_channel *channel, unsigned int trigger);
	bool (*set_autoflow)(struct ace_channel *channel, bool on);
	bool (*interrupt_passes)(u8 mcr);
	void (*receive)(struct ace_channel *channel, u8 cause, struct ace_batch *batch);
};

const struct ace_variant *ace_variant_find(const char *name);
const struct ace_variant *ace_variant_generic(enum ace_class class);
const char *ace_class_name(enum ace_class class);

#endif
