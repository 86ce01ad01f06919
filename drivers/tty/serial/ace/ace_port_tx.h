/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ACE_PORT_TX_H
#define ACE_PORT_TX_H

#include <linux/serial_core.h>

struct ace_port;

struct ace_tx {
	bool fifo_empty;	/* known to be; false may only mean that we have not seen it yet */
	u8 fifo_depth;		/* what uart.fifosize is while the user has not lowered it */
	bool half_loads;	/* only while a saturated handler serves the port */
	u8 held;		/* under autoflow, bytes in the FIFO that are still queued too */
	u8 held_x_char;		/* the XON or XOFF that was loaded ahead of them, or 0 */
	ktime_t fifo_due;	/* when a polled port's FIFO should be empty again */
	ktime_t end;		/* the last stop bit does not end before this */
	ktime_t align_to;	/* the next load is to keep in step with this time; or 0 */
	int wakeup_due;		/* the tty's writers are to be woken; cleared without the lock */
};

unsigned int ace_tx_load_limit(const struct ace_port *port);

/* These two need the tty port's mutex, or a port that is not added yet. */
void ace_tx_set_fifo_depth(struct ace_port *port, unsigned int depth);
void ace_tx_limit_loads(struct ace_port *port, unsigned int bytes);

/* These need the port lock. */
void ace_tx_open(struct ace_port *port);
void ace_tx_close(struct ace_port *port, unsigned int unsent);
void ace_tx_note_saturation(struct ace_port *port, bool saturated);
void ace_tx_load_fifo(struct ace_port *port);
void ace_tx_handle_empty(struct ace_port *port);
bool ace_tx_handle_lsr(struct ace_port *port, u8 lsr);
void ace_tx_align(struct ace_port *port, ktime_t now);
void ace_tx_reset_end(struct ace_port *port);
bool ace_tx_check_sending(struct ace_port *port);
bool ace_tx_end_is_near(struct ace_port *port);
s64 ace_tx_time_to_empty(struct ace_port *port, u32 interval_ns);
void ace_tx_handle_rs485_timer(struct ace_port *port);

void ace_tx_note_console_write(struct ace_port *port);
void ace_tx_wake_writers(struct ace_port *port);

/* uart_ops */
void ace_start_tx(struct uart_port *uart);
void ace_stop_tx(struct uart_port *uart);
unsigned int ace_tx_empty(struct uart_port *uart);
void ace_flush_buffer(struct uart_port *uart);
void ace_break_ctl(struct uart_port *uart, int on);

#endif
