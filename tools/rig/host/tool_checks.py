# SPDX-License-Identifier: GPL-2.0
"""acectl and the selftests as their own Makefiles build them, and acectl's bash completion."""

import re
import tempfile
from functools import cache
from pathlib import Path
from typing import Callable

from guest.registry import Machine

from . import install, machine, pure
from .cache import TOP, StepFailed, cached, contents, mirror, run, sources
from .initramfs import SELFTESTS
from .kernel import DRIVER, modules

# Debian keeps the kernel's headers beside glibc's, where musl-gcc does not look.
KERNEL_HEADERS = ("linux", "asm-generic", "x86_64-linux-gnu/asm")
MACHINE = Machine("musl", boards=("board tl16c2550 io=0x100 irq=5", "wire 0x100 0x108"))
SCRIPT = """set -e
insmod ace_uart.ko isapnp=0
/rig/acectl scan --yes --add
/rig/acectl test ttyS32 --cable ttyS33
/rig/acectl doctor
/rig/ace_uart_test /dev/ttyS32 drain
echo "They work."
"""


@cache
def _built_on_musl() -> tuple[Path, Path]:
    paths = [*install.shipped(), *sources(f"{SELFTESTS}/*", f"{SELFTESTS}/standalone/*")]

    def build(tree: Path) -> None:
        mirror(contents(paths), tree)
        (tree / "headers").mkdir()
        for name in KERNEL_HEADERS:
            (tree / "headers" / Path(name).name).symlink_to(f"/usr/include/{name}")
        for directory in ("tools/acectl", SELFTESTS):
            run("make", "-B", "CC=musl-gcc", f"CPPFLAGS=-Werror -idirafter {tree}/headers",
                "LDFLAGS=-static", cwd=tree / directory)

    tree = cached("musl", paths, build)
    return tree / "tools/acectl/acectl", tree / SELFTESTS / "ace_uart_test"


def _musl() -> None:
    files = {f"rig/{path.name}": path.read_bytes() for path in _built_on_musl()}
    if "\nThey work." not in (console := machine.console_of(MACHINE, SCRIPT, files)):
        raise StepFailed(console[-6000:])


def _version() -> None:
    version = pure.VERSION
    if (said := run(_built_on_musl()[0], "--version")) != f"acectl {version}\n":
        raise StepFailed(f"dkms.conf has {version}, and acectl says {said}")
    module = modules("6.12")[0].with_name("ace_uart.ko")
    if f"\0version={version}\0".encode() not in module.read_bytes():
        raise StepFailed(f"dkms.conf has {version}, and the module has not")
    if f"\n## {version}\n" not in (TOP / "CHANGELOG.md").read_text():
        raise StepFailed(f"dkms.conf has {version}, and CHANGELOG.md has not")


def _completions(line: str) -> set[str]:
    words = ["acectl", *line.split(" ")]
    with tempfile.TemporaryDirectory() as scratch:
        return set(run("bash", "-c", 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1));'
                       ' _acectl; echo "${COMPREPLY[@]}"', TOP / "tools/acectl/acectl.bash",
                       *words, cwd=Path(scratch)).split())


def _completion() -> None:
    """It must offer every command and flag of the usage text, and every chip and board."""
    usage = run(_built_on_musl()[0], "--help").partition("\n\n")[0]
    names = "".join(path.read_text() for path in sources(f"{DRIVER}/isa/keys.c",
                                                         f"{DRIVER}/core/variant.c"))
    wanted = {"add ": set(re.findall(r'\.name\s+= "([a-z].*?)"', names)), "st": {"status"}}
    for entry in usage.split("acectl ")[1:]:
        first, second, *_ = [*entry.split(), ""]
        wanted.setdefault("", set()).add(first)
        if first == "pnp":
            wanted.setdefault("pnp ", set()).add(second)
            first += f" {second}"
        wanted.setdefault(f"{first} ", set()).update(
            re.findall(r"(?<![\w\[])\[?(--?[a-z][a-z-]*)", entry.partition(" ")[2]))
    for line, words in wanted.items():
        if missing := words - _completions(line):
            raise StepFailed(f"after 'acectl {line}', completion lacks {missing}")
    if _completions("st") != {"status"}:
        raise StepFailed("completion offers words that do not match")


CHECKS: dict[str, Callable[[], object]] = {
    "tools.musl": _musl,
    "tools.version": _version,
    "tools.completion": _completion,
}
