# SPDX-License-Identifier: GPL-2.0
"""Install as a user would, away from the checkout; boot with the result; and remove it."""

import re
import shutil
import tempfile
from functools import partial
from pathlib import Path
from typing import Callable, Iterable

from guest.marks import slow
from guest.registry import Machine

from . import installed_system, kernel, private_root
from .cache import JOBS, TOP, StepFailed, cached, run, sources
from .installed_system import Init, boot
from .private_root import Root

MACHINE = Machine("installed", boards=("board tl16c554a io=0x100 irq=5 clock=1843200",
                                       "board tl16c450 io=0x300 irq=7", "wire 0x100 0x110"))
# 8250 takes the last of these at boot.
UNKNOWN_BOARDS = Machine("unknown-boards", boards=(
    "board tl16c550c io=0x1a0 ports=4 irq=5 clock=7372800 gate=not-out2 status=0x1bf"
    " status_type=low enable=0x1bf:0x80", "softboard emerald-mm-8p control=0x240 io=0x100 irq=10",
    "board tg16c550m io=0x2e8 irq=3", "wire 0x1a0 plug", "wire 0x138 plug", "wire 0x2e8 plug"))
OPTIONS_FILE = "etc/modprobe.d/ace_uart.conf"
PORTS_FILE = "etc/ace_uart.conf"
USER_PORTS = b"board tl16c554a io=0x100 irq=5 clock=1843200 line=40\nboard spare=1\n"
USER_LINE = "options ace_uart board=tl16c554a,io=0x100,irq=5\n"
UNIT = "etc/systemd/system/ace_uart.service"
UNIT_LINK = "etc/systemd/system/sysinit.target.wants/ace_uart.service"
INIT_SCRIPT = "etc/init.d/ace_uart"
# What depmod, dpkg, debconf and the tests keep for themselves.
BOOKKEEPING = (r"lib/modules/[^/]+/modules\..*|var/lib/dpkg/(?!info/ace).*|var/log/dpkg\.log"
               r"|var/cache/debconf/.*|tmp/.*")
MANUAL = "Documentation/ace_uart/install.rst"
EARLIER_VERSION = "1.0"
CROSS_KERNEL = "6.1-i386"


def shipped() -> list[Path]:
    return sources("Makefile", "dkms.conf", ".gitignore", MANUAL, "Documentation/*/benchmark.*",
                   "Documentation/*/recipes/*",
                   f"{kernel.DRIVER}/**/*.[ch]", f"{kernel.DRIVER}/Makefile",
                   f"{kernel.DRIVER}/compat/*.mk", "include/**/*.h", "tools/acectl/**/*.[ch58]",
                   "tools/acectl/Makefile", "tools/acectl/*.bash", "tools/include/**/*.h",
                   "tools/packaging/**/*")


def copy_source(tree: Path) -> None:
    for path in shipped():
        copy = tree / path.relative_to(TOP)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, copy)


def expect(what: str, found: object, wanted: object) -> None:
    if found != wanted:
        raise StepFailed(f"{what}: expected {wanted!r}, found {found!r}")


def _files(directory: Path) -> set[str]:
    return {str(path.relative_to(directory)) for path in directory.rglob("*")
            if path.is_symlink() or not path.is_dir()}


def packages() -> list[Path]:
    def build(tree: Path) -> None:
        copy_source(tree)
        run("make", "deb", cwd=tree)

    packages = sorted(cached("deb", shipped(), build).glob("packages/*.deb"))
    expect("packages", [path.name.partition("_")[0] for path in packages],
           ["ace-uart-dkms", "acectl"])
    return packages


def _lintian(_: Path) -> None:
    run("lintian", "--display-info", "--pedantic", "--fail-on", "error,warning,info,pedantic",
        *packages())


def _boot(root: Root) -> None:
    root.write(PORTS_FILE, USER_PORTS)
    boot(root, MACHINE, Init.SYSTEMD, "installed")


def _expect_nothing_left(root: Root, before: set[str]) -> None:
    expect("the user's file", root.read(PORTS_FILE), USER_PORTS)
    (root.path / PORTS_FILE).unlink()
    changed = [name for name in root.files() ^ before if not re.fullmatch(BOOKKEEPING, name)]
    expect("files left or lost", changed, [])
    expect("directories left", run("find", root.path, "-path", root.path / "tmp", "-prune", "-o",
                                   "-name", "*ace[-_]uart*", "-print"), "")
    expect("depmod's list", root.read(f"lib/modules/{root.release}/modules.dep"), b"")


def _from_packages(_: Path) -> None:
    with private_root.create(kernel.get(MACHINE.kernel)) as root:
        for package in packages():
            shutil.copy(package, root.path / "tmp")
        before = root.files()
        root.shell("dpkg --install /tmp/*.deb")
        expect("scripts that start or stop something", [
            path.name for path in root.path.glob("var/lib/dpkg/info/ace*")
            if re.search(r"deb-systemd-invoke|invoke-rc\.d", path.read_text())], [])
        for script in ("first-boot", "second-boot"):
            boot(root, UNKNOWN_BOARDS, Init.BUSYBOX, script)
        _boot(root)
        root.shell("dpkg --purge ace-uart-dkms acectl")
        _expect_nothing_left(root, before)


def _from_git(_: Path) -> None:
    with private_root.create(kernel.get(MACHINE.kernel)) as root:
        copy_source(root.path / "tmp/origin")
        root.shell("cd /tmp/origin; git init; git add .;"
                   " git -c user.name=rig -c user.email=rig@example.org commit -m Source")
        before = root.files()
        # As the manual gives it, so that the manual cannot fall behind dkms.conf.
        named = set(re.findall(r"ace-uart[-/](\d[\d.]*)", (TOP / MANUAL).read_text()))
        (version,) = named - {EARLIER_VERSION}
        root.shell(f"""git clone file:///tmp/origin /tmp/clone; cd /tmp/clone
            dkms add .
            dkms install ace-uart/{version} -k {root.release}
            make support_install""")
        _boot(root)
        root.shell(f"""cd /tmp/clone
            dkms remove ace-uart/{version} --all
            make support_uninstall
            rm -r /usr/src/ace-uart-{version} /tmp/clone""")
        _expect_nothing_left(root, before)


def _staged(make: Callable[..., str], stage: Path, module: str) -> None:
    """The rest of make install, and make uninstall, with and without a user's file."""
    def ours() -> set[str]:
        return {name for name in _files(stage) if not re.fullmatch(BOOKKEEPING, name)}

    make("install")
    expect("installed", ours(), {
        module, OPTIONS_FILE, "etc/modules-load.d/ace_uart.conf", "usr/local/sbin/acectl",
        "etc/udev/rules.d/60-ace_uart.rules", "usr/local/share/man/man8/acectl.8",
        "usr/local/share/man/man5/ace_uart.conf.5", UNIT, UNIT_LINK, INIT_SCRIPT,
        "etc/rcS.d/S40ace_uart", "usr/local/share/bash-completion/completions/acectl"})
    make("uninstall")
    expect("left", ours(), set())
    elsewhere = ("PREFIX=/opt/ace", "INIT_LINK=/etc/init.d/S20ace_uart")
    make("support_install", *elsewhere)
    for link in (UNIT_LINK, "etc/init.d/S20ace_uart"):
        expect(f"the program in {link}", re.findall(r"=(\S*/acectl)", (stage / link).read_text()),
               ["/opt/ace/sbin/acectl"])
    make("uninstall", *elsewhere)
    expect("left", ours(), set())
    (stage / OPTIONS_FILE).write_text(USER_LINE)
    make("support_install")
    make("uninstall")
    expect("left with a user's file", ours(), {OPTIONS_FILE})
    expect("the user's file", (stage / OPTIONS_FILE).read_text(), USER_LINE)


def _with_make(_: Path) -> None:
    """Cross-build for i386, with the variables that Yocto gives."""
    headers = kernel.get(CROSS_KERNEL).headers
    with tempfile.TemporaryDirectory() as scratch:
        tree, stage = Path(scratch, "tree"), Path(scratch, "stage")
        copy_source(tree)
        clean = _files(tree)
        native = partial(run, "make", "-j", JOBS, f"KERNEL_SRC={headers}", cwd=tree)
        make = partial(native, "ARCH=i386", "CROSS_COMPILE=x86_64-linux-gnu-",
                       "CC=x86_64-linux-gnu-gcc-12", f"DESTDIR={stage}")
        make()
        make("modules_install")
        expect("a cross build made acectl", "tools/acectl/acectl" in _files(tree), False)
        module = f"lib/modules/{headers.name.removeprefix('linux-headers-')}/extra/ace_uart.ko"
        expect("staged", _files(stage), {module})
        expect("an i386 module", "Intel 80386" in run("readelf", "-h", stage / module), True)
        native("--old-file=modules")
        expect("plain make made acectl", "tools/acectl/acectl" in _files(tree), True)
        _staged(make, stage, module)
        make("clean")
        expect("left by make clean", _files(tree) ^ clean, set())


def _once(check: Callable[[Path], None], more: Callable[[], Iterable[object]]) -> None:
    cached("install", [check.__name__, Path(__file__), *shipped(), *more()], check)


def _boot_inputs() -> list[object]:
    return [str(kernel.get(MACHINE.kernel).headers), *installed_system.inputs()]


CHECKS: dict[str, Callable[[], object]] = {
    "install.deb": partial(_once, _from_packages, _boot_inputs),
    "install.git": slow(partial(_once, _from_git, _boot_inputs)),
    "install.make": partial(_once, _with_make, lambda: [str(kernel.get(CROSS_KERNEL).headers)]),
    "lint.lintian": partial(_once, _lintian, list),
}
