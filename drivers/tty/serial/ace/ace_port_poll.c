// SPDX-License-Identifier: GPL-2.0
/* A port's timer: serves it where no interrupt does, and ends its pauses. */
#include "ace_compat.h"
#include "ace_port.h"

/* Faster would be all timer and no work; slower would be felt at a keyboard. */
#define ACE_MIN_POLL_NS		(50 * NSEC_PER_USEC)
#define ACE_MAX_POLL_NS		(20 * NSEC_PER_MSEC)

/* Polls that find nothing take at most this fraction of a CPU, all ports together... */
#define ACE_IDLE_POLL_FRACTION	20
/* ...unless that would make them rarer than 8250's. */
#define ACE_MAX_IDLE_GAP_NS	(4 * NSEC_PER_MSEC)

#define ACE_CTS_POLL_NS		(4 * NSEC_PER_MSEC)

static atomic_t ace_nr_polled;

/* Never puts off a poll that is due sooner. */
void ace_port_poll_within(struct ace_port *port, s64 ns)
{
	struct hrtimer *timer = &port->poll.timer;
	ktime_t when = ktime_add_ns(ktime_get(), max_t(s64, ns, ACE_MIN_POLL_NS));

	when = max(when, port->poll.earliest);
	if (!hrtimer_is_queued(timer) || ktime_before(when, hrtimer_get_expires(timer)))
		hrtimer_start(timer, when, HRTIMER_MODE_ABS);
}

/* No poll comes sooner than this, whoever asks. */
void ace_port_put_off_poll(struct ace_port *port, u64 ns)
{
	struct hrtimer *timer = &port->poll.timer;

	port->poll.earliest = ktime_add_ns(ktime_get(), ns);
	if (hrtimer_is_queued(timer) && hrtimer_get_expires(timer) < port->poll.earliest)
		hrtimer_start(timer, port->poll.earliest, HRTIMER_MODE_ABS);
}

/* Twice in the time that the FIFO takes to fill, and before auto-RTS would stop the sender. */
static u64 ace_poll_interval_ns(const struct ace_port *port)
{
	const struct ace_channel *channel = &port->channel;
	unsigned int depth = ace_port_low_latency(port) ? 1 : ace_fifo_depth(channel);

	if (channel->mcr & UART_MCR_AFE)
		depth = clamp(channel->trigger * 3U / 2, 1U, depth);
	return (u64)port->uart.frame_time * depth / 2;
}

/* The poll comes sooner if the transmitter will be free. */
void ace_port_schedule_poll(struct ace_port *port)
{
	s64 delay = min_t(u64, ace_poll_interval_ns(port), ACE_MAX_POLL_NS);
	s64 until_room = ktime_sub(port->tx_due, ktime_get());

	if (until_room > 0)
		delay = min(delay, until_room);
	ace_port_poll_within(port, delay);
}

void ace_port_set_polled(struct ace_port *port, bool polled)
{
	if (polled != port->polled)
		atomic_add(polled ? 1 : -1, &ace_nr_polled);
	port->polled = polled;
	if (polled)
		ace_port_poll_within(port, 0);
}

/* Under autoflow the chips raise no interrupt for CTS, so look at it while a task waits. */
void ace_port_watch_cts(struct ace_port *port)
{
	if (port->open && port->modem_awaited && port->channel.mcr & UART_MCR_AFE)
		ace_port_poll_within(port, ACE_CTS_POLL_NS);
}

static void ace_poll_chip(struct ace_port *port)
{
	/* First, so that the time spent here does not stretch the pace. */
	ace_port_schedule_poll(port);
	if (ace_port_watches_modem(port))
		ace_port_check_modem(port);
	ace_port_transmit_by_lsr(port, ace_port_receive(port, UART_IIR_NO_INT));
	ace_port_end_rest_if_due(port);
	ace_port_limit_load(port);
}

/* What interrupts leave undone: output that has paused, and CTS. */
static void ace_assist_interrupts(struct ace_port *port)
{
	if (port->tx_room)
		ace_port_found_room(port);
	if (wq_has_sleeper(&port->uart.state->port.delta_msr_wait)) {
		ace_port_check_modem(port);
		ace_port_watch_cts(port);
	}
}

/* Goes by the cheaper of the last two polls, since one may have been stalled. */
static void ace_limit_idle_polls(struct ace_port *port, u64 cost_ns)
{
	u64 gap_ns = min(cost_ns, port->poll.idle_cost_ns) * ACE_IDLE_POLL_FRACTION *
		     atomic_read(&ace_nr_polled);

	port->poll.idle_cost_ns = cost_ns;
	ace_port_put_off_poll(port, min_t(u64, gap_ns, ACE_MAX_IDLE_GAP_NS));
}

static enum hrtimer_restart ace_poll(struct hrtimer *timer)
{
	struct ace_port *port = container_of(timer, struct ace_port, poll.timer);
	const struct uart_icount *icount = &port->uart.icount;
	u64 begun = ace_load_begin(), cost_ns;
	unsigned long flags;
	u32 received;

	uart_port_lock_irqsave(&port->uart, &flags);
	received = icount->rx;
	if (port->open && ace_port_is_alive(port)) {
		ace_port_end_pause(port);
		if (port->polled)
			ace_poll_chip(port);
		else
			ace_assist_interrupts(port);
	}
	cost_ns = ace_load_end(begun);
	if (port->polled && icount->rx == received && ktime_after(ktime_get(), port->tx_end))
		ace_limit_idle_polls(port, cost_ns);
	uart_unlock_and_check_sysrq_irqrestore(&port->uart, flags);
	ace_port_wake_writers(port);
	return HRTIMER_NORESTART;
}

void ace_poll_init(struct ace_port *port)
{
	hrtimer_setup(&port->poll.timer, ace_poll, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
}
