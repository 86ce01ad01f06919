# SPDX-License-Identifier: GPL-2.0
"""Debian's serial programs, unchanged. Most of them retry, so the driver's counters are checked."""

import contextlib
import ctypes
import os
import re
import select
import shlex
import signal
import socket
import subprocess
import termios
import time

from guest import modbus, system
from guest.bench import (CHIPS, FIRST, MS, QUAD, Peer, addresses, check_echo, load, noise, plug_in,
                         plugged, wait_for)
from guest.control import rig
from guest.marks import needs, slow
from guest.port import N_PPS, RS485_HIGH, Port
from guest.registry import Machine, test

PROGRAMS = (Machine("programs", programs=True),)
CLONE_NEWNET = 0x40000000
POLLS = 1000
PPPD_SIGNALLED = 5


@contextlib.contextmanager
def running(command, **options):
    """A program that is killed at the end, even if it has left the test's process group."""
    with subprocess.Popen(shlex.split(f"/usr/bin/{command}"), bufsize=0,
                          **{"stdin": subprocess.DEVNULL, **options}) as process:
        try:
            yield process
        finally:
            process.kill()


def read_until(stream, ending, seconds=10):
    seen = b""
    while ending not in seen:
        assert select.select([stream], [], [], seconds)[0], (ending, seen)
        assert (more := os.read(stream.fileno(), 65536)), (ending, seen)
        seen += more
    return seen


def need_modules(*names):
    """Load those that the kernel does not have built in."""
    for name in names:
        if os.path.exists(f"/lib/modules/{name}.ko"):
            system.insmod(module=name)


def clean_counts(index=0):
    """The counters of a port that the programs have finished with. None may show an error."""
    with contextlib.closing(Port(index, baud=None)) as port:
        counts = port.counts()
    assert counts.errors == 0, counts
    return counts


def cabled_pair():
    load(QUAD)
    rig("wire 0x100 0x108")


def poll_modbus_slave(ports):
    """Have mbpoll read ten registers from the second port through the first, POLLS times."""
    request, reply = 8, 25
    with running("modbus-slave /dev/ttyS33 115200", stdout=subprocess.PIPE) as slave:
        read_until(slave.stdout, b"ready")
        with open("/tmp/polls", "w") as output, running(
                "mbpoll -m rtu -b 115200 -P even -a 1 -c 10 -l 11 /dev/ttyS32",
                stdout=output) as master:
            while ports[0].counts().rx <= POLLS * reply:
                time.sleep(0.1)
                assert (master.poll(), slave.poll()) == (None, None)
            # Before the signal, which may cut a poll short.
            counts, bus = [port.counts() for port in ports], rig("busstats 0x100")
            master.send_signal(signal.SIGINT)
            master.wait()
    report = system.read("/tmp/polls")
    received, errors = map(int, re.search(r"(\d+) received, (\d+) errors", report).groups())
    assert received >= POLLS and errors == 0
    assert report.count("[10]: \t1009\n") >= POLLS
    assert (bus.collisions, bus.truncated, counts[0].errors, counts[1].errors) == (0, 0, 0, 0)
    assert counts[0].tx >= POLLS * request and counts[1].tx >= POLLS * reply


@test(on=PROGRAMS)
def mbpoll_with_rs485_by_ioctl():
    load(QUAD)
    ports = [Port(0), Port(1)]
    for port in ports:
        port.set_rs485(RS485_HIGH)
    # Not sooner: opening the ports raised RTS.
    rig("bus 0x100 0x108")
    poll_modbus_slave(ports)


@test(on=PROGRAMS)
@needs("timers")
def mbpoll_with_three_slaves_that_frame_by_read():
    plug_in(QUAD)
    rig("bus 0x100 0x108 0x110 0x118")
    system.insmod(f"board={QUAD},rs485,rx_idle_bits=27")
    ports = [Port(index, 19200, termios.PARENB) for index in (1, 2, 3)]
    with contextlib.ExitStack() as stack:
        slaves = [stack.enter_context(modbus.slave(port, address, 100))
                  for address, port in enumerate(ports, 1)]
        with open("/tmp/polls", "w") as output, running(
                "mbpoll -m rtu -b 19200 -P even -a 1,2,3 -c 10 -l 11 /dev/ttyS32",
                stdout=output) as master:
            wait_for(lambda: time.sleep(0.1) or ports[2].counts().tx > 30 * 25, 20)
            assert [slave.poll() for slave in slaves] == [None] * 3
            bus = rig("busstats 0x100")
            master.send_signal(signal.SIGINT)
            master.wait()
    report = system.read("/tmp/polls")
    assert " 0 errors" in report and (bus.collisions, bus.truncated) == (0, 0)
    assert all(report.count(f"[10]: \t{address}009\n") >= 30 for address in (1, 2, 3))


@test(on=PROGRAMS, chip=("tl16c450", "tl16c554a"))
@slow
def mbpoll_with_rs485_by_board_key(chip):
    """On the bus from the start, so loading and opening must not drive it either."""
    board = f"{CHIPS[chip]},ports=2"
    plug_in(board)
    rig("bus 0x100 0x108")
    system.insmod(f"board={board},rs485")
    poll_modbus_slave([Port(0), Port(1)])


@test(on=PROGRAMS)
def zmodem():
    cabled_pair()
    data = noise(65536)
    os.makedirs("/tmp/received", exist_ok=True)
    with open("/tmp/sent", "wb") as file:
        file.write(data)
    near, far = Port(0), Port(1)
    for port in near, far:
        os.set_blocking(port.fd, True)
    with running("rz -q -y", stdin=far, stdout=far, cwd="/tmp/received") as receiver, \
            running("sz -q /tmp/sent", stdin=near, stdout=near) as sender:
        assert (sender.wait(), receiver.wait()) == (0, 0)
    with open("/tmp/received/sent", "rb") as file:
        assert file.read() == data
    # Escapes and headers add about 4%. More would be a block sent again.
    assert len(data) < clean_counts(0).tx < 1.05 * len(data)
    assert clean_counts(1).rx > len(data)


def enter_new_network():
    """Programs and sockets made from now on share no interface with earlier ones."""
    assert ctypes.CDLL(None).unshare(CLONE_NEWNET) == 0


def pppd(index, options):
    return running(f"pppd /dev/ttyS{32 + index} 921600 crtscts {options} nodetach noauth local"
                   " noccp noipv6", stdout=subprocess.PIPE)


def exchange_over_tcp(client, server, data):
    """Send the data both ways at once."""
    unsent, got = dict.fromkeys((client, server), data), dict.fromkeys((client, server), b"")
    while hungry := [end for end in got if len(got[end]) < len(data)]:
        readable, writable, _ = select.select(hungry, [end for end in got if unsent[end]], [], 5)
        assert readable or writable
        for end in writable:
            unsent[end] = unsent[end][end.send(unsent[end], socket.MSG_DONTWAIT):]
        for end in readable:
            got[end] += end.recv(65536)
    assert got[client] == got[server] == data


@test(on=PROGRAMS)
@slow
def pppd_with_crtscts():
    need_modules("slhc", "ppp_generic", "ppp_async")
    cabled_pair()
    data = noise(65536)
    enter_new_network()
    listener = socket.create_server(("", 5000))
    with pppd(0, "192.0.2.1:192.0.2.2 silent") as near:
        # Neither end may speak to a port that is still at its default rate.
        read_until(near.stdout, b"Connect:")
        enter_new_network()
        with pppd(1, "192.0.2.2:192.0.2.1") as far:
            for end in near, far:
                read_until(end.stdout, b"remote IP address")
            client = socket.socket()
            client.connect(("192.0.2.1", 5000))
            rig(f"every {10 * MS} stall {1 * MS}")
            exchange_over_tcp(client, listener.accept()[0], data)
            rig("cancel")
            # The stalls made the receivers hold the senders off.
            assert rig("events 0x100").fields["events"].count("rts:0") > 10
            for end in near, far:
                link = system.read(f"/proc/{end.pid}/net/dev").partition("ppp0:")[2].split()
                received, _, errors, dropped = map(int, link[:4])
                assert received > len(data) and (errors, dropped) == (0, 0)
            near.terminate()
            assert b"LCP terminated by peer" in far.stdout.read()
            assert near.wait() == PPPD_SIGNALLED
    assert min(clean_counts(0).rx, clean_counts(1).rx) > len(data)


@test(on=PROGRAMS)
def agetty_hangs_up_with_dcd():
    load(QUAD)
    peer = Peer(baud=9600)
    system.create("/tmp/login", '#!/bin/sh\necho "welcome, $2"\nexec sleep 1000\n')
    os.chmod("/tmp/login", 0o755)
    with running("agetty -L=never --noissue --login-program /tmp/login ttyS32 9600",
                 start_new_session=True) as session:
        wait_for(lambda: b"login: " in peer.heard())
        peer.send(b"operator\r")
        wait_for(lambda: b"welcome, operator\r\n" in peer.heard())
        assert session.poll() is None and peer.do("peek").dtr == 1
        peer.do("pins", "dcd=0")
        assert session.wait(1) == -signal.SIGHUP
        wait_for(lambda: peer.do("peek").dtr == 0)
    counts = clean_counts()
    assert (counts.rx, counts.dcd) == (len("operator\r"), 1)


@test(on=PROGRAMS)
def picocom():
    load(QUAD)
    peer = Peer(baud=57600, settings="frame=7E1")
    with running("picocom --baud 57600 --databits 7 --parity e --flow h /dev/ttyS32",
                 stdin=subprocess.PIPE, stdout=subprocess.PIPE) as terminal:
        read_until(terminal.stdout, b"Terminal ready")
        terminal.stdin.write(b"typed")
        assert peer.await_heard(5) == b"typed" and peer.do("heard").errors == 0
        peer.send(b"answered")
        read_until(terminal.stdout, b"answered")
        # Ctrl-A with Ctrl-T toggles DTR, with Ctrl-\ sends a break, and with Ctrl-X leaves.
        terminal.stdin.write(b"\x01\x14")
        wait_for(lambda: peer.do("peek").dtr == 0)
        terminal.stdin.write(b"\x01\x1c")
        read_until(terminal.stdout, b"break sent")
        assert peer.do("heard").breaks == 1
        terminal.stdin.write(b"\x01\x18")
        assert terminal.wait() == 0
    counts = clean_counts()
    assert (counts.tx, counts.rx) == (len("typed"), len("answered"))


@test(on=PROGRAMS)
def ldattach_and_ppstest():
    need_modules("pps_core", "pps-ldisc")
    load(QUAD)
    peer = Peer()
    peer.do("pins", "dcd=0")
    with running("ldattach --debug PPS /dev/ttyS32"):
        wait_for(lambda: os.path.exists("/dev/pps0"))
        assert system.read("/sys/class/pps/pps0/path") == "/dev/ttyS32"
        with running("ppstest /dev/pps0", stdout=subprocess.PIPE) as watcher:
            time.sleep(0.5)
            rig(f"every {1000 * MS} pins 0x100 dcd=1")
            rig(f"every {1000 * MS} after {100 * MS} pins 0x100 dcd=0")
            time.sleep(5.5)
            rig("cancel")
            report = read_until(watcher.stdout, b"sequence: 5\n").decode()
    pulses = [tuple(map(int, pulse)) for pulse in re.findall(
        r"assert (\d+), sequence: (\d+) - clear +(\d+), sequence: \2", report.replace(".", ""))]
    assert [number for _, number, _ in pulses] == [1, 2, 3, 4, 5]
    widths = [fall - rise for rise, _, fall in pulses]
    periods = [later[0] - pulse[0] for pulse, later in zip(pulses, pulses[1:])]
    # The two commands start a little apart, and the guest's clock may be 100 ppm out.
    for spans, nominal in (widths, 100 * MS), (periods, 1000 * MS):
        assert abs(spans[0] - nominal) < 500_000 and max(spans) - min(spans) < 20_000
    assert clean_counts().dcd == 10


@test(on=PROGRAMS, width=(500, MS))
@slow.where(width=500)
def pps_beside_saturated_ports(width):
    """Each pulse starts while the handler is at work, and a narrow one ends before it looks."""
    need_modules("pps_core", "pps-ldisc")
    load(QUAD)
    Peer().do("pins", "dcd=0")
    clock, busy = Port(), plugged(addresses(3, 0x108), 460800, first=1)
    clock.ask(termios.TIOCSETD, N_PPS)
    accesses = range(2000, 100000, 2003)
    for access in accesses:
        rig(f"after-access {access} pins 0x100 dcd=1")
        rig(f"after-access {access} after {width} pins 0x100 dcd=0")
    check_echo(busy, 20000)
    assert rig("pending").count == 0
    for edge in ("assert", "clear"):
        assert system.read(f"/sys/class/pps/pps0/{edge}").endswith(f"#{len(accesses)}")


@test(on=PROGRAMS, chip=CHIPS)
def pyserial(chip):
    import serial

    load(CHIPS[chip])
    rig(f"wire {FIRST[chip]:#x} plug")
    data = noise(1000)
    with serial.Serial("/dev/ttyS32", 38400, parity="O", stopbits=2, rtscts=True,
                       timeout=2) as port:
        port.write(data)
        port.flush()
        assert port.read(len(data)) == data and port.in_waiting == 0
        assert port.cts and port.dsr and port.cd
        port.dtr = False
        assert not (port.dsr or port.cd)
        # Not a standard rate, so it is set by BOTHER.
        port.baudrate = 14400
        port.set_low_latency_mode(True)
        port.write(b"line\nrest")
        assert port.readline() == b"line\n" and port.read(4) == b"rest"
    assert clean_counts().rx == len(data) + 9


@test(on=PROGRAMS)
@needs("linux-6.5")
def pyserial_lists_the_ports():
    """Before Linux 6.5, pyserial leaves out every port of a platform device, and 8250's too."""
    from serial.tools import list_ports

    load(QUAD)
    listed = {port.device for port in list_ports.comports()}
    assert listed >= {f"/dev/ttyS{line}" for line in range(32, 36)}
    assert [clean_counts(index).rx for index in range(4)] == [0] * 4


@test(on=PROGRAMS)
def ser2net_on_loopback():
    load(QUAD)
    peer, data = Peer(), noise(4096)
    enter_new_network()
    # The resolver takes a machine that has only 127.0.0.1 for one without IPv4.
    system.shell("ip link set lo up && ip address add 127.0.0.2/8 dev lo")
    system.create("/tmp/ser2net.yaml", "connection: &port\n"
                  "  accepter: tcp,127.0.0.1,2000\n"
                  "  connector: serialdev,/dev/ttyS32,115200n81,local\n")
    with running("ser2net -d -c /tmp/ser2net.yaml"), socket.socket() as client:
        wait_for(lambda: client.connect_ex(("127.0.0.1", 2000)) == 0)
        client.sendall(data)
        assert peer.await_heard(len(data)) == data
        peer.send(data[::-1])
        assert client.recv(len(data), socket.MSG_WAITALL) == data[::-1]
        client.close()
        wait_for(lambda: peer.do("peek").dtr == 0)
    counts = clean_counts()
    assert (counts.tx, counts.rx) == (len(data), len(data))
