# SPDX-License-Identifier: GPL-2.0
"""The driver's architecture: calls go only down, and each part of a port has one writer."""

import re
from graphlib import CycleError, TopologicalSorter
from typing import Callable

from . import kernel
from .cache import TOP, StepFailed, sources

LAYERS = ("main", "config", "of", "pnp", "board", "port", "irq", "desc", "hw", "compat")
# Members of struct ace_port, and the file that may write each.
OWNERS = {"faults": "ace_port_fault",
          **{part: f"ace_port_{part}"
             for part in ("probe", "irqtest", "mode", "poll", "rx", "hold", "tx", "rs485",
                          "modem", "limits", "message")}}
# Between them, their configurations build every file.
KERNELS = ("6.12", "arm")

# For each file, the files whose symbols it uses, with one such symbol.
Calls = dict[str, dict[str, str]]


def _makefile_order() -> list[str]:
    makefile = (TOP / kernel.DRIVER / "Makefile").read_text()
    return re.findall(r"\b(ace_\w+)\.o", "".join(re.findall(r"^ace_uart-.*", makefile, re.M)))


def _calls(listing: str) -> Calls:
    """Takes the output of nm --extern-only --portability --print-file-name."""
    symbols = re.findall(r"(\w+)\.o: (\S+) (\w)", listing)
    homes = {name: file for file, name, kind in symbols if kind != "U"}
    calls: Calls = {file: {} for file, _, _ in symbols}
    for file, name, kind in symbols:
        if kind == "U" and name in homes:
            calls[file][homes[name]] = name
    return calls


def _call_problems(order: list[str], calls: Calls) -> list[str]:
    layers = [file.split("_")[1] for file in order]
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


def _write_problems(file: str, code: str) -> list[str]:
    """Finds assignments to a part, and writable pointers to it or WRITE_ONCE on it."""
    part = rf"port->({'|'.join(OWNERS)})\b"
    writes = (rf"{part}[\w.\[\]]* *(?:\+\+|--|[-+|&^]?=(?!=))|(?:\+\+|--|WRITE_ONCE\(){part}"
              rf"|^\s*struct \w+ \*\w+ = &{part}")
    return [f"{file}.c writes port->{name}, which only {OWNERS[name]}.c may"
            for match in re.findall(writes, code, re.M) if OWNERS[name := "".join(match)] != file]


def _require(problems: list[str], planted: list[str], expected: int) -> None:
    if problems:
        raise StepFailed("\n".join(problems))
    if len(planted) != expected:
        raise StepFailed(f"expected {expected} findings for the planted faults, not {planted}")


def _check_calls() -> None:
    order, files = _makefile_order(), {path.stem for path in sources(f"{kernel.DRIVER}/*.c")}
    listing = "".join((kernel.modules(name)[0].parent / kernel.SYMBOLS).read_text()
                      for name in KERNELS)
    if missing := files ^ set(order) or files ^ set(_calls(listing)):
        raise StepFailed(f"the Makefile, the objects and the sources differ in {missing}")
    # The IRQ handler calling a port directly would be both an upward call and a cycle.
    _require(_call_problems(order, _calls(listing)),
             _call_problems(order, _calls(f"{listing}ace_irq.o: ace_tx_load_fifo U\n")), 2)


def _check_owners() -> None:
    planted = "port->tx.held++;\nport->rx.iflag |= 1;\nstruct ace_rs485 *p = &port->rs485;\n"
    _require([problem for path in sources(f"{kernel.DRIVER}/*.[ch]")
              for problem in _write_problems(path.stem, path.read_text())],
             _write_problems("ace_port", planted), 3)


CHECKS: dict[str, Callable[[], object]] = {"lint.layers": _check_calls,
                                           "lint.owners": _check_owners}
