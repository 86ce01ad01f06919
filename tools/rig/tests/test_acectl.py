# SPDX-License-Identifier: GPL-2.0
"""The acectl tool."""

import fcntl
import glob
import json
import os
import signal
import subprocess
import time
from termios import CRTSCTS

from guest import cards, system
from guest.bench import QUAD, Peer, check_echo, load, noise, our_lines, plug_in, plugged, setserial
from guest.control import rig
from guest.port import RS485_HIGH, TIOCGRS485, Port
from guest.registry import OLD_PC_JIFFIES, PC, STOCK_KERNELS, test
from guest.tool import acectl, report


@test()
def usage():
    assert "Exit status" in acectl("--help") and "--prescaler" in acectl("pnp build -h")
    for arguments, words in (("", "give a command"), ("frob", "'frob'"), ("pnp", "decode or"),
                             ("list --xml", "'--xml'"), ("add", "description"), ("test", "port"),
                             ("test com1", "'com1'"), ("test ttyS32 --cable", "'--cable'"),
                             ("doctor 300", "write 0x300"), ("remove", "address"),
                             ("scan 0x100", "give a range"), ("scan 100-3ff", "write 0x100"),
                             ("scan 0x60-0x3ff", "0x100 to 0xffff"), ("scan --all", "'--all'"),
                             ("save --take-over", "PORT"), ("status -x", "'-x'"),
                             ("clear --json", "no report"), ("release", "8250"),
                             ("status /dev/none", "does not exist"), ("pnp dump", "needs a card")):
        assert words in acectl(arguments, 2)
    for arguments in ("list", "add io=0x100", "test ttyS32", "status", "clear", "save", "pnp list"):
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
    assert acectl("test ttyS32 --cable /dev/ttyS33").count(" ok") == 16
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
    system.insmod(f"board={QUAD},console=2:115200")
    Port(0)
    assert f"in use by process {os.getpid()}" in acectl("test ttyS32", 3)
    assert "console" in acectl("test ttyS34", 3)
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


@test(on=(PC, OLD_PC_JIFFIES), board=("tl16c550c,io=0x100,irq=5", "tl16c450,io=0x100,irq=0"))
def rate_is_timed(board):
    """With skip_test nothing else knows the crystal, which here is 8.5% faster than is said."""
    plug_in(f"{board},clock=8000000")
    system.insmod(f"board={board},clock=7372800,skip_test")
    steps = {step["name"]: step for step in report("test ttyS32", 1)["steps"]}
    assert steps["ttyS32 internal loopback"]["result"] == "ok"
    timed = steps["ttyS32 rate against time"]
    assert abs(timed["ratio"] - 8000000 / 7372800) < 0.015
    assert "baud_base is about" in timed["findings"][0]["cause"]
    setserial(0, "baud_base 921600")
    assert "Check the crystal" in acectl("test ttyS32", 1)
    setserial(0, "baud_base 500000")
    assert report("test ttyS32")["passed"]


def rs485_settings(index):
    port = Port(index, None)
    settings = fcntl.ioctl(port, TIOCGRS485, bytes(32))
    port.close()
    return settings


@test()
def rs485_ports():
    plug_in(QUAD)
    system.insmod(f"board={QUAD},rs485=high:high:low:low,rs485_delay_before=40:0:0:0")
    rig("bus 0x100 0x108")
    rig("bus 0x110 0x118 enable=low")
    before = [rs485_settings(index) for index in range(4)]
    assert before[0][0] == RS485_HIGH

    events = [rig(f"events {address}").words("events") for address in ("0x100", "0x110")]
    assert report("test ttyS32")["complete"] and "Passed in part" in acectl("test ttyS34")
    for address, old in zip(("0x100", "0x110"), events):
        new = rig(f"events {address}").words("events")[len(old):]
        assert ":rts:" not in "".join(new)

    for pair in ("ttyS32 --cable ttyS33", "ttyS34 --cable ttyS35"):
        assert acectl(f"test {pair}").count(" ok") == 10
    assert "Passed." in acectl("test ttyS33 --plug")
    assert "TXD" in acectl("test ttyS32 --cable ttyS34", 1)
    assert [rs485_settings(index) for index in range(4)] == before
    assert [rig(f"busstats {address}").truncated for address in ("0x100", "0x110")] == [0, 0]


@test(on=STOCK_KERNELS)
def status_and_clear():
    load(QUAD)
    peer, idle = Peer(0x108, 19200), Peer(0x100)
    port = Port(1, 19200, CRTSCTS)
    port.write(noise(30))
    peer.send(noise(9))
    peer.send(b"x", "error=framing")
    peer.do("pins", "dcd=0")
    assert len(port.read(10)) == 10
    port.drain()

    status = report("status ttyS33")
    assert status["users"] == [dict(pid=os.getpid(), name="python3")]
    assert [status[key] for key in ("baud", "frame", "flow_control", "service")] == [
        19200, "8N1", "auto", "interrupts"]
    assert status["pins"] == dict(DTR=True, RTS=True, CTS=True, DSR=True, RI=False, DCD=False)
    assert status["bytes"] == dict(received=10, sent=30) and status["errors"]["frame"] == 1
    assert status["changes"]["dcd"] == 1
    text = " ".join(acectl("status ttyS33").split())
    assert "19200 baud, 8N1" in text and f"open by {os.getpid()} (python3)" in text
    assert [each["baud"] for each in report("status")["ports"]] == [None, 19200, None, None]

    counts = port.counts()
    acectl("clear ttyS32")
    assert "frame=1" in acectl("list")
    acectl("clear ttyS33")
    status = report("status ttyS33")
    assert not any(count for group in ("bytes", "errors", "changes", "recoveries")
                   for count in status[group].values())
    assert port.counts() == counts and "frame" not in acectl("list") and not idle.edges("dtr")

    shown = subprocess.run(["acectl", "status", "ttyS33"], user=1000, capture_output=True)
    assert not shown.returncode and b"19200" in shown.stdout and b"received" not in shown.stdout
    assert subprocess.run(["acectl", "clear"], user=1000).returncode == 3


@test()
def watch_gives_rates():
    load(QUAD)
    Port(0, 9600)
    Peer(0x100, 9600).send(noise(100), "repeat=35")
    with subprocess.Popen(["acectl", "status", "ttyS32", "--watch", "--json"],
                          stdout=subprocess.PIPE) as watching:
        first, second = (json.loads(watching.stdout.readline())["bytes"] for _ in range(2))
        watching.terminate()
    assert "received_per_second" not in first and second["sent_per_second"] == 0
    assert abs(second["received_per_second"] - 960) < 30


@test()
def a_port_by_any_name():
    load(QUAD, more="spare=1")
    system.shell("mkdir -p /dev/serial/by-board; ln -sf ../../ttyS33 /dev/serial/by-board/0x100-1;"
                 " ln -sf ttyS33 /dev/gps0")
    for name in ("ttyS33", "/dev/ttyS33", "/dev/serial/by-board/0x100-1", "gps0", "' TTYS33 '"):
        assert acectl(f"status {name}").startswith("ttyS33: ")
        assert "4 ports" in acectl(f"doctor {name}")
        acectl(f"clear {name}")
        acectl(f"remove {name}")
        assert our_lines() == [36]
        acectl(f"add {QUAD}")
    assert "Passed" in acectl("test gps0")
    assert "spare line" in acectl("remove ttyS36", 1) and "not one of" in acectl("remove ttyS0", 3)
    system.shell("rm -r /dev/serial /dev/gps0")


MODEM = cards.serial_card("AEI0250", 7, 'A "modem" \\', compatible=(),
                          alternatives=(cards.alternative(0x2e8, 7),))


@test()
def cards_are_listed_dumped_removed_and_added_again():
    for number, (image, options) in enumerate((
            (cards.serial_card(), ""), (MODEM, ""), (cards.network_card(), "kind=other")), 1):
        rig(cards.command(number, image, options))
    system.insmod()

    def listed():
        return {card["id"]: (card["port"], card["left_alone"])
                for card in report("pnp list")["cards"]}

    assert listed() == dict(ACE0550=("ttyS32", False), AEI0250=(None, True), NET2000=(None, False))
    assert "acectl add pnp,id=AEI0250" in acectl("pnp list")
    acectl("pnp dump aei0250 -o /tmp/image")
    with open("/tmp/image", "rb") as file:
        assert file.read() == MODEM[2:]
    assert report("pnp decode /tmp/image")["name"] == 'A "modem" \\'
    assert "id: ACE0550" in acectl("pnp dump ttyS32 | acectl pnp decode -")
    assert "no card '9'" in acectl("pnp dump 9", 1)

    port = Port()
    acectl("remove ttyS32")
    assert port.hung_up() and not rig("cardstate 1").active and not system.claims()
    port.close()
    assert acectl("add pnp,id=AEI0250") == "/dev/ttyS32"
    assert listed()["ACE0550"] == (None, True)
    for settings in ("line=40", "line=41,irq=10"):
        acectl(f"add pnp,id=ACE0550,{settings}")
        (port,) = plugged([1], first=our_lines()[-1] - 32)
        check_echo([port])
        assert port.attribute("irq") == str(rig("cardstate 1").irq)
        port.close()
        acectl(f"remove {port.name}")
    assert port.name == "ttyS41" and our_lines() == [32]


@test()
def listing_cards_takes_none():
    rig(cards.command(1, cards.serial_card()))
    load(QUAD)
    assert report("pnp list")["cards"][0]["left_alone"] and our_lines() == [32, 33, 34, 35]
    assert not rig("cardstate 1").config_writes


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
