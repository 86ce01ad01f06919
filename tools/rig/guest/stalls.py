# SPDX-License-Identifier: GPL-2.0
"""What either driver loses when the CPU stalls during traffic. All times are virtual, in ns."""

import itertools

from . import traffic
from .bench import MS, addresses, noise
from .control import rig
from .traffic import FIRST, Work

SHORTEST, LONGEST, STEP = 300_000, 1_400_000, 20_000
MEAN_GAP = 10 * MS

# The benchmark's rows. They are long, since near the limit only a rare stall loses a byte.
STALLED = {
    "One port both ways at 125 kbaud": Work("both", 1, seconds=16),
    "Four ports both ways at 125 kbaud": Work("both", 4, seconds=16),
}


def _moments(count: int) -> list[int]:
    """The gaps vary by more than the period of any interrupt or timer that moves data."""
    return list(itertools.accumulate(
        MEAN_GAP // 2 + int.from_bytes(noise(4, ("stall", index)), "big") % MEAN_GAP
        for index in range(count)))


def _sent_and_lost(work: Work) -> tuple[int, int]:
    chips = [rig(f"stats {place:#x}") for place in addresses(work.ports, FIRST)]
    return sum(chip.sent for chip in chips), sum(chip.lost for chip in chips)


def lost_under_stalls(driver: str, work: Work, stall_ns: int) -> int:
    """The bytes that work in both directions loses. This resets the rig first."""
    assert work.direction == "both"
    # Stalls hold up the senders too, so the traffic outlasts work.seconds.
    moments = _moments(round(2e9 * work.seconds / MEAN_GAP))
    rig("reset")
    with traffic.opened(driver, work) as ports:
        for moment in moments:
            rig(f"after-heard {FIRST:#x} 1 after {moment} stall {stall_ns}")
        # A probe may have sent some in loopback.
        before = _sent_and_lost(work)
        run = traffic.stream(work, ports)
        rig("cancel")
        sent, overrun = (new - old for old, new in zip(before, _sent_and_lost(work)))
    assert run.times.end - run.times.start < moments[-1], "the traffic outlasted the stalls"
    assert not rig("stats").violations, rig("violations")
    # The models' count matters too: in raw mode 8250 puts a NUL where it has lost bytes.
    lost = max(overrun, sent - sum(reader.count for reader in run.readers))
    assert lost or all(reader.intact for reader in run.readers)
    return lost


def longest_stall(driver: str, work: Work) -> int:
    """The longest with no loss, up to LONGEST, by bisection. 0 if SHORTEST is too long."""
    carried, too_long = SHORTEST - STEP, LONGEST + STEP
    while too_long - carried > STEP:
        stall_ns = (carried + too_long) // (2 * STEP) * STEP
        if lost_under_stalls(driver, work, stall_ns):
            too_long = stall_ns
        else:
            carried = stall_ns
    return carried if carried >= SHORTEST else 0
