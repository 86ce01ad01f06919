# SPDX-License-Identifier: GPL-2.0
"""Rates, as they are on the wire."""

import termios

from guest import system
from guest.bench import Peer, load, setserial
from guest.control import rig
from guest.marks import sample_of
from guest.port import Port
from guest.profiles import MAIN_ARM, PC_PROFILES
from guest.registry import test

MARKS = [sample_of(*PC_PROFILES, *MAIN_ARM)]

RATES = (50, 75, 110, 134, 150, 300, 600, 1200, 1800, 2000, 2400, 3600, 4800, 7200, 9600, 19200,
         38400, 56000, 128000, 256000, 512000, 1000000)
# Divisors from the TL16C554A's Tables 9 to 12. Table 11 misprints 3333, 833 and 278, and Table 12
# doubles its rows where ten of them have a nearer divisor.
TABLES = {
    1843200: (2304, 1536, 1047, 857, 768, 384, 192, 96, 64, 58, 48, 32, 24, 16, 12, 6, 3, 2),
    3072000: (3840, 2560, 1745, 1428, 1280, 640, 320, 160, 107, 96, 80, 53, 40, 27, 20, 10, 5),
    8000000: (10000, 6667, 4545, 3717, 3333, 1667, 833, 417, 278, 250, 208, 139, 104, 69, 52, 26,
              13, 9, 4, 2, 1),
    16000000: (20000, 13333, 9091, 7435, 6667, 3333, 1667, 833, 556, 500, 417, 278, 208, 139, 104,
               52, 26, 18, 8, 4, 2, 1),
}


def bit_ns(port, address=0x100):
    """Time the start bit and eight data bits of a NUL."""
    rig(f"trace {address:#x}")
    port.write(b"\0")
    port.drain()
    fall, rise = rig(f"edges {address:#x}").numbers("edges")
    return (rise - fall) / 9


def check_divisor(port, clock, divisor):
    assert abs(bit_ns(port) - 16e9 * divisor / clock) < 1, (clock, divisor)


@test(clock=TABLES)
def datasheet_table(clock):
    load(f"tl16c554a,io=0x100,irq=5,clock={clock}")
    port = Port()
    for baud, divisor in zip(RATES, TABLES[clock]):
        port.configure(baud)
        check_divisor(port, clock, divisor)


@test()
def fastest():
    load("tl16c2550,io=0x100,irq=5,clock=24000000")
    port = Port(0, 1500000)
    check_divisor(port, 24000000, 1)
    port.configure(50)
    check_divisor(port, 24000000, 30000)


@test()
def large_error_shows():
    load("tl16c554a,io=0x100,irq=5,clock=4915200")
    log, port = system.KernelLog(), Port(0, 9600)
    for asked, told in ((57600, 61440), (4000000, 307200), (1, 5), (2**32 - 1 >> 1, 307200)):
        port.configure(asked)
        assert port.baud() == told
        assert len(log.lines("ttyS32", f" {asked} baud", f"is {told}")) == 1


@test()
def small_error_reads_back_as_asked():
    load("tl16c554a,io=0x100,irq=5,clock=16000000")
    log, port = system.KernelLog(), Port(0, 57600)
    assert port.baud() == 57600 and not log.lines()
    assert "speed 57600 baud" in system.shell(f"/usr/bin/stty -F {port.path}")
    check_divisor(port, 16000000, 17)


@test()
def aliases_of_38400():
    load("tl16c554a,io=0x100,irq=5,clock=14745600")
    port = Port(0, 38400)
    for setting, divisor in (("spd_hi", 16), ("spd_vhi", 8), ("spd_shi", 4), ("spd_warp", 2),
                             ("spd_cust divisor 30", 30), ("divisor 0", 24), ("spd_normal", 24)):
        setserial(0, setting)
        port.configure(9600)
        port.configure(38400)
        check_divisor(port, 14745600, divisor)
        assert termios.tcgetattr(port)[5] == termios.B38400


@test()
def b0_keeps_the_rate():
    load("tl16c554a,io=0x100,irq=5,clock=14745600")
    peer, port = Peer(baud=19200), Port(0, 19200)
    port.configure(0)
    chip = peer.do("peek")
    assert (chip.dtr, chip.rts, chip.divisor, port.baud()) == (0, 0, 48, 0)
