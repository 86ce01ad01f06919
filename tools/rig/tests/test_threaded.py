# SPDX-License-Identifier: GPL-2.0
"""Interrupt handlers that run as threads, and so often find their work done already."""

import termios

from guest import system
from guest.bench import FAST_QUAD, addresses, check_echo, load, plugged
from guest.marks import long, slow
from guest.registry import RT_PC, Machine, test

THREADIRQS = Machine("threadirqs", cmdline="8250.nr_uarts=4 threadirqs")


@test(on=(RT_PC, THREADIRQS))
@slow.where(on="threadirqs")
@long.where(on="rt")
def megabytes_are_never_spurious():
    """Each edge that comes while the thread runs counts as unhandled. The kernel disables an IRQ
    of which under 0.1% are handled; require ten times that.
    """
    load(FAST_QUAD)
    log = system.KernelLog()
    ports = plugged(addresses(4), 1000000, termios.CRTSCTS)
    assert "irq/5-ace_uart" in system.shell("cat /proc/[0-9]*/comm", check=False)
    check_echo(ports, 2**19)
    tally = dict(line.split()[:2] for line in system.read("/proc/irq/5/spurious").splitlines())
    print(tally)
    assert int(tally["unhandled"]) <= 0.99 * int(tally["count"])
    assert not log.lines("IRQ") and not log.lines("polling")
