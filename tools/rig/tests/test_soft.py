# SPDX-License-Identifier: GPL-2.0
"""Boards that software sets up. The referee fails any test in which an EEPROM is written."""

import errno
from termios import HUPCL

from guest import system
from guest.bench import (QUAD, addresses, check_echo, delete_board, load, new_board, our_lines,
                         plug_in, plugged, refusal, suspend)
from guest.control import rig
from guest.marks import sample_of, slow
from guest.profiles import PC_PROFILES
from guest.registry import COARSE, STOCK_KERNELS, test
from guest.tool import acectl

MARKS = [sample_of(*PC_PROFILES)]

SCATTERED = [0x100, 0x108, 0x120, 0x128, 0x200, 0x208, 0x3e0, 0x2e0]
IRQS = [5, 5, 5, 5, 7, 7, 10, 11]
MOXAS = {"c102": 2, "c104": 4, "c168": 8, "ci104j": 4, "ci132": 2, "ci134": 4}


def listed(values):
    return ":".join(map(str, values))


def check_board(places, irqs):
    ports = plugged(places, 9600, HUPCL)
    check_echo(ports, 20)
    assert [(int(port.attribute("port"), 0), int(port.attribute("irq")), port.attribute("service"),
             port.attribute("status_state")) for port in ports] == [
        (place, irq, "interrupts", "working") for place, irq in zip(places, irqs)]
    return ports


@test(on=(*STOCK_KERNELS, COARSE), model=("emerald-mm-8", "emerald-mm-8p", "pcm-com8"))
@slow
def stored_configuration_and_resume(model):
    rig(f"softboard {model} control=0x300 io={listed(SCATTERED)} irq={listed(IRQS)} clock=7372800")
    system.insmod(f"board={model},control=0x300")
    ports = check_board(SCATTERED, IRQS)
    assert ports[0].attribute("uartclk") == "7372800" and not rig("stats").strays
    suspend()
    check_echo(ports, 20)
    assert not any(int(port.attribute("recovered_lost_interrupt")) for port in ports)
    delete_board("0x300")
    assert not system.claims()


@test(model=MOXAS)
@slow.where(model=("ci104j", "ci132", "ci134"))
def moxa(model):
    count = MOXAS[model]
    clocks = [14745600 if index % 3 else 1843200 for index in range(count)]
    rig(f"softboard moxa-{model} io=0x180 irq=10 clock={listed(clocks)}"
        f" status={0x1c0 if count > 2 else 0x187}")
    rig("trace 0x180")
    log = system.KernelLog()
    system.insmod(f"board=moxa-{model},control=0x180")
    assert not rig("edges 0x180").numbers("edges") and not rig("events 0x180").words("events")
    ports = check_board(addresses(count, 0x180), [10] * count)
    assert [int(port.attribute("uartclk")) for port in ports] == clocks and not log.lines("clock")
    if model == "c168":
        suspend()
        check_echo(ports, 20)


@test()
def moxa_without_a_status_register():
    rig("softboard moxa-c104 io=0x180 irq=10")
    system.insmod("chip=moxa-c104 control=0x180")
    ports = plugged(addresses(4, 0x180))
    check_echo(ports)
    assert ports[0].attribute("status_state") == "none" and not rig("stats").strays


@test(model=("emerald-mm-8", "pcm-com8"))
def blank_board_takes_the_users_settings(model):
    rig(f"softboard {model} control=0x300 io=0x200 blank=1")
    system.insmod("isapnp=0")
    refusal(lambda: new_board(f"{model},control=0x300"), "0x", "io=")
    assert not rig("softstate 0x300").enabled
    refusal(lambda: new_board(f"{model},control=0x300,io=0x400,irq=5"), "0x400", "to 0x3f8")
    refusal(lambda: new_board(f"{model},control=0x300,io=0x200,irq=13"), "IRQ 13")
    new_board(f"{model},control=0x300,io=0x200,irq=7")
    check_board(addresses(8, 0x200), [7] * 8)


@test()
def pcm_com8_with_fewer_ports():
    rig("softboard pcm-com8 control=0x300 io=0x100 irq=5 enabled=0")
    system.insmod("board=pcm-com8,control=0x300,ports=3")
    check_board(addresses(3), [5] * 3)
    assert rig("softstate 0x300").enabled == 0b111


@test()
def interface_of_each_port():
    rig("softboard emerald-mm-8p control=0x300 io=0x100 irq=5 interface=1:1:1:1:1:1:1:3")
    system.insmod("board=emerald-mm-8p,control=0x300,interface="
                  "rs232:RS422:rs485:rs485-echo:rs485:rs232:rs232:rs422")
    modes = [system.read(f"/sys/class/tty/ttyS{line}/flow_control") for line in our_lines()]
    assert [index for index, mode in enumerate(modes) if mode == "rs485"] == [2, 3, 4]
    suspend()
    assert rig("softstate 0x300").numbers("interface") == [0, 1, 3, 2, 3, 0, 0, 1]
    delete_board("0x100")
    new_board("emerald-mm-8p,control=0x300")
    assert rig("softstate 0x300").numbers("interface") == [1] * 7 + [3]
    assert system.read("/sys/class/tty/ttyS39/flow_control") == "rs485"
    assert "8 ports" in acectl("doctor 0x300")


@test()
def plain_emerald_named_as_an_8p():
    rig("softboard emerald-mm-8 control=0x300 io=0x100 irq=5 enabled=1")
    system.insmod("isapnp=0")
    before = rig("softstate 0x300")
    refusal(lambda: new_board("emerald-mm-8p,control=0x300,interface=rs422"), "plain emerald-mm-8")
    after = rig("softstate 0x300")
    assert (after.enabled, after.numbers("io")) == (before.enabled, before.numbers("io"))
    refusal(lambda: new_board("emerald-mm-8,control=0x300,ports=4"), "all 8 ports")
    new_board("emerald-mm-8p,control=0x300,rs485=off")
    check_board(addresses(8), [5] * 8)


@test(reads=("ones", "zeros", "last"))
def nothing_at_the_control_address(reads):
    rig(f"empty reads={reads}")
    system.insmod("isapnp=0")
    for text in ("emerald-mm-8,io=0x100,irq=5", "pcm-com8", "moxa-c168"):
        refusal(lambda: new_board(f"{text},control=0x300"), "answers at control=0x300",
                error=errno.ENODEV)
    assert "control=" in acectl("add emerald-mm-8,control=0x300", 1) and not system.claims()


@test()
def another_board_at_the_control_address():
    rig("softboard emerald-mm-8 control=0x300 io=0x100 irq=5")
    rig("softboard pcm-com8 control=0x340 io=0x200 irq=7")
    rig("softboard moxa-c104 io=0x180 irq=10")
    system.insmod("isapnp=0")
    for text in ("pcm-com8,control=0x300", "moxa-c168,control=0x300", "moxa-c168,control=0x340",
                 "emerald-mm-8,control=0x340", "pcm-com8,control=0x180"):
        acectl(f"add {text}", 1)
    assert "is a moxa-c104" in acectl("add moxa-c168,control=0x180", 1)
    assert "cannot be moved" in acectl("add moxa-c104,control=0x180,io=0x280", 1)
    assert not our_lines() and not system.claims()


@test(model=("emerald-mm-8", "pcm-com8"))
def ports_stay_off_where_their_address_is_taken(model):
    rig(f"softboard {model} control=0x300 io=0x118 irq=7")
    load(QUAD)
    refusal(lambda: new_board(f"{model},control=0x300"), "0x118", "in use", error=errno.EBUSY)
    assert not rig("softstate 0x300").enabled


def registers():
    state = rig("softstate 0x300")
    return [state.numbers(name) for name in ("enabled", "io", "irq", "interface")]


@test(model=("emerald-mm-8", "emerald-mm-8p", "pcm-com8"), enabled=(0, 1))
def left_as_found(model, enabled):
    """The first port has been moved since power-up, so the EEPROM does not tell how it was."""
    rig(f"softboard {model} control=0x300 io=0x100 irq=5 enabled={enabled}")
    if model == "pcm-com8":
        writes = ((1, enabled << 7 | 0x280 // 8), (2, 10))
    else:
        writes = ((0, 0), (1, 0x280 // 8), (0, 8), (1, 10), (0, enabled << 7))
    for offset, value in writes:
        rig(f"poke {0x300 + offset} {value}")
    found = registers()
    board = f"{model},control=0x300,io=0x200" + ",interface=rs422" * model.endswith("p")
    system.insmod("isapnp=0")
    # The IRQ of 8250's open console is refused only once the ports have answered.
    refusal(lambda: new_board(f"{board},irq=4"), "IRQ 4", error=errno.EBUSY)
    assert registers() == found
    new_board(f"{board},irq=7")
    assert registers() != found
    if enabled:
        suspend()
    system.rmmod()
    assert registers() == found


@test()
def moxa_of_an_unknown_model_is_locked_again():
    rig("softboard moxa-unknown io=0x180 irq=10")
    system.insmod("isapnp=0")
    refusal(lambda: new_board("moxa-c104,control=0x180"), "no moxa-c104", error=errno.ENODEV)
    state = rig("softstate 0x180")
    assert (state.unlocks, state.unlocked) == (1, 0)


@test(opened=(False, True))
def latch_is_shut_only_if_the_driver_opened_it(opened):
    """Otherwise the board is refused first, and something else has opened the latch."""
    board = "tl16c550c,io=0x100,ports=2,irq=5,enable=0x140:0x80"
    plug_in(board)
    system.insmod("isapnp=0")
    if opened:
        new_board(board)
    else:
        rig("poke 0x140 0x80")
        refusal(lambda: new_board(board.replace("=2", "=3")), "0x110", error=errno.ENODEV)
    system.rmmod()
    rig("poke 0x104 8")
    rig("poke 0x101 2")
    assert rig("stats irq=5").level != opened
