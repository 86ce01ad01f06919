/* SPDX-License-Identifier: GPL-2.0 */
/* What the driver needs from the kernel, beyond what serial_core offers. */
#ifndef ACE_COMPAT_H
#define ACE_COMPAT_H

#include <linux/console.h>
#include <linux/hrtimer.h>
#include <linux/platform_device.h>
#include <linux/serial_core.h>
#include <linux/slab.h>
#include <linux/version.h>

/* What the 8250 driver has on one line. */
struct ace_8250_port {
	bool known;		/* if not, all else is 0 */
	bool registered;	/* the ttyS name is taken */
	unsigned long iobase;	/* 0 unless it holds an I/O address */
	unsigned int irq;	/* 0 unless it holds an I/O address */
};

#ifdef ACE_OUT_OF_TREE
/* ace_compat.c, and the differences between kernels. make-patch keeps only the #else half. */
struct ace_port;

/* The hooks that uart_ops lacks. Each is called on an open port, with the port lock held. */
struct ace_compat_ops {
	s64 (*time_to_empty)(struct ace_port *port, u32 interval_ns);
	bool (*end_is_near)(struct ace_port *port);
	u64 (*temt_lead_ns)(struct ace_port *port);
	u64 (*dr_lag_ns)(struct ace_port *port);
	void (*receive)(struct ace_port *port);
	void (*deliver_all)(struct ace_port *port);
	void (*count_modem)(struct ace_port *port);
	void (*update_mode)(struct ace_port *port);
};

int ace_compat_register_driver(struct uart_driver *driver, const struct ace_compat_ops *ops);
void ace_compat_remove_port(struct uart_driver *driver, struct uart_port *uart);
bool ace_compat_has_n_tty(struct tty_port *port);
bool ace_compat_ignores_flags(struct tty_port *port);
struct ace_8250_port ace_compat_8250_port(unsigned int line);

/* Exported, but declared only in the 8250 driver's private header. */
struct uart_8250_port *serial8250_get_port(int line);

#define ACE_KERNEL_BEFORE(major, minor) \
	(LINUX_VERSION_MAJOR * 1000 + LINUX_VERSION_PATCHLEVEL < (major) * 1000 + (minor))

#if ACE_KERNEL_BEFORE(6, 10)
static inline unsigned int ace_xmit_pending(struct uart_port *uart)
{
	return uart_circ_chars_pending(&uart->state->xmit);
}

static inline unsigned int ace_xmit_peek(struct uart_port *uart, u8 *data, unsigned int room)
{
	unsigned int i, count = min(room, ace_xmit_pending(uart));
	struct circ_buf *xmit = &uart->state->xmit;

	for (i = 0; i < count; i++)
		data[i] = xmit->buf[(xmit->tail + i) % UART_XMIT_SIZE];
	return count;
}
#else
static inline unsigned int ace_xmit_pending(struct uart_port *uart)
{
	return kfifo_len(&uart->state->port.xmit_fifo);
}

static inline unsigned int ace_xmit_peek(struct uart_port *uart, u8 *data, unsigned int room)
{
	return kfifo_out_peek(&uart->state->port.xmit_fifo, data, room);
}
#endif

#if ACE_KERNEL_BEFORE(6, 2)
#define console_list_lock	console_lock
#define console_list_unlock	console_unlock
#endif

/* The member of struct platform_driver that takes a function returning void. */
#if ACE_KERNEL_BEFORE(6, 11)
#define ACE_PLATFORM_REMOVE	remove_new
#else
#define ACE_PLATFORM_REMOVE	remove
#endif

/* How sysfs qualifies a struct bin_attribute. */
#if ACE_KERNEL_BEFORE(6, 16)
#define ACE_BIN_CONST
#else
#define ACE_BIN_CONST	const
#endif

/* Some stable series have kzalloc_obj(), so the version does not tell. */
#ifndef kzalloc_obj
#define kzalloc_obj(object)	kzalloc(sizeof(object), GFP_KERNEL)
#endif

#if ACE_KERNEL_BEFORE(6, 13)
static inline void ace_hrtimer_setup(struct hrtimer *timer,
				     enum hrtimer_restart (*function)(struct hrtimer *),
				     clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}

#define hrtimer_setup	ace_hrtimer_setup
#endif

#else /* ACE_OUT_OF_TREE */
/* These assume what the 8250 driver does. */
static inline bool ace_compat_has_n_tty(struct tty_port *port) { return true; }
static inline bool ace_compat_ignores_flags(struct tty_port *port) { return false; }

static inline struct ace_8250_port ace_compat_8250_port(unsigned int line)
{
	return (struct ace_8250_port){ .known = false };
}
#endif /* ACE_OUT_OF_TREE */

#endif
