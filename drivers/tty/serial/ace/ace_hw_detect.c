// SPDX-License-Identifier: GPL-2.0
/* Tells whether a UART is there, and of which class. */
#include <linux/delay.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/preempt.h>

#include "ace_hw_detect.h"

#define ACE_MSR_LEVELS	(UART_MSR_CTS | UART_MSR_DSR | UART_MSR_RI | UART_MSR_DCD)

/* Longer than any character that detection sends. */
#define ACE_PATIENCE_MS	25
/* Two characters at divisor 1, on the slowest clock. */
#define ACE_FASTEST_FRAMES_US	2500

/* An empty bus can echo the last write, so another comes between each write and its read. */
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

static void ace_loopback_enter_with(struct ace_channel *channel, struct ace_loopback *saved, u8 mcr)
{
	saved->lcr = channel->lcr;
	saved->mcr = channel->mcr;
	saved->divisor = channel->divisor;
	ace_set_mcr(channel, UART_MCR_LOOP | mcr);
	ace_set_lcr(channel, UART_LCR_WLEN8);
}

void ace_loopback_enter(struct ace_channel *channel, struct ace_loopback *saved)
{
	ace_loopback_enter_with(channel, saved, 0);
}

void ace_loopback_leave(struct ace_channel *channel, const struct ace_loopback *saved)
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
	struct ace_loopback saved;
	bool works;

	ace_loopback_enter(channel, &saved);
	works = ace_loops_back(channel, UART_MCR_RTS, UART_MSR_CTS) &&
		ace_loops_back(channel, 0, 0);
	ace_loopback_leave(channel, &saved);
	return works;
}

/* Spins with interrupts on. If the bit is on already, @moment->earliest is left as it was. */
bool ace_await_lsr(struct ace_channel *channel, u8 bit, struct ace_moment *moment)
{
	ktime_t now = ktime_get();
	ktime_t deadline = ktime_add_ms(now, ACE_PATIENCE_MS);

	while (!(ace_read_lsr(channel) & bit)) {
		if (ktime_after(now, deadline))
			return false;
		moment->earliest = now;
		now = ktime_get();
	}
	moment->latest = ktime_get();
	return true;
}

static bool ace_shows_data(struct ace_channel *channel)
{
	u8 cause;

	/* The output may go high, and hide the edges of others on its IRQ. */
	preempt_disable();
	ace_set_ier(channel, UART_IER_RDI);
	cause = ace_read_cause(channel);
	ace_set_ier(channel, 0);
	preempt_enable();
	return cause == UART_IIR_RDI;
}

/* Asks at one byte short of each level. On a clone that lies, that raises the output briefly. */
static bool ace_triggers_hold(struct ace_channel *channel)
{
	static const u8 triggers[] = { 4, 8, 14 };
	struct ace_moment unused;
	unsigned int i, sent = 0;
	bool honest = true;

	for (i = 0; i < ARRAY_SIZE(triggers) && honest; i++) {
		channel->variant->set_fifo(channel, triggers[i]);
		for (; sent < triggers[i] - 1; sent++)
			ace_write(channel, UART_TX, 0xff);
		honest = ace_await_lsr(channel, UART_LSR_TEMT, &unused) && !ace_shows_data(channel);
	}
	channel->variant->set_fifo(channel, 0);
	return honest;
}

/* Bursts rest on IIR's word that a trigger level is reached. */
bool ace_detect_trigger(struct ace_channel *channel)
{
	struct ace_loopback saved;
	bool honest;

	ace_loopback_enter(channel, &saved);
	ace_set_divisor(channel, 1);
	honest = ace_triggers_hold(channel);
	/* A character that was arriving when loopback began can spoil the first try. */
	if (!honest)
		honest = ace_triggers_hold(channel);
	ace_loopback_leave(channel, &saved);
	return honest;
}

/* Empties the transmit FIFO, which has no level register, into the receiver, and counts it. */
unsigned int ace_detect_unsent(struct ace_channel *channel)
{
	struct ace_loopback saved;
	struct ace_moment unused;
	unsigned int count = 0;

	if (ace_read_lsr(channel) & UART_LSR_THRE)
		return 0;
	/* In loopback CTS follows RTS, so nothing starts while the characters under way end. */
	ace_loopback_enter_with(channel, &saved, UART_MCR_AFE);
	ace_set_divisor(channel, 1);
	fsleep(ACE_FASTEST_FRAMES_US);
	ace_write(channel, UART_FCR, channel->fcr | UART_FCR_CLEAR_RCVR);

	ace_set_mcr(channel, UART_MCR_LOOP);
	ace_await_lsr(channel, UART_LSR_TEMT, &unused);
	for (; count < ACE_FIFO_SIZE && ace_read_lsr(channel) & UART_LSR_DR; count++)
		ace_read(channel, UART_RX);
	ace_loopback_leave(channel, &saved);
	return count;
}
