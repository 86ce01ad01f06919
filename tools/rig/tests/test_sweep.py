# SPDX-License-Identifier: GPL-2.0
"""Plain streams side by side are read by one timer, where OUT2 can keep them off the IRQ."""

import time
from termios import CLOCAL, CRTSCTS, CSTOPB, INPCK, IXON, PARENB

from guest import stalls, system, traffic
from guest.arrivals import Part, observe
from guest.bench import MS, QUAD, Peer, addresses, load, noise, plug_in, scaled, suspend
from guest.control import rig
from guest.marks import needs
from guest.port import LOW_LATENCY, RS485_HIGH, SERIAL_FLAGS, SERIAL_XMIT_FIFO_SIZE, Port, pump
from guest.registry import COARSE, MANY_8250_LINES, RT_PC, test

from .test_streams import FRAME, JITTER, LONGEST_HOLD, XOFF, text

OUT2 = 0x08
SWEEPS = needs("hard-irqs", "500-mips", "timers", "ti-chips")
DATA = noise(3000)
# The board, what the driver is told, and whether OUT2 gates its interrupts.
BOARDS = {
    "plain": (QUAD, QUAD, True),
    "status": (f"{QUAD},status=0x140", f"{QUAD},status=0x140", True),
    "index": (*[f"{QUAD},status=0x140,status_type=index"] * 2, True),
    "intn-high": (f"{QUAD},intn=high", f"{QUAD},intn=high", False),
    "intn-high-untold": (f"{QUAD},intn=high", QUAD, False),
    "no-gate": ("tg16c550m,io=0x100,ports=4,irq=5,clock=14745600,gate=none",
                "tg16c550m,io=0x100,ports=4,irq=5,clock=14745600", False),
}
NOT_PLAIN = {
    "rs485": lambda port: port.set_rs485(RS485_HIGH),
    "autoflow": lambda port: port.configure(115200, CRTSCTS),
    "modem": lambda port: port.configure(115200, CLOCAL),
    "two-stop-bits": lambda port: port.configure(115200, CSTOPB),
    "low_latency": lambda port: port.set_serial(SERIAL_FLAGS, LOW_LATENCY),
    "small-loads": lambda port: port.set_serial(SERIAL_XMIT_FIFO_SIZE, 4),
    "trigger": lambda port: port.set_trigger(8),
    "rx_hold": lambda port: port.set_attribute("rx_hold", 0),
    "rx_idle_bits": lambda port: port.set_attribute("rx_idle_bits", 30),
}


def streams(count):
    """Four open ports, of which some are well into a stream of DATA."""
    ports, peers = [Port(index) for index in range(4)], [Peer(place) for place in addresses(4)]
    for peer in peers[:count]:
        peer.send(DATA)
    time.sleep(0.05)
    return ports, peers


def swept(peers):
    return [not peer.do("peek").mcr & OUT2 for peer in peers]


def check_streams(ports):
    assert [port.read(len(DATA)) for port in ports] == [DATA] * len(ports)
    assert {port.attribute("recovered_lost_interrupt") for port in ports} == {"0"}


@test(board=BOARDS)
@SWEEPS
def only_where_out2_gates(board):
    """A neighbour's messages still come by interrupt."""
    hardware, description, gates = BOARDS[board]
    plug_in(hardware)
    system.insmod(f"board={description}")
    ports, peers = streams(3)
    edges = rig("stats irq=5").edges
    for turn in range(20):
        peers[3].send(noise(5, turn))
        assert ports[3].read(5, 0.002) == noise(5, turn)
    assert (rig("stats irq=5").edges - edges == 20) == gates
    check_streams(ports[:3])


@test()
@SWEEPS
def lone_stream_keeps_its_interrupts():
    load(QUAD)
    ports, peers = streams(1)
    assert not any(swept(peers))
    peers[1].send(DATA[:600])
    time.sleep(0.04)
    assert swept(peers) == [True, True, False, False]
    time.sleep(0.03)
    assert not any(swept(peers)) and ports[1].read(600) == DATA[:600]
    check_streams(ports[:1])


@test(setting=NOT_PLAIN)
@SWEEPS
def setting_ends_it_in_mid_stream(setting):
    load(QUAD)
    ports, peers = streams(3)
    assert swept(peers) == [True, True, True, False]
    NOT_PLAIN[setting](ports[0])
    for _ in range(3):
        assert swept(peers) == [False, True, True, False]
        time.sleep(0.02)
    check_streams(ports[:3])


@test()
@SWEEPS
def port_that_may_wake_the_machine_has_its_irq_in_a_suspend():
    load(QUAD)
    ports, peers = streams(0)
    for port, peer in zip(ports[:2], peers):
        port.set_attribute("power/wakeup", "enabled")
        peer.send(text(100), "repeat=200")
    time.sleep(0.05)
    asleep = rig("stats").time + 700 * MS
    suspend(power_cut=False)
    for peer in peers[:2]:
        assert [level for when, level in peer.edges("out2") if when < asleep][-2:] == [0, 1]


@test(on=(COARSE, RT_PC))
def never_where_the_timer_can_be_late():
    load(QUAD)
    ports, peers = streams(4)
    assert not any(swept(peers))
    check_streams(ports)


@test(percent=(-4, -1, 1, 4))
@SWEEPS
def far_ends_of_another_speed(percent):
    """A faster one's surplus must not build up in the FIFO."""
    load(QUAD)
    ports = [Port(index) for index in range(4)]
    peers = [Peer(place, 115200 + 1152 * percent) for place in addresses(4)]
    for peer in peers:
        peer.send(DATA)
    time.sleep(0.1)
    assert all(swept(peers))
    check_streams(ports)


@test()
@SWEEPS
def output_starts_and_ends_beside_a_stream():
    load(QUAD)
    ports, peers = streams(2)
    for length in range(1, 40, 3):
        heard = peers[0].count_heard()
        ports[0].write(noise(length))
        ports[0].drain()
        assert peers[0].heard()[heard:] == noise(length)
    check_streams(ports[:2])


def among_streams(cflag=0, iflag=0, settings=""):
    """A port and its peer, beside two streams that last for some seconds."""
    load(QUAD)
    ports = [Port(index, cflag=cflag, iflag=iflag) for index in range(3)]
    peers = [Peer(place, settings=settings) for place in addresses(3)]
    for peer in peers[1:]:
        peer.send(text(100), "repeat=500")
    return ports[0], peers[0]


@test()
@SWEEPS
def no_byte_waits_longer_than_by_interrupts():
    """The end of a stream shows within ten characters, as in streams.end_of_a_stream."""
    port, peer = among_streams()
    for length in range(400, 416):
        delays = observe(port, peer, FRAME, [Part(text(length))]).delays
        assert max(delays) < 12 * FRAME + LONGEST_HOLD + scaled(JITTER), length
        assert delays[-1] < 10 * FRAME + scaled(2 * JITTER), length


@test(event=("error", "xoff"))
@SWEEPS
def event_is_delivered_at_once(event):
    port, peer = among_streams(PARENB, INPCK | IXON, "frame=8E1")
    part = Part(b"!", "error=parity") if event == "error" else Part(XOFF, unread=True)
    for before in range(400, 448, 7):
        delays = observe(port, peer, 1.1 * FRAME,
                         [Part(text(before)), part, Part(text(100))]).delays
        assert delays[before - 1] < 11 * 1.1 * FRAME + scaled(JITTER), before


@test()
@SWEEPS
def no_interrupt_is_lost_on_the_way_back():
    """The last bytes come at each moment around the step that finds the stream over."""
    load(QUAD)
    ports, peers = streams(0)
    for peer in peers[1:3]:
        peer.send(text(100), "repeat=500")
    for pause in range(0, 1400_000, 43_000):
        peers[0].do("send", f"idle={5 * MS}")
        peers[0].send(DATA[:330])
        peers[0].do("send", f"idle={pause + 1}")
        peers[0].send(b"last")
        assert ports[0].read(334, 0.01) == DATA[:330] + b"last", pause


@test(period=(10_000_000, 10_037_000, 9_913_000))
@needs("usual-costs", "500-mips", "isa-bus", "ti-chips", "timers")
def short_stalls_cost_full_duplex_streams_nothing(period):
    """They begin once the streams have: until then the trigger level is 8250's."""
    with traffic.opened("ace_uart", traffic.Work("in", 4)) as ports:
        peers = [Peer(place, 125000) for place in addresses(4, traffic.FIRST)]
        for peer in peers:
            peer.send(DATA, "repeat=4")
        rig(f"after {40 * MS} every {period} stall 680000")
        got = pump(dict.fromkeys(ports, DATA * 4), dict.fromkeys(ports, 4 * len(DATA)))
        assert list(got.values()) == [DATA * 4] * 4


@test(on=(MANY_8250_LINES,))
@needs("usual-costs", "500-mips", "isa-bus", "ti-chips", "timers")
def stalls_that_8250_rides_out_cost_nothing_over_null_modems():
    """A stall then stops the senders too, so no stream lasts."""
    assert [stalls.lost_under_stalls(driver, traffic.Work("both", 4, seconds=2), 540_000)
            for driver in ("8250", "ace_uart")] == [0, 0]
