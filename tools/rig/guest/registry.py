# SPDX-License-Identifier: GPL-2.0
"""Which tests there are, and the machines that they run on. marks.py says when each one runs."""

import importlib
import itertools
import os
import re
from typing import Any, Callable, Iterable, Mapping, NamedTuple

from .profiles import PROFILES

KERNEL_TROUBLE = (r"WARNING:|BUG:|Oops|Call [Tt]race:|UBSAN:|Kernel panic|nobody cared"
                  r"|blocked for more than|detected stall")
# What vmalloc() and the tracing core say when a test makes an allocation of their own fail.
INJECTED_FAILURE = (r"vmalloc error: .*?</TASK>"
                    r"|WARNING: [^\n]* event_define_fields\+.*?error code is -12")
# A test logs this before it sticks a level-triggered IRQ, which the kernel is then to disable.
STUCK_ON_PURPOSE = "the test sticks an IRQ"
IRQ_DISABLED = r"irq \d+: nobody cared.*?Disabling IRQ"

# The guest's first line of report.
READY = "ready"
# The name, before the "@", of the last result of each boot of the debug kernel.
LEAK_SCAN = "kmemleak.scan"

Function = Callable[..., object]


class Machine(NamedTuple):
    name: str
    kernel: str = "6.12"
    cmdline: str = "8250.nr_uarts=4"
    boards: tuple[str, ...] = ()    # commands for the models, run before boot
    qemu: str = ""                  # more arguments
    clock: str = "virtual"
    mips: int = 500                 # on the virtual clock: 500, 125, 62 or 31
    programs: bool = False          # with Debian's serial programs
    profile: str = ""               # one of PROFILES, or the ideal PC
    keeps_driver: bool = False      # it cannot be unloaded, so each test needs its own machine
    needs: tuple[str, ...] = ()     # those of marks.NEEDS that all of its tests have


class Test(NamedTuple):
    function: Function
    arguments: dict[str, Any]
    machine: Machine
    seconds: int                    # of the guest's time


def on_profile(machine: Machine, name: str) -> Machine:
    profile = PROFILES[name]
    return machine._replace(name=_place(machine, name), profile=name,
                            kernel=profile.kernel or machine.kernel,
                            mips=min(profile.mips, machine.mips))


def _place(machine: Machine, target: str) -> str:
    return target if machine == PC else f"{machine.name}+{target}"


PC = Machine("6.12")
PC_6_1 = Machine("6.1", kernel="6.1")
# Freed memory is overwritten, so that any later use of it crashes.
POISON = "8250.nr_uarts=4 slub_debug=FZP"
# Its serial_core does not shut down a port that is removed under a waiting open.
PC_6_1_OLDEST = Machine("6.1-oldest", kernel="6.1-oldest", cmdline=POISON)
PC_I386 = Machine("6.1-i386", kernel="6.1-i386")
# IRQ 9 is free, and interrupts come through an 8259.
PC_8259 = Machine("8259", kernel="6.1-i386", cmdline="8250.nr_uarts=4 acpi=off noapic")
MANY_8250_LINES = Machine("32-lines", cmdline="8250.nr_uarts=32")
MANY_LINES_125_MIPS = MANY_8250_LINES._replace(name="125-mips", mips=125)
TWO_CPUS = Machine("two-cpus", clock="host")
# These take turns on the virtual clock. One that spins lets the other run.
TWO_CPUS_IN_TURN = Machine("smp", qemu="-smp 2", needs=("cpus-in-turn",))
COARSE, OLD_PC, OLD_PC_JIFFIES, SLOW, LPC = (
    on_profile(PC, name) for name in ("coarse", "old-pc", "old-pc-jiffies", "slow", "lpc"))
ARM = on_profile(PC, "arm-level")
STOCK_KERNELS = (PC, PC_6_1, PC_I386)
DEBUG_PC = Machine("debug", kernel="debug")
RT_PC = Machine("rt", kernel="rt")
# Linux 6.1 with lockdep, for the line discipline that the debug kernel lacks: mkiss.
LOCKDEP_PC = Machine("lockdep", kernel="lockdep")
# Those to which the suite can be moved.
OLD_KERNELS = ("5.10", "5.10-i386", "5.10-unpatched")
OTHER_KERNELS = ("debug", "rt", *OLD_KERNELS)
TARGETS = (*OTHER_KERNELS, *PROFILES)

_tests: dict[str, Test] = {}


def kernel_trouble(log: str) -> str:
    """The log from the line of its first warning on, or nothing."""
    log = re.sub(INJECTED_FAILURE, "", log, flags=re.S)
    if STUCK_ON_PURPOSE in log:
        log = re.sub(IRQ_DISABLED, "", log, flags=re.S)
    found = re.search(KERNEL_TROUBLE, log)
    return log[log.rfind("\n", 0, found.start()) + 1:][:6000] if found else ""


def test(on: Iterable[Machine] = (PC,), seconds: int = 60,
         **choices: Iterable[Any]) -> Callable[[Function], Function]:
    """Register a function once for each machine and each mix of its arguments' choices."""
    def register(function: Function) -> Function:
        stem = f"{function.__module__.removeprefix('tests.test_')}.{function.__name__}"
        for machine, *values in itertools.product(on, *choices.values()):
            name = stem + "".join(f":{value}" for value in values) + f"@{machine.name}"
            assert name not in _tests, f"two tests are named {name}"
            _tests[name] = Test(function, dict(zip(choices, values)), machine, seconds)
        return function

    return register


def load(files: Iterable[str] = ()) -> dict[str, Test]:
    """The tests of tests/test_FILE.py for each of files, or of them all."""
    directory = os.path.join(os.path.dirname(os.path.dirname(__file__)), "tests")
    for file in sorted(files or (name[5:-3] for name in os.listdir(directory)
                                 if name.startswith("test_") and name.endswith(".py"))):
        importlib.import_module(f"tests.test_{file}")
    return _tests


def _move(machine: Machine, target: str) -> Machine | None:
    """That machine with another kernel or profile, unless it is there for the one that it has."""
    if target in (machine.kernel, machine.profile):
        return machine
    if target in PROFILES:
        movable = machine.kernel == PC.kernel and machine.clock == PC.clock and not machine.profile
        return on_profile(machine, target) if movable else None
    if machine.kernel == PC.kernel or machine == PC_8259:
        return machine._replace(name=_place(machine, target), kernel=target)
    return None


def moved(name: str, each: Test, target: str) -> tuple[str, Test] | None:
    """A test on another kernel or a profile: NAME@6.12 becomes NAME@rt, and NAME@X NAME@X+rt."""
    if not (machine := _move(each.machine, target)):
        return None
    return f"{name.rpartition('@')[0]}@{machine.name}", each._replace(machine=machine)


def find(names: Iterable[str], tests: Mapping[str, Test]) -> dict[str, Test]:
    """Those of the names that are among these tests, moved or not."""
    names = list(names)
    targets = {re.split("[@+]", name)[-1] for name in names if name not in tests} & set(TARGETS)
    known = dict(pair for target in targets for name, each in tests.items()
                 if (pair := moved(name, each, target))) | dict(tests)
    return {name: known[name] for name in names if name in known}
