// SPDX-License-Identifier: GPL-2.0
/*
 * Tells whether a UART is there, and of which class. Nothing is sent on the wire, no modem pin is
 * asserted, and the scratch register, which some boards use for their own registers, is untouched.
 */
#include <linux/delay.h>
#include <linux/errno.h>
#include <linux/kernel.h>

#include "ace_hw.h"

#define ACE_MSR_LEVELS	(UART_MSR_CTS | UART_MSR_DSR | UART_MSR_RI | UART_MSR_DCD)

/*
 * An empty bus can echo the last write, so a second write comes between each and its read. IER's
 * upper bits mean other things on other makers' chips, and a known UART's IER may read as anything.
 */
static bool ace_answers(struct ace_channel *channel, u8 lcr, bool known_uart)
{
	ace_write(channel, UART_LCR, lcr);
	ace_write(channel, UART_IER, 0);
	return ace_read(channel, UART_LCR) == lcr &&
	       (known_uart || !(ace_read(channel, UART_IER) & ACE_IER_BITS));
}

static bool ace_has_fifo(struct ace_channel *channel)
{
	u8 iir;

	ace_set_fcr(channel, UART_FCR_ENABLE_FIFO);
	iir = ace_read(channel, UART_IIR);
	ace_set_fcr(channel, 0);
	return (iir & ACE_IIR_FIFO) == ACE_IIR_FIFO;
}

static bool ace_has_autoflow(struct ace_channel *channel)
{
	u8 mcr = channel->mcr;
	bool kept;

	ace_set_mcr(channel, mcr | UART_MCR_AFE);
	ace_read(channel, UART_LCR);
	kept = ace_read(channel, UART_MCR) & UART_MCR_AFE;
	ace_set_mcr(channel, mcr);
	return kept;
}

/* Returns an enum ace_class and leaves the chip as its shadows say, or returns -ENODEV. */
int ace_detect_class(struct ace_channel *channel, bool known_uart)
{
	if (!ace_answers(channel, UART_LCR_WLEN7 | UART_LCR_PARITY | UART_LCR_EPAR, known_uart) ||
	    !ace_answers(channel, UART_LCR_WLEN6 | UART_LCR_STOP, known_uart))
		return -ENODEV;

	channel->dead = false;
	channel->verified = (struct ace_verified){ };
	/* On some boards a jumper sets MCR bit 7 at reset, to divide the clock by four. */
	channel->mcr &= ~UART_MCR_CLKSEL;
	channel->mcr |= ace_read(channel, UART_MCR) & UART_MCR_CLKSEL;
	ace_write_shadows(channel);
	if (!ace_has_fifo(channel))
		return ACE_CLASS_NO_FIFO;
	return ace_has_autoflow(channel) ? ACE_CLASS_AUTOFLOW : ACE_CLASS_FIFO;
}

static bool ace_loops_back(struct ace_channel *channel, u8 outputs, u8 inputs)
{
	ace_update_mcr(channel, UART_MCR_OUT2, outputs);
	return (ace_read_msr(channel) & ACE_MSR_LEVELS) == inputs;
}

/*
 * Memory, or another device's registers, can pass for a UART until it is asked to loop back. Some
 * clones drive their pins even then, and OUT2 is the one that leads to no other equipment.
 */
bool ace_detect_loopback(struct ace_channel *channel)
{
	struct ace_saved_regs saved;
	bool works;

	ace_loopback_enter(channel, &saved, 0);
	works = ace_loops_back(channel, UART_MCR_OUT2, UART_MSR_DCD) &&
		ace_loops_back(channel, 0, 0);
	ace_loopback_leave(channel, &saved);
	return works;
}

/* Counts the bytes in the TX FIFO, which has no level register, by looping them back. */
unsigned int ace_detect_unsent(struct ace_channel *channel)
{
	struct ace_saved_regs saved;
	unsigned int count = 0;

	if (ace_read_lsr(channel) & UART_LSR_THRE)
		return 0;
	/* In loopback CTS follows RTS, so nothing starts while the characters under way end. */
	ace_loopback_enter(channel, &saved, UART_MCR_AFE);
	ace_set_divisor(channel, ACE_FAST_DIVISOR);
	fsleep(2 * ACE_FAST_DIVISOR * ACE_SLOWEST_FRAME_US);
	ace_discard_input(channel);

	ace_update_mcr(channel, UART_MCR_AFE, 0);
	ace_loopback_wait_idle(channel);
	for (; count < ace_fifo_depth(channel) && !ace_loopback_rx_is_empty(channel); count++)
		ace_read(channel, UART_RX);
	ace_loopback_leave(channel, &saved);
	return count;
}
