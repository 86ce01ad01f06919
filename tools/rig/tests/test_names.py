# SPDX-License-Identifier: GPL-2.0
"""Kernel code that looks a port up by its name. ttyS names are both 8250's and ours."""

from guest import mainline, system
from guest.bench import QUAD, Peer, load, plug_in, wait_for
from guest.marks import needs, slow
from guest.registry import STOCK_KERNELS, test


def check_speech(name, address):
    peer = Peer(address, 9600)
    peer.do("pins", "cts=1")
    system.insmod(f"dev={name}", "speakup_dummy")
    system.write("/sys/accessibility/speakup/synth_direct", name)
    wait_for(lambda: name.encode() in peer.heard())
    system.rmmod("speakup_dummy")


# The debug kernel has no speakup.
@test(on=STOCK_KERNELS, boards=(0, 1))
@slow
@needs("debian-kernel")
def screen_reader_finds_the_ports_of_both_drivers(boards):
    plug_in("tl16c550c,io=0x3e8,irq=7,clock=1843200")
    with mainline.lines([(0x3e8, 7, 1843200)]) as (path,):
        # 8250's line keeps the rate of its last user, and speakup sets none.
        system.shell(f"/usr/bin/stty -F {path} 9600 cs8 -parenb")
        load(*[QUAD] * boards, more="isapnp=0")
        system.insmod(module="speakup")
        check_speech("ttyS2", 0x3e8)
        if boards:
            check_speech("ttyS33", 0x108)
