// SPDX-License-Identifier: GPL-2.0
/*
 * Tests in loopback whether a chip does what the fast paths rely on. Many a "16550" is a clone or
 * an FPGA core that does not. A test passes only on what it has seen, so a delay cannot pass a
 * clone.
 */
#include <linux/delay.h>
#include <linux/errno.h>
#include <linux/hash.h>
#include <linux/iopoll.h>
#include <linux/irqflags.h>

#include "ace_hw.h"

#define ACE_LAST_DIVISOR	128
/* TEMT may come a quarter of a bit before its byte does; the TG16C550M's is one clock before. */
#define ACE_TEMT_LEADS_A_FRAME	40
#define ACE_TEST_BYTE		0x5a
#define ACE_LCR_8O1		(UART_LCR_WLEN8 | UART_LCR_PARITY)
/* If this many choices of parity spoil no byte, the chip latches its frame. */
#define ACE_ENOUGH_TURNS	1000

/* Whether IIR shows none of the causes of @ier. If it does, the interrupt output rises briefly. */
static bool ace_shows_no_cause(struct ace_channel *channel, u8 ier)
{
	struct ace_disabled_irqs irqs = ace_disable_isa_irqs(0);
	u8 cause = ace_peek_cause(channel, ier);

	ace_enable_isa_irqs(irqs);
	return cause & UART_IIR_NO_INT;
}

/*
 * Requires the FIFO to hold just the bytes 0 to @count - 1, and looks at LSR right after the last.
 * At the highest divisor, a lag of one baud clock outlasts any delay between those two reads.
 */
static bool ace_read_back(struct ace_channel *channel, unsigned int count)
{
	bool whole = true;
	unsigned long flags;
	unsigned int i;

	for (i = 0; i < count && whole; i++) {
		udelay(ACE_FAST_DIVISOR * ACE_SLOWEST_CLOCK_US);
		if (i == count - 1)
			ace_set_divisor(channel, ACE_MAX_DIVISOR);
		local_irq_save(flags);
		whole = ace_read_lsr(channel) & UART_LSR_DR && ace_read(channel, UART_RX) == i;
		channel->verified.lsr = whole && i == count - 1 &&
					!(ace_read_lsr(channel) & UART_LSR_DR);
		local_irq_restore(flags);
	}
	return whole;
}

/*
 * The receiver checks a parity bit later than the transmitter makes it, so a change in between
 * spoils the byte. The hash keeps the changes out of step with the bits. A break would be simpler,
 * but TI's chips need not loop one back.
 */
static u8 ace_spoil_parity(struct ace_channel *channel, unsigned int turn)
{
	ace_set_lcr(channel, ACE_LCR_8O1 | (hash_32(turn * turn, 1) ? UART_LCR_EPAR : 0));
	return ace_read_lsr(channel);
}

/* Whether a chip on which no error can be forced is known to be one of those with a datasheet. */
static bool ace_is_known_chip(const struct ace_channel *channel)
{
	const struct ace_variant *variant = channel->variant;

	if (variant->class == ACE_CLASS_AUTOFLOW)
		return channel->verified.autoflow;
	return variant != ace_variant_generic(variant->class);
}

/*
 * Fills the RX FIFO up to each trigger level. While the last byte of those is on its way, IIR must
 * show nothing. The first bytes are good, and LSR bit 7 must tell of the bad ones behind them.
 * A delay looks like a clone that shows data too soon, so that failure is -EAGAIN.
 */
static int ace_verify_reads(struct ace_channel *channel, unsigned int divisor)
{
	const u8 *triggers = channel->variant->fifo->triggers;
	unsigned int i, sent = 0, turns = 0;
	bool sound = true, flagged;
	u8 lsr;

	ace_loopback_restart(channel, divisor);
	ace_set_lcr(channel, ACE_LCR_8O1);
	for (i = 1; i < ACE_NR_TRIGGERS && sound; i++) {
		channel->variant->set_fifo(channel, triggers[i]);
		for (; sent < triggers[i]; sent++)
			ace_write(channel, UART_TX, sent);
		if (read_poll_timeout(ace_spoil_parity, lsr, lsr & UART_LSR_THRE, 0, USEC_PER_SEC,
				      false, channel, i > 1 ? turns++ : 0))
			return -ETIMEDOUT;
		sound = ace_shows_no_cause(channel, UART_IER_RDI);
	}
	ace_loopback_wait_idle(channel);
	ace_read_lsr(channel);
	flagged = channel->fifo_error;
	sound &= ace_read_back(channel, sent);

	if (!flagged && channel->rx_errors) {
		channel->verified.bursts = false;
		return 0;
	}
	channel->verified.bursts = sound && (flagged || ace_is_known_chip(channel));
	return sound && (flagged || turns >= ACE_ENOUGH_TURNS) ? 0 : -EAGAIN;
}

/* While two bytes of a whole load have yet to arrive, one is in the TX FIFO, and IIR must know. */
static int ace_verify_loads(struct ace_channel *channel, unsigned int divisor)
{
	static const u8 data[ACE_MAX_FIFO_SIZE];
	unsigned int size = channel->variant->fifo->size, i;
	struct ace_time_bounds arrival;
	int err = 0;

	ace_loopback_restart(channel, divisor);
	ace_write_tx_fifo(channel, data, size);
	for (i = 0; i < size - 2 && !err; i++)
		err = ace_loopback_receive(channel, 0, &arrival);
	channel->verified.bursts = !err && ace_shows_no_cause(channel, UART_IER_THRI);
	/* If LSR shows THRE too, we may have looked too late. */
	return !channel->verified.bursts && ace_read_lsr(channel) & UART_LSR_THRE ? -EAGAIN : err;
}

/*
 * A byte arrives in the second half of its stop bit, so TEMT must not come well before it. Returns
 * -EAGAIN if the times were not known closely enough to tell.
 */
static int ace_verify_temt(struct ace_channel *channel, unsigned int divisor)
{
	struct ace_time_bounds first, temt, second;
	int err;
	u8 lsr;

	/* Two bytes, since some chips delay TEMT after a lone one. */
	ace_loopback_restart(channel, divisor);
	err = ace_loopback_send(channel, ACE_TEST_BYTE) ?: ace_loopback_send(channel, 0) ?:
	      ace_loopback_receive(channel, ACE_TEST_BYTE, &first);
	if (err || !ace_loopback_rx_is_empty(channel))
		return err ?: -EAGAIN;

	lsr = ace_wait_lsr(channel, UART_LSR_DR | UART_LSR_TEMT, &temt);
	if (!lsr || !ace_wait_lsr(channel, UART_LSR_DR, &second))
		return -ETIMEDOUT;

	channel->verified.temt = !(lsr & UART_LSR_TEMT) ||
				 (second.latest - temt.earliest) * ACE_TEMT_LEADS_A_FRAME <=
				 temt.earliest - first.latest;
	if (channel->verified.temt ||
	    (second.earliest - temt.latest) * ACE_TEMT_LEADS_A_FRAME > temt.latest - first.earliest)
		return 0;
	return -EAGAIN;
}

/*
 * Times one byte, and then requires the next to wait for CTS. In loopback that follows RTS, which
 * stays off, since some clones go on driving its pin.
 */
static bool ace_verify_autoflow(struct ace_channel *channel)
{
	struct ace_time_bounds arrival;
	ktime_t sent;
	bool held;

	ace_loopback_restart(channel, ACE_FAST_DIVISOR);
	sent = ktime_get_raw();
	ace_write(channel, UART_TX, ACE_TEST_BYTE);
	if (!ace_wait_lsr(channel, UART_LSR_DR, &arrival))
		return false;

	ace_loopback_restart(channel, ACE_FAST_DIVISOR);
	ace_update_mcr(channel, UART_MCR_AFE, UART_MCR_AFE);
	ace_write(channel, UART_TX, ACE_TEST_BYTE);
	fsleep(2 * ktime_us_delta(arrival.latest, sent));
	held = !(ace_read_lsr(channel) & UART_LSR_DR);

	ace_update_mcr(channel, UART_MCR_AFE, 0);
	return ace_wait_lsr(channel, UART_LSR_DR, NULL) && held;
}

/* Repeats a test at half the rate for as long as it returns -EAGAIN. */
static void ace_verify_ever_slower(struct ace_channel *channel,
				   int (*test)(struct ace_channel *channel, unsigned int divisor))
{
	unsigned int divisor = ACE_FAST_DIVISOR;

	while (test(channel, divisor) == -EAGAIN && divisor < ACE_LAST_DIVISOR)
		divisor *= 2;
}

/* Adds to channel->verified, and returns the clock in Hz, or 0 if it cannot be measured. */
unsigned int ace_verify_channel(struct ace_channel *channel)
{
	const struct ace_variant *variant = channel->variant;
	struct ace_saved_regs saved;
	unsigned int clock;

	ace_loopback_enter(channel, &saved, 0);
	variant->set_fifo(channel, 1);

	ace_verify_ever_slower(channel, ace_verify_temt);
	if (variant->class == ACE_CLASS_AUTOFLOW)
		channel->verified.autoflow = ace_verify_autoflow(channel);
	if (ace_variant_has_fifo(variant))
		ace_verify_ever_slower(channel, ace_verify_reads);
	if (channel->verified.bursts)
		ace_verify_ever_slower(channel, ace_verify_loads);
	variant->set_fifo(channel, 1);
	clock = ace_measure_clock(channel);

	ace_loopback_wait_idle(channel);
	variant->set_fifo(channel, 0);
	ace_loopback_leave(channel, &saved);
	return clock;
}
