# SPDX-License-Identifier: GPL-2.0
"""Wireshark's own reading of the captures that acectl trace writes in the guest."""

import re
import tempfile
from pathlib import Path
from typing import Callable

from guest import registry

from . import guest_tests
from .cache import StepFailed, run

TESTS = "trace.modbus_capture:"
FIELDS = ("frame.time_relative", "frame.packet_flags_direction", "rtacser.eventtype",
          "mbrtu.crc16.status", "modbus.func_code", "modbus.word_cnt", "modbus.regval_uint16")
SENT, RECEIVED = ["0x00000002", "0x01"], ["0x00000001", "0x02"]
# The guest's test reads this many registers, in turn.
COUNTS = (1, 10, 40)


def _decode(capture: bytes) -> list[list[str]]:
    """The command is the manual's."""
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "capture").write_bytes(capture)
        said = run("env", f"HOME={scratch}", "tshark", "-r", f"{scratch}/capture", "-d",
                   "rtacser.data,mbrtu", "-o", "mbrtu.crc_verification:TRUE", "-Y", "modbus",
                   "-T", "fields", *(f"-e{field}" for field in FIELDS))
    return [line.split("\t") for line in said.splitlines() if "\t" in line]


def _check(name: str, packets: list[list[str]]) -> None:
    request, reply = (SENT, RECEIVED) if ":master:" in name else (RECEIVED, SENT)
    wanted = [row for count in COUNTS for row in (
        [*request, "1", "3", str(count), ""],
        [*reply, "1", "3", "", ",".join(str(1000 + number) for number in range(count))])]
    if [packet[1:] for packet in packets] != wanted:
        raise StepFailed(f"{name}: tshark decodes {packets}")
    # A reply starts after the request's eight characters, 27 bits, one more, and 1.75 ms.
    bit = 1 / int(name.split(":")[2])
    for asked, answered in zip(packets[::2], packets[1::2]):
        late = float(answered[0]) - float(asked[0]) - (9 * 11 + 27) * bit - 0.00175
        if not -11 * bit < late < 8 * 11 * bit + 0.0005:
            raise StepFailed(f"{name}: a reply is {late:.6f} s from its time in {packets}")


def _tshark() -> None:
    names = [name for name in registry.load() if name.startswith(TESTS)]
    for result in guest_tests.run(registry.PC, names, True):
        if not result.passed or not (found := re.search(r"^capture (\w+)", result.output, re.M)):
            raise StepFailed(result.output)
        _check(result.name, _decode(bytes.fromhex(found[1])))


CHECKS: dict[str, Callable[[], object]] = {"tools.tshark": _tshark}
