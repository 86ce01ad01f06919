# SPDX-License-Identifier: GPL-2.0
"""A serial port as a test uses it: raw, never blocking for long, with the ioctls spelt out."""

import contextlib
import fcntl
import os
import select
import struct
import termios
import time
from typing import NamedTuple

from . import system

TCGETS2, TCSETS2 = 0x802c542a, 0x402c542b
TERMIOS2 = "4IB19s2I"
BOTHER, CMSPAR = 0o10000, 0o10000000000
TIOCM_OUT1, TIOCM_OUT2, TIOCM_LOOP = 0x2000, 0x4000, 0x8000
TIOCSBRK, TIOCCBRK = 0x5427, 0x5428
TIOCGRS485, TIOCSRS485, TIOCVHANGUP = 0x542e, 0x542f, 0x5437
# Each includes the flag that turns RS-485 on.
RS485_HIGH, RS485_LOW, RS485_HEARS_ITSELF = 0x03, 0x05, 0x11
N_PPS, N_DEVELOPMENT = 18, 29
TTY_NORMAL, TTY_BREAK, TTY_FRAME, TTY_PARITY, TTY_OVERRUN = range(5)
FIRST_LINE = 32
# Of struct serial_struct: its size, the offsets of some fields, and a flag.
SERIAL_SIZE, SERIAL_TYPE, SERIAL_IRQ, SERIAL_FLAGS, SERIAL_XMIT_FIFO_SIZE = 60, 0, 12, 16, 20
LOW_LATENCY = 0x2000

# A read gives up after this long with nothing new.
PATIENCE = 0.5


class Counts(NamedTuple):
    cts: int
    dsr: int
    rng: int
    dcd: int
    rx: int
    tx: int
    frame: int
    overrun: int
    parity: int
    brk: int
    buf_overrun: int

    @property
    def errors(self) -> int:
        return self.frame + self.overrun + self.parity + self.brk + self.buf_overrun


class Port:
    """An open ttyS port, counted from the first of ace_uart's."""

    def __init__(self, index: int = 0, baud: int | None = 115200, cflag: int = 0,
                 iflag: int = 0, flags: int = os.O_RDWR | os.O_NONBLOCK) -> None:
        self.name = f"ttyS{FIRST_LINE + index}"
        self.path = f"/dev/{self.name}"
        self.fd = os.open(self.path, flags | os.O_NOCTTY)
        if baud is not None:
            self.configure(baud, cflag, iflag)

    def fileno(self) -> int:
        return self.fd

    def close(self) -> None:
        os.close(self.fd)

    def configure(self, baud: int, cflag: int = 0, iflag: int = 0) -> None:
        """Raw, with eight data bits, CLOCAL and HUPCL; cflag's bits are flipped."""
        cflag = cflag % 2**32 ^ (termios.CS8 | termios.CREAD | termios.CLOCAL | termios.HUPCL)
        characters = bytearray(19)
        characters[termios.VMIN] = 1
        characters[termios.VSTART], characters[termios.VSTOP] = 0x11, 0x13
        fcntl.ioctl(self, TCSETS2, struct.pack(
            TERMIOS2, iflag, 0, cflag | getattr(termios, f"B{baud}", BOTHER), 0, 0,
            bytes(characters), baud, baud))

    def baud(self) -> int:
        settings = fcntl.ioctl(self, TCGETS2, bytes(struct.calcsize(TERMIOS2)))
        return int(struct.unpack(TERMIOS2, settings)[-1])

    def ask(self, request: int, value: int = 0) -> int:
        """An ioctl that takes or gives one int."""
        return int(struct.unpack("i", fcntl.ioctl(self, request, struct.pack("i", value)))[0])

    def drive(self, lines: int, on: bool = True) -> None:
        self.ask(termios.TIOCMBIS if on else termios.TIOCMBIC, lines)

    def set_rs485(self, flags: int, before_ms: int = 0, after_ms: int = 0) -> None:
        fcntl.ioctl(self, TIOCSRS485, struct.pack("3I20x", flags, before_ms, after_ms))

    def set_serial(self, field: int, value: int) -> None:
        settings = bytearray(fcntl.ioctl(self, termios.TIOCGSERIAL, bytes(SERIAL_SIZE)))
        struct.pack_into("i", settings, field, value)
        fcntl.ioctl(self, termios.TIOCSSERIAL, bytes(settings))

    def counts(self) -> Counts:
        return Counts(*struct.unpack_from("11i", fcntl.ioctl(self, termios.TIOCGICOUNT, bytes(80))))

    def attribute(self, name: str) -> str:
        return system.read(f"/sys/class/tty/{self.name}/{name}")

    def set_attribute(self, name: str, value: object) -> None:
        system.write(f"/sys/class/tty/{self.name}/{name}", value)

    def set_trigger(self, level: int) -> None:
        self.set_attribute("rx_trig_bytes", level)

    def write(self, data: bytes) -> None:
        while data:
            assert select.select([], [self], [], 10)[1], f"{self.name} takes no more output"
            data = data[os.write(self.fd, data):]

    def drain(self) -> None:
        termios.tcdrain(self)

    def read(self, count: int = 1 << 30, patience: float = PATIENCE) -> bytes:
        """Up to count bytes: fewer if the port falls silent or hangs up."""
        data = bytearray()
        while len(data) < count and select.select([self], [], [], patience)[0]:
            if not (more := os.read(self.fd, min(count - len(data), 65536))):
                break
            data += more
        return bytes(data)

    def show_flags(self) -> None:
        """From now on, read_flagged() works and read() does not."""
        with contextlib.suppress(FileExistsError):
            system.insmod(module="ace_flag_ldisc")
        self.ask(termios.TIOCSETD, N_DEVELOPMENT)

    def read_flagged(self, patience: float = PATIENCE) -> list[tuple[int, int]]:
        pairs = self.read(patience=patience)
        return list(zip(pairs[::2], pairs[1::2]))

    def hung_up(self, patience: float = PATIENCE) -> bool:
        poller = select.poll()
        poller.register(self, select.POLLHUP)
        return bool(poller.poll(patience * 1000))


def pump(output: dict[Port, bytes], wanted: dict[Port, int],
         patience: float = PATIENCE) -> dict[Port, bytes]:
    """Write to some ports and read from some, all at once, until done or stuck."""
    unsent = {port: memoryview(data) for port, data in output.items() if data}
    got = {port: bytearray() for port in wanted}
    while (hungry := [port for port in got if len(got[port]) < wanted[port]]) or unsent:
        readable, writable, _ = select.select(hungry, unsent, [], patience)
        if not readable and not writable:
            break
        for port in writable:
            unsent[port] = unsent[port][os.write(port.fd, unsent[port][:4096]):]
            if not unsent[port]:
                del unsent[port]
        for port in readable:
            got[port] += os.read(port.fd, 65536)
        # Waking for every few bytes would load the CPU more than the driver does.
        time.sleep(0.001)
    return {port: bytes(data) for port, data in got.items()}
