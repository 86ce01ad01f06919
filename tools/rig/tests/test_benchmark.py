# SPDX-License-Identifier: GPL-2.0
"""The measurements behind "rig bench". They run only when asked for, and print JSON."""

import json
import re
import time

from guest import polls, stalls, system, traffic
from guest.arrivals import Part, observe
from guest.bench import MS, Peer, new_board, noise, plug_in, scaled
from guest.control import rig
from guest.marks import by_name
from guest.port import RS485_HIGH
from guest.registry import MANY_8250_LINES, MANY_LINES_125_MIPS, test
from guest.workloads import CAPACITY, CAPACITY_SECONDS, DRIVERS, MOST_8250_PORTS, WORK

MARKS = [by_name("make bench")]

WIDE = (MANY_8250_LINES,)
BOTH_SPEEDS = (MANY_8250_LINES, MANY_LINES_125_MIPS)


def record(row, driver, **figures):
    print(json.dumps({"row": row, "driver": driver, **figures}))


def rows_at(mips):
    return [row for row, work in enumerate(WORK.values()) if work.mips == mips]


for machine in BOTH_SPEEDS:
    @test(on=(machine,), seconds=300, row=rows_at(machine.mips), driver=DRIVERS)
    def steady(row, driver):
        name, work = list(WORK.items())[row]
        if driver == "ace_uart" or work.ports <= MOST_8250_PORTS:
            record(name, driver, **traffic.measure(driver, work)._asdict())

    @test(on=(machine,), seconds=600, mips=(machine.mips,), length=CAPACITY_SECONDS, driver=DRIVERS)
    def capacity(mips, length, driver):
        record(f"{mips} MIPS, for {length} s", driver,
               ports=traffic.capacity(driver, CAPACITY._replace(seconds=length), MOST_8250_PORTS))


@test(on=WIDE, seconds=600, row=range(len(stalls.STALLED)), driver=DRIVERS)
def longest_stall(row, driver):
    name, work = list(stalls.STALLED.items())[row]
    record(name, driver, stall_ns=stalls.longest_stall(driver, work))


@test(on=WIDE, seconds=300, baud=polls.PERIODS, driver=DRIVERS)
def modbus_polls(baud, driver):
    period_ns = round(scaled(polls.PERIODS[baud]))
    record(f"{baud} baud, every {period_ns / MS:.0f} ms", driver,
           **polls.measure(driver, baud, period_ns)._asdict())


@test(on=WIDE, driver=DRIVERS)
def delivery(driver):
    work = traffic.Work("in", baud=115200)
    with traffic.opened(driver, work) as (port,):
        peer = Peer(traffic.FIRST, work.baud)
        # These end at each place in a burst, and in each burst between two pushes.
        messages, streams = ([observe(port, peer, 10e9 / work.baud, [Part(noise(length))]).delays
                              for length in lengths]
                             for lengths in (range(249, 257), range(400, 456)))
    for what, delays in (("any byte of a message of up to 256", map(max, messages)),
                         ("any byte of a stream", map(max, streams)),
                         ("the end of a stream", (each[-1] for each in streams))):
        record(f"Longest from the stop bit to read(), {what}, 115200 baud, in µs", driver,
               value=max(delays) / 1000)


@test(on=WIDE, driver=DRIVERS)
def idle(driver):
    with traffic.opened(driver, traffic.Work("in")):
        time.sleep(1)
        before = rig("stats").cycles
        time.sleep(30)
        record("Bus cycles a second on an idle open port", driver,
               value=(rig("stats").cycles - before) / 30)


@test(on=WIDE)
def memory():
    def in_use():
        """Of the kernel's heaps, less its caches, in KiB. Some is freed only after a while."""
        time.sleep(10)
        return sum(map(int, re.findall(r"^(?:SUnreclaim|VmallocUsed|Percpu): *(\d+)",
                                       system.read("/proc/meminfo"), re.M)))

    system.insmod("isapnp=0")
    before = in_use()
    for first in range(0x1000, 0x1200, 0x80):
        plug_in(board := f"tl16c554a,io={first:#x},ports=16,irq=5")
        new_board(board)
    record("Kernel memory for each of 64 closed ports, in KiB", "ace_uart",
           value=(in_use() - before) / 64)


@test(on=WIDE)
def detection():
    plug_in("tl16c554a,io=0x100,irq=5")
    system.insmod("isapnp=0")
    before = rig("stats").time
    new_board("tl16c554a,io=0x100,irq=5")
    record("Adding a board with one chip and a given IRQ, in ms", "ace_uart",
           value=(rig("stats").time - before) / 1e6)


@test(on=WIDE, driver=DRIVERS, baud=(9600, 115200), setting=("^low_latency", "low_latency"))
def latency(driver, baud, setting):
    with traffic.opened(driver, traffic.Work("in", baud=baud)) as (port,):
        system.shell(f"/usr/bin/setserial {port.path} {setting}")
        peer, delays = Peer(traffic.FIRST, baud), []
        system.prefault()
        for _ in range(9):
            peer.do("send", "idle=3000000")
            peer.send(b"x")
            assert port.read(1) == b"x"
            delays.append(rig("stats").time - peer.do("heard").sent_end)
        system.shell(f"/usr/bin/setserial {port.path} ^low_latency")
    case = "" if "^" in setting else " low_latency,"
    record(f"From a lone byte's stop bit to read(),{case} {baud} baud, in µs", driver,
           value=max(delays) / 1000)


def lag_after_send(driver, baud, chip, length, finish):
    """The worst of some tries, in microseconds from the last stop bit."""
    with traffic.opened(driver, traffic.Work("out", baud=baud, chip=chip)) as (port,):
        peer, lags = Peer(traffic.FIRST, baud), []
        system.prefault()
        for _ in range(9):
            lags.append(finish(port, peer, bytes(length)) - peer.do("times").numbers("ends")[-1])
            time.sleep(0.0013)
    return max(lags) / 1000


def drained(port, peer, data):
    port.write(data)
    port.drain()
    return rig("stats").time


def released(port, peer, data):
    port.set_rs485(RS485_HIGH)
    drained(port, peer, data)
    time.sleep(0.005)
    return peer.edges("rts")[-1][0]


@test(on=WIDE, driver=DRIVERS, baud=(9600, 115200))
def tcdrain(driver, baud):
    record(f"From the last stop bit to tcdrain's return, {baud} baud, in µs", driver,
           value=lag_after_send(driver, baud, "tl16c554a", 20, drained))


@test(on=WIDE, baud=(9600, 115200), lone=(False, True))
def rs485(baud, lone):
    """8250 refuses RS-485 on these ports."""
    case = "one byte on a TG16C550M, " * lone
    record(f"From the last stop bit to RS-485 release, {case}{baud} baud, in µs", "ace_uart",
           value=lag_after_send("ace_uart", baud, *(("tl16c554a", 20), ("tg16c550m", 1))[lone],
                                released))
