/* SPDX-License-Identifier: GPL-2.0 */
/* One UART channel. */
#ifndef ACE_HW_H
#define ACE_HW_H

#include <linux/ktime.h>
#include <linux/serial_reg.h>

#include "ace_hw_bus.h"
#include "ace_hw_rate.h"
#include "ace_hw_time.h"
#include "ace_hw_variant.h"

#define ACE_IER_BITS		0x0f
#define ACE_IIR_CAUSE		0x0f
#define ACE_IIR_FIFO		0xc0
#define ACE_MCR_PINS		(UART_MCR_DTR | UART_MCR_RTS | UART_MCR_OUT1 | UART_MCR_OUT2)
#define ACE_MSR_DELTA_SHIFT	4
#define ACE_LSR_CHAR_ERRORS	(UART_LSR_PE | UART_LSR_FE | UART_LSR_BI)
#define ACE_BATCH_SIZE		(2 * ACE_MAX_FIFO_SIZE)
/* The fastest that loopback uses. Some clones receive nothing at divisor 1. */
#define ACE_FAST_DIVISOR	2
/* A baud clock, a bit and an 8N1 character at divisor 1, on the slowest input clock. */
#define ACE_SLOWEST_CLOCK_US	DIV_ROUND_UP(1000000, ACE_MIN_CLOCK)
#define ACE_SLOWEST_BIT_US	(ACE_OVERSAMPLING * ACE_SLOWEST_CLOCK_US)
#define ACE_SLOWEST_FRAME_US	(10 * ACE_SLOWEST_BIT_US)

/* What loopback has shown of a chip. Where it has shown nothing, the driver assumes the worst. */
struct ace_verified {
	bool bursts;		/* IIR and LSR bit 7 can vouch for a burst, in or out */
	bool lsr;		/* LSR does not lag a FIFO read */
	bool temt;		/* TEMT waits for the stop bit */
	bool autoflow;		/* auto-CTS holds output back */
	u8 divisor_offset;	/* the baud generator divides by this much more than it is told */
};

/* One UART. The caller serialises access: an open port does so with its port lock. */
struct ace_channel {
	struct ace_bus bus;
	const struct ace_variant *variant;
	struct ace_verified verified;
	bool may_burst;		/* they are verified, and the user allows them */
	bool dead;		/* the chip has stopped answering */

	u8 ier, lcr, mcr, fcr;	/* shadows; FCR's without the bits that clear themselves */
	u16 divisor;		/* what the clock is divided by, any offset included */
	u8 trigger;		/* the RX trigger level in bytes; 0 while the FIFOs are off */
	u32 bit_ns;		/* the length of a bit at this divisor */
	u32 frame_ns;		/* and of a character; 0 until a rate has been set */
	ktime_t iir_lag_end;	/* IIR may be out of date until then; 0 once that has passed */

	u8 rx_errors;		/* the LSR error bits of the next byte to be read */
	bool fifo_error;	/* LSR bit 7 has been set since the FIFO was last seen empty */
	u32 overrun_marks;	/* bit n is set if input was lost after the next n bytes */
	u8 read_since_lsr;	/* bytes read from the FIFO since OE was last seen clear */
	u8 stuck_lsr;		/* error bits that reading does not clear; ignored while set */
	u8 msr;			/* as last read */
	u8 late_deltas;		/* MSR delta bits still to come, for changes already seen */
};

/* The bytes from one or more calls of a variant's receive(). */
struct ace_rx_batch {
	unsigned int count;
	u8 data[ACE_BATCH_SIZE];
	u8 errors[ACE_BATCH_SIZE + 1];	/* LSR bits; OE means a loss just before that entry */
	bool has_errors;
	u8 cause;			/* what IIR showed before the last of them */
	u8 lsr;				/* as last read, which may be before a burst */
};

/* The registers that ace_loopback_leave() restores. */
struct ace_saved_regs {
	u8 lcr, mcr;
	u16 divisor;
};

/* A chip that is not ours, as a scan found it. */
struct ace_found_regs {
	u8 ier, lcr, mcr, fcr, dll, dlm;
};

/* A bit for each ISA IRQ. */
struct ace_disabled_irqs {
	unsigned long irqs, may_probe;
};

/* An LSR bit came on between these two times of the raw clock, which NTP does not slew. */
struct ace_time_bounds {
	ktime_t earliest;
	ktime_t latest;
};

static inline u8 ace_read(struct ace_channel *channel, unsigned int reg)
{
	return ace_bus_read(&channel->bus, reg);
}

static inline void ace_write(struct ace_channel *channel, unsigned int reg, u8 value)
{
	ace_bus_write(&channel->bus, reg, value);
}

/* The FIFO must have room for @count bytes. The write clears a pending THRE interrupt. */
static inline void ace_write_tx_fifo(struct ace_channel *channel, const u8 *data,
				     unsigned int count)
{
	ace_bus_write_rep(&channel->bus, UART_TX, data, count);
}

static inline bool ace_fifo_on(const struct ace_channel *channel)
{
	return channel->fcr & UART_FCR_ENABLE_FIFO;
}

static inline unsigned int ace_fifo_depth(const struct ace_channel *channel)
{
	return ace_fifo_on(channel) ? channel->variant->fifo->size : 1;
}

/* Whether a whole FIFO still fits, and breaks that have no byte of their own. */
static inline bool ace_batch_has_room(const struct ace_rx_batch *batch)
{
	return batch->count <= ACE_BATCH_SIZE - ACE_MAX_FIFO_SIZE - 2;
}

static inline bool ace_autoflow_on(const struct ace_channel *channel)
{
	return channel->mcr & UART_MCR_AFE;
}

/* Converts one of a variant's lags to nanoseconds at the present rate. */
static inline u64 ace_lag_ns(const struct ace_channel *channel, unsigned int clocks)
{
	return (u64)channel->bit_ns * clocks / ACE_OVERSAMPLING;
}

/* Some clones set TEMT as the stop bits begin. Returns how long those may then still last. */
static inline u64 ace_temt_lead_ns(const struct ace_channel *channel)
{
	if (channel->verified.temt)
		return 0;
	return (u64)channel->bit_ns * (channel->lcr & UART_LCR_STOP ? 2 : 1);
}

/* ace_hw.c. The setters spend no bus cycle on a value that the register has already. */
void ace_set_ier(struct ace_channel *channel, u8 ier);
void ace_set_lcr(struct ace_channel *channel, u8 lcr);
void ace_set_mcr(struct ace_channel *channel, u8 mcr);
void ace_update_mcr(struct ace_channel *channel, u8 mask, u8 bits);
void ace_set_fcr(struct ace_channel *channel, u8 fcr);
void ace_set_divisor(struct ace_channel *channel, u16 divisor);
void ace_write_shadows(struct ace_channel *channel);
bool ace_chip_is_gone(struct ace_channel *channel, u8 last_read);
bool ace_iir_may_lag(struct ace_channel *channel);
u8 ace_read_cause(struct ace_channel *channel);
u8 ace_read_lsr(struct ace_channel *channel);
u8 ace_read_msr(struct ace_channel *channel);

/* ace_hw_rx.c. The last two are the choices for a variant's receive(). */
void ace_note_iir_lag(struct ace_channel *channel, unsigned int clocks);
u8 ace_peek_cause(struct ace_channel *channel, u8 ier);
bool ace_can_leave_a_byte(const struct ace_channel *channel);
int ace_read_byte(struct ace_channel *channel);
void ace_discard_input(struct ace_channel *channel);
void ace_receive_no_fifo(struct ace_channel *channel, u8 cause, unsigned int limit,
			 struct ace_rx_batch *batch);
void ace_receive_burst(struct ace_channel *channel, u8 cause, unsigned int limit,
		       struct ace_rx_batch *batch);

/* ace_hw_irqs.c */
struct ace_disabled_irqs ace_disable_isa_irqs(unsigned long except);
void ace_enable_isa_irqs(struct ace_disabled_irqs disabled);

/* ace_hw_scan.c */
bool ace_looks_like_uart(const struct ace_bus *bus);
void ace_save_regs(const struct ace_bus *bus, struct ace_found_regs *regs);
void ace_restore_regs(const struct ace_bus *bus, const struct ace_found_regs *regs);

/* These and the next sleep, and need an idle channel with IER at 0. */
int ace_detect_class(struct ace_channel *channel, bool known_uart);	/* ace_hw_detect.c */
bool ace_detect_loopback(struct ace_channel *channel);
unsigned int ace_detect_unsent(struct ace_channel *channel);
unsigned int ace_verify_channel(struct ace_channel *channel);		/* ace_hw_verify.c */
unsigned int ace_measure_clock(struct ace_channel *channel);		/* ace_hw_clock.c */

/* ace_hw_loopback.c */
void ace_loopback_enter(struct ace_channel *channel, struct ace_saved_regs *saved, u8 mcr);
void ace_loopback_leave(struct ace_channel *channel, const struct ace_saved_regs *saved);
u8 ace_wait_lsr(struct ace_channel *channel, u8 bits, struct ace_time_bounds *bounds);
void ace_loopback_wait_idle(struct ace_channel *channel);
void ace_loopback_restart(struct ace_channel *channel, unsigned int divisor);
int ace_loopback_send(struct ace_channel *channel, u8 byte);
bool ace_loopback_rx_is_empty(struct ace_channel *channel);
int ace_loopback_receive(struct ace_channel *channel, u8 byte, struct ace_time_bounds *arrival);

#endif
