# SPDX-License-Identifier: GPL-2.0
"""Every way to remove or reconfigure a port, against every place where a task can sleep on it."""

import contextlib
import errno
import fcntl
import os
import signal
import termios
import time
from termios import CLOCAL, CRTSCTS

from guest import mainline, system
from guest.arrivals import counting_reader
from guest.bench import (MS, QUAD, Peer, check_echo, delete_board, load, new_board, noise, plug_in,
                         setserial, suspend, wait_for)
from guest.control import rig
from guest.marks import also_on, needs, needs_patch, sample_of, slow
from guest.port import FIRST_LINE, RS485_HIGH, SERIAL_IRQ, SERIAL_TYPE, TIOCVHANGUP, Port
from guest.profiles import MAIN_ARM
from guest.registry import OLD_KERNELS, PC_6_1_OLDEST, POISON, Machine, test

from .test_pnp_kernel import BUS, DRIVERS, MODEM, bound

MARKS = [sample_of(*MAIN_ARM, *OLD_KERNELS)]

POISONED = (PC_6_1_OLDEST, Machine("poisoned", cmdline=POISON))
BOARD = "tl16c2550,io=0x200,irq={},clock=1843200"
PATH = "/dev/ttyS32"
BAUD = 9600
LOG_LEVELS = "/proc/sys/kernel/printk"


def write_rs485(port):
    port.set_rs485(RS485_HIGH, 1, 1)
    os.write(port.fd, bytes(9999))


def close_with_output(port):
    os.write(port.fd, bytes(100))
    port.close()


# CTS and DCD are low, and nothing arrives.
SLEEPS = {
    "open": lambda _: os.open(PATH, os.O_RDWR | os.O_NOCTTY),
    "read": lambda port: os.read(port.fd, 1),
    "write": lambda port: os.write(port.fd, bytes(9999)),
    "rs485": write_rs485,
    "drain": lambda port: (os.write(port.fd, bytes(100)), port.drain()),
    "drain-fifo": lambda port: (os.write(port.fd, bytes(5)), port.drain()),
    "break": lambda port: fcntl.ioctl(port, termios.TCSBRKP, 4),
    "close": close_with_output,
    "miwait": lambda port: fcntl.ioctl(port, termios.TIOCMIWAIT, termios.TIOCM_RI),
}


class Sleeper:
    """A process asleep on ttyS32. Unless it opens or closes the port, it shares our descriptor."""

    def __init__(self, place, address):
        self.peer = Peer(address, BAUD)
        self.peer.do("pins", "cts=0 dcd=0")
        self.port = Port(0, BAUD, CRTSCTS | CLOCAL * (place == "open"))
        os.set_blocking(self.port.fd, True)
        if place == "open":
            self.close()
        self.pid = os.fork()
        if not self.pid:
            with contextlib.suppress(OSError, termios.error):
                time.sleep(0.01)
                SLEEPS[place](self.port)
            os._exit(0)
        if place == "close":
            self.close()
        time.sleep(0.06)
        assert not self.has_ended()

    def has_ended(self):
        if self.pid and os.waitpid(self.pid, os.WNOHANG)[0]:
            self.pid = 0
        return not self.pid

    def close(self):
        if self.port:
            self.port.close()
        self.port = None

    def kill(self):
        if self.pid:
            os.kill(self.pid, signal.SIGKILL)
            os.waitpid(self.pid, 0)
        if self.port:
            with contextlib.suppress(termios.error):
                termios.tcflush(self.port, termios.TCOFLUSH)
        self.close()


def check_nothing_runs(irq):
    """No IRQ, timer or user of the module is left."""
    assert "ace_uart" not in system.read("/proc/interrupts")
    cycles = rig("stats").cycles
    rig(f"irqfault {irq or 5} stuck=1")
    rig(f"irqfault {irq or 5} stuck=0")
    time.sleep(1.1)
    assert rig("stats").cycles == cycles and system.read("/sys/module/ace_uart/refcnt") == "0"


def check_removal(place, address, irq, remove):
    sleeper, started = Sleeper(place, address), time.monotonic()
    remove()
    assert time.monotonic() - started < 0.5 and not system.claims()
    wait_for(sleeper.has_ended, 1)
    sleeper.close()
    check_nothing_runs(irq)


@test(on=POISONED, irq=(5, 0))
@slow.where(on="6.1-oldest")
@needs("pc")
def delete(irq):
    plug_in(BOARD.format(5))
    system.insmod("isapnp=0")
    for place in SLEEPS:
        new_board(BOARD.format(irq))
        check_removal(place, 0x200, irq, lambda: delete_board("0x200"))


@test(on=POISONED, irq=(7, 0))
@slow.where(on="6.1-oldest")
@needs("pc")
def unregister(irq):
    """Kernel code takes back the platform device that it declared."""
    plug_in(BOARD.format(7))
    system.insmod("isapnp=0")
    for place in SLEEPS:
        system.insmod(f"irq={irq}", "declared_board")
        check_removal(place, 0x200, irq, lambda: system.rmmod("declared_board"))


@test(on=(BUS,), irq=(11, 0))
def pnp_unbind(irq):
    system.insmod("pnp_id=ZZZ0001")
    card, = bound("ace_uart")
    for place in SLEEPS:
        setserial(0, f"irq {irq}")
        check_removal(place, MODEM, irq, lambda: system.write(f"{DRIVERS}/ace_uart/unbind", card))
        system.write(f"{DRIVERS}/ace_uart/bind", card)


def by_descriptor(action):
    def change(sleeper):
        """With a task waiting to open the port, we are a second user, and setserial is refused."""
        port = sleeper.port or Port(0, None)
        try:
            action(port)
        except OSError as error:
            assert error.errno == errno.EBUSY and not sleeper.port
        if port is not sleeper.port:
            port.close()
    return change


def pulse_carrier(sleeper):
    """It is over before the CPU sees it, so a waiting open is hung up and goes on waiting."""
    rig(f"after {MS} stall {3 * MS}")
    rig(f"after {2 * MS} pins 0x200 dcd=1")
    rig(f"after {3 * MS} pins 0x200 dcd=0")
    time.sleep(0.05)


CHANGES = {
    "irq": by_descriptor(lambda port: port.set_serial(SERIAL_IRQ, 5 - int(port.attribute("irq")))),
    "uart-none": by_descriptor(lambda port: port.set_serial(SERIAL_TYPE, 0)),
    "autoconfig": by_descriptor(lambda port: fcntl.ioctl(port, termios.TIOCSERCONFIG)),
    "hangup": by_descriptor(lambda port: fcntl.ioctl(port, TIOCVHANGUP)),
    "carrier": pulse_carrier,
    "suspend": lambda _: suspend(),
}


@test(on=POISONED, seconds=120, change=CHANGES, irq=(5, 0))
@slow.where(irq=0)
@slow.where(on="6.1-oldest")
@slow.where(change="suspend")
@needs("pc").where(change="irq", irq=5)
def reconfigure(change, irq):
    plug_in(BOARD.format(5))
    system.insmod(f"board={BOARD.format(irq)}")
    setserial(0, "closing_wait 20 close_delay 0")
    for place in SLEEPS:
        sleeper = Sleeper(place, 0x200)
        CHANGES[change](sleeper)
        sleeper.kill()
        check_nothing_runs(irq)

        rig("wire 0x200 plug")
        setserial(0, f"uart 16550A irq {irq}")
        port = Port(0, None)
        port.set_rs485(0)
        port.configure(BAUD)
        check_echo([port], 20)
        port.close()


@test(on=POISONED, waiter=(False, True))
@slow.where(on="6.1-oldest")
@needs("pc")
def open_that_waits_beside_a_hung_up_user(waiter):
    """The tty then counts as hung up already, so the removal's own hangup does nothing."""
    load(BOARD.format(5))
    old_user = Port()
    fcntl.ioctl(old_user, TIOCVHANGUP)
    if waiter:
        Peer(0x200).do("pins", "dcd=0")
        system.shell(f"/usr/bin/stty -F {PATH} -clocal")
        fcntl.ioctl(Port(0, None), TIOCVHANGUP)
        system.shell(f"cat {PATH} >/dev/null 2>&1 &")
        time.sleep(0.1)
    assert ("ace_uart" in system.read("/proc/interrupts")) == waiter
    delete_board("0x200")
    assert not system.claims()


@test(on=POISONED)
@slow.where(on="6.1-oldest")
@needs("pc")
def console_that_was_opened_once():
    """serial_core never shuts a console's port down."""
    plug_in(QUAD)
    system.insmod(f"board={QUAD},console=0:115200")
    Port().close()
    delete_board("0x100")
    check_nothing_runs(5)


@test(sent=(0, 3, 20))
@also_on("5.10")
def suspend_keeps_what_cts_holds_back(sent):
    load(QUAD)
    peer, port, data = Peer(), Port(cflag=CRTSCTS), noise(40)
    if sent:
        peer.do("after-heard", f"{sent} pins 0x100 cts=0")
    else:
        peer.do("pins", "cts=0")
    port.write(data)
    time.sleep(0.01)
    suspend()
    peer.do("pins", "cts=1")
    port.drain()
    assert peer.heard() == data and port.read(patience=0.01) == b""


@test()
def suspend_in_mid_output_drops_nothing():
    load(QUAD)
    peer, port, data = Peer(baud=BAUD), Port(0, BAUD), noise(1000)
    port.write(data)
    suspend()
    port.drain()
    assert peer.heard() == data


@test()
@also_on("5.10")
def suspend_keeps_what_the_receiver_has():
    """The bytes come as the suspend begins, and are too few to raise an interrupt."""
    load(QUAD)
    peer, port = Peer(baud=300), Port(0, 300)
    time.sleep(0.2)
    for count in (1, 6):
        rig(f"after-access 1 inject {peer.at} hex={noise(count).hex()}")
        suspend()
        assert port.read(count) == noise(count)


@test(baud=(9600, 115200))
@needs("pc")
@needs_patch("tx-tail").where(baud=9600)
def close_lets_the_far_end_read_before_dtr_falls(baud):
    """That is its carrier, whose loss discards what it has not read."""
    load(QUAD)
    plug_in("tl16c550c,io=0x200,irq=7,clock=1843200")
    rig("wire 0x100 0x200")
    for length in range(1000, 1008):
        port = Port(0, baud)
        with mainline.lines([(0x200, 7, 1843200)]):
            far_end = Port(mainline.FIRST_SPARE - FIRST_LINE, baud, CLOCAL)
            with counting_reader(far_end) as count:
                port.write(noise(length))
                port.close()
                assert count() == length
            far_end.close()


@test(use=("open", "closed", "console", "open console"))
@needs("pc").where(use=("console", "open console"))
def board_is_away_during_suspend(use):
    """It leaves the bus at the next access, and is back for the resume."""
    plug_in(QUAD)
    system.insmod(f"board={QUAD}" + ",console=0:115200" * ("console" in use))
    peer, port = Peer(), Port() if "open" in use else None
    time.sleep(0.2)
    levels = system.read(LOG_LEVELS)
    rig("after-access 1 fault 0x100 dead=1")
    if use == "closed":
        system.read("/proc/tty/driver/ace_uart")
    rig(f"after {800 * MS} fault 0x100 dead=0")
    system.write(LOG_LEVELS, 7)
    try:
        suspend()
    finally:
        system.write(LOG_LEVELS, levels)
    if "console" in use:
        system.write("/dev/kmsg", "<2>back again\n")
    else:
        (port or Port()).write(b"back again")
    wait_for(lambda: b"back again" in peer.heard(), 1)
