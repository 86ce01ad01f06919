# SPDX-License-Identifier: GPL-2.0
"""A small QEMU, built from Debian's source package with the models inside."""

import shutil
from functools import cache
from pathlib import Path

from . import debian
from .cache import JOBS, StepFailed, cached, locked, mirror, run, sources

CONFIGURE = """--target-list=x86_64-softmmu,arm-softmmu --without-default-features
    --without-default-devices --with-devices-x86_64=rig --with-devices-arm=rig --enable-tcg
    --enable-fdt=system --with-git-submodules=ignore --disable-install-blobs --disable-docs
    --disable-tools --disable-debug-info""".split()
# QEMU's ARM CPUs do not link without the last three.
DEVICES = {"x86_64": ("I440FX", "ISA_DEBUG"),
           "arm": ("ARM_VIRT", "ARM_V7M", "SEMIHOSTING", "ARM_COMPATIBLE_SEMIHOSTING")}
# The files that are for one of the two emulators alone.
OWN_UNITS = {"CONFIG_I440FX": ["ace-rig-isa.c", "cpu-sampler.c"],
             "CONFIG_ARM_VIRT": ["ace-rig-virt.c"]}
HELPERS = "target/i386/tcg/misc_helper.c"
TRAPS = "target/i386/tcg/excp_helper.c"
INTERRUPTS = "target/i386/tcg/seg_helper.c"
EDITS = [
    # QEMU's ACPI tables make IRQ 5, 10 and 11 level-triggered, which hides lost edges.
    ("hw/i386/x86.c", "pci_irq_mask = ACPI_BUILD_PCI_IRQS;", "pci_irq_mask = 1 << 9;"),
    (HELPERS, '#include "helper-tcg.h"',
     '#include "helper-tcg.h"\n#include "hw/ace/icount-charge.h"'),
    (HELPERS, "    do_pause(env);\n}\n\nuint64_t",
     "    icount_pause(env_cpu(env));\n    do_pause(env);\n}\n\nuint64_t"),
    (TRAPS, '#include "helper-tcg.h"', '#include "helper-tcg.h"\n#include "hw/ace/stale-int3.h"'),
    (TRAPS, "    raise_interrupt(env, intno, 1, 0,",
     "    retry_stale_int3(env, intno, next_eip_addend, GETPC());\n"
     "    raise_interrupt(env, intno, 1, 0,"),
    # These helpers read flags that were not stored, which now and then crashes a slow guest.
    ("target/i386/tcg/translate.c", "case 1: /* CMPXCHG8, CMPXCHG16 */\n",
     "case 1: /* CMPXCHG8, CMPXCHG16 */\n            gen_update_cc_op(s);\n"),
    ("hw/arm/virt.c", "(mc, TYPE_RAMFB_DEVICE);",
     '(mc, TYPE_RAMFB_DEVICE);\n    machine_class_allow_dynamic_sysbus_dev(mc, "ace-rig");'),
    ("hw/meson.build", "subdir('xtensa')", "subdir('xtensa')\nsubdir('ace')"),
]
# A negative shift, for a CPU that runs several instructions in a nanosecond.
FAST_CPU = [("softmmu/icount.c", old, new) for old, new in (
    ("return icount << qatomic_read(&timers_state.icount_time_shift);",
     "int by = timers_state.icount_time_shift; return by < 0 ? icount >> -by : icount << by;"),
    ("return (count + (1 << shift) - 1) >> shift;",
     "return shift < 0 ? count << -shift : (count + (1 << shift) - 1) >> shift;"),
    ("long time_shift = -1;", "long time_shift = LONG_MIN;"),
    ("|| time_shift < 0 ||", "|| time_shift < -MAX_ICOUNT_SHIFT ||"),
    ("if (time_shift >= 0) {", "if (time_shift != LONG_MIN) {"))]
SAMPLER = [(INTERRUPTS, old, new) for old, new in (
    ('#include "seg_helper.h"', '#include "seg_helper.h"\n#include "hw/ace/cpu-sampler.h"'),
    ("    do_interrupt_all(env_archcpu(env), intno, 0, 0, 0, is_hw);",
     "    cpu_sampler_note_interrupt();\n"
     "    do_interrupt_all(env_archcpu(env), intno, 0, 0, 0, is_hw);"))]


def _edit(tree: Path, edits: list[tuple[str, str, str]]) -> None:
    """Make those that have not been made."""
    for name, old, new in edits:
        text = (tree / name).read_text()
        if new in text:
            continue
        if old not in text:
            raise StepFailed(f"QEMU's {name} no longer holds '{old}'; update qemu.py")
        (tree / name).write_text(text.replace(old, new))


def _configure(directory: Path) -> None:
    tree = directory / "source"
    debian.unpack_source("qemu", tree)
    _edit(tree, EDITS)
    with open(tree / "softmmu/icount.c", "a") as icount:
        icount.write('#include "hw/ace/icount-charge.inc"\n')
    for target, devices in DEVICES.items():
        (tree / f"configs/devices/{target}-softmmu/rig.mak").write_text(
            "".join(f"CONFIG_{device}=y\n" for device in devices))
    _copy_models(tree)
    (directory / "build").mkdir()
    run(tree / "configure", *CONFIGURE, cwd=directory / "build", title="configuring QEMU")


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
    name = f"qemu-system-{target}"

    def build(directory: Path) -> None:
        workshop = cached("qemu-tree", [CONFIGURE, DEVICES, EDITS], _configure)
        with locked(workshop.name):
            _edit(workshop / "source", FAST_CPU + SAMPLER)
            _copy_models(workshop / "source")
            run("ninja", "-j", JOBS, name, cwd=workshop / "build",
                title=f"building {name} (about 3 minutes the first time)")
            shutil.copy(workshop / "build" / name, directory)

    return cached("qemu", [name, CONFIGURE, DEVICES, EDITS, FAST_CPU, SAMPLER, *_model_sources()],
                  build) / name
