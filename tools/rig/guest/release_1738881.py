# SPDX-License-Identifier: GPL-2.0
"""Version 1 of the stored files, and the names of release 1738881 that 6aca0da's manual shows."""

from .releases import Board, Image, Make

DUAL, QUAD = range(0x100, 0x110, 8), range(0x100, 0x120, 8)
FAST_CHIP = "tl16c550c,io=0x100,irq=5,clock=14745600"

# The board on the bus, descriptions that all mean the same, and what the driver makes of them.
CHIP_NAMES = {
    "tl16c450": ("tl16c450,io=0x100,irq=5", ["tl16c450,io=0x100", "16450,io=0x100", "io=0x100"],
                 Board([0x100], chip_class="16450")),
    "tg16c550m": ("tg16c550m,io=0x100,irq=5", ["tg16c550m,io=0x100", "16550a,io=0x100"],
                  Board([0x100], chip_class="16550A")),
    "tl16c550c": ("tl16c550c,io=0x100,irq=5", ["tl16c550c,io=0x100", "16550a-autoflow,io=0x100"],
                  Board([0x100])),
    "tl16c2550": ("tl16c2550,io=0x100,irq=5", ["tl16c2550,io=0x100", "io=0x100,ports=2"],
                  Board(DUAL)),
    "tl16c554a": ("tl16c554a,io=0x100,irq=5", ["tl16c554a,io=0x100"], Board(QUAD)),
    "tl16pnp550a": ("tl16pnp550a,io=0x3e8,irq=5,clock=22118400,prescaler=6",
                    ["tl16pnp550a,io=0x3e8"], Board([0x3e8], clock=3686400)),
}
# A clock that is a little off shows that clock= was obeyed, and not measured.
BOARD_KEYS = {
    "spellings": ("tl16c550c,io=0x1a8,irq=7",
                  [" TL16C550C , IO=1A8H , Irq=7\n", "chip=tl16c550c,io=0X1A8",
                   "io=0x1a8,irq=auto,clock=auto,status=none,rs485=off"],
                  Board([0x1a8], 7)),
    "io": ("tl16c2550,io=0xfff8:0x2e8,irq=10:11", ["io=0xfff8:0x2e8,irq=10:11"],
           Board([0xfff8, 0x2e8], [10, 11])),
    "mem": ("tl16c2550,mem=0xf0001000,irq=5",
            ["tl16c2550,mem=0xf0001000", "mem=0xf0001000:0xf0001008,shift=0"],
            Board([0xf0001000, 0xf0001008])),
    "shift": ("tl16c2550,mem=0xf0001000,shift=4,irq=5", ["tl16c2550,mem=0xf0001000,shift=4"],
              Board([0xf0001000, 0xf0001080])),
    "irq-0": ("tl16c2550,io=0x100,irq=5", ["tl16c2550,io=0x100,irq=0"], Board(DUAL, 0)),
    "irq-each": ("tl16c554a,io=0x100,irq=5:7:10:11", ["tl16c554a,io=0x100,irq=5:0:auto:11"],
                 Board(QUAD, [5, 0, 10, 11])),
    "clock": (FAST_CHIP, ["io=0x100,clock=14750000", "io=0x100,clock=14.75MHz"],
              Board([0x100], clock=14750000)),
    "clock-lowest": ("tl16c550c,io=0x100,irq=5,clock=153600", ["io=0x100,clock=153.6kHz"],
                     Board([0x100], clock=153600)),
    "clock-highest": ("tl16c550c,io=0x100,irq=5,clock=100000000", ["io=0x100,clock=100MHz"],
                      Board([0x100], clock=100000000)),
    "intn-low": ("tl16c554a,io=0x100,irq=5,intn=low", ["tl16c554a,io=0x100,ports=1,intn=low"],
                 Board([0x100])),
    "intn-high": ("tl16c554a,io=0x100,irq=5,intn=high", ["tl16c554a,io=0x100,intn=high"],
                  Board(QUAD, out2_is_free=True)),
    "out2-0": ("tl16c550c,io=0x100,irq=5,gate=not-out2", ["io=0x100,out2=0"], Board([0x100])),
    "out2-1": ("tl16c550c,io=0x100,irq=5,gate=out2", ["io=0x100,out2=1"], Board([0x100])),
    "status-high": ("tl16c2550,io=0x100,irq=5,status=0x140",
                    ["tl16c2550,io=0x100,status=0x140",
                     "tl16c2550,io=0x100,status=0x140,status_type=high"],
                    Board(DUAL, reads_status=True)),
    "status-low": ("tl16c2550,io=0x100,irq=5,status=0x140,status_type=low",
                   ["tl16c2550,io=0x100,status=0x140,status_type=low"],
                   Board(DUAL, reads_status=True)),
    "status-index": ("tl16c2550,io=0x100,irq=5,status=0x140,status_type=index",
                     ["tl16c2550,io=0x100,status=0x140,status_type=index"],
                     Board(DUAL, reads_status=True)),
    "enable": ("tl16c550c,io=0x100,irq=5,enable=0x140:0x81", ["io=0x100,enable=0x140:0x81"],
               Board([0x100])),
    "rs485": ("tl16c2550,io=0x100,irq=5", ["rs485,io=0x100,ports=2", "io=0x100,ports=2,rs485=high"],
              Board(DUAL, rs485=["high", "high"])),
    "rs485-each": ("tl16c554a,io=0x100,irq=5", ["tl16c554a,io=0x100,rs485=low:off:high:off"],
                   Board(QUAD, rs485=["low", "off", "high", "off"])),
    "console-8N1": ("tl16c550c,io=0x100,irq=5",
                    ["io=0x100,console=0:115200n8", "io=0x100,console=0:115200n",
                     "io=0x100,console=0:115200"], Board([0x100], console=(0, 115200, "8N1"))),
    "console-7E1": ("tl16c2550,io=0x100,irq=5", ["tl16c2550,io=0x100,console=1:19200e7"],
                    Board(DUAL, console=(1, 19200, "7E1"))),
    "console-8O1": ("tl16c550c,io=0x100,irq=5", ["io=0x100,console=0:38400o8"],
                    Board([0x100], console=(0, 38400, "8O1"))),
    "line-4": ("tl16c2550,io=0x100,irq=5", ["tl16c2550,io=0x100,line=4"], Board(DUAL, line=4)),
    "line-255": ("tl16c550c,io=0x100,irq=5", ["io=0x100,line=255"], Board([0x100], line=255)),
}
KNOWN_BOARDS = {
    "accent": ("tl16c550c,io=0x330:0x338,irq=5", ["accent,irq=5"], Board([0x330, 0x338])),
    "ast-fourport": ("tl16c550c,io=0x1a0,ports=4,irq=5,gate=not-out2,status=0x1bf,"
                     "status_type=low,enable=0x1bf:0x80", ["ast-fourport,io=0x1a0"],
                     Board(range(0x1a0, 0x1c0, 8), reads_status=True)),
    "boca-1004": ("tl16c550c,io=0x100,ports=4,irq=5,status=0x107", ["boca-1004,io=0x100"],
                  Board(QUAD, reads_status=True)),
    "boca-1008": ("tl16c550c,io=0x100,ports=8,irq=5,status=0x107", ["boca-1008,io=0x100"],
                  Board(range(0x100, 0x140, 8), reads_status=True)),
    "boca-2016": ("tl16c550c,io=0x200,ports=16,irq=5,status=0x207:0x247",
                  ["boca-2016,io=0x200", "io=0x200,ports=16,status=0x207:0x247"],
                  Board(range(0x200, 0x280, 8), reads_status=True)),
    "hostess-4": ("tl16c550c,io=0x100,ports=4,irq=5,gate=not-out2,status=0x107,enable=0x107:0x0f",
                  ["hostess-4,io=0x100"], Board(QUAD, reads_status=True)),
    "hostess-8": ("tl16c550c,io=0x100,ports=8,irq=5,gate=not-out2,status=0x107,enable=0x107:0xff",
                  ["hostess-8,io=0x100"], Board(range(0x100, 0x140, 8), reads_status=True)),
    "ioat66": ("tl16c550c,io=0x220:0x228:0x240:0x248:0x260:0x268,irq=5,status=0x208", ["ioat66"],
               Board([0x220, 0x228, 0x240, 0x248, 0x260, 0x268], reads_status=True)),
    "tcom-4": ("tl16c550c,io=0x100,ports=4,irq=5,status=0x140,status_type=low",
               ["tcom-4,io=0x100"], Board(QUAD, reads_status=True)),
    "tcom-8": ("tl16c550c,io=0x100,ports=8,irq=5,status=0x140,status_type=low",
               ["tcom-8,io=0x100"], Board(range(0x100, 0x140, 8), reads_status=True)),
    "overridden": ("tl16c550c,io=0x100,ports=2,irq=5", ["boca-1008,io=0x100,ports=2,status=none"],
                   Board(DUAL)),
}

# The board on the bus, a description that does not spell out its IRQ, and the IRQ that it means.
IMPLIED_IRQS = {
    "irq-2": ("tl16c450,io=0x300,irq=9", "io=0x300,irq=2", 9),
    "accent": ("tl16c450,io=0x330:0x338,irq=5", "accent", 4),
}

# The text of a file in modprobe.d, the boards and cards on the bus, and what comes of them:
# boards, and spare lines by number. A card is given by its key in IMAGES.
MODPROBE_FILES = {
    "shipped": ("options ace_uart isapnp=0", ["defaults"], []),
    "shipped-examples": (
        "options ace_uart isapnp=0\n"
        "options ace_uart board=tl16c554a,io=0x100,irq=5\n"
        "options ace_uart board=tl16c2550,io=0x300,irq=10:11,clock=14.7456MHz,rs485,line=40",
        ["tl16c554a,io=0x100,irq=5", "tl16c2550,io=0x300,irq=10:11,clock=14745600"],
        [Board(QUAD), Board([0x300, 0x308], [10, 11], 14745600, line=40, rs485=["high", "high"])]),
    "lists": ("options ace_uart io=0x300,0x100 irq=0,5 chip=tl16c450,tl16c2550"
              " clock=1840000,14.75MHz",
              ["tl16c450,io=0x300,irq=7", "tl16c2550,io=0x100,irq=5,clock=14745600"],
              [Board([0x300], 0, 1840000, "16450"), Board(DUAL, 5, 14750000, line=33)]),
    "lists-of-one": ("options ace_uart io=0x100,0x300 irq=0 chip=tl16c2550 clock=1840000",
                     ["tl16c2550,io=0x100,irq=5", "tl16c2550,io=0x300,irq=7"],
                     [Board(DUAL, 0, 1840000), Board([0x300, 0x308], 0, 1840000, line=34)]),
    # The board at 0x200 is absent, and keeps its number.
    "order-of-names": ("options ace_uart isapnp=1 spare=2 board=io=0x108 io=0x200 board=io=0x100",
                       ["tl16c2550,io=0x100,irq=7", "defaults"],
                       [Board([0x108], 7), Board([0x100], 7, line=34), 35, 36,
                        Board([0x3e8], line=37, card=1)]),
    "board-stops-the-search": ("options ace_uart io=0x100", ["tl16c550c,io=0x100,irq=7",
                                                             "defaults"], [Board([0x100], 7)]),
    "card-not-named": ("options ace_uart isapnp=1", ["own-id"], []),
    "pnp_id": ("options ace_uart pnp_id=XYZ0001,aei0250", ["own-id"],
               [Board([0x228], 11, 22118400, card=1)]),
    "pnp-settings": ("options ace_uart board=pnp,id=AEI0250,irq=0,clock=22MHz,line=50,rs485=low",
                     ["own-id"], [Board([0x228], 0, 22000000, line=50, rs485=["low"], card=1)]),
    "pnp-console": ("options ace_uart board=pnp,id=ABC12EF,console=0:19200n8", ["defaults"],
                    [Board([0x3e8], console=(0, 19200, "8N1"), card=1)]),
}

# For each entry of boards[] in modules/release_1738881.c: its place, the board on the bus, and
# what the driver makes of it.
DECLARED_BOARDS = {
    "zeros": (0, "tl16c2550,io=0x100,irq=5", Board([0x100], 0)),
    "io": (1, "tl16c554a,io=0x100:0x108:0x200:0x208,irq=5:7:10:11,clock=14745600,intn=high",
           Board([0x100, 0x108, 0x200, 0x208], [5, 0, 10, 11], 14750000, line=40,
                 out2_is_free=True, rs485=["off", "high", "low", "off"],
                 console=(3, 19200, "7E1"))),
    "memory": (2, "tl16c2550,mem=0xf0001000,shift=2,irq=5,status=0xf0002000",
               Board([0xf0001000, 0xf0001020], reads_status=True)),
    "latch": (3, "tl16c550c,io=0x100,ports=2,irq=5,gate=not-out2,status=0x140,status_type=low,"
              "enable=0x148:0x81", Board(DUAL, reads_status=True)),
    "index": (4, "tl16c2550,io=0x100,irq=5,status=0x140,status_type=index",
              Board(DUAL, reads_status=True)),
}

# What the released acectl built from each source, and how it decoded the result.
IMAGES = {
    "every-flag": Image(
        source="--id ACE0550 --serial 0x1234abcd --name 'Released card' --prescaler 3"
               " --logical ACE0551 --compatible PNP0500 --compatible PNP0501"
               " --option 0x2e8:7:acceptable --option 0x220:10:preferred"
               " --option 0x100-0x3f8:2,3,4,5,6,7,10,11,12,15:usable --option 0x240::usable",
        eeprom="800004650550cdab3412910a1000820d0052656c656173656420636172641504650551021c41d005"
               "001c41d0050131014700e802e802080822800031004700200220020808220004310247000001f803"
               "080822f89e3102470040024002080838794f",
        decoded="""\
prescaler: 3
id: ACE0550
serial: 0x1234abcd
name: Released card
logical: ACE0551
  compatible: PNP0500
  compatible: PNP0501
  option: 0x2e8:7:acceptable
  option: 0x220:10:preferred
  option: 0x100-0x3f8:3,4,5,6,7,9,10,11,12,15:usable
  option: 0x240::usable
""",
        decoded_is_source=True, parameters="",
        board=Board([0x220], 10, 7372800, card=1)),
    "defaults": Image(
        source="--id ABC12EF --option 0x3e8:5",
        eeprom="0000044312ef01000000680a1000820b0053657269616c20706f727415044312ef021c41d0050130"
               "4700e803e8030808222000387932",
        decoded="""\
prescaler: 12
id: ABC12EF
serial: 0x00000001
name: Serial port
logical: ABC12EF
  compatible: PNP0501
  option: 0x3e8:5:acceptable
""",
        decoded_is_source=False, parameters="",
        board=Board([0x3e8], 5, 1843200, card=1)),
    "own-id": Image(
        source="--id=aei0250 --serial=77 --prescaler=1 --compatible=none --option=228h:11:usable",
        eeprom="c00004a902504d0000002c0a1000820b0053657269616c20706f72741504a9025002310247002802"
               "28020808220008387945",
        decoded="""\
prescaler: 1
id: AEI0250
serial: 0x0000004d
name: Serial port
logical: AEI0250
  option: 0x228:11:usable
""",
        decoded_is_source=False, parameters="pnp_id=AEI0250",
        board=Board([0x228], 11, 22118400, card=1)),
    "polled": Image(
        source="--id ACE0006 --prescaler 6 --option 0x248::preferred",
        eeprom="40000465000601000000cc0a1000820b0053657269616c20706f72741504650006021c41d0050131"
               "00470048024802080838798e",
        decoded="""\
prescaler: 6
id: ACE0006
serial: 0x00000001
name: Serial port
logical: ACE0006
  compatible: PNP0501
  option: 0x248::preferred
""",
        decoded_is_source=True, parameters="isapnp=1",
        board=Board([0x248], 0, 3686400, card=1)),
}

# Directories in sysfs, and their files' modes.
SYSFS_MODES = {
    "driver": ("/sys/bus/platform/drivers/ace_uart",
               {"new_board": 0o200, "delete_board": 0o200, "last_refusal": 0o400}),
    "parameters": ("/sys/module/ace_uart/parameters", {"isapnp": 0o444}),
    "card": ("/sys/bus/platform/devices/ace_uart_pnp.*.auto",
             {"id": 0o444, "name": 0o444, "serial": 0o444, "resources": 0o444,
              "resource_data": 0o444}),
    "port": ("/sys/class/tty/ttyS32", {
        "rx_trig_bytes": 0o644, "board_address": 0o444, "channel": 0o444, "chip_class": 0o444,
        "measured_clock": 0o444, "flow_control": 0o444, "irq_state": 0o444, "service": 0o444,
        "errors_frame": 0o444, "errors_parity": 0o444, "errors_break": 0o444,
        "errors_overrun": 0o444, "errors_buffer_overrun": 0o444,
        "recovered_lost_interrupt": 0o444, "recovered_lost_transmit": 0o444,
        "recovered_stuck_port": 0o444, "recovered_stuck_irq": 0o444,
        "recovered_modem_chatter": 0o444, "recovered_dead_chip": 0o444}),
}

# A port's counter file, its group and key in acectl's JSON, and commands to the models that
# make it count while the port is sending.
COUNTERS = {
    "errors_frame": ("errors", "frame", ["send 0x100 hex=55 error=framing"]),
    "errors_parity": ("errors", "parity", ["send 0x100 hex=5555 error=parity"]),
    "errors_break": ("errors", "break", ["send 0x100 break=5000000"]),
    "errors_overrun": ("errors", "overrun", ["inject 0x100 hex=" + "55" * 20]),
    "recovered_lost_interrupt": ("recoveries", "lost_interrupt",
                                 ["after 100000000 irqfault 5 lose=1",
                                  "after 101000000 send 0x100 hex=55"]),
    "recovered_lost_transmit": ("recoveries", "lost_transmit", ["fault 0x100 drop_thre=3"]),
    "recovered_stuck_port": ("recoveries", "stuck_port", ["fault 0x100 pending=1"]),
    "recovered_stuck_irq": ("recoveries", "stuck_irq",
                            ["irqfault 5 stuck=1", "every 20000000 send 0x100 hex=55"]),
    "recovered_modem_chatter": ("recoveries", "modem_chatter",
                                ["every 4000 pins 0x100 dsr=0",
                                 "after 2000 every 4000 pins 0x100 dsr=1",
                                 "after 50000000 cancel"]),
    "recovered_dead_chip": ("recoveries", "dead_chip", ["fault 0x100 dead=1"]),
}

# The boards on the bus, the module's parameters (None: not loaded), commands to the models,
# and runs of acectl in order: the arguments, the exit status, and output that the manual shows.
ACECTL_RUNS = {
    "no-driver": ([], None, [], [
        ("", 2, ""), ("frob", 2, ""), ("list --frob", 2, ""), ("add", 2, ""), ("remove", 2, ""),
        ("test", 2, ""), ("doctor 300", 2, ""), ("pnp decode", 2, ""), ("pnp build", 2, ""),
        ("pnp decode /dev/null", 1, ""), ("pnp decode /tmp/absent", 1, ""), ("doctor", 1, ""),
        ("list", 3, ""), ("add io=0x100", 3, ""), ("remove 0x100", 3, ""), ("test ttyS32", 3, "")]),
    "add-and-remove": (["tl16c2550,io=0x100,irq=5"], "isapnp=0", [], [
        ("list", 0, ""), ("add io=0x200", 1, ""), ("add io=100", 1, ""),
        ("add tl16c2550,io=0x100,irq=5", 0, "/dev/ttyS32\n/dev/ttyS33"), ("add io=0x100", 1, ""),
        ("remove 0x108", 1, ""), ("remove 0x100", 0, ""), ("remove 0x100", 1, ""),
        ("add tl16c2550,io=100h,line=40", 0, "/dev/ttyS40\n/dev/ttyS41")]),
    "test-and-doctor": (
        ["tl16c554a,io=0x100,irq=5", "tl16c550c,io=0x300,irq=7"],
        "board=tl16c554a,io=0x100,irq=5,rs485=off:off:off:high board=io=0x300,irq=10",
        ["wire 0x100 0x108", "wire 0x110 plug"], [
            ("test ttyS32", 0, "Passed."), ("test /dev/ttyS34 --plug", 0, "Passed."),
            ("test ttyS32 --cable ttyS33", 0, "Passed."), ("doctor 0x100", 0, ""),
            ("test ttyS32 --plug", 1, ""), ("test ttyS32 --cable ttyS34", 1, ""),
            ("test ttyS36", 1, ""), ("test ttyS0", 3, ""),
            ("doctor", 1, "ttyS36"), ("doctor 0x200", 1, "")]),
}

# The boards on the bus, the module's parameters, and what acectl list printed as a table and as
# JSON after ttyS33 was opened with CRTSCTS and given trigger 14.
LISTINGS = {"three-kinds": (
    ["tl16c2550,io=0x100,irq=5,clock=14745600", "tl16c450,mem=0xf0001000"],
    "board=tl16c2550,io=0x100,irq=5 board=mem=0xf0001000,irq=0 spare=1", """\
  PORT    CHIP                 ADDRESS    IRQ CLOCK     FLOW     TRIGGER ERRORS
Board 0x100
  ttyS32  16550A with autoflow 0x100      5   14745600  none     8       none
  ttyS33  16550A with autoflow 0x108      5   14745600  auto     14      none
Board 0xf0001000
  ttyS34  16450                0xf0001000 0   1843200   none     -       none
Spare lines
  ttyS35  none                 0          0   1843200   none     -       none
""", """\
{"boards": [
  {"address": "0x100", "ports": [
    {"name": "ttyS32", "channel": 0, "chip_class": "16550A with autoflow", "address": "0x100",
     "irq": 5, "irq_state": "untested", "clock": 14745600, "flow_control": "none",
     "trigger": 8,
     "errors": {"frame": 0, "parity": 0, "break": 0, "overrun": 0, "buffer_overrun": 0},
     "recoveries": {"lost_interrupt": 0, "lost_transmit": 0, "stuck_port": 0, "stuck_irq": 0,
                    "modem_chatter": 0, "dead_chip": 0}},
    {"name": "ttyS33", "channel": 1, "chip_class": "16550A with autoflow", "address": "0x108",
     "irq": 5, "irq_state": "working", "clock": 14745600, "flow_control": "auto",
     "trigger": 14,
     "errors": {"frame": 0, "parity": 0, "break": 0, "overrun": 0, "buffer_overrun": 0},
     "recoveries": {"lost_interrupt": 0, "lost_transmit": 0, "stuck_port": 0, "stuck_irq": 0,
                    "modem_chatter": 0, "dead_chip": 0}}]},
  {"address": "0xf0001000", "ports": [
    {"name": "ttyS34", "channel": 0, "chip_class": "16450", "address": "0xf0001000",
     "irq": 0, "irq_state": "none", "clock": 1843200, "flow_control": "none",
     "trigger": null,
     "errors": {"frame": 0, "parity": 0, "break": 0, "overrun": 0, "buffer_overrun": 0},
     "recoveries": {"lost_interrupt": 0, "lost_transmit": 0, "stuck_port": 0, "stuck_irq": 0,
                    "modem_chatter": 0, "dead_chip": 0}}]},
  {"address": null, "ports": [
    {"name": "ttyS35", "channel": 0, "chip_class": "none", "address": "0x0",
     "irq": 0, "irq_state": "none", "clock": 1843200, "flow_control": "none",
     "trigger": null,
     "errors": {"frame": 0, "parity": 0, "break": 0, "overrun": 0, "buffer_overrun": 0},
     "recoveries": {"lost_interrupt": 0, "lost_transmit": 0, "stuck_port": 0, "stuck_irq": 0,
                    "modem_chatter": 0, "dead_chip": 0}}]}
]}
""")}

# serial-ace.h: its constants, its enums, and the types of its structs' members.
HEADER_CONSTANTS = {"serial-ace.h": [
    "ACE_UART_NAME", "ACE_BOARD_PORTS", "ACE_PORTS_PER_STATUS", "ACE_BOARD_STATUSES",
    "ACE_IRQ_POLL", "ACE_IRQ_AUTO", "ACE_OUT2_SET", "ACE_OUT2_CLEAR", "ACE_OUT2_FREE",
    "ACE_STATUS_HIGH", "ACE_STATUS_LOW", "ACE_STATUS_INDEX",
    "ACE_RS485_OFF", "ACE_RS485_HIGH", "ACE_RS485_LOW"]}
HEADER_ENUMS = {"serial-ace.h": ["ace_out2", "ace_status_type", "ace_rs485_mode"]}
HEADER_STRUCTS = {"ace_board_desc": {
    "chip": "const char *", "nr_ports": "unsigned int", "mmio": "bool", "shift": "unsigned int",
    "address": "resource_size_t[16]", "irq_per_port": "bool", "irq": "int[16]",
    "clock": "unsigned int", "out2": "enum ace_out2", "status": "resource_size_t[2]",
    "status_type": "enum ace_status_type", "enable": "resource_size_t", "enable_value": "u8",
    "fixed_line": "bool", "line": "unsigned int", "rs485": "u8[16]", "console": "unsigned int",
    "console_options": "char[16]"}}

BUILT = ["ace_uart.ko", "tools/acectl/acectl"]
MODULE = ["stage/lib/modules/6.12/updates/ace_uart.ko"]
SUPPORT = ["stage/usr/local/sbin/acectl", "stage/usr/local/share/man/man8/acectl.8",
           "stage/etc/modprobe.d/ace_uart.conf", "stage/etc/udev/rules.d/60-ace_uart.rules"]

# Runs of make, in order, in one tree. host/release.py says what stands in for kbuild and the rig.
MAKE_RUNS = {"targets": [
    Make("KDIR={kernel}", makes=BUILT),
    Make("modules KERNEL_SRC={kernel}", makes=BUILT[:1], omits=BUILT[1:]),
    Make("acectl", makes=BUILT[1:], omits=BUILT[:1]),
    Make("modules_install KDIR={kernel} DESTDIR=stage", makes=MODULE, omits=SUPPORT),
    Make("support_install DESTDIR=stage", makes=SUPPORT, omits=MODULE),
    Make("support_install DESTDIR=stage PREFIX=/usr", makes=["stage/usr/sbin/acectl"]),
    Make("install KDIR={kernel} DESTDIR=stage", makes=MODULE + SUPPORT),
    Make("uninstall KDIR={kernel} DESTDIR=stage", removes=MODULE + SUPPORT),
    Make("install KDIR={kernel} DESTDIR=stage", makes=MODULE + SUPPORT),
    Make("support_uninstall DESTDIR=stage", removes=SUPPORT, keeps=MODULE),
    Make("deb", makes=["packages/built.deb"]),
    Make("patch", makes=["ace_uart.patch"]),
    Make("manual", makes=["manual/index.html"]),
    Make("clean", removes=[*BUILT, "packages/built.deb", "ace_uart.patch", "manual/index.html"]),
    *(Make(target, prints=["<rig "]) for target in ("demo", "shell", "bench", "test")),
]}
