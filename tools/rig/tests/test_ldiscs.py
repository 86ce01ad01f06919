# SPDX-License-Identifier: GPL-2.0
"""The kernel's line disciplines that write while they receive, or when they are woken to.

A small frame fits the FIFO, so the write itself empties the port's buffer. Large ones keep the
discipline waiting for write wakeups. Each test also runs on 8250, with the same expectations.
"""

import contextlib
import fcntl
import glob
import os
import re
import signal
import socket
import struct
import termios
import time
import tty

from guest import mainline, system
from guest.bench import QUAD, Peer, load, noise, plug_in
from guest.framing import (CAN_EXTENDED, DISC, DM, ECHO_REPLY, ECHO_REQUEST, HDLC_FLAG, SABM, UA,
                           UI, UIH, gsm_frame, icmp_packet, kiss_packet, ppp_contents, ppp_frame,
                           slcan_line, slip_contents, slip_frame)
from guest.marks import long, needs, slow
from guest.port import Port
from guest.registry import DEBUG_PC, LOCKDEP_PC, test

from .test_programs import PROGRAMS, need_modules

N_TTY, N_SLIP, N_MOUSE, N_PPP, N_AX25, N_SLCAN, N_GSM0710 = 0, 1, 2, 3, 5, 17, 21
SPIOCSTYPE, SERIO_VSXXXAA = 0x40047101, 8
SIOCSIFFLAGS, SIOCSIFADDR, SIOCSIFDSTADDR = 0x8914, 0x8916, 0x8918
SIOCSIFMTU, SIOCSIFTXQLEN, IFF_UP = 0x8922, 0x8943, 1
PPPIOCGCHAN, PPPIOCATTCHAN = 0x80047437, 0x40047438
PPPIOCNEWUNIT, PPPIOCCONNECT = 0xc004743e, 0x4004743a
GSMIOC_SETCONF, GSMIOC_GETFIRST = 0x404c4701, 0x80044704
ETH_P_AX25, ETH_P_IP = 0x0002, 0x0800
NEAR, FAR = "192.0.2.1", "192.0.2.2"
# More than the 4096 bytes that a port's buffer holds.
LARGE = 5000
# Seconds for bytes beyond those expected to show.
SETTLING = 0.05

(STOCK,) = PROGRAMS


def discipline_test(*machines):
    """With an IRQ and polled on each machine, and with 8250 on the first."""
    def register(function):
        test(on=machines[:1], driver=("8250",))(function)
        needs("own-machine").where(driver="8250")(function)
        needs("debian-kernel")(function)
        return test(on=machines, driver=("irq", "polled"))(function)

    return register


class Line:
    """A port and its far end, whose hearing is accounted for to the last byte."""

    def __init__(self, port, peer, baud):
        self.port, self.peer, self.baud = port, peer, baud
        self.accounted = 0

    def news(self, count):
        """All that the far end has heard since last time, after waiting for count bytes."""
        time.sleep(10 * count / self.baud)
        deadline = time.monotonic() + 2
        while self.peer.count_heard() < self.accounted + count and time.monotonic() < deadline:
            time.sleep(SETTLING)
        time.sleep(SETTLING)
        data = self.peer.do("heard", f"from={self.accounted}").data()
        self.accounted += len(data)
        return data

    def expect(self, *frames):
        wanted = b"".join(frames)
        heard = self.news(len(wanted))
        assert heard == wanted, (len(heard), len(wanted))


@contextlib.contextmanager
def open_port(driver):
    if driver == "8250":
        plug_in(QUAD)
        with mainline.ports([0x100], 5, 14745600) as (port,):
            yield port
    else:
        load(QUAD if driver == "irq" else QUAD.replace("irq=5", "irq=0"))
        with contextlib.closing(Port()) as port:
            yield port


@contextlib.contextmanager
def attached(driver, discipline, baud=115200, cflag=0, frame="8N1"):
    with open_port(driver) as port:
        assert port.attribute("irq") == ("0" if driver == "polled" else "5")
        port.configure(baud, cflag)
        line, before = Line(port, Peer(baud=baud, settings=f"frame={frame}"), baud), port.counts()
        port.ask(termios.TIOCSETD, discipline)
        try:
            yield line
        finally:
            port.ask(termios.TIOCSETD, N_TTY)
        line.expect()
        assert port.counts().errors == before.errors and line.peer.do("heard").errors == 0
    # After its first report, lockdep checks nothing more.
    if os.path.exists("/proc/lockdep_stats"):
        assert re.search(r"debug_locks: +(\d)", system.read("/proc/lockdep_stats"))[1] == "1"


def bring_up(interface, settings):
    """Settings are ioctls, each with a number or an IP address."""
    with socket.socket(type=socket.SOCK_DGRAM) as control:
        for request, value in {**settings, SIOCSIFFLAGS: IFF_UP}.items():
            field = (struct.pack("i", value) if isinstance(value, int)
                     else struct.pack("H2x4s", socket.AF_INET, socket.inet_aton(value)))
            fcntl.ioctl(control, request, struct.pack("16s16s", interface.encode(), field))


def bound_socket(family, kind, protocol, *address):
    link = socket.socket(family, kind, protocol)
    link.bind(address)
    link.settimeout(5)
    return link


@contextlib.contextmanager
def dec_pointer(driver, cflag=0):
    """A VSXXX mouse or tablet, whose driver has just asked it for a self-test."""
    need_modules("serport", "vsxxxaa")
    with attached(driver, N_MOUSE, 4800, termios.PARENB | termios.PARODD | cflag, "8O1") as line:
        line.port.ask(SPIOCSTYPE, SERIO_VSXXXAA)
        # The serio port exists for as long as a process waits in read().
        if not (reader := os.fork()):
            try:
                os.read(line.port.fd, 1)
            finally:
                os._exit(0)
        try:
            line.expect(b"T")
            yield line
        finally:
            os.kill(reader, signal.SIGKILL)
            os.waitpid(reader, 0)


def input_names(port):
    return [system.read(path)
            for path in glob.glob(f"/sys/class/tty/{port.name}/serio*/input/input*/name")]


@discipline_test(STOCK, DEBUG_PC, LOCKDEP_PC)
@slow.where(driver="polled", on="debug")
@long.where(on="lockdep")
def serport(driver):
    """The mouse's driver answers a self-test report under the lock that a wakeup takes."""
    with dec_pointer(driver) as line:
        line.peer.send(bytes.fromhex("a1020000"))
        line.expect(b"SRL")
        assert input_names(line.port) == ["DEC VSXXX-AA/-GA mouse"]


@discipline_test(STOCK)
def serport_held_by_cts(driver):
    """The answers are written a byte at a time, so only this makes them outgrow the FIFO."""
    with dec_pointer(driver, termios.CRTSCTS) as line:
        log, reports = system.KernelLog(), 6
        line.peer.do("pins", "cts=0")
        for _ in range(reports):
            line.peer.send(bytes.fromhex("a1040000"))
            # Each answer takes 100 ms, with interrupts off.
            time.sleep(0.2)
        assert len(log.lines("Found DEC VSXXX-AB digitizer")) == reports
        line.expect()
        line.peer.do("pins", "cts=1")
        line.expect(b"SRL" * reports)
        assert input_names(line.port) == ["DEC VSXXX-AB digitizer"]


def exchange_ip(line, interface, frame, contents, heard_frames):
    """Packets from a socket, and then pings, which the kernel answers as it receives them."""
    bring_up(interface, {SIOCSIFMTU: LARGE, SIOCSIFADDR: NEAR, SIOCSIFDSTADDR: FAR})
    with bound_socket(socket.AF_PACKET, socket.SOCK_DGRAM, 0, interface, ETH_P_IP) as link:
        for packets in [b"one"], [b"two", b"six", b"ten"], [noise(LARGE), b"end", noise(300)]:
            for packet in packets:
                link.sendto(packet, (interface, ETH_P_IP))
            wanted = b"".join(map(frame, packets))
            assert heard_frames(sum(len(frame(packet)) - 1 for packet in packets)) == wanted
        for data in b"", noise(1000):
            request = icmp_packet(ECHO_REQUEST, FAR, NEAR, data)
            line.peer.send(frame(request))
            assert link.recv(LARGE) == request
            heard = heard_frames(len(request))
            # The kernel picks the reply's identification at random.
            identification = int.from_bytes(contents(heard)[4:6], "big")
            assert heard == frame(icmp_packet(ECHO_REPLY, NEAR, FAR, data, identification))


@discipline_test(STOCK, DEBUG_PC, LOCKDEP_PC)
@slow.where(driver="polled", on="debug")
@long.where(on="lockdep")
def slip(driver):
    need_modules("slhc", "slip")
    with attached(driver, N_SLIP) as line:
        exchange_ip(line, "sl0", slip_frame, slip_contents, line.news)


@discipline_test(STOCK, DEBUG_PC, LOCKDEP_PC)
@slow.where(driver="polled", on="debug")
@long.where(on="lockdep")
def ppp(driver):
    def heard_frames(count):
        """A frame that soon follows another shares its flag. This gives each its own."""
        *frames, rest = line.news(count).removeprefix(HDLC_FLAG).split(HDLC_FLAG)
        return b"".join(HDLC_FLAG + frame + HDLC_FLAG for frame in frames if frame) + rest

    need_modules("slhc", "ppp_generic", "ppp_async")
    with attached(driver, N_PPP) as line, open("/dev/ppp", "rb", 0) as channel, \
            open("/dev/ppp", "rb", 0) as unit:
        fcntl.ioctl(channel, PPPIOCATTCHAN, struct.pack("i", line.port.ask(PPPIOCGCHAN)))
        fcntl.ioctl(unit, PPPIOCNEWUNIT, struct.pack("i", 0))
        fcntl.ioctl(channel, PPPIOCCONNECT, struct.pack("i", 0))
        exchange_ip(line, "ppp0", ppp_frame, ppp_contents, heard_frames)


@discipline_test(STOCK, DEBUG_PC, LOCKDEP_PC)
@slow.where(driver="polled", on="debug")
@long.where(on="lockdep")
def slcan(driver):
    """It answers nothing, but sends each frame only after a wakeup for the one before."""
    def packed(identifier, data):
        return struct.pack("IB3x8s", identifier, len(data), data)

    need_modules("can", "can-raw", "can-dev", "slcan")
    small = [(0x120 + length, noise(length)) for length in range(4)]
    large = [(CAN_EXTENDED | 0x1234500 + index, noise(8, index)) for index in range(30)]
    with attached(driver, N_SLCAN) as line:
        # Before Linux 6.0 it is slcan0.
        name, = (name for name in os.listdir("/sys/class/net") if name.endswith("can0"))
        bring_up(name, {SIOCSIFTXQLEN: 64})
        with bound_socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW, name) as link:
            for frames in small[:1], small, large + small:
                lines = [slcan_line(*frame) for frame in frames]
                for frame in frames:
                    link.send(packed(*frame))
                line.peer.send(b"".join(reversed(lines)))
                line.expect(*lines)
                for frame in reversed(frames):
                    assert link.recv(16) == packed(*frame)


@discipline_test(STOCK, LOCKDEP_PC)
@long.where(on="lockdep")
def mkiss(driver):
    need_modules("crc16", "ax25", "mkiss")
    without_checksums, own_call, far_call = b"\x85\x01", "LINUX", "N0CALL"
    # No AX.25 frame fits the FIFO. These set the modem's delay, persistence and slot time.
    small = [b"\x01\x32", b"\x02\x3f", b"\x03\x0a"]
    large = [kiss_packet(far_call, own_call, UI) + noise(240, index) for index in range(6)]
    with attached(driver, N_AX25) as line:
        bring_up("ax0", {})
        with bound_socket(socket.AF_PACKET, socket.SOCK_RAW, 0, "ax0", ETH_P_AX25) as link:
            link.send(without_checksums)
            for packets in small[:1], small, large + small:
                for packet in packets:
                    link.send(packet)
                line.expect(*map(slip_frame, packets))
            # AX.25 answers the second as it receives it: there is no connection to end.
            for packet in large[0], kiss_packet(own_call, far_call, DISC):
                line.peer.send(slip_frame(packet))
                assert link.recv(LARGE) == packet
            line.expect(slip_frame(kiss_packet(far_call, own_call, DM, command=False)))


# Debian's kernels do not have it.
@discipline_test(DEBUG_PC, LOCKDEP_PC)
@slow.where(driver=("8250", "polled"), on="debug")
@long.where(on="lockdep")
def n_gsm(driver):
    """The far end is the initiator, and the discipline answers each of its commands."""
    def acknowledged(channel, command):
        line.peer.send(gsm_frame(channel, command))
        line.expect(gsm_frame(channel, UA))

    mtu, test_command, test_response = 512, b"\x23", b"\x21"
    with attached(driver, N_GSM0710) as line:
        # Plain data, the advanced option, responder; default timers, 3 retries; UIH frames.
        fcntl.ioctl(line.port, GSMIOC_SETCONF,
                    struct.pack("11I32x", 1, 1, 0, 0, 0, 0, 3, mtu, mtu, 0, 1))
        acknowledged(0, SABM)
        for pattern in b"hi", noise(100):
            message = bytes([len(pattern) << 1 | 1]) + pattern
            line.peer.send(gsm_frame(0, UIH, test_command + message))
            line.expect(gsm_frame(0, UIH, test_response + message, cr_bit=0))
        acknowledged(1, SABM)
        path = f"/dev/gsmtty{line.port.ask(GSMIOC_GETFIRST)}"
        with open(os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK), "r+b", 0) as channel:
            tty.setraw(channel, termios.TCSANOW)
            os.set_blocking(channel.fileno(), True)
            for pieces in [b"small"], [noise(mtu, index) for index in range(12)]:
                channel.write(b"".join(pieces))
                line.expect(*(gsm_frame(1, UIH, piece, cr_bit=0) for piece in pieces))
                line.peer.send(gsm_frame(1, UIH, pieces[0]))
                assert channel.read(LARGE) == pieces[0]
            # This end must be the one to close it, or lockdep objects to n_gsm's own clean-up.
            # The far end answers at once, or the command would be repeated.
            closing, answer = gsm_frame(1, DISC, cr_bit=0), gsm_frame(1, UA, cr_bit=0)
            line.peer.do("after-heard", f"{len(closing)} send {line.peer.at} hex={answer.hex()}")
        line.expect(closing)
        acknowledged(0, DISC)
