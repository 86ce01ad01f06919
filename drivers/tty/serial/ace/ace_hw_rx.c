// SPDX-License-Identifier: GPL-2.0
/*
 * Reads received bytes from the chip, each with its own errors, in as few bus cycles as is safe.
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
 * no bursts while IIR may lag, on a chip that fails ace_detect_trigger(), or after IIR has once
 * shown data that LSR did not.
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
#include "ace_hw.h"

/* IIR may be out of date for this many baud clocks from now. No bursts until then. */
void ace_note_iir_lag(struct ace_channel *channel, unsigned int clocks)
{
	channel->iir_lag_end = ktime_add_ns(ktime_get(), ace_lag_ns(channel, clocks));
}

/* While IIR may lag, "received data" is reported as a timeout, which allows no burst. */
u8 ace_read_trusted_cause(struct ace_channel *channel)
{
	u8 cause;

	if (channel->iir_lag_end && ktime_after(ktime_get(), channel->iir_lag_end))
		channel->iir_lag_end = 0;
	cause = ace_read_cause(channel);
	return cause == UART_IIR_RDI && channel->iir_lag_end ? UART_IIR_RX_TIMEOUT : cause;
}

/* Empties a receiver whose FIFO is off, or has just been cleared. */
void ace_discard_input(struct ace_channel *channel)
{
	if (ace_read_lsr(channel) & UART_LSR_DR)
		ace_read(channel, UART_RX);
	channel->rx_errors = 0;
	channel->overrun_marks = 0;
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

/* Every byte for the tty is read here. Only the first of the @count can have errors. */
static void ace_read_rx_fifo(struct ace_channel *channel, struct ace_rx_batch *batch,
			     unsigned int count)
{
	ace_take_errors(channel, batch, batch->count);
	ace_bus_read_rep(&channel->bus, UART_RX, batch->data + batch->count, count);
	channel->overrun_marks >>= count;
	channel->read_since_lsr = count;
	batch->lsr = ace_read_lsr(channel);
	/* If the chip went away meanwhile, some of those bytes came from an empty bus. */
	if (!channel->dead)
		batch->count += count;
}

static void ace_read_singly(struct ace_channel *channel, struct ace_rx_batch *batch)
{
	while (batch->lsr & UART_LSR_DR && batch->count < ACE_BATCH_SIZE)
		ace_read_rx_fifo(channel, batch, 1);
}

/* Once the receiver is empty, no later byte can carry an overrun mark. */
static void ace_finish_batch(struct ace_channel *channel, struct ace_rx_batch *batch)
{
	if (batch->lsr & UART_LSR_DR)
		return;
	if (channel->overrun_marks)
		ace_batch_add_errors(batch, batch->count, UART_LSR_OE);
	channel->overrun_marks = 0;
	channel->rx_errors = 0;
}

void ace_receive_no_fifo(struct ace_channel *channel, u8 cause, struct ace_rx_batch *batch)
{
	batch->lsr = ace_read_lsr(channel);
	ace_read_singly(channel, batch);
	/* Errors without DR are those of a byte that came between the reads of LSR and RBR. */
	if (batch->count && !(batch->lsr & UART_LSR_DR))
		ace_take_errors(channel, batch, batch->count - 1);
	ace_finish_batch(channel, batch);
}

/*
 * Returns how many bytes can be read in a row, or 0. After an overrun the FIFO was full, so that is
 * all the bytes before the mark. IIR must confirm that there is data, since OE may be stuck.
 */
static unsigned int ace_burst_length(struct ace_channel *channel, u8 cause, u8 lsr)
{
	u32 later_marks = channel->overrun_marks & ~1;

	if (!channel->may_burst || lsr & UART_LSR_FIFOE || channel->rx_errors)
		return 0;
	if (cause == UART_IIR_RLSI && lsr & UART_LSR_OE && lsr & UART_LSR_DR)
		cause = ace_read_trusted_cause(channel);
	if (cause != UART_IIR_RDI)
		return 0;
	return later_marks ? __ffs(later_marks) : channel->trigger;
}

/*
 * Whether to leave the remaining bytes for the next burst, at one bus cycle each instead of two.
 * Below the top trigger level, auto-RTS restarts the sender only once the FIFO is empty. Without
 * autoflow, fewer bytes than a burst are read now, or they would bring the next interrupt nearer.
 */
static bool ace_can_leave_remainder(struct ace_channel *channel)
{
	if ((channel->fcr & UART_FCR_TRIGGER_MASK) == UART_FCR_R_TRIG_11)
		return true;
	/* This IIR read can clear a THRE interrupt, but LSR is then read again and shows THRE. */
	return !ace_autoflow_on(channel) && ace_read_cause(channel) & UART_IIR_RDI;
}

void ace_receive_burst(struct ace_channel *channel, u8 cause, struct ace_rx_batch *batch)
{
	unsigned int burst;

	batch->lsr = ace_read_lsr(channel);
	if (cause == UART_IIR_RDI && !(batch->lsr & UART_LSR_DR))
		channel->may_burst = false;
	burst = ace_burst_length(channel, cause, batch->lsr);
	if (burst)
		ace_read_rx_fifo(channel, batch, burst);
	if (!burst || (batch->lsr & UART_LSR_DR && !ace_can_leave_remainder(channel)))
		ace_read_singly(channel, batch);
	ace_finish_batch(channel, batch);
	if (batch->count && channel->variant->iir_lag)
		ace_note_iir_lag(channel, channel->variant->iir_lag);
}
