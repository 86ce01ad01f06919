# SPDX-License-Identifier: GPL-2.0
"""The driver as a patch: applied to the newest source, checked, and built both ways."""

import shutil
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Iterator

from . import source
from .cache import TOP, StepFailed, cached, digest, locked, run

FRAGMENTS = [source.CONFIGS / "base.config", source.CONFIGS / "built-in.config"]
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
    """Holds the patched tree, as "linux", and builds that outlast a change to the driver."""
    with locked(f"patched-{digest([str(source.tree()), *FRAGMENTS])}") as workshop:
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


def _make(workshop: Path, output: str, *targets: str, title: str) -> None:
    said = source.make(workshop / "linux", workshop / output, *targets, title=title)
    if any(DRIVER in line and "warning" in line for line in said.splitlines()):
        raise StepFailed(said[-6000:])


def built_in() -> Path:
    """A directory with the bzImage of a kernel that has ace_uart and no 8250."""
    def build(directory: Path) -> None:
        with _workshop() as workshop:
            source.configure(workshop / "linux", workshop / "y", FRAGMENTS)
            _make(workshop, "y", "bzImage",
                  title="building a kernel with the driver in it (3 minutes the first time)")
            shutil.copy(workshop / "y/arch/x86/boot/bzImage", directory)

    return cached("linux-built-in", [*FRAGMENTS, _code()], build)


def as_module() -> None:
    def build(directory: Path) -> None:
        built_in()
        with _workshop() as workshop:
            if not (workshop / "m").exists():
                run("cp", "-a", workshop / "y", workshop / "m")
            run(workshop / "linux/scripts/config", "--file", workshop / "m/.config",
                "--module", "SERIAL_ACE")
            source.make(workshop / "linux", workshop / "m", "olddefconfig")
            _make(workshop, "m", "vmlinux", "modules", title="building the driver in tree as =m")
            shutil.copy(workshop / "m" / DRIVER / "ace_uart.ko", directory)

    cached("in-tree-module", [*FRAGMENTS, _code()], build)


def _checkpatch(patch: str, directory: Path) -> None:
    (directory / "ace_uart.patch").write_text(patch)
    run("git", "apply", "--check", directory / "ace_uart.patch", cwd=source.tree())
    # Whoever submits it signs it, and names a maintainer for the new files.
    run(source.tree() / "scripts/checkpatch.pl", "--no-tree", "--terse", "--show-types",
        "--no-signoff", "--ignore=FILE_PATH_CHANGES", "ace_uart.patch", cwd=directory)


def checkpatch() -> None:
    cached("patch-check", [str(source.tree()), _patch()], partial(_checkpatch, _patch()))
