# SPDX-License-Identifier: GPL-2.0
"""The real setserial."""

import os
import time
from termios import CRTSCTS

from guest import system
from guest.bench import (QUAD, Peer, addresses, check_echo, load, plug_in, plugged, refusal,
                         setserial)
from guest.control import rig
from guest.port import SERIAL_TYPE, Port
from guest.registry import PC_I386, STOCK_KERNELS, test


def echo_and_close(places, first=0, baud=115200):
    ports = plugged(places, baud, first=first)
    check_echo(ports)
    for port in ports:
        port.close()


@test(on=STOCK_KERNELS)
def reports():
    load(QUAD, more="spare=1")
    setserial(1, "close_delay 20 closing_wait 500 low_latency spd_cust divisor 7")
    assert system.shell("/usr/bin/setserial -G /dev/ttyS33") == (
        "/dev/ttyS33 uart 16550A port 0x0108 irq 5 baud_base 921600 spd_cust low_latency\n")
    everything = system.shell("/usr/bin/setserial -a /dev/ttyS33")
    assert all(part in everything for part in (
        "Line 33", "close_delay: 20", "divisor: 7", "closing_wait: 500"))
    assert setserial(4) == "/dev/ttyS36, UART: unknown, Port: 0x0000, IRQ: 0\n"


@test(on=STOCK_KERNELS)
def old_script():
    plug_in(QUAD)
    system.insmod("spare=4")
    setserial(0, "uart 16550A port 0x100 irq 5 baud_base 921600")
    setserial(1, "port 0x108 irq 5 baud_base 921600 autoconfig")
    setserial(2, "port 0x110 baud_base 921600 auto_irq ^skip_test autoconfig")
    for step in ("port 0x118", "irq 5", "uart 16550A", "baud_base 921600", "skip_test"):
        setserial(3, step)
    for index, address in enumerate(addresses(4)):
        assert f"UART: 16550A, Port: 0x{address:04x}, IRQ: 5" in setserial(index)
        peer, port = Peer(address), Port(index, cflag=CRTSCTS)
        port.write(b"a line that is longer than a FIFO")
        assert peer.await_heard(33) == b"a line that is longer than a FIFO"
        assert (peer.do("peek").fcr, peer.do("peek").mcr) == (0x81, 0x2b)


@test(on=(PC_I386,))
def fourport():
    """A 64-bit kernel does not pass set_multiport on from the guest's 32-bit setserial."""
    plug_in("tg16c550m,io=0x1a0,ports=4,irq=5,gate=not-out2,status=0x1bf,status_type=low,"
            "enable=0x1bf:0x80")
    log = system.KernelLog()
    system.insmod("spare=4")
    for index, address in enumerate(addresses(4, 0x1a0)):
        setserial(index, f"uart 16550A port {address:#x} irq 5 fourport")
    echo_and_close(addresses(4, 0x1a0))
    assert not log.lines("polling")
    assert "Invalid argument" in setserial(
        0, "set_multiport port1 0x1bf mask1 0xf match1 0xf", check=False)
    assert len(log.lines("set_multiport", "status=0x1bf,status_type=low")) == 1
    setserial(0, "set_multiport port1 0x107 mask1 0xff match1 0 port2 0x147 mask2 0xff match2 0",
              check=False)
    assert log.lines("status=0x107:0x147,status_type=high")


@test()
def uart_16450_and_back():
    load(QUAD)
    for name, fcr, autoflow in (("16450", 0, 0), ("16550A", 0x81, 0x20)):
        setserial(0, f"uart {name}")
        ports = plugged([0x100], 38400, CRTSCTS)
        check_echo(ports)
        assert (rig("peek 0x100").fcr, rig("peek 0x100").mcr & 0x20) == (fcr, autoflow)
        ports[0].close()


@test()
def fifo_that_is_not_there():
    load("tl16c450,io=0x100,irq=5")
    log = system.KernelLog()
    setserial(0, "uart 16550A")
    assert log.lines("no FIFO") and "UART: 16450" in setserial(0)
    echo_and_close([0x100], baud=38400)


@test(on=STOCK_KERNELS)
def uart_none_frees_the_address():
    load(QUAD, more="spare=1")
    assert "busy" in setserial(4, "uart 16550A port 0x108 irq 5", check=False)
    setserial(1, "uart none")
    assert not any(claim.startswith("0108") for claim in system.claims())
    setserial(4, "uart 16550A port 0x108 irq 5 baud_base 921600")
    echo_and_close([0x108], 4)
    setserial(4, "uart none")
    setserial(1, "autoconfig")
    echo_and_close(addresses(4))


@test()
def moved_port_leaves_the_status_register():
    load(f"{QUAD},status=0x140")
    plug_in("tl16c450,io=0x300,irq=5")
    log = system.KernelLog()
    setserial(1, "port 0x300 baud_base 115200 autoconfig")
    echo_and_close([0x100, 0x300, 0x110], baud=38400)
    assert not log.lines("status") and not log.lines("declared")


@test()
def irq_changes():
    load(QUAD)
    log = system.KernelLog()
    for irq, polled in ((0, True), (4, True), (5, False)):
        setserial(0, f"irq {irq}")
        ports = plugged([0x100])
        check_echo(ports)
        assert (rig("peek 0x100").ier == 0) == polled
        ports[0].close()
    assert len(log.lines("polling")) == len(log.lines("IRQ 4 is not available")) == 1


@test()
def autoconfig_tells_of_a_wrong_baud_base():
    plug_in(QUAD)
    log = system.KernelLog()
    system.insmod("spare=1")
    setserial(0, "port 0x100 irq 5 autoconfig")
    assert log.lines("baud_base is 115200", "921600") and Port().attribute("uartclk") == "1843200"


@test()
def type_beyond_setserials_is_refused():
    load(QUAD)
    refusal(lambda: Port().set_serial(SERIAL_TYPE, 13), "type 13", "16550A")


@test()
def mistakes():
    load(QUAD, more="spare=1")
    for index, arguments, *words in (
            (0, "port 0x104", "multiple of 8"), (0, "port 0x20", "out of range"),
            (0, "baud_base 268435457", "baud_base 268435457"), (4, "autoconfig", "no address"),
            (4, "port 0x300 autoconfig", "no UART", "0x300"),
            (4, "uart 16550A", "no UART", "0x300")):
        log = system.KernelLog()
        setserial(index, arguments, check=False)
        assert log.lines(f"ttyS{32 + index}", *words), arguments
    echo_and_close(addresses(4))


@test()
def port_in_memory_cannot_move():
    load("tg16c550m,mem=0xf0001000,irq=5,clock=14745600")
    log = system.KernelLog()
    assert "Invalid argument" in setserial(0, "port 0x300", check=False)
    assert log.lines("ttyS32", "cannot move")
    echo_and_close([0xf0001000])


@test()
def unprivileged_user_harms_nobody():
    load(QUAD)
    ports = plugged(addresses(2), 38400)
    os.chmod(ports[0].path, 0o666)
    if not (pid := os.fork()):
        os.setuid(1000)
        refused = ["not permitted" in setserial(0, forbidden, check=False) for forbidden in (
            "port 0x300", "irq 7", "autoconfig", "baud_base 9600")]
        for divisor in (0, 1, 65536, 65537, 0x7fffffff, 0):
            setserial(0, f"spd_cust divisor {divisor}")
            ports[0].write(b"x")
            time.sleep(0.002)
        os._exit(not all(refused))
    while not (ended := os.waitpid(pid, os.WNOHANG))[0]:
        check_echo(ports[1:], 50)
    assert ended[1] == 0


@test(register=("status=0x107", "enable=0x107:1"))
def board_register_stays_claimed(register):
    """It lies in the first port's addresses, and the other ports go on using it."""
    load(f"{QUAD},{register}", more="spare=1")
    setserial(0, "uart none")
    assert any(claim.startswith("0100-0107") for claim in system.claims())
    assert "busy" in setserial(4, "uart 16450 port 0x100", check=False)
    echo_and_close([0x108], first=1)
    setserial(0, "uart 16550A")
    echo_and_close([0x100])
