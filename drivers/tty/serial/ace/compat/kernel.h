/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Gives kernels from 5.10 on the interfaces of the newest. compat.mk defines ACE_KERNEL, and
 * ACE_LACKS_x for each x that this kernel has not got. The in-tree patch leaves this folder out.
 */
#ifndef ACE_COMPAT_KERNEL_H
#define ACE_COMPAT_KERNEL_H

#include <linux/clk.h>
#include <linux/console.h>
#include <linux/hrtimer.h>
#include <linux/mm.h>
#include <linux/mutex.h>
#include <linux/pm.h>
#include <linux/sched.h>
#include <linux/serial.h>
#include <linux/serial_core.h>
#include <linux/slab.h>
#include <linux/timer.h>
#include <linux/tty.h>

#define ACE_KERNEL_BEFORE(major, minor)	(ACE_KERNEL < (major) * 1000 + (minor))

/* What any of the series may have gained. */

#ifdef ACE_LACKS_DEFINE_GUARD
#undef guard
#undef scoped_guard
#undef __free

#define ACE_DEFINE_GUARD(name, type, lock_function, unlock_function)	\
static inline typeof(type) ace_##name##_lock(type lock)			\
{									\
	lock_function(lock);						\
	return lock;							\
}									\
static inline void ace_##name##_unlock(typeof(type) *lock)		\
{									\
	unlock_function(*lock);						\
}

ACE_DEFINE_GUARD(mutex, struct mutex *, mutex_lock, mutex_unlock)
ACE_DEFINE_GUARD(spinlock_irq, spinlock_t *, spin_lock_irq, spin_unlock_irq)

static inline void ace_kfree_at(void *pointer)
{
	kfree(*(void **)pointer);
}

#define ace_cleanup(function)	__attribute__((__cleanup__(function), __unused__))
#define ace_guard(name, variable) \
	typeof(*ace_##name##_lock(NULL)) *variable ace_cleanup(ace_##name##_unlock) = \
		ace_##name##_lock
#define guard(name)		ace_guard(name, __UNIQUE_ID(guard))
#define scoped_guard(name, lock) \
	for (ace_guard(name, scope)(lock), *once = scope; once; once = NULL)
#define __free(name)		ace_cleanup(ace_##name##_at)
#endif

#ifdef ACE_LACKS_uart_port_lock_irqsave
#define uart_port_lock(uart)			spin_lock(&(uart)->lock)
#define uart_port_unlock(uart)			spin_unlock(&(uart)->lock)
#define uart_port_lock_irq(uart)		spin_lock_irq(&(uart)->lock)
#define uart_port_unlock_irq(uart)		spin_unlock_irq(&(uart)->lock)
#define uart_port_lock_irqsave(uart, flags)	spin_lock_irqsave(&(uart)->lock, *(flags))
#define uart_port_trylock_irqsave(uart, flags)	spin_trylock_irqsave(&(uart)->lock, *(flags))
#define uart_port_unlock_irqrestore(uart, flags) spin_unlock_irqrestore(&(uart)->lock, flags)
#endif

#ifdef ACE_LACKS_uart_unlock_and_check_sysrq_irqrestore
/* Here the short name is that of the form with flags. */
static inline void uart_unlock_and_check_sysrq_irqrestore(struct uart_port *uart,
							  unsigned long flags)
{
	uart_unlock_and_check_sysrq(uart, flags);
}

static inline void ace_unlock_and_check_sysrq(struct uart_port *uart)
{
	unsigned long flags;

	local_save_flags(flags);
	uart_unlock_and_check_sysrq(uart, flags);
}

#define uart_unlock_and_check_sysrq	ace_unlock_and_check_sysrq
#endif

#ifdef ACE_LACKS_uart_xmit_advance
static inline void ace_xmit_advance(struct uart_port *uart, unsigned int count)
{
	struct circ_buf *xmit = &uart->state->xmit;

	xmit->tail = (xmit->tail + count) % UART_XMIT_SIZE;
	uart->icount.tx += count;
}

#define uart_xmit_advance	ace_xmit_advance
#endif

#ifdef ACE_LACKS_tty_get_frame_size
static inline unsigned char ace_char_size(unsigned int cflag)
{
	return 5 + (cflag & CSIZE) / CS6;
}

static inline unsigned char ace_frame_size(unsigned int cflag)
{
	return 2 + ace_char_size(cflag) + !!(cflag & PARENB) + !!(cflag & CSTOPB);
}

#define tty_get_char_size	ace_char_size
#define tty_get_frame_size	ace_frame_size
#endif

#ifdef ACE_LACKS_timer_delete_sync
#define timer_delete_sync	del_timer_sync
#endif

#ifdef ACE_LACKS_devm_clk_get_optional_enabled
static inline void ace_clk_disable(void *clk)
{
	clk_disable_unprepare(clk);
}

static inline struct clk *ace_clk_get_enabled(struct device *dev, const char *id)
{
	struct clk *clk = devm_clk_get_optional(dev, id);
	int err;

	if (IS_ERR(clk))
		return clk;
	err = clk_prepare_enable(clk);
	if (!err)
		err = devm_add_action_or_reset(dev, ace_clk_disable, clk);
	return err ? ERR_PTR(err) : clk;
}

#define devm_clk_get_optional_enabled	ace_clk_get_enabled
#endif

#ifndef UART_LCR_WLEN
#define UART_LCR_WLEN(bits)	((bits) - 5)
#endif

#ifndef list_next_entry_circular
#define list_next_entry_circular(entry, head, member) \
	(list_is_last(&(entry)->member, head) ? list_first_entry(head, typeof(*(entry)), member) : \
						list_next_entry(entry, member))
#endif

#ifndef DEFINE_SIMPLE_DEV_PM_OPS
#define DEFINE_SIMPLE_DEV_PM_OPS(name, on_suspend, on_resume) \
	const struct dev_pm_ops name = { \
		.suspend = on_suspend, .freeze = on_suspend, .poweroff = on_suspend, \
		.resume = on_resume, .thaw = on_resume, .restore = on_resume, \
	}
#endif

#ifndef pm_sleep_ptr
#define pm_sleep_ptr(ops)	(IS_ENABLED(CONFIG_PM_SLEEP) ? (ops) : NULL)
#endif

#ifndef kzalloc_obj
#define kzalloc_obj(object)	kzalloc(sizeof(object), GFP_KERNEL)
#endif

/* A system call that finds this set, but no signal, is restarted all the same. */
#ifndef TIF_NOTIFY_SIGNAL
#define TIF_NOTIFY_SIGNAL	TIF_SIGPENDING
#endif

/* Debian's modpost for amd64 refuses the OF table of a 32-bit kernel. These have its effect. */
#define ACE_MODULE_DEVICE_TABLE(type, ids) \
	MODULE_ALIAS("of:N*T*Cti,tl16*"); MODULE_ALIAS("of:N*T*Ctwist,tg16c550m*")

/* What goes by the version. */

#if ACE_KERNEL_BEFORE(5, 11)
#define irq_check_status_bit(irq, bits)	(irq_to_desc(irq)->status_use_accessors & (bits))
#endif

#if ACE_KERNEL_BEFORE(5, 12)
#define tty_kopen_exclusive	tty_kopen
#endif

/* How set_termios qualifies the old settings. */
#if ACE_KERNEL_BEFORE(6, 1)
#define ACE_TERMIOS_CONST
#else
#define ACE_TERMIOS_CONST	const
#endif

#if ACE_KERNEL_BEFORE(6, 2)
#define console_list_lock	console_lock
#define console_list_unlock	console_unlock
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

/* How sysfs qualifies a struct bin_attribute. */
#if ACE_KERNEL_BEFORE(6, 16)
#define ACE_BIN_CONST
#else
#define ACE_BIN_CONST	const
#endif

#endif
