# SPDX-License-Identifier: GPL-2.0
"""Steady traffic through either driver, and what it costs. All times are virtual."""

import contextlib
import os
import re
import termios
import time
from typing import Iterator, NamedTuple

from . import mainline, system
from .bench import Peer, noise, plug_in, scaled
from .control import rig
from .port import Port

FIRST = 0x1000
IRQ = 5
# Between two turns of the traffic program. The tty's buffers hold more than this at any rate.
NAP = 0.004


class Work(NamedTuple):
    direction: str                  # "in" or "out" with peers, or "both" over null modems
    ports: int = 1
    baud: int = 125000
    trigger: int = 0                # 0 for the driver's default
    status: bool = False
    flow: bool = False
    idle_ports: int = 0             # open on the same IRQ
    chip: str = "tl16c554a"
    irq: int = IRQ
    seconds: float = 0.4


class Cost(NamedTuple):
    cycles: float                   # for each byte that was sent or delivered
    interrupts: float               # a second
    cycles_an_interrupt: float
    cpu: float                      # the whole machine's share, the traffic program included
    rate: float                     # the share of line rate
    lost: int
    length: int                     # of all the data
    starved: float                  # the longest that the traffic program waited for the CPU


def _boards(work: Work, clock: int) -> list[str]:
    total = work.ports + work.idle_ports
    boards = []
    for first in range(0, total, 16):
        count = min(16, total - first)
        statuses = ":".join(hex(0x2000 + port // 8) for port in range(first, first + count, 8))
        boards.append(f"{work.chip},io={FIRST + 8 * first:#x},ports={count},irq={work.irq}"
                      f",clock={clock}" + f",status={statuses}" * work.status)
    return boards


@contextlib.contextmanager
def opened(driver: str, work: Work) -> Iterator[list[Port]]:
    """Boards for the work, with all their ports open and set up under one of the drivers."""
    clock = next(clock for clock in (16000000, 14745600, 24000000) if clock % (16 * work.baud) == 0)
    clock = 8000000 if work.chip == "tl16c450" and clock == 16000000 else clock
    places = range(FIRST, FIRST + 8 * (work.ports + work.idle_ports), 8)
    for board in _boards(work, clock):
        plug_in(board)
    with contextlib.ExitStack() as stack:
        if driver == "8250":
            ports = stack.enter_context(mainline.ports(places, work.irq, clock))
        else:
            system.insmod(" ".join(f"board={board}" for board in _boards(work, clock)))
            stack.callback(system.rmmod)
            ports = [stack.enter_context(contextlib.closing(Port(index)))
                     for index in range(len(places))]
        for port, place in zip(ports, places):
            port.configure(work.baud, termios.CRTSCTS * work.flow)
            if work.trigger and driver == "8250":
                # It has no rx_trig_bytes on a port that setserial made, and does not care.
                rig(f"poke {place + 2:#x} {(1, 4, 8, 14).index(work.trigger) << 6 | 1}")
            elif work.trigger:
                port.set_trigger(work.trigger)
        yield ports


def _interrupts() -> int:
    return sum(map(int, re.findall(rf"^ *{IRQ}: +(\d+)", system.read("/proc/interrupts"), re.M)))


def _start_peers(work: Work, data: bytes) -> float:
    """They start at scattered moments, as independent devices would. Returns the first."""
    peers = [Peer(FIRST + 8 * index, work.baud, "flow=rts" * work.flow)
             for index in range(work.ports)]
    if work.direction == "out":
        return 0
    lead = scaled(0.02 + work.ports * (0.003 + len(data) * 1e-6))
    start = time.monotonic() + lead
    for index, peer in enumerate(peers):
        scatter = noise(1, index)[0] / 256 * 160 / work.baud
        peer.do("send", f"idle={int((start + scatter - time.monotonic()) * 1e9)}")
        peer.send(data)
    return start


def _move(ports: list[Port], data: bytes, send: bool, receive: bool, patience: float
          ) -> tuple[list[bytearray], float, float]:
    """Returns what arrived, when the last of it moved, and the longest gap between turns."""
    sent, got = [0 if send else len(data)] * len(ports), [bytearray() for _ in ports]
    moved = turn = time.monotonic()
    starved = 0.0
    while turn - moved < patience and (min(sent) < len(data)
                                       or receive and min(map(len, got)) < len(data)):
        before = sum(sent) + sum(map(len, got))
        for index, port in enumerate(ports):
            if sent[index] < len(data) and port.ask(termios.TIOCOUTQ) < 2048:
                sent[index] += os.write(port.fd, data[sent[index]:sent[index] + 2000])
            if receive and port.ask(termios.FIONREAD):
                got[index] += os.read(port.fd, 4096)
        now = time.monotonic()
        moved = now if sum(sent) + sum(map(len, got)) > before else moved
        starved, turn = max(starved, now - turn), now
        time.sleep(NAP * (1 + len(ports) // 16))
    return got, moved, starved


def measure(driver: str, work: Work) -> Cost:
    data = noise(int(work.baud / 10 * work.seconds))
    send, receive = work.direction != "in", work.direction != "out"
    with opened(driver, work) as ports:
        busy = ports[:work.ports]
        if work.direction == "both":
            for index in range(0, work.ports, 2):
                far_end = hex(FIRST + 8 * index + 8) if index + 1 < work.ports else "plug"
                rig(f"wire {FIRST + 8 * index:#x} {far_end}")
        start = 0 if work.direction == "both" else _start_peers(work, data)
        time.sleep(max(start - 0.002 - time.monotonic(), 0))

        interrupts, before, started = _interrupts(), rig("stats"), max(start, time.monotonic())
        got, ended, starved = _move(busy, data, send, receive, 0.2 + 30000 / work.baud * send)
        if not receive:
            time.sleep((busy[0].ask(termios.TIOCOUTQ) + 20) * 10 / work.baud * 1.02)
        after, interrupts = rig("stats"), _interrupts() - interrupts
        if not receive:
            got = [bytearray(rig(f"heard {FIRST + 8 * index:#x}").data())
                   for index in range(work.ports)]
            starts = rig(f"times {FIRST:#x}").numbers("starts")
            started, ended = starts[0] / 1e9, starts[-1] / 1e9 + 10 / work.baud

        # By the models' count: in raw mode 8250 puts a NUL where it has lost bytes.
        lost = sum(rig(f"stats {FIRST + 8 * index:#x}").lost for index in range(work.ports))
        total, arrived = len(data) * work.ports, sum(map(len, got))
        if driver == "8250":
            arrived = min(arrived, total - lost)
        elif lost:
            assert arrived + lost == total and any(port.counts().overrun for port in busy)
        else:
            assert got == [data] * work.ports
    seconds, cycles = max(ended - started, work.seconds), after.cycles - before.cycles
    working = (after.time - before.time - (after.idle - before.idle)) / 1e9
    return Cost(cycles / (total * send + arrived * receive), interrupts / seconds,
                cycles / max(interrupts, 1), min(working / seconds, 1),
                arrived / work.ports * 10 / work.baud / seconds, total - arrived, total, starved)
