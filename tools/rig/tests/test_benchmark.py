# SPDX-License-Identifier: GPL-2.0
"""The measurements behind "rig bench". They run only when asked for, and print JSON."""

import json
import statistics
import time

from guest import traffic
from guest.bench import Peer
from guest.control import rig
from guest.registry import MANY_8250_LINES, test
from guest.workloads import DRIVERS, MOST_8250_PORTS, WORK

WIDE = (MANY_8250_LINES,)


def record(row, driver, **figures):
    print(json.dumps({"row": row, "driver": driver, **figures}))


@test(on=WIDE, row=range(len(WORK)), driver=DRIVERS)
def steady(row, driver):
    name, work = list(WORK.items())[row]
    if driver == "ace_uart" or work.ports <= MOST_8250_PORTS:
        record(name, driver, **traffic.measure(driver, work)._asdict())


@test(on=WIDE, driver=DRIVERS)
def idle(driver):
    with traffic.opened(driver, traffic.Work("in")):
        time.sleep(1)
        before = rig("stats").cycles
        time.sleep(30)
        record("Bus cycles a second on an idle open port", driver,
               value=(rig("stats").cycles - before) / 30)


@test(on=WIDE, driver=DRIVERS, baud=(9600, 115200))
def latency(driver, baud):
    with traffic.opened(driver, traffic.Work("in", baud=baud)) as (port,):
        peer, delays = Peer(traffic.FIRST, baud), []
        for _ in range(9):
            peer.do("send", "idle=3000000")
            peer.send(b"x")
            assert port.read(1) == b"x"
            delays.append(rig("stats").time - peer.do("heard").sent_end)
    record(f"From a lone byte's stop bit to read(), {baud} baud, in µs", driver,
           value=statistics.median(delays) / 1000)
