# SPDX-License-Identifier: GPL-2.0
"""What runs on the host: lint, type checks, and the unit tests of pure code."""

import re
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Callable

from guest import cards, marks
from guest.intended import INTENDED

from . import (binding, boot, captures, debian, install, kernel, kernel_checks, layers, messages,
               pure, recipes, release, runner_checks, selftests, tool_checks, upgrade)
from .cache import RIG, TOP, StepFailed, cached, contents, mirror, run, sources

# Debian 12's sparse cannot parse the headers of later kernels.
SPARSE_KERNEL = "6.1"
SANITIZED = ("gcc -std=gnu11 -O1 -g -Wall -Wextra -Werror -fsanitize=address,undefined"
             " -fno-sanitize-recover=all").split()
FUZZ_RUNS = 300_000


def _checkpatch_copy(script: Path, path: Path, options: list[str], directory: Path) -> None:
    """Check a copy, because checkpatch leaves a cache of names wherever it runs."""
    mirror(contents([path]), directory)
    run(script, "--strict", "--no-tree", "--terse", "--show-types", *options,
        "--file", path.relative_to(TOP), cwd=directory)


def _checkpatch() -> None:
    script = debian.kernel_files() / "scripts/checkpatch.pl"
    findings = []
    for path in sources("drivers/**/*.[ch]", "drivers/**/Kconfig", "include/**/*.h",
                        "tools/**/*.[ch]", "tools/**/*.inc"):
        ignored = []
        if path not in kernel.module_sources():
            ignored.append("--ignore=PREFER_KERNEL_TYPES")  # user space has no u8
        if path.name == "compat.c":
            ignored.append("--ignore=CONST_STRUCT")  # a copy of serial_core's table, made at load
        if path.match("compat/kernel.h"):  # macros that must behave as the kernel's do
            ignored.append("--ignore=COMPLEX_MACRO,MULTISTATEMENT_MACRO_USE_DO_WHILE,"
                           "MACRO_ARG_PRECEDENCE,MACRO_ARG_REUSE,MACRO_ARG_UNUSED")
        if path.parent == RIG / "qemu":
            ignored.append("--ignore=CAMELCASE")  # QEMU's type names
        try:
            cached("checkpatch", [script, str(path.relative_to(TOP)), path, ignored],
                   partial(_checkpatch_copy, script, path, ignored))
        except StepFailed as error:
            findings.append(str(error).partition("\n")[2])
    if findings:
        raise StepFailed("\n".join(findings))


def _sparse() -> None:
    headers = kernel.get(SPARSE_KERNEL)

    def check(tree: Path) -> None:
        output = kernel.make_modules(headers, tree, "-sk", "C=2", "CF=-Wsparse-error",
                                     "CONFIG_OF=y")
        if re.search(r"\b(warning|error):", output):
            raise StepFailed(output)
        # A sparse that chokes on a header goes quiet, so make it find a planted fault.
        with open(tree / kernel.DRIVER / "main.c", "a") as source:
            source.write("int planted(int __iomem *p);\n"
                         "int planted(int __iomem *p) { return *p; }\n")
        if "dereference of noderef" not in run("make", f"KDIR={headers.headers}", "C=1", cwd=tree):
            raise StepFailed("sparse missed a planted fault, so it checks nothing")

    cached("sparse", [Path(__file__), *kernel.module_sources()], check)


def _shellcheck() -> None:
    run("shellcheck", *(path for path in sources(".ci/*", "tools/**/*") if path.suffix == ".bash"
                        or re.match(rb"#!.*\b(ba)?sh\n", path.read_bytes()[:80])))


def _mypy() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        run(sys.executable, "-B", "-m", "mypy", "--strict", "--cache-dir", scratch,
            "-p", "host", "-p", "guest", cwd=RIG)


def _manual() -> None:
    """Sphinx and man must have nothing to say."""
    with tempfile.TemporaryDirectory() as scratch:
        run(sys.executable, "-B", "-m", "sphinx", "-q", "-W", "--keep-going",
            TOP / "Documentation/ace_uart", scratch)
    if said := run("groff", "-man", "-ww", "-z", *sources("tools/acectl/*.[58]")):
        raise StepFailed(said)


def _intended_differences() -> None:
    """The manual's table must be the differential test's list."""
    page = (TOP / "Documentation/ace_uart/differences.rst").read_text()
    table = page.partition("- Reason\n")[2].partition("\n\n")[0]
    wanted = [f"* - {each.difference} - {each.reason}" for each in INTENDED.values()]
    if table.split() != " ".join(wanted).split():
        raise StepFailed("differences.rst should list these:\n" + "\n".join(wanted))


def _keys_are_parameters() -> None:
    """The kernel would ignore a key that is not. rx_hold is one for all; managed is acectl's."""
    tables = "".join((TOP / kernel.DRIVER / name).read_text()
                     for name in ("isa/keys.c", "core/values.c"))
    keys = set(re.findall(r'\[ACE_(?:KEY|OPT)_\w+\]\s+= (?:\{ |ACE_FLAG\()"(\w+)"', tables))
    words = (TOP / kernel.DRIVER / "isa/load.c").read_text().partition("are no keys")[0]
    parameters = re.findall(r'ACE_WORD\("(\w+)"', words)
    if (odd := keys ^ set(parameters)) != {"rx_hold", "board", "pnp_id", "managed"}:
        raise StepFailed(f"the keys and the module's parameters differ in {odd}")


def _unit_tests(name: str, paths: list[Path], *flags: str) -> dict[str, Callable[[], object]]:
    """The tests of one sanitized program, which lists them and runs one by name."""
    paths = paths + sources("tools/rig/unit/main.c", "tools/rig/unit/unit.h")

    def build(directory: Path) -> None:
        run(*SANITIZED, *flags, "-Itools/rig/unit", "-o", directory / name,
            *(path for path in paths if path.suffix == ".c"), cwd=TOP)

    def check(test: str) -> None:
        if not re.search(rf"^ok \d+ {re.escape(test)}$", output := run(program, test), re.M):
            raise StepFailed(output)

    program = cached(name, [*paths, flags], build) / name
    return {f"{name}.{test}": partial(check, test) for test in run(program, "--list").split()}


def _fuzz_pnp() -> None:
    """A short seeded run, from images of sound cards."""
    def check(directory: Path) -> None:
        run("clang", "-O1", "-g", "-fsanitize=fuzzer,address,undefined",
            "-fno-sanitize-recover=all", *pure.FLAGS, "-o", directory / "fuzz",
            *(path for path in paths if path.suffix == ".c"), cwd=TOP)
        mirror({"serial": cards.serial_card()[2:], "network": cards.network_card()[2:]},
               directory / "corpus")
        run(directory / "fuzz", "-seed=1", f"-runs={FUZZ_RUNS}", "-max_len=4200", "-timeout=10",
            "corpus", cwd=directory)

    paths = pure.with_sources("tools/rig/unit/fuzz-pnp.c", only=("pnp/data",))
    cached("fuzz", [*paths, FUZZ_RUNS], check)


def _w1(name: str) -> Callable[[], object]:
    """The plain run fetches no kernel that it does not boot."""
    tiers = {"6.1-oldest": marks.slow, "5.10-i386": marks.long, "5.10-unpatched": marks.long,
             "lockdep": marks.long}
    check = partial(kernel.modules, name)
    return tiers[name](check) if name in tiers else check


def all_checks() -> dict[str, Callable[[], object]]:
    return {
        "lint.checkpatch": _checkpatch,
        "lint.sparse": _sparse,
        **layers.CHECKS,
        **{f"lint.w1@{name}": _w1(name) for name in kernel.NAMES},
        **kernel_checks.all_checks(),
        "lint.shellcheck": _shellcheck,
        "lint.flake8": partial(run, sys.executable, "-m", "flake8", "--max-line-length=100",
                               TOP / "tools"),
        "lint.mypy": _mypy,
        "lint.manual": _manual,
        "lint.differences": _intended_differences,
        "lint.messages": messages.check,
        "lint.parameters": _keys_are_parameters,
        **binding.CHECKS,
        **install.CHECKS,
        **boot.CHECKS,
        **upgrade.CHECKS,
        **release.CHECKS,
        **selftests.CHECKS,
        **tool_checks.CHECKS,
        **captures.CHECKS,
        "fuzz.pnp": _fuzz_pnp,
        **recipes.all_checks(),
        **runner_checks.CHECKS,
        **_unit_tests("model", sources("tools/rig/model/**/*.[ch]"), "-Itools/rig/model"),
        **_unit_tests(
            "pure", pure.with_sources("tools/rig/unit/test-*.c", "tools/acectl/*/*.[ch]"),
            *pure.FLAGS, "-Itools/acectl", '-DVERSION="unit"'),
    }
