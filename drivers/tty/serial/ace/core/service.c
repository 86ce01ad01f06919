// SPDX-License-Identifier: GPL-2.0
/* The ways into a port from its IRQ, the watchdog, the RS-485 timer and the XOFF worker. */
#include "../ace_port.h"
#include "trace.h"

#define ACE_TX_OVERDUE_MS	20

static struct ace_port *client_to_ace_port(struct ace_irq_client *client)
{
	return container_of(client, struct ace_port, irq_client);
}

static bool ace_cause_is_input(u8 cause)
{
	return cause & UART_IIR_RDI;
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
	} while (ace_cause_is_input(cause) && batch.count > before && ace_batch_has_room(&batch));

	if (ace_cause_is_input(cause) && batch.count == before)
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
	const struct tty_struct *tty = port->uart.state->port.tty;

	return ace_port_has_small_loads(port) && tty && I_IXON(tty);
}

/* Some clones show THRE in IIR while their FIFO still has bytes, so LSR has to confirm it. */
static u8 ace_confirm_thre(struct ace_port *port)
{
	struct ace_channel *channel = &port->channel;
	u8 lsr = ace_read_lsr(channel);

	/* That read may have taken a break which no byte will come to carry. */
	if (channel->rx_errors || (lsr & UART_LSR_DR && ace_must_look_for_xoff(port)))
		return ace_rx_empty_fifo(port);
	return lsr;
}

/* Serves the port's input, and then one other cause. */
static enum ace_client_state ace_serve(struct ace_port *port, bool late)
{
	struct ace_channel *channel = &port->channel;
	u8 cause = ace_read_cause(channel), lsr = 0;
	bool had_work;

	if (cause & UART_IIR_NO_INT) {
		port->faults.spurious = 0;
		return ACE_CLIENT_IDLE;
	}
	if (ace_cause_is_input(cause))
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
	return cause & UART_IIR_NO_INT ? ACE_CLIENT_DONE : ACE_CLIENT_BUSY;
}

static enum ace_client_state ace_client_service(struct ace_irq_client *client, bool late)
{
	struct ace_port *port = client_to_ace_port(client);
	enum ace_client_state state = ACE_CLIENT_IDLE;
	struct ace_bus *bus = &port->channel.bus;
	struct ace_access_count *access_count;
	unsigned int tries;

	uart_port_lock(&port->uart);
	if (port->mode.served_by == ACE_INTERRUPTS) {
		/* Keep these accesses out of access_count: our return value reports them. */
		access_count = bus->access_count;
		bus->access_count = NULL;
		state = ace_serve(port, late);
		/* A stuck cause may ignore IER, so it must be found before the handler masks. */
		for (tries = 1; port->faults.spurious && tries < ACE_MAX_SPURIOUS; tries++)
			ace_serve(port, late);
		bus->access_count = access_count;
		ace_fault_check_alive(port);
	}
	uart_unlock_and_check_sysrq(&port->uart);
	if (state != ACE_CLIENT_IDLE)
		ace_tx_wake_writers(port);
	return state;
}

static void ace_client_mask(struct ace_irq_client *client, bool masked)
{
	struct ace_port *port = client_to_ace_port(client);

	uart_port_lock(&port->uart);
	port->mode.masked = masked;
	ace_mode_update_ier(port);
	uart_port_unlock(&port->uart);
}

/* Makes up for a THRE interrupt that never came. Costs a bus cycle only while output is overdue. */
static void ace_check_lost_thre(struct ace_port *port)
{
	if (port->tx.fifo_empty || port->tx.printing || port->mode.masked ||
	    ktime_ms_delta(ktime_get(), port->tx.end) < ACE_TX_OVERDUE_MS)
		return;
	if (!(ace_read_lsr(&port->channel) & UART_LSR_THRE))
		return;
	/* Auto-CTS may have released the output only now, but then IIR shows the interrupt. */
	if (ace_serve(port, false) == ACE_CLIENT_IDLE) {
		ace_fault_note(port, ACE_LOST_TRANSMIT);
		ace_tx_chars(port);
	}
}

static void ace_client_watchdog(struct ace_irq_client *client, enum ace_irq_health health)
{
	struct ace_port *port = client_to_ace_port(client);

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
		ace_fault_check_alive(port);
	}
	uart_unlock_and_check_sysrq(&port->uart);
	ace_tx_wake_writers(port);
}

static const struct ace_irq_client_ops ace_client_ops = {
	.service	= ace_client_service,
	.mask		= ace_client_mask,
	.watchdog	= ace_client_watchdog,
};

static void ace_rs485_timer(struct ace_timer *timer)
{
	struct ace_port *port = container_of(timer, struct ace_port, rs485.timer);
	unsigned long flags;

	uart_port_lock_irqsave(&port->uart, &flags);
	/* If the timer was started again while we waited for the lock, this expiry is stale. */
	if (!ace_timer_pending(timer))
		ace_tx_handle_rs485_timer(port);
	uart_port_unlock_irqrestore(&port->uart, flags);

	ace_tx_wake_writers(port);
}

/* Waits until the line discipline has seen an XON or XOFF. It is pending again if another came. */
static void ace_flow_work(struct work_struct *work)
{
	struct ace_port *port = container_of(work, struct ace_port, rx.flow_work);

	flush_work(&port->uart.state->port.buf.work);
	uart_port_lock_irq(&port->uart);
	port->rx.flow_char_queued = work_pending(work);
	ace_tx_load_fifo(port);
	uart_port_unlock_irq(&port->uart);
}

static void ace_set_access_count(struct ace_port *port, struct ace_access_count *count)
{
	uart_port_lock_irq(&port->uart);
	port->channel.bus.access_count = count;
	uart_port_unlock_irq(&port->uart);
}

/* For a closed port. Takes over the caller's reference on @group. @status is optional. */
void ace_service_attach(struct ace_port *port, struct ace_irq_group *group,
			struct ace_status *status)
{
	port->irq_client.status = status;
	port->irq_client.status_bit = port->wiring.status_bit;
	ace_set_access_count(port, ace_irq_join(group, &port->irq_client));
}

/* For a closed port. Afterwards neither the handler nor the sweep is in it. */
void ace_service_detach(struct ace_port *port)
{
	struct ace_irq_group *group = port->irq_client.group;

	ace_sweep_sync();
	if (!group)
		return;
	ace_irq_leave(&port->irq_client);
	ace_set_access_count(port, NULL);
	ace_irq_put(group);
}

void ace_service_init(struct ace_port *port)
{
	port->irq_client.ops = &ace_client_ops;
	port->stream.may_hold = ace_hold_default;
	ace_sweep_init_entry(&port->sweep);
	INIT_WORK(&port->rx.flow_work, ace_flow_work);
	ace_timer_init(&port->rs485.timer, ace_rs485_timer);
	ace_fault_init(port);
}
