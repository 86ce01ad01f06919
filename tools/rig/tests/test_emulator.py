# SPDX-License-Identifier: GPL-2.0
"""The emulated PC itself, without the driver."""

import os
import time

from guest import system
from guest.marks import needs, slow
from guest.meddlers import meddling
from guest.registry import TWO_CPUS, test

MARKS = [needs("own-machine")]

STATIC_KEY = "/proc/sys/kernel/sched_schedstats"
PATCHINGS = 2000


def run_the_scheduler(dice):
    os.sched_setaffinity(0, {1})
    time.sleep(dice.random() / 2000)


@test(on=(TWO_CPUS,), seconds=600)
@slow
def code_patched_under_the_other_cpu():
    """Linux does this at every boot. A CPU that keeps the passing INT3 crashes the guest."""
    os.sched_setaffinity(0, {0})
    with meddling(run_the_scheduler, "scheduler"):
        for count in range(1, PATCHINGS + 1):
            system.write(STATIC_KEY, count % 2)
            assert int(system.read(STATIC_KEY)) == count % 2


@test()
def cmpxchg_changes_only_the_zero_flag():
    """Stray bits among the flags crash a slow guest, once an interrupt has saved them."""
    assert system.shell("cmpxchg-flags").split() == ["0x2c7"] * 2
