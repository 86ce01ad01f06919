# SPDX-License-Identifier: GPL-2.0
"""xmit_fifo_size: how much output follows an XOFF or a fall of CTS."""

import os
import subprocess
import time
from termios import CRTSCTS, IXON

from guest import system
from guest.bench import (CHIPS, FIFO_CHIPS, FIRST, MS, QUAD, Peer, load, noise, plug_in, refusal,
                         setserial, with_peer)
from guest.marks import needs, sample_of, slow
from guest.port import SERIAL_XMIT_FIFO_SIZE, Port
from guest.profiles import PC_PROFILES, here
from guest.registry import COARSE, STOCK_KERNELS, test
from guest.tool import acectl

MARKS = [sample_of(*PC_PROFILES)]

XON, XOFF = b"\x11", b"\x13"


def most_after_xoff(port, peer, baud, before=b""):
    """Of the characters that end after the XOFF has, over many of its positions."""
    data, most, frame = noise(70), 0, 1e10 / baud
    for position in range(1, 18):
        heard = peer.count_heard()
        peer.do("after-heard", f"{position} after {int(position % 7 / 7 * frame) + 1}"
                f" send {peer.at} hex={(before[:position] + XOFF).hex()}")
        port.write(data)
        time.sleep(80 * frame / 1e9 + 60 * here().tick)
        stopped = peer.do("heard", "from=4000000000").sent_end
        most = max(most, sum(end > stopped for end in
                             peer.do("times", f"from={heard}").numbers("ends")))
        peer.send(XON)
        assert peer.await_heard(heard + len(data))[heard:] == data
        assert port.read(patience=0) == before[:position]
    print(baud, most, "characters")
    return most


@test(chip=CHIPS)
@slow.where(chip="tl16pnp550a")
@needs("125-mips")
def three_characters_at_most(chip):
    port, peer = with_peer(chip, iflag=IXON)
    port.set_serial(SERIAL_XMIT_FIFO_SIZE, 1)
    if chip in FIFO_CHIPS:
        port.set_trigger(14)
    for baud, before in ((9600, b""), (115200, b""), (115200, b"amid other input")):
        port.configure(baud, iflag=IXON)
        peer.do("peer", f"baud={baud}")
        assert most_after_xoff(port, peer, baud, before) <= 3


@test(size=(0, 4))
def larger_loads(size):
    port, peer = with_peer("tl16c554a", 9600, iflag=IXON)
    port.set_attribute("xmit_fifo_limit", size)
    most = most_after_xoff(port, peer, 9600)
    assert 4 <= most <= size + 2 if size else most >= 17


@test(on=STOCK_KERNELS)
@slow.where(on=("6.1", "6.1-i386"))
def polled():
    load("tl16c554a,io=0x100,irq=0,clock=14745600")
    peer, port = Peer(baud=9600), Port(0, 9600, iflag=IXON)
    port.set_attribute("xmit_fifo_limit", 1)
    assert most_after_xoff(port, peer, 9600) <= 3


@test(chip=("tl16c450", "tl16c554a"))
def while_the_ttys_worker_is_kept_waiting(chip):
    port, peer = with_peer(chip, 9600, iflag=IXON)
    port.set_attribute("xmit_fifo_limit", 1)
    peer.do("after-heard", f"5 send {peer.at} hex={XOFF.hex()}")
    os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(99))
    port.write(noise(100))
    until = time.monotonic() + 0.03
    while time.monotonic() < until:
        pass
    time.sleep(0.05)
    assert peer.count_heard() <= 5 + 3
    peer.send(XON)
    assert peer.await_heard(100) == noise(100)


@test()
def a_flow_character_that_is_data_stops_nothing():
    port, peer = with_peer("tl16c554a", 9600, iflag=IXON)
    port.set_attribute("xmit_fifo_limit", 1)
    # Quoted by LNEXT.
    system.shell(f"/usr/bin/stty -F {port.path} icanon iexten lnext ^V")
    peer.do("after-heard", f"5 send {peer.at} hex=1613")
    port.write(noise(50))
    assert peer.await_heard(50) == noise(50)


@test(chip=("tl16c450", "tg16c550m"))
def cts_without_autoflow(chip):
    port, peer = with_peer(chip, 9600, CRTSCTS)
    port.set_attribute("xmit_fifo_limit", 1)
    for position in range(1, 18):
        heard = peer.count_heard()
        peer.do("after-heard", f"{position} after {position * MS // 17} pins {peer.at} cts=0")
        port.write(noise(30))
        time.sleep(0.05)
        assert peer.count_heard() - heard <= position + 2
        peer.do("pins", "cts=1")
        assert peer.await_heard(heard + 30)[heard:] == noise(30)


@test(chip=FIFO_CHIPS, service=("irq", "polled"))
@slow.where(chip="tl16pnp550a")
@needs("timers", "500-mips", "isa-bus")
def single_bytes_keep_most_of_the_rate(chip, service):
    load(CHIPS[chip])
    if service == "polled":
        setserial(0, "irq 0")
    peer, port = Peer(FIRST[chip], 9600), Port(0, 9600)
    port.set_attribute("xmit_fifo_limit", 1)
    port.write(noise(100))
    assert peer.await_heard(100) == noise(100)
    times = peer.do("times")
    share = 100 * 1e10 / 9600 / (times.numbers("ends")[-1] - times.numbers("starts")[0])
    print(f"{share:.0%} of the line rate")
    assert share > (0.99 if service == "irq" else 0.75)


def sizes(index=0):
    return tuple(int(system.read(f"/sys/class/tty/ttyS{32 + index}/xmit_fifo_{name}"))
                 for name in ("size", "limit"))


@test(on=STOCK_KERNELS)
@slow.where(on="6.1")
def the_setting_lasts():
    plug_in(QUAD)
    system.insmod(f"board={QUAD},xmit_fifo_size=1:0:4:16")
    assert [sizes(index) for index in range(4)] == [(1, 1), (16, 0), (4, 4), (16, 0)]
    for arguments in ("low_latency", "autoconfig", "irq 0"):
        setserial(2, arguments)
        assert sizes(2) == (4, 4)
    setserial(1, "uart 16450")
    assert sizes(1) == (1, 0)
    setserial(1, "uart 16550A")
    assert sizes(1) == (16, 0)

    port = Port(1)
    port.set_serial(SERIAL_XMIT_FIFO_SIZE, 2)
    port.set_serial(SERIAL_XMIT_FIFO_SIZE, 0)
    port.close()
    port = Port(1)
    assert sizes(1) == (2, 2)
    port.set_attribute("xmit_fifo_limit", 0)
    assert sizes(1) == (16, 0)


@test()
def bad_sizes():
    port, _ = with_peer("tl16c554a")
    port.set_attribute("xmit_fifo_limit", " 2\n")
    for bad in ("17", "-1", "one"):
        refusal(lambda: port.set_attribute("xmit_fifo_limit", bad), bad, "0 to 16")
    refusal(lambda: port.set_serial(SERIAL_XMIT_FIFO_SIZE, -3), "-3", "1 to 16")
    assert sizes() == (2, 2)
    log = system.KernelLog()
    port.set_serial(SERIAL_XMIT_FIFO_SIZE, 1024)
    assert sizes() == (16, 0) and log.lines("1024", "1 to 16")


@test()
def acectl_test_passes_and_leaves_the_settings():
    plug_in(QUAD)
    system.insmod(f"board={QUAD},xmit_fifo_size=1,rx_idle_bits=65535")
    assert "Passed" in acectl("test ttyS32")
    assert sizes() == (1, 1) and system.read("/sys/class/tty/ttyS32/rx_idle_bits") == "65535"
    os.chmod("/dev/ttyS32", 0o666)
    done = subprocess.run(["acectl", "test", "ttyS32"], user=1000, capture_output=True, text=True)
    assert done.returncode == 3 and "rx_idle_bits" in done.stderr


@test(on=(COARSE,))
def xon_restarts_output_without_a_timer():
    port, peer = with_peer("tl16c450", 9600, iflag=IXON)
    for _ in range(5):
        peer.send(XOFF)
        time.sleep(0.01)
        port.write(b"x")
        peer.send(XON)
        time.sleep(0.01)
        assert peer.do("times").numbers("starts")[-1] - peer.do("heard").sent_end < MS / 2
