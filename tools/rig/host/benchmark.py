# SPDX-License-Identifier: GPL-2.0
"""Run the benchmark, print its tables, and put them and a chart into the manual."""

import json
from typing import Any, Callable

from guest.workloads import DRIVERS, SCALING, TARGETS, WORK

from . import suite
from .cache import TOP, StepFailed, announce
from .guest_tests import Result

MANUAL = TOP / "Documentation/ace_uart"
COLOURS = {"8250": "#999999", "ace_uart": "#0b62a4"}

Figures = dict[tuple[str, str], dict[str, Any]]
COLUMNS: dict[str, Callable[[dict[str, Any]], str]] = {
    "Cycles a byte": lambda cost: f"{cost['cycles']:.2f}",
    "Interrupts/s": lambda cost: f"{cost['interrupts']:.0f}",
    "CPU": lambda cost: f"{cost['cpu']:.0%}",
    "Line rate": lambda cost: f"{min(cost['rate'], 1):.0%}",
    "Bytes lost": lambda cost: f"{cost['lost']}",
}


def _measure(profile: str | None) -> Figures:
    def show(number: int, result: Result) -> None:
        if not result.passed:
            print(result.output)
        if number % 10 == 0:
            announce(f"{number} of {len(wanted)} measurements")

    wanted = suite.names([suite.BENCHMARK], profile)
    results = suite.collect(wanted, True, show)
    if sum(result.passed for result in results) < len(wanted):
        raise StepFailed("some measurements failed")
    records = [json.loads(line) for result in sorted(results, key=lambda r: wanted.index(r.name))
               for line in result.output.splitlines() if line.startswith("{")]
    return {(record["row"], record["driver"]): record for record in records}


def _table(title: str, rows: list[list[str]]) -> str:
    """reStructuredText, which reads well on a terminal too."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    rule = ["=" * width for width in widths]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip()
             for row in (rule, rows[0], rule, *rows[1:], rule))
    return f"{title}\n{'-' * len(title)}\n\n" + "\n".join(lines) + "\n"


def _pair(figures: Figures, row: str, cell: Callable[[dict[str, Any]], str]) -> str:
    return " / ".join(cell(figures[row, driver]) if (row, driver) in figures else "n/a"
                      for driver in DRIVERS)


def _verdict(figures: Figures, row: str) -> str:
    target, cost = TARGETS[row][1], figures[row, "ace_uart"]
    aim = (f"{target.cycles:.2f}" if target.cycles
           else f"{target.rate:.0%}" if target.rate else "none lost")
    missed = cost["lost"] or cost["rate"] < target.rate or 0 < target.cycles < cost["cycles"]
    return aim + " MISSED" * bool(missed)


def _tables(figures: Figures) -> str:
    def costs(row: str) -> list[str]:
        return [row, *(_pair(figures, row, cell) for cell in COLUMNS.values())]

    singles = [[row, _pair(figures, row, lambda record: f"{record['value']:.1f}")]
               for row in dict.fromkeys(row for row, _ in figures) if row not in WORK]
    for row, work in WORK.items():
        if work.idle_ports or row == next(iter(WORK)):
            singles.append([f"Cycles an interrupt: {row.lower()}", _pair(
                figures, row, lambda cost: f"{cost['cycles_an_interrupt']:.1f}")])
        if work.flow and work.trigger:
            singles.append(["Longest wait of user space, four ports at 1 Mbaud, in ms", _pair(
                figures, row, lambda cost: f"{cost['starved'] * 1000:.1f}")])
    return "Each cell is 8250 / ace_uart.\n\n" + "\n".join((
        _table("Targets", [["Work", *COLUMNS, "Target"],
                           *([*costs(row), _verdict(figures, row)] for row in TARGETS)]),
        _table("Ports and rates", [["Ports x baud", *COLUMNS], *map(costs, SCALING)]),
        _table("Other figures", [["Measure", "Result"], *singles])))


def _chart(figures: Figures) -> str:
    left, scale, top, pitch = 120, 130, 50, 30
    bottom = top + pitch * len(SCALING)
    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" width="720" height="{bottom + 30}"'
             ' font-family="sans-serif" font-size="12">',
             '<rect width="100%" height="100%" fill="white"/>',
             '<text x="10" y="20" font-size="14">Bus cycles a byte, by ports x baud</text>']
    for cycles in range(5):
        x = left + cycles * scale
        parts += [f'<path d="M{x} {top - 5}V{bottom}" stroke="#dddddd"/>',
                  f'<text x="{x}" y="{bottom + 16}" text-anchor="middle">{cycles}</text>']
    for place, driver in enumerate(DRIVERS):
        parts.append(f'<text x="{left + 220 + 50 * place}" y="20" font-weight="bold"'
                     f' fill="{COLOURS[driver]}">{driver}</text>')
    for number, row in enumerate(SCALING):
        y = top + number * pitch
        parts.append(f'<text x="{left - 8}" y="{y + 16}" text-anchor="end">{row}</text>')
        for place, driver in enumerate(DRIVERS):
            cost = figures.get((row, driver))
            width = min(cost["cycles"], 4) * scale if cost else 0
            label = (f"{cost['cycles']:.2f}" + ", lossy" * bool(cost["lost"]) if cost
                     else "too many ports")
            parts += [f'<rect x="{left}" y="{y + 12 * place}" width="{width:.0f}" height="11"'
                      f' fill="{COLOURS[driver]}"/>',
                      f'<text x="{left + width + 4:.0f}" y="{y + 12 * place + 10}"'
                      f' font-size="10">{label}</text>']
    return "\n".join([*parts, "</svg>\n"])


def run(profile: str | None) -> int:
    figures = _measure(profile)
    tables = _tables(figures)
    print(tables)
    if profile:
        return 0
    (MANUAL / "benchmark.inc").write_text(f".. Written by 'make bench'.\n\n{tables}")
    (MANUAL / "benchmark.svg").write_text(_chart(figures))
    announce("updated Documentation/ace_uart/benchmark.inc and benchmark.svg")
    return 0
