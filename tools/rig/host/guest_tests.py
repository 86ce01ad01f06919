# SPDX-License-Identifier: GPL-2.0
"""Run tests in a guest, and account for every one of them."""

import select
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Iterator

from guest.registry import LEAK_SCAN, READY, Machine, kernel_trouble

from . import machine as pc

# Of host time, and only to catch a hung guest: each test has its own limit in virtual time.
SILENCE_SECONDS = 400


@dataclass(frozen=True)
class Result:
    name: str
    passed: bool
    output: str
    seconds: float


def lines_until_silence(stream: IO[bytes], seconds: float) -> Iterator[str]:
    pending = b""
    while select.select([stream], [], [], seconds)[0]:
        if not (more := stream.read(65536)):
            return
        *lines, pending = (pending + more).split(b"\n")
        yield from (line.decode(errors="replace") for line in lines)


class _Report:
    """What one guest says about the tests that it was given."""

    def __init__(self, names: list[str]) -> None:
        self.waiting = list(names)
        self.ready = False
        self.output = ""

    def results(self, lines: Iterator[str]) -> Iterator[Result]:
        self.ready = READY in lines
        started = time.monotonic()
        for line in lines:
            if self.waiting and line in (f"ok {self.waiting[0]}", f"not ok {self.waiting[0]}"):
                now = time.monotonic()
                yield Result(self.waiting.pop(0), line.startswith("ok"), self.output, now - started)
                self.output, started = "", now
            else:
                self.output += line.removeprefix("# ") + "\n"


def _boot(machine: Machine, names: list[str], verbose: bool) -> Iterator[Result]:
    """Gives at least one result: a guest that dies fails the test it was running."""
    report = _Report(names + [f"{LEAK_SCAN}@{machine.name}"] * (machine.kernel == "debug"))
    with tempfile.NamedTemporaryFile("ab+") as log, pc.command(
            machine, "exec python3 -S -m guest /rig/names" + " --verbose" * verbose,
            {"rig/names": "\n".join(report.waiting).encode()}, "/dev/stdout") as arguments:
        process = subprocess.Popen(
            [*arguments, "-chardev", f"file,id=log,path={log.name},append=on", "-serial",
             "chardev:log"],
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=log, bufsize=0)
        try:
            assert process.stdout
            yield from report.results(lines_until_silence(process.stdout, SILENCE_SECONDS))
        finally:
            process.kill()
            process.wait()
        console = Path(log.name).read_text(errors="replace")
    ending = f"its console ends:\n{console[-6000:]}"
    if not report.ready:
        # Another boot would go the same way.
        yield Result(names[0], False, f"the guest did not start; {ending}", 0)
        yield from (Result(name, False, "the guest did not start", 0) for name in names[1:])
    elif report.waiting:
        yield Result(report.waiting[0], False,
                     f"{report.output}the guest ended or hung without a report; {ending}", 0)
    elif trouble := kernel_trouble(console):
        yield Result(f"console@{machine.name}", False, trouble, 0)


def run(machine: Machine, names: list[str], verbose: bool) -> Iterator[Result]:
    """One result for each name, booting again after a crash."""
    while names:
        for result in _boot(machine, names, verbose):
            names = [name for name in names if name != result.name]
            yield result
