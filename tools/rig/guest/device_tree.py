# SPDX-License-Identifier: GPL-2.0
"""The ARM machine's device tree. configs/virt.dts has the empty nodes that are filled in here."""

import os
import struct
from typing import Mapping, Sequence

from . import system
from .profiles import here

BUS, BUS_ADDRESS = "/bus@c000000", 0xc000000
GIC, GPIO, CLOCK = 0x100, 0x101, 0x102
# Where the models' memory, which starts at 0xf0000000 on a PC, is on the bus.
MEMORY, PC_MEMORY = 0x10000, 0xf0000000
FIRST_SPI, GPIO_IRQS = 112, (3, 4, 5, 7)
# Each way to take an IRQ: the controller, whether its input is inverted, and the trigger's cell.
TRIGGERS = {"level": (GIC, 0, 4), "edge": (GIC, 0, 1),
            "gpio-high": (GPIO, 0, 4), "gpio-low": (GPIO, 1, 8),
            "gpio-rising": (GPIO, 0, 1), "gpio-falling": (GPIO, 1, 2)}
CHANNELS = {"tl16c2550": 2, "tl16c554a": 4}
CHANGE = "/sys/module/device_tree/parameters/change"

# A cell, a string, or a list of them. An empty list is a flag.
Value = int | str | Sequence[int | str]


def _encode(value: Value) -> bytes:
    if isinstance(value, int):
        return struct.pack(">I", value)
    return value.encode() + b"\0" if isinstance(value, str) else b"".join(map(_encode, value))


def enable(node: str, properties: Mapping[str, Value]) -> None:
    """Until the end of the test."""
    if not os.path.exists(CHANGE):
        system.insmod(module="device_tree")
    system.write(CHANGE, " ".join([f"{BUS}/{node}", *(
        f"{name}={_encode(value).hex()}"
        for name, value in (*properties.items(), ("status", "okay")))]))


def interrupt(irq: int, trigger: str = "") -> list[int]:
    """The cells of interrupts-extended for one of the models' IRQs."""
    controller, inverted, flags = TRIGGERS[trigger or here().trigger]
    if controller == GIC:
        return [GIC, 0, FIRST_SPI + irq, flags]
    return [GPIO, 2 * GPIO_IRQS.index(irq) + inverted, flags]


def node(description: str) -> dict[str, Value]:
    """The properties that say what a board description says."""
    chip, *settings = description.split(",")
    keys = dict(setting.split("=") for setting in settings)
    first = int(keys.pop("io"), 0) if "io" in keys else int(keys.pop("mem"), 0) - PC_MEMORY + MEMORY
    size, ports = 8 << int(keys.get("shift", 0)), int(keys.pop("ports", CHANNELS.get(chip, 1)))
    reg = [cell for port in range(ports) for cell in (first + port * size, size)]
    result: dict[str, Value] = {"compatible": f"{'twist' if chip[1] == 'g' else 'ti'},{chip}",
                                "reg": reg}
    if irqs := [cell for irq in keys.pop("irq").split(":") if int(irq)
                for cell in interrupt(int(irq))]:
        result["interrupts-extended"] = irqs
    if status := keys.pop("status", ""):
        reg += [int(status, 0), 1]
        result["reg-names"] = [*"abcd"[:ports], "status"]
    if keys.pop("intn", "") == "high":
        result["ti,intn-high"] = []
    if keys.pop("big_endian", ""):
        result["big-endian"] = []
    if rs485 := keys.pop("rs485", ""):
        result["linux,rs485-enabled-at-boot-time"] = []
        result[{"high": "rs485-rts-active-high", "low": "rs485-rts-active-low"}[rs485]] = []
    for key, value in keys.items():
        result[{"clock": "clock-frequency", "shift": "reg-shift", "io_width": "reg-io-width",
                "status_type": "ti,status-type"}[key]] = int(value) if value.isdigit() else value
    return result


def take_boards(parameters: str) -> str:
    """Make nodes of the boards among the driver's parameters, and return the other parameters."""
    rest, index = [], 0
    for word in parameters.split():
        if word.startswith("board="):
            enable(f"serial-{index}", properties := node(word.removeprefix("board=")))
            index += len(_encode(properties["reg"])) // 8 - ("reg-names" in properties)
        else:
            rest.append(word)
    return " ".join(rest)
