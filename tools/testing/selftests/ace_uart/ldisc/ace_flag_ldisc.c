// SPDX-License-Identifier: GPL-2.0
/*
 * A line discipline for tests, which reports the flags that N_TTY does not: read() gives a TTY_*
 * flag and then the byte, for each byte from the driver. read() never blocks; wait with poll().
 */
#include <linux/kfifo.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/slab.h>
#include <linux/spinlock.h>
#include <linux/tty.h>
#include <linux/tty_ldisc.h>

#define ACE_FLAG_BUFFER_SIZE	8192

#ifndef N_DEVELOPMENT
#define N_DEVELOPMENT		29
#endif

#if LINUX_RELEASE < 514
#define tty_register_ldisc(ops)		tty_register_ldisc(N_DEVELOPMENT, ops)
#define tty_unregister_ldisc(ops)	tty_unregister_ldisc((ops)->num)
#endif

struct ace_flag {
	spinlock_t lock;	/* protects overflowed and pairs */
	bool overflowed;	/* pairs were dropped, so every later read fails */
	DECLARE_KFIFO(pairs, u8, ACE_FLAG_BUFFER_SIZE);
};

static int ace_flag_open(struct tty_struct *tty)
{
	struct ace_flag *state = kzalloc(sizeof(*state), GFP_KERNEL);

	if (!state)
		return -ENOMEM;
	spin_lock_init(&state->lock);
	INIT_KFIFO(state->pairs);
	tty->disc_data = state;
	tty->receive_room = ACE_FLAG_BUFFER_SIZE;
	return 0;
}

static void ace_flag_close(struct tty_struct *tty)
{
	kfree(tty->disc_data);
	tty->disc_data = NULL;
}

static ssize_t ace_flag_read(struct tty_struct *tty, struct file *file, u8 *buf, size_t len,
			     void **cookie, unsigned long offset)
{
	struct ace_flag *state = tty->disc_data;
	ssize_t ret = -ENOBUFS;

	spin_lock(&state->lock);
	if (!state->overflowed)
		ret = kfifo_out(&state->pairs, buf, len);
	spin_unlock(&state->lock);
	return ret ?: -EAGAIN;
}

static __poll_t ace_flag_poll(struct tty_struct *tty, struct file *file, poll_table *wait)
{
	struct ace_flag *state = tty->disc_data;

	poll_wait(file, &tty->read_wait, wait);
	return kfifo_is_empty_spinlocked(&state->pairs, &state->lock) ? 0 : EPOLLIN | EPOLLRDNORM;
}

#if LINUX_RELEASE < 514
static void ace_flag_receive(struct tty_struct *tty, const u8 *bytes, char *flags, int count)
#elif LINUX_RELEASE < 606
static void ace_flag_receive(struct tty_struct *tty, const u8 *bytes, const char *flags, int count)
#else
static void ace_flag_receive(struct tty_struct *tty, const u8 *bytes, const u8 *flags, size_t count)
#endif
{
	struct ace_flag *state = tty->disc_data;

	spin_lock(&state->lock);
	while (count--) {
		const u8 pair[] = { flags ? *flags++ : TTY_NORMAL, *bytes++ };

		if (kfifo_in(&state->pairs, pair, sizeof(pair)) != sizeof(pair))
			state->overflowed = true;
	}
	spin_unlock(&state->lock);
	wake_up_interruptible(&tty->read_wait);
}

static struct tty_ldisc_ops ace_flag_ops = {
	.owner		= THIS_MODULE,
	.name		= "ace_flag",
	.num		= N_DEVELOPMENT,
	.open		= ace_flag_open,
	.close		= ace_flag_close,
	.read		= ace_flag_read,
	.poll		= ace_flag_poll,
	.ioctl		= n_tty_ioctl_helper,
	.receive_buf	= ace_flag_receive,
};

module_driver(ace_flag_ops, tty_register_ldisc, tty_unregister_ldisc);

MODULE_DESCRIPTION("Test line discipline that shows each received byte's flag");
MODULE_LICENSE("GPL");
