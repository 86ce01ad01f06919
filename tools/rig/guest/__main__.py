# SPDX-License-Identifier: GPL-2.0
"""Run the named tests, each in its own process and on an empty bus.

A test also fails if the referee objects, the kernel warns, or the driver does not unload cleanly.
"""

import contextlib
import os
import re
import signal
import sys
import time
import traceback

from . import registry, system
from .control import exchange, report, rig

OUTPUT = "/tmp/output"


def _explain(error: BaseException) -> None:
    """A traceback, with the values of the names on each line of it."""
    traceback.print_exception(error)
    frames = list(traceback.walk_tb(error.__traceback__))
    for (frame, _), summary in zip(frames, traceback.extract_tb(error.__traceback__)):
        for name in set(re.findall(r"\w+", summary.line or "")) & set(frame.f_locals):
            print(f"  {summary.name}: {name} = {frame.f_locals[name]!r:.400}")


def _time_out(*_: object) -> None:
    # Should the test not be able to take an exception, the next alarm kills it.
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.alarm(5)
    raise TimeoutError("the test ran out of time")


def _child(test: registry.Test) -> int:
    os.setsid()
    output = os.open(OUTPUT, os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND)
    os.dup2(output, 1)
    os.dup2(output, 2)
    signal.signal(signal.SIGALRM, _time_out)
    signal.alarm(test.seconds)
    try:
        test.function()
    except BaseException as error:
        _explain(error)
        return 1
    finally:
        sys.stdout.flush()
        sys.stderr.flush()
    return 0


def _unload(module: str) -> None:
    # Processes that the test left are still dying, and their ports draining.
    for _ in range(400):
        with contextlib.suppress(BlockingIOError):
            return system.rmmod(module)
        time.sleep(0.1)
    system.rmmod(module)


def _clean_up(log: system.KernelLog, ttys: set[str]) -> list[str]:
    """Put the machine back as it was, and say what was wrong with it."""
    rig("cancel")
    for module in system.modules():
        _unload(module)
    faults = [f"still claimed: {claim}" for claim in system.claims()]
    faults += [f"still there: {name}" for name in system.tty_names() - ttys]
    faults += [f"kernel: {line}" for line in log.lines()
               if re.search(registry.KERNEL_TROUBLE, line)]
    if not (verdict := exchange("violations")).startswith("ok count=0"):
        faults.append(f"referee: {verdict}")
    return faults


def _run(name: str, test: registry.Test) -> None:
    if not test.machine.boards:
        rig("reset")
    log, ttys = system.KernelLog(), system.tty_names()
    if not (pid := os.fork()):
        os._exit(_child(test))
    status = os.waitpid(pid, 0)[1]
    with contextlib.suppress(ProcessLookupError):
        os.killpg(pid, signal.SIGKILL)
    faults = _clean_up(log, ttys)
    notes = system.read(OUTPUT).splitlines() + faults
    if status or faults:
        notes += [f"log: {line}" for line in log.lines()[-40:]]
    log.close()
    report("".join(f"# {note}\n" for note in notes))
    report(f"{'not ok' if status or faults else 'ok'} {name}\n")


names = system.read(sys.argv[1]).splitlines()
tests = registry.load({name.partition(".")[0] for name in names})
for each in names:
    _run(each, tests[each])
