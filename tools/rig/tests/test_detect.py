# SPDX-License-Identifier: GPL-2.0
"""Finding the clock and the IRQ."""

import errno
import time

from guest import system
from guest.bench import (CHIPS, FIRST, MS, QUAD, Peer, addresses, check_echo, delete_board, load,
                         new_board, noise, plug_in, plugged, refusal)
from guest.control import rig
from guest.port import Port
from guest.registry import STOCK_KERNELS, test

CRYSTALS = (1843200, 3072000, 3686400, 7372800, 8000000, 14745600, 16000000, 18432000, 22118400,
            22000000, 24000000)

# What the kernel's probe_irq_on() sleeps, once for a board with irq=auto.
IRQ_PROBE = 0.13


def clock_of(line=32):
    return int(system.read(f"/sys/class/tty/ttyS{line}/uartclk"))


@test(chip=("tl16c450", "tg16c550m", "tl16c2550", "tl16c554a"))
def known_crystals(chip):
    system.insmod("isapnp=0")
    for address, clock in zip(range(0x1000, 0x2000, 0x20), CRYSTALS):
        plug_in(f"{chip},io={address:#x},irq=5,clock={clock}")
        new_board(f"{chip},io={address:#x},irq=5")
        assert clock_of() == clock
        peer, port = Peer(address, 9600), Port(0, 9600)
        port.write(b"U\0wire")
        assert peer.await_heard(6) == b"U\0wire"
        port.close()
        delete_board(hex(address))


@test(clock=(200000, 1000000, 5000000, 13560000, 16080000, 33000000))
def unknown_crystal(clock):
    plug_in(f"tl16c2550,io=0x100,irq=5,clock={clock}")
    system.insmod("io=0x100 irq=5")
    assert abs(clock_of() / clock - 1) < 0.002


@test()
def given_clock_is_obeyed_with_a_warning():
    plug_in(QUAD)
    log = system.KernelLog()
    system.insmod("io=0x100 irq=5 clock=1843200")
    assert clock_of() == 1843200 and len(log.lines("clock=1843200", "14745600")) == 1


@test()
def stall_at_any_moment():
    plug_in("tl16c554a,io=0x100,irq=5,clock=22000000")
    system.insmod("isapnp=0")
    for moment in range(0, 22 * MS, 700_000):
        rig(f"after-access 1 after {moment} stall {3 * MS}")
        new_board("io=0x100,irq=5")
        assert clock_of() == 22000000, moment
        delete_board("0x100")
    rig(f"every {10 * MS} stall {2 * MS}")
    new_board("io=0x100,irq=5")
    assert clock_of() == 22000000


@test(chip=CHIPS)
def quick_and_unseen(chip):
    plug_in(CHIPS[chip])
    system.insmod("isapnp=0")
    peer = Peer(FIRST[chip], 9600)
    peer.do("trace")
    peer.send(noise(200))
    started = time.monotonic()
    new_board(f"{chip},io={peer.at}")
    print(f"{time.monotonic() - started:.3f} s")
    assert time.monotonic() - started < IRQ_PROBE + 0.1 * system.slack()
    assert f"clock={clock_of()}" in CHIPS[chip]
    assert f"irq={system.read('/sys/class/tty/ttyS32/irq')}," in CHIPS[chip]
    assert not peer.do("edges").numbers("edges")
    assert not any(peer.edges(pin) for pin in ("dtr", "rts", "out1", "break"))
    assert peer.do("stats").numbers("writes")[7] == 0 and rig("stats").strays == 0


@test()
def sixteen_ports_are_quick_too():
    plug_in("tl16c554a,io=0x200,irq=5,ports=16")
    system.insmod("isapnp=0")
    started = time.monotonic()
    new_board("tl16c554a,io=0x200,ports=16")
    print(f"{time.monotonic() - started:.3f} s")
    assert time.monotonic() - started < IRQ_PROBE + 0.1 * system.slack()


@test(on=STOCK_KERNELS)
def auto_irq():
    plug_in("tl16c554a,io=0x100,irq=7:3:0:11")
    log = system.KernelLog()
    system.insmod("io=0x100 irq=auto chip=tl16c554a")
    ports = plugged(addresses(4))
    assert [port.attribute("irq") for port in ports] == ["7", "3", "0", "11"]
    assert len(log.lines("polling")) == len(log.lines("ttyS34", "jumper", "BIOS")) == 1
    check_echo(ports)


@test(irq=(5, 7))
def auto_irq_beside_busy_ports(irq):
    load(QUAD)
    plug_in(f"tl16c2550,io=0x200,irq={irq}")
    peer, port, data = Peer(baud=230400), Port(0, 230400), noise(4000)
    peer.send(data)
    new_board("tl16c2550,io=0x200")
    assert Port(4).attribute("irq") == Port(5).attribute("irq") == str(irq)
    assert port.read(len(data), 0.02) == data


@test(chip=("tg16c550m", "tl16c554a"))
def sound_fifo_passes_on_a_busy_line(chip):
    """Loopback begins with part of a character in the receiver."""
    plug_in(f"{chip},io=0x100,irq=5")
    system.insmod("isapnp=0")
    log = system.KernelLog()
    Peer(0x100, 9600).send(noise(4000))
    for _ in range(60):
        time.sleep(0.0013)
        new_board(f"{chip},io=0x100,irq=5,ports=1")
        delete_board("0x100")
    assert not log.lines("singly")


@test()
def clock_cannot_be_measured():
    """A console is never put in loopback."""
    plug_in("tl16c450,io=0x100,irq=5,clock=3686400")
    log = system.KernelLog()
    system.insmod("board=io=0x100,irq=5,console=0:9600")
    assert clock_of() == 1843200 and len(log.lines("cannot be measured", "give clock=")) == 1


@test()
def registers_that_are_no_uart():
    plug_in(QUAD)
    rig("fault 0x100 no_loopback=1")
    refusal(lambda: system.insmod("io=0x100"), "0x100", "loopback test", error=errno.ENODEV)
