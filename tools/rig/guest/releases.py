# SPDX-License-Identifier: GPL-2.0
"""The form of the releases' records, each of which is a release_COMMIT.py beside this file."""

import importlib
import os
from typing import Any, NamedTuple, Sequence


class Board(NamedTuple):
    """What the driver makes of a board."""
    addresses: Sequence[int]
    irq: int | Sequence[int] = 5                # for all ports, or for each
    clock: int = 1843200
    chip_class: str = "16550A with autoflow"
    line: int = 32                              # of the first port
    reads_status: bool = False                  # so that an interrupt spares the idle ports
    out2_is_free: bool = False
    rs485: Sequence[str] = ()                   # "off", "high" or "low" for each port
    console: tuple[int, int, str] | None = None     # its port, rate and frame
    card: int = 0                               # the models' name for it, if it is a PnP card


class Image(NamedTuple):
    """An EEPROM image, and what the driver makes of a card that carries it."""
    source: str                 # the flags of acectl pnp build
    eeprom: str                 # in hex
    decoded: str
    decoded_is_source: bool     # the decoded lines, given as flags, build the same bytes
    parameters: str
    board: Board


class Make(NamedTuple):
    """One run of make, and its effects."""
    arguments: str
    makes: Sequence[str] = ()
    removes: Sequence[str] = ()
    keeps: Sequence[str] = ()
    omits: Sequence[str] = ()
    prints: Sequence[str] = ()


def table(name: str) -> dict[str, Any]:
    """The entries of one table of every record, as COMMIT/KEY."""
    entries = {}
    for file in sorted(os.listdir(os.path.dirname(__file__))):
        if file.startswith("release_") and file.endswith(".py"):
            record = importlib.import_module(f"guest.{file[:-3]}")
            entries.update({f"{file[8:-3]}/{key}": entry
                            for key, entry in getattr(record, name, {}).items()})
    assert entries, f"no release records {name}"
    return entries
