// SPDX-License-Identifier: GPL-2.0
/* Takes bytes from a receiver in as few bus cycles as is safe, each with its own errors. */
#include "ace_hw.h"

/* For after whatever IIR may be slow to follow. */
void ace_distrust_cause(struct ace_channel *channel)
{
	channel->settled = ktime_add_ns(ktime_get(), channel->lag_ns);
}

/* A stale "trigger reached" would make a burst invent bytes. A timeout promises nothing. */
u8 ace_read_trusted_cause(struct ace_channel *channel)
{
	u8 cause;

	if (channel->settled && ktime_after(ktime_get(), channel->settled))
		channel->settled = 0;
	cause = ace_read_cause(channel);
	return cause == UART_IIR_RDI && channel->settled ? UART_IIR_RX_TIMEOUT : cause;
}

static void ace_batch_flag(struct ace_batch *batch, unsigned int index, u8 errors)
{
	batch->errors[index] |= errors;
	batch->flagged |= errors;
}

/* Moves what is known about the next byte to entry @index. */
static void ace_take_errors(struct ace_channel *channel, struct ace_batch *batch,
			    unsigned int index)
{
	ace_batch_flag(batch, index, channel->errors | (channel->gaps & 1 ? UART_LSR_OE : 0));
	channel->errors = 0;
	channel->gaps &= ~1;
}

static void ace_take(struct ace_channel *channel, struct ace_batch *batch, unsigned int count)
{
	ace_bus_read_string(&channel->bus, UART_RX, batch->data + batch->count, count);
	channel->gaps >>= count;
	channel->unchecked = count;
	batch->lsr = ace_read_lsr(channel);
	/* If the chip went away meanwhile, some of those came from an empty bus. */
	if (!channel->dead)
		batch->count += count;
}

static void ace_take_singly(struct ace_channel *channel, struct ace_batch *batch)
{
	while (batch->lsr & UART_LSR_DR && batch->count < ACE_BATCH_SIZE) {
		ace_take_errors(channel, batch, batch->count);
		ace_take(channel, batch, 1);
	}
}

/* Once the receiver is empty, no later byte can carry the mark of a loss. */
static void ace_close_batch(struct ace_channel *channel, struct ace_batch *batch)
{
	if (batch->lsr & UART_LSR_DR)
		return;
	if (channel->gaps)
		ace_batch_flag(batch, batch->count, UART_LSR_OE);
	channel->gaps = 0;
	channel->errors = 0;
}

void ace_receive_unbuffered(struct ace_channel *channel, u8 cause, struct ace_batch *batch)
{
	batch->lsr = ace_read_lsr(channel);
	ace_take_singly(channel, batch);
	/* News with no byte waiting is of one that slipped in between the reads of LSR and RBR. */
	if (batch->count && !(batch->lsr & UART_LSR_DR))
		ace_take_errors(channel, batch, batch->count - 1);
	ace_close_batch(channel, batch);
}

/*
 * How many bytes can be read with no look at LSR between them.
 *
 * IIR shows received data only while the FIFO is at its trigger level, and LSR bit 7 is set while
 * any byte in it is bad. So that cause and then a clean LSR vouch for a trigger's worth of bytes.
 * After an overrun the FIFO was full, so there are good bytes up to the gap. IIR must bear that
 * out, for LSR's bit may be stuck.
 */
static unsigned int ace_burst_length(struct ace_channel *channel, u8 cause, u8 lsr)
{
	u32 later_gaps = channel->gaps & ~1;

	if (!channel->bursts || lsr & UART_LSR_FIFOE || channel->errors)
		return 0;
	if (cause == UART_IIR_RLSI && lsr & UART_LSR_OE && lsr & UART_LSR_DR)
		cause = ace_read_trusted_cause(channel);
	if (cause != UART_IIR_RDI)
		return 0;
	return later_gaps ? __ffs(later_gaps) : channel->trigger;
}

/*
 * Whether what a burst has left can wait for the next, where it costs one cycle a byte and not two.
 * Below trigger 14, auto-RTS lets the sender go on only once the FIFO is empty. Otherwise a few
 * bytes are better taken now, for they would bring the next interrupt nearer.
 */
static bool ace_can_leave_rest(struct ace_channel *channel)
{
	if (channel->trigger == 14)
		return true;
	/* That read can clear THRE's interrupt, but then LSR is read again, and shows THRE. */
	return !(channel->mcr & UART_MCR_AFE) && ace_read_cause(channel) & UART_IIR_RDI;
}

void ace_receive_burst(struct ace_channel *channel, u8 cause, struct ace_batch *batch)
{
	unsigned int burst;

	batch->lsr = ace_read_lsr(channel);
	/* An IIR that has shown data with none there is not believed again. */
	if (cause == UART_IIR_RDI && !(batch->lsr & UART_LSR_DR))
		channel->bursts = false;
	burst = ace_burst_length(channel, cause, batch->lsr);
	if (burst) {
		ace_take_errors(channel, batch, 0);
		ace_take(channel, batch, burst);
	}
	if (!burst || (batch->lsr & UART_LSR_DR && !ace_can_leave_rest(channel)))
		ace_take_singly(channel, batch);
	ace_close_batch(channel, batch);
}

/* The TL16C2550's IIR can trail a read of the FIFO by a baud clock (timing tables, note 1). */
void ace_receive_lagging(struct ace_channel *channel, u8 cause, struct ace_batch *batch)
{
	ace_receive_burst(channel, cause, batch);
	if (batch->count)
		ace_distrust_cause(channel);
}
