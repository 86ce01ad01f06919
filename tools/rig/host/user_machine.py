# SPDX-License-Identifier: GPL-2.0
"""The machines of "rig demo", "rig shell" and "rig run", and the options that describe them."""

import argparse
import re
import subprocess
import tempfile
from decimal import Decimal
from pathlib import Path

from guest.profiles import PROFILES
from guest.registry import Machine, on_profile

from . import initramfs, kernel, machine, packages
from .cache import RIG, TOP, StepFailed, announce

DEMO = Machine("demo", boards=("board tl16c554a io=0x100 irq=5 clock=16000000",
                               "wire 0x100 0x108", "wire 0x110 0x118"))
EMPTY = Machine("run", cmdline="8250.nr_uarts=8")
DEMO_GREETING = """\
An emulated TL16C554A is at 0x100 on IRQ 5. Null modems join its first port to
its second, and its third to its fourth. Try:

    acectl scan --add
    acectl test ttyS32 --cable ttyS33
    ace_uart_test /dev/ttyS34 --cable /dev/ttyS35
    rig peek 0x100
    rmmod ace_uart
    demo

"""
HOW_TO_LEAVE = 'Leave with "exit", or with Ctrl-A X.\n'
PROLOGUE = ". /rig/user-profile\n"
# The guest has 512 MiB, and holds each file twice while it unpacks them.
MAX_COPIED_BYTES = 100 << 20
# x86 takes 2,048 characters and ARM 1,024, of which the rig's own arguments need some.
MAX_APPENDED = 600
UNITS = {"": 1, "k": 1000, "m": 1000_000}


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--board", action="append", default=[],
                        help="fit a board, such as tl16c554a,io=0x100,irq=5; may be repeated")
    parser.add_argument("--model", action="append", default=[], metavar="COMMAND",
                        help="give the models a command of rig-models.rst before the boot,"
                             " such as 'wire 0x100 plug'; may be repeated")
    parser.add_argument("--on", choices=PROFILES, metavar="PROFILE",
                        help="the kind of machine, such as old-pc; see 'rig profiles'")
    parser.add_argument("--kernel", choices=[name for name in kernel.NAMES if name != kernel.ARM],
                        metavar="KERNEL", help="one of %(choices)s; the default is 6.12")
    parser.add_argument("--append", action="append", default=[], metavar="ARGUMENTS",
                        help="add to the kernel's command line")
    parser.add_argument("--programs", action="store_true",
                        help="add Debian's picocom, mbpoll, pppd, agetty, pyserial and others")
    parser.add_argument("--copy", action="append", default=[], metavar="FILE", type=Path,
                        help="put a file of yours in the guest's /tmp; may be repeated")


def board_command(description: str) -> str:
    """The models' command for a board that is written as the driver's descriptions are."""
    text = re.sub(r"\s*([=:])\s*", r"\1", description.lower().strip())
    text = re.sub(r"^(board[= ])?(chip=)?", "", text)
    text = re.sub(r"\b([\da-f]+)h\b", r"0x\1", text)
    text = re.sub(r"(\d+(?:\.\d+)?)\s*([km]?)hz\b",
                  lambda rate: str(int(Decimal(rate[1]) * UNITS[rate[2]])), text)
    return " ".join(["softboard" if "control=" in text else "board",
                     *text.replace(",", " ").split()])


def describe(options: argparse.Namespace, default: Machine) -> Machine:
    boards = (*map(board_command, options.board),
              *(" ".join(command.split()) for command in options.model))
    if len(appended := " ".join(" ".join(options.append).split())) > MAX_APPENDED:
        raise StepFailed(f"--append has {len(appended)} characters; the limit is {MAX_APPENDED}")
    pc = default._replace(boards=boards if options.board else default.boards + boards,
                          kernel=options.kernel or default.kernel,
                          cmdline=f"{default.cmdline} {appended}", programs=options.programs)
    if options.on:
        pc = on_profile(pc, options.on)
    if options.kernel not in (None, pc.kernel):
        raise StepFailed(f"{options.on} runs the kernel {pc.kernel}; leave out --kernel")
    if pc.programs and pc.kernel == kernel.ARM:
        raise StepFailed(f"the programs are built for a PC, not {options.on}; leave out --programs")
    return pc


def _copies(paths: list[Path]) -> dict[str, bytes]:
    if others := [path for path in paths if not path.is_file()]:
        raise StepFailed(f"--copy {others[0]}: there is no such file; name a regular file")
    if (size := sum(path.stat().st_size for path in paths)) > MAX_COPIED_BYTES:
        raise StepFailed(f"--copy names {size} bytes; the limit is {MAX_COPIED_BYTES >> 20} MiB")
    if len({path.name for path in paths}) < len({path.resolve() for path in paths}):
        raise StepFailed("--copy names two files with the same name; rename one")
    return {f"tmp/{path.name}": path.read_bytes() for path in paths}


def installed_files() -> dict[str, bytes]:
    """What PROLOGUE needs."""
    return {"rig/user-profile": (RIG / "guest/user-profile").read_bytes(),
            "etc/modprobe.d/ace_uart.conf": (TOP / "tools/packaging/modprobe.conf").read_bytes()}


def _attend(pc: Machine, main: str, files: initramfs.Files) -> int:
    """Boot with the console on our terminal. The status is 0 if main succeeded, and else 1."""
    packages.install(packages.for_machine(pc))
    machine.prepare(pc)
    files = {**installed_files(), "rig/commands": main.encode(), **files}
    script = f"{PROLOGUE}(. /rig/commands)\nprintf %d $(($? != 0)) | report"
    with tempfile.NamedTemporaryFile() as status, machine.command(
            pc, script, files, status.name) as arguments:
        announce(f"booting Linux {pc.kernel}")
        if subprocess.run([*arguments, "-serial", "mon:stdio"],
                          stdin=None if pc.clock == "interactive" else subprocess.DEVNULL
                          ).returncode:
            raise StepFailed("the emulator stopped, for the reason above. The boards and commands"
                             " that it takes are in Documentation/ace_uart/rig-models.rst")
        return int(status.read() or 1)


def demo() -> int:
    return _attend(DEMO, "demo", {})


def shell(options: argparse.Namespace) -> int:
    greeting = DEMO_GREETING * (not options.board) + HOW_TO_LEAVE
    return _attend(describe(options, DEMO)._replace(clock="interactive"), "prompt",
                   {"etc/motd": greeting.encode(), **_copies(options.copy)})


def run(options: argparse.Namespace) -> int:
    return _attend(describe(options, EMPTY), options.text, _copies(options.copy))
