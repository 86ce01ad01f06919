# SPDX-License-Identifier: GPL-2.0
"""Loads that a machine can barely carry, or cannot: never worse than under 8250."""

import os
import termios
import time

from guest import loads, system, traffic
from guest.bench import MS, QUAD, Peer, addresses, busy_share, load, noise, plug_in, wait_for
from guest.control import rig
from guest.loads import Load
from guest.marks import by_name, needs, slow
from guest.port import LOW_LATENCY, RS485_HIGH, SERIAL_FLAGS, Port
from guest.registry import (MANY_8250_LINES, MANY_LINES_125_MIPS, OLD_PC, RT_PC, Machine,
                            on_profile, test)

LINES = MANY_8250_LINES.cmdline
FAST = MANY_8250_LINES
MEDIUM = MANY_LINES_125_MIPS
SLOW = Machine("31-mips", cmdline=LINES, mips=31)
COARSE = on_profile(FAST, "coarse")

THRE_ALONE = 0x02
# Of each driver, at each load.
RUNS = 2

CASES = {
    FAST: (Load(8, 115200, stalls=2), Load(8, 115200, low_latency=True),
           Load(4, 460800, stalls=2), Load(8, 230400, drift=True, mixed=True)),
    COARSE: (Load(4, 460800, stalls=2), Load(8, 921600, seconds=0.3)),
    MEDIUM: (Load(4, 921600), Load(2, 115200, looped=3), Load(8, 115200, sending=True),
             Load(8, 921600, low_latency=True, irq=0)),
    SLOW: (Load(1, 921600, low_latency=True), Load(1, 921600, stalls=2), Load(8, 115200),
           Load(4, 460800), Load(2, 115200, chip="tl16c450")),
}
PLAIN = ((FAST, Load(4, 460800, stalls=2)), (MEDIUM, Load(4, 921600)))
GRID = (
    *(Load(ports, baud, stalls, low_latency)
      for ports in (1, 4, 8, 16) for baud in (38400, 115200, 460800, 921600)
      for stalls, low_latency in ((0, False), (2, False), (0, True))),
    *(Load(ports, baud, sending=True) for ports in (1, 4, 16) for baud in (115200, 460800)),
    *(Load(ports, baud, chip="tl16c450") for ports in (1, 2, 4) for baud in (38400, 115200)),
    *(Load(ports, baud, irq=0) for ports in (1, 8) for baud in (9600, 921600)),
    *(Load(2, 115200, looped=looped) for looped in (1, 6)),
    *(Load(ports, baud, **variation) for ports, baud in ((4, 115200), (8, 115200), (4, 460800))
      for variation in ({"realtime": 1}, {"realtime": 49}, {"drift": True, "sending": True},
                        {"mixed": True})),
)


def compare(case):
    theirs, ours = (loads.combined([loads.measure(driver, case, seed) for seed in range(RUNS)])
                    for driver in ("8250", "ace_uart"))
    print(f"8250 {theirs}; ace_uart {ours}")
    assert not (shortfall := ours.shortfall(theirs)), shortfall


for machine, cases in CASES.items():
    # On the debug kernel only ace_uart is slowed by counting its coverage.
    @test(on=(machine,), seconds=300, case=cases)
    @slow.where(case=tuple(case for case in cases if (machine, case) not in PLAIN))
    @needs("no-debug")
    def beside_8250(case):
        compare(case)


@test(on=CASES, seconds=300, case=GRID)
@by_name("make compare")
@needs("no-debug")
def grid(case):
    compare(case)


for machine, case in ((FAST, Load(4, 460800)), (OLD_PC, Load(8, 115200)), (RT_PC, Load(3, 921600))):
    @test(on=(machine,), case=[case._replace(realtime=priority) for priority in (1, 49)])
    @needs("usual-costs", "500-mips", "isa-bus")
    def real_time_task_costs_no_input(case):
        assert loads.measure("ace_uart", case).lost == 0


@test(on=(OLD_PC, MEDIUM), ports=(4, 16))
def ports_in_step_are_no_overload(ports):
    """One sender is wired to them all, so each run of the handler is long, and then it rests."""
    with traffic.opened("ace_uart", traffic.Work("in", ports, 19200)) as opened:
        for place in addresses(ports, traffic.FIRST):
            peer = Peer(place, 19200)
            rig(f"after-heard {traffic.FIRST} 1 send {peer.at} hex={noise(800).hex()}")
        opened[0].write(b"!")
        time.sleep(0.45)
        assert {port.attribute("recovered_overload") for port in opened} == {"0"}
        assert all(port.read(800) == noise(800) for port in opened)


@test(on=(OLD_PC, MEDIUM), seconds=300, status=(False, True))
@needs("usual-costs")
def ports_that_flood_each_other_only_slow_down(status):
    cost = traffic.measure("ace_uart", traffic.Work("both", 16, 230400, status=status, seconds=0.2))
    assert cost.lost == 0, cost


@test(on=(MEDIUM,))
@needs("usual-costs", "125-mips", "isa-bus", "timers")
def tasks_run_during_a_flood_of_output():
    with traffic.opened("ace_uart", traffic.Work("out", 16, 921600)) as ports:
        for port in ports:
            port.write(bytes(4000))
        # Output yields at once, and not only after the 80 ms that input gets.
        assert loads.longest_wait(0.3, ports, []) <= loads.LONGEST_WAIT / 4
        for port in ports:
            termios.tcflush(port, termios.TCOFLUSH)


@test(on=(FAST,))
@needs("usual-costs", "500-mips", "isa-bus", "timers")
def busy_ports_regain_their_rate_after_a_stall():
    """The small loads that follow it take more of the CPU than there is."""
    work = traffic.Work("both", 4, 460800, trigger=8, seconds=1)
    with traffic.opened("ace_uart", work) as ports:
        rig(f"after-heard {traffic.FIRST} 1000 after-access 5 stall {5 * MS}")
        run = traffic.stream(work, ports)
    assert run.times.end - run.times.start < 1200 * MS


@test(on=(MEDIUM, on_profile(MEDIUM, "coarse")))
@needs("usual-costs", "125-mips", "isa-bus")
def rs485_frame_is_never_paused():
    """At this rate, Modbus takes 750 us of silence for the end of a frame."""
    with traffic.opened("ace_uart", traffic.Work("out", 13, 921600)) as (master, *others):
        peer = Peer(traffic.FIRST, 921600)
        master.set_rs485(RS485_HIGH)
        for port in others:
            port.write(bytes(4000))
        loads.longest_wait(0.3, [master, *others], [])
        for port in (master, *others):
            termios.tcflush(port, termios.TCOFLUSH)
        assert rig(f"stats {traffic.FIRST + 8:#x}").sent < 0.2 * 92160, "that was no overload"
        times = peer.do("times")
    # The first write is one frame.
    starts, ends = (times.numbers(key)[:4000] for key in ("starts", "ends"))
    gap = max(start - end for start, end in zip(starts[1:], ends))
    assert len(starts) == 4000 and gap < 750_000, gap


@test(on=(FAST, COARSE))
def nothing_is_lost_once_stalls_are_over():
    with traffic.opened("ace_uart", traffic.Work("in", 4, 460800)) as ports:
        peers = [Peer(traffic.FIRST + 8 * index, 460800) for index in range(4)]
        for peer in peers:
            peer.send(noise(64), "repeat=250")
        for moment in (10, 30):
            rig(f"after {moment * MS} stall {5 * MS}")
        time.sleep(0.04)
        lost = [peer.do("stats").lost for peer in peers]
        loads.longest_wait(0.35, [], ports)
        assert all(lost) and [peer.do("stats").lost for peer in peers] == lost


@test(on=(FAST,))
def overruns_of_raw_ports_print_nothing():
    """A slow console would turn each message into more overruns."""
    with traffic.opened("ace_uart", traffic.Work("in", 24, 9600)) as ports:
        peers = [Peer(traffic.FIRST + 8 * index, 9600) for index in range(24)]
        data, log = bytes(range(1, 256)) * 6, system.KernelLog()
        for peer in peers:
            peer.send(data)
        rig(f"after {1100 * MS} stall {20 * MS}")
        time.sleep(1.7)
        for port, peer in zip(ports, peers):
            got, lost = port.read(patience=0.01), peer.do("stats").lost
            assert lost and len(got) + lost == len(data) and 0 not in got
            assert port.counts().overrun == 1
        assert not log.lines()


# PREEMPT_RT adds a thread switch to each poll, which the driver cannot measure.
@test(on=(MEDIUM,), board=("irq=5", "irq=0"), held=(False, True))
@needs("hard-irqs")
def idle_polling_has_a_bounded_share(board, held):
    """With no chip named, a port in loopback is polled. There CTS follows RTS."""
    plug_in(QUAD)
    system.insmod(f"board=io=0x100,ports=4,clock=14745600,{board}")
    ports = [Port(index) for index in range(3)]
    for port in ports:
        loads.flood_itself(port)
        if held:
            port.configure(921600, termios.CRTSCTS)
            port.drive(termios.TIOCM_RTS, False)
            port.write(b"held")
    share = busy_share(0.3)
    print(f"{share:.0%} of the CPU")
    for port in ports:
        termios.tcflush(port, termios.TCOFLUSH)
    assert share < 0.2, "idle polls take a fifth of the CPU"


@test(on=(COARSE,), looped=(1, 3))
def looped_ports_cost_their_neighbour_nothing(looped):
    assert loads.measure("ace_uart", Load(1, 115200, looped=looped)).lost == 0


@test(on=(SLOW,), seconds=300)
@slow
def flood_is_curbed_in_time():
    """8250 never lets user space run."""
    waits = [loads.measure("ace_uart", Load(8, 921600, seconds=0.3), seed).wait
             for seed in range(9)]
    print(waits)
    assert max(waits) <= loads.LONGEST_WAIT, "user space waits too long"


@test(on=(SLOW,))
def heaviest_port_is_the_one_that_loses():
    with traffic.opened("ace_uart", traffic.Work("in", 4, 921600)) as ports:
        ports[0].configure(57600)
        peers = [Peer(traffic.FIRST + 8 * index, port.baud()) for index, port in enumerate(ports)]
        for peer, repeat in zip(peers, (45, 700, 700, 700)):
            peer.do("send", f"idle={300 * MS}")
            peer.send(noise(64), f"repeat={repeat}")
        loads.longest_wait(0.8, [], ports)
        assert [bool(peer.do("stats").lost) for peer in peers] == [False, True, True, True]
        assert [port.attribute("recovered_overload") != "0" for port in ports] == [
            False, True, True, True]
        assert "CPU" in system.shell("acectl doctor", check=False)


# The faster CPU that PREEMPT_RT gets is not overloaded by this.
@test(on=(SLOW,))
@needs("hard-irqs")
def pauses_end_with_the_overload():
    with traffic.opened("ace_uart", traffic.Work("in", 16, 115200)) as ports:
        ports[0].configure(230400)
        for index in range(1, 16):
            peer = Peer(traffic.FIRST + 8 * index)
            rig(f"after-heard {traffic.FIRST} 1 send {peer.at} hex={noise(64).hex()} repeat=40")
        peer = Peer(traffic.FIRST, 230400)
        peer.do("after-heard", f"1 after {240 * MS} send {peer.at} hex={noise(64).hex()} repeat=40")
        ports[0].write(b"!")
        time.sleep(0.5)
        assert ports[1].attribute("recovered_overload") != "0"
        assert ports[0].read() == noise(64) * 40


@test(on=(MEDIUM,))
def busy_irq_casts_no_suspicion_on_an_idle_one():
    load(f"{QUAD},ports=8", "tl16c554a,io=0x200,irq=7,clock=14745600")
    ports = [Port(index, 230400) for index in range(12)]
    for index in range(8):
        Peer(0x100 + 8 * index, 230400).send(noise(64), "repeat=450")
    loads.longest_wait(1.5, [], ports)
    assert {port.attribute("recovered_lost_interrupt") for port in ports} == {"0"}


@test(on=(FAST,))
def low_latency_gives_way_and_comes_back():
    with traffic.opened("ace_uart", traffic.Work("in", 4, 460800)) as ports:
        for index, port in enumerate(ports):
            port.set_serial(SERIAL_FLAGS, LOW_LATENCY)
            Peer(traffic.FIRST + 8 * index, 460800).send(noise(64), "repeat=40")
        time.sleep(0.02)
        assert rig(f"peek {traffic.FIRST + 24}").fcr >> 6 != 0
        wait_for(lambda: time.sleep(0.1) or rig(f"peek {traffic.FIRST + 24}").fcr >> 6 == 0, 2.5)


@test(on=(RT_PC,))
def irq_test_is_not_preempted():
    """Its pulse hides the neighbours' edges, so no other task may ever find it under way."""
    load(QUAD)
    if not (opener := os.fork()):
        for _ in range(100):
            Port(1, None).close()
        os._exit(0)
    os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(60))
    looks = []
    while not os.waitpid(opener, os.WNOHANG)[0]:
        time.sleep(0.00003)
        looks.append(rig("peek 0x108").ier)
    assert len(looks) > 300 and THRE_ALONE not in looks
