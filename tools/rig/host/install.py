# SPDX-License-Identifier: GPL-2.0
"""Install as a user would, away from the checkout; boot with the result; and remove it."""

import re
import shutil
import tempfile
from functools import partial
from pathlib import Path
from typing import Callable, Iterable

from guest.registry import Machine

from . import kernel, machine, private_root
from .cache import JOBS, RIG, TOP, StepFailed, cached, run, sources
from .private_root import Root

MACHINE = Machine("installed", boards=("board tl16c554a io=0x100 irq=5 clock=1843200",
                                       "board tl16c450 io=0x300 irq=7", "wire 0x100 0x110"))
GUEST_SCRIPT = RIG / "guest/installed"
# 8250 takes the last of these at boot.
UNKNOWN_BOARDS = Machine("unknown-boards", boards=(
    "board tl16c550c io=0x1a0 ports=4 irq=5 clock=7372800 gate=not-out2 status=0x1bf"
    " status_type=low enable=0x1bf:0x80", "softboard emerald-mm-8p control=0x240 io=0x100 irq=10",
    "board tg16c550m io=0x2e8 irq=3", "wire 0x1a0 plug", "wire 0x138 plug", "wire 0x2e8 plug"))
BOOT_SCRIPTS = (RIG / "guest/first-boot", RIG / "guest/second-boot")
BOARDS_FILE = "etc/modprobe.d/ace_uart.conf"
USER_LINE = "options ace_uart board=tl16c554a,io=0x100,irq=5,line=40 spare=1\n"
SYSTEM_PROGRAMS = ("bin/udevadm", "lib/systemd/systemd-udevd", "lib/systemd/systemd-modules-load")
# The files that a boot reads, wherever they were put.
READ_AT_BOOT = (r"((usr/)?lib|etc)/(modprobe\.d|modules-load\.d|udev/rules\.d)/.*ace_uart.*"
                r"|lib/modules/[^/]+/(modules\..*|.*/ace_uart\.ko.*)|.*/sbin/acectl")
# What depmod, dpkg and debconf keep for themselves.
BOOKKEEPING = (r"lib/modules/[^/]+/modules\..*|var/lib/dpkg/(?!info/ace).*|var/log/dpkg\.log"
               r"|var/cache/debconf/.*")
MANUAL = "Documentation/ace_uart/install.rst"
CROSS_KERNEL = "6.1-i386"


def shipped() -> list[Path]:
    return sources("Makefile", "dkms.conf", ".gitignore", MANUAL, "Documentation/*/benchmark.*",
                   "Documentation/*/recipes/*",
                   f"{kernel.DRIVER}/**/*.[ch]", f"{kernel.DRIVER}/Makefile",
                   f"{kernel.DRIVER}/*.mk", "include/**/*.h", "tools/acectl/*.[ch8]",
                   "tools/acectl/Makefile", "tools/acectl/*.bash", "tools/include/**/*.h",
                   "tools/packaging/**/*")


def copy_source(tree: Path) -> None:
    for path in shipped():
        copy = tree / path.relative_to(TOP)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, copy)


def _expect(what: str, found: object, wanted: object) -> None:
    if found != wanted:
        raise StepFailed(f"{what}: expected {wanted!r}, found {found!r}")


def _files(directory: Path) -> set[str]:
    return {str(path.relative_to(directory)) for path in directory.rglob("*")
            if path.is_symlink() or not path.is_dir()}


def _packages() -> list[Path]:
    def build(tree: Path) -> None:
        copy_source(tree)
        run("make", "deb", cwd=tree)

    packages = sorted(cached("deb", shipped(), build).glob("packages/*.deb"))
    _expect("packages", [path.name.partition("_")[0] for path in packages],
            ["ace-uart-dkms", "acectl"])
    return packages


def _lintian(_: Path) -> None:
    run("lintian", "--display-info", "--pedantic", "--fail-on", "error,warning,info,pedantic",
        *_packages())


def _add_board(system: Path) -> None:
    text = (system / BOARDS_FILE).read_text()
    _expect("the live lines", re.findall(r"^[^#\n].*", text, re.M), ["options ace_uart isapnp=0"])
    (system / BOARDS_FILE).write_text(text + USER_LINE)


def _run_script(root: Root, pc: Machine, script: Path, last_line: str) -> str:
    """Boot with the root's installed files, and return what the console showed."""
    installed = [name for name in root.files() if re.fullmatch(READ_AT_BOOT, name)]
    programs = [*SYSTEM_PROGRAMS, *(name for name in installed if name.endswith("/acectl"))]
    files = {name: root.read(name) for name in (*installed, *programs, *root.libraries(*programs))}
    console = machine.console_of(pc, script.read_text(), files)
    if f"\n{last_line}" not in console:
        raise StepFailed(console[-6000:])
    return console


def _boot(root: Root) -> None:
    _run_script(root, MACHINE, GUEST_SCRIPT, "The installed driver works.")


def _save_and_reboot(root: Root) -> None:
    """The guest has no disk, so the file that it saves comes back through its console."""
    path = root.path / BOARDS_FILE
    shipped_text = path.read_text()
    console = _run_script(root, UNKNOWN_BOARDS, BOOT_SCRIPTS[0], "END FILE")
    lines = console.partition("\nBEGIN FILE\n")[2].partition("\nEND FILE")[0].splitlines()
    saved = "".join(f"{line}\n" for line in lines if not line.startswith("+ "))
    _expect("the shipped lines are kept", saved.startswith(shipped_text), True)
    path.write_text(saved)
    _run_script(root, UNKNOWN_BOARDS, BOOT_SCRIPTS[1], "The saved ports are back.")
    path.write_text(shipped_text)


def _expect_nothing_left(root: Root, before: set[str]) -> None:
    changed = [name for name in root.files() ^ before if not re.fullmatch(BOOKKEEPING, name)]
    _expect("files left or lost", changed, [])
    _expect("directories left", run("find", root.path, "-path", root.path / "tmp", "-prune", "-o",
                                    "-name", "*ace[-_]uart*", "-print"), "")
    _expect("depmod's list", root.read(f"lib/modules/{root.release}/modules.dep"), b"")


def _from_packages(_: Path) -> None:
    with private_root.create(kernel.get(MACHINE.kernel)) as root:
        for package in _packages():
            shutil.copy(package, root.path / "tmp")
        before = root.files()
        root.shell("dpkg --install /tmp/*.deb")
        _save_and_reboot(root)
        _add_board(root.path)
        _boot(root)
        root.shell("dpkg --remove ace-uart-dkms acectl")
        _expect("the user's line after removal", USER_LINE.encode() in root.read(BOARDS_FILE), True)
        root.shell("dpkg --purge ace-uart-dkms")
        _expect_nothing_left(root, before)


def _from_git(_: Path) -> None:
    with private_root.create(kernel.get(MACHINE.kernel)) as root:
        copy_source(root.path / "tmp/origin")
        root.shell("cd /tmp/origin; git init; git add .;"
                   " git -c user.name=rig -c user.email=rig@example.org commit -m Source")
        before = root.files()
        # As the manual gives it, so that the manual cannot fall behind dkms.conf.
        (version,) = set(re.findall(r"ace-uart[-/](\d[\d.]*)", (TOP / MANUAL).read_text()))
        root.shell(f"""git clone file:///tmp/origin /tmp/clone; cd /tmp/clone
            dkms add .
            dkms install ace-uart/{version} -k {root.release}
            make support_install""")
        _add_board(root.path)
        _boot(root)
        root.shell(f"""cd /tmp/clone
            dkms remove ace-uart/{version} --all
            make support_uninstall
            rm -r /usr/src/ace-uart-{version} /{BOARDS_FILE} /tmp/clone""")
        _expect_nothing_left(root, before)


def _staged(make: Callable[..., str], stage: Path, module: str) -> None:
    """The rest of make install, and make uninstall, with and without a user's file."""
    def ours() -> set[str]:
        return {name for name in _files(stage) if not re.fullmatch(BOOKKEEPING, name)}

    make("install")
    _expect("installed", ours(), {
        module, BOARDS_FILE, "etc/modules-load.d/ace_uart.conf", "usr/local/sbin/acectl",
        "etc/udev/rules.d/60-ace_uart.rules", "usr/local/share/man/man8/acectl.8",
        "usr/local/share/bash-completion/completions/acectl"})
    make("uninstall")
    _expect("left", ours(), set())
    (stage / BOARDS_FILE).write_text(USER_LINE)
    make("support_install")
    make("uninstall")
    _expect("left with a user's file", ours(), {BOARDS_FILE})
    _expect("the user's file", (stage / BOARDS_FILE).read_text(), USER_LINE)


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
        _expect("a cross build made acectl", "tools/acectl/acectl" in _files(tree), False)
        module = f"lib/modules/{headers.name.removeprefix('linux-headers-')}/extra/ace_uart.ko"
        _expect("staged", _files(stage), {module})
        _expect("an i386 module", "Intel 80386" in run("readelf", "-h", stage / module), True)
        native("--old-file=modules")
        _expect("plain make made acectl", "tools/acectl/acectl" in _files(tree), True)
        _staged(make, stage, module)
        make("clean")
        _expect("left by make clean", _files(tree) ^ clean, set())


def _once(check: Callable[[Path], None], more: Callable[[], Iterable[object]]) -> None:
    cached("install", [check.__name__, Path(__file__), *shipped(), *more()], check)


def _boot_inputs() -> list[object]:
    return [str(kernel.get(MACHINE.kernel).headers), GUEST_SCRIPT, *BOOT_SCRIPTS, *sources(
        "tools/rig/host/private_root.py", "tools/rig/host/machine.py", "tools/rig/guest/init",
        "tools/rig/host/initramfs.py", "tools/rig/model/*.[ch]", "tools/rig/qemu/**/*")]


CHECKS: dict[str, Callable[[], object]] = {
    "install.deb": partial(_once, _from_packages, _boot_inputs),
    "install.git": partial(_once, _from_git, _boot_inputs),
    "install.make": partial(_once, _with_make, lambda: [str(kernel.get(CROSS_KERNEL).headers)]),
    "lint.lintian": partial(_once, _lintian, list),
}
