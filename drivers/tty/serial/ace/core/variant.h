/* SPDX-License-Identifier: GPL-2.0 */
/* All that differs between the chips, and the arithmetic of their clocks. acectl shares this. */
#ifndef ACE_CORE_VARIANT_H
#define ACE_CORE_VARIANT_H

#include <linux/types.h>

#define ACE_OVERSAMPLING	16
#define ACE_MAX_DIVISOR		0xffff

#define ACE_PC_CLOCK		1843200
/* serial_core refuses a baud_base below 9600. */
#define ACE_MIN_CLOCK		(9600 * ACE_OVERSAMPLING)
#define ACE_MAX_CLOCK		100000000
/* With a larger error in the rate, characters begin to be lost. */
#define ACE_RATE_PERMILLE	30
/* The most that a measured clock is off by. */
#define ACE_MEASURED_PERMILLE	5

#define ACE_NR_REGISTERS	8
#define ACE_NR_TRIGGERS		4
#define ACE_MAX_FIFO_SIZE	16

struct ace_channel;
struct ace_rx_batch;

/* The most that detection can tell from the registers. */
enum ace_class {
	ACE_CLASS_NO_FIFO,
	ACE_CLASS_FIFO,
	ACE_CLASS_AUTOFLOW,
};

struct ace_fifo {
	u8 size;			/* at most ACE_MAX_FIFO_SIZE */
	u8 triggers[ACE_NR_TRIGGERS];	/* RX trigger levels in bytes, by FCR bits 7:6 */
	u8 default_trigger;
};

/* One chip. Lags are in periods of the 16x baud clock. */
struct ace_variant {
	const char *name;	/* as users give it */
	enum ace_class class;	/* what detection should find */
	unsigned int channels;	/* UARTs in the package */
	unsigned int max_clock;	/* in Hz */
	bool has_intn;		/* the INTN pin can free OUT2 from gating the interrupt */
	const struct ace_fifo *fifo;
	u8 iir_lag;		/* IIR may show received data for this long after a FIFO read */
	u8 dr_lag;		/* from the end of a character's stop bit to DR, at most */
	u8 temt_lag;		/* from the end of the last stop bit to TEMT, at most */

	/* Sets a trigger level; 0 is no FIFOs. To or from 0, it empties them and needs IER 0. */
	void (*set_fifo)(struct ace_channel *channel, unsigned int trigger);
	/* Returns whether auto-RTS and auto-CTS are now on. */
	bool (*set_autoflow)(struct ace_channel *channel, bool on);
	/* Whether the interrupt passes the OUT2 gate under this MCR, if OUT2 itself is right. */
	bool (*irq_passes)(u8 mcr);
	/* Adds up to @limit bytes to a batch. Only a @cause just read from IIR allows a burst. */
	void (*receive)(struct ace_channel *channel, u8 cause, unsigned int limit,
			struct ace_rx_batch *batch);
};

static inline bool ace_variant_has_fifo(const struct ace_variant *variant)
{
	return variant->fifo->size > 1;
}

static inline bool ace_within_permille(u64 value, u64 nominal, unsigned int permille)
{
	return (value > nominal ? value - nominal : nominal - value) * 1000 <= nominal * permille;
}

static inline bool ace_same_clock(unsigned int measured, unsigned int given)
{
	return ace_within_permille(measured, given, ACE_MEASURED_PERMILLE);
}

const struct ace_variant *ace_variant_find(const char *name);
const char *ace_variant_name(unsigned int index);
unsigned int ace_nearest_divisor(unsigned int clock, unsigned int baud);
unsigned int ace_divisor_baud(unsigned int clock, unsigned int divisor);
bool ace_same_rate(unsigned int actual, unsigned int asked);
unsigned int ace_snap_clock(unsigned int measured);
unsigned int ace_trigger_index(const struct ace_fifo *fifo, unsigned int bytes);
unsigned int ace_default_trigger(const struct ace_fifo *fifo, unsigned int bit_ns);
const struct ace_variant *ace_variant_generic(enum ace_class class);
const char *ace_class_name(enum ace_class class);

#endif
