# SPDX-License-Identifier: GPL-2.0
"""The acectl tool."""

import glob
import json
import os
import signal
import subprocess
import time
from termios import CRTSCTS

from guest import cards, system
from guest.bench import QUAD, Peer, load, our_lines, plug_in, setserial
from guest.control import rig
from guest.port import Port
from guest.registry import STOCK_KERNELS, test


def acectl(arguments, status=0):
    output = system.shell(f"acectl {arguments}; echo $?")
    text, _, code = output.rstrip().rpartition("\n")
    assert int(code) == status, output
    return text


def advice(text):
    """The commands that it prints, as a user would paste them."""
    return [line.strip().replace("setserial", "/usr/bin/setserial")
            for line in text.splitlines() if line.startswith("    ") and "refused" not in line]


@test()
def usage():
    assert "Exit status" in acectl("--help") == acectl("pnp build -h")
    for arguments, words in (("", "give a command"), ("frob", "'frob'"), ("pnp", "decode or"),
                             ("list --xml", "'--xml'"), ("add", "description"), ("test", "port"),
                             ("test com1", "'com1'"), ("test ttyS32 --cable", "'--cable'"),
                             ("doctor 300", "write 0x300"), ("remove", "address")):
        assert words in acectl(arguments, 2)
    for arguments in ("list", "add io=0x100", "test ttyS32"):
        assert "modprobe ace_uart" in acectl(arguments, 3)


@test(on=STOCK_KERNELS)
def listing():
    load(QUAD, "tl16c450,io=0x300,irq=0", more="spare=2")
    port = Port(1, cflag=CRTSCTS)
    Port(4, cflag=CRTSCTS)
    port.set_trigger(14)
    rig("inject 0x108 hex=" + "00" * 20)
    boards = json.loads(acectl("list --json"))["boards"]
    assert [(board["address"], len(board["ports"])) for board in boards] == [
        ("0x100", 4), ("0x300", 1), (None, 2)]
    second, plain = boards[0]["ports"][1], boards[1]["ports"][0]
    assert second.pop("errors") == dict(
        frame=0, parity=0, overrun=1, buffer_overrun=0, **{"break": 0})
    assert not any(second.pop("recoveries").values())
    assert second == dict(name="ttyS33", channel=1, chip_class="16550A with autoflow",
                          address="0x108", irq=5, irq_state="working", clock=14745600,
                          flow_control="auto", trigger=14)
    assert (plain["trigger"], plain["flow_control"], plain["irq_state"]) == (
        None, "software", "none")
    assert "ttyS33 16550A with autoflow 0x108 5 14745600 auto 14 overrun=1" in " ".join(
        acectl("list").split())
    assert not Peer(0x100).edges("dtr")


@test()
def add_and_remove():
    plug_in(QUAD)
    system.insmod("isapnp=0")
    assert json.loads(acectl("list --json")) == {"boards": []} and "No boards" in acectl("list")
    assert "write 0x100" in acectl("add tl16c554a,io=100", 1)
    assert "no UART answers at 0x200" in acectl("add io=0x200", 1)
    assert "no address" in acectl("add ''", 1) and "512" in acectl("add " + "x" * 600, 1)
    assert acectl("add TL16C554A io=100h irq=5").split() == [f"/dev/ttyS{n}" for n in range(32, 36)]
    assert "first port" in acectl("remove 0x108", 1)
    refused = subprocess.run(["acectl", "remove", "0x100"], user=1000, capture_output=True)
    assert refused.returncode == 3 and b"root" in refused.stderr
    assert acectl("remove 0x100") == "" and not our_lines()


@test(on=STOCK_KERNELS)
def sound_ports_pass():
    load(QUAD, "tl16c450,io=0x300,irq=7")
    rig("wire 0x100 0x108")
    rig("wire 0x300 plug")
    system.shell("/usr/bin/stty -F /dev/ttyS32 1200 cs7 parenb -hupcl crtscts")
    settings = system.shell("/usr/bin/stty -F /dev/ttyS32 -g")
    assert acectl("test ttyS32 --cable /dev/ttyS33").count(" ok") == 14
    assert acectl("test ttyS36 --plug").endswith("Passed.")
    rig("trace 0x110")
    assert "Passed" in acectl("test ttyS34") and not rig("edges 0x110").numbers("edges")
    assert system.shell("/usr/bin/stty -F /dev/ttyS32 -g") == settings


@test()
def verdicts():
    plug_in(QUAD)
    plug_in("tl16c450,io=0x300,irq=7")
    system.insmod("board=tl16c554a,io=0x100,irq=5:10:5:5 board=io=0x300,clock=3686400")
    assert "Check the IRQ jumper." in acectl("test ttyS33", 1)
    assert "Check the crystal" in acectl("test ttyS36", 1)
    assert "Check the cable's TXD" in acectl("test ttyS32 --plug", 1)
    rig("wire 0x110 0x300")
    assert "both crystals" in acectl("test ttyS34 --cable ttyS36", 1)
    Peer(0x118)
    assert "modem line from RTS to CTS" in acectl("test ttyS35 --plug", 1)


@test()
def busy_port_is_refused():
    plug_in(QUAD)
    system.insmod(f"board={QUAD},rs485=off:high:off:off,console=2:115200")
    Port(0)
    assert f"in use by process {os.getpid()}" in acectl("test ttyS32", 3)
    assert "RS-485" in acectl("test ttyS33", 3) and "console" in acectl("test ttyS34", 3)
    assert "not one of" in acectl("test ttyS0", 3)


@test()
def interrupted_test_restores_the_port():
    load(QUAD)
    settings = system.shell("/usr/bin/stty -F /dev/ttyS32 300; /usr/bin/stty -F /dev/ttyS32 -g")
    rig("trace 0x100")
    running = subprocess.Popen(["acectl", "test", "ttyS32"])
    while not rig("peek 0x100").tx_level:
        time.sleep(0.01)
    running.send_signal(signal.SIGINT)
    assert running.wait() == -signal.SIGINT and not rig("edges 0x100").numbers("edges")
    assert system.shell("/usr/bin/stty -F /dev/ttyS32 -g") == settings


@test()
def doctor_mends_irq_and_clock():
    plug_in(QUAD)
    system.insmod("io=0x100 irq=7 clock=1843200")
    setserial(0)
    commands = advice(acectl("doctor", 1))
    assert len(commands) == 2
    for command in commands:
        system.shell(command)
    assert "Nothing is wrong" in acectl("doctor") == acectl("doctor 0x100")
    assert Port().attribute("irq_state") == "working"


@test()
def doctor_on_an_address():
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
    assert system.shell(handover) == "/dev/ttyS32\n"


@test()
def doctor_names_what_keeps_pnp_cards_away():
    """The installed configuration has isapnp=0."""
    system.insmod("isapnp=0")
    assert "change it to isapnp=1" in acectl("doctor", 1)
    system.rmmod()
    system.insmod("isapnp=1")
    assert "isapnp" not in acectl("doctor", 1)


@test(prescaler=(12, 6, 3, 1))
def images_agree_with_an_independent_builder(prescaler):
    image = cards.burned("ABC12EF", 0xdeadbeef, "Odd length", prescaler=prescaler)
    ours = cards.serial_card("ABC12EF", 0xdeadbeef, "Odd length", prescaler=prescaler)
    assert image == ours + b"\xff" * (len(ours) % 2)
    rig(cards.command(1, image))
    system.insmod()
    with open("/tmp/image", "wb") as file:
        file.write(image)
    text = acectl("pnp decode /tmp/image")
    assert text.splitlines() == [
        f"prescaler: {prescaler}", "id: ABC12EF", "serial: 0xdeadbeef", "name: Odd length",
        "logical: ABC12EF", "  compatible: PNP0501", "  option: 0x3e8:5:preferred",
        "  option: 0x2e8:7:acceptable", "  option: 0x100-0x3f8:3,4,5,7,10,11:usable"]
    (read,) = glob.glob("/sys/bus/platform/devices/ace_uart_pnp.*/resource_data")
    assert acectl(f"pnp decode - <{read}") == text.partition("\n")[2]


@test()
def pasted_id():
    assert cards.burned(" ace0550 \r\n") == cards.burned("ACE0550")


@test()
def bad_images_and_flags():
    image = cards.burned()
    for data, words in ((image[:30], "past the end"), (b"", "too few"),
                        (image.replace(b"Rig", b"Fig"), "checksum")):
        with open("/tmp/image", "wb") as file:
            file.write(data)
        assert words in acectl("pnp decode /tmp/image", 1)
    assert "No such file" in acectl("pnp decode /tmp/none", 1)
    for flags, words in (("--option 3e8:5", "write 0x3e8"), ("--option 0x400:5", "0x3f8"),
                         ("--option 0x3e8:14", "IRQ 14"), ("--option 0x3e8:5:best", "preferred|"),
                         ("--option 0x3e8 --id A", "three letters"), ("", "needs --id"),
                         ("--option 0x3e8 --prescaler 2", "12|6|3|1"), ("--colour", "'--colour'"),
                         ("--option 0x3e8 " * 17, "16 times"),
                         ("--option 0x3e8 --name " + "x" * 64, "63")):
        assert words in acectl(f"pnp build --id ABC0001 -o /tmp/new {flags}", 2)
    assert not os.path.exists("/tmp/new")
