# SPDX-License-Identifier: GPL-2.0
"""Cards that act on a read, and another driver's port on our IRQ. None of them may be upset."""

import contextlib
import subprocess
import time

from guest import mainline, system
from guest.bench import (DRIVER, QUAD, Peer, delete_board, new_board, noise, plug_in, refusal,
                         setserial, suspend, wait_for)
from guest.control import WINDOW, rig
from guest.marks import sample_of, slow
from guest.port import Port
from guest.profiles import PC_PROFILES
from guest.registry import PC, PC_8259, TWO_CPUS, TWO_CPUS_IN_TURN, test
from guest.tool import acectl, apply, install, modprobe, report

MARKS = [sample_of(*PC_PROFILES)]

NEIGHBOURS = {"watchdog": 0x443, "wdt500": 0x240, "dac": 0x280, "ne2000": 0x300}
# Any read upsets the DAC, and so does the one that looks for a UART.
SPARE_THE_DAC = "--exclude 0x280-0x28f"
LIVE_PORT, LSR = 0x2e8, 5


def plug_in_neighbours():
    for kind, address in NEIGHBOURS.items():
        rig(f"bystander {kind} io={address}")


def upset():
    counts = {kind: rig(f"bystanderstats {address}") for kind, address in NEIGHBOURS.items()}
    return [kind for kind, count in counts.items() if count.actions or count.writes]


def reads_beyond(*boards):
    """The addresses that were read since the last call, but for those of these boards."""
    return [address for address in rig("touched").numbers("reads")
            if address < WINDOW and not any(address in board for board in boards)]


@contextlib.contextmanager
def live_8250_port(irq=5):
    """Yields a check that the port, which receives all the time, still does."""
    plug_in(f"tl16c450,io={LIVE_PORT},irq={irq},clock=1843200")
    with mainline.ports([LIVE_PORT], irq, 1843200) as (port,):
        peer = Peer(LIVE_PORT)
        reader = subprocess.Popen(["cat", port.path], stdout=subprocess.DEVNULL)
        # For longer than the 300 s that a test may take.
        peer.send(noise(64), "repeat=56000")

        def check(after):
            before = port.counts().rx
            try:
                wait_for(lambda: port.counts().rx > before + 32, 0.5)
            except AssertionError:
                raise AssertionError(f"8250's port is deaf after {after}") from None
        try:
            yield check
        finally:
            reader.kill()
            reader.wait()


@test()
def no_alias_of_a_motherboard_port_is_read():
    plug_in_neighbours()
    plug_in("tl16c554a,io=0x500,irq=5")
    plug_in("tl16c554a,io=0x800,irq=7")
    system.insmod("isapnp=0")
    rig("touched")
    boards = report(f"scan --yes 0x100-0xbff --status 0x400-0x4ff {SPARE_THE_DAC}")["boards"]
    assert [board["address"] for board in boards] == ["0x500"]
    new_board("io=0x500,ports=auto,status=auto")
    assert [address for address in reads_beyond() if address % 0x400 < 0x100] == []
    refusal(lambda: new_board("io=0x800,ports=auto"), "0x800", "ports=")
    new_board("io=0x800,ports=4,status=auto")
    assert reads_beyond(range(0x800, 0x820)) == [] and not upset()


@test()
def scan_reads_one_address_in_eight():
    """Besides, it tries the one address at which a known board of four ports has its register."""
    plug_in_neighbours()
    plug_in(QUAD)
    system.insmod("isapnp=0")
    rig("touched")
    acectl("scan --yes")
    assert [address for address in reads_beyond(range(0x100, 0x120))
            if address % 8 != LSR] == [0x140]
    assert upset() == ["dac"]
    new_board("io=0x100,ports=auto,status=auto")
    assert reads_beyond(range(0x100, 0x120)) == [0x120 + LSR, 0x140]


@test(typed=("--exclude 0x280-0x28f --exclude 0x140-0x140", "--exclude 280h-28Fh --exclude 0x540"))
def excluded_ranges_and_their_aliases_are_not_read(typed):
    plug_in_neighbours()
    plug_in(QUAD)
    system.insmod("isapnp=0")
    rig("touched")
    assert len(report(f"scan --yes 0x100-0x7ff {typed} --status 0x280-0x28f")["boards"]) == 1
    assert [address for address in reads_beyond()
            if address % 0x400 in (0x140, *range(0x280, 0x290))] == []
    assert not upset()


@test()
def prompt_names_the_risks():
    said = subprocess.run(["acectl", "scan"], input="n\n", text=True, capture_output=True).stderr
    assert all(word in said for word in ("watchdog", "DAC", "network card", "--exclude"))


@test()
def bad_ranges_are_refused():
    system.insmod("isapnp=0")
    for words in ("--exclude", "--exclude 0x2zz", "--status 0x300-0x200", "--status 0x60"):
        assert words.split()[-1] in acectl(f"scan --yes {words}", 2)
    assert "the limit is" in acectl("scan --yes" + " --exclude 0x300" * 100, 2)
    for text, word in (("0x100-0x3ff,exclude=0x2zz", "0x2zz"), ("0x100-0x3ff,skip=0x200", "skip")):
        refusal(lambda: system.write(f"{DRIVER}/scan", text), word)
    assert not rig("stats").cycles


@test(seconds=300)
def every_command_and_load_beside_them():
    plug_in_neighbours()
    plug_in("tl16c554a,io=0x100,irq=5,status=0x140")
    install()
    with live_8250_port() as check_8250:
        def step(name, action):
            action()
            check_8250(name)
            assert not upset(), name

        for parameters in ("", "isapnp=1", "spare=2", "io=0x100", "io=0x100 irq=7",
                           "board=io=0x100,ports=auto,status=auto"):
            step(parameters, lambda: system.insmod(parameters))
            step("rmmod", system.rmmod)
        step("modprobe", lambda: modprobe("options ace_uart io=0x100 irq=7 ports=4"))
        step("setserial", lambda: setserial(1, "auto_irq autoconfig"))
        step("suspend", lambda: suspend(power_cut=False))
        for command in ("list", "status", "doctor", "test ttyS32", "pnp list", "clear ttyS32",
                        "set ttyS32 baud=9600", "save", "check", "remove 0x100",
                        f"scan --yes {SPARE_THE_DAC}", f"scan --yes --add {SPARE_THE_DAC}",
                        "doctor", "remove 0x100", "add io=0x100,ports=auto,status=auto",
                        "remove 0x100"):
            step(command, lambda: system.shell(f"acectl {command}; [ $? -le 1 ]"))
        step("apply", lambda: apply("board io=0x100 ports=auto status=auto\n"))


@test(on=(TWO_CPUS_IN_TURN,), seconds=300, intn=("low", "high"))
@test(on=(PC, PC_8259, TWO_CPUS), seconds=300, intn=("low", "high"))
@slow.where(intn="high", on=("6.12", "8259", "smp"))
@slow.where(intn="low", on="two-cpus")
def port_of_8250_on_our_irq_goes_on(intn):
    """The board is jumpered to the IRQ that 8250 has, and is described on another."""
    plug_in(f"{QUAD},intn={intn}")
    system.insmod("isapnp=0")
    with live_8250_port() as check_8250:
        for turn in range(2):
            time.sleep(turn * 13e-6)
            for keys in ("irq=auto", "irq=7", "irq=7,status=auto"):
                new_board(f"tl16c554a,io=0x100,{keys}")
                check_8250(keys)
                Port(turn).close()
                check_8250("an open")
                system.write(f"/sys/class/tty/ttyS{32 + turn}/check", 1)
                check_8250("a check")
                delete_board("0x100")


@test(on=(PC, PC_8259))
def search_leaves_the_flags_of_irqs():
    """An open under 8250 bars its IRQ from probing. What 8250's own probe finds shows that flag."""
    def irq_that_8250_finds(path):
        system.shell(f"/usr/bin/setserial {path} irq 0")
        system.shell(f"/usr/bin/setserial {path} auto_irq autoconfig")
        return system.read("/sys/class/tty/ttyS2/irq")

    plug_in("tg16c550m,io=0x300,irq=7")
    plug_in(QUAD)
    with mainline.lines([(0x300, 7, 1843200)]) as (path,):
        assert irq_that_8250_finds(path) == "0"
        system.insmod("board=tl16c554a,io=0x100")
        system.rmmod()
        assert irq_that_8250_finds(path) == "0"
        system.shell(f"/usr/bin/setserial {path} ^auto_irq")
