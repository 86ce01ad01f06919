# SPDX-License-Identifier: GPL-2.0
"""The Debian packages that each job needs on the host, and their installation."""

import os
import re
import textwrap
from fnmatch import fnmatchcase
from typing import Iterable

from guest.registry import Machine

from . import kernel, source
from .cache import StepFailed, announce, run

COMPILER = {"gcc", "libc6-dev", "make"}
EMULATOR = COMPILER | {"dpkg-dev", "libfdt-dev", "libglib2.0-dev", "libpixman-1-dev", "meson",
                       "ninja-build", "patch", "pkg-config", "xz-utils", "zlib1g-dev"}
MODULE = COMPILER | {"libelf1", "pahole", "xz-utils", "zstd"}
PC_GUEST = MODULE | {"lib32gcc-12-dev", "libc6-dev-i386"}
PC = EMULATOR | PC_GUEST | {"qemu-system-data", "seabios"}
BOCHS = PC_GUEST | {"bochs", "bochs-term", "bochsbios", "genisoimage", "isolinux",
                    "syslinux-common", "vgabios"}
ARM = EMULATOR | MODULE | {"device-tree-compiler", "gcc-arm-linux-gnueabihf",
                           "libc6-dev-armhf-cross"}
KERNEL_BUILD = MODULE | {"bc", "bison", "flex", "git", "libelf-dev", "libssl-dev", "patch", "perl"}
DEBIAN_BUILD = COMPILER | {"build-essential", "debhelper", "dh-dkms"}

# For the checks of checks.py. The first pattern that matches a name counts.
FOR_CHECKS = {
    "binding.schema": {"device-tree-compiler", "dt-schema", "xz-utils"},
    "boot.*": PC,
    "fuzz.*": {"clang", "libclang-rt-14-dev"},
    "install.*": PC | DEBIAN_BUILD | {"kmod"},
    "lint.checkpatch": {"perl", "xz-utils"},
    "lint.flake8": {"flake8"},
    "lint.layers": ARM,
    "lint.lintian": DEBIAN_BUILD | {"lintian"},
    "lint.manual": {"groff-base", "python3-sphinx"},
    "lint.mypy": {"mypy"},
    "lint.shellcheck": {"shellcheck"},
    "lint.sparse": MODULE | {"sparse"},
    "lint.too_old": MODULE,
    "lint.w1@arm": ARM,
    "lint.w1@arm64": KERNEL_BUILD | {"gcc-12-aarch64-linux-gnu"},
    "lint.w1@*": KERNEL_BUILD,
    "manual.arm-board": ARM,
    "manual.cross-build": ARM,
    "manual.*": PC,
    "patch.*": PC | KERNEL_BUILD,
    "release.make:*": DEBIAN_BUILD | {"git"},
    "runner.*": PC,
    "selftests.build:*": PC | {"git"},
    "tools.tshark": PC | {"tshark"},
    "tools.*": PC | {"musl-tools"},
    "upgrade.*": PC | DEBIAN_BUILD | {"git", "kmod"},
}
APT_INSTALL = ("apt-get", "-q", "-y", "--no-install-recommends", "install")


def for_machine(machine: Machine) -> set[str]:
    if machine.kernel == kernel.ARM:
        return ARM
    built_here = machine.kernel in (*source.KERNELS, *kernel.IN_TREE)
    return PC | KERNEL_BUILD if built_here else PC


def for_check(name: str) -> set[str]:
    return next((needed for pattern, needed in FOR_CHECKS.items() if fnmatchcase(name, pattern)),
                set())


def plan(missing: list[str], *apt_options: str) -> str:
    """What installing these would do, for the user. One that would remove a package is refused."""
    steps = run(*APT_INSTALL, "--simulate", *apt_options, *missing)
    if removed := re.findall(r"^Remv (\S+)", steps, re.M):
        raise StepFailed(f"to install {' '.join(missing)}, apt would remove {' '.join(removed)}."
                         " Nothing was installed. Settle that with apt, or use a Debian 12"
                         " container.")
    total = len(re.findall(r"^Inst ", steps, re.M))
    upgraded = re.findall(r"^Inst (\S+) \[", steps, re.M)
    return (f"With their dependencies that is {total} packages. None is removed"
            + (f"; these are upgraded: {' '.join(upgraded)}" if upgraded else " or upgraded."))


def _tell(text: str) -> None:
    for line in textwrap.wrap(text, 74, break_on_hyphens=False):
        announce(line)


def install(wanted: Iterable[str]) -> None:
    listing = run("dpkg-query", "-W", "-f", "${db:Status-Status} ${Package}\n")
    if missing := sorted(set(wanted) - set(re.findall(r"^installed (\S+)", listing, re.M))):
        as_root = ["sudo"] * (os.geteuid() != 0) + ["env", "DEBIAN_FRONTEND=noninteractive"]
        _tell(f"This command needs these packages, which apt-get will install: {' '.join(missing)}")
        if as_root[0] == "sudo" and not os.path.exists("/usr/bin/sudo"):
            raise StepFailed("there is no sudo; install those packages as root, and try again")
        run(*as_root, "apt-get", "-q", "update")
        _tell(plan(missing))
        run(*as_root, *APT_INSTALL, "--no-remove", *missing, title="installing them")
