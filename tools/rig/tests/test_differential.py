# SPDX-License-Identifier: GPL-2.0
"""Generated sequences, which must look the same under ace_uart as under 8250."""

import itertools

from guest.bench import CHIPS
from guest.differential import clone_twins, twins
from guest.intended import INTENDED
from guest.profiles import DEPARTURES
from guest.registry import OLD_KERNELS, PC, PC_6_1, test

IRQS = (5, 0)
QUICK, LONG, PARTS = 10, 100, 5
QUICK_A_CLONE, LONG_A_CLONE = 3, 50
MOST_REPORTS = 2
# On PREEMPT_RT, 8250 now and then overwrites a byte in the transmitter, and is no reference.
MOVES = ("debug", *OLD_KERNELS)
SETUPS, SEEDS_A_SETUP = list(itertools.product(CHIPS, IRQS)), 100000
CLONE_SETUPS = list(itertools.product(DEPARTURES, IRQS))
# Seeds outside the quick set that have shown a fault of the driver.
FOUND = (500485, 900360)


def agree(pair, first, count):
    reports = list(itertools.islice(pair.failures(range(first, first + count)), MOST_REPORTS))
    print("\n".join(reports) or dict(pair.met))
    assert not reports


def compare(chip, irq, first, count):
    """Each chip and IRQ has seeds of its own."""
    first += SEEDS_A_SETUP * SETUPS.index((chip, irq))
    with twins(chip, irq) as pair:
        agree(pair, first, count)


def compare_clone(departure, irq, first, count):
    """Each departure and IRQ has seeds of its own, after those of the chips."""
    first += SEEDS_A_SETUP * (len(SETUPS) + CLONE_SETUPS.index((departure, irq)))
    with clone_twins(departure, irq) as pair:
        agree(pair, first, count)


def needs(chip, irq):
    """What it takes for any driver to carry the sequences' rates."""
    if chip == "tl16c450":
        return ("125-mips",) if irq else ("500-mips", "isa-bus", "timers")
    return () if irq else ("timers",)


def moves(chip, irq):
    """On 32-bit 5.10, polls with no FIFO carry only 57600 baud, and the log says so."""
    return tuple(kernel for kernel in MOVES if (chip, irq, kernel) != ("tl16c450", 0, "5.10-i386"))


for chip, irq in SETUPS:
    @test(seconds=3600, moves_to=moves(chip, irq), needs=needs(chip, irq), chip=(chip,), irq=(irq,))
    def quick(chip, irq):
        compare(chip, irq, 0, QUICK)


@test(seconds=3600, moves_to=(), needs=("ti-chips", "timers"), departure=DEPARTURES)
def departures(departure):
    compare_clone(departure, IRQS[0], 0, QUICK_A_CLONE)


@test(seconds=600, moves_to=MOVES, needs=("timers",), seed=FOUND)
def once_failing(seed):
    chip, irq = SETUPS[seed // SEEDS_A_SETUP]
    compare(chip, irq, seed % SEEDS_A_SETUP, 1)


@test(moves_to=MOVES, name=INTENDED)
def intended_difference_is_real(name):
    with twins("tl16c554a", 5) as pair:
        assert not pair.difference(INTENDED[name].example) and pair.met[name]


for machine, parts in ((PC, range(PARTS)), (PC_6_1, [PARTS])):
    @test(on=(machine,), seconds=3600, moves_to=(), chip=CHIPS, irq=IRQS, part=parts)
    def long(chip, irq, part):
        compare(chip, irq, QUICK + part * LONG, LONG)


@test(seconds=3600, moves_to=(), needs=("ti-chips", "timers"), departure=DEPARTURES, irq=IRQS)
def long_departures(departure, irq):
    compare_clone(departure, irq, QUICK_A_CLONE, LONG_A_CLONE)
