# SPDX-License-Identifier: GPL-2.0
"""Debian's kernel sources, and kernels configured from them."""

import shutil
from functools import cache, partial
from pathlib import Path

from . import debian
from .cache import JOBS, RIG, StepFailed, announce, cached, run

# Just after a Debian release, its backports have no kernel yet.
NEWEST_SUITES = "stable+stable-backports"
NEWEST = "newest"
# Our name for each kernel that is built here: its version, and what is laid over base.config.
KERNELS = {"debug": (NEWEST, "ldiscs", "debug"), "lockdep": ("6.1", "ldiscs", "lockdep")}
CONFIGS = RIG / "configs"
# Most of the tree's size, and never compiled here. Their Kconfig files and Makefiles stay.
UNUSED = ("drivers/gpu/drm", "drivers/net/ethernet", "drivers/net/wireless", "drivers/media",
          "drivers/staging", "drivers/scsi", "drivers/infiniband", "drivers/accel", "drivers/iio",
          "drivers/clk/*", "drivers/pinctrl", "drivers/usb", "drivers/crypto", "sound")
LEFT_OUT = (*(f"{place}/*.[ch]" for place in UNUSED), "arch/*/boot/dts/*.dts*", "tools/perf",
            "Documentation/translations", "tools/testing/selftests/bpf")


def _unpack(version: str, directory: Path) -> None:
    suites = NEWEST_SUITES if version == NEWEST else ""
    version = debian.newest("linux-source-", suites) if suites else version
    package = f"linux-source-{version}"
    debian.unpack([package], "amd64", directory, suites)
    (directory / "linux").mkdir()
    run("tar", "-xf", directory / f"usr/src/{package}.tar.xz", "--strip-components=1", "--anchored",
        *(f"--exclude={package}/{pattern}" for pattern in LEFT_OUT),
        cwd=directory / "linux", title=f"unpacking Linux {version}")
    shutil.rmtree(directory / "usr")


@cache
def _tree(version: str) -> Path:
    linux = cached("source", [version, LEFT_OUT], partial(_unpack, version)) / "linux"
    if version == NEWEST:
        number = run("make", "-s", "kernelversion", cwd=linux).strip()
        announce(f"using Linux {number}, the mirror's newest source when {linux.parent} was made")
    return linux


def tree(version: str = NEWEST) -> Path:
    """The source. Nothing is built or changed in it."""
    return _tree(version)


def make(source: Path, output: Path, *arguments: str, title: str = "") -> str:
    return run("make", "-C", source, f"O={output}", "-j", JOBS, *arguments, title=title)


def configure(source: Path, output: Path, fragments: list[Path], *arguments: str) -> None:
    """The smallest configuration that has these settings, every one of which must take."""
    wanted = [line for fragment in fragments for line in fragment.read_text().splitlines()
              if line.startswith("CONFIG_")]
    output.mkdir(exist_ok=True)
    (output / "wanted.config").write_text("\n".join([*wanted, ""]))
    make(source, output, f"KCONFIG_ALLCONFIG={output}/wanted.config", *arguments, "allnoconfig")
    got = dict(line.split("=", 1) for line in (output / ".config").read_text().splitlines()
               if line.startswith("CONFIG_"))
    if refused := [line for line in wanted
                   if got.get(line.partition("=")[0], "n") != line.partition("=")[2]]:
        raise StepFailed(f"{source} does not take {' '.join(refused)}")


def built_kernel(name: str) -> Path:
    """A directory with the vmlinux of one of KERNELS, against which modules can be built."""
    version, *configs = KERNELS[name]
    linux, fragments = tree(version), [CONFIGS / f"{each}.config" for each in ("base", *configs)]

    def build(output: Path) -> None:
        configure(linux, output, fragments)
        make(linux, output, "vmlinux", "modules",
             title=f"building the {name} kernel (up to 15 minutes, once)")
        for path in [*output.rglob("*.[oa]"), *output.rglob(".*.o.cmd"), *output.glob(".tmp_*")]:
            if path.is_file() and path.relative_to(output).parts[0] not in ("scripts", "tools"):
                path.unlink()

    settings = [line for fragment in fragments for line in fragment.read_text().splitlines()
                if line.startswith("CONFIG_")]
    return cached(f"linux-{name}", [str(linux), settings], build)
