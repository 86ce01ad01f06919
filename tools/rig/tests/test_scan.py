# SPDX-License-Identifier: GPL-2.0
"""acectl scan, and ports=auto and status=auto."""

import errno
import glob
import signal
import subprocess

from guest import cards, system
from guest.bench import (DRIVER, QUAD, Peer, addresses, check_echo, delete_board, load, new_board,
                         noise, our_lines, plug_in, plugged, refusal, wait_for)
from guest.control import rig
from guest.marks import needs, sample_of, slow
from guest.port import Port
from guest.profiles import PC_PROFILES, here
from guest.registry import COARSE, OLD_PC, STOCK_KERNELS, TWO_CPUS, test
from guest.tool import MODPROBE_FILE, acectl, apply, install, report

AUTOFLOW = "16550a-autoflow"
USUAL = "irq=5,clock=1843200"
# The board on the bus, and the description that a scan must give.
BOARDS = {
    "accent": ("tl16c450,io=0x330:0x338,irq=5", f"16450,io=0x330,ports=2,{USUAL}"),
    "ast-fourport": (
        "tl16c450,io=0x1a0,ports=4,irq=5,gate=not-out2,status=0x1bf,status_type=low,"
        "enable=0x1bf:0x80",
        f"16450,io=0x1a0,ports=4,{USUAL},out2=0,status=0x1bf,status_type=low,enable=0x1bf:0x80"),
    **{f"boca-100{ports}": (f"tg16c550m,io=0x100,ports={ports},irq=5,status=0x107",
                            f"16550a,io=0x100,ports={ports},{USUAL},status=0x107,status_type=high")
       for ports in (4, 8)},
    "boca-2016": ("tl16c554a,io=0x200,ports=16,irq=5,status=0x207:0x247",
                  f"{AUTOFLOW},io=0x200,ports=16,{USUAL},status=0x207:0x247,status_type=high"),
    **{f"hostess-{ports}": (
        f"tl16c550c,io=0x100,ports={ports},irq=5,gate=not-out2,status=0x107,enable=0x107:{mask}",
        f"{AUTOFLOW},io=0x100,ports={ports},{USUAL},out2=0,status=0x107,status_type=high,"
        f"enable=0x107:{mask}") for ports, mask in ((4, "0xf"), (8, "0xff"))},
    "ioat66": ("tl16c550c,io=0x220:0x228:0x240:0x248:0x260:0x268,irq=5,status=0x208",
               f"{AUTOFLOW},io=0x220:0x228:0x240:0x248:0x260:0x268,ports=6,{USUAL},status=0x208,"
               "status_type=high"),
    **{f"tcom-{ports}": (
        f"tl16c550c,io=0x100,ports={ports},irq=5,status=0x140,status_type=low",
        f"{AUTOFLOW},io=0x100,ports={ports},{USUAL},status=0x140,status_type=low")
       for ports in (4, 8)},
    "index": ("tl16c554a,io=0x280,irq=10,clock=14745600,status=0x3a1,status_type=index",
              f"{AUTOFLOW},io=0x280,ports=4,irq=10,clock=14745600,status=0x3a1,status_type=index"),
    "irq-each": ("tl16c554a,io=0x100,irq=5:7:10:11,intn=high",
                 f"{AUTOFLOW},io=0x100,ports=4,irq=5:7:10:11,clock=1843200"),
    "out-of-order": ("tl16c2550,io=0x3e0:0x2e0,irq=5,status=0x120",
                     f"{AUTOFLOW},io=0x3e0:0x2e0,ports=2,{USUAL},status=0x120,status_type=high"),
}
# No known board has its status register there, so a scan must be told where to look.
FAR = {"index": "--status 0x100-0x3ff", "out-of-order": "--status 0x120"}
# A clone's FIFOs may show as on, whatever FCR holds.
REGISTERS = ("ier", "lcr", "mcr", "scr", "divisor", *["fcr"] * (not here().hardware))


def value(text, key):
    return dict(setting.partition("=")[::2] for setting in text.split(","))[key]


def places_of(description):
    places = [int(each, 0) for each in value(description, "io").split(":")]
    return places if places[1:] else addresses(int(value(description, "ports")), places[0])


def registers(places):
    return [[getattr(rig(f"peek {place}"), name) for name in REGISTERS] for place in places]


def scan(arguments="", places=()):
    """Returns the descriptions. The ports at these places must stay silent, and as they were."""
    for place in places:
        rig(f"trace {place}")
    before = registers(places), system.read("/proc/ioports"), our_lines()
    events = [len(rig(f"events {place}").words("events")) for place in places]
    result = report(f"scan --yes {arguments}")
    assert (registers(places), system.read("/proc/ioports"), our_lines()) == before
    for place, count in zip(places, events):
        assert not rig(f"edges {place}").numbers("edges")
        assert all(":out2:" in event for event in rig(f"events {place}").words("events")[count:])
    found = [board["description"] for board in result["boards"]]
    assert result["options"] == (" board=".join(["options ace_uart", *found]) if found else None)
    return found


def check_ports(description, first=0):
    """Require that the ports carry data, by their IRQs and any status register."""
    ports = plugged(places_of(description), 9600, first=first)
    check_echo(ports, 20)
    status = "working" if "status=" in description else "none"
    assert {(port.attribute("service"), port.attribute("status_state")) for port in ports} == {
        ("interrupts", status)}
    for port in ports:
        port.close()


@test(name=BOARDS)
@sample_of(*PC_PROFILES)
def finds(name):
    """A power cut shuts any latch before the line is loaded."""
    wiring, description = BOARDS[name]
    plug_in(wiring)
    system.insmod("isapnp=0")
    assert scan(FAR.get(name, ""), places_of(description)) == [description]
    system.rmmod()
    rig("power")
    system.insmod(f"board={description}")
    check_ports(description)


@test(is_open=(False, True))
def leaves_a_latch_as_it_was(is_open):
    wiring, description = BOARDS["ast-fourport"]
    plug_in(wiring)
    rig(f"poke 0x1bf {0x80 * is_open}")
    system.insmod("isapnp=0")
    assert scan() == [description]
    rig("poke 0x1a1 2")
    assert rig("stats irq=5").level == is_open


BYSTANDERS = {"ne2000": 0x300, "ide": 0x168, "parallel": 0x378, "counter": 0x180, "memory": 0x188}


@test(on=(*STOCK_KERNELS, COARSE, OLD_PC))
@slow.where(on="6.1")
def mixed_machine():
    """The first two boards touch, and so do the last two."""
    expected = [f"{AUTOFLOW},io=0x100,ports=4,{USUAL}",
                f"{AUTOFLOW},io=0x120,ports=4,irq=7,clock=1843200",
                f"{AUTOFLOW},io=0x200,ports=2,irq=5,clock=14745600,status=0x240,status_type=low",
                "16450,io=0x2a0,ports=1,irq=10,clock=1843200",
                "16550a,io=0x2a8,ports=1,irq=10,clock=7372800"]
    for wiring in ("tl16c554a,io=0x100,irq=5", "tl16c554a,io=0x120,irq=7",
                   "tl16c2550,io=0x200,irq=5,clock=14745600,status=0x240,status_type=low",
                   "tl16c450,io=0x2a0,irq=10", "tg16c550m,io=0x2a8,irq=10,clock=7372800"):
        plug_in(wiring)
    for kind, address in BYSTANDERS.items():
        rig(f"bystander {kind} io={address}")
    # As firmware might leave a port: set up, with an interrupt pending.
    for register, setting in ((3, 0x83), (0, 12), (3, 0x1b), (2, 1), (4, 8), (1, 2), (7, 0x5a)):
        rig(f"poke {0x108 + register} {setting}")
    install()

    found = scan("--status 0x100-0x3ff", [place for each in expected for place in places_of(each)])
    assert found == expected
    assert not system.modules()
    assert [rig(f"bystanderstats {address}").writes for address in BYSTANDERS.values()] == [0] * 5
    lines = acectl("scan --yes --status 0x240").splitlines()
    apply("\n".join(line for line in lines if line.startswith("board")))
    for description, first in zip(expected, (0, 4, 8, 10, 11)):
        check_ports(description, first)


@test()
def register_that_changes_by_itself_is_no_status_register():
    plug_in("tl16c450,io=0x100,irq=5")
    rig("bystander counter io=0x140 size=1")
    system.insmod("isapnp=0")
    assert scan("--status 0x140") == [f"16450,io=0x100,ports=1,{USUAL}"]


@test(reads=("zeros", "last"))
def on_a_bus_that_does_not_float_high(reads):
    wiring, description = BOARDS["tcom-4"]
    plug_in(wiring)
    rig(f"empty reads={reads}")
    system.insmod("isapnp=0")
    assert scan() == [description]


@test()
def leaves_claimed_addresses_alone():
    load(QUAD)
    plug_in("tg16c550m,io=0x2e8,irq=7")
    plug_in("tl16c450,io=0x200,irq=5")
    rig("excuse rbr-empty")
    system.shell("/usr/bin/setserial /dev/ttyS3 port 0x2e8 irq 7 autoconfig")
    peer, port, data = Peer(), Port(), noise(4000)
    cycles = [rig(f"stats {address}").cycles for address in (0x108, 0x2e8)]
    peer.send(data, "gap=100000")
    assert scan() == [f"16450,io=0x200,ports=1,{USUAL}"]
    assert port.read(len(data)) == data and not port.counts().errors
    assert "0x2e8-0x2ef  8250, as ttyS3; to take it: acectl save --take-over ttyS3" in acectl(
        "scan --yes")
    assert [rig(f"stats {address}").cycles for address in (0x108, 0x2e8)] == cycles
    system.shell("/usr/bin/setserial /dev/ttyS3 uart none")


@test(on=(TWO_CPUS,))
def handler_on_another_cpu_hides_no_status_register():
    """A handler that finds no work ends a pulse that tests an IRQ, but must not end these."""
    load(QUAD)
    plug_in("tl16c450,io=0x200,irq=5,status=0x207")
    Port()
    for _ in range(10):
        new_board("io=0x200,irq=0,status=auto")
        assert any("status=0x207" in system.read(path)
                   for path in glob.glob(f"{DRIVER}/*/wiring"))
        delete_board("0x200")


@test()
def keeps_to_its_range_and_to_what_is_not_listed():
    """No driver has the IDE controller's addresses, but /proc/ioports lists them."""
    assert "0170-0177" in system.read("/proc/ioports")
    plug_in("tl16c554a,io=0x150,irq=5,status=0x140")
    rig("bystander memory io=0x178")
    system.insmod("isapnp=0")
    assert scan("0x150-0x177") == [f"{AUTOFLOW},io=0x150,ports=4,{USUAL}"]
    assert not rig("stats").strays and not rig("bystanderstats 0x178").reads
    rig("excuse rbr-empty")
    assert scan("0x158-0x16e") == [f"{AUTOFLOW},io=0x158,ports=2,{USUAL}"]


@test(name=("pnp 00:02", "PNP0C02:00"))
@needs("helper-modules")
def looks_where_the_bios_has_only_reserved(name):
    system.insmod(f'name="{name}"', "reserved_range")
    plug_in("tl16c554a,io=0x100,irq=5")
    system.insmod("isapnp=0")
    assert scan() == [f"{AUTOFLOW},io=0x100,ports=4,{USUAL}"]
    assert name not in acectl("scan --yes")


@test()
def finds_a_ten_bit_card_once():
    rig(cards.command(1, cards.serial_card(), "io=0x3e8 irq=5"))
    system.insmod("isapnp=0")
    assert scan("0x3e0-0xbff") == [f"{AUTOFLOW},io=0x3e8,ports=1,{USUAL}"]
    new_board("io=0x3e8,irq=5")
    cycles = rig("stats 1").cycles
    assert scan("0x400-0xbff") == [] and rig("stats 1").cycles == cycles


@test()
def tells_what_it_could_not_work_out():
    plug_in("tl16c450,io=0x100")
    rig("bystander memory io=0x200 hex=0000010300600000")
    system.insmod("isapnp=0")
    result = report("scan --yes")
    assert [board["irqs"] for board in result["boards"]] == [[None]]
    assert "0x200 fails a UART's loopback test" in result["doubtful"][0]
    assert "no free IRQ answers" in acectl("scan --yes")


@test()
def never_tries_a_board_that_software_sets_up():
    rig("softboard emerald-mm-8p control=0x300 io=0x100 irq=5")
    rig("softboard pcm-com8 control=0x340 io=0x200 irq=7")
    rig("softboard moxa-ci132 io=0x180 irq=10 status=0x1c0")
    system.insmod("isapnp=0")
    assert scan("--status 0x100-0x3ff") == [
        f"{AUTOFLOW},io=0x180,ports=2,irq=10,clock=1843200,out2=0,status=0x1c0,status_type=low"]
    states = [rig(f"softstate {control}") for control in (0x300, 0x340, 0x180)]
    assert [(state.writes, state.unlocks) for state in states] == [(0, 0)] * 3


@test()
def asks_first_and_shows_progress():
    plug_in(QUAD)
    system.insmod("isapnp=0")
    for answer in ("", "n\n", "maybe\n"):
        done = subprocess.run(["acectl", "scan"], input=answer, text=True, capture_output=True)
        assert done.returncode == 1 and "can upset" in done.stderr and "--yes" in done.stderr
    assert subprocess.run(["acectl", "scan", "--yes"], user=1000).returncode == 3
    assert not rig("stats").cycles
    done = subprocess.run(["acectl", "scan", "100h-3FFh", "--add"], input=" Yes\r\n", text=True,
                          capture_output=True)
    assert not done.returncode and "/dev/ttyS35" in done.stdout
    percents = [int(line.split()[-1][:-1]) for line in done.stderr.splitlines() if "%" in line]
    assert percents == sorted(set(percents)) and percents[-1] == 100 and len(percents) > 2
    check_ports(f"{QUAD},ports=4")


@test()
def works_when_the_described_board_does_not():
    plug_in(QUAD)
    install()
    system.create(MODPROBE_FILE, "options ace_uart io=0x200\n")
    assert report("scan --yes --add")["added"] == [f"/dev/ttyS{line}" for line in range(32, 36)]


@test()
def interrupted():
    plug_in("tl16c554a,io=0x100,ports=16,irq=5")
    install()
    before = registers(addresses(16))
    running = subprocess.Popen(["acectl", "scan", "--yes"])
    wait_for(lambda: rig("stats 0x118").cycles)
    running.send_signal(signal.SIGINT)
    assert running.wait() == 1 and not rig("stats 0x178").cycles
    assert registers(addresses(16)) == before and not system.modules()


@test()
@slow
def too_many_ports():
    for board in range(5):
        plug_in(f"tl16c450,io={0x1100 + 0x80 * board},ports=16,clock=8000000")
    system.insmod("isapnp=0")
    assert "more than 64 ports; scan up to 0x13" in acectl("scan --yes 0x1100-0x13ff", 1)
    assert not system.claims()
    refusal(lambda: system.write(f"{DRIVER}/scan", "0x60-0x3ff"), "0x60")


@test(name=("ast-fourport", "boca-2016", "hostess-8", "tcom-4", "tcom-8", "irq-each"))
@slow.where(name=("boca-2016", "hostess-8", "irq-each"))
def auto_keys(name):
    wiring, description = BOARDS[name]
    plug_in(wiring)
    system.insmod(f"board=io={value(description, 'io')},ports=auto,status=auto spare=1")
    assert len(our_lines()) == int(value(description, "ports")) + 1
    check_ports(description)


@test()
def auto_ports_end_at_another_board():
    plug_in("tl16c554a,io=0x100,ports=8,irq=5")
    plug_in("tl16c2550,io=0x140,irq=7")
    rig("bystander memory io=0x150")
    system.insmod("board=io=0x100,ports=auto board=tl16c2550,io=0x110")
    assert our_lines() == [32, 33, 34, 35]
    new_board("io=0x120,ports=auto")
    assert our_lines() == list(range(32, 40)) and not rig("bystanderstats 0x150").writes
    plug_in("tl16c2550,io=0x7f0,irq=7")
    new_board("io=0x7f0,ports=auto")
    assert not rig("stats 0x7f8").cycles
    refusal(lambda: new_board("io=0x200,ports=auto"), "no UART", error=errno.ENODEV)


@test()
def auto_status_in_a_scratch_register_reads_nothing_else():
    plug_in(BOARDS["boca-1004"][0])
    system.insmod("io=0x100 ports=4 status=auto")
    check_ports(BOARDS["boca-1004"][1])
    assert not rig("stats").strays
