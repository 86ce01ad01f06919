# SPDX-License-Identifier: GPL-2.0
"""The kinds of machine that users have. Any test can be moved to one."""

import os
from typing import NamedTuple

TICK = 0.004
# The models' switches, of which rig-models.rst has a table.
DEPARTURES = ("fifo_always_on", "fifo_error_clears", "early_temt", "latched_timeout",
              "break_without_data", "early_thre", "ier_high_bits", "clock_jumper", "lagging_lsr",
              "early_trigger", "deaf_at_divisor_1", "fake_autoflow", "no_loopback")
# The rest take away a feature or a rate that tests go on to use.
USUAL_DEPARTURES = DEPARTURES[:9]


class Profile(NamedTuple):
    kernel: str = ""            # if not the test's own
    cmdline: str = ""
    mips: int = 500
    cycle_ns: int = 1000
    tick: float = 0             # how late a timer can be, in seconds
    old_chipset: bool = False   # no TSC, and the PIT and the 8259s cost bus cycles
    hardware: str = ""          # arguments of the models' "profile" command

    @property
    def slowness(self) -> float:
        """How many times longer than on the ideal PC some work can take."""
        return max(500 / self.mips, self.cycle_ns / 1000)

    def offers(self, need: str) -> bool:
        return {"speed": self.slowness == 1, "timers": not self.tick,
                "ti-chips": not self.hardware}[need]


_OLD_PC = Profile("6.1-i386", "acpi=off nolapic noapic hpet=disable", 125, tick=TICK,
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
PROFILES = {
    **_MACHINES,
    **{f"clone-{name}": Profile(hardware=f"{name}=1") for name in DEPARTURES},
    **{f"empty-{value}": Profile(hardware=f"reads={value}") for value in ("zeros", "last")},
}
# The kernel hands a word of its command line that it does not know to init's environment.
VARIABLE = "RIG_PROFILE"


def find(name: str) -> Profile:
    """The ideal PC has no name."""
    return PROFILES[name] if name else Profile()


def here() -> Profile:
    """In the guest: the machine that the test runs on."""
    return find(os.environ.get(VARIABLE, ""))
