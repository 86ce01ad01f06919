# SPDX-License-Identifier: GPL-2.0
"""Several outputs on one edge-triggered line."""

import os
import time
from termios import CLOCAL

from guest import system
from guest.bench import (CHIPS, MS, QUAD, Peer, addresses, check_echo, load, noise, plug_in,
                         plugged, with_peer)
from guest.control import rig
from guest.marks import also_on, needs, sample_of
from guest.port import TIOCM_OUT2, Port, pump
from guest.profiles import ARM_PROFILES, MAIN_ARM, PC_PROFILES, here
from guest.registry import OLD_KERNELS, PC, PC_8259, test

MARKS = [sample_of(*PC_PROFILES, *ARM_PROFILES, *OLD_KERNELS)]

# Far below a second, after which anything that merely rescues a stall would have had its turn.
PROMPTLY = 0.005


@test(on=(PC, PC_8259), strap=("low", "high"), told=("", "low", "high"))
@also_on("rt", "5.10", *MAIN_ARM).where(strap="low", told="", on="6.12")
def four_at_once(strap, told):
    # Told of a strap that is not there, the driver leaves OUT2 alone and has no interrupt.
    polled = (strap, told) == ("low", "high")
    # Polls that are a tick apart keep up with no more than 38400.
    baud = 38400 if polled and here().tick else 230400 if here().mips > 62 else 57600
    plug_in(f"{QUAD},intn={strap}")
    log = system.KernelLog()
    system.insmod(f"board={QUAD}" + (f",intn={told}" if told else ""))
    check_echo(plugged(addresses(4), baud), 3000)
    assert len(log.lines("polling")) == (4 if polled else 0)


@test()
def out2_is_the_drivers():
    load(QUAD)
    port = Port()
    port.drive(TIOCM_OUT2, False)
    assert rig("peek 0x100").mcr & 8
    port.close()
    assert not rig("peek 0x100").mcr & 8


@test()
def out2_is_the_users_with_intn_high():
    load(f"{QUAD},intn=high")
    ports = plugged([0x100])
    for on in (False, True, False):
        ports[0].drive(TIOCM_OUT2, on)
        assert bool(rig("peek 0x100").mcr & 8) == on
        check_echo(ports)


def open_and_close_for_ever(index):
    if not os.fork():
        while True:
            Port(index, None).close()
            time.sleep(0.0003)


@test(board=("intn=low", "intn=high", "status=0x140", "status=0x140,status_type=index"),
      churn=(False, True))
@also_on(*MAIN_ARM).where(board="intn=low", churn=False)
def output_rises_at_each_access(board, churn):
    """One port's output rises while another's is still high, so there is no new edge."""
    load(f"{QUAD},{board}")
    ports = [Port(index) for index in range(3)]
    data = noise(8)
    if churn:
        open_and_close_for_ever(3)
    for first, second in ((0, 1), (1, 0), (2, 0), (0, 2), (1, 1)):
        for access in range(1, 20):
            rig(f"after-access {access} inject {0x100 + 8 * second:#x} hex={data.hex()}")
            rig(f"inject {0x100 + 8 * first:#x} hex={data.hex()}")
            assert ports[first].read(8, PROMPTLY) == data
            if rig("pending").count:
                rig("cancel")
            else:
                assert ports[second].read(8, PROMPTLY) == data, (first, second, access)
            ports[second].read(patience=0.001)
    assert not any(port.counts().errors for port in ports)


@test()
@needs("helper-modules")
def other_cpu_lowers_an_output_during_the_quiet_pass():
    """Each port is then found low in its turn, though the line never was."""
    plug_in("tl16c2550,io=0x200,irq=7,clock=1843200")
    system.insmod("isapnp=0")
    system.insmod(module="other_cpu")
    peers = [Peer(place) for place in addresses(2, 0x200)]
    first, second = Port(0), Port(1, cflag=CLOCAL)
    for turn in range(4):
        # The handler begins with the port after the one that last had work.
        peers[turn % 2].send(b"!")
        assert (first, second)[turn % 2].read(1) == b"!"
        system.write("/sys/module/other_cpu/parameters/fd", second.fd)
        peers[1].do("pins", f"dsr={turn % 2}")
        assert first.read(8, PROMPTLY) == b"12345678"
    assert int(system.read("/sys/module/other_cpu/parameters/lowered")) > 0


@test()
def closed_port_is_silent():
    load(f"{QUAD},intn=high")
    Port(1).close()
    Peer(0x108).send(noise(300))
    check_echo(plugged([0x100]), 400)
    assert rig("stats irq=5").level == 0


@test()
def run_that_outlasts_its_budget():
    """Bytes for two ports, each just in time to keep the line from falling."""
    load(QUAD)
    ports = [Port(0), Port(1)]
    for port in ports:
        port.set_trigger(1)
    for byte in range(1, 160):
        rig(f"after-access {byte * 4 - 2} inject {0x100 + 8 * (byte % 2):#x} hex={byte:02x}")
    rig("inject 0x100 hex=00")
    assert ports[0].read(80, PROMPTLY) == bytes(range(0, 160, 2))
    assert ports[1].read(80, PROMPTLY) == bytes(range(1, 160, 2))


@test(cause=("modem", "transmit"))
def second_cause_hides_behind_received_data(cause):
    """Both arise well inside a stall, so the handler finds them together."""
    port, _ = with_peer("tl16c554a", 2400, CLOCAL * (cause == "modem"))
    if cause == "modem":
        rig(f"after {30 * MS} pins 0x100 dsr=0")
    else:
        port.write(b"last bytes")
    rig(f"after {30 * MS} inject 0x100 hex={noise(8).hex()}")
    rig(f"stall {60 * MS}")
    assert port.read(8) == noise(8)
    assert rig("stats irq=5").level == 0


@test(chip=CHIPS)
def input_arrives_during_each_access_of_a_write(chip):
    """If that is the read which clears THRE, the output never falls."""
    port, peer = with_peer(chip, 38400)
    data = noise(1 if chip == "tl16c450" else 8)
    for access in range(1, 46):
        rig(f"after-access {access} inject {peer.at} hex={data.hex()}")
        port.write(noise(20))
        time.sleep(0.01)
        if rig("pending").count:
            rig("cancel")
        else:
            assert port.read(len(data), PROMPTLY) == data, access
    assert port.attribute("recovered_lost_interrupt") == "0"


@test(baud=(115150, 115290))
@needs("125-mips")
def full_duplex_with_a_far_end_that_drifts(baud):
    port, peer = with_peer("tl16c554a")
    peer.do("peer", f"baud={baud}")
    block = noise(100)
    peer.send(block, "repeat=600")
    assert pump({port: block * 600}, {port: 60000})[port] == block * 600
