# SPDX-License-Identifier: GPL-2.0
"""A throwaway Debian system, in which dpkg and dkms can do as they would on a user's."""

import gzip
import os
import re
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

from . import debian, kernel
from .cache import CACHE, cached, run

PACKAGES = ("base-files bash busybox-static coreutils dash diffutils dkms dpkg dracut-core"
            " findutils gcc git grep gzip init-system-helpers libc-bin libc6-dev libelf1 mawk"
            " mount pahole perl-base sed setserial systemd udev util-linux xz-utils").split()
# What their maintainer scripts would have made.
LINKS = {"usr/bin/awk": "mawk", "usr/bin/cc": "gcc"}
SETTINGS = {"etc/passwd": "root:x:0:0::/root:/bin/sh\nmeter:x:900:900::/:/bin/sh\n",
            "etc/group": "root:x:0:\ntty:x:5:\ndisk:x:6:\ndialout:x:20:\nplant:x:900:\n",
            "etc/machine-id": "0123456789abcdef0123456789abcdef\n"}
# The mounts are those of a new namespace, and end with the command.
ENTER = """mount --rbind /dev "$1/dev" && mount --rbind /proc "$1/proc" &&
    exec env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME=/root chroot "$1" sh -exc "$2" """
SECONDS_ALLOWED = 900


def _unpack(directory: Path) -> None:
    root = directory / "root"
    root.mkdir()
    debian.unpack(debian.closure(PACKAGES, "amd64"), "amd64", root)
    for name, target in LINKS.items():
        (root / name).symlink_to(target)
    for name, text in SETTINGS.items():
        (root / name).write_text(text)


@dataclass(frozen=True)
class Root:
    path: Path
    release: str    # of its one kernel

    def shell(self, text: str) -> str:
        return run("timeout", SECONDS_ALLOWED, "unshare", "--map-root-user", "--mount",
                   "sh", "-c", ENTER, "enter", self.path, text)

    def files(self) -> set[str]:
        """The names of all but the directories."""
        return set(run("find", self.path, "!", "-type", "d", "-printf", "%P\\n").splitlines())

    def read(self, name: str) -> bytes:
        """A file's contents, following absolute links within the root."""
        path = self.path / name
        if path.is_symlink():
            return self.read(os.path.normpath(Path("/", name).parent / path.readlink())[1:])
        return path.read_bytes()

    def write(self, name: str, data: bytes | str, mode: int = 0o644) -> None:
        """Replace a file with these bytes, or with a link to this target."""
        path = self.path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.unlink(missing_ok=True)
        if isinstance(data, str):
            path.symlink_to(data)
        else:
            path.write_bytes(data)
            path.chmod(mode)

    def libraries(self, *programs: str) -> set[str]:
        listing = self.shell("cd /; ldd " + " ".join(programs))
        return set(re.findall(r"/(\S+) \(0x", listing))


def _add_kernel(source: kernel.Kernel, root: Root) -> None:
    """Its headers and its image. Its own modules would only slow depmod down."""
    run("cp", "-al", source.root / "usr/src", source.root / "usr/lib", root.path / "usr")
    run("cp", "-al", source.root / "boot", root.path)
    makefile = root.path / "usr/src" / source.headers.name / "Makefile"
    text = makefile.read_text().replace(str(source.root), "")
    makefile.unlink()
    makefile.write_text(text)
    modules = root.path / "lib/modules" / root.release
    modules.mkdir(parents=True)
    (modules / "build").symlink_to(f"/usr/src/{source.headers.name}")
    for name in ("order", "builtin", "builtin.modinfo"):
        (modules / f"modules.{name}").touch()
    root.shell(f"depmod {root.release}")


def _register(root: Root, *packages: str) -> None:
    """Tell dpkg that these unpacked packages are installed, so that it can check Depends."""
    database = root.path / "var/lib/dpkg"
    (database / "info").mkdir(parents=True, exist_ok=True)
    with open(database / "status", "x") as status:
        for name in packages:
            changelog = gzip.decompress(root.read(f"usr/share/doc/{name}/changelog.Debian.gz"))
            version = changelog.split()[1].decode().strip("()")
            status.write(f"Package: {name}\nStatus: install ok installed\nVersion: {version}\n"
                         "Architecture: amd64\nMaintainer: none\nDescription: unpacked\n\n")
            (database / f"info/{name}.list").touch()


@contextmanager
def create(source: kernel.Kernel) -> Iterator[Root]:
    """Its files are hard links into the cache: replace them, and never write to them."""
    base = cached("debian-root", [PACKAGES, LINKS, SETTINGS], _unpack) / "root"
    with tempfile.TemporaryDirectory(dir=CACHE, prefix="private-root-") as scratch:
        root = Root(Path(scratch, "root"), source.headers.name.removeprefix("linux-headers-"))
        run("cp", "-al", base, root.path)
        _add_kernel(source, root)
        _register(root, "dkms", "libc6")
        yield root
