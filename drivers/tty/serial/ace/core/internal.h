/* SPDX-License-Identifier: GPL-2.0 */
/* What the files of core/ share. No other folder includes this. */
#ifndef ACE_CORE_INTERNAL_H
#define ACE_CORE_INTERNAL_H

#include <linux/mutex.h>
#include <linux/percpu.h>
#include <linux/timer.h>

#include "core.h"

/* Input is a stream once more than this has come without a pause. */
#define ACE_STREAM_THRESHOLD	256
/* Its push is put off for 4 ms at most, less the time that a timer and the push take. */
#define ACE_MAX_HOLD_NS		(3900 * NSEC_PER_USEC)

/* The thresholds that are set for this FIFO must not grow if a deeper one is added. */
#define ACE_USUAL_FIFO_SIZE	16

/* A cause is stuck once IIR has shown it this often in a row with no work. */
#define ACE_MAX_SPURIOUS	8

/* The handler and the sweep let other interrupts in after this long. */
#define ACE_LONG_RUN_NS		(300 * NSEC_PER_USEC)
/* Shorter waits would be mostly the timer's own cost. */
#define ACE_MIN_WAIT_NS		(50 * NSEC_PER_USEC)

/* Above this share of a CPU, our own delays and low_latency's interrupts begin to matter. */
#define ACE_HIGH_LOAD_PERCENT	33
/* Above this one, 8250 would need all of it. */
#define ACE_HEAVY_LOAD_PERCENT	50

/* The recent share is an average over about 8 ms. */
#define ACE_LOAD_WINDOW_NS	((u32)BIT(23))

/* What ace_serve_port() learnt about a port's interrupt output. */
enum ace_served {
	ACE_PORT_IDLE,	/* it is low, and nothing was done that could lower it */
	ACE_PORT_DONE,	/* some work was done, and then IIR showed no cause */
	ACE_PORT_BUSY,	/* some work was done, and it may still be high */
};

/* What the watchdog has found. */
enum ace_irq_health {
	ACE_IRQ_HEALTHY,
	ACE_IRQ_QUIET,		/* no interrupt has come for a period, and none was missed */
	ACE_IRQ_MISSED,		/* the port had work for which no interrupt came */
	ACE_IRQ_BROKEN,		/* that keeps happening; it should poll */
};

/* What an IRQ did after a pulse. */
enum ace_pulse_result {
	ACE_PULSE_SILENT,
	ACE_PULSE_FIRED,	/* it fired, and no port can have been the cause */
	ACE_PULSE_OBSCURED,	/* the ports were busy, so nothing can be told */
};

/* The ports, on any boards, that share one IRQ. Only irq.c and irqtest.c look inside. */
struct ace_irq_group {
	struct list_head node;		/* in ace_irq_groups */
	unsigned int irq;
	unsigned int users;		/* under ace_irq_mutex */
	struct ace_access_count access_count;
	struct timer_list watchdog;

	spinlock_t lock;		/* guards the members below, and is held by the handler */
	struct list_head ports;
	unsigned int nr_ports;
	struct ace_port *next;		/* the next to be serviced */
	u64 pass;			/* counts the starts of a pass */
	bool unfinished;		/* the handler last stopped with work left */
	unsigned int nr_idle_irqs;	/* interrupts that had no work */
	unsigned int idle_score;	/* how far those have lately outnumbered the others */
	bool alive;			/* an interrupt has come since the watchdog's last run */
	bool missed;			/* that run found work, and no interrupt has explained it */
	unsigned int miss_score;
	enum ace_pulse_result pulse_result;	/* the first thing to happen after a pulse */
	int pulse_snapshot;		/* of access_count, as it should be after that pulse */
};

/* What ace_disable_isa_irqs() returns, with a bit for each ISA IRQ. */
struct ace_disabled_irqs {
	unsigned long irqs, may_probe;
};

/* The driver's time on one CPU. PREEMPT_RT may interleave two updates, which only blurs it. */
struct ace_load {
	u64 counted_to;		/* by local_clock() */
	u32 recent_ns;		/* our part of the window */
	u32 excess_ns;		/* our time beyond seven eighths of the CPU */
	u32 gap_ns;		/* how much of the time until the next run is ours too */
};

DECLARE_PER_CPU(struct ace_load, ace_loads);
extern struct list_head ace_irq_groups;
extern struct mutex ace_irq_mutex;
extern const struct ace_bus *ace_pulsing_chip;
extern atomic_t ace_nr_streams, ace_nr_polled;
extern const struct ace_hooks *ace_hooks;
extern struct attribute_group ace_port_group;

/* irqtest.c */
struct ace_disabled_irqs ace_disable_isa_irqs(unsigned long except);
void ace_enable_isa_irqs(struct ace_disabled_irqs disabled);
void ace_irqtest_forget(struct ace_port *port);
struct ace_irq_group *ace_irqtest_get_group(struct ace_port *port);
struct ace_status *ace_irqtest_status(struct ace_port *port);
void ace_irqtest_check(struct ace_port *port);

/* options.c */
void ace_set_fifo_depth(struct ace_port *port, unsigned int depth);
unsigned int ace_options_get(const struct ace_port *port, enum ace_option_id id);
int ace_options_change(struct ace_port *port, const char *text);
const char *ace_type(struct uart_port *uart);
int ace_verify_port(struct uart_port *uart, struct serial_struct *serial);
int ace_request_port(struct uart_port *uart);
void ace_release_port(struct uart_port *uart);
void ace_config_port(struct uart_port *uart, int flags);
int ace_ioctl(struct uart_port *uart, unsigned int command, unsigned long argument);

/* termios.c */
void ace_set_ldisc(struct uart_port *uart, struct ktermios *termios);

/* irq.c */
u8 ace_status_ports(const struct ace_status *status, u8 value);
void ace_irq_mask_ports(struct ace_irq_group *group, bool masked);
bool ace_irq_service_group(struct ace_irq_group *group);
void ace_irq_join(struct ace_port *port, struct ace_irq_group *group, struct ace_status *status);
void ace_irq_leave(struct ace_port *port);

/* sweep.c */
void ace_sweep_requeue(struct ace_port *port);
void ace_sweep_cancel_all(struct ace_port *port);
bool ace_sweep_was_idle_at(ktime_t when);
void ace_sweep_sync(void);
void ace_sweep_init(void);
void ace_sweep_exit(void);

/* service.c */
enum ace_served ace_serve_port(struct ace_port *port, bool late);
void ace_watch_port(struct ace_port *port, enum ace_irq_health health);
void ace_visit(struct ace_port *port, ktime_t now);

/* rx.c */
void ace_message_clear(struct ace_port *port);
void ace_rx_deliver_message(struct ace_port *port);
void ace_rx_chars(struct ace_port *port, const struct ace_rx_batch *batch);
u8 ace_rx_empty_fifo(struct ace_port *port);
void ace_rx_check_message_end(struct ace_port *port);
void ace_rx_poll(struct ace_port *port);
void ace_rx_deliver_all(struct ace_port *port);
void ace_rx_set_discard_echo(struct ace_port *port, bool discard);
void ace_stop_rx(struct uart_port *uart);
void ace_rx_flow_work(struct work_struct *work);

/* stream.c */
unsigned int ace_stream_read_limit(const struct ace_port *port, u8 cause);
void ace_stream_push(struct ace_port *port);
void ace_stream_end(struct ace_port *port);
bool ace_stream_hold(struct ace_port *port, const struct ace_rx_batch *batch);
void ace_stream_check_end(struct ace_port *port, ktime_t now);

/* tx.c */
bool ace_tx_has_output(struct ace_port *port);
s64 ace_tx_least_left_ns(const struct ace_port *port, ktime_t now);
bool ace_tx_end_is_near(struct ace_port *port);
void ace_tx_load_fifo(struct ace_port *port);
s64 ace_tx_time_to_empty(struct ace_port *port, ktime_t now, u32 interval_ns);
void ace_tx_reset_end(struct ace_port *port);
void ace_tx_chars(struct ace_port *port);
void ace_tx_close(struct ace_port *port, unsigned int unsent);
void ace_start_tx(struct uart_port *uart);
void ace_stop_tx(struct uart_port *uart);
unsigned int ace_tx_empty(struct uart_port *uart);
void ace_flush_buffer(struct uart_port *uart);
void ace_break_ctl(struct uart_port *uart, int on);

/* rs485.c */
bool ace_rs485_take_bus(struct ace_port *port);
void ace_rs485_await_end(struct ace_port *port);
void ace_rs485_check_end(struct ace_port *port, ktime_t now);
int ace_rs485_config(struct uart_port *uart, struct ktermios *termios, struct serial_rs485 *config);
void ace_rs485_preset(struct ace_port *port);
void ace_rs485_open(struct ace_port *port);
void ace_rs485_close(struct ace_port *port);
void ace_rs485_init(struct ace_port *port);
void ace_rs485_exit(void);

/* modem.c */
bool ace_modem_check(struct ace_port *port);
void ace_modem_start_counting(struct ace_port *port);
void ace_modem_update_open_pins(struct ace_port *port, bool starts_crtscts);
void ace_set_mctrl(struct uart_port *uart, unsigned int mctrl);
void ace_enable_ms(struct uart_port *uart);

/* mode.c */
unsigned int ace_mode_trigger(const struct ace_port *port);
bool ace_mode_should_sweep(const struct ace_port *port);
void ace_mode_review_steps(struct ace_port *port, ktime_t step);
u64 ace_mode_poll_interval_ns(const struct ace_port *port);
void ace_mode_poll_within(struct ace_port *port, ktime_t now, s64 ns);
void ace_mode_poll_cts(struct ace_port *port);
void ace_mode_update(struct ace_port *port);
void ace_mode_close(struct ace_port *port);

/* load.c */
u64 ace_load_begin(void);
bool ace_load_ran_long(u64 begun);
void ace_load_end(bool unfinished);
bool ace_overload_holds_output(struct ace_port *port);
unsigned int ace_overload_load_size(const struct ace_port *port);
void ace_overload_limit_low_latency(struct ace_port *port, bool high_load);
void ace_overload_limit_input(struct ace_port *port);

/* fault.c */
void ace_fault_log(struct work_struct *work);
void ace_fault_note(struct ace_port *port, enum ace_fault fault);
void ace_fault_note_spurious(struct ace_port *port, u8 lsr);
void ace_fault_note_modem_irq(struct ace_port *port);
void ace_fault_ask_chip(struct ace_port *port);
void ace_fault_note_health(struct ace_port *port, enum ace_irq_health health);
void ace_limits_update(struct ace_port *port);
ssize_t ace_limits_show(const struct ace_port *port, char *buf);

/* loopback.c */
bool ace_detect_loopback(struct ace_channel *channel);
unsigned int ace_detect_unsent(struct ace_channel *channel);
unsigned int ace_verify_channel(struct ace_channel *channel);

/* Whether we have lately taken more than this share of the CPU. */
static inline bool ace_load_above(unsigned int percent)
{
	return this_cpu_read(ace_loads.recent_ns) > percent * (ACE_LOAD_WINDOW_NS / 100);
}

/* About how long we would have to stay off the CPU, to be back within seven eighths of it. */
static inline u32 ace_load_excess_ns(void)
{
	return this_cpu_read(ace_loads.excess_ns);
}

static inline bool ace_sweep_pending(const struct ace_port *port, enum ace_deadline which)
{
	return port->sweep.due[which] != KTIME_MAX;
}

static inline void ace_sweep_set(struct ace_port *port, enum ace_deadline which,
				 ktime_t when)
{
	port->sweep.due[which] = when;
	ace_sweep_requeue(port);
}

/* Brings a deadline forward, unless it is sooner already. */
static inline void ace_sweep_by(struct ace_port *port, enum ace_deadline which,
				ktime_t when)
{
	if (when < port->sweep.due[which])
		ace_sweep_set(port, which, when);
}

/* In a visit: clears a deadline if it has passed, and returns whether it had. */
static inline bool ace_sweep_take(struct ace_port *port, enum ace_deadline which,
				  ktime_t now)
{
	if (port->sweep.due[which] > now)
		return false;
	port->sweep.due[which] = KTIME_MAX;
	return true;
}

static inline bool ace_port_is_on_board(const struct ace_port *port)
{
	return ace_port_address(port) == port->wiring.address;
}

/* Whether the port is polled only because irq=auto, or setserial's auto_irq, found no IRQ. */
static inline bool ace_port_irq_is_missing(const struct ace_port *port)
{
	return !port->uart.irq && (port->uart.flags & UPF_AUTO_IRQ ||
				   (port->wiring.irq_missing && ace_port_is_on_board(port)));
}

static inline bool ace_port_is_polled(const struct ace_port *port)
{
	return port->mode.served_by == ACE_POLLED;
}

static inline bool ace_port_is_swept(const struct ace_port *port)
{
	return port->mode.served_by == ACE_SWEPT;
}

static inline bool ace_port_in_stream(const struct ace_port *port)
{
	return port->stream.length > ACE_STREAM_THRESHOLD;
}

static inline bool ace_port_input_paused(const struct ace_port *port)
{
	return ace_sweep_pending(port, ACE_DUE_RX_RESUME);
}

/* Whether input must be read as it arrives, and not left in the FIFO. */
static inline bool ace_port_reads_each_byte(const struct ace_port *port)
{
	return (port->uart.flags & UPF_LOW_LATENCY && !port->faults.low_latency_retry) ||
	       port->message.idle_bits;
}

/* Whether xmit_fifo_size of an open port is less than its FIFO. */
static inline bool ace_port_has_small_loads(const struct ace_port *port)
{
	return port->uart.fifosize < port->tx.fifo_depth;
}

/* Whether @batch has an XON or XOFF, by the tty's present settings. */
static inline bool ace_has_flow_char(const struct ace_port *port, const struct ace_rx_batch *batch)
{
	return uart_has_flow_char(&port->uart, batch->data, batch->count);
}

/*
 * Call with the port unlocked, and never from start_tx or a flush. A line discipline may hold its
 * own lock when it calls down to us, and may take that lock, or write again, when it is woken.
 */
static inline void ace_tx_wake_writers(struct ace_port *port)
{
	if (READ_ONCE(port->tx.wakeup_due) && xchg(&port->tx.wakeup_due, false))
		uart_write_wakeup(&port->uart);
}

#endif
