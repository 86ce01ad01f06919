// SPDX-License-Identifier: GPL-2.0
/*
 * Tells whether a UART is there, and of which class. Nothing is sent on the wire, no modem pin is
 * asserted, and the scratch register, which some boards use for their own registers, is untouched.
 */
#include <linux/delay.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/preempt.h>

#include "ace_hw.h"

#define ACE_MSR_LEVELS	(UART_MSR_CTS | UART_MSR_DSR | UART_MSR_RI | UART_MSR_DCD)

/* Longer than any character that detection sends. */
#define ACE_LSR_TIMEOUT_MS	25
/* Two characters at divisor 1, on the slowest clock. */
#define ACE_FASTEST_FRAMES_US	2500

/* An empty bus can echo the last write, so a second write comes between each and its read. */
static bool ace_answers(struct ace_channel *channel, u8 lcr)
{
	ace_write(channel, UART_LCR, lcr);
	ace_write(channel, UART_IER, 0);
	return ace_read(channel, UART_LCR) == lcr && !ace_read(channel, UART_IER);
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
int ace_detect_class(struct ace_channel *channel)
{
	if (!ace_answers(channel, UART_LCR_WLEN7 | UART_LCR_PARITY | UART_LCR_EPAR) ||
	    !ace_answers(channel, UART_LCR_WLEN6 | UART_LCR_STOP))
		return -ENODEV;

	channel->dead = false;
	ace_write_shadows(channel);
	if (!ace_has_fifo(channel))
		return ACE_CLASS_NO_FIFO;
	return ace_has_autoflow(channel) ? ACE_CLASS_AUTOFLOW : ACE_CLASS_FIFO;
}

/* Sets 8N1 and loopback, with the bits of @mcr besides. */
void ace_loopback_enter(struct ace_channel *channel, struct ace_saved_regs *saved, u8 mcr)
{
	saved->lcr = channel->lcr;
	saved->mcr = channel->mcr;
	saved->divisor = channel->divisor;
	ace_set_mcr(channel, UART_MCR_LOOP | mcr);
	ace_set_lcr(channel, UART_LCR_WLEN8);
}

void ace_loopback_leave(struct ace_channel *channel, const struct ace_saved_regs *saved)
{
	ace_discard_input(channel);
	ace_set_divisor(channel, saved->divisor);
	ace_set_lcr(channel, saved->lcr);
	ace_set_mcr(channel, saved->mcr);
}

static bool ace_loops_back(struct ace_channel *channel, u8 outputs, u8 inputs)
{
	ace_set_mcr(channel, UART_MCR_LOOP | outputs);
	return (ace_read_msr(channel) & ACE_MSR_LEVELS) == inputs;
}

/* Memory, or another device's registers, can pass for a UART until it is asked to loop back. */
bool ace_detect_loopback(struct ace_channel *channel)
{
	struct ace_saved_regs saved;
	bool works;

	ace_loopback_enter(channel, &saved, 0);
	works = ace_loops_back(channel, UART_MCR_RTS, UART_MSR_CTS) &&
		ace_loops_back(channel, 0, 0);
	ace_loopback_leave(channel, &saved);
	return works;
}

/* Spins with interrupts on. @bounds is optional; if the bit is set already, its earliest is 0. */
bool ace_wait_lsr(struct ace_channel *channel, u8 bit, struct ace_time_bounds *bounds)
{
	ktime_t now = ktime_get(), earliest = 0;
	ktime_t deadline = ktime_add_ms(now, ACE_LSR_TIMEOUT_MS);

	while (!(ace_read_lsr(channel) & bit)) {
		if (ktime_after(now, deadline))
			return false;
		earliest = now;
		now = ktime_get();
	}
	if (bounds)
		*bounds = (struct ace_time_bounds){ .earliest = earliest, .latest = ktime_get() };
	return true;
}

static bool ace_shows_data(struct ace_channel *channel)
{
	u8 cause;

	/* The interrupt output may go high and hide other ports' edges, so keep this short. */
	preempt_disable();
	ace_set_ier(channel, UART_IER_RDI);
	cause = ace_read_cause(channel);
	ace_set_ier(channel, 0);
	preempt_enable();
	return cause == UART_IIR_RDI;
}

/* Fills the RX FIFO to one byte short of each trigger level, where IIR must not show data yet. */
static bool ace_test_triggers(struct ace_channel *channel)
{
	const u8 *triggers = channel->variant->fifo->triggers;
	unsigned int i, sent = 0;
	bool verified = true;

	for (i = 1; i < ACE_NR_TRIGGERS && verified; i++) {
		channel->variant->set_fifo(channel, triggers[i]);
		for (; sent < triggers[i] - 1; sent++)
			ace_write(channel, UART_TX, 0xff);
		verified = ace_wait_lsr(channel, UART_LSR_TEMT, NULL) && !ace_shows_data(channel);
	}
	channel->variant->set_fifo(channel, 0);
	return verified;
}

/* Returns false for a clone whose IIR shows data too early, which makes burst reads unsafe. */
bool ace_detect_trigger(struct ace_channel *channel)
{
	struct ace_saved_regs saved;
	bool verified;

	ace_loopback_enter(channel, &saved, 0);
	ace_set_divisor(channel, 1);
	verified = ace_test_triggers(channel);
	/* A character that was arriving when loopback began can spoil the first try. */
	if (!verified)
		verified = ace_test_triggers(channel);
	ace_loopback_leave(channel, &saved);
	return verified;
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
	ace_set_divisor(channel, 1);
	fsleep(ACE_FASTEST_FRAMES_US);
	ace_write(channel, UART_FCR, channel->fcr | UART_FCR_CLEAR_RCVR);

	ace_set_mcr(channel, UART_MCR_LOOP);
	ace_wait_lsr(channel, UART_LSR_TEMT, NULL);
	for (; count < ace_fifo_depth(channel) && ace_read_lsr(channel) & UART_LSR_DR; count++)
		ace_read(channel, UART_RX);
	ace_loopback_leave(channel, &saved);
	return count;
}
