# SPDX-License-Identifier: GPL-2.0
"""Run batches of the stress test in one boot, until there has been enough of everything."""

import re
import time
from collections import Counter

from guest import registry

from . import guest_tests, packages

SOAK = "soak."
MINUTES, BYTES, ROUNDS = 30, 100_000_000, 500
# Caches fill during the first batches. After them, a leak of 2 KiB a round would pass this.
WARM_BATCHES, GROWTH_KB = 10, 800


def run() -> int:
    batches = {name: test for name, test in registry.load().items() if name.startswith(SOAK)}
    machine = next(iter(batches.values())).machine
    packages.install(packages.for_machine(machine))
    totals: Counter[str] = Counter()
    memory: list[int] = []
    started = time.monotonic()
    for result in guest_tests.run(machine, list(batches), True):
        if not result.passed:
            print(f"{result.output}FAILED {result.name}")
            return 1
        figures = {key: int(value) for key, value in re.findall(r"(\w+)=(\d+)", result.output)}
        totals.update(figures)
        memory.append(figures["kernel_kb"])
        minutes = (time.monotonic() - started) / 60
        print(f"{minutes:4.1f} min, {totals['rounds']} loads, {totals['sent']} bytes sent,"
              f" {totals['lost']} lost without flow control, {totals['rescues']} watchdog rescues,"
              f" {totals['overloads']} overloads, kernel memory {memory[-1]} KiB", flush=True)
        if minutes >= MINUTES and totals["sent"] >= BYTES and totals["rounds"] >= ROUNDS:
            break
    growth = min(memory[-WARM_BATCHES:]) - min(memory[WARM_BATCHES:2 * WARM_BATCHES])
    print(f"Kernel memory grew by {growth} KiB: {'FAILED' if growth > GROWTH_KB else 'passed'}")
    return int(growth > GROWTH_KB)
