/* SPDX-License-Identifier: GPL-2.0 */
/* One UART's registers: their shadows, and what reading them would otherwise lose. */
#ifndef ACE_HW_H
#define ACE_HW_H

#include <linux/ktime.h>
#include <linux/serial_reg.h>

#include "ace_hw_bus.h"
#include "ace_hw_variant.h"

#define ACE_FIFO_SIZE		16
#define ACE_BATCH_SIZE		(2 * ACE_FIFO_SIZE)

#define ACE_IIR_CAUSE		0x0f
#define ACE_IIR_FIFO		0xc0
#define ACE_MSR_DELTA_SHIFT	4
#define ACE_LSR_CHAR_ERRORS	(UART_LSR_PE | UART_LSR_FE | UART_LSR_BI)

/**
 * struct ace_channel - one UART. Its owner serialises all access.
 * @bus: its registers
 * @variant: how to drive it
 * @ier: shadow
 * @lcr: shadow
 * @mcr: shadow
 * @fcr: shadow, without the bits that clear themselves
 * @divisor: shadow
 * @trigger: the receive trigger level in bytes
 * @bursts: that level can be trusted
 * @errors: what LSR has said about the next byte to be read
 * @gaps: bit n is set if bytes were lost after the next n
 * @unchecked: bytes read since LSR was
 * @stuck_lsr: error bits that reading does not clear, ignored for as long as they last
 * @msr: as last read
 * @late_deltas: those of the inputs that changed then without one
 * @dead: the chip has been seen not to answer
 * @lag_ns: how long IIR may trail a change of trigger or, on some chips, a read of the FIFO
 * @settled: when that time is over; 0 once it is known to be
 */
struct ace_channel {
	struct ace_bus bus;
	const struct ace_variant *variant;
	u8 ier;
	u8 lcr;
	u8 mcr;
	u8 fcr;
	u16 divisor;
	u8 trigger;
	bool bursts;
	u8 errors;
	u32 gaps;
	u8 unchecked;
	u8 stuck_lsr;
	u8 msr;
	u8 late_deltas;
	bool dead;
	u32 lag_ns;
	ktime_t settled;
};

/**
 * struct ace_batch - what one turn at the receiver gave
 * @count: the number of bytes
 * @data: the bytes
 * @errors: their LSR error bits. %UART_LSR_OE means that bytes were lost just before, so the
 *	entry after the last byte counts too.
 * @flagged: some entry of @errors is not 0
 * @lsr: the last LSR value read
 */
struct ace_batch {
	unsigned int count;
	u8 data[ACE_BATCH_SIZE];
	u8 errors[ACE_BATCH_SIZE + 1];
	bool flagged;
	u8 lsr;
};

static inline u8 ace_read(struct ace_channel *channel, unsigned int reg)
{
	return ace_bus_read(&channel->bus, reg);
}

static inline void ace_write(struct ace_channel *channel, unsigned int reg, u8 value)
{
	ace_bus_write(&channel->bus, reg, value);
}

static inline bool ace_fifo_on(const struct ace_channel *channel)
{
	return channel->fcr & UART_FCR_ENABLE_FIFO;
}

static inline unsigned int ace_fifo_depth(const struct ace_channel *channel)
{
	return ace_fifo_on(channel) ? ACE_FIFO_SIZE : 1;
}

/* ace_hw.c. The setters spend no bus cycle on a value that is there already. */
void ace_set_ier(struct ace_channel *channel, u8 ier);
void ace_set_lcr(struct ace_channel *channel, u8 lcr);
void ace_set_mcr(struct ace_channel *channel, u8 mcr);
void ace_set_fcr(struct ace_channel *channel, u8 fcr);
void ace_set_divisor(struct ace_channel *channel, u16 divisor);
void ace_write_shadows(struct ace_channel *channel);
u8 ace_read_cause(struct ace_channel *channel);
u8 ace_read_lsr(struct ace_channel *channel);
u8 ace_read_msr(struct ace_channel *channel);
void ace_discard_input(struct ace_channel *channel);

/* ace_hw_rx.c. The last three are the strategies that variants choose from. */
void ace_distrust_cause(struct ace_channel *channel);
u8 ace_read_trusted_cause(struct ace_channel *channel);
void ace_receive_unbuffered(struct ace_channel *channel, u8 cause, struct ace_batch *batch);
void ace_receive_burst(struct ace_channel *channel, u8 cause, struct ace_batch *batch);
void ace_receive_lagging(struct ace_channel *channel, u8 cause, struct ace_batch *batch);

#endif
