// SPDX-License-Identifier: GPL-2.0
/* Decides when a port's poll timer fires. ace_port_service.c does the polling. */
#include "ace_port.h"

/* Faster polling would be mostly timer overhead, and slower would be felt at a keyboard. */
#define ACE_MIN_POLL_NS		(50 * NSEC_PER_USEC)
#define ACE_MAX_POLL_NS		(20 * NSEC_PER_MSEC)

/* Polls that find nothing take at most this fraction of a CPU, all ports together... */
#define ACE_IDLE_POLL_FRACTION	20
/* ...unless that would make them rarer than 8250's. */
#define ACE_MAX_IDLE_GAP_NS	(4 * NSEC_PER_MSEC)

#define ACE_CTS_POLL_NS		(4 * NSEC_PER_MSEC)

static atomic_t ace_nr_polled;

void ace_poll_count_ports(int change)
{
	atomic_add(change, &ace_nr_polled);
}

/* The shortest time between two polls that this machine's timers allow. */
u32 ace_poll_shortest_ns(void)
{
	return max_t(u32, hrtimer_resolution, ACE_MIN_POLL_NS);
}

/* Brings the next poll forward, unless it is due sooner. A coarse timer is set a tick early. */
void ace_poll_within(struct ace_port *port, s64 ns)
{
	struct hrtimer *timer = &port->poll.timer;
	ktime_t when = ktime_get() + max_t(s64, ns - hrtimer_resolution, ACE_MIN_POLL_NS);

	lockdep_assert_held(&port->uart.lock);
	when = max(when, port->poll.earliest);
	if (!hrtimer_is_queued(timer) || ktime_before(when, hrtimer_get_expires(timer)))
		hrtimer_start(timer, when, HRTIMER_MODE_ABS);
}

/* Allows no poll for this long, whatever ace_poll_within() is asked. */
void ace_poll_not_before(struct ace_port *port, u64 ns)
{
	struct hrtimer *timer = &port->poll.timer;

	lockdep_assert_held(&port->uart.lock);
	port->poll.earliest = ktime_add_ns(ktime_get(), ns);
	if (hrtimer_is_queued(timer) && hrtimer_get_expires(timer) < port->poll.earliest)
		hrtimer_start(timer, port->poll.earliest, HRTIMER_MODE_ABS);
}

/* Half the time that the RX FIFO takes to fill, and less than auto-RTS takes to stop the sender. */
u64 ace_poll_interval_ns(const struct ace_port *port)
{
	const struct ace_channel *channel = &port->channel;
	unsigned int depth = ace_port_reads_each_byte(port) ? 1 : ace_fifo_depth(channel);

	if (ace_autoflow_on(channel))
		depth = clamp(channel->trigger * 3U / 2, 1U, depth);
	return (u64)port->channel.frame_ns * depth / 2;
}

/* Sets a polled port's next poll: after the usual interval, or when the TX FIFO will be empty. */
void ace_poll_schedule(struct ace_port *port)
{
	s64 delay = min_t(u64, ace_poll_interval_ns(port), ACE_MAX_POLL_NS);
	s64 until_empty = ktime_sub(port->tx.fifo_due, ktime_get());

	if (until_empty > 0)
		delay = min(delay, until_empty);
	/* THRE comes late after a lone byte (TL16C554A, note 5), so ask again soon. */
	else if (!port->tx.fifo_empty && ace_port_has_small_loads(port))
		delay = min_t(s64, delay, port->channel.frame_ns / 4);
	ace_poll_within(port, delay);
}

/* Under autoflow the chips raise no interrupt for CTS, so it is polled while a task waits. */
void ace_poll_schedule_cts(struct ace_port *port)
{
	if (port->modem.awaited && ace_autoflow_on(&port->channel))
		ace_poll_within(port, ACE_CTS_POLL_NS);
}

/*
 * Spaces out idle polls by their CPU cost: the lower of the last two, in case one was stalled.
 * Returns the longest that polls may then be apart.
 */
u32 ace_poll_note_idle(struct ace_port *port, u64 cost_ns)
{
	u64 gap_ns = min(cost_ns, port->poll.idle_cost_ns) * ACE_IDLE_POLL_FRACTION *
		     atomic_read(&ace_nr_polled);

	port->poll.idle_cost_ns = cost_ns;
	gap_ns = min_t(u64, gap_ns, ACE_MAX_IDLE_GAP_NS);
	if (gap_ns > hrtimer_resolution)
		ace_poll_not_before(port, gap_ns - hrtimer_resolution);
	/* From one poll to the next also lie the polls themselves, and the timer's latency. */
	return gap_ns + gap_ns / 2;
}

void ace_poll_init(struct ace_port *port, enum hrtimer_restart (*function)(struct hrtimer *))
{
	hrtimer_setup(&port->poll.timer, function, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
}
