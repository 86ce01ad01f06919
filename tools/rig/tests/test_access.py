# SPDX-License-Identifier: GPL-2.0
"""Registers that are not a PC's I/O ports: wide ones, and those behind a board's own accessors."""

from guest import system
from guest.bench import (addresses, check_echo, delete_board, load, new_board, our_lines, plug_in,
                         plugged, setserial, wait_for, with_peer)
from guest.control import rig
from guest.marks import needs, sample_of, slow
from guest.port import Port
from guest.registry import OLD_KERNELS, PC, PC_I386, test
from guest.tool import report

MARKS = [sample_of(*OLD_KERNELS)]

BOARD = "tl16c2550,mem=0xf0001000,shift=2,irq=5,clock=14745600,status=0xf0002000"
PLACES = (0xf0001000, 0xf0001020)
# serial_core's numbers for them.
IO_TYPES = {"io_width=2": "7", "io_width=2,big_endian=1": "7", "io_width=4": "3",
            "io_width=4,big_endian=1": "6"}


@test(on=(PC, PC_I386), bus=IO_TYPES)
@slow.where(on="6.1-i386")
def wide_registers(bus):
    load(f"{BOARD},{bus},enable=0xf0003000:0x80")
    ports = plugged(PLACES)
    check_echo(ports, 500)
    assert [ports[0].attribute(name) for name in ("io_type", "service", "status_state")] == [
        IO_TYPES[bus], "interrupts", "working"]
    assert rig("stats").strays == 0


@test()
def width_is_kept_in_the_description():
    load(f"{BOARD},io_width=4,big_endian=1".replace(",status=0xf0002000", ""))
    setserial(0, "uart none")
    description = report("save --dry-run")["files"][0]["added"][-1]
    delete_board("0xf0001000")
    new_board(",".join(description.split()[1:]))
    check_echo(plugged(PLACES[1:], first=1))


@test()
def posted_write_is_flushed_before_it_counts_as_done():
    """Outside the handler, a write that could lower the interrupt output is followed by a read."""
    load(BOARD)
    port = Port()
    before = rig("stats").cycles
    port.set_trigger(4)
    assert rig("stats").cycles - before == 2


@test()
def own_accessors():
    """The board's addresses, from 0x10, mean something only to its accessors."""
    plug_in("tl16c2550,io=0x210,irq=7,clock=7372800,status=0x230,enable=0x238:0x80")
    system.insmod("isapnp=0")
    system.insmod("accessors=2", "declared_board")
    ports = plugged(addresses(2, 0x210))
    check_echo(ports, 500)
    assert [ports[0].attribute(name) for name in ("uartclk", "service", "status_state")] == [
        "7372800", "interrupts", "working"]
    assert len(system.claims()) == 1 and rig("stats").strays == 0
    assert "Invalid" in setserial(0, "port 0x300", check=False)


@test()
def one_accessor_is_refused():
    system.insmod()
    log = system.KernelLog()
    system.insmod("accessors=1", "declared_board")
    assert log.lines("needs both read and write") and not our_lines()


@test()
@needs("helper-modules")
def serdev_client_drains_from_its_receive_callback():
    port, peer = with_peer("tl16c554a")
    system.insmod(f"fd={port.fd}", "serdev_client")
    peer.send(b"event")
    wait_for(lambda: system.read("/sys/module/serdev_client/parameters/received") == "5")
