// SPDX-License-Identifier: GPL-2.0
/*
 * RS-485: RTS enables the transceiver for as long as there is something to send.
 *
 * The RS-485 states
 *
 *  IDLE     RTS is at its idle level, so the bus is released. In all other states we hold it.
 *  BEFORE   The transmitter has asked for the bus, and waits out delay_rts_before_send.
 *  SENDING  Bytes or a break go out. The chips have no interrupt for an empty shift register, so
 *           the timer checks TEMT, from the earliest possible end onwards.
 *  ENDING   TEMT is set, but a clone's stop bit may not have ended, and on a chip with a dr_lag the
 *           last byte's echo has yet to arrive.
 *  AFTER    The output has ended, and we wait out delay_rts_after_send. After a break we wait for
 *           data at least, so that the bus does not float in the mark, as DMX512 requires.
 *
 * The states follow in that order and return to IDLE; one with nothing to wait for is skipped. New
 * output in ENDING or AFTER goes straight back to SENDING. Unless SER_RS485_RX_DURING_TX is set,
 * what is received in SENDING and ENDING is our own echo, and is discarded.
 *
 * The timer, which cannot wait for the next tick
 *
 * With high-resolution timers it is an hrtimer. Without, a prompt timer sleeps until less than a
 * tick is left, and a tasklet spins through the rest, for all such timers at once. Interrupts stay
 * on meanwhile. A thread would be late whenever the kernel is not preemptible.
 *
 * The clock too may move only once a tick, so the tasklet also counts its own delays.
 */
#include <linux/delay.h>
#include <linux/interrupt.h>
#include <linux/iopoll.h>
#include <linux/spinlock.h>

#include "internal.h"
#include "trace.h"

#define ACE_SPIN_STEP_US	10

#define ACE_MAX_DELAY_US	(ACE_MAX_RS485_DELAY_MS * USEC_PER_MSEC)
/* How long a program has, after a break, to write the data that follows it. */
#define ACE_MARK_HOLD_NS	(2 * NSEC_PER_MSEC)

/* RS-485 checks TEMT more than twice a bit, but no faster than a timer can usefully fire. */
#define ACE_TEMT_CHECKS_PER_FRAME	25
#define ACE_MIN_TEMT_CHECK_NS		(6 * NSEC_PER_USEC)

static void ace_rs485_timer(struct ace_timer *timer);

static LIST_HEAD(ace_spin_list);
static u64 ace_spun_ns;
static DEFINE_SPINLOCK(ace_spin_lock);

static struct ace_timer *ace_spin_find_due(void)
{
	ktime_t now = ktime_get();
	struct ace_timer *timer;

	list_for_each_entry(timer, &ace_spin_list, node)
		if (ace_spun_ns >= timer->spin_end_ns || now >= timer->expires)
			return timer;
	return NULL;
}

static void ace_spin(struct tasklet_struct *tasklet)
{
	struct ace_timer *timer;

	spin_lock_irq(&ace_spin_lock);
	while (!list_empty(&ace_spin_list)) {
		timer = ace_spin_find_due();
		if (timer)
			list_del_init(&timer->node);
		else
			ace_spun_ns += ACE_SPIN_STEP_US * NSEC_PER_USEC;
		spin_unlock_irq(&ace_spin_lock);

		if (timer)
			ace_rs485_timer(timer);
		else
			udelay(ACE_SPIN_STEP_US);
		spin_lock_irq(&ace_spin_lock);
	}
	spin_unlock_irq(&ace_spin_lock);
}

static DECLARE_TASKLET(ace_spin_tasklet, ace_spin);

static void ace_timer_spin_for(struct ace_timer *timer, s64 ns)
{
	lockdep_assert_held(&ace_spin_lock);
	timer->spin_end_ns = ace_spun_ns + max_t(s64, ns, 0);
	list_add_tail(&timer->node, &ace_spin_list);
	tasklet_hi_schedule(&ace_spin_tasklet);
}

static enum hrtimer_restart ace_timer_expired(struct hrtimer *hrtimer)
{
	struct ace_timer *timer = container_of(hrtimer, struct ace_timer, hrtimer);
	unsigned long flags;

	if (!READ_ONCE(timer->prompt)) {
		ace_rs485_timer(timer);
		return HRTIMER_NORESTART;
	}

	spin_lock_irqsave(&ace_spin_lock, flags);
	if (!hrtimer_is_queued(hrtimer) && list_empty(&timer->node))
		ace_timer_spin_for(timer, timer->expires - ktime_get());
	spin_unlock_irqrestore(&ace_spin_lock, flags);
	return HRTIMER_NORESTART;
}

/* Starts the timer afresh. A @prompt one may cost up to a tick of CPU time. */
static void ace_timer_start(struct ace_timer *timer, s64 ns, bool prompt)
{
	unsigned long flags;

	ns = max_t(s64, ns, 0);
	if (!ace_timers_are_coarse()) {
		WRITE_ONCE(timer->prompt, false);
		hrtimer_start(&timer->hrtimer, ns, HRTIMER_MODE_REL);
		return;
	}

	spin_lock_irqsave(&ace_spin_lock, flags);
	list_del_init(&timer->node);
	WRITE_ONCE(timer->prompt, prompt);
	timer->expires = ktime_get() + ns + ktime_get_resolution_ns();
	if (prompt && ns <= TICK_NSEC) {
		hrtimer_try_to_cancel(&timer->hrtimer);
		ace_timer_spin_for(timer, ns);
	} else {
		hrtimer_start(&timer->hrtimer, timer->expires - (prompt ? TICK_NSEC : 0),
			      HRTIMER_MODE_ABS);
	}
	spin_unlock_irqrestore(&ace_spin_lock, flags);
}

/* In the timer's function, this tells that it has been started again since it fired. */
static bool ace_timer_pending(struct ace_timer *timer)
{
	unsigned long flags;
	bool spinning;

	spin_lock_irqsave(&ace_spin_lock, flags);
	spinning = !list_empty(&timer->node);
	spin_unlock_irqrestore(&ace_spin_lock, flags);
	return spinning || hrtimer_is_queued(&timer->hrtimer);
}

/* Waits for the timer's function, which must no longer start it again. */
static void ace_timer_cancel(struct ace_timer *timer)
{
	hrtimer_cancel(&timer->hrtimer);
	spin_lock_irq(&ace_spin_lock);
	list_del_init(&timer->node);
	spin_unlock_irq(&ace_spin_lock);
	tasklet_unlock_wait(&ace_spin_tasklet);
}

/* In RS-485 mode, only this function drives RTS. Otherwise ace_set_mctrl() does. */
static void ace_rs485_set_state(struct ace_port *port, enum ace_rs485_state state)
{
	u32 rts = state == ACE_RS485_IDLE ? SER_RS485_RTS_AFTER_SEND : SER_RS485_RTS_ON_SEND;
	bool level = port->rs485.config.flags & rts;

	lockdep_assert_held(&port->uart.lock);
	ace_update_mcr(&port->channel, UART_MCR_RTS, level ? UART_MCR_RTS : 0);
	if (state != port->rs485.state) {
		trace_ace_rs485(port->uart.line, state, level);
		port->rs485.unstarted_delay_ns = 0;
	}
	WRITE_ONCE(port->rs485.state, state);
}

/* A tick may be waiting, and the PIT's clock behind. So there the delay starts from the timer. */
static void ace_rs485_start_delay(struct ace_port *port, enum ace_rs485_state state, u64 ns)
{
	ace_rs485_set_state(port, state);
	port->rs485.unstarted_delay_ns = ace_clock_is_tick_based() ? ns : 0;
	ace_timer_start(&port->rs485.timer, ns - port->rs485.unstarted_delay_ns, true);
}

static void ace_rs485_start_sending(struct ace_port *port)
{
	ace_rx_set_discard_echo(port, !(port->rs485.config.flags & SER_RS485_RX_DURING_TX));
	ace_rs485_set_state(port, ACE_RS485_SENDING);
}

static void ace_rs485_stop_sending(struct ace_port *port)
{
	u64 delay_ns = port->rs485.config.delay_rts_after_send * NSEC_PER_MSEC;

	if (port->rs485.after_break) {
		/* The program may sleep a tick in the mark, and must not wait for a spin. */
		ace_rs485_set_state(port, ACE_RS485_AFTER);
		ace_timer_start(&port->rs485.timer,
				max_t(u64, delay_ns, ACE_MARK_HOLD_NS + hrtimer_resolution), false);
	} else if (delay_ns) {
		ace_rs485_start_delay(port, ACE_RS485_AFTER, delay_ns);
	} else {
		ace_rs485_set_state(port, ACE_RS485_IDLE);
	}
	/* The echo is drained after RTS is set: a reply takes most of a character to arrive. */
	ace_rx_set_discard_echo(port, false);
}

/* Returns whether output may start now. If not, the timer loads the FIFO after the delay. */
bool ace_rs485_take_bus(struct ace_port *port)
{
	struct ace_rs485 *rs485 = &port->rs485;

	if (!ace_port_is_rs485(port))
		return true;
	rs485->after_break = false;
	if (rs485->state == ACE_RS485_IDLE && rs485->config.delay_rts_before_send)
		ace_rs485_start_delay(port, ACE_RS485_BEFORE,
				      rs485->config.delay_rts_before_send * NSEC_PER_MSEC);
	if (rs485->state == ACE_RS485_BEFORE)
		return false;
	ace_rs485_start_sending(port);
	return true;
}

/* TEMT is set, and there is no more to send. */
static void ace_rs485_handle_temt(struct ace_port *port)
{
	const struct ace_channel *channel = &port->channel;
	u64 wait_ns = ace_temt_lead_ns(channel);

	if (port->rx.discard_echo)
		wait_ns += ace_lag_ns(channel, channel->variant->dr_lag);

	/* A microsecond passes during the write to MCR. */
	if (wait_ns > NSEC_PER_USEC)
		ace_rs485_start_delay(port, ACE_RS485_ENDING, wait_ns);
	else
		ace_rs485_stop_sending(port);
}

/* Call whenever the end of the output may have moved. */
void ace_rs485_await_end(struct ace_port *port)
{
	lockdep_assert_held(&port->uart.lock);
	if (port->rs485.state == ACE_RS485_SENDING)
		ace_timer_start(&port->rs485.timer, ace_tx_least_left_ns(port, ktime_get()),
				ace_tx_end_is_near(port));
}

/* In SENDING: goes on if the transmitter is empty, and otherwise sets the timer to ask again. */
void ace_rs485_check_end(struct ace_port *port, ktime_t now)
{
	u32 interval_ns = max_t(u32, port->channel.frame_ns / ACE_TEMT_CHECKS_PER_FRAME,
				ACE_MIN_TEMT_CHECK_NS);
	s64 left;

	/* A break keeps the bus, and ace_break_ctl() sets the timer again at its end. */
	if (port->channel.lcr & UART_LCR_SBC)
		return;
	left = ace_tx_time_to_empty(port, now, interval_ns);
	if (left > 0) {
		ace_timer_start(&port->rs485.timer, left, ace_tx_end_is_near(port));
	} else if (!left && ace_tx_has_output(port)) {
		ace_tx_chars(port);
		ace_rs485_await_end(port);
	} else {
		ace_rs485_handle_temt(port);
	}
}

static void ace_rs485_next_state(struct ace_port *port)
{
	struct ace_rs485 *rs485 = &port->rs485;

	if (rs485->state == ACE_RS485_SENDING) {
		ace_rs485_check_end(port, ktime_get());
	} else if (rs485->unstarted_delay_ns) {
		ace_timer_start(&rs485->timer, rs485->unstarted_delay_ns, true);
		rs485->unstarted_delay_ns = 0;
	} else if (rs485->state == ACE_RS485_BEFORE) {
		ace_rs485_start_sending(port);
		ace_tx_load_fifo(port);
		ace_rs485_await_end(port);
	} else if (rs485->state == ACE_RS485_ENDING) {
		ace_rs485_stop_sending(port);
	} else if (rs485->state == ACE_RS485_AFTER) {
		ace_rs485_set_state(port, ACE_RS485_IDLE);
	}
}

/* Called in hard or soft IRQ context. */
static void ace_rs485_timer(struct ace_timer *timer)
{
	struct ace_port *port = container_of(timer, struct ace_port, rs485.timer);
	unsigned long flags;

	uart_port_lock_irqsave(&port->uart, &flags);
	/* If the timer was started again while we waited for the lock, this expiry is stale. */
	if (!ace_timer_pending(timer))
		ace_rs485_next_state(port);
	uart_port_unlock_irqrestore(&port->uart, flags);

	ace_tx_wake_writers(port);
}

/* Whether a break or any output is on the wire. Auto-CTS may have delayed it past tx.end. */
static bool ace_is_sending(struct ace_port *port)
{
	port->tx.end = max(port->tx.end, ktime_get());
	return port->channel.lcr & UART_LCR_SBC || !(ace_read_lsr(&port->channel) & UART_LSR_TEMT);
}

/* Output that began before RS-485 was enabled keeps the bus until it has ended. */
int ace_rs485_config(struct uart_port *uart, struct ktermios *termios, struct serial_rs485 *config)
{
	struct ace_port *port = to_ace_port(uart);
	struct ace_rs485 *rs485 = &port->rs485;
	bool enable = config->flags & SER_RS485_ENABLED;

	if (enable && uart_console(uart))
		return -EBUSY;

	rs485->config = *config;
	if (!enable) {
		WRITE_ONCE(rs485->state, ACE_RS485_IDLE);
		rs485->unstarted_delay_ns = 0;
		ace_rx_set_discard_echo(port, false);
	} else if (ace_port_is_open(port) && rs485->state == ACE_RS485_IDLE &&
		   ace_is_sending(port)) {
		rs485->after_break = false;
		ace_rs485_start_sending(port);
		ace_timer_start(&rs485->timer, 0, true);
	} else {
		ace_rs485_set_state(port, rs485->state);
	}

	ace_modem_update_open_pins(port, false);
	if (ace_port_is_open(port)) {
		ace_mode_update(port);
		uart->hw_stopped = uart_softcts_mode(uart) && !(ace_get_mctrl(uart) & TIOCM_CTS);
		ace_tx_load_fifo(port);
	}
	return 0;
}

/* Call before the chip is first written to, so that the bus is released from the start. */
void ace_rs485_preset(struct ace_port *port)
{
	if (!(port->uart.rs485.flags & SER_RS485_ENABLED))
		return;
	uart_port_lock_irq(&port->uart);
	port->rs485.preset = true;
	port->rs485.config = port->uart.rs485;
	ace_rs485_set_state(port, ACE_RS485_IDLE);
	uart_port_unlock_irq(&port->uart);
}

/* A tty starts with ECHO, and would answer all that it hears until a program has set it up. */
void ace_rs485_open(struct ace_port *port)
{
	if (port->rs485.preset && uart_clear_echo(&port->uart))
		port->rs485.preset = false;
}

/* Waits for the bus to be released. Even after a hangup, the character on the wire finishes. */
void ace_rs485_close(struct ace_port *port)
{
	unsigned int frame_us = port->channel.frame_ns / NSEC_PER_USEC;
	enum ace_rs485_state state;

	read_poll_timeout(READ_ONCE, state, state == ACE_RS485_IDLE, max(frame_us / 4, 100U),
			  4 * frame_us + 2 * ACE_MAX_DELAY_US, false, port->rs485.state);

	uart_port_lock_irq(&port->uart);
	if (ace_port_is_rs485(port))
		ace_rs485_set_state(port, ACE_RS485_IDLE);
	ace_rx_set_discard_echo(port, false);
	uart_port_unlock_irq(&port->uart);
	ace_timer_cancel(&port->rs485.timer);
}

void ace_rs485_init(struct ace_port *port)
{
	struct ace_timer *timer = &port->rs485.timer;

	INIT_LIST_HEAD(&timer->node);
	hrtimer_setup(&timer->hrtimer, ace_timer_expired, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
}

void ace_rs485_exit(void)
{
	tasklet_kill(&ace_spin_tasklet);
}
