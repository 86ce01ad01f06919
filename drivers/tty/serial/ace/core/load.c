// SPDX-License-Identifier: GPL-2.0
/*
 * Measures the driver's own time on each CPU. Nothing else decides whether it is overloaded.
 *
 * A run is one call of the IRQ handler or of the sweep. If it leaves work undone, the next follows
 * at once, so the time between them counts too. That also shows saturation on a CPU with no TSC,
 * whose local_clock() moves only between runs.
 *
 * What gives way above seven eighths of a CPU
 *
 * Output waits first, and then input under autoflow. Neither loses a byte. Other input pauses only
 * to keep the machine alive. Each limit is a character time higher than its base, so that the
 * fastest ports reach it first. Each pause lasts until the excess would be gone.
 */
#include <linux/jiffies.h>
#include <linux/minmax.h>
#include <linux/sched/clock.h>

#include "internal.h"

/* A saturated CPU adds 1 ms of excess in 8 ms. */
#define ACE_AUTOFLOW_EXCESS_NS	(2 * NSEC_PER_MSEC)
#define ACE_INPUT_EXCESS_NS	(10 * NSEC_PER_MSEC)
#define ACE_FLOOD_JIFFIES	(HZ / 10)

DEFINE_PER_CPU(struct ace_load, ace_loads);

static void ace_load_add_busy(struct ace_load *load, s64 ns)
{
	u32 busy_ns = clamp_t(s64, ns, 0, ACE_LOAD_WINDOW_NS);

	load->recent_ns += (u64)(ACE_LOAD_WINDOW_NS - load->recent_ns) * busy_ns /
			   ACE_LOAD_WINDOW_NS;
	load->excess_ns = min(load->excess_ns + busy_ns / 8, 2 * ACE_LOAD_WINDOW_NS);
}

static void ace_load_add_idle(struct ace_load *load, s64 ns)
{
	u32 idle_ns = clamp_t(s64, ns, 0, U32_MAX);

	load->recent_ns -= (u64)load->recent_ns * min(idle_ns, ACE_LOAD_WINDOW_NS) /
			   ACE_LOAD_WINDOW_NS;
	load->excess_ns -= min(load->excess_ns, idle_ns - idle_ns / 8);
}

/* Returns the time, for ace_load_ran_long(). */
u64 ace_load_begin(void)
{
	struct ace_load *load = this_cpu_ptr(&ace_loads);
	u64 now = local_clock();

	if (now - load->counted_to < load->gap_ns)
		ace_load_add_busy(load, now - load->counted_to);
	else
		ace_load_add_idle(load, now - load->counted_to);
	load->counted_to = now;
	return now;
}

/* Whether it is time to let other interrupts in. Without a TSC to tell by, it always is. */
bool ace_load_ran_long(u64 begun)
{
	u64 now = local_clock();

	return now == begun || now - begun >= ACE_LONG_RUN_NS;
}

void ace_load_end(bool unfinished)
{
	struct ace_load *load = this_cpu_ptr(&ace_loads);
	u64 now = local_clock();

	ace_load_add_busy(load, now - load->counted_to);
	load->gap_ns = !unfinished ? 0 : now == load->counted_to ? 2 * TICK_NSEC : ACE_LONG_RUN_NS;
	load->counted_to = now;
}

/* When ace_overload_is_flood() last held for any port. */
static unsigned long ace_last_flood = INITIAL_JIFFIES - HZ;

static bool ace_overload_pause(struct ace_port *port, enum ace_deadline resume, u64 base_ns)
{
	u32 excess_ns = ace_load_excess_ns();

	if (likely(excess_ns <= base_ns + port->channel.frame_ns))
		return false;
	ace_sweep_set(port, resume, ktime_get() + excess_ns);
	return true;
}

/*
 * Returns whether the next load must wait. A gap would end an RS-485 frame. Under autoflow, output
 * cannot outrun a receiver, and longer runs of the handler cost less for each byte.
 */
bool ace_overload_holds_output(struct ace_port *port)
{
	/* With coarse timers, even the shortest pause lasts until a tick. */
	u32 base_ns = ace_autoflow_on(&port->channel) ? ACE_AUTOFLOW_EXCESS_NS :
							ACE_MIN_WAIT_NS + hrtimer_resolution / 2;

	if (ace_port_is_rs485(port) || port->uart.x_char)
		return false;
	return ace_sweep_pending(port, ACE_DUE_TX_RESUME) ||
	       ace_overload_pause(port, ACE_DUE_TX_RESUME, base_ns);
}

/* Small loads cost more, so an excess alone would keep them on. They do not make output late. */
static bool ace_overload_is_flood(const struct ace_port *port)
{
	s64 frame_ns = port->channel.frame_ns;

	return ace_load_excess_ns() > ACE_MIN_WAIT_NS + frame_ns && !port->tx.fifo_empty &&
	       ktime_get() - port->tx.fifo_due > frame_ns * ACE_USUAL_FIFO_SIZE / 4;
}

/*
 * In a flood between our own ports, the receiver is read once for each load, but not at the same
 * point of it. So two loads must fit above its trigger level. A sweep keeps better time.
 */
unsigned int ace_overload_load_size(const struct ace_port *port)
{
	if (likely(jiffies - READ_ONCE(ace_last_flood) > ACE_FLOOD_JIFFIES) ||
	    ace_autoflow_on(&port->channel) || ace_port_is_rs485(port))
		return port->tx.fifo_depth;
	return DIV_ROUND_UP(port->tx.fifo_depth, ace_port_is_swept(port) ? 2 : 4);
}

/* Under a high load, low_latency's interrupt for each byte would cost other ports their input. */
void ace_overload_limit_low_latency(struct ace_port *port, bool high_load)
{
	unsigned long *retry = &port->faults.low_latency_retry;
	bool gave_way = *retry;

	if (high_load)
		*retry = (jiffies + HZ) | 1;
	else if (gave_way && time_after(jiffies, *retry))
		*retry = 0;
	if (gave_way != !!*retry)
		ace_mode_update(port);
}

/* The share is an average, and would show a sudden load only after a FIFO has overrun. */
static bool ace_overload_is_near(void)
{
	return ace_load_above(ACE_HIGH_LOAD_PERCENT) || ace_load_excess_ns() > ACE_MIN_WAIT_NS / 2;
}

/* Call after reading input. */
void ace_overload_limit_input(struct ace_port *port)
{
	bool autoflow = ace_autoflow_on(&port->channel);
	u64 base_ns;

	if (port->uart.flags & UPF_LOW_LATENCY)
		ace_overload_limit_low_latency(port, ace_overload_is_near());
	/* All that follows needs a greater excess than this. */
	if (likely(ace_load_excess_ns() <= ACE_MIN_WAIT_NS))
		return;
	if (ace_overload_is_flood(port))
		WRITE_ONCE(ace_last_flood, jiffies);
	/* One run on a slow CPU can add a character time of excess, and so reach a slower port. */
	base_ns = autoflow ? 2 * ACE_AUTOFLOW_EXCESS_NS :
			     ACE_INPUT_EXCESS_NS + 2ULL * port->channel.frame_ns;
	if (!ace_overload_pause(port, ACE_DUE_RX_RESUME, base_ns))
		return;
	if (!autoflow)
		ace_fault_note(port, ACE_OVERLOAD);
	ace_mode_update(port);
}
