# SPDX-License-Identifier: GPL-2.0
"""Run the benchmark, print its tables, and put them and a chart into the manual."""

import json
from typing import Any, Callable, Iterable

from guest.traffic import Cost
from guest.workloads import (CAPACITY_TARGETS, CPU, DRIVERS, OTHER_WORK, OVERLOAD, SCALING,
                             TARGETS, WORK)

from . import suite
from .cache import TOP, StepFailed, announce
from .guest_tests import Result

MANUAL = TOP / "Documentation/ace_uart"
COLOURS = {"8250": "#999999", "ace_uart": "#0b62a4"}

Figures = dict[tuple[str, str], dict[str, Any]]
Columns = dict[str, Callable[[dict[str, Any]], str]]
COLUMNS: Columns = {
    "CPU": lambda cost: f"{cost['cpu']:.1%}",
    "Cycles a byte": lambda cost: f"{cost['cycles']:.2f}",
    "Interrupts/s": lambda cost: f"{cost['interrupts']:.0f}",
    "Line rate": lambda cost: f"{min(cost['rate'], 1):.0%}",
    "Bytes lost": lambda cost: f"{cost['lost']}",
}
OVERLOAD_COLUMNS: Columns = {
    **{name: COLUMNS[name] for name in ("CPU", "Line rate", "Bytes lost")},
    "Interrupts off, µs": lambda cost: f"{cost['irqs_off'] * 1e6:.0f}",
    "A task waits, ms": lambda cost: f"{cost['wait'] * 1e3:.0f}",
}
POLL_COLUMNS: Columns = {
    "CPU": COLUMNS["CPU"],
    "Stop bit to read(), mean, µs": lambda cost: f"{cost['mean_delay'] / 1000:.1f}",
    "Longest, µs": lambda cost: f"{cost['longest_delay'] / 1000:.1f}",
}


def _measure(profile: str | None) -> Figures:
    def show(number: int, result: Result) -> None:
        if not result.passed:
            print(result.output)
        if number % 10 == 0:
            announce(f"{number} of {len(wanted)} measurements")

    wanted = suite.names(["benchmark."], profile)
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


def _cost(figures: Figures, row: str, driver: str) -> Cost:
    return Cost(*(figures[row, driver][field] for field in Cost._fields))


def _verdict(aims: dict[str, bool]) -> str:
    return "; ".join(aim + " MISSED" * (not met) for aim, met in aims.items())


def _target_table(figures: Figures, title: str, rows: Iterable[str], columns: Columns) -> str:
    def cells(row: str) -> list[str]:
        theirs, ours = (_cost(figures, row, driver) for driver in DRIVERS)
        return [row, *[f"{ours.cpu / theirs.cpu:.2f}"] * (rows is CPU),
                *(_pair(figures, row, cell) for cell in columns.values()),
                _verdict(TARGETS[row][1].aims(ours, theirs))]

    return _table(title, [["Work", *["Of 8250's CPU"] * (rows is CPU), *columns, "Target"],
                          *map(cells, rows)])


def _capacity_table(figures: Figures) -> str:
    def cells(row: str) -> list[str]:
        theirs, ours = (figures[row, driver]["ports"] for driver in DRIVERS)
        target = CAPACITY_TARGETS.get(row, theirs + 1)
        return [row, f"{theirs} / {ours}", _verdict({f"{target} ports": ours >= target})]

    return _table("Ports carried both ways at 115200",
                  [["Machine", "Ports", "Target"], *map(cells, _rows_with(figures, "ports"))])


def _stall_table(figures: Figures) -> str:
    def cells(row: str) -> list[str]:
        theirs, ours = (figures[row, driver]["stall_ns"] for driver in DRIVERS)
        return [row, f"{theirs // 1000} / {ours // 1000}",
                _verdict({"at least 8250's": ours >= theirs})]

    return _table("Longest stall with no loss",
                  [["Work", "Stall, µs", "Target"], *map(cells, _rows_with(figures, "stall_ns"))])


def _poll_table(figures: Figures) -> str:
    def cells(row: str) -> list[str]:
        theirs, ours = (figures[row, driver] for driver in DRIVERS)
        return [row, *(_pair(figures, row, cell) for cell in POLL_COLUMNS.values()),
                _verdict({"less CPU than 8250": ours["cpu"] < theirs["cpu"],
                          "mean no later": ours["mean_delay"] <= theirs["mean_delay"],
                          "longest no later": ours["longest_delay"] <= theirs["longest_delay"]})]

    return _table("Sixteen RS-485 ports, Modbus polls",
                  [["Polls", *POLL_COLUMNS, "Target"],
                   *map(cells, _rows_with(figures, "mean_delay"))])


def _rows_with(figures: Figures, key: str) -> list[str]:
    return list(dict.fromkeys(row for (row, _), record in figures.items() if key in record))


def _tables(figures: Figures) -> str:
    singles = [[row, _pair(figures, row, lambda record: f"{record['value']:.1f}")]
               for row in _rows_with(figures, "value")]
    singles += [[f"Cycles an interrupt: {row.lower()}",
                 _pair(figures, row, lambda cost: f"{cost['cycles_an_interrupt']:.1f}")]
                for row, work in WORK.items() if work.idle_ports or row == next(iter(WORK))]
    scaling = [[row, *(_pair(figures, row, cell) for cell in COLUMNS.values())] for row in SCALING]
    return "Each pair is 8250 / ace_uart.\n\n" + "\n".join((
        _target_table(figures, "CPU share", CPU, COLUMNS),
        _capacity_table(figures),
        _stall_table(figures),
        _poll_table(figures),
        _target_table(figures, "More than the machine can carry", OVERLOAD, OVERLOAD_COLUMNS),
        _target_table(figures, "Other work", OTHER_WORK, COLUMNS),
        _table("Ports and rates", [["Ports x baud", *COLUMNS], *scaling]),
        _table("Other figures", [["Measure", "Result"], *singles])))


def _chart(figures: Figures) -> str:
    rows = [*CPU, *SCALING]
    left, scale, top, pitch = 150, 420, 50, 30
    bottom = top + pitch * len(rows)
    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" width="720" height="{bottom + 30}"'
             ' font-family="sans-serif" font-size="12">',
             '<rect width="100%" height="100%" fill="white"/>',
             '<text x="10" y="20" font-size="14">Share of the CPU: at 125 kbaud,'
             ' and both ways by ports x baud</text>']
    for share in (0, 0.25, 0.5, 0.75, 1):
        x = left + share * scale
        parts += [f'<path d="M{x:.0f} {top - 5}V{bottom}" stroke="#dddddd"/>',
                  f'<text x="{x:.0f}" y="{bottom + 16}" text-anchor="middle">{share:.0%}</text>']
    for place, driver in enumerate(DRIVERS):
        parts.append(f'<text x="{left + scale + 50 * place}" y="20" font-weight="bold"'
                     f' fill="{COLOURS[driver]}">{driver}</text>')
    for number, row in enumerate(rows):
        y = top + number * pitch
        parts.append(f'<text x="{left - 8}" y="{y + 16}" text-anchor="end">{row}</text>')
        for place, driver in enumerate(DRIVERS):
            cost = figures.get((row, driver))
            width = cost["cpu"] * scale if cost else 0
            parts += [f'<rect x="{left}" y="{y + 12 * place}" width="{width:.0f}" height="11"'
                      f' fill="{COLOURS[driver]}"/>',
                      f'<text x="{left + width + 4:.0f}" y="{y + 12 * place + 10}"'
                      f' font-size="10">{_label(cost) if cost else "too many ports"}</text>']
    return "\n".join([*parts, "</svg>\n"])


def _label(cost: dict[str, Any]) -> str:
    if cost["lost"]:
        return f"{cost['cpu']:.1%}, lossy"
    if cost["rate"] < 0.95:
        return f"{cost['cpu']:.1%}, at {cost['rate']:.0%} of line rate"
    return f"{cost['cpu']:.1%}"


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
