# SPDX-License-Identifier: GPL-2.0
"""The benchmark's targets, in virtual time."""

from guest import system, traffic
from guest.bench import busy_ns
from guest.control import rig
from guest.marks import needs, sample_of
from guest.profiles import PC_PROFILES
from guest.registry import MANY_8250_LINES, MANY_LINES_125_MIPS, test
from guest.traffic import Work
from guest.workloads import CPU, OTHER_WORK, OVERLOAD, Target, by_test_name

MARKS = [sample_of(*PC_PROFILES)]

IDEAL = ("500-mips", "isa-bus", "ti-chips", "timers")

CYCLES = by_test_name({name: row for name, row in OTHER_WORK.items() if row[1].cycles})
# One port's cycles depend on no phase, and need no long run.
CYCLES["One_port_receiving"] = Work("in"), CPU["One port receiving"][1]
# With more ports, a run of the handler outlasts its target.
TIMED = by_test_name({name: row for name, row in (CPU | OVERLOAD).items() if row[0].ports <= 4})


@test(row=CYCLES)
@needs(*IDEAL)
def cycles_a_byte(row):
    work, target = CYCLES[row]
    cost = traffic.measure("ace_uart", work)
    check(Target(cycles=target.cycles * system.slack()), cost, None)


def check(target, ours, theirs):
    print(ours, theirs)
    missed = [aim for aim, met in target.aims(ours, theirs).items() if not met]
    assert not missed, f"misses {' and '.join(missed)}."


def measure_ours(work):
    cost = traffic.measure("ace_uart", work)
    rig("reset")
    return cost


for machine in (MANY_8250_LINES, MANY_LINES_125_MIPS):
    @test(on=(machine,),
          row=[name for name, (work, _) in TIMED.items() if work.mips == machine.mips])
    @needs("usual-costs", *IDEAL)
    def meets_its_target(row):
        work, target = TIMED[row]
        ours = measure_ours(work)
        # 8250's cost is the same from the first byte on.
        brief = work._replace(seconds=min(work.seconds, 0.5), sampled=False)
        check(target, ours, traffic.measure("8250", brief) if target.needs_8250() else None)


@test(on=(MANY_LINES_125_MIPS,))
@needs("usual-costs", *IDEAL[1:])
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


@test(on=(MANY_LINES_125_MIPS,))
@needs("usual-costs", "125-mips", *IDEAL[1:])
def own_output_does_not_outrun_input():
    def lost(driver):
        rig("reset")
        return traffic.measure(driver, Work("both", 8, 460800, seconds=0.1)).lost

    theirs, ours = (sum(lost(driver) for _ in range(2)) for driver in ("8250", "ace_uart"))
    print(f"8250 lost {theirs}; ace_uart lost {ours}")
    assert ours <= theirs, "loses more than 8250"
