# SPDX-License-Identifier: GPL-2.0
"""The sampler's addresses, as the kernel's functions."""

import bisect
from collections import Counter

from . import system
from .control import rig


def by_function() -> Counter[str]:
    """Nanoseconds in each, from the last sampling. Call it before the module is unloaded."""
    symbols = sorted((int(address, 16), name) for address, _, name, *_ in
                     map(str.split, system.read("/proc/kallsyms").splitlines()))
    text_start = next(address for address, name in symbols if name == "_stext")
    times: Counter[str] = Counter()
    for place in rig("sampler places").words("places"):
        address, ns = int(place.partition(":")[0], 16), int(place.partition(":")[2])
        name = symbols[bisect.bisect(symbols, (address + 1,)) - 1][1]
        times[name if address >= text_start else "user space"] += ns
    return times
