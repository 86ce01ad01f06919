# SPDX-License-Identifier: GPL-2.0
"""The benchmark's targets, in virtual time, and what the driver does to meet them."""

import statistics
import time

from guest import system, traffic
from guest.bench import MS, Peer, addresses, busy_ns, noise
from guest.control import rig
from guest.registry import MANY_8250_LINES, MANY_LINES_125_MIPS, test
from guest.traffic import Work
from guest.workloads import CPU, OTHER_WORK, OVERLOAD, by_test_name

IDEAL = ("500-mips", "isa-bus", "ti-chips", "timers")
# From one build to the next the ports fall into other phases, which moves some figures this much.
# "make bench" judges each target exactly.
SPREAD = 1.07

CYCLES = by_test_name({name: row for name, row in OTHER_WORK.items() if row[1].cycles})
# One port's cycles depend on no phase, and need no long run.
CYCLES["One_port_receiving"] = Work("in"), CPU["One port receiving"][1]
# With more ports, a run of the handler outlasts its target.
TIMED = by_test_name({name: row for name, row in (CPU | OVERLOAD).items() if row[0].ports <= 4})


@test(needs=IDEAL, row=CYCLES)
def cycles_a_byte(row):
    work, target = CYCLES[row]
    cost = traffic.measure("ace_uart", work)
    assert cost.cycles <= target.cycles * system.slack() and cost.lost == 0, cost


def measure_ours(work):
    cost = traffic.measure("ace_uart", work)
    rig("reset")
    return cost


def with_usual_irqs_off(cost, work):
    """In one run of ten the longest time with interrupts off is not the handler's: the page
    allocator's, or several that the sampler takes for one. So the median of five runs decides."""
    times = [cost.irqs_off, *(measure_ours(work).irqs_off for _ in range(4))]
    return cost._replace(irqs_off=statistics.median(times))


for machine in (MANY_8250_LINES, MANY_LINES_125_MIPS):
    @test(on=(machine,), moves_to=(), needs=IDEAL,
          row=[name for name, (work, _) in TIMED.items() if work.mips == machine.mips])
    def stays_near_its_target(row):
        work, target = TIMED[row]
        ours = measure_ours(work)
        if ours.irqs_off > target.irqs_off * SPREAD:
            ours = with_usual_irqs_off(ours, work)
        # 8250's cost is the same from the first byte on.
        brief = work._replace(seconds=min(work.seconds, 0.5), sampled=False)
        theirs = traffic.measure("8250", brief) if target.needs_8250() else None
        target = target._replace(cpu_ratio=target.cpu_ratio * SPREAD, cycles=target.cycles * SPREAD,
                                 rate=target.rate / SPREAD, irqs_off=target.irqs_off * SPREAD)
        assert all(target.aims(ours, theirs).values()), (ours, theirs)


@test(needs=("500-mips",))
def idle_neighbours_cost_two_cycles():
    alone, among = (Work("in", status=bool(idle), idle_ports=idle) for idle in (0, 15))
    cycles = traffic.measure("ace_uart", alone).cycles_an_interrupt
    rig("reset")
    assert traffic.measure("ace_uart", among).cycles_an_interrupt < cycles + 2.05


@test(on=(MANY_LINES_125_MIPS,), moves_to=(), needs=IDEAL[1:])
def overload_leaves_no_trace():
    """Tasks run during it, and afterwards the ports cost what they did before."""
    light, flood = Work("in", 4), Work("in", 4, 1000000, seconds=0.15, sampled=True)

    def run(work):
        for port in ports:
            port.configure(work.baud)
        return traffic.stream(work, ports)

    with traffic.opened("ace_uart", light) as ports:
        before, during, after = map(run, (light, flood, light))
        assert all(port.attribute("recovered_overload") != "0" for port in ports)
    assert during.times.wait < 100e6
    assert all(reader.intact for reader in after.readers)
    assert busy_ns(after.before, after.after) < 1.1 * busy_ns(before.before, before.after)


@test(moves_to=(), needs=IDEAL)
def streams_share_interrupts():
    """Apart, four ports both ways would make 9,375 a second."""
    assert traffic.measure("ace_uart", Work("both", 4)).interrupts < 6000


@test(on=(MANY_LINES_125_MIPS,), moves_to=(), needs=("125-mips", *IDEAL[1:]))
def own_output_does_not_outrun_input():
    """One run's loss depends on the ports' phases, so four are added up."""
    costs = [measure_ours(Work("both", 8, 460800, seconds=0.1)) for _ in range(4)]
    assert sum(cost.lost for cost in costs) < sum(cost.length for cost in costs) / 2000, costs


@test(on=(MANY_LINES_125_MIPS,), moves_to=(), needs=IDEAL[1:])
def input_comes_first():
    """The flood lasts for 10 ms, and so ends before any quota begins."""
    with traffic.opened("ace_uart", Work("in", 8, 1000000)) as ports:
        peers = [Peer(place, 1000000) for place in addresses(8, traffic.FIRST)]
        for peer in peers:
            rig(f"after-heard {peers[0].at} 1 send {peer.at} hex={noise(1000).hex()}")
        ports[0].write(noise(2000))
        assert peers[0].await_heard(2000) == noise(2000)
        starts = peers[0].do("times").numbers("starts")
    assert not [start for start in starts if 2 * MS < start - starts[0] < 10 * MS]


@test(on=(MANY_LINES_125_MIPS,), moves_to=(), needs=IDEAL[1:])
def deferred_output_is_not_forgotten():
    """Looking behind a timeout reads IIR again, which can clear THRE's interrupt."""
    with traffic.opened("ace_uart", Work("in", 6, 1000000)) as ports:
        peers = [Peer(place, 1000000) for place in addresses(6, traffic.FIRST)]
        for turn in range(40):
            for peer in peers[1:]:
                rig(f"after-heard {peers[0].at} 1 send {peer.at} hex={noise(24).hex()}")
            rig(f"after-heard {peers[0].at} 1 after {8000 * turn}"
                f" send {peers[0].at} hex=313233")
            ports[0].write(bytes(160))
            time.sleep(0.005)
            assert peers[0].count_heard() == 160 * (turn + 1)
