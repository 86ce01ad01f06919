# SPDX-License-Identifier: GPL-2.0
"""What most tests start with: a board on the bus, the driver loaded, and something to talk to."""

import errno
import hashlib
import os
import time
from typing import Callable, Iterable, Sequence

from . import system
from .control import Reply, rig
from .port import Port, pump
from .profiles import here
from .registry import STUCK_ON_PURPOSE

MS = 1_000_000
DRIVER = "/sys/bus/platform/drivers/ace_uart"
# A clock that gives every standard rate exactly.
QUAD = "tl16c554a,io=0x100,irq=5,clock=14745600"
FAST_QUAD = "tl16c554a,io=0x100,irq=5,clock=16000000"
# One board of each chip, with its first port at FIRST[chip].
CHIPS = {
    "tl16c450": "tl16c450,io=0x100,irq=5,clock=1843200",
    "tg16c550m": "tg16c550m,io=0x100,irq=5,clock=14745600",
    "tl16c2550": "tl16c2550,io=0x100,irq=5,clock=14745600",
    "tl16c554a": QUAD,
    "tl16pnp550a": "tl16pnp550a,io=0x2f8,irq=3,clock=1843200",
}
FIRST = {chip: 0x2f8 if chip == "tl16pnp550a" else 0x100 for chip in CHIPS}
FIFO_CHIPS = tuple(CHIPS)[1:]
AUTOFLOW_CHIPS = tuple(CHIPS)[2:]


def plug_in(description: str) -> None:
    """Put a board on the bus. The models read the driver's descriptions, and some keys more."""
    extra = " prescaler=1" if "pnp550a" in description and "prescaler" not in description else ""
    rig(f"board {description.replace(',', ' ')}{extra}")


def load(*descriptions: str, more: str = "") -> None:
    """Plug in boards, and tell the driver the truth about them."""
    for description in descriptions:
        plug_in(description)
    system.insmod(" ".join([*(f"board={description}" for description in descriptions), more]))


def refusal(action: Callable[[], object], *words: str, error: int = errno.EINVAL) -> None:
    """Require that something fails, and logs just one line with all of these words."""
    log = system.KernelLog()
    try:
        action()
    except OSError as failure:
        assert failure.errno == error, failure
    else:
        raise AssertionError("it was not refused")
    assert len(log.lines("ace_uart", *words)) == 1, (words, log.lines())


def our_lines() -> list[int]:
    """The ttyS numbers beyond the four that 8250 is booted with."""
    return sorted(line for name in system.tty_names() if (line := int(name[4:])) >= 4)


def new_board(description: str) -> None:
    system.write(f"{DRIVER}/new_board", description)


def delete_board(address: str) -> None:
    system.write(f"{DRIVER}/delete_board", address)


def noise(length: int, seed: object = 0) -> bytes:
    return hashlib.shake_128(repr(seed).encode()).digest(length)


def wait_for(condition: Callable[[], object], seconds: float = 5) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.002)


def scaled(bound: float) -> float:
    """A bound on the time that the CPU and the bus take, for this machine."""
    return bound * here().slowness


def temt_is_doubted(chip: str) -> bool:
    """The TG16C550M's TEMT comes just before its byte, and a coarse clock cannot time that."""
    return "early_temt" in here().hardware or chip == "tg16c550m" and here().coarse_clock


def busy_ns(before: Reply, after: Reply) -> int:
    """The CPU's time between two replies to "stats"."""
    return after.time - before.time - (after.idle - before.idle)


def busy_share(seconds: float) -> float:
    """Of the CPU, while the caller sleeps."""
    before = rig("stats")
    time.sleep(seconds)
    after = rig("stats")
    return busy_ns(before, after) / (after.time - before.time)


class Peer:
    """The scripted far end of the channel at an address."""

    def __init__(self, address: int = 0x100, baud: float = 115200, settings: str = "") -> None:
        self.at = hex(address)
        rig(f"peer {self.at} baud={baud} {settings}")

    def do(self, verb: str, arguments: str = "") -> Reply:
        return rig(f"{verb} {self.at} {arguments}")

    def send(self, data: bytes, options: str = "") -> None:
        self.do("send", f"hex={data.hex()} {options}")

    def heard(self) -> bytes:
        return self.do("heard").data()

    def count_heard(self) -> int:
        """Asks from beyond the end, so that no data comes with the answer."""
        return int(self.do("heard", "from=4000000000").total)

    def count_read(self) -> int:
        """How many bytes the driver has read from the chip."""
        stats = self.do("stats")
        return int(stats.received - stats.lost - stats.discarded - self.do("peek").rx_level)

    def await_heard(self, count: int, seconds: float = 5) -> bytes:
        wait_for(lambda: self.count_heard() >= count, seconds)
        return self.heard()

    def edges(self, pin: str) -> list[tuple[int, int]]:
        """The times at which one of the port's outputs changed, and its new levels."""
        events = (event.split(":") for event in self.do("events").words("events"))
        return [(int(when), int(level)) for when, name, level in events if name == pin]


def with_peer(chip: str, baud: int = 115200, cflag: int = 0, iflag: int = 0,
              settings: str = "") -> tuple[Port, Peer]:
    """The first port of a board of this chip, open, and its far end."""
    load(CHIPS[chip])
    peer = Peer(FIRST[chip], baud, settings)
    return Port(0, baud, cflag, iflag), peer


def addresses(count: int, first: int = 0x100) -> range:
    return range(first, first + 8 * count, 8)


def plugged(places: Iterable[int], baud: int = 115200, cflag: int = 0, first: int = 0
            ) -> list[Port]:
    """Consecutive ports, open, each with a loopback plug."""
    ports = []
    for index, address in enumerate(places, first):
        rig(f"wire {address:#x} plug")
        ports.append(Port(index, baud, cflag))
    return ports


def check_echo(ports: Sequence[Port], length: int = 200, patience: float = 0.2) -> None:
    """Require that plugged ports, all sending at once, each hear their own data without error."""
    data = {port: noise(length, port.name) for port in ports}
    got = pump(data, dict.fromkeys(ports, length), patience)
    assert [port.name for port in ports if got[port] != data[port]] == []
    assert [port.name for port in ports if port.counts().errors] == []


def stick_irq(delay: int) -> None:
    """Hold IRQ 5 high, after this many ns."""
    system.write("/dev/kmsg", f"<2>{STUCK_ON_PURPOSE}\n")
    rig(f"after {delay} irqfault 5 stuck=1")


def setserial(index: int, arguments: str = "", check: bool = True) -> str:
    return system.shell(f"/usr/bin/setserial /dev/ttyS{32 + index} {arguments}", check)


def suspend(power_cut: bool = True) -> None:
    """Suspend every device for a second or more, with the boards losing power meanwhile."""
    # The 32-bit kernels' kpnpbiosd sleeps for 2 s at a time, and the freezer waits for it. There
    # the suspend is that much longer, so that the cut falls within it however late it begins.
    freezing = 2 if power_cut and os.uname().machine == "i686" else 0
    system.write("/sys/module/suspend/parameters/pm_test_delay", 1 + freezing)
    system.write("/sys/power/pm_test", "devices")
    if power_cut:
        rig(f"after {(700 + 1000 * freezing) * MS} power")
    system.write("/sys/power/state", "freeze")
    assert rig("pending").count == 0
