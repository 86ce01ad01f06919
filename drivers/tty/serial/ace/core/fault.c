// SPDX-License-Identifier: GPL-2.0
/*
 * Counts and logs a port's hardware faults, and the settings that this machine cannot honour.
 *
 * One rule covers an interrupt that keeps coming without work: it is turned off for a second, and
 * the port is polled for what it stood for. Resetting a FIFO, or reading an empty one, could lose a
 * byte unnoticed.
 */
#include <linux/math64.h>
#include <linux/sysfs.h>
#include <linux/tty.h>

#include "internal.h"
#include "trace.h"

/* A modem input chatters if it changes at more than about 5 kHz. */
#define ACE_CHATTER_IRQS	64
#define ACE_CHATTER_JIFFIES	msecs_to_jiffies(10)

/* The usual rates are these two, halved or doubled. */
#define ACE_HIGHEST_LOW_RATE	38400
#define ACE_LOWEST_HIGH_RATE	57600

/*
 * Each port has its own rate limit, so that a noisy one silences no other. Must not be called under
 * the port lock, which the console may need.
 */
void ace_port_warn(struct ace_port *port, const char *format, ...)
{
	va_list args;
	struct va_format message = { .fmt = format, .va = &args };

	/* A port that a scan examines has no device, and no name yet. */
	if (!port->uart.dev || !__ratelimit(&port->log_limit))
		return;
	va_start(args, format);
	dev_warn(port->uart.dev, "ttyS%u: %pV\n", port->uart.line, &message);
	va_end(args);
}

static const char * const ace_fault_messages[ACE_NR_FAULTS] = {
	[ACE_LOST_INTERRUPT]	= "an interrupt went missing; the watchdog served the port",
	[ACE_LOST_TRANSMIT]	= "a transmit interrupt went missing; the FIFO was refilled",
	[ACE_STUCK_PORT]	= "its interrupt does not clear; polling until it does",
	[ACE_STUCK_IRQ]		= "its IRQ has stopped working; polling until the next open",
	[ACE_MODEM_CHATTER]	= "a modem input changes too often; polling it; check the cable",
	[ACE_DEAD_CHIP]		= "the chip has stopped answering; hanging up",
	[ACE_STUCK_TRANSMITTER]	= "its transmitter does not empty; check the board and clock=",
	/* An overload is not logged, since a slow console would make it worse. */
};

static const char * const ace_limit_names[ACE_NR_LIMITS] = {
	[ACE_LIMIT_RATE]		= "rate",
	[ACE_LIMIT_LOW_LATENCY]		= "low_latency",
	[ACE_LIMIT_RS485_GAPS]		= "rs485_gaps",
	[ACE_LIMIT_RS485_DELAYS]	= "rs485_delays",
	[ACE_LIMIT_IDLE_BITS]		= "rx_idle_bits",
};

/* Faults and limits are found under the port lock, which the console may need. This logs them. */
void ace_fault_log(struct work_struct *work)
{
	struct ace_port *port = container_of(work, struct ace_port, faults.log_work);
	unsigned long faults = xchg(&port->faults.unlogged, 0);
	unsigned long limits = xchg(&port->limits.unlogged, 0) & READ_ONCE(port->limits.exceeded);
	unsigned int i;

	for_each_set_bit(i, &faults, ACE_NR_FAULTS)
		ace_port_warn(port, "%s", ace_fault_messages[i]);
	if (__test_and_clear_bit(ACE_LIMIT_RATE, &limits))
		ace_port_warn(port, "without an IRQ, the port keeps up with at most %u baud",
			      READ_ONCE(port->limits.max_polled_baud));
	for_each_set_bit(i, &limits, ACE_NR_LIMITS)
		ace_port_warn(port, "%s: beyond this machine's limits; run 'acectl doctor'",
			      ace_limit_names[i]);
	if (faults & BIT(ACE_DEAD_CHIP))
		tty_port_tty_hangup(&port->uart.state->port, false);
}

/* A fault is counted every time, and logged once for each open. */
void ace_fault_note(struct ace_port *port, enum ace_fault fault)
{
	struct ace_faults *faults = &port->faults;

	lockdep_assert_held(&port->uart.lock);
	trace_ace_recovery(port->uart.line, fault);
	WRITE_ONCE(faults->counts[fault], faults->counts[fault] + 1);
	if (!ace_fault_messages[fault] || __test_and_set_bit(fault, &faults->seen))
		return;
	set_bit(fault, &faults->unlogged);
	schedule_work(&faults->log_work);
}

static void ace_fault_poll_instead(struct ace_port *port, enum ace_fault fault, u8 ier)
{
	ace_fault_note(port, fault);
	port->faults.stuck_ier |= ier;
	/* Only the test at the next open can show that an IRQ works again. */
	ace_sweep_set(port, ACE_DUE_RETRY,
		      fault == ACE_STUCK_IRQ ? KTIME_MAX : ktime_get() + NSEC_PER_SEC);
	ace_mode_update(port);
}

/* IIR showed a cause that had no work behind it. @lsr is 0 if LSR was not read. */
void ace_fault_note_spurious(struct ace_port *port, u8 lsr)
{
	/* IIR may lag for up to a bit time, and each try takes at least a microsecond. */
	unsigned int lagging = port->channel.iir_lag_end ? port->channel.bit_ns / NSEC_PER_USEC : 0;

	lockdep_assert_held(&port->uart.lock);
	if (++port->faults.spurious < ACE_MAX_SPURIOUS + lagging)
		return;
	port->faults.spurious = 0;
	port->channel.stuck_lsr |= lsr & (UART_LSR_BRK_ERROR_BITS | UART_LSR_FIFOE);
	ace_fault_poll_instead(port, ACE_STUCK_PORT, ACE_IER_BITS);
}

/* After chatter, data keeps its interrupts, since polling may not carry it on coarse timers. */
void ace_fault_note_modem_irq(struct ace_port *port)
{
	struct ace_faults *faults = &port->faults;

	lockdep_assert_held(&port->uart.lock);
	if (jiffies - faults->modem_irqs_since > ACE_CHATTER_JIFFIES) {
		faults->modem_irqs_since = jiffies;
		faults->modem_irqs = 0;
	}
	if (++faults->modem_irqs > ACE_CHATTER_IRQS)
		ace_fault_poll_instead(port, ACE_MODEM_CHATTER, UART_IER_MSI);
}

/* An empty bus can look like an idle chip for ever, so once a second the chip is asked. */
void ace_fault_ask_chip(struct ace_port *port)
{
	struct ace_channel *channel = &port->channel;

	lockdep_assert_held(&port->uart.lock);
	if (jiffies - port->faults.chip_asked < HZ)
		return;
	port->faults.chip_asked = jiffies;
	/* With the FIFOs on, an echo of LCR's value shows at the next status read instead. */
	ace_chip_is_gone(channel, ace_fifo_on(channel) ? ~channel->lcr : channel->lcr);
}

/* Called every watchdog period. */
void ace_fault_note_health(struct ace_port *port, enum ace_irq_health health)
{
	if (health == ACE_IRQ_QUIET)
		ace_fault_ask_chip(port);
	if (health == ACE_IRQ_MISSED)
		ace_fault_note(port, ACE_LOST_INTERRUPT);
	if (health == ACE_IRQ_BROKEN && !test_bit(ACE_STUCK_IRQ, &port->faults.seen))
		ace_fault_poll_instead(port, ACE_STUCK_IRQ, ACE_IER_BITS);
}

/* The highest usual rate at which the FIFO lasts from one poll to the next, in this frame. */
static unsigned int ace_max_polled_baud(const struct ace_port *port, u64 fifo_ns)
{
	unsigned int most = div64_u64(fifo_ns * NSEC_PER_SEC,
				      (u64)port->channel.bit_ns * port->limits.poll_gap_ns);

	/* The gap is measured anew at that rate, and varies a little. */
	most -= most / 32;
	if (most >= ACE_LOWEST_HIGH_RATE)
		return ACE_LOWEST_HIGH_RATE * rounddown_pow_of_two(most / ACE_LOWEST_HIGH_RATE);
	return ACE_HIGHEST_LOW_RATE / roundup_pow_of_two(DIV_ROUND_UP(ACE_HIGHEST_LOW_RATE, most));
}

static unsigned long ace_polling_limits(const struct ace_port *port, u64 fifo_ns)
{
	unsigned long exceeded = 0;

	if (fifo_ns < port->limits.poll_gap_ns)
		exceeded |= BIT(ACE_LIMIT_RATE);
	if (!ace_timers_are_coarse() || port->channel.frame_ns >= TICK_NSEC)
		return exceeded;
	if (port->uart.flags & UPF_LOW_LATENCY)
		exceeded |= BIT(ACE_LIMIT_LOW_LATENCY);
	if (ace_port_is_rs485(port))
		exceeded |= BIT(ACE_LIMIT_RS485_GAPS);
	return exceeded;
}

/* Logs each limit that is newly exceeded, and all again if the rate has changed. */
void ace_limits_update(struct ace_port *port)
{
	const struct serial_rs485 *rs485 = &port->rs485.config;
	struct ace_limits *limits = &port->limits;
	unsigned int frame_time = port->channel.frame_ns, max_baud = 0;
	u64 fifo_ns = (u64)frame_time * ace_fifo_depth(&port->channel);
	bool polled = !port->link.group || test_bit(ACE_STUCK_IRQ, &port->faults.seen);
	unsigned long exceeded = 0, fresh;

	lockdep_assert_held(&port->uart.lock);
	if (frame_time != limits->frame_time)
		WRITE_ONCE(limits->poll_gap_ns, max_t(u32, hrtimer_resolution, ACE_MIN_WAIT_NS));
	if (frame_time && polled)
		exceeded = ace_polling_limits(port, fifo_ns);
	if (ace_port_is_rs485(port) && ktime_get_resolution_ns() > TICK_NSEC / 2 &&
	    (rs485->delay_rts_before_send || rs485->delay_rts_after_send))
		exceeded |= BIT(ACE_LIMIT_RS485_DELAYS);
	/* The end of a message has to be timed to within a character, with two polls in each. */
	if (port->message.idle_bits && frame_time &&
	    frame_time < (polled ? 2 * limits->poll_gap_ns : hrtimer_resolution))
		exceeded |= BIT(ACE_LIMIT_IDLE_BITS);
	if (exceeded & BIT(ACE_LIMIT_RATE))
		max_baud = ace_max_polled_baud(port, fifo_ns);

	fresh = frame_time == limits->frame_time ? exceeded & ~limits->exceeded : exceeded;
	limits->frame_time = frame_time;
	WRITE_ONCE(limits->max_polled_baud, max_baud);
	WRITE_ONCE(limits->exceeded, exceeded);
	if (fresh) {
		set_mask_bits(&limits->unlogged, 0, fresh);
		schedule_work(&port->faults.log_work);
	}
}

/* Writes the names of the limits that are exceeded, as one line of sysfs. */
ssize_t ace_limits_show(const struct ace_port *port, char *buf)
{
	unsigned long exceeded = READ_ONCE(port->limits.exceeded);
	unsigned int limit;
	int length = 0;

	for_each_set_bit(limit, &exceeded, ACE_NR_LIMITS)
		length += sysfs_emit_at(buf, length, "%s%s", length ? " " : "",
					ace_limit_names[limit]);
	return length + sysfs_emit_at(buf, length, "\n");
}
