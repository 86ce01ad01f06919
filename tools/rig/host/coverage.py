# SPDX-License-Identifier: GPL-2.0
"""Which lines of the driver the guest tests run, by gcov on the debug kernel."""

import json
import re
import shutil
import tempfile
import zlib
from collections import defaultdict
from itertools import groupby
from pathlib import Path

from . import cache, kernel, suite
from .guest_tests import Result
from .selection import Request

TARGET = 0.90
COUNTS = re.compile(r"^gcov (\S+)\.gcda (\w+)\n", re.M)

# For each file, whether each of its lines of code has run.
Lines = dict[str, dict[int, bool]]


def _add_boot(output: str, notes: Path, lines: Lines) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for stem, data in COUNTS.findall(output):
            Path(scratch, f"{stem}.gcda").write_bytes(zlib.decompress(bytes.fromhex(data)))
        units = [shutil.copy(path, scratch) for path in notes.glob("*.gcno")
                 if not path.name.endswith(".mod.gcno") and not path.name.startswith(".")]
        said = cache.run("gcov-12", "--json-format", "--stdout", *units, cwd=Path(scratch))
    ours = {path.name for path in cache.sources(f"{kernel.DRIVER}/**/*.[ch]")}
    for unit in re.findall(r'\{"gcc_version".*', said):
        for file in json.loads(unit)["files"]:
            if (name := Path(file["file"]).name) in ours and "include/" not in file["file"]:
                for line in file["lines"]:
                    number = line["line_number"]
                    lines[name][number] = lines[name].get(number, False) or line["count"] > 0


def _missed(lines: dict[int, bool]) -> str:
    runs = [list(numbers) for ran, numbers in groupby(sorted(lines), lines.get) if not ran]
    return " ".join(f"{each[0]}" + f"-{each[-1]}" * (len(each) > 1) for each in runs)


def _row(name: str, ran: list[bool], missed: str) -> None:
    print(f"{name:18} {sum(ran):5} of {len(ran):4} {sum(ran) / len(ran):7.1%}  {missed}".rstrip())


def run() -> int:
    def show(number: int, result: Result) -> None:
        if not result.passed:
            print(COUNTS.sub("", result.output), end="")
        print(f"{'ok' if result.passed else 'not ok'} {number} {result.name}"
              f" # {result.seconds:.1f} s", flush=True)

    selection = suite.choose(Request(on="debug"))
    wanted = selection.names
    results = suite.collect(wanted, True, show)
    lines: Lines = defaultdict(dict)
    for result in results:
        if COUNTS.search(result.output):
            _add_boot(result.output, kernel.modules("debug")[0].parent, lines)
    if not lines:
        raise cache.StepFailed("no guest gave any counts")
    print(f"\n{'File':18} {'Lines run':>21}  Not run")
    for name, each in sorted(lines.items()):
        _row(name, list(each.values()), _missed(each))
    total = [ran for each in lines.values() for ran in each.values()]
    _row("Total", total, f"(the target is {TARGET:.0%})")
    failed = {*wanted} - {result.name for result in results}
    failed |= {result.name for result in results if not result.passed}
    print(selection.report())
    print(f"{sum(result.passed for result in results)} passed, {len(failed)} failed")
    return 1 if failed or sum(total) < TARGET * len(total) else 0
