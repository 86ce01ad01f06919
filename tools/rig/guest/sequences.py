# SPDX-License-Identifier: GPL-2.0
"""Seeded sequences of what programs and far ends do. A step names a method of session.Session."""

import random
from typing import Any, Callable, NamedTuple

Step = tuple[Any, ...]

STEPS = 30
RATES = (2400, 9600, 19200, 38400, 115200)
FRAMES = ("8N1", "8E1", "8O1", "7E1", "7O2", "8N2", "8M1", "8S1")
FLAGS = (*("CRTSCTS",) * 4, *("CLOCAL", "IXON", "INPCK", "PARMRK") * 2, "HUPCL", "CREAD", "IXOFF",
         "IXANY", "IGNPAR", "IGNBRK", "BRKINT", "ISTRIP", "ICRNL", "ICANON", "ISIG", "OPOST")
LENGTHS = (1, 1, 2, 5, 6, 7, 8, 9, 11, 13, 15, 16, 17, 33, 100, 300)
INPUTS = ("cts", "cts", "dsr", "dcd", "ri")
# XON, XOFF, interrupt, the line ends, erase, and the bytes of PARMRK's marks.
SPECIAL_BYTES = (0x11, 0x11, 0x13, 0x13, 0x03, 0x0a, 0x0d, 0x7f, 0x00, 0xff)
# What may follow a write at once, with an outcome that does not depend on timing.
AFTER_WRITE = ((), (), (), (("drain",),), (("drain",), ("flush", "TCIFLUSH")),
               (("drain",), ("flush", "TCIOFLUSH")), (("drain",), ("read",)),
               (("drain",), ("ask", "TIOCINQ")), (("drain",), ("ask", "TIOCSERGETLSR")),
               (("drain",), ("flag", "HUPCL", "TCSAFLUSH")), (("flag", "HUPCL", "TCSADRAIN"),),
               (("set_break", True),), (("close",),))


class Sequence(NamedTuple):
    plug: bool          # the port hears itself, and has no peer
    steps: list[Step]


Maker = Callable[[random.Random], Step]


def _one_of(name: str, *choices: tuple[Any, ...]) -> Maker:
    return lambda dice: (name, *map(dice.choice, choices))


# Each with its weight.
PROGRAM: tuple[tuple[float, Maker], ...] = (
    (3, _one_of("open", ("O_RDWR", "O_RDWR", "O_RDWR", "O_RDONLY", "O_WRONLY"), (False, True))),
    (2, _one_of("close")),
    (0.5, _one_of("hang_up")),
    (12, _one_of("write", LENGTHS, AFTER_WRITE)),
    (6, _one_of("read")),
    (3, _one_of("poll")),
    (12, _one_of("flag", FLAGS, ("TCSANOW", "TCSANOW", "TCSANOW", "TCSADRAIN", "TCSAFLUSH"))),
    (2, _one_of("rate", RATES)),
    (0.1, _one_of("rate", (1000000,))),
    (2, _one_of("frame", FRAMES)),
    (0.7, _one_of("pulse_b0")),
    (3, _one_of("flush", ("TCIFLUSH", "TCOFLUSH", "TCIOFLUSH"))),
    (2, _one_of("drain")),
    (3, _one_of("flow", ("TCOOFF", "TCOON", "TCOON", "TCIOFF", "TCION"))),
    (2, _one_of("set_break", (False, False, True))),
    (3, _one_of("drive", ("TIOCM_DTR", "TIOCM_RTS"), (False, True))),
    (8, _one_of("ask", ("TIOCOUTQ", "TIOCOUTQ", "TIOCINQ", "TIOCSERGETLSR", "TIOCMGET"))),
    (3, _one_of("count")),
)
FAR_END: tuple[tuple[float, Maker], ...] = (
    (1.5, _one_of("flag", ("ECHO",), ("TCSANOW",))),
    (8, _one_of("arrive", LENGTHS)),
    (0.15, _one_of("flood")),
    (4, _one_of("arrive_byte", SPECIAL_BYTES)),
    (4, _one_of("arrive_error", ("parity", "framing"), (0, 3, 7, 12))),
    (2, _one_of("arrive_break")),
    (0.4, _one_of("overrun")),
    (8, _one_of("toggle", INPUTS)),
    (1.5, _one_of("await_toggle", INPUTS)),
)
# Input that N_TTY had no room for would race with the steps that follow.
AFTER_FLOOD: list[Step] = [("read",), ("flush", "TCIFLUSH")]
# So that the end of every sequence is looked at from all sides.
LAST_STEPS: list[Step] = [("ask", "TIOCOUTQ"), ("ask", "TIOCINQ"), ("poll",), ("count",), ("read",)]


def generate(seed: int) -> Sequence:
    dice = random.Random(seed)
    plug = dice.random() < 0.25
    weights, makers = zip(*PROGRAM, *FAR_END * (not plug))
    first: list[Step] = [("open", "O_RDWR", False), ("rate", dice.choice(RATES)),
                         ("frame", dice.choice(FRAMES))]
    first += [("flag", flag, "TCSANOW") for flag in dice.sample(FLAGS, dice.randrange(5))]
    middle: list[Step] = []
    for maker in dice.choices(makers, weights, k=STEPS):
        middle.append(maker(dice))
        if middle[-1] == ("flood",):
            middle += AFTER_FLOOD
    return Sequence(plug, first + middle + LAST_STEPS)
