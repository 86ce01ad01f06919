# SPDX-License-Identifier: GPL-2.0
"""Debian's serial programs and the modules that they need, for machines that ask for them."""

import lzma
import sys
from functools import cache
from pathlib import Path

from . import debian, initramfs, kernel
from .cache import RIG, cached, run

# Each goes to /usr/bin.
PROGRAMS = {
    "libhamlib-utils": ["rigctl"],
    "lrzsz": ["rz", "sz"],
    "mbpoll": ["mbpoll"],
    "picocom": ["picocom"],
    "ppp": ["chat", "pppd"],
    "pps-tools": ["ppstest"],
    "ser2net": ["ser2net"],
    "util-linux": ["agetty", "ldattach"],
}
OTHER_PACKAGES = ("libmodbus-dev", "python3-serial")
PYSERIAL = "usr/lib/python3/dist-packages/serial"
# What ser2net's library loads by name.
GENSIO_PLUGINS = ("net", "serialdev", "telnet")
MODULES = ("ax25", "can", "can-dev", "can-raw", "crc16", "mkiss", "ppp_async", "ppp_generic",
           "pps_core", "pps-ldisc", "serport", "slcan", "slhc", "slip", "vsxxxaa")
SLAVE = RIG / "guest/modbus-slave.c"
SETTINGS = {
    "etc/passwd": b"root::0:0::/:/bin/sh\n",
    "etc/group": b"root::0:\ntty::5:\n",
    "etc/hosts": b"127.0.0.1 localhost\n",
    "etc/ppp/options": b"",
}


def _unpack(root: Path) -> None:
    debian.unpack(debian.closure([*PROGRAMS, *OTHER_PACKAGES], "i386"), "i386", root)
    run(sys.executable, "-m", "compileall", "-q", "-b", "-s", root, "-p", "/", root / PYSERIAL)


def _compile_slave(root: Path, program: Path) -> None:
    run("gcc", "-m32", "-O2", "-Wall", "-Wextra", "-Werror", "-s", f"-I{root}/usr/include/modbus",
        "-idirafter", "/usr/include/x86_64-linux-gnu", "-o", program, SLAVE,
        initramfs.find(root, initramfs.LIBRARY_PATH, "libmodbus.so"))


def _build(directory: Path) -> None:
    root = cached("programs-root", [*PROGRAMS, *OTHER_PACKAGES], _unpack)
    _compile_slave(root, directory / SLAVE.stem)
    programs = {f"usr/bin/{name}": initramfs.find(root, initramfs.PROGRAM_PATH, name)
                for names in PROGRAMS.values() for name in names}
    programs[f"usr/bin/{SLAVE.stem}"] = directory / SLAVE.stem
    for name in GENSIO_PLUGINS:
        plugin = next(root.rglob(f"libgensio_{name}.so"))
        programs[str(plugin.relative_to(root))] = plugin
    files: dict[str, bytes | str] = {**SETTINGS}
    for name, path in programs.items():
        files[name] = path.read_bytes()
        initramfs.add_libraries(root, path, files)
    # The guest's Python does not look in dist-packages.
    for path in (root / PYSERIAL).rglob("*.pyc"):
        files[f"{initramfs.PYTHON}/serial/{path.relative_to(root / PYSERIAL)}"] = path.read_bytes()
    (directory / "programs.cpio").write_bytes(initramfs.archive(files))


def _modules(kernel_name: str) -> initramfs.Files:
    """Those that this kernel has as modules. The rest are taken to be built in."""
    paths = [path for path in kernel.get(kernel_name).root.glob("lib/modules/*/kernel/**/*.ko*")
             if path.name.partition(".")[0] in MODULES]
    return {f"lib/modules/{path.name.removesuffix('.xz')}":
            lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
            for path in paths}


@cache
def archive(kernel_name: str) -> bytes:
    """To be laid after the rest of the initramfs."""
    built = cached("programs", [Path(__file__), Path(initramfs.__file__), SLAVE], _build)
    return (built / "programs.cpio").read_bytes() + initramfs.archive(_modules(kernel_name))
