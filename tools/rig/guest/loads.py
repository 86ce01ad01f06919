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
# What "never materially worse" allows beyond 8250's figures.
LONGEST_WAIT = 0.1
WAIT_MARGIN = 1.1
# Of all the input: if 8250 loses nothing, if it loses some, and if it keeps user space waiting.
# Time that is given back to user space is then taken from the ports.
LOSS_MARGINS = {"none": 0.001, "some": 0.03, "starved": 0.1}


class Load(NamedTuple):
    ports: int                      # each with a peer that sends without a pause
    baud: int
    stalls: int = 0                 # of 5 ms each, early on
    low_latency: bool = False
    sending: bool = False           # the ports send as well
    looped: int = 0                 # more ports, sending to themselves at 921600 with low_latency
    chip: str = "tl16c554a"
    irq: int = traffic.IRQ
    seconds: float = 0.4

    def __str__(self) -> str:
        others = (key if value is True else f"{key}={value}"
                  for key, value in self._asdict().items()
                  if value != self._field_defaults.get(key, value))
        return ",".join((f"{self.ports}x{self.baud}", *others))


class Outcome(NamedTuple):
    lost: float                     # as a share of the peers' input
    wait: float                     # the longest that a sleeping process waited for the CPU

    def no_worse_than(self, other: "Outcome") -> bool:
        case = "starved" if other.wait > LONGEST_WAIT else "some" if other.lost else "none"
        return (self.lost <= other.lost + LOSS_MARGINS[case]
                and self.wait <= max(other.wait * WAIT_MARGIN, LONGEST_WAIT))

    def __str__(self) -> str:
        return f"lost {self.lost:.1%}, waited {self.wait * 1000:.0f} ms"


def combined(runs: list[Outcome]) -> Outcome:
    return Outcome(sum(run.lost for run in runs) / len(runs), max(run.wait for run in runs))


def flood_itself(port: Port) -> None:
    """What any user of a port may ask for."""
    port.configure(921600)
    port.set_serial(SERIAL_FLAGS, LOW_LATENCY)
    port.drive(TIOCM_LOOP)


def longest_wait(seconds: float, writers: list[Port], readers: list[Port]) -> float:
    fds = [port.fd for port in (*writers, *readers)]
    return int(subprocess.run(
        ["load-ports", str(int(seconds * 1000)), str(len(writers)), *map(str, fds)],
        pass_fds=fds, stdout=subprocess.PIPE, check=True).stdout) / 1e6


def _start_input(load: Load, peers: list[Peer]) -> int:
    """Returns how many bytes will come."""
    repeat = int(load.baud / 10 * load.seconds) // len(BLOCK)
    for index, peer in enumerate(peers):
        scatter = noise(1, index)[0] * 160 * 10**9 // 256 // load.baud
        rig(f"after-heard {peers[0].at} 1 after {int(LEAD * 1e9) + scatter}"
            f" send {peer.at} hex={BLOCK.hex()} repeat={repeat}")
    for stall in range(load.stalls):
        rig(f"after-heard {peers[0].at} 1 after {int(LEAD * 1e9) + (20 + 23 * stall) * MS}"
            f" stall {5 * MS}")
    return repeat * len(BLOCK) * len(peers)


def _delivered(ports: list[Port]) -> int:
    """The bytes that have reached the ports' ttys so far."""
    return sum(counts.rx - counts.buf_overrun for counts in map(Port.counts, ports))


def measure(driver: str, load: Load) -> Outcome:
    rig("reset")
    work = traffic.Work("in", load.ports, load.baud, idle_ports=load.looped, chip=load.chip,
                        irq=load.irq)
    with traffic.opened(driver, work) as ports:
        served, looped = ports[:load.ports], ports[load.ports:]
        peers = [Peer(traffic.FIRST + 8 * index, load.baud) for index in range(load.ports)]
        for port in served:
            port.set_serial(SERIAL_FLAGS, LOW_LATENCY * load.low_latency)
        for port in looped:
            flood_itself(port)
        before = _delivered(served)
        total = _start_input(load, peers)
        system.prefault()
        # The peers wait for this byte.
        served[0].write(b"!")
        wait = longest_wait(LEAD + load.seconds, looped + served * load.sending,
                            served * (not load.sending))
        for port in ports:
            termios.tcflush(port, termios.TCOFLUSH)
        time.sleep(0.05)
        arrived = _delivered(served) - before
        # 8250 keeps these for whoever has the line next.
        for port in looped:
            port.drive(TIOCM_LOOP, False)
    return Outcome(1 - arrived / total, wait)
