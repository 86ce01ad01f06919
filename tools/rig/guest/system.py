# SPDX-License-Identifier: GPL-2.0
"""The guest's kernel as a test sees it: modules, the log, programs and claimed resources."""

import contextlib
import ctypes
import os
import re
import subprocess
import time
from typing import Callable

# System calls of i386 and of ARM.
FINIT_MODULE, DELETE_MODULE, MLOCKALL = 379 if os.uname().machine == "armv7l" else 350, 129, 152
MCL_CURRENT = 1

# What insmod() does first with the driver's parameters. The ARM machine makes nodes of the boards.
prepare_parameters: Callable[[str], str] = str

_libc = ctypes.CDLL(None, use_errno=True)


def _syscall(*arguments: object) -> None:
    if _libc.syscall(*arguments):
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


def prefault() -> None:
    """Before timing in microseconds: a forked test's first write to each page takes some 20."""
    _syscall(MLOCKALL, MCL_CURRENT)


def insmod(parameters: str = "", module: str = "ace_uart") -> None:
    if module == "ace_uart":
        parameters = prepare_parameters(parameters)
    with open(f"/lib/modules/{module}.ko", "rb") as file:
        _syscall(FINIT_MODULE, file.fileno(), parameters.encode(), 0)


def rmmod(module: str = "ace_uart") -> None:
    # A closed tty lets go of its module a moment later, and killed users may still be draining.
    for pause in (0.001, 0.01, *[0.1] * 400):
        with contextlib.suppress(BlockingIOError):
            return _syscall(DELETE_MODULE, module.encode(), os.O_NONBLOCK)
        time.sleep(pause)
    _syscall(DELETE_MODULE, module.encode(), os.O_NONBLOCK)


def modules() -> list[str]:
    """The loaded modules, newest first."""
    return [line.split()[0] for line in read("/proc/modules").splitlines()]


def read(path: str) -> str:
    with open(path, errors="replace") as file:
        return file.read().strip()


def write(path: str, text: object) -> None:
    """To a file that exists. Asked to create a missing one, sysfs says EACCES, not ENOENT."""
    with open(os.open(path, os.O_WRONLY | os.O_TRUNC), "wb", buffering=0) as file:
        file.write(str(text).encode())


def create(path: str, text: str) -> None:
    with open(path, "w") as file:
        file.write(text)


def shell(command: str, check: bool = True) -> str:
    """Run a command and return all that it printed. Name real programs by /usr/bin/."""
    result = subprocess.run(command, shell=True, stdin=subprocess.DEVNULL, text=True,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace")
    assert not (check and result.returncode), f"{command}: {result.returncode}\n{result.stdout}"
    return result.stdout


def claims() -> list[str]:
    """The regions and IRQs that the driver holds."""
    return [line.strip() for name in ("ioports", "iomem", "interrupts")
            for line in read(f"/proc/{name}").splitlines() if "ace_uart" in line]


def slack() -> int:
    """What a bound on speed is multiplied by: the debug kernel is too slow to be held to it."""
    return 2 if os.path.exists("/proc/lockdep") else 1


def tty_names() -> set[str]:
    return {name for name in os.listdir("/dev") if re.fullmatch(r"ttyS\d+", name)}


class KernelLog:
    """What the kernel logs from now on."""

    def __init__(self) -> None:
        self._fd = os.open("/dev/kmsg", os.O_RDONLY | os.O_NONBLOCK)
        self._lines: list[str] = []
        os.lseek(self._fd, 0, os.SEEK_END)

    def lines(self, *words: str) -> list[str]:
        """The lines so far that hold all of these words."""
        while True:
            try:
                record = os.read(self._fd, 8192).decode(errors="replace")
            except BlockingIOError:
                return [line for line in self._lines if all(word in line for word in words)]
            self._lines.append(record.partition(";")[2].partition("\n")[0])

    def close(self) -> None:
        os.close(self._fd)
