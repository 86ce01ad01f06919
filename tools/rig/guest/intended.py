# SPDX-License-Identifier: GPL-2.0
"""The differences from 8250 that are meant. differences.rst has the same list, as a table."""

import termios
from typing import Any, Callable, NamedTuple

from .port import TIOCM_OUT2
from .sequences import Sequence, Step
from .session import MODEM_COUNTS, Facts


class Difference(NamedTuple):
    key: str            # what was looked at
    theirs: Any
    ours: Any
    facts: Facts        # of ace_uart's run
    autoflow: bool      # the chip has it


class Intended(NamedTuple):
    difference: str
    reason: str
    explains: Callable[[Difference], object]
    example: Sequence   # on a TL16C554A
    # The two ports are in different states from here on, so the rest of a sequence proves nothing.
    final: bool = False


def _example(*steps: Step, plug: bool = False) -> Sequence:
    return Sequence(plug, [("open", "O_RDWR", False), *steps])


def _out2(it: Difference) -> bool:
    return (it.facts.step == ("ask", "TIOCMGET") and it.key == "result"
            and isinstance(it.ours, int) and it.theirs == it.ours | TIOCM_OUT2)


def _auto_rts(it: Difference) -> bool:
    """With a plug, RTS comes back as CTS."""
    looped_back = it.key == "cts" and it.facts.plug and it.facts.had_crtscts and it.ours > it.theirs
    return it.autoflow and (it.key == "rts edges" and it.facts.crtscts or looped_back)


def _merged_cts(it: Difference) -> bool:
    """A single change is always counted."""
    return bool(it.key == "cts" and it.autoflow and it.facts.had_crtscts
                and it.theirs > max(it.ours, 1))


def _held_not_empty(it: Difference) -> bool:
    theirs, ours = (seen[-1] if isinstance(seen, list) and seen else seen for seen in it[1:3])
    return bool(it.facts.still_held and "TIOCSERGETLSR" in str(it.facts.step)
                and (it.key, theirs, ours) == ("result", termios.TIOCSER_TEMT, 0))


def _held_x_char(it: Difference) -> bool:
    return bool(it.key == "sent" and it.facts.still_held and not it.facts.cts
                and (it.theirs, it.ours) == (1, 0))


def _held_past_stop(it: Difference) -> bool:
    return it.key == "sent" and it.theirs == 0 and it.ours == it.facts.held


def _echo_counted(it: Difference) -> bool:
    return it.key == "rx" and it.facts.plug and it.facts.hasty_close and it.ours > it.theirs


def _raw_overrun(it: Difference) -> bool:
    return (it.facts.step == ("overrun",) and it.key == "result" and isinstance(it.ours, int)
            and it.theirs == it.ours + 1)


CRTSCTS = ("flag", "CRTSCTS", "TCSANOW")
CTS = ("toggle", "cts")
WRITE = ("write", 9, ())

INTENDED = {
    "auto-rts": Intended(
        "Under autoflow, RTS also drops while the receive FIFO is at its trigger level.",
        "That keeps a late CPU from losing input.",
        _auto_rts, _example(CRTSCTS, ("arrive", 33))),
    "merged-cts": Intended(
        "Under autoflow, TIOCGICOUNT may miss changes of CTS if there are several between calls.",
        "The chip then raises no interrupt for CTS.",
        _merged_cts, _example(CRTSCTS, ("count",), CTS, CTS, CTS, ("count",))),
    "held-not-empty": Intended(
        "Under autoflow, TIOCSERGETLSR says that the transmitter is busy while CTS holds output.",
        "The bytes are in its FIFO.",
        _held_not_empty, _example(CRTSCTS, CTS, WRITE, ("ask", "TIOCSERGETLSR"))),
    "held-xoff": Intended(
        "Under autoflow, XON and XOFF wait for CTS like other bytes.",
        "The chip sends nothing while CTS is low.",
        _held_x_char, _example(CRTSCTS, CTS, ("flow", "TCIOFF")), final=True),
    "held-past-stop": Intended(
        "Under autoflow, up to 16 bytes that CTS held go out when it returns, even if output has"
        " been stopped since.",
        "They are in the FIFO, as are those that follow an XOFF under 8250.",
        _held_past_stop, _example(CRTSCTS, CTS, WRITE, ("flow", "TCOOFF"), CTS), final=True),
    "prompt-drain": Intended(
        "tcdrain returns at the last stop bit, and it and close take in all input so far.",
        "8250 returns up to two ticks later, and even then its FIFO may hold an echo.",
        _echo_counted, _example(("rate", 2400), ("write", 7, (("close",),)),
                                ("open", "O_RDWR", False), ("count",), plug=True)),
    "raw-overrun": Intended(
        "An overrun puts no NUL into a raw reader's data.",
        "That byte was never sent. TIOCGICOUNT counts the overrun.",
        _raw_overrun, _example(("overrun",)), final=True),
    "unwatched-pins": Intended(
        "Under CLOCAL, TIOCGICOUNT still counts modem changes, and none causes a later hangup.",
        "8250 ignores such a change or acts on it later, depending on interrupt timing.",
        lambda it: it.key in MODEM_COUNTS and not it.facts.watched,
        _example(("toggle", "dsr"), ("count",))),
    "out2": Intended(
        "TIOCMGET shows OUT2 only if the program set it.",
        "OUT2 gates the interrupt, and is the driver's.",
        _out2, _example(("ask", "TIOCMGET"))),
    "nearest-rate": Intended(
        "A rate beyond the crystal's reach gives the nearest one, where 8250 keeps the old one.",
        "termios and the log then give the actual rate.",
        lambda it: it.facts.step == ("rate", 1000000) and it.key == "result",
        _example(("rate", 1000000)), final=True),
    "b0-keeps-rate": Intended(
        "B0 leaves the rate as it was, where 8250 sets 9600.",
        "B0 asks for a hangup, and bytes may still be on their way.",
        lambda it: it.key == "baud after B0" and it.theirs == 9600,
        _example(("flag", "CLOCAL", "TCSANOW"), ("pulse_b0",), plug=True), final=True),
}
