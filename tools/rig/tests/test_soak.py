# SPDX-License-Identifier: GPL-2.0
"""The stress test in batches, of which "make soak" runs as many as it needs."""

from guest.marks import by_name
from guest.registry import TWO_CPUS, test

from .test_stress import stress

MARKS = [by_name("make soak")]


@test(on=(TWO_CPUS,), seconds=600, seed=range(1, 400))
def batch(seed):
    stress(seed, 5)
