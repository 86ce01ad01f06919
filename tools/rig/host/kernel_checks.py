# SPDX-License-Identifier: GPL-2.0
"""Checks on other builds of the driver: for other CPUs, and inside a kernel tree."""

import os
import re
import select
import subprocess
import tempfile
from pathlib import Path
from typing import Callable

from guest.marks import slow
from guest.registry import Machine, kernel_trouble

from . import guest_tests, in_tree, kernel, machine, source
from .cache import JOBS, TOP, StepFailed, cached, contents, digest, locked, mirror, run

ARM64_PREFIX = "aarch64-linux-gnu-"
# What a link against this kernel would miss: port I/O, and arguments out of range.
UNLINKABLE = r"ioport_(?:un)?map|__bad_\w+"

# On QEMU's own UART, whose far end is the host.
OWN_CONSOLE = Machine("built-in", "built-in", clock="interactive",
                      cmdline="ace_uart.board=io=0x3f8,irq=4,clock=1843200 panic_sys_info=tasks")
ACCOUNTS = {"etc/passwd": b"root::0:0::/:/bin/sh\n", "etc/group": b"root::0:\n"}
# What the console must show, and what is then typed.
LOGIN = (("login: ", "root\n"),
         ("# ", "grep -i 3f8 /proc/ioports; cat /proc/consoles\n"),
         (r"03f8-03ff : ace_uart\s+ttyS0 .*# ", ""))
CRASH = (("", "echo c >/proc/sysrq-trigger\n"),
         (r"Kernel panic - not syncing: sysrq.*Call Trace:.*sysrq_handle_crash.*</TASK>", ""))
PATIENCE_SECONDS = 120


def _compile_for_arm64() -> None:
    architecture, prefix = "arm64", ARM64_PREFIX
    options = (f"ARCH={architecture}", f"CROSS_COMPILE={prefix}", f"CC={prefix}gcc-12")
    fragments = [source.CONFIGS / "cross.config"]

    def prepare(output: Path) -> None:
        source.configure(source.tree(), output, fragments, *options)
        source.make(source.tree(), output, *options, "modules_prepare",
                    title=f"preparing Linux for {architecture}")

    def build(_: Path) -> None:
        with locked(f"module-tree-{architecture}-{digest([str(TOP)])}") as tree:
            mirror(contents(kernel.module_sources()), tree)
            run("make", "-j", JOBS, "-C", headers, f"M={tree / kernel.DRIVER}", *options, "W=1",
                "KCFLAGS=-Werror", "ace_uart.o")
            needed = run(f"{prefix}nm", "--undefined-only", tree / kernel.DRIVER / "ace_uart.o")
        if missing := re.findall(UNLINKABLE, needed):
            raise StepFailed(f"no {architecture} kernel has {' '.join(missing)}")

    headers = cached(f"linux-{architecture}", [str(source.tree()), *fragments], prepare)
    cached(f"modules-{architecture}", [str(headers), *kernel.module_sources()], build)


def _too_old() -> None:
    """No older kernel is on the mirror, so the oldest one is given another number."""
    with tempfile.TemporaryDirectory() as scratch:
        try:
            said = kernel.make_modules(kernel.get("5.10"), Path(scratch), "PATCHLEVEL=4")
        except StepFailed as error:
            said = str(error)
    if said.count("needs Linux 5.10 or later, and this is 5.4") != 1 or "CC [M]" in said:
        raise StepFailed(said)


def _converse(guest: "subprocess.Popen[bytes]", steps: tuple[tuple[str, str], ...]) -> str:
    assert guest.stdin and guest.stdout
    shown = ""
    for expected, answer in steps:
        start = len(shown)
        while not re.search(expected, shown[start:], re.S):
            ready = select.select([guest.stdout], [], [], PATIENCE_SECONDS)[0]
            if not (more := os.read(guest.stdout.fileno(), 4096) if ready else b""):
                raise StepFailed(f"the console never showed '{expected}':\n{shown[-6000:]}")
            shown += more.decode(errors="replace")
        guest.stdin.write(answer.encode())
    return shown


def _login_and_crash() -> None:
    with machine.command(OWN_CONSOLE, "setsid getty -L 115200 ttyS0; sleep 1000",
                         ACCOUNTS) as arguments, subprocess.Popen(
            [*arguments, "-serial", "stdio"], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT, bufsize=0) as guest:
        try:
            if kernel_trouble(shown := _converse(guest, LOGIN)):
                raise StepFailed(shown)
            _converse(guest, CRASH)
        finally:
            guest.kill()


def _failures_of(where: Machine, names: list[str]) -> str:
    machine.prepare(where)
    return "".join(f"{result.name}:\n{result.output}"
                   for result in guest_tests.run(where, names, False) if not result.passed)


def all_checks() -> dict[str, Callable[[], object]]:
    return {
        "lint.w1@arm64": _compile_for_arm64,
        "lint.too_old": _too_old,
        "patch.checkpatch": in_tree.checkpatch,
        "patch.git_am": in_tree.git_am,
        "patch.each_builds": slow(in_tree.each_builds),
        "patch.module": in_tree.as_module,
        "patch.login_and_crash": _login_and_crash,
        "patch.keeps_data": lambda: in_tree.keeps_data(_failures_of),
        "patch.fixes_stand_alone": in_tree.fixes_stand_alone,
    }
