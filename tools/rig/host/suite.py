# SPDX-License-Identifier: GPL-2.0
"""The whole suite: choose the tests, spread them over the CPUs, and count."""

import threading
import time
import traceback
from concurrent.futures import ThreadPoolExecutor
from fnmatch import fnmatchcase
from functools import partial
from typing import Callable, Iterator

from guest import profiles, registry

from . import checks, expected, guest_tests, packages
from .cache import JOBS, StepFailed
from .guest_tests import Result
from .machine import prepare
from .runner_checks import FAULTS
from .soak import SOAK

# A boot takes seconds, so a few tests are not worth a second one.
TESTS_WORTH_A_BOOT = 16

BENCHMARK = "benchmark."
# "make compare" runs these.
COMPARISONS = ("differential.long", "overload.grid")
ONLY_BY_NAME = (FAULTS, BENCHMARK, "hotspots.", SOAK, *COMPARISONS)

# What a plain run takes of the suite that --on gives.
SAMPLE = (
    "boards.*@debug", "console.by_board_key@debug", "console.sysrq@debug",
    "pnp.two_cards_among_bystanders@debug", "selftests.*:tl16c554a:cable@debug",
    "console.by_board_key@rt", "console.sysrq@rt", "selftests.*:tl16c554a:cable@rt",
    "shared_irq.four_at_once:low:@rt",
    *(f"{name}@5.10" for name in (
        "selftests.*:tl16c554a:[cp][ae]*", "differential.quick:tl16c554a:5", "console.by_board_key",
        "console.sysrq", "rs485.settings_are_sanitized", "rs485.turnaround:tl16c554a:low:8N1",
        "timing.drain_sleeps*", "shared_irq.four_at_once:low:", "doctor.sound_set_up*",
        "bursts.fault_at_each_position:tl16c554a:8:3", "lifetime.suspend_keeps*")),
    # ARM, with a level and with an edge.
    *(f"{name}@arm-{trigger}" for trigger in ("level", "gpio-falling") for name in (
        "selftests.*:tl16c554a:cable", "shared_irq.four_at_once:low:",
        "shared_irq.output_rises*low:False", "rs485.own_echo:tl16c554a:False",
        "bursts.fault_at_each_position:tl16c554a:8:3")),
    # Data, flow control, RS-485, polling and detection, on each kind of machine.
    *(f"{name}@{profile}" for profile in profiles.MAIN_PROFILES if profile != "slow-62"
      for name in (
          "bursts.fault_at_each_position:tl16c554a:8:3", "rs485.turnaround:tl16c554a:high:8N1",
          "flow.cts_falls_at_each_position:tl16c554a", "steering.polling_keeps_up",
          "detect.quick_and_unseen:tg16c550m")),
)
# Minutes of work, or of building a kernel, which a plain run leaves out.
LONG = ("failures.each_allocation*", "*@lockdep", "threaded.*@rt", "boards.out_of_names@debug",
        "boards.sixty_four_ports@debug", "*@5.10-i386", "*@5.10-unpatched")
# Ten seconds or more each, or many of a kind. A plain run leaves these to --slow.
SLOW = ("threaded.megabytes*@threadirqs", "emulator.code_patched*", "lifetime.reconfigure:suspend*",
        "programs.mbpoll_with_rs485_by_board_key*", "bursts.never_loses_where_8250_does_not:4:*",
        "overload.beside_8250:*@31-mips", "overload.beside_8250:*@32-lines+coarse",
        "overload.flood_is_curbed_in_time*", "differential.quick:*:5@6.12",
        "flow.reader_never_comes@6.12", "overload.beside_8250:8x*", "scan.too_many_ports*",
        "soft.stored_*@6.1*", "soft.stored_*@coarse", "soft.moxa:ci*", "save.*@6.1", "doctor.*@6.1",
        "scan.mixed_machine@6.1", "scan.auto_keys:[bhi]*", "save.users_line*ports*",
        "boards.deleting_one_of_three@debug", "ldiscs.*:polled@debug", "ldiscs.*:8250@debug",
        "messages.a_full_tty*", "messages.*@6.1", "messages.*:tl16pnp550a:*", "xoff.*@6.1",
        "xoff.polled@6.1-i386", "xoff.*:tl16pnp550a*", "trace.modbus_capture*", "trace.*@6.1-i386",
        "earlycon.*@earlycon-6.1", "earlycon.*@earlycon-console", "dmx.forty*:tg16c550m:1*",
        "overload.beside_8250:2x*looped=3@125-mips", "pnp.too_many_cards:16@6.12",
        "selftests.*550*:plug@6.12",
        "selftests.mainline:tl16c450*", "recovery.port_stays_pending:index:*",
        "clones.board_leaves_an_empty_bus:zeros:0:*", "differential.quick:t[gl]16c*550*",
        "lifetime.*@6.1-oldest", "lint.w1@6.1-oldest", "device_tree.*:gpio-low@*",
        "device_tree.each_chip:tl16c[45]50*", "device_tree.*:shift=2,io_width=2*",
        "device_tree.status_register:[hl]*", "earlycon.*@earlycon-key", "access.*@6.1-i386",
        "device_tree.*@no-8250*", "device_tree.*@earlycon+*", "earlycon.*@earlycon-mmio32",
        "lifetime.reconfigure:*:0@poisoned", "rs485.turnaround:*:low:8E2@*",
        "bursts.fault_at_each_position:tl16pnp550a:*", "selftests.*-intn:[cp]*@6.12",
        "boards.dead_board*@debug", "programs.pppd_with_crtscts*", "flow.cts_stays_low:tl16pnp*",
        "programs.pps_beside*:500@*", "differential.quick:tl16c450:0@6.12",
        "patch.each_builds", "manual.cross-build", "boot.systemd_*", "upgrade.*",
        "install.git", "apply*@6.1", "pins.only_*@6.1", "parameters.*@6.1-i386",
        "names.*@6.1*", "neighbours.port_of_8250*:high@[68s]*", "neighbours.port_*:low@two-cpus")

# What --on PROFILE runs if no test is named: data, flow control, RS-485, polling and detection.
ON_PROFILES = ("bursts.*", "flow.*", "rs485.*", "timing.*", "steering.*", "shared_irq.*",
               "detect.*", "variants.*", "rates.*", "recovery.*", "clones.*", "machines.*", "pnp.*",
               "differential.*", "streams.*", "speed.*", "scan.finds:*", "soft.*", "messages.*",
               "xoff.*", "dmx.*", "proof.clock_and*", "proof.part_*", "proof.irq_is*",
               "neighbours.port_of_8250*")

# The same on ARM: those whose boards a device tree can describe.
ON_ARM = ("device_tree.*", "selftests.ace_uart:*", "bursts.[a-m]*", "bursts.[o-z]*", "shared_irq.*",
          "flow.[a-r]*", "flow.trigger*", "flow.stalls_lose_nothing*", "rates.*",
          "rs485.turn*", "rs485.delays*", "rs485.*echo_is*", "rs485.own_echo*", "rs485.break*",
          "rs485.bus_is*", "rs485.flow*", "rs485.transmitter*", "rs485.slow*",
          "console.by_command_line*", "console.options_as*", "timing.drain*", "timing.low*",
          "recovery.[a-l]*", "recovery.modem_line*", "recovery.modem_cause*:[ps]*",
          "recovery.modem_cause*:index:*", "recovery.[p-z]*", "lifetime.suspend*",
          "lifetime.board_is_away_during_suspend:[!co]*")

Job = Callable[[], Iterator[Result]]


def chosen(name: str, patterns: list[str]) -> bool:
    for group in ONLY_BY_NAME:
        if name.startswith(group):
            return any(pattern.startswith(group) and name.startswith(pattern)
                       for pattern in patterns)
    return not patterns or any(pattern in name or fnmatchcase(name, pattern)
                               for pattern in patterns)


def _among(name: str, patterns: tuple[str, ...]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)


def names(patterns: list[str], on: str | None = None) -> list[str]:
    # The unit tests are compiled to list them.
    packages.install(packages.COMPILER)
    tests, usual = registry.load_with_moved(), [*checks.all_checks(), *registry.load()]
    if on in profiles.PROFILES:
        profile = profiles.PROFILES[on]
        # On the 32-bit kernel, its own ISAPNP finds the cards at boot.
        offered = [name for name, test in tests.items() if test.machine.profile == on
                   and all(map(profile.offers, test.needs))
                   and not (profile.kernel and name.startswith("pnp."))
                   and (patterns or _among(name, ON_ARM if profile.trigger else ON_PROFILES))]
    elif on:
        offered = [name for name, test in tests.items() if test.machine.kernel == on]
    elif patterns:
        offered = list(dict.fromkeys([*usual, *(name for name in patterns if name in tests)]))
    else:
        offered = [name for name in dict.fromkeys([*usual, *tests])
                   if (name in usual or _among(name, SAMPLE)) and not _among(name, LONG + SLOW)]
    return [name for name in offered if chosen(name, patterns)]


def install_packages(wanted: list[str]) -> None:
    tests = registry.load_with_moved()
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
    for name, test in registry.load_with_moved().items():
        if name in wanted:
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


def run(patterns: list[str], verbose: bool, on: str | None = None) -> int:
    def show(number: int, result: Result) -> None:
        # All that a clean scan prints is gcov's counts.
        if verbose and not result.name.startswith(registry.LEAK_SCAN) or not result.passed:
            print("".join(f"# {line}\n" for line in result.output.splitlines()), end="")
        print(f"{'ok' if result.passed else 'not ok'} {number} {result.name}"
              f" # {'XFAIL, ' * bool(expected.reason_for(result))}{result.seconds:.1f} s",
              flush=True)

    wanted = names(patterns, on)
    if not wanted:
        raise StepFailed(f"no test matches {' '.join(patterns)}; 'tools/rig/rig list' names them")
    results = collect(wanted, verbose, show)
    reasons = {result.name: expected.reason_for(result) for result in results if not result.passed}
    failed = [name for name, reason in reasons.items() if not reason]
    silent = set(wanted) - {result.name for result in results}
    for name in sorted(reasons.keys() - failed):
        print(f"EXPECTED FAILURE {name}: {reasons[name]}")
    for name in failed:
        print(f"FAILED {name}")
    if silent:
        print(f"FAILED {len(silent)} tests that did not report")
    print(f"{len(results) - len(reasons)} passed, {len(failed) + len(silent)} failed")
    return 1 if failed or silent else 0
