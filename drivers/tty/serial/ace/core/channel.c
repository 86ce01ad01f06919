// SPDX-License-Identifier: GPL-2.0
/*
 * One UART's registers: their shadows, the status bits that reading clears, and its input, which is
 * read with each byte's own errors in as few bus cycles as is safe.
 *
 * Burst reads
 *
 * Reading LSR before each byte doubles the bus cycles. LSR tells two things, that a byte is there
 * and whether it is bad, and both can be learnt for many bytes at once:
 *
 *  - IIR shows "received data" only while the FIFO holds at least its trigger level.
 *  - LSR bit 7 is set while any byte in the FIFO has an error.
 *
 * So after that cause, and then an LSR with bit 7 clear, as many bytes as the trigger level can be
 * read in a row. In every other case (a timeout, an error, polling) LSR is read before each byte.
 *
 * An empty FIFO repeats its last byte, so a burst on a wrong IIR would invent data. Hence there are
 * no bursts while IIR may lag, or on a chip that has not shown both facts in loopback. They also
 * end for good once IIR has shown data that LSR did not, or LSR a bad byte without bit 7.
 *
 * Where an overrun mark goes
 *
 * Other errors travel through the FIFO with their byte. OE does not: it shows at once, while the
 * FIFO still holds good bytes from before the loss. A full FIFO keeps its contents and drops the
 * new byte, so the loss comes after a FIFO's worth of bytes, less any that were read since the last
 * read of LSR. Without a FIFO the new byte replaces the old one, and the loss comes first.
 *
 * ace_read_lsr() sets the bit for that position in overrun_marks. The mask shifts right as bytes
 * are read, and bit 0 becomes OE in the batch entry of the first byte after the loss. If the
 * receiver runs empty first, the mark goes in the entry after the last byte.
 */
#include <linux/bits.h>
#include <linux/delay.h>
#include <linux/errno.h>
#include <linux/irqflags.h>

#include "channel.h"

/* The longest that we spin for a lagging LSR: one baud clock at 250 baud. */
#define ACE_MAX_LSR_WAIT_NS	(250 * NSEC_PER_USEC)
/* The same for IIR: two baud clocks at 9600 baud. */
#define ACE_MAX_IIR_WAIT_NS	(14 * NSEC_PER_USEC)
/* Reading stops short of a full batch, to leave room for breaks that have no byte of their own. */
#define ACE_BATCH_LIMIT		(ACE_BATCH_SIZE - 2)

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

static bool ace_iir_may_lag(struct ace_channel *channel)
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

/* The only reader of LSR, since reading clears the error bits. See the top of this file. */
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

/* IIR may be out of date for this many baud clocks from now. No bursts until then. */
void ace_note_iir_lag(struct ace_channel *channel, unsigned int clocks)
{
	u64 lag_ns = ace_lag_ns(channel, clocks);

	/* The PIT is slow to read, and jiffies would bar bursts for a tick. */
	if (lag_ns <= ACE_MAX_IIR_WAIT_NS && ace_clock_is_tick_based())
		ndelay(lag_ns);
	else
		channel->iir_lag_end = ktime_get() + lag_ns + ktime_get_resolution_ns();
}

/* Returns the cause that @ier would show, on a channel whose IER is 0. */
u8 ace_peek_cause(struct ace_channel *channel, u8 ier)
{
	unsigned long flags;
	u8 cause;

	/* The interrupt output may go high meanwhile, and no handler would lower it. */
	local_irq_save(flags);
	ace_set_ier(channel, ier);
	cause = ace_read_cause(channel);
	ace_set_ier(channel, 0);
	local_irq_restore(flags);
	return cause;
}

/* Empties the receiver. Some clones keep their FIFOs on whatever FCR bit 0 says. */
void ace_discard_input(struct ace_channel *channel)
{
	unsigned int left = ACE_BATCH_SIZE;

	ace_write(channel, UART_FCR, channel->fcr | UART_FCR_CLEAR_RCVR);
	while (ace_read_lsr(channel) & UART_LSR_DR && left--)
		ace_read(channel, UART_RX);
	channel->rx_errors = 0;
	channel->overrun_marks = 0;
}

/* LSR may lag a FIFO read by one baud clock (TL16C2550, read timing, note 1). */
static u64 ace_lsr_lag_ns(const struct ace_channel *channel)
{
	return channel->verified.lsr || !ace_fifo_on(channel) ? 0 : ace_lag_ns(channel, 1) + 1;
}

/* A DR that lags would have us read an empty FIFO. */
static u8 ace_read_lsr_after_rbr(struct ace_channel *channel)
{
	u8 lsr = ace_read_lsr(channel);
	u64 lag_ns = lsr & UART_LSR_DR ? ace_lsr_lag_ns(channel) : 0;

	if (!lag_ns || lag_ns > ACE_MAX_LSR_WAIT_NS)
		return lsr;
	ndelay(lag_ns);
	return ace_read_lsr(channel);
}

/* For the kernel debugger. Returns one byte, whatever its errors, or -EAGAIN. */
int ace_read_byte(struct ace_channel *channel)
{
	u8 byte;

	if (!(ace_read_lsr(channel) & UART_LSR_DR))
		return -EAGAIN;
	ace_bus_read_rep(&channel->bus, UART_RX, &byte, 1);
	channel->rx_errors = 0;
	channel->overrun_marks >>= 1;
	ndelay(min_t(u64, ace_lsr_lag_ns(channel), ACE_MAX_LSR_WAIT_NS));
	return byte;
}

static void ace_batch_add_errors(struct ace_rx_batch *batch, unsigned int index, u8 errors)
{
	batch->errors[index] |= errors;
	batch->has_errors |= errors;
}

/* Moves the next byte's errors and overrun mark to entry @index. */
static void ace_take_errors(struct ace_channel *channel, struct ace_rx_batch *batch,
			    unsigned int index)
{
	ace_batch_add_errors(batch, index,
			     channel->rx_errors | (channel->overrun_marks & 1 ? UART_LSR_OE : 0));
	channel->rx_errors = 0;
	channel->overrun_marks &= ~1;
}

/* Puts the overrun marks that fall among the next @count bytes on their entries. */
static void ace_take_overrun_marks(struct ace_channel *channel, struct ace_rx_batch *batch,
				   unsigned int count)
{
	unsigned long marks = channel->overrun_marks;
	unsigned int index;

	for_each_set_bit(index, &marks, count)
		ace_batch_add_errors(batch, batch->count + index, UART_LSR_OE);
	channel->overrun_marks >>= count;
}

/*
 * Whether the chip may have gone during a read. An empty bus reads as all ones, as all zeros, or as
 * its last value, which before the first byte was @lsr.
 */
static bool ace_may_be_empty_bus(const u8 *data, unsigned int count, u8 lsr)
{
	u8 last = data[count - 1];

	return !last || last == 0xff || last == (count > 1 ? data[count - 2] : lsr);
}

/* Every byte for the tty is read here. Only the first of the @count can be bad. */
static __always_inline void ace_read_rx_fifo(struct ace_channel *channel, u8 cause,
					     struct ace_rx_batch *batch, unsigned int count)
{
	u8 *data = batch->data + batch->count;

	ace_bus_read_rep(&channel->bus, UART_RX, data, count);
	channel->read_since_lsr = count;
	if (unlikely(ace_may_be_empty_bus(data, count, batch->lsr)) &&
	    ace_chip_is_gone(channel, data[count - 1]))
		return;

	if (unlikely(channel->rx_errors || channel->overrun_marks)) {
		ace_take_errors(channel, batch, batch->count);
		ace_take_overrun_marks(channel, batch, count);
		/* A break's own byte is a NUL. Some clones queue none, and this came after it. */
		if (batch->errors[batch->count] & UART_LSR_BI && data[0]) {
			data[count++] = data[0];
			data[0] = 0;
		}
	}
	batch->count += count;
	batch->cause = cause;
}

static void ace_read_singly(struct ace_channel *channel, u8 cause, unsigned int limit,
			    struct ace_rx_batch *batch)
{
	while (batch->lsr & UART_LSR_DR && batch->count < ACE_BATCH_LIMIT && limit--) {
		ace_read_rx_fifo(channel, cause, batch, 1);
		batch->lsr = ace_read_lsr_after_rbr(channel);
	}
}

/* Once the receiver is empty, no later byte can carry a break or an overrun mark. */
static void ace_finish_batch(struct ace_channel *channel, struct ace_rx_batch *batch)
{
	/* A BI that outlasts a read is stuck, and no break. */
	if (batch->lsr & UART_LSR_BI)
		batch->lsr = ace_read_lsr(channel);
	if (batch->lsr & UART_LSR_DR || likely(!channel->rx_errors && !channel->overrun_marks))
		return;

	if (channel->rx_errors & ~batch->lsr & UART_LSR_BI && !channel->dead)
		ace_take_errors(channel, batch, batch->count++);
	if (channel->overrun_marks)
		ace_batch_add_errors(batch, batch->count, UART_LSR_OE);
	channel->overrun_marks = 0;
	channel->rx_errors = 0;
}

void ace_receive_no_fifo(struct ace_channel *channel, u8 cause, unsigned int limit,
			 struct ace_rx_batch *batch)
{
	batch->lsr = ace_read_lsr(channel);
	/* IIR is read next, and shows whatever LSR would. */
	if (cause == UART_IIR_RDI && batch->lsr & UART_LSR_DR && !batch->count) {
		ace_read_rx_fifo(channel, cause, batch, 1);
		return;
	}
	ace_read_singly(channel, cause, limit, batch);
	if (batch->lsr & UART_LSR_DR)
		return;
	/* Errors without DR are those of a byte that came between the reads of LSR and RBR. */
	if (batch->count)
		ace_take_errors(channel, batch, batch->count - 1);
	ace_finish_batch(channel, batch);
}

/*
 * Returns how many bytes can be read in a row, or 0. After an overrun the FIFO was full, so that is
 * all the bytes before the last mark. IIR must confirm that there is data, since OE may be stuck.
 */
static unsigned int ace_burst_length(struct ace_channel *channel, u8 cause, u8 lsr)
{
	if (!channel->may_burst || channel->fifo_error || channel->rx_errors)
		return 0;
	if (cause == UART_IIR_RLSI && lsr & UART_LSR_OE && lsr & UART_LSR_DR)
		cause = ace_read_cause(channel);
	if (cause != UART_IIR_RDI)
		return 0;
	return max_t(int, fls(channel->overrun_marks) - 1, channel->trigger);
}

/*
 * Below the top trigger level, auto-RTS restarts the sender only once the FIFO is empty. An LSR
 * that lags has to be waited for now, since the next caller would not know of it.
 */
static bool ace_must_empty_fifo(const struct ace_channel *channel)
{
	return !channel->verified.lsr ||
	       (ace_autoflow_on(channel) &&
		(channel->fcr & UART_FCR_TRIGGER_MASK) != UART_FCR_R_TRIG_11);
}

bool ace_can_leave_a_byte(const struct ace_channel *channel)
{
	return channel->may_burst && channel->trigger > 1 && !ace_must_empty_fifo(channel);
}

/* Whether @cause and @lsr contradict what a burst relies on. */
static bool ace_disproves_bursts(const struct ace_channel *channel, u8 cause, u8 lsr)
{
	if (!(lsr & UART_LSR_DR))
		return cause == UART_IIR_RDI;
	return lsr & ACE_LSR_CHAR_ERRORS && !channel->fifo_error;
}

void ace_receive_burst(struct ace_channel *channel, u8 cause, unsigned int limit,
		       struct ace_rx_batch *batch)
{
	/* Where LSR lags for too long to spin, a call reads once, or not until the lag ends. */
	bool long_lag = ace_lsr_lag_ns(channel) > ACE_MAX_LSR_WAIT_NS;
	unsigned int before = batch->count, burst;

	if (unlikely(long_lag) && ace_iir_may_lag(channel)) {
		batch->lsr = UART_LSR_DR;
		return;
	}

	batch->lsr = ace_read_lsr(channel);
	if (ace_disproves_bursts(channel, cause, batch->lsr)) {
		channel->verified.bursts = false;
		channel->may_burst = false;
	}
	burst = min(ace_burst_length(channel, cause, batch->lsr), limit);

	if (unlikely(long_lag) && batch->lsr & UART_LSR_DR) {
		ace_read_rx_fifo(channel, cause, batch, burst ?: 1);
		ace_note_iir_lag(channel, 2);
		return;
	}
	if (!burst) {
		ace_read_singly(channel, cause, limit, batch);
	} else {
		/* The rest can wait for IIR, but not the backlog at trigger level 1. */
		bool empty = ace_must_empty_fifo(channel) || (burst == 1 && before);

		ace_read_rx_fifo(channel, cause, batch, burst);
		if (empty || channel->overrun_marks)
			batch->lsr = ace_read_lsr_after_rbr(channel);
		if (empty)
			ace_read_singly(channel, cause, limit, batch);
	}
	if (!(batch->lsr & UART_LSR_DR))
		ace_finish_batch(channel, batch);
	if (channel->variant->iir_lag && batch->count > before)
		ace_note_iir_lag(channel, channel->variant->iir_lag);
}
