# SPDX-License-Identifier: GPL-2.0
"""The driver as a patch: applied to the newest source, checked, and built both ways."""

import shutil
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Iterator

from . import source
from .cache import TOP, StepFailed, cached, digest, locked, run

COMMON = [source.CONFIGS / "base.config", source.CONFIGS / "in-tree.config"]
BUILT_IN, AS_MODULE = source.CONFIGS / "built-in.config", source.CONFIGS / "module.config"
DRIVER = "drivers/tty/serial/ace"


@cache
def _patch() -> str:
    return run(TOP / "tools/packaging/make-patch")


def _code() -> list[str]:
    """The parts of the patch that a kernel is built from."""
    return [part for part in _patch().split("\ndiff --git a/")
            if part.startswith(("drivers/", "include/"))]


def _apply(tree: Path, patch: Path, *options: str) -> None:
    run("patch", "-p1", "--force", "--fuzz=0", "--no-backup-if-mismatch", *options, "-i", patch,
        cwd=tree)


@contextmanager
def _workshop() -> Iterator[Path]:
    """Holds the patched tree, as "linux", and a build that outlasts a change to the driver."""
    with locked(f"patched-{digest([str(source.tree()), *COMMON])}") as workshop:
        tree, applied, new = workshop / "linux", workshop / "applied.patch", workshop / "new.patch"
        if applied.exists():
            _apply(tree, applied.rename(new), "--reverse")
        else:
            workshop.mkdir(exist_ok=True)
            shutil.rmtree(tree, ignore_errors=True)
            # patch replaces a file that it changes, so the links leave the original alone.
            run("cp", "-al", source.tree(), tree)
        new.write_text(_patch())
        _apply(tree, new)
        new.rename(applied)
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
        with _workshop() as workshop:
            output = _make(workshop, [*COMMON, BUILT_IN], "bzImage",
                           title="building a kernel with the driver in it")
            shutil.copy(output / "arch/x86/boot/bzImage", directory)

    return cached("linux-built-in", [*COMMON, BUILT_IN, _code()], build)


def as_module() -> Path:
    """A directory with a bzImage, and ace_uart and 8250 as its modules."""
    def build(directory: Path) -> None:
        with _workshop() as workshop:
            output = _make(workshop, [*COMMON, AS_MODULE], "bzImage", "modules",
                           title="building the driver in tree as a module")
            for path in (output / "arch/x86/boot/bzImage", output / DRIVER / "ace_uart.ko",
                         *output.glob("drivers/tty/serial/*.ko"),
                         *output.glob("drivers/tty/serial/8250/*.ko")):
                shutil.copy(path, directory)

    return cached("in-tree-module", [*COMMON, AS_MODULE, _code()], build)


def _checkpatch(patch: str, directory: Path) -> None:
    (directory / "ace_uart.patch").write_text(patch)
    run("git", "apply", "--check", directory / "ace_uart.patch", cwd=source.tree())
    # Whoever submits it signs it, names a maintainer for the new files, and splits off the binding.
    run(source.tree() / "scripts/checkpatch.pl", "--no-tree", "--terse", "--show-types",
        "--no-signoff", "--ignore=FILE_PATH_CHANGES,DT_SPLIT_BINDING_PATCH", "ace_uart.patch",
        cwd=directory)


def checkpatch() -> None:
    cached("patch-check", [str(source.tree()), _patch()], partial(_checkpatch, _patch()))
