# SPDX-License-Identifier: GPL-2.0
"""Steady traffic through either driver, and what it costs. All times are virtual."""

import contextlib
import re
import subprocess
import termios
import time
from typing import Iterator, NamedTuple

from . import mainline, system
from .bench import Peer, addresses, busy_ns, noise, plug_in, scaled
from .control import Reply, rig
from .port import Port
from .profiles import here

FIRST = 0x1000
IRQ = 5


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
    settle: float = 0               # seconds for the kernel to free what the set-up used
    mips: int = 500                 # of the machine to measure it on
    sampled: bool = False           # for Cost's last two; this is slow on the host


class Cost(NamedTuple):
    cycles: float                   # for each byte that was sent or delivered
    interrupts: float               # a second
    cycles_an_interrupt: float
    cpu: float                      # the whole machine's share, the traffic program included
    rate: float                     # the share of line rate
    lost: int
    length: int                     # of all the data
    irqs_off: float                 # the longest time with interrupts off, in seconds
    wait: float                     # the longest that a sleeping task waited for the CPU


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


def _connect(work: Work, data: bytes) -> float:
    """Wire the ports up, and return when the traffic starts."""
    if work.direction == "both":
        for index in range(0, work.ports, 2):
            far_end = hex(FIRST + 8 * index + 8) if index + 1 < work.ports else "plug"
            rig(f"wire {FIRST + 8 * index:#x} {far_end}")
        return time.monotonic() + scaled(0.005)
    peers = [Peer(FIRST + 8 * index, work.baud, "flow=rts" * work.flow)
             for index in range(work.ports)]
    if work.direction == "out":
        return time.monotonic() + scaled(0.005)
    # Peers start at scattered moments, as independent devices would.
    lead = scaled(0.02 + work.ports * (0.003 + len(data) * 1e-6))
    start = time.monotonic() + lead
    for index, peer in enumerate(peers):
        scatter = noise(1, index)[0] / 256 * 160 / work.baud
        peer.do("send", f"idle={int((start + scatter - time.monotonic()) * 1e9)}")
        peer.send(data)
    return start


def _lead(work: Work) -> float:
    """Measuring starts this long before the peers do, since they may leave it no CPU."""
    return (2 * here().tick + scaled(0.0002)) * (work.direction == "in")


def _data(work: Work) -> bytes:
    return noise(round(work.baud / 10 * work.seconds))


class Run(NamedTuple):
    """What stream-ports prints."""

    before: Reply
    after: Reply
    times: Reply
    readers: list[Reply]


def stream(work: Work, ports: list[Port]) -> Run:
    """Move the work's data through ports that opened() gave."""
    data, fds = _data(work), [port.fd for port in ports[:work.ports]]
    # A writer is woken once for each buffer of 4096 bytes, and drains two at its end.
    patience = scaled(0.2) + 100000 / work.baud * (work.direction == "out")
    numbers = len(data), int(patience * 1000), int(work.sampled), *fds
    with subprocess.Popen(["stream-ports", work.direction, *map(str, numbers)], pass_fds=fds,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as program:
        assert program.stdin and program.stdout
        program.stdin.write(data)
        program.stdin.flush()
        assert program.stdout.readline() == b"ready\n"
        time.sleep(work.settle)
        program.stdin.write(b"%d\n" % ((_connect(work, data) - _lead(work)) * 1e9))
        program.stdin.flush()
        before, after, times, *readers = map(Reply, program.stdout.read().decode().splitlines())
    return Run(before, after, times, readers)


def measure(driver: str, work: Work) -> Cost:
    data = _data(work)
    send, receive = work.direction != "in", work.direction != "out"
    places, total = addresses(work.ports, FIRST), len(data) * work.ports
    with opened(driver, work) as ports:
        busy, interrupts = ports[:work.ports], _interrupts()
        # A probe that falls behind a TL16C450 in loopback has lost bytes of its own.
        earlier = {place: rig(f"stats {place:#x}").lost for place in places}
        run = stream(work, ports)
        irqs_off = rig("sampler stop").irqs_off / 1e9 if work.sampled else 0
        interrupts = _interrupts() - interrupts
        if receive:
            arrived = sum(reader.count for reader in run.readers)
            intact = all(reader.intact for reader in run.readers)
            elapsed = run.times.end - run.times.start - _lead(work) * 1e9
        else:
            heard = [rig(f"heard {place:#x}").data() for place in places]
            arrived, intact = sum(map(len, heard)), heard == [data] * work.ports
            times = rig(f"times {FIRST:#x}")
            elapsed = times.numbers("ends")[-1] - times.numbers("starts")[0]

        if driver == "ace_uart":
            assert {port.attribute(f"recovered_lost_{what}") for port in busy
                    for what in ("interrupt", "transmit")} == {"0"}

        # By the models' count: in raw mode 8250 puts a NUL where it has lost bytes.
        lost = [rig(f"stats {place:#x}").lost - earlier[place] for place in places]
        if driver == "8250":
            arrived = min(arrived, total - sum(lost))
        elif any(lost):
            assert arrived + sum(lost) == total
            assert [port.counts().overrun > 0 for port in busy] == [count > 0 for count in lost]
        else:
            assert intact
    seconds, cycles = max(elapsed / 1e9, work.seconds), run.after.cycles - run.before.cycles
    working = busy_ns(run.before, run.after) / 1e9
    return Cost(cycles / (total * send + arrived * receive), interrupts / seconds,
                cycles / max(interrupts, 1), min(working / seconds, 1),
                arrived / work.ports * 10 / work.baud / seconds, total - arrived, total, irqs_off,
                run.times.wait / 1e9)


def capacity(driver: str, work: Work, most: int) -> int:
    """How many ports carry this work with no loss and at 95% of line rate, by bisection."""
    carried, too_many = 0, most + 1
    while too_many - carried > 1:
        ports = (carried + too_many) // 2
        rig("reset")
        cost = measure(driver, work._replace(ports=ports, status=ports > 4))
        if cost.lost or cost.rate < 0.95:
            too_many = ports
        else:
            carried = ports
    return carried
