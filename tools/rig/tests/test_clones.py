# SPDX-License-Identifier: GPL-2.0
"""UARTs that depart from TI's. They may cost speed, but never data."""

import errno
import fcntl
import termios
import time
from termios import CRTSCTS, CSTOPB, INPCK, PARENB, PARMRK

from guest import system
from guest.bench import (MS, Peer, check_echo, new_board, noise, plug_in, plugged, refusal,
                         setserial, suspend)
from guest.control import rig
from guest.marks import needs, sample_of, slow
from guest.port import (RS485_HIGH, RS485_LOW, TIOCCBRK, TIOCSBRK, TIOCVHANGUP, TTY_BREAK,
                        TTY_NORMAL, TTY_PARITY, Port)
from guest.profiles import DEPARTURES, PC_PROFILES, here
from guest.registry import test

MARKS = [sample_of(*PC_PROFILES)]

BOARD = "io=0x100,irq=5"
CLOCK = 14745600
TIOCSERGETLSR = 0x5459


def load_clone(departures, keys="", chip="tl16c550c"):
    """The driver is told nothing of the chip but what keys say."""
    plug_in(f"{chip},{BOARD},clock={CLOCK}" + "".join(f",{name}=1" for name in departures.split()))
    log = system.KernelLog()
    system.insmod(f"board={BOARD},{keys}".rstrip(","))
    return log


def normal(data):
    return [(TTY_NORMAL, byte) for byte in data]


@test(departure=DEPARTURES[:-1], chip=("tl16c450", "tg16c550m", "tl16c550c"))
def carries_data_and_nothing_else(departure, chip):
    timed, polled = departure != "instant_loopback", departure == "stuck_modem"
    log = load_clone(departure, "" if timed else f"clock={CLOCK}", chip)
    baud = here().polled_baud(9600, 1) if polled and chip == "tl16c450" else 9600
    peer = Peer(baud=baud)
    for count in (1, 2):
        peer.send(b"while closed")
        time.sleep(0.02 * 9600 / baud)
        port = Port(0, baud)
        assert port.attribute("measured_clock") == str(CLOCK * timed)
        peer.send(noise(100))
        port.write(noise(100, 1))
        assert port.read(patience=0.05) == noise(100) and port.counts().errors == 0
        assert peer.await_heard(100 * count) == noise(100, 1) * count
        assert port.attribute("service") == ("polling" if polled else "interrupts")
        port.close()
    assert len(log.lines("polling")) == polled


@test()
def fifo_always_on_keeps_nothing_over_a_hangup():
    load_clone("fifo_always_on")
    peer, port = Peer(baud=300), Port(0, 300)
    port.write(noise(100))
    time.sleep(0.05)
    fcntl.ioctl(port, TIOCVHANGUP)
    time.sleep(1)
    assert peer.heard() == noise(2)


@test()
def error_is_marked_though_lsr_bit_7_clears():
    load_clone("fifo_error_clears")
    peer, port = Peer(0x100, 1200, "frame=8E1"), Port(0, 1200, PARENB, INPCK)
    assert port.attribute("bursts") == "1"
    port.set_trigger(8)
    port.show_flags()
    for position in range(8):
        data = noise(12, position)
        peer.send(data[:position])
        peer.send(data[position:position + 1], "error=parity")
        peer.send(data[position + 1:])
        for _ in range(30):
            port.ask(TIOCSERGETLSR)
            time.sleep(0.002)
        want = normal(data)
        want[position] = (TTY_PARITY, data[position])
        assert port.read_flagged(0.15) == want, position
    assert port.counts().parity == 8


@test()
def bursts_end_if_lsr_bit_7_never_sets():
    load_clone("")
    peer, port = Peer(0x100, 9600, "frame=8E1"), Port(0, 9600, PARENB, INPCK)
    peer.do("fault", "lsr_low=0x80")
    port.show_flags()
    for position in (0, 3):
        peer.send(b"good"[:position])
        peer.send(b"!", "error=parity")
        peer.send(b"and more bytes")
        assert port.read_flagged(0.05) == [*normal(b"good"[:position]), (TTY_PARITY, 33),
                                           *normal(b"and more bytes")]


@test(baud=(9600, 115200), frame=("8N1", "8N2"), keys=("", "rs485=low"))
def early_temt_cuts_no_stop_bit(baud, frame, keys):
    """With rs485=low there is no loopback, so the chip cannot be asked."""
    load_clone("early_temt", f"clock={CLOCK},{keys}")
    peer, port = Peer(0x100, baud, f"frame={frame}"), Port(0, baud, CSTOPB * (frame == "8N2"))
    port.set_rs485(RS485_LOW if keys else RS485_HIGH)
    for length in (1, 2, 17):
        port.write(noise(length))
        port.drain()
        drained = rig("stats").time
        time.sleep(0.01)
        end = peer.do("times").numbers("ends")[-1]
        assert peer.edges("rts")[-1][0] >= end and drained >= end


@test()
def early_temt_spoils_no_byte_before_a_break():
    load_clone("early_temt")
    peer, port = Peer(baud=9600), Port(0, 9600)
    port.write(b"last")
    fcntl.ioctl(port, TIOCSBRK)
    time.sleep(0.01)
    fcntl.ioctl(port, TIOCCBRK)
    assert peer.edges("break")[0][0] >= peer.do("times").numbers("ends")[3]


@test(departures=("deaf_at_divisor_1", "deaf_at_divisor_1 early_trigger"),
      clock=(1843200, 24000000))
@needs("ti-chips")
def trigger_test_goes_by_what_it_saw(departures, clock):
    plug_in(f"tl16c550c,{BOARD},clock={clock},{departures.replace(' ', '=1,')}=1")
    log = system.KernelLog()
    system.insmod(f"board={BOARD}")
    assert bool(log.lines("for each byte")) == ("early_trigger" in departures)


@test()
def chip_that_loops_no_data_back_gets_no_bursts():
    plug_in(f"tl16c550c,{BOARD}")
    rig("fault 0x100 lsr_low=0x01")
    log = system.KernelLog()
    system.insmod(f"board={BOARD}")
    assert log.lines("for each byte") and log.lines("cannot be measured")


@test(keys=("skip_test", "rs485=low", "console=0:115200"))
def named_chip_is_not_trusted_untested(keys):
    plug_in(f"tl16c550c,{BOARD},early_trigger=1,fake_autoflow=1")
    system.insmod(f"board=tl16c550c,{BOARD},clock=1843200,{keys}".rstrip(","))
    peer, port = Peer(), Port(cflag=CRTSCTS)
    peer.send(noise(300))
    assert port.read(patience=0.05) == noise(300) and port.attribute("flow_control") != "auto"


@test()
def channel_is_trusted_like_the_rest_of_its_chip():
    plug_in(f"tl16c2550,{BOARD},clock={CLOCK}")
    system.insmod(f"board=tl16c2550,{BOARD},console=0:115200")
    port = Port(cflag=CRTSCTS)
    assert (port.attribute("flow_control"), port.attribute("uartclk")) == ("auto", str(CLOCK))


@test(chip=("tl16c450", "tl16c550c"), irq=(5, 0))
def break_without_data_is_reported(chip, irq):
    plug_in(f"{chip},{BOARD},break_without_data=1")
    system.insmod(f"board=io=0x100,irq={irq}")
    peer, port = Peer(baud=1200), Port(0, 1200, iflag=PARMRK)
    port.show_flags()
    peer.do("send", f"break={20 * MS}")
    assert port.read_flagged(0.1) == [(TTY_BREAK, 0)]
    # The CPU is away until the next byte has come too.
    peer.do("send", f"break={20 * MS}")
    peer.send(b"x")
    rig(f"stall {45 * MS}")
    assert port.read_flagged(0.1) == [(TTY_BREAK, 0), *normal(b"x")]
    assert port.counts().brk == 2


@test()
def early_thre_overfills_nothing_under_cts():
    """The FIFO has had the time to empty, but CTS has held it."""
    load_clone("early_thre")
    peer, port = Peer(), Port(cflag=CRTSCTS)
    peer.do("after-heard", "4 pins 0x100 cts=0")
    rig(f"after {30 * MS} pins 0x100 cts=1")
    port.write(noise(200))
    assert peer.await_heard(200) == noise(200)


@test()
def early_thre_hides_behind_no_input():
    """With a plug, a TG16C550M's byte arrives just as the early interrupt does."""
    load_clone("early_thre", chip="tg16c550m")
    check_echo(plugged([0x100], 1200), 60, patience=0.05)


@test(chip=("tg16c550m", "tl16c554a"))
def fake_autoflow_gives_way_to_software(chip):
    log = load_clone("fake_autoflow", chip=chip)
    peer, port = Peer(), Port(cflag=CRTSCTS)
    peer.do("pins", "cts=0")
    time.sleep(0.01)
    port.write(b"held")
    time.sleep(0.01)
    assert peer.heard() == b"" and len(log.lines("autoflow fails")) == 1
    assert (port.attribute("flow_control"), port.attribute("chip_class")) == ("software", "16550A")
    peer.do("pins", "cts=1")
    assert peer.await_heard(4) == b"held"


@test()
def clock_jumper_outlasts_a_suspend_and_a_reload():
    load_clone("clock_jumper")
    peer, port = Peer(), Port()
    port.drive(termios.TIOCM_DTR, False)
    suspend()
    port.write(b"same rate")
    assert peer.await_heard(9) == b"same rate"
    port.close()
    system.rmmod()
    system.insmod(f"board={BOARD}")
    assert Port().attribute("uartclk") == str(CLOCK)


@test(baud=(50, 300, 9600), irq=(5, 0), keys=("", "skip_test"))
def lagging_lsr_invents_nothing(baud, irq, keys):
    plug_in(f"tl16c2550,{BOARD},lagging_lsr=1")
    system.insmod(f"board=tl16c2550,io=0x100,irq={irq},clock=1843200,{keys}".rstrip(","))
    peer, port = Peer(0x100, baud, "frame=8E1"), Port(0, baud, PARENB, INPCK)
    port.set_trigger(8)
    port.show_flags()
    peer.send(noise(11))
    peer.send(b"!", "error=parity")
    peer.send(b"end")
    assert port.read_flagged(0.05 + 130 / baud) == [*normal(noise(11)), (TTY_PARITY, 33),
                                                    *normal(b"end")]


@test(way=("key", "setserial"))
def part_without_loopback_is_driven_on_the_users_word(way):
    plug_in(f"tg16c550m,{BOARD},no_loopback=1")
    peer = Peer()
    system.insmod("spare=1 isapnp=0")
    refusal(lambda: new_board(BOARD), "loopback test", "skip_test", error=errno.ENODEV)
    if way == "key":
        new_board(f"skip_test,{BOARD}")
    else:
        setserial(0, "uart 16550A port 0x100 irq 5")
    assert peer.heard() == b""
    check_echo(plugged([0x100], first=way == "key"))


@test(reads=("ones", "zeros", "last"))
def empty_bus_is_no_uart(reads):
    rig(f"empty reads={reads}")
    for keys in ("", ",skip_test"):
        refusal(lambda: system.insmod(f"board={BOARD}{keys}"), "no UART", error=errno.ENODEV)


@test(seconds=300, reads=("zeros", "last"), irq=(5, 0), chip=("tl16c450", "tl16c550c"),
      byte=("03", "60", "61", "c1"))
@slow.where(reads="zeros", irq=0)
def board_leaves_an_empty_bus(reads, irq, chip, byte):
    """At each access in turn. These bytes, left on the bus, look like LCR, LSR and IIR."""
    rig(f"empty reads={reads}")
    plug_in(f"{chip},{BOARD}")
    system.insmod(f"board=io=0x100,irq={irq},clock=1843200")
    data = bytes.fromhex(byte) * (1 if chip == "tl16c450" else 8)
    time_to_notice = 15     # an idle port makes two accesses a second
    for access in range(1, 14):
        port = Port(0, 2400)
        counted = port.counts().rx
        rig(f"after-access {access} fault 0x100 dead=1")
        rig(f"inject 0x100 hex={data.hex()}")
        assert port.hung_up(time_to_notice), access
        port.close()
        rig("fault 0x100 dead=0")
        port = Port(0, 2400)
        counts = port.counts()
        assert counts.rx - counted <= len(data) and not counts.errors, access
        port.close()
