// SPDX-License-Identifier: GPL-2.0
/*
 * Tests in loopback whether a chip does what the fast paths rely on. Many a "16550" is a clone or
 * an FPGA core that does not. A test passes only on what it has seen, so a delay cannot pass a
 * clone.
 */
#include <linux/delay.h>
#include <linux/errno.h>
#include <linux/irqflags.h>

#include "ace_hw.h"

#define ACE_LAST_DIVISOR	128
/* TEMT may come a quarter of a bit before its byte does; the TG16C550M's is one clock before. */
#define ACE_TEMT_LEADS_A_FRAME	40
#define ACE_TEST_BYTE		0x5a

/*
 * Requires the FIFO to hold just the bytes 0 to @count - 1, and looks at LSR right after the last.
 * At the highest divisor, a lag of one baud clock outlasts any delay between those two reads.
 */
static bool ace_read_back(struct ace_channel *channel, unsigned int count)
{
	bool whole = true;
	unsigned long flags;
	unsigned int i;

	ace_set_divisor(channel, ACE_MAX_DIVISOR);
	for (i = 0; i < count && whole; i++) {
		local_irq_save(flags);
		whole = ace_read_lsr(channel) & UART_LSR_DR && ace_read(channel, UART_RX) == i;
		channel->verified.lsr = whole && !(ace_read_lsr(channel) & UART_LSR_DR) &&
					i == count - 1;
		local_irq_restore(flags);
	}
	return whole;
}

/*
 * Fills the RX FIFO up to each trigger level. While the last byte of those is on its way, IIR must
 * show nothing. A delay looks like a clone that shows data too soon, so a failure is -EAGAIN.
 */
static int ace_verify_trigger(struct ace_channel *channel, unsigned int divisor)
{
	const u8 *triggers = channel->variant->fifo->triggers;
	unsigned int i, sent = 0;
	bool quiet = true;

	ace_loopback_restart(channel, divisor);
	for (i = 1; i < ACE_NR_TRIGGERS && quiet; i++) {
		channel->variant->set_fifo(channel, triggers[i]);
		for (; sent < triggers[i]; sent++)
			ace_write(channel, UART_TX, sent);
		if (!ace_wait_lsr(channel, UART_LSR_THRE, NULL))
			return -ETIMEDOUT;
		quiet = ace_peek_cause(channel, UART_IER_RDI) & UART_IIR_NO_INT;
	}
	ace_loopback_wait_idle(channel);
	channel->verified.trigger = ace_read_back(channel, sent) && quiet;
	return channel->verified.trigger ? 0 : -EAGAIN;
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

/* Watches IIR while a full FIFO empties. It must be watched closely up to the end. */
static bool ace_verify_thre(struct ace_channel *channel)
{
	static const u8 data[ACE_MAX_FIFO_SIZE];
	unsigned int size = channel->variant->fifo->size;
	ktime_t began, busy, now;
	u8 cause, lsr;

	ace_loopback_restart(channel, ACE_FAST_DIVISOR);
	ace_write_tx_fifo(channel, data, size);
	began = ktime_get_raw();
	now = began;
	do {
		busy = now;
		now = ktime_get_raw();
		cause = ace_peek_cause(channel, UART_IER_THRI);
	} while (cause != UART_IIR_THRI &&
		 ktime_us_delta(now, began) < size * ACE_FAST_DIVISOR * ACE_SLOWEST_FRAME_US);
	lsr = ace_read_lsr(channel);

	now = ktime_get_raw() + ace_raw_clock_lag_ns();
	return cause == UART_IIR_THRI && lsr & UART_LSR_THRE && (now - busy) * size < busy - began;
}

/* Times one byte, and then requires the next to wait for CTS, which in loopback follows RTS. */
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

	ace_update_mcr(channel, UART_MCR_RTS, UART_MCR_RTS);
	held &= !!ace_wait_lsr(channel, UART_LSR_DR, NULL);
	ace_update_mcr(channel, UART_MCR_AFE | UART_MCR_RTS, 0);
	return held;
}

/* Repeats a test at a quarter of the rate for as long as it returns -EAGAIN. */
static void ace_verify_ever_slower(struct ace_channel *channel,
				   int (*test)(struct ace_channel *channel, unsigned int divisor))
{
	unsigned int divisor = ACE_FAST_DIVISOR;

	while (test(channel, divisor) == -EAGAIN && divisor < ACE_LAST_DIVISOR)
		divisor *= 4;
}

/* Adds to channel->verified. It may raise the interrupt output for a moment. */
void ace_verify_channel(struct ace_channel *channel)
{
	const struct ace_variant *variant = channel->variant;
	struct ace_saved_regs saved;

	ace_loopback_enter(channel, &saved, 0);
	variant->set_fifo(channel, 1);

	ace_verify_ever_slower(channel, ace_verify_temt);
	if (ace_variant_has_fifo(variant)) {
		ace_verify_ever_slower(channel, ace_verify_trigger);
		channel->verified.thre = ace_verify_thre(channel);
	}
	if (variant->class == ACE_CLASS_AUTOFLOW)
		channel->verified.autoflow = ace_verify_autoflow(channel);

	ace_loopback_wait_idle(channel);
	variant->set_fifo(channel, 0);
	ace_loopback_leave(channel, &saved);
}
