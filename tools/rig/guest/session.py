# SPDX-License-Identifier: GPL-2.0
"""Runs a sequence's steps on one port, and records what the program and the wire see."""

import errno
import fcntl
import itertools
import os
import select
import signal
import termios
import time
from typing import Any, Callable, NamedTuple

from .bench import MS, Peer
from .control import rig
from .port import CMSPAR, TIOCCBRK, TIOCSBRK, TIOCVHANGUP, Counts, Port
from .sequences import Sequence, Step

IFLAG, OFLAG, CFLAG, LFLAG, ISPEED, OSPEED = range(6)
FLAG_FIELDS = {"CRTSCTS": CFLAG, "CLOCAL": CFLAG, "HUPCL": CFLAG, "CREAD": CFLAG, "OPOST": OFLAG,
               "ICANON": LFLAG, "ISIG": LFLAG, "ECHO": LFLAG}
PARITIES = {"N": 0, "E": termios.PARENB, "O": termios.PARENB | termios.PARODD,
            "S": termios.PARENB | CMSPAR, "M": termios.PARENB | termios.PARODD | CMSPAR}
FRAME_BITS = termios.CSIZE | termios.CSTOPB | PARITIES["M"]
MODEM_COUNTS = ("cts", "dsr", "rng", "dcd")
MODEM_BITS = {"cts": termios.TIOCM_CTS, "dsr": termios.TIOCM_DSR, "dcd": termios.TIOCM_CD,
              "ri": termios.TIOCM_RI}
MSR_CTS = 0x10
TEXT = b"The quick brown fox jumps over a lazy dog. " * 8
FIRST_BAUD, FIRST_FRAME = 38400, "8N1"
MOST_OPENS = 2
N_TTY_THROTTLED = 4096 - 128
# Past a receive timeout, or the pause between two polls, and then the tty's own work.
QUIET_FRAMES, QUIET_SECONDS = 12, 0.002
# Two ticks and a receive timeout.
LATEST_DRAIN = 0.02


class Blocked(Exception):
    """A call was still asleep when it had had ample time."""


class Facts(NamedTuple):
    """What the rules for intended differences go by."""

    step: Step
    plug: bool
    crtscts: bool
    cts: bool
    held: int           # bytes in the chip's transmit FIFO before the step
    still_held: int     # and after it
    watched: bool       # 8250 has had its modem interrupt on since the last count
    hasty_close: bool   # a close has followed a write at once since then
    had_crtscts: bool   # CRTSCTS has been set at some time since then


class Record(NamedTuple):
    seen: dict[str, Any]
    facts: Facts


def _interrupt(*_: object) -> None:
    raise Blocked


class Session:
    """Each public method but run() is a step. Its result is what the program saw."""

    def __init__(self, index: int, address: int, late_drain: bool) -> None:
        """With late_drain, tcdrain always takes as long as it can under 8250."""
        self._index, self._at, self._late_drain = index, hex(address), late_drain
        self._address = address
        self._events = 0

    def run(self, sequence: Sequence) -> list[Record]:
        signal.signal(signal.SIGALRM, _interrupt)
        self._begin(sequence.plug)
        try:
            return [self._record(step) for step in sequence.steps]
        finally:
            self._end()

    def _begin(self, plug: bool) -> None:
        """Nothing of an earlier sequence may be left, so that a seed alone repeats a run."""
        self._plug, self._baud, self._frame = plug, FIRST_BAUD, FIRST_FRAME
        self._pins = {"cts": 1, "dsr": 1, "dcd": 1, "ri": 0}
        rig(f"wire {self._at} none")
        if plug:
            rig(f"wire {self._at} plug")
        else:
            self._peer = Peer(self._address, FIRST_BAUD)
        port = Port(self._index, None)
        termios.tcsetattr(port, termios.TCSANOW, [
            0, termios.ONLCR, termios.CS8 | termios.CREAD | termios.CLOCAL | termios.HUPCL, 0,
            termios.B38400, termios.B38400, self._control_characters()])
        termios.tcflush(port, termios.TCIOFLUSH)
        port.drive(termios.TIOCM_DTR | termios.TIOCM_RTS)
        port.ask(termios.TIOCMGET)
        self._counts, self._cflag = port.counts(), termios.CLOCAL
        port.close()
        self._ports: list[Port] = []
        self._heard, self._breaks, self._traffic = 0, 0, self._characters()
        self._new_events()
        self._held = 0
        self._b0 = self._watched = self._hasty_close = self._had_crtscts = False

    @staticmethod
    def _control_characters() -> list[Any]:
        characters = [0] * termios.NCCS
        for name, value in (("VINTR", 0x03), ("VERASE", 0x7f), ("VSTART", 0x11), ("VSTOP", 0x13),
                            ("VMIN", 1)):
            characters[getattr(termios, name)] = value
        return characters

    def _end(self) -> None:
        rig("cancel")
        if self._ports:
            self._attempt(self.hang_up)
        while self._ports:
            self._ports.pop().close()

    def _record(self, step: Step) -> Record:
        seen: dict[str, Any] = {"result": self._do(step)}
        crtscts = bool(self._cflag & termios.CRTSCTS)
        if not crtscts and self._cflag & termios.CLOCAL or not self._ports:
            self._watched = False
        self._await_quiet(seen)
        chip = rig(f"peek {self._at}")
        seen["rts"], seen["dtr"] = chip.rts, chip.dtr
        events = self._new_events()
        for pin in ("dtr", "rts", "break"):
            seen[f"{pin} edges"] = [event[-1] for event in events if f":{pin}:" in event]
        # A hangup has come before the rate could be set back.
        if self._b0:
            seen["baud after B0"] = chip.baud
        self._had_crtscts |= crtscts
        facts = Facts(step, self._plug, crtscts, bool(chip.msr & MSR_CTS), self._held,
                      chip.tx_level, self._watched, self._hasty_close, self._had_crtscts)
        self._held = chip.tx_level
        if step == ("count",) and isinstance(seen["result"], dict):
            seen.update(seen.pop("result"))
            self._watched, self._hasty_close, self._had_crtscts = True, False, crtscts
        if self._ports and not facts.watched:
            # 8250 would take a change from before it began to watch for a new one.
            self._attempt(lambda: self._port.ask(termios.TIOCMGET))
        return Record(seen, facts)

    def _await_quiet(self, seen: dict[str, Any]) -> None:
        """Until the wire has been still for a while in both directions."""
        sent = self._traffic[0]
        for turn in itertools.count():
            time.sleep(self._seconds(QUIET_FRAMES * (1 + turn // 2)))
            before, self._traffic = self._traffic, self._characters()
            if self._traffic == before:
                break
        seen["sent"] = self._traffic[0] - sent
        if not self._plug:
            heard = self._peer.do("heard", f"from={self._heard}")
            seen["heard"] = heard.data(), heard.errors, heard.breaks - self._breaks
            self._heard, self._breaks = heard.total, heard.breaks

    def _characters(self) -> tuple[int, int]:
        stats = rig(f"stats {self._at}")
        return stats.sent, stats.received

    def _new_events(self) -> list[str]:
        events = rig(f"events {self._at} from={self._events}").words("events")
        self._events += len(events)
        return events

    def _seconds(self, frames: int) -> float:
        return QUIET_SECONDS + frames * 12 / self._baud

    def _do(self, step: Step) -> Any:
        if not self._ports and step[0] not in ("open", "toggle", "arrive", "arrive_break"):
            return self._attempt(lambda: self.open("O_RDWR", False))
        return self._attempt(lambda: getattr(self, step[0])(*step[1:]))

    @staticmethod
    def _attempt(action: Callable[[], Any]) -> Any:
        try:
            return action()
        except (OSError, termios.error) as error:
            return errno.errorcode[error.args[0]]
        except Blocked:
            return "blocked"

    def _patiently(self, action: Callable[[], Any], seconds: float) -> Any:
        signal.setitimer(signal.ITIMER_REAL, seconds)
        try:
            return action()
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)

    def _draining(self, action: Callable[[], Any]) -> None:
        """Time enough for all that is queued to go out, unless something holds it."""
        queued = self._attempt(lambda: self._port.ask(termios.TIOCOUTQ))
        self._patiently(action, 2 * LATEST_DRAIN + self._seconds(
            40 + (queued if isinstance(queued, int) else 0)))

    @property
    def _port(self) -> Port:
        return self._ports[-1]

    def _change(self, when: str, change: Callable[[list[Any]], object]) -> list[Any]:
        settings = termios.tcgetattr(self._port)
        change(settings)
        self._draining(lambda: termios.tcsetattr(self._port, getattr(termios, when), settings))
        settings = termios.tcgetattr(self._port)
        self._cflag = settings[CFLAG]
        return settings[:OSPEED + 1]

    def _tell_peer(self) -> None:
        if not self._plug:
            self._peer.do("peer", f"baud={self._baud} frame={self._frame}")

    def open(self, access: str, blocking: bool) -> None:
        if len(self._ports) == MOST_OPENS:
            self.close()
            time.sleep(self._seconds(QUIET_FRAMES))
        flags = getattr(os, access) | os.O_NONBLOCK * (not blocking)
        self._ports.append(self._patiently(lambda: Port(self._index, None, flags=flags), 0.1))
        os.set_blocking(self._port.fd, False)

    def close(self) -> None:
        self._draining(lambda: self._ports.pop().close())

    def hang_up(self) -> None:
        fcntl.ioctl(self._port, TIOCVHANGUP)

    def write(self, length: int, then: tuple[Step, ...]) -> list[Any]:
        self._hasty_close |= ("close",) in then
        return [os.write(self._port.fd, TEXT[:length - 1] + b"\n"), *map(self._do, then)]

    def read(self) -> bytes:
        """After a full buffer, whether N_TTY unthrottles is a race with its refill. So read on."""
        data = os.read(self._port.fd, 8192)
        if len(data) >= N_TTY_THROTTLED:
            data += self._port.read(patience=self._seconds(QUIET_FRAMES))
        return data

    def poll(self) -> list[int]:
        poller = select.poll()
        poller.register(self._port, select.POLLIN | select.POLLOUT)
        return [events for _, events in poller.poll(0)]

    def flag(self, name: str, when: str) -> list[Any]:
        def flip(settings: list[Any]) -> None:
            settings[FLAG_FIELDS.get(name, IFLAG)] ^= getattr(termios, name)
        return self._change(when, flip)

    def _set_speed(self, speed: int) -> list[Any]:
        def change(settings: list[Any]) -> None:
            settings[ISPEED] = settings[OSPEED] = speed
        return self._change("TCSANOW", change)

    def rate(self, baud: int) -> list[Any]:
        speed = getattr(termios, f"B{baud}")
        settings = self._set_speed(speed)
        if settings[OSPEED] == speed:
            self._baud, self._b0 = baud, False
            self._tell_peer()
        return settings

    def pulse_b0(self) -> None:
        termios.tcgetattr(self._port)
        self._b0 = True
        self._set_speed(termios.B0)
        time.sleep(QUIET_SECONDS)
        self.rate(self._baud)

    def frame(self, frame: str) -> list[Any]:
        def change(settings: list[Any]) -> None:
            settings[CFLAG] = (settings[CFLAG] & ~FRAME_BITS | getattr(termios, f"CS{frame[0]}")
                               | PARITIES[frame[1]] | termios.CSTOPB * (frame[2] == "2"))
        settings = self._change("TCSANOW", change)
        self._frame = frame
        self._tell_peer()
        return settings

    def flush(self, queue: str) -> None:
        termios.tcflush(self._port, getattr(termios, queue))

    def drain(self) -> None:
        self._draining(self._port.drain)
        if self._late_drain:
            time.sleep(self._seconds(QUIET_FRAMES))

    def flow(self, action: str) -> None:
        termios.tcflow(self._port, getattr(termios, action))

    def set_break(self, on: bool) -> None:
        self._draining(lambda: fcntl.ioctl(self._port, TIOCSBRK if on else TIOCCBRK))

    def drive(self, line: str, on: bool) -> None:
        self._port.drive(getattr(termios, line), on)

    def ask(self, request: str) -> int:
        return self._port.ask(getattr(termios, request))

    def count(self) -> dict[str, int]:
        before, self._counts = self._counts, self._port.counts()
        return {name: new - old for name, old, new in zip(Counts._fields, before, self._counts)}

    def arrive(self, length: int) -> None:
        self._peer.send(TEXT[:length - 1] + b"\r")

    def flood(self) -> None:
        """More than N_TTY holds, so that it throttles. How much it would echo depends on timing."""
        if not termios.tcgetattr(self._port)[LFLAG] & termios.ECHO:
            self._peer.send(TEXT[:63] + b"\n", "repeat=66")

    def arrive_byte(self, byte: int) -> None:
        self._peer.send(bytes([byte]))

    def arrive_error(self, kind: str, position: int) -> None:
        self._peer.send(TEXT[:position + 1])
        self._peer.send(b"E", f"error={'framing' if 'N' in self._frame else kind}")
        self._peer.send(b"nd\n")

    def arrive_break(self) -> None:
        self._peer.do("send", f"break={int(30e9 / self._baud)}")
        time.sleep(self._seconds(3))

    def overrun(self) -> int:
        """Gives the bytes to be read, so that a mark among them shows at once."""
        self.flush("TCIFLUSH")
        time.sleep(self._seconds(QUIET_FRAMES))
        self._peer.do("inject", f"hex={TEXT[:20].hex()}")
        time.sleep(self._seconds(QUIET_FRAMES))
        return self.ask("TIOCINQ")

    def toggle(self, pin: str, delay: int = 0) -> None:
        self._pins[pin] ^= 1
        rig(f"after {delay} pins {self._at} {pin}={self._pins[pin]}")

    def await_toggle(self, pin: str) -> None:
        self.toggle(pin, 5 * MS)
        try:
            self._patiently(lambda: fcntl.ioctl(self._port, termios.TIOCMIWAIT, MODEM_BITS[pin]),
                            0.04)
        finally:
            time.sleep(0.005)
