# SPDX-License-Identifier: GPL-2.0
"""Proof that the runner fails whenever it should."""

import os
import re
import subprocess

from .cache import RIG, StepFailed
from .guest_tests import lines_until_silence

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
}


def faults() -> None:
    result = subprocess.run([RIG / "rig", "test", FAULTS], stdin=subprocess.DEVNULL,
                            capture_output=True, text=True)
    said = {name: notes for notes, name in re.findall(
        rf"((?:^# .*\n)*)^not ok \d+ {re.escape(FAULTS)}(\w+)@", result.stdout, re.M)}
    wrong = [f"{name} should fail with '{reason}'" for name, reason in REASONS.items()
             if reason not in said.get(name, "")]
    if not result.stdout.endswith(f"\n1 passed, {len(REASONS)} failed\n"):
        wrong.append("the totals are wrong")
    if result.returncode != 1:
        wrong.append(f"the exit status is {result.returncode}")
    if wrong:
        raise StepFailed(result.stderr + result.stdout + "\n".join(wrong))


def silence() -> None:
    """A guest that neither ends nor speaks is given up, with its unfinished line."""
    reader, writer = os.pipe()
    with open(reader, "rb", buffering=0) as stream, open(writer, "wb", buffering=0) as guest:
        guest.write(b"ok first\nok sec")
        if (lines := list(lines_until_silence(stream, 0))) != ["ok first"]:
            raise StepFailed(f"read {lines}")
