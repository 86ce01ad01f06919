# SPDX-License-Identifier: GPL-2.0
"""Each way in which two chips' tables differ."""

import time
from termios import CRTSCTS

from guest import system
from guest.bench import (AUTOFLOW_CHIPS, CHIPS, FIFO_CHIPS, FIRST, Peer, check_echo, load, noise,
                         plug_in, with_peer)
from guest.control import rig
from guest.marks import sample_of
from guest.port import TIOCM_LOOP, Port
from guest.profiles import PC_PROFILES
from guest.registry import test

MARKS = [sample_of(*PC_PROFILES)]

CLASSES = {"tl16c450": "16450", "tg16c550m": "16550A"}


@test(chip=CHIPS, declared=(True, False))
def class_and_channels(chip, declared):
    plug_in(CHIPS[chip])
    log = system.KernelLog()
    system.insmod("board=" + (CHIPS[chip] if declared else CHIPS[chip].partition(",")[2]))
    channels = {"tl16c2550": 2, "tl16c554a": 4}.get(chip, 1) if declared else 1
    assert [line.partition(" is a ")[2] for line in log.lines("ace_uart.")] == [
        CLASSES.get(chip, "16550A with autoflow")] * channels


@test(chip=CHIPS)
def fifo_and_autoflow(chip):
    _, peer = with_peer(chip, cflag=CRTSCTS)
    registers = peer.do("peek")
    assert registers.fcr == (0x81 if chip in FIFO_CHIPS else 0)
    assert bool(registers.mcr & 0x20) == (chip in AUTOFLOW_CHIPS)
    # Only CTS in software needs the modem interrupt.
    assert bool(registers.ier & 8) == (chip not in AUTOFLOW_CHIPS)


@test(chip=(*CHIPS, "tl16c550c"))
def loopback_polls_where_it_cuts_the_irq(chip):
    load(CHIPS.get(chip, "tl16c550c,io=0x100,irq=5,clock=1843200"))
    port, at = Port(0, 9600), hex(FIRST.get(chip, 0x100))
    port.drive(TIOCM_LOOP)
    assert bool(rig(f"peek {at}").ier) == (chip in AUTOFLOW_CHIPS)
    check_echo([port], 40)
    port.drive(TIOCM_LOOP, False)
    assert rig(f"peek {at}").ier


# On a clone whose LSR lags too, each of the 243 bytes can wait 0.8 s for an RX timeout of its own.
@test(name=("tl16c2550", "16550a"), seconds=300)
def lagging_iir_invents_nothing(name):
    """At 50 baud a stale "trigger reached" lasts 1.25 ms, and one byte arrives meanwhile."""
    plug_in(CHIPS["tl16c2550"])
    system.insmod(f"board={name},io=0x100,ports=2,irq=5,clock=14745600")
    port, _ = Port(0, 50), Port(1)
    port.set_trigger(8)
    # A busy neighbour brings the handler back to this port while its IIR is stale.
    for access in range(3, 30):
        rig(f"after-access {access} inject 0x100 hex=99")
        rig(f"after-access 2 inject 0x108 hex={noise(8).hex()}")
        rig(f"inject 0x100 hex={noise(8).hex()}")
        time.sleep(0.01)
        expected = noise(8) + (b"" if rig("pending").count else b"\x99")
        rig("cancel")
        assert port.read(9, 1.5) == expected


@test(chip=FIFO_CHIPS)
def raised_trigger_invents_nothing(chip):
    """At 50 baud the TL16C554A goes by the old level for 10 ms more."""
    port, peer = with_peer(chip, 50)
    port.set_trigger(4)
    time.sleep(0.05)
    port.set_trigger(14)
    peer.do("inject", f"hex={noise(5).hex()}")
    assert port.read(patience=1.5) == noise(5)


@test()
def declared_chip_loses_to_the_registers():
    plug_in(CHIPS["tl16c450"])
    log = system.KernelLog()
    system.insmod("io=0x100 irq=5 chip=tg16c550m")
    assert len(log.lines("declared a tg16c550m", "show a 16450")) == 1
    peer, port = Peer(baud=9600), Port(0, 9600)
    port.write(noise(40))
    assert peer.await_heard(40) == noise(40)


@test()
def clock_past_the_rating():
    log = system.KernelLog()
    load("tl16c450,io=0x100,irq=5,clock=14745600", "tg16c550m,io=0x108,irq=5,clock=14745600")
    assert len(log.lines("rated")) == len(log.lines("9000000", "tl16c450")) == 1
