/* SPDX-License-Identifier: GPL-2.0 */
/* Every difference between the kernels from 6.1 on. make-patch spells these names out. */
#ifndef ACE_COMPAT_H
#define ACE_COMPAT_H

#include <linux/hrtimer.h>
#include <linux/platform_device.h>
#include <linux/serial_core.h>
#include <linux/slab.h>
#include <linux/version.h>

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

/* Some stable series have it, so the version does not tell. */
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

#endif
