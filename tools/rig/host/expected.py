# SPDX-License-Identifier: GPL-2.0
"""The tests that are known to fail. They still run, and a run names each one that fails."""

from fnmatch import fnmatchcase
from typing import NamedTuple

from .guest_tests import Result


class Expected(NamedTuple):
    tests: tuple[str, ...]  # names, or shell patterns
    assertion: str          # the start of its message; any other way of failing is a failure
    reason: str


EXPECTED = (
    Expected(("faults.expected@*", "faults.not_as_expected@*"), "as planned",
             "runner.faults needs one"),

    # performance.rst explains these.
    Expected(("speed.*:Four_ports_receiving@*",), "misses 0.33 of 8250's CPU.",
             "the bus alone takes 0.20 at a step of 4"),
    Expected(("speed.*:Four_ports_both_ways@*",), "misses 0.40 of 8250's CPU.",
             "the bus alone takes 0.27 at a step of 4"),
    Expected(("speed.*:TL16C450_receiving@*",), "misses 4.00 cycles.",
             "a byte that could be an empty bus costs one more"),
    Expected(("speed.*:Four_ports_both_ways_at_trigger_14*",), "misses 1.25 cycles.",
             "the handler reads IIR again after each cause"),
    Expected(("speed.*:Four_ports_both_ways_at_1_Mbaud*",), "misses 65% of line rate.",
             "an eighth of the CPU is kept for tasks"),
    Expected(("speed.*:The_same_at_trigger_14*",), "misses 75% of line rate.",
             "an eighth of the CPU is kept for tasks"),
    Expected(("speed.*:65,536_bytes*",), "misses no more lost than 8250",
             "the time that tasks get is taken from the ports"),
    Expected(("speed.*:65,536_bytes*",), "misses 500 µs.",
             "at 125 MIPS a run of the handler can take longer"),

    # performance.rst and rs485.rst explain these.
    Expected(("bursts.never_loses_where_8250_does_not:1:*+slow*",
              "bursts.never_loses_where_8250_does_not:1:*+old-pc*"), "loses input, unlike 8250",
             "the handler takes longer to reach the FIFO, which costs half a character"),
    Expected(("rs485.own_echo:tl16c450:True@slow",), "overruns at 57600 baud",
             "at 31 MIPS other interrupts can outlast a character; 8250 loses bytes there too"),
    Expected(("rs485.turnaround:*@5.10-i386",), "is under 10 µs late",
             "another interrupt can come before the release, which is slower on this kernel"),

    # reliability.rst explains this.
    Expected(("messages.coarse_timers_are_late*@old-pc",), "ends a message at the wrong byte",
             "the PIT's clock is behind if a tick comes during a byte's interrupt"),

    # performance.rst explains these overloads.
    Expected(("overload.*",), "loses more than 8250, which starves user space",
             "the time that tasks get is taken from the ports"),
    Expected(("overload.*stalls=*",), "loses more than 8250",
             "both lose what comes in a stall, less the room that the FIFO happens to have"),
    Expected(("overload.*:1x[49]*@31-mips*",), "loses more than 8250",
             "the handler takes longer to reach the FIFO"),
    Expected(("overload.*:1x*,chip=tl16c450@31-mips",), "loses ",
             "the handler takes longer to reach the byte"),
    Expected(("overload.*chip=tl16c450@31-mips*", "overload.*looped=*@31-mips*",
              "overload.*irq=0@31-mips*", "overload.*:4x460800,mixed@31-mips"),
             "user space waits too long", "entering and leaving interrupts takes the rest"),
    Expected(("overload.*:4x460800@31-mips+rt", "overload.flood_is_curbed_in_time@31-mips+rt"),
             "user space waits too long", "switching to the handler's thread is not measured"),
    Expected(("overload.*:2x115200,chip=tl16c450@31-mips+rt",), "loses more than 8250",
             "the handler takes longer to reach the byte"),
    Expected(("overload.idle_polling_has_a_bounded_share:*:True@125-mips+debug",),
             "idle polls take a fifth", "the debug kernel's checks round a poll are not measured"),
    Expected(("overload.*looped=6@31-mips*",), "loses input, unlike 8250",
             "one sweep of six polled ports outlasts the neighbours' FIFOs"),
    Expected(("overload.*:8x115200,mixed@31-mips",), "loses input, unlike 8250",
             "the sweep is sometimes late"),
    Expected(("overload.*:8x460800*coarse", "overload.*:4x921600,low_latency@*coarse"),
             "loses input, unlike 8250, which starves user space",
             "the time that tasks get is taken from the ports"),
    Expected(("bursts.never_loses_where_8250_does_not:4:*",), "loses input, unlike 8250",
             "stalls within the driver count as its load, which can bring steps of 8"),
    Expected(("overload.ports_that_flood*@125-mips",), "Cost(",
             "a byte or two can go before the loads shrink"),
    Expected(("speed.own_output_does_not_outrun_input@*",), "loses more than 8250",
             "a byte or two can go before the loads shrink"),
)


def reason_for(result: Result) -> str:
    """Why this failure was expected, or nothing."""
    if result.passed or "\nkernel: " in result.output or "\nreferee: " in result.output:
        return ""
    return next((each.reason for each in EXPECTED
                 if any(fnmatchcase(result.name, pattern) for pattern in each.tests)
                 and f"\nAssertionError: {each.assertion}" in result.output), "")
