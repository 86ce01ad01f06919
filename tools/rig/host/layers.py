# SPDX-License-Identifier: GPL-2.0
"""The driver's folders: each depends only on those below it, and the optional ones can go."""

import re
from functools import partial
from pathlib import Path, PurePath
from typing import Callable

from . import kernel
from .cache import TOP, StepFailed, cached, run, sources

# From the top down. "." has main.c.
FOLDERS = (".", "isa", "pnp", "board", "console", "core", "compat")
# Each optional folder, and a function that the module has only with it.
OPTIONAL = {"isa": "ace_parse_desc", "pnp": "ace_pnp_parse", "console": "ace_console_write"}


def _problems(file: PurePath, text: str) -> list[str]:
    """W=1 refuses a function that no header declares, so the includes show every call."""
    own = str(file.parent)
    if own not in FOLDERS:
        return [f"{file} is in none of the folders {', '.join(FOLDERS)}"]
    return [f"{file} includes {folder}/{header}, which is "
            + ("private" if header == "internal.h" else "above it")
            for folder, header in re.findall(r'^#include "(?:\.\./)?([\w.]+)/(.*)"', text, re.M)
            if header == "internal.h" or FOLDERS.index(folder) < FOLDERS.index(own)]


def _check_includes() -> None:
    problems = [problem for path in sources(f"{kernel.DRIVER}/**/*.[ch]")
                for problem in _problems(path.relative_to(TOP / kernel.DRIVER), path.read_text())]
    if problems:
        raise StepFailed("\n".join(problems))
    if not _problems(PurePath("core/rx.c"), '#include "../board/board.h"\n'):
        raise StepFailed("a planted upward include was missed")


def _build_without(folder: str) -> None:
    headers = kernel.get("6.12")

    def build(tree: Path) -> None:
        kernel.make_driver(headers, tree, "W=1", "KCFLAGS=-Werror",
                           f"CONFIG_SERIAL_ACE_{folder.upper()}=n")
        symbols = run("nm", tree / "ace_uart.ko").split()
        if OPTIONAL[folder] in symbols or "ace_rx_chars" not in symbols:
            raise StepFailed(f"the module should have core/, and not {OPTIONAL[folder]}()")

    cached(f"without-{folder}", [str(headers.headers), *kernel.module_sources()], build)


CHECKS: dict[str, Callable[[], object]] = {
    "lint.layers": _check_includes,
    **{f"lint.without:{folder}": partial(_build_without, folder) for folder in OPTIONAL},
}
