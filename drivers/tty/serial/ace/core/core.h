/* SPDX-License-Identifier: GPL-2.0 */
/* The data path's parts of struct ace_port, and its functions. */
#ifndef ACE_CORE_H
#define ACE_CORE_H

#include <linux/hrtimer.h>
#include <linux/platform_data/serial-ace.h>
#include <linux/serial.h>
#include <linux/serial_core.h>
#include <linux/workqueue.h>

#include "../ace_desc.h"
#include "../ace_hw.h"
#include "irq.h"

/* Input is a stream once more than this has come without a pause. */
#define ACE_MESSAGE_SIZE	256
/* Its push is put off for 4 ms at most, less the time that a timer and the push take. */
#define ACE_MAX_HOLD_NS		(3900 * NSEC_PER_USEC)

/* The longest message that rx_idle_bits delivers whole. */
#define ACE_MAX_MESSAGE		1024
/* One more batch always fits, even with an overrun mark around each of its bytes. */
#define ACE_MESSAGE_ROOM	(ACE_MAX_MESSAGE + 2 * ACE_BATCH_SIZE + 1)

/* A cause is stuck once IIR has shown it this often in a row with no work. */
#define ACE_MAX_SPURIOUS	8

struct ace_port;

enum ace_served_by {
	ACE_CLOSED,
	ACE_INTERRUPTS,
	ACE_SWEPT,		/* a plain stream: IER is on, for bursts, and OUT2 is clear */
	ACE_POLLED,		/* no IRQ, or a stuck one, or loopback has cut it off: IER is 0 */
};

struct ace_mode {
	tcflag_t cflag;
	unsigned int user_trigger;	/* from rx_trig_bytes; 0 for the default */
	bool masked;			/* the IRQ handler is making a new edge */

	/* Derived by ace_mode_update(), along with IER, FCR and MCR's AFE and OUT2 bits. */
	enum ace_served_by served_by;
	bool watch_modem;		/* changes of the modem inputs must be reported */
};

struct ace_rx {
	tcflag_t iflag;
	bool discard_input;	/* CREAD is off, or the port is closing */
	bool discard_echo;	/* whatever arrives is our own RS-485 output */
	bool overrun_unqueued;	/* input was lost, and the tty has not been given the mark yet */
	bool flow_char_queued;	/* the line discipline has yet to see an XON or XOFF... */
	struct work_struct flow_work;	/* ...and this waits for it */
};

struct ace_stream {
	bool may_hold;		/* from rx_hold */
	unsigned int length;	/* bytes since the last pause; stops once it is a stream */
	ktime_t last_input;	/* the wire was busy until about then */
	ktime_t push_by;	/* for bytes that the tty has, but was not told of; 0 if none */
	u8 visits;		/* by the sweep */
};

struct ace_message {
	unsigned int idle_bits;		/* from rx_idle_bits; 0 if input is not collected */
	ktime_t last_input;		/* when the latest batch was read */
	unsigned int count;
	u8 data[ACE_MESSAGE_ROOM];
	u8 flags[ACE_MESSAGE_ROOM];	/* TTY_NORMAL and so on */
};

struct ace_tx {
	bool fifo_empty;	/* known to be; false may only mean that we have not seen it yet */
	bool printing;		/* the console has the transmitter */
	u8 fifo_depth;		/* what uart.fifosize is while the user has not lowered it */
	u8 held;		/* under autoflow, bytes in the FIFO that are still queued too */
	u8 held_x_char;		/* the XON or XOFF that was loaded ahead of them, or 0 */
	ktime_t fifo_due;	/* when the FIFO should be empty again */
	ktime_t end;		/* the last stop bit does not end before this */
	int wakeup_due;		/* the tty's writers are to be woken; cleared without the lock */
};

/* A timer that never fires early, and can be prompt even without high-resolution timers. */
struct ace_timer {
	void (*function)(struct ace_timer *timer);	/* called in hard or soft IRQ context */
	struct hrtimer hrtimer;

	/* Only without high-resolution timers, and under ace_spin_lock. */
	bool prompt;
	struct list_head node;		/* in ace_spin_list, for the last tick of the wait */
	ktime_t expires;
	u64 spin_end_ns;		/* the wait is also over when ace_spun_ns gets here */
};

/* rs485.c explains these. */
enum ace_rs485_state {
	ACE_RS485_IDLE,
	ACE_RS485_BEFORE,
	ACE_RS485_SENDING,
	ACE_RS485_ENDING,
	ACE_RS485_AFTER,
};

struct ace_rs485 {
	struct serial_rs485 config;	/* serial_core updates its copy only after telling us */
	enum ace_rs485_state state;
	bool after_break;		/* the last output was a break */
	bool preset;			/* the port started in RS-485, and has not been opened */
	u64 unstarted_delay_ns;		/* the timer's next expiry only starts this delay */
	struct ace_timer timer;
};

struct ace_modem {
	enum ace_out2 out2;	/* what the board needs of OUT2 */
	enum ace_open_pins open_pins;
#ifdef ACE_OUT_OF_TREE
	unsigned int raised;	/* uart_port's mctrl, as last allowed */
#endif /* ACE_OUT_OF_TREE */
	bool awaited;		/* a task has waited for a change since the port was opened */
	bool counted;		/* TIOCGICOUNT or TIOCMIWAIT was used; stays set after close */
};

enum ace_fault {
	ACE_LOST_INTERRUPT,
	ACE_LOST_TRANSMIT,
	ACE_STUCK_PORT,
	ACE_STUCK_IRQ,
	ACE_MODEM_CHATTER,
	ACE_DEAD_CHIP,
	ACE_STUCK_TRANSMITTER,
	ACE_OVERLOAD,
	ACE_NR_FAULTS
};

struct ace_faults {
	unsigned int counts[ACE_NR_FAULTS];	/* since the port was added */
	unsigned long seen;			/* a bit for each, since it was opened */
	unsigned long unlogged;			/* bits for log_work; atomic, not locked */
	struct work_struct log_work;
	unsigned long chip_asked;		/* when ace_fault_ask_chip() last did, in jiffies */
	unsigned int spurious;			/* causes in a row that had no work */
	u8 stuck_ier;				/* causes that are polled for instead */
	unsigned int modem_irqs;		/* modem interrupts... */
	unsigned long modem_irqs_since;		/* ...since this, in jiffies */
	unsigned long low_latency_retry;	/* it gives way until then, in jiffies; or 0 */
};

/* A setting that asks for more than this machine's timers or CPU can give. */
enum ace_limit {
	ACE_LIMIT_RATE,
	ACE_LIMIT_LOW_LATENCY,
	ACE_LIMIT_RS485_GAPS,
	ACE_LIMIT_RS485_DELAYS,
	ACE_LIMIT_IDLE_BITS,
	ACE_NR_LIMITS
};

/* These stay after a close, as the settings do. */
struct ace_limits {
	unsigned long exceeded;		/* a bit for each */
	unsigned long unlogged;		/* bits for faults.log_work; atomic, not locked */
	unsigned int max_polled_baud;	/* with ACE_LIMIT_RATE, the highest usual rate; else 0 */
	unsigned int unreachable_baud;	/* what was asked for in vain, or 0; not locked */
	unsigned int withdrawn_baud;	/* the same, before the tcsetattr() under way */
	unsigned int frame_time;	/* the one that was checked last */
	u32 poll_gap_ns;		/* the longest that polls must be apart, at that rate */
	u32 idle_poll_ns;		/* the CPU time of the last poll that found nothing */
};

/* Of each file, the functions above the gap take the port lock or need none. The rest need it. */

/* service.c */
void ace_service_init(struct ace_port *port);
void ace_service_attach(struct ace_port *port, struct ace_irq_group *group,
			struct ace_status *status);
void ace_service_detach(struct ace_port *port);

/* visit.c */
void ace_visit(struct ace_sweep_entry *entry, ktime_t now);

/* tx.c */
unsigned int ace_tx_load_limit(const struct ace_port *port);
void ace_tx_set_fifo_depth(struct ace_port *port, unsigned int depth);
void ace_tx_limit_loads(struct ace_port *port, unsigned int bytes);
void ace_tx_set_printing(struct ace_port *port, bool printing);
unsigned int ace_tx_empty(struct uart_port *uart);
void ace_break_ctl(struct uart_port *uart, int on);

void ace_tx_open(struct ace_port *port);
void ace_tx_close(struct ace_port *port, unsigned int unsent);
void ace_tx_load_fifo(struct ace_port *port);
void ace_tx_chars(struct ace_port *port);
void ace_tx_reset_end(struct ace_port *port);
bool ace_tx_check_sending(struct ace_port *port);
bool ace_tx_end_is_near(struct ace_port *port);
s64 ace_tx_time_to_empty(struct ace_port *port, ktime_t now, u32 interval_ns);
void ace_tx_handle_rs485_timer(struct ace_port *port);
void ace_start_tx(struct uart_port *uart);
void ace_stop_tx(struct uart_port *uart);
void ace_flush_buffer(struct uart_port *uart);

/* rs485.c */
void ace_rs485_preset(struct ace_port *port);
void ace_rs485_open(struct ace_port *port);
void ace_rs485_close(struct ace_port *port);

void ace_rs485_set_config(struct ace_port *port, const struct serial_rs485 *config, bool sending);
bool ace_rs485_take_bus(struct ace_port *port);
void ace_rs485_note_break_end(struct ace_port *port);
void ace_rs485_arm_temt_check(struct ace_port *port, s64 ns, bool prompt);
void ace_rs485_handle_temt(struct ace_port *port);
void ace_rs485_end_delay(struct ace_port *port);

/* modem.c */
void ace_modem_set_irq_gate(struct ace_port *port, bool open);

bool ace_modem_check(struct ace_port *port);
void ace_modem_start_counting(struct ace_port *port);
void ace_modem_force_pins(struct ace_port *port, unsigned int mask, unsigned int levels);
void ace_modem_update_open_pins(struct ace_port *port, bool starts_crtscts);
#ifdef ACE_OUT_OF_TREE
void ace_modem_refuse_pins(struct ace_port *port);
void ace_modem_grant_pins(struct ace_port *port, unsigned int pins);
#endif /* ACE_OUT_OF_TREE */
void ace_modem_close(struct ace_port *port);
unsigned int ace_get_mctrl(struct uart_port *uart);
void ace_set_mctrl(struct uart_port *uart, unsigned int mctrl);
void ace_enable_ms(struct uart_port *uart);

/* rx.c; all need the lock */
void ace_rx_open(struct ace_port *port);
void ace_rx_close(struct ace_port *port);
void ace_rx_chars(struct ace_port *port, const struct ace_rx_batch *batch);
u8 ace_rx_empty_fifo(struct ace_port *port);
void ace_rx_poll(struct ace_port *port);
void ace_rx_deliver_message(struct ace_port *port);
void ace_rx_deliver_all(struct ace_port *port);
void ace_rx_check_message_end(struct ace_port *port);
void ace_rx_set_discard_echo(struct ace_port *port, bool discard);
void ace_rx_set_idle_bits(struct ace_port *port, unsigned int bits);
void ace_stop_rx(struct uart_port *uart);

/* stream.c */
extern bool ace_hold_default;	/* the rx_hold parameter */

unsigned int ace_stream_read_limit(const struct ace_port *port, u8 cause);
bool ace_stream_hold(struct ace_port *port, const struct ace_rx_batch *batch);
void ace_stream_push(struct ace_port *port);
void ace_stream_end(struct ace_port *port);
void ace_stream_check_end(struct ace_port *port, ktime_t now);

/* message.c; all need the lock */
bool ace_message_ended_before(const struct ace_port *port, unsigned int count, ktime_t now);
void ace_message_add(struct ace_port *port, const u8 *data, unsigned int count, u8 flag);
void ace_message_note_input(struct ace_port *port, ktime_t now);
bool ace_message_await_end(struct ace_port *port);
void ace_message_clear(struct ace_port *port);

/* fault.c */
void ace_fault_init(struct ace_port *port);

void ace_fault_open(struct ace_port *port);
void ace_fault_note(struct ace_port *port, enum ace_fault fault);
void ace_fault_note_spurious(struct ace_port *port, u8 lsr);
void ace_fault_note_modem_irq(struct ace_port *port);
void ace_fault_note_health(struct ace_port *port, enum ace_irq_health health);
void ace_fault_ask_chip(struct ace_port *port);

/* overload.c; all need the lock */
bool ace_overload_holds_output(struct ace_port *port);
unsigned int ace_overload_load_size(const struct ace_port *port);
void ace_overload_limit_input(struct ace_port *port);
void ace_overload_limit_low_latency(struct ace_port *port, bool high_load);

/* mode.c */
extern atomic_t ace_nr_streams, ace_nr_polled;
unsigned int ace_mode_trigger(const struct ace_port *port);
void ace_mode_update_ier(struct ace_port *port);

bool ace_mode_should_sweep(const struct ace_port *port);
void ace_mode_update(struct ace_port *port);
void ace_mode_review_steps(struct ace_port *port, ktime_t step);
u64 ace_mode_poll_interval_ns(const struct ace_port *port);
void ace_mode_poll_within(struct ace_port *port, ktime_t now, s64 ns);
void ace_mode_poll_cts(struct ace_port *port);
void ace_mode_open(struct ace_port *port);
void ace_mode_close(struct ace_port *port);

/* limits.c */
void ace_limits_log(struct ace_port *port);
void ace_limits_note_unreachable(struct ace_port *port, unsigned int baud);
void ace_limits_withdraw_unreachable(struct ace_port *port);
void ace_limits_keep_unreachable(struct ace_port *port);
ssize_t ace_limits_show(const struct ace_port *port, char *buf);

void ace_limits_note_poll_gap(struct ace_port *port, u32 ns);
void ace_limits_update(struct ace_port *port);

/* timer.c */
void ace_timer_init(struct ace_timer *timer, void (*function)(struct ace_timer *timer));
void ace_timer_start(struct ace_timer *timer, s64 ns, bool prompt);
bool ace_timer_pending(struct ace_timer *timer);
void ace_timer_cancel(struct ace_timer *timer);
void ace_timers_exit(void);

#endif
