# SPDX-License-Identifier: GPL-2.0
"""open_pins: a pin that is left out rises only when a program, flow control or RS-485 wants it."""

from termios import CRTSCTS, HUPCL, TIOCM_DTR, TIOCM_RTS, TIOCMGET, TIOCMSET

from guest import system
from guest.bench import QUAD, Peer, delete_board, load, noise, refusal, setserial, suspend
from guest.control import rig
from guest.marks import slow
from guest.port import RS485_HIGH, Port
from guest.registry import STOCK_KERNELS, Machine, test

from .test_programs import PROGRAMS

PINS = {"dtr": TIOCM_DTR, "rts": TIOCM_RTS}
RAISED = {"both": {"dtr", "rts"}, "dtr": {"dtr"}, "rts": {"rts"}, "none": set()}


def levels(peer, pin):
    return [level for _, level in peer.edges(pin)]


def check_pins(port, high):
    chip, shown = rig("peek 0x100"), port.ask(TIOCMGET)
    assert {pin for pin in PINS if getattr(chip, pin)} == high
    assert {pin for pin, bit in PINS.items() if shown & bit} == high


def check_open_pins(choice):
    peer, raised = Peer(), RAISED[choice]
    port = Port()
    Port(flags=0).close()
    for baud in (9600, 0, 19200):
        port.configure(baud)
    check_pins(port, raised)
    assert not any(levels(peer, pin) for pin in PINS.keys() - raised)

    for pin in PINS.keys() - raised:
        port.drive(PINS[pin])
        port.configure(4800)
        check_pins(port, raised | {pin})
        port.drive(PINS[pin], False)
        Port().close()
        check_pins(port, raised)
    port.ask(TIOCMSET, TIOCM_DTR | TIOCM_RTS)
    check_pins(port, set(PINS))
    port.close()
    port = Port()
    check_pins(port, raised)
    port.close()
    assert all(levels(peer, pin) == [1, 0, 1, 0] for pin in PINS.keys() - raised)


@test(on=STOCK_KERNELS, choice=RAISED)
@slow.where(on="6.1")
def only_a_program_raises_the_others(choice):
    load(QUAD)
    system.write("/sys/class/tty/ttyS32/open_pins", f"{choice}\n")
    assert system.read("/sys/class/tty/ttyS32/open_pins") == choice
    check_open_pins(choice)


@test(on=(Machine("built-in-pins", "built-in",
                  "console=ttynull ace_uart.board=io=0x100,irq=7,open_pins=none,line=32",
                  ("board tl16c550c io=0x100 irq=7",)),))
def in_a_kernel_tree():
    check_open_pins("none")
    delete_board("0x100")


def quiet_quad():
    load(QUAD, more="open_pins=none")
    return Peer()


@test()
def setserial_moves_no_pin():
    peer = quiet_quad()
    for words in ("", "irq 0", "uart 16450", "irq 5 autoconfig"):
        setserial(0, words)
    assert not levels(peer, "dtr") + levels(peer, "rts")
    refusal(lambda: Port().set_attribute("open_pins", "cts"), "both|dtr|rts|none")


@test()
def flow_control_gets_rts():
    peer, port = quiet_quad(), Port()
    port.configure(115200, CRTSCTS)
    check_pins(port, {"rts"})
    port.close()
    port = Port(0, None)
    check_pins(port, {"rts"})
    peer.send(noise(100))
    assert port.read(100) == noise(100) and not levels(peer, "dtr")


@test(on=STOCK_KERNELS[:2])
def rs485_gets_rts():
    peer, port = quiet_quad(), Port()
    port.set_rs485(RS485_HIGH)
    port.close()
    port = Port()
    port.write(b"frame")
    port.drain()
    assert peer.await_heard(5) == b"frame"
    port.read(patience=0.01)
    check_pins(port, set())
    port.set_rs485(0)
    check_pins(port, set())
    assert levels(peer, "rts") == [1, 0] and not levels(peer, "dtr")


@test()
def a_programs_pin_outlasts_a_suspend_and_a_close():
    peer, port = quiet_quad(), Port(cflag=HUPCL)
    port.drive(TIOCM_DTR)
    suspend(power_cut=False)
    check_pins(port, {"dtr"})
    port.close()
    check_pins(Port(0, None), {"dtr"})
    assert not levels(peer, "rts")


@test(on=PROGRAMS, choice=("both", "none"))
def rigctl_keys_the_radio_only_when_told(choice):
    load(QUAD, more=f"open_pins={choice}")
    peer = Peer()
    system.shell("/usr/bin/rigctl --model=1 --ptt-file=/dev/ttyS32 --ptt-type=RTS get_freq")
    assert bool(levels(peer, "rts")) == bool(levels(peer, "dtr")) == (choice == "both")
    if choice == "none":
        system.shell("/usr/bin/rigctl --model=1 --ptt-file=/dev/ttyS32 --ptt-type=RTS"
                     " set_ptt 1 set_ptt 0")
        assert levels(peer, "rts") == [1, 0] and not levels(peer, "dtr")


@test(on=PROGRAMS, choice=("both", "none"))
def pyserial_with_the_pins_cleared(choice):
    import serial

    load(QUAD, more=f"open_pins={choice}")
    peer, port = Peer(), serial.Serial()
    port.port, port.dtr, port.rts = "/dev/ttyS32", False, False
    port.open()
    port.baudrate = 115200
    assert levels(peer, "dtr") == levels(peer, "rts") == [1, 0] * (choice == "both")
    port.dtr = True
    assert rig("peek 0x100").dtr and not rig("peek 0x100").rts
