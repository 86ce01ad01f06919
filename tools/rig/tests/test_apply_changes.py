# SPDX-License-Identifier: GPL-2.0
"""acectl apply on a machine in use: a name, a number or a setting never reaches other equipment."""

import os

from guest import cards, system
from guest.bench import QUAD, our_lines, plug_in, setserial
from guest.control import rig
from guest.marks import slow
from guest.port import Port
from guest.registry import PC, PC_6_1, test
from guest.tool import CONF_FILE, acectl, apply

from .test_apply import BOARD, NAMES, SECOND, keys, names, on_the_wire, watch


def two_boards():
    plug_in(QUAD)
    plug_in("tl16c450,io=0x300,irq=7")


def addresses_by_line():
    """An empty line has none."""
    def number(line, name):
        return int(system.read(f"/sys/class/tty/ttyS{line}/{name}"), 0)

    return {line: number(line, "type") and number(line, "port") for line in our_lines()}


def check_boot_agrees():
    """Require that the machine matches the file, and that a boot gives the same."""
    def state():
        return addresses_by_line(), os.path.exists(NAMES) and names()

    assert "nothing to change" in acectl("apply")
    acectl("check")
    before = state()
    system.rmmod()
    acectl("apply")
    assert state() == before


@test()
def an_open_board_outlasts_one_that_wants_its_names():
    two_boards()
    apply(BOARD)
    port = Port()
    for _ in range(2):
        assert "ttyS32 is open" in apply(SECOND + BOARD, 1)
        assert not port.hung_up(0) and addresses_by_line()[32] == 0x100
    port.close()
    acectl("apply")
    assert addresses_by_line()[32] == 0x300


@test()
def a_port_line_follows_its_address_on_a_board_that_cannot_change():
    plug_in(QUAD)
    apply(BOARD + "port 0x100-0 name=meters\nport 0x100-1 name=plc\n")
    held = Port(3)
    setserial(0, "uart none")
    acectl("apply", 1)
    assert names() == {"plc": "ttyS33"}
    apply("board io=0x110 ports=2 irq=5 low_latency=1:0\nport 0x110-0 name=meters rs485\n", 1)
    assert names() == {"meters": "ttyS34"}
    assert [keys(port)["low_latency"] for port in ("ttyS33", "ttyS34")] == ["0", "1"]
    held.close()


@test()
def one_port_line_leaves_a_soft_boards_other_interfaces():
    rig("softboard emerald-mm-8p control=0x300 io=0x100 irq=5 interface=0:0:0:0:2:2:2:2")
    board = "board emerald-mm-8p control=0x300\n"
    assert "needs rs485" in apply(board + "port 0x300-0 rs485_delay_after=3\n", 1)
    assert "interface=" in apply(board + "port 0x300-0 rs485=low\n", 1)
    apply(board + "port 0x300-0 rs485=high\n")
    assert [keys(f"ttyS{line}")["rs485"] for line in (32, 33, 39)] == ["high", "off", "high"]
    check_boot_agrees()


@test(on=(PC, PC_6_1), line=("flow=none", "baud=9600"))
@slow.where(on="6.1")
def a_console_keeps_its_rate_unless_the_file_gives_one(line):
    plug_in(QUAD)
    apply(f"board tl16c554a io=0x100 irq=5 clock=14745600 console=0:115200n8\nport 0x100-0 {line}")
    assert Port(0, None).baud() == (9600 if "baud" in line else 115200)
    acectl("check")


@test()
def leaving_rs485_or_a_hangup_raises_no_pin():
    plug_in(QUAD)
    apply(BOARD + "port 0x100-0 rs485\n")
    ports = Port(0, None), Port(1, 0)
    watch([0x100, 0x108])
    before = on_the_wire([0x100, 0x108])
    apply(BOARD + "port 0x100-0 rs485=off\nport 0x100-1 baud=9600\n")
    assert on_the_wire([0x100, 0x108]) == before and ports[0].attribute("flow_control") == "none"


@test()
def new_equipment_inherits_no_setting():
    two_boards()
    apply(SECOND + "port 0x300-0 baud=300 frame=7E2 raw name=old closing_wait=26214\n")
    acectl("check")
    apply(BOARD)
    assert [keys("ttyS32")[key] for key in ("baud", "frame", "raw")] == ["9600", "8N1", "0"]

    apply(BOARD + "port 0x100-0 name=old\n")
    system.rmmod()
    system.insmod("io=0x300 line=32")
    system.create(CONF_FILE, "")
    acectl("save")
    assert not names() and "name=" not in system.read(CONF_FILE)


@test(applied=(True, False))
def an_added_board_takes_no_name_of_an_absent_one(applied):
    two_boards()
    apply("board io=0x200 ports=auto\n" + SECOND, 1)
    if not applied:
        system.rmmod()
        system.insmod("isapnp=0")
    assert acectl("add tl16c554a,io=0x100,irq=5").startswith("/dev/ttyS49\n")
    acectl("save")
    assert "ports=auto line=32" in system.read(CONF_FILE) and "line=48" in system.read(CONF_FILE)


def plug_in_twins():
    for number in (1, 2):
        rig(cards.command(number, cards.serial_card(serial=number)))


@test(serial=(1, 2))
def a_line_is_for_one_card(serial):
    plug_in_twins()
    apply("board pnp id=ACE0550\n")
    assert our_lines() == [32]
    system.rmmod()
    apply(f"board pnp id=ACE0550\nboard pnp id=ACE0550 serial={serial}\n")
    check_boot_agrees()

    port = Port()
    assert "open card" in apply(
        f"board pnp id=ACE0550\nboard pnp id=ACE0550 serial={serial} irq=0\n", 1)
    assert our_lines() == [32, 33] and not port.hung_up(0)


@test()
def cards_without_a_line_come_after_the_boards():
    plug_in("tl16c450,io=0x300,irq=10")
    plug_in_twins()
    apply("driver isapnp=1\n")
    apply("driver isapnp=1\nboard io=0x300 irq=10\n")
    assert addresses_by_line()[32] == 0x300
    check_boot_agrees()


@test(words=("port 0x300 irq 7 autoconfig", "uart none"), moved=(0, 3))
def save_follows_setserial(words, moved):
    two_boards()
    apply(BOARD + "".join(f"port 0x100-{i} name=p{i} baud=300\n" for i in range(4)))
    setserial(moved, words)
    acectl("save")
    check_boot_agrees()
    assert names() == {f"p{i}": f"ttyS{32 + i}" for i in range(4)}


@test()
def a_deleted_driver_line_stays_deleted():
    plug_in(QUAD)
    apply("driver rx_hold=0\n" + BOARD)
    apply(BOARD)
    acectl("save")
    assert "rx_hold" not in system.read(CONF_FILE)
