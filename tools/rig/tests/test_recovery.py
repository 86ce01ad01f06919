# SPDX-License-Identifier: GPL-2.0
"""Hardware that misbehaves."""

import errno
import os
import time
from termios import CLOCAL, CRTSCTS, INPCK, PARMRK

from guest import system
from guest.bench import (MS, QUAD, Peer, addresses, busy_share, check_echo, load, noise, plug_in,
                         plugged, scaled, stick_irq, wait_for, with_peer)
from guest.control import rig
from guest.marks import needs, sample_of, slow
from guest.port import Port
from guest.profiles import MAIN_ARM, PC_PROFILES, here
from guest.registry import ARM, OLD_PC, PC, STOCK_KERNELS, test

MARKS = [sample_of(*PC_PROFILES, *MAIN_ARM)]

KINDS = ("lost_interrupt", "lost_transmit", "stuck_port", "stuck_irq", "modem_chatter", "dead_chip",
         "stuck_transmitter", "overload")
BOARDS = {"plain": QUAD, "status": f"{QUAD},status=0x140",
          "index": f"{QUAD},status=0x140,status_type=index"}


def recoveries(port):
    return {kind: count for kind in KINDS if (count := int(port.attribute(f"recovered_{kind}")))}


def polled_baud():
    return here().polled_baud(115200)


def quad(board="plain", cflag=0, baud=115200):
    """Four open ports with peers that obey RTS, and the log from then on."""
    load(BOARDS[board])
    peers = [Peer(address, baud, "flow=rts") for address in addresses(4)]
    return [Port(index, baud, cflag) for index in range(4)], peers, system.KernelLog()


@test()
def healthy_ports_need_none():
    load(QUAD)
    ports = plugged(addresses(4), 1200)
    for _ in range(4):
        check_echo(ports, 150)
        time.sleep(1.3)
    assert not any(map(recoveries, ports))


@test()
def idle_port_costs_two_cycles_a_second():
    """One looks for a lost interrupt, and one tells the chip from an empty bus."""
    with_peer("tl16c554a")
    time.sleep(1)
    before = rig("stats").cycles
    time.sleep(20)
    assert 30 <= rig("stats").cycles - before <= 42


@test(board=BOARDS, fault=("pending=1", "timeout=1", "lsr=0x88", "lsr=0x02", "lsr=0x10"))
@slow.where(board="index")
def port_stays_pending(board, fault):
    ports, peers, log = quad(board, baud=polled_baud())
    for peer in peers[1:]:
        peer.send(noise(4000, peer.at))
    time.sleep(0.02)
    peers[0].do("fault", fault)
    assert busy_share(0.2) < (0.3 if here().mips > 62 else 0.7)
    assert [port.read(4000) for port in ports[1:]] == [noise(4000, peer.at) for peer in peers[1:]]
    assert ports[0].read(patience=0.01) == b""

    peers[0].send(noise(300))
    assert ports[0].read(300) == noise(300) and ports[0].counts().errors == 0
    time.sleep(3)
    peers[0].do("fault", "pending=0 lsr=0")
    wait_for(lambda: peers[0].do("peek").ier)
    peers[0].send(noise(300))
    assert ports[0].read(300) == noise(300)
    assert list(recoveries(ports[0])) == ["stuck_port"] and not any(map(recoveries, ports[1:]))
    assert len(log.lines("ace_uart")) == len(log.lines("ttyS32", "does not clear")) == 1


@test(chip=("tl16c554a", "tl16c2550"))
def pending_port_invents_nothing_when_it_is_tried_again(chip):
    """Its IIR shows the trigger level for ever, and input is waiting at each new try."""
    port, peer = with_peer(chip, 9600)
    peer.do("fault", "pending=1")
    time.sleep(0.01)
    peer.send(noise(4000))
    assert port.read(4000) == noise(4000)
    counts = recoveries(port)
    assert counts.pop("stuck_port") > 2 and not counts


# An early THRE that outlasts the read as well has no work behind it, and is rightly polled.
@test(chip=("tl16c2550", "tl16c554a"))
def lone_byte_that_cts_held_is_no_lost_transmit(chip):
    """A TL16C2550 shows THRE in LSR a character before its interrupt. The watchdog falls there."""
    port, peer = with_peer(chip, 50, CRTSCTS)
    for turn in range(10):
        peer.do("pins", "cts=0")
        port.write(b"x")
        time.sleep(0.7 + turn / 10)
        peer.do("pins", "cts=1")
        time.sleep(0.3)
        assert peer.count_heard() == turn + 1
    assert port.attribute("recovered_lost_transmit") == "0", "counts lost_transmit"


@test()
@needs("ti-chips")
def transmit_interrupt_outlasts_a_read_of_iir():
    """On some clones only a write to THR or IER clears it."""
    port, peer = with_peer("tl16c554a")
    peer.do("fault", "stuck_thre=1")
    for count in (1, 2):
        port.write(noise(100))
        assert peer.await_heard(100 * count) == noise(100) * count
        assert busy_share(0.2) < 0.05 + scaled(0.05)
    assert not recoveries(port) and port.attribute("service") == "interrupts"


@test(board=(*BOARDS, "index before the gate"), kind=(1, 2), when=("before the open", "after it"))
@needs("pc").where(board="index before the gate")
def modem_cause_does_not_clear(board, kind, when):
    """The second kind ignores IER."""
    baud = polled_baud()
    load(BOARDS.get(board, BOARDS["index"].replace("tl16c554a", "tg16c550m,ports=4")))
    peers = [Peer(address, baud) for address in addresses(2)]
    neighbour = Port(1, baud)
    if when == "before the open":
        peers[0].do("fault", f"stuck_modem={kind}")
    port = Port(0, baud, CLOCAL)
    peers[0].do("fault", f"stuck_modem={kind}")
    for peer in peers:
        peer.send(noise(300))
    assert [each.read(300) for each in (port, neighbour)] == [noise(300)] * 2
    assert busy_share(1.5) < 0.05 + scaled(0.05)
    assert port.attribute("service") == "polling" and not recoveries(neighbour)
    peers[0].do("pins", "dcd=0")
    assert port.hung_up()


@test(on=(OLD_PC,))
def stuck_cause_is_found_within_one_interrupt():
    """With no TSC the handler stops after a few calls, and masking this cause makes no edge."""
    modem_cause_does_not_clear("plain", 2, "after it")


@test(on=(PC, ARM))
def chip_that_is_stuck_at_the_open_stays_off_the_irq():
    load(QUAD)
    stuck, neighbour, log = Peer(), Port(1), system.KernelLog()
    stuck.do("fault", "stuck_modem=2")
    edges = stuck.edges("out2")
    Port(0, 9600).close()
    system.shell("acectl doctor", check=False)
    assert stuck.edges("out2") == edges
    assert len(log.lines("ace_uart")) == len(log.lines("ttyS32", "faulty chip")) == 1
    Peer(0x108).send(noise(300))
    assert neighbour.read(300) == noise(300) and neighbour.attribute("service") == "interrupts"


@test(on=STOCK_KERNELS, neighbour=("idle", "busy"))
def transmit_interrupt_goes_missing(neighbour):
    ports, peers, log = quad()
    peers[0].do("fault", "drop_thre=50")
    if neighbour == "busy":
        rig(f"every {5 * MS} inject 0x108 hex=00")
    ports[0].write(noise(4000))
    ports[0].drain()
    assert peers[0].await_heard(4000) == noise(4000)
    wait_for(lambda: recoveries(ports[0]) == {"lost_transmit": 5})
    assert len(log.lines("ace_uart")) == len(log.lines("transmit interrupt")) == 1


@test(when=("before the open", "after it"))
def thre_is_not_raised_on_enable(when):
    load("tg16c550m,io=0x100,irq=5,clock=14745600")
    peer = Peer()
    if when == "before the open":
        peer.do("fault", "no_thre_on_enable=1")
    port = Port()
    peer.do("fault", "no_thre_on_enable=1")
    for count in range(1, 4):
        port.drive(0x8000)
        port.drive(0x8000, False)
        port.write(noise(50))
        assert peer.await_heard(50 * count, 0.05) == noise(50) * count


# On a slower CPU most edges come while the handler runs, and nobody misses them.
@test(board=BOARDS)
@needs("125-mips")
def edge_is_lost(board):
    ports, peers, log = quad(board, CRTSCTS)
    for peer in peers[:2]:
        peer.send(noise(3000))
    rig(f"after {50 * MS} irqfault 5 lose=1")
    assert [port.read(3000, 1.5) for port in ports[:2]] == [noise(3000)] * 2
    time.sleep(0.3)
    assert [recoveries(port) for port in ports] == [{"lost_interrupt": 1}] * 2 + [{}] * 2
    assert peers[0].do("peek").ier and len(log.lines("went missing")) == 2


@test(flow=(True, False))
def irq_sticks_high(flow):
    """A stuck edge is silent until the watchdog comes. A stuck level is served until the kernel
    disables it, and is silent from then on."""
    ports, peers, log = quad(cflag=CRTSCTS * flow, baud=polled_baud())
    data = noise(40000 if here().trigger else 12000)
    peers[0].send(data)
    stick_irq(50 * MS)
    got = bytearray(ports[0].read(len(data), 1))
    lost = peers[0].do("stats").lost
    assert len(got) + lost == len(data) and got[-3000:] == data[-3000:]
    assert bool(lost) == bool(ports[0].counts().overrun) == (not flow)
    assert recoveries(ports[0])["stuck_irq"] == 1
    assert len(log.lines("IRQ has stopped working")) == 4

    rig("irqfault 5 stuck=0")
    for port in ports:
        port.close()
    Port()
    assert peers[0].do("peek").ier


@test(on=(PC, ARM))
def status_register_goes_deaf():
    """The models take the register off the bus with the first port, which is not in use."""
    plug_in(f"{QUAD},status=0x140,status_type=low")
    system.insmod(f"board={QUAD},status=0x140,status_type=low")
    peer, port = Peer(0x108, settings="flow=rts"), Port(1, cflag=CRTSCTS)
    rig("fault 0x100 dead=1")
    # In fits, since steady traffic is found without the register.
    for _ in range(100):
        peer.send(noise(30))
        peer.do("send", f"idle={5 * MS}")
    assert port.read(3000, 1.5) == noise(30) * 100
    if here().trigger in ("level", "gpio-high", "gpio-low"):
        # The IRQ fires until the handler asks the port itself.
        assert port.attribute("service") == "interrupts"
    else:
        # A bus that echoes its last value shows the port often enough.
        assert "stuck_irq" in recoveries(port) or "reads=" in here().hardware


@test(on=STOCK_KERNELS, board=("irq=5", "irq=0", "irq=5,status=0x140,status_type=low"))
def board_stops_answering(board):
    load(f"tl16c554a,io=0x100,clock=14745600,{board}")
    baud = polled_baud()
    peer, ports, log = Peer(baud=baud), [Port(0, baud), Port(1, baud)], system.KernelLog()
    data = bytes(byte % 255 for byte in noise(3000))
    peer.send(data)
    ports[0].write(data)
    time.sleep(0.05)
    got = ports[0].read(400)
    for address in reversed(addresses(4)):
        rig(f"after-access 6 fault {address:#x} dead=1")
    assert all(port.hung_up(2) for port in ports)
    assert data.startswith(got + ports[0].read())
    assert ports[0].attribute("recovered_dead_chip") == "1"
    assert len(log.lines("ace_uart")) == len(log.lines("stopped answering")) == 2
    for port in ports:
        port.close()
    try:
        os.write(Port(0, None).fd, b"x")
    except OSError as error:
        assert error.errno == errno.EIO
    else:
        raise AssertionError("a dead port took output")

    rig("power")
    for address in addresses(4):
        rig(f"fault {address:#x} dead=0")
    check_echo(plugged([0x108], baud, first=1))


@test(board=("irq=5", "irq=5,status=0x140,status_type=low"), after_ms=(5, 60, 130))
def dead_transmitter_is_no_lost_interrupt(board, after_ms):
    load(f"tl16c554a,io=0x100,clock=14745600,{board}")
    port = Port(0, 9600)
    port.write(noise(1000))
    time.sleep(after_ms / 1000)
    rig("fault 0x100 dead=1")
    assert port.hung_up(2)
    assert recoveries(port) == {"dead_chip": 1}


@test(board=("irq=5", "irq=0", "irq=5,enable=0x140:1"))
@needs("pc").where(board="irq=5,enable=0x140:1")
def open_mends_a_board_that_was_reset(board):
    load(f"tl16c554a,io=0x100,clock=14745600,{board}")
    peer = Peer()
    Port().close()
    rig("power")
    port = Port(baud=None)
    port.write(noise(40))
    assert peer.await_heard(40) == noise(40)


@test(irq=(5, 0))
def reset_under_an_open_port_hangs_it_up(irq):
    load(f"tl16c554a,io=0x100,irq={irq},clock=14745600")
    port = Port()
    rig("power")
    assert port.hung_up(3) and recoveries(port) == {"dead_chip": 1}


@test()
def death_in_mid_burst_invents_nothing():
    load(QUAD)
    port, peer = Port(), Peer()
    for access in range(1, 12):
        taken, given = port.counts().rx, peer.count_read()
        rig(f"after-access {access} fault 0x100 dead=1")
        rig("inject 0x100 hex=" + b"12345678".hex())
        assert port.read(patience=0.01) in (b"", b"12345678")
        assert port.hung_up(2)
        given = peer.count_read() - given
        port.close()
        rig("fault 0x100 dead=0")
        # The hangup can overtake the reader, so invented bytes may show only in the count.
        port = Port()
        assert port.counts().rx - taken <= given, access


@test()
def modem_line_chatters():
    ports, peers, log = quad(cflag=CLOCAL, baud=115200 if here().mips > 62 else 38400)
    for peer in peers[:2]:
        peer.send(noise(4000))
    rig("every 4000 pins 0x100 dsr=0")
    rig("after 2000 every 4000 pins 0x100 dsr=1")
    assert busy_share(0.3) < (0.3 if here().mips > 125 else 0.6)
    assert [port.read(4000) for port in ports[:2]] == [noise(4000)] * 2
    rig("cancel")
    wait_for(lambda: peers[0].do("peek").ier & 8)
    assert list(recoveries(ports[0])) == ["modem_chatter"] and len(log.lines("too often")) == 1
    peers[0].do("pins", "dcd=0")
    assert ports[0].hung_up()


@test(chip=("tl16c450", "tl16c554a"))
def break_never_ends(chip):
    port, peer = with_peer(chip, 38400, iflag=PARMRK)
    peer.do("send", f"break={10000 * MS}")
    peer.send(b"at last")
    assert busy_share(9) < 0.02
    assert port.read(patience=2) == b"\xff\0\0at last" and port.counts().brk == 1


@test()
def line_noise():
    ports, peers, log = quad()
    ports[0].configure(115200, iflag=INPCK)
    peers[1].send(noise(4000))
    for baud in (9000, 47000, 333000):
        peers[0].do("peer", f"baud={baud}")
        peers[0].send(noise(baud // 100))
        time.sleep(0.11)
    got, counts = ports[0].read(), ports[0].counts()
    assert counts.frame and counts.brk and not counts.overrun
    assert len(got) == counts.rx and ports[1].read(4000) == noise(4000)
    peers[0].do("peer", "baud=115200")
    peers[0].send(b"clean again")
    assert ports[0].read() == b"clean again" and not log.lines("ace_uart")


@test()
def edge_during_a_read_of_msr():
    """Its level can show in that read, and its delta in the next (TL16C554A, MSR)."""
    load(QUAD)
    peer = Peer()
    peer.do("pins", "dcd=0")
    port = Port(cflag=CLOCAL)
    peer.do("fault", "late_delta=1")
    peer.do("pins", "dcd=1")
    assert not port.hung_up(0.01) and port.counts().dcd == 1
