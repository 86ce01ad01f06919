# SPDX-License-Identifier: GPL-2.0
"""The kernel's own 8250 driver on the rig's boards, for comparison."""

import contextlib
import termios
from typing import Iterator, Sequence

from . import system
from .control import rig
from .port import FIRST_LINE, Port

# Lines 0 and 1 are left to the console and to COM2.
FIRST_SPARE = 2


@contextlib.contextmanager
def lines(places: Sequence[tuple[int, int, int]]) -> Iterator[list[str]]:
    """Give 8250 some ports, each an address, an IRQ and a clock, and yield their paths."""
    paths = [f"/dev/ttyS{FIRST_SPARE + index}" for index in range(len(places))]
    # It reads an empty receiver at every open.
    rig("excuse rbr-empty")
    try:
        for path, (address, irq, clock) in zip(paths, places):
            system.shell(f"/usr/bin/setserial {path} port {address:#x} irq {irq}"
                         f" baud_base {clock // 16} autoconfig")
        yield paths
    finally:
        for path in paths:
            system.shell(f"/usr/bin/setserial {path} uart none port 0 irq 0 baud_base 115200")


@contextlib.contextmanager
def ports(addresses: Sequence[int], irq: int, clock: int) -> Iterator[list[Port]]:
    """The same for one board, with the ports open."""
    with lines([(address, irq, clock) for address in addresses]):
        opened = [Port(FIRST_SPARE + index - FIRST_LINE) for index in range(len(addresses))]
        try:
            yield opened
        finally:
            for port in opened:
                termios.tcflush(port, termios.TCIOFLUSH)
                port.close()
