# SPDX-License-Identifier: GPL-2.0
"""Device tree nodes on the ARM machine. Other files' tests are moved there too; see suite.py."""

import errno
import fcntl
import os
import re
import struct
from termios import CRTSCTS

from guest import system
from guest.bench import (MS, QUAD, Peer, addresses, check_echo, load, new_board, noise, our_lines,
                         plug_in, plugged, refusal, setserial, stick_irq, wait_for)
from guest.control import rig
from guest.device_tree import BUS, BUS_ADDRESS, CLOCK, GIC, GPIO, enable, interrupt, node
from guest.marks import sample_of, slow
from guest.port import FIRST_LINE, RS485_HIGH, RS485_LOW, TIOCGRS485, Port
from guest.profiles import MAIN_ARM
from guest.registry import ARM, PC, Machine, on_profile, test
from guest.tool import acectl, install, report
from tests.test_console import hears
from tests.test_rs485 import send_frame

MARKS = [sample_of(*MAIN_ARM)]

SINGLE = "tl16c550c,io=0x100,irq=5,clock=14745600"
OF_DRIVER = "/sys/bus/platform/drivers/ace_uart_of"
RS485_TERMINATE, RS485_RX_DURING_TX = 0x20, 0x10


def load_node(description, changes=(), without=(), name="serial-0"):
    """Plug in a board, and load the driver with its node changed. Returns the log."""
    plug_in(description)
    properties = {**node(description), **dict(changes)}
    enable(name, {key: value for key, value in properties.items() if key not in without})
    log = system.KernelLog()
    system.insmod()
    return log


def port_at(line, baud=115200):
    return Port(line - FIRST_LINE, baud)


def echo_at(line, address=0x100):
    rig(f"wire {address:#x} plug")
    check_echo([port := port_at(line)])
    return port


def rs485_of(port):
    return struct.unpack_from("3I", fcntl.ioctl(port, TIOCGRS485, bytes(32)))


@test(on=(ARM,), chip=("tl16c450", "tg16c550m", "tl16c550c", "tl16c2550", "tl16c554a"))
@slow.where(chip=("tl16c450", "tl16c550c"))
def each_chip(chip):
    log = load_node(f"{chip},io=0x100,irq=5,clock=1843200")
    count = {"tl16c2550": 2, "tl16c554a": 4}.get(chip, 1)
    assert our_lines() == list(range(32, 32 + count)) and not log.lines("declared")
    ports = plugged(addresses(count))
    check_echo(ports)
    assert {port.attribute("service") for port in ports} == {"interrupts"}
    assert int(ports[0].attribute("irq")) > 15 and rig("stats").strays == 0

    install()
    alias = system.shell(f"cat {OF_DRIVER}/*serial*/modalias").strip()
    assert system.shell(f"/usr/bin/modprobe --resolve-alias '{alias}'") == "ace_uart\n"


@test(on=(ARM,), bus=("shift=1", "shift=1,io_width=2", "shift=2,io_width=2,big_endian=1",
                      "shift=2,io_width=4", "shift=2,io_width=4,big_endian=1"))
@slow.where(bus="shift=2,io_width=2,big_endian=1")
def register_layout(bus):
    load(f"tl16c2550,mem=0xf0001000,irq=5,clock=14745600,{bus}")
    check_echo(plugged((0xf0001000, 0xf0001000 + (8 << int(bus[6])))))
    assert rig("stats").strays == 0


@test(on=(ARM,))
def reg_offset():
    load_node("tl16c2550,io=0x103,irq=5,clock=14745600",
              {"reg": [0x100, 8, 0x108, 8], "reg-offset": 3})
    check_echo(plugged((0x103, 0x10b)))


@test(on=(ARM,))
def node_for_each_channel_shares_an_edge():
    """As on the Zoom board. Each reg is a whole chip select, and still one channel."""
    plug_in("tl16c554a,io=0x100:0x200:0x300:0x400,irq=5,clock=14745600")
    for index in range(4):
        enable(f"serial-{index}", {"compatible": "ti,tl16c554a",
                                   "reg": [0x100 * (index + 1), 0x100],
                                   "interrupts-extended": interrupt(5, "gpio-rising")})
    system.insmod()
    ports = plugged((0x100, 0x200, 0x300, 0x400), 230400)
    check_echo(ports, 3000)
    assert our_lines() == [32, 33, 34, 35]
    assert {(port.attribute("service"), port.attribute("recovered_lost_interrupt"))
            for port in ports} == {("interrupts", "0")}


@test(on=(ARM,))
def interrupt_for_each_channel_keeps_its_trigger():
    triggers = ("gpio-low", "gpio-rising", "edge", "level")
    cells = [cell for irq, trigger in enumerate(triggers, 4) for cell in interrupt(irq, trigger)]
    load_node("tl16c554a,io=0x100,irq=4:5:6:7,clock=14745600", {"interrupts-extended": cells})
    ports = plugged(addresses(4))
    for port in ports:
        check_echo([port], 1000)
    irqs = [port.attribute("irq") for port in ports]
    assert [system.read(f"/sys/kernel/irq/{irq}/type") for irq in irqs] == [
        "level", "edge", "edge", "level"]
    assert all(int(system.read(f"/sys/kernel/irq/{irq}/per_cpu_count")) > 60 for irq in irqs)


@test(on=(ARM,))
def plain_interrupts_property():
    load_node(SINGLE, {"interrupts": interrupt(5)[1:]}, without=("interrupts-extended",))
    assert echo_at(32).attribute("service") == "interrupts"


@test(on=(ARM,))
def without_interrupts_it_is_polled_and_without_a_clock_measured():
    log = load_node(SINGLE, without=("interrupts-extended", "clock-frequency"))
    port = echo_at(32)
    assert (port.attribute("service"), port.attribute("uartclk")) == ("polling", "14745600")
    assert not log.lines("polling")


@test(on=(ARM,), kind=("high", "low", "index"))
@slow.where(kind=("high", "low"))
def status_register(kind):
    load(f"{QUAD},status=0x140,status_type={kind}")
    ports = plugged(addresses(4))
    idle_cycles = rig("stats 0x118").cycles
    check_echo(ports[:1], 1000)
    assert rig("stats 0x118").cycles - idle_cycles < 5
    check_echo(ports)
    assert {port.attribute("status_state") for port in ports} == {"working"}


@test(on=(ARM,), told=(False, True))
def no_loopback_test(told):
    plug_in(f"{SINGLE},no_loopback=1")
    enable("serial-0", {**node(SINGLE), **({"no-loopback-test": []} if told else {})})
    log = system.KernelLog()
    system.insmod()
    if told:
        echo_at(32)
    else:
        assert log.lines("add no-loopback-test") and not our_lines()


def enable_clock(rate):
    enable("clock", {"compatible": "fixed-clock", "clock-frequency": rate})


def withhold_clock():
    """The provider is there, but its driver will not take it. Returns what makes it work."""
    def provide():
        enable_clock(14745600)
        system.write("/sys/bus/platform/drivers_probe", f"{BUS[1:]}:clock")

    enable("clock", {"compatible": "fixed-clock"})
    return provide


def deferral():
    if not os.path.exists("/sys/kernel/debug/devices_deferred"):
        system.shell("mount -t debugfs none /sys/kernel/debug")
    return system.read("/sys/kernel/debug/devices_deferred")


@test(on=(ARM,))
def waits_for_its_clock():
    provide = withhold_clock()
    load_node(SINGLE, {"clocks": CLOCK}, without=("clock-frequency",))
    assert "clocks: " in deferral() and not our_lines() and rig("stats").cycles == 0
    provide()
    wait_for(our_lines)
    assert echo_at(32).attribute("uartclk") == "14745600"
    assert system.read("/sys/kernel/debug/clk/clock/clk_enable_count") == "1"


@test(on=(ARM,))
def clock_frequency_goes_before_clocks():
    enable_clock(1843200)
    load_node(SINGLE, {"clocks": CLOCK})
    assert Port().attribute("uartclk") == "14745600"


@test(on=(ARM,))
def waits_for_its_interrupt_controller():
    driver = "/sys/bus/amba/drivers/pl061_gpio"
    system.write(f"{driver}/unbind", "9030000.gpio")
    try:
        load_node(SINGLE, {"interrupts-extended": interrupt(5, "gpio-low")})
        assert "interrupts: " in deferral() and not our_lines() and rig("stats").cycles == 0
    finally:
        system.write(f"{driver}/bind", "9030000.gpio")
    wait_for(our_lines)
    assert echo_at(32).attribute("service") == "interrupts"


# What is changed in a TL16C2550's node, and how the refusal begins.
BAD_NODES = (
    ({"reg": []}, "reg: give"),
    ({"reg": [0x100, 8, 0x108, 8, 0x110, 8]}, "reg: the tl16c2550 has only 2"),
    ({"reg": [0x100, 8, 0x104, 8]}, "reg: two ports overlap"),
    ({"reg": [0x101, 16], "reg-shift": 1, "reg-io-width": 2}, "reg: 0xc000101 cannot"),
    ({"reg": [0x100, 8, 0x102, 1], "reg-names": ["a", "status"]}, "reg: status=0xc000102"),
    ({"reg": [0x200, 8]}, "no UART answers at 0xc000200; check reg,"),
    ({"reg-offset": 8}, "reg-offset: 0x8"),
    ({"reg-shift": 5}, "reg-shift: 5"),
    ({"reg-shift": "one"}, "reg-shift: "),
    ({"reg-shift": [1, 1]}, "reg-shift: give one cell"),
    ({"reg-shift": 2, "reg-io-width": 3}, "reg-io-width: 3"),
    ({"reg-io-width": 0}, "reg-io-width: 0"),
    ({"reg-io-width": 4}, "reg-io-width: 4 needs a reg-shift of 2"),
    ({"clock-frequency": 0}, "clock-frequency: 0"),
    ({"clock-frequency": 115200}, "clock-frequency: 115200"),
    ({"clocks": GIC}, "clocks: "),
    ({"interrupts-extended": interrupt(5, "level") * 3}, "interrupts: there are 3 for 2"),
    ({"interrupts-extended": [GPIO, 2]}, "interrupts: the controller refuses"),
    ({"ti,status-type": "low"}, "ti,status-type: there is no status register"),
    ({"ti,status-type": "hi\ngh"}, "ti,status-type: 'hi\\x5cngh'"),
    ({"ti,intn-high": []}, "ti,intn-high: the tl16c2550"),
    ({"rs485-rts-delay": [0, 101]}, "rs485-rts-delay: "),
    ({"rs485-rts-delay": 5}, "rs485-rts-delay: "),
    ({"rs485-term-gpios": [GPIO, 0, 0]}, "rs485-term-gpios: give each channel"),
    ({"reg": [0x100, 8], "rs485-term-gpios": [GPIO]}, "rs485-term-gpios or"),
    ({"rts-gpios": [GPIO, 0, 0]}, "rts-gpios: "),
)


@test(on=(ARM,))
def bad_nodes_are_refused_by_name():
    plug_in(dual := "tl16c2550,io=0x100,irq=5,clock=14745600")
    system.insmod()
    for changes, words in BAD_NODES:
        log = system.KernelLog()
        enable("serial-0", {**node(dual), **changes})
        assert len(log.lines("ace_uart_of", f": {words}")) == 1, (changes, log.lines())
        assert not our_lines() and not system.claims(), changes
        system.rmmod("device_tree")
    enable("serial-0", node(dual))
    check_echo(plugged(addresses(2)))


@test(on=(ARM,))
def clock_out_of_range():
    enable_clock(32768)
    log = load_node(SINGLE, {"clocks": CLOCK}, without=("clock-frequency",))
    assert log.lines("clocks: 32768 Hz") and not our_lines()


@test(on=(ARM,), ports=(1, 2))
def child_node_is_a_serdev(ports):
    log = load_node(f"tl16c2550,io=0x100,ports={ports},irq=5", name="serial-parent")
    assert os.listdir("/sys/bus/serial/devices").count("serial0-0") == (ports == 1)
    assert bool(log.lines("a child node")) == (ports == 2) and not our_lines()


@test(on=(ARM,))
def aliased_lines_are_kept_for_a_node_that_comes_late():
    """serial6 asks for ttyS6 and ttyS7, in the way of the first free run of four."""
    provide = withhold_clock()
    plug_in("tl16c2550,io=0x200,irq=6,clock=14745600")
    enable("serial-reserved", {**node("tl16c2550,io=0x200,irq=6"), "clocks": CLOCK})
    load_node(QUAD, name="serial-unnamed")
    assert our_lines() == [8, 9, 10, 11]
    provide()
    wait_for(lambda: our_lines() == [6, 7, 8, 9, 10, 11])
    echo_at(7, 0x208)


@test(on=(ARM,))
def alias_that_8250_has_is_passed_over():
    log = load_node(SINGLE, name="serial-taken")
    assert log.lines("alias serial1 is ignored", "8250.nr_uarts=") and len(our_lines()) == 1
    echo_at(our_lines()[0])


@test(on=(on_profile(PC._replace(name="no-8250", cmdline="8250.nr_uarts=0"), "arm-level"),))
@slow
def alias_gets_a_low_line_without_8250():
    load_node(SINGLE, name="serial-taken")
    echo_at(1)


@test(on=(ARM,), active_low=(False, True))
def rs485_properties(active_low):
    load_node(SINGLE, {"linux,rs485-enabled-at-boot-time": [], "rs485-rts-delay": [3, 5],
                       "rs485-rx-during-tx": [],
                       **({"rs485-rts-active-low": []} if active_low else {})})
    peer = Peer()
    assert [level for _, level in peer.edges("rts")] == [1] * active_low
    port = Port()
    assert rs485_of(port) == ((RS485_LOW if active_low else RS485_HIGH) | RS485_RX_DURING_TX, 3, 5)
    lead, lag = send_frame(port, peer, noise(40), 115200, int(not active_low), pause=0.005)
    assert 3 * MS < lead < 3.1 * MS and 5 * MS < lag < 5.1 * MS


@test(on=(ARM,))
def rs485_gpios():
    def levels():
        deferral()
        return re.findall(r"rs485-\S+ *\) out (\w+)", system.read("/sys/kernel/debug/gpio"))

    load_node(SINGLE, {"rs485-term-gpios": [GPIO, 6, 0], "rs485-rx-during-tx-gpios": [GPIO, 0, 0]})
    port = Port()
    assert rs485_of(port)[0] & 1 == 0 and levels() == ["lo", "lo"]
    port.set_rs485(RS485_HIGH | RS485_TERMINATE)
    assert levels() == ["lo", "hi"]
    port.set_rs485(RS485_HIGH | RS485_RX_DURING_TX)
    assert levels() == ["hi", "lo"]


def with_boot_console(name, earlycon, *boards):
    return on_profile(Machine(name, cmdline=f"earlycon={earlycon} keep_bootcon", boards=boards),
                      "arm-stdout")


@test(on=(with_boot_console("earlycon", "uart8250,mmio,0xc000108,19200,14745600",
                            f"board {QUAD.replace(',', ' ')}", "peer 0x108 baud=19200"),))
@slow
def stdout_path_takes_over_from_8250s_earlycon():
    peer = Peer(0x108, 19200)
    assert hears(peer, "before the module", 0.2)
    enable("serial-1", {**node(SINGLE), "reg": [0x108, 8]})
    system.insmod()
    peer = Peer(0x108, 19200, "frame=7E1")
    assert hears(peer, "after it", 0.5) and peer.heard().count(b"after it") == 1
    assert "uart" not in system.read("/proc/consoles")


@test(on=(with_boot_console("pl011", "pl011,0x9000000"),), trigger=("level", "gpio-falling"))
def stdout_path(trigger):
    """It names serial33, with 19200e7."""
    plug_in("tl16c554a,io=0x100,irq=5,clock=14745600")
    peers = [Peer(address, 19200, "frame=7E1") for address in addresses(3)]
    for name, reg in (("serial-0", [0x100, 8]), ("serial-1", [0x108, 8, 0x110, 8])):
        enable(name, {"compatible": "ti,tl16c554a", "reg": reg,
                      "interrupts-extended": interrupt(5, trigger)})
    system.insmod()
    assert system.read("/sys/class/tty/console/active").endswith("ttyS33")
    assert [hears(peer, "to the console", 0.2) for peer in peers] == [False, True, False]

    console = os.open("/dev/console", os.O_RDWR | os.O_NOCTTY)
    peers[1].send(b"typed\r")
    assert os.read(console, 100) == b"typed\n"
    os.write(console, b"from user space")
    os.close(console)
    wait_for(lambda: b"from user space" in peers[1].heard())
    assert peers[1].do("heard").errors == 0


def share_with_8250(trigger):
    """Returns our port, after 8250_of has been given a UART on the same IRQ, and that one's."""
    rig("excuse rbr-empty")
    plug_in(other := "tl16c550c,io=0x200,irq=5,clock=14745600,gate=none")
    cells = {"interrupts-extended": interrupt(5, trigger)}
    enable("serial-taken", {**node(other.removesuffix(",gate=none")), **cells,
                            "compatible": "ns16550a"})
    rig("wire 0x200 plug")
    theirs = port_at(1)
    log = load_node(SINGLE, cells)
    rig("wire 0x100 plug")
    return theirs, log


@test(on=(ARM,), trigger=("level", "gpio-low"))
@slow.where(trigger="gpio-low")
def level_is_shared_with_another_driver(trigger):
    theirs, _ = share_with_8250(trigger)
    theirs.configure(921600)
    ours = Port()
    assert re.search(r"ttyS1, ace_uart", system.read("/proc/interrupts"))
    # Thousands of interrupts in a row that are not ours, and no storm.
    check_echo([theirs], 40000)
    theirs.configure(115200)
    check_echo([ours, theirs], 3000)
    assert (ours.attribute("service"), ours.attribute("recovered_stuck_irq")) == ("interrupts", "0")
    ours.close()
    check_echo([theirs])


@test(on=(ARM,))
def edge_is_not_shared_with_another_driver():
    theirs, log = share_with_8250("gpio-rising")
    assert log.lines("is taken", "only a level-triggered IRQ") and not our_lines()
    check_echo([theirs])


@test(on=(ARM,), trigger=("level", "gpio-low"))
@slow.where(trigger="gpio-low")
def stuck_level_does_not_hang_the_machine(trigger):
    """If its interrupts were claimed, the traffic would keep the kernel from disabling it."""
    log = load_node(SINGLE, {"interrupts-extended": interrupt(5, trigger)})
    port = Port(0, 38400, CRTSCTS)
    peer, data = Peer(baud=38400, settings="flow=rts"), noise(12000)
    peer.send(data)
    stick_irq(100 * MS)
    assert port.read(len(data), 2) == data and log.lines("Disabling IRQ")
    assert port.attribute("recovered_stuck_irq") == "1" and log.lines("IRQ has stopped working")

    port.close()
    port = Port()
    assert port.attribute("service") == "polling" and log.lines("is stuck")
    port.close()
    rig("irqfault 5 stuck=0")
    assert echo_at(32).attribute("service") == "interrupts"


@test(on=(ARM,))
def burst_of_other_interrupts_leaves_the_irq_on():
    """Thousands come with no pause in which a timer could run."""
    theirs, _ = share_with_8250("level")
    ours = Port()
    rig(f"after {100 * MS} irqfault 5 stuck=0")
    rig("irqfault 5 stuck=1")
    wait_for(lambda: not rig("pending").count)
    check_echo([ours, theirs])
    assert (ours.attribute("service"), ours.attribute("recovered_stuck_irq")) == ("interrupts", "0")


@test(on=(ARM,))
def unbinding_hangs_up_and_binding_starts_afresh():
    load(SINGLE)
    device, = (name for name in os.listdir(OF_DRIVER) if "serial" in name)
    port = Port()
    system.write(f"{OF_DRIVER}/unbind", device)
    assert port.hung_up() and not our_lines() and not system.claims()
    port.close()
    system.write(f"{OF_DRIVER}/bind", device)
    echo_at(32)


@test(on=(ARM,))
def setserial_cannot_move_it():
    load(SINGLE)
    before = setserial(0)
    for arguments in ("irq 0", "port 0x100", "baud_base 9600", "auto_irq autoconfig"):
        setserial(0, arguments, check=False)
    port = echo_at(32)
    assert setserial(0) == before and port.attribute("uartclk") == "14745600"
    assert port.attribute("service") == "interrupts"


@test(on=(ARM,))
def nothing_of_isa_is_touched():
    """The machine's I/O ports end at 0x7fff."""
    log = system.KernelLog()
    system.insmod("isapnp=1")
    for text in ("tl16c450,io=0x8000,irq=0", "io=0x8000,ports=auto", "emerald-mm-8,control=0x8000"):
        refusal(lambda: new_board(text), "no I/O port 0x8000", "mem=", error=errno.ENXIO)
    assert "no I/O port 0x8000" in acectl("scan --yes 0x8000-0x83ff", 1)
    assert rig("stats").cycles == 0

    plug_in(SINGLE)
    in_memory = f"tl16c550c,mem={BUS_ADDRESS + 0x100:#x}"
    per_cpu = re.search(r"(\d+):.*arch_timer", system.read("/proc/interrupts"))[1]
    for irq in (5, per_cpu, 9999):
        refusal(lambda: new_board(f"{in_memory},irq={irq}"), f"IRQ {irq} is out of range")
    new_board(in_memory)
    assert log.lines("only ISA IRQs can be found")
    assert echo_at(our_lines()[0]).attribute("service") == "polling"


@test(on=(ARM,))
def ports_behind_a_bridge_work():
    plug_in(SINGLE)
    system.insmod()
    assert "io=0x100" in acectl("scan --yes --add 0x100-0x13f")
    echo_at(our_lines()[0])


@test(on=(ARM,))
def cross_built_acectl():
    load(QUAD)
    rig("wire 0x100 plug")
    assert acectl("list").count("ttyS3") == 4
    acectl("test ttyS32 --plug")
    result = report("doctor")
    assert result["healthy"] and not result["unchecked"]
    assert "+board" not in acectl("save --dry-run")


@test(on=(ARM,))
def doctor_points_to_the_device_tree():
    load_node(SINGLE, {"interrupts-extended": interrupt(6), "clock-frequency": 1843200})
    said = acectl("doctor", 1)
    assert "Correct interrupts" in said and "Correct clock-frequency" in said
    assert "setserial" not in said and "jumper" not in said
