# SPDX-License-Identifier: GPL-2.0
"""Processes that do things to ports at random, for the stress test."""

import contextlib
import errno
import fcntl
import mmap
import os
import random
import signal
import termios
import time
import traceback
from typing import Callable, Iterator, Sequence

from . import system
from .port import (LOW_LATENCY, RS485_HEARS_ITSELF, RS485_HIGH, RS485_LOW, SERIAL_FLAGS, SERIAL_IRQ,
                   SERIAL_TYPE, TIOCCBRK, TIOCM_LOOP, TIOCM_OUT1, TIOCSBRK, TIOCVHANGUP, Port)

# What a port may answer when it is hung up, deleted or changed under its user.
EXCUSES = (errno.EIO, errno.ENOENT, errno.ENXIO, errno.ENODEV, errno.EBUSY, errno.EAGAIN,
           errno.EINTR, errno.EOPNOTSUPP)

Deed = Callable[[Port, random.Random], object]


def _briefly(action: Callable[[], object]) -> None:
    """Interrupt a wait in ioctl() or close(), neither of which Python takes up again."""
    signal.signal(signal.SIGALRM, lambda *_: None)
    # It repeats, since the first may come before the wait has begun.
    signal.setitimer(signal.ITIMER_REAL, 0.03, 0.1)
    try:
        action()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def _reconfigure(port: Port, dice: random.Random) -> None:
    frame = dice.choice((0, termios.PARENB, termios.CSTOPB, termios.CS6, termios.CREAD))
    port.configure(dice.choice((0, 9600, 115200, 921600)),
                   frame | dice.choice((0, termios.CRTSCTS)) | dice.choice((0, termios.CLOCAL)),
                   dice.choice((0, termios.INPCK, termios.IXON | termios.IXOFF)))


# None of these may cost a byte of what others are sending.
HARMLESS: tuple[Deed, ...] = (
    lambda port, _: port.ask(termios.TIOCSERGETLSR),
    lambda port, _: port.ask(termios.TIOCMGET),
    lambda port, _: port.counts(),
    lambda port, _: port.attribute("service"),
    lambda port, _: system.read("/proc/tty/driver/ace_uart"),
    lambda port, dice: port.drive(TIOCM_OUT1, dice.random() < 0.5),
    lambda port, dice: port.set_trigger(dice.choice((0, 1, 4, 8, 14))),
    lambda port, dice: port.set_serial(SERIAL_FLAGS, dice.choice((0, LOW_LATENCY))),
    lambda port, dice: port.configure(port.baud(), termios.CRTSCTS,
                                      dice.choice((0, termios.INPCK))),
    lambda port, _: [fcntl.ioctl(port, termios.TCXONC, action)
                     for action in (termios.TCOOFF, termios.TCOON)],
)
ROUGH: tuple[Deed, ...] = (
    *HARMLESS[:-2],
    *[_reconfigure, lambda port, dice: os.write(port.fd, dice.randbytes(dice.randrange(200)))] * 4,
    lambda port, _: os.read(port.fd, 4096),
    lambda port, dice: fcntl.ioctl(port, termios.TCFLSH, dice.randrange(3)),
    lambda port, dice: fcntl.ioctl(port, termios.TCXONC, dice.randrange(4)),
    lambda port, _: fcntl.ioctl(port, TIOCVHANGUP),
    lambda port, _: fcntl.ioctl(port, TIOCCBRK),
    lambda port, _: _briefly(lambda: fcntl.ioctl(port, TIOCSBRK)),
    lambda port, _: _briefly(lambda: fcntl.ioctl(port, termios.TCSBRK, 1)),
    lambda port, _: _briefly(lambda: fcntl.ioctl(port, termios.TIOCMIWAIT, termios.TIOCM_CD)),
    lambda port, dice: port.drive(dice.choice((termios.TIOCM_DTR, termios.TIOCM_RTS, TIOCM_LOOP)),
                                  dice.random() < 0.5),
    lambda port, dice: port.set_rs485(dice.choice((0, RS485_HIGH, RS485_LOW, RS485_HEARS_ITSELF)),
                                      dice.randrange(2), dice.randrange(2)),
    lambda port, dice: port.set_serial(SERIAL_IRQ, dice.choice((0, 5, 5))),
    lambda port, dice: port.set_serial(SERIAL_TYPE, dice.choice((2, 4, 4))),
    lambda port, _: fcntl.ioctl(port, termios.TIOCSERCONFIG),
)


def visit(indexes: Sequence[int], deeds: Sequence[Deed], dice: random.Random) -> None:
    """Open one of the ports, do a few things to it, and close it."""
    port = Port(dice.choice(indexes), None)
    try:
        for deed in dice.choices(deeds, k=dice.randrange(12)):
            deed(port, dice)
    finally:
        # With output held up, the last close would wait for half a minute.
        _briefly(port.close)


def _repeat(action: Callable[[random.Random], object], seed: str, excuses: Sequence[int],
            stop: mmap.mmap) -> None:
    dice = random.Random(seed)
    while not stop[0]:
        try:
            action(dice)
        except OSError as error:
            if error.errno not in excuses:
                raise
        time.sleep(dice.random() / 50)


@contextlib.contextmanager
def meddling(action: Callable[[random.Random], object], seed: str,
             excuses: Sequence[int] = ()) -> Iterator[None]:
    """Meanwhile, another process repeats the action, which may fail only with those errors."""
    stop = mmap.mmap(-1, 1)
    if not (pid := os.fork()):
        try:
            _repeat(action, seed, excuses, stop)
        except BaseException:
            traceback.print_exc()
            os._exit(1)
        os._exit(0)
    try:
        yield
    finally:
        stop[0] = 1
        status = os.waitpid(pid, 0)[1]
    assert not status, f"meddler {seed} failed"
