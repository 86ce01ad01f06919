# SPDX-License-Identifier: GPL-2.0
"""Boot what is installed in a private root, with a real init, and run a script as its service."""

import base64
import re
import shutil
from enum import Enum, auto
from pathlib import Path

from guest.registry import Machine

from . import initramfs, kernel, machine
from .cache import RIG, StepFailed, run, sources
from .private_root import Root

SCRIPTS = RIG / "guest/boot"
IMAGE = "tmp/image"
# Whatever the way of installing. A pattern that matches nothing is left out.
OURS = ("etc/ace_uart.conf", "etc/modprobe.d", "lib/modprobe.d/ace_uart*", "etc/init.d/*ace_uart",
        "etc/rcS.d/*ace_uart", "lib/modules/*/modules.*", "lib/modules/*/updates",
        "lib/modules/*/extra")
PROGRAMS = ("usr/sbin/acectl", "usr/local/sbin/acectl", "bin/setserial")
ACCOUNTS = ("etc/passwd", "etc/group")
SYSTEMD_FILES = ("lib/systemd/system", "etc/systemd/system", "lib/udev/rules.d", "etc/udev",
                 "etc/modules-load.d", "usr/lib/modules-load.d", "etc/machine-id",
                 "etc/os-release", "usr/lib/os-release", "sbin/modprobe", "sbin/rmmod")
SYSTEMD_PROGRAMS = ("bin/journalctl", "bin/kmod", "bin/mount", "bin/systemctl", "bin/udevadm",
                    *(f"lib/systemd/systemd{name}"
                      for name in ("", "-journald", "-modules-load", "-udevd")))
# Their programs are not in the image.
MASKED = ("getty-static", "ldconfig", "systemd-ask-password-console", "systemd-journal-flush",
          "systemd-logind", "systemd-random-seed", "systemd-sysctl", "systemd-sysusers",
          "systemd-tmpfiles-setup", "systemd-tmpfiles-setup-dev", "systemd-update-utmp",
          "systemd-update-utmp-runlevel", "systemd-user-sessions")
SERVICE = """[Service]
ExecStart=/bin/sh /rig/run
StandardOutput=tty
"""
INITTAB = """::sysinit:/bin/mount -t devtmpfs dev /dev
::sysinit:/bin/mount -t proc proc /proc
::sysinit:/bin/mount -t sysfs sys /sys
::sysinit:/bin/mount -o remount,ro /
::sysinit:/bin/sh -c 'for script in /etc/rcS.d/S*; do $script start; echo "$script: $?"; done \
>/dev/rcS.log 2>&1'
::once:/bin/sh /rig/run
"""
# A disk would answer in the host's time, which the guest's clock outruns. So the root is a file.
ROOT_DEVICE = "root=/dev/loop0 rootfstype=ext4 rw"
ATTACH_ROOT = b"modprobe loop; /rig/busybox losetup /dev/loop0 /root.img\n"
ROOT_MODULES = ("crc16", "crc32c_generic", "ext4", "jbd2", "loop", "mbcache")
CMDLINE = "systemd.show_status=error systemd.unit=multi-user.target"
# What the guest may change. It comes back through the console.
KEPT = ("etc/ace_uart.conf", "etc/modprobe.d")


class Init(Enum):
    BUSYBOX = auto()    # alone, on a read-only root
    SYSTEMD = auto()    # with udev and kmod


def inputs() -> list[Path]:
    """The rig's files on which a boot depends."""
    return sources("tools/rig/guest/boot/*", "tools/rig/model/*.[ch]", "tools/rig/qemu/**/*",
                   *(f"tools/rig/host/{name}.py"
                     for name in ("installed_system", "initramfs", "machine", "private_root")))


def _present(root: Root, *patterns: str) -> list[str]:
    return [str(path.relative_to(root.path)) for pattern in patterns
            for path in root.path.glob(pattern)]


def _stage(root: Root, init: Init, script: str, extra: initramfs.Files) -> None:
    systemd = init is Init.SYSTEMD
    programs = [*_present(root, *PROGRAMS), *SYSTEMD_PROGRAMS * systemd]
    files: dict[str, bytes | str] = {
        **{name: root.read(name) for name in (*programs, *root.libraries(*programs))},
        **{f"rig/{name}": (SCRIPTS / name).read_bytes() for name in ("run", "functions")},
        "rig/script": (SCRIPTS / script).read_bytes(),
        "rig/rs485-flags": initramfs.compile_for_guest("rs485-flags", [SCRIPTS / "rs485-flags.c"]),
        **extra}
    if systemd:
        units = "etc/systemd/system"
        files |= {"init": "lib/systemd/systemd", "sbin/init": "../lib/systemd/systemd",
                  f"{units}/user.service": SERVICE.encode(),
                  f"{units}/multi-user.target.wants/user.service": "../user.service",
                  **{f"{units}/{name}.service": "/dev/null" for name in MASKED}}
    else:
        files |= {"init": "bin/busybox", "sbin/modprobe": "../bin/busybox",
                  "bin/mount": "busybox", "etc/inittab": INITTAB.encode()}
    copied = _present(root, "bin/busybox", *OURS, *ACCOUNTS, *SYSTEMD_FILES * systemd)
    root.shell(f"""rm -rf /{IMAGE}; mkdir /{IMAGE}; cd /
        cp -al --parents {' '.join(copied)} {IMAGE}
        cd {IMAGE}; mkdir dev proc run sys tmp var; ln -s busybox bin/sh""")
    for name, data in files.items():
        root.write(f"{IMAGE}/{name}", data, 0o644 if name.startswith("etc/") else 0o755)


def dracut(root: Root) -> bytes:
    """The initramfs that dracut makes of the root as it is now, with its /etc."""
    source = kernel.get("6.12").root / "lib/modules" / root.release
    modules = root.path / "lib/modules" / root.release / "kernel"
    modules.mkdir(exist_ok=True)
    for path in source.glob("kernel/**/*.ko.xz"):
        if path.name.removesuffix(".ko.xz") in ROOT_MODULES:
            run("xz", "--decompress", shutil.copy(path, modules))
    # The host-only mode, which takes in /etc, would look at this machine's hardware.
    etc = " ".join(f"/{name}" for name in _present(root, "etc/mod*.d/*ace_uart.conf"))
    listed = " ".join(name for path in root.path.glob("etc/modules-load.d/*ace_uart.conf")
                      for name in re.findall(r"^\w+", path.read_text(), re.M))
    root.shell(f"""depmod {root.release}
        dracut --force --no-hostonly --no-compress --no-early-microcode --nostrip --nohardlink \\
            --modules 'systemd systemd-initrd dracut-systemd base rootfs-block' \\
            --install '{etc}' --add-drivers '{' '.join(ROOT_MODULES)} {listed}' \\
            /tmp/dracut.img {root.release}
        rm -r /lib/modules/{root.release}/kernel; depmod {root.release}""")
    return root.read("tmp/dracut.img")


def _pack(root: Root, behind: bytes) -> Path:
    if behind:
        root.shell(f"rm -f /tmp/root.img; mke2fs -q -t ext4 -O ^has_journal -d /{IMAGE}"
                   f" /tmp/root.img $(($(du -sm /{IMAGE} | cut -f 1) + 12))M")
        root.write("tmp/initrd", behind + initramfs.archive({
            "root.img": root.read("tmp/root.img"), "rig/busybox": root.read("bin/busybox"),
            "lib/dracut/hooks/pre-trigger/attach-root.sh": ATTACH_ROOT}))
    else:
        root.shell(f"cd /{IMAGE}; find . | cpio --quiet -o -H newc >/tmp/initrd")
    return root.path / "tmp/initrd"


def _keep(root: Root, console: str) -> None:
    root.write("tmp/kept.tar", base64.b64decode(section(console, "kept")))
    root.shell(f"cd /; rm -rf {' '.join(KEPT)}; tar -xmf /tmp/kept.tar")


def section(console: str, name: str) -> str:
    """What the script printed with "show NAME COMMAND"."""
    found = re.search(rf"^@@ {name}\n(.*?)^@@$", console, re.M | re.S)
    if not found:
        raise StepFailed(f"the guest did not show {name}:\n{console[-6000:]}")
    return found[1]


def boot(root: Root, pc: Machine, init: Init, script: str, extra: initramfs.Files = {},
         behind: bytes = b"") -> str:
    """Run a script of guest/boot, perhaps behind one of dracut()'s images. Returns the console."""
    _stage(root, init, script, extra)
    cmdline = f"{pc.cmdline} {CMDLINE} {ROOT_DEVICE * bool(behind)}"
    # QEMU takes the last -initrd.
    console = machine.console_of(
        pc._replace(cmdline=cmdline, qemu=f"-initrd {_pack(root, behind)}"), "", {})
    if "\n@@ status 0\n" not in console:
        raise StepFailed(f"{script} failed:\n{console[-12000:]}")
    _keep(root, console)
    return console
