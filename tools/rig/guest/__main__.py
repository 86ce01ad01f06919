# SPDX-License-Identifier: GPL-2.0
"""Run the named tests, each in its own process and on an empty bus.

A test also fails if the referee objects, the kernel warns, or the driver does not unload cleanly.
"""

import contextlib
import gc
import os
import re
import signal
import sys
import traceback

from . import debugfs, device_tree, profiles, registry, system
from .control import exchange, report, rig

OUTPUT = "/tmp/output"
# How long a test that has run out of time may take to say where it was.
GRACE_SECONDS = 5
# Not 0, so that a test cannot pass by leaving early.
PASSED = 77
CONFIGURATION = ("/etc/modprobe.d", "/etc/ace_uart.conf", "/run/ace_uart", "/dev/serial")


def _explain(error: BaseException) -> None:
    """A traceback, with the values of the names on each line of it."""
    traceback.print_exception(error)
    frames = list(traceback.walk_tb(error.__traceback__))
    for (frame, _), summary in zip(frames, traceback.extract_tb(error.__traceback__)):
        if summary.filename in (__file__, system.__file__):
            continue
        for name in sorted(set(re.findall(r"\w+", summary.line or "")) & set(frame.f_locals)):
            print(f"  {summary.name}: {name} = {frame.f_locals[name]!r:.400}")


def _time_out(*_: object) -> None:
    raise TimeoutError("the test ran out of time")


def _child(test: registry.Test) -> int:
    os.setsid()
    output = os.open(OUTPUT, os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND)
    os.dup2(output, 1)
    os.dup2(output, 2)
    signal.signal(signal.SIGALRM, _time_out)
    signal.alarm(test.seconds)
    try:
        test.function(**test.arguments)
    except BaseException as error:
        _explain(error)
        return 1
    finally:
        sys.stdout.flush()
        sys.stderr.flush()
    return PASSED


def _kill_group(pid: int) -> None:
    with contextlib.suppress(ProcessLookupError):
        os.killpg(pid, signal.SIGKILL)


def _supervise(test: registry.Test) -> list[str]:
    """Run the test in a process of its own, and say how it failed."""
    if not (pid := os.fork()):
        os._exit(_child(test))
    signal.signal(signal.SIGALRM, lambda *_: _kill_group(pid))
    signal.alarm(test.seconds + GRACE_SECONDS)
    status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    in_time = signal.alarm(0)
    _kill_group(pid)
    if not in_time:
        return ["the test ran out of time, and was killed"]
    return [] if status == PASSED else [f"the test ended with status {status}"]


def _clean_up(machine: registry.Machine, log: system.KernelLog, ttys: set[str]) -> list[str]:
    """Put the machine back as it was, and say what was wrong with it."""
    rig("cancel")
    if left := [path for path in CONFIGURATION if os.path.lexists(path)]:
        system.shell(f"rm -r {' '.join(left)}")
    for module in [] if machine.keeps_driver else system.modules():
        system.rmmod(module)
    faults = [f"still claimed: {claim}" for claim in system.claims()]
    faults += [f"still there: {name}" for name in system.tty_names() - ttys]
    trouble = registry.kernel_trouble("\n".join(log.lines()))
    faults += [f"kernel: {line}" for line in trouble.splitlines()]
    if not (verdict := exchange("violations")).startswith("ok count=0"):
        faults.append(f"referee: {verdict}")
    return faults


def _note(lines: list[str]) -> None:
    report("".join(f"# {line}\n" for line in lines))


def _run(name: str, test: registry.Test) -> None:
    if not test.machine.boards:
        rig("reset")
    log, ttys = system.KernelLog(), system.tty_names()
    faults = _supervise(test)
    # Before the clean-up, which a broken driver may not survive.
    if faults or verbose:
        _note(system.read(OUTPUT).splitlines())
    faults += _clean_up(test.machine, log, ttys)
    if faults:
        _note(faults + [f"log: {line}" for line in log.lines()[-40:]])
    log.close()
    report(f"{'not ok' if faults else 'ok'} {name}\n")


names, verbose = system.read(sys.argv[1]).splitlines(), "--verbose" in sys.argv
leak_scan = names.pop() if names[-1].startswith(registry.LEAK_SCAN) else None
tests = registry.find(names, registry.load({name.partition(".")[0] for name in names}))
if profiles.here().trigger:
    system.prepare_parameters = device_tree.take_boards
# Now, since a test may lock the kernel down.
kmemleak = debugfs.open_kmemleak() if leak_scan else -1
# Spare each test's process a collection, which would copy every page of this one.
gc.freeze()
report(f"{registry.READY}\n")
for each in names:
    _run(each, tests[each])
if leak_scan:
    leaks = debugfs.leaks(kmemleak)
    _note(leaks[:200] or (debugfs.coverage() if verbose else []))
    report(f"{'not ok' if leaks else 'ok'} {leak_scan}\n")
