# SPDX-License-Identifier: GPL-2.0
"""Hold the header and the make targets to the releases' records."""

import os
import shlex
import tempfile
from functools import partial
from pathlib import Path
from typing import Callable, Iterator

from guest import releases

from . import install, pure
from .cache import TOP, StepFailed, cached, contents, mirror, run, sources

# The user-space types.h makes resource_size_t a u64, which it is not on every kernel.
HEADER_PROLOGUE = """#include <linux/types.h>
#undef resource_size_t
typedef unsigned long resource_size_t;
#include <linux/platform_data/serial-ace.h>
"""
# These stand in for the slow programs that make calls; install.* and lint.manual use the real ones.
STAND_INS = {
    "kernel/Makefile": "modules:\n\techo module >$(M)/ace_uart.ko\n"
                       "modules_install:\n\ttest -n '$(INSTALL_MOD_PATH)'\n"
                       "\tinstall -D $(M)/ace_uart.ko"
                       " $(INSTALL_MOD_PATH)/lib/modules/6.12/updates/ace_uart.ko\n",
    "kernel/include/generated/utsrelease.h": '#define UTS_RELEASE "6.12"\n',
    "bin/dpkg-buildpackage": "#!/bin/sh\necho package >../built.deb\n",
    "bin/sphinx-build": '#!/bin/sh\nfor output; do :; done\nmkdir -p "$output"\n'
                        'echo page >"$output/index.html"\n',
    "tools/rig/rig": '#!/bin/sh\necho "<rig $*>"\n',
}
FOR_THE_PATCH = ("Documentation/**/*", "drivers/**/Kconfig", "tools/testing/selftests/**/*")


def _header_assertions() -> Iterator[tuple[str, str]]:
    """Conditions in C, and what each means."""
    for names in releases.table("HEADER_CONSTANTS").values():
        for name in names:
            yield f"sizeof({name})", f"{name} exists"
    for enums in releases.table("HEADER_ENUMS").values():
        for name in enums:
            yield f"sizeof(enum {name})", f"enum {name} exists"
    for key, members in releases.table("HEADER_STRUCTS").items():
        struct = f"struct {key.partition('/')[2]}"
        for name, kind in members.items():
            # Pointers are compared, so that a const on the member counts.
            yield (f"__builtin_types_compatible_p(typeof(&(({struct} *)0)->{name}),"
                   f" typeof({kind}) *)"), f"{name} of {struct} is {kind}"


def _header() -> None:
    with tempfile.NamedTemporaryFile("w", suffix=".c") as source:
        source.write(HEADER_PROLOGUE)
        source.writelines(f'_Static_assert({condition}, "as released, {meaning}");\n'
                          for condition, meaning in _header_assertions())
        source.flush()
        run("gcc", "-std=gnu11", "-fsyntax-only", "-Werror", *pure.FLAGS, source.name, cwd=TOP)


def _check_make(tree: Path, step: releases.Make) -> None:
    def expect(what: str, names: list[str], present: bool) -> None:
        if wrong := [name for name in names if (tree / name).exists() != present]:
            raise StepFailed(f"make {step.arguments}: {what}: {', '.join(wrong)}")

    for name in (*step.makes, *step.omits):
        (tree / name).unlink(missing_ok=True)
    expect("missing beforehand", [*step.removes], True)
    output = run("env", "-u", "MAKEFLAGS", "-u", "TEST",
                 f"PATH={tree / 'bin'}:{os.environ['PATH']}", "CFLAGS=-O0", "make",
                 *shlex.split(step.arguments.format(kernel=tree / "kernel")), cwd=tree)
    expect("missing afterwards", [*step.makes, *step.keeps], True)
    expect("there afterwards", [*step.removes, *step.omits], False)
    if unsaid := [text for text in step.prints if text not in output]:
        raise StepFailed(f"make {step.arguments}: expected {unsaid} in:\n{output}")


def _make_targets(steps: list[releases.Make]) -> None:
    def check(_: Path) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            tree = Path(scratch)
            install.copy_source(tree)
            mirror({**contents(sources(*FOR_THE_PATCH)),
                    **{name: text.encode() for name, text in STAND_INS.items()}}, tree)
            for name in STAND_INS:
                (tree / name).chmod(0o755)
            for step in steps:
                _check_make(tree, step)

    cached("release-make", [Path(__file__), steps, *install.shipped(), *sources(*FOR_THE_PATCH)],
           check)


CHECKS: dict[str, Callable[[], object]] = {
    "release.header": _header,
    **{f"release.make:{key}": partial(_make_targets, steps)
       for key, steps in releases.table("MAKE_RUNS").items()},
}
