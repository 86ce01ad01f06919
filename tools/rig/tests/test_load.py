# SPDX-License-Identifier: GPL-2.0
"""Loading and unloading, names, and the refusal of what cannot work."""

import errno
import os
import re

from guest import system
from guest.bench import (FAST_QUAD, QUAD, addresses, check_echo, load, our_lines, plug_in, plugged,
                         refusal)
from guest.control import rig
from guest.port import Port
from guest.registry import STOCK_KERNELS, test


def refuse_load(parameters, *words, error=errno.EINVAL):
    refusal(lambda: system.insmod(parameters), *words, error=error)
    assert not system.claims() and not our_lines() and not system.modules()


@test(on=STOCK_KERNELS)
def short_form():
    plug_in("tl16c554a,io=0x100,irq=5,clock=16000000")
    plug_in("tl16c450,io=0x300,irq=7")
    system.shell("/usr/bin/insmod /lib/modules/ace_uart.ko io=0x100,0x300 irq=5,7"
                 " chip=tl16c554a,tl16c450 clock=16000000,1843200")
    assert system.shell("/usr/bin/setserial -g /dev/ttyS3[2-9]").splitlines() == [
        "/dev/ttyS32, UART: 16550A, Port: 0x0100, IRQ: 5",
        "/dev/ttyS33, UART: 16550A, Port: 0x0108, IRQ: 5",
        "/dev/ttyS34, UART: 16550A, Port: 0x0110, IRQ: 5",
        "/dev/ttyS35, UART: 16550A, Port: 0x0118, IRQ: 5",
        "/dev/ttyS36, UART: 16450, Port: 0x0300, IRQ: 7"]
    assert "36: uart:16450" in system.read("/proc/tty/driver/ace_uart")
    check_echo(plugged([*addresses(4), 0x300], 9600), 50)
    assert rig("stats").strays == 0


@test(on=STOCK_KERNELS)
def irq_is_an_edge():
    """A level-triggered line would hide every stall that the other tests look for."""
    load(QUAD)
    assert "ace_uart" not in system.read("/proc/interrupts")
    Port()
    assert re.search(r"5-edge +ace_uart", system.read("/proc/interrupts"))


@test()
def no_board():
    system.insmod("isapnp=0")
    assert not our_lines()
    assert rig("stats").cycles == 0


@test()
def unload_leaves_the_chip_silent():
    load(QUAD)
    for port in plugged(addresses(4)):
        port.close()
    system.rmmod()
    for address in addresses(4):
        chip = rig(f"peek {address:#x}")
        assert (chip.ier, chip.mcr, chip.fcr, chip.intr) == (0, 0, 0, 0)
    assert not os.path.exists("/proc/tty/driver/ace_uart")


@test()
def open_port_keeps_the_module():
    load(QUAD)
    ports = plugged([0x100])
    assert "in use" in system.shell("/usr/bin/rmmod ace_uart", check=False)
    check_echo(ports)


@test(on=STOCK_KERNELS)
def empty_address():
    refuse_load("io=0x300 irq=5", "no UART", "0x300", "BIOS", "LPC", error=errno.ENODEV)


@test()
def partly_empty_address():
    plug_in("tl16c2550,io=0x100,irq=5")
    refuse_load("io=0x100 irq=5 chip=tl16c554a", "no UART", "0x110", error=errno.ENODEV)


@test()
def busy_address():
    refuse_load("io=0xcf8 irq=5", "0xcf8", "in use", "/proc/ioports", error=errno.EBUSY)


@test()
def overlapping_boards():
    plug_in(QUAD)
    log = system.KernelLog()
    system.insmod(f"board={QUAD} board=tl16c2550,io=0x118,irq=5")
    assert len(log.lines("0x118", "in use")) == 1
    assert our_lines() == [32, 33, 34, 35]


@test(on=STOCK_KERNELS)
def bad_irq():
    plug_in(QUAD)
    refuse_load("io=0x100 irq=9999", "IRQ 9999", "out of range")
    refuse_load("io=0x100 irq=4", "IRQ 4", "taken", error=errno.EBUSY)


@test()
def malformed():
    plug_in(QUAD)
    for parameters, *words in (
            ("io=300", "300", "write 0x300"),
            ("io=0x104", "0x104", "multiple of 8"),
            ("io=0x60", "0x60", "out of range"),
            ("io=0x10000", "0x10000", "out of range"),
            ("io=0xzz", "0xzz", "hexadecimal"),
            ("io=0x100 chip=tl16c999", "tl16c999", "not a known chip"),
            ("io=0x100 clock=115200", "115200", "baud_base"),
            ("io=0x100 irq=five", "five", "decimal"),
            ("io=0x100,0x108,0x110 irq=5,7", "irq= has 2", "io= has 3"),
            ("io=" + ",".join(["0x100"] * 170) + " io=" + ",".join(["0x100"] * 87),
             "more than 256 boards"),
            ("irq=5", "irq= has 1", "io= has 0"),
            ("io=0x100,0x108 line=40", "line= has 1", "io= has 2"),
            (f"board={QUAD} board=io=0x200 rs485=1", "rs485= has 1", "board=io=0x300,rs485="),
            ("io=0x100, irq=5", "io= ends in a comma", "space"),
            ("board=tl16c554a io=0x100", "no address", "space"),
            ("io=0x100,irg=5", "'irg'", "irq="),
            ("isapnp=0,io=0x100", "isapnp= takes one", "space"),
            ("io=0x100 rx_hold=0:1", "rx_hold= takes one"),
            (f"board={QUAD} board=tl16c450", "no address")):
        refuse_load(parameters, *words)
    assert rig("stats").cycles == 0


@test()
def as_people_type_it():
    plug_in("tl16c554a,io=0x100,ports=8,irq=5")
    for parameters, lines, name, expected in (
            ("io=0x100 irq=5 rs485=1", [32], "flow_control", "rs485"),
            ("rs485=1 io=0x100 irq=5", [32], "flow_control", "rs485"),
            ("io=0x100 irq=5 ports=8", range(32, 40), "port", "0x138"),
            ("io=0x100 irq=5 line=4", [4], "irq", "5"),
            ("io=0x100,0x120 irq=0 ports=1,2 line=50,60", [50, 60, 61], "port", "0x128"),
            ("io=0x100,irq=0", [32], "irq", "0"),
            ("io=0x100,irq=0 chip=16c554", range(32, 36), "irq", "0"),
            ("chip=ST16C554,io=0x100,irq=5", range(32, 36), "chip_class", "16550A with autoflow"),
            ("io=0x100 irq=5 chip=16C550", [32], "chip_class", "16550A with autoflow"),
            ("board=tl16c554a, io=0x100, irq=0", range(32, 36), "irq", "0"),
            ("board=tl16c554a, io=0x100 rx-trig-bytes=4", range(32, 36), "rx_trig_bytes", "4"),
            ("board=io=0x100,irq=0 io=0x108 irq=5", [32, 33], "irq", "5")):
        system.insmod(parameters)
        assert our_lines() == list(lines), parameters
        assert system.read(f"/sys/class/tty/ttyS{lines[-1]}/{name}") == expected, parameters
        system.rmmod()


@test()
def firmware_left_an_interrupt_pending():
    """With INTN high, one forgotten channel would hold the line up for all four."""
    plug_in(f"{QUAD},intn=high")
    rig("poke 0x119 2")
    rig("poke 0x11b 0x83")
    assert rig("stats irq=5").level == 1
    log = system.KernelLog()
    system.insmod(f"board={QUAD}")
    assert rig("stats irq=5").level == 0
    check_echo(plugged([0x100]))
    assert not log.lines("polling")


@test()
def demo():
    plug_in(FAST_QUAD)
    rig("wire 0x100 0x108")
    rig("wire 0x110 0x118")
    assert "All four files arrived intact." in system.shell("demo")
