# SPDX-License-Identifier: GPL-2.0
"""What only the debug kernel has: kmemleak, gcov's counts, and allocations that fail."""

import contextlib
import os
import time
import zlib
from typing import Callable

from . import system

ROOT = "/sys/kernel/debug"
# kmemleak says nothing of an object that is younger.
MINIMUM_AGE_SECONDS = 5


def open_kmemleak() -> int:
    system.shell(f"mount -t debugfs debug {ROOT}")
    return os.open(f"{ROOT}/kmemleak", os.O_RDWR)


def leaks(kmemleak: int) -> list[str]:
    # An object is reported once two scans have found it lost and unchanged.
    for _ in range(2):
        time.sleep(MINIMUM_AGE_SECONDS + 1)
        os.write(kmemleak, b"scan")
    with open(kmemleak, errors="replace") as file:
        return file.read().splitlines()


def coverage() -> list[str]:
    """A line for each of gcov's files, summed over every load. Lockdown hides them."""
    lines = []
    for directory, _, names in os.walk(f"{ROOT}/gcov"):
        for name in (name for name in names if name.endswith(".gcda")):
            with contextlib.suppress(PermissionError), open(f"{directory}/{name}", "rb") as file:
                lines.append(f"gcov {directory}/{name} {zlib.compress(file.read()).hex()}")
    return lines


def with_failing_allocation(nth: int, action: Callable[[], object]) -> tuple[bool, int]:
    """Whether the action came to its nth allocation, which failed; and its errno, or 0."""
    system.write(f"{ROOT}/failslab/ignore-gfp-wait", "N")
    system.write(f"{ROOT}/failslab/verbose", 0)
    countdown, error = os.open("/proc/thread-self/fail-nth", os.O_RDWR), 0
    os.write(countdown, b"%d" % nth)
    try:
        action()
    except OSError as failure:
        error = failure.errno
    finally:
        left = int(os.pread(countdown, 16, 0))
        os.write(countdown, b"0")
        os.close(countdown)
    return not left, error
