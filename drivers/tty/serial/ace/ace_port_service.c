// SPDX-License-Identifier: GPL-2.0
/*
 * Every way into an open port from an interrupt, a timer or a worker. Each takes the port lock,
 * finds out what the chip needs, and calls the receive, transmit or modem code.
 */
#include "ace_port_ops.h"
#include "ace_port_trace.h"

#define ACE_TX_OVERDUE_MS	20

static struct ace_port *client_to_ace_port(struct ace_irq_client *client)
{
	return container_of(client, struct ace_port, irq_client);
}

/* LSR shows every cause but the modem's, and so can often replace a last read of IIR. */
static bool ace_lsr_shows_no_cause(const struct ace_port *port, u8 lsr)
{
	const struct ace_channel *channel = &port->channel;
	bool may_show_thre = lsr & UART_LSR_THRE ||
			     (ace_fifo_on(channel) && !channel->verified.thre);

	return !(lsr & (UART_LSR_DR | UART_LSR_BRK_ERROR_BITS)) &&
	       !(may_show_thre && channel->thre_irq_expected) &&
	       !(channel->ier & UART_IER_MSI) && !port->faults.spurious_count;
}

/* Whether small loads are to stop at an XOFF, which may lie below the RX trigger level. */
static bool ace_must_look_for_xoff(const struct ace_port *port)
{
	const struct tty_struct *tty = port->uart.state->port.tty;

	return ace_port_has_small_loads(port) && tty && I_IXON(tty);
}

/*
 * Some clones show THRE in IIR while their FIFO still has bytes. So LSR has to confirm it, unless
 * the chip has passed that test and the FIFO has had time to empty.
 */
static u8 ace_confirm_thre(struct ace_port *port)
{
	struct ace_channel *channel = &port->channel;
	bool look_for_xoff = ace_must_look_for_xoff(port);
	u8 lsr;

	if (channel->verified.thre && !look_for_xoff &&
	    ace_irq_is_due(&port->irq_client, ACE_TRANSMIT))
		return UART_LSR_THRE;

	lsr = ace_read_lsr(channel);
	/* That read may have taken a break which no byte will come to carry. */
	if (channel->rx_errors || (look_for_xoff && lsr & UART_LSR_DR))
		lsr = ace_rx_handle(port, UART_IIR_NO_INT);
	if (!(lsr & UART_LSR_THRE))
		channel->verified.thre = false;
	return lsr;
}

static enum ace_client_state ace_service_thre(struct ace_port *port)
{
	struct ace_channel *channel = &port->channel;
	u8 lsr = ace_confirm_thre(port);

	if (!(lsr & UART_LSR_THRE) || !channel->thre_irq_expected)
		ace_fault_note_spurious(port, 0);
	if (lsr & UART_LSR_THRE)
		channel->thre_irq_expected = false;

	/* Input can arrive during the read that clears THRE, so IIR has to be read again. */
	ace_tx_handle_lsr(port, lsr);
	return ACE_CLIENT_BUSY;
}

static enum ace_client_state ace_service_receive(struct ace_port *port, u8 cause,
						 enum ace_irq_traffic traffic)
{
	struct ace_channel *channel = &port->channel;
	u8 lsr;

	channel->contended = traffic != ACE_ALONE;
	channel->iir_follows = traffic == ACE_CONTENDED && port->hold.count &&
			       !port->irq_client.status && !ace_load_is_high();
	lsr = ace_rx_handle(port, cause);
	ace_irq_expect(&port->irq_client, ACE_RECEIVE, ace_burst_size(channel),
		       port->channel.frame_ns);

	/* Input comes first. Output can wait until IIR shows THRE, once the input has caught up. */
	if (traffic == ACE_SATURATED && !ace_autoflow_on(channel) && !port->uart.x_char &&
	    !channel->thre_irq_taken)
		return ACE_CLIENT_BUSY;
	if (!port->tx.fifo_empty && ace_tx_handle_lsr(port, lsr))
		return ACE_CLIENT_BUSY;
	return ace_lsr_shows_no_cause(port, lsr) ? ACE_CLIENT_DONE : ACE_CLIENT_BUSY;
}

/* Reads IIR, and handles the one cause that it shows. */
static enum ace_client_state ace_service_cause(struct ace_port *port, enum ace_irq_traffic traffic)
{
	struct ace_channel *channel = &port->channel;
	u8 cause = ace_read_trusted_cause(channel);

	if (cause & UART_IIR_NO_INT) {
		ace_fault_clear_spurious(&port->faults);
		return ACE_CLIENT_IDLE;
	}

	trace_ace_interrupt(port->uart.line, cause);
	switch (cause) {
	case UART_IIR_MSI:
		ace_modem_check(port);
		ace_fault_note_modem_irq(port);
		return ACE_CLIENT_BUSY;
	case UART_IIR_THRI:
		return ace_service_thre(port);
	default:
		return ace_service_receive(port, cause, traffic);
	}
}

static enum ace_client_state ace_client_service(struct ace_irq_client *client,
						enum ace_irq_traffic traffic)
{
	struct ace_port *port = client_to_ace_port(client);
	enum ace_client_state state = ACE_CLIENT_IDLE;
	struct ace_bus *bus = &port->channel.bus;
	struct ace_access_count *access_count;

	uart_port_lock(&port->uart);
	if (port->mode.served_by == ACE_INTERRUPTS) {
		/* Keep these accesses out of access_count: our return value reports them. */
		access_count = bus->access_count;
		bus->access_count = NULL;
		ace_tx_note_saturation(port, traffic == ACE_SATURATED);
		state = ace_service_cause(port, traffic);
		ace_tx_note_saturation(port, false);
		if (state != ACE_CLIENT_IDLE)
			ace_fault_limit_load(port);
		bus->access_count = access_count;
		ace_fault_check_alive(port);
	}
	uart_unlock_and_check_sysrq(&port->uart);
	if (state != ACE_CLIENT_IDLE)
		ace_tx_wake_writers(port);
	return state;
}

static void ace_client_align(struct ace_irq_client *client)
{
	struct ace_port *port = client_to_ace_port(client);
	ktime_t now = ktime_get();

	uart_port_lock(&port->uart);
	if (port->mode.served_by == ACE_INTERRUPTS) {
		if (ace_hold_is_between_batches(port, now))
			ace_service_receive(port, UART_IIR_NO_INT, ACE_ALONE);
		/* From here on the streams also wake the tty's worker together. */
		ace_rx_deliver(port);
		ace_tx_align(port, now);
	}
	uart_unlock_and_check_sysrq(&port->uart);
	ace_tx_wake_writers(port);
}

static void ace_client_mask(struct ace_irq_client *client, bool masked)
{
	struct ace_port *port = client_to_ace_port(client);

	uart_port_lock(&port->uart);
	ace_mode_mask(port, masked);
	uart_port_unlock(&port->uart);
}

/* Makes up for a THRE interrupt that never came. Costs a bus cycle only while output is overdue. */
static void ace_check_lost_thre(struct ace_port *port)
{
	if (port->tx.fifo_empty || ktime_ms_delta(ktime_get(), port->tx.end) < ACE_TX_OVERDUE_MS)
		return;
	if (!(ace_read_lsr(&port->channel) & UART_LSR_THRE))
		return;
	/* Auto-CTS may have released the output only now, but then IIR shows the interrupt. */
	if (ace_service_cause(port, ACE_ALONE) == ACE_CLIENT_IDLE) {
		ace_fault_note(port, ACE_LOST_TRANSMIT);
		ace_tx_handle_empty(port);
	}
}

static void ace_client_watchdog(struct ace_irq_client *client, enum ace_irq_health health)
{
	struct ace_port *port = client_to_ace_port(client);

	uart_port_lock(&port->uart);
	if (ace_port_is_open(port)) {
		ace_fault_note_health(port, health);
		if (!ace_port_is_polled(port))
			ace_check_lost_thre(port);
		/* Another reader of LSR may have taken a break that has no byte. */
		if (port->channel.rx_errors)
			ace_rx_poll(port);
		ace_fault_check_alive(port);
	}
	uart_unlock_and_check_sysrq(&port->uart);
	ace_tx_wake_writers(port);
}

static const struct ace_irq_client_ops ace_client_ops = {
	.service	= ace_client_service,
	.align		= ace_client_align,
	.mask		= ace_client_mask,
	.watchdog	= ace_client_watchdog,
};

static void ace_poll_everything(struct ace_port *port)
{
	/* The timer is set first, so that the time spent here does not lengthen the interval. */
	ace_poll_schedule(port);
	if (port->mode.watch_modem)
		ace_modem_check(port);
	ace_tx_handle_lsr(port, ace_rx_handle(port, UART_IIR_NO_INT));
	ace_fault_limit_load(port);
	ace_fault_ask_chip(port);
}

/* No interrupt comes for paused output, for CTS under autoflow, or after modem chatter. */
static void ace_poll_beside_interrupts(struct ace_port *port)
{
	if (port->tx.fifo_empty)
		ace_tx_handle_empty(port);
	if (port->faults.modem_polled) {
		ace_poll_schedule(port);
		ace_modem_check(port);
		ace_fault_retry_modem_irq(port);
	} else if (wq_has_sleeper(&port->uart.state->port.delta_msr_wait)) {
		ace_modem_check(port);
		ace_poll_schedule_cts(port);
	}
}

static enum hrtimer_restart ace_poll_timer(struct hrtimer *timer)
{
	struct ace_port *port = container_of(timer, struct ace_port, poll.timer);
	const struct uart_icount *icount = &port->uart.icount;
	u64 begun = ace_load_begin(), cost_ns;
	unsigned long flags;
	u32 received;

	uart_port_lock_irqsave(&port->uart, &flags);
	received = icount->rx;
	if (ace_port_is_open(port) && ace_fault_check_alive(port)) {
		if (port->mode.served_by == ACE_TEMP_POLLED)
			ace_fault_retry_irq(port);
		if (ace_port_is_polled(port))
			ace_poll_everything(port);
		else
			ace_poll_beside_interrupts(port);
	}
	cost_ns = ace_load_end(begun);
	if (ace_port_is_polled(port) && icount->rx == received && !port->message.count &&
	    ktime_after(ktime_get(), port->tx.end))
		ace_limits_note_poll_gap(port, ace_poll_note_idle(port, cost_ns));
	uart_unlock_and_check_sysrq_irqrestore(&port->uart, flags);
	ace_tx_wake_writers(port);
	return HRTIMER_NORESTART;
}

static enum hrtimer_restart ace_hold_timer(struct hrtimer *timer)
{
	struct ace_port *port = container_of(timer, struct ace_port, hold.timer);
	unsigned long flags;

	uart_port_lock_irqsave(&port->uart, &flags);
	ace_rx_deliver(port);
	uart_port_unlock_irqrestore(&port->uart, flags);
	return HRTIMER_NORESTART;
}

static enum hrtimer_restart ace_message_timer(struct hrtimer *timer)
{
	struct ace_port *port = container_of(timer, struct ace_port, message.timer);
	u64 begun = ace_load_begin();
	unsigned long flags;

	uart_port_lock_irqsave(&port->uart, &flags);
	ace_rx_check_message_end(port);
	ace_load_end(begun);
	uart_unlock_and_check_sysrq_irqrestore(&port->uart, flags);
	return HRTIMER_NORESTART;
}

static void ace_rs485_timer(struct ace_timer *timer)
{
	struct ace_port *port = container_of(timer, struct ace_port, rs485.timer);
	u64 begun = ace_load_begin();
	unsigned long flags;

	uart_port_lock_irqsave(&port->uart, &flags);
	/* If the timer was started again while we waited for the lock, this expiry is stale. */
	if (!ace_timer_pending(timer))
		ace_tx_handle_rs485_timer(port);
	ace_load_end(begun);
	uart_port_unlock_irqrestore(&port->uart, flags);

	ace_tx_wake_writers(port);
}

static void ace_flow_work(struct work_struct *work)
{
	struct ace_port *port = container_of(work, struct ace_port, rx.flow_work);

	flush_work(&port->uart.state->port.buf.work);
	uart_port_lock_irq(&port->uart);
	ace_rx_note_ldisc_done(port);
	ace_tx_load_fifo(port);
	uart_port_unlock_irq(&port->uart);
}

static void ace_set_access_count(struct ace_port *port, struct ace_access_count *count)
{
	uart_port_lock_irq(&port->uart);
	port->channel.bus.access_count = count;
	uart_port_unlock_irq(&port->uart);
}

/* Takes over the caller's reference on @group. @status is optional. */
void ace_service_attach(struct ace_port *port, struct ace_irq_group *group,
			struct ace_status *status)
{
	port->irq_client.status = status;
	port->irq_client.status_bit = port->wiring.status_bit;
	ace_set_access_count(port, ace_irq_join(group, &port->irq_client));
}

void ace_service_detach(struct ace_port *port)
{
	struct ace_irq_group *group = port->irq_client.group;

	if (!group)
		return;
	ace_irq_leave(&port->irq_client);
	ace_set_access_count(port, NULL);
	ace_irq_put(group);
}

void ace_service_init(struct ace_port *port)
{
	port->irq_client.ops = &ace_client_ops;
	ace_poll_init(port, ace_poll_timer);
	ace_rx_init(port, ace_flow_work);
	ace_hold_init(port, ace_hold_timer);
	ace_message_init(port, ace_message_timer);
	ace_rs485_init(port, ace_rs485_timer);
}
