# SPDX-License-Identifier: GPL-2.0
"""Whatever cannot be had, memory, a region or an IRQ, nothing is left behind.

Leaked memory shows in the scan that ends each boot of the debug kernel.
"""

import contextlib
import errno
import glob
import itertools
import os
from functools import partial

from guest import cards, system
from guest.bench import (QUAD, check_echo, delete_board, load, new_board, our_lines, plug_in,
                         plugged, refusal)
from guest.control import report, rig
from guest.debugfs import with_failing_allocation
from guest.marks import long
from guest.port import Port
from guest.registry import DEBUG_PC, test

from .test_pnp import check_cards, insert, setting

DEBUG = (DEBUG_PC,)
# Over a thousand loads log more than the usual buffer holds.
LONG_LOG = (DEBUG_PC._replace(name="debug-long-log", cmdline=f"{DEBUG_PC.cmdline} log_buf_len=4M"),)
SINGLE = "tl16c450,io=0x100,irq=5,clock=1843200"
# Every kind of register, and on the first two ports, so that one is up when the other fails.
BOARDS = {
    "io": "tl16c2550,io=0x100,irq=5,clock=14745600,status=0x140,enable=0x148:1",
    "mem": "tg16c550m,mem=0xf0001000,irq=5,clock=14745600,status=0xf0002000",
}
LISTINGS = ("/sys/bus/platform/devices", "/sys/bus/platform/drivers", "/sys/bus/pnp/drivers",
            "/sys/bus/serial-base/devices", "/sys/class/tty", "/proc/tty/driver")


def holdings():
    """All that the driver can leave behind, other than memory."""
    return {*system.claims(), *our_lines(), *system.read("/proc/tty/drivers").splitlines(),
            *(f"{place}/{name}" for place in LISTINGS for name in os.listdir(place))}


def fail_each_allocation(action, undo):
    """Fail the first allocation of an action, then the second, until it makes no more.

    The action may do without one and succeed, and is then undone.
    """
    before, errors = holdings(), []
    for nth in itertools.count(1):
        if nth % 20 == 0:
            report(f"# allocation {nth}\n")     # or the host would take the silence for a hang
        reached, error = with_failing_allocation(nth, action)
        if error:
            errors.append(error)
        else:
            unbound = [path for path in glob.glob("/sys/bus/platform/devices/ace_uart*")
                       if not os.path.exists(f"{path}/driver")]
            assert not unbound, f"after allocation {nth}"
            undo()
        changed = holdings() ^ before
        assert not changed, f"after allocation {nth}"
        if not reached:
            print(f"{nth - 1} allocations, {len(errors)} of them needed")
            assert not error and errno.ENOMEM in errors
            return


@test(on=LONG_LOG, seconds=3000)
@long
def each_allocation_of_load():
    plug_in(SINGLE)
    parameters = "io=0x100 irq=5 chip=tl16c450 clock=1843200 spare=1"
    fail_each_allocation(partial(system.insmod, parameters), system.rmmod)
    system.insmod(parameters)
    check_echo(plugged([0x100], 9600))


@test(on=DEBUG, seconds=600, space=BOARDS)
@long
def each_allocation_of_new_board(space):
    first = 0x100 if space == "io" else 0xf0001000
    plug_in(BOARDS[space])
    system.insmod("isapnp=0")
    fail_each_allocation(partial(new_board, BOARDS[space]), partial(delete_board, hex(first)))
    new_board(BOARDS[space])
    assert our_lines() == ([32, 33] if space == "io" else [32])
    check_echo(plugged([first]))


@test(on=LONG_LOG, seconds=3000)
@long
def each_allocation_of_pnp():
    def action():
        assert not setting(1), "the card was left active"
        system.insmod("board=pnp,id=ACE0550,clock=1843200")

    insert(1, cards.serial_card())
    fail_each_allocation(action, system.rmmod)
    action()
    check_cards(1)


@test(on=DEBUG)
def any_allocation_of_open():
    """With no memory for the IRQ, the port polls; it must work either way."""
    def use_and_close():
        port = opened.pop()
        port.configure(115200)
        check_echo([port], 20)
        port.close()
        assert rig("peek 0x100").ier == 0

    load(QUAD)
    rig("wire 0x100 plug")
    opened, log = [], system.KernelLog()
    fail_each_allocation(lambda: opened.append(Port(0, None)), use_and_close)
    assert log.lines("polling, since IRQ 5")


@test(on=DEBUG, taken=(0x100, 0x108, 0x140, 0x148))
def busy_region(taken):
    """Each of a board's regions in turn is another board's status register."""
    other = f"tl16c450,io=0x300,irq=7,clock=1843200,status={taken:#x}"
    plug_in(BOARDS["io"])
    plug_in("tl16c450,io=0x300,irq=7,clock=1843200")
    system.insmod(f"board={other}")
    before = holdings()
    refusal(partial(new_board, BOARDS["io"]), hex(taken), "in use", error=errno.EBUSY)
    assert holdings() == before
    delete_board("0x300")
    new_board(BOARDS["io"])
    check_echo(plugged([0x100, 0x108]))


@test(on=DEBUG, irqs=("4", "5:4", "5:9999"))
def unusable_irq_at_probe(irqs):
    """IRQ 4 is the console's."""
    plug_in(BOARDS["io"])
    system.insmod("isapnp=0")
    before = holdings()
    refusal(partial(new_board, BOARDS["io"].replace("irq=5", f"irq={irqs}")), "IRQ",
            error=errno.EINVAL if "9999" in irqs else errno.EBUSY)
    assert holdings() == before


@test(on=DEBUG)
def busy_irq_at_open():
    load(SINGLE)
    before, log = holdings(), system.KernelLog()
    system.shell("/usr/bin/setserial /dev/ttyS32 irq 4")
    with contextlib.closing(plugged([0x100], 9600)[0]) as port:
        check_echo([port], 20)
    assert log.lines("polling, since IRQ 4") and holdings() == before
