# SPDX-License-Identifier: GPL-2.0
"""The kernel console on our ports."""

import fcntl
import os
import re
import termios
import time

from guest import system
from guest.bench import (MS, QUAD, Peer, delete_board, new_board, noise, plug_in, setserial,
                         suspend)
from guest.control import rig
from guest.marks import also_on, needs, needs_patch, sample_of
from guest.port import TIOCVHANGUP, Port
from guest.profiles import MAIN_ARM
from guest.registry import OLD_KERNELS, STOCK_KERNELS, TWO_CPUS_IN_TURN, Machine, test

MARKS = [sample_of(*MAIN_ARM, *OLD_KERNELS)]


def console_on_second_port(options="115200n8", settings=""):
    plug_in(QUAD)
    peer = Peer(0x108, int(re.match(r"\d+", options)[0]), settings)
    system.insmod(f"board={QUAD},console=1:{options}")
    return peer


def say(text):
    system.write("/dev/kmsg", f"<2>{text}\n")


def hears(peer, text, wait=0.05):
    """PREEMPT_RT prints from a thread, after say() has returned."""
    say(text)
    time.sleep(wait)
    return f"{text}\r\n".encode() in peer.heard()


@test(on=STOCK_KERNELS)
@also_on("debug", "rt", "5.10")
@needs("pc")
def by_board_key():
    peer = console_on_second_port("19200e7", "frame=7E1")
    assert "ttyS33" in system.read("/sys/class/tty/console/active")
    assert hears(peer, "while closed")
    port = Port(1, None)
    assert port.baud() == 19200 and hears(peer, "while open")
    port.close()
    setserial(1, "port 0x300 autoconfig")
    suspend()
    assert hears(peer, "after a suspend")
    delete_board("0x100")
    assert not hears(peer, "too late") and peer.do("heard").errors == 0
    new_board(f"{QUAD},console=1:19200e7")
    assert hears(peer, "once more")


@test()
@needs("pc")
def closed_console_resumes_without_flow_control():
    peer = console_on_second_port()
    Port(1, cflag=termios.CRTSCTS).close()
    suspend()
    peer.do("pins", "cts=0")
    assert hears(peer, "whatever CTS says")


@test()
@needs("pc")
def console_that_was_closed_takes_input_after_a_suspend():
    peer = console_on_second_port()
    Port(1).close()
    suspend()
    port = Port(1, None)
    peer.send(b"root")
    assert port.read(4) == b"root"


@test()
@needs("pc")
@needs_patch("stale-input")
def one_users_input_never_reaches_the_next():
    """A console's receiver stays on throughout a close."""
    peer = console_on_second_port()
    port = Port(1)
    peer.send(b"password" * 20)
    port.close()
    time.sleep(0.05)
    port = Port(1, None)
    peer.send(b"new")
    assert port.read() == b"new"


@test(on=(TWO_CPUS_IN_TURN,))
@needs("pc")
def printing_on_another_cpu_costs_the_neighbours_nothing():
    console_on_second_port("9600n8")
    ports, data = [Port(index, 9600 if index == 1 else 4800) for index in range(4)], noise(400)
    system.write("/proc/irq/5/smp_affinity", 1)
    os.sched_setaffinity(0, {1})
    for index in (0, 2, 3):
        Peer(0x100 + 8 * index, 4800).send(data)
    time.sleep(0.1)
    for _ in range(5):
        say("x" * 80)
    assert [ports[index].read(len(data)) for index in (0, 2, 3)] == [data] * 3


@test(on=(TWO_CPUS_IN_TURN,), call=("drain", "hangup"))
@needs("pc")
def call_on_another_cpu_leaves_a_message_whole(call):
    peer = console_on_second_port("9600n8")
    port, text = Port(1, 9600), b"0123456789" * 8
    os.sched_setaffinity(0, {0})
    if not (printer := os.fork()):
        os.sched_setaffinity(0, {1})
        for _ in range(10):
            say(text.decode())
        os._exit(0)
    while not os.waitpid(printer, os.WNOHANG)[0]:
        time.sleep(0.03)
        if call == "drain":
            port.drain()
        else:
            fcntl.ioctl(port, TIOCVHANGUP)
            port = Port(1, 9600)
    assert peer.heard().count(text) == 10
    assert {port.attribute(f"recovered_{fault}")
            for fault in ("stuck_transmitter", "lost_transmit")} == {"0"}


@test()
@needs("pc")
def messages_and_data_interleave_whole():
    peer = console_on_second_port()
    port, data = Port(1), bytes(byte | 0x80 for byte in noise(3000))
    port.write(data)
    for number in range(10):
        say(f"message {number}")
        time.sleep(0.01)
    port.drain()
    heard = peer.heard()
    assert bytes(byte for byte in heard if byte & 0x80) == data
    assert all(b"message %d\r\n" % number in heard for number in range(10))


@test()
@needs("pc")
def held_transmitter_does_not_hang_the_kernel():
    peer = console_on_second_port()
    Port(1, cflag=termios.CRTSCTS)
    peer.do("pins", "cts=0")
    started = time.monotonic()
    say("x" * 200)
    assert time.monotonic() - started < 0.05
    peer.do("pins", "cts=1")


@test(on=STOCK_KERNELS)
@also_on("debug", "rt", "5.10")
@needs("pc")
def sysrq():
    peer = console_on_second_port()
    system.write("/proc/sys/kernel/sysrq", 1)
    port, log = Port(1), system.KernelLog()
    peer.do("send", f"break={MS}")
    peer.send(b"h")
    peer.do("send", f"idle={200 * MS}")
    peer.send(b"data")
    assert port.read() == b"data" and log.lines("sysrq: HELP")


@test()
@needs("pc")
def only_one():
    console_on_second_port()
    plug_in("tl16c450,io=0x300,irq=7")
    log = system.KernelLog()
    new_board("io=0x300,console=0:9600,clock=1843200")
    assert log.lines("ttyS36", "ttyS33 is the console")


@test(on=(Machine("console", cmdline="8250.nr_uarts=4 console=ttyS34,38400n8"),))
def by_command_line():
    plug_in(QUAD)
    peers = [Peer(0x100 + 8 * index, 38400) for index in range(4)]
    system.insmod(f"board={QUAD}")
    assert [hears(peer, "to the third") for peer in peers] == [False, False, True, False]
    device = os.open("/dev/console", os.O_WRONLY | os.O_NOCTTY)
    os.write(device, b"from user space")
    os.close(device)
    assert b"from user space" in peers[2].heard()
    assert rig("stats").violations == 0


@test()
@needs("pc")
def slow_rate_does_not_hang_the_kernel():
    console_on_second_port()
    Port(1, 50)
    started = time.monotonic()
    say("x" * 200)
    assert time.monotonic() - started < 0.5


@test(on=STOCK_KERNELS)
@needs("pc")
def pins_stay_up_after_a_close():
    peer = console_on_second_port()
    for _ in range(2):
        Port(1, None).close()
    assert [[level for _, level in peer.edges(pin)] for pin in ("dtr", "rts")] == [[1], [1]]
    assert hears(peer, "still there")


@test(on=(Machine("console-e7r", cmdline="8250.nr_uarts=4 console=ttyS33,9600E7r"),))
def options_as_8250_takes_them():
    plug_in(QUAD)
    peer = Peer(0x108, 9600, "frame=7E1")
    system.insmod(f"board={QUAD}")
    assert hears(peer, "even parity", 3) and peer.do("heard").errors == 0
    wanted = termios.CS7 | termios.PARENB | termios.CRTSCTS
    assert termios.tcgetattr(Port(1, None))[2] & (wanted | termios.CSIZE) == wanted


@test(state=("closed", "open"), chip=("tl16c554a", "tg16c550m"))
@needs("pc")
def option_r_waits_for_cts(state, chip):
    board = f"{chip},io=0x100,ports=2,irq=5,clock=1843200"
    plug_in(board)
    peer = Peer(0x108, 9600)
    system.insmod(f"board={board},console=1:9600N8R")
    port = Port(1, None) if state == "open" else None
    heard = peer.count_heard()
    peer.do("after-heard", f"10 pins {peer.at} cts=0")
    peer.do("after-heard", f"10 after {100 * MS} pins {peer.at} cts=1")
    assert hears(peer, "a terminal that needs a pause", 0.3)
    starts = peer.do("times", f"from={heard}").numbers("starts")
    assert starts[11] - starts[9] > 100 * MS
    if port:
        port.write(b"the tty goes on")
        port.drain()
        assert peer.heard().endswith(b"the tty goes on")


@test(state=("closed", "open"))
@needs("pc")
def option_r_waits_once_for_a_cts_that_stays_low(state):
    peer = console_on_second_port("115200n8r")
    if state == "open":
        assert Port(1, None).attribute("flow_control") == "auto"
    peer.do("pins", "cts=0")
    started = rig("stats").time
    heard = peer.count_heard()
    assert hears(peer, "the first", 2)
    assert 1000 * MS < peer.do("times", f"from={heard}").numbers("starts")[0] - started < 2000 * MS
    started = rig("stats").time
    assert all(hears(peer, f"message {number}") for number in range(5))
    assert rig("stats").time - started < 1000 * MS
    assert bool(peer.do("peek").mcr & 0x20) == (state == "open")
