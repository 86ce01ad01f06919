/* SPDX-License-Identifier: GPL-2.0 */
/* One ttyS port. */
#ifndef ACE_PORT_H
#define ACE_PORT_H

#include <linux/device.h>
#include <linux/ratelimit.h>
#include <linux/serial_core.h>
#include <linux/tty.h>

#include "ace_compat.h"
#include "ace_hw.h"
#include "ace_port_probe.h"
#include "core/core.h"

#define ACE_INITIAL_BAUD	9600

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

/* Counts as they were when clear_counters was last written to. sysfs shows what has come since. */
struct ace_cleared {
	struct uart_icount icount;
	unsigned int faults[ACE_NR_FAULTS];
};

struct ace_port {
	struct uart_port uart;
	struct ace_wiring wiring;		/* constant once the port is added */
	const struct tty_driver *tty_driver;	/* constant too */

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
	struct ace_cleared cleared;		/* written by ace_port_sysfs.c */
	struct ace_irq_client irq_client;	/* set up by core/service.c; see core/irq.h */
	struct ratelimit_state log_limit;	/* has its own lock */
	struct ace_message message;		/* under the port lock; last, since it is large */
};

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

/* True from startup to shutdown. */
static inline bool ace_port_is_open(const struct ace_port *port)
{
	return port->mode.served_by != ACE_CLOSED;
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
	return port->stream.length > ACE_MESSAGE_SIZE;
}

static inline bool ace_port_input_paused(const struct ace_port *port)
{
	return ace_sweep_pending(&port->sweep, ACE_DUE_RX_RESUME);
}

static inline bool ace_port_is_rs485(const struct ace_port *port)
{
	return port->rs485.config.flags & SER_RS485_ENABLED;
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

/* serial_core does not tell a driver when these settings change, so they are read from the tty. */
static inline bool ace_has_flow_char(const struct ace_port *port, const struct ace_rx_batch *batch)
{
	const struct tty_struct *tty = port->uart.state->port.tty;
	unsigned int i;
	u8 byte;

	if (!tty || !I_IXON(tty))
		return false;
	for (i = 0; i < batch->count; i++) {
		byte = batch->data[i] & (I_ISTRIP(tty) ? 0x7f : 0xff);
		if (byte == START_CHAR(tty) || byte == STOP_CHAR(tty))
			return true;
	}
	return false;
}

/* Returns false if the chip has stopped answering, and then has the port hung up. */
static inline bool ace_fault_check_alive(struct ace_port *port)
{
	if (unlikely(port->channel.dead) && !test_bit(ACE_DEAD_CHIP, &port->faults.seen))
		ace_fault_note(port, ACE_DEAD_CHIP);
	return !port->channel.dead;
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

/* ace_port_options.c */
void ace_options_apply(struct ace_port *port, struct tty_port *tty_port,
		       const struct ace_description *description);
int ace_options_read_firmware(struct ace_port *port);
int ace_options_change(struct ace_port *port, const char *text);
unsigned int ace_options_get(const struct ace_port *port, enum ace_key_id id);

/* core/log.c */
__printf(2, 3) void ace_port_warn(struct ace_port *port, const char *format, ...);

/* ace_port.c, for the layers above. */
int ace_ports_register(void);
void ace_ports_unregister(void);
bool ace_ports_use_irq(unsigned int irq);
void ace_port_init(struct ace_port *port, struct device *dev, unsigned int line);
int ace_port_configure(struct ace_port *port, const struct ace_description *description);
int ace_port_add(struct ace_port *port);
int ace_port_identify(struct ace_port *port, struct ace_errmsg *msg);
void ace_port_offer_console(struct ace_port *port, char *options);
void ace_port_remove(struct ace_port *port);
void ace_port_suspend(struct ace_port *port);
void ace_port_restore(struct ace_port *port);
void ace_port_resume(struct ace_port *port);

#endif
