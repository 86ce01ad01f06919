# SPDX-License-Identifier: GPL-2.0
"""Where the CPU's time goes in a row of the benchmark. These run only when asked for."""

from guest import hotspots, traffic
from guest.registry import MANY_8250_LINES, MANY_LINES_125_MIPS, test
from guest.workloads import DRIVERS, TARGETS

for machine in (MANY_8250_LINES, MANY_LINES_125_MIPS):
    rows = {name.replace(" ", "_"): work for name, (work, _) in TARGETS.items()
            if work.mips == machine.mips}

    @test(on=(machine,), seconds=600, row=rows, driver=DRIVERS)
    def of(row, driver, rows=rows):
        with traffic.opened(driver, rows[row]) as ports:
            traffic.stream(rows[row]._replace(sampled=True), ports)
            times = hotspots.by_function()
        assert times
        for name, ns in times.most_common(40):
            print(f"{ns / times.total():6.1%} {name}")
