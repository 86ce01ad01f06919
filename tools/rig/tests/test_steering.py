# SPDX-License-Identifier: GPL-2.0
"""How interrupts get from ports to the CPU: groupings, latches, status registers, and polling."""

import time

from guest import system
from guest.bench import QUAD, Peer, addresses, check_echo, load, noise, plug_in, plugged, suspend
from guest.control import rig
from guest.marks import also_on, needs, sample_of
from guest.port import Port, pump
from guest.profiles import PC_PROFILES, PLAIN_PROFILES, here
from guest.registry import test

MARKS = [sample_of(*PC_PROFILES)]

OCTAL = f"{QUAD},ports=8"


@test(irqs=("5:7:10:11", "5:7:7:5", "5:0:7:0"), status=("", ",status=0x140,status_type=index"))
def groupings(irqs, status):
    log = system.KernelLog()
    load(f"tl16c554a,io=0x100,irq={irqs},clock=14745600{status}")
    check_echo(plugged(addresses(4)), 600, patience=0.02)
    # After its first 256 bytes, at most 16 an interrupt, a stream may be swept.
    assert all(rig(f"stats irq={irq}").edges > 16 for irq in irqs.split(":") if irq != "0")
    assert not log.lines("polling")


@test()
def different_boards_on_one_irq():
    load(f"{QUAD},status=0x140", "tl16c450,io=0x200,irq=5,clock=1843200",
         "tg16c550m,io=0x208:0x280,irq=5,clock=1843200")
    check_echo(plugged([*addresses(4), 0x200, 0x208, 0x280], 19200), 300, patience=0.05)


@test(told=(True, False))
def latch(told):
    plug_in(f"{QUAD},enable=0x140:0x81")
    log = system.KernelLog()
    system.insmod(f"board={QUAD}" + ",enable=0x140:0x81" * told)
    check_echo(plugged(addresses(4)))
    suspend()
    check_echo([Port(index) for index in range(4)])
    assert bool(log.lines("polling")) != told


def idle_cycles_while_one_is_busy(places, busy):
    ports = [Port(index) for index in range(len(places))]
    peer, data = Peer(places[busy]), noise(400)
    peer.send(data[:40])
    assert ports[busy].read(40) == data[:40]
    idle = [hex(place) for place in places if place != places[busy]]
    before = sum(rig(f"stats {place}").cycles for place in idle)
    peer.send(data)
    assert ports[busy].read(len(data)) == data
    return sum(rig(f"stats {place}").cycles for place in idle) - before


@test(kind=("high", "low", "index"), place=("0x140", "0x107"))
def status_spares_idle_ports(kind, place):
    load(f"{OCTAL},status={place},status_type={kind}")
    assert idle_cycles_while_one_is_busy(addresses(8), 5) == 0
    assert not any(rig(f"stats {address:#x}").numbers("writes")[7] for address in addresses(8))


@test()
def idle_ports_cost_without_status():
    load(OCTAL)
    assert idle_cycles_while_one_is_busy(addresses(8), 5) > 300


@test(told=("status=0x150", "status=0x150,status_type=low", "status=0x150,status_type=index",
            "status=0x140,status_type=low", "status=0x140,status_type=index", "status=0x10f"))
def wrong_status(told):
    plug_in(f"{OCTAL},status=0x140,status_unused=0")
    log = system.KernelLog()
    system.insmod(f"board={OCTAL},{told}")
    check_echo(plugged(addresses(8)), 300, patience=0.02)
    assert log.lines("does not show", "status=")


# Each as its manual has it: the models' description, the user's, and the ports' addresses.
KNOWN = {
    "ast-fourport": ("io=0x1a0,ports=4,gate=not-out2,status=0x1bf,status_type=low,"
                     "enable=0x1bf:0x80", ",io=0x1a0", addresses(4, 0x1a0)),
    "boca-1004": ("io=0x100,ports=4,status=0x107", ",io=0x100", addresses(4)),
    "boca-1008": ("io=0x100,ports=8,status=0x107", ",io=0x100", addresses(8)),
    "boca-2016": ("io=0x200,ports=16,status=0x207:0x247", ",io=0x200", addresses(16, 0x200)),
    "hostess-4": ("io=0x240,ports=4,gate=not-out2,status=0x247,enable=0x247:0x0f", ",io=0x240",
                  addresses(4, 0x240)),
    "hostess-8": ("io=0x240,ports=8,gate=not-out2,status=0x247,enable=0x247:0xff", ",io=0x240",
                  addresses(8, 0x240)),
    "tcom-4": ("io=0x200,ports=4,status=0x240,status_type=low", ",io=0x200", addresses(4, 0x200)),
    "tcom-8": ("io=0x200,ports=8,status=0x240,status_type=low", ",io=0x200", addresses(8, 0x200)),
    "ioat66": ("io=0x220:0x228:0x240:0x248:0x260:0x268,status=0x208", "",
               (0x220, 0x228, 0x240, 0x248, 0x260, 0x268)),
    "accent": ("io=0x330:0x338", ",irq=5", (0x330, 0x338)),
}


@test(name=KNOWN)
def known_board(name):
    wiring, keys, places = KNOWN[name]
    plug_in(f"tg16c550m,irq=5,{wiring}")
    log = system.KernelLog()
    system.insmod(f"board={name}{keys}")
    check_echo(plugged(places, 38400), 100)
    assert len(log.lines("irq = 5", "115200")) == len(places)
    assert len(log.lines("ace_uart")) == len(places) + len(log.lines("driver for ISA"))
    assert (idle_cycles_while_one_is_busy(places, 1) == 0) == ("status" in wiring)
    assert rig("stats").strays == 0


@test()
def jumper_says_otherwise():
    plug_in(QUAD)
    log = system.KernelLog()
    system.insmod("board=tl16c554a,io=0x100,irq=7")
    for _ in range(2):
        ports = plugged([0x100], here().polled_baud(115200))
        check_echo(ports, 2000)
        ports[0].close()
    assert len(log.lines("ttyS32", "IRQ 7 never fires", "jumper", "BIOS", "LPC")) == 1


@test()
def wrong_irq_does_not_stall_the_right_ones():
    plug_in(QUAD)
    system.insmod("board=tl16c554a,io=0x100,irq=5:5:5:7")
    peer, port, data = Peer(), Port(), noise(3000)
    peer.send(data)
    for _ in range(10):
        Port(3).close()
    assert port.read(len(data), 0.02) == data


@test()
@also_on(*PLAIN_PROFILES)
def polling_keeps_up():
    load("tl16c554a,io=0x100,irq=0,clock=1843200")
    baud = here().polled_baud(115200)
    peers = [Peer(address, baud) for address in addresses(4)]
    ports = [Port(index, baud) for index in range(4)]
    data = {port: noise(4000, port.name) for port in ports}
    for peer, port in zip(peers, ports):
        peer.do("send", "idle=30000000")
        peer.send(data[port])
    assert pump(data, dict.fromkeys(ports, 4000)) == data
    for peer, port in zip(peers, ports):
        assert peer.await_heard(4000) == data[port] and port.counts().errors == 0
        starts = peer.do("times").numbers("starts")
        share = 3999 * 10e9 / baud / (starts[-1] - starts[0])
        print(f"{share:.1%} of line rate")
        # At one poll a tick, a FIFO that is not quite empty waits for the next.
        assert share >= (0.5 if here().tick else 0.95) and peer.do("peek").ier == 0


@test()
def polling_without_a_fifo():
    load("tl16c450,io=0x100,irq=0,clock=1843200")
    check_echo(plugged([0x100], here().polled_baud(38400, 1)), 500)


@test()
def polling_follows_the_rate_and_stops_at_close():
    load("tl16c554a,io=0x100,irq=0,clock=1843200")
    port = Port()

    def cycles_in_a_second():
        before = rig("stats").cycles
        time.sleep(1)
        return rig("stats").cycles - before

    for baud in (115200, 9600):
        port.configure(baud)
        interval, tick = 80 / baud, here().tick
        interval = max(interval // tick, 1) * tick if tick else interval
        assert 0.9 < cycles_in_a_second() * interval < 1.1
    port.close()
    assert cycles_in_a_second() == 0


@test()
@needs("500-mips", "isa-bus", "timers")
def writes_do_not_put_off_the_poll():
    load("tl16c450,io=0x100,irq=0,clock=1843200")
    peer, port, data = Peer(), Port(), noise(3000)
    peer.send(data)
    for count in range(400):
        port.write(b"x")
        # A sleep would end together with the poll's timer.
        until = time.monotonic() + 0.00015 + count % 50 * 1e-6
        while time.monotonic() < until:
            pass
    assert port.read(len(data)) == data


@test()
def polled_port_leaves_the_irq_to_its_owner():
    load(QUAD)
    system.shell("/usr/bin/setserial /dev/ttyS32 irq 4")
    check_echo(plugged([0x100]))
    assert not rig("peek 0x100").mcr & 8


@test()
def irq_is_tested_only_once_the_transmitter_has_room():
    load("tl16c450,io=0x100,irq=5,clock=1843200")
    system.shell("/usr/bin/setserial /dev/ttyS32 closing_wait none close_delay 0")
    log, port = system.KernelLog(), Port(0, 110)
    port.write(b"cut short")
    time.sleep(0.03)
    port.close()
    Port(0, 110)
    assert not log.lines("polling")
