// SPDX-License-Identifier: GPL-2.0
/*
 * The ways into an open port: ace_serve_port() from its IRQ's handler, ace_watch_port() from the
 * IRQ's watchdog, and ace_visit() from the sweep. All move bytes by ace_rx_chars() and
 * ace_tx_chars().
 *
 * A swept port's trigger level is the number of characters in a step. So a step is mostly IIR, LSR,
 * one burst, and a load if that LSR showed THRE.
 */
#include <linux/log2.h>
#include <linux/sched/clock.h>

#include "internal.h"
#include "trace.h"

#define ACE_TX_OVERDUE_MS	20

/* Polls that find nothing take at most this fraction of a CPU, all ports together. */
#define ACE_IDLE_POLL_FRACTION	24

/* Returns false if the chip has stopped answering, and then has the port hung up. */
static bool ace_check_alive(struct ace_port *port)
{
	if (unlikely(port->channel.dead) && !test_bit(ACE_DEAD_CHIP, &port->faults.seen))
		ace_fault_note(port, ACE_DEAD_CHIP);
	return !port->channel.dead;
}

/*
 * Reads input for as long as IIR shows some, and returns the cause that it shows then.
 *
 * A @late port's FIFO is emptied too. Its next turn may be as late, and needs all the room.
 */
static u8 ace_serve_input(struct ace_port *port, u8 cause, bool late, u8 *lsr)
{
	struct ace_channel *channel = &port->channel;
	struct ace_rx_batch batch = { };
	unsigned int before, limit;

	do {
		before = batch.count;
		trace_ace_interrupt(port->uart.line, cause);
		/* A timeout hides the trigger level until a byte is read. */
		limit = late && cause == UART_IIR_RX_TIMEOUT && !before ? 1 :
			ace_stream_read_limit(port, cause);
		channel->variant->receive(channel, cause, limit, &batch);
		cause = ace_read_cause(channel);
	} while (cause & UART_IIR_RDI && batch.count > before && ace_batch_has_room(&batch));

	if (cause & UART_IIR_RDI && batch.count == before)
		ace_fault_note_spurious(port, batch.lsr);
	else
		port->faults.spurious = 0;

	if (late && batch.lsr & UART_LSR_DR && channel->trigger > 1)
		channel->variant->receive(channel, UART_IIR_NO_INT, ACE_BATCH_SIZE, &batch);
	ace_rx_chars(port, &batch);
	ace_overload_limit_input(port);
	*lsr = batch.lsr;
	return cause;
}

/* Whether small loads are to stop at an XOFF, which may lie below the RX trigger level. */
static bool ace_must_look_for_xoff(const struct ace_port *port)
{
	return ace_port_has_small_loads(port) && uart_ixon_enabled(&port->uart);
}

/* Some clones show THRE in IIR while their FIFO still has bytes, so there LSR has to confirm it. */
static u8 ace_confirm_thre(struct ace_port *port)
{
	struct ace_channel *channel = &port->channel;
	bool look_for_xoff = ace_must_look_for_xoff(port);
	u8 lsr;

	if (channel->verified.bursts && !look_for_xoff)
		return UART_LSR_THRE;
	lsr = ace_read_lsr(channel);
	/* That read may have taken a break which no byte will come to carry. */
	if (channel->rx_errors || (look_for_xoff && lsr & UART_LSR_DR))
		return ace_rx_empty_fifo(port);
	return lsr;
}

/* Serves the port's input, and then one other cause. */
static enum ace_served ace_serve(struct ace_port *port, bool late)
{
	struct ace_channel *channel = &port->channel;
	u8 cause = ace_read_cause(channel), lsr = 0;
	bool had_work;

	if (cause & UART_IIR_NO_INT) {
		port->faults.spurious = 0;
		return ACE_PORT_IDLE;
	}
	if (cause & UART_IIR_RDI)
		cause = ace_serve_input(port, cause, late, &lsr);

	if (cause == UART_IIR_THRI || cause == UART_IIR_MSI) {
		trace_ace_interrupt(port->uart.line, cause);
		if (cause == UART_IIR_THRI) {
			lsr = ace_confirm_thre(port);
			had_work = lsr & UART_LSR_THRE && !port->tx.fifo_empty;
		} else {
			had_work = ace_modem_check(port) && channel->ier & UART_IER_MSI;
			if (had_work)
				ace_fault_note_modem_irq(port);
			/* A rise of CTS may have loaded the FIFO. */
			lsr = 0;
		}
		if (had_work)
			port->faults.spurious = 0;
		else
			ace_fault_note_spurious(port, 0);
	}
	if (lsr & UART_LSR_THRE && !port->tx.fifo_empty)
		ace_tx_chars(port);

	/* Only IIR proves the output low. A cause can rise during the read that clears another. */
	return cause & UART_IIR_NO_INT ? ACE_PORT_DONE : ACE_PORT_BUSY;
}

/*
 * Called with the group's lock held; @late if the port has had to wait for others. Every access to
 * the chip from anywhere else is counted in the group's access_count.
 */
enum ace_served ace_serve_port(struct ace_port *port, bool late)
{
	enum ace_served served = ACE_PORT_IDLE;
	struct ace_bus *bus = &port->channel.bus;
	struct ace_access_count *access_count;
	unsigned int tries;

	uart_port_lock(&port->uart);
	if (port->mode.served_by == ACE_INTERRUPTS) {
		/* Keep these accesses out of access_count: our return value reports them. */
		access_count = bus->access_count;
		bus->access_count = NULL;
		served = ace_serve(port, late);
		/* A stuck cause may ignore IER, so it must be found before the handler masks. */
		for (tries = 1; port->faults.spurious && tries < ACE_MAX_SPURIOUS; tries++)
			ace_serve(port, late);
		bus->access_count = access_count;
		ace_check_alive(port);
	}
	uart_unlock_and_check_sysrq(&port->uart);
	if (served != ACE_PORT_IDLE)
		ace_tx_wake_writers(port);
	return served;
}

/* Makes up for a THRE interrupt that never came. Costs a bus cycle only while output is overdue. */
static void ace_check_lost_thre(struct ace_port *port)
{
	if (port->tx.fifo_empty || port->tx.printing || port->mode.masked ||
	    ktime_ms_delta(ktime_get(), port->tx.end) < ACE_TX_OVERDUE_MS)
		return;
	/* After a lone byte, LSR can show THRE a character before the interrupt comes. */
	if (!(ace_read_lsr(&port->channel) & UART_LSR_TEMT))
		return;
	/* Auto-CTS may have released the output only now, but then IIR shows the interrupt. */
	if (ace_serve(port, false) == ACE_PORT_IDLE && !port->channel.dead) {
		ace_fault_note(port, ACE_LOST_TRANSMIT);
		ace_tx_chars(port);
	}
}

/* Called every watchdog period, with the group's lock held. */
void ace_watch_port(struct ace_port *port, enum ace_irq_health health)
{
	uart_port_lock(&port->uart);
	if (ace_port_is_open(port)) {
		ace_fault_note_health(port, health);
		ace_overload_limit_low_latency(port, false);
		if (port->mode.served_by == ACE_INTERRUPTS)
			ace_check_lost_thre(port);
		/* Another reader of LSR may have taken a break that has no byte. */
		if (port->channel.rx_errors)
			ace_rx_poll(port);
		/* A task in TIOCMIWAIT may have gone to sleep only after the first poll. */
		if (wq_has_sleeper(&port->uart.state->port.delta_msr_wait))
			ace_mode_poll_cts(port);
		ace_check_alive(port);
	}
	uart_unlock_and_check_sysrq(&port->uart);
	ace_tx_wake_writers(port);
}

/*
 * Bytes that a faster sender or a late step leaves in the FIFO would stay there unseen, so it is
 * emptied once in this many steps. Long steps have less room to spare.
 */
#define ACE_EMPTYING_STEPS(trigger)	((trigger) == 4 ? 32 : 4)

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
	ace_sweep_set(port, ACE_DUE_VISIT, step + step_ns);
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
	if (gap_ns + gap_ns / 2 > port->limits.poll_gap_ns) {
		WRITE_ONCE(port->limits.poll_gap_ns, gap_ns + gap_ns / 2);
		ace_limits_update(port);
	}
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
	if (ace_sweep_take(port, ACE_DUE_RETRY, now)) {
		port->faults.stuck_ier = 0;
		ace_mode_update(port);
	}
	if (ace_sweep_take(port, ACE_DUE_RX_RESUME, now))
		ace_mode_update_ier(port);
	if (ace_sweep_take(port, ACE_DUE_TX_RESUME, now))
		ace_tx_load_fifo(port);

	if (!ace_port_is_swept(port) && ace_sweep_take(port, ACE_DUE_VISIT, now)) {
		if (ace_port_is_polled(port))
			ace_visit_polled(port, now);
		else
			ace_visit_modem(port, now);
	}
	if (ace_sweep_take(port, ACE_DUE_PUSH, now)) {
		if (port->message.idle_bits)
			ace_rx_check_message_end(port);
		else
			ace_stream_check_end(port, now);
	}
	ace_sweep_requeue(port);
}

/* Takes or moves each of the port's deadlines that has passed, and requeues it. */
void ace_visit(struct ace_port *port, ktime_t now)
{
	uart_port_lock(&port->uart);
	if (!ace_port_is_open(port) || !ace_check_alive(port))
		ace_sweep_cancel_all(port);
	else if (ace_port_is_swept(port) && port->sweep.due[ACE_DUE_VISIT] <= now)
		ace_visit_stream(port, now);
	else
		ace_visit_deadlines(port, now);
	uart_unlock_and_check_sysrq(&port->uart);
	ace_tx_wake_writers(port);
}
