# SPDX-License-Identifier: GPL-2.0
"""Version 2 of the lines in modprobe.d, and the names that release 6aca0da's manual added."""

from .releases import Board

# A port's files in sysfs, and its answer to TIOCGRS485, where SAVED_FILES does not give them.
USUAL = dict(irq=5, uartclk=1843200, chip_class="16550A with autoflow", iomem_base="0x0",
             iomem_reg_shift=0, flags="0x0", close_delay=50, closing_wait=3000, custom_divisor=0,
             console="N", status_state="none", rx_trig_bytes=8, rx_hold=1, rx_idle_bits=0,
             xmit_fifo_size=16, rs485=(0, 0, 0))

# What the release's acectl save wrote; commands to the models, or a card by its name in IMAGES; and
# the ports that the release's driver made of that file. A spare line is None.
SAVED_FILES = {
    "settings": ("""\
# BEGIN acectl save, which rewrites the lines from here
# replace=1 overrides any other line for the same board.
options ace_uart board=io=0x300,ports=2,irq=7,clock=1843200,skip_test=1,console=1:19200e7,line=33,\
spd=vhi:normal,closing_wait=120:3000,replace=1
options ace_uart board=tl16c554a,io=0x100,irq=5:0:5:5,clock=14745600:14736000:14745600:14745600,\
status=0x140,status_type=high,line=40,rs485=off:off:low:off,rs485_delay_before=0:0:2:0,\
rs485_delay_after=0:0:3:0,rs485_rx_during_tx=0:0:1:0,fifo=1:0:1:1,rx_trig_bytes=0:0:14:0,\
rx_hold=1:1:1:0,rx_idle_bits=0:0:0:27,xmit_fifo_size=0:0:1:0,low_latency=1:0:0:0,\
spd=cust:normal:normal:normal,divisor=5:0:0:0,close_delay=7:50:50:50,\
closing_wait=65535:3000:3000:3000,replace=1
options ace_uart burst=0
# END acectl save
""", [
        "board tl16c554a io=0x100 irq=5 clock=14745600 status=0x140",
        "board tg16c550m io=0x300 ports=2 irq=7",
    ], {
        33: dict(USUAL, port="0x300", irq=7, chip_class="16550A", flags="0x60", closing_wait=120),
        34: dict(USUAL, port="0x308", irq=7, chip_class="16550A", flags="0x40", console="Y"),
        40: dict(USUAL, port="0x100", uartclk=14745600, flags="0x2030", close_delay=7,
                 closing_wait=65535, custom_divisor=5, status_state="working", rx_trig_bytes=1),
        41: dict(USUAL, port="0x108", irq=0, uartclk=14736000, chip_class="16450", rx_trig_bytes="",
                 xmit_fifo_size=1),
        42: dict(USUAL, port="0x110", uartclk=14745600, status_state="working", rx_trig_bytes=14,
                 xmit_fifo_size=1, rs485=(21, 2, 3)),
        43: dict(USUAL, port="0x118", uartclk=14745600, status_state="working", rx_trig_bytes=1,
                 rx_hold=0, rx_idle_bits=27),
    }),
    "own-lines": ("""\
# The scales
options ace_uart io=0x200 irq=5 rx_hold=0
options ace_uart board=tg16c550m,io=0x300,ports=2,irq=7,out2=free

# BEGIN acectl save, which rewrites the lines from here
# replace=1 overrides any other line for the same board.
options ace_uart board=io=0x200,irq=5,clock=1843200,line=32,spd=hi,replace=1
options ace_uart board=tg16c550m,io=0x300,ports=1,irq=7,clock=1843200,out2=free,line=33,replace=1
options ace_uart board=io=0x310,irq=7,clock=1843200,line=34,replace=1
options ace_uart rx_hold=0
# END acectl save
""", [
        "board tg16c550m io=0x300 ports=3 irq=7 gate=none",
        "board tl16c450 io=0x200 irq=5",
    ], {
        32: dict(USUAL, port="0x200", chip_class="16450", flags="0x10", rx_trig_bytes="", rx_hold=0,
                 xmit_fifo_size=1),
        33: dict(USUAL, port="0x300", irq=7, chip_class="16550A", rx_hold=0),
        34: dict(USUAL, port="0x310", irq=7, chip_class="16550A", rx_hold=0),
    }),
    "kinds": ("""\
options ace_uart isapnp=0

# BEGIN acectl save, which rewrites the lines from here
# replace=1 overrides any other line for the same board.
options ace_uart board=io=0x200,irq=3,clock=1843200,line=32,replace=1
options ace_uart board=io=0x208,irq=3,clock=1843200,line=33,replace=1
options ace_uart board=pnp,id=ABC12EF,clock=1843200,line=35,replace=1
options ace_uart board=emerald-mm-8p,control=0x300,io=0x100,irq=7,clock=1843200,interface=rs422,\
line=37,replace=1
options ace_uart board=ast-fourport,io=0x1a0,irq=10,clock=1843200,line=45,replace=1
options ace_uart board=tl16c2550,mem=0xf0001000,shift=2,irq=11,clock=1843200,line=49,replace=1
options ace_uart spare=1
# A PnP card that has no line here is left alone.
options ace_uart isapnp=0
softdep ace_uart pre: ace_uart_takeover
install ace_uart_takeover /usr/bin/acectl release 0x3e8
# END acectl save
""", [
        "1738881/defaults",
        "1738881/polled",
        "softboard emerald-mm-8p control=0x300 io=0x100 irq=7",
        "board tl16c550c io=0x1a0 ports=4 irq=10 gate=not-out2 status=0x1bf status_type=low"
        " enable=0x1bf:0x80",
        "board tl16c2550 mem=0xf0001000 shift=2 irq=11",
        "board tl16c2550 io=0x200 irq=3",
    ], {
        32: dict(USUAL, port="0x200", irq=3),
        33: dict(USUAL, port="0x208", irq=3),
        34: None,
        35: dict(USUAL, port="0x3E8"),
        37: dict(USUAL, port="0x100", irq=7, status_state="working"),
        38: dict(USUAL, port="0x108", irq=7, status_state="working"),
        39: dict(USUAL, port="0x110", irq=7, status_state="working"),
        40: dict(USUAL, port="0x118", irq=7, status_state="working"),
        41: dict(USUAL, port="0x120", irq=7, status_state="working"),
        42: dict(USUAL, port="0x128", irq=7, status_state="working"),
        43: dict(USUAL, port="0x130", irq=7, status_state="working"),
        44: dict(USUAL, port="0x138", irq=7, status_state="working"),
        45: dict(USUAL, port="0x1A0", irq=10, status_state="working"),
        46: dict(USUAL, port="0x1A8", irq=10, status_state="working"),
        47: dict(USUAL, port="0x1B0", irq=10, status_state="working"),
        48: dict(USUAL, port="0x1B8", irq=10, status_state="working"),
        49: dict(USUAL, port="0x0", irq=11, iomem_base="0xF0001000", iomem_reg_shift=2),
        50: dict(USUAL, port="0x0", irq=11, iomem_base="0xF0001020", iomem_reg_shift=2),
    }),
}

# The tables below have the forms of those in release_1738881.py.
CHIP_NAMES = {
    "other-maker": ("tl16c554a,io=0x100,irq=5", ["st16c554,io=0x100"],
                    Board(range(0x100, 0x120, 8))),
    "part-number": ("tg16c550m,io=0x100,irq=5", ["16C550,io=0x100"],
                    Board([0x100], chip_class="16550A")),
}
BOARD_KEYS = {
    "out2-free": ("tl16c550c,io=0x100,irq=5,gate=none", ["io=0x100,out2=free"],
                  Board([0x100], out2_is_free=True)),
    "io_width": ("tl16c550c,mem=0xf0001000,shift=2,io_width=4,big_endian=1,irq=5",
                 ["mem=0xf0001000,shift=2,io_width=4,big_endian",
                  "mem=0xf0001000,shift=2,io_width=32,big_endian=1"], Board([0xf0001000])),
    "rs485-1": ("tl16c550c,io=0x100,irq=5", ["io=0x100,rs485=1"], Board([0x100], rs485=["high"])),
    "console-capital": ("tl16c550c,io=0x100,irq=5", ["io=0x100,console=0:9600E7"],
                        Board([0x100], console=(0, 9600, "7E1"))),
}

# Keys for a one-port board, and what its files in sysfs then hold.
PORT_KEYS = {
    "skip_test": ("skip_test,clock=1843200", dict(flags="0x40")),
    "fourport": ("fourport", dict(flags="0x2")),
    "low_latency": ("low_latency", dict(flags="0x2000")),
    "spd-shi": ("spd=shi", dict(flags="0x1000")),
    "spd-warp": ("spd=warp", dict(flags="0x1010")),
    "rx_hold": ("rx_hold=0", dict(rx_hold=0)),
    "xmit_fifo_size": ("xmit_fifo_size=4", dict(xmit_fifo_limit=4)),
}

SYSFS_MODES = {
    "driver": ("/sys/bus/platform/drivers/ace_uart", {
        "refused_boards": 0o444, "scan": 0o600, "scan_progress": 0o444, "find_cards": 0o200}),
    "board": ("/sys/bus/platform/devices/ace_uart.*.auto", {"description": 0o444}),
    "port": ("/sys/class/tty/ttyS32", {
        "rx_hold": 0o644, "rx_idle_bits": 0o644, "xmit_fifo_limit": 0o644, "clear_counters": 0o200,
        "check": 0o200, "recovered_stuck_transmitter": 0o444, "recovered_overload": 0o444,
        "limits_exceeded": 0o444, "max_polled_baud": 0o444, "chip_state": 0o444,
        "status_state": 0o444, "irq_missing": 0o444, "irq_found": 0o444, "baud": 0o444,
        "frame": 0o444, "unreachable_baud": 0o444, "bytes_received": 0o400, "bytes_sent": 0o400,
        "changes_cts": 0o400, "changes_dsr": 0o400, "changes_ri": 0o400, "changes_dcd": 0o400,
        "pins": 0o400, "tx_queued": 0o400}),
}

ACECTL_RUNS: dict[str, object] = {
    "commands": (["tl16c2550,io=0x100,irq=5"], "isapnp=0", [], [
        ("--version", 0, ""), ("scan 0x100-0x11f --yes --add", 0, "0x100"),
        ("status", 0, "ttyS33"), ("status /dev/ttyS32 --json", 0, "ttyS32"), ("clear", 0, ""),
        ("clear ttyS32", 0, ""), ("doctor ttyS32 --json", 0, "{"), ("test ttyS32 --json", 0, "{"),
        ("save --dry-run", 0, "0x100"), ("release 0x2e8", 0, ""), ("pnp list --json", 0, "{"),
        ("pnp dump ABC12EF", 1, ""), ("trace", 2, ""), ("remove ttyS33", 0, ""),
        ("remove 0x100", 1, ""), ("add io=0x100,ports=auto,status=auto", 0, "/dev/ttyS33")]),
}

HEADER_STRUCTS = {
    "ace_board_desc": {"port_clock": "unsigned int[16]", "skip_test": "bool",
                       "io_width": "unsigned int", "big_endian": "bool",
                       "accessors": "struct ace_accessors"},
    "ace_accessors": {"read": "u8 (*)(void *, resource_size_t)",
                      "write": "void (*)(void *, resource_size_t, u8)", "context": "void *"},
}
