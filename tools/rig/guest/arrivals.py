# SPDX-License-Identifier: GPL-2.0
"""When a reader in C gets each byte that a peer sends. All times are virtual, in ns."""

import contextlib
import subprocess
from typing import Callable, Iterator, NamedTuple, Sequence

from .bench import MS, Peer, scaled
from .port import Port


class Part(NamedTuple):
    """Of what the peer sends."""

    data: bytes
    options: str = ""       # for the "send" command
    pause: float = 0        # before it, in characters
    break_frames: int = 0   # if not 0, it is a break this long, and data is how that is read
    unread: bool = False    # the line discipline keeps it from the reader


class Arrivals(NamedTuple):
    pieces: list[int]       # the bytes of each read
    delays: list[float]     # for each byte, from its stop bit to the return of its read


@contextlib.contextmanager
def _reader(port: Port, patience_ms: int) -> Iterator[Callable[[], list[tuple[int, ...]]]]:
    """Yields a function that waits for the reader's end, and gives each read's time and count."""
    with subprocess.Popen(["time-reads", str(port.fd), str(patience_ms)], text=True,
                          pass_fds=[port.fd], stdout=subprocess.PIPE) as program:
        assert program.stdout and program.stdout.readline() == "ready\n"
        output = program.stdout
        yield lambda: [tuple(map(int, line.split())) for line in output.read().splitlines()]


@contextlib.contextmanager
def counting_reader(port: Port) -> Iterator[Callable[[], int]]:
    """Yields a function that gives the bytes that were read until a hangup or a silence."""
    with _reader(port, 100) as await_reads:
        yield lambda: sum(count for _, count in await_reads())


def observe(port: Port, peer: Peer, frame: float, parts: Sequence[Part],
            held: float = 0) -> Arrivals:
    """A character takes frame ns. The driver may hold input for this many, besides."""
    lead, ends, now = scaled(20 + 2 * len(parts)) * MS, [], 0.0
    patience = int((lead + held * frame) / MS) + 30
    with _reader(port, patience) as await_reads:
        peer.do("send", f"idle={int(lead)}")
        for part in parts:
            if part.pause:
                peer.do("send", f"idle={round(part.pause * frame)}")
            now += part.pause * frame
            if part.break_frames:
                peer.do("send", f"break={round(part.break_frames * frame)}")
                ends.append(now + frame)
                now += part.break_frames * frame
            else:
                peer.send(part.data, part.options)
                ends += [now + frame * (1 + index) for index in range(len(part.data))
                         if not part.unread]
                now += frame * len(part.data)
        reads = await_reads()
    start = peer.do("heard").sent_end - now
    times = [time for time, count in reads for _ in range(count)]
    assert len(times) == len(ends), (len(times), len(ends))
    return Arrivals([count for _, count in reads],
                    [time - start - end for time, end in zip(times, ends)])
