# SPDX-License-Identifier: GPL-2.0
"""acectl save. Here the driver is only loaded again; install.deb boots again."""

import fcntl
import os
import subprocess

from guest import cards, system
from guest.bench import QUAD, check_echo, load, our_lines, plug_in, plugged, setserial
from guest.control import rig
from guest.port import FIRST_LINE, RS485_HEARS_ITSELF, RS485_LOW, TIOCGRS485, TIOCM_OUT2, Port
from guest.registry import STOCK_KERNELS, test
from guest.tool import BOARDS_FILE, acectl, install, modprobe, report

LOAD_FILE = "/etc/modules-load.d/ace_uart.conf"
FILES = ("type", "port", "irq", "uartclk", "flags", "close_delay", "closing_wait",
         "custom_divisor", "rx_hold", "chip_class", "status_state", "console", "rx_idle_bits",
         "xmit_fifo_size")


def port_state(line):
    directory = f"/sys/class/tty/ttyS{line}"
    if system.read(f"{directory}/type") == "0":
        return None
    port = Port(line - FIRST_LINE, 9600)
    state = {name: port.attribute(name) for name in (*FILES, "service")}
    state["rs485"] = fcntl.ioctl(port, TIOCGRS485, bytes(32))
    state["trigger"] = state["type"] == "4" and port.attribute("rx_trig_bytes")
    port.close()
    return state


def state():
    return {line: port_state(line) for line in our_lines()}


def reload():
    system.rmmod()
    rig("power")
    log = system.KernelLog()
    modprobe()
    assert not log.lines("refused") + log.lines("unknown parameter")


def check_saved(arguments=""):
    """Require that the ports come back as they are, and that a second save changes nothing."""
    install()
    acectl(f"save {arguments}")
    before, text = state(), system.read(BOARDS_FILE)
    reload()
    assert state() == before
    assert "needs no change" in acectl("save") and system.read(BOARDS_FILE) == text


@test(on=STOCK_KERNELS)
def every_setting_of_a_port():
    plug_in(f"{QUAD},status=0x140")
    plug_in("tg16c550m,io=0x300,ports=2,irq=7")
    system.insmod("isapnp=0 burst=0")
    acectl("add tl16c554a,io=0x100,status=auto,line=40")
    acectl("add io=0x300,ports=2,console=1:19200e7,line=33")
    setserial(8, "low_latency closing_wait none close_delay 7 spd_cust divisor 5")
    setserial(9, "uart 16450 irq 0 baud_base 921000")
    setserial(1, "spd_vhi closing_wait 120 skip_test")
    setserial(2, "skip_test")
    port = Port(10)
    port.set_rs485(RS485_LOW | RS485_HEARS_ITSELF, 2, 3)
    port.set_trigger(14)
    port.close()
    system.write("/sys/class/tty/ttyS43/rx_hold", 0)
    system.write("/sys/class/tty/ttyS43/rx_idle_bits", 27)
    system.write("/sys/class/tty/ttyS42/xmit_fifo_limit", 1)
    check_saved()
    assert system.read("/sys/module/ace_uart/parameters/burst") == "N"
    assert "ace_uart" in system.read(LOAD_FILE).splitlines()


@test()
def every_kind_of_board():
    rig(cards.command(1, cards.serial_card()))
    rig("softboard emerald-mm-8p control=0x300 io=0x100 irq=7")
    plug_in("tl16c550c,io=0x1a0,ports=4,irq=10,gate=not-out2,status=0x1bf,status_type=low,"
            "enable=0x1bf:0x80")
    plug_in("tl16c2550,mem=0xf0001000,shift=2,irq=11")
    plug_in("tl16c2550,io=0x200,irq=3")
    modprobe("options ace_uart isapnp=0")
    system.rmmod()
    system.insmod("spare=3 isapnp=1")
    for text in ("emerald-mm-8p,control=0x300,interface=rs422", "ast-fourport,io=0x1a0",
                 "tl16c2550,mem=0xf0001000,shift=2,irq=11"):
        acectl(f"add {text}")
    setserial(0, "port 0x200 irq 3 uart 16550A")
    setserial(1, "port 0x208 irq 3 autoconfig")
    setserial(3, "low_latency")
    check_saved()
    assert rig("softstate 0x300").numbers("interface") == [1] * 8


@test()
def ports_that_setserial_moved():
    plug_in("tl16c450,io=0x200,irq=7")
    load(QUAD, "tl16c2550,io=0x300,irq=10,status=0x340")
    install()
    setserial(1, "port 0x200 irq 7 autoconfig baud_base 115200")
    setserial(5, "uart none")
    refused = acectl("save", 1)
    assert "ttyS37" in refused and not os.path.exists(BOARDS_FILE)
    system.shell("/usr/bin/" + refused.split("'")[1])
    check_saved()


@test()
def users_lines_stay():
    plug_in(QUAD)
    plug_in("tl16c450,io=0x300,irq=7")
    own = ("# Mine\r\noptions snd index=1\noptions ace_uart io=0x100 chip=tl16c554a \\\n"
           "    irq=5\noptions ace_uart board=io=0x200")
    install()
    system.create("/etc/modprobe.d/real", own)
    os.symlink("real", BOARDS_FILE)
    os.chmod(BOARDS_FILE, 0o640)
    modprobe()
    setserial(1, "low_latency")
    acectl("add io=0x300")

    shown = acectl("save --dry-run")
    assert "+options ace_uart board=io=0x300,irq=7" in shown and not os.path.exists(LOAD_FILE)
    assert system.read(BOARDS_FILE) == own.replace("\r", "")
    with open(BOARDS_FILE, newline="") as old:
        assert acectl("save") == shown.rpartition("\n")[0]
        assert old.read() == own
    with open(BOARDS_FILE, "a+", newline="") as file:
        file.write("# Later\n")
        file.seek(0)
        assert file.read().startswith(own + "\n")
    assert os.path.islink(BOARDS_FILE) and os.stat(BOARDS_FILE).st_mode & 0o777 == 0o640

    acectl("remove 0x300")
    change = report("save")["files"][0]
    assert len(change["removed"]) == 1 and not change["added"]
    assert "# Later" in system.read(BOARDS_FILE)
    before = state()
    plug_in("tl16c450,io=0x200,irq=7")
    reload()
    assert our_lines() == [32, 33, 34, 35, 36] and {**state(), **before} == state()
    assert sorted(os.listdir("/etc/modprobe.d")) == ["ace_uart.conf", "real"]


@test(own=("board=tl16c554a,io=0x100 irq=5", "io=0x100,irq=5 ports=4", "io=0x100 ports=auto"))
def users_line_still_loads_beside_the_saved_one(own):
    plug_in(QUAD)
    modprobe(f"options ace_uart {own}")
    check_saved()


@test()
def saved_control_block_replaces_a_line_for_its_ports():
    rig("softboard moxa-c104 io=0x180 irq=10 status=0x1c0")
    modprobe("options ace_uart io=0x180 ports=4 irq=0")
    acectl("remove 0x180")
    acectl("add moxa-c104,control=0x180")
    check_saved()


@test(keep=(0, 1, 2))
def cards_come_back_as_they_were(keep):
    """They have one id. The one that the bus gives last comes first, and the rest stay removed."""
    for number in (1, 2):
        rig(cards.command(number, cards.serial_card(serial=number)))
    modprobe("")
    serials = [card["serial"] for card in sorted(report("pnp list")["cards"],
                                                 key=lambda card: card["port"], reverse=True)]
    acectl("remove ttyS32")
    acectl("remove ttyS33")
    for serial in serials[:keep]:
        acectl(f"add pnp,id=ACE0550,serial={serial}")

    def ports():
        return {card["serial"]: card["port"] for card in report("pnp list")["cards"]}

    before = ports()
    acectl("save")
    reload()
    assert "needs no change" in acectl("save") and ports() == before


@test()
def absent_board_stays_saved_until_it_is_removed():
    load(QUAD, "tl16c450,io=0x300,irq=7")
    install()
    acectl("save")
    system.rmmod()
    rig("fault 0x300 dead=1")
    modprobe()
    assert "needs no change" in acectl("save")
    acectl("remove 0x300")
    assert "-options ace_uart board=tl16c450,io=0x300" in acectl("save")


@test()
def file_as_another_editor_leaves_it():
    load(QUAD)
    install()
    acectl("save")
    saved = system.read(BOARDS_FILE)
    system.create(BOARDS_FILE, "\ufeff" + saved.replace("\n", " \r\n  "))
    acectl("save")
    assert system.read(BOARDS_FILE) == saved


@test()
def failures_leave_the_file():
    load(QUAD)
    install()
    system.create(BOARDS_FILE, "# BEGIN acectl save\noptions mine\n")
    assert "no '# END acectl save'" in acectl("save", 1)
    assert subprocess.run(["acectl", "save"], user=1000).returncode == 3

    system.shell("mount -t tmpfs -o size=4k none /etc/modprobe.d")
    try:
        system.create(BOARDS_FILE, "# Mine\n")
        assert "No space" in acectl("save", 1) and system.read(BOARDS_FILE) == "# Mine"
        assert os.listdir("/etc/modprobe.d") == ["ace_uart.conf"]
    finally:
        system.shell("umount /etc/modprobe.d")

    os.remove(BOARDS_FILE)
    system.shell(f"rm -r /lib/modules/{os.uname().release}")
    assert "make install" in acectl("save", 1)


def give_to_8250(irq=7):
    system.shell(f"/usr/bin/setserial /dev/ttyS3 port 0x2e8 irq {irq} autoconfig")


@test(on=STOCK_KERNELS)
def taking_a_port_over():
    plug_in("tg16c550m,io=0x2e8,irq=7")
    rig("excuse rbr-empty")
    give_to_8250(irq=4)
    system.insmod("isapnp=0")
    install()
    assert "console" in acectl("save --take-over ttyS0", 3)
    assert "8250 has no" in acectl("save --take-over ttyS2", 1)
    assert "stays with 8250" in acectl("save --take-over ttyS3", 1)
    assert system.read("/sys/class/tty/ttyS3/type") == "4" and not os.path.exists(BOARDS_FILE)

    give_to_8250()
    assert "/dev/ttyS32" in acectl("save --take-over /dev/ttyS3")
    system.rmmod()
    give_to_8250()
    modprobe()
    (port,) = plugged([0x2e8])
    check_echo([port])
    port.close()
    assert "needs no change" in acectl("save")
    acectl("remove ttyS32")
    assert "-install ace_uart_takeover" in acectl("save")


@test(moved=(False, True))
def out2_free(moved):
    """On a chip with no INTN pin, whose board does not gate the IRQ."""
    plug_in("tg16c550m,io=0x300,ports=3,irq=7,gate=none")
    system.insmod("board=tg16c550m,io=0x300,ports=2,irq=7,out2=free")
    if moved:
        setserial(1, "port 0x310")
    check_saved()
    assert "out2=free" in system.read(BOARDS_FILE)
    (port,) = plugged([0x300])
    for level in (0, 1, 0):
        port.drive(TIOCM_OUT2, level)
        check_echo([port])
        assert rig("peek 0x300").mcr >> 3 & 1 == level and port.attribute("service") == "interrupts"
