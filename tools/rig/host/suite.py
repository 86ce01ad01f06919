# SPDX-License-Identifier: GPL-2.0
"""The whole suite: spread the chosen tests over the CPUs, and count."""

import threading
import time
import traceback
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Callable, Iterator

from guest import registry

from . import checks, expected, guest_tests, packages
from .cache import JOBS, StepFailed
from .guest_tests import Result
from .machine import prepare
from .selection import Request, Selection, select

# A boot takes seconds, so a few tests are not worth a second one.
TESTS_WORTH_A_BOOT = 16

Job = Callable[[], Iterator[Result]]


def choose(request: Request) -> Selection:
    # The unit tests are compiled to list them.
    packages.install(packages.COMPILER)
    return select(request, registry.load(), checks.all_checks())


def names(patterns: list[str], on: str | None = None) -> list[str]:
    return choose(Request(patterns, on)).names


def install_packages(wanted: list[str]) -> None:
    tests = registry.find(wanted, registry.load())
    packages.install(set().union(*(packages.for_machine(tests[name].machine) if name in tests
                                   else packages.for_check(name) for name in wanted)))


def _on_host(name: str, check: Callable[[], object]) -> Iterator[Result]:
    started, failure = time.monotonic(), None
    try:
        check()
    except StepFailed as error:
        failure = str(error)
    except Exception:
        failure = traceback.format_exc()
    yield Result(name, failure is None, failure or "", time.monotonic() - started)


def _jobs(wanted: list[str], verbose: bool) -> list[Job]:
    by_machine: dict[registry.Machine, list[str]] = {}
    for name, test in registry.find(wanted, registry.load()).items():
        by_machine.setdefault(test.machine, []).append(name)
    jobs: list[Job] = []
    for machine, tests in sorted(by_machine.items(), key=lambda item: -len(item[1])):
        prepare(machine)
        boots = min(JOBS, 1 + len(tests) // TESTS_WORTH_A_BOOT)
        jobs += [partial(guest_tests.run, machine, tests[first::boots], verbose)
                 for first in range(boots)]
    return jobs + [partial(_on_host, name, check) for name, check in checks.all_checks().items()
                   if name in wanted]


def collect(wanted: list[str], verbose: bool, show: Callable[[int, Result], None]) -> list[Result]:
    results: list[Result] = []
    printing = threading.Lock()

    def work(job: Job) -> None:
        for result in job():
            with printing:
                results.append(result)
                show(len(results), result)

    install_packages(wanted)
    try:
        with ThreadPoolExecutor(JOBS) as pool:
            list(pool.map(work, _jobs(wanted, verbose)))
    except StepFailed as error:
        print(error)
    return results


def show_result(verbose: bool, number: int, result: Result) -> None:
    # All that a clean scan prints is gcov's counts.
    if verbose and not result.name.startswith(registry.LEAK_SCAN) or not result.passed:
        print("".join(f"# {line}\n" for line in result.output.splitlines()), end="")
    print(f"{'ok' if result.passed else 'not ok'} {number} {result.name}"
          f" # {'XFAIL, ' * bool(expected.reason_for(result))}{result.seconds:.1f} s", flush=True)


def summarize(selection: Selection, results: list[Result]) -> int:
    """Names each failure, and returns the run's exit status."""
    reasons = {result.name: expected.reason_for(result) for result in results if not result.passed}
    failed = [name for name, reason in reasons.items() if not reason]
    silent = set(selection.names) - {result.name for result in results}
    for name in sorted(reasons.keys() - failed):
        print(f"EXPECTED FAILURE {name}: {reasons[name]}")
    for name in failed:
        print(f"FAILED {name}")
    if silent:
        print(f"FAILED {len(silent)} tests that did not report")
    print(selection.report())
    print(f"{len(results) - len(reasons)} passed, {len(failed) + len(silent)} failed")
    return 1 if failed or silent else 0


def run(request: Request, verbose: bool) -> int:
    selection = choose(request)
    if not selection.names:
        raise StepFailed(f"no test to run; 'tools/rig/rig list' names them\n{selection.report()}")
    return summarize(selection, collect(selection.names, verbose, partial(show_result, verbose)))
