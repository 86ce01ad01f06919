# SPDX-License-Identifier: GPL-2.0
"""What programs rely on under 8250, where the FIFOs or autoflow could hide it."""

import fcntl
import select
import termios
import time
from termios import CRTSCTS, ECHO, IGNBRK, IGNPAR, INPCK, IXON, TCIFLUSH, TIOCOUTQ, tcflush

from guest import system
from guest.bench import (AUTOFLOW_CHIPS, CHIPS, FIFO_CHIPS, MS, QUAD, load, noise, setserial,
                         wait_for, with_peer)
from guest.control import rig
from guest.marks import needs_patch
from guest.port import TIOCSBRK, TTY_NORMAL, TTY_OVERRUN, Port
from guest.registry import STOCK_KERNELS, test

FLUSHES = {
    "tciflush": lambda port: tcflush(port, TCIFLUSH),
    "tcioflush": lambda port: tcflush(port, termios.TCIOFLUSH),
    "tcsaflush": lambda port: termios.tcsetattr(port, termios.TCSAFLUSH, termios.tcgetattr(port)),
}


@test(chip=CHIPS, flush=FLUSHES)
@needs_patch("push-rx").where(chip="tl16c554a", flush="tcsaflush")
def flush_after_drain_leaves_no_echo(chip, flush):
    port, peer = with_peer(chip)
    peer.do("wire", "plug")
    for baud in (300, 2400, 38400, 115200):
        port.configure(baud)
        for length in (1, 6, 7, 11, 13):
            port.write(noise(length))
            port.drain()
            FLUSHES[flush](port)
            assert port.read(patience=0.002 + 60 / baud) == b"", (baud, length)


@test(on=STOCK_KERNELS)
def echo_is_there_when_drain_returns():
    port, peer = with_peer("tl16c554a", 38400)
    peer.do("wire", "plug")
    for length in (1, 6, 11):
        port.write(noise(length))
        port.drain()
        assert port.ask(termios.TIOCINQ) == length and port.read(length) == noise(length)


@test(chip=FIFO_CHIPS, backlog=(0, 5000))
@needs_patch("push-rx").where(chip="tl16c554a", backlog=5000)
def flush_empties_the_receive_fifo(chip, backlog):
    port, peer = with_peer(chip)
    peer.send(noise(backlog + 1))
    time.sleep(0.01 + backlog / 11000)
    port.configure(2400)
    peer.do("inject", "hex=" + b"stale".hex())
    tcflush(port, TCIFLUSH)
    assert port.read(patience=0.05) == b""


@test()
def flush_does_not_swallow_an_xon():
    port, peer = with_peer("tl16c554a", 2400, iflag=IXON)
    peer.send(b"\x13")
    time.sleep(0.05)
    port.ask(termios.TIOCMGET)
    peer.do("inject", "hex=11")
    tcflush(port, TCIFLUSH)
    port.write(b"goes")
    assert peer.await_heard(4, 0.1) == b"goes"


@test(on=STOCK_KERNELS, chip=("tg16c550m", "tl16c554a"))
def held_bytes_are_counted(chip):
    port, peer = with_peer(chip, cflag=CRTSCTS)
    peer.do("pins", "cts=0")
    time.sleep(0.01)
    for queued, length in ((5, 5), (255, 250), (256, 1)):
        port.write(noise(length))
        time.sleep(0.01)
        assert port.ask(TIOCOUTQ) == queued
        assert bool(select.select([], [port], [], 0)[1]) == (queued < 256)
    peer.do("pins", "cts=1")
    port.drain()
    assert peer.heard() == noise(5) + noise(250) + noise(1)
    assert (port.ask(TIOCOUTQ), port.counts().tx) == (0, 256)


@test(chip=AUTOFLOW_CHIPS)
def flush_keeps_a_held_xoff(chip):
    port, peer = with_peer(chip, cflag=CRTSCTS)
    peer.do("pins", "cts=0")
    termios.tcflow(port, termios.TCIOFF)
    port.write(b"flushed")
    tcflush(port, termios.TCOFLUSH)
    peer.do("pins", "cts=1")
    port.drain()
    assert peer.heard() == b"\x13"


@test(chip=CHIPS)
def wait_for_cts_ends_under_crtscts(chip):
    """Under autoflow the chips raise no interrupt for CTS."""
    port, peer = with_peer(chip, cflag=CRTSCTS)
    for level in (0, 1):
        rig(f"after {50 * MS} pins {peer.at} cts={level}")
        started = time.monotonic()
        fcntl.ioctl(port, termios.TIOCMIWAIT, termios.TIOCM_CTS)
        assert 0.049 < time.monotonic() - started < 0.06
    time.sleep(0.05)
    cycles = rig("stats").cycles
    time.sleep(1)
    assert rig("stats").cycles - cycles <= 2


@test(chip=CHIPS)
def rings_are_counted_under_crtscts(chip):
    port, peer = with_peer(chip, cflag=CRTSCTS)
    before = port.counts()
    for pins in ("ri=1", "ri=0") * 3 + ("cts=0",):
        peer.do("pins", pins)
        time.sleep(0.002)
    assert (port.counts().rng - before.rng, port.counts().cts - before.cts) == (3, 1)


@test(irq=(5, 0))
def counts_span_a_reopen_under_crtscts(irq):
    """Through the plug, DSR follows DTR as each close drops it and each open raises it."""
    load(QUAD)
    rig("wire 0x100 plug")
    setserial(0, f"irq {irq}")
    port = Port(cflag=CRTSCTS)
    before = port.counts()
    for _ in range(3):
        port.close()
        port = Port(baud=None)
        time.sleep(0.01)
    assert port.counts().dsr - before.dsr == 6


@test(iflag=(0, IGNBRK, IGNPAR, IGNBRK | IGNPAR))
def overrun_is_marked_unless_ignored(iflag):
    port, peer = with_peer("tl16c554a", iflag=iflag)
    port.show_flags()
    peer.do("inject", f"hex={noise(20).hex()}")
    mark = [(TTY_OVERRUN, 0)] * (iflag != IGNBRK | IGNPAR)
    assert port.read_flagged() == [(TTY_NORMAL, byte) for byte in noise(16)] + mark
    assert port.counts().overrun == 1


@test(on=STOCK_KERNELS)
@needs_patch("flag-use")
def overrun_puts_no_nul_in_any_mode():
    """N_TTY logs the mark in the modes in which it looks at flags, as under 8250."""
    port, peer = with_peer("tl16c554a")
    for iflag, lflag, logged in ((0, 0, False), (IGNPAR | INPCK, 0, False), (INPCK, 0, True),
                                 (IGNBRK | termios.BRKINT, 0, False), (termios.BRKINT, 0, True),
                                 (termios.ICRNL, 0, True), (IXON, 0, True), (0, ECHO, True),
                                 (termios.ISTRIP, 0, True), (termios.PARMRK, 0, True),
                                 (0, termios.ISIG, True), (termios.IXOFF, termios.IEXTEN, False)):
        settings, log = termios.tcgetattr(port), system.KernelLog()
        settings[0], settings[3] = iflag, lflag
        termios.tcsetattr(port, termios.TCSANOW, settings)
        time.sleep(1.1)
        peer.do("inject", "hex=" + b"sixteen are kept; these are not".hex())
        assert port.read(patience=0.01) == b"sixteen are kept", (iflag, lflag)
        assert bool(log.lines("input overrun")) == logged, (iflag, lflag)


@test(flow=(False, True))
def drain_ends_though_temt_never_comes(flow):
    port, peer = with_peer("tl16c554a", cflag=CRTSCTS * flow)
    peer.do("fault", "lsr_low=0x40")
    cycles, started = rig("stats").cycles, time.monotonic()
    port.write(b"sent")
    port.drain()
    assert time.monotonic() - started < 0.1 and rig("stats").cycles - cycles < 100
    wait_for(lambda: port.attribute("recovered_stuck_transmitter") == "1")


@test()
def change_of_settings_ends_a_break():
    port, peer = with_peer("tl16c554a")
    fcntl.ioctl(port, TIOCSBRK)
    port.configure(9600)
    assert [level for _, level in peer.edges("break")] == [1, 0]
