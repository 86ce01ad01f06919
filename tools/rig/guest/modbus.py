# SPDX-License-Identifier: GPL-2.0
"""Modbus RTU frames, and the slave that frames by read() alone."""

import struct
import subprocess
from contextlib import contextmanager
from typing import Iterator

from .port import Port

READ_REGISTERS = 3


def with_crc(body: bytes) -> bytes:
    crc = 0xffff
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xa001 * (crc & 1)
    return body + struct.pack("<H", crc)


def request(address: int, count: int) -> bytes:
    return with_crc(struct.pack(">BBHH", address, READ_REGISTERS, 0, count))


def reply(address: int, count: int) -> bytes:
    return with_crc(struct.pack(f">BBB{count}H", address, READ_REGISTERS, 2 * count,
                                *range(1000 * address, 1000 * address + count)))


@contextmanager
def slave(port: Port, address: int, pause_us: int = 0) -> Iterator["subprocess.Popen[str]"]:
    """It ends, and says why, at the first read that is not one whole frame."""
    with subprocess.Popen(["modbus-by-read", str(port.fd), str(address), str(pause_us)], text=True,
                          pass_fds=[port.fd], stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout and process.stdout.readline() == "ready\n"
            yield process
        finally:
            process.kill()
