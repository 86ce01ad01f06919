// SPDX-License-Identifier: GPL-2.0
/* One UART's registers: their shadows, and what reading them would otherwise lose. */
#include <linux/bits.h>

#include "ace_hw.h"

static void ace_update(struct ace_channel *channel, unsigned int reg, u8 *shadow, u8 value)
{
	if (*shadow == value)
		return;
	*shadow = value;
	ace_write(channel, reg, value);
}

void ace_set_ier(struct ace_channel *channel, u8 ier)
{
	ace_update(channel, UART_IER, &channel->ier, ier);
}

void ace_set_lcr(struct ace_channel *channel, u8 lcr)
{
	ace_update(channel, UART_LCR, &channel->lcr, lcr);
}

void ace_set_mcr(struct ace_channel *channel, u8 mcr)
{
	ace_update(channel, UART_MCR, &channel->mcr, mcr);
}

void ace_set_fcr(struct ace_channel *channel, u8 fcr)
{
	ace_update(channel, UART_FCR, &channel->fcr, fcr);
}

static void ace_write_divisor(struct ace_channel *channel)
{
	ace_write(channel, UART_LCR, channel->lcr | UART_LCR_DLAB);
	ace_write(channel, UART_DLL, channel->divisor & 0xff);
	ace_write(channel, UART_DLM, channel->divisor >> 8);
	ace_write(channel, UART_LCR, channel->lcr);
}

/* A write restarts the baud counter, which can spoil a character that is on the wire. */
void ace_set_divisor(struct ace_channel *channel, u16 divisor)
{
	if (channel->divisor == divisor)
		return;
	channel->divisor = divisor;
	ace_write_divisor(channel);
}

/* For a chip whose registers are unknown: one just found, or one that has lost power. */
void ace_write_shadows(struct ace_channel *channel)
{
	ace_write_divisor(channel);
	ace_write(channel, UART_FCR, channel->fcr);
	ace_write(channel, UART_MCR, channel->mcr);
	ace_write(channel, UART_IER, channel->ier);
}

/* An empty bus reads as all ones. So can LSR or MSR, but never IER. */
static bool ace_is_absence(struct ace_channel *channel, u8 value)
{
	if (unlikely(value == 0xff) && ace_read(channel, UART_IER) == 0xff)
		channel->dead = true;
	return channel->dead;
}

u8 ace_read_cause(struct ace_channel *channel)
{
	u8 iir = ace_read(channel, UART_IIR);

	return ace_is_absence(channel, iir) ? UART_IIR_NO_INT : iir & ACE_IIR_CAUSE;
}

/*
 * The only reader of LSR, since reading clears the error bits.
 *
 * An overrun shows at once, and does not travel with a byte. A full FIFO keeps what it has, so the
 * gap follows its 16 bytes, less those taken since the last look. Without a FIFO the new byte
 * replaces the old one, and the gap comes first.
 */
u8 ace_read_lsr(struct ace_channel *channel)
{
	u8 lsr = ace_read(channel, UART_LSR);

	/* Nothing to read, no room to write, and nothing to wait for. */
	if (ace_is_absence(channel, lsr))
		return UART_LSR_TEMT;
	channel->stuck_lsr &= lsr;
	lsr &= ~channel->stuck_lsr;

	channel->errors |= lsr & ACE_LSR_CHAR_ERRORS;
	if (lsr & UART_LSR_OE)
		channel->gaps |= BIT(ace_fifo_on(channel) ? ACE_FIFO_SIZE - channel->unchecked : 0);
	channel->unchecked = 0;
	return lsr;
}

/*
 * The only reader of MSR, since reading clears the delta bits.
 *
 * An edge during a read sets its delta only afterwards (TL16C554A, MSR). If the level has shown
 * already, that delta would pass for a further pulse.
 */
u8 ace_read_msr(struct ace_channel *channel)
{
	u8 msr = ace_read(channel, UART_MSR), changed;

	if (ace_is_absence(channel, msr))
		msr = 0;
	changed = (msr ^ channel->msr) >> ACE_MSR_DELTA_SHIFT & ~UART_MSR_TERI;
	channel->msr = msr & ~channel->late_deltas;
	channel->late_deltas = changed & ~msr;
	return channel->msr;
}

/* With the FIFO off, or just emptied. */
void ace_discard_input(struct ace_channel *channel)
{
	if (ace_read_lsr(channel) & UART_LSR_DR)
		ace_read(channel, UART_RX);
	channel->errors = 0;
	channel->gaps = 0;
}
