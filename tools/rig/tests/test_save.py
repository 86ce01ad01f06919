# SPDX-License-Identifier: GPL-2.0
"""acectl save. Here the file is only applied again; install.deb boots again."""

import fcntl
import os
import subprocess
import termios

from guest import cards, system
from guest.bench import QUAD, check_echo, load, our_lines, plug_in, plugged, setserial
from guest.control import rig
from guest.marks import slow
from guest.port import FIRST_LINE, RS485_HEARS_ITSELF, RS485_LOW, TIOCGRS485, TIOCM_OUT2, Port
from guest.registry import MANY_8250_LINES, STOCK_KERNELS, test
from guest.tool import CONF_FILE, MODPROBE_FILE, acectl, apply, install, modprobe, report

from .test_apply import BOARD, give_to_8250, keys

FILES = ("type", "port", "irq", "uartclk", "flags", "close_delay", "closing_wait",
         "custom_divisor", "rx_hold", "chip_class", "status_state", "console", "rx_idle_bits",
         "xmit_fifo_size", "open_pins")


def port_state(line):
    directory = f"/sys/class/tty/ttyS{line}"
    if system.read(f"{directory}/type") == "0":
        return None
    port = Port(line - FIRST_LINE, None)
    state = {name: port.attribute(name) for name in (*FILES, "service")}
    state["rs485"] = fcntl.ioctl(port, TIOCGRS485, bytes(32))
    state["trigger"] = state["type"] == "4" and port.attribute("rx_trig_bytes")
    state["termios"] = port.baud(), termios.tcgetattr(port)[2], keys(port.name)
    port.close()
    return state


def state():
    return {line: port_state(line) for line in our_lines()}


def check_same(before, after):
    assert list(before) == list(after)
    for line, old in before.items():
        new = after[line]
        assert old == new, (line, [(old[key], new[key]) for key in old if old[key] != new[key]])


def reload():
    system.rmmod()
    rig("power")
    acectl("apply --boot")


def check_saved(arguments=""):
    """Require that the ports come back as they are, and that a second save changes nothing."""
    install()
    before = state()
    acectl(f"save {arguments}")
    acectl("check")
    text = system.read(CONF_FILE)
    reload()
    check_same(before, state())
    assert "needs no change" in acectl("save") and system.read(CONF_FILE) == text


@test(on=STOCK_KERNELS)
@slow.where(on="6.1")
def every_setting_of_a_port():
    plug_in(f"{QUAD},status=0x140")
    plug_in("tg16c550m,io=0x300,ports=2,irq=7")
    system.insmod("isapnp=0 burst=0")
    acectl("add tl16c554a,io=0x100,status=auto,line=40")
    acectl("add io=0x300,ports=2,console=1:19200e7,line=33")
    setserial(8, "low_latency closing_wait none close_delay 7 spd_cust divisor 5")
    setserial(9, "uart 16450 irq 0 baud_base 921000")
    setserial(1, "spd_vhi closing_wait 120 skip_test")
    setserial(2, "skip_test")
    port = Port(10)
    port.set_rs485(RS485_LOW | RS485_HEARS_ITSELF, 2, 3)
    port.set_trigger(14)
    port.close()
    system.write("/sys/class/tty/ttyS43/rx_hold", 0)
    system.write("/sys/class/tty/ttyS43/rx_idle_bits", 27)
    system.write("/sys/class/tty/ttyS42/xmit_fifo_limit", 1)
    acectl("set ttyS43 name=last mode=0604 owner=7 open_pins=rts frame=5M1.5 flow=ixoff hupcl=0")
    check_saved()
    assert system.read("/sys/module/ace_uart/parameters/burst") == "N"


@test()
def every_kind_of_board():
    rig(cards.command(1, cards.serial_card()))
    rig("softboard emerald-mm-8p control=0x300 io=0x100 irq=7")
    plug_in("tl16c550c,io=0x1a0,ports=4,irq=10,gate=not-out2,status=0x1bf,status_type=low,"
            "enable=0x1bf:0x80")
    plug_in("tl16c2550,mem=0xf0001000,shift=2,irq=11")
    plug_in("tl16c2550,io=0x200,irq=3")
    modprobe("options ace_uart isapnp=0")
    system.rmmod()
    system.insmod("spare=3 isapnp=1")
    for text in ("emerald-mm-8p,control=0x300,interface=rs422", "ast-fourport,io=0x1a0",
                 "tl16c2550,mem=0xf0001000,shift=2,irq=11"):
        acectl(f"add {text}")
    setserial(0, "port 0x200 irq 3 uart 16550A")
    setserial(1, "port 0x208 irq 3 autoconfig")
    setserial(3, "low_latency")
    check_saved()
    assert rig("softstate 0x300").numbers("interface") == [1] * 8


@test()
def ports_that_setserial_moved():
    plug_in("tl16c450,io=0x200,irq=7")
    load(QUAD, "tl16c2550,io=0x300,irq=10,status=0x340")
    install()
    setserial(1, "port 0x200 irq 7 autoconfig baud_base 115200")
    setserial(5, "uart none")
    refused = acectl("save", 1)
    assert "ttyS37" in refused and not os.path.exists(CONF_FILE)
    system.shell("/usr/bin/" + refused.split("'")[1])
    check_saved()


@test()
def users_comments_words_and_order_stay():
    plug_in(QUAD)
    plug_in("tl16c450,io=0x300,irq=7")
    own = ("\ufeff# Mine\r\nport 100h-1 Name=PLC,  baud=1200 low_latency # cabinet 2\r\n\r\n"
           "  board TL16C554A io=100h clock=14.7456MHz\t# the quad\r\nport ttyS34   raw\r\n# End")
    os.symlink("real", CONF_FILE)
    apply(own)
    os.chmod(CONF_FILE, 0o640)
    acectl("set plc baud=300 rs485")
    acectl("add io=0x300")

    def contents():
        with open(CONF_FILE, newline="") as file:
            return file.read()

    shown = acectl("save --dry-run")
    assert contents() == own and acectl("save") == shown.rpartition("\n")[0]
    assert contents() == (
        "\ufeff# Mine\r\nport 0x100-1 name=PLC baud=300 low_latency rs485=high # cabinet 2\r\n\r\n"
        "  board tl16c554a io=100h clock=14.7456MHz irq=5 line=32\t# the quad\r\n"
        "port ttyS34   raw\r\n# End\r\nboard io=0x300 irq=7 clock=1843200 line=36\r\n")
    assert os.path.islink(CONF_FILE) and os.stat(CONF_FILE).st_mode & 0o777 == 0o640

    acectl("remove 0x100")
    change = report("save")["files"][0]
    assert len(change["removed"]) == 3 and all("#port" in line or "#board" in line
                                               for line in change["added"])
    assert "# cabinet 2" in contents() and "# the quad" in contents()
    reload()
    assert our_lines() == [36]
    os.remove("/etc/real")


SHIPPED = "# Probe nothing.\noptions ace_uart isapnp=0\n"
QUOTED = "# Leave\n# BEGIN acectl save\noptions snd index=1\n# END acectl save\n"
BEGIN = "# BEGIN acectl save, which rewrites the lines from here\n"
# As commit 6aca0da wrote it, after a line of the user's. The board at 0x200 is absent.
FORMAT_2 = """options ace_uart board=tl16c554a,io=0x100,irq=7 # mine

# BEGIN acectl save, which rewrites the lines from here
# replace=1 overrides any other line for the same board.
options ace_uart board=tl16c554a,io=0x100,irq=5,clock=14745600,line=32,rs485=off:low:off:off,\
rs485_delay_after=0:3:0:0,rx_trig_bytes=14:0:0:0,spd=cust,divisor=5,closing_wait=65535,replace=1
options ace_uart board=io=0x200,irq=10,clock=1843200,line=36,low_latency=1,replace=1
options ace_uart board=io=0x2e8,irq=7,clock=1843200,line=37,rx_hold=1,replace=1
options ace_uart spare=2
# A PnP card that has no line here is left alone.
options ace_uart isapnp=0
options ace_uart burst=0
options ace_uart rx_hold=0
softdep ace_uart pre: ace_uart_takeover
install ace_uart_takeover /home/user/acectl release 0x2e8
# END acectl save
"""


@test()
def what_a_release_saved_is_moved_whole():
    plug_in(QUAD)
    plug_in("tg16c550m,io=0x2e8,irq=7")
    rig("excuse rbr-empty")
    give_to_8250()
    install()
    system.create(MODPROBE_FILE, f"softdep ace_uart post: snd\n{SHIPPED}{QUOTED}{FORMAT_2}")
    acectl("apply --boot")
    before = state()
    assert list(before) == [32, 33, 34, 35, 37, 38, 39]
    acectl("save")
    assert system.read(MODPROBE_FILE) == (
        f"softdep ace_uart post: snd\n{SHIPPED}{QUOTED}"
        f"# Now in {CONF_FILE}: options ace_uart board=tl16c554a,io=0x100,irq=7 # mine")
    assert "acectl" not in system.read(CONF_FILE).partition("\n")[2]

    plug_in("tl16c450,io=0x200,irq=10")
    system.rmmod()
    give_to_8250()
    acectl("apply --boot")
    after = state()
    assert after.pop(36)["flags"] == "0x2000"
    check_same(before, after)
    assert system.read("/sys/module/ace_uart/parameters/burst") == "N"


@test()
def users_line_between_quoted_markers_is_kept():
    plug_in(QUAD)
    modprobe(f"{BEGIN}options ace_uart board={QUAD} # my gps\n# END acectl save")
    acectl("save")
    assert f"{BEGIN}# Now in {CONF_FILE}: options ace_uart board={QUAD} # my gps\n# END" in (
        system.read(MODPROBE_FILE))


@test()
def parameters_that_would_be_refused_are_not_moved():
    load(QUAD)
    install()
    system.create(MODPROBE_FILE, "options ace_uart io=0x200 rs485 off\n")
    assert "'rs485' has no value" in acectl("save", 1) and not os.path.exists(CONF_FILE)


@test()
def very_many_lines():
    """More than a page of descriptions, and than one load once took."""
    for board in range(5):
        plug_in(f"tl16c554a,io={0x1000 + 0x80 * board:#x},ports=14,irq=0")
    places = [0x1000 + 0x80 * (port // 14) + 8 * (port % 14) for port in range(70)]
    system.insmod("isapnp=0 spare=72")
    install()
    for index, place in enumerate(places):
        port = Port(index, None)
        port.set_serial(8, place)
        port.set_serial(0, 4)
        port.set_serial(16, 0x2000)
        port.close()
    acectl("save")
    reload()
    assert [int(system.read(f"/sys/class/tty/ttyS{line}/port"), 0) for line in our_lines()] == [
        *places, 0, 0]


@test()
def what_was_saved_loads():
    rig(cards.command(1, cards.serial_card("@X@0001", alternatives=(cards.alternative(0x2e8, 7),))))
    load(QUAD, more="isapnp=1")
    setserial(1, "irq 4")
    install()
    assert "irq=auto is saved" in acectl("save")
    reload()
    assert [system.read(f"/sys/class/tty/ttyS{line}/irq") for line in our_lines()] == [*"55557"]


@test(own=("board=tl16c554a,io=0x100 irq=5", "io=0x100,irq=5 ports=4", "io=0x100 ports=auto"))
@slow.where(own=("io=0x100 ports=auto", "io=0x100,irq=5 ports=4"))
def users_line_is_moved(own):
    plug_in(QUAD)
    modprobe(f"options ace_uart {own}")
    check_saved()


@test()
def saved_control_block_replaces_a_line_for_its_ports():
    rig("softboard moxa-c104 io=0x180 irq=10 status=0x1c0")
    modprobe("options ace_uart io=0x180 ports=4 irq=0")
    acectl("remove 0x180")
    acectl("add moxa-c104,control=0x180")
    check_saved()


@test(keep=(0, 1, 2))
def cards_come_back_as_they_were(keep):
    """They have one id. The one that the bus gives last comes first, and the rest stay removed."""
    for number in (1, 2):
        rig(cards.command(number, cards.serial_card(serial=number)))
    modprobe("")
    serials = [card["serial"] for card in sorted(report("pnp list")["cards"],
                                                 key=lambda card: card["port"], reverse=True)]
    acectl("remove ttyS32")
    acectl("remove ttyS33")
    for serial in serials[:keep]:
        acectl(f"add pnp,id=ACE0550,serial={serial}")

    def ports():
        return {card["serial"]: card["port"] for card in report("pnp list")["cards"]}

    before = ports()
    acectl("save")
    reload()
    if not keep:
        system.insmod("isapnp=0")
    assert "needs no change" in acectl("save") and ports() == before


@test()
def absent_board_keeps_its_names_until_it_is_removed():
    load(QUAD)
    install()
    acectl("save")
    system.rmmod()
    rig("fault 0x100 dead=1")
    plug_in("tl16c450,io=0x300,irq=7")
    acectl("apply", 1)
    assert acectl("add io=0x300") == "/dev/ttyS36" and "stays in the file" in acectl("save")
    rig("fault 0x100 dead=0")
    reload()
    assert our_lines() == [32, 33, 34, 35, 36]

    # A load by hand knows nothing of the file's names.
    system.rmmod()
    system.insmod("io=0x300")
    assert "ttyS32 belongs to the board of line 2" in acectl("save", 1)
    acectl("apply")
    acectl("remove 0x100")
    assert "+#board tl16c554a io=0x100" in acectl("save")


@test()
def board_that_is_added_again_keeps_its_lines():
    """Doctor advises just this, to correct a board."""
    plug_in(QUAD)
    apply("board tl16c554a io=0x100 irq=7 line=40\nport 0x100-1 name=plc baud=300 rs485 mode=604\n")
    acectl("remove plc")
    acectl("add tl16c554a,io=0x100,irq=5")
    acectl("save")
    assert system.read(CONF_FILE).splitlines() == [
        "board tl16c554a io=0x100 irq=5 line=40 clock=14745600",
        "port 0x100-1 name=plc baud=300 rs485 mode=604"]
    system.create(MODPROBE_FILE, "options ace_uart io=0x200\n")
    assert "describes boards too" in acectl("doctor", 1)


@test()
def failures_leave_the_file():
    load(QUAD)
    install()
    system.create(CONF_FILE, "board io=100\n")
    assert "write 0x100" in acectl("save", 1) and system.read(CONF_FILE) == "board io=100"
    assert subprocess.run(["acectl", "save"], user=1000).returncode == 3
    system.create(CONF_FILE, f"# Mine\n{BOARD}")

    system.shell("mkdir -p /tmp/small; mount -t tmpfs -o size=4k none /tmp/small")
    try:
        acectl("save -o /tmp/small/conf")
        saved = system.read("/tmp/small/conf")
        assert saved.startswith("# Mine") and "line=32" not in system.read(CONF_FILE)
        acectl("set ttyS32 raw")
        assert "No space" in acectl("save -o /tmp/small/conf", 1)
        assert os.listdir("/tmp/small") == ["conf"] and system.read("/tmp/small/conf") == saved
        system.shell("mount -o remount,ro /tmp/small")
        assert "-o FILE" in acectl("save -o /tmp/small/conf", 1)
    finally:
        system.shell("umount /tmp/small")

    system.shell(f"rm -r /lib/modules/{os.uname().release}")
    assert "make install" in acectl("save", 1)


@test(on=STOCK_KERNELS)
@slow.where(on="6.1")
def taking_a_port_over():
    plug_in("tg16c550m,io=0x2e8,irq=7")
    rig("excuse rbr-empty")
    give_to_8250(irq=4)
    system.insmod("isapnp=0")
    install()
    assert "console" in acectl("save --take-over ttyS0", 3)
    assert "8250 has no" in acectl("save --take-over ttyS2", 1)
    assert "stays with 8250" in acectl("save --take-over ttyS3", 1)
    assert system.read("/sys/class/tty/ttyS3/type") == "4" and not os.path.exists(CONF_FILE)

    give_to_8250()
    assert "/dev/ttyS32" in acectl("save --take-over /dev/ttyS3")
    system.rmmod()
    give_to_8250()
    acectl("apply")
    assert "needs no change" in acectl("save") and not os.listdir("/etc/modprobe.d")
    check_echo(plugged([0x2e8]))


@test(on=(MANY_8250_LINES,))
def a_quad_is_taken_over_whole_with_its_settings():
    plug_in(QUAD)
    rig("excuse rbr-empty")
    words = ("low_latency", "closing_wait 120", "spd_cust divisor 7", "close_delay 9")
    for i, more in enumerate(words):
        system.shell(f"/usr/bin/setserial /dev/ttyS{4 + i} port {0x100 + 8 * i} irq 5"
                     f" uart 16550A baud_base 921600 {more}")
        # 8250 keeps the termios that an earlier test of this boot left.
        system.shell(f"/usr/bin/stty -F /dev/ttyS{4 + i} sane 9600 ixon -crtscts")
    system.shell("/usr/bin/stty -F /dev/ttyS5 19200 raw -echo parenb")
    system.insmod("isapnp=0")
    install()
    acectl("save " + " ".join(f"--take-over ttyS{line}" for line in (7, 5, 4, 6)))
    saved = system.read(CONF_FILE).splitlines()[1:]
    assert saved == [
        "board io=0x100 ports=4 irq=5 clock=14745600 line=32 take_over",
        "port 0x100-0 low_latency=1", "port 0x100-1 baud=19200 frame=8E1 raw=1 closing_wait=120",
        "port 0x100-2 spd=cust divisor=7", "port 0x100-3 close_delay=9"]


@test(moved=(False, True))
def out2_free(moved):
    """On a chip with no INTN pin, whose board does not gate the IRQ."""
    plug_in("tg16c550m,io=0x300,ports=3,irq=7,gate=none")
    system.insmod("board=tg16c550m,io=0x300,ports=2,irq=7,out2=free")
    if moved:
        setserial(1, "port 0x310")
    check_saved()
    assert "out2=free" in system.read(CONF_FILE)
    (port,) = plugged([0x300])
    for level in (0, 1, 0):
        port.drive(TIOCM_OUT2, level)
        check_echo([port])
        assert rig("peek 0x300").mcr >> 3 & 1 == level and port.attribute("service") == "interrupts"


@test()
def port_that_ports_auto_missed_keeps_its_line():
    plug_in(QUAD)
    rig("fault 0x118 dead=1")
    apply("board io=0x100 irq=5 ports=auto\nport 0x100-3 name=meter\n", 1)
    assert "absent" in acectl("save")
    rig("fault 0x118 dead=0")
    reload()
    assert os.path.realpath("/dev/serial/by-name/meter") == "/dev/ttyS35"
