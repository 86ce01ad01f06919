# SPDX-License-Identifier: GPL-2.0
"""Run tests in a guest, and account for every one of them."""

import re
import select
import subprocess
import tempfile
import time
from dataclasses import dataclass
from typing import Iterable, Iterator

from guest.registry import KERNEL_TROUBLE, Machine

from . import machine as pc

# Of host time, and only to catch a hung guest: each test has its own limit in virtual time.
SILENCE_SECONDS = 240


@dataclass(frozen=True)
class Result:
    name: str
    passed: bool
    output: str
    seconds: float


def _lines(process: "subprocess.Popen[bytes]") -> Iterator[str]:
    """The guest's report, until the guest ends or falls silent."""
    assert process.stdout
    pending = b""
    while select.select([process.stdout], [], [], SILENCE_SECONDS)[0]:
        if not (more := process.stdout.read(65536)):
            return
        *lines, pending = (pending + more).split(b"\n")
        yield from (line.decode(errors="replace") for line in lines)


def read_report(lines: Iterable[str], names: list[str]) -> Iterator[Result]:
    """Results in the order of names, as far as the guest got."""
    waiting, output, started = list(names), "", time.monotonic()
    for line in lines:
        if waiting and line in (f"ok {waiting[0]}", f"not ok {waiting[0]}"):
            now = time.monotonic()
            yield Result(waiting.pop(0), line.startswith("ok"), output, now - started)
            output, started = "", now
        else:
            output += line.removeprefix("# ") + "\n"


def _boot(machine: Machine, names: list[str]) -> Iterator[Result]:
    """Gives at least one result: a guest that dies fails the test it was running."""
    with tempfile.NamedTemporaryFile() as log, pc.command(
            machine, "exec python3 -S -m guest /rig/names",
            {"rig/names": "\n".join(names).encode()}) as arguments:
        process = subprocess.Popen(
            [*arguments, "-chardev", f"file,id=log,path={log.name},append=on", "-serial",
             "chardev:log", "-debugcon", "file:/dev/stdout"],
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=log, bufsize=0)
        reported = 0
        try:
            for reported, result in enumerate(read_report(_lines(process), names), 1):
                yield result
        finally:
            process.kill()
            process.wait()
        log.seek(0)
        console = log.read().decode(errors="replace")
    if reported < len(names):
        yield Result(names[reported], False,
                     f"the guest crashed or hung; its console ends:\n{console[-6000:]}", 0)
    elif trouble := re.search(KERNEL_TROUBLE, console):
        yield Result(f"console@{machine.name}", False, console[trouble.start():][:6000], 0)


def run(machine: Machine, names: list[str]) -> Iterator[Result]:
    """One result for each name, booting again after a crash."""
    while names:
        for result in _boot(machine, names):
            names = [name for name in names if name != result.name]
            yield result
