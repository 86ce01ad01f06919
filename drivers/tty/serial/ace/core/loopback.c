// SPDX-License-Identifier: GPL-2.0
/*
 * Tests a chip in internal loopback: whether it does what the fast paths rely on, and what its
 * clock is. Many a "16550" is a clone or an FPGA core that does not. A test passes only on what it
 * has seen, so a delay cannot pass a clone. All of this sleeps, and needs an idle chip with IER 0.
 */
#include <linux/delay.h>
#include <linux/errno.h>
#include <linux/hash.h>
#include <linux/iopoll.h>
#include <linux/irqflags.h>
#include <linux/jiffies.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/sched.h>

#include "internal.h"

/* The fastest that loopback uses. Some clones receive nothing at divisor 1. */
#define ACE_FAST_DIVISOR	2
/* A baud clock, a bit and an 8N1 character at divisor 1, on the slowest input clock. */
#define ACE_SLOWEST_CLOCK_US	DIV_ROUND_UP(1000000, ACE_MIN_CLOCK)
#define ACE_SLOWEST_BIT_US	(ACE_OVERSAMPLING * ACE_SLOWEST_CLOCK_US)
#define ACE_SLOWEST_FRAME_US	(10 * ACE_SLOWEST_BIT_US)

#define ACE_MSR_LEVELS	(UART_MSR_CTS | UART_MSR_DSR | UART_MSR_RI | UART_MSR_DCD)

#define ACE_NR_RUNS		3
#define ACE_LAST_RUN_DIVISOR	2048
#define ACE_MEASURE_JIFFIES	(5 * HZ)
/* A run's bounds end up within one part in this many of each other. */
#define ACE_RUN_PARTS		250

#define ACE_LAST_DIVISOR	128
/* TEMT may come a quarter of a bit before its byte does; the TG16C550M's is one clock before. */
#define ACE_TEMT_LEADS_A_FRAME	40
#define ACE_TEST_BYTE		0x5a
#define ACE_LCR_8O1		(UART_LCR_WLEN8 | UART_LCR_PARITY)
/* If this many choices of parity spoil no byte, the chip latches its frame. */
#define ACE_ENOUGH_TURNS	1000

/* The registers that ace_loopback_leave() restores. */
struct ace_saved_regs {
	u8 lcr, mcr;
	u16 divisor;
};

/* An LSR bit came on between these two times of the raw clock, which NTP does not slew. */
struct ace_time_bounds {
	ktime_t earliest;
	ktime_t latest;
};

/* Sets 8N1 and loopback, with the bits of @mcr besides. */
static void ace_loopback_enter(struct ace_channel *channel, struct ace_saved_regs *saved, u8 mcr)
{
	saved->lcr = channel->lcr;
	saved->mcr = channel->mcr;
	saved->divisor = channel->divisor;
	ace_set_mcr(channel, (channel->mcr & UART_MCR_CLKSEL) | UART_MCR_LOOP | mcr);
	ace_set_lcr(channel, UART_LCR_WLEN8);
}

/* The transmitter must be idle, or the rest of its output would reach the wire. */
static void ace_loopback_leave(struct ace_channel *channel, const struct ace_saved_regs *saved)
{
	ace_discard_input(channel);
	ace_set_divisor(channel, saved->divisor);
	ace_set_lcr(channel, saved->lcr);
	ace_set_mcr(channel, saved->mcr);
}

/*
 * Spins with interrupts on until LSR has one of @bits, and returns it; or 0 if it never does.
 * @bounds is optional; if a bit is set already, its earliest is 0.
 */
static u8 ace_wait_lsr(struct ace_channel *channel, u8 bits, struct ace_time_bounds *bounds)
{
	u64 longest_us = (ACE_MAX_FIFO_SIZE + 1ULL) * channel->divisor * ACE_SLOWEST_FRAME_US;
	ktime_t now = ktime_get_raw(), earliest = 0;
	ktime_t deadline = ktime_add_us(now, min_t(u64, longest_us, USEC_PER_SEC));
	u8 lsr;

	while (!((lsr = ace_read_lsr(channel)) & bits)) {
		if (ktime_after(now, deadline))
			return 0;
		earliest = now;
		now = ktime_get_raw();
	}
	if (bounds) {
		bounds->earliest = earliest;
		bounds->latest = ktime_add_ns(ktime_get_raw(), ace_raw_clock_lag_ns());
	}
	return lsr;
}

/* Has all that was sent arrive, and quickly. The last character may come a bit after TEMT. */
static void ace_loopback_wait_idle(struct ace_channel *channel)
{
	ace_set_divisor(channel, ACE_FAST_DIVISOR);
	ace_wait_lsr(channel, UART_LSR_TEMT, NULL);
	udelay(ACE_FAST_DIVISOR * ACE_SLOWEST_BIT_US);
}

/* Drops all that is under way, and goes on at @divisor. */
static void ace_loopback_restart(struct ace_channel *channel, unsigned int divisor)
{
	ace_loopback_wait_idle(channel);
	ace_discard_input(channel);
	ace_set_divisor(channel, divisor);
}

/* At most two characters may be under way. */
static int ace_loopback_send(struct ace_channel *channel, u8 byte)
{
	if (!ace_fifo_on(channel) && !ace_wait_lsr(channel, UART_LSR_THRE, NULL))
		return -ETIMEDOUT;
	ace_write(channel, UART_TX, byte);
	return 0;
}

/* DR may lag the last read of RBR by a baud clock, so it is given that long to clear. */
static bool ace_loopback_rx_is_empty(struct ace_channel *channel)
{
	unsigned int left_us = channel->divisor * ACE_SLOWEST_CLOCK_US;

	while (ace_read_lsr(channel) & UART_LSR_DR) {
		if (!left_us--)
			return false;
		udelay(1);
	}
	return true;
}

/* Returns -EAGAIN if the byte came before we were looking, or its low five bits are another's. */
static int ace_loopback_receive(struct ace_channel *channel, u8 byte,
				struct ace_time_bounds *arrival)
{
	if (!ace_loopback_rx_is_empty(channel))
		return -EAGAIN;
	if (!ace_wait_lsr(channel, UART_LSR_DR, arrival))
		return -ETIMEDOUT;
	if ((ace_read(channel, UART_RX) ^ byte) & GENMASK(4, 0) || channel->overrun_marks ||
	    !arrival->earliest)
		return -EAGAIN;
	return 0;
}

static bool ace_loops_back(struct ace_channel *channel, u8 outputs, u8 inputs)
{
	ace_update_mcr(channel, UART_MCR_OUT2, outputs);
	return (ace_read_msr(channel) & ACE_MSR_LEVELS) == inputs;
}

/*
 * Memory, or another device's registers, can pass for a UART until it is asked to loop back. Some
 * clones drive their pins even then, and OUT2 is the one that leads to no other equipment.
 */
bool ace_detect_loopback(struct ace_channel *channel)
{
	struct ace_saved_regs saved;
	bool works;

	ace_loopback_enter(channel, &saved, 0);
	works = ace_loops_back(channel, UART_MCR_OUT2, UART_MSR_DCD) &&
		ace_loops_back(channel, 0, 0);
	ace_loopback_leave(channel, &saved);
	return works;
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
	ace_set_divisor(channel, ACE_FAST_DIVISOR);
	fsleep(2 * ACE_FAST_DIVISOR * ACE_SLOWEST_FRAME_US);
	ace_discard_input(channel);

	ace_update_mcr(channel, UART_MCR_AFE, 0);
	ace_loopback_wait_idle(channel);
	for (; count < ace_fifo_depth(channel) && !ace_loopback_rx_is_empty(channel); count++)
		ace_read(channel, UART_RX);
	ace_loopback_leave(channel, &saved);
	return count;
}

/*
 * The input clock
 *
 * Characters sent back to back in loopback arrive exactly one frame
 * apart, whatever the chip's delays. Each arrival is bracketed by clock readings, which bounds the
 * frame time from both sides. A run goes on until those bounds are close.
 *
 * Some clones send a stop bit too many, and some divide by the divisor plus one. So there are three
 * runs, of two word lengths and two divisors, and a clock counts only if it explains them all.
 */
struct ace_run {
	unsigned int divisor;
	unsigned int data_bits;
	s64 shortest, longest;	/* the bounds on the frame time, in ns */
};

/* A high divisor needs closer bounds, or an offset of one would not show. */
static bool ace_run_is_close(const struct ace_run *run)
{
	return run->longest - run->shortest <=
	       div_s64(run->shortest, max(4 * run->divisor, (unsigned int)ACE_RUN_PARTS));
}

/*
 * A byte that is written before the one ahead of it arrives follows that one without a gap.
 *
 * The clock may move only once a tick. So frames are counted from the last arrival before it first
 * moves, for the lower bound, and from the first one after that, for the upper. If an interrupt
 * blurred either, the run would take long, so the count then starts from a later arrival.
 */
static int ace_time_run(struct ace_channel *channel, struct ace_run *run, unsigned long deadline)
{
	struct ace_time_bounds first = { }, arrival;
	int index, before = 0, after = 0, err;
	ktime_t moved = 0, width, blur = KTIME_MAX;

	ace_loopback_restart(channel, run->divisor);
	ace_set_lcr(channel, run->data_bits == 5 ? UART_LCR_WLEN5 : UART_LCR_WLEN8);
	run->shortest = 0;
	run->longest = S64_MAX;
	err = ace_loopback_send(channel, 0);
	if (err)
		return err;

	for (index = 0; !ace_run_is_close(run); index++) {
		if (time_after(jiffies, deadline) || ace_loopback_send(channel, index + 1))
			return -ETIMEDOUT;
		err = ace_loopback_receive(channel, index, &arrival);
		if (err)
			return err;
		width = arrival.latest - arrival.earliest;
		if (width < blur >> 2) {
			first = arrival;
			blur = width;
			moved = 0;
		}

		if (arrival.latest == first.latest)
			before = index;
		else
			run->shortest = max(run->shortest, div_s64(arrival.earliest - first.latest,
								   index - before));
		if (moved) {
			run->longest = min(run->longest,
					   div_s64(arrival.latest - moved, index - after) + 1);
		} else if (arrival.earliest != first.earliest) {
			moved = arrival.earliest;
			after = index;
			blur = max(blur, width);
		}
	}
	return run->shortest <= run->longest ? 0 : -EAGAIN;
}

/* A run that the CPU falls behind is made again at half the rate. */
static int ace_time_runs(struct ace_channel *channel, struct ace_run *runs)
{
	unsigned long deadline = jiffies + ACE_MEASURE_JIFFIES;
	unsigned int divisor = ACE_FAST_DIVISOR, done = 0;
	int err;

	while (done < ACE_NR_RUNS) {
		cond_resched();
		runs[done].divisor = divisor;
		runs[done].data_bits = done == 1 ? 8 : 5;
		err = ace_time_run(channel, &runs[done], deadline);
		if (!err)
			done++;
		else if (err != -EAGAIN || divisor >= ACE_LAST_RUN_DIVISOR)
			return err;
		if (err || done == ACE_NR_RUNS - 1)
			divisor *= 2;
	}
	/* Jiffies and the PIT lose a tick if the CPU is away for one. Short frames notice that. */
	return ace_clock_is_tick_based() && runs->longest > TICK_NSEC / 2 ? -EAGAIN : 0;
}

/* Returns the clock that would give all runs, on a chip with these two departures; or 0. */
static u64 ace_fit_clock(const struct ace_run *runs, unsigned int extra_bits, unsigned int offset)
{
	u64 lowest = 0, highest = U64_MAX, clocks;
	const struct ace_run *run;

	for (run = runs; run < runs + ACE_NR_RUNS; run++) {
		clocks = (run->data_bits + 2 + extra_bits) * (run->divisor + offset) *
			 ACE_OVERSAMPLING;
		lowest = max(lowest, div64_u64(clocks * NSEC_PER_SEC, run->longest));
		highest = min(highest, div64_u64(clocks * NSEC_PER_SEC, run->shortest));
	}
	return lowest <= highest ? (lowest + highest) / 2 : 0;
}

/* Returns the clock in Hz and sets the divisor's offset, or returns 0. Needs loopback, FIFOs on. */
static unsigned int ace_measure_clock(struct ace_channel *channel)
{
	struct ace_run runs[ACE_NR_RUNS];
	unsigned int extra_bits, offset;
	u64 clock;

	if (ace_time_runs(channel, runs))
		return 0;
	for (offset = 0; offset <= 1; offset++) {
		for (extra_bits = 0; extra_bits <= 1; extra_bits++) {
			clock = ace_fit_clock(runs, extra_bits, offset);
			if (clock < ACE_MIN_CLOCK || clock > ACE_MAX_CLOCK)
				continue;
			channel->verified.divisor_offset = offset;
			return ace_snap_clock(clock);
		}
	}
	return 0;
}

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
	if (ace_loopback_send(channel, ACE_TEST_BYTE) || ace_loopback_send(channel, 0))
		return -ETIMEDOUT;
	err = ace_loopback_receive(channel, ACE_TEST_BYTE, &first);
	if (err)
		return err;
	if (!ace_loopback_rx_is_empty(channel))
		return -EAGAIN;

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
