# SPDX-License-Identifier: GPL-2.0
"""RS-485: when RTS moves, and what is heard."""

import errno
import fcntl
import os
import signal
import struct
import termios
import time
from termios import CRTSCTS, CSTOPB, PARENB

from guest import system
from guest.bench import (CHIPS, MS, QUAD, Peer, load, noise, plug_in, scaled, setserial, suspend,
                         temt_is_doubted, with_peer)
from guest.control import rig
from guest.marks import also_on, needs, sample_of, slow
from guest.port import RS485_HEARS_ITSELF, RS485_HIGH, RS485_LOW, TIOCGRS485, Port
from guest.profiles import MAIN_ARM, PC_PROFILES, PLAIN_PROFILES, here
from guest.registry import OLD_KERNELS, STOCK_KERNELS, test

MARKS = [sample_of(*PC_PROFILES, *MAIN_ARM, *OLD_KERNELS)]

POLARITIES = {"high": (RS485_HIGH, 1), "low": (RS485_LOW, 0)}
FRAMES = {"8N1": (0, 10), "8E2": (PARENB | CSTOPB, 12)}


def release_margin():
    """In ns, beyond one bit."""
    return 150000 if here().tick else scaled(20000)


def send_frame(port, peer, data, baud, sending=1, pause=0):
    """Returns the ns from RTS to the first start bit, and from the last stop bit to its release."""
    heard, edges = peer.count_heard(), len(peer.edges("rts"))
    port.write(data)
    port.drain()
    time.sleep(0.001 + pause + 26 / baud)
    assert peer.do("heard", f"from={heard}").data() == data
    (taken, on), (released, off) = peer.edges("rts")[edges:]
    times = peer.do("times", f"from={heard}")
    assert (on, off) == (sending, 1 - sending)
    return times.numbers("starts")[0] - taken, released - times.numbers("ends")[-1]


@test(seconds=120, chip=CHIPS, polarity=POLARITIES, frame=FRAMES)
@slow.where(polarity="low", frame="8E2")
@also_on("5.10").where(chip="tl16c554a", polarity="low", frame="8N1")
@also_on(*PLAIN_PROFILES).where(chip="tl16c554a", polarity="high", frame="8N1")
def turnaround(chip, polarity, frame):
    (flags, sending), (cflag, bits) = POLARITIES[polarity], FRAMES[frame]
    port, peer = with_peer(chip)
    port.set_rs485(flags)
    for baud in (1200, 9600, 115200, 921600)[:4 if "14745600" in CHIPS[chip] else 3]:
        port.configure(baud, cflag)
        peer.do("peer", f"baud={baud} frame={frame}")
        for length in (1, 2, 15, 16, 17, 256):
            lead, lag = send_frame(port, peer, noise(length), baud, sending)
            # The TG16C550M's TEMT comes a character late after a lone byte.
            excuse = bits if chip == "tg16c550m" and length == 1 else 0
            excuse += int(frame[2]) * temt_is_doubted(chip)
            assert lead > 0, (baud, length)
            assert lag >= 0, (baud, length)
            late = lag - (1 + excuse) * 1e9 / baud - release_margin()
            assert late <= 0, f"is {'under' if late < 10000 else 'over'} 10 µs late: {baud, length}"


@test(name=("tl16c554a", "tg16c550m", "16550a"))
@needs("pc").where(name="16550a")
def release_waits_only_for_the_chips_own_lag(name):
    """At 50 baud, the two clocks that a TG16C550M needs to show its echo are 2.5 ms."""
    chip = name if name in CHIPS else "tg16c550m"
    plug_in(CHIPS[chip])
    system.insmod(f"board={name},{CHIPS[chip].partition(',')[2]}")
    peer, port = Peer(baud=50), Port(0, 50)
    port.set_rs485(RS485_HIGH)
    lags = []
    # Each length moves the end against the timer's checks of TEMT, which are 8 ms apart.
    for length in range(2, 10):
        lags.append(send_frame(port, peer, noise(length), 50)[1])
    assert (min(lags) >= 2.5 * MS) == (chip == "tg16c550m"), lags


@test(on=STOCK_KERNELS, irq=(5, 0))
def delays(irq):
    load(f"tl16c554a,io=0x100,irq={irq},clock=14745600")
    peer, port = Peer(), Port()
    port.set_rs485(RS485_HIGH, 3, 5)
    lead, lag = send_frame(port, peer, noise(40), 115200, pause=0.005 + here().tick)
    margin = scaled(0.05 * MS) + 1e9 * here().tick * here().coarse_clock
    assert 3 * MS < lead < 3 * MS + margin and 5 * MS < lag < 5 * MS + margin


@test(chip=CHIPS)
def echo_is_dropped_and_a_prompt_reply_kept(chip):
    port, peer = with_peer(chip, 19200)
    port.set_rs485(RS485_HIGH)
    for length in (2, 15, 16, 17, 40):
        # The models' peer has no echo, so each character is put back as its stop bit ends.
        for count in range(1, length + 1):
            peer.do("after-heard", f"{count} after 523000 inject {peer.at} hex=ee")
        peer.do("after-heard", f"{length} after 575000 send {peer.at} hex={b'reply'.hex()}")
        port.write(noise(length))
        assert port.read(patience=0.05) == b"reply", length
    assert port.counts().errors == 0


@test(chip=CHIPS, hears=(False, True))
@also_on(*MAIN_ARM).where(chip="tl16c554a", hears=False)
def own_echo(chip, hears):
    port, peer = with_peer(chip)
    peer.do("wire", "plug")
    port.set_rs485(RS485_HIGH | RS485_HEARS_ITSELF * hears)
    for baud in (1200, 9600, 57600):
        port.configure(baud)
        for length in (1, 2, 17, 40):
            port.write(noise(length))
            port.drain()
            echo = port.read(patience=0.06)
            assert not (hears and port.counts().overrun), f"overruns at {baud} baud"
            assert echo == noise(length) * hears, (baud, length)


@test(chip=("tg16c550m",))
def echo_that_comes_after_temt_is_dropped(chip):
    """The last byte comes a baud clock after TEMT. Each length moves the check for TEMT."""
    port, peer = with_peer(chip, 1200)
    peer.do("wire", "plug")
    port.set_rs485(RS485_HIGH)
    for length in (*range(2, 17), *range(2, 17), *range(2, 17)):
        port.write(noise(length))
        port.drain()
        assert port.read(patience=0.02) == b"", length


@test()
def input_from_before_the_send_is_kept():
    port, peer = with_peer("tl16c554a", 1200)
    port.set_trigger(8)
    port.set_rs485(RS485_HIGH)
    peer.do("inject", "hex=" + b"early".hex())
    port.write(b"request")
    assert port.read() == b"early"


@test(chip=("tl16c554a", "tg16c550m"))
def flow_control_is_off_meanwhile(chip):
    port, peer = with_peer(chip, cflag=CRTSCTS)
    peer.do("pins", "cts=0")
    port.set_rs485(RS485_HIGH)
    assert not peer.do("peek").mcr & 0x20
    send_frame(port, peer, b"goes out", 115200)
    port.set_rs485(0)
    port.write(b"waits")
    time.sleep(0.01)
    assert peer.heard() == b"goes out" and peer.do("peek").rts == 1
    peer.do("pins", "cts=1")
    assert peer.await_heard(13) == b"goes outwaits"


@test()
def break_holds_the_bus():
    port, peer = with_peer("tl16c554a")
    port.set_rs485(RS485_HIGH)
    termios.tcsendbreak(port, 0)
    time.sleep(0.01 + 3 * here().tick)
    (taken, _), (released, _) = peer.edges("rts")[-2:]
    (began, _), (ended, _) = peer.edges("break")
    # The bus waits 2 ms for data to follow.
    margin = scaled(50000) + 3e9 * here().tick
    assert taken <= began and 2 * MS <= released - ended < 2 * MS + margin
    assert 0 <= send_frame(port, peer, b"no wait after this", 115200)[1] < 0.5 * MS


@test(on=STOCK_KERNELS)
@needs("pc")
def no_echo_until_a_program_asks():
    plug_in(QUAD)
    system.insmod(f"board={QUAD},rs485=high:off:off:off")
    peers = [Peer(0x100, 9600), Peer(0x108, 9600)]

    def answer(index):
        port, heard = Port(index, None), peers[index].count_heard()
        peers[index].send(b"hello\r")
        assert port.read(patience=0.05) == b"hello\n"
        port.close()
        return peers[index].heard()[heard:]

    assert [answer(0), answer(0), answer(1)] == [b"", b"", b"hello\r\n"]
    assert not peers[0].edges("rts")
    system.shell("/usr/bin/stty -F /dev/ttyS32 echo")
    assert answer(0).startswith(b"h")


@test(on=STOCK_KERNELS)
@needs("pc")
def board_key():
    plug_in(QUAD)
    system.insmod("board=tl16c554a,io=0x100,irq=5,rs485=low:off:high:low")
    peers = [Peer(0x100 + 8 * index) for index in range(4)]
    assert [[level for _, level in peer.edges("rts")] for peer in peers] == [[1], [], [], [1]]
    ports = [Port(index) for index in range(4)]
    assert [struct.unpack_from("I", fcntl.ioctl(port, TIOCGRS485, bytes(32)))[0]
            for port in ports] == [RS485_LOW, 0, RS485_HIGH, RS485_LOW]
    assert ports[0].attribute("uartclk") == "14745600"
    send_frame(ports[0], peers[0], b"low", 115200, 0)
    send_frame(ports[2], peers[2], b"high", 115200, 1)


@test(polarity=POLARITIES)
def bus_is_released(polarity):
    sending = POLARITIES[polarity][1]
    plug_in(QUAD)
    system.insmod(f"board={QUAD},rs485={polarity}")
    peer = Peer(baud=9600)

    def released_without_a_cut():
        time.sleep(0.03)
        return peer.do("peek").rts != sending and peer.do("heard").errors == 0

    assert released_without_a_cut()
    edges = peer.edges("rts")
    setserial(0, "auto_irq autoconfig")
    port = Port(0, 9600)
    suspend(power_cut=False)
    assert peer.edges("rts") == edges

    port.write(noise(2000))
    time.sleep(0.05)
    termios.tcflush(port, termios.TCOFLUSH)
    assert released_without_a_cut()
    suspend()
    assert released_without_a_cut()
    port.close()

    setserial(0, "closing_wait none")
    if not (writer := os.fork()):
        Port(0, 9600).write(noise(20000))
    time.sleep(scaled(0.1))
    assert peer.do("peek").rts == sending
    os.kill(writer, signal.SIGKILL)
    os.waitpid(writer, 0)
    assert released_without_a_cut()
    assert peer.edges("rts")[-1][0] >= peer.do("times").numbers("ends")[-1]


@test()
def slow_turnaround_beside_fast_ports():
    load(QUAD)
    slow, slow_peer = Port(0, 1200), Peer(baud=1200)
    slow.set_rs485(RS485_HIGH, 1, 1)
    fast = [Port(index) for index in (1, 2, 3)]
    for index in (1, 2, 3):
        Peer(0x100 + 8 * index).send(noise(4000, index))
    for _ in range(5):
        send_frame(slow, slow_peer, b"poll", 1200, pause=0.002)
    assert [port.read(4000) for port in fast] == [noise(4000, index) for index in (1, 2, 3)]


@test()
@needs("pc")
def not_on_the_console():
    plug_in(QUAD)
    system.insmod(f"board={QUAD},console=0:115200")
    try:
        Port().set_rs485(RS485_HIGH)
    except OSError as error:
        assert error.errno == errno.EBUSY
    else:
        raise AssertionError("it was accepted")


@test(baud=(1200, 115200), fault=("lsr_low=0x40", "lsr_low=0x60 drop_thre=1"), length=(4, 40))
def transmitter_never_empties(baud, fault, length):
    port, peer = with_peer("tl16c554a", baud)
    port.set_rs485(RS485_HIGH)
    peer.do("fault", fault)
    cycles, log = rig("stats").cycles, system.KernelLog()
    port.write(noise(length))
    time.sleep(0.05 + 3000 / baud)
    # The checks back off by the clock, which may stand still for a tick.
    assert rig("stats").cycles - cycles < (1000 if here().coarse_clock else 200)
    assert peer.do("peek").rts == 0
    assert port.attribute("recovered_stuck_transmitter") == "1" and log.lines("does not empty")

    peer.do("fault", "lsr_low=0 drop_thre=0")
    assert peer.await_heard(length) == noise(length)
    time.sleep(0.01 + 20 / baud)
    send_frame(port, peer, b"works again", baud)


@test()
@needs("ti-chips")
def clock_slower_than_declared_cuts_nothing():
    plug_in("tl16c554a,io=0x100,irq=5,clock=1843200")
    system.insmod(f"board={QUAD}")
    peer, port = Peer(baud=1200), Port(0, 9600)
    port.set_rs485(RS485_HIGH)
    assert send_frame(port, peer, noise(40), 1200)[1] >= 0


@test(chip=CHIPS, polarity=POLARITIES)
def turned_on_with_bytes_in_flight(chip, polarity):
    flags, sending = POLARITIES[polarity]
    port, peer = with_peer(chip, 9600)
    port.write(noise(10))
    port.set_rs485(flags)
    assert peer.do("peek").rts == sending
    assert peer.await_heard(10) == noise(10)
    time.sleep(0.003)
    released, level = peer.edges("rts")[-1]
    assert level != sending and released >= peer.do("times").numbers("ends")[-1]


@test(on=STOCK_KERNELS)
@also_on("5.10")
def settings_are_sanitized():
    """Before Linux 6.0, serial_core leaves some or all of this to the driver."""
    def stored(*asked):
        port.set_rs485(*asked)
        return struct.unpack_from("3I", fcntl.ioctl(port, TIOCGRS485, bytes(32)))

    port, peer = with_peer("tl16c554a")
    terminate_bus = 0x20
    assert stored(RS485_HIGH | RS485_LOW | terminate_bus, 500, 7) == (RS485_HIGH, 100, 7)
    assert stored(RS485_HIGH & RS485_LOW) == (RS485_HIGH, 0, 0) and peer.do("peek").rts == 0
    assert stored(RS485_LOW & ~1, 3, 3) == (0, 0, 0) and peer.do("peek").rts == 1
