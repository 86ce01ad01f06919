# SPDX-License-Identifier: GPL-2.0
"""The commands that a page of the manual shows, with their output and the files that they use."""

import difflib
import re
import textwrap
from pathlib import Path
from typing import NamedTuple

from .cache import StepFailed

RST_BLOCK = re.compile(r"^\.\. code-block:: (\w+)\n(?: +:caption: (\S+)\n)?\n((?: .*\n|\n)+)", re.M)
MARKDOWN_BLOCK = re.compile(r"^```(\w+)()\n(.*?)^```", re.M | re.S)
# A recipe runs from its label to the next recipe's, or to the end of the page.
RECIPE_LABEL = re.compile(r"^\.\. _recipe-(\S+):$", re.M)
# A prompt, a command with its continuation lines, and the lines up to the next prompt.
STEP = re.compile(r"^[#$] ((?:.*\\\n)*.*)\n((?:(?![#$] ).*\n)*)", re.M)


class Step(NamedTuple):
    command: str
    output: str


class Transcript(NamedTuple):
    steps: list[Step]       # of the "console" blocks; a caption from the root is a file to write
    files: dict[str, str]   # the other blocks that have a caption, by that


def recipes(page: Path) -> dict[str, str]:
    """The text of each recipe by its name, and by "" what comes before the first."""
    parts = ["", *RECIPE_LABEL.split(page.read_text())]
    return dict(zip(parts[::2], parts[1::2]))


def read(page: Path, recipe: str = "") -> Transcript:
    found = Transcript([], {})
    pattern = MARKDOWN_BLOCK if page.suffix == ".md" else RST_BLOCK
    for language, caption, block in pattern.findall(recipes(page)[recipe]):
        text = textwrap.dedent(block).strip("\n") + "\n"
        if caption.startswith("/"):
            found.steps.append(Step(f"cat >{caption} <<'END'\n{text}END", ""))
        elif caption:
            found.files[caption] = text
        elif language == "console":
            found.steps.extend(Step(*each) for each in STEP.findall(text))
    if not found.steps:
        raise StepFailed(f"{recipe or page.name} shows no command")
    return found


def _lines(text: str) -> list[str]:
    return [line.rstrip().expandtabs() for line in text.strip("\n").splitlines()]


def compare(step: Step, printed: str) -> str:
    """How the output differs from the page's, in which "..." stands for any text."""
    shown, got = _lines(step.output), _lines(printed)
    pattern = ".*?".join(map(re.escape, "\n".join(shown).split("...")))
    if re.fullmatch(pattern, "\n".join(got), re.S):
        return ""
    return "\n".join([f"# {step.command}",
                      *difflib.unified_diff(shown, got, "the page", "printed", lineterm="", n=99)])
