# SPDX-License-Identifier: GPL-2.0
"""A fast path or a measured value needs proof, and what is proven is not tested again."""

import os
import subprocess
import time
from termios import INPCK, PARENB

from guest import mainline, system
from guest.bench import (CHIPS, FIRST, QUAD, Peer, check_echo, delete_board, load, new_board,
                         noise, plug_in, plugged, setserial, suspend)
from guest.control import rig
from guest.marks import needs, sample_of
from guest.port import TTY_NORMAL, TTY_PARITY, Port
from guest.profiles import PC_PROFILES
from guest.registry import OLD_PC_JIFFIES, PC, TWO_CPUS, TWO_CPUS_IN_TURN, test
from guest.tool import acectl, advice, follow, report

MARKS = [sample_of(*PC_PROFILES)]

BOARD = "io=0x100,irq=5"


def load_part(departures, keys="", chip="tl16c550c", clock=14745600):
    """The driver is told nothing of the chip but what keys say."""
    plug_in(f"{chip},{BOARD},clock={clock}" + "".join(f",{name}=1" for name in departures.split()))
    log = system.KernelLog()
    system.insmod(f"board={BOARD},{keys}".rstrip(","))
    return log


def attribute(name, line=32):
    return system.read(f"/sys/class/tty/ttyS{line}/{name}")


MISCOUNTS = ("extra_stop_bit", "divisor_plus_one", "extra_stop_bit divisor_plus_one")


@test(on=(PC, OLD_PC_JIFFIES), departures=MISCOUNTS, clock=(1843200, 24000000))
def clock_and_rates_are_right_on(departures, clock):
    load_part(departures, clock=clock)
    assert attribute("measured_clock") == str(clock)
    for baud in (300, clock // 16 // 12, clock // 16 // 2, clock // 16):
        peer, port = Peer(baud=baud), Port(0, baud)
        heard = peer.count_heard()
        port.write(b"U\0wire")
        assert peer.await_heard(heard + 6)[heard:] == b"U\0wire", baud
        port.close()


@test()
@needs("timers", "500-mips", "isa-bus", "no-debug")
def clock_that_a_later_run_contradicts_is_not_reported():
    """The part's rate is quadrupled behind the driver's back, late in the probe.

    Probes must be of about one length, or the change may come before the first run.
    """
    plug_in(f"tl16c450,{BOARD},clock=1843200,clock_jumper=1")
    system.insmod("isapnp=0")
    new_board(BOARD)
    cycles, seen = rig("stats").cycles, set()
    for percent in range(50, 75, 3):
        delete_board("0x100")
        rig("power")
        rig(f"after-access {cycles * percent // 100} poke 0x104 0x10")
        new_board(BOARD)
        seen.add(attribute("measured_clock"))
    assert seen == {"0"}


@test(departures=MISCOUNTS, keys=("", "clock=14745600", "clock=14745600,skip_test"))
def tools_accept_the_right_clock_on(departures, keys):
    log = load_part(departures, keys)
    acectl("doctor")
    acectl("test ttyS32")
    assert not log.lines("clock")


@test()
def tools_refuse_a_clock_that_is_a_stop_bit_slow():
    load_part("", "clock=16000000,skip_test")
    said = acectl("test ttyS32", 1)
    assert "0.92 times the rate" in said, said


@test(chip=("tl16c450", "tl16c550c", "tl16c2550"), keys=("", ",skip_test"))
def loopback_that_takes_no_time(chip, keys):
    plug_in(f"{chip},{BOARD},instant_loopback=1")
    system.insmod("isapnp=0")
    assert "needs clock=" in acectl(f"add {BOARD}") and attribute("measured_clock") == "0"
    delete_board("0x100")
    new_board(f"{BOARD},clock=1843200{keys}")
    steps = report("test ttyS32")["steps"]
    assert [step.get("reason") for step in steps if "time" in step["name"]] == ["cannot be timed"]
    acectl("doctor")


@test(chip=CHIPS, clock=(1843200, 14745600))
@needs("500-mips", "isa-bus", "timers", "ti-chips", "usual-costs")
def probe_of_one_chip_is_quick(chip, clock):
    board = f"{chip},io={FIRST[chip]:#x},irq=3"
    plug_in(f"{board},clock={clock}")
    system.insmod("isapnp=0")
    times = []
    for turn in range(40):
        time.sleep(turn * 0.00037)
        started = time.monotonic()
        new_board(board)
        times.append(time.monotonic() - started)
        assert attribute("measured_clock") == str(clock)
        assert attribute("bursts") == str(int(chip != "tl16c450"))
        delete_board(hex(FIRST[chip]))
    print(f"at most {max(times) * 1000:.1f} ms")
    assert max(times) < 0.030


def check_bad_bytes_are_marked(peer, opens):
    """One bad byte a message, and a new open for each."""
    for position in range(opens):
        data, port = noise(12, position), Port(0, 9600, PARENB, INPCK)
        port.show_flags()
        peer.send(data[:position])
        peer.send(data[position:position + 1], "error=parity")
        peer.send(data[position + 1:])
        assert port.read_flagged(0.03) == [(TTY_PARITY if index == position else TTY_NORMAL, byte)
                                           for index, byte in enumerate(data)], position
        port.close()


@test(chip=("tg16c550m", "tl16c550c"), named=(False, True))
def part_that_never_sets_lsr_bit_7_passes_no_bad_byte(chip, named):
    load_part("no_fifo_error", f"chip={chip}" * named, chip)
    assert "as 8250 does" in acectl("doctor") and "as 8250 does" in acectl("test ttyS32")
    check_bad_bytes_are_marked(Peer(0x100, 9600, "frame=8E1"), 12)


@test(case=("tg16c550m::0", "tg16c550m:chip=16550a:0", "tg16c550m:chip=tg16c550m:1", "tl16c550c::1",
            "tl16c550c,fake_autoflow=1:chip=tl16c550c:0"))
def part_on_which_no_error_can_be_forced(case):
    """It keeps bursts only if it was named, or its autoflow works."""
    chip, keys, bursts = case.split(":")
    load_part("latched_frame" if bursts == "1" else "latched_frame no_fifo_error", keys, chip)
    assert attribute("bursts") == bursts
    check_bad_bytes_are_marked(Peer(0x100, 9600, "frame=8E1"), 8)


@test()
def disproof_of_bursts_outlasts_a_close():
    load_part("latched_frame no_fifo_error")
    check_bad_bytes_are_marked(Peer(0x100, 9600, "frame=8E1"), 8)
    assert attribute("bursts") == "0"


@test(irq=("5", "auto"), status=("", ",status=0x140", ",status=auto"))
def thre_latch_that_ier_does_not_lower(irq, status):
    plug_in(f"{QUAD},latched_thre=1,status=0x140")
    log = system.KernelLog()
    system.insmod(f"board=tl16c554a,io=0x100,irq={irq}{status}")
    for _ in range(2):
        ports = plugged([0x100, 0x108])
        check_echo(ports)
        assert {(port.attribute("service"), port.attribute("status_state")) for port in ports} == {
            ("interrupts", "working" if status else "none")}
        for port in ports:
            port.close()
    assert not log.lines("polling") and not rig("stats irq=5").level


@test(chip=("tl16c450", "tg16c550m", "tl16c550c"), keys=("", "rs485"))
def loopback_that_keeps_the_pins_asserts_none(chip, keys):
    plug_in(f"{chip},{BOARD},loopback_keeps_pins=1")
    peer = Peer()
    system.insmod(f"board={BOARD},{keys}".rstrip(","))
    assert not any(peer.edges(pin) for pin in ("dtr", "rts", "out1", "break"))


@test()
def loopback_that_drives_txd_is_silent_under_skip_test():
    plug_in(f"tl16c550c,{BOARD},loopback_drives_txd=1")
    peer = Peer()
    peer.do("trace")
    system.insmod(f"board={BOARD},skip_test,clock=1843200")
    acectl("doctor")
    assert not peer.do("edges").numbers("edges")


def pulses_of(action):
    """How often the IRQ rises for it."""
    before = rig("stats irq=5").edges
    action()
    return rig("stats irq=5").edges - before


@test(event=("nothing", "irq", "address", "resume", "check", "fault"))
def irq_is_tested_only_while_unproven(event):
    load(f"{QUAD},status=0x140")
    assert pulses_of(lambda: Port().close())
    if event == "irq":
        system.shell("/usr/bin/setserial /dev/ttyS32 irq 7")
        assert pulses_of(lambda: setserial(0, "irq 5"))
    elif event == "address":
        setserial(1, "uart none")
        assert pulses_of(lambda: setserial(0, "port 0x108"))
    elif event == "resume":
        suspend()
        assert attribute("irq_state") == "untested" and pulses_of(lambda: Port().close())
    elif event == "check":
        assert pulses_of(lambda: acectl("doctor"))
    elif event == "fault":
        peer, port = Peer(baud=300), Port(0, 300)
        rig("irqfault 5 lose=100000")
        peer.send(noise(200))
        assert port.read(200, 2) and port.attribute("recovered_stuck_irq") == "1"
        port.close()
        port = Port()
        assert port.attribute("irq_state") == "failed"
        port.close()
        rig("irqfault 5 lose=0")
        peer.do("wire", "none")
        Port().close()
    assert not pulses_of(lambda: Port().close()) and attribute("irq_state") == "working"


def cost_of_open(path):
    """Bus cycles, and the time in ns of the quickest of several."""
    costs = []
    for _ in range(5):
        before = rig("stats")
        fd = os.open(path, os.O_RDWR | os.O_NONBLOCK)
        after = rig("stats")
        os.close(fd)
        time.sleep(0.01)
        costs.append((after.cycles - before.cycles, after.time - before.time))
    return max(cycles for cycles, _ in costs[1:]), min(ns for _, ns in costs[1:])


@test(chip=("tl16c450", "tl16c554a"))
@needs("usual-costs")
def later_open_costs_no_more_than_under_8250(chip):
    plug_in(f"{chip},{BOARD},status=0x140")
    with mainline.lines([(0x100, 5, 1843200)]) as (path,):
        theirs = cost_of_open(path)
    system.insmod(f"board={chip},{BOARD},status=0x140")
    ours = cost_of_open("/dev/ttyS32")
    print(f"cycles and ns: {ours}, and under 8250 {theirs}")
    assert ours[0] <= theirs[0] and ours[1] <= theirs[1]


def keep_off_the_irqs_cpu():
    system.write("/proc/irq/5/smp_affinity", 1)
    os.sched_setaffinity(0, {1})


@test(on=(TWO_CPUS, TWO_CPUS_IN_TURN))
@needs("no-debug")
def status_register_passes_from_another_cpu():
    load(f"{QUAD},status=0x140")
    log, _ = system.KernelLog(), Port(1)
    keep_off_the_irqs_cpu()
    for _ in range(300):
        system.write("/sys/class/tty/ttyS32/check", 1)
        assert (attribute("irq_state"), attribute("status_state")) == ("working", "working")
    assert not log.lines("ttyS32")


@test(on=(TWO_CPUS, TWO_CPUS_IN_TURN), seconds=300)
@needs("no-debug")
def irq_of_a_console_passes_while_another_cpu_prints():
    plug_in(f"{QUAD},status=0x140")
    system.insmod(f"board={QUAD},status=0x140,console=0:115200")
    log = system.KernelLog()
    printer = subprocess.Popen(
        "while :; do echo '<2>a line of some length for the console' >/dev/kmsg; usleep 500; done",
        shell=True, preexec_fn=lambda: os.sched_setaffinity(0, {0}))
    os.sched_setaffinity(0, {1})
    try:
        for turn in range(20):
            time.sleep(turn * 0.0007)
            system.write("/sys/class/tty/ttyS32/check", 1)
            assert (attribute("irq_state"), attribute("status_state")) == ("working", "working")
    finally:
        printer.kill()
        printer.wait()
    assert not log.lines("polling")


@test(name=("16650", "16650V2", "16654", "16750", "16850", "16950"))
def larger_uart_types_are_driven_as_a_16550a(name):
    load(QUAD)
    setserial(0, f"uart {name} port 0x100 irq 5")
    assert "UART: 16550A" in setserial(0)
    ports = plugged([0x100])
    check_echo(ports)
    assert rig("peek 0x100").fcr & 1
    acectl("doctor")


@test(name=("16550", "16450"))
def doctor_names_the_type_that_turned_the_fifo_off(name):
    load(QUAD)
    setserial(0, f"uart {name}")
    peer, port = Peer(), Port()
    peer.do("inject", f"hex={noise(20).hex()}")
    port.read(patience=0.02)
    assert port.counts().overrun
    port.close()
    said = acectl("doctor", 1)
    assert "FIFO is off" in said and "crtscts" not in said
    for command in advice(said):
        follow(command)
    acectl("doctor")
    assert "UART: 16550A" in setserial(0)
