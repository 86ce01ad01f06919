# SPDX-License-Identifier: GPL-2.0
"""A long stream reaches the tty in larger pieces. Nothing that anyone waits for is delayed."""

import contextlib
import errno
import fcntl
import os
import select
import statistics
import termios
import time
from termios import CLOCAL, CRTSCTS, INPCK, ISTRIP, IXOFF, IXON, PARENB

from guest import system
from guest.arrivals import Part, counting_reader, observe
from guest.bench import CHIPS, MS, QUAD, Peer, addresses, load, noise, refusal, scaled
from guest.control import rig
from guest.marks import needs, needs_patch, sample_of
from guest.port import (LOW_LATENCY, SERIAL_FLAGS, TIOCVHANGUP, TTY_NORMAL, TTY_OVERRUN,
                        TTY_PARITY, Port)
from guest.profiles import PC_PROFILES, here
from guest.registry import COARSE, MANY_LINES_125_MIPS, OLD_PC, PC, test

MARKS = [sample_of(*PC_PROFILES)]

BAUD, MESSAGE, LONGEST_HOLD = 115200, 256, 4 * MS
FRAME = 10e9 / BAUD
# Two runs differ by this much, as ticks fall differently. Holding adds a whole burst or more.
JITTER = 50_000 * system.slack() ** 2
# The reader must be able to take each burst by itself.
QUICK = ("125-mips",)
XON, XOFF = b"\x11", b"\x13"
CONFIGURATIONS = {
    "554a": (QUAD, 0), "autoflow": (QUAD, CRTSCTS), "2550": (CHIPS["tl16c2550"], 0),
    "550m": (CHIPS["tg16c550m"], 0), "polled": (QUAD.replace("irq=5", "irq=0"), 0),
}


def opened(board=QUAD, baud=BAUD, cflag=0, iflag=0, settings="", more=""):
    load(board, more=more)
    return Port(0, baud, cflag, iflag), Peer(0x100, baud, settings)


def set_hold(port, value):
    system.write(f"/sys/class/tty/{port.name}/rx_hold", value)


def text(length):
    return bytes(32 + byte % 90 for byte in noise(length))


def with_and_without(port, peer, parts, frame=FRAME):
    """What a reader sees with holding, and with none."""
    runs = []
    for value in (1, 0):
        set_hold(port, value)
        runs.append(observe(port, peer, frame, parts))
    return runs


def added_delays(port, peer, parts, frame=FRAME):
    held, plain = with_and_without(port, peer, parts, frame)
    return [first - second for first, second in zip(held.delays, plain.delays)]


def is_held(arrivals):
    return statistics.median(arrivals.pieces[-8:]) > 24


@test(on=(PC, COARSE, OLD_PC), pause=(3.5, 20))
@needs(*QUICK)
def messages_are_not_delayed(pause):
    """Together they are far longer than a message. Most leave the FIFO empty, with no timeout."""
    # With jiffies as the clock, only a pause of over a tick can be seen.
    pause += 100 * here().coarse_clock
    parts = [Part(text(length), pause=pause)
             for length in (256, 256, 8, 64, 1, 248, 255, 256, 13, 128, 128, 128)]
    longest = max(added_delays(*opened(), parts))
    assert longest < scaled(JITTER)


@test(kind=tuple(CONFIGURATIONS)[1:4], trigger=(1, 14))
@needs(*QUICK, "timers")
def messages_are_not_delayed_on_any_chip(kind, trigger):
    board, cflag = CONFIGURATIONS[kind]
    port, peer = opened(board, 38400, cflag)
    port.set_trigger(trigger)
    parts = [Part(text(length), pause=3.5) for length in (252, 252, 28)]
    assert max(added_delays(port, peer, parts, 10e9 / 38400)) < scaled(JITTER)


@test(kind=CONFIGURATIONS)
@needs(*QUICK, "timers")
def stream_comes_in_larger_pieces(kind):
    board, cflag = CONFIGURATIONS[kind]
    held, plain = with_and_without(*opened(board, cflag=cflag), [Part(text(1000))])
    assert is_held(held) and not is_held(plain)
    # The polls fall on other moments of a character in each run.
    jitter = scaled(JITTER) + FRAME * (kind == "polled")
    assert max(held.delays[:MESSAGE - 16]) < max(plain.delays) + jitter
    assert max(held.delays) < max(plain.delays) + LONGEST_HOLD + jitter


@test(on=(PC, COARSE, OLD_PC), baud=(9600, 38400, 115200, 460800), gap=(0, 0.1, 1))
@needs(*QUICK)
def no_byte_is_held_for_long(baud, gap):
    """A sender may leave gaps between its characters."""
    frame = 10e9 / baud
    parts = [Part(text(600), f"gap={int(gap * frame)}")]
    held, plain = with_and_without(*opened(baud=baud), parts, frame * (1 + gap))
    assert max(held.delays) < max(plain.delays) + LONGEST_HOLD + scaled(JITTER)


@test(on=(COARSE, OLD_PC))
def coarse_timers_hold_only_where_the_end_will_show():
    port, peer = opened()
    # At some of these phases, a tick comes during an interrupt.
    for pause in range(16):
        assert is_held(observe(port, peer, FRAME, [Part(text(1000), pause=pause * 0.45)])), pause
    port.configure(BAUD, CRTSCTS)
    assert not is_held(observe(port, peer, FRAME, [Part(text(1000))]))


@test(on=(PC, COARSE, OLD_PC), flow=(False, True))
@needs(*QUICK)
def end_of_a_stream_is_delivered_at_once(flow):
    """The chip's timeout takes four characters. A burst that is two overdue takes ten."""
    port, peer = opened(cflag=CRTSCTS * flow)
    ends = [observe(port, peer, FRAME, [Part(text(length))]).delays[-1]
            for length in range(400, 424)]
    late = [end for end in ends if end > 5 * FRAME + scaled(2 * JITTER)]
    assert len(late) <= (0 if here().tick else len(ends) // 8)
    assert max(ends) < 10 * FRAME + scaled(2 * JITTER)


@test()
@needs(*QUICK, "timers")
def end_of_a_stream_without_a_fifo():
    port, peer = opened(CHIPS["tl16c450"], 38400)
    for length in range(400, 404):
        arrivals = observe(port, peer, 10e9 / 38400, [Part(text(length))])
        assert max(arrivals.pieces) > 8
        assert arrivals.delays[-1] < 4 * 10e9 / 38400 + scaled(2 * JITTER)


EVENTS = {
    "error": (0, Part(b"!", "error=parity")),
    "break": (0, Part(b"\0", break_frames=3)),
    "xon": (IXON, Part(XON)),
    "xoff": (IXON, Part(XOFF)),
    "stripped-xoff": (IXON | ISTRIP, Part(b"\x93")),
    "own-stop-char": (IXON, Part(b"~")),
}


@test(on=(PC, COARSE), event=EVENTS)
@needs(*QUICK)
def event_is_delivered_at_once(event):
    """It waits only in the FIFO, for the rest of its burst."""
    iflag, part = EVENTS[event]
    port, peer = opened(cflag=PARENB, iflag=iflag | INPCK, settings="frame=8E1")
    if event == "own-stop-char":
        settings = termios.tcgetattr(port)
        settings[6][termios.VSTOP] = b"~"
        termios.tcsetattr(port, termios.TCSANOW, settings)
    # The line discipline keeps a flow control character, so the byte before it is timed.
    part = part._replace(unread=bool(iflag))
    pieces = []
    for before in range(400, 448, 12):
        arrivals = observe(port, peer, 1.1 * FRAME, [Part(text(before)), part, Part(text(100))])
        pieces += arrivals.pieces
        assert arrivals.delays[before - 1] < 11 * 1.1 * FRAME + scaled(JITTER), before
    assert max(pieces) > 24


def in_mid_stream(port, peer, data):
    """Yields at moments when bytes are held, with how many the driver has taken from the chip."""
    first = port.counts().rx
    peer.send(data)
    for turn in range(6):
        time.sleep(0.0301 + turn * 0.00047)
        yield port.counts().rx - first


@test()
@needs(*QUICK)
def change_of_termios_delivers_at_once():
    """serial_core tells no driver of this one."""
    port, peer = opened()
    settings, waiting = termios.tcgetattr(port), []
    for taken in in_mid_stream(port, peer, text(2500)):
        waiting.append(taken - port.ask(termios.FIONREAD))
        settings[6][termios.VTIME] ^= 1
        termios.tcsetattr(port, termios.TCSANOW, settings)
        time.sleep(scaled(0.00005))
        assert port.ask(termios.FIONREAD) >= taken
    # With coarse timers the test itself wakes just after each delivery.
    assert max(waiting) > 8 or here().tick


@test()
@needs(*QUICK)
def setserial_delivers_at_once():
    """A change of address or IRQ would shut the port down."""
    port, peer = opened()
    for taken in in_mid_stream(port, peer, text(2500)):
        port.set_serial(SERIAL_FLAGS, 0)
        time.sleep(scaled(0.00005))
        assert port.ask(termios.FIONREAD) >= taken


@test()
@needs(*QUICK)
def flush_takes_the_held_bytes_too():
    port, peer = opened()
    data = noise(2700)
    for taken in in_mid_stream(port, peer, data):
        termios.tcflush(port, termios.TCIFLUSH)
        assert data.index(port.read(8)) >= taken


@test(how=("close", "hangup"))
@needs(*QUICK)
@needs_patch("stale-input").where(how="hangup")
def next_user_gets_nothing_that_was_held(how):
    """Nor what arrives between a close's flush and its shutdown."""
    load(QUAD)
    for turn in range(12):
        port, peer = Port(), Peer()
        peer.send(noise(600))
        time.sleep(0.03 + turn * 0.00037)
        # A slower CPU lets more pushes fall between the two.
        rig("every 50000 stall 42000")
        if how == "hangup":
            fcntl.ioctl(port, TIOCVHANGUP)
        port.close()
        rig("cancel")
        time.sleep(0.03)
        port = Port()
        peer.send(b"new")
        assert port.read(patience=0.01) == b"new"
        port.close()


@test()
@needs(*QUICK, "timers")
def change_of_carrier_delivers_at_once():
    """Without CLOCAL a hangup would follow. Here the change is only counted."""
    port, peer = opened(cflag=CRTSCTS)
    for turn, taken in enumerate(in_mid_stream(port, peer, text(2500))):
        peer.do("pins", f"dcd={turn % 2}")
        time.sleep(scaled(0.00005))
        assert port.ask(termios.FIONREAD) >= taken


@test()
@needs("500-mips")
def loss_of_carrier_takes_only_what_the_fifo_has():
    load(QUAD)
    peer = Peer()
    for length in range(400, 448, 5):
        peer.do("pins", "dcd=1")
        port = Port(cflag=CLOCAL)
        rig(f"after-heard {peer.at} 1 after {20 * MS} send {peer.at} hex={text(length).hex()}")
        rig(f"after-heard {peer.at} 1 after {int(20.15 * MS + length * FRAME)}"
            f" pins {peer.at} dcd=0")
        with counting_reader(port) as count:
            port.write(b"!")
            assert length - count() < 8
        assert port.hung_up()
        port.close()


@test(way=("low_latency", "sysfs", "parameter"))
@needs(*QUICK, "timers")
def holding_can_be_turned_off(way):
    port, peer = opened(more="rx_hold=0" * (way == "parameter"))
    port.set_trigger(8)
    if way == "low_latency":
        port.set_serial(SERIAL_FLAGS, LOW_LATENCY)
    if way == "sysfs":
        set_hold(port, " off\r\n")
    assert port.attribute("rx_hold") == str(int(way == "low_latency"))
    assert max(observe(port, peer, FRAME, [Part(text(1000))]).pieces) <= 16
    port.set_serial(SERIAL_FLAGS, 0)
    set_hold(port, 1)
    assert is_held(observe(port, peer, FRAME, [Part(text(1000))]))


@test()
def switch_is_read_as_people_type_it():
    port, _ = opened()
    for value in ("0", "0\r\n", "0 \n", "0\n\n\n", " 0", "N", "off"):
        set_hold(port, "1\n")
        set_hold(port, value)
        assert port.attribute("rx_hold") == "0", value


@test(value=("2", "10", "0x1", "maybe", "-1"))
def bad_switch_is_refused(value):
    port, _ = opened()
    refusal(lambda: set_hold(port, value), f"rx_hold={value}", "0|1", error=errno.EINVAL)
    assert port.attribute("rx_hold") == "1"


@test(on=(PC, COARSE), flow=("rts", "xoff"), chip=("tl16c554a", "tg16c550m"))
@needs(*QUICK)
def sender_is_stopped_in_time(flow, chip):
    """Nobody reads. N_TTY throttles with room for 128 bytes, and the rest wait behind it."""
    port, peer = opened(CHIPS[chip], cflag=CRTSCTS * (flow == "rts"),
                        iflag=IXOFF * (flow == "xoff"), settings=f"flow={flow}")
    peer.send(text(5000))
    time.sleep(0.5)
    assert peer.do("heard").sent <= 4096
    assert port.read(5000) == text(5000) and not port.counts().errors


def four_streams(baud=BAUD, cflag=0, settings=""):
    load(QUAD)
    ports = [Port(index, baud, cflag, INPCK) for index in range(4)]
    peers = [Peer(place, baud, settings) for place in addresses(4)]
    for port, peer in zip(ports, peers):
        port.show_flags()
        peer.do("send", f"idle={int(scaled(40 * MS))}")
    return ports, peers


@test()
@needs(*QUICK)
def errors_keep_their_place_among_busy_neighbours():
    ports, peers = four_streams(cflag=PARENB, settings="frame=8E1")
    lengths = [[300 + 4 * turn + index for turn in range(8)] for index in range(4)]
    for turn in range(8):
        for peer, each in zip(peers, lengths):
            peer.send(noise(each[turn]))
            peer.send(b"!", "error=parity")
    for port, each in zip(ports, lengths):
        assert port.read_flagged(scaled(0.1)) == [
            pair for length in each
            for pair in (*((TTY_NORMAL, byte) for byte in noise(length)), (TTY_PARITY, 33))]


def gaps_and_marks(got, data):
    """Where bytes are missing and where the marks are, as counts of the bytes that came before."""
    values = bytes(byte for flag, byte in got if flag == TTY_NORMAL)
    marked = [index for index, (flag, _) in enumerate(got) if flag == TTY_OVERRUN]
    gaps, place = [], 0
    for index, byte in enumerate(values):
        if byte != data[place]:
            gaps.append(index)
            place = data.index(byte, place)
        place += 1
    return gaps, [index - before for before, index in enumerate(marked)], len(values)


@test(begin=("at accesses", "at any time"))
@needs("500-mips", "isa-bus")
def overruns_keep_their_place_among_busy_neighbours(begin):
    """A stall that begins during or just after a port's burst may put its mark early."""
    ports, peers = four_streams()
    data = bytes(range(1, 251)) * 15
    for peer in peers:
        peer.send(data)
    for turn in range(9):
        access = f"after-access {1 + 5 * turn}" * (begin == "at accesses")
        rig(f"after {(70 + 32 * turn) * MS} {access} stall {2 * MS}")
    early = 0
    for port, peer in zip(ports, peers):
        gaps, marks, count = gaps_and_marks(port.read_flagged(0.1), data)
        assert count + peer.do("stats").lost == len(data) and len(gaps) >= 9
        assert all(any(gap - 8 <= mark <= gap for mark in marks) for gap in gaps), (gaps, marks)
        assert all(any(gap - 8 <= mark <= gap for gap in gaps) for mark in marks), (gaps, marks)
        early += len(set(gaps) - set(marks))
    assert begin == "at accesses" or early <= 9


@test()
@needs("500-mips", "isa-bus")
def overrun_at_the_end_of_a_stream_is_counted():
    """No later byte comes to carry its mark."""
    load(QUAD)
    ports, peers = [Port(index) for index in range(4)], [Peer(place) for place in addresses(4)]
    for access in range(1, 60, 5):
        before = [(port.counts().overrun, peer.do("stats").lost)
                  for port, peer in zip(ports, peers)]
        for peer in peers:
            rig(f"after-heard 0x100 1 send {peer.at} hex={noise(360).hex()}")
        rig(f"after-heard 0x100 1 after {27 * MS} after-access {access} stall {6 * MS}")
        ports[0].write(b"!")
        time.sleep(0.04)
        for port, peer, (overruns, lost) in zip(ports, peers, before):
            assert peer.do("stats").lost > lost and port.counts().overrun == overruns + 1, access
            port.read(patience=0)


@test(on=(MANY_LINES_125_MIPS,))
@needs("usual-costs", *QUICK, "isa-bus", "ti-chips")
def every_loss_in_an_overload_is_marked():
    ports, peers = four_streams(921600)
    data = bytes(range(1, 251)) * 10
    for peer in peers:
        peer.send(data)
    rig(f"every {MS + 3100} stall 90000")
    time.sleep(0.25)
    rig("cancel")
    for port, peer in zip(ports, peers):
        gaps, marks, count = gaps_and_marks(port.read_flagged(0.01), data)
        assert count + peer.do("stats").lost == len(data) and len(gaps) > 10
        assert all(any(gap - 16 <= mark <= gap for mark in marks) for gap in gaps)
        assert len(set(gaps) & set(marks)) > 0.8 * len(gaps)


@test(reads=("ones", "zeros", "last"))
@needs("500-mips", "isa-bus")
def death_among_busy_neighbours_invents_nothing(reads):
    """Three ports go on while the chip of the fourth leaves the bus, at each access in turn."""
    load(QUAD)
    rig(f"empty reads={reads}")
    others, data = [Port(index) for index in range(1, 4)], noise(400)
    peers = [Peer(place) for place in addresses(4)]
    taken = given = 0
    for access in range(1, 50, 2):
        given = peers[0].count_read() - given
        port = Port()
        port.show_flags()
        # The hangup discards held bytes, so invented ones may show only in the count.
        assert port.counts().rx - taken <= given
        taken, given = port.counts().rx, peers[0].count_read()
        for peer in peers:
            peer.send(data)
        rig(f"after {(27 + access % 3) * MS} after-access {access} fault 0x100 dead=1")
        pairs = b""
        # A read that the hangup overtakes fails.
        with contextlib.suppress(OSError):
            while select.select([port], [], [], 0.01)[0] and (more := os.read(port.fd, 4096)):
                pairs += more
        got = pairs[1::2]
        assert MESSAGE <= len(got) and data.startswith(got), access
        assert [other.read(len(data)) for other in others] == [data] * 3
        port.close()
        rig("fault 0x100 dead=0")
