# SPDX-License-Identifier: GPL-2.0
"""Build the selftests alone and in a kernel tree, and require the same output from both."""

import difflib
import tempfile
from pathlib import Path
from typing import Callable

from guest.registry import Machine

from . import in_tree, machine, source
from .cache import StepFailed, contents, mirror, run, sources
from .initramfs import SELFTESTS

# What the kernel's lib.mk needs from its own directory.
FRAMEWORK = ("lib.mk", "kselftest.h", "kselftest_harness.h", "kselftest")
# lib.mk sets OUTPUT only in a top-level make, and "make test" would be above this one.
MAKE = ("env", "-u", "MAKELEVEL", "-u", "MAKEFLAGS", "make")
MACHINE = Machine("selftests", boards=("board tl16c450 io=0x300 irq=7 clock=1843200",))

NO_PORT = "1..0 # SKIP name a port, or set KSELFTEST_ACE_UART_TEST_ARGS=/dev/ttyS32"
PORT = "# /dev/ttyS32: baud_base=115200 features=no-fifo,ace_uart"
# Command lines, with their released output and exit status. The port has no plug.
TRANSCRIPT = f"""\
$ ace_uart_test
KTAP version 1
{NO_PORT}
status 4
$ ace_uart_test --list bulk peer_trigger
bulk                     wirings=loop,plug,cable needs=
peer_trigger             wirings=peer needs=fifo,ace_uart
status 0
$ ace_uart_test /dev/ttyS99
KTAP version 1
# /dev/ttyS99: No such file or directory
status 1
$ ace_uart_test /dev/ttyS32 hangup drain
KTAP version 1
{PORT} wiring=loop rate=19200
1..2
ok 1 hangup # SKIP needs one of the wirings plug,cable
ok 2 drain
# Totals: pass:1 fail:0 skip:1
status 0
$ ace_uart_test /dev/ttyS32 trigger_data
KTAP version 1
{PORT} wiring=loop rate=19200
1..1
ok 1 trigger_data # SKIP needs fifo
# Totals: pass:0 fail:0 skip:1
status 4
$ ace_uart_test /dev/ttyS32 --plug lengths trigger_without_fifo
KTAP version 1
{PORT} wiring=plug rate=19200
1..2
# 1 bytes: /dev/ttyS32 received only 0 of 1 bytes
not ok 1 lengths
ok 2 trigger_without_fifo
# Totals: pass:1 fail:1 skip:0
status 1
"""


def _copy_alone(tree: Path) -> None:
    mirror(contents(sources(f"{SELFTESTS}/Makefile", f"{SELFTESTS}/*.[ch]",
                            f"{SELFTESTS}/standalone/*")), tree)


def _copy_in_tree(tree: Path) -> None:
    """The selftests as the kernel patch has them, beside the kernel's own framework."""
    (tree / "patch").write_text("".join(in_tree.series()))
    run("git", "apply", f"--include={SELFTESTS}/*", "patch", cwd=tree)
    if (tree / SELFTESTS / "standalone").exists():
        raise StepFailed("the kernel patch must leave out standalone/")
    parent = Path(SELFTESTS).parent
    run("cp", "-r", *(source.tree() / parent / name for name in FRAMEWORK), tree / parent)


def _build(copy: Callable[[Path], None], *said_by_run_tests: str) -> bytes:
    """A static program. With no port named, "make run_tests" touches no device."""
    with tempfile.TemporaryDirectory() as scratch:
        copy(Path(scratch))
        directory = Path(scratch, SELFTESTS)
        run(*MAKE, "CPPFLAGS=-Werror", "LDFLAGS=-static", cwd=directory)
        program = (directory / "ace_uart_test").read_bytes()
        said = run(*MAKE, "--ignore-errors", "run_tests", "KSELFTEST_ACE_UART_TEST_ARGS=",
                   cwd=directory)
        if unsaid := [text for text in said_by_run_tests if text not in said]:
            raise StepFailed(f"make run_tests: expected {unsaid} in:\n{said}")
        run(*MAKE, "clean", cwd=directory)
        if (directory / "ace_uart_test").exists():
            raise StepFailed("make clean left ace_uart_test")
        return program


def _check_transcript(program: bytes) -> None:
    """Run TRANSCRIPT's command lines in the guest, with this build of the program."""
    commands = [line[2:] for line in TRANSCRIPT.splitlines() if line.startswith("$ ")]
    script = ["insmod ace_uart.ko board=tl16c450,io=0x300,irq=7,clock=1843200", "echo BEGIN",
              *(f"echo '$ {command}'; /rig/{command}; echo status $?" for command in commands),
              "echo END"]
    console = machine.console_of(MACHINE, "\n".join(script), {"rig/ace_uart_test": program})
    found = console.partition("BEGIN\n")[2].partition("END\n")[0]
    if found != TRANSCRIPT:
        raise StepFailed("\n".join([console[-6000:], *difflib.unified_diff(
            TRANSCRIPT.splitlines(), found.splitlines(), "expected", "found", lineterm="")]))


def _alone() -> None:
    _check_transcript(_build(_copy_alone, NO_PORT))


def _in_tree() -> None:
    _check_transcript(_build(_copy_in_tree, NO_PORT, "timeout set to 300", "ace_uart_test # SKIP"))


CHECKS: dict[str, Callable[[], object]] = {
    "selftests.build:alone": _alone,
    "selftests.build:in_tree": _in_tree,
}
