// SPDX-License-Identifier: GPL-2.0
/* Tells the user, as a setting is made, that this machine cannot honour it. */
#include <linux/math64.h>
#include <linux/sysfs.h>

#include "../ace_port.h"

/* The usual rates are these two, halved or doubled. */
#define ACE_HIGHEST_LOW_RATE	38400
#define ACE_LOWEST_HIGH_RATE	57600

static const char * const ace_limit_names[ACE_NR_LIMITS] = {
	[ACE_LIMIT_RATE]		= "rate",
	[ACE_LIMIT_LOW_LATENCY]		= "low_latency",
	[ACE_LIMIT_RS485_GAPS]		= "rs485_gaps",
	[ACE_LIMIT_RS485_DELAYS]	= "rs485_delays",
	[ACE_LIMIT_IDLE_BITS]		= "rx_idle_bits",
};

/* Settings are made under the port lock, which the console may need. So a work item logs this. */
void ace_limits_log(struct ace_port *port)
{
	unsigned long limits = xchg(&port->limits.unlogged, 0) & READ_ONCE(port->limits.exceeded);
	unsigned int limit;

	if (__test_and_clear_bit(ACE_LIMIT_RATE, &limits))
		ace_port_warn(port, "without an IRQ, the port keeps up with at most %u baud",
			      READ_ONCE(port->limits.max_polled_baud));
	for_each_set_bit(limit, &limits, ACE_NR_LIMITS)
		ace_port_warn(port, "%s: beyond this machine's limits; run 'acectl doctor'",
			      ace_limit_names[limit]);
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
	bool polled = !port->irq_client.group || test_bit(ACE_STUCK_IRQ, &port->faults.seen);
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

/* On a slow CPU or bus, or with many ports, idle polls are further apart than the timers allow. */
void ace_limits_note_poll_gap(struct ace_port *port, u32 ns)
{
	if (ns <= port->limits.poll_gap_ns)
		return;
	WRITE_ONCE(port->limits.poll_gap_ns, ns);
	ace_limits_update(port);
}

/* @baud is a rate that the clock cannot give, or 0 once another has been asked for. */
void ace_limits_note_unreachable(struct ace_port *port, unsigned int baud)
{
	WRITE_ONCE(port->limits.withdrawn_baud, 0);
	WRITE_ONCE(port->limits.unreachable_baud, baud);
}

/*
 * termios reads back the true rate, so every later tcsetattr() seems to ask for that. One that
 * serial_core does not pass on does no more, and is taken to accept it. Any other keeps the note.
 */
void ace_limits_withdraw_unreachable(struct ace_port *port)
{
	WRITE_ONCE(port->limits.withdrawn_baud, xchg(&port->limits.unreachable_baud, 0));
}

void ace_limits_keep_unreachable(struct ace_port *port)
{
	cmpxchg(&port->limits.unreachable_baud, 0, READ_ONCE(port->limits.withdrawn_baud));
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
