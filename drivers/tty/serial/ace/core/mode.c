// SPDX-License-Identifier: GPL-2.0
/*
 * Derives from a port's state how it is served, and its trigger level, flow control and IER. A file
 * that changes any of that state calls ace_mode_update(). Only registers that differ are written.
 */
#include <linux/math64.h>

#include "internal.h"

#define ACE_IER_INPUT		(UART_IER_RDI | UART_IER_RLSI)

/* Slower polling would be felt at a keyboard. */
#define ACE_MAX_POLL_NS		(20 * NSEC_PER_MSEC)

atomic_t ace_nr_streams, ace_nr_polled;

/* The RX trigger level that the port has, or will have as a 16550A, unless it is swept. */
unsigned int ace_mode_trigger(const struct ace_port *port)
{
	const struct ace_variant *chip = READ_ONCE(port->probe.chip);
	unsigned int bytes = port->mode.user_trigger, bit_ns = port->channel.bit_ns;

	if (!chip || !ace_variant_has_fifo(chip))
		chip = ace_variant_generic(ACE_CLASS_FIFO);
	if (bytes && !port->message.idle_bits)
		return chip->fifo->triggers[ace_trigger_index(chip->fifo, bytes)];
	return ace_port_reads_each_byte(port) ? 1 : ace_default_trigger(chip->fifo, bit_ns);
}

/* Whether a stream needs nothing but its bytes moved. stream.c has ruled out rx_hold=0. */
static bool ace_is_plain_stream(const struct ace_port *port)
{
	const struct ace_channel *channel = &port->channel;

	/* On PREEMPT_RT, a real-time task can starve the timer. */
	if (IS_ENABLED(CONFIG_PREEMPT_RT) || ace_timers_are_coarse())
		return false;
	/* In a suspend, the port's interrupt may have to wake the machine. */
	if (port->uart.dev->power.is_prepared)
		return false;
	if (!port->irqtest.out2_gates || !channel->may_burst || !channel->verified.lsr ||
	    !ace_fifo_on(channel))
		return false;
	/* A sender with one stop bit would outrun the sweep. In loopback, OUT2 is DCD. */
	if (channel->lcr & UART_LCR_STOP || channel->mcr & UART_MCR_LOOP)
		return false;
	return !ace_port_is_rs485(port) && !ace_autoflow_on(channel) && !port->mode.watch_modem &&
	       !ace_port_reads_each_byte(port) && !port->mode.user_trigger &&
	       !ace_port_has_small_loads(port);
}

/* A lone stream costs less by interrupts. */
bool ace_mode_should_sweep(const struct ace_port *port)
{
	return ace_port_in_stream(port) && atomic_read(&ace_nr_streams) > 1 &&
	       !ace_port_is_polled(port) && !ace_port_input_paused(port) &&
	       ace_is_plain_stream(port);
}

static enum ace_served_by ace_mode_choose_service(const struct ace_port *port)
{
	if (!port->link.group || port->faults.stuck_ier == ACE_IER_BITS ||
	    !port->channel.variant->irq_passes(port->channel.mcr))
		return ACE_POLLED;
	return ace_mode_should_sweep(port) ? ACE_SWEPT : ACE_INTERRUPTS;
}

/*
 * Steps of 8 characters cost less than those of 4, but leave less room for a stall. They are used
 * from a heavy load until it is no longer high.
 */
static unsigned int ace_mode_step_frames(bool long_now)
{
	return ace_load_above(long_now ? ACE_HIGH_LOAD_PERCENT : ACE_HEAVY_LOAD_PERCENT) ? 8 : 4;
}

/* Steps of one length fall on the same instants, so that ports of one rate share each sweep. */
static void ace_mode_start_steps(struct ace_port *port, unsigned int frames, ktime_t now)
{
	struct ace_channel *channel = &port->channel;
	u32 step_ns = frames * channel->frame_ns, past_ns;

	/* A step must not take an overrun from before the last burst for a later one. */
	ace_read_lsr(channel);
	channel->variant->set_fifo(channel, frames);
	div_u64_rem(now, step_ns, &past_ns);
	ace_sweep_set(port, ACE_DUE_VISIT, now - past_ns + step_ns);
}

/* For a swept port that has made its step at @step. Follows the load, and the number of streams. */
void ace_mode_review_steps(struct ace_port *port, ktime_t step)
{
	unsigned int frames = ace_mode_step_frames(port->channel.trigger == 8);

	if (atomic_read(&ace_nr_streams) < 2)
		ace_mode_update(port);
	else if (frames != port->channel.trigger)
		ace_mode_start_steps(port, frames, step);
}

/* Half the time that the RX FIFO takes to fill, and less than auto-RTS takes to stop the sender. */
u64 ace_mode_poll_interval_ns(const struct ace_port *port)
{
	const struct ace_channel *channel = &port->channel;
	unsigned int depth = ace_port_reads_each_byte(port) ? 1 : ace_fifo_depth(channel);

	if (ace_autoflow_on(channel))
		depth = clamp(channel->trigger * 3U / 2, 1U, depth);
	return min_t(u64, (u64)channel->frame_ns * depth / 2, ACE_MAX_POLL_NS);
}

/* A coarse timer is set a tick early. */
void ace_mode_poll_within(struct ace_port *port, ktime_t now, s64 ns)
{
	ace_sweep_by(port, ACE_DUE_VISIT,
		     now + max_t(s64, ns - hrtimer_resolution, ACE_MIN_WAIT_NS));
}

/* Under autoflow the chips raise no interrupt for CTS, so it is polled while a task waits. */
void ace_mode_poll_cts(struct ace_port *port)
{
	if (port->modem.awaited && ace_autoflow_on(&port->channel))
		ace_mode_poll_within(port, ktime_get(), ACE_MAX_HOLD_NS);
}

/*
 * THRE's interrupt is enabled only while the FIFO has output, since some clones clear it in no
 * other way. In an oops, the console calls this without the port lock.
 */
void ace_mode_update_ier(struct ace_port *port)
{
	const struct ace_mode *mode = &port->mode;
	u8 ier = mode->served_by == ACE_SWEPT ? ACE_IER_INPUT : 0;

	if (mode->served_by == ACE_INTERRUPTS && !mode->masked)
		ier = (ace_port_input_paused(port) ? 0 : ACE_IER_INPUT) |
		      (port->tx.fifo_empty ? 0 : UART_IER_THRI) |
		      (mode->watch_modem ? UART_IER_MSI : 0);
	ace_set_ier(&port->channel, ier & ~port->faults.stuck_ier);
}

/* OUT2 keeps a swept port off the IRQ, and one whose output is stuck whatever IER says. */
static void ace_mode_update_gate(struct ace_port *port)
{
	struct ace_channel *channel = &port->channel;
	bool open = !ace_port_is_swept(port) && port->faults.stuck_ier != ACE_IER_BITS;

	if (!port->link.group || port->modem.out2 != ACE_OUT2_SET)
		return;
	/* An undriven IRQ floats high. A pending cause makes an edge only after it has been low. */
	if (open && !(channel->mcr & UART_MCR_OUT2))
		ace_set_ier(channel, 0);
	ace_update_mcr(channel, UART_MCR_OUT2, open ? UART_MCR_OUT2 : 0);
}

static bool ace_is_by_sweep(enum ace_served_by served_by)
{
	return served_by == ACE_SWEPT || served_by == ACE_POLLED;
}

static void ace_mode_set_service(struct ace_port *port, enum ace_served_by served_by)
{
	struct ace_status *status = port->link.status;
	enum ace_served_by before = port->mode.served_by;

	if (served_by == before)
		return;
	port->mode.served_by = served_by;
	atomic_add((served_by == ACE_POLLED) - (before == ACE_POLLED), &ace_nr_polled);
	if (status && ace_is_by_sweep(served_by) != ace_is_by_sweep(before))
		atomic_xor(port->wiring.status_bit, &status->by_timer);

	if (served_by == ACE_SWEPT) {
		port->sweep.due[ACE_DUE_PUSH] = KTIME_MAX;
		ace_mode_start_steps(port, ace_mode_step_frames(false), ktime_get());
	} else if (before == ACE_SWEPT) {
		/* Held input and new output were left for the next step. */
		port->sweep.due[ACE_DUE_VISIT] = KTIME_MAX;
		port->sweep.due[ACE_DUE_PUSH] = 0;
		ace_sweep_set(port, ACE_DUE_TX_RESUME, 0);
	}
}

/*
 * Under autoflow the chips raise no interrupt for CTS, so UPSTAT_AUTOCTS tells serial_core not to
 * wait for one. It still throttles by clearing RTS. RS-485 has no flow control by either pin.
 */
static void ace_mode_update_flow(struct ace_port *port)
{
	struct ace_channel *channel = &port->channel;
	struct uart_port *uart = &port->uart;
	tcflag_t cflag = port->mode.cflag;
	bool wanted = cflag & CRTSCTS && !ace_port_is_rs485(port);
	bool in_software = !channel->variant->set_autoflow(channel, wanted) && wanted;

	uart->status = (uart->status & ~UPSTAT_AUTOCTS) | (in_software ? 0 : UPSTAT_AUTOCTS);
	port->mode.watch_modem = in_software || UART_ENABLE_MS(uart, cflag & ~CRTSCTS) ||
				 port->modem.awaited || (port->modem.counted && cflag & CRTSCTS);
}

void ace_mode_update(struct ace_port *port)
{
	lockdep_assert_held(&port->uart.lock);
	if (!ace_port_is_open(port))
		return;
	ace_mode_update_flow(port);
	ace_mode_set_service(port, ace_mode_choose_service(port));
	if (!ace_port_is_swept(port))
		port->channel.variant->set_fifo(&port->channel, ace_mode_trigger(port));
	ace_mode_update_gate(port);
	ace_mode_update_ier(port);

	if (ace_port_is_polled(port) || port->faults.stuck_ier)
		ace_mode_poll_within(port, ktime_get(), 0);
	ace_mode_poll_cts(port);
	ace_limits_update(port);
}

/* Stops interrupts and the sweep. The FIFOs and autoflow stay as they are, for shutdown to end. */
void ace_mode_close(struct ace_port *port)
{
	lockdep_assert_held(&port->uart.lock);
	ace_mode_set_service(port, ACE_CLOSED);
	ace_mode_update_ier(port);
	ace_sweep_cancel_all(port);
}
