# SPDX-License-Identifier: GPL-2.0
"""Generated sequences, which must look the same under ace_uart as under 8250."""

import itertools

from guest.bench import CHIPS
from guest.differential import clone_twins, twins
from guest.intended import INTENDED
from guest.marks import also_on, by_name, needs, sample_of, slow
from guest.profiles import DEPARTURES, PC_PROFILES
from guest.registry import OLD_KERNELS, PC, PC_6_1, test

# On PREEMPT_RT, 8250 now and then overwrites a byte in the transmitter, and is no reference.
MARKS = [sample_of(*PC_PROFILES, *OLD_KERNELS), needs("hard-irqs")]

IRQS = (5, 0)
QUICK, LONG, PARTS = 10, 100, 5
QUICK_A_CLONE, LONG_A_CLONE = 3, 50
MOST_REPORTS = 2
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


@test(seconds=3600, chip=CHIPS, irq=IRQS)
@slow.where(chip=("tg16c550m", "tl16c450", "tl16c2550"))
@slow.where(irq=5)
@also_on("5.10").where(chip="tl16c554a", irq=5)
@needs("timers").where(irq=0)
@needs("125-mips").where(chip="tl16c450")
@needs("500-mips", "isa-bus", "quick-polls").where(chip="tl16c450", irq=0)
def quick(chip, irq):
    """The needs are what it takes for any driver to carry the sequences' rates."""
    compare(chip, irq, 0, QUICK)


@test(seconds=3600, departure=DEPARTURES)
@needs("ti-chips", "timers")
def departures(departure):
    compare_clone(departure, IRQS[0], 0, QUICK_A_CLONE)


@test(seconds=600, seed=FOUND)
@needs("timers")
def once_failing(seed):
    chip, irq = SETUPS[seed // SEEDS_A_SETUP]
    compare(chip, irq, seed % SEEDS_A_SETUP, 1)


@test(name=INTENDED)
def intended_difference_is_real(name):
    with twins("tl16c554a", 5) as pair:
        assert not pair.difference(INTENDED[name].example) and pair.met[name]


for machine, parts in ((PC, range(PARTS)), (PC_6_1, [PARTS])):
    @test(on=(machine,), seconds=3600, chip=CHIPS, irq=IRQS, part=parts)
    @by_name("make compare")
    def long(chip, irq, part):
        compare(chip, irq, QUICK + part * LONG, LONG)


@test(seconds=3600, departure=DEPARTURES, irq=IRQS)
@by_name("make compare")
@needs("ti-chips", "timers")
def long_departures(departure, irq):
    compare_clone(departure, irq, QUICK_A_CLONE, LONG_A_CLONE)
