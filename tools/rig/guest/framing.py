# SPDX-License-Identifier: GPL-2.0
"""What the far end of a line discipline sends and expects, byte for byte."""

import binascii
import re
import socket
import struct

HDLC_FLAG = b"\x7e"
CAN_EXTENDED = 1 << 31
ECHO_REPLY, ECHO_REQUEST = 0, 8
# Control fields, which GSM 07.10 and AX.25 share. The first four have the poll/final bit.
SABM, UA, DISC, DM, UI, UIH = 0x3f, 0x73, 0x53, 0x1f, 0x03, 0xef

_BITS_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def slip_frame(data: bytes) -> bytes:
    """KISS frames its data in the same way."""
    return b"\xc0" + data.replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc") + b"\xc0"


def slip_contents(frame: bytes) -> bytes:
    return frame[1:-1].replace(b"\xdb\xdc", b"\xc0").replace(b"\xdb\xdd", b"\xdb")


def _hdlc_frame(data: bytes, also_escaped: bytes) -> bytes:
    for byte in b"\x7d" + HDLC_FLAG + also_escaped:
        data = data.replace(bytes([byte]), bytes([0x7d, byte ^ 0x20]))
    return HDLC_FLAG + data + HDLC_FLAG


def ppp_frame(packet: bytes) -> bytes:
    """An IP packet on a link that has negotiated nothing."""
    data = b"\xff\x03\x00\x21" + packet
    # The polynomial is that of crc_hqx(), but PPP takes the low bit first.
    check = binascii.crc_hqx(data.translate(_BITS_REVERSED), 0xffff) ^ 0xffff
    return _hdlc_frame(data + check.to_bytes(2, "big").translate(_BITS_REVERSED), bytes(range(32)))


def ppp_contents(frame: bytes) -> bytes:
    return re.sub(b"\x7d(.)", lambda escape: bytes([escape[1][0] ^ 0x20]), frame, flags=re.S)[5:-3]


def gsm_frame(channel: int, control: int, data: bytes = b"", cr_bit: int = 1) -> bytes:
    """GSM 07.10's advanced option. C/R is 0 in the responder's commands and in their answers."""
    header, check = bytes([channel << 2 | cr_bit << 1 | 1, control]), 0xff
    for byte in header:
        check ^= byte
        for _ in range(8):
            check = check >> 1 ^ (0xe0 if check & 1 else 0)
    return _hdlc_frame(header + data + bytes([check ^ 0xff]), b"\x11\x13\x91\x93")


def kiss_packet(to: str, sender: str, control: int, command: bool = True) -> bytes:
    """An AX.25 header behind KISS's byte for data. Both stations have SSID 1."""
    def address(call: str, flags: int) -> bytes:
        return bytes([*(letter << 1 for letter in call.ljust(6).encode()), 0x62 | flags])

    return (b"\0" + address(to, 0x80 if command else 0) + address(sender, 1 if command else 0x81)
            + bytes([control]))


def slcan_line(identifier: int, data: bytes) -> bytes:
    start = (f"T{identifier - CAN_EXTENDED:08X}" if identifier & CAN_EXTENDED
             else f"t{identifier:03X}")
    return f"{start}{len(data)}{data.hex().upper()}\r".encode()


def _with_checksum(data: bytes, offset: int) -> bytes:
    """The Internet checksum of an even number of bytes, put in place of two zeros."""
    check = -int.from_bytes(data, "big") % 0xffff
    return data[:offset] + check.to_bytes(2, "big") + data[offset + 2:]


def icmp_packet(kind: int, sender: str, to: str, data: bytes, identification: int = 0) -> bytes:
    header = struct.pack("!BxHH2xBB2x4s4s", 0x45, 28 + len(data), identification, 64,
                         socket.IPPROTO_ICMP, socket.inet_aton(sender), socket.inet_aton(to))
    return _with_checksum(header, 10) + _with_checksum(struct.pack("!B3xHH", kind, 1, 1) + data, 2)
