# SPDX-License-Identifier: GPL-2.0
"""/etc/ace_uart.conf, and acectl apply, check and set."""

import contextlib
import fcntl
import os
import signal
import struct
import subprocess
import termios
import time

from guest import cards, system
from guest.bench import (DRIVER, QUAD, Peer, addresses, check_echo, delete_board, load, new_board,
                         noise, our_lines, plug_in, plugged)
from guest.control import rig
from guest.marks import needs, slow
from guest.port import RS485_HIGH, RS485_LOW, TIOCGRS485, TIOCVHANGUP, Port
from guest.registry import ARM, STOCK_KERNELS, TWO_CPUS, test
from guest.tool import CONF_FILE, MODPROBE_FILE, acectl, advice, apply, follow, install, report

BOARD = "board tl16c554a io=0x100 irq=5\n"
SECOND = "board tl16c450 io=0x300 irq=7\n"
NAMES = "/dev/serial/by-name"
GATEWAY = """# The gateway
board tl16c554a io=0x100 irq=5 clock=16MHz status=0x140
port 0x100-0 name=meters rs485=high baud=9600 frame=8E1 rx_idle_bits=27 raw
port 0x100-1 name=plc baud=31250 frame=7O2 raw group=dialout owner=1000 mode=0640   # cabinet 2
port ttyS34 flow=rtscts clocal=0 hupcl=off low_latency closing_wait=100 rx_trig_bytes=4
"""


def keys(port):
    return report(f"status {port}")["keys"]


def names():
    return {name: os.path.basename(os.readlink(f"{NAMES}/{name}")) for name in os.listdir(NAMES)}


def on_the_wire(places):
    """Every change of a modem pin, and of the data output since "trace"."""
    return [event for place in places for kind in ("events", "edges")
            for event in rig(f"{kind} {place}").words(kind) if ":out2:" not in event]


def watch(places):
    for place in places:
        rig(f"trace {place}")


def add_group():
    system.create("/etc/group", "root::0:\ntty::5:\ndialout::20:\n")


@test(on=STOCK_KERNELS)
@slow.where(on="6.1")
def programs_find_the_settings_at_their_first_open():
    plug_in("tl16c554a,io=0x100,irq=5,clock=16000000,status=0x140")
    add_group()
    peer = Peer(0x108, 31250, "frame=7O2")
    peer.send(b"not to be echoed" * 100)
    watch(addresses(4))
    assert "board 0x100: ttyS32 to ttyS35" in apply(GATEWAY)
    assert not on_the_wire(addresses(4))
    assert names() == {"meters": "ttyS32", "plc": "ttyS33"}
    node = os.stat(f"{NAMES}/plc")
    assert (node.st_uid, node.st_gid, node.st_mode & 0o7777) == (1000, 20, 0o640)
    acectl("check")
    acectl("doctor")

    time.sleep(1)
    plc, text = Port(1, None), b"\r\n\x03\x11\x13 binary"
    plc.write(text)
    peer.send(text)
    assert plc.read(len(text)) == text and peer.await_heard(len(text)) == text
    assert not plc.counts().errors and not peer.do("heard").errors and plc.baud() == 31250
    assert struct.unpack_from("I", fcntl.ioctl(Port(0, None), TIOCGRS485, bytes(32))) == (3,)
    cflag = termios.tcgetattr(Port(2, None))[2]
    assert cflag & (termios.CRTSCTS | termios.CLOCAL | termios.HUPCL) == termios.CRTSCTS
    shown = keys("0x100-2")
    assert [shown[key] for key in ("name", "low_latency", "closing_wait", "rx_trig_bytes")] == [
        None, "1", "100", "4"]
    assert "name=meters" in acectl("status meters")


@test()
def applying_again_leaves_a_port_alone():
    plug_in(QUAD)
    apply(BOARD + "port 0x100-0 baud=115200 raw\nport 0x100-1 hupcl=0\n")
    Port(1, None).close()
    peer, port, data = Peer(), Port(0, None), noise(6000)
    port.set_serial(16, 0x2000)
    watch(addresses(4))
    before, cycles = on_the_wire(addresses(4)), rig("stats 0x118").cycles
    peer.send(data, "gap=50000")
    assert "nothing to change" in acectl("apply")
    assert "ttyS33: baud=300" in apply(
        BOARD + "port 0x100-0 baud=115200 raw\nport 0x100-1 baud=300 rx_idle_bits=30\n")
    assert port.read(len(data)) == data and not port.counts().errors
    assert on_the_wire(addresses(4)) == before and rig("stats 0x118").cycles == cycles
    # The program's own option is its business for as long as it has the port.
    assert keys("ttyS32")["low_latency"] == "1"
    port.close()
    assert "low_latency is 1, and the file has 0" in acectl("check", 1)


@test()
def a_mistake_changes_nothing():
    plug_in(QUAD)
    plug_in("tl16c450,io=0x300,irq=7")
    assert f"{CONF_FILE}:2: baud=fast" in apply(BOARD + "port 0x100-0 baud=fast", 1)
    assert not system.modules()
    apply(BOARD)
    for line, words in (("port 0x100-1 group=nosuch", "group=nosuch"),
                        ("port 0x100-1 baud=1000000", "the nearest rate is 921600"),
                        ("port ttyS32 raw", "line 3 is for this port too"),
                        ("board spare=224", "names in a row")):
        said = apply(f"{BOARD}{SECOND}port 0x100-0 name=a baud=300\n{line}", 1)
        assert f"{CONF_FILE}:4: " in said and words in said and "nothing was changed" in said
        assert our_lines() == [32, 33, 34, 35] and not os.path.exists(NAMES)
    assert keys("ttyS32")["baud"] == "9600"


@test()
def nothing_is_loaded_or_changed_without_a_board():
    install()
    system.create(MODPROBE_FILE, "options ace_uart isapnp=0\n")
    acectl("apply --boot")
    apply("# Nothing yet\n")
    assert not system.modules() and "no such file" in acectl("apply /tmp/absent", 1)
    plug_in(QUAD)
    apply(BOARD)
    os.remove(CONF_FILE)
    acectl("apply")
    assert our_lines() == [32, 33, 34, 35]


@test()
def syntax_needs_no_driver_and_no_root():
    def check(text, status, words):
        with open("/tmp/fleet.conf", "wb") as file:
            file.write(text)
        done = subprocess.run(["acectl", "check", "--syntax", "/tmp/fleet.conf"], user=1000,
                              capture_output=True, text=True)
        assert done.returncode == status and words in done.stdout + done.stderr, done

    check(GATEWAY.replace("dialout", "elsewhere").encode(), 0, "no mistake")
    check(GATEWAY.replace("8E1", "9E1").encode(), 1, "/tmp/fleet.conf:3: frame=9e1")
    check(GATEWAY.encode("utf-16"), 1, "UTF-16")
    check(GATEWAY.encode().ljust(1 << 20, b"#"), 0, "no mistake")
    check(GATEWAY.encode().ljust((1 << 20) + 1, b"#"), 1, "over 1 MiB")
    assert "over 1 MiB" in acectl("check --syntax /dev/zero", 1) and not system.modules()


@test()
def removes_only_its_own_closed_boards():
    for board in (QUAD, "tl16c450,io=0x300,irq=7", "tl16c450,io=0x200,irq=10"):
        plug_in(board)
    apply(BOARD + SECOND + "port 0x300-0 name=gone\n")
    acectl("add io=0x200")
    port = Port(2)
    assert "ttyS34 is open" in apply("", 1)
    assert our_lines() == [32, 33, 34, 35, 37] and not port.hung_up(0) and not names()
    assert [each["subject"] for each in report("check", 1)["differences"]] == [
        "board 0x100", "board 0x200"]
    port.close()
    acectl("apply")
    assert our_lines() == [37]


@test()
def an_absent_board_keeps_its_numbers():
    plug_in("tl16c450,io=0x300,irq=7")
    plug_in("tl16c450,io=0x200,irq=10")
    said = apply(BOARD + SECOND + "port 0x100-0 name=first\nport 0x300-0 name=second\n", 1)
    assert f"{CONF_FILE}:1: board 0x100: no UART answers" in said
    assert our_lines() == [36] and names() == {"second": "ttyS36"}
    assert acectl("add io=0x200") == "/dev/ttyS37"
    assert "was refused: no UART" in acectl("check", 1)
    plug_in(QUAD)
    acectl("apply")
    assert our_lines() == list(range(32, 38)) and names()["first"] == "ttyS32"
    assert not system.read(f"{DRIVER}/refused_boards")


@test()
def an_edit_takes_effect_and_drift_is_named():
    plug_in(f"{QUAD},status=0x140")
    add_group()
    apply(BOARD + "port 0x100-0 name=a rs485 group=dialout\nport 0x100-1 name=b mode=666\n")
    assert keys("a")["mode"] == "0660"
    system.create(CONF_FILE, "board tl16c554a io=0x100 irq=0 status=0x140\n")
    said = acectl("doctor", 1)
    assert all(words in said for words in ("irq is 5, and the file has 0", "rs485 is high",
                                           "status is none", "name is b", "mode is 0666"))
    follow(advice(said)[0])
    acectl("doctor")
    apply(BOARD + "port 0x100-0 name=a rs485\nport 0x100-1 name=b mode=666 group=20\n")
    apply(BOARD + "port 0x100-0 name=b\nport 0x100-1 name=a\n")
    assert names() == {"a": "ttyS33", "b": "ttyS32"} and keys("b")["rs485"] == "off"
    assert [keys("a")[key] for key in ("mode", "group")] == ["0600", "root"]

    for change, words in (("acectl remove 0x100", "does not have it"),
                          ("setserial /dev/ttyS33 baud_base 115200", "clock is"),
                          ("setserial /dev/ttyS33 uart none", "ports is 1"),
                          ("echo 0 >/sys/module/ace_uart/parameters/burst", "burst is 0"),
                          (f"rm {NAMES}/a", "name is none")):
        follow(change)
        assert words in acectl("check", 1)
        acectl("apply")
        acectl("check")


@test()
def a_board_comes_back_if_its_new_line_is_refused():
    plug_in(QUAD)
    apply(BOARD + "port 0x100-1 name=a\n")
    assert "IRQ 4" in apply("board tl16c554a io=0x100 irq=4\nport 0x100-1 name=a\n", 1)
    assert names() == {"a": "ttyS33"}
    check_echo(plugged(addresses(4)))


@test()
def the_file_overrides_an_earlier_load():
    """As from an initramfs that has an old modprobe.d."""
    load(QUAD, more="rs485=high line=40 burst=0")
    apply(BOARD)
    assert our_lines() == [32, 33, 34, 35] and keys("ttyS32")["rs485"] == "off"
    acectl("check")

    system.rmmod()
    plug_in("tl16c450,io=0x300,irq=7")
    system.insmod(f"io=0x300 board={QUAD}")
    acectl("apply --boot")
    assert our_lines() == [32, 33, 34, 35]
    acectl("add io=0x300")
    acectl("apply --boot")
    assert our_lines() == [32, 33, 34, 35, 36]


@test()
def every_kind_of_board():
    rig(cards.command(1, cards.serial_card()))
    rig(cards.command(2, cards.serial_card("OWN0001", compatible=(), alternatives=(
        cards.alternative(0x2e8, 3),))))
    rig("softboard emerald-mm-8p control=0x300 io=0x100 irq=7")
    plug_in("tl16c550c,io=0x1a0,ports=4,irq=10,gate=not-out2,status=0x1bf,status_type=low,"
            "enable=0x1bf:0x80")
    plug_in("tl16c2550,mem=0xf0001000,shift=2,irq=11")
    apply("""driver isapnp=1 rx_hold=0
        board emerald-mm-8p control=0x300 interface=rs485
        board io=0x1a0 ports=auto status=auto
        board tl16c2550 mem=0xf0001000 shift=2 irq=11
        board pnp id=OWN0001
        board spare=2 line=4
        port 0x300-7 name=soft rs485=off
        port 0x1a0-3 name=counted open_pins=none
        port 0xf0001000-1 name=memory fifo=0
        port ttyS58 name=card baud=1200
        port 0x3e8-0 name=unnamed
        port ttyS5 name=spare""")
    assert names() == {"soft": "ttyS39", "counted": "ttyS43", "memory": "ttyS57",
                       "card": "ttyS58", "unnamed": "ttyS44", "spare": "ttyS5"}
    assert [keys(port)["rs485"] for port in ("ttyS38", "soft")] == ["high", "off"]
    assert keys("unnamed")["rx_hold"] == "0" and keys("counted")["open_pins"] == "none"
    plug_in("tl16c450,io=0x200,irq=0")
    system.shell("/usr/bin/setserial /dev/ttyS4 port 0x200 autoconfig low_latency")
    assert "nothing to change" in acectl("apply")
    acectl("check")


@test()
def a_transmitter_that_is_on_while_rts_is_low_is_never_turned_on():
    plug_in(QUAD)
    peer = Peer(0x108)
    apply(BOARD + "port 0x100-1 rs485=low\n")
    assert [level for _, level in peer.edges("rts")] == [1]


@test()
def a_guessed_clock_is_neither_sound_nor_stored():
    plug_in(QUAD)
    system.insmod("isapnp=0")
    install()
    assert "needs clock=" in acectl("add tl16c554a,io=0x100,irq=5,rs485=low")
    assert "1843200 Hz is a guess" in acectl("doctor", 1)
    acectl("save")
    assert "clock" not in system.read(CONF_FILE)
    system.rmmod()
    assert "needs clock=" in acectl("apply")
    assert "guess" not in apply(system.read(CONF_FILE).replace("irq=5", "irq=5 clock=14745600"))
    acectl("doctor")


@test()
def a_clock_that_the_next_load_would_guess_is_named():
    plug_in(QUAD)
    apply(BOARD)
    assert "needs clock=" in apply("board tl16c554a io=0x100 irq=5 rs485=low\n", 1)
    follow(*advice(acectl("doctor", 1)))
    assert "clock=14745600" in system.read(CONF_FILE)
    acectl("doctor")


def give_to_8250(irq=7):
    system.shell(f"/usr/bin/setserial /dev/ttyS3 port 0x2e8 irq {irq} autoconfig")


@test(on=STOCK_KERNELS)
@slow.where(on="6.1")
def the_file_takes_a_port_from_8250():
    plug_in("tg16c550m,io=0x2e8,irq=7")
    rig("excuse rbr-empty")
    give_to_8250()
    assert "add take_over" in apply("board io=0x2e8 irq=7\n", 1)
    assert "IRQ 4" in apply("board io=0x2e8 irq=4 take_over\n", 1)
    assert system.read("/sys/class/tty/ttyS3/type") == "4"
    apply("board io=0x2e8 irq=7 take_over\n")
    check_echo(plugged([0x2e8]))


@test(clock=(1843200, 7372800))
def ports_auto_takes_all_its_ports_from_8250(clock):
    """With another clock, the third port is another board's."""
    plug_in("tl16c2550,io=0x100,irq=7,clock=1843200")
    plug_in(f"tl16c550c,io=0x110,irq=7,clock={clock}")
    rig("excuse rbr-empty")
    for line, address in enumerate(addresses(3), 1):
        system.shell(f"/usr/bin/setserial /dev/ttyS{line} port {address} irq 7 autoconfig")
    try:
        apply("board io=0x100 irq=7 ports=auto take_over\n")
        assert len(our_lines()) == (3 if clock == 1843200 else 2)
        assert system.read("/sys/class/tty/ttyS3/type") == ("0" if clock == 1843200 else "4")
    finally:
        for line, address, irq in ((1, 0x2f8, 3), (2, 0x3e8, 4), (3, 0x2e8, 3)):
            system.shell(f"/usr/bin/setserial /dev/ttyS{line} port {address} irq {irq} uart none")


@test(on=STOCK_KERNELS[:2])
@slow.where(on="6.1")
def set_changes_one_port():
    load(QUAD)
    peer, neighbour, data = Peer(0x108), Port(1), noise(6000)
    peer.send(data, "gap=100000")
    watch([0x100])
    acectl("set ttyS32 name=meters rs485=high rs485_delay_after=2 baud = 19200, raw")
    assert not on_the_wire([0x100])
    far, port = Peer(0x100, 19200), Port(0, None)
    for setting, flags in (("rs485=low", RS485_LOW), ("RS485=HIGH", RS485_HIGH)):
        acectl(f"set meters {setting}")
        assert struct.unpack_from("3I", fcntl.ioctl(port, TIOCGRS485, bytes(32))) == (flags, 0, 2)
        assert rig("peek 0x100").rts == (flags == RS485_LOW)
    acectl("set 0x100-0 rs485=off baud=38400 spd=cust divisor=48")
    port.write(b"at 19200")
    assert far.await_heard(8) == b"at 19200" and not far.do("heard").errors
    assert neighbour.read(len(data)) == data and not neighbour.counts().errors

    before = keys("ttyS32"), keys("ttyS33")
    for arguments, words in (("ttyS32 fifo=0 baud=300", "closed port"),
                             ("ttyS32 low_latency baud=1000000", "out of reach"),
                             ("ttyS32 irq=7", "board"), ("ttyS32 rs485_delay_after=1", "rs485"),
                             ("ttyS33 baud=300 name=meters", "another port's"),
                             ("ttyS33 name=../x", "letters")):
        assert words in acectl(f"set {arguments}", 1)
    assert (keys("ttyS32"), keys("ttyS33")) == before
    acectl("set meters name=-")
    assert not names()


@test()
@needs("linux-5.12")
def set_reaches_a_port_that_was_hung_up():
    """Earlier kernels have no tty_kopen_shared(), so there acectl says that the port is busy."""
    load(QUAD)
    fcntl.ioctl(Port(), TIOCVHANGUP)
    acectl("set ttyS32 baud=1200")
    assert Port(0, None).baud() == 1200


@test(on=(TWO_CPUS,))
def settings_race_with_opens_and_removal():
    """What is checked is that the kernel stays quiet, and that the last write counts."""
    def repeat(action):
        if not (pid := os.fork()):
            while True:
                with contextlib.suppress(OSError):
                    action()
        return pid

    def write(name, text):
        system.write(f"/sys/class/tty/ttyS32/{name}", text)

    load(QUAD)
    settings = system.read("/sys/class/tty/ttyS32/termios")
    others = [repeat(lambda: Port().close()), repeat(lambda: write("termios", settings)),
              repeat(lambda: [write("options", text) for text in (
                  "rs485=high,spd=hi,open_pins=none", "rs485=off,spd=normal,rx_idle_bits=30")])]
    for _ in range(5):
        time.sleep(0.1)
        delete_board("0x100")
        new_board(QUAD)
    for pid in others:
        os.kill(pid, signal.SIGKILL)
        os.waitpid(pid, 0)
    acectl("set ttyS32 baud=1200 rs485=off")
    assert Port(0, None).baud() == 1200


@test(on=(ARM,))
def a_device_trees_port_can_have_a_line():
    load(QUAD)
    address = system.read("/sys/class/tty/ttyS33/board_address")
    apply(f"port {address}-1 name=soldered baud=1200 rs485\nport ttyS34 open_pins=none\n")
    assert names() == {"soldered": "ttyS33"} and Port(1, None).baud() == 1200
    acectl("check")
    assert "needs no change" in acectl("save")


@test()
def a_driver_of_another_version_is_named():
    load(QUAD)
    system.create("/tmp/version", "1.7\n")
    system.shell("mount --bind /tmp/version /sys/module/ace_uart/version")
    try:
        for command in ("test ttyS32", "doctor", "save"):
            assert "driver is version 1.7" in acectl(command, 3)
    finally:
        system.shell("umount /sys/module/ace_uart/version")


def time_commands(nr_boards):
    """In the guest's time, with every port open and named."""
    def timed(command):
        start = time.monotonic()
        acectl(f"{command} >/dev/null")
        return time.monotonic() - start

    places = range(0xf0001000, 0xf0001000 + 0x80 * nr_boards, 0x80)
    install()
    system.create(CONF_FILE, "".join(
        f"board mem={place:#x} ports=16 irq=5 clock=1843200\n"
        + "".join(f"port {place:#x}-{i} name=p{place:x}.{i} baud=1200 raw\n" for i in range(16))
        for place in places))
    times = {"first apply": timed("apply")}
    ports = [Port(index, None) for index in range(16 * nr_boards)]
    times |= {command: timed(command) for command in ("apply", "check", "status", "save")}
    for port in ports:
        port.close()
    system.rmmod()
    return times


@test(seconds=200)
@needs("usual-costs")
def cost_grows_in_step_with_the_ports():
    for board in range(10):
        plug_in(f"tl16c554a,mem={0xf0001000 + 0x80 * board:#x},ports=16,irq=5")
    few, many = time_commands(1), time_commands(10)
    for command in few:
        print(f"{command}: {few[command] * 1000:.0f} ms for 16, {many[command] * 1000:.0f} for 160")
    assert [command for command in few if many[command] > 11 * few[command]] == []
