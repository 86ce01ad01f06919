/* SPDX-License-Identifier: GPL-2.0 */
/* One UART: access to its registers, their shadows, and how well this machine can time it. */
#ifndef ACE_CORE_CHANNEL_H
#define ACE_CORE_CHANNEL_H

#include <linux/atomic.h>
#include <linux/hrtimer.h>
#include <linux/io.h>
#include <linux/jiffies.h>
#include <linux/ktime.h>
#include <linux/platform_data/serial-ace.h>
#include <linux/serial_reg.h>

#include "variant.h"

#define ACE_IER_BITS		0x0f
#define ACE_IIR_CAUSE		0x0f
#define ACE_IIR_FIFO		0xc0
#define ACE_MCR_PINS		(UART_MCR_DTR | UART_MCR_RTS | UART_MCR_OUT1 | UART_MCR_OUT2)
#define ACE_MSR_DELTA_SHIFT	4
#define ACE_LSR_CHAR_ERRORS	(UART_LSR_PE | UART_LSR_FE | UART_LSR_BI)
#define ACE_BATCH_SIZE		(2 * ACE_MAX_FIFO_SIZE)

/* Whether all I/O ports are mapped, and the low IRQ numbers are ISA's. */
#define ACE_HAS_ISA	(IS_ENABLED(CONFIG_X86) || IS_ENABLED(CONFIG_ISA))

/* IRQ 3 to 7, 9 to 12, 14 and 15. */
#define ACE_ISA_IRQS	0xdef8
#define ACE_NR_ISA_IRQS	16

/* A range of registers, 1 << @shift bytes apart. */
struct ace_region {
	resource_size_t address;
	unsigned int nr_registers;
	unsigned int shift;
	unsigned int io_width;	/* in bytes; 0 means 1 */
	const struct ace_accessors *accessors;	/* NULL if it is mapped */
	bool big_endian;
	bool mmio;
	bool nested;		/* lies within a region that we have requested already */
	bool unlisted;		/* is refused even within a device's range that no driver has */
};

/* Lets the IRQ handler tell whether another CPU accessed a chip meanwhile; see irq.c. */
struct ace_access_count {
	atomic_t begun;
	atomic_t ended;
};

/* Zeroed, it is unclaimed: it reads as an empty bus does, and ignores writes. */
struct ace_bus {
	struct ace_region region;
	void __iomem *base;
	bool pc_port;	/* an x86 I/O port, whose accesses are slow, ordered and never posted */
	struct ace_access_count *access_count;	/* NULL if accesses are not counted */
};

static inline void ace_access_begin(struct ace_access_count *count)
{
	if (count)
		atomic_inc_return(&count->begun);
}

static inline void ace_access_end(struct ace_access_count *count)
{
	if (count)
		atomic_inc_return(&count->ended);
}

static inline int ace_access_snapshot(struct ace_access_count *count)
{
	return atomic_read_acquire(&count->ended);
}

/* Whether an access was under way at any time since @snapshot was taken. */
static inline bool ace_accessed_since(struct ace_access_count *count, int snapshot)
{
	/* Orders the caller's register reads first; pairs with ace_access_begin(). */
	smp_mb();
	return atomic_read(&count->begun) != snapshot;
}

/* bus.c. The last four are for a bus that is not a pc_port. */
int ace_bus_claim(struct ace_bus *bus, const struct ace_region *region);
void ace_bus_release(struct ace_bus *bus);
u8 ace_bus_read_one(const struct ace_bus *bus, unsigned int reg);
void ace_bus_read_many(const struct ace_bus *bus, unsigned int reg, u8 *data, size_t count);
void ace_bus_write_many(const struct ace_bus *bus, unsigned int reg, const u8 *data, size_t count);
void ace_bus_write_one(const struct ace_bus *bus, unsigned int reg, u8 value);

static inline bool ace_bus_is_claimed(const struct ace_bus *bus)
{
	return bus->region.nr_registers;
}

static inline void ace_bus_read_rep(const struct ace_bus *bus, unsigned int reg, u8 *data,
				    size_t count)
{
	if (unlikely(!bus->pc_port)) {
		ace_bus_read_many(bus, reg, data, count);
		return;
	}
	ace_access_begin(bus->access_count);
	/* Setting up a string instruction costs more than a single read. */
	if (count == 1)
		*data = ioread8(bus->base + reg);
	else
		ioread8_rep(bus->base + reg, data, count);
	ace_access_end(bus->access_count);
}

static inline void ace_bus_write_rep(const struct ace_bus *bus, unsigned int reg, const u8 *data,
				     size_t count)
{
	if (unlikely(!bus->pc_port)) {
		ace_bus_write_many(bus, reg, data, count);
		return;
	}
	ace_access_begin(bus->access_count);
	iowrite8_rep(bus->base + reg, data, count);
	ace_access_end(bus->access_count);
}

static inline u8 ace_bus_read(const struct ace_bus *bus, unsigned int reg)
{
	u8 value;

	if (unlikely(!bus->pc_port))
		return ace_bus_read_one(bus, reg);
	ace_access_begin(bus->access_count);
	value = ioread8(bus->base + reg);
	ace_access_end(bus->access_count);
	return value;
}

static inline void ace_bus_write(const struct ace_bus *bus, unsigned int reg, u8 value)
{
	if (unlikely(!bus->pc_port)) {
		ace_bus_write_one(bus, reg, value);
		return;
	}
	ace_access_begin(bus->access_count);
	iowrite8(value, bus->base + reg);
	ace_access_end(bus->access_count);
}

/* Whether an hrtimer can be a whole tick late. */
static inline bool ace_timers_are_coarse(void)
{
	return hrtimer_resolution >= TICK_NSEC;
}

/* Whether the kernel's clock is jiffies or the PIT. Every other resolves half a microsecond. */
static inline bool ace_clock_is_tick_based(void)
{
	return ktime_get_resolution_ns() > NSEC_PER_USEC / 2;
}

/* How far ktime_get() can be behind. Even the PIT's clock is, while a tick waits to be handled. */
static inline u32 ace_clock_lag_ns(void)
{
	return max_t(u32, ktime_get_resolution_ns(), ace_clock_is_tick_based() ? TICK_NSEC : 0);
}

/* How far the raw clock can be behind. The resolution that the kernel reports is the slewed one. */
static inline u32 ace_raw_clock_lag_ns(void)
{
	return min_t(u32, 2 * ktime_get_resolution_ns(), TICK_NSEC + TICK_NSEC / 64);
}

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

/* channel.c. The setters spend no bus cycle on a value that the register has already. */
void ace_update_mcr(struct ace_channel *channel, u8 mask, u8 bits);
void ace_write_shadows(struct ace_channel *channel);
u8 ace_read_lsr(struct ace_channel *channel);
void ace_set_ier(struct ace_channel *channel, u8 ier);
void ace_set_lcr(struct ace_channel *channel, u8 lcr);
void ace_set_mcr(struct ace_channel *channel, u8 mcr);
void ace_set_fcr(struct ace_channel *channel, u8 fcr);
void ace_set_divisor(struct ace_channel *channel, u16 divisor);
bool ace_chip_is_gone(struct ace_channel *channel, u8 last_read);
u8 ace_read_cause(struct ace_channel *channel);
u8 ace_read_msr(struct ace_channel *channel);
void ace_note_iir_lag(struct ace_channel *channel, unsigned int clocks);
u8 ace_peek_cause(struct ace_channel *channel, u8 ier);
void ace_discard_input(struct ace_channel *channel);
int ace_read_byte(struct ace_channel *channel);
void ace_receive_no_fifo(struct ace_channel *channel, u8 cause, unsigned int limit,
			 struct ace_rx_batch *batch);
bool ace_can_leave_a_byte(const struct ace_channel *channel);
void ace_receive_burst(struct ace_channel *channel, u8 cause, unsigned int limit,
		       struct ace_rx_batch *batch);

#endif
