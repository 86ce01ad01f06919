# SPDX-License-Identifier: GPL-2.0
"""Checks of the rig itself: that it fails whenever it should, and that its options work."""

import os
import re
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from typing import Callable

from guest import marks, registry
from guest.registry import PC, PC_6_1, SLOW

from . import packages, qemu
from .cache import RIG, TOP, StepFailed, mirror, once, run
from .guest_tests import lines_until_silence
from .selection import Request, select

FAULTS = "faults."
# Each failing test of tests/test_faults.py, and what the runner must say about it.
REASONS = {
    "assertion": "answer = 41",
    "early_exit": "ended with status 0",
    "warning": "kernel: WARNING: planted",
    "slow": "TimeoutError",
    "deaf": "ran out of time, and was killed",
    "foul": "referee: ok count=1 rbr-empty",
    "crash": "Kernel panic",
    "no_report": "without a report",
    "not_as_expected": "AssertionError: in another way",
}


def _faults() -> None:
    result = subprocess.run([RIG / "rig", "test", FAULTS], stdin=subprocess.DEVNULL,
                            capture_output=True, text=True)
    said = {name: notes for notes, name in re.findall(
        rf"((?:^# .*\n)*)^not ok \d+ {re.escape(FAULTS)}(\w+)@", result.stdout, re.M)}
    wrong = [f"{name} should fail with '{reason}'" for name, reason in REASONS.items()
             if reason not in said.get(name, "")]
    if not result.stdout.endswith(f"\n0 skipped\n1 passed, {len(REASONS)} failed\n"):
        wrong.append("the totals are wrong")
    if f"\nEXPECTED FAILURE {FAULTS}expected@" not in result.stdout:
        wrong.append("the expected failure is not named")
    if result.returncode != 1:
        wrong.append(f"the exit status is {result.returncode}")
    if wrong:
        raise StepFailed(result.stderr + result.stdout + "\n".join(wrong))


def _selection() -> None:
    """Each kind of run takes the right ones of a few made-up tests, and counts the rest."""
    def marked(*given: marks.Mark) -> Callable[..., object]:
        function: Callable[..., object] = partial(print)
        for mark in given:
            mark(function)
        return function

    usual = marked(marks.slow.where(n=2), marks.also_on("rt").where(n=1), marks.sample_of("slow"),
                   marks.needs("500-mips").where(n=(2, 3), on="6.12"))
    tests = {name: registry.Test(function, {"n": n}, machine, 1) for name, function, n, machine in (
        ("a.usual:1@6.12", usual, 1, PC), ("a.usual:2@6.12", usual, 2, PC),
        ("a.usual:2@slow", usual, 2, SLOW), ("a.usual:3@6.12", usual, 3, PC),
        ("a.old@6.1", marked(marks.slow, marks.long), 0, PC_6_1), ("a.other@6.12", marked(), 0, PC),
        ("a.big@6.12", marked(marks.by_name("make big")), 0, PC))}
    checks = {"b.quick": marked(), "b.slow": marked(marks.slow)}
    named = {"make big": 1}
    cases: tuple[tuple[Request, str, dict[str, int]], ...] = (
        (Request(), "b.quick a.usual:1@6.12 a.usual:1@rt a.usual:3@6.12 a.other@6.12",
         {"test-slow": 3, "test-kernels": 1, **named}),
        (Request(tier="slow"), "b.slow a.usual:2@6.12 a.usual:2@slow",
         {"left to make test": 4, "test-kernels": 1, **named}),
        (Request(["a."], tier="long"), "a.old@6.1",
         {"left to make test": 3, "test-slow": 2, **named}),
        (Request(["o*", "big", "*.o*"]), "a.old@6.1 a.other@6.12", named),
        (Request(["a.b"]), "a.big@6.12", {}),
        (Request(["a.usual:3@slow"]), "a.usual:3@slow", {}),
        (Request(on="slow"), "a.usual:1@slow a.usual:2@slow",
         {"500 MIPS": 1, "another kernel, clock or machine": 1, "are named": 1, **named}),
        (Request(["other", ":3"], "slow"), "a.other@slow", {"500 MIPS": 1}),
        (Request([":2"], "rt"), "a.usual:2@rt a.usual:2@slow+rt", {}),
        (Request([":2"], "rt", sample=True), "", {"are named": 2}),
    )
    for request, names, skipped in cases:
        selection = select(request, tests, checks)
        counts = {end: sum(count for reason, count in selection.skipped.items()
                           if reason.endswith(end)) for end in skipped}
        if (selection.names != names.split() or counts != skipped
                or not selection.report().startswith(f"{sum(skipped.values())} skipped")):
            raise StepFailed(f"{request} took {selection.names}, and\n{selection.report()}")


def _marks() -> None:
    """A mark that fits no test is a slip. So is also_on() with a machine that lacks a need."""
    tests = registry.load()
    by_function: dict[object, list[registry.Test]] = {}
    for test in tests.values():
        by_function.setdefault(test.function, []).append(test)
    for name, test in tests.items():
        for mark in marks.marks_of(test.function):
            if not any(map(mark.fits, by_function[test.function])):
                raise StepFailed(f"{name.partition(':')[0]} has no case that fits {mark}")
    if lacking := [why for why in select(Request(), tests, {}).skipped if why.startswith("need")]:
        raise StepFailed(f"also_on() names a machine for tests that {lacking[0]}")


def _silence() -> None:
    """A guest that neither ends nor speaks is given up, with its unfinished line."""
    reader, writer = os.pipe()
    with open(reader, "rb", buffering=0) as stream, open(writer, "wb", buffering=0) as guest:
        guest.write(b"ok first\nok sec")
        if (lines := list(lines_until_silence(stream, 0))) != ["ok first"]:
            raise StepFailed(f"read {lines}")


def _refuses(action: Callable[[], object], reason: str) -> None:
    try:
        action()
    except StepFailed as error:
        if reason not in str(error):
            raise
    else:
        raise StepFailed(f"expected a refusal with '{reason}'")


def _no_removal() -> None:
    """apt is given a machine with the user's package, and an archive of two others."""
    def entry(name: str, more: str) -> str:
        return f"Package: {name}\nVersion: 1\nArchitecture: all\nFilename: x\nSize: 1\n{more}\n"

    with tempfile.TemporaryDirectory() as scratch:
        mirror({"status": entry("users-own", "Status: install ok installed\n").encode(),
                "Packages": (entry("rival", "Conflicts: users-own\n") + entry("plain", "")).encode()
                }, Path(scratch))
        options = (f"--with-source={scratch}/Packages", f"-oDir::State::Status={scratch}/status",
                   "-oDir::Etc::SourceList=/dev/null", "-oDir::Etc::SourceParts=/dev/null",
                   f"-oDir::Cache={scratch}")
        if "is 1 package" not in (said := packages.plan(["plain"], *options)):
            raise StepFailed(said)
        _refuses(partial(packages.plan, ["rival"], *options), "would remove users-own")


def _stale_patch() -> None:
    """One changed line of context must stop the build of QEMU."""
    patch = next(path for path in qemu.PATCHES if "edge-triggered" in path.name)
    original = "".join(re.findall(r"^[ -]( .*\n)", patch.read_text(), re.M))
    with tempfile.TemporaryDirectory() as scratch:
        mirror({"hw/i386/x86.c": f"\n{original}\n".encode()}, Path(scratch))
        qemu.patch_source(Path(scratch), patch)
        mirror({"hw/i386/x86.c": f"\n{original.replace('>pit', '>pat')}\n".encode()}, Path(scratch))
        _refuses(partial(qemu.patch_source, Path(scratch), patch), f"{patch.name} does not apply")


def _own_machine() -> None:
    rig_run = partial(run, RIG / "rig", "run")
    rig_run("--board", " TL16C2550, io=300h, irq=7, clock=14.7456 MHz", "--model",
            "wire 0x300 plug", "--on", "coarse", "--append", "8250.nr_uarts=2", "--programs",
            "--copy", TOP / "COPYING", """set -e
            modprobe ace_uart board=tl16c2550,io=0x300,irq=7
            acectl test ttyS32 --plug
            acectl list | grep -w 14745600
            stty --version | grep GNU
            picocom --help >/dev/null
            grep -q highres=off /proc/cmdline
            grep -x 2 /sys/module/8250/parameters/nr_uarts
            grep -q GNU /tmp/COPYING""")
    _refuses(partial(rig_run, "echo it ran; false"), "\nit ran")
    _refuses(partial(rig_run, "--board", "tl16c554a,io=0x100,irk=5", "true"), "unexpected 'irk=5'")
    _refuses(partial(rig_run, "--on", "old-pc", "--kernel", "rt", "true"), "leave out --kernel")
    _refuses(partial(rig_run, "--copy", TOP / "tools", "true"), "name a regular file")


CHECKS: dict[str, Callable[[], object]] = {
    "runner.faults": _faults,
    "runner.selection": _selection,
    "runner.marks": _marks,
    "runner.silence": _silence,
    "runner.no_removal": _no_removal,
    "runner.stale_patch": _stale_patch,
    "runner.own_machine": partial(once, _own_machine, "own_machine"),
}
