/* SPDX-License-Identifier: GPL-2.0 */
/* One ttyS port, and what the other folders may do with it. */
#ifndef ACE_CORE_H
#define ACE_CORE_H

#include <linux/console.h>
#include <linux/device.h>
#include <linux/hrtimer.h>
#include <linux/platform_device.h>
#include <linux/ratelimit.h>
#include <linux/serial.h>
#include <linux/serial_core.h>
#include <linux/slab.h>
#include <linux/tty.h>
#include <linux/workqueue.h>

#include "channel.h"
#include "values.h"

#ifdef ACE_OUT_OF_TREE
#include "../compat/compat.h"
#else /* ACE_OUT_OF_TREE */
/* What the 8250 driver has on one line. It offers no way to ask, so nothing is known. */
struct ace_8250_port {
	bool known;
	bool registered;
	unsigned long iobase;
	unsigned int irq;
};

static inline struct ace_8250_port ace_get_8250_port(unsigned int line)
{
	return (struct ace_8250_port){ .known = false };
}
#endif /* ACE_OUT_OF_TREE */

#define ACE_INITIAL_BAUD	9600

/* What an index status register reads while no port interrupts. */
#define ACE_INDEX_NONE	0xff

/* The longest message that rx_idle_bits delivers whole. */
#define ACE_MAX_MESSAGE		1024
/* One more batch always fits, even with an overrun mark around each of its bytes. */
#define ACE_MESSAGE_ROOM	(ACE_MAX_MESSAGE + 2 * ACE_BATCH_SIZE + 1)

/* An interrupt status register. The board sets @bus and @type; the group's lock guards the rest. */
struct ace_status {
	struct ace_bus bus;
	enum ace_status_type type;

	struct ace_irq_group *group;	/* the only one that may use it, while it has members */
	u8 members;			/* a bit for each port that relies on it */
	u8 pending;			/* those that it last showed, and that await service */
	atomic_t by_timer;		/* those that the handler leaves alone; not locked */
	u64 pass;			/* the group's, when it was last read */
};

/* What a board says of one of its ports. It no longer applies once setserial moves the port. */
struct ace_wiring {
	resource_size_t board_address;		/* its first port's, or 0 for a spare line */
	unsigned int channel;			/* this port's index on the board */
	resource_size_t address;
	struct ace_region access;		/* how; zero for I/O ports, which can move */
	const struct ace_variant *declared;	/* the chip that the user named, or NULL */
	const struct ace_variant *likely;	/* a PnP card's guess; NULL for other boards */
	enum ace_out2 out2;
	struct ace_status *status;		/* should show the port's interrupt; may be NULL */
	u8 status_bit;
	bool console;				/* the port is to be the kernel console */
	struct console *earlycon;		/* the boot console that was on it; or NULL */
	bool irq_missing;			/* irq=auto found none */
};

struct ace_probe {
	const struct ace_variant *chip;	/* what is at the address; NULL if not known yet */
	bool loops_back;		/* loopback is allowed, and works */
	bool absent;			/* no UART was found when the address was last tried */
	struct ace_bus kept_region;	/* its addresses, if a board's register is among them */
};

enum ace_proof {
	ACE_UNTESTED,
	ACE_FAILED,
	ACE_PROVEN,
};

struct ace_irqtest {
	unsigned int irq;	/* the proofs hold for this IRQ... */
	enum ace_out2 out2;	/* ...and this gate */
	enum ace_proof irq_proof, status_proof;
	bool out2_gates;	/* with OUT2 clear, a pulse did not reach that IRQ */
	unsigned int found;	/* by the last search; 0 if none answered */
};

/* The port's place among those that share its IRQ. */
struct ace_irq_link {
	struct ace_irq_group *group;	/* from ace_irq_join() to ace_irq_leave(); else NULL */
	struct list_head node;
	struct ace_status *status;	/* a register that is known to show its output, or NULL */
	bool missed;			/* the watchdog found work here */
};

/* What a port may want the sweep for. */
enum ace_deadline {
	ACE_DUE_VISIT,		/* ask the chip for what no interrupt will report */
	ACE_DUE_PUSH,		/* a stream or a message may have ended */
	ACE_DUE_RX_RESUME,	/* these two end a pause for overload */
	ACE_DUE_TX_RESUME,
	ACE_DUE_RETRY,		/* enable an interrupt again that was stuck */
	ACE_NR_DEADLINES
};

/* A port's place in the sweep. The port lock guards @due, in which KTIME_MAX means never. */
struct ace_sweep_entry {
	ktime_t due[ACE_NR_DEADLINES];
	ktime_t first;		/* the earliest of them; it and @node need the sweep's lock too */
	struct list_head node;
};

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

/* RS-485's timer never fires early, and can be prompt even without high-resolution timers. */
struct ace_timer {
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

/* Counts as they were when clear_counters was last written to. sysfs shows what has come since. */
struct ace_cleared {
	struct uart_icount icount;
	unsigned int faults[ACE_NR_FAULTS];
};

struct ace_port {
	struct uart_port uart;
	struct ace_wiring wiring;		/* constant once the port is added */

	/* Written under the tty port's mutex, or before the port is added. */
	struct ace_probe probe;
	struct ace_irqtest irqtest;
	unsigned int measured_clock;		/* in Hz, or 0 */
	unsigned int assumed_clock;		/* if it was neither given nor measured; else 0 */

	/* Written under the port lock, but for the exceptions that each struct names. */
	struct ace_channel channel;		/* probing uses it unlocked while closed */
	struct ace_mode mode;
	struct ace_sweep_entry sweep;
	struct ace_rx rx;
	struct ace_stream stream;
	struct ace_tx tx;
	struct ace_rs485 rs485;
	struct ace_modem modem;
	struct ace_faults faults;
	struct ace_limits limits;
	struct ace_cleared cleared;
	struct ace_irq_link link;		/* under its group's lock instead */
	struct ratelimit_state log_limit;	/* has its own lock */
	struct ace_message message;		/* under the port lock; last, since it is large */
};

/* A chip's registers, as a scan found them or a boot console set them. */
struct ace_found_regs {
	u8 ier, lcr, mcr, fcr, dll, dlm;
};

/* A board's register, as read with a port's interrupt output high and then low. */
struct ace_sample {
	const struct ace_bus *bus;
	u8 high, low;
};

/* What a port needs of the optional folders. A member is NULL if its folder is left out. */
struct ace_hooks {
	/* Sets irqtest.found for each of @ports that has its bit in @chosen. */
	void (*search_irqs)(struct ace_port *ports, unsigned long chosen);
	int (*kgdb_init)(struct uart_port *uart);
	void (*kgdb_put_char)(struct uart_port *uart, unsigned char byte);
};

extern struct uart_driver ace_uart_driver;
extern bool ace_burst;		/* the burst parameter */
extern bool ace_hold_default;	/* the rx_hold parameter */

static inline struct ace_port *to_ace_port(struct uart_port *uart)
{
	return container_of(uart, struct ace_port, uart);
}

static inline resource_size_t ace_port_address(const struct ace_port *port)
{
	return port->wiring.access.mmio ? port->uart.mapbase : port->uart.iobase;
}

/* Chooses a message's remedy by where the port is described. */
static inline const char *ace_hint(const struct ace_port *port, const char *in_description,
				   const char *in_device_tree)
{
	return dev_of_node(port->uart.dev) ? in_device_tree : in_description;
}

/* True from startup to shutdown. */
static inline bool ace_port_is_open(const struct ace_port *port)
{
	return port->mode.served_by != ACE_CLOSED;
}

static inline bool ace_port_is_rs485(const struct ace_port *port)
{
	return port->rs485.config.flags & SER_RS485_ENABLED;
}

/* port.c */
void ace_port_init(struct ace_port *port, struct device *dev, unsigned int line);
void ace_port_remove(struct ace_port *port);
void ace_port_suspend(struct ace_port *port);
void ace_port_restore(struct ace_port *port);
void ace_port_resume(struct ace_port *port);
int ace_ports_register(const struct ace_hooks *hooks);
void ace_ports_unregister(void);

/* probe.c */
void ace_save_regs(const struct ace_bus *bus, struct ace_found_regs *regs);
int ace_refuse_busy(u64 address, bool mmio, struct ace_errmsg *msg);
int ace_claim_or_refuse(struct ace_bus *bus, const struct ace_region *region,
			struct ace_errmsg *msg);
int ace_probe_claim_region(struct ace_port *port, struct ace_bus *bus, struct ace_errmsg *msg);
int ace_probe_claim(struct ace_port *port, struct ace_errmsg *msg);
void ace_probe_release(struct ace_port *port);
int ace_probe_identify(struct ace_port *port, struct ace_errmsg *msg);
void ace_probe_verify(struct ace_port *port);
void ace_probe_set_type(struct ace_port *port);
int ace_probe_choose_variant(struct ace_port *port);

/* irqtest.c */
void ace_irq_service_all(void);
bool ace_irq_output_is_stuck(struct ace_port *port);
struct ace_sample ace_irqtest_sample(struct ace_port *port, const struct ace_bus *bus);
void ace_irqtest_pulse(struct ace_port *port);
bool ace_irqtest_fires(struct ace_port *port, unsigned int irq);
unsigned long ace_irqtest_in_use(void);
void ace_irqtest_find(struct ace_port *ports, unsigned long chosen);

/* options.c */
int ace_port_configure(struct ace_port *port, const unsigned int *options);

/* termios.c */
u8 ace_frame_lcr(tcflag_t cflag);
void ace_set_termios(struct uart_port *uart, struct ktermios *termios,
		     ACE_TERMIOS_CONST struct ktermios *old);

/* irq.c */
struct ace_irq_group *ace_irq_get(unsigned int irq);
void ace_irq_put(struct ace_irq_group *group);

/* modem.c */
unsigned int ace_get_mctrl(struct uart_port *uart);
void ace_modem_set_irq_gate(struct ace_port *port, bool open);

/* mode.c */
void ace_mode_update_ier(struct ace_port *port);

/* fault.c */
__printf(2, 3) void ace_port_warn(struct ace_port *port, const char *format, ...);

#endif
