# SPDX-License-Identifier: GPL-2.0
"""kgdboc on our ports. One test, since the module stays loaded once the debugger has used it."""

import errno

from guest import system
from guest.bench import MS, QUAD, Peer, delete_board, noise, plug_in, refusal, wait_for
from guest.port import Port
from guest.registry import Machine, test

KGDBOC = "/sys/module/kgdboc/parameters/kgdboc"


def converse(peer, *lines, enter=lambda: system.write("/proc/sysrq-trigger", "g"), gap=MS):
    """Returns all that the debugger says. Everything is typed ahead, since it stops this test."""
    heard = peer.count_heard()
    for line in lines:
        peer.do("send", f"idle={100 * MS}")
        peer.send(line, f"gap={gap}")
    enter()
    wait_for(lambda: not peer.do("heard").unsent)
    return peer.heard()[heard:]


def check_kdb(peer, **options):
    said = converse(peer, b"lsmod\r", b"go\r", **options)
    assert b"Entering kdb" in said and b"kdb> lsmod\r\n" in said and b"\r\nace_uart " in said, said
    assert peer.do("heard").errors == 0


@test(on=(Machine("kgdb", "debug", "8250.nr_uarts=4 kgdboc=ttyS32,115200E7", keeps_driver=True),))
def kdb_and_gdb():
    log = system.KernelLog()
    plug_in(QUAD)
    system.insmod(f"board={QUAD},console=2:115200,rs485=off:off:off:high")
    peers = [Peer(0x100, 115200, "frame=7E1"), Peer(0x108), Peer(0x110)]
    wait_for(lambda: log.lines("Registered I/O driver kgdboc"))
    check_kdb(peers[0])
    assert peers[0].do("peek").dtr == 1
    refusal(lambda: system.write(KGDBOC, "ttyS35"), "ttyS35", "RS-485", error=errno.ENODEV)

    # On an open port, with output under way. Afterwards the tty goes on both ways.
    port, data = Port(1), bytes(byte | 0x80 for byte in noise(2000))
    system.write(KGDBOC, "ttyS33")
    port.write(data)
    check_kdb(peers[1])
    port.drain()
    assert bytes(byte for byte in peers[1].heard() if byte & 0x80) == data
    peers[1].send(b"for the program")
    assert port.read(patience=0.05) == b"for the program"

    # On the console, entered by a break and g.
    console = Port(2)
    system.write("/proc/sys/kernel/sysrq", 1)
    system.write(KGDBOC, "ttyS34")
    peers[2].do("send", f"idle={50 * MS}")
    peers[2].do("send", f"break={MS}")
    peers[2].send(b"g")
    check_kdb(peers[2], enter=lambda: None)

    # gdb's packets come at the full rate.
    system.write(KGDBOC, "ttyS32")
    assert b"$S05#b8" in converse(peers[0], b"$?#3f", b"+$?#3f", b"+$D#44", b"+", gap=0)

    # 8250's names are still its own.
    system.write(KGDBOC, "ttyS0")
    system.write(KGDBOC, "\n")
    port.close()
    console.close()
    delete_board("0x100")
    assert int(system.read("/sys/module/ace_uart/refcnt")) > 0
