# SPDX-License-Identifier: GPL-2.0
"""Speed, and that it never buys a wrong byte."""

import time
from termios import CRTSCTS, INPCK, PARENB

from guest import system, traffic
from guest.bench import MS, QUAD, Peer, load, noise, plug_in, with_peer
from guest.control import rig
from guest.marks import also_on, needs, sample_of, slow
from guest.port import TTY_BREAK, TTY_FRAME, TTY_NORMAL, TTY_OVERRUN, TTY_PARITY, Port
from guest.profiles import MAIN_ARM, PC_PROFILES, PLAIN_PROFILES, here
from guest.registry import MANY_8250_LINES, OLD_KERNELS, test

MARKS = [sample_of(*PC_PROFILES, *MAIN_ARM, *OLD_KERNELS)]

TRIGGERS = (1, 4, 8, 14)


def send_with_fault(peer, data, position, flag):
    peer.send(data[:position])
    if flag == TTY_BREAK:
        peer.do("send", "break=400000")
    else:
        peer.send(data[position:position + 1],
                  "error=parity" if flag == TTY_PARITY else "error=framing")
    if flag == TTY_FRAME:
        # The low stop bit is taken for a start bit; let that character of all ones end.
        peer.do("send", "idle=200000")
    peer.send(data[position + 1:])


@test(chip=("tl16c554a", "tl16c2550", "tg16c550m"), trigger=TRIGGERS,
      flag=(TTY_PARITY, TTY_BREAK, TTY_FRAME))
@also_on("5.10", *PLAIN_PROFILES, *MAIN_ARM).where(chip="tl16c554a", trigger=8, flag=TTY_PARITY)
def fault_at_each_position(chip, trigger, flag):
    """Once as the bytes come, and once with the CPU away until the FIFO is full."""
    port, peer = with_peer(chip, 57600, PARENB, INPCK, "frame=8E1")
    port.set_trigger(trigger)
    port.show_flags()
    length = 15 if flag == TTY_FRAME else 16
    for late in (False, True):
        for position in range(length):
            data = noise(length, position)
            peer.do("send", f"idle={4 * MS}")
            if late:
                rig(f"after {3 * MS} stall {6 * MS}")
            send_with_fault(peer, data, position, flag)
            want = [(TTY_NORMAL, byte) for byte in data]
            want[position] = (flag, 0 if flag == TTY_BREAK else data[position])
            got = port.read_flagged(0.012)
            if flag == TTY_FRAME and len(got) > length:
                assert got.pop(position + 1)[1] == 0xff
            assert got == want, (late, position)


@test(trigger=TRIGGERS)
def error_survives_another_reader_of_lsr(trigger):
    """TIOCSERGETLSR takes the error bits of the first byte while it waits for the trigger."""
    port, peer = with_peer("tl16c554a", 2400, PARENB, INPCK, "frame=8E1")
    port.set_trigger(trigger)
    port.show_flags()
    peer.send(b"!", "error=parity")
    peer.send(b"good" * 4)
    for _ in range(40):
        port.ask(0x5459)
        time.sleep(0.002)
    assert port.read_flagged() == [(TTY_PARITY, 33), *((TTY_NORMAL, c) for c in b"good" * 4)]


@test()
def error_survives_until_the_poll():
    """With no IRQ to report the error at once, TIOCSERGETLSR sees it first."""
    load("tl16c554a,io=0x100,irq=0,clock=14745600")
    peer, port = Peer(0x100, 2400, "frame=8E1"), Port(0, 2400, PARENB, INPCK)
    port.show_flags()
    for _ in range(4):
        peer.send(b"!", "error=parity")
        for _ in range(15):
            port.ask(0x5459)
            time.sleep(0.002)
    assert port.read_flagged() == [(TTY_PARITY, 33)] * 4


@test(trigger=TRIGGERS)
def overrun_is_marked_in_its_place(trigger):
    port, peer = with_peer("tl16c554a")
    port.set_trigger(trigger)
    port.show_flags()
    data = bytes(range(100))
    for moment in range(2 * MS, 3 * MS + MS // 2, 37000):
        rig(f"after-access 1 after {moment} stall {2 * MS}")
        peer.send(data)
        got = port.read_flagged(0.01)
        values = [byte for flag, byte in got if flag == TTY_NORMAL]
        gap = next(index for index, byte in enumerate(values) if byte != index)
        assert values[gap:] == list(data[values[gap]:])
        # Early only if the stall came in the middle of a burst.
        marks = [index for index, (flag, _) in enumerate(got) if flag != TTY_NORMAL]
        assert gap - trigger <= marks[0] <= gap and got[marks[0]] == (TTY_OVERRUN, 0)
        # A slow CPU can lose one more byte between its reads of LSR and RBR.
        assert marks[1:] in ([], [gap + 1] * (here().mips < 125))


@test()
def overrun_invents_no_byte_in_raw_mode():
    port, peer = with_peer("tl16c554a")
    peer.do("inject", "hex=" + b"sixteen are kept; these are not".hex())
    assert port.read() == b"sixteen are kept" and port.counts().overrun == 1


@test(trigger=TRIGGERS)
def auto_rts_returns(trigger):
    port, peer = with_peer("tl16c554a", 921600, CRTSCTS, settings="flow=rts")
    port.set_trigger(trigger)
    rig(f"every {MS + 7000} stall {MS // 3}")
    peer.send(noise(3000))
    assert port.read(3000, 0.01) == noise(3000)


@test()
def auto_rts_does_not_wait_for_the_timeout():
    """RTS returns only once the FIFO is empty, so a burst may leave nothing behind."""
    port, peer = with_peer("tl16c554a", 2400, CRTSCTS)
    peer.do("inject", f"hex={noise(10).hex()}")
    time.sleep(0.005)
    assert peer.edges("rts")[-1][1] == 1 and port.read(10, 0.001) == noise(10)


@test()
def clone_that_lies():
    plug_in(f"{QUAD},early_trigger=1")
    log = system.KernelLog()
    system.insmod(f"board={QUAD}")
    assert len(log.lines("for each byte")) == 1
    peer, port = Peer(), Port()
    peer.send(noise(500))
    assert port.read(500) == noise(500)


@test()
def switch_turns_bursts_off():
    load(QUAD, more="burst=0")
    peer, port = Peer(), Port()
    peer.send(noise(800))
    assert port.read(800) == noise(800)
    assert peer.do("stats").numbers("reads")[5] > 800


def delays_that_lose(port, peer):
    """Twenty delays of 1 ms, each starting as the receiver asks for service."""
    losing = 0
    for _ in range(20):
        lost, trigger = peer.do("stats").lost, int(port.attribute("rx_trig_bytes"))
        peer.do("send", f"idle={2 * MS}")
        rig(f"after {2 * MS + trigger * 86806 - 150000} stall {MS}")
        peer.send(noise(40))
        port.read(patience=0.005)
        losing += peer.do("stats").lost > lost
    return losing


@test()
@needs("500-mips")
def trigger_is_the_users_to_lower():
    port, peer = with_peer("tl16c554a")
    assert delays_that_lose(port, peer) == 20 and port.attribute("rx_trig_bytes") == "8"
    port.set_trigger(4)
    assert delays_that_lose(port, peer) == 0


def loses_at(driver, work, latency):
    """The worst stalls begin inside the handler, so they follow its accesses, in every phase."""
    rig("reset")
    with traffic.opened(driver, work) as ports:
        peers = [Peer(traffic.FIRST + 8 * index, work.baud) for index in range(work.ports)]
        frame, access = 10e9 / work.baud, 0
        for peer in peers:
            peer.do("send", f"idle={30 * MS}")
            peer.send(noise(1400))
        for step in range(40):
            access += 40 * work.ports + step
            rig(f"after-access {access} stall {int(latency * frame)}")
        time.sleep(0.032 + 1400 * frame / 1e9)
        rig("cancel")
        assert all(port.read(1) for port in ports)
        return any(peer.do("stats").lost for peer in peers)


@test(on=(MANY_8250_LINES,), seconds=120, ports=(1, 4), baud=(115200, 460800))
@slow.where(ports=4)
@needs("pc")
def never_loses_where_8250_does_not(ports, baud):
    work = traffic.Work("in", ports, baud)
    latencies = [halves / 2 for halves in range(13, 21)]
    losses = {driver: [latency for latency in latencies if loses_at(driver, work, latency)]
              for driver in ("8250", "ace_uart")}
    print("latencies that lose data, in characters:", losses)
    assert losses["8250"]
    assert set(losses["ace_uart"]) <= set(losses["8250"]), "loses input, unlike 8250"
