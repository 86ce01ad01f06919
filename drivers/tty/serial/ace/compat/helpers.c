// SPDX-License-Identifier: GPL-2.0
/* Those of the patch series' helpers that are not inline. They reach into the tty. */
#include <linux/tty.h>

#include "helpers.h"

bool ace_compat_is_n_tty(struct tty_struct *tty)
{
	struct tty_ldisc *ldisc = tty_ldisc_ref(tty);
	bool n_tty = !ldisc || ldisc->ops->num == N_TTY;

	if (ldisc)
		tty_ldisc_deref(ldisc);
	return n_tty;
}

/* N_TTY keeps to itself whether it is in its REAL_RAW mode, so its test is repeated here. */
static bool ace_is_real_raw(const struct ktermios *termios)
{
	tcflag_t iflag = termios->c_iflag;

	return !(iflag & (ISTRIP | IUCLC | IGNCR | ICRNL | INLCR | IXON | PARMRK)) &&
	       !(termios->c_lflag & (ICANON | ISIG | ECHO)) &&
	       (iflag & IGNBRK || !(iflag & BRKINT)) && (iflag & IGNPAR || !(iflag & INPCK));
}

/* With no tty, as on a closed console, the next reader is assumed to be a raw N_TTY. */
enum tty_flag_use tty_port_flag_use(struct tty_port *port)
{
	struct tty_struct *tty = tty_port_tty_get(port);
	enum tty_flag_use use = TTY_FLAGS_IGNORED;

	if (!tty)
		return use;
	if (!ace_compat_is_n_tty(tty))
		use = TTY_FLAGS_OTHER_LDISC;
	else if (!ace_is_real_raw(&tty->termios))
		use = TTY_FLAGS_BY_TERMIOS;
	tty_kref_put(tty);
	return use;
}

static dev_t ace_device_number(struct uart_driver *driver, struct uart_port *uart)
{
	return MKDEV(driver->tty_driver->major, driver->tty_driver->minor_start) + uart->line;
}

/* Returns a reference to the port's tty, or NULL. Before 5.12, one that is hung up is missed. */
static struct tty_struct *ace_get_tty(struct uart_driver *driver, struct uart_port *uart)
{
#if ACE_KERNEL_BEFORE(5, 12)
	return tty_port_tty_get(&uart->state->port);
#else
	struct tty_struct *tty = tty_kopen_shared(ace_device_number(driver, uart));

	return IS_ERR(tty) ? NULL : tty;
#endif
}

/* What the port's user has now, or else what its next open will find. */
void uart_read_termios(struct uart_driver *driver, struct uart_port *uart, struct ktermios *termios)
{
	struct tty_struct *tty = ace_get_tty(driver, uart);
	const struct ktermios *saved;

	if (tty) {
		down_read(&tty->termios_rwsem);
		*termios = tty->termios;
		up_read(&tty->termios_rwsem);
		tty_kref_put(tty);
		return;
	}

	saved = READ_ONCE(driver->tty_driver->termios[uart->line]);
	*termios = saved ? *saved : driver->tty_driver->init_termios;
	/* A console's first open takes the console's settings. */
	if (uart_console(uart) && uart->cons->cflag) {
		termios->c_cflag = uart->cons->cflag;
#ifndef ACE_LACKS_ispeed
		termios->c_ospeed = uart->cons->ospeed;
#endif
	}
}

/* A closed port is not started for this, so it neither moves a pin nor echoes. */
int uart_write_termios(struct uart_driver *driver, struct uart_port *uart, struct ktermios *termios)
{
	struct tty_struct *tty = tty_kopen_exclusive(ace_device_number(driver, uart));

	if (!IS_ERR(tty)) {
		tty->termios = *termios;
		if (uart_console(uart))
			uart->cons->cflag = 0;
		tty_unlock(tty);
		tty_kclose(tty);
		return 0;
	}
	tty = ace_get_tty(driver, uart);
	if (!tty)
		return -EBUSY;
	tty_set_termios(tty, termios);
	tty_kref_put(tty);
	return 0;
}

void uart_reset_termios(struct uart_driver *driver, struct uart_port *uart)
{
	struct ktermios *saved = driver->tty_driver->termios[uart->line];

	if (saved)
		*saved = driver->tty_driver->init_termios;
}

void uart_reapply_termios(struct uart_port *uart)
{
	struct tty_struct *tty = tty_port_tty_get(&uart->state->port);

	if (tty)
		uart->ops->set_termios(uart, &tty->termios, NULL);
	tty_kref_put(tty);
}

/* Returns false if the port is being started without a tty. */
bool uart_clear_echo(struct uart_port *uart)
{
	struct tty_struct *tty = uart->state->port.tty;

	if (!tty)
		return false;
	tty->termios.c_lflag &= ~ECHO;
	return true;
}
