# SPDX-License-Identifier: GPL-2.0
"""The two promises to users. Additions pass, and so do the breaks that CHANGELOG.md lists.

- A program that follows the manual of release 6aca0da keeps working.
- What users stored opens whole: lines in modprobe.d, and EEPROM images.

The expected values, here and in guest/release_*.py, are those of the releases, not of this tree.
"""

import errno
import fcntl
import glob
import json
import os
import re
import shlex
import stat
import struct
import subprocess
import time
from termios import CLOCAL, CRTSCTS, INPCK, PARENB

from guest import cards, releases, system
from guest.bench import (DRIVER, QUAD, Peer, delete_board, load, new_board, noise, our_lines,
                         plug_in, wait_for)
from guest.control import rig
from guest.port import FIRST_LINE, RS485_HIGH, TIOCGRS485, TIOCM_OUT2, Port
from guest.registry import test
from guest.tool import MODPROBE_FILE, acectl, install, modprobe
from tests.test_console import hears
from tests.test_rs485 import send_frame

MODPROBE_FILES = releases.table("MODPROBE_FILES")
SAVED_FILES = releases.table("SAVED_FILES")
IMAGES = releases.table("IMAGES")
ACECTL_RUNS = releases.table("ACECTL_RUNS")
LISTINGS = releases.table("LISTINGS")
BAUD = 9600
MCR_OUT2 = 0x08
# The rest of a port's flags are the kernel's own.
SETSERIAL_FLAGS = 0xffff


def contents(path):
    with open(path, "rb") as file:
        return file.read()


def check_files(directory, **expected):
    """Require each file to hold exactly its value and a newline."""
    found = {name: contents(f"{directory}/{name}").decode() for name in expected}
    assert found == {name: f"{value}\n" for name, value in expected.items()}, (directory, found)


def check_port_files(line, **expected):
    check_files(f"/sys/class/tty/ttyS{line}", **expected)


def check_console(line, place, baud, frame):
    assert f"ttyS{line}" in system.read("/sys/class/tty/console/active").split()
    peer = Peer(place, baud, f"frame={frame}")
    errors = peer.do("heard").errors
    assert hears(peer, f"at {time.monotonic()}") and peer.do("heard").errors == errors


def check_port(board, channel):
    """Require that a port carries data both ways as recorded. Returns it open, and its peer."""
    line, place = board.line + channel, board.card or board.addresses[channel]
    irq = board.irq if isinstance(board.irq, int) else board.irq[channel]
    rs485 = board.rs485[channel] if board.rs485 else "off"
    if board.console and board.console[0] == channel:
        check_console(line, place, *board.console[1:])
    peer, port = Peer(place, BAUD, "frame=8N1"), Port(line - FIRST_LINE, BAUD)
    check_port_files(
        line, board_address=hex(board.addresses[0]), channel=channel, chip_class=board.chip_class,
        irq=irq, uartclk=board.clock, irq_state="working" if irq else "none",
        service="interrupts" if irq else "polling",
        flow_control="none" if rs485 == "off" else "rs485")

    data = noise(4, time.monotonic())
    if rs485 == "off":
        port.write(data)
        port.drain()
        wait_for(lambda: peer.heard().endswith(data), 0.1)
    else:
        send_frame(port, peer, data, BAUD, sending=int(rs485 == "high"))
    peer.send(data)
    assert port.read(len(data)) == data
    return port, peer


def out2_is_free(port, peer):
    levels = []
    for on in (False, True):
        port.drive(TIOCM_OUT2, on)
        levels.append(peer.do("peek").mcr & MCR_OUT2)
    return levels == [0, MCR_OUT2]


def spares_idle_port(port, peer, idle):
    before = idle.do("stats").cycles
    peer.send(noise(80))
    assert port.read(80) == noise(80)
    # The driver may look at an idle port once a second, but not at each of ten interrupts.
    return idle.do("stats").cycles - before < 4


def check_board(board):
    opened = [check_port(board, channel) for channel in range(len(board.addresses))]
    assert out2_is_free(*opened[0]) == board.out2_is_free
    if board.reads_status:
        assert spares_idle_port(*opened[0], idle=opened[-1][1])
        assert spares_idle_port(*opened[-1], idle=opened[0][1])
    for port, _ in opened:
        port.close()


def check_boards(*boards):
    """Require these boards, and spare lines given by number, and no other port."""
    lines = []
    for board in boards:
        if isinstance(board, int):
            check_port_files(board, board_address="", chip_class="none", measured_clock=0)
            lines.append(board)
        else:
            check_board(board)
            lines += range(board.line, board.line + len(board.addresses))
    assert our_lines() == lines


def refused(action, *arguments):
    """The error's number, or 0."""
    try:
        action(*arguments)
    except OSError as error:
        return error.errno
    return 0


def insert_card(key, number=1):
    rig(cards.command(number, bytes.fromhex(IMAGES[key].eeprom)))


def each_entry(table):
    """A table's entries, each on an empty bus. One load serves all, since it costs the most."""
    system.insmod("isapnp=0")
    for key, entry in releases.table(table).items():
        print(key)
        yield key, entry
        totals = rig("stats")
        assert (our_lines(), totals.violations, totals.strays) == ([], 0, 0)
        rig("reset")


@test(table=("chip_names", "board_keys", "known_boards"))
def descriptions(table):
    for _, (wiring, spellings, board) in each_entry(table.upper()):
        plug_in(wiring)
        for spelling in spellings:
            new_board(spelling)
            check_boards(board)
            delete_board(hex(board.addresses[0]))


@test()
def implied_irqs():
    """The machine may need that IRQ itself; then the refusal shows which was meant."""
    for _, (wiring, text, irq) in each_entry("IMPLIED_IRQS"):
        plug_in(wiring)
        if re.search(rf"^ *{irq}:", system.read("/proc/interrupts"), re.M):
            assert refused(new_board, text)
            assert re.search(rf"\b{irq}\b", system.read(f"{DRIVER}/last_refusal"))
        else:
            new_board(text)
            check_port_files(32, irq=irq)
            delete_board(system.read("/sys/class/tty/ttyS32/board_address"))


@test(key=MODPROBE_FILES)
def modprobe_file(key):
    configuration, hardware, boards = MODPROBE_FILES[key]
    for each in hardware:
        if "=" in each:
            plug_in(each)
        else:
            insert_card(f"{key.partition('/')[0]}/{each}")
    log = system.KernelLog()
    modprobe(configuration)
    # The kernel loads a module in spite of a parameter that it lacks.
    assert not log.lines("unknown parameter")
    check_boards(*boards)


def check_saved_ports(ports):
    assert our_lines() == list(ports)
    for line, recorded in ports.items():
        if recorded is None:
            check_port_files(line, chip_class="none")
            continue
        port, files = Port(line - FIRST_LINE, BAUD), dict(recorded)
        rs485 = struct.unpack_from("3I", fcntl.ioctl(port, TIOCGRS485, bytes(32)))
        assert rs485 == files.pop("rs485"), line
        assert hex(int(port.attribute("flags"), 0) & SETSERIAL_FLAGS) == files.pop("flags"), line
        # A port with no FIFO has no trigger level.
        check_port_files(line, **{name: value for name, value in files.items() if value != ""})
        port.close()


@test(key=SAVED_FILES)
def saved_file(key):
    """It loads as it is, and means the same after today's acectl save has moved it."""
    text, hardware, ports = SAVED_FILES[key]
    for number, each in enumerate(hardware, 1):
        if each in IMAGES:
            insert_card(each, number)
        else:
            rig(each)
    install()
    system.create(MODPROBE_FILE, text)
    log = system.KernelLog()
    modprobe()
    check_saved_ports(ports)
    acectl("save")
    system.rmmod()
    rig("power")
    acectl("apply --boot")
    check_saved_ports(ports)
    assert not log.lines("unknown parameter") + log.lines("refused")
    check_files("/sys/module/ace_uart/parameters", burst="N" if " burst=0" in text else "Y")


@test()
def port_keys():
    for _, (keys, files) in each_entry("PORT_KEYS"):
        plug_in("tl16c550c,io=0x100,irq=5")
        new_board(f"tl16c550c,io=0x100,irq=5,{keys}")
        check_port_files(32, **files)
        delete_board("0x100")


@test()
def platform_data():
    for key, (place, wiring, board) in each_entry("DECLARED_BOARDS"):
        module = f"release_{key.partition('/')[0]}"
        plug_in(wiring)
        system.insmod(f"board={place}", module)
        check_boards(board)
        system.rmmod(module)


def fields(decoded):
    return [tuple(line.strip().split(": ", 1)) for line in decoded.splitlines()]


@test(key=IMAGES)
def eeprom_image(key):
    image, eeprom = IMAGES[key], bytes.fromhex(IMAGES[key].eeprom)
    acectl(f"pnp build {image.source} -o /tmp/released.bin")
    assert contents("/tmp/released.bin") == eeprom
    recorded = fields(image.decoded)
    said = dict(recorded)
    decoded = [field for field in fields(acectl("pnp decode /tmp/released.bin"))
               if field[0] in said]
    assert decoded == recorded
    if image.decoded_is_source:
        flags = shlex.join(f"--{name}={value}" for name, value in decoded)
        acectl(f"pnp build {flags} -o - >/tmp/rebuilt.bin")
        assert contents("/tmp/rebuilt.bin") == eeprom

    insert_card(key)
    system.insmod(image.parameters)
    check_boards(image.board)
    (card,) = glob.glob("/sys/bus/platform/drivers/ace_uart_pnp/ace_uart_pnp.*.auto")
    check_files(card, id=said["id"], name=said["name"], serial=said["serial"],
                resources=f"io={image.board.addresses[0]:#x},irq={image.board.irq}")
    # The card's data lacks the prescaler's word, and the padding.
    assert contents(f"{card}/resource_data") in (eeprom[2:], eeprom[2:].removesuffix(b"\xff"))
    assert [field for field in fields(acectl(f"pnp decode - <{card}/resource_data"))
            if field[0] in said] == recorded[1:]


@test()
def sysfs_modes_and_device_names():
    insert_card("1738881/defaults")
    system.insmod()
    assert stat.S_ISCHR(os.stat("/dev/ttyS32").st_mode)
    gone = []
    for pattern, modes in releases.table("SYSFS_MODES").values():
        (directory,) = glob.glob(pattern)
        for name, mode in modes.items():
            if os.path.exists(path := f"{directory}/{name}"):
                assert stat.S_IMODE(os.stat(path).st_mode) == mode, name
            else:
                gone.append(name)
    assert not gone, f"lacks {', '.join(gone)}."


@test()
def driver_files():
    plug_in(QUAD)
    for parameter, value in (("isapnp=N", 0), ("isapnp=Y", 1)):
        system.insmod(parameter)
        check_files("/sys/module/ace_uart/parameters", isapnp=value)
        system.rmmod()
    assert refused(system.insmod, f"board={QUAD} board=io=300")
    assert refused(system.insmod, "io=0x200")
    system.insmod(f"board={QUAD} board=io=0x208")
    check_files("/sys/module/ace_uart/parameters", isapnp=-1)
    assert system.read(f"{DRIVER}/refused_boards").startswith("io=0x208 ")
    delete_board("0x208")
    assert system.read(f"{DRIVER}/refused_boards") == ""
    for text, word in (("io=300", "300"), (QUAD, "0x100"), ("io=0x200", "0x200"),
                       ("pnp,id=XYZ0001", "XYZ0001")):
        assert refused(new_board, text) and word in system.read(f"{DRIVER}/last_refusal")
    assert refused(delete_board, "0x108")
    port = Port()
    delete_board("100h\n")
    assert port.hung_up() and json.loads(acectl("list --json"))["boards"] == []


@test()
def port_states():
    plug_in(QUAD)
    plug_in("tg16c550m,io=0x300,irq=7")
    system.insmod("board=tl16c554a,io=0x100,irq=5:10:5:5,clock=1843200 board=io=0x300,irq=7")
    check_port_files(32, service="closed", irq_state="untested", measured_clock=14745600,
                     port="0x100")
    Port(0).close()
    check_port_files(32, service="closed", irq_state="working")
    Port(1)
    check_port_files(33, service="polling", irq_state="failed")
    Port(2, cflag=CRTSCTS)
    check_port_files(34, flow_control="auto")
    Port(3).set_rs485(RS485_HIGH)
    check_port_files(35, flow_control="rs485")
    Port(4, cflag=CRTSCTS)
    check_port_files(36, flow_control="software", measured_clock=1843200)


@test()
def trigger_level():
    load(QUAD, "tl16c450,io=0x300,irq=7")
    port, fcr_bits = Port(), {1: 0x00, 4: 0x40, 8: 0x80, 14: 0xc0}
    check_port_files(32, rx_trig_bytes=8)
    for written, level in ((1, 1), (4, 4), (3, 1), (8, 8), (7, 4), (14, 14), (13, 8), (99, 14),
                           (0, 8)):
        port.set_trigger(written)
        check_port_files(32, rx_trig_bytes=level)
        assert rig("peek 0x100").fcr & 0xc0 == fcr_bits[level]
    port.configure(1200)
    check_port_files(32, rx_trig_bytes=1)
    plain = Port(4)
    assert refused(plain.set_trigger, 8) == errno.EOPNOTSUPP
    assert refused(plain.attribute, "rx_trig_bytes") == errno.EOPNOTSUPP


@test()
def counters():
    """Filling the tty's buffer takes long, so flow.reader_never_comes raises that counter."""
    for key, (group, name, commands) in each_entry("COUNTERS"):
        file = key.partition("/")[2]
        plug_in("tl16c2550,io=0x100,irq=5")
        new_board("tl16c2550,io=0x100,irq=5")
        Peer(0x100, 19200, "frame=8E1")
        port = Port(0, 19200, PARENB | CLOCAL, INPCK)
        check_port_files(32, **{file: 0})
        for command in commands:
            rig(command)
        port.write(noise(64))
        wait_for(lambda: time.sleep(0.2) or port.attribute(file) != "0")
        rig("cancel")
        if group == "errors":
            counts = port.counts()
            check_port_files(32, errors_frame=counts.frame, errors_parity=counts.parity,
                             errors_break=counts.brk, errors_overrun=counts.overrun,
                             errors_buffer_overrun=counts.buf_overrun)
        port.close()
        count = json.loads(acectl("list --json"))["boards"][0]["ports"][0][group][name]
        check_port_files(32, **{file: count})
        check_port_files(33, **{file: 0})
        rig("irqfault 5 stuck=0")
        delete_board("0x100")


@test(key=ACECTL_RUNS)
def acectl_runs(key):
    hardware, parameters, commands, runs = ACECTL_RUNS[key]
    for wiring in hardware:
        plug_in(wiring)
    for command in commands:
        rig(command)
    install()
    if parameters is not None:
        system.insmod(parameters)
    for arguments, status, text in runs:
        assert text in acectl(arguments, status)


@test()
def acectl_busy_and_unprivileged():
    load(QUAD)
    Port()
    acectl("test ttyS32", 3)
    acectl("doctor", 0)
    for arguments, status in (("list", 0), ("add io=0x200", 3), ("remove 0x100", 3)):
        done = subprocess.run(["acectl", *arguments.split()], user=1000, capture_output=True)
        assert (done.returncode, bool(done.stdout), bool(done.stderr)) == (
            status, not status, bool(status))


def without_additions(found, recorded):
    """JSON, less the keys that the record lacks."""
    if isinstance(found, dict) and isinstance(recorded, dict):
        return {key: without_additions(found[key], recorded[key])
                for key in recorded if key in found}
    if isinstance(found, list) and isinstance(recorded, list) and len(found) == len(recorded):
        return list(map(without_additions, found, recorded))
    return found


def table_rows(text, titles):
    """The rows of acectl's table: a port's cells under these titles, or a board's heading."""
    header, *rows = text.splitlines()
    columns = {match[1]: slice(match.start(), match.end() if match[2] else None)
               for match in re.finditer(r"(\S+)( *)", header)}
    assert [title for title in columns if title in titles] == titles
    return [[row[columns[title]].strip() for title in titles] if row.startswith(" ") else row
            for row in rows]


@test(key=LISTINGS)
def acectl_listing(key):
    hardware, parameters, table, recorded = LISTINGS[key]
    for wiring in hardware:
        plug_in(wiring)
    system.insmod(parameters)
    Port(1, cflag=CRTSCTS).set_trigger(14)
    found = without_additions(json.loads(acectl("list --json")), json.loads(recorded))
    # As text, since Python takes false and 0.0 for 0.
    assert json.dumps(found) == json.dumps(json.loads(recorded)), found
    titles = table.partition("\n")[0].split()
    assert table_rows(acectl("list"), titles) == table_rows(table, titles)
