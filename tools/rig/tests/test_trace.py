# SPDX-License-Identifier: GPL-2.0
"""The tracepoints, through acectl trace. tools.tshark decodes a capture."""

import contextlib
import fcntl
import glob
import json
import os
import re
import signal
import subprocess
import termios
import time

from guest import modbus, system
from guest.bench import (MS, QUAD, Peer, busy_share, delete_board, load, noise, plug_in, wait_for,
                         with_peer)
from guest.control import rig
from guest.marks import needs, slow
from guest.port import RS485_HIGH, Port
from guest.registry import STOCK_KERNELS, test
from guest.tool import acectl

OUTPUT, CAPTURE = "/tmp/trace", "/tmp/capture"
INSTANCES = "/sys/kernel/tracing/instances/*"


@contextlib.contextmanager
def tracing(arguments="ttyS32 --json", status=0):
    with open(OUTPUT, "w") as output, subprocess.Popen(
            ["acectl", "trace", *arguments.split()], stdout=output, stderr=subprocess.PIPE,
            text=True) as tracer:
        try:
            assert (said := tracer.stderr.readline()).startswith("Tracing"), said
            yield tracer
        finally:
            tracer.send_signal(signal.SIGINT)
        tracer.summary = tracer.stderr.read()
    assert tracer.returncode == status, tracer.summary
    assert status < 0 or not glob.glob(INSTANCES)


def events(*names):
    return [event for line in system.read(OUTPUT).splitlines()
            if (event := json.loads(line))["event"] in names]


def data_of(name):
    return b"".join(bytes.fromhex(event["data"]) for event in events(name))


@test(on=STOCK_KERNELS)
@slow.where(on="6.1-i386")
def both_ways_and_one_port_only():
    port, peer = with_peer("tl16c554a")
    neighbour = Port(1)
    with tracing() as tracer:
        peer.send(noise(600, "in"))
        port.write(noise(600, "out"))
        neighbour.write(b"not ours")
        assert port.read(600) == noise(600, "in") and peer.await_heard(600) == noise(600, "out")
    assert (data_of("rx"), data_of("tx")) == (noise(600, "in"), noise(600, "out"))
    assert {"data", "thre"} <= {event["cause"] for event in events("interrupt")}
    assert "none dropped" in tracer.summary and port.counts().errors == 0


@test()
@needs("500-mips", "isa-bus")
def keeps_up_with_a_stream():
    port, peer = with_peer("tl16c554a")
    with tracing(f"ttyS32 -w {CAPTURE}") as tracer:
        peer.send(noise(4000))
        share = busy_share(0.34)
        assert port.read(4000) == noise(4000)
    print(f"{share:.0%} of the CPU")
    assert share < 0.5 and "none dropped" in tracer.summary and port.counts().errors == 0


@test()
@needs("timers", "500-mips")
def times_are_in_microseconds():
    port, peer = with_peer("tl16c554a")
    port.set_trigger(1)
    with tracing():
        began = time.time()
        peer.send(b"tick", f"gap={1234567 - 86806}")
        time.sleep(0.01)
    times = [event["time"] for event in events("rx")]
    assert len(times) == 4 and 0 < times[0] - began < 0.005
    assert abs(times[3] - times[0] - 3 * 0.001234567) < 0.00003


@test()
def live_in_hex_and_text():
    port, peer = with_peer("tl16c554a")
    with tracing("/dev/ttyS32"):
        # The kernel puts the task's name before each event.
        system.write("/proc/self/comm", "\n1.0: ace_rx: x")
        port.write(b"hi\x1b[2J\r\xff")
        wait_for(lambda: "|" in system.read(OUTPUT))
    assert re.search(r"^\d\d:\d\d:\d\d\.\d{6}  tx +68 69 1b 5b 32 4a 0d ff +\|hi\.\[2J\.\.\|$",
                     system.read(OUTPUT), re.M)


@test()
def errors_in_their_places():
    port, peer = with_peer("tl16c554a", 9600, termios.PARENB, settings="frame=8E1")
    with tracing():
        peer.send(b"a")
        peer.send(b"b", "error=parity")
        peer.send(b"c", "error=framing")
        peer.do("send", f"idle={2 * MS}")
        peer.do("send", f"break={2 * MS}")
        peer.do("send", f"idle={MS}")
        peer.send(b"d")
        time.sleep(0.05)
        peer.do("inject", f"hex={'7a' * 20}")
        time.sleep(0.05)
    story = "".join(f"<{event['error']}>" if "error" in event
                    else bytes.fromhex(event["data"]).decode()
                    for event in events("rx", "rx_error"))
    assert story == f"a<parity>b<frame>c<break>d{'z' * 16}<overrun>"


@test()
def pins_breaks_turns_and_recoveries():
    port, peer = with_peer("tl16c554a")
    with tracing():
        port.drive(termios.TIOCM_DTR, False)
        peer.do("pins", "dsr=0")
        time.sleep(0.05)
        termios.tcsendbreak(port, 0)
        port.set_rs485(RS485_HIGH, 1, 1)
        port.write(b"turn")
        time.sleep(0.05)
        rig("irqfault 5 lose=1")
        peer.send(b"lost edge")
        assert port.read(9, 2) == b"lost edge"
        wait_for(lambda: port.attribute("recovered_lost_interrupt") == "1")
    assert [(event["changed"], event["active"]) for event in events("pins")][:2] == [
        ("DTR", "RTS|OUT2|CTS|DSR|DCD"), ("DSR", "RTS|OUT2|CTS|DCD")]
    assert [event["on"] for event in events("break")] == [1, 0]
    assert [(event["state"], event["rts"]) for event in events("rs485")
            if event["state"] != "ending"] == [
        ("before", 1), ("sending", 1), ("after", 1), ("idle", 0)]
    assert [event["fault"] for event in events("recovery")] == ["lost_interrupt"]


@test(on=STOCK_KERNELS)
@slow.where(on="6.1-i386")
def dropped_events_are_reported():
    port, peer = with_peer("tl16c554a", 19200)
    port.set_trigger(1)
    with tracing(status=1) as tracer:
        tracer.send_signal(signal.SIGSTOP)
        system.write(f"{glob.glob(INSTANCES)[0]}/buffer_size_kb", 4)
        peer.send(noise(1000))
        assert port.read(1000) == noise(1000)
        tracer.send_signal(signal.SIGCONT)
    lost = sum(event["count"] for event in events("lost_events"))
    assert lost > 500 and f"{lost} dropped" in tracer.summary
    assert noise(1000).endswith(data_of("rx"))


@test()
def leaves_the_port_and_the_machine_alone():
    load(QUAD)
    peer = Peer()
    with tracing(status=-signal.SIGKILL) as tracer:
        tracer.kill()
    assert system.read(f"{glob.glob(INSTANCES)[0]}/tracing_on") == "0"
    with tracing(status=3) as tracer:
        assert system.read("/sys/class/tty/ttyS32/service") == "closed"
        assert not peer.edges("dtr") + peer.edges("rts")
        delete_board("0x100")
        tracer.wait()
    assert "removed" in tracer.summary


@test(seconds=5)
def refusals():
    load(QUAD)
    done = subprocess.run(["acectl", "trace", "ttyS32"], user=1000, capture_output=True, text=True)
    assert done.returncode == 3 and "only root" in done.stderr
    assert "needs a port" in acectl("trace", 2) and "'-w'" in acectl("trace ttyS32 -w", 2)
    assert "not one of ace_uart's" in acectl("trace ttyS0", 3)
    assert "/no/such" in acectl("trace ttyS32 -w /no/such", 1)
    assert "incomplete" in acectl("trace ttyS32 -w /dev/full", 1)
    assert "to a file" in acectl("trace ttyS32 2>&1 >/dev/ttyS32", 2)
    fcntl.ioctl(Port(), termios.TIOCSCTTY, 0)
    assert "to a file" in acectl("trace ttyS32 2>&1 >/dev/tty", 2)
    assert not glob.glob(INSTANCES)


@test(case=("master:9600:5", "master:115200:5", "master:19200:0", "slave:19200:5"))
@slow
def modbus_capture(case):
    """On a two-wire bus. tools.tshark takes the capture from what this prints."""
    role, baud, irq = case.split(":")
    board = QUAD.replace("irq=5", f"irq={irq}")
    plug_in(board)
    rig("bus 0x100 0x108")
    system.insmod(f"board={board},rs485,rx_idle_bits=0:27:0:0")
    master, port = (Port(index, int(baud), termios.PARENB) for index in (0, 1))
    name = master.name if role == "master" else port.name
    with modbus.slave(port, 1, 1750), tracing(f"{name} -w {CAPTURE}"):
        for count in (1, 10, 40):
            master.write(modbus.request(1, count))
            assert master.read(len(modbus.reply(1, count))) == modbus.reply(1, count)
            time.sleep(0.004)
    with open(CAPTURE, "rb") as file:
        capture = file.read()
    assert os.stat(CAPTURE).st_mode & 0o777 == 0o600
    assert all(modbus.reply(1, count) in capture for count in (1, 10, 40))
    print("capture", capture.hex())
