# SPDX-License-Identifier: GPL-2.0
"""At boot, the unit or the init script applies /etc/ace_uart.conf."""

from contextlib import contextmanager
from functools import partial, update_wrapper
from pathlib import Path
from typing import Callable, Iterator

from guest import cards
from guest.marks import slow
from guest.registry import Machine

from . import install, installed_system, kernel, private_root
from .cache import JOBS, cached, run
from .install import OPTIONS_FILE, PORTS_FILE, expect
from .installed_system import Init, boot, dracut, section
from .private_root import Root

QUAD = ("board tl16c554a io=0x100 irq=5 clock=14745600", "wire 0x100 0x108")
# 8250 takes the second board at boot.
GATEWAY = Machine("gateway", boards=(*QUAD, "board tl16c550c io=0x2e8 irq=3 clock=1843200",
                                     "wire 0x2e8 plug"))
CONFIGURATION = b"""\
board tl16c554a io=0x100 irq=5 clock=14.7456MHz
port 0x100-0 name=meters baud=19200 frame=8E1 raw owner=meter group=plant mode=0640
port 0x100-1 name=plc baud=19200 frame=8E1 raw group=dialout mode=0606
port 0x100-2 baud=4800 frame=7O2 flow=rtscts
board io=0x2e8 irq=3 clock=1843200 line=40 take_over
port 0x2e8-0 name=scale raw
board spare=1 line=4
port ttyS4 name=spare
"""
STALE_OPTIONS = b"options ace_uart board=tl16c554a,io=0x100,irq=5,clock=1843200,line=50\n"
# As acectl save wrote it in 6aca0da.
OLD_HOOK = b"""\
options ace_uart isapnp=0
# BEGIN acectl save
# replace=1 overrides any other line for the same board.
options ace_uart board=io=0x2e8,irq=3,clock=1843200,line=40,replace=1
softdep ace_uart pre: ace_uart_takeover
install ace_uart_takeover /usr/local/sbin/acectl release 0x2e8
# END acectl save
"""
INSERTED = "Inserted module 'ace_uart'"
EARLIER_SOFTDEP = ("etc/modprobe.d/00-local.conf", b"softdep ace_uart pre: local_driver\n")


def _support_files() -> Path:
    def build(tree: Path) -> None:
        install.copy_source(tree)
        run("make", "-j", JOBS, "support_install", "DESTDIR=stage", cwd=tree)

    return cached("support", install.shipped(), build) / "stage"


def _module() -> Path:
    return next(path for path in kernel.modules(GATEWAY.kernel) if path.name == "ace_uart.ko")


@contextmanager
def _installed() -> Iterator[Root]:
    """With the module that the rig has built already. install.* build their own."""
    with private_root.create(kernel.get(GATEWAY.kernel)) as root:
        run("cp", "-a", f"{_support_files()}/.", root.path)
        root.write(f"lib/modules/{root.release}/updates/ace_uart.ko", _module().read_bytes())
        root.shell(f"depmod {root.release}")
        yield root


def _systemd(root: Root) -> None:
    root.write(PORTS_FILE, CONFIGURATION.replace(b"meters", b"earlier"))
    initrd = dracut(root)
    root.write(PORTS_FILE, CONFIGURATION)
    journal = section(boot(root, GATEWAY, Init.SYSTEMD, "systemd", behind=initrd), "journal")
    expect("the boot went through the initramfs", "Switching root" in journal, True)
    expect("modules-load.d loaded the driver", INSERTED in journal, False)


def _stale_initramfs(root: Root) -> None:
    """It loads the driver, with other names and another clock than the file has now."""
    stale = {"etc/modules-load.d/ace_uart.conf": b"ace_uart\n", OPTIONS_FILE: STALE_OPTIONS}
    shipped = {name: root.read(name) for name in stale}
    for name, text in stale.items():
        root.write(name, text)
    initrd = dracut(root)
    for name, text in {**shipped, PORTS_FILE: CONFIGURATION}.items():
        root.write(name, text)
    console = boot(root, GATEWAY, Init.SYSTEMD, "systemd", behind=initrd)
    expect("the initramfs loaded the driver", INSERTED in section(console, "journal"), True)
    expect("a stale port is left", "ttyS50" in section(console, "ports"), False)


def _unconfigured(root: Root) -> None:
    pc = GATEWAY._replace(boards=(*QUAD, cards.command(1, cards.serial_card())))
    boot(root, pc, Init.SYSTEMD, "systemd-unconfigured", behind=dracut(root))


def _absent_board(root: Root) -> None:
    root.write(PORTS_FILE, CONFIGURATION)
    boot(root, GATEWAY._replace(boards=QUAD), Init.SYSTEMD, "systemd-absent-board")


def _busybox(root: Root) -> None:
    root.write(PORTS_FILE, CONFIGURATION)
    root.write(*EARLIER_SOFTDEP)
    boot(root, GATEWAY, Init.BUSYBOX, "busybox")


def _old_hook(init: Init, root: Root) -> None:
    root.write(OPTIONS_FILE, OLD_HOOK)
    root.write(*EARLIER_SOFTDEP)
    boot(root, GATEWAY, init, f"{init.name.lower()}-old-hook")


def _check(name: str, test: Callable[[Root], None]) -> None:
    def check(_: Path) -> None:
        with _installed() as root:
            test(root)

    cached("boot", [name, Path(__file__), _module(), *install.shipped(),
                    *installed_system.inputs()], check)


TESTS: dict[str, Callable[[Root], None]] = {
    "boot.systemd": _systemd,
    "boot.systemd_stale_initramfs": slow(_stale_initramfs),
    "boot.systemd_unconfigured": slow(_unconfigured),
    "boot.systemd_absent_board": slow(_absent_board),
    "boot.systemd_old_hook": slow(partial(_old_hook, Init.SYSTEMD)),
    "boot.busybox": _busybox,
    "boot.busybox_old_hook": partial(_old_hook, Init.BUSYBOX),
}
CHECKS: dict[str, Callable[[], object]] = {
    name: update_wrapper(partial(_check, name, test), test) for name, test in TESTS.items()}
