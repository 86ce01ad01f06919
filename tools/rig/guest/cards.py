# SPDX-License-Identifier: GPL-2.0
"""EEPROM images for the rig's Plug and Play cards. Each tag is bytes, so tags join with +."""

import struct
import subprocess
from typing import Iterable, Sequence

PRESCALERS = (12, 6, 3, 1)
PREFERRED, ACCEPTABLE, USABLE = range(3)
UART_IRQS = (3, 4, 5, 7, 10, 11)


def eisa_id(text: str) -> bytes:
    """The four bytes of an id such as PNP0501."""
    first, second, third = (ord(letter) - ord("@") for letter in text[:3])
    return struct.pack(">HH", first << 10 | second << 5 | third, int(text[3:], 16))


def identifier(id: str, serial: int = 1, checksum: int | None = None) -> bytes:
    """The nine bytes that isolation reads. The checksum is right unless given."""
    body = eisa_id(id) + struct.pack("<I", serial)
    if checksum is None:
        checksum, bits = 0x6a, int.from_bytes(body, "little")
        for position in range(64):
            checksum = checksum >> 1 | ((checksum ^ checksum >> 1 ^ bits >> position) & 1) << 7
    return body + bytes([checksum])


def small_tag(kind: int, body: bytes = b"") -> bytes:
    assert len(body) < 8
    return bytes([kind << 3 | len(body)]) + body


def large_tag(kind: int, body: bytes, length: int | None = None) -> bytes:
    """A length may be given, to lie about the body."""
    return struct.pack("<BH", 0x80 | kind, len(body) if length is None else length) + body


def version(pnp: int = 0x10, vendor: int = 0) -> bytes:
    return small_tag(1, bytes([pnp, vendor]))


def name_tag(text: str | bytes) -> bytes:
    return large_tag(2, text.encode("latin-1") if isinstance(text, str) else text)


def logical_device(id: str, range_check: bool = True) -> bytes:
    return small_tag(2, eisa_id(id) + bytes([range_check << 1]))


def compatible_id(id: str) -> bytes:
    return small_tag(3, eisa_id(id))


def irq(*numbers: int, flags: int | None = None) -> bytes:
    mask = struct.pack("<H", sum(1 << number for number in set(numbers)))
    return small_tag(4, mask + (b"" if flags is None else bytes([flags])))


def io(lowest: int, highest: int | None = None, step: int = 8, length: int = 8,
       decode16: bool = False) -> bytes:
    highest = lowest if highest is None else highest
    return small_tag(8, struct.pack("<BHHBB", decode16, lowest, highest, step, length))


def fixed_io(base: int, length: int = 8) -> bytes:
    return small_tag(9, struct.pack("<HB", base, length))


def start_dependent(priority: int | None = None) -> bytes:
    return small_tag(6, b"" if priority is None else bytes([priority]))


def end_dependent() -> bytes:
    return small_tag(7)


def with_end(tags: bytes, checksum: int | None = None) -> bytes:
    """The tags, and an end tag after them. The checksum is right unless given."""
    tags += b"\x79"
    return tags + bytes([-sum(tags) % 256 if checksum is None else checksum])


def image(header: bytes, tags: bytes, prescaler: int = 12) -> bytes:
    """Word 0, an identifier and the tags, to which nothing is added."""
    return struct.pack(">H", PRESCALERS.index(prescaler) << 14) + header + tags


def alternative(base: int, *irqs: int, priority: int | None = None) -> bytes:
    """A dependent function with one address, and a choice of IRQs if any are given."""
    return start_dependent(priority) + io(base) + (irq(*irqs) if irqs else b"")


SERIAL_ALTERNATIVES = (alternative(0x3e8, 5, priority=PREFERRED), alternative(0x2e8, 7),
                       start_dependent(USABLE) + io(0x100, 0x3f8) + irq(*UART_IRQS))
SERIAL_OPTIONS = ("0x3e8:5:preferred", "0x2e8:7", "0x100-0x3f8:3,4,5,7,10,11:usable")
NETWORK_ALTERNATIVES = (
    start_dependent() + io(0x240, 0x380, 0x20, 0x20, decode16=True) + irq(5, 10, 11),)


def device(id: str, compatible: Iterable[str] = (), alternatives: Sequence[bytes] = (),
           resources: bytes = b"") -> bytes:
    """A logical device: its ids, the resources that it always needs, and its alternatives."""
    tags = logical_device(id) + b"".join(map(compatible_id, compatible)) + resources
    return tags + b"".join(alternatives) + (end_dependent() if alternatives else b"")


def serial_card(id: str = "ACE0550", serial: int = 1, name: str | bytes = "Rig serial card",
                compatible: Iterable[str] = ("PNP0501",),
                alternatives: Sequence[bytes] = SERIAL_ALTERNATIVES, prescaler: int = 12,
                logical: str | None = None, resources: bytes = b"", more: bytes = b"") -> bytes:
    """A whole image. The device has the card's id unless logical is given; more follows it."""
    tags = version() + name_tag(name) + device(logical or id, compatible, alternatives, resources)
    return image(identifier(id, serial), with_end(tags + more), prescaler)


def burned(id: str = "ACE0550", serial: int = 1, name: str = "Rig serial card",
           compatible: str = "PNP0501", options: Iterable[str] = SERIAL_OPTIONS,
           prescaler: int = 12) -> bytes:
    """In the guest: an image from acectl. The builders above make those that it refuses to."""
    return subprocess.check_output(
        ["acectl", "pnp", "build", "--id", id, "--serial", str(serial), "--name", name,
         "--compatible", compatible, "--prescaler", str(prescaler), "-o", "-",
         *(f"--option={option}" for option in options)])


def network_card(id: str = "NET2000", serial: int = 1, name: str | bytes = "Rig network card",
                 compatible: Iterable[str] = ("PNP80D6",),
                 alternatives: Sequence[bytes] = NETWORK_ALTERNATIVES,
                 logical: str | None = None, resources: bytes = b"", more: bytes = b"") -> bytes:
    """The same for a bystander, to be plugged in with kind=other."""
    return serial_card(id, serial, name, compatible, alternatives, logical=logical,
                       resources=resources, more=more)


def command(number: int, eeprom: bytes, options: str = "") -> str:
    """The line that plugs a card in, for rig() or for Machine(boards=...)."""
    return f"card {number} image={eeprom.hex()} {options}".rstrip()
