# SPDX-License-Identifier: GPL-2.0
"""The driver's files that touch no hardware, and what makes them build in user space."""

import re
from pathlib import Path

from .cache import TOP, sources
from .kernel import DRIVER

ALL = ("isa/keys", "isa/params", "isa/parse", "pnp/data", "board/desc", "core/values",
       "core/variant")
FLAGS = ("-D_GNU_SOURCE", "-Itools/include", "-Iinclude", f"-I{DRIVER}", "-Wno-unused-parameter",
         "-Wno-sign-compare")
VERSION = re.findall(r'^PACKAGE_VERSION="(.*)"', (TOP / "dkms.conf").read_text(), re.M)[0]


def with_sources(*patterns: str, only: tuple[str, ...] = ALL) -> list[Path]:
    """A program's own files, those of the driver that it needs, and every header they may use."""
    return sources(*patterns, *(f"{DRIVER}/{name}.c" for name in only), f"{DRIVER}/*/*.h",
                   "include/**/*.h", "tools/include/**/*.h")
