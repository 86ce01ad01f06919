# SPDX-License-Identifier: GPL-2.0
"""What the benchmark measures. Each name is a row of its tables."""

from typing import NamedTuple

from .traffic import Cost, Work

DRIVERS = ("8250", "ace_uart")
# Debian's 8250 has 32 lines, of which two are the machine's own.
MOST_8250_PORTS = 30


class Target(NamedTuple):
    """A 0 sets no bound."""

    cpu_ratio: float = 0    # at most, of 8250's share of the CPU
    cpu: float = 0          # at most, of the CPU
    cycles: float = 0       # at most, for each byte
    rate: float = 0         # at least, as a share of line rate
    irqs_off: float = 0     # at most, in seconds
    lossy: bool = False     # as many bytes may be lost as under 8250; otherwise none

    def aims(self, ours: Cost, theirs: Cost | None) -> dict[str, bool]:
        """Each aim in words, and whether it is met. 8250's cost is needed if needs_8250()."""
        aims = {}
        if self.cpu_ratio:
            assert theirs
            aims[f"{self.cpu_ratio:.2f} of 8250's CPU"] = ours.cpu <= self.cpu_ratio * theirs.cpu
        if self.cpu:
            aims[f"{self.cpu:.0%} CPU"] = ours.cpu <= self.cpu
        if self.cycles:
            aims[f"{self.cycles:.2f} cycles"] = ours.cycles <= self.cycles
        if self.rate:
            aims[f"{self.rate:.0%} of line rate"] = ours.rate >= self.rate
        if self.lossy:
            assert theirs
            aims["no more lost than 8250"] = ours.lost <= theirs.lost
        elif ours.lost or not aims or self.irqs_off:
            aims["none lost"] = not ours.lost
        if self.irqs_off:
            aims[f"{self.irqs_off * 1e6:.0f} µs"] = ours.irqs_off <= self.irqs_off
        return aims

    def needs_8250(self) -> bool:
        return bool(self.cpu_ratio) or self.lossy


def by_test_name(rows: dict[str, tuple[Work, Target]]) -> dict[str, tuple[Work, Target]]:
    return {name.replace(" ", "_"): row for name, row in rows.items()}


# These run for longer, since the first 256 bytes of a stream cost more.
_STEADY = Work("in", 4, seconds=2, settle=10)
CPU = {
    "One port receiving": (_STEADY._replace(ports=1, seconds=4), Target(0.40, cycles=1.40)),
    "Four ports receiving": (_STEADY, Target(0.33)),
    "Four ports both ways": (_STEADY._replace(direction="both"), Target(0.40, cycles=1.30)),
    "The same at 125 MIPS": (_STEADY._replace(direction="both", mips=125), Target(cpu=0.50)),
    "Sixteen ports both ways at 115200": (
        Work("both", 16, 115200, status=True, seconds=1, settle=10), Target(cpu=0.65)),
}

OTHER_WORK = {
    "One port receiving at trigger 14": (Work("in", trigger=14), Target(cycles=1.22)),
    "One port sending": (Work("out"), Target(cycles=1.13)),
    "Four ports both ways at trigger 14, with a status register": (
        Work("both", 4, trigger=14, status=True), Target(cycles=1.25)),
    "TL16C450 receiving": (Work("in", baud=50000, chip="tl16c450"), Target(cycles=4.0)),
    "One busy port among 16 open, with a status register": (
        Work("in", status=True, idle_ports=15), Target()),
    "Four ports both ways at 115200, no IRQ": (Work("both", 4, 115200, irq=0), Target(rate=0.95)),
}

_MEGABAUD = Work("in", 4, 1000000, sampled=True)
_BRIEF = Target(irqs_off=0.0005)
OVERLOAD = {
    "Four ports receiving 1 Mbaud": (_MEGABAUD, _BRIEF),
    "65,536 bytes of that at 125 MIPS": (
        _MEGABAUD._replace(seconds=0.16384, mips=125), _BRIEF._replace(lossy=True)),
    "Four ports both ways at 1 Mbaud, CRTSCTS": (
        _MEGABAUD._replace(direction="both", flow=True), _BRIEF._replace(rate=0.65)),
    "The same at trigger 14, with a status register": (
        _MEGABAUD._replace(direction="both", flow=True, trigger=14, status=True),
        _BRIEF._replace(rate=0.75)),
    "16 ports both ways at 230400, with status registers": (
        Work("both", 16, 230400, status=True, seconds=0.2, sampled=True), _BRIEF),
}

TARGETS = {**CPU, **OTHER_WORK, **OVERLOAD}

# For traffic.capacity(). In a short run, the start of the streams counts against the line rate.
CAPACITY, CAPACITY_SECONDS = Work("both", baud=115200), (0.5, 2)
# In other rows, the aim is more ports than 8250 carries.
CAPACITY_TARGETS = {"500 MIPS, for 0.5 s": 23, "500 MIPS, for 2 s": 23}

# All both ways, with default settings. Boards of more than four ports have status registers.
SCALING = {
    f"{ports} x {baud}": Work("both", ports, baud, status=ports > 4, chip="tl16c2550",
                              seconds=max(0.4, 10000 / baud))
    for ports, rates in ((1, (9600, 115200, 460800, 1500000)), (4, (9600, 115200, 460800)),
                         (16, (9600, 38400, 115200)), (64, (9600, 19200)))
    for baud in rates
}

WORK = {**{name: work for name, (work, _) in TARGETS.items()}, **SCALING}
