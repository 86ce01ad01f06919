# SPDX-License-Identifier: GPL-2.0
"""The Plug and Play model, checked by the kernel's own isapnp and 8250 at boot."""

import os

from guest import cards, system
from guest.control import rig
from guest.port import FIRST_LINE, Port
from guest.registry import Machine, test

ALTERNATIVES = (cards.alternative(0x3e8, 5, priority=cards.PREFERRED), cards.alternative(0x2e8, 7))
SECOND_DEVICE = cards.device("NET2001", resources=cards.fixed_io(0x200))

WITH_CARDS = Machine("isapnp-model", kernel="6.1-i386", boards=(
    # Takes 0x213, the first read port that the kernel tries.
    "board tl16c450 io=0x210",
    cards.command(1, cards.serial_card(serial=1, alternatives=ALTERNATIVES)),
    cards.command(2, cards.serial_card(serial=2, alternatives=ALTERNATIVES, prescaler=3)),
    cards.command(3, cards.network_card(more=SECOND_DEVICE), "kind=other"),
    # 8250 reads an empty receiver when it probes and at every open.
    "excuse rbr-empty",
))


def _device(card: int, index: int = 0) -> str:
    return f"/sys/bus/pnp/devices/01:{rig(f'cardstate {card}').csn:02x}.{index:02x}"


def _resources(card: int, index: int = 0) -> list[str]:
    return system.read(f"{_device(card, index)}/resources").splitlines()


@test(on=(WITH_CARDS,))
def finds_every_card():
    states = [rig(f"cardstate {card}") for card in (1, 2, 3)]
    assert sorted(state.csn for state in states) == [1, 2, 3]
    assert {state.fields["state"] for state in states} == {"wait-for-key"}
    assert {state.read_port for state in states} == {0x233}
    for card in 1, 2:
        assert set(system.read(f"{_device(card)}/id").split()) == {"ACE0550", "PNP0501"}
    assert set(system.read(f"{_device(3)}/id").split()) == {"NET2000", "PNP80d6"}
    assert system.read(f"{_device(3, 1)}/id") == "NET2001"
    assert system.read(f"{os.path.realpath(_device(3))}/../name") == "Rig network card"
    assert "invalid checksum" not in system.shell("dmesg")


@test(on=(WITH_CARDS,))
def configures_the_serial_cards():
    states = {card: rig(f"cardstate {card}") for card in (1, 2)}
    assert {(state.active, state.io, state.irq) for state in states.values()} == {
        (1, 0x3e8, 5), (1, 0x2e8, 7)}
    for card, state in states.items():
        assert {f"io {state.io:#x}-{state.io + 7:#x}", f"irq {state.irq}"} < set(_resources(card))


@test(on=(WITH_CARDS,))
def configures_the_bystander():
    assert not rig("cardstate 3").active
    for index in 0, 1:
        system.write(f"{_device(3, index)}/resources", "activate")
        state = rig(f"cardstate 3 device={index}")
        assert state.active and _resources(3, index)[1].startswith(f"io {state.io:#x}-")
        with open("/dev/port", "rb", buffering=0) as ports:
            assert os.pread(ports.fileno(), 1, state.io + 7) != b"\xff"


# 8250 takes the clock for 1.8432 MHz, so a prescaler of 3 makes the wire four times as fast.
@test(on=(WITH_CARDS,), card=(1, 2))
def mainline_moves_data(card: int):
    data = bytes(range(256))
    line = int(os.listdir(f"{_device(card)}/tty")[0].removeprefix("ttyS"))
    irq = rig(f"cardstate {card}").irq
    rig(f"peer {card} baud={9600 if card == 1 else 4 * 9600}")
    port = Port(line - FIRST_LINE, 9600)
    edges = rig(f"stats irq={irq}").edges
    port.write(data)
    port.drain()
    assert rig(f"heard {card}").data() == data
    rig(f"send {card} hex={data.hex()}")
    assert port.read(len(data)) == data
    assert rig(f"stats irq={irq}").edges > edges
    port.close()
