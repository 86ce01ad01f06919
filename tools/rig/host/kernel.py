# SPDX-License-Identifier: GPL-2.0
"""Debian's stock kernels and those built from source, and our modules built for them."""

import lzma
import struct
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from . import debian, in_tree, source
from .cache import JOBS, TOP, cached, contents, digest, locked, mirror, run, sources

# Our name for each kernel: the end of its meta-packages' names, its architecture, and its suite
# if that is not Debian 12. A "*" stands for the oldest release on the mirror.
FLAVOURS: dict[str, tuple[str, ...]] = {
    "6.12": ("6.12-amd64", "amd64"),
    "6.1": ("amd64", "amd64"),
    "6.1-oldest": ("6.1.0-*-amd64", "amd64"),
    "6.1-i386": ("686", "i386"),
    "rt": ("6.12-rt-amd64", "amd64"),
    "5.10": ("amd64", "amd64", "bullseye"),
    "5.10-i386": ("686", "i386", "bullseye"),
    "5.10-unpatched": ("amd64", "amd64", "bullseye"),
    "arm": ("6.12-armmp", "armhf"),
}
NAMES = (*FLAVOURS, *source.KERNELS)
ARM, ARM_PREFIX = "arm", "arm-linux-gnueabihf-"
CROSS_BUILD = ("ARCH=arm", f"CROSS_COMPILE={ARM_PREFIX}")
# What make is told. Debian 11's headers ask for gcc 10, which Debian 12 has not got.
OPTIONS = {
    "5.10": ("CC=gcc-12",),
    "5.10-i386": ("CC=gcc-12",),
    # With the shims for an early release, in place of what this one has had backported.
    "5.10-unpatched": ("CC=gcc-12", "ace-lacks=$(ace-backports)"),
    ARM: CROSS_BUILD,
}
IN_TREE = {"built-in": in_tree.built_in, "modular": in_tree.as_module,
           "in-tree": in_tree.beside_8250}
DRIVER = "drivers/tty/serial/ace"
TEST_MODULES = ("tools/testing/selftests/ace_uart/ldisc", "tools/rig/modules")
# In a bzImage's header.
SETUP_SECTORS_FIELD, PAYLOAD_FIELDS = 0x1f1, 0x248
# In a zImage's, and in the table that it points to.
ZIMAGE_TABLE_FIELD, TEXT_OFFSET_FIELD = 0x38, 0x10
UIMAGE_MAGIC, UIMAGE_LINUX_ARM_KERNEL = 0x27051956, (5, 2, 2, 0)
ARM_RAM = 0x40000000
XZ_MAGIC = b"\xfd7zXZ\0"


@dataclass(frozen=True)
class Kernel:
    name: str
    image: Path
    headers: Path
    root: Path      # holds lib/modules, if the kernel has any


def _headers_package(flavour: str, architecture: str, suite: str) -> str:
    package = f"linux-headers-{flavour}"
    if "*" in package:
        return debian.numbered(package, architecture)[0]
    return debian.dependencies(package, architecture, suite)[0]


def _unpack(root: Path, flavour: str, architecture: str, suite: str = "") -> None:
    headers = _headers_package(flavour, architecture, suite)
    needed = debian.dependencies(headers, architecture, suite)
    debian.unpack([headers.replace("headers", "image"), headers,
                   *(name for name in needed if name.endswith(("-common", "-common-rt")))],
                  architecture, root, suite)
    # The build tools run on the host, whatever the kernel's architecture.
    debian.unpack([name for name in needed if name.startswith("linux-kbuild")], "amd64", root,
                  suite)
    makefile = root / "usr/src" / headers / "Makefile"
    makefile.write_text(makefile.read_text().replace("/usr/src/", f"{root}/usr/src/"))
    (root / "headers").symlink_to(makefile.parent)


def _decompress(image: Path, directory: Path) -> None:
    """The ELF file inside a bzImage. The guest would take over a second to unpack it."""
    data = image.read_bytes()
    offset, length = struct.unpack_from("<II", data, PAYLOAD_FIELDS)
    start = (data[SETUP_SECTORS_FIELD] + 1) * 512 + offset
    payload = data[start:start + length - 4]    # less the unpacked size at its end
    tool, suffix = ("xz", "xz") if payload.startswith(XZ_MAGIC) else ("zstd", "zst")
    (directory / f"vmlinux.{suffix}").write_bytes(payload)
    run(tool, "--decompress", f"vmlinux.{suffix}", cwd=directory)


def _decompress_arm(image: Path, directory: Path) -> None:
    """The kernel inside a zImage, as a uImage: only that can tell QEMU where it must go."""
    data = image.read_bytes()
    kernel = lzma.LZMADecompressor().decompress(data[data.rindex(XZ_MAGIC):])
    table, = struct.unpack_from("<I", data, ZIMAGE_TABLE_FIELD)
    address = ARM_RAM + struct.unpack_from("<I", data, table + TEXT_OFFSET_FIELD)[0]
    header = struct.pack(">I8x3I4x4B32x", UIMAGE_MAGIC, len(kernel), address, address,
                         *UIMAGE_LINUX_ARM_KERNEL)
    (directory / "vmlinux").write_bytes(header + kernel)


@cache
def get(name: str) -> Kernel:
    if name in source.KERNELS:
        built = source.built_kernel(name)
        return Kernel(name, built / "vmlinux", built, built)
    if name in IN_TREE:
        built = IN_TREE[name]()
        return Kernel(name, built / "bzImage", built, built)
    root = cached(f"linux-{name}", FLAVOURS[name], lambda root: _unpack(root, *FLAVOURS[name]))
    image = next(root.glob("boot/vmlinuz-*"))
    if name == ARM:
        image = cached("vmlinux", [str(image)], partial(_decompress_arm, image)) / "vmlinux"
    # QEMU can start an ELF kernel only by its PVH entry.
    elif "\nCONFIG_PVH=y" in next(root.glob("boot/config-*")).read_text():
        image = cached("vmlinux", [str(image)], partial(_decompress, image)) / "vmlinux"
    return Kernel(name, image, (root / "headers").resolve(), root)


def module_sources() -> list[Path]:
    return sources("Makefile", "dkms.conf", "include/**/*.h", f"{DRIVER}/**/*.[ch]",
                   f"{DRIVER}/Makefile", f"{DRIVER}/compat/*.mk",
                   *(f"{place}/{name}" for place in TEST_MODULES for name in ("*.c", "Kbuild")))


def make_driver(kernel: Kernel, tree: Path, *options: str, title: str = "") -> str:
    """Build the driver as a user would, in a copy."""
    mirror(contents(module_sources()), tree)
    return run("make", "-j", JOBS, f"KERNEL_SRC={kernel.headers}", *options,
               *OPTIONS.get(kernel.name, ()), cwd=tree, title=title)


def make_modules(kernel: Kernel, tree: Path, *options: str, title: str = "") -> str:
    """The same, and then the tests' modules."""
    output = make_driver(kernel, tree, *options, title=title)
    for place in TEST_MODULES:
        output += run("make", "-C", kernel.headers, f"M={tree / place}", *options,
                      *OPTIONS.get(kernel.name, ()), "modules")
    return output


@cache
def modules(name: str) -> list[Path]:
    """Our modules for one kernel. Any W=1 warning fails the build."""
    kernel = get(name)
    if name in IN_TREE:
        return sorted(kernel.root.glob("*.ko"))
    prefix = ARM_PREFIX if name == ARM else ""
    counting = ["GCOV_PROFILE=y"] if name == "debug" else []

    def build(directory: Path) -> None:
        with locked(f"module-tree-{name}-{digest([str(TOP)])}") as tree:
            make_modules(kernel, tree, "W=1", "KCFLAGS=-Werror", *counting,
                         title=f"building ace_uart.ko for Linux {name}")
            for module in tree.glob("*/**/*.ko"):
                run(f"{prefix}objcopy", "--strip-debug", module, directory / module.name)
            for notes in (tree / DRIVER).rglob("*.gcno"):
                run("install", "-D", notes, directory / notes.relative_to(tree))

    return sorted(cached(f"modules-{name}", [str(kernel.headers), *module_sources()],
                         build).glob("*.ko"))
