# SPDX-License-Identifier: GPL-2.0
"""Finding the clock and the IRQ."""

import errno
import os
import time
from termios import CRTSCTS, FIONREAD, TCIFLUSH, tcflush, tcgetattr

from guest import mainline, system
from guest.bench import (CHIPS, FIRST, MS, QUAD, Peer, addresses, check_echo, delete_board, load,
                         new_board, noise, plug_in, plugged, refusal, scaled, setserial)
from guest.control import rig
from guest.marks import also_on, needs, sample_of
from guest.port import Port
from guest.profiles import PC_PROFILES, PLAIN_PROFILES, here
from guest.registry import STOCK_KERNELS, test

MARKS = [sample_of(*PC_PROFILES)]

CRYSTALS = (1843200, 3072000, 3686400, 7372800, 8000000, 14745600, 16000000, 18432000, 22118400,
            22000000, 24000000)

# What the kernel's probe_irq_on() sleeps, once for a board with irq=auto.
IRQ_PROBE = 0.13


def detection_time(chips):
    """A clock that moves once a tick needs many more characters."""
    return scaled(0.1) * system.slack() + 0.7 * chips * here().coarse_clock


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


@test(keys=("tl16c2550,ports=4", "ports=4"))
def each_chip_has_its_own_clock(keys):
    clocks = [1843200, 1843200, 14745600, 14745600]
    plug_in(f"tl16c2550,io=0x100,ports=4,irq=5,clock={':'.join(map(str, clocks))}")
    system.insmod(f"board={keys},io=0x100,irq=5")
    assert [clock_of(line) for line in range(32, 36)] == clocks


@test(given=("1843200:8MHz", "auto:8MHz", "auto:auto:8000000:8000000"))
def clock_takes_a_list(given):
    plug_in("tl16c2550,io=0x100,ports=4,irq=5,clock=1843200:1843200:7372800:7372800")
    log = system.KernelLog()
    system.insmod(f"board=tl16c2550,io=0x100,ports=4,irq=5,clock={given}")
    assert [clock_of(line) for line in range(32, 36)] == [1843200, 1843200, 8000000, 8000000]
    assert len(log.lines("but the clock")) == len(log.lines("ttyS34", "=8000000", "7372800")) == 1


@test()
def replayed_baud_base_is_obeyed_with_a_warning():
    load(QUAD)
    log = system.KernelLog()
    for _ in range(2):
        setserial(0, "uart 16550A port 0x100 irq 5 baud_base 115200")
    assert clock_of() == 1843200 and len(log.lines("baud_base is 115200", "921600")) == 1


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
    # Jiffies cannot tell so many stalls from lost ticks.
    assert Port().attribute("measured_clock") in ("22000000", "0" * here().coarse_clock)


@test(chip=CHIPS)
@also_on(*PLAIN_PROFILES).where(chip="tg16c550m")
def quick_and_unseen(chip):
    plug_in(CHIPS[chip])
    system.insmod("isapnp=0")
    peer = Peer(FIRST[chip], 9600)
    peer.do("trace")
    peer.send(noise(200))
    started = time.monotonic()
    new_board(f"{chip},io={peer.at}")
    took = time.monotonic() - started
    assert f"clock={clock_of()}" in CHIPS[chip]
    assert f"irq={system.read('/sys/class/tty/ttyS32/irq')}," in CHIPS[chip]
    assert not peer.do("edges").numbers("edges")
    assert not any(peer.edges(pin) for pin in ("dtr", "rts", "out1", "break"))
    assert peer.do("stats").numbers("writes")[7] == 0 and rig("stats").strays == 0
    print(f"{took:.3f} s")
    assert took < IRQ_PROBE + detection_time(1), "takes too long"


@test()
def sixteen_ports_are_quick_too():
    plug_in("tl16c554a,io=0x200,irq=5,ports=16")
    system.insmod("isapnp=0")
    started = time.monotonic()
    new_board("tl16c554a,io=0x200,ports=16")
    print(f"{time.monotonic() - started:.3f} s")
    assert time.monotonic() - started < IRQ_PROBE + detection_time(4)


@test(on=STOCK_KERNELS)
def auto_irq():
    plug_in("tl16c554a,io=0x100,irq=7:3:0:11")
    log = system.KernelLog()
    system.insmod("io=0x100 irq=auto chip=tl16c554a")
    ports = plugged(addresses(4), here().polled_baud(115200))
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


# A threaded handler cannot tell a pulse from an interrupt every 5 us, and the port is then polled.
@test(irq=(5, 7), baud=(921600,), trigger=(1,))
@test(irq=(5, 7), baud=(921600,), trigger=(8,))
@test(irq=(5, 7), baud=(115200,), trigger=(1, 8))
@needs("hard-irqs").where(baud=921600, trigger=1)
def irq_test_ignores_busy_neighbours(irq, baud, trigger):
    """The second board is described on IRQ 5, wherever its jumper is."""
    load(QUAD)
    plug_in(f"tl16c2550,io=0x200,irq={irq}")
    baud //= 2 ** round(here().slowness / 3)
    ports = [Port(index, baud, CRTSCTS) for index in range(2)]
    for port, address in zip(ports, addresses(2)):
        port.set_trigger(trigger)
        Peer(address, baud, "flow=rts").send(noise(64), "repeat=4000")
    for _ in range(3):
        new_board("tl16c2550,io=0x200,irq=5")
        for port in ports:
            tcflush(port, TCIFLUSH)
        newcomer = Port(4, None)
        assert all(port.ask(FIONREAD) or port.read(1) for port in ports)
        assert (newcomer.attribute("irq_state"), newcomer.attribute("service")) == (
            ("working", "interrupts") if irq == 5 else ("failed", "polling"))
        newcomer.close()
        delete_board("0x200")


@test()
def search_keeps_no_driver_from_an_irq():
    """Whenever it is stopped in mid-search, 8250 can open a port on any free IRQ."""
    plug_in("tl16c450,io=0x100,irq=5,ports=8")
    plug_in("tg16c550m,io=0x300,irq=7")
    system.insmod("isapnp=0")
    with mainline.lines([(0x300, 7, 1843200)]) as (path,):
        if not (searcher := os.fork()):
            new_board("io=0x100,ports=8")
            os._exit(0)
        opens = 0
        while not os.waitpid(searcher, os.WNOHANG)[0]:
            fd = os.open(path, os.O_RDWR | os.O_NONBLOCK)
            # A port that could not get its IRQ opens for root, but answers nothing.
            tcgetattr(fd)
            os.close(fd)
            opens += 1
    assert opens and Port(7).attribute("irq") == "5"


@test()
def irq_of_a_closed_8250_port():
    plug_in("tg16c550m,io=0x300,irq=5")
    with mainline.lines([(0x300, 5, 1843200)]):
        log = system.KernelLog()
        load(QUAD)
    assert len(log.lines("IRQ 5 is also ttyS2's", "setserial /dev/ttyS2 uart none")) == 1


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
    assert not log.lines("for each byte")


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
