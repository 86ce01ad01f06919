# SPDX-License-Identifier: GPL-2.0
"""A small QEMU, built from Debian's source package with our patches and the models."""

import json
import shlex
import shutil
from functools import cache
from pathlib import Path

from . import debian
from .cache import JOBS, StepFailed, apply_patch, cached, locked, mirror, run, sources

CONFIGURE = """--target-list=x86_64-softmmu,arm-softmmu --without-default-features
    --without-default-devices --with-devices-x86_64=rig --with-devices-arm=rig --enable-tcg
    --enable-fdt=system --with-git-submodules=ignore --disable-install-blobs --disable-docs
    --disable-tools --disable-debug-info --enable-trace-backends=nop""".split()
# QEMU's ARM CPUs do not link without the last three.
DEVICES = {"x86_64": ("I440FX", "ISA_DEBUG"),
           "arm": ("ARM_VIRT", "ARM_V7M", "SEMIHOSTING", "ARM_COMPATIBLE_SEMIHOSTING")}
# The files that are for one of the two emulators alone.
OWN_UNITS = {"CONFIG_I440FX": ["ace-rig-isa.c", "cpu-sampler.c"],
             "CONFIG_ARM_VIRT": ["ace-rig-virt.c"]}
PATCHES = sources("tools/rig/qemu/patches/*.patch")


def patch_source(tree: Path, patch: Path) -> None:
    try:
        apply_patch(tree, patch)
    except StepFailed as error:
        raise StepFailed(f"{patch.name} does not apply to Debian's QEMU; refresh it.\n{error}")


def _precompile_osdep(build: Path) -> None:
    """Every file includes osdep.h first, and parsing it is much of the build.

    gcc ignores the result for a file whose macros differ.
    """
    commands = json.loads((build / "compile_commands.json").read_text())
    words = shlex.split(next(each["command"] for each in commands
                             if each["file"].endswith("/util/cutils.c")))
    run("ninja", "config-poison.h", cwd=build)
    run(*words[:words.index("-MD")], "../source/include/qemu/osdep.h", cwd=build)


def _configure(directory: Path) -> None:
    tree = directory / "source"
    debian.unpack_source("qemu", tree)
    for patch in PATCHES:
        patch_source(tree, patch)
    for target, devices in DEVICES.items():
        (tree / f"configs/devices/{target}-softmmu/rig.mak").write_text(
            "".join(f"CONFIG_{device}=y\n" for device in devices))
    _copy_models(tree)
    (directory / "build").mkdir()
    run(tree / "configure", *CONFIGURE, cwd=directory / "build", title="configuring QEMU")
    _precompile_osdep(directory / "build")


def _copy_models(tree: Path) -> None:
    files = {path.name: path.read_bytes() for path in _model_sources()}
    common = [name for name in files
              if name.endswith(".c") and not any(name in own for own in OWN_UNITS.values())]
    files["meson.build"] = "".join([
        f"softmmu_ss.add(files({common}))\n",
        *(f"specific_ss.add(when: '{machine}', if_true: files({own}))\n"
          for machine, own in OWN_UNITS.items())]).encode()
    mirror(files, tree / "hw/ace")


def _model_sources() -> list[Path]:
    return sources("tools/rig/model/*.[ch]", "tools/rig/qemu/*.[ch]", "tools/rig/qemu/*.inc")


@cache
def program(target: str = "x86_64") -> Path:
    """The emulator. One build tree serves both targets, and every version of the models."""
    name, settings = f"qemu-system-{target}", [CONFIGURE, DEVICES, *PATCHES]

    def build(directory: Path) -> None:
        workshop = cached("qemu-tree", settings, _configure)
        with locked(workshop.name):
            _copy_models(workshop / "source")
            run("ninja", "-j", JOBS, name, cwd=workshop / "build", title=f"building {name}")
            shutil.copy(workshop / "build" / name, directory)

    return cached("qemu", [name, *settings, *_model_sources()], build) / name
