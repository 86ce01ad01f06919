# SPDX-License-Identifier: GPL-2.0
"""rx_idle_bits: a read returns one whole message."""

import errno
import fcntl
import os
import signal
import termios
import time
from termios import INPCK, IXON, PARENB, PARMRK

from guest import loads, modbus, system
from guest.arrivals import Part, observe
from guest.bench import (CHIPS, FIRST, MS, QUAD, Peer, addresses, busy_share, delete_board, load,
                         noise, plug_in, refusal, suspend, wait_for, with_peer)
from guest.control import rig
from guest.marks import needs, sample_of, slow
from guest.port import TTY_BREAK, TTY_NORMAL, TTY_OVERRUN, TTY_PARITY, Port
from guest.profiles import PC_PROFILES, TICK, here
from guest.registry import COARSE, OLD_PC, STOCK_KERNELS, test
from guest.tool import acectl

MARKS = [sample_of(*PC_PROFILES)]

LENGTHS = (15, 1, 2, 7, 8, 9, 16, 17, 64, 300)
PROMPT = ("timers", "500-mips", "isa-bus")


def framed(chip="tl16c554a", baud=9600, bits=30, irq=True, cflag=0, iflag=0, settings=""):
    plug_in(CHIPS[chip])
    board = CHIPS[chip] if irq else CHIPS[chip].replace("irq=5", "irq=0").replace("irq=3", "irq=0")
    system.insmod(f"board={board},rx_idle_bits={bits}")
    peer = Peer(FIRST[chip], baud, settings)
    return Port(0, baud, cflag, iflag), peer


def reads(port, peer, frame, parts):
    return observe(port, peer, frame, parts, sum(len(part.data) + part.pause for part in parts))


def last_delays(arrivals):
    """For each read, from the stop bit of its last byte."""
    return [arrivals.delays[sum(arrivals.pieces[:count + 1]) - 1]
            for count in range(len(arrivals.pieces))]


@test(chip=CHIPS, service=("irq", "polled"))
@slow.where(chip="tl16pnp550a")
@needs(*PROMPT)
def whole_prompt_and_apart(chip, service):
    """The gaps are the setting and one character."""
    port, peer = framed(chip, irq=service == "irq")
    for baud in (9600, 38400, 115200)[:3 if service == "irq" else 2]:
        port.configure(baud)
        peer.do("peer", f"baud={baud}")
        frame = 1e10 / baud
        arrivals = reads(port, peer, frame, [Part(noise(length), pause=4) for length in LENGTHS])
        print(baud, f"{max(last_delays(arrivals)) / frame:.2f} characters")
        assert tuple(arrivals.pieces) == LENGTHS, baud
        assert all(3 * frame < delay < 5 * frame for delay in last_delays(arrivals)), baud
    assert port.counts().errors == 0 and not port.attribute("limits_exceeded")


@test()
def the_default_splits_a_message():
    port, peer = with_peer("tl16c554a", 9600)
    assert port.attribute("rx_idle_bits") == "0"
    assert len(reads(port, peer, 1e10 / 9600, [Part(noise(15))]).pieces) == 2


@test(service=("irq", "polled"), bits=(1, 15, 30, 200))
@needs(*PROMPT)
def gaps_either_side_of_the_setting(service, bits):
    port, peer = framed(bits=bits, irq=service == "irq")
    short, long = (bits - 0.5) / 10, bits / 10 + 1
    parts = [Part(noise(3 + index), pause=pause)
             for index, pause in enumerate((0, short, long, short, short, long))]
    assert reads(port, peer, 1e10 / 9600, parts).pieces == [3 + 4, 5 + 6 + 7, 8]


@test(on=STOCK_KERNELS)
@slow.where(on="6.1")
@needs("125-mips")
def longest_message_and_a_stream():
    """The lengths move the messages across the ends of the tty's buffers."""
    port, peer = framed(baud=115200)
    lengths = [200, 1024, 250, 1024, 1023, 500, 1024]
    pause = 8 + 3 * here().tick * 11520
    parts = [Part(noise(length), pause=pause) for length in lengths]
    assert reads(port, peer, 1e10 / 115200, parts).pieces == lengths
    stream = reads(port, peer, 1e10 / 115200, [Part(noise(3500))])
    assert len(stream.pieces) == 4 and all(1024 <= size < 1040 for size in stream.pieces[:3])
    peer.send(noise(3500))
    assert port.read(3500) == noise(3500)


@test(chip=("tl16c450", "tl16c554a"))
def errors_stay_on_their_bytes(chip):
    port, peer = framed(chip, cflag=PARENB, iflag=INPCK | PARMRK, settings="frame=8E1")
    port.show_flags()
    peer.send(b"ab")
    peer.send(b"c", "error=parity")
    peer.do("send", f"break={2 * MS}")
    peer.do("send", f"idle={MS // 2}")
    peer.send(b"d")
    assert port.read_flagged(0.05) == [
        (TTY_NORMAL, 0x61), (TTY_NORMAL, 0x62), (TTY_PARITY, 0x63), (TTY_BREAK, 0),
        (TTY_NORMAL, 0x64)]


@test()
@needs("timers")
def an_error_does_not_split_it():
    port, peer = framed(cflag=PARENB, iflag=INPCK, settings="frame=8E1")
    parts = [Part(noise(9)), Part(b"x", "error=parity"), Part(noise(9))]
    assert reads(port, peer, 11e9 / 9600, parts).pieces == [19]


@test()
def overrun_is_marked_in_its_place():
    port, peer = framed(bits=300)
    port.show_flags()
    peer.do("inject", f"hex={bytes(range(1, 21)).hex()}")
    peer.send(b"z")
    assert port.read_flagged(0.1) == [*((TTY_NORMAL, byte) for byte in range(1, 17)),
                                      (TTY_OVERRUN, 0), (TTY_NORMAL, 0x7a)]


@test(service=("irq", "polled"))
@needs("timers")
def a_late_cpu_splits_nothing(service):
    port, peer = framed(irq=service == "irq")
    rig(f"every {17 * MS} stall {8 * MS}")
    parts = [Part(noise(20 + index), pause=25) for index in range(20)]
    assert reads(port, peer, 1e10 / 9600, parts).pieces == list(range(20, 40))


@test()
def a_late_reader_gets_messages_joined():
    port, peer = framed()
    peer.send(b"one")
    peer.do("send", f"idle={20 * MS}")
    peer.send(b"two")
    time.sleep(0.1)
    assert os.read(port.fd, 100) == b"onetwo"


@test(on=(COARSE, OLD_PC))
def coarse_timers_are_late_but_keep_messages_apart():
    log = system.KernelLog()
    port, peer = framed()
    frame = 1e10 / 9600
    arrivals = reads(port, peer, frame, [Part(noise(length), pause=4) for length in LENGTHS])
    assert tuple(arrivals.pieces) == LENGTHS, "ends a message at the wrong byte"
    assert max(last_delays(arrivals)) < 5 * frame + TICK * 1e9
    assert port.attribute("limits_exceeded") == "rx_idle_bits" and log.lines("rx_idle_bits: beyond")
    assert "rx_idle_bits needs" in acectl("doctor", 1)


@test(on=(COARSE,))
def coarse_polling_splits_nothing():
    port, peer = framed(baud=19200, irq=False)
    frame = 1e10 / 19200
    parts = [Part(noise(length), pause=4 + 2 * TICK * 1e9 / frame) for length in LENGTHS]
    assert tuple(reads(port, peer, frame, parts).pieces) == LENGTHS


def begin_message(peer, data=b"begun"):
    """With a setting of 9600, it then has a second to go."""
    peer.send(data)
    time.sleep(0.03)


@test(action=("drain", "termios", "output_flush", "dcd_pulse", "trigger"))
def not_split_by(action):
    port, peer = framed(bits=9600)
    begin_message(peer)
    port.write(b"out")
    {"drain": port.drain, "termios": lambda: port.configure(9600, termios.HUPCL),
     "output_flush": lambda: termios.tcflush(port, termios.TCOFLUSH),
     "dcd_pulse": lambda: (peer.do("pins", "dcd=0"), port.counts(), peer.do("pins", "dcd=1")),
     "trigger": lambda: port.set_trigger(14)}[action]()
    assert port.read(patience=0.05) == b"" and port.attribute("rx_trig_bytes") == "1"
    assert port.read(5, 2) == b"begun"


@test(action=("tcflush", "tcsaflush", "close"))
def dropped_by(action):
    port, peer = framed(bits=9600)
    begin_message(peer)
    if action == "tcflush":
        termios.tcflush(port, termios.TCIFLUSH)
    elif action == "tcsaflush":
        termios.tcsetattr(port, termios.TCSAFLUSH, termios.tcgetattr(port))
    else:
        port.close()
        port = Port(0, 9600)
    peer.send(b"new")
    assert port.read(patience=1.5) == b"new"


@test()
def not_dropped_by_a_background_job_that_is_stopped():
    port, peer = framed(bits=9600)
    fcntl.ioctl(port, termios.TIOCSCTTY, 0)
    begin_message(peer)
    if not (job := os.fork()):
        os.setpgid(0, 0)
        termios.tcsetattr(port, termios.TCSAFLUSH, termios.tcgetattr(port))
        os._exit(0)
    stopped = os.WIFSTOPPED(os.waitpid(job, os.WUNTRACED)[1])
    os.kill(job, signal.SIGKILL)
    assert stopped and port.read(5, 2) == b"begun"


@test(action=("turning_off", "suspend", "xoff"))
def delivered_early_by(action):
    port, peer = framed(bits=65535, iflag=IXON)
    begin_message(peer)
    {"turning_off": lambda: port.set_attribute("rx_idle_bits", 0), "suspend": suspend,
     "xoff": lambda: peer.send(b"\x13")}[action]()
    assert port.read(patience=0.05) == b"begun"


@test()
def board_is_removed_in_mid_message():
    port, peer = framed(bits=9600)
    begin_message(peer)
    delete_board("0x100")
    assert port.hung_up()
    time.sleep(1.5)


@test(seconds=120)
@slow
@needs(*PROMPT, "ti-chips")
def a_full_tty_counts_its_losses():
    port, peer = framed(baud=921600)
    peer.send(noise(1000), "repeat=700")
    wait_for(lambda: time.sleep(0.5) or not peer.do("heard").unsent, 30)
    got, counts = port.read(), port.counts()
    assert counts.buf_overrun and len(got) == counts.rx - counts.buf_overrun


@test()
@needs(*PROMPT)
def cost_of_a_stream():
    port, peer = framed(baud=115200)
    peer.send(noise(3000))
    share = busy_share(0.25)
    print(f"{share:.1%} of the CPU")
    assert share < 0.2 and port.read(3000) == noise(3000)


@test(bits=(1, 65535), irq=(5, 0))
def user_space_runs_on_under_overload(bits, irq):
    board = f"tl16c554a,io=0x100,ports=8,irq={irq},clock=14745600"
    plug_in(board)
    system.insmod(f"board={board},rx_idle_bits={bits}")
    ports = [Port(index, 460800) for index in range(8)]
    for peer in [Peer(address, 460800) for address in addresses(8)]:
        rig(f"after {100 * MS} send {peer.at} hex={noise(100).hex()} repeat=130")
    assert (wait := loads.longest_wait(0.45, [], ports)) < loads.LONGEST_WAIT
    print(f"waited {wait * 1000:.0f} ms")


@test()
@needs(*PROMPT)
def polled_too_fast_is_reported():
    port, peer = framed(baud=115200, irq=False)
    frame = 1e10 / 115200
    arrivals = reads(port, peer, frame, [Part(noise(length), pause=6) for length in LENGTHS])
    print(f"{max(last_delays(arrivals)) / frame:.2f} characters")
    assert tuple(arrivals.pieces) == LENGTHS and port.attribute("limits_exceeded") == "rx_idle_bits"


@test()
def the_file():
    port, _ = with_peer("tl16c554a")
    for typed in ("35", " 35\n", "035"):
        port.set_attribute("rx_idle_bits", typed)
        assert port.attribute("rx_idle_bits") == "35"
    for bad in ("65536", "-1", "3.5", "thirty", "\n", "4294967326"):
        refusal(lambda: port.set_attribute("rx_idle_bits", bad), "rx_idle_bits", "0 to 65535",
                error=errno.EINVAL)
    assert port.attribute("rx_idle_bits") == "35" and "rx_idle_bits 35" in acectl("status ttyS32")
    port.set_attribute("rx_idle_bits", 0)
    assert port.attribute("rx_trig_bytes") == "8"


def poll_among_other_slaves(baud, bits, irq=5):
    """The far end plays the master and slaves 2 and 3, with the standard's shortest silence."""
    load(QUAD.replace("irq=5", f"irq={irq}"))
    peer, port = Peer(0x100, baud, "frame=8E1"), Port(0, baud, PARENB)
    port.set_attribute("rx_idle_bits", bits)
    port.set_rs485(3)
    frame, wanted = 11e9 / baud, b""
    script = [f"idle={200 * MS}"]
    for count in range(1, 16):
        for address in (2, 3, 1):
            script += [f"hex={modbus.request(address, count).hex()}", f"idle={int(3.5 * frame)}"]
            if address == 1:
                script.append(f"idle={int((len(modbus.reply(1, count)) + 5) * frame)}")
                wanted += modbus.reply(1, count)
            else:
                script += [f"hex={modbus.reply(address, count).hex()}", f"idle={int(3.5 * frame)}"]
    with modbus.slave(port, 1) as slave:
        for step in script:
            peer.do("send", step)
        wait_for(lambda: time.sleep(0.1) or not peer.do("heard").unsent)
        time.sleep(0.1)
        return slave.poll() is None and peer.heard() == wanted


@test(case=("9600:5", "115200:5", "19200:0"))
@needs(*PROMPT)
def modbus_slave_on_a_busy_bus(case):
    baud, irq = map(int, case.split(":"))
    assert poll_among_other_slaves(baud, 27, irq)


@test()
def modbus_slave_fails_without_it():
    assert not poll_among_other_slaves(9600, 0)


@test()
def one_piece_for_the_tty():
    """A reader of a higher priority than the tty's worker would return after the first of two."""
    port, peer = framed(baud=115200, iflag=INPCK | PARMRK, cflag=PARENB, settings="frame=8E1")
    lengths = [100, 1000, 700, 1000, 333, 1000, 1000]
    os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(50))
    parts = [Part(bytes(length), pause=8 + 3 * here().tick * 11520) for length in lengths]
    assert reads(port, peer, 11e9 / 115200, parts).pieces == lengths
