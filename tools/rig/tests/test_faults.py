# SPDX-License-Identifier: GPL-2.0
"""Tests that go wrong on purpose, for the check runner.faults. They run only when named."""

import os
import signal
import time

from guest import system
from guest.control import rig
from guest.marks import by_name
from guest.registry import test

MARKS = [by_name("runner.faults")]


@test()
def assertion() -> None:
    answer = 41
    assert answer == 42


@test()
def expected() -> None:
    raise AssertionError("as planned")


@test()
def not_as_expected() -> None:
    raise AssertionError("in another way")


@test()
def early_exit() -> None:
    os._exit(0)


@test()
def warning() -> None:
    system.write("/dev/kmsg", "<4>WARNING: planted by the test\n")


@test(seconds=1)
def slow() -> None:
    time.sleep(100)


@test(seconds=1)
def deaf() -> None:
    signal.signal(signal.SIGALRM, signal.SIG_IGN)
    time.sleep(100)


@test()
def foul() -> None:
    rig("board tl16c450 io=0x100 irq=5")
    os.pread(os.open("/dev/port", os.O_RDONLY), 1, 0x100)


@test()
def crash() -> None:
    system.write("/proc/sysrq-trigger", "c")


@test()
def innocent() -> None:
    """Passes, on the boot that follows the crash."""


@test()
def no_report() -> None:
    system.shell("poweroff -f")
