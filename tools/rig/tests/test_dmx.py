# SPDX-License-Identifier: GPL-2.0
"""DMX512 over RS-485: 250 kbaud, 8N2, and a break before each frame."""

import subprocess
import time
from termios import CSTOPB, PARMRK

from guest import system
from guest.bench import FAST_QUAD, MS, Peer, plug_in
from guest.control import rig
from guest.marks import needs, sample_of, slow
from guest.port import Port
from guest.profiles import PC_PROFILES, here
from guest.registry import COARSE, RT_PC, test

MARKS = [sample_of(*PC_PROFILES)]

BAUD, SLOTS, FRAMES = 250000, 513, 40
# The standard's limits for a transmitter, in ns.
MIN_BREAK, MIN_MARK = 92000, 12000
# From a write to its start bit. The models take the longest, and a real chip may add much less.
START_DELAY = 6000
BREAK_AS_READ = b"\xff\0\0"
BOARDS = {"tl16c554a": FAST_QUAD, "tg16c550m": "tg16c550m,io=0x100,ports=2,irq=5,clock=16000000"}


def frame(number):
    return bytes([0, *((number + slot) % 256 for slot in range(1, SLOTS))])


def as_read(count):
    return b"".join(BREAK_AS_READ + frame(number).replace(b"\xff", b"\xff\xff")
                    for number in range(count))


def start(chip="tl16c554a"):
    plug_in(BOARDS[chip])
    system.insmod(f"board={BOARDS[chip]},rs485")
    return Port(0, BAUD, CSTOPB, PARMRK)


def sender(port, count, mark_us):
    return subprocess.Popen(["dmx-send", str(port.fd), str(count), str(mark_us)],
                            pass_fds=[port.fd])


def check_sent(port, count, mark_us):
    """Returns when each break began."""
    peer = Peer(baud=BAUD, settings="frame=8N2")
    assert sender(port, count, mark_us).wait() == 0
    port.drain()
    time.sleep(0.01)
    heard, times = peer.do("heard"), peer.do("times")
    assert heard.data() == b"".join(map(frame, range(count))) and heard.errors == 0
    breaks, rts = ([when for when, _ in peer.edges(pin)] for pin in ("break", "rts"))
    assert len(breaks) == len(rts) == 2 * count
    first_starts, last_ends = times.numbers("starts")[::SLOTS], times.numbers("ends")[512::SLOTS]
    for taken, began, ended, data, data_end, released in zip(
            rts[::2], breaks[::2], breaks[1::2], first_starts, last_ends, rts[1::2]):
        assert taken <= began and data_end <= released
        assert ended - began >= MIN_BREAK and data - START_DELAY - ended >= MIN_MARK
    marks = [data - ended for data, ended in zip(first_starts, breaks[1::2])]
    print(f"marks of {min(marks)} to {max(marks)} ns")
    return breaks[::2]


@test(chip=BOARDS, mark_us=(0, 12, 1000))
@slow.where(chip="tg16c550m", mark_us=(12, 1000))
@needs("timers", "125-mips")
def forty_frames_a_second(chip, mark_us):
    began = check_sent(start(chip), FRAMES, mark_us)
    assert began[-1] - began[0] < (FRAMES - 1) * 25 * MS + MS


@test(on=(RT_PC,))
def shortest_mark_on_a_fast_cpu():
    """At 500 MIPS the system calls alone take long enough."""
    check_sent(start(), 5, 0)


@test(on=(COARSE,), mark_us=(0, 12))
def the_mark_is_held_through_a_coarse_sleep(mark_us):
    check_sent(start(), 10, mark_us)


@test(chip=BOARDS)
@needs("125-mips")
def received_from_a_desk(chip):
    """With the shortest break and mark that a receiver must take, and no time between frames."""
    port, peer = start(chip), Peer(baud=BAUD, settings="frame=8N2")
    peer.do("send", f"idle={200 * MS}")
    for number in range(20):
        peer.do("send", "break=88000")
        peer.do("send", "idle=8000")
        peer.send(frame(number))
    assert port.read(patience=0.3) == as_read(20)
    counts = port.counts()
    assert (counts.brk, counts.errors) == (20, 20)


@test()
@needs("125-mips")
def from_port_to_port_on_a_bus():
    port, listener = start(), Port(1, BAUD, CSTOPB, PARMRK)
    rig("bus 0x100 0x108")
    with sender(port, FRAMES, 12):
        assert listener.read(patience=0.1 + 5 * here().tick) == as_read(FRAMES)
    bus = rig("busstats 0x100")
    assert (bus.collisions, bus.truncated, port.read(patience=0)) == (0, 0, b"")
