# SPDX-License-Identifier: GPL-2.0
"""tcdrain, latency, still pins, and suspend."""

import fcntl
import os
import signal
import termios
import time
from termios import CRTSCTS, CSTOPB, HUPCL, PARENB

from guest import system
from guest.bench import (CHIPS, MS, QUAD, Peer, load, noise, scaled, setserial, suspend,
                         temt_is_doubted, with_peer)
from guest.control import rig
from guest.marks import also_on, needs, sample_of
from guest.port import RS485_LOW, TIOCCBRK, TIOCSBRK, Port
from guest.profiles import MAIN_ARM, PC_PROFILES, TICK, here
from guest.registry import OLD_KERNELS, STOCK_KERNELS, test

MARKS = [sample_of(*PC_PROFILES, *MAIN_ARM, *OLD_KERNELS)]

# The guest's Python takes some 20 us to ask the time; a break's start needs no asking.
PROMPT = 100_000
# Two page faults, or another device's interrupt.
INTERRUPTION = 40_000


def drain_lag(port, peer, wait):
    wait(port)
    return rig("stats").time - peer.do("times").numbers("ends")[-1]


def set_after_drain(port):
    termios.tcsetattr(port, termios.TCSADRAIN, termios.tcgetattr(port))


def send_break(port):
    fcntl.ioctl(port, TIOCSBRK)
    time.sleep(0.02)
    fcntl.ioctl(port, TIOCCBRK)


@test(chip=CHIPS)
def drain_is_prompt(chip):
    port, peer = with_peer(chip)
    system.prefault()
    for baud in (1200, 115200):
        port.configure(baud)
        peer.do("peer", f"baud={baud}")
        for length in (1, 2, 16, 17, 40):
            late_temt = 10e9 / baud if (chip, length) == ("tg16c550m", 1) else 0
            for wait in (Port.drain, set_after_drain, send_break):
                heard = len(peer.heard())
                port.write(noise(length))
                lag = drain_lag(port, peer, wait)
                if wait is send_break:
                    lag = peer.edges("break")[-2][0] - peer.do("times").numbers("ends")[-1]
                assert len(peer.heard()) >= heard + length
                # A doubted TEMT can be up to a bit late, and the drain and a break each add one.
                allowed = temt_is_doubted(chip) * (
                    3e9 / baud + 1e9 * here().tick * (wait is send_break))
                assert 0 <= lag < scaled(PROMPT) + late_temt + allowed, (baud, length, wait)
            time.sleep(30 / baud)


@test(baud=(1200, 115200))
@needs("500-mips", "ti-chips")
def drain_is_prompt_though_interrupted(baud):
    port, peer = with_peer("tl16c554a", baud)
    system.prefault()
    lags = []
    for delay in range(0, PROMPT, 5000):
        # The stall is to be the only interruption, so the output ends midway between two ticks.
        time.sleep((TICK / 2 - 20 / baud - time.monotonic()) % TICK)
        rig(f"after-heard {peer.at} 2 after {10**10 // baud + delay} stall {INTERRUPTION}")
        port.write(noise(2))
        lags.append(drain_lag(port, peer, set_after_drain))
        # A fast CPU is back before the later stalls are due.
        time.sleep(0.001)
        assert not rig("pending").count
    assert 0 <= min(lags) and max(lags) < PROMPT, lags
    assert max(lags) >= INTERRUPTION, f"no stall fell within a drain: {lags}"


@test(on=STOCK_KERNELS)
@also_on("5.10")
def drain_sleeps_while_cts_is_low():
    port, peer = with_peer("tl16c554a", cflag=CRTSCTS)
    system.prefault()
    peer.do("pins", "cts=0")
    port.write(b"held back")
    rig(f"after {777 * MS} pins {peer.at} cts=1")
    before = rig("stats")
    assert 0 <= drain_lag(port, peer, Port.drain) < scaled(PROMPT)
    after = rig("stats")
    assert after.cycles - before.cycles < 60
    assert after.idle - before.idle > 0.98 * (after.time - before.time)


@test()
def drain_yields_to_a_signal():
    port, peer = with_peer("tl16c554a", 50)
    port.write(b"two seconds")
    signal.signal(signal.SIGALRM, lambda *_: None)
    signal.setitimer(signal.ITIMER_REAL, 0.1)
    try:
        port.drain()
    except termios.error:
        assert len(peer.heard()) == 0
    else:
        raise AssertionError("the signal was ignored")


def lone_byte_latency(port, peer, idle_ms=2):
    peer.do("send", f"idle={idle_ms * MS}")
    peer.send(b"x")
    assert port.read(1) == b"x"
    now = rig("stats").time
    # A fast CPU has the byte before its stop bit ends.
    time.sleep(0.001)
    return now - peer.do("heard").sent_end


@test(irq=(5, 0))
def low_latency(irq):
    load(f"tl16c554a,io=0x100,irq={irq},clock=14745600")
    peer, port, character = Peer(baud=9600), Port(0, 9600), 1e10 / 9600
    poll_delay = 1e9 * here().tick * (not irq)
    usual = max(lone_byte_latency(port, peer, idle_ms) for idle_ms in range(2, 11))
    assert usual > 3.5 * character - poll_delay
    setserial(0, "low_latency")
    time.sleep(0.02)
    for _ in range(5):
        assert lone_byte_latency(port, peer) < character + poll_delay + scaled(PROMPT) - PROMPT
        port.configure(19200)
        port.configure(9600)


@test(on=STOCK_KERNELS)
def pins_stay_still_without_hupcl():
    port, peer = with_peer("tl16c554a", cflag=HUPCL)
    system.shell(f"/usr/bin/stty -F {port.path} -hupcl")
    port.close()
    for _ in range(3):
        system.shell(f"echo hello >{port.path}; /usr/bin/stty -F {port.path} crtscts")
    setserial(0, "irq 0")
    assert [[level for _, level in peer.edges(pin)] for pin in ("dtr", "rts")] == [[1], [1]]


def settings(peers):
    return [[getattr(peer.do("peek"), key) for key in ("ier", "lcr", "mcr", "fcr", "divisor")]
            for peer in peers]


@test(on=STOCK_KERNELS)
@needs("pc")
def everything_comes_back_after_suspend():
    load(f"{QUAD},enable=0x140:1")
    ports = [Port(0, 57600, PARENB | CSTOPB | CRTSCTS), Port(1, 9600), Port(2, cflag=HUPCL)]
    peers = [Peer(0x100, 57600, "frame=8E2"), Peer(0x108, 9600), Peer(0x110)]
    ports[0].set_trigger(14)
    ports[1].set_rs485(RS485_LOW)
    ports[2].close()
    if not (waiter := os.fork()):
        os._exit(fcntl.ioctl(ports[0], termios.TIOCMIWAIT, termios.TIOCM_RI))
    time.sleep(scaled(0.01))
    before, log = settings(peers), system.KernelLog()
    suspend()
    after = settings(peers)
    assert after == before and not log.lines("polling")
    for port, peer in zip(ports[:2], peers):
        port.write(noise(40))
        assert peer.await_heard(40) == noise(40)
        time.sleep(0.01)
        peer.send(noise(50))
        assert port.read(50) == noise(50)
    peers[0].do("pins", "ri=1")
    peers[0].do("pins", "ri=0")
    assert os.waitpid(waiter, 0)[1] == 0
