# SPDX-License-Identifier: GPL-2.0
"""Lines in modprobe.d mean what a person reads there, or are refused with the cause."""

from guest import system
from guest.bench import QUAD, load, our_lines, plug_in
from guest.marks import slow
from guest.registry import STOCK_KERNELS, test
from guest.tool import MODPROBE_FILE, acectl, install

OPTIONS = "options ace_uart"
BOARD = f"{OPTIONS} board=tl16c554a,io=0x100"


def load_file(text):
    """Returns what the driver logged if the load fails, or else None."""
    system.create(MODPROBE_FILE, f"{text}\n")
    log = system.KernelLog()
    system.shell("/usr/bin/modprobe ace_uart", check=False)
    return None if system.modules() else "\n".join(log.lines("ace_uart"))


def options_of_all():
    return {line: [system.read(f"/sys/class/tty/ttyS{line}/{name}")
                   for name in ("port", "irq", "flow_control", "flags", "type")]
            for line in our_lines()}


def two_boards():
    plug_in(QUAD)
    plug_in("tl16c450,io=0x200,irq=7")
    install()


@test(on=STOCK_KERNELS[::2])
@slow.where(on="6.1-i386")
def what_could_be_misread_is_refused():
    two_boards()
    for text, cause in (
            (f"{BOARD} # rs485 not fitted yet", "comment"),
            (f"{BOARD} # low_latency off for now", "comment"),
            (f"{BOARD} # fourport card", "comment"),
            (f"{BOARD} #no rs485", "comment"),
            (f"{BOARD} # later rs485=low", "comment"),
            (f"{BOARD} #was irq=7", "comment"),
            (f"{OPTIONS} io=0x100 #old: rs485=low", "comment"),
            (f"{OPTIONS} isapnp=0 #try rs485=low\n{OPTIONS} io=0x200", "comment"),
            (f"{BOARD} rs485 = low", "no value"),
            (f"{BOARD} rs485 off", "no value"),
            (f"{BOARD} rs485= low", "no value"),
            (f"{BOARD},rs485 = low", "no spaces"),
            (f"{BOARD},rs485 =low", "no spaces"),
            (f"{BOARD},RS485 off", "no spaces"),
            (f"{BOARD},rs485= low", "rs485=: give one of"),
            (f"{BOARD},low_latency 0", "no spaces"),
            (f"{BOARD} fifo off", "no value"),
            (f"{BOARD} burst off", "no value"),
            (f"{BOARD} isapnp off", "no value"),
            (f"{BOARD},\\\r\n  rs485=low\r", "CRLF"),
            (f"{BOARD}, rs485,line=40", "ends in a comma"),
            (f"{BOARD} rs485=low\n{OPTIONS} io=0x200", "may be for the board"),
            (f"{OPTIONS} io=0x200\n{BOARD} rs485=low", "may be for the board"),
            (f"{OPTIONS} rs485=low board=io=0x100\n{OPTIONS} io=0x200", "may be for the board"),
            (f"{BOARD},rs485 Off", "no spaces"),
            (f"{OPTIONS} io=0x100 rs485=low\n{OPTIONS} io=0x200", "one for each address"),
            (f"{BOARD}\n{OPTIONS} spare=4 line=4", "spare=N,line=N")):
        assert cause in (load_file(text) or "it loaded"), text
        assert "/etc/modprobe.d" in acectl("doctor", 1), text


@test()
def harmless_comments_stay_so():
    two_boards()
    second = f"\n{OPTIONS} io=0x200 irq=7\n{OPTIONS} spare=1 burst=0"
    assert not load_file(BOARD + second)
    wanted = options_of_all()
    for comment in ("# cabinet 2", "#rs485=low", "# replace the fifo in 2027",
                    "# line 2, port 0 = off", "# the spare board has no irq", "#turn off later"):
        system.rmmod()
        assert not load_file(f"{BOARD} {comment}{second}"), comment
        assert options_of_all() == wanted, comment
    acectl("doctor")


@test()
def doctor_finds_what_the_kernel_cannot_see():
    two_boards()
    for text, words in (
            (f"# Mine\n{BOARD} # or io=0x200", ("ace_uart.conf:2", "'io' in this comment")),
            (f'{BOARD} # 19" rack\n{OPTIONS} board=io=0x200', ("hides",)),
            (f"{BOARD} irg=5", ("'irg' is no parameter", "nearest is irq=")),
            (f"{BOARD} \\\n baud_base=921600", ("ace_uart.conf:1", "nearest is clock=")),
            (f"{BOARD} RS485=1", ("nearest is rs485=",)),
            (f"{BOARD} \\\r\n irq=5\r", ("CRLF",))):
        assert not load_file(text), text
        said = acectl("doctor", 1)
        assert all(word in said for word in words), said
        system.rmmod()


@test()
def spare_lines_keep_a_scripts_names():
    system.insmod("isapnp=0 spare=4 line=4")
    assert our_lines() == [4, 5, 6, 7]
    system.rmmod()
    load(QUAD, more="spare=2,line=4")
    assert our_lines() == [4, 5, 32, 33, 34, 35]
