# SPDX-License-Identifier: GPL-2.0
"""Type the commands of the README and of the manual's recipes, and compare what they print."""

import re
import tempfile
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Callable, NamedTuple

from guest.marks import slow
from guest.registry import ARM, Machine

from . import install, kernel, machine, transcript, user_machine
from .cache import TOP, StepFailed, once, run, sources
from .transcript import Step, Transcript

MANUAL = TOP / "Documentation/ace_uart"
QUAD = "board tl16c554a io=0x100 irq=5 clock=14745600"
CONF = "etc/ace_uart.conf"
# The board of getting-started.rst, which most recipes start from.
SAVED = {CONF: b"board tl16c554a io=0x100 irq=5\n"}
ACCOUNTS = {"etc/passwd": b"root::0:0::/:/bin/sh\n", "etc/group": b"root::0:\ndialout::20:\n"}
# The kernel's log is shown last, where it cannot mix with a command's output.
EPILOGUE = f"[ -e /{CONF} ] && echo '@@ file {CONF}' && cat /{CONF}\necho @@ log; dmesg"
NMEA = "$GPRMC,120000.00,A,5128.6700,N,00000.0000,E,0.0,0.0,010126,,,A*56\r\n"
PART = "%\r\n" + "".join(f"G01 X{x}.0 Y{x}.5 F200\r\n" for x in range(10, 40)) + "M30\r\n%\r\n"
SECOND = 10**9


class Recipe(NamedTuple):
    """The hardware that a recipe speaks of."""

    models: tuple[str, ...]
    before: dict[str, str] = {}     # what the far end does before a command that starts so
    afterwards: str = "true"        # a command that checks what the far end got
    files: dict[str, bytes] = SAVED
    varies: str = "$^"              # a pattern for output that differs from run to run
    cmdline: str = ""               # for the kernel
    programs: bool = True           # Debian's, which bring their own accounts


def _send(text: str) -> str:
    return f"send 0x100 hex={text.encode().hex()}"


def _heard(text: str) -> str:
    return f"rig heard 0x100 | grep -q 'data=[0-9a-f]*{text.encode().hex()}'"


RECIPES = {
    "getting-started": Recipe((f"{QUAD} status=0x140", "wire 0x100 plug"), files=ACCOUNTS,
                              programs=False),
    "modbus": Recipe((QUAD, "bus 0x100 0x108"),
                     afterwards="rig busstats 0x100 | grep 'collisions=0 truncated=0'"),
    "gps": Recipe(
        (QUAD, "peer 0x100 baud=9600", "pins 0x100 dcd=0"),
        before={"head": f"rig every {SECOND} {_send(NMEA)}",
                "ppstest": f"rig every {SECOND} pins 0x100 dcd=1;"
                           f" rig every {SECOND} after {SECOND // 10} pins 0x100 dcd=0"},
        varies=r"\d+\.\d{9}|sequence: \d+"),
    "login": Recipe((QUAD, "peer 0x100 baud=115200"),
                    afterwards="echo '<0>a message' >/dev/kmsg; sleep 1;"
                               f" {_heard('a message')} && {_heard('login: ')}"),
    "modem": Recipe(
        (QUAD, "peer 0x100 baud=115200", "pins 0x100 dcd=0"),
        before={"chat": "rig after-heard 0x100 4 " + _send("ATZ\r\r\nOK\r\n")
                + "; rig after-heard 0x100 16 " + _send("ATDT5550100\r\r\nCONNECT 33600\r\n")
                + "; rig after-heard 0x100 16 pins 0x100 dcd=1"},
        afterwards=f"{_heard('ATDT5550100')} && rig peek 0x100 | grep -w dtr=0"),
    # XOFF arrives by the 21st character, and three more may follow. XON comes from a grandchild,
    # since a child's end would interrupt the shell's close.
    "machine-tool": Recipe(
        (QUAD, "peer 0x100 baud=4800 frame=7E2"),
        before={"cat part.nc": "rig after-heard 0x100 20 send 0x100 hex=13;"
                " ( (sleep 40; rig heard 0x100 >/held; rig send 0x100 hex=11) & )"},
        afterwards=f"grep -E 'count=2[0-4] ' /held && {_heard(PART)}",
        files={**SAVED, "tmp/part.nc": PART.encode()}),
    "dmx": Recipe(("board tl16c554a io=0x100 irq=5 clock=16000000",
                   "peer 0x100 baud=250000 frame=8N2"),
                  afterwards="rig heard 0x100 | grep -E 'errors=0 breaks=40 .*00ff8000'"),
    "fleet": Recipe((f"{QUAD} status=0x140",), files=ACCOUNTS, programs=False),
    "from-8250": Recipe(("board tl16c550c io=0x2e8 irq=3 clock=1843200",), files={},
                        programs=False),
    "keep-names": Recipe((QUAD, "board tl16c550c io=0x2f8 irq=3 clock=1843200"), files={},
                         cmdline="8250.nr_uarts=1", programs=False),
}


def _script(recipe: Recipe, steps: list[Step]) -> str:
    lines = [user_machine.PROLOGUE, "dmesg -n 1; cd /tmp"]
    for step in steps:
        lines += [f"{{ {action}\n}} >/dev/null" for start, action in recipe.before.items()
                  if step.command.startswith(start)]
        answer = "echo y | " * step.command.startswith("acectl scan")
        # The pause is the user's, and lets a program in the background start.
        lines += ["echo @@ step", answer + step.command, r'printf "\n@@ status %d\n" $?', "sleep 2"]
    return "\n".join([*lines, recipe.afterwards, 'echo "@@ far end $?"', EPILOGUE])


def _as_on_a_screen(printed: str) -> str:
    """With the answer that was typed, and only the last state of a line that is redrawn."""
    return re.sub(r"(Scanning: +\d+%\n+)+(?=Scanning)", "", printed.replace("[y/N] ", "[y/N] y\n"))


def _boot(pc: Machine, recipe: Recipe, steps: list[Step], files: dict[str, bytes]) -> list[str]:
    """Returns what each step printed, and updates the files that outlast a reboot."""
    console = machine.console_of(pc, _script(recipe, steps), files)
    results = re.findall(r"^@@ step\n(.*?)\n@@ status (\d+)$", console, re.M | re.S)
    if [status for _, status in results] != ["0"] * len(steps) or "@@ far end 0" not in console:
        raise StepFailed("a command failed, or the far end did not get what it should:\n"
                         + console.partition("@@ log")[0][-6000:])
    for name, text in re.findall(r"^@@ file (\S+)\n(.*?)(?=^@@ )", console, re.M | re.S):
        files[name] = text.encode()
    return [_as_on_a_screen(printed) for printed, _ in results]


def _require_same(steps: list[Step], printed: list[str], varies: str = "$^") -> None:
    steady = partial(re.sub, varies, "N")
    if wrong := [difference for step, text in zip(steps, printed, strict=True) if (
            difference := transcript.compare(step._replace(output=steady(step.output)),
                                             steady(text)))]:
        raise StepFailed("\n".join(wrong))


def _follow(shown: Transcript, recipe: Recipe, pc: Machine = Machine("manual")) -> None:
    files = {**user_machine.installed_files(), **recipe.files,
             **{f"tmp/{name}": text.encode() for name, text in shown.files.items()}}
    pc = pc._replace(boards=recipe.models, cmdline=recipe.cmdline or pc.cmdline,
                     programs=recipe.programs)
    for is_reboot, group in groupby(shown.steps, lambda step: step.command == "reboot"):
        if not is_reboot:
            steps = list(group)
            printed = _boot(pc, recipe, steps, files)
            _require_same(steps, printed, recipe.varies)


def _readme(shown: Transcript) -> None:
    """It shows no output, so each command need only succeed."""
    steps = shown.steps
    for_guest = [step for step in steps if not step.command.startswith("make")]
    _boot(Machine("readme", boards=(QUAD,)), Recipe(()), for_guest, user_machine.installed_files())
    for target in re.findall(r"\bmake ([a-z-]+)", "\n".join(step.command for step in steps)):
        if not re.search(rf"^[a-z_ -]*\b{target}\b[a-z_ -]*:", "".join(
                path.read_text() for path in sources("Makefile", "tools/packaging/*.mk")), re.M):
            raise StepFailed(f"the README names 'make {target}', and there is no such target")
    if "\nAll four files arrived intact." not in (said := run("make", "demo", cwd=TOP)):
        raise StepFailed(said)


def _arm_board(shown: Transcript) -> None:
    """The page's node goes on the rig's external bus."""
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "board.dts").write_text(
            f"{machine.ARM_TREE.read_text()}\ngpio1: &{{/gpio@9030000}} {{}};\n"
            "bus: &{/bus@c000000} {};\n" + shown.files["board.dts"])
        run("dtc", "-q", "-o", "board.dtb", "board.dts", cwd=Path(scratch))
        _follow(shown, Recipe((QUAD,), files={}, programs=False),
                ARM._replace(qemu=f"-dtb {scratch}/board.dtb"))


def _cross_build(shown: Transcript) -> None:
    """On the host, with the ARM guest's kernel as ~/linux."""
    steps = shown.steps
    with tempfile.TemporaryDirectory() as home:
        install.copy_source(Path(home, "ace_uart"))
        Path(home, "linux").symlink_to(kernel.get(kernel.ARM).headers)
        said = run("env", f"HOME={home}", "bash", "-ec",
                   "".join(f"echo @@ step\n{step.command}\n" for step in steps),
                   cwd=Path(home, "ace_uart"))
    _require_same(steps, said.split("@@ step\n")[1:])


def _check(page: Path, name: str = "") -> Callable[[], object]:
    special = {"": _readme, "arm-board": _arm_board, "cross-build": _cross_build}
    follow = special.get(name, lambda shown: _follow(shown, RECIPES[name]))
    check = partial(once, lambda: follow(transcript.read(page, name)), name, page)
    return slow(check) if name == "cross-build" else check


def _all_are_followed() -> None:
    """A label that is lost or misspelt must not take its commands out of the tests."""
    pages = {page: transcript.recipes(page) for page in MANUAL.rglob("*.rst")}
    if stray := [page.name for page, parts in pages.items() if "code-block:: console" in parts[""]]:
        raise StepFailed(f"these have a console block before any '.. _recipe-NAME:': {stray}")
    if lost := set(RECIPES).difference(*pages.values()):
        raise StepFailed(f"no page has these recipes: {sorted(lost)}")


def all_checks() -> dict[str, Callable[[], object]]:
    """Every recipe of every page is followed, so a new one fails until it has its hardware here."""
    checks = {"manual.readme": _check(TOP / "README.md"), "manual.labels": _all_are_followed}
    for page in sorted(MANUAL.rglob("*.rst")):
        checks |= {f"manual.{name}": _check(page, name)
                   for name in transcript.recipes(page) if name}
    return checks
