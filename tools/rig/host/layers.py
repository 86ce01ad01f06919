# SPDX-License-Identifier: GPL-2.0
"""The driver's architecture: calls go only down."""

import re
from graphlib import CycleError, TopologicalSorter
from typing import Callable

from . import kernel
from .cache import TOP, StepFailed, sources

LAYERS = ("main", "config", "of", "pnp", "board", "port", "core", "desc", "hw", "compat")
# Between them, their configurations build every file.
KERNELS = ("6.12", "arm")

# For each file, the files whose symbols it uses, with one such symbol.
Calls = dict[str, dict[str, str]]


def _makefile_order() -> list[str]:
    makefile = (TOP / kernel.DRIVER / "Makefile").read_text()
    return re.findall(r" ([\w/]+)\.o", "".join(re.findall(r"^ace_uart-.*", makefile, re.M)))


def _calls(listing: str) -> Calls:
    """Takes the output of nm --extern-only --portability --print-file-name."""
    symbols = re.findall(r"([\w/]+)\.o: (\S+) (\w)", listing)
    homes = {name: file for file, name, kind in symbols if kind != "U"}
    calls: Calls = {file: {} for file, _, _ in symbols}
    for file, name, kind in symbols:
        if kind == "U" and name in homes:
            calls[file][homes[name]] = name
    return calls


def _call_problems(order: list[str], calls: Calls) -> list[str]:
    layers = [re.split("[_/]", file.removeprefix("ace_"))[0] for file in order]
    if strays := [file for file, layer in zip(order, layers) if layer not in LAYERS]:
        return [f"{file}.c starts with none of the layers {', '.join(LAYERS)}" for file in strays]
    problems = [f"{file}.c calls up, to {name} in {callee}.c"
                for file, callees in calls.items() for callee, name in callees.items()
                if order.index(callee) < order.index(file)]
    if layers != sorted(layers, key=LAYERS.index):
        problems.append(f"the Makefile must list the layers in the order {', '.join(LAYERS)}")
    try:
        TopologicalSorter(calls).prepare()
    except CycleError as error:
        problems.append(f"a cycle: {' <- '.join(error.args[1])}")
    return problems


def _check_calls() -> None:
    order = _makefile_order()
    files = {str(path.relative_to(TOP / kernel.DRIVER).with_suffix(""))
             for path in sources(f"{kernel.DRIVER}/**/*.c")}
    listing = "".join((kernel.modules(name)[0].parent / kernel.SYMBOLS).read_text()
                      for name in KERNELS)
    if missing := files ^ set(order) or files ^ set(_calls(listing)):
        raise StepFailed(f"the Makefile, the objects and the sources differ in {missing}")
    if problems := _call_problems(order, _calls(listing)):
        raise StepFailed("\n".join(problems))
    # The sweep calling a port directly would be both an upward call and a cycle.
    planted = _call_problems(order, _calls(f"{listing}core/sweep.o: ace_tx_load_fifo U\n"))
    if len(planted) != 2:
        raise StepFailed(f"expected two findings for the planted fault, not {planted}")


CHECKS: dict[str, Callable[[], object]] = {"lint.layers": _check_calls}
