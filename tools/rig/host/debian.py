# SPDX-License-Identifier: GPL-2.0
"""Debian packages, fetched through a private apt state and unpacked, never installed."""

import re
import tempfile
import threading
from functools import cache
from pathlib import Path
from typing import Iterable

from .cache import StepFailed, cached, locked, run

KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"
SERIAL_BINDINGS = "Documentation/devicetree/bindings/serial"

_updating = threading.Lock()


@cache
def _host_archives() -> list[tuple[str, str]]:
    """The addresses and suites from which this machine gets Debian 12."""
    targets = run("apt-get", "indextargets", "--no-release-info", "--format",
                  "$(REPO_URI) $(RELEASE)", "Component: main")
    suite = r"(?:bookworm|(?:old)*stable)(?:-security|-updates)?"
    archives = sorted(set(re.findall(rf"^(\S+) ({suite})$", targets, re.M)))
    if not archives:
        raise StepFailed("apt has no source for Debian 12's main archive; add one")
    return archives


def _sources_list(other_suite: str) -> str:
    archives, kinds = _host_archives(), ["deb", "deb-src"]
    if other_suite:
        # The archive that has the release itself has the other releases too.
        main = next(address for address, suite in archives if "-" not in suite)
        archives = [(main, suite) for suite in other_suite.split("+")]
        kinds = ["deb"]
    return "".join(f"{kind} [signed-by={KEYRING}] {address} {suite} main\n"
                   for address, suite in archives for kind in kinds)


def _state(architecture: str, other_suite: str = "") -> Path:
    """An apt configuration in which nothing is installed, with today's package lists."""
    # Threads take turns, so that none updates the lists while another reads them.
    with _updating:
        return _updated_state(architecture, other_suite)


@cache
def _updated_state(architecture: str, other_suite: str) -> Path:
    with locked(f"apt-{architecture}-{other_suite}".rstrip("-")) as state:
        for directory in ("lists/partial", "cache/archives/partial", "none"):
            (state / directory).mkdir(parents=True, exist_ok=True)
        (state / "status").touch()
        (state / "sources.list").write_text(_sources_list(other_suite))
        (state / "apt.conf").write_text(f"""
            Dir::Etc::SourceList "{state}/sources.list";
            Dir::Etc::SourceParts "{state}/none";
            Dir::State::Lists "{state}/lists";
            Dir::State::Status "{state}/status";
            Dir::Cache "{state}/cache";
            APT::Architecture "{architecture}";
            #clear APT::Architectures;
            APT::Architectures {{ "{architecture}"; }};
            #clear APT::Update::Post-Invoke;
            #clear APT::Update::Post-Invoke-Success;
            APT::Sandbox::User "root";
            Acquire::Languages "none";
            Acquire::Retries "3";
            Debug::NoLocking "true";
            """)
        run("apt-get", "-c", state / "apt.conf", "update",
            title=f"fetching the {architecture} package lists of {other_suite or 'Debian 12'}")
    return state / "apt.conf"


def dependencies(package: str, architecture: str, other_suite: str = "") -> list[str]:
    """What a package names directly; this resolves a meta-package."""
    listing = run("apt-cache", "-c", _state(architecture, other_suite), "depends", package)
    return re.findall(r"Depends: <?([^\s:>]+)", listing)


def numbered(pattern: str, architecture: str) -> list[str]:
    """The packages whose names have a number for the pattern's "*", lowest first."""
    before, after = pattern.split("*")
    listing = run("apt-cache", "-c", _state(architecture), "pkgnames", before)
    numbers = re.findall(rf"^{re.escape(before)}(\d+){re.escape(after)}$", listing, re.M)
    if not numbers:
        raise StepFailed(f"the mirror has no package named {pattern}")
    return [f"{before}{number}{after}" for number in sorted(numbers, key=int)]


def newest(prefix: str, suites: str) -> str:
    """The highest version that follows the prefix in a package's name. "+" joins suites."""
    listing = run("apt-cache", "-c", _state("amd64", suites), "pkgnames", prefix)
    versions: list[str] = re.findall(rf"^{re.escape(prefix)}(\d+\.\d+)$", listing, re.M)
    if not versions:
        raise StepFailed(f"the mirror has no package {prefix}X.Y in {suites}")
    return max(versions, key=lambda version: [int(part) for part in version.split(".")])


def closure(packages: Iterable[str], architecture: str) -> list[str]:
    """Some packages and all that they need."""
    plan = run("apt-get", "-c", _state(architecture), "--simulate", "--no-install-recommends",
               "install", *packages)
    return re.findall(r"^Inst (\S+)", plan, re.M)


def unpack(packages: list[str], architecture: str, root: Path, other_suite: str = "") -> None:
    """Lay out the packages' files under root. They are Debian 12's, unless a suite is named."""
    with tempfile.TemporaryDirectory(dir=root) as downloads:
        run("apt-get", "-c", _state(architecture, other_suite), "download", *packages,
            cwd=Path(downloads),
            title=f"fetching {packages[0]}" + (f" and {len(packages) - 1} more"
                                               if packages[1:] else ""))
        for archive in Path(downloads).iterdir():
            run("dpkg-deb", "--extract", archive, root)


def unpack_source(package: str, tree: Path) -> None:
    """Lay out a source package, with Debian's patches applied, as tree."""
    with tempfile.TemporaryDirectory(dir=tree.parent) as downloads:
        run("apt-get", "-c", _state("amd64"), "source", "--download-only", package,
            cwd=Path(downloads), title=f"fetching the source of {package}")
        run("dpkg-source", "--extract", "--no-copy", next(Path(downloads).glob("*.dsc")), tree)


def kernel_files() -> Path:
    """A part of Linux 6.12's source: checkpatch with its word lists, and some bindings."""
    wanted = [f"linux-source-6.12/{name}" for name in (
        *(f"scripts/{name}" for name in ("checkpatch.pl", "const_structs.checkpatch",
                                         "spelling.txt")),
        *(f"{SERIAL_BINDINGS}/{name}.yaml" for name in ("rs485", "serial",
                                                        "serial-peripheral-props")))]

    def build(directory: Path) -> None:
        unpack(["linux-source-6.12"], "amd64", directory)
        archive = directory / "usr/src/linux-source-6.12.tar.xz"
        run("tar", "-xf", archive, "--strip-components=1", "--occurrence", *wanted,
            cwd=directory, title="unpacking checkpatch")
        archive.unlink()

    return cached("scripts", wanted, build)
