# SPDX-License-Identifier: GPL-2.0
"""The driver's files that touch no hardware, and what makes them build in user space."""

from pathlib import Path

from .cache import sources
from .kernel import DRIVER

ALL = ("desc", "desc_keys", "desc_known", "desc_names", "desc_parse", "desc_print", "desc_value",
       "hw_rate", "pnp_data")
FOR_ACECTL = ("pnp_data",)
FLAGS = ("-Itools/include", "-Iinclude", f"-I{DRIVER}", "-Wno-unused-parameter",
         "-Wno-sign-compare")


def with_sources(*patterns: str, only: tuple[str, ...] = ALL) -> list[Path]:
    """A program's own files, those of the driver that it needs, and every header they may use."""
    return sources(*patterns, *(f"{DRIVER}/ace_{name}.c" for name in only), f"{DRIVER}/*.h",
                   "include/**/*.h", "tools/include/**/*.h")
