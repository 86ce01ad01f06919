# SPDX-License-Identifier: GPL-2.0
"""PnP cards that the kernel's own isapnp found at boot. The tests share them, in any order."""

import os

from guest import cards, system
from guest.bench import check_echo, new_board, our_lines, suspend
from guest.cards import alternative, serial_card
from guest.control import rig
from guest.port import TIOCM_LOOP, Port
from guest.registry import POISON, Machine, test
from guest.tool import acectl, advice, follow, install, report

from .test_pnp import card_files, check_cards, setting, state

MODEM, HELD, OTHER_HELD, NETWORK = 1, 2, 3, 4
BUS = Machine("isapnp-cards", kernel="6.1-i386", cmdline=POISON, boards=(
    cards.command(MODEM, serial_card("ZZZ0001", name="Plain card", compatible=(), prescaler=3,
                                     alternatives=(alternative(0x220, 3, 11),
                                                   alternative(0x228, 11)))),
    cards.command(HELD, serial_card(serial=1, prescaler=1), "clock=22000000"),
    cards.command(OTHER_HELD, serial_card(serial=2)),
    cards.command(NETWORK, cards.network_card(name="Some NIC"), "kind=other"),
    "excuse rbr-empty"), qemu="-chardev null,id=void -serial chardev:void")
DRIVERS = "/sys/bus/pnp/drivers"


def bound(driver):
    return sorted(name for name in os.listdir(f"{DRIVERS}/{driver}") if ":" in name)


@test(on=(BUS,))
def handover():
    log, held, writes = system.KernelLog(), bound("serial"), state(NETWORK).config_writes
    system.insmod()
    assert not our_lines() and log.lines("Some NIC", "pnp_id=NET2000")
    offers = log.lines("ACE0550", "hand it over")
    assert len(offers) == len(log.lines("hand it over")) == 2
    for offer in offers:
        system.shell(offer.partition("over: ")[2])
    ports = check_cards(HELD, OTHER_HELD)
    assert sorted(port.attribute("uartclk") for port in ports) == ["1843200", "22000000"]
    assert system.read(card_files()["ACE0550", "0x00000001"] + "/resources") == (
        "io=%#x,irq=%d" % setting(HELD))
    for port in ports:
        port.close()
    system.rmmod()
    assert not setting(HELD) and state(NETWORK).config_writes == writes
    for name in set(held) - set(bound("serial")):
        system.write(f"{DRIVERS}/serial/bind", name)


@test(on=(BUS,))
def card_with_one_device_is_driven_as_a_tl16pnp550a():
    system.insmod("pnp_id=ZZZ0001")
    port = Port(0, 9600)
    port.drive(TIOCM_LOOP)
    assert port.attribute("service") == "interrupts"
    check_echo([port], 40)


@test(on=(BUS,), way=("pnp_id=ZZZ0001", "board=pnp,id=zzz0001,irq=10,line=32", "new_board"))
def card_with_only_its_own_id(way):
    log = system.KernelLog()
    system.insmod("" if way == "new_board" else way)
    if way == "new_board":
        assert log.lines("Plain card", "pnp_id=ZZZ0001") and not setting(MODEM)
        new_board("pnp,id=ZZZ0001")
    assert (setting(MODEM)[1] == 10) == ("irq=10" in way)
    assert check_cards(MODEM)[0].attribute("uartclk") == "7372800"


@test(on=(BUS,))
def irq_of_a_closed_port_is_avoided():
    system.insmod("spare=1")
    system.shell("/usr/bin/setserial /dev/ttyS32 uart 16450 port 0x300 irq 11")
    new_board("pnp,id=ZZZ0001")
    # COM2 has the other one.
    assert setting(MODEM) == (0x220, 0)
    check_cards(MODEM, first=1)


@test(on=(BUS,))
def motherboard_port_only_if_asked():
    com2 = next(name for name in bound("serial")
                if "io 0x2f8" in system.read(f"/sys/bus/pnp/devices/{name}/resources"))
    system.write(f"{DRIVERS}/serial/unbind", com2)
    try:
        system.insmod()
        assert not bound("ace_uart")
        system.write(f"{DRIVERS}/ace_uart/bind", com2)
        assert system.read("/sys/class/tty/ttyS32/port") == "0x2F8"
        system.rmmod()
    finally:
        system.write(f"{DRIVERS}/serial/bind", com2)


@test(on=(BUS,))
def resume():
    """The kernel's isapnp cannot reach cards that have lost their numbers, hence no power cut."""
    system.insmod("pnp_id=ZZZ0001")
    ports = check_cards(MODEM)
    suspend(power_cut=False)
    check_echo(ports)
    assert rig(f"peek {MODEM}").ier and Port().counts().errors == 0


@test(on=(BUS,), parameters=("", "isapnp=0"))
def doctor_gives_the_handover(parameters):
    held = bound("serial")
    system.insmod(parameters)
    text = system.shell("acectl doctor", check=False)
    commands = [line.strip() for line in text.splitlines() if "unbind" in line]
    assert len(commands) == 2
    system.shell(commands[0])
    assert our_lines() == [32]
    system.rmmod()
    for name in set(held) - set(bound("serial")):
        system.write(f"{DRIVERS}/serial/bind", name)


@test(on=(BUS,))
def card_is_listed_taken_removed_and_taken_again():
    system.insmod()
    listed = {card["id"]: card for card in report("pnp list")["cards"]}
    assert [(listed[id]["driver"], listed[id]["left_alone"])
            for id in ("ZZZ0001", "ACE0550", "NET2000")] == [
        (None, True), ("8250", False), (None, False)]
    assert listed["ZZZ0001"]["name"] == "Plain card"
    assert "kernel's own" in acectl("pnp dump ZZZ0001 -o /tmp/image", 1)
    (command,) = [line for line in advice(acectl("doctor", 1)) if "ZZZ0001" in line]
    for _ in range(2):
        follow(command)
        check_cards(MODEM)[0].close()
        acectl("remove ttyS32")
        assert not our_lines() and not setting(MODEM)


@test(on=(BUS,))
def card_that_was_taken_over_is_taken_at_the_next_load():
    def give_back():
        system.rmmod()
        for name in set(held) - set(bound("serial")):
            system.write(f"{DRIVERS}/serial/bind", name)

    held = bound("serial")
    system.insmod()
    install()
    port = next(card["port"] for card in report("pnp list")["cards"] if card["driver"] == "8250")
    assert "+board pnp id=ACE0550" in acectl(f"save --take-over {port}")
    give_back()
    acectl("apply")
    assert our_lines() == [32] and len(bound("serial")) == len(held) - 1
    give_back()
