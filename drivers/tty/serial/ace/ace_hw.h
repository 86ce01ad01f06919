/* SPDX-License-Identifier: GPL-2.0 */
/* One UART channel. */
#ifndef ACE_HW_H
#define ACE_HW_H

#include <linux/ktime.h>
#include <linux/serial_reg.h>

#include "ace_hw_bus.h"
#include "ace_hw_rate.h"
#include "ace_hw_variant.h"

#define ACE_IIR_CAUSE		0x0f
#define ACE_IIR_FIFO		0xc0
#define ACE_MSR_DELTA_SHIFT	4
#define ACE_LSR_CHAR_ERRORS	(UART_LSR_PE | UART_LSR_FE | UART_LSR_BI)
#define ACE_BATCH_SIZE		(2 * ACE_MAX_FIFO_SIZE)

/* One UART. The caller serialises access: an open port does so with its port lock. */
struct ace_channel {
	struct ace_bus bus;
	const struct ace_variant *variant;
	bool may_burst;		/* IIR can be trusted to show that the trigger level is reached */
	bool dead;		/* the chip has stopped answering */

	u8 ier, lcr, mcr, fcr;	/* shadows; FCR's without the bits that clear themselves */
	u16 divisor;
	u8 trigger;		/* the RX trigger level in bytes; 0 while the FIFOs are off */
	u32 bit_ns;		/* the length of a bit at this divisor */
	bool thre_irq_expected;	/* a THRE interrupt is pending, or will be once the FIFO empties */
	ktime_t iir_lag_end;	/* IIR may be out of date until then; 0 once that has passed */

	u8 rx_errors;		/* the LSR error bits of the next byte to be read */
	u32 overrun_marks;	/* bit n is set if input was lost after the next n bytes */
	u8 read_since_lsr;	/* bytes read from the FIFO since LSR was last read */
	u8 stuck_lsr;		/* error bits that reading does not clear; ignored while set */
	u8 msr;			/* as last read */
	u8 late_deltas;		/* MSR delta bits still to come, for changes already seen */
};

/* The bytes from one call of a variant's receive(). */
struct ace_rx_batch {
	unsigned int count;
	u8 data[ACE_BATCH_SIZE];
	u8 errors[ACE_BATCH_SIZE + 1];	/* LSR bits; OE means a loss just before that entry */
	bool has_errors;
	u8 lsr;				/* as last read */
};

/* The registers that ace_loopback_leave() restores. */
struct ace_saved_regs {
	u8 lcr, mcr;
	u16 divisor;
};

/* An LSR bit came on no sooner than @earliest, and no later than @latest. */
struct ace_time_bounds {
	ktime_t earliest;
	ktime_t latest;
};

static inline u8 ace_read(struct ace_channel *channel, unsigned int reg)
{
	return ace_bus_read(&channel->bus, reg);
}

static inline void ace_write(struct ace_channel *channel, unsigned int reg, u8 value)
{
	ace_bus_write(&channel->bus, reg, value);
}

static inline bool ace_fifo_on(const struct ace_channel *channel)
{
	return channel->fcr & UART_FCR_ENABLE_FIFO;
}

static inline unsigned int ace_fifo_depth(const struct ace_channel *channel)
{
	return ace_fifo_on(channel) ? channel->variant->fifo->size : 1;
}

static inline bool ace_autoflow_on(const struct ace_channel *channel)
{
	return channel->mcr & UART_MCR_AFE;
}

/* Converts one of a variant's lags to nanoseconds at the present rate. */
static inline u64 ace_lag_ns(const struct ace_channel *channel, unsigned int clocks)
{
	return (u64)channel->bit_ns * clocks / ACE_OVERSAMPLING;
}

/* ace_hw.c. The setters spend no bus cycle on a value that the register has already. */
void ace_set_ier(struct ace_channel *channel, u8 ier);
void ace_set_lcr(struct ace_channel *channel, u8 lcr);
void ace_set_mcr(struct ace_channel *channel, u8 mcr);
void ace_update_mcr(struct ace_channel *channel, u8 mask, u8 bits);
void ace_set_fcr(struct ace_channel *channel, u8 fcr);
void ace_set_divisor(struct ace_channel *channel, u16 divisor);
void ace_write_shadows(struct ace_channel *channel);
void ace_write_tx_fifo(struct ace_channel *channel, const u8 *data, unsigned int count);
u8 ace_read_cause(struct ace_channel *channel);
u8 ace_read_lsr(struct ace_channel *channel);
u8 ace_read_msr(struct ace_channel *channel);

/* ace_hw_rx.c. The last two are the choices for a variant's receive(). */
void ace_note_iir_lag(struct ace_channel *channel, unsigned int clocks);
u8 ace_read_trusted_cause(struct ace_channel *channel);
void ace_discard_input(struct ace_channel *channel);
void ace_receive_no_fifo(struct ace_channel *channel, u8 cause, struct ace_rx_batch *batch);
void ace_receive_burst(struct ace_channel *channel, u8 cause, struct ace_rx_batch *batch);

/* ace_hw_detect.c and ace_hw_clock.c. These sleep, and need an idle channel with IER at 0. */
int ace_detect_class(struct ace_channel *channel);
bool ace_detect_loopback(struct ace_channel *channel);
bool ace_detect_trigger(struct ace_channel *channel);
unsigned int ace_detect_unsent(struct ace_channel *channel);
unsigned int ace_detect_clock(struct ace_channel *channel);
void ace_loopback_enter(struct ace_channel *channel, struct ace_saved_regs *saved, u8 mcr);
void ace_loopback_leave(struct ace_channel *channel, const struct ace_saved_regs *saved);
bool ace_wait_lsr(struct ace_channel *channel, u8 bit, struct ace_time_bounds *bounds);

#endif
