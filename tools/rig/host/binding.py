# SPDX-License-Identifier: GPL-2.0
"""The device tree binding, checked by Debian's dt-schema beside the kernel's own schemas."""

import re
import shutil
from pathlib import Path
from typing import Callable

from . import debian, kernel
from .cache import TOP, StepFailed, cached, run

BINDING = TOP / debian.SERIAL_BINDINGS / "ti,tl16c554a.yaml"
# The manual's page, whose nodes are checked too.
PAGE = TOP / "Documentation/ace_uart/device-tree.rst"
# The schema must object to each of these in a TL16C2550's node.
MISTAKES = ("reg-io-width = <3>", "reg-shift = <5>", "rs485-rts-delay = <0 101>", "ti,intn-high",
            'ti,status-type = "low"', "clock-frequency = <115200>", "interrupts = <1>, <2>, <3>",
            "rts-gpios = <&gpio1 0 0>")
TREE = """/dts-v1/;
/ {{
    #address-cells = <1>;
    #size-cells = <1>;
    interrupt-parent = <&intc>;
    intc: intc {{ interrupt-controller; #interrupt-cells = <1>; }};
    gpio1: gpio {{ interrupt-controller; #interrupt-cells = <2>; #gpio-cells = <2>; }};
    uart_clock: clock {{ #clock-cells = <0>; }};
    {}
}};
"""


def _objections(directory: Path, nodes: str) -> str:
    (directory / "test.dts").write_text(TREE.format(nodes))
    run("dtc", "-q", "-o", "test.dtb", "test.dts", cwd=directory)
    return run("dt-validate", "-l", BINDING.name, "-s", "schema.json", "test.dtb", cwd=directory)


def _check(directory: Path) -> None:
    shutil.copytree(debian.kernel_files() / debian.SERIAL_BINDINGS, directory / "schemas/serial")
    binding = shutil.copy(BINDING, directory / "schemas/serial")
    if said := (run("dt-doc-validate", "-u", "schemas", binding, cwd=directory)
                + run("dt-mk-schema", "-j", "-o", "schema.json", "schemas", cwd=directory)):
        raise StepFailed(said)

    nodes = re.findall(r"^( +)((?:\w+: )?serial@.*?^\1};)", BINDING.read_text() + PAGE.read_text(),
                       re.M | re.S)
    if len(nodes) < 3 or (said := _objections(directory, "\n".join(n for _, n in nodes))):
        raise StepFailed(f"of {len(nodes)} examples: {said}")

    said = _objections(directory, "\n".join(
        f'serial@{index} {{ compatible = "ti,tl16c2550"; reg = <{index} 8>; {mistake}; }};'
        for index, mistake in enumerate(MISTAKES)))
    if missed := [text for index, text in enumerate(MISTAKES) if f"serial@{index}:" not in said]:
        raise StepFailed(f"the binding accepts {missed}")


def _check_compatibles() -> None:
    driver = re.findall(r'\.compatible = "(.*?)"', (TOP / kernel.DRIVER / "board/of.c").read_text())
    if driver != (listed := re.findall(r"^      - (\w+,\w+)$", BINDING.read_text(), re.M)):
        raise StepFailed(f"the driver has {driver}, and the binding {listed}")


CHECKS: dict[str, Callable[[], object]] = {
    "binding.schema": lambda: cached("binding", [Path(__file__), BINDING, PAGE], _check),
    "binding.compatibles": _check_compatibles,
}
