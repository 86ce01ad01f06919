# SPDX-License-Identifier: GPL-2.0
"""Build steps, and the cache outside the checkout that holds their results."""

import fcntl
import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from typing import Callable, Iterable, Iterator, Mapping

RIG = Path(__file__).resolve().parent.parent
TOP = RIG.parent.parent
CACHE = Path(os.environ.get("ACE_RIG_CACHE")
             or Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "ace_uart")
JOBS = len(os.sched_getaffinity(0))
PROGRESS_SECONDS = 15


class StepFailed(Exception):
    """A build step or a check failed; the message holds its output."""


def announce(text: str) -> None:
    print(f"rig: {text}", file=sys.stderr, flush=True)


def run(*command: object, cwd: Path | None = None, title: str = "") -> str:
    """Run a command and return its output. A titled one shows its progress."""
    words = [str(word) for word in command]
    if title:
        announce(title)
    with tempfile.NamedTemporaryFile() as log:
        process = subprocess.Popen(words, cwd=cwd, stdin=subprocess.DEVNULL, stdout=log,
                                   stderr=log, env={**os.environ, "LC_ALL": "C.UTF-8"})
        started = time.monotonic()
        while not _ends_within(process, PROGRESS_SECONDS):
            if title:
                last = Path(log.name).read_text(errors="replace").strip().rpartition("\n")[2]
                step = "".join(re.findall(r"^\[\d+/\d+\]|\b\w+\.o$", last)[:1])
                announce(f"  still {title}, {time.monotonic() - started:.0f} s {step}".rstrip())
        output = Path(log.name).read_text(errors="replace")
    if process.returncode:
        tail = "\n".join(output.splitlines()[-120:])
        raise StepFailed(f"{' '.join(words)[:300]}\n{tail}")
    return output


def _ends_within(process: "subprocess.Popen[bytes]", seconds: float) -> bool:
    try:
        process.wait(seconds)
    except subprocess.TimeoutExpired:
        return False
    return True


def apply_patch(tree: Path, patch: Path, *options: str) -> None:
    """It fails unless every line of context matches."""
    run("patch", "-p1", "--force", "--fuzz=0", "--no-backup-if-mismatch", *options, "-i", patch,
        cwd=tree)


def digest(inputs: Iterable[object]) -> str:
    """A short key for some values; a path stands for the file's contents."""
    total = hashlib.sha256()
    for item in inputs:
        total.update(item.read_bytes() if isinstance(item, Path) else repr(item).encode())
    return total.hexdigest()[:16]


@contextmanager
def locked(name: str) -> Iterator[Path]:
    """Hold one directory of the cache against other threads and other rigs."""
    CACHE.mkdir(parents=True, exist_ok=True)
    with open(CACHE / f"{name}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield CACHE / name


def cached(name: str, inputs: Iterable[object], build: Callable[[Path], object]) -> Path:
    """The directory that build() filled for these inputs, made once."""
    with locked(f"{name}-{digest(inputs)}") as directory:
        if not (directory / ".complete").exists():
            shutil.rmtree(directory, ignore_errors=True)
            directory.mkdir()
            build(directory)
            (directory / ".complete").touch()
    return directory


def once(check: Callable[[], object], *inputs: object) -> None:
    """Run a check, unless it has passed with these inputs and with the code as it is now."""
    cached("passed", [*inputs, *sources("Makefile", "drivers/**/*", "include/**/*", "tools/**/*")],
           lambda _: check())


def mirror(files: Mapping[str, bytes], directory: Path) -> None:
    """Bring copies up to date, touching only what changed so that make stays incremental."""
    directory.mkdir(parents=True, exist_ok=True)
    record = directory / ".mirrored"
    for name in set(record.read_text().split() if record.exists() else ()) - set(files):
        (directory / name).unlink(missing_ok=True)
    for name, contents in files.items():
        copy = directory / name
        if not copy.exists() or copy.read_bytes() != contents:
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(contents)
    record.write_text("\n".join(files))


def sources(*patterns: str) -> list[Path]:
    """The checkout's files that match, less what an in-place build leaves."""
    found = {path for pattern in patterns for path in TOP.glob(pattern)}
    return sorted(path for path in found if path.is_file() and not path.name.endswith(".mod.c"))


def contents(paths: Iterable[Path]) -> dict[str, bytes]:
    """Files of the checkout, by their names within it."""
    return {str(path.relative_to(TOP)): path.read_bytes() for path in paths}
