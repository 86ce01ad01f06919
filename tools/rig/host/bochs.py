# SPDX-License-Identifier: GPL-2.0
"""The driver in Bochs, a PC emulator whose UART, interrupt controller and timers are not ours."""

import os
import re
import select
import shutil
import subprocess
import tempfile
import time
import tty
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Iterator

from guest.bochs import EXCHANGE, EXPECTED, PLAN, SEND, TO_GUEST, TO_HOST
from guest.registry import kernel_trouble

from . import cache, initramfs, kernel, machine, packages, user_machine
from .guest_tests import SILENCE_SECONDS, Result, lines_until_silence

KERNEL = "6.1-i386"
LOADER = ("/usr/lib/ISOLINUX/isolinux.bin", "/usr/lib/syslinux/modules/bios/ldlinux.c32")
# The guest restarts by a triple fault, on which Bochs exits.
CMDLINE = f"console=ttyS0,115200 {machine.CMDLINE} reboot=triple"
# Bochs must never read its packaged settings, which open the host's /dev/ttyS0. With sync=none
# the guest's time is a count of instructions. The speaker would open the host's console.
SETTINGS = """\
romimage: file=/usr/share/bochs/BIOS-bochs-latest
vgaromimage: file=/usr/share/vgabios/vgabios.bin
cpu: model=p4_willamette, ips=50000000, reset_on_triple_fault=0
clock: sync=none, time0=1767225600
megs: 256
display_library: term
plugin_ctrl: speaker=0, parallel=0
sound: driver=dummy
ata0-master: type=cdrom, path=cd.iso, status=inserted
boot: cdrom
panic: action=fatal
com1: enabled=1, mode=term, dev={console}
com2: enabled=1, mode=term, dev={far_end}
"""
MISHEARD = "the far end heard"


def _make_cd(directory: Path, main: str) -> None:
    (tree := directory / "cd").mkdir()
    for path in LOADER:
        shutil.copy(path, tree)
    shutil.copy(kernel.get(KERNEL).image, tree / "linux")
    (tree / "initrd").write_bytes(initramfs.image(KERNEL, {
        **user_machine.installed_files(), "rig/main": (user_machine.PROLOGUE + main).encode()}))
    (tree / "isolinux.cfg").write_text(f"default linux initrd=initrd {CMDLINE}\n")
    cache.run("genisoimage", "-quiet", "-o", "cd.iso", "-b", "isolinux.bin", "-no-emul-boot",
              "-boot-load-size", 4, "-boot-info-table", tree, cwd=directory)


@contextmanager
def _boot(main: str, log: IO[bytes]) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
    """Run the shell text main in Bochs. Yields the ptys that are wired to COM1 and COM2."""
    masters, slaves = zip(os.openpty(), os.openpty())
    for slave in slaves:
        tty.setraw(slave)
    with (tempfile.TemporaryDirectory(prefix="ace-rig-") as scratch,
          open(masters[0], "r+b", 0) as console, open(masters[1], "r+b", 0) as far_end):
        _make_cd(Path(scratch), main)
        Path(scratch, "bochsrc").write_text(SETTINGS.format(console=os.ttyname(slaves[0]),
                                                            far_end=os.ttyname(slaves[1])))
        # Debian's build starts in its debugger.
        Path(scratch, "debugger").write_text("continue\nquit\n")
        cache.announce(f"booting Linux {KERNEL} in Bochs, which takes about a minute")
        # Bochs alone holds the slaves, so that reading the console fails once it has exited.
        process = subprocess.Popen(
            ["bochs-bin", "-q", "-f", "bochsrc", "-rc", "debugger"], cwd=scratch, pass_fds=slaves,
            env={**os.environ, "TERM": "vt100"}, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        for slave in slaves:
            os.close(slave)
        try:
            yield console, far_end
        finally:
            process.kill()
            process.wait()


def _lines(console: IO[bytes]) -> Iterator[str]:
    with suppress(OSError):
        yield from (line.rstrip() for line in lines_until_silence(console, SILENCE_SECONDS))


def _heard(far_end: IO[bytes]) -> bytes:
    data = b""
    with suppress(OSError):
        while select.select([far_end], [], [], 0)[0] and (more := far_end.read(65536)):
            data += more
    return data


def _results(console: IO[bytes], far_end: IO[bytes]) -> Iterator[Result]:
    """Act as the far end, and judge each check. The last result is that of the boot itself."""
    waiting, output, started = ["the list of checks"], "", time.monotonic()
    for line in _lines(console):
        if line.startswith(PLAN):
            waiting, started = line.removeprefix(PLAN).split(), time.monotonic()
        elif line == SEND:
            far_end.write(TO_GUEST)
            console.write(b"\n")
        elif waiting and line in (f"ok {waiting[0]}", f"not ok {waiting[0]}"):
            # Only an exchange may reach the wire.
            heard, wanted = _heard(far_end), TO_HOST * waiting[0].startswith(EXCHANGE)
            if heard != wanted:
                output += f"{MISHEARD} {len(heard)} bytes, unlike the {len(wanted)} expected\n"
            passed = line.startswith("ok") and heard == wanted and not kernel_trouble(output)
            yield Result(waiting.pop(0), passed, output, time.monotonic() - started)
            output, started = "", time.monotonic()
        elif line:
            output += line.removeprefix("# ") + "\n"
    failure = kernel_trouble(output)
    if waiting:
        failure = f"{output[-6000:]}the guest ended or hung before {waiting[0]}"
    yield Result("bochs.finished", not failure, failure, time.monotonic() - started)


def _is_expected(result: Result) -> bool:
    expected = EXPECTED.get(result.name)
    return bool(expected and not result.passed and re.search(expected.message, result.output)
                and MISHEARD not in result.output and not kernel_trouble(result.output))


def _summarise(results: list[Result]) -> int:
    expected = [result.name for result in results if _is_expected(result)]
    failed = [result.name for result in results if not result.passed and not _is_expected(result)]
    for name in expected:
        print(f"EXPECTED FAILURE {name}: {EXPECTED[name].reason}")
    for name in failed:
        print(f"FAILED {name}")
    passed = sum(result.passed for result in results)
    print(f"{passed} passed, {len(failed)} failed")
    return 1 if failed else 0


def run() -> int:
    packages.install(packages.BOCHS)
    results = []
    with tempfile.NamedTemporaryFile() as log:
        with _boot("python3 -S -m guest.bochs", log) as (console, far_end):
            for number, result in enumerate(_results(console, far_end), 1):
                results.append(result)
                if not _is_expected(result):
                    print("".join(f"# {line}\n" for line in result.output.splitlines()), end="")
                print(f"{'ok' if result.passed else 'not ok'} {number} {result.name}"
                      f" # {'XFAIL, ' * _is_expected(result)}{result.seconds:.1f} s", flush=True)
        if not results[-1].passed:
            print(f"Bochs's log ends:\n{Path(log.name).read_text(errors='replace')[-3000:]}")
    return _summarise(results)
