# SPDX-License-Identifier: GPL-2.0
"""Commands to the models; Documentation/ace_uart/rig-models.rst lists them."""

import os
import threading
from functools import cache

WINDOW = 0x4000
WINDOW_SIZE = 0x1000
REPORT_PORT = 0xe9

_lock = threading.Lock()


@cache
def _ports() -> int:
    return os.open("/dev/port", os.O_RDWR)


def report(text: str) -> None:
    """Tell the host, by a way that needs no serial port."""
    for byte in text.encode(errors="replace"):
        os.pwrite(_ports(), bytes([byte]), REPORT_PORT)


def exchange(command: str) -> str:
    request, reply = command.encode() + b"\n", bytearray()
    with _lock:
        for start in range(0, len(request), WINDOW_SIZE):
            os.pwrite(_ports(), request[start:start + WINDOW_SIZE], WINDOW)
        while not reply.endswith((b"\n", b"\0")):
            reply += os.pread(_ports(), min(64 + len(reply), WINDOW_SIZE), WINDOW)
    return reply.rstrip(b"\n\0").decode()


class Reply:
    """A reply's fields: reply.count is a number; see data() and numbers() for the rest."""

    def __init__(self, text: str) -> None:
        self.fields = dict(word.split("=", 1) for word in text.split() if "=" in word)

    def __getattr__(self, key: str) -> int:
        return int(self.fields[key], 0)

    def __repr__(self) -> str:
        return repr(self.fields)

    def data(self) -> bytes:
        return bytes.fromhex(self.fields["data"])

    def words(self, key: str) -> list[str]:
        return [word for word in self.fields[key].split(",") if word]

    def numbers(self, key: str) -> list[int]:
        return [int(word) for word in self.words(key)]


def rig(command: str) -> Reply:
    reply = exchange(command)
    assert reply.startswith("ok"), f"{command[:200]}: {reply}"
    return Reply(reply)
