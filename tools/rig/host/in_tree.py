# SPDX-License-Identifier: GPL-2.0
"""The driver as a patch series: applied to the newest source, checked, and built."""

import os
import re
import shutil
import tempfile
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Callable, Iterator

from guest import registry
from guest.marks import marks_of
from guest.registry import PC, Machine

from . import source
from .cache import TOP, StepFailed, apply_patch, cached, digest, locked, mirror, run, sources

COMMON = [source.CONFIGS / "base.config", source.CONFIGS / "in-tree.config"]
BUILT_IN, AS_MODULE = source.CONFIGS / "built-in.config", source.CONFIGS / "module.config"
EACH_PATCH = source.CONFIGS / "each-patch.config"
FLAG_LDISC = sources(*(f"tools/testing/selftests/ace_uart/ldisc/{name}"
                       for name in ("*.c", "Kbuild")))
DRIVER = "drivers/tty/serial/ace"
AUTHOR = "A. N. \u00d6ther <other@example.org>"

# This kernel has no ACPI, and without it the I/O APIC is not told of IRQ 5.
BESIDE_8250 = PC._replace(kernel="in-tree", cmdline=f"{PC.cmdline} noapic")


@cache
def series(author: str = "") -> list[str]:
    """The text of each patch, less the cover letter."""
    with tempfile.TemporaryDirectory() as scratch:
        run("env", f"AUTHOR={author}", TOP / "tools/packaging/make-patch", scratch)
        return [path.read_text() for path in sorted(Path(scratch).iterdir())[1:]]


def _code() -> list[str]:
    """The patches that a kernel is built from."""
    return [patch for patch in series() if re.search(r"\n\+{3} b/(drivers|include)/", patch)]


@contextmanager
def _workshop(patches: list[str]) -> Iterator[Path]:
    """Holds the tree with these patches, as "linux", and a build that outlasts a change to them."""
    with locked(f"patched-{digest([str(source.tree()), *COMMON])}") as workshop:
        tree, sound = workshop / "linux", workshop / "sound"
        if not sound.exists():
            shutil.rmtree(workshop, ignore_errors=True)
            workshop.mkdir()
            # patch replaces a file that it changes, so the links leave the original alone.
            run("cp", "-al", source.tree(), tree)
        sound.unlink(missing_ok=True)
        applied = sorted(workshop.glob("*.patch"))
        kept = len(os.path.commonprefix([[path.read_text() for path in applied], patches]))
        for path in reversed(applied[kept:]):
            apply_patch(tree, path, "--reverse")
            path.unlink()
        for number, patch in enumerate(patches[kept:], kept):
            (path := workshop / f"{number:02}.patch").write_text(patch)
            apply_patch(tree, path)
        sound.touch()
        yield workshop


def _make(workshop: Path, fragments: list[Path], *targets: str, title: str) -> Path:
    """One directory serves both builds: in a copy, kbuild would compile everything again."""
    tree, output = workshop / "linux", workshop / "build"
    source.configure(tree, output, fragments)
    said = source.make(tree, output, *targets, title=title)
    if any(DRIVER in line and "warning" in line for line in said.splitlines()):
        raise StepFailed(said[-6000:])
    return output


def built_in() -> Path:
    """A directory with the bzImage of a kernel that has ace_uart and no 8250."""
    def build(directory: Path) -> None:
        with _workshop(_code()) as workshop:
            output = _make(workshop, [*COMMON, BUILT_IN], "bzImage",
                           title="building a kernel with the driver in it")
            shutil.copy(output / "arch/x86/boot/bzImage", directory)

    return cached("linux-built-in", [str(source.tree()), *COMMON, BUILT_IN, _code()], build)


def as_module() -> Path:
    """A directory with a bzImage, and ace_uart and 8250 as its modules."""
    def build(directory: Path) -> None:
        with _workshop(_code()) as workshop:
            output = _make(workshop, [*COMMON, AS_MODULE], "bzImage", "modules",
                           title="building the driver in tree as a module")
            for path in (output / "arch/x86/boot/bzImage", output / DRIVER / "ace_uart.ko",
                         *output.glob("drivers/tty/serial/*.ko"),
                         *output.glob("drivers/tty/serial/8250/*.ko")):
                shutil.copy(path, directory)

    return cached("in-tree-module", [str(source.tree()), *COMMON, AS_MODULE, _code()], build)


def beside_8250() -> Path:
    """A directory with a bzImage that has 8250, as Debian's has, and ace_uart as a module."""
    def build(directory: Path) -> None:
        with _workshop(_code()) as workshop:
            output = _make(workshop, [*COMMON, EACH_PATCH], "bzImage", "modules",
                           title="building the driver in tree beside 8250")
            ldisc = directory / "ldisc"
            mirror({path.name: path.read_bytes() for path in FLAG_LDISC}, ldisc)
            run("make", "-C", output, f"M={ldisc}", "modules")
            for path in (output / "arch/x86/boot/bzImage", output / DRIVER / "ace_uart.ko",
                         *ldisc.glob("*.ko")):
                shutil.copy(path, directory)

    return cached("in-tree-beside-8250",
                  [str(source.tree()), *COMMON, EACH_PATCH, *FLAG_LDISC, _code()], build)


def each_builds() -> None:
    """After each patch, with those of the driver's options that exist by then."""
    def build(directory: Path) -> None:
        for count in range(1, len(_code()) + 1):
            patches, fragment = _code()[:count], directory / "options.config"
            fragment.write_text("".join(
                f"CONFIG_{name}={value}\n"
                for name, value in re.findall(r"^CONFIG_(\w+)=(.*)", EACH_PATCH.read_text(), re.M)
                if "_ACE" not in name or f"\n+config {name}\n" in "".join(patches)))
            with _workshop(patches) as workshop:
                _make(workshop, [*COMMON, fragment], "vmlinux", "modules",
                      title=f"building Linux with {count} of the patches to its code")
        if fragment.read_text().count("CONFIG_") != EACH_PATCH.read_text().count("CONFIG_"):
            raise StepFailed(f"the whole series offers only:\n{fragment.read_text()}")

    cached("each-patch", [str(source.tree()), *COMMON, EACH_PATCH, _code()], build)


def keeps_data(failures_of: Callable[[Machine, list[str]], str]) -> None:
    """The guest tests of what compat/ does out of tree, and the series must do in its place."""
    names = [name for name, test in registry.load().items() if test.machine == PC and any(
        mark.kind == "needs patch" and mark.fits(test) for mark in marks_of(test.function))]
    if failures := failures_of(BESIDE_8250, names) if names else "no test has needs_patch()":
        raise StepFailed(failures)


def _copy_changed_files(patches: str, directory: Path) -> None:
    for name in set(re.findall(r"^--- a/(.*)", patches, re.M)):
        if (source.tree() / name).exists():
            run("install", "-D", "-m", "644", source.tree() / name, directory / name)


def fixes_stand_alone() -> None:
    """Each of the first two patches must apply to a tree that has no other."""
    for patch in series()[:2]:
        with tempfile.TemporaryDirectory() as scratch:
            _copy_changed_files(patch, Path(scratch))
            (path := Path(scratch, "fix.patch")).write_text(patch)
            apply_patch(Path(scratch), path)


def git_am() -> None:
    """git am must make a commit of each patch, by the author that was given and by no other."""
    def check(directory: Path) -> None:
        if named := re.findall(r"^(?:From|\w+(?:-\w+)*-by): .*", "".join(series()), re.M):
            raise StepFailed(f"with no AUTHOR, the series has {named}")
        _copy_changed_files("".join(series()), directory)
        git = ("env", "-i", f"PATH={os.environ['PATH']}", "git", "-C", directory, "-c",
               "user.name=rig", "-c", "user.email=rig@example.org")
        run(*git, "init")
        run(*git, "add", ".")
        run(*git, "commit", "-m", "Linux")
        (directory / "mbox").write_text("".join(series(AUTHOR)))
        run(*git, "am", "mbox")
        authors = run(*git, "log", "--format=%an <%ae>").splitlines()[:-1]
        if authors != [AUTHOR] * len(series()):
            raise StepFailed(f"git am made commits by {authors}")

    cached("patch-am", [str(source.tree()), Path(__file__), series()], check)


def checkpatch() -> None:
    """In the patched tree, where it can see that each compatible string is documented."""
    def check(directory: Path) -> None:
        tree = directory / "linux"
        run("cp", "-al", source.tree(), tree)
        for patch in series():
            (directory / "each.patch").write_text(patch)
            apply_patch(tree, directory / "each.patch")
            # Whoever submits the series signs it, and names a maintainer for the new files.
            run(tree / "scripts/checkpatch.pl", f"--root={tree}", "--terse", "--show-types",
                "--no-signoff", "--ignore=FILE_PATH_CHANGES", "each.patch", cwd=directory)
        shutil.rmtree(tree)

    cached("patch-check", [str(source.tree()), series()], check)
