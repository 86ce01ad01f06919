# SPDX-License-Identifier: GPL-2.0
"""One boot of the emulated PC, or of the ARM machine."""

import datetime
import operator
import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Callable, Iterator

from guest import profiles
from guest.registry import Machine, kernel_trouble

from . import initramfs, kernel, programs, qemu
from .cache import RIG, StepFailed, cached, run

# An instruction takes 2**shift ns. With sleep=off idle time is skipped, hiding the host's load.
CLOCKS = {
    "virtual": "-accel tcg -icount shift={shift},sleep=off -rtc clock=vm,base={date}",
    "interactive": "-accel tcg -icount shift=1,sleep=on -rtc clock=vm",
    "host": "-accel tcg,thread=multi -smp 2",
}
SHIFTS = {500: 1, 125: 3, 62: 4, 31: 5}
# The debug and real-time kernels run many more instructions for an interrupt, so that even 8250
# overruns. They get a faster CPU, and are told its clock's rate: measuring that would be slow.
SPEED_DOUBLINGS = {"debug": 4, "rt": 2}
FAST_CMDLINE = "tsc_early_khz=1000000 tsc=reliable"
# Without RDRAND the guest spends a second gathering entropy; the seed makes runs repeatable.
COMMON = "-seed 1 -m 512 -nodefaults -display none -no-reboot"
PC, PC_CPU = "-machine pc -L /usr/share/seabios -L /usr/share/qemu", "qemu64,+rdrand"
ARM, ARM_TREE = "-machine virt,highmem=off -cpu cortex-a15", RIG / "configs/virt.dts"
# A guest that is stuck must end by itself, and the rest of this only shortens the boot.
CMDLINE = ("loglevel=3 panic=-1 oops=panic softlockup_panic=1"
           " sysctl.kernel.hung_task_panic=1 mitigations=off cryptomgr.notests no_timer_check")
# Of host time, and only to catch a hung guest.
BOOT_SECONDS = 300


def _date() -> datetime.date:
    """It seeds the guest's random numbers, so a fixed one lets a run be repeated exactly."""
    text = os.environ.get("ACE_RIG_DATE") or "2026-01-01"
    try:
        return datetime.date.fromisoformat(text)
    except ValueError:
        raise StepFailed(f"ACE_RIG_DATE={text!r} is not a date; write it as YYYY-MM-DD") from None


def emulator(machine: Machine) -> Path:
    return qemu.program("arm" if machine.kernel == kernel.ARM else "x86_64")


def prepare(machine: Machine) -> None:
    """Fetch and build what a boot needs. Side by side, since much of it uses one CPU or none."""
    steps: list[Callable[[], object]] = [
        partial(emulator, machine), partial(kernel.modules, machine.kernel),
        partial(initramfs.common, initramfs.architecture_of(machine.kernel))]
    with ThreadPoolExecutor() as pool:
        list(pool.map(operator.call, steps))


def _hardware(machine: Machine, script: Path) -> list[str]:
    """The machine, with the models, and with the guest's report port on the chardev "report"."""
    profile = profiles.find(machine.profile)
    models = f"ace-rig,script={script},cycle={profile.cycle_ns}"
    if machine.kernel != kernel.ARM:
        return [*PC.split(), "-cpu", PC_CPU + ",-tsc" * profile.old_chipset,
                "-device", models + ",isa-chipset=on" * profile.old_chipset,
                "-device", "isa-debugcon,chardev=report"]
    tree = cached("dtb", [ARM_TREE], lambda place: run("dtc", "-o", place / "virt.dtb", ARM_TREE))
    return [*ARM.split(), "-dtb", str(tree / "virt.dtb"), "-device", f"{models},report=report"]


@contextmanager
def command(machine: Machine, main: str, extra: initramfs.Files, report: str = os.devnull
            ) -> Iterator[list[str]]:
    """QEMU's arguments, less the console, for a guest that runs the shell text main.

    What the guest sends to its report port goes to the file report.
    """
    with tempfile.TemporaryDirectory(prefix="ace-rig-") as scratch:
        image, script = Path(scratch, "initramfs"), Path(scratch, "boards")
        image.write_bytes(initramfs.image(machine.kernel, {"rig/main": main.encode(), **extra})
                          + (programs.archive(machine.kernel) if machine.programs else b""))
        profile = profiles.find(machine.profile)
        script.write_text("\n".join((f"profile {profile.hardware}", *machine.boards)))
        shift = SHIFTS[machine.mips] - SPEED_DOUBLINGS.get(machine.kernel, 0)
        clock = CLOCKS[machine.clock].format(date=_date(), shift=shift)
        cmdline = (f"{profile.console} {CMDLINE} {machine.cmdline} {profile.cmdline}"
                   f" {profiles.VARIABLE}={machine.profile}")
        if machine.kernel in SPEED_DOUBLINGS and machine.clock == "virtual":
            cmdline += f" {FAST_CMDLINE}"
        yield [str(emulator(machine)), *COMMON.split(), *clock.split(),
               "-chardev", f"file,id=report,path={report}", *_hardware(machine, script),
               "-kernel", str(kernel.get(machine.kernel).image), "-initrd", str(image),
               "-append", cmdline, *machine.qemu.split()]


def console_of(machine: Machine, main: str, extra: initramfs.Files) -> str:
    """Boot, run main, and return what the console showed. A kernel warning is a failure."""
    with command(machine, main, extra) as arguments:
        console = run("timeout", BOOT_SECONDS, *arguments, "-serial", "file:/dev/stdout")
    if trouble := kernel_trouble(console):
        raise StepFailed(trouble)
    return console
