# SPDX-License-Identifier: GPL-2.0
"""Traffic on two parallel CPUs, while other processes do all that they can to the ports.

Three boards share one IRQ. The seed fixes what each process does, but not how they interleave.
"""

import contextlib
import errno
import re
import termios
import time
from functools import partial

from guest import system
from guest.bench import (FAST_QUAD, addresses, check_echo, delete_board, new_board, noise, plug_in,
                         plugged, setserial)
from guest.control import rig
from guest.meddlers import EXCUSES, HARMLESS, ROUGH, meddling, visit
from guest.port import Port, pump
from guest.registry import TWO_CPUS, test

# Cabled in pairs, with flow control: it may lose nothing.
STEADY = f"{FAST_QUAD},status=0x140"
# Cabled, without: it must own up to what it loses.
LOSSY = "tl16c2550,io=0x200,irq=5,clock=1843200"
# Plugged, and treated roughly: it must work afterwards.
VICTIM = "tl16c554a,io=0x300,irq=5,clock=14745600,line=40"
STEADY_LENGTH, LOSSY_LENGTH = 49152, 4096
# The host may leave the guest's CPUs waiting, so only a stall is this long.
PATIENCE = 20


def replace_victim(dice):
    time.sleep(dice.random())
    delete_board("0x300")
    new_board(VICTIM)


def run_setserial(dice):
    setserial(dice.randrange(8, 12), dice.choice(("-a", "closing_wait 1", "uart 16550A irq 5",
                                                  "auto_irq autoconfig")), check=False)
    time.sleep(dice.random())


def meddlers(stack, seed):
    for name, action, excuses in (
            ("harmless", partial(visit, range(4), HARMLESS), (errno.EINTR,)),
            ("rough", partial(visit, range(8, 12), ROUGH), EXCUSES),
            ("rougher", partial(visit, range(8, 10), ROUGH), EXCUSES),
            ("boards", replace_victim, ()), ("setserial", run_setserial, ())):
        stack.enter_context(meddling(action, f"{name} {seed}", excuses))


def model_losses():
    return [rig(f"stats {address:#x}").lost for address in addresses(2, 0x200)]


def check_lossy(ports, data, lost_before):
    """Returns how many bytes were lost."""
    got, deadline = [b"", b""], time.monotonic() + PATIENCE
    while True:
        got = [some + port.read(patience=0.02) for some, port in zip(got, ports)]
        lost = [now - before for now, before in zip(model_losses(), lost_before)]
        missing = [len(data) - len(some) - count for some, count in zip(got, lost)]
        if not any(missing):
            break
        assert time.monotonic() < deadline, missing
    for port, some, count in zip(ports, got, lost):
        rest = iter(data)
        assert all(byte in rest for byte in some), "what arrived is not a part of what was sent"
        assert bool(port.counts().overrun) == bool(count), (port.counts(), count)
    return sum(lost)


def traffic(seed):
    """Returns bytes sent and lost, and whether there was a watchdog rescue or an overload."""
    with contextlib.ExitStack() as stack:
        steady = [stack.enter_context(contextlib.closing(Port(index, 1000000, termios.CRTSCTS)))
                  for index in range(4)]
        lossy = [stack.enter_context(contextlib.closing(Port(index, 38400))) for index in (4, 5)]
        data = {port: noise(STEADY_LENGTH, (seed, port.name)) for port in steady}
        lossy_data, lost_before = noise(LOSSY_LENGTH, seed), model_losses()
        meddlers(stack, seed)
        got = pump({**data, **dict.fromkeys(lossy, lossy_data)},
                   dict.fromkeys(steady, STEADY_LENGTH), PATIENCE)
        for index, port in enumerate(steady):
            length, right = len(got[port]), got[port] == data[steady[index ^ 1]]
            assert right and not port.counts().errors, (port.name, length, port.counts())
        lost = check_lossy(lossy, lossy_data, lost_before)
        counts = system.shell("grep -v '^0' /sys/class/tty/ttyS3[2-7]/recovered_*", check=False)
        recoveries = set(re.findall(r"recovered_(\w+):", counts))
        # A host that withholds the CPU delays interrupts, and overloads the guest.
        faults = sorted(recoveries - {"lost_interrupt", "overload"})
        assert not faults, f"counts {' and '.join(faults)}:\n{counts}"
    return (4 * STEADY_LENGTH + 2 * LOSSY_LENGTH, lost, "lost_interrupt" in recoveries,
            "overload" in recoveries)


def one_round(seed):
    system.insmod(f"board={STEADY} board={LOSSY} board={VICTIM}")
    counts = traffic(seed)
    delete_board("0x300")
    new_board(VICTIM)
    victims = plugged(addresses(4, 0x300), 115200, termios.CRTSCTS, first=8)
    for port in victims:
        # The tty layer keeps what arrived during a hangup for the next open.
        termios.tcflush(port, termios.TCIFLUSH)
    check_echo(victims, 64, PATIENCE)
    for port in victims:
        port.close()
    # The unload has to find a moment between their opens.
    with meddling(partial(visit, range(8, 12), HARMLESS), f"unload {seed}", EXCUSES):
        time.sleep(0.05)
        system.rmmod()
    assert system.claims() == []
    return counts


def stress(seed, rounds):
    for board in (STEADY, LOSSY, VICTIM.replace(",line=40", "")):
        plug_in(board)
    for ends in ("0x100 0x108", "0x110 0x118", "0x200 0x208",
                 *(f"{address:#x} plug" for address in addresses(4, 0x300))):
        rig(f"wire {ends}")
    counts = [one_round(f"{seed}.{each}") for each in range(rounds)]
    sent, lost, rescues, overloads = map(sum, zip(*counts))
    # A stall that the watchdog mends is still a stall. But an interrupt that the host has kept
    # waiting looks the same, so one is only reported.
    assert rescues <= 1
    system.write("/proc/sys/vm/drop_caches", 3)
    memory = sum(map(int, re.findall(r"^(?:SUnreclaim|VmallocUsed): +(\d+)",
                                     system.read("/proc/meminfo"), re.M)))
    print(f"rounds={rounds} sent={sent} lost={lost} rescues={rescues} overloads={overloads}"
          f" kernel_kb={memory}")


@test(on=(TWO_CPUS,), seconds=600)
def short():
    stress(0, 2)


@test()
def a_vanished_attribute_is_excused():
    """As when a meddler has found a port's directory just before its board is deleted."""
    try:
        system.write("/sys/class/tty/ttyS0/vanished", 1)
    except OSError as error:
        assert error.errno in EXCUSES, error
    else:
        raise AssertionError("the write made a file")
