# SPDX-License-Identifier: GPL-2.0
"""The kinds of machine that users have. Any test can be moved to one."""

import os
from typing import NamedTuple

TICK = 0.004
# The models' switches, of which rig-models.rst has a table.
DEPARTURES = ("fifo_always_on", "fifo_error_clears", "early_temt", "latched_timeout",
              "break_without_data", "ier_high_bits", "lagging_lsr", "clock_jumper", "early_thre",
              "early_trigger", "deaf_at_divisor_1", "fake_autoflow", "extra_stop_bit",
              "divisor_plus_one", "no_fifo_error", "latched_frame", "latched_thre", "sticky_thre",
              "loopback_keeps_pins", "loopback_drives_txd", "instant_loopback", "stuck_modem",
              "no_loopback")
# The rest take away a feature that tests go on to use, or give 8250 the wrong rate.
USUAL_DEPARTURES = DEPARTURES[:DEPARTURES.index("clock_jumper")]


class Profile(NamedTuple):
    kernel: str = ""            # if not the test's own
    cmdline: str = ""
    mips: int = 500
    cycle_ns: int = 1000
    tick: float = 0             # how late a timer can be, in seconds
    old_chipset: bool = False   # no TSC, and the PIT and the 8259s cost bus cycles
    hardware: str = ""          # arguments of the models' "profile" command
    trigger: str = ""           # on ARM: how the device tree takes IRQs; see device_tree.TRIGGERS
    console: str = "console=ttyS0"

    @property
    def slowness(self) -> float:
        """How many times longer than on the ideal PC some work can take."""
        return max(500 / self.mips, self.cycle_ns / 1000)

    @property
    def coarse_clock(self) -> bool:
        return "jiffies" in self.cmdline

    def polled_baud(self, wanted: int, depth: int = 16) -> int:
        """That rate, or the highest that polling can carry here with a FIFO of this depth."""
        if self.tick:
            return min(wanted, 2400 * depth)
        return wanted if self.slowness < 4 else min(wanted, 9600 if depth == 1 else 38400)


# With a keyboard on an 8259, Linux itself warns at each resume.
_OLD_PC = Profile("6.1-i386", "acpi=off nolapic noapic hpet=disable i8042.nokbd", 125, tick=TICK,
                  old_chipset=True)
_MACHINES = {
    "coarse": Profile(cmdline="highres=off", tick=TICK),
    "old-pc": _OLD_PC._replace(cmdline=f"{_OLD_PC.cmdline} clocksource=pit"),
    "old-pc-jiffies": _OLD_PC._replace(cmdline=f"{_OLD_PC.cmdline} clocksource=jiffies"),
    "slow": Profile(mips=31),
    "slow-62": Profile(mips=62),
    "lpc": Profile(cycle_ns=2500),
    "clones": Profile(hardware="".join(f"{name}=1 " for name in USUAL_DEPARTURES) + "reads=last"),
}
# Those that "make test-profiles" runs.
MAIN_PROFILES = tuple(_MACHINES)
# Those on which "make test" runs a few tests.
PLAIN_PROFILES = tuple(name for name in _MACHINES if name != "slow-62")
PC_PROFILES = {
    **_MACHINES,
    **{f"clone-{name}": Profile(hardware=f"{name}=1") for name in DEPARTURES},
    **{f"empty-{value}": Profile(hardware=f"reads={value}") for value in ("zeros", "last")},
}
# The kernel would otherwise put a probe off by itself until a clock or a controller is there.
_ARM = Profile("arm", "fw_devlink=off", trigger="level", console="console=ttyAMA0")
# "make test-arm" runs these, and the most on one with a level and one with an edge.
ARM_PROFILES = {f"arm-{trigger}": _ARM._replace(trigger=trigger) for trigger in (
    "level", "edge", "gpio-high", "gpio-low", "gpio-rising", "gpio-falling")}
MAIN_ARM = ("arm-level", "arm-gpio-falling")
PROFILES = {
    **PC_PROFILES,
    **ARM_PROFILES,
    # Any console= would override stdout-path.
    "arm-stdout": _ARM._replace(console=""),
}
# The kernel hands a word of its command line that it does not know to init's environment.
VARIABLE = "RIG_PROFILE"


def find(name: str) -> Profile:
    """The ideal PC has no name."""
    return PROFILES[name] if name else Profile()


def here() -> Profile:
    """In the guest: the machine that the test runs on."""
    return find(os.environ.get(VARIABLE, ""))
