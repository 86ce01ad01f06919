# SPDX-License-Identifier: GPL-2.0
"""The tests that are known to fail. They still run, and a run names each one that fails."""

from fnmatch import fnmatchcase
from typing import NamedTuple

from .guest_tests import Result


class Expected(NamedTuple):
    tests: tuple[str, ...]  # names, or shell patterns
    assertion: str          # the start of its message; any other way of failing is a failure
    reason: str


EXPECTED = (
    Expected(("faults.expected@*", "faults.not_as_expected@*"), "as planned",
             "runner.faults needs one"),
)


def reason_for(result: Result) -> str:
    """Why this failure was expected, or nothing."""
    if result.passed or "\nkernel: " in result.output or "\nreferee: " in result.output:
        return ""
    return next((each.reason for each in EXPECTED
                 if any(fnmatchcase(result.name, pattern) for pattern in each.tests)
                 and f"\nAssertionError: {each.assertion}" in result.output), "")
