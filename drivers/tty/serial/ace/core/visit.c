// SPDX-License-Identifier: GPL-2.0
/*
 * The way into a port from the sweep: a step of a stream, a poll, or another deadline.
 *
 * A swept port's trigger level is the number of characters in a step. So a step is mostly IIR, LSR,
 * one burst, and a load if that LSR showed THRE.
 */
#include <linux/log2.h>
#include <linux/sched/clock.h>

#include "../ace_port.h"

/*
 * Bytes that a faster sender or a late step leaves in the FIFO would stay there unseen, so it is
 * emptied once in this many steps. Long steps have less room to spare.
 */
#define ACE_EMPTYING_STEPS(trigger)	((trigger) == 4 ? 32 : 4)

/* Polls that find nothing take at most this fraction of a CPU, all ports together. */
#define ACE_IDLE_POLL_FRACTION	24

static void ace_visit_stream(struct ace_port *port, ktime_t now)
{
	struct ace_channel *channel = &port->channel;
	ktime_t step = port->sweep.due[ACE_DUE_VISIT];
	unsigned int trigger = channel->trigger;
	u32 step_ns = trigger * channel->frame_ns;
	bool late = now - step >= step_ns;
	struct ace_rx_batch batch = { };
	u8 cause;

	/* If the last step was short and over in time, any overrun came after its burst. */
	if (trigger == 4 && ace_sweep_was_idle_at(step))
		channel->read_since_lsr = 0;

	/* One byte short of the trigger level, a byte is left over. The next step has a burst. */
	cause = ace_read_cause(channel);
	channel->variant->receive(channel, cause,
				  cause & UART_IIR_NO_INT ? trigger - 2 : ACE_BATCH_SIZE, &batch);
	/* If this one is late, the FIFO may have overrun just before the burst. */
	if (late)
		ace_read_lsr(channel);
	if (batch.lsr & UART_LSR_THRE)
		ace_tx_chars(port);

	/* The ports take turns at this, so that no sweep is much longer than another. */
	if (!((++port->stream.visits + port->uart.line) % ACE_EMPTYING_STEPS(trigger)) &&
	    cause == UART_IIR_RDI)
		channel->variant->receive(channel, UART_IIR_NO_INT, ACE_BATCH_SIZE, &batch);
	ace_rx_chars(port, &batch);
	if (!ace_port_is_swept(port))
		return;

	/* If this step was late, the next ones catch up. */
	ace_sweep_set(&port->sweep, ACE_DUE_VISIT, step + step_ns);
	if (!port->stream.push_by || late) {
		ace_mode_review_steps(port, step);
		ace_overload_limit_input(port);
	}
}

/*
 * Spaces out idle polls by their CPU cost: the lower of the last two, in case one was stalled. The
 * gap is a power of two, so that ports share the timer's expiries, and at most about 8250's.
 */
static u32 ace_idle_poll_wait_ns(struct ace_port *port, ktime_t now, u32 cost_ns)
{
	u64 gap_ns = (u64)min(cost_ns, port->limits.idle_poll_ns) * ACE_IDLE_POLL_FRACTION *
		     atomic_read(&ace_nr_polled);

	port->limits.idle_poll_ns = cost_ns;
	gap_ns = roundup_pow_of_two(clamp_t(u64, gap_ns, 1, ACE_MAX_HOLD_NS));
	/* From one poll to the next also lie the polls themselves, and the timer's latency. */
	ace_limits_note_poll_gap(port, gap_ns + gap_ns / 2);
	return gap_ns - (now & (gap_ns - 1));
}

static void ace_visit_polled(struct ace_port *port, ktime_t now)
{
	s64 wait_ns = ace_mode_poll_interval_ns(port);
	u32 received = port->uart.icount.rx;
	u64 begun = local_clock();
	u8 lsr;

	if (port->mode.watch_modem)
		ace_modem_check(port);
	lsr = ace_port_input_paused(port) ? ace_read_lsr(&port->channel) : ace_rx_empty_fifo(port);
	if (lsr & UART_LSR_THRE)
		ace_tx_chars(port);
	ace_fault_ask_chip(port);

	if (port->tx.fifo_due > now)
		wait_ns = min(wait_ns, port->tx.fifo_due - now);
	/* THRE comes late after a lone byte (TL16C554A, note 5), so ask again soon. */
	else if (!port->tx.fifo_empty && ace_port_has_small_loads(port))
		wait_ns = min_t(s64, wait_ns, port->channel.frame_ns / 4);

	if (port->uart.icount.rx != received)
		ace_overload_limit_input(port);
	else if (!port->message.count && now > port->tx.end)
		wait_ns = max_t(s64, wait_ns,
				ace_idle_poll_wait_ns(port, now, local_clock() - begun));
	ace_mode_poll_within(port, now, wait_ns);
}

/* No interrupt comes for CTS under autoflow, or for a modem input that has chattered. */
static void ace_visit_modem(struct ace_port *port, ktime_t now)
{
	if (port->faults.stuck_ier) {
		ace_modem_check(port);
		ace_mode_poll_within(port, now, ace_mode_poll_interval_ns(port));
	} else if (wq_has_sleeper(&port->uart.state->port.delta_msr_wait)) {
		ace_modem_check(port);
		ace_mode_poll_cts(port);
	}
}

static void ace_visit_deadlines(struct ace_port *port, ktime_t now)
{
	struct ace_sweep_entry *entry = &port->sweep;

	if (ace_sweep_take(entry, ACE_DUE_RETRY, now)) {
		port->faults.stuck_ier = 0;
		ace_mode_update(port);
	}
	if (ace_sweep_take(entry, ACE_DUE_RX_RESUME, now))
		ace_mode_update_ier(port);
	if (ace_sweep_take(entry, ACE_DUE_TX_RESUME, now))
		ace_tx_load_fifo(port);

	if (!ace_port_is_swept(port) && ace_sweep_take(entry, ACE_DUE_VISIT, now)) {
		if (ace_port_is_polled(port))
			ace_visit_polled(port, now);
		else
			ace_visit_modem(port, now);
	}
	if (ace_sweep_take(entry, ACE_DUE_PUSH, now)) {
		if (port->message.idle_bits)
			ace_rx_check_message_end(port);
		else
			ace_stream_check_end(port, now);
	}
	ace_sweep_requeue(entry);
}

void ace_visit(struct ace_sweep_entry *entry, ktime_t now)
{
	struct ace_port *port = container_of(entry, struct ace_port, sweep);

	uart_port_lock(&port->uart);
	if (!ace_port_is_open(port) || !ace_fault_check_alive(port))
		ace_sweep_cancel_all(entry);
	else if (ace_port_is_swept(port) && entry->due[ACE_DUE_VISIT] <= now)
		ace_visit_stream(port, now);
	else
		ace_visit_deadlines(port, now);
	uart_unlock_and_check_sysrq(&port->uart);
	ace_tx_wake_writers(port);
}
