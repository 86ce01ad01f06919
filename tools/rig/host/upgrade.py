# SPDX-License-Identifier: GPL-2.0
"""Install a release, save a set-up with it, upgrade, and see the same ports come back."""

import re
import shutil
from functools import partial
from pathlib import Path
from typing import Callable

from guest.marks import slow
from guest.registry import Machine

from . import install, installed_system, kernel, private_root
from .cache import JOBS, TOP, cached, run
from .install import OPTIONS_FILE, PORTS_FILE, expect
from .installed_system import Init, boot, dracut, section
from .private_root import Root

# 8250 takes the last board at boot.
PC = Machine("upgrade", boards=(
    "board tl16c554a io=0x100 irq=5 clock=14745600", "wire 0x100 0x108",
    "board tl16c2550 io=0x300 irq=7 clock=1843200", "board tl16c550c io=0x2e8 irq=3 clock=1843200"))
WRITTEN_LINES = b"""\
options ace_uart board=tl16c554a,io=0x100,irq=5,clock=14.7456MHz
# The meters, in cabinet 2
options ace_uart board=tl16c2550,io=0x300,irq=7,clock=1843200,rs485=off:low,line=40
options ace_uart spare=1
"""
NR_PORTS = 7


def _write_lines(root: Root) -> None:
    root.write(OPTIONS_FILE, root.read(OPTIONS_FILE) + WRITTEN_LINES)


def _save(root: Root) -> None:
    boot(root, PC, Init.SYSTEMD, "old-save")
    expect("a hook was saved", b"\ninstall ace_uart_takeover " in root.read(OPTIONS_FILE), True)


# Each release's commit, and how its users kept their set-up.
RELEASES = {"1738881": _write_lines, "6aca0da": _save}


def _export(commit: str, tree: Path) -> None:
    tree.mkdir(exist_ok=True)
    run("git", "archive", "--output", tree / "source.tar", commit, cwd=TOP)
    run("tar", "-xf", "source.tar", cwd=tree)
    (tree / "source.tar").unlink()


def _unpack(root: Root, commit: str | None) -> str:
    """A release's source, or with None the present one. Returns its place in the root."""
    place = f"tmp/{commit or 'present'}"
    if commit:
        _export(commit, root.path / place)
    else:
        install.copy_source(root.path / place)
    return f"/{place}"


def _old_packages(commit: str) -> list[Path]:
    def build(tree: Path) -> None:
        _export(commit, tree)
        run("make", "deb", cwd=tree)

    return sorted(cached("old-deb", [commit], build).glob("packages/*.deb"))


def _by_packages(root: Root, commit: str | None) -> None:
    """dpkg has no terminal, so it fails if it would ask about a file."""
    for package in _old_packages(commit) if commit else install.packages():
        shutil.copy(package, root.path / "tmp")
    root.shell("dpkg --install /tmp/*.deb; rm /tmp/*.deb")


def _by_dkms(root: Root, commit: str | None) -> None:
    """The earlier release stays. Debian runs autoinstall whenever a kernel package changes."""
    root.shell(f"""cd {_unpack(root, commit)}
        dkms add .
        version=$(grep ^PACKAGE_VERSION= dkms.conf | cut -d '"' -f 2)
        dkms install ace-uart/$version -k {root.release}
        make support_install
        dkms autoinstall -k {root.release}""")


def _by_make(root: Root, commit: str | None) -> None:
    root.shell(f"cd {_unpack(root, commit)};"
               f" make -j {JOBS} install KDIR=/lib/modules/{root.release}/build")


def _module(root: Root) -> bytes:
    return root.read(root.shell(f"modinfo -k {root.release} -n ace_uart").split()[-1][1:])


def _ports(root: Root, script: str, behind: bytes = b"") -> list[str]:
    return section(boot(root, PC, Init.SYSTEMD, script, behind=behind), "ports").splitlines()


def _set_up(root: Root, commit: str, install_it: Callable[[Root, str | None], None]) -> list[str]:
    install_it(root, commit)
    RELEASES[commit](root)
    ports = _ports(root, "old-boot")
    expect(f"the number of ports in {ports}", len(ports), NR_PORTS)
    return ports


def _upgrade(commit: str, install_it: Callable[[Root, str | None], None], root: Root) -> None:
    before = _set_up(root, commit, install_it)
    saved, old_module = root.read(OPTIONS_FILE), _module(root)
    install_it(root, None)
    expect("the user's file", root.read(OPTIONS_FILE), saved)
    expect("the ports after the upgrade", _ports(root, "upgraded-boot"), before)
    expect("what acectl save left in modprobe.d", re.findall(
        rb"^[^#\n].*(?:board=|spare=|takeover).*", root.read(OPTIONS_FILE), re.M), [])
    expect("the boards moved", b"0x300" in root.read(PORTS_FILE), True)
    expect("the ports after acectl save", _ports(root, "moved-boot"), before)
    boot(root, PC, Init.SYSTEMD, "old-module", {"rig/old-module": old_module})


def _old_initramfs(root: Root) -> None:
    """It holds the release's module and options, and is not made again."""
    before = _set_up(root, "1738881", _by_make)
    initrd = dracut(root)
    expect("the initramfs has the module", b"/ace_uart.ko" in initrd, True)
    _by_make(root, None)
    expect("the ports after the upgrade", _ports(root, "upgraded-boot", initrd), before)
    expect("the ports after acectl save", _ports(root, "moved-boot", initrd), before)


def _check(name: str, test: Callable[[Root], None]) -> None:
    def check(_: Path) -> None:
        with private_root.create(kernel.get(PC.kernel)) as root:
            test(root)

    cached("upgrade", [name, Path(__file__), str(kernel.get(PC.kernel).headers),
                       *install.shipped(), *installed_system.inputs()], check)


WAYS = {"deb": _by_packages, "dkms": _by_dkms, "make": _by_make}
TESTS: dict[str, Callable[[Root], None]] = {
    **{f"upgrade.{way}:{commit}": partial(_upgrade, commit, install_it)
       for way, install_it in WAYS.items() for commit in RELEASES},
    "upgrade.old_initramfs": _old_initramfs,
}
CHECKS: dict[str, Callable[[], object]] = {
    name: slow(partial(_check, name, test)) for name, test in TESTS.items()}
