# SPDX-License-Identifier: GPL-2.0
"""Debian's newest kernel source, and kernels configured from it."""

import shutil
from pathlib import Path

from . import debian
from .cache import JOBS, RIG, StepFailed, cached, run

VERSION, SUITE = "7.3", "trixie-backports"
CONFIGS = RIG / "configs"
# Most of the tree's size, and never compiled here. Their Kconfig files and Makefiles stay.
UNUSED = ("drivers/gpu/drm", "drivers/net/ethernet", "drivers/net/wireless", "drivers/media",
          "drivers/staging", "drivers/scsi", "drivers/infiniband", "drivers/accel", "drivers/iio",
          "drivers/clk/*", "drivers/pinctrl", "drivers/usb", "drivers/crypto", "sound")
LEFT_OUT = (*(f"{place}/*.[ch]" for place in UNUSED), "arch/*/boot/dts/*.dts*", "tools/perf",
            "Documentation/devicetree", "Documentation/translations", "tools/testing/selftests/bpf")


def _unpack(directory: Path) -> None:
    package = f"linux-source-{VERSION}"
    debian.unpack([package], "amd64", directory, SUITE)
    (directory / "linux").mkdir()
    run("tar", "-xf", directory / f"usr/src/{package}.tar.xz", "--strip-components=1", "--anchored",
        *(f"--exclude={package}/{pattern}" for pattern in LEFT_OUT),
        cwd=directory / "linux", title=f"unpacking Linux {VERSION}")
    shutil.rmtree(directory / "usr")


def tree() -> Path:
    """The source. Nothing is built or changed in it."""
    return cached("source", [VERSION, LEFT_OUT], _unpack) / "linux"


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
        raise StepFailed(f"Linux {VERSION} does not take {' '.join(refused)}")


def debug_kernel() -> Path:
    """A directory with the debug kernel's vmlinux, against which modules can be built."""
    fragments = [CONFIGS / "base.config", CONFIGS / "debug.config"]

    def build(output: Path) -> None:
        configure(tree(), output, fragments)
        make(tree(), output, "vmlinux", "modules",
             title="building the debug kernel (about 10 minutes, once)")
        for path in [*output.rglob("*.[oa]"), *output.rglob(".*.o.cmd"), *output.glob(".tmp_*")]:
            if path.is_file() and path.relative_to(output).parts[0] not in ("scripts", "tools"):
                path.unlink()

    settings = [line for fragment in fragments for line in fragment.read_text().splitlines()
                if line.startswith("CONFIG_")]
    return cached("linux-debug", [str(tree()), settings], build)
