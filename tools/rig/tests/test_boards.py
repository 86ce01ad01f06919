# SPDX-License-Identifier: GPL-2.0
"""Describing boards, at load and at run time, and the names that they get."""

import ctypes
import errno
import fcntl
import os
import signal
import termios
import time

from guest import system
from guest.bench import (DRIVER, QUAD, Peer, addresses, check_echo, delete_board, load, new_board,
                         noise, our_lines, plug_in, plugged, refusal, setserial, wait_for)
from guest.control import rig
from guest.marks import also_on, needs
from guest.port import TIOCVHANGUP, Port
from guest.registry import PC_8259, STOCK_KERNELS, Machine, test
from guest.tool import acectl


def quad(address, irq=5):
    return f"tl16c554a,io={address:#x},irq={irq},clock=14745600"


@test(on=STOCK_KERNELS)
def deleting_one_of_three():
    load(quad(0x100), quad(0x120), quad(0x140, 7))
    assert our_lines() == list(range(32, 44))
    ports = plugged(addresses(12))
    check_echo(ports)
    peer, data = Peer(0x100), noise(4000)
    peer.send(data)
    delete_board("120h\r\n")
    assert our_lines() == [*range(32, 36), *range(40, 44)]
    assert all(port.hung_up() for port in ports[4:8])
    assert ports[0].read(len(data)) == data
    check_echo(ports[1:4] + ports[8:])
    for port in ports[4:8]:
        port.close()
    new_board(quad(0x120))
    check_echo(plugged(addresses(4, 0x120), first=4))


def in_child(action):
    """Start an action that should end in EIO; the child's status is 0 if it does."""
    if pid := os.fork():
        return pid
    try:
        action()
    except (OSError, termios.error) as error:
        os._exit(error.args[0] != errno.EIO)
    os._exit(2)


@test(on=STOCK_KERNELS)
@also_on("debug")
def deleting_wakes_every_sleeper():
    load(QUAD)
    ports = [Port(index, cflag=termios.CRTSCTS) for index in range(4)]
    os.set_blocking(ports[2].fd, True)
    ports[3].write(b"held by CTS")
    sleepers = [in_child(lambda: fcntl.ioctl(ports[0], termios.TIOCMIWAIT, termios.TIOCM_CD)),
                in_child(lambda: fcntl.ioctl(ports[1], termios.TIOCMIWAIT, 0)),
                in_child(lambda: [os.write(ports[2].fd, bytes(9999)) for _ in range(2)]),
                in_child(lambda: [ports[3].drain() for _ in range(2)])]
    time.sleep(0.2)
    started = time.monotonic()
    delete_board("0x100")
    assert time.monotonic() - started < 0.5
    assert [os.waitpid(pid, 0)[1] for pid in sleepers] == [0] * 4
    assert not system.claims()


@test()
@also_on("debug")
def run_time_refusals():
    load(QUAD)
    before = system.claims()
    refusal(lambda: new_board(QUAD), "0x100", "in use", error=errno.EBUSY)
    refusal(lambda: new_board("io=0x200"), "0x200", "no UART", error=errno.ENODEV)
    refusal(lambda: new_board("io=0x200\033]0;x\a"), "plain ASCII")
    refusal(lambda: new_board("io=0x200\0,irq=5"), "NUL")
    refusal(lambda: new_board("io=0x200" + "," * 600), "limit is 512")
    refusal(lambda: delete_board("0x108"), "0x108", "first port", error=errno.ENODEV)
    refusal(lambda: delete_board("100"), "write 0x100")
    assert system.claims() == before and our_lines() == [32, 33, 34, 35]
    assert not {"bind", "unbind"} & set(os.listdir(DRIVER))


@test()
@also_on("debug")
def only_root():
    plug_in(QUAD)
    system.insmod()
    handed_down = os.open(f"{DRIVER}/new_board", os.O_WRONLY)
    if not (pid := os.fork()):
        os.setuid(1000)
        try:
            os.write(handed_down, QUAD.encode())
        except PermissionError:
            os._exit(os.access(f"{DRIVER}/delete_board", os.W_OK))
        os._exit(1)
    assert os.waitpid(pid, 0)[1] == 0 and not our_lines()


@test(on=(Machine("lockdown"),))
def lockdown():
    """It cannot be undone, hence a machine of its own."""
    load(QUAD, more="spare=1")
    plug_in(quad(0x200))
    system.shell("mount -t securityfs none /sys/kernel/security")
    system.write("/sys/kernel/security/lockdown", "integrity")
    cycles = rig("stats 0x200").cycles
    refusal(lambda: new_board(quad(0x200)), "locked", error=errno.EPERM)
    for text in ("io=0x200,ports=auto", "moxa-c104,control=0x200"):
        assert "locked" in acectl(f"add {text}", 1)
    assert "locked" in acectl("scan --yes", 1)
    assert "not permitted" in setserial(4, "port 0x200 autoconfig", check=False)
    assert rig("stats 0x200").cycles == cycles
    check_echo(plugged([0x100]))


@test(on=(PC_8259,))
def typed_carelessly():
    plug_in("tl16c2550,io=0x300,irq=9,clock=14745600")
    system.insmod()
    new_board("  TL16C2550 , IO = 300H,Irq=2, clock=14.7456MHz \r\n")
    assert Port(1).attribute("port") == "0x308" and Port(1).attribute("irq") == "9"
    assert Port().attribute("uartclk") == "14745600"
    check_echo(plugged(addresses(2, 0x300)), 1000)
    assert rig("stats irq=9").edges > 100


@test()
def dead_board_between_two():
    plug_in(quad(0x100))
    plug_in(quad(0x140))
    log = system.KernelLog()
    system.insmod(f"board={quad(0x100)} board={quad(0x120)} board={quad(0x140)} spare=1")
    assert our_lines() == [*range(32, 36), *range(40, 45)]
    assert len(log.lines("refused")) == len(log.lines("no UART", "0x120")) == 1
    plug_in(quad(0x120))
    new_board(quad(0x120))
    assert "0x0120" in setserial(4)


@test()
@also_on("debug")
def numbered_in_the_order_given():
    for address in addresses(4):
        plug_in(f"tl16c450,io={address:#x}")
    system.insmod("board=io=0x118,irq=0 io=0x100,0x110 irq=0 board=io=0x108,irq=0")
    assert [Port(index).attribute("port") for index in range(4)] == [
        "0x118", "0x100", "0x110", "0x108"]


@test(on=STOCK_KERNELS)
@also_on("debug")
def chosen_names():
    for address in (0x100, 0x120, 0x140):
        plug_in(quad(address))
    log = system.KernelLog()
    system.insmod(f"board={quad(0x100)} board={quad(0x120)},line=33")
    assert our_lines() == list(range(33, 41)) and not log.lines("may want")
    refusal(lambda: new_board(f"{quad(0x140)},line=2"), "ttyS2", "8250", error=errno.EBUSY)
    refusal(lambda: new_board(f"{quad(0x140)},line=30"), "ttyS33", "another", error=errno.EBUSY)
    refusal(lambda: new_board(f"{quad(0x140)},line=253"), "253", "ttyS255")
    new_board(f"{quad(0x140)},line=4")
    assert log.lines("may want", "ttyS4")
    check_echo(plugged(addresses(4, 0x140), first=4 - 32))


@test()
def out_of_names():
    plug_in(QUAD)
    refusal(lambda: system.insmod("spare=225"), "spare=225", "ttyS255", error=errno.ENOSPC)
    refusal(lambda: system.insmod("spare=4000000000"), "256 lines")
    system.insmod("spare=221")
    refusal(lambda: new_board(QUAD), "4 names", "ttyS255", error=errno.ENOSPC)


@test()
def sixty_four_ports():
    irqs = (5, 5, 5, 7, 7, 10, 11, 3)
    load(*(f"{quad(0x1000 + 0x40 * board, irq)},ports=8" for board, irq in enumerate(irqs)))
    check_echo(plugged(addresses(64, 0x1000), 19200), 600)


@test(on=STOCK_KERNELS, shift=(0, 2))
@also_on("debug")
def memory_mapped(shift):
    load(f"tl16c2550,mem=0xf0001000,shift={shift},irq=5,clock=14745600,status=0xf0002000")
    check_echo(plugged((0xf0001000, 0xf0001000 + (8 << shift))), 500)
    assert len([claim for claim in system.claims() if claim.startswith("f000")]) == 3
    setserial(0, "closing_wait 50 autoconfig", check=False)
    assert "16550A" in setserial(0) and rig("stats").strays == 0


@test(on=STOCK_KERNELS, first=("ace_uart", "declared_board"))
@also_on("debug")
def declared_by_kernel_code(first):
    plug_in("tl16c2550,io=0x200,irq=7,clock=7372800")
    for module in sorted(("ace_uart", "declared_board"), key=first.__ne__):
        system.insmod(module=module)
    ports = plugged(addresses(2, 0x200))
    check_echo(ports)
    refusal(lambda: delete_board("0x200"), "no described board", error=errno.ENODEV)
    system.rmmod("declared_board")
    wait_for(lambda: not our_lines())
    log = system.KernelLog()
    system.insmod("chip=z8530", "declared_board")
    assert log.lines("no chip called 'z8530'") and not our_lines()


@test()
@also_on("debug")
def parameters_get_their_lines_before_a_declared_board():
    plug_in("tl16c2550,io=0x200,irq=7,clock=7372800")
    system.insmod(module="declared_board")
    load(QUAD)
    assert [Port(index).attribute("port") for index in (0, 4)] == ["0x100", "0x200"]


@test(on=STOCK_KERNELS)
@also_on("debug")
def handover_from_8250():
    plug_in("tg16c550m,io=0x2e8,irq=5,clock=1843200")
    rig("excuse rbr-empty")
    system.shell("/usr/bin/setserial /dev/ttyS3 port 0x2e8 irq 5 autoconfig")
    log = system.KernelLog()
    refusal(lambda: system.insmod("io=0x2e8"), "0x2e8", "8250", error=errno.EBUSY)
    command = log.lines("8250")[0].split("'")[-2]
    assert command == "setserial /dev/ttyS3 uart none"
    system.shell(f"/usr/bin/{command}")
    system.insmod("io=0x2e8")
    check_echo(plugged([0x2e8]))


@test(on=STOCK_KERNELS)
@also_on("debug")
def hangup_after_the_board_has_gone():
    """As when a carrier drops just before a close, and the hangup's work item runs late."""
    load(QUAD)
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    keeper = Port()
    fcntl.ioctl(keeper, TIOCVHANGUP)
    terminal = Port()
    fcntl.ioctl(terminal, termios.TIOCSCTTY, 0)
    terminal.close()
    log = system.KernelLog()
    delete_board("0x100")
    assert ctypes.CDLL(None).vhangup() == 0 and not log.lines("detached")


MODULAR = Machine("modular", kernel="modular", cmdline="console=ttynull")


def load_before_8250(description):
    plug_in(QUAD)
    for module in ("serial_base", "8250_base"):
        system.insmod(module=module)
    system.insmod(f"board={description}")


@test(on=(MODULAR,))
def late_8250_finds_its_names_free():
    load_before_8250(QUAD)
    system.insmod(module="8250")
    assert our_lines() == [32, 33, 34, 35] and system.read("/sys/class/tty/ttyS0/port") == "0x3F8"
    check_echo(plugged([0x100]))
    delete_board("0x100")
    refusal(lambda: new_board(f"{QUAD},line=0"), "ttyS0", "line=32 or higher", error=errno.EBUSY)


@test(on=(MODULAR,))
def line_gives_the_names_of_an_absent_8250():
    load_before_8250(f"{QUAD},line=0")
    check_echo(plugged([0x100], first=-32))


@test(on=(MODULAR,), line=(4, 32))
def late_8250_loads_beside_other_names(line):
    load_before_8250(f"{QUAD},line={line}")
    system.insmod(module="8250")
    assert our_lines()[0] == line and system.read("/sys/class/tty/ttyS0/port") == "0x3F8"


@test(on=(MODULAR,))
def names_of_an_earlier_8250_stay_free_while_it_is_unloaded():
    for module in ("serial_base", "8250_base", "8250", "ace_uart"):
        system.insmod(module=module)
    plug_in(QUAD)
    system.rmmod("8250")
    new_board(QUAD)
    assert our_lines() == [32, 33, 34, 35]
    system.insmod(module="8250")


@test(on=(MODULAR,))
def in_tree_keeps_off_every_name_of_8250():
    for module in ("serial_base", "8250_base", "8250", "ace_uart"):
        system.insmod(module=module)
    plug_in(QUAD)
    refusal(lambda: new_board(f"{QUAD},line=8"), "ttyS8", "line=32 or higher", error=errno.EBUSY)
    new_board(f"{QUAD},line=32")
    check_echo(plugged([0x100]))


@test(on=(MODULAR,))
def in_tree_module_stays_until_its_ports_are_closed():
    load_before_8250(f"{QUAD},line=32")
    port = Port()
    delete_board("0x100")
    assert port.hung_up()
    assert "in use" in system.shell("/usr/bin/rmmod ace_uart 2>&1", check=False)
    port.close()
    system.rmmod()


@test()
@needs("debian-kernel")
def dynamic_debug_tells_what_probing_found():
    log = system.KernelLog()
    plug_in(QUAD)
    system.insmod("board=tl16c554a,io=0x100 dyndbg=+p")
    Port(0, 9600)
    for words in ("4 ports at 0x", "at 0x100, driven as tl16c554a", "found IRQ 5",
                  "divisor + 0, LSR 1, TEMT 1",
                  "measures 14745600 Hz", "IRQ 5 works", "divisor 96,"):
        assert log.lines(words), words
