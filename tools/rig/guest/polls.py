# SPDX-License-Identifier: GPL-2.0
"""A Modbus RTU master on each of many ports, and what that costs. All times are virtual."""

import math
import statistics
import subprocess
import time
from typing import NamedTuple

from . import modbus, traffic
from .bench import MS, Peer, addresses, busy_ns, noise
from .control import Reply
from .port import RS485_HIGH
from .traffic import FIRST, Work

PORTS, POLLS, REGISTERS = 16, 100, 10
SILENCE = 3.5   # characters between a request and its reply
SETTLE = 10     # seconds for the kernel to free what the set-up used

# The benchmark's rows: for each rate, the period of a port's polls on the ideal PC, in ns.
PERIODS = {19200: 50 * MS, 115200: 20 * MS}


class Cost(NamedTuple):
    cpu: float              # the whole machine's share, the masters included
    mean_delay: float       # from a reply's last stop bit to the return of its last read, in ns
    longest_delay: float


class Slave:
    """A far end that is set to answer POLLS requests."""

    def __init__(self, place: int, baud: int, address: int) -> None:
        self.peer = Peer(place, baud)
        self.request = modbus.request(address, REGISTERS)
        self.reply = modbus.reply(address, REGISTERS)
        # Both count from the start of the request's last character.
        reply_start = round((1 + SILENCE) * 10e9 / baud)
        self._reply_end = reply_start + round(len(self.reply) * 10e9 / baud)
        for poll in range(1, POLLS + 1):
            self.peer.do("after-heard", f"{poll * len(self.request)} after {reply_start}"
                                        f" send {self.peer.at} hex={self.reply.hex()}")

    def reply_ends(self) -> list[int]:
        """When each reply's last stop bit ended. Requires that every request came intact."""
        heard, length = self.peer.do("heard"), len(self.request)
        assert heard.data() == self.request * POLLS and not heard.errors
        starts = self.peer.do("times").numbers("starts")
        ends = [start + self._reply_end for start in starts[length - 1::length]]
        # The models round to whole ns.
        assert abs(ends[-1] - heard.sent_end) <= 1
        return ends


def measure(driver: str, baud: int, period_ns: int) -> Cost:
    """It fails unless every reply is read intact before the next poll is due."""
    with traffic.opened(driver, Work("both", PORTS, baud, status=True)) as ports:
        # 8250 refuses RS-485 on these ports.
        if driver == "ace_uart":
            for port in ports:
                port.set_rs485(RS485_HIGH)
        slaves = [Slave(place, baud, address)
                  for address, place in enumerate(addresses(PORTS, FIRST), 1)]
        edges = [len(slave.peer.edges("rts")) for slave in slaves]
        # 8250 keeps its counts from one test to the next.
        errors = [port.counts().errors for port in ports]
        masters = [f"{port.fd}:{int.from_bytes(noise(4, ('poll', index)), 'big') % period_ns}"
                   for index, port in enumerate(ports)]
        # On a whole second, so that the kernel's tick has the same phase under both drivers.
        start_ns = math.ceil(time.monotonic() + SETTLE) * 1000 * MS
        output = subprocess.check_output(
            ["poll-ports", *map(str, (start_ns, period_ns, POLLS, len(slaves[0].reply))), *masters],
            input=b"".join(slave.request + slave.reply for slave in slaves),
            pass_fds=[port.fd for port in ports])
        before, after, *reads = map(Reply, output.decode().splitlines())
        delays = [read - end for slave, each in zip(slaves, reads, strict=True)
                  for read, end in zip(each.numbers("times"), slave.reply_ends(), strict=True)]
        assert [port.counts().errors for port in ports] == errors
        for slave, earlier in zip(slaves, edges):
            assert len(slave.peer.edges("rts")) - earlier == 2 * POLLS * (driver == "ace_uart")
    return Cost(busy_ns(before, after) / (POLLS * period_ns), statistics.fmean(delays), max(delays))
