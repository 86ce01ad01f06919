/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One ttyS port.
 *
 * Lock order: the tty port's mutex, the list of lines, a line's lock, a port's lock.
 */
#ifndef ACE_PORT_H
#define ACE_PORT_H

#include <linux/hrtimer.h>
#include <linux/ratelimit.h>
#include <linux/serial_core.h>
#include <linux/workqueue.h>

#include "ace_desc_errmsg.h"
#include "ace_hw.h"
#include "ace_irq.h"

#define ACE_NR_LINES	256

#define ACE_IRQ_HINT	"check the IRQ jumper, and that the BIOS routes it to the ISA or LPC bus"

/**
 * struct ace_wiring - what a board says of one of its ports. Void once setserial moves the port.
 * @board_address: of the board's first port, or 0 for a spare line
 * @channel: the port's place on the board
 * @address: where the port is
 * @declared: the chip that the user named, or NULL
 * @out2: what the board needs of OUT2
 * @status: the register that should show the port's interrupt, or NULL
 * @status_bit: its bit there
 * @console: the port is to be the console
 */
struct ace_wiring {
	resource_size_t board_address;
	unsigned int channel;
	resource_size_t address;
	const struct ace_variant *declared;
	enum ace_out2 out2;
	struct ace_status *status;
	u8 status_bit;
	bool console;
};

enum ace_rs485_state {
	ACE_RS485_IDLE,		/* the only one in which the bus is released */
	ACE_RS485_BEFORE,
	ACE_RS485_SENDING,
	ACE_RS485_ECHO,
	ACE_RS485_AFTER,
};

/**
 * struct ace_rs485 - who has the bus
 * @config: serial_core's copy changes only after we have been told
 * @state: where a transmission is
 * @timer: ends that state
 * @deaf: whatever arrives is our own echo
 */
struct ace_rs485 {
	struct serial_rs485 config;
	enum ace_rs485_state state;
	struct hrtimer timer;
	bool deaf;
};

enum ace_fault {
	ACE_LOST_INTERRUPT,
	ACE_LOST_TRANSMIT,
	ACE_STUCK_PORT,
	ACE_STUCK_IRQ,
	ACE_MODEM_CHATTER,
	ACE_DEAD,
	ACE_STUCK_TRANSMITTER,
	ACE_OVERLOAD,
	ACE_NR_FAULTS
};

/**
 * struct ace_recovery - a port's troubles
 * @counts: of each fault, since the port was added
 * @seen: a bit for each fault since it was opened
 * @unreported: likewise, until @report has run; atomic
 * @report: logs them
 * @resting: polled for now, although it has a line
 * @rest_until: in jiffies
 * @fruitless: visits in a row that found nothing behind the cause
 * @changes: modem interrupts since @changes_since
 * @changes_since: in jiffies
 * @paused: the port has used its quota of the CPU, and is not served until the next poll
 * @latency_waived: the load has been too high for low_latency
 * @waived_until: in jiffies
 */
struct ace_recovery {
	unsigned int counts[ACE_NR_FAULTS];
	unsigned long seen;
	unsigned long unreported;
	struct work_struct report;
	bool resting;
	unsigned long rest_until;
	unsigned int fruitless;
	unsigned int changes;
	unsigned long changes_since;
	bool paused;
	bool latency_waived;
	unsigned long waived_until;
};

/**
 * struct ace_poll - a port's timer
 * @timer: serves a polled port, and does for any other what its interrupts cannot
 * @earliest: @timer is set for no time before this
 * @idle_cost_ns: of the last poll that found nothing
 */
struct ace_poll {
	struct hrtimer timer;
	ktime_t earliest;
	u64 idle_cost_ns;
};

/**
 * struct ace_port - one ttyS port
 * @uart: serial_core's part
 * @wiring: constant
 * @log_limit: keeps one port from flooding the log, or from silencing the others
 * @kept_region: the port's addresses, if the board keeps them claimed for a register among them
 *
 * @chip: what is at the address, or NULL if that is not known yet
 * @honest_trigger: its trigger levels are what they should be
 * @line: the IRQ that serves the port while it is open, or NULL
 * @source: its place on @line
 * @measured_clock: in Hz, or 0
 * @tested_irq: the IRQ that was tried last
 * @irq_works: what that showed
 * @warned_status: the log has called the status register wrong
 *
 * @channel: the UART
 * @open: between startup and shutdown
 * @out2: what is done with OUT2 while open
 * @masked: IER is 0 for a moment, so that the IRQ can rise again
 * @polled: @poll serves the port, and IER is 0
 * @poll: see @polled
 * @usage: of the CPU
 * @baud: the true rate
 * @user_trigger: from rx_trig_bytes; 0 leaves the choice to the driver
 * @cflag: from termios
 * @iflag: likewise
 * @discard_input: CREAD is off, or the port is closing
 * @unmarked_loss: the tty had no room for some input, nor for the mark of that loss
 * @tx_room: the transmit FIFO is known to be empty
 * @wakeup_due: the tty's queue has room for its writers. Cleared without the lock.
 * @tx_held: bytes in that FIFO that are still in the tty's queue too, since CTS may hold them
 * @held_x_char: the XON or XOFF that was loaded ahead of them, or 0
 * @thre_owed: a THRE interrupt is pending or on its way
 * @tx_due: when a polled port should have room again
 * @tx_end: the last stop bit does not end before this
 * @rs485: the bus
 * @recovery: from faults
 * @modem_wanted: termios needs to hear of changes on the modem inputs
 * @modem_awaited: so has some task, since the port was opened
 * @modem_counted: some task has read their counts, and may compare them in any later open
 *
 * The tty port's mutex guards the second group, and the port lock the third.
 */
struct ace_port {
	struct uart_port uart;
	struct ace_wiring wiring;
	struct ratelimit_state log_limit;
	struct ace_bus kept_region;

	const struct ace_variant *chip;
	bool honest_trigger;
	struct ace_line *line;
	struct ace_source source;
	unsigned int measured_clock;
	unsigned int tested_irq;
	bool irq_works;
	bool warned_status;

	struct ace_channel channel;
	bool open;
	enum ace_out2 out2;
	bool masked;
	bool polled;
	struct ace_poll poll;
	struct ace_usage usage;
	unsigned int baud;
	unsigned int user_trigger;
	tcflag_t cflag;
	tcflag_t iflag;
	bool discard_input;
	bool unmarked_loss;
	bool tx_room;
	int wakeup_due;
	u8 tx_held;
	u8 held_x_char;
	bool thre_owed;
	ktime_t tx_due;
	ktime_t tx_end;
	struct ace_rs485 rs485;
	struct ace_recovery recovery;
	bool modem_wanted;
	bool modem_awaited;
	bool modem_counted;
};

static inline struct ace_port *to_ace_port(struct uart_port *uart)
{
	return container_of(uart, struct ace_port, uart);
}

static inline resource_size_t ace_port_address(const struct ace_port *port)
{
	return port->uart.iotype == UPIO_MEM ? port->uart.mapbase : port->uart.iobase;
}

static inline bool ace_port_at_home(const struct ace_port *port)
{
	return ace_port_address(port) == port->wiring.address;
}

static inline bool ace_rs485_enabled(const struct ace_port *port)
{
	return port->rs485.config.flags & SER_RS485_ENABLED;
}

static inline bool ace_port_low_latency(const struct ace_port *port)
{
	return port->uart.flags & UPF_LOW_LATENCY && !port->recovery.latency_waived;
}

static inline bool ace_port_watches_modem(const struct ace_port *port)
{
	return port->modem_wanted || port->modem_awaited ||
	       (port->modem_counted && port->cflag & CRTSCTS);
}

/* The one of setserial's types that fits the chip. */
static inline unsigned int ace_port_seen_type(const struct ace_port *port)
{
	return port->chip->class == ACE_CLASS_NO_FIFO ? PORT_16450 : PORT_16550A;
}

/* ace_port.c */
extern struct uart_driver ace_uart_driver;
__printf(2, 3) void ace_port_warn(struct ace_port *port, const char *format, ...);
int ace_ports_register(void);
void ace_ports_unregister(void);
bool ace_ports_use_irq(unsigned int irq);
void ace_port_init(struct ace_port *port, struct device *dev, unsigned int line);
int ace_port_add(struct ace_port *port);
void ace_port_suspend(struct ace_port *port);
void ace_port_restore(struct ace_port *port);
void ace_port_resume(struct ace_port *port);

/* ace_remove.c */
void ace_port_remove(struct ace_port *port);

/* ace_port_probe.c: for a port that is not open. */
int ace_refuse_busy(u64 address, bool mmio, struct ace_errmsg *msg);
int ace_port_keep_region(struct ace_port *port, struct ace_errmsg *msg);
int ace_port_claim(struct ace_port *port, struct ace_errmsg *msg);
void ace_port_release(struct ace_port *port);
int ace_port_identify(struct ace_port *port, struct ace_errmsg *msg);
unsigned int ace_port_measure_clock(struct ace_port *port);

/* ace_port_irqtest.c: likewise. */
int ace_port_check_irq(struct ace_port *port, struct ace_errmsg *msg);
void ace_port_find_irq(struct ace_port *port);
void ace_port_attach(struct ace_port *port);
void ace_port_detach(struct ace_port *port);

/* ace_port_setserial.c */
const char *ace_type(struct uart_port *uart);
int ace_verify_port(struct uart_port *uart, struct serial_struct *wanted);
int ace_request_port(struct uart_port *uart);
void ace_release_port(struct uart_port *uart);
void ace_config_port(struct uart_port *uart, int flags);
int ace_ioctl(struct uart_port *uart, unsigned int command, unsigned long argument);

/* ace_port_console.c */
#ifdef CONFIG_SERIAL_ACE_CONSOLE
void ace_console_offer(struct ace_port *port, char *options);
void ace_console_withdraw(struct ace_port *port);
#else
static inline void ace_console_offer(struct ace_port *port, char *options)
{
	if (options)
		ace_port_warn(port, "not made a console: SERIAL_ACE_CONSOLE is not built");
}

static inline void ace_console_withdraw(struct ace_port *port) { }
#endif

/* ace_compat.c */
#ifdef ACE_OUT_OF_TREE
void ace_tty_refine(struct tty_driver *driver);
#else
static inline void ace_tty_refine(struct tty_driver *driver) { }
#endif

/* ace_port_sysfs.c */
extern struct attribute_group ace_port_group;

/* ace_port_termios.c */
void ace_set_termios(struct uart_port *uart, struct ktermios *termios, const struct ktermios *old);
void ace_set_ldisc(struct uart_port *uart, struct ktermios *termios);
unsigned int ace_port_trigger(const struct ace_port *port);
void ace_port_update_trigger(struct ace_port *port);
void ace_port_update_flow(struct ace_port *port);

/* ace_port_service.c. From here on, the caller of any ace_port_*() holds the port lock. */
void ace_service_init(struct ace_port *port);
enum ace_visit ace_port_serve_cause(struct ace_port *port);
void ace_port_update_service(struct ace_port *port);
void ace_port_expect(struct ace_port *port, enum ace_direction direction, unsigned int frames);

/* ace_port_poll.c */
void ace_poll_init(struct ace_port *port);
void ace_port_set_polled(struct ace_port *port, bool polled);
void ace_port_schedule_poll(struct ace_port *port);
void ace_port_poll_within(struct ace_port *port, s64 ns);
void ace_port_put_off_poll(struct ace_port *port, u64 ns);
void ace_port_watch_cts(struct ace_port *port);

/* ace_port_fault.c */
void ace_recovery_init(struct ace_port *port);
void ace_recovery_reset(struct ace_port *port);
void ace_port_note_fault(struct ace_port *port, enum ace_fault fault);
void ace_port_limit_load(struct ace_port *port);
void ace_port_end_pause(struct ace_port *port);
void ace_port_end_rest_if_due(struct ace_port *port);
void ace_port_note_fruitless(struct ace_port *port, u8 lsr);
void ace_port_note_modem_interrupt(struct ace_port *port);
bool ace_port_is_alive(struct ace_port *port);

/* ace_port_rx.c */
bool ace_tty_has_n_tty(struct tty_struct *tty);
u8 ace_port_receive(struct ace_port *port, u8 cause);
void ace_stop_rx(struct uart_port *uart);

/* ace_port_tx.c */
void ace_port_transmit(struct ace_port *port);
bool ace_port_has_output(struct ace_port *port);
void ace_port_found_room(struct ace_port *port);
void ace_port_wake_writers(struct ace_port *port);
bool ace_port_transmit_by_lsr(struct ace_port *port, u8 lsr);
void ace_port_settle_held(struct ace_port *port, unsigned int unsent);
s64 ace_port_time_to_empty(struct ace_port *port, u32 look_ns);
void ace_start_tx(struct uart_port *uart);
void ace_stop_tx(struct uart_port *uart);
unsigned int ace_tx_empty(struct uart_port *uart);
void ace_flush_buffer(struct uart_port *uart);
void ace_break_ctl(struct uart_port *uart, int on);

/* ace_port_rs485.c */
void ace_rs485_init(struct ace_port *port);
void ace_rs485_preset(struct ace_port *port, bool rts_on_send);
bool ace_rs485_take_bus(struct ace_port *port);
void ace_rs485_watch_end(struct ace_port *port);
void ace_rs485_release_bus(struct ace_port *port);

/* ace_port_modem.c */
void ace_port_check_modem(struct ace_port *port);
void ace_port_drive_out2(struct ace_port *port, bool active);
unsigned int ace_get_mctrl(struct uart_port *uart);
void ace_set_mctrl(struct uart_port *uart, unsigned int mctrl);
void ace_enable_ms(struct uart_port *uart);

#endif
