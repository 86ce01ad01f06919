// SPDX-License-Identifier: GPL-2.0
/* Sends characters in internal loopback, on a clock that is not known yet, and times them. */
#include <linux/delay.h>
#include <linux/errno.h>
#include <linux/minmax.h>

#include "ace_hw.h"

/* Sets 8N1 and loopback, with the bits of @mcr besides. */
void ace_loopback_enter(struct ace_channel *channel, struct ace_saved_regs *saved, u8 mcr)
{
	saved->lcr = channel->lcr;
	saved->mcr = channel->mcr;
	saved->divisor = channel->divisor;
	ace_set_mcr(channel, (channel->mcr & UART_MCR_CLKSEL) | UART_MCR_LOOP | mcr);
	ace_set_lcr(channel, UART_LCR_WLEN8);
}

/* The transmitter must be idle, or the rest of its output would reach the wire. */
void ace_loopback_leave(struct ace_channel *channel, const struct ace_saved_regs *saved)
{
	ace_discard_input(channel);
	ace_set_divisor(channel, saved->divisor);
	ace_set_lcr(channel, saved->lcr);
	ace_set_mcr(channel, saved->mcr);
}

/*
 * Spins with interrupts on until LSR has one of @bits, and returns it; or 0 if it never does.
 * @bounds is optional; if a bit is set already, its earliest is 0.
 */
u8 ace_wait_lsr(struct ace_channel *channel, u8 bits, struct ace_time_bounds *bounds)
{
	u64 longest_us = (ACE_MAX_FIFO_SIZE + 1ULL) * channel->divisor * ACE_SLOWEST_FRAME_US;
	ktime_t now = ktime_get_raw(), earliest = 0;
	ktime_t deadline = ktime_add_us(now, min_t(u64, longest_us, USEC_PER_SEC));
	u8 lsr;

	while (!((lsr = ace_read_lsr(channel)) & bits)) {
		if (ktime_after(now, deadline))
			return 0;
		earliest = now;
		now = ktime_get_raw();
	}
	if (bounds) {
		bounds->earliest = earliest;
		bounds->latest = ktime_add_ns(ktime_get_raw(), ace_raw_clock_lag_ns());
	}
	return lsr;
}

/* Has all that was sent arrive, and quickly. The last character may come a bit after TEMT. */
void ace_loopback_wait_idle(struct ace_channel *channel)
{
	ace_set_divisor(channel, ACE_FAST_DIVISOR);
	ace_wait_lsr(channel, UART_LSR_TEMT, NULL);
	udelay(ACE_FAST_DIVISOR * ACE_SLOWEST_BIT_US);
}

/* Drops all that is under way, and goes on at @divisor. */
void ace_loopback_restart(struct ace_channel *channel, unsigned int divisor)
{
	ace_loopback_wait_idle(channel);
	ace_discard_input(channel);
	ace_set_divisor(channel, divisor);
}

/* At most two characters may be under way. */
int ace_loopback_send(struct ace_channel *channel, u8 byte)
{
	if (!ace_fifo_on(channel) && !ace_wait_lsr(channel, UART_LSR_THRE, NULL))
		return -ETIMEDOUT;
	ace_write(channel, UART_TX, byte);
	return 0;
}

/* DR may lag the last read of RBR by a baud clock, so it is given that long to clear. */
bool ace_loopback_rx_is_empty(struct ace_channel *channel)
{
	unsigned int left_us = channel->divisor * ACE_SLOWEST_CLOCK_US;

	while (ace_read_lsr(channel) & UART_LSR_DR) {
		if (!left_us--)
			return false;
		udelay(1);
	}
	return true;
}

/* Returns -EAGAIN if the byte came before we were looking, or its low five bits are another's. */
int ace_loopback_receive(struct ace_channel *channel, u8 byte, struct ace_time_bounds *arrival)
{
	if (!ace_loopback_rx_is_empty(channel))
		return -EAGAIN;
	if (!ace_wait_lsr(channel, UART_LSR_DR, arrival))
		return -ETIMEDOUT;
	if ((ace_read(channel, UART_RX) ^ byte) & GENMASK(4, 0) || channel->overrun_marks ||
	    !arrival->earliest)
		return -EAGAIN;
	return 0;
}
