# SPDX-License-Identifier: GPL-2.0
"""Heavy loads on either driver: what is lost, and how long user space waits. Times are virtual."""

import subprocess
import termios
import time
from typing import NamedTuple

from . import system, traffic
from .bench import MS, Peer, noise
from .control import rig
from .port import LOW_LATENCY, SERIAL_FLAGS, TIOCM_LOOP, Port

# For the program to start before the input does, on the slowest CPU too.
LEAD = 0.25
BLOCK = noise(64)
# User space may wait this long, or as long as it does under 8250.
LONGEST_WAIT = 0.1
# How long the real-time task of load-ports computes.
REALTIME_SECONDS = 0.1
# The far ends' errors of rate, by turns.
DRIFTS = (0.02, -0.02, 0.001, -0.003)
# With mixed rates, the ports' shares of the highest.
MIXED_DIVISORS = (1, 2, 1, 3)


class Load(NamedTuple):
    ports: int                      # each with a peer that sends without a pause
    baud: int
    stalls: int = 0                 # of 5 ms each, early on
    low_latency: bool = False
    sending: bool = False           # the ports send as well
    looped: int = 0                 # more ports, sending to themselves at 921600 with low_latency
    realtime: int = 0               # the priority of a task that computes for a while
    drift: bool = False
    mixed: bool = False
    chip: str = "tl16c554a"
    irq: int = traffic.IRQ
    seconds: float = 0.4

    def port_baud(self, index: int) -> int:
        return self.baud // (MIXED_DIVISORS[index % 4] if self.mixed else 1)

    def peer_baud(self, index: int) -> int:
        return round(self.port_baud(index) * (1 + DRIFTS[index % 4] * self.drift))

    def __str__(self) -> str:
        others = (key if value is True else f"{key}={value}"
                  for key, value in self._asdict().items()
                  if value != self._field_defaults.get(key, value))
        return ",".join((f"{self.ports}x{self.baud}", *others))


class Outcome(NamedTuple):
    lost: int                       # bytes of the peers' input
    wait: float                     # the longest that a sleeping process waited for the CPU

    def shortfall(self, theirs: "Outcome") -> str:
        """The gravest way in which this is worse than 8250's outcome, or nothing."""
        starved = ", which starves user space" * (theirs.wait > LONGEST_WAIT)
        if self.lost and not theirs.lost:
            return f"loses input, unlike 8250{starved}"
        if self.wait > max(theirs.wait, LONGEST_WAIT):
            return "user space waits too long"
        return f"loses more than 8250{starved}" * (self.lost > theirs.lost)

    def __str__(self) -> str:
        return f"lost {self.lost}, waited {self.wait * 1000:.0f} ms"


def combined(runs: list[Outcome]) -> Outcome:
    return Outcome(sum(run.lost for run in runs), max(run.wait for run in runs))


def flood_itself(port: Port) -> None:
    """What any user of a port may ask for."""
    port.configure(921600)
    port.set_serial(SERIAL_FLAGS, LOW_LATENCY)
    port.drive(TIOCM_LOOP)


def longest_wait(seconds: float, writers: list[Port], readers: list[Port], realtime: int = 0
                 ) -> float:
    """The time that the real-time task itself takes is left out."""
    fds = [port.fd for port in (*writers, *readers)]
    numbers = int(seconds * 1000), len(writers), realtime, *fds
    wait = int(subprocess.run(["load-ports", *map(str, numbers)], pass_fds=fds,
                              stdout=subprocess.PIPE, check=True).stdout) / 1e6
    return max(wait - REALTIME_SECONDS * bool(realtime), 0)


def _start_input(load: Load, peers: list[Peer], seed: int) -> int:
    """Returns how many bytes will come."""
    repeats = [int(load.peer_baud(index) / 10 * load.seconds) // len(BLOCK)
               for index in range(load.ports)]
    for index, peer in enumerate(peers):
        scatter = noise(1, (seed, index))[0] * 160 * 10**9 // 256 // load.baud
        rig(f"after-heard {peers[0].at} 1 after {int(LEAD * 1e9) + scatter}"
            f" send {peer.at} hex={BLOCK.hex()} repeat={repeats[index]}")
    for stall in range(load.stalls):
        rig(f"after-heard {peers[0].at} 1 after {int(LEAD * 1e9) + (20 + 23 * stall) * MS}"
            f" stall {5 * MS}")
    return sum(repeats) * len(BLOCK)


def _delivered(ports: list[Port]) -> int:
    """The bytes that have reached the ports' ttys so far."""
    return sum(counts.rx - counts.buf_overrun for counts in map(Port.counts, ports))


def measure(driver: str, load: Load, seed: int = 0) -> Outcome:
    """The seed gives the peers' phases."""
    rig("reset")
    work = traffic.Work("in", load.ports, load.baud, idle_ports=load.looped, chip=load.chip,
                        irq=load.irq)
    with traffic.opened(driver, work) as ports:
        served, looped = ports[:load.ports], ports[load.ports:]
        peers = [Peer(traffic.FIRST + 8 * index, load.peer_baud(index))
                 for index in range(load.ports)]
        for index, port in enumerate(served):
            port.configure(load.port_baud(index))
            port.set_serial(SERIAL_FLAGS, LOW_LATENCY * load.low_latency)
        for port in looped:
            flood_itself(port)
        before = _delivered(served)
        total = _start_input(load, peers, seed)
        system.prefault()
        # The peers wait for this byte.
        served[0].write(b"!")
        wait = longest_wait(LEAD + load.seconds, looped + served * load.sending,
                            served * (not load.sending), load.realtime)
        for port in ports:
            termios.tcflush(port, termios.TCOFLUSH)
        time.sleep(0.05)
        arrived = _delivered(served) - before
        # 8250 keeps these for whoever has the line next.
        for port in looped:
            port.drive(TIOCM_LOOP, False)
    assert arrived <= total and not rig("stats").violations, "bytes were invented"
    return Outcome(total - arrived, wait)
