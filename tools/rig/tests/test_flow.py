# SPDX-License-Identifier: GPL-2.0
"""Flow control, and changes of setting while data moves."""

import fcntl
import time
from termios import (CRTSCTS, TCIOFF, TCOFLUSH, TIOCM_CTS, TIOCM_RTS, TIOCMGET, TIOCMIWAIT, tcflow,
                     tcflush)

from guest import mainline, system
from guest.bench import (AUTOFLOW_CHIPS, CHIPS, FAST_QUAD, FIFO_CHIPS, MS, QUAD, Peer, load, noise,
                         plug_in, setserial, wait_for, with_peer)
from guest.control import rig
from guest.marks import also_on, needs, sample_of, slow
from guest.port import Port
from guest.profiles import MAIN_ARM, PC_PROFILES, PLAIN_PROFILES, here
from guest.registry import OLD_KERNELS, test

MARKS = [sample_of(*PC_PROFILES, *MAIN_ARM, *OLD_KERNELS)]


@test(chip=AUTOFLOW_CHIPS)
@also_on(*PLAIN_PROFILES).where(chip="tl16c554a")
def cts_falls_at_each_position(chip):
    port, peer = with_peer(chip, cflag=CRTSCTS)
    data = noise(40)
    for position in range(1, 18):
        before = len(peer.heard())
        peer.do("after-heard", f"{position} pins {peer.at} cts=0")
        port.write(data)
        time.sleep(0.01)
        assert position <= len(peer.heard()) - before <= position + 1
        peer.do("pins", "cts=1")
        assert peer.await_heard(before + len(data))[before:] == data


@test(chip=AUTOFLOW_CHIPS)
def auto_cts_alone_while_rts_is_cleared(chip):
    port, peer = with_peer(chip, cflag=CRTSCTS)
    port.drive(TIOCM_RTS, False)
    peer.do("pins", "cts=0")
    port.write(b"held")
    time.sleep(0.01)
    registers = peer.do("peek")
    assert (registers.rts, registers.tx_level, peer.heard()) == (0, 4, b"")
    peer.do("pins", "cts=1")
    assert peer.await_heard(4) == b"held"


@test(seconds=120, chip=CHIPS)
def reader_stops_for_a_minute(chip):
    baud = 115200 if chip in FIFO_CHIPS else 38400 if here().mips > 62 else 9600
    port, peer = with_peer(chip, baud, CRTSCTS, settings="flow=rts lag=3")
    data = noise(12000)
    if chip in AUTOFLOW_CHIPS:
        rig(f"every {23 * MS} stall {5 * MS}")
    peer.send(data)
    time.sleep(60)
    assert peer.do("heard").unsent > 0
    assert port.read(len(data)) == data
    assert port.counts().errors == 0


def lost_to_stalls(port):
    peer, data = Peer(baud=1000000, settings="flow=rts"), noise(16384)
    port.configure(1000000, CRTSCTS)
    rig(f"every {10 * MS} stall {2 * MS}")
    peer.send(data)
    got = port.read(len(data))
    print(f"lost {len(data) - len(got)} of {len(data)}")
    return got, data


@test()
def stalls_lose_nothing():
    load(FAST_QUAD)
    port = Port()
    got, data = lost_to_stalls(port)
    assert got == data and port.counts().errors == 0


@test()
@needs("pc")
def stalls_are_real():
    """The same stalls cost 8250 data, so the test above can fail."""
    plug_in(FAST_QUAD)
    with mainline.ports([0x100], irq=5, clock=16000000) as (port,):
        got, data = lost_to_stalls(port)
    assert len(got) < 0.9 * len(data)


def seconds_to_close(port):
    started = time.monotonic()
    port.close()
    return time.monotonic() - started


@test(chip=CHIPS, queued=(5, 100), flush=(False, True))
@slow.where(chip="tl16pnp550a")
def cts_stays_low(chip, queued, flush):
    port, peer = with_peer(chip, cflag=CRTSCTS)
    setserial(0, "closing_wait 100")
    peer.do("pins", "cts=0")
    time.sleep(0.01)
    port.write(noise(queued))
    if flush:
        tcflush(port, TCOFLUSH)
        assert seconds_to_close(port) < 0.02
    else:
        assert 0.99 < seconds_to_close(port) < 1.1
    peer.do("pins", "cts=1")
    port = Port()
    port.write(b"fresh")
    port.drain()
    assert peer.heard() == b"fresh"


@test(chip=AUTOFLOW_CHIPS)
def xoff_that_cts_held_back_is_not_sent_for_the_next_user(chip):
    port, peer = with_peer(chip, cflag=CRTSCTS)
    setserial(0, "closing_wait 10")
    peer.do("pins", "cts=0")
    port.write(b"held")
    tcflow(port, TCIOFF)
    port.close()
    peer.do("pins", "cts=1")
    port = Port()
    port.write(b"fresh")
    port.drain()
    assert peer.heard() == b"fresh"


@test(chip=FIFO_CHIPS)
def trigger_changes_in_mid_stream(chip):
    port, peer = with_peer(chip, 38400)
    data = noise(3000)
    peer.send(data)
    for level in (1, 14, 4, 8, 14, 1, 8, 4) * 30:
        port.set_trigger(level)
        time.sleep(0.002)
    assert port.read(len(data)) == data and port.counts().errors == 0


@test(chip=FIFO_CHIPS)
def rate_changes_with_bytes_in_the_fifo(chip):
    port, peer = with_peer(chip, 2400)
    discarded = peer.do("stats").discarded
    for baud in (300, 115200, 1200, 9600, 2400):
        peer.do("inject", "hex=" + b"waiting".hex())
        port.configure(baud)
        assert port.read(7) == b"waiting"
    assert peer.do("stats").discarded == discarded


@test()
def autoflow_declared_but_absent():
    plug_in(f"{QUAD},afe=0")
    log = system.KernelLog()
    system.insmod(f"board={QUAD}")
    assert len(log.lines("ttyS32", "declared a tl16c554a", "CRTSCTS in software")) == 1
    peer, port = Peer(), Port(cflag=CRTSCTS)
    peer.do("pins", "cts=0")
    time.sleep(0.01)
    port.write(b"held")
    time.sleep(0.01)
    assert (peer.heard(), peer.do("peek").tx_level) == (b"", 0)
    peer.do("pins", "cts=1")
    assert peer.await_heard(4) == b"held"


@test()
@slow
@needs("500-mips")
def reader_never_comes():
    """Past what the tty can hold, each lost byte is counted."""
    port, peer = with_peer("tl16c554a")
    # A piece lands all at once, so it must fit beside the 7 bytes that trigger 8 can leave.
    piece = b"123456789"
    rig(f"every 200000 inject 0x100 hex={piece.hex()}")
    wait_for(lambda: time.sleep(0.1) or port.counts().buf_overrun, 50)
    rig("cancel")
    time.sleep(0.01)
    got, counts = port.read(), port.counts()
    assert (piece * (counts.rx // len(piece)))[:len(got)] == got and not counts.overrun
    assert counts.buf_overrun == counts.rx - len(got)
    assert port.attribute("errors_buffer_overrun") == str(counts.buf_overrun)
    peer.send(b"goes on")
    assert port.read() == b"goes on"


@test()
def glitch_on_cts_lets_nothing_out():
    port, peer = with_peer("tg16c550m", cflag=CRTSCTS)
    peer.do("pins", "cts=0")
    time.sleep(0.01)
    port.write(b"held")
    for command in (f"after {MS} stall {3 * MS}", f"after {2 * MS} pins 0x100 cts=1",
                    f"after {3 * MS} pins 0x100 cts=0"):
        rig(f"after-access 1 {command}")
    port.ask(TIOCMGET)
    time.sleep(0.01)
    assert peer.heard() == b""
    peer.do("pins", "cts=1")


@test()
@needs("usual-costs", "500-mips")
def wait_for_cts_survives_a_stall_before_its_sleep():
    """Under autoflow CTS is polled, and the first poll may find nobody waiting yet."""
    port, peer = with_peer("tl16c554a", cflag=CRTSCTS)
    for turn, moment in enumerate(range(0, 6000, 200)):
        rig(f"after-access 1 after {moment} stall {5 * MS}")
        rig(f"after {20 * MS} pins {peer.at} cts={turn % 2}")
        fcntl.ioctl(port, TIOCMIWAIT, TIOCM_CTS)
        time.sleep(0.01)
