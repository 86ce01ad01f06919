# SPDX-License-Identifier: GPL-2.0
"""The guest's file system: Debian's programs and ours. Those for i386 run on every PC kernel."""

import lzma
import re
import stat
import sys
from functools import cache, partial
from pathlib import Path
from typing import Mapping

from . import debian, kernel, pure
from .cache import RIG, TOP, cached, contents, mirror, run, sources

# Real programs go to /usr/bin; busybox fills /bin with the rest.
PROGRAMS = {
    "busybox-static": ["busybox"],
    "coreutils": ["stty"],
    "kmod": ["kmod"],
    "python3.11": ["python3.11"],
    "setserial": ["setserial"],
}
LINKS = {"python3": "python3.11", "insmod": "kmod", "rmmod": "kmod", "modprobe": "kmod"}
PYTHON = "usr/lib/python3.11"
UNUSED_PYTHON = re.compile(r"/(test|lib2to3|pydoc_data|email|xml|asyncio|distutils|unittest"
                           r"|config-.*)/|/_(sqlite3|curses|dbm|test|codecs_).*\.so$")
PROGRAM_PATH = ("bin", "sbin", "usr/bin", "usr/sbin")
LIBRARY_PATH = tuple(f"{place}/{triplet}" for place in ("lib", "usr/lib")
                     for triplet in ("i386-linux-gnu", "arm-linux-gnueabihf"))
# The screen reader, which looks a port up by its name.
SPEAKUP_FILE = "lib/modules/*/kernel/drivers/accessibility/speakup/{}.ko*"
SPEAKUP = ("speakup", "speakup_dummy")
SELFTESTS = "tools/testing/selftests/ace_uart"

# A file's contents, or a symbolic link's target.
Files = Mapping[str, bytes | str]


def archive(files: Files) -> bytes:
    """A "newc" cpio archive. The kernel unpacks several, laid end to end."""
    parents = {str(parent) for name in files for parent in Path(name).parents} - {"."}
    members: list[tuple[str, int, bytes]] = [(name, stat.S_IFDIR, b"") for name in sorted(parents)]
    members += [(name, stat.S_IFLNK, data.encode()) if isinstance(data, str)
                else (name, stat.S_IFREG, data) for name, data in files.items()]
    image = bytearray()
    for inode, (name, kind, data) in enumerate([*members, ("TRAILER!!!", 0, b"")]):
        path = name.encode() + b"\0"
        fields = (inode, kind | 0o755, 0, 0, 1, 0, len(data), 0, 0, 0, 0, len(path), 0)
        for part in (b"070701" + b"".join(b"%08x" % field for field in fields) + path, data):
            image += part + bytes(-len(part) % 4)
    return bytes(image)


def find(root: Path, directories: tuple[str, ...], name: str) -> Path:
    path = next(path for directory in directories
                if (path := root / directory / name).exists() or path.is_symlink())
    if path.is_symlink():
        return find(root, directories, path.readlink().name)
    return path


def add_libraries(root: Path, program: Path, files: dict[str, bytes | str]) -> None:
    for name in re.findall(r"\(NEEDED\).*\[(.*)\]", run("readelf", "--dynamic", program)):
        if f"lib/{name}" not in files:
            library = find(root, LIBRARY_PATH, name)
            files[f"lib/{name}"] = library.read_bytes()
            add_libraries(root, library, files)


def _build_base(architecture: str, directory: Path) -> None:
    root = directory / "root"
    root.mkdir()
    debian.unpack(debian.closure(PROGRAMS, architecture), architecture, root)
    run(sys.executable, "-m", "compileall", "-q", "-b", "-s", root, "-p", "/", root / PYTHON)
    files: dict[str, bytes | str] = {f"usr/bin/{name}": target for name, target in LINKS.items()}
    programs = {f"usr/bin/{name}": find(root, PROGRAM_PATH, name)
                for names in PROGRAMS.values() for name in names}
    # The C library loads this one by name when a thread ends.
    programs["lib/libgcc_s.so.1"] = find(root, LIBRARY_PATH, "libgcc_s.so.1")
    for path in (root / PYTHON).rglob("*"):
        if path.suffix in (".pyc", ".so") and not UNUSED_PYTHON.search(str(path)):
            programs[str(path.relative_to(root))] = path
    for name, path in programs.items():
        files[name] = path.read_bytes()
        if path.suffix != ".pyc":
            add_libraries(root, path, files)
    (directory / "base.cpio").write_bytes(archive(files))


def compile_for_guest(name: str, paths: list[Path], *flags: str) -> bytes:
    """A static program, for i386 unless the flags say otherwise."""
    def build(directory: Path) -> None:
        run("gcc", "-m32", "-static", "-O2", "-Wall", "-Wextra", "-Werror", "-pthread", "-s",
            *flags, "-idirafter", "/usr/include/x86_64-linux-gnu", "-o", directory / name,
            *(path for path in paths if path.suffix == ".c"), cwd=TOP)

    return (cached(name, paths, build) / name).read_bytes()


def _harness() -> dict[str, bytes | str]:
    """The guest's Python, compiled here: the guest would take seconds over it."""
    paths = sources("tools/rig/guest/*.py", "tools/rig/tests/*.py")

    def build(directory: Path) -> None:
        mirror(contents(paths), directory)
        run(sys.executable, "-m", "compileall", "-q", "--invalidation-mode", "unchecked-hash",
            directory)

    tree = cached("harness", paths, build) / "tools"
    return {str(path.relative_to(tree)): path.read_bytes() for path in tree.rglob("*.py*")
            if path.is_file()}


def _pc_programs() -> dict[str, bytes]:
    return {
        "ace_uart_test": compile_for_guest(
            "ace_uart_test", sources(f"{SELFTESTS}/*.[ch]", f"{SELFTESTS}/standalone/*.h"),
            f"-I{SELFTESTS}/standalone"),
        "acectl": compile_for_guest(
            "acectl", pure.with_sources("dkms.conf", "tools/acectl/**/*.[ch]"), *pure.FLAGS,
            f'-DVERSION="{pure.VERSION}"'),
        **{name: compile_for_guest(name, [RIG / f"guest/{name}.c", RIG / "guest/control.h"],
                                   "-m64" if name == "cmpxchg-flags" else "-m32")
           for name in ("load-ports", "stream-ports", "time-reads", "cmpxchg-flags", "dmx-send",
                        "modbus-by-read", "poll-ports")}}


def _arm_programs() -> dict[str, bytes]:
    """Built by the manual's commands for a cross build."""
    paths = pure.with_sources(
        "Makefile", "dkms.conf", "tools/packaging/install.mk", "tools/acectl/Makefile",
        "tools/acectl/**/*.[ch]", f"{SELFTESTS}/Makefile", f"{SELFTESTS}/*.[ch]",
        f"{SELFTESTS}/standalone/*")

    def build(tree: Path) -> None:
        mirror(contents(paths), tree)
        run("make", *kernel.CROSS_BUILD, "acectl", cwd=tree)
        run("make", *kernel.CROSS_BUILD, "-C", SELFTESTS, cwd=tree)

    tree = cached("arm-programs", paths, build)
    return {path.name: path.read_bytes()
            for path in (tree / "tools/acectl/acectl", tree / SELFTESTS / "ace_uart_test")}


@cache
def common(architecture: str) -> bytes:
    """The part of the initramfs that does not depend on the kernel."""
    base = cached("guest", [Path(__file__), architecture], partial(_build_base, architecture))
    programs = _arm_programs() if architecture == "armhf" else _pc_programs()
    programs |= {script.name: script.read_bytes() for script in sources("tools/rig/guest/bin/*")}
    return (base / "base.cpio").read_bytes() + archive({
        **_harness(), "init": (RIG / "guest/init").read_bytes(),
        **{f"usr/bin/{name}": program for name, program in programs.items()}})


def architecture_of(kernel_name: str) -> str:
    return "armhf" if kernel_name == kernel.ARM else "i386"


@cache
def _speakup(kernel_name: str) -> Files:
    return {f"lib/modules/{name}.ko":
            lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
            for name in SPEAKUP
            for path in kernel.get(kernel_name).root.glob(SPEAKUP_FILE.format(name))}


def image(kernel_name: str, extra: Files) -> bytes:
    """The whole initramfs for one boot."""
    modules = {f"lib/modules/{path.name}": path.read_bytes()
               for path in kernel.modules(kernel_name)}
    return common(architecture_of(kernel_name)) + archive(
        {**modules, **_speakup(kernel_name), **extra})
