# SPDX-License-Identifier: GPL-2.0
"""What a test says about when it runs. A test with no mark is in the plain run, "make test".

    @test(on=(PC, PC_6_1), chip=CHIPS)
    @slow.where(on="6.1")
    @needs("timers").where(chip="tl16c450")
    def greeting(chip): ...

A file's MARKS hold for all of its tests. A check on the host is marked as in slow(check).
"""

from typing import Callable, Mapping, NamedTuple, TypeVar

from .profiles import Profile, find
from .registry import OLD_KERNELS, OTHER_KERNELS, TARGETS, Machine, Test

Marked = TypeVar("Marked", bound=Callable[..., object])


class Need(NamedTuple):
    what: str                               # a run prints "N need WHAT"
    met: Callable[[str, Profile], bool]     # by this kernel and profile


NEEDS = {
    "500-mips": Need("a CPU of 500 MIPS", lambda _, profile: profile.mips >= 500),
    "125-mips": Need("a CPU of at least 125 MIPS", lambda _, profile: profile.mips >= 125),
    "isa-bus": Need("bus cycles of at most 1 µs", lambda _, profile: profile.cycle_ns <= 1000),
    "timers": Need("high-resolution timers", lambda _, profile: not profile.tick),
    "ti-chips": Need("chips that keep to TI's datasheets", lambda _, profile: not profile.hardware),
    "pc": Need("a PC: they use I/O ports, or keys that a device tree cannot express",
               lambda _, profile: not profile.trigger),
    "own-pnp": Need("ISA PnP cards that the kernel has not already found",
                    lambda _, profile: not profile.kernel),
    "cpus-in-turn": Need("two CPUs that take turns, on which only Linux 6.12 boots",
                         lambda kernel, _: kernel == "6.12"),
    "helper-modules": Need("test modules that are built only for Linux 6.12 on x86",
                           lambda kernel, _: kernel in ("6.12", "rt")),
    "debian-kernel": Need("modules or options that only Debian's kernels have",
                          lambda kernel, _: kernel not in ("debug", "arm")),
    "linux-5.12": Need("Linux 5.12 or later", lambda kernel, _: kernel not in OLD_KERNELS),
    "linux-6.5": Need("Linux 6.5 or later",
                      lambda kernel, _: kernel not in (*OLD_KERNELS, "6.1-i386")),
    "hard-irqs": Need("handlers that run in the interrupt, and not in PREEMPT_RT's threads",
                      lambda kernel, _: kernel != "rt"),
    "no-debug": Need("a driver that is not slowed by the debug kernel's checks and gcov",
                     lambda kernel, _: kernel != "debug"),
    "usual-costs": Need("the costs that their bounds are set for, which debug, rt and 5.10 change",
                        lambda kernel, _: kernel not in OTHER_KERNELS),
    "quick-polls": Need("polls that carry over 57600 baud with no FIFO, unlike 32-bit 5.10's",
                        lambda kernel, _: kernel != "5.10-i386"),
    "own-machine": Need("no second machine: they check the rig or 8250, and not the driver",
                        lambda _kernel, _profile: False),
}


def meets(machine: Machine, need: str) -> bool:
    return NEEDS[need].met(machine.kernel, find(machine.profile))


class Mark(NamedTuple):
    kind: str
    values: tuple[str, ...] = ()
    conditions: Mapping[str, object] = {}

    def __call__(self, function: Marked) -> Marked:
        vars(function)["marks"] = (*vars(function).get("marks", ()), self)
        return function

    def where(self, **conditions: object) -> "Mark":
        """Only where each argument has this value, or one of this tuple; "on" is the machine."""
        return self._replace(conditions=conditions)

    def fits(self, test: Test) -> bool:
        """Values are compared as the test's name spells them."""
        arguments = {**test.arguments, "on": test.machine.name}
        return all(str(arguments[key]) in map(str, wanted if type(wanted) is tuple else [wanted])
                   for key, wanted in self.conditions.items())


def marks_of(function: Callable[..., object]) -> tuple[Mark, ...]:
    return (*getattr(function, "marks", ()), *getattr(function, "__globals__", {}).get("MARKS", ()))


def _among(known: Mapping[str, object] | tuple[str, ...], *names: str) -> tuple[str, ...]:
    if unknown := set(names) - set(known):
        raise ValueError(f"{unknown.pop()!r} is none of {', '.join(known)}")
    return names


# Ten seconds or more, or one of many of a kind. "make test-slow" runs it.
slow = Mark("slow")
# Minutes of work, or of building a kernel. "make test-kernels" runs it.
long = Mark("long")


def by_name(command: str) -> Mark:
    """It runs only if the start of its name is given, as this command does."""
    return Mark("by name", (command,))


def also_on(*targets: str) -> Mark:
    """The plain run also moves it to these kernels or profiles."""
    return Mark("also on", _among(TARGETS, *targets))


def sample_of(*targets: str) -> Mark:
    """It is in the sample that "make test-profiles", test-arm or test-old-kernels runs there."""
    return Mark("sample of", _among(TARGETS, *targets))


def needs_patch(name: str) -> Mark:
    """In a kernel tree it fails without this patch of the series. patch.keeps_data runs it."""
    return Mark("needs patch", (name,))


def needs(*names: str) -> Mark:
    """It is skipped when it is moved to a machine that lacks one of these NEEDS."""
    return Mark("needs", _among(NEEDS, *names))
