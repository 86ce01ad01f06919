# SPDX-License-Identifier: GPL-2.0
"""acectl and the selftests as their own Makefiles build them, and acectl's help and completion."""

import re
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from typing import Callable

from guest.registry import Machine

from . import install, machine, pure
from .cache import TOP, StepFailed, cached, contents, mirror, run, sources
from .initramfs import SELFTESTS
from .install import expect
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


def _flags(text: str) -> set[str]:
    return set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", text))


def _synopses(text: str) -> dict[str, set[str]]:
    """Each command of a usage text, and the options that are shown with it."""
    return {name: _flags(rest)
            for name, rest in re.findall(r"acectl ((?:pnp )?[a-z]+)(.*?)(?=acectl |\Z)", text, re.S)
            if name != "help"}


def _acectl(*words: str) -> str:
    return run(_built_on_musl()[0], *words)


def _commands() -> dict[str, set[str]]:
    return _synopses(_acectl("--help").partition("\n\n")[0])


def _listed_options(command: str) -> set[str]:
    table = _acectl("help", *command.split()).partition("\nOptions:\n")[2].partition("\n\n")[0]
    return _flags(" ".join(row.strip().partition("  ")[0] for row in table.splitlines()))


def _help() -> None:
    """Each command has its own, however it is asked for, and bad usage points to it."""
    for command, options in _commands().items():
        words = command.split()
        text = _acectl(*words, "--help")
        for asked in ([*words, "-h"], ["help", *words], [*words, "--json", "--frob", "--help"]):
            expect(f"acectl {' '.join(asked)}", _acectl(*asked), text)
        expect(f"the usage of {command}", _synopses(text.partition("\n\n")[0]), {command: options})
        listed = _listed_options(command)
        expect(f"the options of {command}", listed - {"--json", "-h", "--help"}, options)
        example = _synopses(text.partition("\nExample:\n")[2])
        expect(f"the example of {command}", list(example), [command])
        expect(f"unknown options in the example of {command}", example[command] - listed, set())
        done = subprocess.run([_built_on_musl()[0], *words, "--frob"], capture_output=True,
                              text=True)
        expect(f"acectl {command} --frob", (done.returncode, done.stderr), (
            2, f"acectl: '--frob' is not an option of {command}; see acectl {command} --help\n"))
    expect("the commands of pnp --help", list(_synopses(_acectl("pnp", "-h").partition("\n\n")[0])),
           [command for command in _commands() if command.startswith("pnp ")])


def _man_page() -> None:
    """It has the commands and options of the help, and describes each."""
    page = run("groff", "-man", "-Tascii", "-P-cbou", "-rLL=1000n", TOP / "tools/acectl/acectl.8")
    sections = dict(re.findall(r"^([A-Z][A-Z ]*)\n(.*?)(?=^\S)", page, re.M | re.S))
    expect("the man page's synopsis", _synopses(sections["SYNOPSIS"]), _commands())
    entries = dict(re.findall(r"^ {7}((?:pnp )?[a-z]+)\b(.*?)(?=^ {7}\S|\Z)", sections["COMMANDS"],
                              re.M | re.S))
    expect("the commands that the man page describes", set(entries), set(_commands()))
    for command, options in _commands().items():
        expect(f"options of {command} that the man page does not describe",
               options - _flags(entries[command]), set())


def _completion() -> None:
    """It must offer every command, chip and board, and just the options that the help lists."""
    names = "".join(path.read_text() for path in sources(f"{DRIVER}/isa/keys.c",
                                                         f"{DRIVER}/core/variant.c"))
    wanted = {"add ": set(re.findall(r'\.name\s+= "([a-z].*?)"', names)), "-": {"--version"}}
    for command in _commands():
        expect(f"the options that complete {command}", _completions(f"{command} -"),
               _listed_options(command) - {"-h"})
        group, space, last = command.rpartition(" ")
        for start in ("", "help "):
            wanted.setdefault(start, set()).add(group or last)
            wanted.setdefault(start + group + space, set()).add(last)
    for line, words in wanted.items():
        if missing := words - _completions(line):
            raise StepFailed(f"after 'acectl {line}', completion lacks {missing}")
    if _completions("st") != {"status"}:
        raise StepFailed("completion offers words that do not match")


CHECKS: dict[str, Callable[[], object]] = {
    "tools.musl": _musl,
    "tools.version": _version,
    "tools.help": _help,
    "tools.man_page": _man_page,
    "tools.completion": _completion,
}
