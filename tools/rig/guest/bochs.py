# SPDX-License-Identifier: GPL-2.0
"""The checks that run in Bochs, in order, on its COM2. They report on the console."""

import os
import random
import re
import time
import traceback
from functools import partial
from typing import Callable, Iterator, NamedTuple

from . import registry, system
from .port import FIRST_LINE, Port, pump
from .tool import acectl, report

ADDRESS, IRQ, CLOCK = 0x2f8, 3, 1843200
BOARD = f"io={ADDRESS:#x},irq={IRQ}"
LINES = {"8250": 1, "ace_uart": FIRST_LINE}
# What rx_trig_bytes is given for the default level. 8250 would stay at 1 after a low rate.
DEFAULT_TRIGGER = {"8250": 8, "ace_uart": 0}

# The console's lines that list the checks, and that ask the far end to send.
PLAN, SEND = "plan: ", "far end: send"
EXCHANGE = "bochs.exchange"
# The host's pty must hold all of TO_GUEST at once, so that it is sent without a gap.
TO_GUEST, TO_HOST = random.Random(1).randbytes(4000), random.Random(2).randbytes(6000)


class Expected(NamedTuple):
    message: str    # a regular expression; any other way of failing is a failure
    reason: str


# Each is a race with a timer of Bochs, so it need not always fail. testing.rst explains them.
INVENTED_BYTE = Expected(r"byte 0 of \d+: got", "Bochs's FIFO timeout sets DR on an empty FIFO")
EARLY_BREAK = Expected(r"byte 0 of \d+: got 0x(00|ff), expected 0x78",
                       "Bochs shows a break on the byte before it")
LATE_BYTE = Expected(r"(9|1[4-7]|3[1-3]|65) bytes: byte \d+ of", INVENTED_BYTE.reason)
LATE_NUL = Expected("got 0x00, expected 0x79|a stray 0x00", "Bochs shows a break before its NUL")
STUCK_TIMEOUT = Expected("round 1: .* received only 0 of",
                         "Bochs's FIFO timeout outlasts a reset of the FIFO")
EXPECTED = {
    "bochs.selftest:ace_uart:default:top_rate": INVENTED_BYTE,
    "bochs.selftest:ace_uart:default:lengths": LATE_BYTE,
    **{f"bochs.selftest:ace_uart:default:break_{kind}": LATE_NUL
       for kind in ("as_nul", "marked", "ignored", "interrupts")},
    "bochs.selftest:8250:default:top_rate": INVENTED_BYTE,
    "bochs.selftest:8250:default:lengths": INVENTED_BYTE,
    "bochs.selftest:8250:default:crtscts": INVENTED_BYTE,
    "bochs.selftest:8250:default:break_marked": EARLY_BREAK,
    "bochs.selftest:8250:default:break_ignored": EARLY_BREAK,
    "bochs.selftest:8250:default:reopen": STUCK_TIMEOUT,
}


def _cancel_timeout() -> None:
    """Bochs ends a FIFO timeout only at a read of RBR with the FIFO on, which 8250 never makes."""
    time.sleep(0.1)
    with open("/dev/port", "r+b", buffering=0) as ports:
        os.pwrite(ports.fileno(), b"\x07", ADDRESS + 2)
        os.pread(ports.fileno(), 1, ADDRESS)
        os.pwrite(ports.fileno(), b"\x00", ADDRESS + 2)


def _selftest(driver: str, trigger: int, test: str) -> None:
    tty = f"ttyS{LINES[driver]}"
    attribute = f"/sys/class/tty/{tty}/rx_trig_bytes"
    system.write(attribute, trigger)
    output = system.shell(f"ace_uart_test /dev/{tty} {test}", check=False)
    system.write(attribute, DEFAULT_TRIGGER[driver])
    if driver == "8250":
        _cancel_timeout()
    assert f"ok 1 {test}" in output.splitlines(), output


def _selftests(driver: str) -> Iterator[tuple[str, Callable[[], None]]]:
    """Those for loopback. They run again at trigger level 1, where Bochs has no FIFO timeout."""
    listed = re.findall(r"^(\w+) +wirings=loop\S* needs=(.*)", system.shell("ace_uart_test --list"),
                        re.M)
    assert listed
    for level, trigger, features in (("default", DEFAULT_TRIGGER[driver], {"fifo", driver}),
                                     ("1", 1, {"fifo"})):
        for test, needs in listed:
            if set(needs.split(",")) - {""} <= features:
                yield (f"bochs.selftest:{driver}:{level}:{test}",
                       partial(_selftest, driver, trigger, test))


def _scan() -> None:
    acectl(f"release {ADDRESS:#x}")
    found = report("scan --yes")
    assert [(board["address"], board["ports"], board["chip_class"], board["irqs"], board["clocks"])
            for board in found["boards"]] == [(hex(ADDRESS), 1, "16550A", [IRQ], [None])], found
    assert not found["doubtful"], found


def _add() -> None:
    """A loopback that takes no time cannot show the clock."""
    system.insmod()
    said = system.shell(f"acectl add {BOARD}", check=False)
    system.rmmod()
    system.insmod()
    assert acectl(f"add {BOARD},clock={CLOCK}").split() == [f"/dev/ttyS{FIRST_LINE}"]
    assert "needs clock=" in said, said


def _test() -> None:
    said = acectl(f"test ttyS{FIRST_LINE}")
    for step in ("interrupt +ok", "clock +not measured", "burst reads +unproven",
                 "internal loopback +ok", "rate against time +cannot be timed"):
        assert re.search(step, said), said


def _doctor() -> None:
    found = report("doctor")
    assert found["healthy"] and found["ports"] == 1, found


def _interrupts() -> int:
    return int(re.findall(rf"^ *{IRQ}: +(\d+)", system.read("/proc/interrupts"), re.M)[0])


def _exchange(driver: str, baud: int) -> None:
    """Both ways at once. The host checks what it heard, and the time shows the rate."""
    port = Port(LINES[driver] - FIRST_LINE, baud)
    try:
        before, interrupts = port.counts(), _interrupts()
        # The host answers once the data is in its pty.
        input(f"{SEND}\n")
        started = time.monotonic()
        got = pump({port: TO_HOST}, {port: len(TO_GUEST)}, patience=10)[port]
        port.drain()
        ratio = (time.monotonic() - started) * baud / 10 / len(TO_HOST)
        errors, interrupts = port.counts().errors - before.errors, _interrupts() - interrupts
    finally:
        port.close()
    # Bochs can add a byte at the end, as in INVENTED_BYTE.
    assert TO_GUEST in (got, got[:-1]), f"{len(got)} bytes came, not those sent"
    assert not errors, f"{errors} errors"
    assert 0.97 < ratio < 1.1, f"sending took {ratio:.3f} of the time that the rate needs"
    assert interrupts >= len(TO_HOST) // 16, f"only {interrupts} interrupts"


def _no_recoveries() -> None:
    status = report(f"status ttyS{FIRST_LINE}")
    assert status["irq_state"] == "working" and not any(status["recoveries"].values()), status


def _unload() -> None:
    system.rmmod()
    assert not system.claims(), system.claims()
    system.shell(f"/usr/bin/setserial /dev/ttyS{LINES['8250']} port {ADDRESS:#x} irq {IRQ}"
                 " autoconfig")


def _exchanges(driver: str) -> dict[str, Callable[[], None]]:
    return {f"{EXCHANGE}:{driver}:{baud}": partial(_exchange, driver, baud)
            for baud in (19200, 115200)}


def _run(name: str, check: Callable[[], None]) -> None:
    log, failure = system.KernelLog(), ""
    try:
        check()
    except Exception:
        failure = traceback.format_exc()
    if failure or registry.kernel_trouble("\n".join(log.lines())):
        failure += "".join(f"log: {line}\n" for line in log.lines())
    log.close()
    for line in failure.splitlines():
        print(f"# {line}")
    print(f"{'not ok' if failure else 'ok'} {name}", flush=True)


def main() -> None:
    # The exchanges come last: until the first, nothing depends on the host's timing.
    checks = {**dict(_selftests("8250")), "bochs.scan": _scan, "bochs.add": _add,
              "bochs.test": _test, "bochs.doctor": _doctor, **dict(_selftests("ace_uart")),
              **_exchanges("ace_uart"), "bochs.no_recoveries": _no_recoveries,
              "bochs.unload": _unload, **_exchanges("8250")}
    # The kernel's messages would break into the report's lines.
    system.shell("dmesg -n 1")
    print(PLAN + " ".join(checks), flush=True)
    for name, check in checks.items():
        _run(name, check)


if __name__ == "__main__":
    main()
