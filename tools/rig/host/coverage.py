# SPDX-License-Identifier: GPL-2.0
"""Which lines of the driver the guest tests run, by gcov on the debug kernel."""

import json
import os
import re
import shutil
import tempfile
import zlib
from collections import defaultdict
from functools import partial
from itertools import groupby
from pathlib import Path

from . import cache, kernel, suite
from .selection import Request

TARGET = 0.90
COUNTS = re.compile(rf"^gcov \S*/({kernel.DRIVER}/\S+\.gcda) (\w+)\n", re.M)

# For each file, whether each of its lines of code has run.
Lines = dict[str, dict[int, bool]]


def _add_boot(output: str, notes: Path, lines: Lines) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(notes / kernel.DRIVER, Path(scratch, kernel.DRIVER))
        for path, data in COUNTS.findall(output):
            Path(scratch, path).write_bytes(zlib.decompress(bytes.fromhex(data)))
        said = cache.run("gcov-12", "--json-format", "--stdout", *Path(scratch).rglob("*.gcda"))
    for unit in map(json.loads, re.findall(r'\{"gcc_version".*', said)):
        for file in unit["files"]:
            path = os.path.normpath(Path(unit["current_working_directory"], file["file"]))
            name = path.partition(f"/{kernel.DRIVER}/")[2]
            if (cache.TOP / kernel.DRIVER / name).is_file():
                for line in file["lines"]:
                    number = line["line_number"]
                    lines[name][number] = lines[name].get(number, False) or line["count"] > 0


def _missed(lines: dict[int, bool]) -> str:
    runs = [list(numbers) for ran, numbers in groupby(sorted(lines), lines.get) if not ran]
    return " ".join(f"{each[0]}" + f"-{each[-1]}" * (len(each) > 1) for each in runs)


def _row(name: str, ran: list[bool], missed: str) -> None:
    print(f"{name:18} {sum(ran):5} of {len(ran):4} {sum(ran) / len(ran):7.1%}  {missed}".rstrip())


def run() -> int:
    selection = suite.choose(Request(on="debug"))
    results = suite.collect(selection.names, True, partial(suite.show_result, False))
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
    return suite.summarize(selection, results) or int(sum(total) < TARGET * len(total))
