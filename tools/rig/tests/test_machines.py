# SPDX-License-Identifier: GPL-2.0
"""What coarse timers and clocks, and busy CPUs, must not break."""

import contextlib
import ctypes
import os
import random
import signal
import struct
import time

from guest import loads, system
from guest.bench import (MS, QUAD, Peer, busy_share, delete_board, load, new_board, noise, plug_in,
                         scaled, with_peer)
from guest.control import rig
from guest.marks import needs, sample_of
from guest.port import LOW_LATENCY, RS485_HIGH, SERIAL_FLAGS, Port
from guest.profiles import PC_PROFILES, TICK, here
from guest.registry import COARSE, LPC, OLD_PC, OLD_PC_JIFFIES, PC, SLOW, test

MARKS = [sample_of(*PC_PROFILES)]

TICK_BOUND = (COARSE, OLD_PC, OLD_PC_JIFFIES)
CLOCKSOURCE = "/sys/devices/system/clocksource/clocksource0"
ADJ_TICK, NOMINAL_TICK = 0x4000, 10000
# Of struct timex on i386.
TIMEX_SIZE, TIMEX_TICK = 128, 44


@contextlib.contextmanager
def busy_cpu():
    if not (hog := os.fork()):
        os.execv("/bin/sh", ["sh", "-c", "while :; do :; done"])
    time.sleep(0.05)
    try:
        yield
    finally:
        os.kill(hog, signal.SIGKILL)
        os.waitpid(hog, 0)


def set_clock_speed(factor):
    timex = ctypes.create_string_buffer(TIMEX_SIZE)
    struct.pack_into("I", timex, 0, ADJ_TICK)
    struct.pack_into("i", timex, TIMEX_TICK, round(NOMINAL_TICK * factor))
    assert ctypes.CDLL(None).adjtimex(timex) >= 0


def measured_clock(description="io=0x100,irq=5"):
    new_board(description)
    clock = int(system.read("/sys/class/tty/ttyS32/measured_clock"))
    delete_board("0x100")
    return clock


@test(on=(*TICK_BOUND, SLOW, LPC))
def profile_is_what_it_says():
    profile = here()
    assert time.clock_getres(time.CLOCK_MONOTONIC) == (profile.tick or 1e-9)
    source = system.read(f"{CLOCKSOURCE}/current_clocksource")
    assert (source in ("pit", "jiffies")) == profile.old_chipset
    assert (" tsc " in system.read("/proc/cpuinfo")) != profile.old_chipset
    assert ("XT-PIC" in system.read("/proc/interrupts")) == profile.old_chipset

    def ns_to_read(first, count):
        with open("/dev/port", "rb", buffering=0) as ports:
            before = rig("stats").time
            os.pread(ports.fileno(), count, first)
            return rig("stats").time - before

    # The models' own window costs no cycles.
    on_bus, off_bus = (min(ns_to_read(first, 500) for _ in range(9)) for first in (0x1000, 0x4000))
    cycle = (on_bus - off_bus) / 500
    assert abs(cycle / profile.cycle_ns - 1) < 0.2


def release_lags(port, peer, baud, lengths=(1, 2, 8, 16, 17, 40)):
    lags = []
    for length in lengths:
        edges = len(peer.edges("rts"))
        port.write(noise(length))
        time.sleep(3 * TICK + (length + 2) * 10 / baud)
        _, (released, _) = peer.edges("rts")[edges:]
        lags.append(released - peer.do("times").numbers("ends")[-1])
    return lags


@test(on=TICK_BOUND, chip=("tl16c450", "tl16c554a"), busy=(False, True))
def rs485_release_needs_no_timer(chip, busy):
    port, peer = with_peer(chip)
    port.set_rs485(RS485_HIGH)
    with busy_cpu() if busy else contextlib.nullcontext():
        for baud in (9600, 19200, 38400, 115200):
            port.configure(baud)
            peer.do("peer", f"baud={baud}")
            lags = release_lags(port, peer, baud)
            print(f"{baud} baud: {min(lags) / 1000:.0f} to {max(lags) / 1000:.0f} us")
            assert 0 <= min(lags) and max(lags) <= 1e9 / baud + 150_000, (baud, lags)


@test(on=TICK_BOUND, irq=(5, 0), baud=(9600, 38400))
def rs485_reply_is_heard(irq, baud):
    """The slave answers after 3.5 characters."""
    load(f"tl16c554a,io=0x100,irq={irq},clock=1843200")
    peer, port = Peer(baud=baud), Port(0, baud)
    port.set_rs485(RS485_HIGH)
    for turn in range(10):
        peer.do("after-heard", f"8 after {int(45e9 / baud)} send 0x100 hex={noise(9, turn).hex()}")
        port.write(b"request!")
        assert port.read(9, 0.1) == noise(9, turn)


def rs485_ports(first, rates):
    peers = [Peer(first + 8 * index, baud) for index, baud in enumerate(rates)]
    ports = [Port(index, baud) for index, baud in enumerate(rates)]
    for port in ports:
        port.set_rs485(RS485_HIGH)
    return ports, peers


def check_last_release(peer, baud):
    end, = peer.do("times", f"from={peer.count_heard() - 1}").numbers("ends")
    lag = peer.edges("rts")[-1][0] - end
    assert 0 <= lag <= 1e9 / baud + 150_000, (baud, lag)


def spin(turns):
    """3000 turns take a tick on the old PC. A sleep would always end at one, and read the clock."""
    for _ in range(turns):
        pass


@test(on=(OLD_PC,))
def rs485_ports_do_not_wait_for_each_other():
    load(QUAD)
    rates, dice = (1200, 9600, 115200), random.Random(1)
    ports, peers = rs485_ports(0x100, rates)
    neighbour, sender, data = Port(3), Peer(0x118), noise(400)
    for _ in range(100):
        # The faster ports end during the slowest one's last character. The fastest ends with a
        # load of one byte, whose THRE is late, close to the THRE of the second.
        frames = [noise(count) for count in (2, 12, 129)]
        sender.send(data)
        spin(dice.randrange(3000))
        for port, frame in zip(ports, frames):
            port.write(frame)
            spin(dice.randrange(100))
        time.sleep(0.04)
        for peer, baud in zip(peers, rates):
            check_last_release(peer, baud)
        assert neighbour.read(len(data)) == data


@test(on=(OLD_PC,))
def rs485_release_is_prompt_among_many():
    """The fast port ends while the driver spins for the ends of 15 others."""
    load(*(f"tl16c554a,io={0x200 + 32 * index:#x},irq={irq},clock=1843200"
           for index, irq in enumerate((5, 7, 10, 11))))
    ports, peers = rs485_ports(0x200, (115200,) + (300,) * 15)
    for length in range(760, 820, 3):
        ports[0].write(noise(length))
        for port in ports[1:]:
            port.write(b"xy")
        time.sleep(0.1)
        check_last_release(peers[0], 115200)


@test(on=(OLD_PC, OLD_PC_JIFFIES))
def rs485_release_despite_a_waiting_tick():
    """The tick comes during the last THRE interrupt, so the clock is behind when it is read."""
    port, peer = with_peer("tl16c554a", 19200)
    port.set_rs485(RS485_HIGH)
    for turns in range(0, 3000, 25):
        peer.do("after-heard", "16 after-access 1 stall 250000")
        spin(turns)
        port.write(noise(16))
        time.sleep(0.012)
        check_last_release(peer, 19200)


@test(on=(OLD_PC, OLD_PC_JIFFIES), delay=(3, 7))
def rs485_delay_despite_a_waiting_tick(delay):
    """The tick comes while RTS is being set."""
    port, peer = with_peer("tl16c554a")
    port.set_rs485(RS485_HIGH, delay)
    for sent, turns in enumerate(range(0, 3000, 50)):
        spin(turns)
        rig("after-access 1 stall 250000")
        os.write(port.fd, b"x")
        time.sleep(0.02)
        start, = peer.do("times", f"from={sent}").numbers("starts")
        assert start - peer.edges("rts")[-2][0] >= delay * MS
        time.sleep(TICK)


@test(on=(OLD_PC,))
def rs485_spins_for_one_character_only():
    port, _ = with_peer("tl16c554a", 9600)
    port.set_rs485(RS485_HIGH)
    port.write(noise(300))
    assert busy_share(0.4) < 0.05


@test(on=TICK_BOUND, irq=(5, 0))
def drain_needs_no_timer(irq):
    load(f"tl16c554a,io=0x100,irq={irq},clock=1843200")
    peer, port = Peer(), Port()
    system.prefault()
    for baud in (1200, 9600, 38400):
        port.configure(baud)
        peer.do("peer", f"baud={baud}")
        for length in (1, 2, 16, 17, 40):
            port.write(noise(length))
            port.drain()
            lag = rig("stats").time - peer.do("times").numbers("ends")[-1]
            assert 0 <= lag < scaled(100_000), (baud, length)


def doctor():
    return system.shell("acectl doctor", check=False)


@test(on=(COARSE, OLD_PC), chip=("tl16c450", "tl16c554a"))
def polling_names_its_highest_rate(chip):
    safe = 2400 if chip == "tl16c450" else 38400
    load(f"{chip},io=0x100,irq=0,clock=1843200,ports=1")
    Port(0, safe).close()
    log = system.KernelLog()
    system.shell("/usr/bin/stty -F /dev/ttyS32 115200")
    assert len(log.lines("ttyS32", f"at most {safe} baud", "IRQ")) == 1
    remedy = doctor().splitlines()[-1].strip()
    assert remedy == f"stty -F /dev/ttyS32 {safe}"
    system.shell(f"/usr/bin/{remedy}")
    assert "Nothing is wrong" in doctor()

    peer, port, data = Peer(baud=safe), Port(0, safe), noise(safe // 20)
    peer.send(data)
    assert port.read(len(data)) == data and len(log.lines("ttyS32")) == 1


@test(on=(SLOW, LPC))
@needs("no-debug").where(on="slow")
def polling_that_the_cpu_cannot_afford_is_told():
    """At 31 MIPS the debug kernel keeps interrupts off for 1.3 ms as the first input comes."""
    load("tl16c450,io=0x100,irq=0,clock=1843200,ports=2")
    log, ports = system.KernelLog(), [Port(0), Port(1)]
    time.sleep(0.1)
    safe = int(ports[0].attribute("max_polled_baud"))
    assert 0 < safe < 115200 and len(log.lines("ttyS32", "keeps up with at most")) == 1

    ports[0].configure(safe)
    Peer(baud=safe).send(noise(100))
    assert ports[0].read(100) == noise(100) and ports[0].attribute("limits_exceeded") == ""


@test(on=(PC, *TICK_BOUND), irq=(5, 0))
def other_limits_are_told(irq):
    load(f"tl16c554a,io=0x100,irq={irq},clock=1843200")
    log, port = system.KernelLog(), Port(0, 9600)
    port.set_serial(SERIAL_FLAGS, LOW_LATENCY)
    port.set_rs485(RS485_HIGH, 1, 1)
    time.sleep(0.01)
    port.close()
    limits = (["low_latency", "rs485_gaps"] * bool(here().tick and not irq)
              + ["rs485_delays"] * here().coarse_clock)
    assert port.attribute("limits_exceeded").split() == limits
    assert len(log.lines("ttyS32", "beyond")) == doctor().count("tick") == len(limits)


@test(on=(PC, OLD_PC, OLD_PC_JIFFIES), seconds=120, clock=(1843200, 22000000),
      trouble=("busy", "slewed-fast", "slewed-slow"))
def clock_is_measured_despite(clock, trouble):
    plug_in(f"tl16c450,io=0x100,irq=5,clock={clock}")
    system.insmod("isapnp=0")
    try:
        set_clock_speed({"slewed-fast": 1.08, "slewed-slow": 0.92}.get(trouble, 1))
        with busy_cpu() if trouble == "busy" else contextlib.nullcontext():
            assert measured_clock() == clock
    finally:
        set_clock_speed(1)


@test(on=(OLD_PC, OLD_PC_JIFFIES), seconds=120, period_ms=(9, 50, 170))
def clock_that_loses_ticks_gives_no_wrong_result(period_ms):
    plug_in("tl16c550c,io=0x100,irq=5,clock=1843200")
    system.insmod("isapnp=0")
    rig(f"every {period_ms * MS + 1234} stall {7 * MS}")
    assert measured_clock() in (0, 1843200)


@test(on=(OLD_PC,), low_latency=(False, True))
def overload_is_curbed_without_a_tsc(low_latency):
    outcome = loads.measure("ace_uart", loads.Load(4, 921600, low_latency=low_latency))
    print(outcome)
    assert outcome.wait <= loads.LONGEST_WAIT
