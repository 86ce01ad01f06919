# SPDX-License-Identifier: GPL-2.0
"""Hold the troubleshooting page to the driver's warnings, errors and refusals."""

import re

from . import kernel
from .cache import TOP, StepFailed, sources

PAGE = TOP / "Documentation/ace_uart/troubleshooting.rst"
STRINGS = r'(?:"(?:[^"\\]|\\.)*"\s*)+'
LOGGERS = (r"ace_refuse|ace_port_warn|ace_card_log|dev_err_probe|(?:pr|dev)_(?:err|warn|notice)"
           r"|pr_info")
CONVERSION = r"%[#*.\d-]*(?:[lz]*[a-oq-z]|p(?:Ehp|[ERVa]))"
# These ask for nothing.
INFORMATIVE = ("16C450/550 driver for", "is replaced by")
# The files whose messages are entries of a table, or are returned to a caller that logs them.
INDIRECT = {"board.c", "fault.c", "irqtest.c", "setup.c"}
BEFORE_INDIRECT = (r'\]\s+= (?:\{ "\w+",\s+)?|return (?:ace_hint\(port, )?|\? |problem = '
                   r"|#define \w+_OBSCURED ")
# A quotation must be long enough to tell one message from another.
SHORTEST = 8


def _messages() -> list[str]:
    found = []
    for path in sources(f"{kernel.DRIVER}/**/*.[ch]"):
        text = re.sub(r"/\*.*?\*/|\bdev_dbg\(.*?\);", "", path.read_text(), flags=re.S)
        literals = re.findall(rf'\b(?:{LOGGERS})\([^";]*({STRINGS})', text)
        if path.name in INDIRECT:
            literals += [each for each in re.findall(rf"(?:{BEFORE_INDIRECT})({STRINGS})", text)
                         if each.count(" ") > 1]
        found += ["".join(re.findall(r'"((?:[^"\\]|\\.)*)"', each)).replace('\\"', '"')
                  for each in literals]
    return [text for text in found if len(re.sub(rf"{CONVERSION}|\\n", "", text)) >= SHORTEST
            and not any(words in text for words in INFORMATIVE)]


def _quotes(quotation: str, message: str) -> bool:
    """In a quotation, "..." stands for a value or for words that are left out."""
    return len(quotation.replace("...", "")) >= SHORTEST and bool(re.search(
        ".*".join(map(re.escape, quotation.split("..."))), re.sub(CONVERSION, "\0", message)))


def check() -> None:
    """The page quotes a message as the term of a definition, in a line of nothing but literals."""
    terms = re.findall(r"^``.*``$", PAGE.read_text().partition("\nLog messages\n")[2], re.M)
    quotations = [each for term in terms for each in re.findall(r"``(.*?)``", term)]
    messages = _messages()
    wrong = [f"{PAGE.name} lacks: {message}" for message in messages
             if not any(_quotes(each, message) for each in quotations)]
    wrong += [f"the driver never logs: {each}" for each in quotations
              if not any(_quotes(each, message) for message in messages)]
    if wrong:
        raise StepFailed("\n".join(wrong))
