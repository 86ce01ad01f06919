# SPDX-License-Identifier: GPL-2.0
"""acectl doctor: it names each fault, and the command that it gives mends it."""

import subprocess
import time
from termios import CRTSCTS, HUPCL

from guest import cards, system
from guest.bench import (QUAD, Peer, addresses, check_echo, load, noise, our_lines, plug_in,
                         plugged, setserial)
from guest.control import rig
from guest.marks import also_on, needs, slow
from guest.port import Port
from guest.registry import STOCK_KERNELS, test
from guest.tool import acectl, advice, follow, modprobe, report

from .test_acectl import MODEM


def modem_events(places=addresses(4)):
    return [event for place in places for event in rig(f"events {place}").words("events")
            if ":out2:" not in event]


def mend(*words, commands=1):
    """Require a fault with these words, no pin moved in finding it, and that the advice works."""
    before = modem_events()
    text = acectl("doctor", 1)
    assert modem_events() == before
    assert all(word in text for word in words) and len(advice(text)) == commands, text
    for command in advice(text):
        follow(command)
    assert "Nothing is wrong" in acectl("doctor")


@test(on=STOCK_KERNELS)
@slow.where(on="6.1")
@also_on("5.10")
def sound_set_up_is_checked_and_undisturbed():
    load(f"{QUAD},status=0x140", "tl16c450,io=0x300,irq=0", more="spare=1")
    Port(2, cflag=HUPCL).close()
    peer, port, data = Peer(0x108), Port(1), noise(3000)
    for address in (0x100, 0x110):
        rig(f"trace {address}")
    before = modem_events()
    peer.send(data)
    result = report("doctor")
    assert result["healthy"] and result["ports"] == 5 and not result["unchecked"]
    assert port.read(len(data)) == data and not port.counts().errors
    assert modem_events() == before and rig("peek 0x110").dtr
    assert not rig("edges 0x100").numbers("edges") + rig("edges 0x110").numbers("edges")
    assert [system.read(f"/sys/class/tty/ttyS35/{part}_state")
            for part in ("chip", "irq", "status")] == ["working"] * 3


@test()
def only_root_can_call_it_healthy():
    load(QUAD)
    done = subprocess.run(["acectl", "doctor"], user=1000, capture_output=True)
    assert done.returncode == 3 and b"root" in done.stderr and not done.stdout


@test(second=("io=0x208,irq=7", "io=0x200,irq=4"))
def one_board_was_refused(second):
    plug_in(QUAD)
    plug_in("tl16c450,io=0x200,irq=7")
    system.insmod(f"board={QUAD} board={second} spare=100")
    assert "Nothing is wrong" in acectl("doctor 0x100")
    assert "was refused" in acectl(f"doctor {second[3:8]}", 1)
    mend("was refused", second)
    assert Port(4).attribute("port") == "0x200" and Port(4).attribute("irq") == "7"


@test()
def one_board_is_held_by_8250():
    plug_in(QUAD)
    plug_in("tg16c550m,io=0x2e8,irq=7")
    rig("excuse rbr-empty")
    system.shell("/usr/bin/setserial /dev/ttyS3 port 0x2e8 irq 7 autoconfig")
    modprobe(f"options ace_uart board={QUAD} board=io=0x2e8,irq=7")
    mend("8250")
    check_echo(plugged([0x2e8], first=4))


@test()
def described_card_is_absent():
    load(QUAD, more="pnp_id=XYZ0001")
    assert "pnp,id=XYZ0001: no PnP card" in acectl("doctor", 1)


@test(on=STOCK_KERNELS)
@slow.where(on="6.1")
def wrong_irq_before_any_open():
    plug_in(QUAD)
    system.insmod("board=tl16c554a,io=0x100,irq=7")
    mend("IRQ 7 does not work", "wired to IRQ 5", commands=4)
    assert Port(3).attribute("service") == "interrupts"


@test()
def wrong_irq_of_an_open_port():
    plug_in(QUAD)
    system.insmod("io=0x100 irq=7")
    port = Port()
    (command,) = advice(acectl("doctor", 1))
    port.close()
    follow(command)
    assert Port().attribute("service") == "interrupts"


@test()
def no_irq_was_found():
    plug_in("tl16c554a,io=0x100,irq=0:0:5:0")
    system.insmod("board=tl16c554a,io=0x100")
    mend("irq=auto found nothing")
    assert [Port(index).attribute("irq") for index in range(4)] == ["0", "0", "5", "0"]


@test(line=("io=0x100 irq=7", "spare=1"))
def irq_is_not_wired(line):
    """The first advice is to search, which finds nothing."""
    plug_in("tl16c554a,io=0x100")
    system.insmod(line)
    setserial(0, "port 0x100 irq 7 autoconfig")
    follow(*advice(acectl("doctor", 1)))
    mend("irq=auto found nothing")


@test()
def card_has_no_free_irq():
    rig(cards.command(1, cards.serial_card(alternatives=(cards.alternative(0x2e8, 4),))))
    system.insmod()
    text = acectl("doctor", 1)
    follow(*advice(text))
    assert "polled" in text and "Nothing is wrong" in acectl("doctor")


@test()
def irq_answers_now():
    plug_in(QUAD)
    rig("irqfault 5 stuck=1")
    system.insmod("io=0x100")
    rig("irqfault 5 stuck=0")
    mend("irq=auto found nothing", "IRQ 5 answers now")


@test(on=STOCK_KERNELS, wrong=("status=0x148", "status=0x140,status_type=index"))
@slow.where(on="6.1")
def wrong_status_register(wrong):
    plug_in(f"{QUAD},status=0x140")
    system.insmod(f"board={QUAD},{wrong},line=40")
    mend("does not show this port")
    assert our_lines() == [40, 41, 42, 43] and Port(8).attribute("status_state") == "working"


@test(how=("uart 16550A", "autoconfig"))
def spare_line_with_no_uart(how):
    load(QUAD, more="spare=1")
    setserial(4, f"port 0x200 irq 7 {how}", check=False)
    assert "0x200" in acectl("doctor ttyS36", 1)
    mend("ttyS36", "0x200", "no UART")


@test()
def chip_has_gone():
    load(QUAD)
    rig("fault 0x108 dead=1")
    (command,) = advice(acectl("doctor", 1))
    rig("fault 0x108 dead=0")
    follow(command)
    acectl("doctor")
    check_echo(plugged([0x108], first=1))


@test(chip=("tl16c554a", "tg16c550m"))
def output_is_stuck_behind_cts(chip):
    load(f"{chip},io=0x100,irq=5,ports=4")
    peer = Peer()
    peer.do("pins", "cts=0")
    port = Port(0, cflag=CRTSCTS)
    acectl("doctor")
    port.write(b"held")
    # A far end that pauses now and then is no fault.
    rig("after 500000000 pins 0x100 cts=1")
    acectl("doctor")
    peer.do("pins", "cts=0")
    time.sleep(0.01)
    port.write(b"stuck")
    mend("5 bytes", "CTS")
    assert peer.heard() == b"heldstuck"


@test(asked=(230400, 76800))
def rate_is_out_of_reach(asked):
    load("tl16c554a,io=0x100,irq=5,clock=1843200")
    Port(0, asked).close()
    follow("stty -F /dev/ttyS32 cs7")
    mend(f"{asked} baud", "1843200")
    assert Port(0, None).baud() == (115200 if asked > 115200 else 57600)


@test()
def wrong_clock_and_errors():
    plug_in(QUAD)
    system.insmod("io=0x100 irq=5 clock=1843200")
    port = Port()
    rig("inject 0x100 hex=" + "00" * 20)
    port.read()
    port.close()
    mend("measures 14745600", "1 overruns", commands=2)


@test(search=("", "isapnp=0", "isapnp=1"))
def serial_card_was_left_alone(search):
    """Without isapnp=1 the driver has not even looked, since a board is described."""
    rig(cards.command(1, MODEM if search == "isapnp=1" else cards.serial_card(alternatives=(
        cards.alternative(0x2e8, 7),))))
    rig(cards.command(2, cards.network_card(), "kind=other"))
    load(QUAD, more=search)
    Port()
    mend("left alone")
    check_echo(plugged([1], first=4))


@test()
def card_that_is_driven_as_a_board_is_no_fault():
    rig(cards.command(1, cards.serial_card(), "io=0x3e8 irq=5"))
    system.insmod("io=0x3e8 irq=5")
    port = Port()
    assert "Not checked: whether there are PnP cards" in acectl("doctor")
    port.close()
    assert report("doctor")["unchecked"] == []


@test()
def on_an_address():
    plug_in("tg16c550m,io=0x2e8,irq=5")
    assert "modprobe ace_uart" in acectl("doctor", 1)
    rig("excuse rbr-empty")
    system.shell("/usr/bin/setserial /dev/ttyS3 port 0x2e8 irq 5 autoconfig")
    system.insmod("isapnp=0")
    assert "'PCI conf1' has this address" in acectl("doctor 0xcf8", 1)
    acectl("add io=0x300", 1)
    empty = acectl("doctor 0x300", 1)
    assert "BIOS" in empty and "refused: no UART answers at 0x300" in empty
    (handover,) = advice(acectl("doctor 0x2e8", 1))
    assert follow(handover) == "/dev/ttyS32\n"


@test(name=("pnp 00:02", "PNP0C02:00"))
@needs("helper-modules")
def range_that_the_bios_has_reserved(name):
    system.insmod(f'name="{name}"', "reserved_range")
    plug_in(QUAD)
    system.insmod("isapnp=0")
    text = acectl("doctor 0x100", 1)
    assert "only reserved" in text and "Move" not in text
    assert follow(*advice(text)) == "/dev/ttyS32\n"


@test()
def a_user_cannot_see_who_has_an_address():
    system.insmod("isapnp=0")
    done = subprocess.run(["acectl", "doctor", "0xcf8"], user=1000, capture_output=True, text=True)
    assert "only root" in done.stdout and "no driver has" not in done.stdout


def logical_devices():
    return [(each["number"], each["logical_device"], each["port"], each["state"])
            for each in report("pnp list")["cards"]]


@test()
def second_port_of_a_nameless_card_wants_dma():
    dma = cards.small_tag(5, bytes([0x02, 0]))
    rig(cards.command(1, cards.serial_card(name="", more=cards.device(
        "ACE0551", ("PNP0501",), (cards.alternative(0x2e8, 7) + dma,)))))
    system.insmod("isapnp=0")
    assert "''" not in acectl("doctor", 1)
    acectl("add pnp,id=ACE0550")
    assert "needs DMA" in acectl("doctor") and "needs DMA" in acectl("pnp list")
    assert logical_devices() == [(1, 0, "ttyS32", "driven"), (1, 1, None, "unusable")]


@test()
def each_logical_device_is_listed():
    """Behind a network device are two that seem to be modems. Neither has a UART."""
    rig(cards.command(1, cards.network_card("ACE0002", logical="ACE0003", more=b"".join(
        cards.device(f"ACE000{4 + index}", ("PNPC107",), (cards.alternative(io, 7),))
        for index, io in enumerate((0x2e8, 0x100)))), "kind=other"))
    load(QUAD)
    assert logical_devices() == [(1, 0, None, "other"), (1, 1, None, "free"), (1, 2, None, "free")]
    for command in advice(acectl("doctor", 1)):
        system.shell(command, check=False)
    assert [state for *_, state in logical_devices()] == ["other", "refused", "refused"]
    text = acectl("doctor", 1)
    assert "no UART answers at 0x2e8" in text and "each address that it offers is in use" in text
    assert "id: ACE0002" in acectl("pnp dump ACE0002 | acectl pnp decode -")
