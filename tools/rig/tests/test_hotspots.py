# SPDX-License-Identifier: GPL-2.0
"""Where the CPU's time goes in a row of the benchmark. These run only when asked for."""

from guest import hotspots, traffic
from guest.marks import by_name
from guest.registry import MANY_8250_LINES, MANY_LINES_125_MIPS, test
from guest.workloads import DRIVERS, TARGETS, by_test_name

MARKS = [by_name("rig test -v hotspots.")]

ROWS = by_test_name(TARGETS)

for machine in (MANY_8250_LINES, MANY_LINES_125_MIPS):
    @test(on=(machine,), seconds=600,
          row=[name for name, (work, _) in ROWS.items() if work.mips == machine.mips],
          driver=DRIVERS)
    def of(row, driver):
        work = ROWS[row][0]._replace(sampled=True)
        with traffic.opened(driver, work) as ports:
            traffic.stream(work, ports)
            times = hotspots.by_function()
        assert times
        for name, ns in times.most_common(40):
            print(f"{ns / times.total():6.1%} {name}")
