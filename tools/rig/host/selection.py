# SPDX-License-Identifier: GPL-2.0
"""Which tests a run takes, and why it skips the others. Their marks decide; see guest/marks.py."""

from collections import Counter
from fnmatch import fnmatchcase
from typing import Callable, Iterator, Mapping, NamedTuple, Sequence

from guest import registry
from guest.marks import NEEDS, Mark, marks_of, meets
from guest.profiles import PROFILES

# Why a run of another tier skips a test. Of two marks, the later one here counts.
TIERS = {
    "plain": "are left to make test",
    "slow": "are slow, and left to make test-slow",
    "long": "take minutes, and are left to make test-kernels",
}


class Request(NamedTuple):
    patterns: Sequence[str] = ()    # parts of names, or shell patterns
    on: str | None = None           # move the guest tests to this kernel or profile
    tier: str | None = None         # by default "plain", or with patterns or "on" all three
    sample: bool = False            # only the sample of "on"; a profile's default without patterns


class Selection(NamedTuple):
    names: list[str]
    skipped: Counter[str]           # by reason

    def report(self) -> str:
        return "\n".join([f"{self.skipped.total()} skipped" + ":" * bool(self.skipped), *(
            f"{count:6} {reason}" for reason, count in self.skipped.most_common())])


class _Candidate(NamedTuple):
    name: str
    marks: Sequence[Mark]
    obstacle: str = ""              # why it cannot run on the machine that was asked for

    def values(self, kind: str) -> list[str]:
        return [value for mark in self.marks if mark.kind == kind for value in mark.values]

    def tier(self) -> str:
        return max(["plain", *(mark.kind for mark in self.marks if mark.kind in TIERS)],
                   key=list(TIERS).index)


def _guest(name: str, test: registry.Test) -> _Candidate:
    return _Candidate(name, [mark for mark in marks_of(test.function) if mark.fits(test)])


def _moved(name: str, test: registry.Test, target: str) -> _Candidate:
    candidate = _guest(name, test)
    if not (pair := registry.moved(name, test, target)):
        return candidate._replace(obstacle="are written for another kernel, clock or machine")
    machine = pair[1].machine
    lacking = [need for need in (*machine.needs, *candidate.values("needs"))
               if machine != test.machine and not meets(machine, need)]
    return candidate._replace(name=pair[0], obstacle=f"need {NEEDS[lacking[0]].what}" if lacking
                              else "")


def _candidates(request: Request, tests: Mapping[str, registry.Test],
                checks: Mapping[str, Callable[..., object]]) -> Iterator[_Candidate]:
    if request.on:
        # A test that is written for the machine comes in place of one that would be moved there.
        for name, test in tests.items():
            candidate = _moved(name, test, request.on)
            if candidate.name == name or candidate.name not in tests:
                yield candidate
        return
    yield from (_Candidate(name, marks_of(check)) for name, check in checks.items())
    for name, test in tests.items():
        yield (candidate := _guest(name, test))
        for target in [] if request.patterns or request.tier else candidate.values("also on"):
            if (copy := _moved(name, test, target)).name not in tests:
                yield copy._replace(marks=())


def select(request: Request, tests: Mapping[str, registry.Test],
           checks: Mapping[str, Callable[..., object]]) -> Selection:
    patterns = request.patterns
    tier = request.tier or (None if patterns or request.on else "plain")
    sample = request.sample or (request.on in PROFILES and not patterns)
    candidates = [each for each in _candidates(request, tests, checks) if not patterns or any(
        pattern in each.name or fnmatchcase(each.name, pattern) for pattern in patterns)]
    # A test is named by a start of its name that has the file's, and that no ordinary test shares.
    starts = tuple(pattern for pattern in patterns if "." in pattern and not any(
        each.name.startswith(pattern) and not each.values("by name") for each in candidates))

    def reason(each: _Candidate) -> str:
        if (commands := each.values("by name")) and not each.name.startswith(starts):
            return f"run only by name, as in {commands[0]}"
        if each.obstacle:
            return each.obstacle
        if sample and request.on not in each.values("sample of"):
            return f"are not in the sample of {request.on}, and run there if they are named"
        return TIERS[each.tier()] if tier and each.tier() != tier else ""

    reasons = {each.name: reason(each) for each in candidates}
    if not request.on:
        # The full name of a moved test, as a failure prints it.
        reasons |= dict.fromkeys(registry.find(set(patterns) - reasons.keys(), tests), "")
    return Selection([name for name, why in reasons.items() if not why],
                     Counter(filter(None, reasons.values())))
