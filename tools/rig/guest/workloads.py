# SPDX-License-Identifier: GPL-2.0
"""What the benchmark measures. Each name is a row of its tables."""

from typing import NamedTuple

from .traffic import Work

DRIVERS = ("8250", "ace_uart")
# Debian's 8250 has 32 lines, of which two are the machine's own.
MOST_8250_PORTS = 30


class Target(NamedTuple):
    """Besides these, no byte may be lost."""

    cycles: float = 0       # at most, for each byte; 0 for any number
    rate: float = 0         # at least, as a share of line rate


TARGETS = {
    "One port receiving": (Work("in"), Target(1.40)),
    "The same at trigger 14": (Work("in", trigger=14), Target(1.22)),
    "One port sending": (Work("out"), Target(1.13)),
    "Four ports both ways": (Work("both", 4), Target(1.55)),
    "The same at trigger 14, with a status register": (
        Work("both", 4, trigger=14, status=True), Target(1.25)),
    "TL16C450 receiving": (Work("in", baud=50000, chip="tl16c450"), Target(4.0)),
    "Four ports receiving 1 Mbaud": (Work("in", 4, 1000000), Target()),
    "Four ports both ways at 1 Mbaud, CRTSCTS": (Work("both", 4, 1000000, flow=True), Target()),
    "The same at trigger 14, with CRTSCTS and a status register": (
        Work("both", 4, 1000000, 14, True, True), Target(rate=0.75)),
    "One busy port among 16 open, with a status register": (
        Work("in", status=True, idle_ports=15), Target()),
    "Four ports both ways at 115200, no IRQ": (Work("both", 4, 115200, irq=0), Target(rate=0.95)),
}

# All both ways, with default settings. Boards of more than four ports have status registers.
SCALING = {
    f"{ports} x {baud}": Work("both", ports, baud, status=ports > 4, chip="tl16c2550",
                              seconds=max(0.4, 10000 / baud))
    for ports, rates in ((1, (9600, 115200, 460800, 1500000)), (4, (9600, 115200, 460800)),
                         (16, (9600, 38400, 115200)), (64, (9600, 19200)))
    for baud in rates
}

WORK = {**{name: work for name, (work, _) in TARGETS.items()}, **SCALING}
