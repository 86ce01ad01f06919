# SPDX-License-Identifier: GPL-2.0
"""Runs sequences on 8250 and on ace_uart, and compares what was seen at each quiet point."""

import contextlib
import time
from collections import Counter
from typing import Iterable, Iterator

from . import mainline, system
from .bench import AUTOFLOW_CHIPS, plug_in
from .intended import INTENDED, Difference
from .port import FIRST_LINE
from .profiles import DEPARTURES
from .sequences import Sequence, generate
from .session import Session

# 8250's board and ours. A TL16PNP550A in bypass mode has only the COM ports' addresses.
PLACES, BYPASS_PLACES = (0x100, 0x200), (0x2e8, 0x2f8)
CLOCK = 1843200
# 8250's chip is always TI's: on some clones it invents bytes, and would be no reference.
NO_DEPARTURES = ",".join(f"{name}=0" for name in DEPARTURES)
CLONED_CHIP = "tl16c550c"
# No driver can receive at that divisor, so the highest rate must not need it.
CLONE_CLOCKS = {"deaf_at_divisor_1": 2 * CLOCK}
# Without a loopback that takes time, the clock cannot be measured.
CLONE_KEYS = {"instant_loopback": f",clock={CLOCK}", "no_loopback": f",clock={CLOCK},skip_test"}
# Of virtual time. A slow sequence must not use up the test's, and so lose its report.
SHORTENING_SECONDS = 1000


class Twins:
    """Two boards of one chip, one under each driver. 8250's always has its IRQ: polled, it loses
    input at most of these rates.
    """

    def __init__(self, autoflow: bool, theirs: int, ours: int) -> None:
        self._autoflow = autoflow
        self._sessions = (Session(mainline.FIRST_SPARE - FIRST_LINE, theirs, late_drain=True),
                          Session(0, ours, late_drain=False))
        self.met: Counter[str] = Counter()

    def difference(self, sequence: Sequence) -> str:
        """The first one that is not intended, or nothing."""
        for number, (theirs, ours) in enumerate(zip(*(session.run(sequence)
                                                      for session in self._sessions))):
            self.met["steps compared"] += 1
            for key in {**theirs.seen, **ours.seen}:
                it = Difference(key, theirs.seen.get(key), ours.seen.get(key), ours.facts,
                                self._autoflow)
                if it.theirs == it.ours:
                    continue
                name = next((name for name, rule in INTENDED.items() if rule.explains(it)), None)
                if not name:
                    return (f"after step {number + 1}, {key} is {it.theirs!r:.200} under 8250"
                            f" and {it.ours!r:.200} under ace_uart")
                self.met[name] += 1
                if INTENDED[name].final:
                    return ""
        return ""

    def shorten(self, sequence: Sequence) -> Sequence:
        """Drops runs of steps, and then single ones, for as long as some difference stays."""
        steps, deadline = sequence.steps, time.monotonic() + SHORTENING_SECONDS
        for size in (8, 4, 2, 1, 1):
            for start in reversed(range(0, len(steps), size)):
                fewer = steps[:start] + steps[start + size:]
                if time.monotonic() < deadline and self.difference(sequence._replace(steps=fewer)):
                    steps = fewer
        return sequence._replace(steps=steps)

    def failures(self, seeds: Iterable[int]) -> Iterator[str]:
        """A report for each seed that shows a difference."""
        for seed in seeds:
            if found := self.difference(sequence := generate(seed)):
                short = self.shorten(sequence)
                yield "\n".join((
                    f"seed {seed}, with {'a plug' if short.plug else 'a peer'}: {found}",
                    *(f"  {number} {step}" for number, step in enumerate(short.steps, 1)),
                    f"  {self.difference(short)}"))


@contextlib.contextmanager
def twins(chip: str, irq: int) -> Iterator[Twins]:
    theirs, ours = BYPASS_PLACES if chip == "tl16pnp550a" else PLACES
    plug_in(f"{chip},io={theirs:#x},irq=7,clock={CLOCK},{NO_DEPARTURES}")
    plug_in(f"{chip},io={ours:#x},irq=5,clock={CLOCK}")
    system.insmod(f"board={chip},io={ours:#x},irq={irq},clock={CLOCK}")
    with mainline.lines([(theirs, 7, CLOCK)]):
        yield Twins(chip in AUTOFLOW_CHIPS, theirs, ours)


@contextlib.contextmanager
def clone_twins(departure: str, irq: int) -> Iterator[Twins]:
    """ace_uart must make a clone look as TI's chip does under 8250. It is told only the address,
    the IRQ and what CLONE_KEYS has.
    """
    theirs, ours = PLACES
    clock = CLONE_CLOCKS.get(departure, CLOCK)
    plug_in(f"{CLONED_CHIP},io={theirs:#x},irq=7,clock={clock},{NO_DEPARTURES}")
    plug_in(f"{CLONED_CHIP},io={ours:#x},irq=5,clock={clock},{departure}=1")
    system.insmod(f"board=io={ours:#x},irq={irq},ports=1{CLONE_KEYS.get(departure, '')}")
    with mainline.lines([(theirs, 7, clock)]):
        yield Twins(departure != "fake_autoflow", theirs, ours)
