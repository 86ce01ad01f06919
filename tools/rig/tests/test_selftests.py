# SPDX-License-Identifier: GPL-2.0
"""The kselftests, on every chip and wiring. Here a skip is a failure.

Two cross-checks guard against a model and a driver that agree on a mistake: mainline 8250 runs on
our models, and ace_uart on QEMU's own.
"""

import re
from typing import Collection, NamedTuple

from guest import system
from guest.control import rig
from guest.mainline import lines
from guest.marks import also_on, needs, sample_of, slow
from guest.profiles import ARM_PROFILES, MAIN_ARM
from guest.registry import OLD_KERNELS, PC_6_1, PC_I386, Machine, test

PROGRAM = "/usr/bin/ace_uart_test"
WIRINGS = ("loop", "plug", "cable", "peer")
ACE_PORTS = ("/dev/ttyS32", "/dev/ttyS33")


class Board(NamedTuple):
    chip: str
    clock: int
    channels: int = 1
    io: int = 0x100
    irq: int = 5
    straps: str = ""
    fifo: bool = True
    prescaler: int = 1              # between the crystal and clock

    def describe(self, separator: str) -> str:
        words = [self.chip, f"io={self.io:#x}", f"irq={self.irq}", f"clock={self.clock}"]
        return separator.join(words + self.straps.split())


BOARDS = {
    "tl16c450": Board("tl16c450", 1843200, fifo=False),
    "tg16c550m": Board("tg16c550m", 14745600),
    "tl16c2550": Board("tl16c2550", 24000000, channels=2),
    "tl16c554a": Board("tl16c554a", 16000000, channels=4, straps="intn=low"),
    "tl16c554a-intn": Board("tl16c554a", 16000000, channels=4, straps="intn=high"),
    "tl16pnp550a": Board("tl16pnp550a", 1843200, io=0x2f8, irq=3, prescaler=12),
}
# The other end of the cable for a board with one channel.
PARTNER = Board("tg16c550m", 1843200, io=0x300, irq=7)


def _catalogue() -> list[tuple[str, set[str], set[str]]]:
    """Each test's name, wirings and needs."""
    rows = (re.split(r" +\w+=", line) for line in system.shell(f"{PROGRAM} --list").splitlines())
    return [(name, set(wirings.split(",")), set(needs.split(",")) - {""})
            for name, wirings, needs in rows]


def _run(ports: tuple[str, ...], wiring: str, io: int, features: set[str],
         unsupported: Collection[str] = ()) -> None:
    """Run every test that applies, and require a plain "ok" from each."""
    names = [name for name, wirings, needs in _catalogue()
             if wiring in wirings and needs <= features and name not in unsupported]
    assert names
    option = {"loop": "", "plug": "--plug", "cable": f"--cable {ports[-1]}",
              "peer": f"--rig {io:#x}"}[wiring]
    output = system.shell(f"{PROGRAM} {ports[0]} {option} {' '.join(names)}")
    print(output)
    assert re.findall(r"^(?:not )?ok .*", output, re.M) == [
        f"ok {number} {name}" for number, name in enumerate(names, 1)]


def _plug_in(board: Board, wiring: str) -> list[Board]:
    """Put the board on the bus, with a partner if a cable needs one, and wire its first port."""
    boards = [board, PARTNER] if wiring == "cable" and board.channels == 1 else [board]
    for each in boards:
        rig("board " + each._replace(clock=each.clock * each.prescaler).describe(" "))
    far_end = {"loop": "none", "cable": hex(_second_port(boards).io)}.get(wiring, wiring)
    rig(f"wire {board.io:#x} {far_end}")
    return boards


def _second_port(boards: list[Board]) -> Board:
    return boards[1] if len(boards) > 1 else boards[0]._replace(io=boards[0].io + 8)


def _features(board: Board) -> set[str]:
    return {"fifo" if board.fifo else "no-fifo"}


@test(seconds=120, board=BOARDS, wiring=WIRINGS)
@slow.where(board=("tg16c550m", "tl16c2550", "tl16pnp550a"), wiring="plug")
@slow.where(board="tl16c554a-intn", wiring=("plug", "cable", "peer"))
@also_on("debug", "rt", *MAIN_ARM).where(board="tl16c554a", wiring="cable")
@also_on("5.10").where(board="tl16c554a", wiring=("cable", "peer"))
@sample_of(*OLD_KERNELS, *MAIN_ARM)
@sample_of(*ARM_PROFILES).where(board="tl16c554a")
def ace_uart(board: str, wiring: str) -> None:
    boards = _plug_in(BOARDS[board], wiring)
    system.insmod(module="ace_flag_ldisc")
    system.insmod(" ".join(f"board={each.describe(',')}" for each in boards))
    _run(ACE_PORTS, wiring, boards[0].io, _features(boards[0]) | {"ace_uart", "flag-ldisc"})


@test(on=(PC_6_1, PC_I386), seconds=120, wiring=WIRINGS)
def older_kernel(wiring: str) -> None:
    ace_uart("tl16c554a", wiring)


def _mainline(board: Board, wiring: str) -> None:
    boards = _plug_in(board, wiring)
    ends = [board, _second_port(boards)] if wiring == "cable" else [board]
    with lines([(end.io, end.irq, end.clock) for end in ends]) as paths:
        _run(tuple(paths), wiring, board.io, _features(board))


@test(seconds=120, board=BOARDS, wiring=("plug", "cable"))
@slow.where(board=("tg16c550m", "tl16c2550", "tl16pnp550a"), wiring="plug")
@slow.where(board=("tl16c450", "tl16c554a-intn"))
@needs("own-machine")
def mainline(board: str, wiring: str) -> None:
    _mainline(BOARDS[board], wiring)


@test(seconds=120)
@needs("own-machine")
def mainline_loop() -> None:
    """8250 needs its interrupt in loopback, so it gets the board that never gates it."""
    _mainline(BOARDS["tl16c554a-intn"], "loop")


# QEMU lists the port in its ACPI tables, from which 8250 would take it.
QEMU_SERIAL = Machine(
    "isa-serial", cmdline="8250.nr_uarts=4 pnpacpi=off",
    qemu="-chardev null,id=void -device isa-serial,chardev=void,index=1,iobase=0x100,irq=5")
# What QEMU's 16550A does not model, and the tests that this rules out. 8250 fails them too.
QEMU_GAPS = {
    "characters shorter than 8 bits": ("frames",),
    "a break in loopback": ("break_as_nul", "break_marked", "break_ignored", "break_interrupts"),
    "MSR's change bits in loopback": ("crtscts", "crtscts_off", "miwait", "modem_counts"),
}


@test(on=(QEMU_SERIAL,), seconds=120)
@needs("pc")
def qemu_model() -> None:
    system.insmod("io=0x100 irq=5 chip=16550a clock=1843200")
    _run(ACE_PORTS, "loop", 0x100, {"ace_uart", "fifo"},
         [name for names in QEMU_GAPS.values() for name in names])


@test()
@sample_of(*MAIN_ARM)
def command_line() -> None:
    """Bad arguments fail with their reason, and no arguments skip."""
    for arguments, status, message in (
            ("", 4, "1..0 # SKIP"),
            ("--plug", 1, "DEVICE is missing"),
            ("/dev/ttyS99", 1, "No such file"),
            ("/dev/null", 1, "not a serial port"),
            ("/dev/ttyS3", 1, "has no UART"),
            ("/dev/ttyS3 typo", 1, "no test called typo"),
            ("/dev/ttyS3 --rig com1", 1, "not com1"),
            ("/dev/ttyS3 --plug --rig 0x100", 1, "only one of")):
        output = system.shell(f"{PROGRAM} {arguments}; echo status=$?")
        assert message in output and output.endswith(f"status={status}\n")
