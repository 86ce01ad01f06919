# SPDX-License-Identifier: GPL-2.0
"""A boot console on one of our ports hands over to ours. The far end must hear the log once."""

from guest import system
from guest.bench import Peer, delete_board, new_board, wait_for
from guest.control import rig
from guest.marks import slow
from guest.registry import Machine, test

WIRING = ("board tl16c554a io=0x100 irq=5 clock=7372800", "peer 0x100 baud=460800")
EARLY = "io,0x100,460800,7372800"
LAST = "after the handover"


def machine(name, cmdline, kernel="built-in"):
    return Machine(name, kernel, f"ignore_loglevel {cmdline}", WIRING)


def check_log(last_words, at="0x100"):
    system.write("/dev/kmsg", f"{LAST}\n")
    # PREEMPT_RT prints from a thread, after the write has returned.
    wait_for(lambda: LAST.encode() in rig(f"heard {at}").data())
    log = system.shell("dmesg -s 1000000").rpartition(LAST)[0]
    heard = rig(f"heard {at}")
    assert heard.errors == 0
    lines, wanted = heard.data().decode().rpartition(LAST)[0].splitlines(), log.splitlines()
    assert [pair for pair in zip(lines, wanted) if pair[0] != pair[1]][:1] == []
    assert len(lines) == len(wanted) and "Linux version" in log and last_words in log
    assert "bootconsole [" in log
    assert not any(name in system.read("/proc/consoles") for name in ("uart0", "uart8250"))
    assert [level for _, level in Peer(int(at, 0), 460800).edges("dtr")] == [1]
    delete_board(at)


BOARD = "ace_uart.board=tl16c554a,io=0x100,irq=5"


@test(on=(
    # The rig's own console=ttyS0, which has no rate, names the port.
    machine("earlycon", f"earlycon=ace_uart,{EARLY} {BOARD}"),
    machine("earlycon-key", f"earlycon=ace_uart,{EARLY} {BOARD},line=4,console=0:460800"),
    machine("earlycon-console", f"console=ace_uart,{EARLY} {BOARD},line=4")))
@slow.where(on=("earlycon-console", "earlycon-key"))
def hands_over():
    check_log("16550A with autoflow")


WIDE = "tl16c554a mem=0xf0001000 shift=2 io_width=4 irq=5"


@test(on=(machine("earlycon-mmio32", "earlycon=ace_uart,mmio32,0xf0001000,460800,7372800"
                  f" ace_uart.board={WIDE.replace(' ', ',')}")._replace(
                      boards=(f"board {WIDE} clock=7372800", "peer 0xf0001000 baud=460800")),))
@slow
def hands_over_on_a_wide_bus():
    check_log("16550A with autoflow", "0xf0001000")


@test(on=(machine("earlycon-gap", f"earlycon=ace_uart,{EARLY} console=ttynull"),))
def what_came_after_it_was_unregistered_is_printed():
    assert "disabled" in system.shell("dmesg | grep bootconsole")
    system.write("/dev/kmsg", "with no console on the port\n")
    new_board("tl16c554a,io=0x100,irq=5,line=4,console=0:460800")
    check_log("with no console on the port")


# Linux 6.1 takes the clock for a PC's, so that 115200 means divisor 1.
@test(on=[machine(f"earlycon-{kernel}", "earlycon=uart8250,io,0x100,115200 keep_bootcon"
                  " 8250.nr_uarts=4", kernel) for kernel in ("6.12", "6.1")])
@slow.where(on="earlycon-6.1")
def from_8250s_earlycon_to_the_module():
    system.insmod("board=tl16c554a,io=0x100,irq=5,console=0:460800")
    check_log("ttyS35")
