// SPDX-License-Identifier: GPL-2.0
/* One UART channel's registers: their shadows, and the status bits that reading clears. */
#include <linux/bits.h>

#include "ace_hw.h"

static void ace_set_shadowed(struct ace_channel *channel, unsigned int reg, u8 *shadow, u8 value)
{
	if (*shadow == value)
		return;
	*shadow = value;
	ace_write(channel, reg, value);
}

void ace_set_ier(struct ace_channel *channel, u8 ier)
{
	bool had_thri = channel->ier & UART_IER_THRI;

	ace_set_shadowed(channel, UART_IER, &channel->ier, ier);
	/* Some clones latch THRE's interrupt, and keep their output high until IIR has shown it. */
	if (had_thri && !ier)
		ace_read(channel, UART_IIR);
}

void ace_set_lcr(struct ace_channel *channel, u8 lcr)
{
	ace_set_shadowed(channel, UART_LCR, &channel->lcr, lcr);
}

void ace_set_mcr(struct ace_channel *channel, u8 mcr)
{
	ace_set_shadowed(channel, UART_MCR, &channel->mcr, mcr);
}

void ace_update_mcr(struct ace_channel *channel, u8 mask, u8 bits)
{
	ace_set_mcr(channel, (channel->mcr & ~mask) | (bits & mask));
}

void ace_set_fcr(struct ace_channel *channel, u8 fcr)
{
	ace_set_shadowed(channel, UART_FCR, &channel->fcr, fcr);
}

static void ace_write_divisor(struct ace_channel *channel)
{
	u16 latch = channel->divisor - channel->verified.divisor_offset;

	ace_write(channel, UART_LCR, channel->lcr | UART_LCR_DLAB);
	ace_write(channel, UART_DLL, latch & 0xff);
	ace_write(channel, UART_DLM, latch >> 8);
	ace_write(channel, UART_LCR, channel->lcr);
}

/* Writing the divisor restarts the baud counter, which can corrupt a character on the wire. */
void ace_set_divisor(struct ace_channel *channel, u16 divisor)
{
	if (channel->divisor == divisor)
		return;
	channel->divisor = divisor;
	ace_write_divisor(channel);
}

/* Programs a chip whose registers are unknown: one just found, or one that lost power. */
void ace_write_shadows(struct ace_channel *channel)
{
	ace_write_divisor(channel);
	ace_write(channel, UART_FCR, channel->fcr);
	ace_write(channel, UART_MCR, channel->mcr);
	ace_write(channel, UART_IER, channel->ier);
}

/*
 * An empty bus reads as all ones, as all zeros, or as the last value on it. That can pass for any
 * status, so callers ask here after an unusual one. LCR must then read back as it was written.
 */
bool ace_chip_is_gone(struct ace_channel *channel, u8 last_read)
{
	/* If the bus may echo LCR's own value, put another on it first. */
	if (last_read == channel->lcr && channel->ier != channel->lcr)
		ace_write(channel, UART_IER, channel->ier);
	else if (last_read == channel->lcr)
		ace_write(channel, UART_MCR, channel->mcr);

	if (ace_read(channel, UART_LCR) != channel->lcr)
		channel->dead = true;
	return channel->dead;
}

bool ace_iir_may_lag(struct ace_channel *channel)
{
	if (channel->iir_lag_end && ktime_after(ktime_get(), channel->iir_lag_end))
		channel->iir_lag_end = 0;
	return channel->iir_lag_end;
}

/* While IIR may lag, "received data" is reported as a timeout, which allows no burst. */
u8 ace_read_cause(struct ace_channel *channel)
{
	bool may_lag = ace_iir_may_lag(channel);
	u8 iir = ace_read(channel, UART_IIR), cause = iir & ACE_IIR_CAUSE;

	if (unlikely(!iir || (iir & ~ACE_IIR_CAUSE) != (ace_fifo_on(channel) ? ACE_IIR_FIFO : 0)))
		ace_chip_is_gone(channel, iir);
	/* An overrun would outrank every other cause. */
	if (cause != UART_IIR_RLSI && channel->ier & UART_IER_RLSI)
		channel->read_since_lsr = 0;
	if (channel->dead)
		return UART_IIR_NO_INT;
	return may_lag && cause == UART_IIR_RDI ? UART_IIR_RX_TIMEOUT : cause;
}

/* The only reader of LSR, since reading clears the error bits. ace_hw_rx.c explains their use. */
u8 ace_read_lsr(struct ace_channel *channel)
{
	u8 lsr = ace_read(channel, UART_LSR);
	unsigned int before_loss;

	if (unlikely(lsr & (UART_LSR_BRK_ERROR_BITS | UART_LSR_FIFOE)))
		ace_chip_is_gone(channel, lsr);
	/* TEMT alone tells callers that there is nothing to read, write or wait for. */
	if (channel->dead)
		return UART_LSR_TEMT;
	channel->stuck_lsr &= lsr;
	lsr &= ~channel->stuck_lsr;

	channel->rx_errors |= lsr & ACE_LSR_CHAR_ERRORS;
	/* Some clones clear bit 7 at any read, though the bad byte is still in the FIFO. */
	channel->fifo_error = lsr & UART_LSR_DR && (lsr & UART_LSR_FIFOE || channel->fifo_error);
	if (lsr & UART_LSR_OE) {
		before_loss = ace_fifo_depth(channel) - channel->read_since_lsr;
		channel->overrun_marks |= BIT(ace_fifo_on(channel) ? before_loss : 0);
	}
	channel->read_since_lsr = 0;
	return lsr;
}

/*
 * The only reader of MSR, since reading clears the delta bits.
 *
 * An edge during a read sets its delta bit only afterwards (TL16C554A, MSR). If that read showed
 * the new level already, the late delta is dropped, or it would be counted as a further pulse.
 */
u8 ace_read_msr(struct ace_channel *channel)
{
	u8 msr = ace_read(channel, UART_MSR), changed;

	if (msr != (channel->msr & ~UART_MSR_ANY_DELTA))
		ace_chip_is_gone(channel, msr);
	if (channel->dead)
		msr = 0;
	changed = (msr ^ channel->msr) >> ACE_MSR_DELTA_SHIFT & ~UART_MSR_TERI;
	channel->msr = msr & ~channel->late_deltas;
	channel->late_deltas = changed & ~msr;
	return channel->msr;
}
