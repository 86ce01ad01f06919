# SPDX-License-Identifier: GPL-2.0
"""PnP cards on a kernel without ISAPNP, where the driver runs the protocol."""

import errno
import glob
import os
import time

from guest import cards, system
from guest.bench import (QUAD, Peer, check_echo, load, new_board, our_lines, plug_in, plugged,
                         refusal, scaled, suspend)
from guest.cards import PREFERRED, USABLE, alternative, burned, serial_card
from guest.control import rig
from guest.marks import also_on, needs, sample_of, slow
from guest.port import TIOCM_LOOP, Port
from guest.profiles import PC_PROFILES
from guest.registry import PC, PC_6_1, test

MARKS = [sample_of(*PC_PROFILES), needs("own-pnp")]


def insert(number, eeprom, options=""):
    rig(cards.command(number, eeprom, options))


def state(number):
    return rig(f"cardstate {number}")


def setting(number):
    card = state(number)
    return (card.io, card.irq) if card.active else None


def untouched(number):
    card = state(number)
    return (card.resets, card.config_writes, card.fields["state"]) == (0, 0, "wait-for-key")


def check_cards(*numbers, first=0):
    """Require these cards to be the ports from first on, in any order, with working IRQs."""
    for number in numbers:
        rig(f"wire {number} plug")
    ports = [Port(first + index, 38400) for index in range(len(numbers))]
    assert sorted((int(port.attribute("port"), 16), int(port.attribute("irq")))
                  for port in ports) == sorted(map(setting, numbers))
    check_echo(ports)
    assert all(bool(rig(f"peek {number}").ier) == bool(state(number).irq) for number in numbers)
    return ports


def card_files():
    """Each card's directory in sysfs, by its id and serial number."""
    return {(system.read(f"{path}/id"), system.read(f"{path}/serial")): path
            for path in glob.glob("/sys/bus/platform/drivers/ace_uart_pnp/ace_uart_pnp.*")}


@test(devices=(1, 2))
def card_with_one_device_is_driven_as_a_tl16pnp550a(devices):
    """That chip keeps its IRQ in loopback. An unknown one is polled then."""
    insert(1, serial_card(more=cards.device("ACE0001") * (devices - 1)))
    system.insmod()
    port = Port(0, 9600)
    port.drive(TIOCM_LOOP)
    assert port.attribute("service") == ("interrupts" if devices == 1 else "polling")
    check_echo([port], 40)
    assert port.attribute("recovered_lost_interrupt") == "0"


@test(on=(PC, PC_6_1))
@also_on("debug")
def two_cards_among_bystanders():
    insert(1, burned(serial=1, name="First"))
    insert(2, burned(serial=2))
    insert(3, cards.network_card(name="Busy NIC"), "kind=other io=0x300 irq=10")
    insert(4, cards.network_card("AAA0001", name="Idle NIC"), "kind=other")
    log = system.KernelLog()
    system.insmod()
    assert {setting(1), setting(2)} == {(0x3e8, 5), (0x2e8, 7)}
    assert log.lines("NET2000", "Busy NIC", "pnp_id=NET2000") and log.lines("AAA0001", "Idle NIC")
    assert state(1).fields["state"] == "wait-for-key" and state(1).resets == 0
    for port in check_cards(1, 2):
        port.close()

    files = card_files()
    first = files["ACE0550", "0x00000001"]
    assert len(files) == 4 and system.read(f"{first}/name") == "First"
    assert system.read(f"{first}/resources") == "io=%#x,irq=%d" % setting(1)
    with open(f"{first}/resource_data", "rb") as file:
        assert file.read() == serial_card(serial=1, name="First")[2:]
    system.rmmod()
    assert (setting(1), setting(2), setting(3)) == (None, None, (0x300, 10))
    assert untouched(3) and untouched(4)


@test(crystal=(22000000, 22118400), prescaler=(12, 6, 3, 1))
def wire_rate(crystal, prescaler):
    insert(1, burned(prescaler=prescaler), f"clock={crystal}")
    system.insmod()
    peer, port = Peer(1, 9600), Port(0, 9600)
    assert abs(int(port.attribute("uartclk")) - crystal // prescaler) < 16
    port.write(b"right rate")
    assert peer.await_heard(10) == b"right rate"
    starts = peer.do("times").numbers("starts")
    assert abs(9 * 10e9 / (starts[-1] - starts[0]) / 9600 - 1) < 0.006


@test(address=(0x2f8, 0x3e8, 0x2e8))
def bypass_straps(address):
    """COM1 is the guest's console."""
    plug_in(f"tl16pnp550a,io={address:#x},irq=5,clock=22118400,prescaler=6")
    system.insmod(f"io={address:#x} chip=tl16pnp550a")
    ports = plugged([address])
    check_echo(ports)
    assert (ports[0].attribute("irq"), ports[0].attribute("uartclk")) == ("5", "3686400")


@test()
def controller_in_front_of_a_450():
    insert(1, burned(), "kind=controller chip=tl16c450 clock=1843200")
    log = system.KernelLog()
    system.insmod()
    assert log.lines("is a 16450")
    check_cards(1)


@test()
def by_priority():
    insert(1, burned(options=("0x240:3:usable", "0x248:7:acceptable", "0x220:11:preferred")))
    system.insmod()
    assert setting(1) == (0x220, 11)


@test(rival=("described board", "its alias", "undriven board", "undriven card", "closed port"))
def first_choice_is_occupied(rival):
    insert(1, burned())
    parameters = {"described board": "io=0x3e8 irq=0", "its alias": "io=0x13e8 irq=0",
                  "closed port": "io=0x100 irq=5"}.get(rival, "")
    rig("excuse rbr-empty")
    if rival == "undriven card":
        insert(2, cards.network_card(), "kind=other io=0x3e0 irq=11")
    else:
        plug_in(f"tl16c450,irq=5,{parameters.partition(' ')[0] or 'io=0x3e8'}")
    system.insmod(f"{parameters} isapnp=1")
    assert setting(1) == (0x2e8, 7)
    check_cards(1, first=bool(parameters))


@test()
def only_what_the_chip_can_do():
    insert(1, serial_card(alternatives=(
        alternative(0x1200, 5, priority=PREFERRED), alternative(0x240, 14, priority=PREFERRED),
        alternative(0x220, 13, 14, 15, priority=USABLE))))
    system.insmod()
    assert setting(1) == (0x220, 15)


@test()
def no_free_irq():
    insert(1, burned(options=("0x220:4,9",)))
    log = system.KernelLog()
    system.insmod()
    assert setting(1) == (0x220, 0) and log.lines("ACE0550", "polling")
    check_cards(1)


@test()
def no_free_address():
    insert(1, burned(options=("0x3f8:5",)))
    log = system.KernelLog()
    system.insmod()
    assert not setting(1) and not our_lines() and log.lines("ACE0550", "refused", "/proc/ioports")


@test(ours=("AAA0001", "ZZZ0001"), firmware=("", "io=0x228 irq=5", "io=0x308 irq=7"))
def other_active_cards_keep_what_they_have(ours, firmware):
    """No driver has claimed it, and the rival is at a ten-bit alias of our first choice."""
    insert(1, burned(ours, options=("0x300-0x3f8:5,7,10,11",)), firmware)
    insert(2, cards.network_card(), "kind=other io=0x700 irq=5")
    system.insmod()
    assert setting(1) == (0x320, 10) and untouched(2)
    check_cards(1)


@test()
def given_irq_is_another_cards():
    insert(1, burned())
    insert(2, cards.network_card(), "kind=other io=0x300 irq=10")
    log = system.KernelLog()
    system.insmod("board=pnp,id=ACE0550,irq=10")
    assert not setting(1) and log.lines("refused", "another active PnP card has IRQ 10")


UNUSABLE = {
    "second range": (alternative(0x240, 5) + cards.io(0x250), "second address range"),
    "short range": (cards.start_dependent() + cards.io(0x240, length=4), "eight I/O addresses"),
    "high address": (alternative(0x1200, 5), "from 0x100 to 0x3f8"),
}


@test(kind=UNUSABLE)
def refusal_gives_the_true_reason(kind):
    insert(1, serial_card(alternatives=(UNUSABLE[kind][0],)))
    log = system.KernelLog()
    system.insmod()
    assert log.lines("refused", UNUSABLE[kind][1]) and not log.lines("in use")
    assert not setting(1)


@test(count=(16, 20))
@slow.where(count=16)
def too_many_cards(count):
    for number in range(1, count + 1):
        insert(number, serial_card(serial=number))
    log = system.KernelLog()
    system.insmod()
    assert len(our_lines()) == 16 and len(log.lines("limit of 16")) == (count > 16)


@test()
def modem_without_loopback():
    insert(1, burned(), "no_loopback=1")
    peer = Peer(1)
    system.insmod()
    assert peer.heard() == b""
    check_cards(1)


@test(reads=("zeros", "last"))
def bus_without_pull_ups(reads):
    rig(f"empty reads={reads}")
    insert(1, burned())
    system.insmod()
    check_cards(1)


@test(rival=("tl16c450,io=0x270:0x210", "other"))
def clash_on_the_read_port(rival):
    insert(1, burned())
    if rival == "other":
        insert(2, cards.network_card(), "kind=other io=0x260 irq=11")
    else:
        # A register that reads 0xff looks like an empty bus until a card tries to answer.
        plug_in(rival)
        rig("poke 0x273 0xff")
    system.insmod()
    assert state(1).read_port not in (0, 0x273)
    check_cards(1)


@test()
def firmware_setting_is_kept():
    insert(1, burned(), "io=0x228 irq=11")
    system.insmod()
    check_cards(1)[0].close()
    system.rmmod()
    assert setting(1) == (0x228, 11) and state(1).config_writes == 0


@test()
def firmware_gave_it_to_8250():
    insert(1, burned(), "io=0x2e8 irq=7")
    rig("excuse rbr-empty")
    system.shell("/usr/bin/setserial /dev/ttyS3 port 0x2e8 irq 7 autoconfig")
    log = system.KernelLog()
    try:
        system.insmod()
        assert log.lines("setserial /dev/ttyS3 uart none") and state(1).config_writes == 0
    finally:
        system.shell("/usr/bin/setserial /dev/ttyS3 uart none")
    new_board("pnp,id=ACE0550")
    assert setting(1) == (0x2e8, 7)
    check_cards(1)


@test(way=("pnp_id=aei0250", "board=pnp,id=AEI0250", "new_board"))
def modem_with_only_its_own_id(way):
    insert(1, burned("AEI0250", name="56K modem", compatible="none"))
    log = system.KernelLog()
    system.insmod()
    assert log.lines("56K modem", "pnp_id=AEI0250") and untouched(1) and not our_lines()
    if way == "new_board":
        refusal(lambda: new_board("pnp,id=AEI0251"), "AEI0251", error=errno.ENODEV)
        new_board("pnp,id=AEI0250")
    else:
        system.rmmod()
        system.insmod(way)
    check_cards(1)


@test()
def settings_for_a_card():
    insert(1, burned(prescaler=3), "io=0x228 irq=11")
    refusal(lambda: system.insmod("board=pnp,id=ACE0550,irq=14"), "IRQ 14", "pin")
    system.insmod("board=pnp,id=ACE0550,line=40,irq=10,clock=7370000")
    assert our_lines() == [40] and state(1).irq == 10
    assert check_cards(1, first=8)[0].attribute("uartclk") == "7370000"


@test()
def other_logical_devices_are_left_alone():
    other = cards.device("ACE0001", (), (alternative(0x240, 11),))
    insert(1, serial_card(more=other))
    system.insmod("pnp_id=ACE0550")
    assert our_lines() == [32]
    check_cards(1)


@test()
def resume_sets_cards_up_again():
    insert(1, burned(serial=1))
    insert(2, burned(serial=2), "io=0x228 irq=11")
    insert(3, cards.network_card(), "kind=other")
    system.insmod()
    ports, before = check_cards(1, 2), (setting(1), setting(2))
    suspend()
    assert (setting(1), setting(2)) == before and untouched(3)
    check_echo(ports)


@test()
def when_the_scan_runs():
    insert(1, burned())
    plug_in(QUAD)
    for parameters, scans in (("isapnp=0", False), (f"board={QUAD}", False), ("spare=1", True),
                              (f"board={QUAD} isapnp=1", True)):
        before = state(1).config_writes
        system.insmod(parameters)
        assert bool(setting(1)) == (state(1).config_writes > before) == scans
        system.rmmod()


@test()
def reserved_ports_are_left_alone():
    insert(1, burned())
    log = system.KernelLog()
    load("tl16c450,io=0x278,irq=5", more="isapnp=1")
    assert log.lines("not scanning", "0x279") and state(1).csn == 0


@test()
@needs("500-mips", "timers")
def empty_bus_is_quick_and_sleeps():
    system.insmod("isapnp=0")
    before = rig("stats")
    system.rmmod()
    system.insmod("isapnp=0")
    middle = rig("stats")
    system.rmmod()
    system.insmod()
    after = rig("stats")
    spent, idle = (getattr(after, key) - 2 * getattr(middle, key) + getattr(before, key)
                   for key in ("time", "idle"))
    print(f"{spent / 1e6:.0f} ms, of which {idle / 1e6:.0f} idle")
    assert 10e6 < spent < 500e6 and idle > 0.8 * spent


@test()
def empty_bus_has_few_addresses_read():
    """These would be later read ports, and at 0xff they look like an empty bus."""
    places = (0x230, 0x250, 0x208, 0x390, 0x3a0, 0x3e0)
    for place in places:
        plug_in(f"tl16c450,io={place:#x},irq=0")
        rig(f"poke {place + 3} 0xff")
    before = [rig(f"stats {place}").cycles for place in places]
    system.insmod()
    assert [rig(f"stats {place}").cycles for place in places] == before


def raw_card(tags, **header):
    return cards.image(cards.identifier("ZZZ0001", 7, **header), tags)


SOUND_TAGS = cards.version() + cards.device("PNP0501", (), (alternative(0x240, 11),))
# Each wins isolation against the good card, so a naive scan would stop at it.
FAULTY = {
    "truncated": (raw_card(SOUND_TAGS[:-4]), "", "past the end"),
    "endless": (raw_card(cards.version() * 7 + b"\0"), "kind=other fault=endless", "ZZZ0001"),
    "oversized": (raw_card(cards.large_tag(2, b"name", 60000)), "", "60003 bytes"),
    "short-tag": (raw_card(cards.with_end(SOUND_TAGS + b"\x41\0")), "", "too short"),
    "never-ready": (raw_card(cards.with_end(SOUND_TAGS)), "fault=status-stuck", "never"),
    "identifier": (raw_card(cards.with_end(SOUND_TAGS), checksum=0x12), "", "identifier's"),
    "checksum": (raw_card(cards.with_end(SOUND_TAGS, 0x12)), "", "data's checksum"),
}


@test(fault=FAULTY)
def faulty_card_hides_no_other(fault):
    eeprom, options, words = FAULTY[fault]
    insert(1, eeprom, options)
    insert(2, burned("AAA0001"))
    log, started = system.KernelLog(), time.monotonic()
    system.insmod()
    assert time.monotonic() - started < scaled(1.5)
    assert len(log.lines("ZZZ0001", "faulty", words)) == 1 and untouched(1)
    assert state(1).csn < state(2).csn and our_lines() == [32]
    check_cards(2)


@test()
def wrong_checksum_can_be_overruled():
    insert(1, FAULTY["checksum"][0])
    system.insmod("pnp_id=ZZZ0001")
    check_cards(1)


@test()
def text_from_a_card_stays_text():
    tags = cards.large_tag(2, b"%s\x1b[2J\nfake line" + b"x" * 200) + cards.device("ZZZ0002")
    insert(1, raw_card(cards.with_end(tags)))
    log = system.KernelLog()
    system.insmod()
    assert log.lines("'%s?[2J?fake linexxx")
    assert system.read(f"{card_files()['ZZZ0001', '0x00000007']}/name").isprintable()


@test()
def no_alias_for_motherboard_ports():
    with open("/lib/modules/ace_uart.ko", "rb") as module:
        aliases = [text for text in module.read().split(b"\0") if text.startswith(b"alias=")]
    assert aliases == [b"alias=platform:ace_uart"]
    system.insmod()
    assert not any(":" in name for name in os.listdir("/sys/bus/pnp/drivers/ace_uart"))


@test()
def irq_with_no_pin_is_refused():
    system.insmod()
    refusal(lambda: new_board("pnp,id=ACE0550,irq=13"), "IRQ 13", "give 3 to 7")


@test()
def own_id_stands_for_the_first_device():
    insert(1, serial_card("MDM0001", logical="MDM0002", compatible=()))
    system.insmod("pnp_id=MDM0001")
    check_cards(1)


@test()
def card_that_is_gone_at_unload():
    insert(1, burned())
    system.insmod()
    rig("reset")
    log = system.KernelLog()
    system.rmmod()
    assert len(log.lines("ACE0550", "no longer answers")) == 1


@test()
def isapnp_0_takes_only_named_cards():
    for number, card_id in enumerate(("ACE0001", "ACE0002", "ACE0003"), 1):
        rig(cards.command(number, cards.serial_card(card_id)))
    system.insmod("isapnp=0 pnp_id=ACE0002")
    assert [bool(setting(number)) for number in (1, 2, 3)] == [False, True, False]
    refusal(lambda: new_board("pnp,id=ACE0003,serial=0x2"), "ACE0003", error=errno.ENODEV)
    new_board("pnp,id=ACE0003,serial=0x1")
    assert [bool(setting(number)) for number in (1, 2, 3)] == [False, True, True]
